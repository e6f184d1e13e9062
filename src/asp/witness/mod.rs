//! The search for witnesses: concrete interpretations that show a "no".
//!
//! A search guesses values for the placeholders and for one instance of a suspect rule, and grows a
//! model around the violation of that instance. It may miss a witness, and the caller may ask again
//! with a later round. What it returns has been confirmed by `semantics`.

mod finite;
mod frontier;
mod gates;
mod guess;
mod lookalike;
mod search;
mod separate;
mod worlds;

pub(crate) use self::gates::Gates;
pub(crate) use self::guess::{Hint, Placeholder, Range};
pub(crate) use self::lookalike::indistinguishable;
pub(crate) use self::separate::Separator;
