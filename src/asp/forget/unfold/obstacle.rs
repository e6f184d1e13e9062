//! The reasons why a predicate cannot be unfolded, and their wording.

use std::fmt;

use itertools::Itertools;

use super::MAX_UNFOLDED_RULES;
use super::occurrences::MAX_UNFOLDED_RULE_SIZE;
use crate::answer::Cause;
use crate::asp::syntax::{Predicate, Rule};

/// Why a predicate is still there. It prints as the rest of a sentence that starts with the predicate's name.
pub(crate) enum Obstacle {
    ChoiceOrDisjunction,
    /// These forgotten predicates depend on each other.
    Cycle(Vec<Predicate>),
    TooManyRules,
    RuleTooLong,
    Inexpressible,
    Unsafe(Rule),
    /// The predicate stands in a position where a context could loop through it. The texts name that
    /// position, and give advice.
    Loop(&'static str, &'static str),
}

impl Obstacle {
    pub(crate) fn cause(&self) -> Cause {
        if matches!(self, Self::TooManyRules | Self::RuleTooLong) {
            Cause::TooLarge
        } else {
            Cause::Unsupported
        }
    }
}

impl fmt::Display for Obstacle {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::ChoiceOrDisjunction => f.write_str("is derived by a choice or a disjunction"),
            Self::Cycle(cycle) => {
                let names = cycle.iter().format("`, `");
                write!(f, "is on a cycle among the forgotten predicates (`{names}`), whose result is used")
            }
            Self::TooManyRules => {
                write!(f, "unfolds to more than {MAX_UNFOLDED_RULES} further rules or elements")
            }
            Self::RuleTooLong => write!(f, "unfolds to a rule of more than {MAX_UNFOLDED_RULE_SIZE} symbols"),
            Self::Inexpressible => {
                f.write_str("has a definition that clingo's language has no way to write in this place")
            }
            Self::Unsafe(rule) => write!(f, "unfolds to `{rule}`, which is not safe"),
            Self::Loop(position, advice) => write!(
                f,
                "stands in {position}, where unfolding is unsound since a context can loop through it{advice}"
            ),
        }
    }
}
