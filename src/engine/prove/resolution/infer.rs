//! The inferences of the given clause: resolution, factoring, and the rules of the superposition calculus.
//!
//! Each rule unifies two terms and then calls `conclude`, which builds the conclusion from what is left of
//! the premises.

use super::record::Literals;
use super::{
    DiscriminationTree, Exhausted, Justification, Lineage, Lit, NewClause, ResolutionProver, Retrieval,
    TermId, TermPosition,
};
use crate::base::effort::MAX_REPLAYED_TERM_SIZE;
use crate::engine::prove::clausal::{MAX_VARIABLES, ScopedTerm};

/// The scopes of the variables of the first and the second premise.
const FIRST: u32 = 0;
const SECOND: u32 = MAX_VARIABLES;

impl ResolutionProver<'_> {
    /// Draws all inferences on these eligible sides of the given clause. The clause is active already, so it
    /// is also among its own partners.
    ///
    /// An atom is resolved, a positive equation is superposed into other clauses, and a negative one has its
    /// sides unified. Positive literals are also factored, and other clauses' equations are superposed into
    /// each side. The conclusions join the passive clauses.
    ///
    /// A *side* is a side of an equation or a whole other atom. It is *eligible* if its literal is selected,
    /// or is maximal in a clause without a selected one.
    pub(super) fn infer(&mut self, sides: &[TermPosition]) -> Result<(), Exhausted> {
        for &side in sides {
            let Lit { atom, positive } = self.literal_at(side);
            if !self.terms.is_equation(atom) {
                for partner in self.find_partners(&self.active.atoms[usize::from(!positive)], side)? {
                    self.resolve(side, partner)?;
                }
            } else if positive {
                for target in self.find_partners(&self.active.targets, side)? {
                    self.superpose(side, target)?;
                }
            } else {
                self.resolve_disequation(side)?;
            }
            if positive {
                self.factor(side)?;
            }
            for target in self.superposition_targets(side) {
                for source in self.find_partners(&self.active.sources, target)? {
                    // Superposition of the clause into itself is covered above.
                    if source.clause != target.clause {
                        self.superpose(source, target)?;
                    }
                }
            }
        }
        Ok(())
    }

    /// Returns the positions in the index whose terms may unify with the term at `position`.
    fn find_partners(
        &self,
        index: &DiscriminationTree<TermPosition>,
        position: TermPosition,
    ) -> Result<Vec<TermPosition>, Exhausted> {
        let mut partners = self.retrieve(index, position.term, Retrieval::Unifiable)?;
        // The index may still have removed clauses. A local proof must not mix symbols that only one side of
        // an interpolation has with those that only the other has.
        partners.retain(|partner| {
            self.is_active(partner.clause) && self.is_local(position.clause, partner.clause)
        });
        Ok(partners)
    }

    /// Starts an inference by unifying a term of the first premise with another term.
    fn unify(&mut self, term: TermId, other: ScopedTerm) -> bool {
        self.unifier.rewind(0);
        self.renaming.clear();
        self.unifier.unify(&self.terms, (term, FIRST), other)
    }

    /// Returns the term under the unifier, over the variables of the conclusion.
    fn instantiate(&mut self, term: TermId, scope: u32) -> TermId {
        self.unifier.instantiate(&mut self.terms, (term, scope), &mut self.renaming)
    }

    /// Returns the side opposite the position, under the unifier. Returns `None` if it has become equal to
    /// the position's side or greater, in which case the order forbids the inference, or if a side is too
    /// large for a proof.
    fn lesser_side(&mut self, position: TermPosition, scope: u32) -> Option<TermId> {
        let [side, opposite] = self.sides_at(position).map(|side| self.instantiate(side, scope));
        let is_allowed = self.terms.size(side).max(self.terms.size(opposite)) <= MAX_REPLAYED_TERM_SIZE
            && (position.is_oriented
                || side != opposite && !self.order.is_greater(&self.terms, opposite, side));
        is_allowed.then_some(opposite)
    }

    /// Resolution: from `p(X) ∨ q(X)` and `¬p(a) ∨ r` follows `q(a) ∨ r`.
    fn resolve(&mut self, first: TermPosition, second: TermPosition) -> Result<(), Exhausted> {
        if self.unify(first.term, (second.term, SECOND)) {
            self.conclude(&[(first, FIRST), (second, SECOND)], None)?;
        }
        Ok(())
    }

    /// Equality resolution: from `f(X) ≠ f(a) ∨ q(X)` follows `q(a)`.
    fn resolve_disequation(&mut self, side: TermPosition) -> Result<(), Exhausted> {
        let [_, opposite] = self.sides_at(side);
        // If neither side is greater then both are eligible, and the left one stands for both.
        if (side.side == 0 || side.is_oriented) && self.unify(side.term, (opposite, FIRST)) {
            self.conclude(&[(side, FIRST)], None)?;
        }
        Ok(())
    }

    /// Superposition: from `f(X) = X ∨ q(X)` and `p(f(a))` follows `p(a) ∨ q(a)`. All occurrences of the term
    /// in the target's side are replaced at once.
    ///
    /// `source` is the side of the equation that is replaced, here `f(X)`, and `target` the subterm `f(a)`.
    fn superpose(&mut self, source: TermPosition, target: TermPosition) -> Result<(), Exhausted> {
        if !self.unify(source.term, (target.term, SECOND)) {
            return Ok(());
        }
        // Under the unifier, neither premise may be used at the lesser side of an equation.
        let (Some(replacement), Some(_)) =
            (self.lesser_side(source, FIRST), self.lesser_side(target, SECOND))
        else {
            return Ok(());
        };
        let replaced = self.instantiate(target.term, SECOND);
        let mut old = self.literal_at(target);
        old.atom = self.instantiate(old.atom, SECOND);
        // In an equation only the target's side changes, and in any other atom all arguments do.
        let new = match self.terms.sides(old.atom) {
            Some(mut sides) => {
                let side = &mut sides[usize::from(target.side)];
                *side = self.terms.replace(*side, replaced, replacement);
                self.terms.equation(sides[0], sides[1])
            }
            None => self.terms.replace(old.atom, replaced, replacement),
        };
        let reason = Justification::Substitution { old, new, replaced: Some(replaced) };
        self.conclude(&[(source, FIRST), (target, SECOND)], Some((Lit { atom: new, ..old }, reason)))
    }

    /// Factoring of a positive literal: from `p(X) ∨ p(a)` follows `p(a)`. Equality factoring: from
    /// `s = t ∨ s = u` follows `t ≠ u ∨ s = u`.
    fn factor(&mut self, side: TermPosition) -> Result<(), Exhausted> {
        let atom = self.literal_at(side).atom;
        for index in self.other_literals(side) {
            let other = self.literals(side.clause)[index];
            if !other.positive || !self.terms.have_same_symbol(other.atom, atom) {
                continue;
            }
            let Some([left, right]) = self.terms.sides(other.atom) else {
                if self.unify(atom, (other.atom, FIRST)) {
                    self.conclude(&[(side, FIRST)], None)?;
                }
                continue;
            };
            // Either side of the other equation may be the one that unifies.
            for (s, u) in [(left, right), (right, left)] {
                if self.unify(side.term, (s, FIRST))
                    && let Some(t) = self.lesser_side(side, FIRST)
                {
                    let [s, u] = [s, u].map(|term| self.instantiate(term, FIRST));
                    let disequation = Lit { atom: self.terms.equation(t, u), positive: false };
                    self.conclude(
                        &[(side, FIRST)],
                        Some((disequation, Justification::Transitivity([s, t, u]))),
                    )?;
                }
            }
        }
        Ok(())
    }

    /// Returns the indices of the clause's literals, except the one in which the position lies.
    fn other_literals(&self, position: TermPosition) -> impl Iterator<Item = usize> + use<> {
        (0..self.literals(position.clause).len()).filter(move |&index| index != usize::from(position.literal))
    }

    /// Adds the conclusion of an inference. Each premise comes with its scope, and gives all its literals but
    /// the one at its position. A rule of equality gives one more literal, with the axiom that justifies it.
    ///
    /// A *scope* is the offset that keeps a premise's variables apart from the other's. The unifier is the
    /// one that `unify` has left behind.
    fn conclude(
        &mut self,
        premises: &[(TermPosition, u32)],
        new_literal: Option<(Lit, Justification)>,
    ) -> Result<(), Exhausted> {
        let (new_literal, axiom) = new_literal.unzip();
        let mut literals = Literals::from_iter(new_literal);
        for &(position, scope) in premises {
            for index in self.other_literals(position) {
                let literal = self.literals(position.clause)[index];
                literals.push(Lit { atom: self.instantiate(literal.atom, scope), ..literal });
            }
        }
        // The reasons come second, so that the variables of the literals get the lowest numbers.
        let mut reasons = Vec::with_capacity(3);
        let mut is_from_goal = false;
        for &(TermPosition { clause, .. }, scope) in premises {
            let values =
                (0..self.variable_count(clause)).map(|variable| self.instantiate(TermId(variable), scope));
            reasons.push(Justification::Instance(clause, values.collect()));
            is_from_goal |= self.record(clause).lineage.is_from_goal;
        }
        reasons.extend(axiom);
        // A conclusion with too many variables is dropped, which can only lose a proof.
        if self.renaming.has_overflowed() {
            return Ok(());
        }
        // An inference with one premise has it as both parents.
        let parents = Some([0, premises.len() - 1].map(|premise| premises[premise].0.clause));
        self.add_new_clause(NewClause { literals, reasons, lineage: Lineage { parents, is_from_goal } })
    }
}
