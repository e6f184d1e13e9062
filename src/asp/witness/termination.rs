//! Tests whether clingo will finish grounding a program in a witness's context.
//!
//! A finite answer set is not enough, since clingo grounds every atom that might be derived:
//! `{ n(X+1) } :- n(X).` has small answer sets and no end of instances.

use super::semi_naive::{IndexedProgram, SemiNaiveGrounder};
use crate::asp::semantics::{DependencyGraph, Fact, GroundFormula, Grounder, SeparatingContext};
use crate::base::effort::MAX_TERMINATION_TEST_INSTANCES;
use crate::base::{Budget, Exhausted, Set};
use crate::logic::EvaluationError;

/// Whether clingo is sure to finish grounding the program in the witness's context, so that the user can
/// replay the witness. Grounding counts as endless once it has made too many instances.
pub(super) fn grounds_finitely(
    program: &IndexedProgram,
    witness: &SeparatingContext,
    budget: &Budget,
) -> Result<bool, Exhausted> {
    let dependencies = DependencyGraph::new(program.rules.iter().copied());
    if !program.rules.iter().any(|rule| dependencies.may_ground_infinitely(rule)) {
        return Ok(true);
    }
    match ground(program, witness, budget) {
        Err(EvaluationError::Exhausted(exhausted)) => Err(exhausted),
        // Any other error, such as too many instances, leaves the end of grounding in doubt.
        outcome => Ok(outcome.is_ok()),
    }
}

/// Grounds as clingo does, except that only the context's facts are known to be true.
///
/// Knowing less makes more instances, so if this grounding ends then clingo's does too.
fn ground(
    program: &IndexedProgram,
    witness: &SeparatingContext,
    budget: &Budget,
) -> Result<(), EvaluationError> {
    let size = program.rules.len() + witness.answer_set.len();
    let mut semi_naive = SemiNaiveGrounder::new(program, MAX_TERMINATION_TEST_INSTANCES + 20 * size);
    // The atoms of the cycle count as possible, but not as known to be true.
    for fact in witness.facts.iter().chain(&witness.cycle) {
        semi_naive.insert(fact);
    }
    semi_naive.schedule_unconditional();
    let stated: Set<_> = witness.facts.iter().collect();
    let known = &|fact: &Fact| stated.contains(fact).then_some(true);
    let is_false = &|premise: &GroundFormula| premise.partial_truth(known) == Some(false);
    while let Some(batch) = semi_naive.next_batch() {
        let grounder = Grounder { facts: &semi_naive.facts, known_truth: known, extra_values: &[], budget };
        for instance in semi_naive.instances(batch, &grounder, &witness.constants)? {
            instance.visit_conclusions(is_false, &mut |fact| semi_naive.insert(fact));
        }
    }
    Ok(())
}
