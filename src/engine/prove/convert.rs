//! One proof in another form.

use bumpalo::Bump;

use super::hyper;
use crate::base::{Budget, Exhausted};
use crate::proof::{Deduction, Proof, Tableau};

/// A form into which a tableau can be converted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Form {
    /// Atomic cuts, with the input at the leaves: a resolution deduction upside down.
    Cuts,
    /// No cuts, no literal twice on a branch, and no branch that goes on once it is closed.
    Regular,
    /// The same, and the negative literals are just the leaves.
    Hyper,
}

/// A tableau of that form with some of the proof's clauses.
///
/// The chapter gets the last two by rearranging the tree, and copies subtrees at each step. Building anew
/// from its clauses has the same outcome, and lets equal subproofs be shared.
pub(crate) fn converted<'a>(
    proof: &Proof,
    form: Form,
    arena: &'a Bump,
    budget: &Budget,
) -> Result<Tableau<'a>, Exhausted> {
    if form == Form::Cuts {
        let (deduction, last) = Deduction::of(proof);
        return Ok(deduction.cut_normal_form(last).plant(arena));
    }
    hyper::rebuilt(
        proof.instances().iter().filter(|instance| !instance.is_cut()),
        |literal| form == Form::Hyper && !literal.positive,
        arena,
        budget,
    )
}
