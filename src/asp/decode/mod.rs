//! Turns classical formulas back into rules.
//!
//! Nothing here is trusted: whoever uses a decoded rule proves it equivalent to what it replaces.

mod datalog;
mod rule;
mod term;

pub(crate) use self::datalog::DatalogDecoder;
pub(crate) use self::rule::{decode_rules, integer_test};
pub(crate) use self::term::ground_term;
