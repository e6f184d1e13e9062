//! Two models that show that a rule cannot be expressed over the visible predicates.

use super::frontier::Program;
use super::guess::{Guesser, Hint, Placeholder};
use super::search::Problem;
use crate::asp::semantics::{Judge, Lookalikes, Visibility, World};
use crate::asp::syntax::{Predicate, Rule};
use crate::base::{Budget, Exhausted};

/// Two models of the background that look alike, of which one satisfies the program and the other
/// violates the rule at this place in it.
#[expect(clippy::too_many_arguments, reason = "the question, and how hard to try")]
pub(crate) fn indistinguishable(
    background: &[&Rule],
    program: &[&Rule],
    suspect: usize,
    visibility: &dyn Fn(&Predicate) -> Visibility,
    placeholders: &[Placeholder],
    hint: &Hint,
    round: usize,
    budget: &Budget,
) -> Result<Option<Lookalikes>, Exhausted> {
    budget.spend(background.len() + program.len())?;
    let both = Program::new([background, program].concat());
    let parts = both.schemas.split_at(background.len());
    let schema = &parts.1[suspect];
    let problem = Problem { program: &both, background: background.len(), suspect: schema, visibility };
    Guesser::new((program[suspect], schema), &both, placeholders, hint, round).find(budget, |guess| {
        let Some([satisfying, falsifying]) = problem.solve(guess, budget)? else { return Ok(None) };
        let judge = Judge { constants: &guess.constants, budget };
        let Some(instance) = judge.violation(&falsifying, schema, World::Here)? else { return Ok(None) };
        let witness = Lookalikes { constants: guess.constants.clone(), satisfying, falsifying, instance };
        Ok(judge.confirms_lookalikes(&witness, parts, schema, visibility)?.then_some(witness))
    })
}
