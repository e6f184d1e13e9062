//! Which side each clause of a proof is on, and which side alone has a function.

use itertools::Itertools;

use crate::base::{Map, Set};
use crate::logic::{Atom, Formula, Function, Group, Literal, Predicate, Term};
use crate::proof::{Instance, Lemma, Proof, Reason};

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

    /// How the interpolants of cases that this side distinguishes are put together.
    pub(super) fn join(self, parts: impl IntoIterator<Item = Formula>) -> Formula {
        match self {
            Side::Left => Formula::or(Formula::or(parts).disjuncts().into_iter().unique()),
            Side::Right => Formula::and(Formula::and(parts).conjuncts().into_iter().unique()),
        }
    }
}

pub(crate) struct Sides<'s> {
    pub(super) of_group: &'s dyn Fn(Group) -> Side,
    /// A lemma that is not here gets a side wherever it is used.
    lemmas: Map<Vec<Literal>, Side>,
}

/// Which side alone has each function, by name and arity.
pub(crate) struct Owners<'o> {
    /// In the clauses that the proof uses.
    users: Map<(Function, usize), [bool; 2]>,
    is_shared: &'o dyn Fn(&Function, usize) -> bool,
    /// Who gets a function that neither side's clauses have.
    fallback: Side,
}

impl<'o> Owners<'o> {
    pub(crate) fn new(
        proof: &Proof,
        side_of: &dyn Fn(Group) -> Side,
        is_shared: &'o dyn Fn(&Function, usize) -> bool,
        fallback: Side,
    ) -> Self {
        let mut users: Map<_, [bool; 2]> = Map::default();
        for (clause, group) in proof.inputs() {
            for term in clause.literals().iter().flat_map(|literal| &literal.atom.arguments) {
                term.for_each_function(&mut |function, arity| {
                    users.entry((function.clone(), arity)).or_default()[side_of(*group) as usize] = true
                });
            }
        }
        Owners { users, is_shared, fallback }
    }

    /// The side that alone can write the term's outermost symbol.
    pub(super) fn of(&self, term: &Term) -> Option<Side> {
        let Term::Apply(function, arguments) = term else { return None };
        match self.users.get(&(function.clone(), arguments.len())) {
            _ if (self.is_shared)(function, arguments.len()) => None,
            Some([true, true]) => None,
            Some([true, false]) => Some(Side::Left),
            Some(_) => Some(Side::Right),
            None => Some(self.fallback),
        }
    }
}

impl<'s> Sides<'s> {
    pub(crate) fn by_groups(of_group: &'s dyn Fn(Group) -> Side) -> Self {
        Sides { of_group, lemmas: Map::default() }
    }

    /// Gives each lemma of the proof one side, such that no private symbol and no new polarity can cross.
    pub(crate) fn fixed(
        proof: &Proof,
        of_group: &'s dyn Fn(Group) -> Side,
        owners: &Owners,
        preferred: Side,
    ) -> Self {
        let mut sides = Sides::by_groups(of_group);
        let mut known = [Known::default(), Known::default()];
        for instance in proof.instances() {
            sides.of(instance).into_iter().for_each(|side| known[side as usize].learn(instance));
        }
        let mut open = proof.instances().iter().filter(|instance| sides.of(instance).is_none()).collect_vec();
        // The lemmas next to the input settle first, and then draw their neighbours after them.
        for least_lead in [2, 1, 1, 0] {
            open.retain(|lemma| {
                let votes = |side: Side| {
                    lemma.literals.iter().filter(|own| known[side as usize].atoms.contains(&own.atom)).count()
                };
                let by_votes = || {
                    [preferred, preferred.other()]
                        .into_iter()
                        .find(|side| votes(*side) >= votes(side.other()) + least_lead)
                };
                let Some(side) = forced(lemma, &known, owners).or_else(by_votes) else { return true };
                let side = *sides.lemmas.entry(lemma.literals.clone()).or_insert(side);
                known[side as usize].atoms.extend(lemma.literals.iter().map(|own| &own.atom));
                false
            });
        }
        sides
    }

    pub(super) fn of(&self, instance: &Instance) -> Option<Side> {
        match instance.reason {
            Reason::Input { group, .. } => Some((self.of_group)(group)),
            Reason::Lemma(_) => self.lemmas.get(&instance.literals).copied(),
        }
    }

    /// The instances of the proof that are on this side.
    pub(super) fn instances<'p>(&self, proof: &'p Proof, side: Side) -> impl Iterator<Item = &'p Instance> {
        proof.instances().iter().filter(move |instance| !instance.is_cut() && self.of(instance) == Some(side))
    }
}

/// What one side's clauses have.
#[derive(Default)]
struct Known<'k> {
    atoms: Set<&'k Atom>,
    polarities: Set<(&'k Predicate, usize, bool)>,
}

impl<'k> Known<'k> {
    fn learn(&mut self, instance: &'k Instance) {
        for Literal { positive, atom } in &instance.literals {
            self.atoms.insert(atom);
            self.polarities.insert((&atom.predicate, atom.arguments.len(), *positive));
        }
    }
}

/// A lemma about a function goes to its owner. One about a predicate has it in both polarities, so it goes
/// to the side that has more of them already.
fn forced(lemma: &Instance, known: &[Known; 2], owners: &Owners) -> Option<Side> {
    let atom = &lemma.literals.last()?.atom;
    if let Some([term, _]) = atom.sides() {
        return owners.of(term).filter(|_| matches!(lemma.reason, Reason::Lemma(Lemma::Congruence)));
    }
    let has = |side: Side, sign| {
        known[side as usize].polarities.contains(&(&atom.predicate, atom.arguments.len(), sign))
    };
    let count = |side| [true, false].into_iter().filter(|sign| has(side, *sign)).count();
    Side::BOTH.into_iter().find(|side| count(*side) > count(side.other()))
}
