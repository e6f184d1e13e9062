//! Assigns the clauses and the functions of a proof to the two sides of an interpolation problem.
//!
//! An input clause is on the side of its sentence. A lemma is valid, so it may go to either side, but the
//! choice decides which symbols and polarities get into the interpolant.

use itertools::Itertools;

use crate::base::{Map, Set};
use crate::logic::{Atom, Formula, Function, Group, Literal, Term};
use crate::proof::{Instance, Justification, Lemma, Proof};

/// One of the two texts of a question.
///
/// ```
/// use betwixt::{Side, Verdict, Witness};
///
/// # let mut workspace = betwixt::Workspace::new();
/// workspace.set("a.lp", "p.");
/// workspace.set("b.lp", ":- not q.");
/// let verdict = workspace.equiv("a.lp", "b.lp", &Default::default())?.verdict;
/// assert!(matches!(verdict, Verdict::No(Witness::Context { only_in: Side::Left | Side::Right, .. })));
/// # Ok::<(), betwixt::BadInput>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[derive(serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Side {
    /// The first.
    Left,
    /// The second.
    Right,
}

impl Side {
    pub(crate) const BOTH: [Side; 2] = [Side::Left, Side::Right];

    pub(crate) fn other(self) -> Side {
        if self == Side::Left { Side::Right } else { Side::Left }
    }

    /// Combines the partial interpolants of a case split that this side makes: by "or" on the left, and by
    /// "and" on the right. Duplicates are dropped.
    pub(super) fn combine(self, parts: impl IntoIterator<Item = Formula>) -> Formula {
        match self {
            Side::Left => Formula::or(Formula::or(parts).disjuncts().into_iter().unique()),
            Side::Right => Formula::and(Formula::and(parts).conjuncts().into_iter().unique()),
        }
    }
}

/// Tells for each function which side *owns* it, which means that the other side cannot write it.
pub(crate) struct FunctionOwners<'o> {
    /// For each function and arity, whether the proof's left and right input clauses have it.
    occurs_on: Map<(Function, usize), [bool; 2]>,
    /// Whether a function with this arity counts as shared, even if the proof has it on one side only.
    is_shared: &'o dyn Fn(&Function, usize) -> bool,
    /// The owner of a function that no input clause has, such as the constant for arbitrary values.
    fallback: Side,
}

impl<'o> FunctionOwners<'o> {
    /// Notes which functions occur in the input clauses that `proof` uses on each side. Lifting needs this,
    /// since a term whose function only one side has must become a quantified variable. `is_shared` exempts
    /// functions from that, and `fallback` owns those that no such clause has.
    pub(crate) fn new(
        proof: &Proof,
        side_of: &dyn Fn(Group) -> Side,
        is_shared: &'o dyn Fn(&Function, usize) -> bool,
        fallback: Side,
    ) -> Self {
        let mut occurs_on: Map<_, [bool; 2]> = Map::default();
        for (clause, group) in proof.inputs() {
            for term in clause.literals().iter().flat_map(|literal| &literal.atom.arguments) {
                term.for_each_function(&mut |function, arity| {
                    occurs_on.entry((function.clone(), arity)).or_default()[side_of(*group) as usize] = true
                });
            }
        }
        FunctionOwners { occurs_on, is_shared, fallback }
    }

    /// Returns the side that owns the outermost function of `term`. A shared function has no owner.
    pub(super) fn owner(&self, term: &Term) -> Option<Side> {
        let function = term.function()?;
        let arity = term.arguments().len();
        match self.occurs_on.get(&(function.clone(), arity)) {
            _ if (self.is_shared)(function, arity) => None,
            Some([true, true]) => None,
            Some([true, false]) => Some(Side::Left),
            Some(_) => Some(Side::Right),
            None => Some(self.fallback),
        }
    }
}

/// Tells which side each clause of a proof is on.
pub(crate) struct ClauseSides<'s> {
    pub(super) side_of_group: &'s dyn Fn(Group) -> Side,
    /// The lemmas that have a fixed side. Any other lemma gets a side anew wherever a tableau uses it.
    side_of_lemma: Map<Vec<Literal>, Side>,
}

