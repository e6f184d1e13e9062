//! Runs an evaluation on a share of a budget, where a failure to evaluate only means that nothing is known.
//!
//! Not trusted: an evaluation that fails leads to an unknown verdict or to another attempt.

use crate::base::{Budget, Exhausted};
use crate::logic::EvaluationError;

/// Runs `work` on some of the budget's steps. Returns `None` if it needs more, or cannot be done.
pub(super) fn within<T>(
    budget: &Budget,
    steps: u64,
    work: impl FnOnce(&Budget) -> Result<T, EvaluationError>,
) -> Result<Option<T>, Exhausted> {
    Ok(budget.share(steps, |turn| split_error(work(turn)))?.flatten())
}

/// Returns `None` for an evaluation that more steps would not help.
pub(super) fn split_error<T>(outcome: Result<T, EvaluationError>) -> Result<Option<T>, Exhausted> {
    match outcome {
        Err(EvaluationError::Exhausted(exhausted)) => Err(exhausted),
        _ => Ok(outcome.ok()),
    }
}
