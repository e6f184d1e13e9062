//! Moving a universal quantifier out over a quantifier on a predicate or a function.
//!
//! If `x` is one argument of every occurrence of `p`, then `∃p ∀x F` is `∀x ∃p F` (Ackermann). The same
//! holds of a function, and once all its arguments are fixed it is a variable: that is un-Skolemisation.

use std::cmp::Reverse;

use itertools::Itertools;

use super::relation::{Relation, generalised};
use super::{Attempt, Eliminator};
use crate::base::Set;
use crate::logic::{Formula, Function, Literal, Quantifier, Symbol, Term};

/// One argument of a symbol.
#[derive(Clone, Copy)]
pub(super) enum Place<'p> {
    Predicate(&'p Relation, usize),
    Function(&'p Function, usize),
}

impl Place<'_> {
    fn terms_in(self, formula: &Formula) -> Set<Term> {
        let mut found = Set::default();
        formula.for_each_literal(|literal| match self {
            Place::Predicate(relation, position) => {
                found.extend(relation.is_of(literal).then(|| literal.atom.arguments[position].clone()))
            }
            Place::Function(function, position) => {
                let mut note = |term: &Term| {
                    found.extend(is_applied(function, term).then(|| term.arguments()[position].clone()));
                    false
                };
                literal.atom.arguments.iter().for_each(|term| _ = term.any(&mut note));
            }
        });
        found
    }

    pub(super) fn is_fixed_in(self, sentence: &Formula) -> bool {
        matches!(self.terms_in(sentence).iter().exactly_one(), Ok(only) if variables_of(only).is_empty())
    }

    fn filled(self, literal: &Literal, new: &Term) -> Literal {
        let with_new = |arguments: &[Term], position| {
            [&arguments[..position], std::slice::from_ref(new), &arguments[position + 1..]].concat()
        };
        match self {
            Place::Predicate(relation, position) if relation.is_of(literal) => Literal {
                positive: literal.positive,
                ..Literal::new(literal.atom.predicate.clone(), with_new(&literal.atom.arguments, position))
            },
            Place::Predicate(..) => literal.clone(),
            Place::Function(function, position) => literal.replace(&mut |term| {
                is_applied(function, term)
                    .then(|| Term::Apply(function.clone(), with_new(term.arguments(), position).into()))
            }),
        }
    }

    /// A formula with the constant in this place throughout, which says the same if it holds for every value
    /// of that constant. No quantifier may bind a variable that is already in scope.
    pub(super) fn focused(self, formula: &Formula, constant: &Term) -> Option<Formula> {
        let terms = self.terms_in(formula);
        if let Ok(only) = terms.iter().exactly_one()
            && variables_of(only).is_subset(&formula.free_variables())
        {
            let filled =
                formula.map_literals(&mut |literal| Formula::literal(self.filled(literal, constant)));
            return Some(Formula::equal(constant, only).implies(filled));
        }
        let parts =
            || formula.parts().iter().map(|part| self.focused(part, constant)).collect::<Option<Vec<_>>>();
        match formula {
            _ if terms.is_empty() => Some(formula.clone()),
            Formula::And(_) => parts().map(Formula::and),
            Formula::Or(own) if own.iter().filter(|part| !self.terms_in(part).is_empty()).count() == 1 => {
                parts().map(Formula::or)
            }
            Formula::Quantified(Quantifier::Forall, variables, _) => {
                Some(Formula::forall(variables.clone(), Formula::and(parts()?)))
            }
            _ => None,
        }
    }
}

fn is_applied(function: &Function, term: &Term) -> bool {
    matches!(term, Term::Apply(own, _) if own == function)
}

fn has(function: &Function, formula: &Formula) -> bool {
    formula.any(&mut |literal| {
        literal.atom.arguments.iter().any(|term| term.any(&mut |own| is_applied(function, own)))
    })
}

fn variables_of(term: &Term) -> Set<Symbol> {
    let mut found = Set::default();
    term.collect_variables(&mut found);
    found
}

