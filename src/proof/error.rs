//! The reasons for which the checker rejects a tableau.
//!
//! Not trusted: it holds only the wording of errors.

use std::fmt;

/// Why a tableau is not a proof. Each is a bug in the search that built it, and makes the verdict unknown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ProofError {
    /// The tableau is empty, or a node has a wrong instance, number of branches or child.
    Malformed,
    NotAnInstance,
    /// A clause is labelled with the wrong group, or rests on a group that the proof may not use.
    ForbiddenPremise,
    InvalidLemma,
    OpenBranch,
}

impl fmt::Display for ProofError {
    /// Writes the end of a sentence that starts with "a proof was found, but".
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::Malformed => "its tableau is malformed",
            Self::NotAnInstance => "a clause is not an instance of the input",
            Self::ForbiddenPremise => "it uses a premise that it may not use",
            Self::InvalidLemma => "a lemma does not hold",
            Self::OpenBranch => "a branch is open",
        })
    }
}
