//! Words what `forget` has done to a program, or why it has given up.
//!
//! Not trusted: it only words explanations, and reasons for having no verdict.

use itertools::Itertools;

use super::persistence::Omega;
use super::unfold::Obstacle;
use crate::answer::{Cause, Stop};
use crate::asp::program::{Item, Place};
use crate::asp::syntax::{Predicate, Rule};
use crate::base::Exhausted;
use crate::logic::EvaluationError;

/// Why a predicate was not unfolded. Each message says that, and then why the decision has failed too.
pub(super) struct UnfoldingFailure<'f> {
    pub(super) predicate: &'f Predicate,
    pub(super) obstacle: &'f Obstacle,
    pub(super) place: Place<'f>,
}

impl UnfoldingFailure<'_> {
    /// Says that a directive keeps the rules from being decided.
    pub(super) fn and_directive(&self) -> Stop {
        self.explain(Cause::Unsupported, ", and a directive reads what is forgotten")
    }

    /// Says that not even the closest program was found.
    pub(super) fn and_no_result(&self, cause: EvaluationError) -> Stop {
        self.stop(cause, "")
    }

    /// Says that the criterion Ω was not decided for the whole program.
    pub(super) fn and_undecided(&self, cause: EvaluationError) -> Stop {
        let undecided = ", and its rules alone meet the criterion Ω; whether the others rescue them is \
                         not decided, and `--closest` gives a result anyway";
        self.stop(cause, undecided)
    }

    fn stop(&self, cause: EvaluationError, if_variables: &str) -> Stop {
        match cause {
            EvaluationError::Exhausted(Exhausted::Time) => Exhausted::Time.into(),
            EvaluationError::Opaque => Stop::bug("the check of a result without variables failed"),
            EvaluationError::Unbounded => self.explain(self.obstacle.cause(), if_variables),
            _ => self.explain(
                Cause::TooLarge,
                ", and deciding it would take too many rules or too large a search",
            ),
        }
    }

    fn explain(&self, cause: Cause, more: &str) -> Stop {
        Stop::new(cause, format!("`{}` {}{more}", self.predicate, self.obstacle)).at(self.place)
    }
}

/// Returns the remark on a closest program, for which the criterion Ω holds or is undecided.
pub(super) fn describe_closest(omega: &Result<Omega, Stop>) -> &'static str {
    match omega {
        Ok(_) => "No program keeps the answer sets. This one has them all, and in some contexts more.",
        Err(_) => "This program has all the answer sets, and in some contexts perhaps more.",
    }
}

/// Says what has become of a written rule.
pub(super) fn describe_change(old: &Item, new: &[Rule]) -> String {
    let outcome = if new.is_empty() { "has gone" } else { "became" };
    let listing = new.iter().map(|rule| format!("\n    {rule}")).join("");
    format!("{old}\n  {outcome}{listing}")
}
