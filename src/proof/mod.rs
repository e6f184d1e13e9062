//! Proofs: clausal tableaux, and the checker that stands between the search and every "yes".
//!
//! The checker shares nothing with the search but the types of `logic`. Only it can make a [`Proof`].

mod check;
mod deduction;
mod drawing;
mod lemma;
mod linear;
mod tableau;
#[cfg(test)]
mod tests;

pub(crate) use self::check::{Flaw, Proof, check};
pub(crate) use self::deduction::{Deduction, Inference, Lit};
pub(crate) use self::drawing::{Branch, Figure, dot, svg};
pub(crate) use self::tableau::{Cut, Instance, Lemma, Node, Outline, Reason, Tableau};
