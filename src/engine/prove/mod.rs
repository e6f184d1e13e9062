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
mod portfolio;
mod preprocess;
mod problem;
mod resolution;
#[cfg(test)]
mod tests;
mod theory;

pub(crate) use self::convert::{Form, converted};
pub(crate) use self::entailment::entails;
pub(crate) use self::first_order::{Engine, Finding};
pub(crate) use self::ground::refute_ground;
pub(crate) use self::hyper::{Attempt, Countermodel, Outcome, Prover, Reach};
pub(crate) use self::problem::Problem;

/// Frees something large without keeping the answer waiting.
fn discard<T: Send + 'static>(items: Vec<T>) {
    if items.len() > 20_000 {
        // Without a thread, it is freed here after all.
        drop(std::thread::Builder::new().spawn(move || drop(items)));
    }
}
