//! A predicate with its arity: where it occurs, and how a formula is substituted for it.
//!
//! A *definition* of a predicate is a sentence in which special constants stand for the arguments. With `#1`
//! for the first of them, substituting `q(#1) ∨ #1 = a` for `p` turns `¬p(b)` into `¬q(b) ∧ b ≠ a`.
//!
//! Trusted: the proofs about a definition rest on its correct substitution.

use super::parameter::generalize;
use crate::base::Set;
use crate::logic::{Atom, Formula, Function, Literal, Predicate, Quantifier, Symbol, Term};

/// A free predicate with its arity.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Relation {
    pub(crate) symbol: Symbol,
    pub(crate) arity: usize,
}

impl Relation {
    /// Returns the predicate of `atom`, if it is free.
    pub(crate) fn of_atom(atom: &Atom) -> Option<Relation> {
        let Predicate::Free(symbol) = &atom.predicate else { return None };
        Some(Relation { symbol: symbol.clone(), arity: atom.arguments.len() })
    }

    /// Returns the free predicates of `formula`, from left to right.
    pub(crate) fn all_in(formula: &Formula) -> Set<Relation> {
        let mut relations = Set::default();
        formula.for_each_literal(|literal| relations.extend(Relation::of_atom(&literal.atom)));
        relations
    }

    /// Whether this is the predicate of `literal`.
    pub(super) fn matches(&self, literal: &Literal) -> bool {
        literal.free_predicate() == Some(&self.symbol) && literal.atom.arguments.len() == self.arity
    }

    pub(crate) fn occurs_in(&self, formula: &Formula) -> bool {
        formula.any_literal(&mut |literal| self.matches(literal))
    }

    pub(super) fn any_occurs_in(relations: &[Relation], formula: &Formula) -> bool {
        relations.iter().any(|relation| relation.occurs_in(formula))
    }

    /// Whether the predicate occurs in `formula` with `sign`, where `true` is positive.
    pub(crate) fn occurs_with_sign(&self, formula: &Formula, sign: bool) -> bool {
        formula.any_literal(&mut |literal| literal.positive == sign && self.matches(literal))
    }

    /// Returns the constants that stand for the arguments in a definition.
    pub(super) fn arguments(&self) -> Vec<Term> {
        let constant = |serial| Term::constant(Function::Free(Symbol::numbered("#argument", serial)));
        (1..=self.arity as u32).map(constant).collect()
    }

    /// Returns the predicate's atom with those constants as its arguments.
    pub(super) fn atom(&self) -> Formula {
        Formula::atom(self.symbol.clone(), self.arguments())
    }

    /// Returns the sentence that the definition `premise` implies the definition `conclusion`, for all
    /// arguments.
    pub(super) fn implication(&self, premise: &Formula, conclusion: &Formula) -> Formula {
        generalize(Quantifier::Forall, &self.arguments(), &premise.clone().implies(conclusion.clone()))
    }

    /// Replaces each positive literal of the predicate in `sentence` by the definition `positive`, and each
    /// negative literal, with its sign, by the definition `negative`.
    pub(super) fn replace_literals(
        &self,
        sentence: &Formula,
        positive: &Formula,
        negative: &Formula,
    ) -> Formula {
        // The bound variables are renamed apart, so that the definitions capture none of the sentence's.
        let [positive, negative] =
            &[positive, negative].map(|formula| formula.with_variables_called("#bound"));
        let arguments = self.arguments();
        sentence.with_variables_called("X").map_literals(&mut |literal| {
            if !self.matches(literal) {
                return Formula::Literal(literal.clone());
            }
            let definition = if literal.positive { positive } else { negative };
            definition.replace_terms(&arguments, &literal.atom.arguments)
        })
    }

    /// Substitutes `definition` for the predicate in `sentence`.
    pub(super) fn substitute(&self, sentence: &Formula, definition: &Formula) -> Formula {
        self.replace_literals(sentence, definition, &!definition.clone())
    }

    /// Returns how many literals the copies of `definition` have, if it is substituted in `sentence`.
    pub(super) fn substituted_literals(&self, sentence: &Formula, definition: &Formula) -> usize {
        let mut occurrences = 0;
        sentence.for_each_literal(|literal| occurrences += usize::from(self.matches(literal)));
        definition.size().saturating_mul(occurrences)
    }

    /// Substitutes the predicate `new` for this one in `sentence`.
    pub(crate) fn rename_in(&self, sentence: &Formula, new: &Relation) -> Formula {
        self.substitute(sentence, &new.atom())
    }

    /// Returns the sentence that `superset` holds wherever this predicate does.
    pub(crate) fn inclusion_in(&self, superset: &Relation) -> Formula {
        self.implication(&self.atom(), &superset.atom())
    }
}
