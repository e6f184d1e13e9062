//! Craig-Lyndon interpolants from proofs, for any input language.
//!
//! Given a refutation of `left ∧ right`, an interpolant follows from the left and contradicts the right. It
//! has only symbols that both sides have, and each predicate only with a polarity that it has on the left.
//! Equality, order, constructors and arithmetic count as shared.
//!
//! There are two stages. An [`ExtractionSystem`] reads a ground interpolant off the proof. *Lifting* then
//! replaces the terms that only one side can write by quantified variables:
//!
//! ```text
//! left: ∀X p(X,f(X))     right: ∀Y ¬p(g,Y)     ground: p(g,f(g))     lifted: ∀X ∃Y p(X,Y)
//! ```
//!
//! See "The Two-Stage Approach to Craig Interpolation in First-Order Logic" in Wernhard's *Interpolation with
//! Automated First-Order Reasoning*.

mod deduction;
mod equality;
mod lift;
mod picture;
mod propositional;
mod prune;
mod shape;
mod sides;
mod tableau;
#[cfg(test)]
mod tests;
mod verify;

pub(crate) use self::deduction::Labelling;
pub use self::equality::EqualityAxioms;
pub(crate) use self::equality::restore_equality;
pub(crate) use self::lift::LiftedInterpolant;
pub(crate) use self::picture::draw_tableau;
pub(crate) use self::propositional::PropositionalSides;
pub use self::shape::InterpolantShape;
pub use self::sides::Side;
pub(crate) use self::sides::{ClauseSides, FunctionOwners};
pub(crate) use self::verify::InterpolationProblem;

use self::tableau::TableauWalk;
use crate::base::{Budget, Exhausted};
use crate::logic::{Formula, Function, Group, Quantifier};
use crate::proof::Proof;

/// A method that computes a ground interpolant from a proof.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum ExtractionSystem {
    /// Induction on the tableau.
    Tableau,
    /// Induction on the resolution deduction that corresponds to the tableau.
    Deduction(Labelling),
    /// Prime implicates of this side's ground clauses. The shape of the proof does not matter.
    Consequences(Side),
}

impl ExtractionSystem {
    /// Whether the system's interpolants have each predicate only with the polarities that Lyndon allows.
    pub(crate) fn keeps_polarities(self) -> bool {
        !matches!(self, Self::Deduction(labelling) if labelling != Labelling::Provenance)
    }

    /// Computes a ground interpolant. `clauses` must come from the proof and the sides that are given.
    pub(crate) fn ground_interpolant(
        self,
        InterpolationProblem { proof, sides, .. }: &InterpolationProblem,
        clauses: &PropositionalSides,
        budget: &Budget,
    ) -> Result<Formula, Exhausted> {
        match self {
            Self::Tableau => TableauWalk::new(proof, sides).interpolant(proof.root(), budget),
            Self::Deduction(labelling) => labelling.interpolant(proof, sides, budget),
            Self::Consequences(side) => clauses.interpolant(side, budget),
        }
    }
}

/// Returns the lifted interpolant of the tableau, where all but Skolem functions count as shared. The result
/// is not checked.
///
/// `∀` goes before `∃` where both orders are possible, so that each `∃` can later be moved in to its
/// literals.
pub(crate) fn tableau_interpolant(
    proof: &Proof,
    side_of: &dyn Fn(Group) -> Side,
    budget: &Budget,
) -> Result<Formula, Exhausted> {
    let ground =
        TableauWalk::new(proof, &ClauseSides::from_groups(side_of)).interpolant(proof.root(), budget)?;
    let is_shared = |function: &Function, _| !matches!(function, Function::Skolem(_) | Function::Witness(_));
    // A function of no input clause, such as the constant for arbitrary values, goes to the right, and so
    // becomes a universal variable.
    let owners = FunctionOwners::new(proof, side_of, &is_shared, Side::Right);
    Ok(LiftedInterpolant::new(&ground, &owners, Quantifier::Forall).to_sentence())
}
