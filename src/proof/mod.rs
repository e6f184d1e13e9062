//! Proofs as clausal tableaux, and the checker that stands between every search and every "yes".
//!
//! The checker shares nothing with the searches but the types of `logic`. Only it can make a [`Proof`].

mod check;
mod deduction;
mod drawing;
mod error;
mod lemma;
mod linear;
mod tableau;
#[cfg(test)]
mod tests;

pub(crate) use self::check::{Proof, check};
pub(crate) use self::deduction::{Deduction, Inference, SignedAtom};
pub(crate) use self::drawing::{Figure, FigureNode, render_dot, render_svg};
pub(crate) use self::error::ProofError;
pub(crate) use self::tableau::{CuttingPlane, Instance, Justification, Lemma, Node, OwnedTableau, Tableau};
