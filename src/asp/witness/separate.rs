//! Turns a model of one program that violates the other into a context that tells the two apart.
//!
//! If the world there already violates the other program, the context is a few facts. Otherwise it also has
//! one cycle `a1 :- a2. … an :- a1.` through the atoms that are assumed but not derived.

use std::cell::LazyCell;

use itertools::Itertools;

use super::guess::{GuessOptions, Hint, Placeholder};
use super::model_search::ModelProblem;
use super::semi_naive::IndexedProgram;
use super::termination::grounds_finitely;
use crate::asp::semantics::{
    AnswerSetOwner, Evaluator, Fact, ForwardChaining, Interpretation, SeparatingContext, Visibility, World,
};
use crate::asp::syntax::Rule;
use crate::base::effort::{MAX_CONTEXT_PRUNING_WORK, MAX_UNGROUNDABLE_WITNESSES};
use crate::base::{Budget, Exhausted};
use crate::logic::EvaluationError;

type LazyProgram<'a> = LazyCell<IndexedProgram<'a>, Box<dyn FnOnce() -> IndexedProgram<'a> + 'a>>;

/// Searches for contexts in which two programs differ. It costs nothing until it is first asked.
pub(crate) struct ContextSearch<'a> {
    /// The program that a witness's model satisfies.
    satisfied: LazyProgram<'a>,
    /// The program that it violates.
    falsified: LazyProgram<'a>,
    placeholders: Vec<Placeholder>,
}

impl<'a> ContextSearch<'a> {
    pub(crate) fn new(
        satisfied: Vec<&'a Rule>,
        falsified: Vec<&'a Rule>,
        placeholders: &[Placeholder],
    ) -> Self {
        let lazily = |rules| LazyProgram::new(Box::new(|| IndexedProgram::new(rules)));
        Self {
            satisfied: lazily(satisfied),
            falsified: lazily(falsified),
            placeholders: placeholders.to_vec(),
        }
    }

    /// Searches for a context, that is, rules to add to both programs, in which their answer sets differ. It
    /// starts from a model of the satisfied program that violates the falsified one's rule at index
    /// `suspect`. `hint` and `round` steer the guesses, so a later round may succeed where this one fails.
    ///
    /// A witness that clingo can finish grounding is preferred. Another is returned only once several such
    /// have turned up, or the search has ended.
    pub(crate) fn separate(
        &self,
        suspect: usize,
        hint: &Hint,
        round: usize,
        budget: &Budget,
    ) -> Result<Option<SeparatingContext>, Exhausted> {
        let problem = ModelProblem {
            program: &self.satisfied,
            background_len: 0,
            suspect_rule: self.falsified.rules[suspect],
            suspect: &self.falsified.schemas[suspect],
            visibility: &|_| Visibility::Everywhere,
        };
        let options = GuessOptions { placeholders: &self.placeholders, hint, round };
        let mut ungroundable = Vec::new();
        // All predicates are visible, so the two models of the pair are the same. `Ok(None)` asks for more.
        let outcome = problem.search(options, budget, |constants, [model, _]| {
            match self.confirmed_context(model, suspect, Evaluator { constants, budget })? {
                Some(witness) if !witness.grounds_finitely => {
                    ungroundable.push(witness);
                    Ok((ungroundable.len() == MAX_UNGROUNDABLE_WITNESSES)
                        .then(|| ungroundable.swap_remove(0)))
                }
                witness => Ok(witness),
            }
        });
        // A witness that clingo may not finish grounding is better than none, even if the budget has run out.
        match (outcome, ungroundable.into_iter().next()) {
            (Ok(None) | Err(_), Some(witness)) => Ok(Some(witness)),
            (outcome, _) => outcome,
        }
    }

    /// Turns a model of the satisfied program that violates the rule at `suspect` into a context that tells
    /// the programs apart. Returns it if the evaluator confirms it and no bug of clingo may interfere.
    ///
    /// If the world there violates some rule, facts suffice and the satisfied program has the answer set.
    /// Otherwise the falsified one has it, with a cycle through the atoms that are true only there.
    fn confirmed_context(
        &self,
        model: Interpretation,
        suspect: usize,
        evaluator: Evaluator,
    ) -> Result<Option<SeparatingContext>, EvaluationError> {
        let Self { satisfied, falsified, .. } = self;
        // The owner is the program that has the answer set.
        let (model, culprit, owner, owner_program) =
            match self.rule_violated_there(&model, suspect, evaluator)? {
                Some(culprit) => (model.into_total(), culprit, AnswerSetOwner::Satisfied, satisfied),
                None => (model, suspect, AnswerSetOwner::Falsified, falsified),
            };
        let Some(instance) = evaluator.find_violation(&model, &falsified.schemas[culprit], World::Here)?
        else {
            return Ok(None);
        };
        let mut witness = SeparatingContext {
            constants: evaluator.constants.to_vec(),
            facts: facts_to_state(&model, &ForwardChaining::new(&model, &owner_program.schemas, evaluator)?),
            cycle: model.only_there().cloned().sorted().collect(),
            answer_set: model.there().cloned().sorted().collect(),
            owner,
            violated_rule: culprit,
            instance,
            // This is computed below, once the witness is confirmed.
            grounds_finitely: false,
        };
        if evaluator.may_hit_clingo_bug(&witness, &satisfied.rules)?
            || evaluator.may_hit_clingo_bug(&witness, &falsified.rules)?
            || !evaluator.confirms_separation(&witness, &satisfied.schemas, &falsified.schemas)?
        {
            return Ok(None);
        }
        witness.grounds_finitely = grounds_finitely(satisfied, &witness, evaluator.budget)?
            && grounds_finitely(falsified, &witness, evaluator.budget)?;
        Ok(Some(witness))
    }

    /// Returns the index of a rule of the falsified program that is false in the model's *there* world, that
    /// is, classically. The rule at index `suspect` is preferred.
    fn rule_violated_there(
        &self,
        model: &Interpretation,
        suspect: usize,
        evaluator: Evaluator,
    ) -> Result<Option<usize>, EvaluationError> {
        let schemas = &self.falsified.schemas;
        for index in std::iter::once(suspect).chain(0..schemas.len()) {
            if evaluator.find_violation(model, &schemas[index], World::There)?.is_some() {
                return Ok(Some(index));
            }
        }
        Ok(None)
    }
}

/// Returns the facts for a witness's context: few atoms from which the program derives all that is true here,
/// so that the user has little to read. `unaided` is what the program derives without any facts.
fn facts_to_state(model: &Interpretation, unaided: &ForwardChaining) -> Vec<Fact> {
    let mut derivation = unaided.clone();
    let mut facts = Vec::new();
    for fact in model.here() {
        if !derivation.is_derived(fact) {
            derivation.assume(fact);
            facts.push(fact);
        }
    }
    // A fact may follow from those that were added after it.
    if facts.len() * model.there().count() <= MAX_CONTEXT_PRUNING_WORK {
        for candidate in facts.clone() {
            facts.retain(|&fact| fact != candidate);
            let mut derivation = unaided.clone();
            for fact in &facts {
                derivation.assume(fact);
            }
            if !derivation.is_derived(candidate) {
                facts.push(candidate);
            }
        }
    }
    facts.into_iter().cloned().sorted().collect()
}
