//! The search for proofs and for finite models.
//!
//! Nothing here is trusted: a search may miss a proof, and what it finds goes through `proof::check`.

mod bank;
mod clausal;
mod connection;
mod convert;
mod first_order;
mod ground;
mod hyper;
mod models;
mod portfolio;
mod preprocess;
mod problem;
mod resolution;
mod sat;
mod theory;

pub(crate) use convert::{Form, converted};
pub(crate) use first_order::{Engine, Finding};
pub(crate) use ground::refute_ground;
pub(crate) use hyper::{Attempt, Countermodel, Outcome, Prover, Reach};
pub(crate) use problem::Problem;
pub(crate) use sat::{Sat, is_satisfiable, new_solver};

/// Frees something large without keeping the answer waiting.
fn discard<T: Send + 'static>(items: Vec<T>) {
    if items.len() > 20_000 {
        // Without a thread, it is freed here after all.
        drop(std::thread::Builder::new().spawn(move || drop(items)));
    }
}

#[cfg(test)]
mod tests;
