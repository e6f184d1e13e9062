//! How the symbols of a formula are named when it is written in a language.

use super::{Function, Predicate};
use crate::base::Name;

/// The names of the symbols.
pub(crate) trait Naming {
    fn function(&self, function: &Function, arity: usize) -> Name;
    fn predicate(&self, predicate: &Predicate) -> Name;
}
