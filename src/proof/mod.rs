//! Proofs: clausal tableaux, and the checker that stands between the search and every "yes".
//!
//! The checker shares nothing with the search but the types of `logic`. Only it can make a [`Proof`].

mod check;
mod deduction;
mod drawing;
mod lemma;
mod linear;
mod tableau;

pub(crate) use check::{Flaw, Proof, check};
pub(crate) use deduction::{Deduction, Inference, Lit};
pub(crate) use drawing::{Branch, Figure, dot, svg};
pub(crate) use tableau::{Cut, Instance, Lemma, Node, Outline, Reason, Tableau};

#[cfg(test)]
mod tests;
