//! Whether clingo will finish grounding a program in a witness's context.
//!
//! A finite answer set is not enough: clingo grounds every atom that might be derived.

use super::frontier::{Frontier, Program};
use crate::asp::semantics::{Dependencies, Fact, Ground, Grounder, Separation};
use crate::base::{Budget, Exhausted, Set};
use crate::logic::Unjudged;

/// Instances that clingo grounds in a moment, beyond those that the size of the answer set explains.
const INSTANCES: usize = 5000;

pub(super) fn grounds_finitely(
    program: &Program,
    witness: &Separation,
    budget: &Budget,
) -> Result<bool, Exhausted> {
    let dependencies = Dependencies::new(program.rules.iter().copied());
    if !program.rules.iter().any(|rule| dependencies.may_grow(rule)) {
        return Ok(true);
    }
    match ground(program, witness, budget) {
        Ok(()) => Ok(true),
        Err(Unjudged::Exhausted(exhausted)) => Err(exhausted),
        Err(_) => Ok(false),
    }
}

/// Grounds as clingo does, except that only the context's facts are known to be true. Knowing less
/// makes more instances, so an end here is an end there.
fn ground(program: &Program, witness: &Separation, budget: &Budget) -> Result<(), Unjudged> {
    let size = program.rules.len() + witness.answer_set.len();
    let mut frontier = Frontier::new(program, INSTANCES + 20 * size);
    witness.facts.iter().chain(&witness.cycle).for_each(|fact| frontier.insert(fact.clone()));
    frontier.wake_unconditional();
    let stated: Set<&Fact> = witness.facts.iter().collect();
    let known = |fact: &Fact| stated.contains(fact).then_some(true);
    let ruled_out = |premise: &Ground| premise.settled(&known) == Some(false);
    while let Some(batch) = frontier.next_batch() {
        let grounder = Grounder { facts: frontier.facts(), known: &known, spare: &[], budget };
        let instances = frontier.instances(batch, &grounder, &witness.constants)?;
        frontier.charge(instances.len());
        for instance in &instances {
            instance.conclusions(&ruled_out, &mut |fact| frontier.insert(fact.clone()));
        }
    }
    Ok(())
}
