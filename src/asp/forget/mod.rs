//! `forget` in a program, with strong persistence: in every context without the forgotten predicates, the
//! answer sets stay the same but for those.
//!
//! `unfold` puts a predicate's definition in its place, wherever that is sound. What it leaves, `ground`
//! decides, if it has no variables. `consequences` keeps the consequences in here-and-there instead of the
//! answer sets.

mod consequences;
mod ground;
mod messages;
mod persistence;
mod question;
mod unfold;

pub use self::question::Keep;
pub(crate) use self::question::forget_in_program;

use crate::asp::syntax::{Predicate, Rule, Walk, has_predicate};
use crate::base::Set;

/// A rule without pools, and the written rule that it comes from.
#[derive(Clone, PartialEq)]
struct TracedRule {
    rule: Rule,
    /// An index among the written rules that have a forgotten predicate.
    source: usize,
}

/// Whether the node has one of the `wanted` predicates.
fn mentions_any(node: &impl Walk, wanted: &Set<Predicate>) -> bool {
    has_predicate(node, |predicate| wanted.contains(predicate))
}
