//! Why an evaluation has no result.

use crate::base::Exhausted;

/// Why there is no telling whether a rule holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unjudged {
    Exhausted(Exhausted),
    /// It depends on a theory atom or a script.
    Opaque,
    /// An integer leaves clingo's 32 bits, or a term grows beyond reason.
    Overflow,
    /// Nothing confines some variable to finitely many values.
    Unbounded,
}

impl From<Exhausted> for Unjudged {
    fn from(exhausted: Exhausted) -> Unjudged {
        Unjudged::Exhausted(exhausted)
    }
}
