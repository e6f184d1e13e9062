//! Simplifies the clauses of a problem in ways that keep its interpolants.
//!
//! A clause is only ever subsumed or shortened by a clause of its own side, so each side stays equivalent. A
//! clause counts as pure or blocked only against the clauses of both sides, so a predicate keeps each
//! polarity in which the other side could use it. See Wernhard, *Interpolation with Automated First-Order
//! Reasoning*, section "Preprocessing: Skolemization, Clausification, Simplification".

use itertools::{Itertools, iproduct};
use rustc_hash::FxHashSet;

use super::Problem;
use super::clausal::{
    Bindings, DiscriminationTree, Features, Lit, LiteralIndex, MAX_VARIABLES, Retrieval, Subsumption,
    TermBank, test_subsumption,
};
use crate::base::effort::MAX_BLOCKING_PARTNERS;
use crate::base::{Budget, Exhausted, Map, Set, unless_out_of_steps};
use crate::logic::{Group, Term};

/// Tells whether two groups of clauses are on the same side.
type SameSide<'s> = &'s dyn Fn(Group, Group) -> bool;

impl Problem {
    /// Removes redundant clauses and literals. If the steps run out, it keeps what it has done by then.
    pub(crate) fn preprocess(&mut self, same_side: SameSide, budget: &Budget) -> Result<(), Exhausted> {
        self.inputs.retain(|input| !is_tautology(&self.terms, &input.literals));
        let outcome = self
            .condense(budget)
            .and_then(|()| self.subsume(same_side, budget))
            .and_then(|()| self.remove_blocked_clauses(budget));
        unless_out_of_steps(outcome).map(drop)
    }

    /// Drops a literal if an instance of its clause has only the other literals: `p(X) ∨ p(a)` becomes
    /// `p(a)`. It may miss some, as it tries only the first literal that matches.
    fn condense(&mut self, budget: &Budget) -> Result<(), Exhausted> {
        let mut bindings = Bindings::default();
        for input in 0..self.inputs.len() {
            let mut position = 0;
            while let literals = &self.inputs[input].literals
                && let Some(literal) = literals.get(position)
            {
                budget.spend(literals.len())?;
                // A successful match leaves its substitution in `bindings`.
                let matches_another = literals.iter().enumerate().any(|(target_position, target)| {
                    bindings.rewind(0);
                    target_position != position
                        && target.positive == literal.positive
                        && bindings.matches(&self.terms, literal.atom, target.atom)
                });
                // The literal goes if, under that substitution, the clause subsumes itself without it.
                if !(matches_another && self.strengthen(input, position, input, &bindings)) {
                    position += 1;
                }
            }
        }
        Ok(())
    }

    /// Applies subsumption and subsumption resolution. The clauses are taken from short to long, and each is
    /// tested against those before it.
    ///
    /// `p(X)` removes the clause `p(a) ∨ q`, and shortens `¬p(a) ∨ q` to `q`. Both clauses must be on the
    /// same *side* of the interpolation problem, so that each side keeps its meaning.
    fn subsume(&mut self, same_side: SameSide, budget: &Budget) -> Result<(), Exhausted> {
        let mut earlier = DiscriminationTree::<(usize, Features)>::default();
        let mut bindings = Bindings::default();
        let mut is_subsumed = vec![false; self.inputs.len()];
        'inputs: for input in (0..self.inputs.len()).sorted_by_key(|&input| self.inputs[input].literals.len())
        {
            let literals = &self.inputs[input].literals;
            let features = Features::of(&self.terms, literals);
            // Find the earlier clauses that have an atom more general than one of this clause's.
            let mut candidates = Vec::new();
            for literal in literals {
                budget.spend(earlier.find(
                    &self.terms,
                    literal.atom,
                    Retrieval::Generalisations,
                    &mut candidates,
                ))?;
            }
            for (subsumer, subsumer_features) in candidates {
                let pattern = &self.inputs[subsumer];
                let clause = &self.inputs[input];
                if !subsumer_features.may_subsume(features) || !same_side(pattern.group, clause.group) {
                    continue;
                }
                let (outcome, attempts) =
                    test_subsumption(&self.terms, &mut bindings, &pattern.literals, &clause.literals);
                budget.spend(attempts)?;
                match outcome {
                    Some(Subsumption::Subsumes) => {
                        // The subsumer takes the place of a goal clause, so the provers have to start from it
                        // too.
                        self.inputs[subsumer].is_goal |= clause.is_goal;
                        is_subsumed[input] = true;
                        continue 'inputs;
                    }
                    Some(Subsumption::Resolves(position)) => {
                        _ = self.strengthen(input, position, subsumer, &bindings)
                    }
                    None => {}
                }
            }
            // A subsumer has to match with all its atoms, so it is enough to index it under one of them.
            let literals = &self.inputs[input].literals;
            if let Some(atom) = self.terms.largest_atom(literals) {
                earlier.entries(&self.terms, atom).push((input, Features::of(&self.terms, literals)));
            }
        }
        self.remove_inputs(is_subsumed);
        Ok(())
    }

