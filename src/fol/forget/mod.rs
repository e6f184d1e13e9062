//! `forget` in a theory, and the other questions that come down to eliminating predicates.
//!
//! Each question states a formula `∃p F`, and the engine finds a first-order equivalent. Forgetting `q` in
//! `p => q` and `q => r` gives `p => r`.

mod artifacts;
mod eliminator;
mod failure;
mod second_order;
mod theory;

pub(crate) use self::eliminator::{EliminationOptions, TheoryEliminator};
pub(crate) use self::second_order::{abduce, circumscribe, eliminate};
pub use self::theory::Polarity;
pub(crate) use self::theory::forget;
