//! Moves a universal quantifier out over a quantifier on a predicate or a function.
//!
//! If every occurrence of `p` has `X` at one argument position, then `∃p ∀X F` is `∀X ∃p F` (Ackermann).
//! *Focusing* rewrites a sentence to that form. The same holds of a function, and once all its arguments are
//! fixed it is just a variable. That is un-Skolemisation: `∃f ∀X e(X,f(X))` becomes `∀X ∃Y e(X,Y)`.
//!
//! Trusted: no proof shows that the result of these rewritings entails their input.

use std::cmp::Reverse;

use itertools::{Itertools, chain};

use super::Relation;
use super::eliminator::{Eliminator, MethodResult};
use super::parameter::generalize;
use crate::base::Set;
use crate::logic::{Formula, Function, Literal, Quantifier, Term};

/// Skolem functions, each with its arity.
pub(super) type SkolemFunctions = Vec<(Function, usize)>;

/// A predicate or a function, with the index of one of its arguments.
#[derive(Clone, Copy)]
pub(super) enum ArgumentPosition<'p> {
    Predicate(&'p Relation, usize),
    Function(&'p Function, usize),
}

impl ArgumentPosition<'_> {
    /// Returns the terms that stand at this position anywhere in `formula`.
    fn terms_in(self, formula: &Formula) -> Set<Term> {
        let mut terms = Set::default();
        match self {
            Self::Predicate(relation, index) => formula.for_each_literal(|literal| {
                if relation.matches(literal) {
                    terms.insert(literal.atom.arguments[index].clone());
                }
            }),
            Self::Function(function, index) => {
                for application in formula.find_terms(|term| term.function() == Some(function)) {
                    terms.insert(application.arguments()[index].clone());
                }
            }
        }
        terms
    }

    /// Whether `sentence` has the same ground term at this position throughout.
    pub(super) fn is_fixed_in(self, sentence: &Formula) -> bool {
        let terms = self.terms_in(sentence);
        terms.len() == 1 && terms[0].variables().is_empty()
    }

    /// Puts `new` at this position wherever `literal` has the predicate or the function.
    fn overwrite(self, mut literal: Literal, new: &Term) -> Literal {
        match self {
            Self::Predicate(relation, index) => {
                if relation.matches(&literal) {
                    literal.atom.arguments[index] = new.clone();
                }
                literal
            }
            Self::Function(function, index) => literal.replace(&mut |term| {
                (term.function() == Some(function)).then(|| {
                    let mut arguments = term.arguments().to_vec();
                    arguments[index] = new.clone();
                    Term::Apply(function.clone(), arguments.into())
                })
            }),
        }
    }

    /// Returns a formula that has the new `constant` at this position throughout, and that holds for all
    /// values of the constant exactly if `formula` holds. So `p(a) ∧ ∀X (q(X) ∨ ¬p(X))` becomes
    /// `(c = a → p(c)) ∧ ∀X (c = X → q(X) ∨ ¬p(c))`.
    ///
    /// Fails if the position has different terms in two disjuncts, or a variable that `∃` binds. No
    /// quantifier may bind a variable that is already in scope.
    pub(super) fn focus(self, formula: &Formula, constant: &Term) -> Option<Formula> {
        let terms = self.terms_in(formula);
        if terms.is_empty() {
            return Some(formula.clone());
        }
        // One term `t` stands here, and no quantifier inside binds its variables: `F(t)` becomes
        // `c = t → F(c)`.
        if terms.len() == 1 && terms[0].variables().is_subset(&formula.free_variables()) {
            let overwritten = formula
                .map_literals(&mut |literal| Formula::literal(self.overwrite(literal.clone(), constant)));
            return Some(Formula::equal(constant, &terms[0]).implies(overwritten));
        }
        // Otherwise go into the subformulas. "For all `c`" distributes over `∧` and `∀`, but not over `∨` or
        // `∃`.
        let can_focus_parts = match formula {
            Formula::And(_) | Formula::Quantified(Quantifier::Forall, ..) => true,
            Formula::Or(parts) => parts.iter().filter(|part| !self.terms_in(part).is_empty()).count() == 1,
            _ => false,
        };
        if !can_focus_parts {
            return None;
        }
        let parts: Option<Vec<_>> = formula.parts().iter().map(|part| self.focus(part, constant)).collect();
        Some(formula.with_parts(parts?))
    }
}

fn has_function(formula: &Formula, function: &Function) -> bool {
    formula.any_term(|term| term.function() == Some(function))
}

