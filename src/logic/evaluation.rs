//! The error that the evaluators of all languages share.
//!
//! Not trusted: each of these errors leads to an unknown verdict or to another attempt.

use crate::base::Exhausted;

/// Why an evaluator cannot tell whether a rule or a formula holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum EvaluationError {
    /// The steps or the time ran out.
    Exhausted(Exhausted),
    /// The answer depends on a theory atom or a script.
    Opaque,
    /// An integer does not fit in clingo's 32 bits, or a term grows too large.
    Overflow,
    /// Nothing confines some variable to finitely many values.
    Unbounded,
}

impl From<Exhausted> for EvaluationError {
    fn from(exhausted: Exhausted) -> Self {
        Self::Exhausted(exhausted)
    }
}
