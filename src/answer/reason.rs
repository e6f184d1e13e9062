//! Why a question ends without a yes or a no.
//!
//! A question's functions return a [`Stop`] as their error, and its entry point turns that into an unknown
//! [`Answer`] or into bad input: `Err(Stop::unsupported("the rule has a theory atom").at(place))`.

use std::fmt::Display;

use super::{Answer, Verdict};
use crate::base::{Diagnostic, Exhausted, Location};
use crate::proof::ProofError;

/// Why a verdict is unknown, and which part of the input is to blame.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reason {
    /// The kind of reason.
    pub cause: Cause,
    /// The statement or the construct that could not be handled, if there is one.
    pub location: Option<Location>,
}

/// The kinds of reason for an unknown verdict.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cause {
    /// Time ran out. More time may help.
    Timeout,
    /// The question was cancelled.
    Cancelled,
    /// The memory limit was reached, or the system gave no more memory.
    MemoryOut,
    /// The input has a construct that the method does not cover.
    Unsupported,
    /// The input, or something made from it, is beyond a fixed limit of size.
    TooLarge,
    /// The searches ended with neither a proof nor a witness.
    Incomplete,
    /// One of betwixt's own checks failed.
    Bug,
}

/// Ends a question early.
#[derive(Clone, Debug)]
pub(crate) enum Stop {
    BadInput(Diagnostic),
    /// The verdict is unknown, for this reason and with this message.
    Unknown(Reason, String),
}

impl Stop {
    pub(crate) fn new(cause: Cause, message: impl Display) -> Stop {
        Stop::Unknown(Reason { cause, location: None }, message.to_string())
    }

    pub(crate) fn timeout(message: impl Display) -> Stop {
        Stop::new(Cause::Timeout, message)
    }

    pub(crate) fn unsupported(message: impl Display) -> Stop {
        Stop::new(Cause::Unsupported, message)
    }

    pub(crate) fn too_large(message: impl Display) -> Stop {
        Stop::new(Cause::TooLarge, message)
    }

    pub(crate) fn incomplete(message: impl Display) -> Stop {
        Stop::new(Cause::Incomplete, message)
    }

    pub(crate) fn bug(message: impl Display) -> Stop {
        Stop::new(Cause::Bug, format_args!("{message}, which is a bug in betwixt"))
    }

    /// Blames a part of the input, and starts the message with its `file:line`.
    pub(crate) fn at(mut self, location: impl Into<Location>) -> Stop {
        let location = location.into();
        if let Stop::Unknown(_, message) = &mut self {
            *message = format!("{location}: {message}");
        }
        self.about(location)
    }

    /// Blames a part of the input that the message already names.
    pub(crate) fn about(mut self, location: impl Into<Location>) -> Stop {
        if let Stop::Unknown(reason, _) = &mut self {
            reason.location = Some(location.into());
        }
        self
    }

    pub(crate) fn into_answer(self) -> Result<Answer, Diagnostic> {
        match self {
            Stop::BadInput(diagnostic) => Err(diagnostic),
            Stop::Unknown(reason, message) => {
                Ok(Answer { reason: Some(reason), ..Verdict::Unknown(message).into() })
            }
        }
    }
}

impl From<Diagnostic> for Stop {
    fn from(diagnostic: Diagnostic) -> Stop {
        Stop::BadInput(diagnostic)
    }
}

impl From<Exhausted> for Stop {
    fn from(_: Exhausted) -> Stop {
        Stop::timeout("time ran out")
    }
}

impl From<ProofError> for Stop {
    fn from(flaw: ProofError) -> Stop {
        Stop::bug(format_args!("a proof was found, but {flaw}"))
    }
}