impl Eliminator<'_> {
    /// Returns a first-order sentence for `∃ functions sentence`. If that fails at first, it tries again
    /// after splitting the equations between two Skolem terms.
    pub(super) fn unskolemize(&mut self, sentence: &Formula, functions: SkolemFunctions) -> MethodResult {
        if let Some(result) = self.replace_functions(sentence, functions.clone())? {
            return Ok(Some(result));
        }
        let mut new_functions = vec![];
        let mut conjuncts = self.tidy(sentence)?.conjuncts();
        for conjunct in &mut conjuncts {
            if let Some(split) = self.split_equation(conjunct, &functions, &mut new_functions) {
                *conjunct = split;
            }
        }
        if new_functions.is_empty() {
            return Ok(None);
        }
        self.replace_functions(&Formula::and(conjuncts), [functions, new_functions].concat())
    }

    /// Replaces each of `functions` by an existential variable, by focusing on each of its arguments in turn.
    /// Those with more arguments are replaced first, and so get quantifiers that are further in.
    ///
    /// This undoes Skolemisation: `∀X e(X,f(X))` becomes `∀X ∃Y e(X,Y)`. Focusing rewrites the sentence so
    /// that all occurrences of the function have the same new constant as that argument. Returns `None` if
    /// that fails.
    fn replace_functions(&mut self, sentence: &Formula, mut functions: SkolemFunctions) -> MethodResult {
        let mut sentence = self.tidy(sentence)?;
        functions.sort_by_key(|(_, arity)| Reverse(*arity));
        for (function, arity) in &functions {
            let (affected, unaffected) = sentence.partition_conjuncts(|part| has_function(part, function));
            let arguments = self.fresh_constants(*arity);
            let mut body = Formula::and(affected);
            for (index, argument) in arguments.iter().enumerate() {
                let position = ArgumentPosition::Function(function, index);
                let Some(focused) = position.focus(&body, argument) else { return Ok(None) };
                body = self.tidy(&focused)?;
            }
            // All occurrences are now `f(c)`. That term becomes `∃Y`, and then the constants `c` become `∀X`.
            let application = Term::Apply(function.clone(), arguments[..].into());
            let existential = generalize(Quantifier::Exists, &[application], &body);
            let result = generalize(Quantifier::Forall, &arguments, &existential);
            if has_function(&result, function) {
                return Ok(None);
            }
            sentence = self.tidy(&Formula::and(chain(unaffected, [result])))?;
        }
        Ok(Some(sentence))
    }

    /// Splits a clause that equates two terms of the Skolem `functions` into two clauses with one of them
    /// each.
    ///
    /// If all values of `s` equal all values of `t`, there is one value `c` for both. So
    /// `∀X ∀Y (A(X) ∨ B(Y) ∨ s(X) = t(Y))` is `∃c (∀X ∀Y (A ∨ B ∨ s(X) = c) ∧ ∀X ∀Y (A ∨ B ∨ t(Y) = c))`. `c`
    /// is a function of the variables that both terms have, and is added to `new_functions`.
    ///
    /// Returns `None` unless `sentence` is such a clause, in which no literals connect `X` with `Y`.
    fn split_equation(
        &mut self,
        sentence: &Formula,
        functions: &SkolemFunctions,
        new_functions: &mut SkolemFunctions,
    ) -> Option<Formula> {
        // The test `|_| false` keeps no subformula from being distributed.
        let clause =
            sentence.with_variables_called("X").to_cnf(&|_| false)?.into_iter().exactly_one().ok()?;
        // Find the equation `s = t` between two Skolem terms.
        let is_skolem_term =
            |term: &Term| functions.iter().any(|(function, _)| term.function() == Some(function));
        let (equation, [left, right]) = clause.iter().find_map(|disjunct| {
            let sides = disjunct.as_literal().filter(|literal| literal.positive)?.atom.as_equation()?;
            sides.iter().all(is_skolem_term).then_some((disjunct, sides))
        })?;
        let mut rest = clause.iter().filter(|disjunct| *disjunct != equation).cloned().collect_vec();

        // The variables of the left term grow by all that the other disjuncts connect with them.
        let shared = &left.variables() & &right.variables();
        let unshared_variables = |disjunct: &Formula| &disjunct.free_variables() - &shared;
        let mut left_variables = &left.variables() - &shared;
        for _ in &rest {
            for variables in rest.iter().map(unshared_variables) {
                if !variables.is_disjoint(&left_variables) {
                    left_variables.extend(variables);
                }
            }
        }
        if left_variables.is_empty() || !left_variables.is_disjoint(&right.variables()) {
            return None;
        }

        // The disjuncts of `A` go before those of `B`.
        rest.sort_by_key(|disjunct| unshared_variables(disjunct).is_disjoint(&left_variables));
        // Make the new function `c`, and one clause for each side of the equation.
        let function = self.fresh_parameter();
        new_functions.push((function.clone(), shared.len()));
        let value = Term::Apply(function, shared.iter().map(Term::from).collect());
        let clause_for =
            |term| Formula::or(chain(rest.clone(), [Formula::equal(term, &value)])).universal_closure();
        Some(Formula::and([left, right].map(clause_for)))
    }
}
