//! The algorithm of Doherty, Łukaszewicz and Szałas (DLS), which rewrites a sentence until Ackermann's lemma
//! applies.
//!
//! Each rewriting moves `∃p` further in: past a quantifier, or into the cases of a disjunction.
//!
//! Trusted: no proof shows that the result of these rewritings entails `∃p` of their input.

use itertools::{Itertools, chain};

use super::Relation;
use super::eliminator::{Eliminator, MethodResult};
use super::focus::{ArgumentPosition, SkolemFunctions};
use super::heads::HeadLiterals;
use super::parameter::{generalize, new_variables, to_terms};
use crate::logic::{Formula, Quantifier, Term};

impl Eliminator<'_> {
    /// Eliminates `relation` from `sentence` by DLS. The conjuncts without the predicate stay as they are,
    /// and serve as context for the others.
    pub(super) fn by_dls(&mut self, relation: &Relation, sentence: &Formula) -> MethodResult {
        let (affected, unaffected) =
            self.tidy(sentence)?.partition_conjuncts(|part| relation.occurs_in(part));
        let outer_length = self.context.len();
        self.context.extend(unaffected.clone());
        let result = self.apply_first_rule(relation, &Formula::and(affected));
        self.context.truncate(outer_length);
        Ok(result?.map(|result| Formula::and(chain(unaffected, [result]))))
    }

    /// Applies the first rule of DLS that fits `sentence`, all of whose conjuncts have `relation`.
    ///
    /// The result is a sentence for `∃ relation sentence` without the predicate. Unless Ackermann's lemma
    /// applies at once, the rules move `∃p` inwards and recur. Unrolling, Skolem functions and fixpoints are
    /// the last resorts.
    fn apply_first_rule(&mut self, relation: &Relation, sentence: &Formula) -> MethodResult {
        if let Some(result) = self.by_definition_or_ackermann(relation, sentence)? {
            return Ok(Some(result));
        }

        // `∃p (∃X A ∧ B)` is `∃X ∃p (A ∧ B)`.
        let mut conjuncts = sentence.clone().conjuncts();
        for conjunct in &mut conjuncts {
            if let Formula::Quantified(Quantifier::Exists, variables, body) = conjunct {
                let parameters = self.fresh_constants(variables.len());
                *conjunct = body.substitute(variables, &parameters);
                return self.by_dls_under(
                    Quantifier::Exists,
                    &parameters,
                    relation,
                    &Formula::and(conjuncts),
                );
            }
        }

        // If all occurrences are the same ground atom, that atom is either true or false.
        let varying_positions = (0..relation.arity)
            .map(|index| ArgumentPosition::Predicate(relation, index))
            .filter(|position| !position.is_fixed_in(sentence))
            .collect_vec();
        if varying_positions.is_empty() {
            let cases = [Formula::TRUE, Formula::FALSE].map(|truth| relation.substitute(sentence, &truth));
            return Ok(Some(Formula::or(cases)));
        }

        // `∃p ∀X A` is `∀X ∃p A`, if all occurrences have `X` at one position.
        let parameters = self.fresh_constants(1);
        for position in varying_positions {
            if let Some(focused) = position.focus(sentence, &parameters[0]) {
                return self.by_dls_under(Quantifier::Forall, &parameters, relation, &focused);
            }
        }

        // `∃p` distributes over a disjunction.
        if let Some(index) = conjuncts.iter().position(|conjunct| matches!(conjunct, Formula::Or(_))) {
            let disjunction = conjuncts.remove(index);
            return self.by_case_split(relation, disjunction, conjuncts);
        }
        // The last resorts: a recursion that ends after a few rounds, Skolem functions, and a fixpoint.
        if let Some(result) = self.by_unrolling(relation, sentence)? {
            return Ok(Some(result));
        }
        match self.by_skolemizing(relation, sentence)? {
            None => self.by_fixpoint(relation, sentence),
            result => Ok(result),
        }
    }

    /// Returns `count` new parameters without arguments.
    pub(super) fn fresh_constants(&mut self, count: usize) -> Vec<Term> {
        (0..count).map(|_| Term::constant(self.fresh_parameter())).collect()
    }

    /// Eliminates `relation` from `sentence` by DLS, and then binds `parameters` by `quantifier`.
    fn by_dls_under(
        &mut self,
        quantifier: Quantifier,
        parameters: &[Term],
        relation: &Relation,
        sentence: &Formula,
    ) -> MethodResult {
        Ok(self.by_dls(relation, sentence)?.map(|result| generalize(quantifier, parameters, &result)))
    }

    /// Eliminates `relation` from each case of `disjunction`, in conjunction with `rest`: `∃p ((A ∨ B) ∧ C)`
    /// is `∃p (A ∧ C) ∨ ∃p (B ∧ C)`. The disjuncts without the predicate form one case together.
    fn by_case_split(
        &mut self,
        relation: &Relation,
        disjunction: Formula,
        rest: Vec<Formula>,
    ) -> MethodResult {
        let (mut cases, unaffected): (Vec<_>, Vec<_>) =
            disjunction.disjuncts().into_iter().partition(|disjunct| relation.occurs_in(disjunct));
        cases.push(Formula::or(unaffected));
        let mut results = vec![];
        for case in cases {
            let sentence = Formula::and(chain([case], rest.clone()));
            let Some(result) = self.by_dls(relation, &sentence)? else { return Ok(None) };
            results.push(result);
        }
        Ok(Some(Formula::or(results)))
    }

    /// Makes `sentence` definite by letting Skolem functions choose among its heads, eliminates `relation`,
    /// and turns the functions back into variables. So `∀X ∃Y p(X,Y)` is treated as `∀X p(X,f(X))`.
    ///
    /// The heads are the predicate's literals of one sign, and both signs are tried. A sentence is definite
    /// if it leaves no choice of which head to make true, as Ackermann's lemma requires.
    fn by_skolemizing(&mut self, relation: &Relation, sentence: &Formula) -> MethodResult {
        for heads in HeadLiterals::both(relation) {
            // The caller has already tried Ackermann's lemma and unrolling with such heads.
            if heads.are_definite_in(sentence) {
                continue;
            }
            let (skolemized, functions) =
                self.skolemize(&merge_heads(heads, sentence), &|part| heads.occur_in(part));
            let skolemized = self.tidy(&skolemized)?;
            if !heads.are_definite_in(&skolemized) {
                continue;
            }
            let mut result = self.by_ackermann(relation, &skolemized)?;
            if result.is_none() {
                result = self.by_unrolling(relation, &skolemized)?;
            }
            if let Some(with_functions) = result
                && let Some(without_functions) = self.unskolemize(&with_functions, functions)?
            {
                return Ok(Some(without_functions));
            }
        }
        Ok(None)
    }

    /// Skolemises the existential subformulas of `sentence` that pass `is_selected`. Returns the result and
    /// its Skolem functions.
    pub(super) fn skolemize(
        &mut self,
        sentence: &Formula,
        is_selected: &dyn Fn(&Formula) -> bool,
    ) -> (Formula, SkolemFunctions) {
        let mut functions = vec![];
        let result = sentence.with_variables_called("X").skolemize(is_selected, &mut |_, arity| {
            let function = self.fresh_parameter();
            functions.push((function.clone(), arity));
            function
        });
        (result, functions)
    }
}

/// Merges the heads of each disjunction into one: `p(s) ∨ p(t)` becomes `∃U ((U = s ∨ U = t) ∧ p(U))`.
fn merge_heads(heads: HeadLiterals, formula: &Formula) -> Formula {
    let parts = formula.parts().iter().map(|part| merge_heads(heads, part));
    let Formula::Or(_) = formula else { return formula.with_parts(parts) };
    let (head_literals, other_parts): (Vec<_>, Vec<_>) =
        parts.partition(|part| part.as_literal().is_some() && heads.occur_in(part));
    // The heads are the predicate's literals of one sign. A single one needs no merging.
    let mut merged = Formula::or(head_literals);
    if merged.size() > 1 {
        let variables = new_variables("#choice", 0..heads.relation.arity);
        let arguments = to_terms(&variables);
        let choice = merged.map_literals(&mut |head| Formula::all_equal(&arguments, &head.atom.arguments));
        let head = Formula::atom(heads.relation.symbol.clone(), arguments).with_sign(heads.sign);
        merged = Formula::exists(variables, Formula::and([choice, head]));
    }
    Formula::or(chain(other_parts, [merged]))
}
