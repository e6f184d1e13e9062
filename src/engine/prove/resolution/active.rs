//! The indexes of the active clauses, and the choice of the literals that take part in inferences.
//!
//! A literal is *eligible* if it is selected, or if its clause has no selected literal and it is maximal. A
//! retired clause may linger in the indexes, so whoever finds a clause there tests whether it is still
//! active.

use smallvec::{SmallVec, smallvec};

use super::order::covers_variables;
use super::{ClauseId, DiscriminationTree, Lit, ResolutionProver, Selection, State, TermId};
use crate::engine::prove::clausal::Features;

/// A term in one side of a literal of a clause. An atom that is no equation counts as its only side.
#[derive(Clone, Copy)]
pub(super) struct TermPosition {
    pub(super) clause: ClauseId,
    pub(super) literal: u16,
    /// 0 for the left side, and 1 for the right.
    pub(super) side: u8,
    /// Whether the side is greater than the other side, if there is one, under every substitution.
    pub(super) is_oriented: bool,
    pub(super) term: TermId,
}

type TermPositions = SmallVec<[TermPosition; 8]>;

/// The indexes that find partners for inferences and for simplification.
#[derive(Default)]
pub(super) struct ActiveClauses {
    /// The eligible atoms that are no equations: first those of negative literals, then those of positive
    /// ones.
    pub(super) atoms: [DiscriminationTree<TermPosition>; 2],
    /// The sides of eligible positive equations, *from* which superposition replaces a term.
    pub(super) sources: DiscriminationTree<TermPosition>,
    /// The subterms of eligible literals, *into* which superposition goes.
    pub(super) targets: DiscriminationTree<TermPosition>,
    /// The sides of unit equations that serve as the left sides of rewrite rules.
    pub(super) rewrite_rules: DiscriminationTree<TermPosition>,
    /// How many rewrite rules there have ever been.
    pub(super) rewrite_rule_count: u32,
    /// Each unit clause under its atom.
    pub(super) units: DiscriminationTree<(ClauseId, Features)>,
    /// Each longer clause under its largest atom.
    pub(super) non_units: DiscriminationTree<(ClauseId, Features)>,
    /// Each clause under each of its atoms.
    pub(super) subsumable: DiscriminationTree<(ClauseId, Features)>,
    /// Each clause under each of its subterms.
    pub(super) rewritable: DiscriminationTree<(ClauseId, TermId)>,
}

/// Adds an entry to a leaf of an index. Before the leaf grows, it drops the entries of retired clauses.
fn add_entry<T>(entries: &mut Vec<T>, entry: T, is_active: impl Fn(&T) -> bool) {
    if entries.len() == entries.capacity() {
        entries.retain(is_active);
    }
    entries.push(entry);
}

