//! Craig-Lyndon interpolants from proofs. It knows nothing of programs.
//!
//! Given a refutation of `left ∧ right`, an interpolant follows from the left, contradicts the right,
//! and has only the symbols that both have, each predicate with the polarity that it has on the left.
//! Equality, order, constructors and arithmetic count as shared.
//!
//! There are two stages. A [`System`] reads a ground interpolant off the proof, and lifting puts
//! quantified variables for the terms that one side alone can write.

mod deduction;
mod equality;
mod lift;
mod picture;
mod prune;
mod shape;
mod sides;
mod split;
mod tableau;
#[cfg(test)]
mod tests;
mod verify;

pub(crate) use self::deduction::Labelling;
pub use self::equality::Equality;
pub(crate) use self::equality::with_equality;
pub(crate) use self::lift::Lifted;
pub(crate) use self::picture::picture;
pub use self::shape::Shape;
pub use self::sides::Side;
pub(crate) use self::sides::{Owners, Sides};
pub(crate) use self::split::Split;
pub(crate) use self::verify::Base;

use crate::base::{Budget, Exhausted};
use crate::logic::{Formula, Function, Group, Quantifier};
use crate::proof::Proof;

/// A way to a ground interpolant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum System {
    Tableau,
    Deduction(Labelling),
    /// Consequences of this side.
    Consequences(Side),
}

impl System {
    pub(crate) fn keeps_polarities(self) -> bool {
        !matches!(self, System::Deduction(labelling) if labelling != Labelling::Provenance)
    }

    pub(crate) fn ground_interpolant(
        self,
        base: &Base,
        split: &Split,
        budget: &Budget,
    ) -> Result<Formula, Exhausted> {
        match self {
            System::Tableau => tableau::interpolant(base.proof, &base.sides, budget),
            System::Deduction(labelling) => {
                deduction::interpolant(base.proof, &base.sides, labelling, budget)
            }
            System::Consequences(side) => split.consequences(side, budget),
        }
    }
}

/// The tableau's own interpolant, with all functions but Skolem's counted as shared.
///
/// `∀` goes first where it can, so that each `∃` can be moved in on its literals.
pub(crate) fn interpolant(
    proof: &Proof,
    side_of: &dyn Fn(Group) -> Side,
    budget: &Budget,
) -> Result<Formula, Exhausted> {
    let ground = tableau::interpolant(proof, &Sides::by_groups(side_of), budget)?;
    let is_shared = |function: &Function, _| !matches!(function, Function::Skolem(_) | Function::Witness(_));
    Ok(Lifted::new(&ground, &Owners::new(proof, side_of, &is_shared, Side::Right), Quantifier::Forall)
        .sentence())
}
