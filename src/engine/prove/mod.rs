//! The search for first-order proofs and for finite models.
//!
//! Every prover refutes a set of clauses and ends in a ground tableau, so one checker serves them all. A
//! search may miss a proof, but it cannot make a wrong one count: what it finds goes through `proof::check`.
//!
//! | To refute | Use | Which runs |
//! |---|---|---|
//! | sentences on clingo's terms, with many goals against the same axioms | `HyperProver` | `hyper` |
//! | clauses on any universe, as from TPTP | `Problem` | `preprocess`, then the `portfolio` |
//! | ground clauses | `refute_ground` | the SAT solver |
//!
//! The portfolio races `resolution`, `connection`, `hyper` and the search for finite `models`. `clausal` has
//! their terms and unification, `convert` changes the form of a proof, and `entailment` answers a small
//! question with a plain yes or no.

mod clausal;
mod connection;
mod convert;
mod entailment;
mod ground;
mod hyper;
mod models;
mod portfolio;
mod preprocess;
mod problem;
mod resolution;
#[cfg(test)]
mod tests;

pub use self::convert::TableauForm;
pub(crate) use self::convert::convert_proof;
pub(crate) use self::entailment::entails;
pub(crate) use self::ground::refute_ground;
pub(crate) use self::hyper::{Countermodel, HyperProver, ProofAttempt, ProofOutcome, SearchScope};
pub(crate) use self::portfolio::ProofOrModel;
pub use self::portfolio::ProverKind;
pub(crate) use self::problem::Problem;

/// What a prover returns: an unchecked closed tableau, or `None` if it has nothing more to try.
type Refutation = Result<Option<crate::proof::OwnedTableau>, crate::base::Exhausted>;
