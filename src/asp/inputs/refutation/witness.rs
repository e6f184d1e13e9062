//! Turns a difference on a miter into a witness that reads well: as sensible and as small as it can be.

use itertools::Itertools;

use super::miter::{Candidate, Miter};
use crate::asp::inputs::confirm::{Difference, confirm};
use crate::asp::inputs::module::Module;
use crate::asp::inputs::pair::Pair;
use crate::asp::inputs::turns::split_error;
use crate::base::effort::MAX_REJECTED_CANDIDATES;
use crate::base::{Budget, Exhausted};
use crate::engine::interpolate::Side;
use crate::engine::sat::Lit;
use crate::logic::EvaluationError;

/// Returns how many of the `preferred` assumptions a small difference breaks, and that difference. If too
/// many candidates are not confirmed, it gives up as it does on an overflow, and says nothing of the pool.
pub(super) fn find_confirmed(
    pair: &Pair,
    miter: &mut Miter,
    required: &[&Module],
    preferred: &[&Module],
    budget: &Budget,
) -> Result<Option<(usize, Difference)>, EvaluationError> {
    for _ in 0..MAX_REJECTED_CANDIDATES {
        let Some((candidate, met)) = find_sensible(miter, required, preferred, budget)? else {
            return Ok(None);
        };
        let broken = candidate.watched.iter().filter(|is_met| !**is_met).count();
        // What is left to do is worth as many steps again, since it most likely ends the question.
        let steps = budget.spent() + budget.steps_left();
        let candidate = shrink(miter, candidate, &met, &budget.turn(steps))?;
        let turn = budget.turn(steps.saturating_mul(8));
        match split_error(confirm(pair, miter.instance(&candidate), candidate.shown.clone(), &turn))? {
            Some(Some(difference)) => return Ok(Some((broken, difference))),
            _ => miter.exclude(&candidate),
        }
    }
    Err(EvaluationError::Overflow)
}

/// Finds a candidate that meets the `required` assumptions, and then each of the `preferred` ones in turn if
/// it can. The candidate watches the preferred ones, and comes with the literals of all that it meets.
pub(super) fn find_sensible(
    miter: &mut Miter,
    required: &[&Module],
    preferred: &[&Module],
    budget: &Budget,
) -> Result<Option<(Candidate, Vec<Lit>)>, EvaluationError> {
    let mut met = miter.meets(required, budget)?;
    let find =
        |miter: &mut Miter, met: &[Lit], watched: &[Lit]| find_on_either_side(miter, met, watched, budget);
    if find(miter, &met, &[])?.is_none() {
        return Ok(None);
    }
    let watched = miter.meets(preferred, budget)?;
    let Some(mut candidate) = find(miter, &met, &watched)? else { return Ok(None) };
    for (index, &literal) in watched.iter().enumerate() {
        met.push(literal);
        if !candidate.watched[index] {
            match split_error(find(miter, &met, &watched))?.flatten() {
                Some(better) => candidate = better,
                None => _ = met.pop(),
            }
        }
    }
    Ok(Some((candidate, met)))
}

/// Searches with each side as the source. If one of the searches gives up, the other may still succeed.
fn find_on_either_side(
    miter: &mut Miter,
    required: &[Lit],
    watched: &[Lit],
    budget: &Budget,
) -> Result<Option<Candidate>, EvaluationError> {
    let from_left = miter.find(Side::Left, required, watched, budget);
    if !matches!(from_left, Ok(None) | Err(EvaluationError::Overflow)) {
        return from_left;
    }
    miter.find(Side::Right, required, watched, budget)?.map_or(from_left, |candidate| Ok(Some(candidate)))
}

/// Drops facts from the candidate's instance while it stays one. If the steps run out, it stays larger.
fn shrink(
    miter: &mut Miter,
    mut candidate: Candidate,
    required: &[Lit],
    budget: &Budget,
) -> Result<Candidate, Exhausted> {
    for index in (0..candidate.inputs.len()).rev() {
        if candidate.inputs[index].sign() {
            let absent = candidate.inputs.iter().copied().filter(|literal| !literal.sign());
            let conditions =
                absent.chain([!candidate.inputs[index]]).chain(required.iter().copied()).collect_vec();
            match miter.find(candidate.source, &conditions, &[], budget) {
                Ok(Some(smaller)) => candidate = smaller,
                Err(EvaluationError::Exhausted(Exhausted::Time)) => return Err(Exhausted::Time),
                Err(EvaluationError::Exhausted(Exhausted::Steps)) => break,
                _ => {}
            }
        }
    }
    Ok(candidate)
}