    /// Drops the literal at this position of an input clause, as justified by the instance of the input
    /// clause `reason` under the bindings. The `ClauseSet` checks the step itself. Returns whether it agreed.
    fn strengthen(&mut self, input: usize, position: usize, reason: usize, bindings: &Bindings) -> bool {
        let index = self.inputs[input].index;
        let reason = &self.inputs[reason];
        // The bank's variables have only numbers, and those of the `ClauseSet` have names too.
        let mut variables = Set::default();
        for term in self.clause(index).literals().iter().flat_map(|literal| &literal.atom.arguments) {
            term.collect_variables(&mut variables);
        }
        let named: Map<_, _> =
            variables.iter().map(|variable| (variable.serial(), Term::from(variable))).collect();
        let mut restore_name = |term: &Term| match term {
            Term::Variable(variable) => named.get(&variable.serial()).cloned(),
            _ => None,
        };
        let values = (0..self.terms.clause_variable_count(&reason.literals))
            .map(|variable| self.terms.export_term(bindings.matched(variable)).replace(&mut restore_name))
            .collect_vec();
        let is_accepted = self.clauses.strengthen(index, position, reason.index, &values);
        // The `ClauseSet` has changed its clause, so the provers' copy is read again.
        if is_accepted && let Some(literals) = self.terms.intern_clause(&self.clauses.clauses()[index].0) {
            self.inputs[input].is_goal |= reason.is_goal;
            self.inputs[input].literals = literals;
        }
        is_accepted
    }

    /// Removes blocked clauses until none is left. A literal *blocks* its clause if all resolvents upon it
    /// are tautologies: `p` blocks `p ∨ ¬q` if the only clause with `¬p` is `¬p ∨ q`. A pure literal has no
    /// resolvents, so it blocks too.
    fn remove_blocked_clauses(&mut self, budget: &Budget) -> Result<(), Exhausted> {
        let has_equality = self.has_positive_equation();
        loop {
            let terms = &self.terms;
            let mut occurrences = LiteralIndex::default();
            for (number, input) in self.inputs.iter().enumerate() {
                occurrences.add(terms, number, &input.literals);
            }
            // A partner is a clause with the opposite literal. One that is already blocked no longer counts.
            let mut is_blocked = vec![false; self.inputs.len()];
            for (number, input) in self.inputs.iter().enumerate() {
                budget.spend(4 * input.literals.len())?;
                is_blocked[number] = input.literals.iter().any(|&literal| {
                    let partners = occurrences.partners(terms, literal);
                    // With equality, atoms that do not unify can still clash, as `p(a)` and `¬p(b)` do.
                    let may_block = partners.len() <= MAX_BLOCKING_PARTNERS
                        && (!has_equality || is_most_general(terms, literal));
                    let is_harmless = |&(partner, position): &(usize, usize)| {
                        let partner_clause = &self.inputs[partner].literals;
                        is_blocked[partner]
                            || may_block
                                && has_no_resolvent(terms, &input.literals, literal, partner_clause, position)
                    };
                    // An equation also acts through the axioms of equality, which are not among the clauses.
                    !terms.is_equation(literal.atom) && partners.iter().all(is_harmless)
                });
            }
            if !is_blocked.contains(&true) {
                return Ok(());
            }
            self.remove_inputs(is_blocked);
        }
    }

    /// Removes each input clause whose flag is set.
    fn remove_inputs(&mut self, flags: Vec<bool>) {
        let mut flags = flags.into_iter();
        self.inputs.retain(|_| flags.next() == Some(false));
    }
}

/// Returns whether the clause has `t = t`, or a literal and its complement.
fn is_tautology(terms: &TermBank, clause: &[Lit]) -> bool {
    let negated: FxHashSet<_> =
        clause.iter().filter(|literal| !literal.positive).map(|literal| literal.atom).collect();
    clause.iter().any(|&Lit { atom, positive }| {
        positive && (negated.contains(&atom) || terms.sides(atom).is_some_and(|[left, right]| left == right))
    })
}

/// Returns whether the literal's arguments are distinct variables, so that it unifies with any partner.
fn is_most_general(terms: &TermBank, literal: Lit) -> bool {
    let arguments = terms.arguments(literal.atom);
    arguments.iter().all(|argument| argument.is_variable()) && arguments.iter().all_unique()
}

/// Returns whether resolving upon `pivot` of `clause` and the literal at `position` of `partner` gives
/// nothing: either the two do not unify, or the resolvent has complementary literals of another predicate.
fn has_no_resolvent(terms: &TermBank, clause: &[Lit], pivot: Lit, partner: &[Lit], position: usize) -> bool {
    let mut bindings = Bindings::default();
    // The two offsets, 0 and `MAX_VARIABLES`, rename the variables of the two clauses apart.
    !bindings.unify(terms, (pivot.atom, 0), (partner[position].atom, MAX_VARIABLES))
        || iproduct!(clause, partner).any(|(literal, other)| {
            literal.positive != other.positive
                && !terms.have_same_symbol(literal.atom, pivot.atom)
                && bindings.are_identical(terms, (literal.atom, 0), (other.atom, MAX_VARIABLES))
        })
}
