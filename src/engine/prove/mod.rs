//! The search for proofs and for finite models.
//!
//! Nothing here is trusted: a search may miss a proof, and what it finds goes through `proof::check`.

mod bank;
mod clausal;
mod connection;
mod convert;
mod entailment;
mod first_order;
mod ground;
mod hyper;
mod models;
mod preprocess;
mod problem;
mod resolution;
#[cfg(test)]
mod tests;
mod theory;

pub use self::convert::Form;
pub(crate) use self::convert::converted;
pub(crate) use self::entailment::entails;
pub use self::first_order::Engine;
pub(crate) use self::first_order::Finding;
pub(crate) use self::ground::refute_ground;
pub(crate) use self::hyper::{Attempt, Countermodel, Outcome, Prover, Reach};
pub(crate) use self::problem::Problem;
