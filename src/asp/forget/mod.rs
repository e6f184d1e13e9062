//! Forgetting with strong persistence: in every context without the forgotten predicates, the answer sets
//! stay the same but for those.
//!
//! `unfold` puts a predicate's definition in its place, wherever that is sound. What it leaves, `ground`
//! decides, if it has no variables.

mod consequences;
mod ground;
mod persistence;
mod question;
mod unfold;

pub use self::question::Keep;
pub(crate) use self::question::forget_in_program;
