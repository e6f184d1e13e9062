//! The proofs that the left entails a lifted interpolant, and that it contradicts the right.
//!
//! A side has to hold its claim for every value of the other side's variables, so those become new
//! constants. For its own variables it names terms, in which only earlier constants may occur. What is
//! left is ground, follows from instances that the first proof has found, and goes through the checker.

use bumpalo::Bump;

use super::lift::Lifted;
use super::sides::{Owners, Side, Sides};
use crate::base::{Budget, Exhausted, Map, Set};
use crate::engine::prove::refute_ground;
use crate::logic::Tag;
use crate::logic::{ClauseSet, Formula, Function, Group, Quantifier, Symbol, Term};
use crate::proof;
use crate::proof::{Instance, Proof, Reason};

/// The group of the interpolant's clauses.
const CLAIM: Group = Group(usize::MAX);

/// The problem that an interpolant is about, and the proof that it came from.
pub(crate) struct Base<'b> {
    pub(crate) clauses: &'b ClauseSet,
    pub(crate) proof: &'b Proof<'b>,
    pub(crate) sides: Sides<'b>,
    pub(crate) owners: Owners<'b>,
}

impl Base<'_> {
    pub(crate) fn confirms(&self, interpolant: &Lifted, budget: &Budget) -> Result<bool, Exhausted> {
        Ok(self.is_held_by(Side::Left, interpolant, budget)?
            && self.is_held_by(Side::Right, interpolant, budget)?)
    }

    fn is_held_by(&self, side: Side, interpolant: &Lifted, budget: &Budget) -> Result<bool, Exhausted> {
        let mut constants: Map<Term, Term> = Map::default();
        let mut freeze = |term: &Term| {
            let new = Term::constant(Function::Free(Symbol::numbered("new", 1 + constants.len() as u32)));
            (self.owners.of(term) == Some(side.other()))
                .then(|| constants.entry(term.clone()).or_insert(new).clone())
        };
        let mut instances: Vec<Instance> =
            self.sides.instances(self.proof, side).map(|own| own.replace(&mut freeze)).collect();
        let Some(matrix) = instantiated(interpolant, side, &mut freeze) else { return Ok(false) };
        let mut clauses = self.clauses.clone();
        let first = clauses.clauses().len();
        clauses.add(&if side == Side::Left { !matrix } else { matrix }, CLAIM);
        for (place, (clause, _)) in clauses.clauses().iter().enumerate().skip(first) {
            instances.push(Instance {
                literals: clause.literals().to_vec(),
                reason: Reason::Input { clause: place, group: CLAIM, terms: Vec::new() },
            });
        }
        let Some(outline) = refute_ground(instances, budget)? else { return Ok(false) };
        let admits = |group| group == CLAIM || (self.sides.of_group)(group) == side;
        Ok(proof::check(outline.plant(&Bump::new()), &[&clauses], &admits).is_ok())
    }
}

/// The matrix with a term for each variable, unless one that must be arbitrary is no new constant.
fn instantiated(
    interpolant: &Lifted,
    side: Side,
    freeze: &mut impl FnMut(&Term) -> Option<Term>,
) -> Option<Formula> {
    let mut met: Set<Function> = Set::default();
    let mut values: Map<Term, Term> = Map::default();
    for (quantifier, variable, term) in &interpolant.prefix {
        let value = term.replace(freeze);
        let is_new = matches!(&value, Term::Apply(constant @ Function::Free(Symbol { tag: Tag::Serial(1..), .. }), _) if !met.contains(constant));
        if (*quantifier == Quantifier::Forall) == (side == Side::Left) && !is_new {
            return None;
        }
        value.for_each_function(&mut |function, _| _ = met.insert(function.clone()));
        values.insert(variable.into(), value);
    }
    Some(
        interpolant
            .matrix
            .replace(&mut |term| if let Term::Variable(_) = term { values.get(term).cloned() } else { None }),
    )
}
