//! Classical formulas back to rules, and to TPTP.
//!
//! Nothing here is trusted: whoever uses a decoded rule proves it equivalent to what it replaces.

mod datalog;
mod rule;
mod term;
mod tptp;

pub(crate) use datalog::Datalog;
pub(crate) use rule::{rules, type_test};
pub(crate) use term::term;
pub(crate) use tptp::{AsWritten, Naming, definition, tree};
