//! Forgetting with strong persistence: in every context without the forgotten predicates, the answer sets
//! stay the same but for those.
//!
//! `unfold` puts a predicate's definition in its place, wherever that is sound. What it leaves, `ground`
//! decides, if it has no variables.

mod ground;
mod persistence;
mod unfold;

pub(crate) use ground::{Decision, decide};
pub(crate) use persistence::Omega;
pub(crate) use unfold::{Entry, MOST_RULES, Obstacle, unfold};
