//! The search for witnesses: concrete interpretations that show a "no".
//!
//! A search guesses values for the placeholders and for one instance of a suspect rule, and grows a
//! model around the violation of that instance. It may miss a witness, and the caller may ask again
//! with a later round. What it returns has been confirmed by `semantics`.

mod circuit;
mod databases;
mod finite;
mod frontier;
mod gates;
mod guess;
mod lookalike;
mod samples;
mod search;
mod separate;
mod worlds;

pub(crate) use databases::Observer;
pub(crate) use gates::Gates;
pub(crate) use guess::{Hint, Placeholder, Range};
pub(crate) use lookalike::indistinguishable;
pub(crate) use samples::Sampler;
pub(crate) use separate::Separator;

pub(crate) use crate::semantics::{Lookalikes, Owner, Separation};