impl ResolutionProver<'_> {
    /// Returns the sides of the eligible literals, except a side of an equation that is less than the other.
    ///
    /// Inferences are drawn on these alone, which keeps the search small. The eligible literals are the
    /// selected negative one if there is one, and otherwise the maximal ones. An atom that is no equation
    /// counts as its only side.
    pub(super) fn eligible_sides(&self, clause: ClauseId) -> TermPositions {
        let terms = &self.terms;
        let literals = self.literals(clause);
        let is_maximal = |&index: &usize| {
            !literals.iter().any(|&other| self.order.is_greater_literal(terms, other, literals[index]))
        };
        let mut eligible: SmallVec<[usize; 8]> = (0..literals.len()).filter(is_maximal).collect();
        if let Some(selected) = self.select_literal(literals, &eligible) {
            eligible = smallvec![selected];
        }
        let mut sides = TermPositions::new();
        for index in eligible {
            let atom = literals[index].atom;
            let mut add = |side, term, is_oriented| {
                sides.push(TermPosition { clause, literal: index as u16, side, is_oriented, term });
            };
            let Some([left, right]) = terms.sides(atom) else {
                // An atom has no other side, so it counts as oriented: no instance can turn it round.
                add(0, atom, true);
                continue;
            };
            let is_left_greater = self.order.is_greater(terms, left, right);
            let is_right_greater = self.order.is_greater(terms, right, left);
            if !is_right_greater {
                add(0, left, is_left_greater);
            }
            if !is_left_greater {
                add(1, right, is_right_greater);
            }
        }
        sides
    }

    /// Returns the index of the selected literal, given those of the maximal ones.
    ///
    /// `X ≠ Y` is preferred, since it resolves at once. Next comes what the strategy asks for. The last tie
    /// goes to the largest atom, or to the equation whose sides differ most in size.
    fn select_literal(&self, literals: &[Lit], maximal: &[usize]) -> Option<usize> {
        let terms = &self.terms;
        // This strategy selects nothing if the only maximal literal is positive, so that the clause is used
        // from its head.
        if self.selection == Selection::UnlessOneHead && matches!(*maximal, [only] if literals[only].positive)
        {
            return None;
        }
        (0..literals.len()).filter(|&index| !literals[index].positive).max_by_key(|index| {
            let atom = literals[*index].atom;
            let (is_between_variables, weight) = match terms.sides(atom) {
                Some([left, right]) => {
                    (left.is_variable() && right.is_variable(), terms.size(left).abs_diff(terms.size(right)))
                }
                None => (false, terms.size(atom)),
            };
            // The tuples compare from the left. The constant `true` only fills the place of `!is_recursive`
            // below.
            if self.selection == Selection::Ground {
                return (is_between_variables, terms.is_ground(atom), true, weight);
            }
            let is_recursive =
                literals.iter().any(|head| head.positive && terms.have_same_symbol(head.atom, atom));
            (is_between_variables, maximal.contains(index), !is_recursive, weight)
        })
    }

    /// Returns the distinct subterms of a side that superposition can replace. Variables are not among them.
    pub(super) fn superposition_targets(&self, side: TermPosition) -> TermPositions {
        let mut targets = TermPositions::new();
        if self.has_equality {
            self.terms.visit_subterms(side.term, &mut |term| {
                if self.terms.is_function(self.terms.symbol(term))
                    && targets.iter().all(|seen| seen.term != term)
                {
                    targets.push(TermPosition { term, ..side });
                }
            });
        }
        targets
    }

    /// Returns whether the side belongs to a positive unit equation, and can be the left side of a rewrite
    /// rule. The other side must then bring in no further variable, and in a local proof no further colour.
    ///
    /// A colour marks the symbols that only one side of an interpolation problem has, and a local proof never
    /// mixes the two colours in one inference.
    pub(super) fn is_rewrite_rule(&self, side: TermPosition) -> bool {
        let &[Lit { atom, positive: true }] = self.literals(side.clause) else { return false };
        let [left, right] = self.sides_at(side);
        self.terms.is_equation(atom)
            && !left.is_variable()
            && self.colours(left) == self.colours(atom)
            && (side.is_oriented || covers_variables(&self.terms, left, right))
    }

    /// Makes the clause with these eligible sides active, and adds it to all indexes.
    ///
    /// Later clauses find it there as a partner for inferences on those sides, as a clause that simplifies
    /// them, and as one that they simplify.
    pub(super) fn activate(&mut self, clause: ClauseId, sides: &[TermPosition]) {
        self.records[clause as usize].state = State::Active;
        let terms = &self.terms;
        let is_active = |clause| self.records[clause as usize].state == State::Active;

        // Index the eligible sides, on which inferences are drawn, and their subterms.
        let add_position = |index: &mut DiscriminationTree<_>, position: TermPosition| {
            add_entry(index.entries(terms, position.term), position, |entry| is_active(entry.clause));
        };
        for &side in sides {
            let Lit { atom, positive } = self.literal_at(side);
            if !terms.is_equation(atom) {
                add_position(&mut self.active.atoms[usize::from(positive)], side);
            } else if positive {
                add_position(&mut self.active.sources, side);
            }
            for target in self.superposition_targets(side) {
                add_position(&mut self.active.targets, target);
            }
            if self.is_rewrite_rule(side) {
                add_position(&mut self.active.rewrite_rules, side);
                self.active.rewrite_rule_count += 1;
            }
        }

        // Index the clause as one that may subsume others. One atom is enough, since all have to match.
        let active = &mut self.active;
        let literals = &self.records[clause as usize].literals;
        let features = Features::of(terms, literals);
        let add_clause = |index: &mut DiscriminationTree<_>, atom| {
            add_entry(index.entries(terms, atom), (clause, features), |entry| is_active(entry.0));
        };
        if let Some(atom) = terms.largest_atom(literals) {
            add_clause(if literals.len() == 1 { &mut active.units } else { &mut active.non_units }, atom);
        }
        // Index it as one that may be subsumed or rewritten, under every atom and every subterm.
        let mut subterms = Vec::new();
        for literal in literals {
            add_clause(&mut active.subsumable, literal.atom);
            if self.has_equality {
                for &argument in terms.arguments(literal.atom) {
                    terms.visit_subterms(argument, &mut |term| subterms.push(term));
                }
            }
        }
        subterms.sort_unstable();
        subterms.dedup();
        for term in subterms {
            add_entry(active.rewritable.entries(terms, term), (clause, term), |entry| is_active(entry.0));
        }
    }
}
