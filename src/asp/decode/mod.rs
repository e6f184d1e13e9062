//! Classical formulas back to rules, and to TPTP.
//!
//! Nothing here is trusted: whoever uses a decoded rule proves it equivalent to what it replaces.

mod datalog;
mod rule;
mod term;

pub(crate) use self::datalog::Datalog;
pub(crate) use self::rule::{rules, type_test};
pub(crate) use self::term::term;
