//! Converts a proof to a tableau of a given form.
//!
//! The forms are those of Wernhard, *Interpolation with Automated First-Order Reasoning*, in the sections
//! "The Regularity Restriction", "The Hyper Property" and "Deduction Trees and Clausal Tableaux". There a
//! regular or hyper tableau is made by rearranging the tree, which copies subtrees at each step. Building it
//! anew from the proof's clauses has the same outcome, and lets equal subproofs be shared.

use bumpalo::Bump;

use super::hyper;
use crate::base::{Budget, Exhausted};
use crate::proof::{Deduction, Proof, Tableau};

/// A form into which a tableau can be converted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum TableauForm {
    /// Atomic cuts, with the input at the leaves: a resolution deduction upside down.
    Cuts,
    /// No cuts, no literal twice on a branch, and no branch that goes on once it is closed.
    Regular,
    /// A regular tableau whose leaves are exactly its negative literals.
    Hyper,
}

/// Returns a closed tableau of this form, made of some of the proof's clauses. It has not been checked.
pub(crate) fn convert_proof<'a>(
    proof: &Proof,
    form: TableauForm,
    arena: &'a Bump,
    budget: &Budget,
) -> Result<Tableau<'a>, Exhausted> {
    if form == TableauForm::Cuts {
        let (deduction, last) = Deduction::from_proof(proof);
        return Ok(deduction.cut_normal_form(last).into_tableau(arena));
    }
    hyper::rebuild(proof, form, arena, budget)
}