impl Eliminator<'_> {
    /// A sentence for `∃ functions sentence`. Those with more arguments go further in.
    pub(super) fn unskolemized(&mut self, sentence: Formula, functions: Vec<(Function, usize)>) -> Attempt {
        if let Some(result) = self.without_functions(&sentence, functions.clone())? {
            return Ok(Some(result));
        }
        let mut all = functions.clone();
        let conjuncts = self.tidied(&sentence)?.conjuncts();
        let parted = conjuncts
            .into_iter()
            .map(|own| self.parted(&own, &functions, &mut all).unwrap_or(own))
            .collect_vec();
        if all.len() == functions.len() {
            Ok(None)
        } else {
            self.without_functions(&Formula::and(parted), all)
        }
    }

    fn without_functions(&mut self, sentence: &Formula, mut functions: Vec<(Function, usize)>) -> Attempt {
        let mut sentence = self.tidied(sentence)?;
        functions.sort_by_key(|(_, arity)| Reverse(*arity));
        for (function, arity) in &functions {
            let (with, without): (Vec<_>, Vec<_>) =
                sentence.conjuncts().into_iter().partition(|own| has(function, own));
            let (constants, mut body) =
                ((0..*arity).map(|_| Term::constant(self.fresh())).collect_vec(), Formula::and(with));
            for (position, constant) in constants.iter().enumerate() {
                let Some(focused) = Place::Function(function, position).focused(&body, constant) else {
                    return Ok(None);
                };
                body = self.tidied(&focused)?;
            }
            let value = Term::Apply(function.clone(), constants.as_slice().into());
            let result = generalised(
                Quantifier::Forall,
                &constants,
                &generalised(Quantifier::Exists, &[value], &body),
            );
            if has(function, &result) {
                return Ok(None);
            }
            sentence = self.tidied(&Formula::and(without.into_iter().chain([result])))?;
        }
        Ok(Some(sentence))
    }

    /// Where all values of one Skolem term equal all those of another, there is one value `c` for both:
    /// `∀x y (A(x) ∨ B(y) ∨ s(x) = t(y))` is `∃c (∀x (A ∨ s = c ∨ ∀y B) ∧ ∀y (B ∨ t = c ∨ ∀x A))`.
    fn parted(
        &mut self,
        sentence: &Formula,
        skolems: &[(Function, usize)],
        all: &mut Vec<(Function, usize)>,
    ) -> Option<Formula> {
        let is_skolem = |term: &Term| skolems.iter().any(|(function, _)| is_applied(function, term));
        let clause =
            sentence.with_variables_called("X").clauses(&|_| false)?.into_iter().exactly_one().ok()?;
        let (equation, sides) = clause.iter().find_map(|part| match part {
            Formula::Literal(literal) if literal.positive => {
                Some((part, literal.atom.sides().filter(|sides| sides.iter().all(is_skolem))?))
            }
            _ => None,
        })?;
        let shared = &variables_of(&sides[0]) & &variables_of(&sides[1]);
        let own = |formula: &Formula| &formula.free_variables() - &shared;
        let (mut first, rest) = (
            &variables_of(&sides[0]) - &shared,
            clause.iter().filter(|part| *part != equation).collect_vec(),
        );
        for part in rest.iter().cycle().take(rest.len() * rest.len()) {
            first.extend(
                Some(own(part)).filter(|variables| !variables.is_disjoint(&first)).into_iter().flatten(),
            );
        }
        if first.is_empty() || !first.is_disjoint(&variables_of(&sides[1])) {
            return None;
        }
        let (near, far): (Vec<&Formula>, Vec<&Formula>) =
            rest.iter().partition(|part| !own(part).is_disjoint(&first));
        let [near, far] = [near, far].map(|parts| Formula::or(parts.into_iter().cloned()));
        all.push((self.fresh(), shared.len()));
        let value = Term::Apply(all[all.len() - 1].0.clone(), shared.iter().map(Term::from).collect());
        let half =
            |side: &Term| Formula::or([near.clone(), far.clone(), Formula::equal(side, &value)]).closed();
        Some(Formula::and(sides.each_ref().map(half)))
    }
}
