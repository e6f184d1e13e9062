//! The algorithm of Doherty, Łukaszewicz and Szałas: rewriting a sentence until Ackermann's lemma applies.

use itertools::Itertools;

use super::ackermann::Heads;
use super::focus::Place;
use super::relation::{Relation, generalised};
use super::{Attempt, Eliminator};
use crate::logic::{Formula, Function, Literal, Quantifier, Symbol, Term};

impl Eliminator<'_> {
    pub(super) fn directly(&self, relation: &Relation, sentence: &Formula) -> Attempt {
        self.by_definition(relation, sentence)?
            .map_or_else(|| self.by_bound(relation, sentence), |result| Ok(Some(result)))
    }

    /// The conjuncts without the predicate stay, and serve as context for the others.
    pub(super) fn by_dls(&mut self, relation: &Relation, sentence: &Formula) -> Attempt {
        let (with, without): (Vec<_>, Vec<_>) =
            self.tidied(sentence)?.conjuncts().into_iter().partition(|own| relation.is_in(own));
        let outer = self.context.len();
        self.context.extend(without.iter().cloned());
        let result = self.rewritten(relation, &Formula::and(with));
        self.context.truncate(outer);
        Ok(result?.map(|result| Formula::and(without.into_iter().chain([result]))))
    }

    fn rewritten(&mut self, relation: &Relation, sentence: &Formula) -> Attempt {
        if let Some(result) = self.directly(relation, sentence)? {
            return Ok(Some(result));
        }
        let conjuncts = sentence.clone().conjuncts();
        if let Some(place) =
            conjuncts.iter().position(|own| matches!(own, Formula::Quantified(Quantifier::Exists, ..)))
        {
            return self.with_witnesses(relation, conjuncts, place);
        }
        let open = (0..relation.arity)
            .map(|position| Place::Predicate(relation, position))
            .filter(|place| !place.is_fixed_in(sentence))
            .collect_vec();
        if open.is_empty() {
            return Ok(Some(Formula::or(
                [Formula::TRUE, Formula::FALSE].map(|truth| relation.defined(sentence, &truth)),
            )));
        }
        let constant = Term::constant(self.fresh());
        if let Some(body) = open.into_iter().find_map(|place| place.focused(sentence, &constant)) {
            return Ok(self
                .by_dls(relation, &body)?
                .map(|result| generalised(Quantifier::Forall, &[constant], &result)));
        }
        if let Some(place) = conjuncts.iter().position(|own| matches!(own, Formula::Or(_))) {
            return self.by_cases(relation, conjuncts, place);
        }
        let mut result = self.by_iteration(relation, sentence)?;
        if result.is_none() {
            result = self.by_skolemizing(relation, sentence)?;
        }
        result.map_or_else(|| self.by_fixpoint(relation, sentence), |result| Ok(Some(result)))
    }

    /// `∃p (∃x A ∧ B)` is `∃x ∃p (A ∧ B)`.
    fn with_witnesses(&mut self, relation: &Relation, mut conjuncts: Vec<Formula>, place: usize) -> Attempt {
        let Formula::Quantified(_, variables, body) = &conjuncts[place] else { return Ok(None) };
        let constants = variables.iter().map(|_| Term::constant(self.fresh())).collect_vec();
        conjuncts[place] = body.substitute(variables, &constants);
        Ok(self
            .by_dls(relation, &Formula::and(conjuncts))?
            .map(|result| generalised(Quantifier::Exists, &constants, &result)))
    }

    /// `∃p ((A ∨ B) ∧ C)` is `∃p (A ∧ C) ∨ ∃p (B ∧ C)`.
    fn by_cases(&mut self, relation: &Relation, mut conjuncts: Vec<Formula>, place: usize) -> Attempt {
        let (with, without): (Vec<_>, Vec<_>) =
            conjuncts.remove(place).disjuncts().into_iter().partition(|own| relation.is_in(own));
        let mut results = Vec::new();
        for case in with.into_iter().chain([Formula::or(without)]) {
            let Some(result) =
                self.by_dls(relation, &Formula::and([case].into_iter().chain(conjuncts.iter().cloned())))?
            else {
                return Ok(None);
            };
            results.push(result);
        }
        Ok(Some(Formula::or(results)))
    }

    /// Skolem functions make the choices among the heads, and are turned back into variables afterwards.
    fn by_skolemizing(&mut self, relation: &Relation, sentence: &Formula) -> Attempt {
        for heads in Heads::both(relation).into_iter().filter(|heads| !heads.are_definite_in(sentence)) {
            let (definite, functions) =
                self.skolemized(&with_one_head(heads, sentence), &|own| heads.are_in(own));
            let definite = self.tidied(&definite)?;
            if !heads.are_definite_in(&definite) {
                continue;
            }
            let result = self
                .by_bound(relation, &definite)?
                .map_or_else(|| self.by_iteration(relation, &definite), |own| Ok(Some(own)))?;
            if let Some(result) = result.map(|own| self.unskolemized(own, functions)).transpose()?.flatten() {
                return Ok(Some(result));
            }
        }
        Ok(None)
    }

    /// The sentence without the existential quantifiers that pass the test, and its new functions.
    pub(super) fn skolemized(
        &mut self,
        sentence: &Formula,
        test: &dyn Fn(&Formula) -> bool,
    ) -> (Formula, Vec<(Function, usize)>) {
        let mut functions = Vec::new();
        let result = sentence.with_variables_called("X").skolemized(test, &mut |_, arity| {
            functions.push((self.fresh(), arity));
            functions[functions.len() - 1].0.clone()
        });
        (result, functions)
    }
}

/// `p(s) ∨ p(t)` becomes `∃u ((u = s ∨ u = t) ∧ p(u))`.
fn with_one_head(heads: Heads, formula: &Formula) -> Formula {
    let parts = formula.parts().iter().map(|part| with_one_head(heads, part));
    match formula {
        Formula::Literal(_) => formula.clone(),
        Formula::And(_) => Formula::and(parts),
        Formula::Quantified(quantifier, variables, _) => {
            Formula::quantified(*quantifier, variables.clone(), Formula::and(parts))
        }
        Formula::Or(_) => {
            let (own, others): (Vec<Formula>, Vec<Formula>) =
                parts.partition(|part| part.parts().is_empty() && heads.are_in(part));
            let variables = (0..heads.relation.arity as u32)
                .map(|place| Symbol::numbered("#choice", place))
                .collect_vec();
            let arguments = variables.iter().map(Term::from).collect_vec();
            let choices = Formula::or(own.clone())
                .map_literals(&mut |literal| Formula::all_equal(&arguments, &literal.atom.arguments));
            let head = Literal {
                positive: heads.sign,
                ..Literal::new(crate::logic::Predicate::Free(heads.relation.symbol.clone()), arguments)
            };
            let merged = if own.len() > 1 {
                Formula::exists(variables, Formula::and([choices, Formula::Literal(head)]))
            } else {
                Formula::or(own)
            };
            Formula::or(others.into_iter().chain([merged]))
        }
    }
}
