//! Proves that the left side entails a lifted interpolant, and that the right side contradicts it.
//!
//! No first-order search is needed. To show that the left entails `∀X ∃Y p(X,Y)`, where `X` and `Y` were
//! lifted from `g` and `f(g)`, the right's term `g` becomes a fresh constant `c` in the left's instances.
//! That proves the claim for any `X`. `Y` gets the value `f(c)`, in which only the constants of earlier
//! variables may occur. The goal `p(c,f(c))` is ground, follows from those instances, and its proof goes
//! through the checker. The right side is treated dually.
//!
//! Trusted: the checker sees only the ground proof, so the condition on fresh constants is tested here alone.

use bumpalo::Bump;

use super::{ClauseSides, FunctionOwners, LiftedInterpolant, Side};
use crate::base::{Budget, Exhausted, Map, Set};
use crate::engine::prove::refute_ground;
use crate::logic::{ClauseSet, Formula, Function, Group, Quantifier, Symbol, Term};
use crate::proof::{Instance, Justification, Proof, check};

/// The group of the clauses that come from the interpolant.
const INTERPOLANT_GROUP: Group = Group(usize::MAX);

/// An interpolation problem, with the refutation that its interpolants are read from.
pub(crate) struct InterpolationProblem<'b> {
    pub(crate) clauses: &'b ClauseSet,
    pub(crate) proof: &'b Proof<'b>,
    pub(crate) sides: ClauseSides<'b>,
    pub(crate) owners: FunctionOwners<'b>,
}

impl InterpolationProblem<'_> {
    /// Whether checked proofs show that the left entails `interpolant`, and that the right contradicts it.
    pub(crate) fn verify(&self, interpolant: &LiftedInterpolant, budget: &Budget) -> Result<bool, Exhausted> {
        Ok(self.verify_side(Side::Left, interpolant, budget)?
            && self.verify_side(Side::Right, interpolant, budget)?)
    }

    /// Whether a checked proof refutes the left with the negated interpolant, or the right with the
    /// interpolant, as `side` says.
    ///
    /// It reuses that side's ground clauses from the original proof, so a SAT solver is enough. The
    /// interpolant's variables get the terms that they were lifted from. A term that only the other side can
    /// write becomes a fresh constant, so that the proof holds for any value of it.
    fn verify_side(
        &self,
        side: Side,
        interpolant: &LiftedInterpolant,
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        // Each term that the other side owns is replaced by a fresh constant of its own.
        let mut foreign_terms = Set::default();
        let mut to_constant = |term: &Term| {
            let is_foreign = self.owners.owner(term) == Some(side.other());
            is_foreign.then(|| fresh_constant(foreign_terms.insert_full(term.clone()).0))
        };
        let mut instances: Vec<_> = self
            .sides
            .instances(self.proof, side)
            .map(|instance| instance.replace(&mut to_constant))
            .collect();
        // Add the clauses of the interpolant without its quantifiers, negated for the left. They are ground.
        let Some(matrix) = instantiate(interpolant, side, &mut to_constant) else { return Ok(false) };

        let mut clauses = self.clauses.clone();
        clauses.add(&matrix.with_sign(side == Side::Right), INTERPOLANT_GROUP);
        for (index, (clause, _)) in clauses.clauses().iter().enumerate().skip(self.clauses.clauses().len()) {
            let reason = Justification::Input { clause: index, group: INTERPOLANT_GROUP, terms: vec![] };
            instances.push(Instance { literals: clause.literals().to_vec(), reason });
        }
        // Refute it all by SAT. The checker admits only this side's clauses and the interpolant's.
        let Some(tableau) = refute_ground(instances, budget)? else { return Ok(false) };
        let is_allowed = |group| group == INTERPOLANT_GROUP || (self.sides.side_of_group)(group) == side;
        Ok(check(tableau.into_tableau(&Bump::new()), &[&clauses], &is_allowed).is_ok())
    }
}

/// Returns a constant that the input does not have, since the input's functions have the serial number 0.
fn fresh_constant(index: usize) -> Term {
    Term::constant(Function::Free(Symbol::numbered("new", 1 + index as u32)))
}

/// Whether `function` is one that [`fresh_constant`] makes.
fn is_fresh(function: &Function) -> bool {
    matches!(function, Function::Free(symbol) if symbol.serial() > 0)
}

/// Returns the matrix of `interpolant`, where each variable has the term that it was lifted from, with the
/// replacement `to_constant` applied.
///
/// The left must prove the matrix for all values of a universal variable, and the right must refute it for
/// all values of an existential one. Returns `None` unless each such variable of `side` gets a fresh
/// constant that occurs in the value of no earlier variable.
fn instantiate(
    interpolant: &LiftedInterpolant,
    side: Side,
    to_constant: &mut impl FnMut(&Term) -> Option<Term>,
) -> Option<Formula> {
    let mut earlier_functions = Set::default();
    let mut values = Map::default();
    for (quantifier, variable, term) in &interpolant.prefix {
        let value = term.replace(to_constant);
        let must_be_arbitrary = (*quantifier == Quantifier::Forall) == (side == Side::Left);
        let is_arbitrary = value
            .function()
            .is_some_and(|function| is_fresh(function) && !earlier_functions.contains(function));
        if must_be_arbitrary && !is_arbitrary {
            return None;
        }
        value.for_each_function(&mut |function, _| _ = earlier_functions.insert(function.clone()));
        values.insert(variable, value);
    }
    Some(interpolant.matrix.replace(&mut |term| values.get(term.as_variable()?).cloned()))
}