impl<'s> ClauseSides<'s> {
    /// Assigns the input clauses by their groups, and leaves the lemmas open.
    pub(crate) fn from_groups(side_of_group: &'s dyn Fn(Group) -> Side) -> Self {
        ClauseSides { side_of_group, side_of_lemma: Map::default() }
    }

    /// Also gives each lemma of `proof` one side, such that no private symbol and no new polarity can get
    /// into the interpolant.
    ///
    /// Where that leaves a choice, a lemma goes to the side that already has more of its atoms, and in a tie
    /// to `preferred`.
    pub(crate) fn with_fixed_lemmas(
        proof: &Proof,
        side_of_group: &'s dyn Fn(Group) -> Side,
        owners: &FunctionOwners,
        preferred: Side,
    ) -> Self {
        let mut sides = ClauseSides::from_groups(side_of_group);
        // Note the atoms and signs of each side's input clauses. The lemmas are *open*: they have no side
        // yet.
        let mut atoms: [Set<&Atom>; 2] = Default::default();
        let mut polarities = Set::default();
        let mut open_lemmas = vec![];
        for instance in proof.instances() {
            let Some(side) = sides.side(instance) else {
                open_lemmas.push(instance);
                continue;
            };
            for Literal { positive, atom } in &instance.literals {
                atoms[side as usize].insert(atom);
                polarities.insert((side, &atom.predicate, atom.arguments.len(), *positive));
            }
        }
        let count_polarities = |side, atom: &Atom| {
            let has =
                |sign: &bool| polarities.contains(&(side, &atom.predicate, atom.arguments.len(), *sign));
            [true, false].into_iter().filter(has).count()
        };
        // The lemmas that clearly belong to a side are settled first, and their atoms then draw their
        // neighbours after them. The last round needs no lead, and so settles all that are left.
        for required_lead in [2, 1, 1, 0] {
            open_lemmas.retain(|lemma| {
                let lemma_atoms = lemma.literals.iter().map(|literal| &literal.atom);
                let votes =
                    |side| lemma_atoms.clone().filter(|atom| atoms[side as usize].contains(atom)).count();
                let leads = |side: &Side| votes(*side) >= votes(side.other()) + required_lead;
                let choice = required_side(lemma, owners, count_polarities)
                    .or_else(|| [preferred, preferred.other()].into_iter().find(leads));
                if let Some(side) = choice {
                    // A lemma that occurs twice keeps the side that it got first.
                    let side = *sides.side_of_lemma.entry(lemma.literals.clone()).or_insert(side);
                    atoms[side as usize].extend(lemma_atoms);
                }
                choice.is_none()
            });
        }
        sides
    }

    /// Returns the side of `instance`, unless it is a lemma without a fixed side.
    pub(super) fn side(&self, instance: &Instance) -> Option<Side> {
        match instance.reason {
            Justification::Input { group, .. } => Some((self.side_of_group)(group)),
            Justification::Lemma(_) => self.side_of_lemma.get(&instance.literals).copied(),
        }
    }

    /// Returns the instances of `proof` that are on `side`, except for cuts, which are tautologies.
    pub(super) fn instances<'p>(&self, proof: &'p Proof, side: Side) -> impl Iterator<Item = &'p Instance> {
        proof
            .instances()
            .iter()
            .filter(move |instance| !instance.is_cut() && self.side(instance) == Some(side))
    }
}

/// Returns the side that `lemma` must go to, if there is no choice.
///
/// `a = b → f(a) = f(b)` goes to the owner of `f`. `a = b ∧ p(a) → p(b)` has `p` with both polarities, so it
/// goes to the side whose input has more of them already, which `count_polarities` tells.
fn required_side(
    lemma: &Instance,
    owners: &FunctionOwners,
    count_polarities: impl Fn(Side, &Atom) -> usize,
) -> Option<Side> {
    // The last literal of a lemma is its conclusion. The *owner* of a function is the only side that has it.
    let conclusion = &lemma.literals.last()?.atom;
    if let Some([term, _]) = conclusion.as_equation() {
        return owners
            .owner(term)
            .filter(|_| matches!(lemma.reason, Justification::Lemma(Lemma::Congruence)));
    }
    let count = |side| count_polarities(side, conclusion);
    Side::BOTH.into_iter().find(|side| count(*side) > count(side.other()))
}
