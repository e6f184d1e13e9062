//! Words the reason for unknown when some predicates could not be eliminated.
//!
//! Not trusted: no verdict rests on this wording.

use itertools::Itertools;

use super::eliminator::{EliminationOptions, TheoryEliminator};
use crate::answer::{Cause, Stop};
use crate::engine::eliminate::{Elimination, EliminationMethod, Relation};
use crate::fol::theory::LocatedStatement;

/// A reason for unknown names at most this many of the predicates that could not be eliminated.
const MAX_NAMED_PREDICATES: usize = 5;

impl TheoryEliminator<'_> {
    /// Names the predicates that are left, from `first` on, each with the statement to blame, and says what
    /// may help. `origin` gives the statement behind an input's index.
    pub(super) fn why_incomplete<'s>(
        &self,
        first: &Relation,
        elimination: &Elimination,
        origin: impl Fn(usize) -> Option<&'s LocatedStatement>,
    ) -> Stop {
        let obstacle = |relation| origin(elimination.input_to_blame(relation)?);
        let describe = |relation| match obstacle(relation) {
            Some(statement) => format!("`{}` could not be eliminated from {statement}", relation.symbol.name),
            None => format!("`{}` could not be eliminated", relation.symbol.name),
        };
        let mut message =
            elimination.remaining.iter().take(MAX_NAMED_PREDICATES).map(describe).join(", and ");
        if let more @ 1.. = elimination.remaining.len().saturating_sub(MAX_NAMED_PREDICATES) {
            message += &format!(", nor could {more} more");
        }
        // The advice depends on what has ended the elimination.
        let is_late = self.budget.check_time().is_err();
        let explanation = match self.options {
            _ if is_late => "time ran out",
            EliminationOptions { method: EliminationMethod::Behmann, .. } => {
                "Behmann's method is for monadic formulas without functions, and stops at a limit of size"
            }
            EliminationOptions { allows_fixpoints: false, .. } => {
                "no first-order equivalent was found, and if the cause is a recursion, `--fixpoint` may help"
            }
            _ => "no method has found an equivalent, and there may be none; more time would not help",
        };
        let stop = Stop::new(
            if is_late { Cause::Timeout } else { Cause::Incomplete },
            format!("{message}; {explanation}"),
        );
        match obstacle(first) {
            Some(statement) => stop.about(statement),
            None => stop,
        }
    }
}
