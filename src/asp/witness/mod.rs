//! Searches for witnesses: concrete interpretations that show a no.
//!
//! A search guesses values for the placeholders and for one instance of a *suspect* rule, and grows a model
//! around the violation of that instance. It may miss a witness, and the caller may then ask again with a
//! later round. What it returns has been confirmed by `semantics`.

mod exact_circuit;
mod formula_circuit;
mod guess;
mod ht_circuit;
mod indistinguishable;
mod model_search;
mod semi_naive;
mod separate;
mod termination;

pub(crate) use self::exact_circuit::ExactCircuit;
pub(crate) use self::formula_circuit::{FormulaEncoder, KnownAtoms};
pub(crate) use self::guess::{GuessOptions, Hint, Placeholder};
pub(crate) use self::indistinguishable::find_indistinguishable_models;
pub(crate) use self::separate::ContextSearch;
pub(crate) use super::encode::ValueRange;
