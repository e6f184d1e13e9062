//! The interface through which a printer asks what to call the symbols of a formula.
//!
//! Not trusted: it declares a trait and has no code.

use super::{Function, Predicate};
use crate::base::Name;

/// Chooses the names that functions and predicates get when a formula is written in an output language.
pub(crate) trait Naming {
    /// Returns the name of `function` where it has `arity` arguments.
    fn function(&self, function: &Function, arity: usize) -> Name;
    /// Returns the name of `predicate`.
    fn predicate(&self, predicate: &Predicate) -> Name;
}
