//! Words the reason for unknown when some predicates could not be eliminated.
//!
//! Not trusted: no verdict rests on this wording.

use itertools::Itertools;

use super::eliminator::TheoryEliminator;
use crate::answer::{Cause, Stop};
use crate::engine::eliminate::{Elimination, EliminationMethod, Obstacle, Relation};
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
        let culprit = |relation| origin(elimination.input_to_blame(relation)?);
        let describe = |relation| match culprit(relation) {
            Some(statement) => format!("`{}` could not be eliminated from {statement}", relation.symbol.name),
            None => format!("`{}` could not be eliminated", relation.symbol.name),
        };
        let mut message =
            elimination.remaining.iter().take(MAX_NAMED_PREDICATES).map(describe).join(", and ");
        if let more @ 1.. = elimination.remaining.len().saturating_sub(MAX_NAMED_PREDICATES) {
            message += &format!(", nor could {more} more");
        }
        let stop = if self.budget.check_time().is_err() {
            Stop::timeout(format!("{message}; time ran out"))
        } else {
            let cause = match elimination.obstacle(first) {
                Obstacle::Size | Obstacle::Steps => Cause::TooLarge,
                Obstacle::Recursion | Obstacle::NoMethod => Cause::Incomplete,
            };
            Stop::new(cause, format!("{message}; {}", self.explain_obstacles(elimination)))
        };
        match culprit(first) {
            Some(statement) => stop.about(statement),
            None => stop,
        }
    }

    /// Says what has stopped the elimination. If that differs between the predicates, names the first of each
    /// kind.
    fn explain_obstacles(&self, elimination: &Elimination) -> String {
        let explanations = elimination
            .remaining
            .iter()
            .map(|relation| (relation, self.explain(elimination.obstacle(relation))));
        match &explanations.unique_by(|(_, explanation)| *explanation).collect_vec()[..] {
            [(_, explanation)] => explanation.to_string(),
            several => several
                .iter()
                .map(|(relation, explanation)| format!("for `{}`, {explanation}", relation.symbol.name))
                .join("; "),
        }
    }

    fn explain(&self, obstacle: Obstacle) -> &'static str {
        match obstacle {
            Obstacle::Size => "a formula outgrew the limit of size, and more time would not help",
            Obstacle::Steps => "a method reached its limit of steps, and more time would not help",
            _ if self.options.method == EliminationMethod::Behmann => {
                "Behmann's method is for monadic formulas without functions"
            }
            Obstacle::Recursion if !self.options.allows_fixpoints => {
                "no first-order equivalent was found for the recursion, and `--fixpoint` may help"
            }
            _ => "no method has found an equivalent, and there may be none; more time would not help",
        }
    }
}
