//! Searches for two models that show that a rule cannot be expressed over the visible predicates.
//!
//! If the models agree on all that is visible, no rules over the visible predicates can accept one of them
//! and reject the other. This is Padoa's method.

use super::guess::GuessOptions;
use super::model_search::ModelProblem;
use super::semi_naive::IndexedProgram;
use crate::asp::semantics::{Evaluator, IndistinguishableModels, Visibility, World};
use crate::asp::syntax::{Predicate, Rule};
use crate::base::{Budget, Exhausted};

/// Searches for a witness that `program` cannot be written over the visible predicates: two models of the
/// `background` rules that agree on what is visible.
///
/// One of them satisfies `program`, and the other violates its rule at `suspect_index`. `None` means only
/// that this search found no such pair.
pub(crate) fn find_indistinguishable_models(
    background: &[&Rule],
    program: &[&Rule],
    suspect_index: usize,
    visibility: &dyn Fn(&Predicate) -> Visibility,
    options: GuessOptions,
    budget: &Budget,
) -> Result<Option<IndistinguishableModels>, Exhausted> {
    let background_len = background.len();
    budget.spend(background_len + program.len())?;
    let suspect_rule = program[suspect_index];
    let program = &IndexedProgram::new([background, program].concat());
    let suspect = &program.schemas[background_len + suspect_index];
    let problem = ModelProblem { program, background_len, suspect_rule, suspect, visibility };
    // The search only proposes pairs. The evaluator confirms each, and `Ok(None)` asks for another.
    problem.search(options, budget, |constants, [satisfying, falsifying]| {
        let evaluator = Evaluator { constants, budget };
        let Some(instance) = evaluator.find_violation(&falsifying, suspect, World::Here)? else {
            return Ok(None);
        };
        let witness =
            IndistinguishableModels { constants: constants.to_vec(), satisfying, falsifying, instance };
        let schemas = program.schemas.split_at(background_len);
        Ok(evaluator.confirms_indistinguishable(&witness, schemas, suspect, visibility)?.then_some(witness))
    })
}
