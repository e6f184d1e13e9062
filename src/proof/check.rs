//! The checker: every clause of the tableau is justified, and every branch is closed.

use std::collections::BTreeSet;
use std::fmt;

use super::lemma;
use super::tableau::{Instance, Node, Reason, Tableau};
use crate::base::{Map, Set};
use crate::logic::{Atom, Clause, ClauseSet, Group};

/// A tableau that the checker has accepted.
#[derive(Debug)]
pub(crate) struct Proof<'a> {
    tableau: Tableau<'a>,
    root: &'a Node<'a>,
    /// The clauses of the problem that it has instances of, by their places.
    inputs: Map<usize, (Clause, Group)>,
    groups: BTreeSet<Group>,
}

impl<'a> Proof<'a> {
    pub(crate) fn root(&self) -> &'a Node<'a> {
        self.root
    }

    /// All nodes, each after those below it.
    pub(crate) fn nodes(&self) -> &[&'a Node<'a>] {
        self.tableau.nodes()
    }

    pub(crate) fn instances(&self) -> &[Instance] {
        &self.tableau.instances
    }

    pub(crate) fn inputs(&self) -> impl Iterator<Item = &(Clause, Group)> {
        self.inputs.values()
    }

    /// The groups whose clauses it uses.
    pub(crate) fn groups(&self) -> BTreeSet<Group> {
        self.groups.clone()
    }
}

/// Why a tableau is no proof. Each is a bug of the search, and makes the verdict unknown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Flaw {
    Malformed,
    NoInstance,
    NotAdmitted,
    InvalidLemma,
    OpenBranch,
}

impl fmt::Display for Flaw {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Flaw::Malformed => "it is no tableau",
            Flaw::NoInstance => "a clause is no instance of the input",
            Flaw::NotAdmitted => "it uses a premise that it may not use",
            Flaw::InvalidLemma => "a lemma does not hold",
            Flaw::OpenBranch => "a branch is open",
        })
    }
}

/// Accepts the tableau if it refutes the admitted groups of the problem, whose clauses are numbered through.
pub(crate) fn check<'a>(
    tableau: Tableau<'a>,
    problem: &[&ClauseSet],
    admits: &dyn Fn(Group) -> bool,
) -> Result<Proof<'a>, Flaw> {
    tableau.instances.iter().try_for_each(|instance| check_instance(instance, problem, admits))?;
    check_closed(&tableau)?;
    let root = *tableau.nodes().last().ok_or(Flaw::Malformed)?;
    let (mut inputs, mut groups) = (Map::default(), BTreeSet::new());
    for instance in &tableau.instances {
        if let Reason::Input { clause, .. } = instance.reason {
            let (set, place) = locate(problem, clause)?;
            inputs.entry(clause).or_insert_with(|| set.clauses()[place].clone());
            groups.extend(set.groups_behind(place));
        }
    }
    Ok(Proof { tableau, root, inputs, groups })
}

/// The set that has the clause of this number, and its place there.
fn locate<'p>(problem: &[&'p ClauseSet], number: usize) -> Result<(&'p ClauseSet, usize), Flaw> {
    let (set, rest) = problem.split_first().ok_or(Flaw::NoInstance)?;
    number.checked_sub(set.clauses().len()).map_or(Ok((set, number)), |later| locate(rest, later))
}

fn check_instance(
    instance: &Instance,
    problem: &[&ClauseSet],
    admits: &dyn Fn(Group) -> bool,
) -> Result<(), Flaw> {
    let ((set, place), claimed, terms) = match &instance.reason {
        Reason::Lemma(kind) if lemma::is_valid(kind, &instance.literals, problem[0].universe()) => {
            return Ok(());
        }
        Reason::Lemma(_) => return Err(Flaw::InvalidLemma),
        Reason::Input { clause, group, terms } => (locate(problem, *clause)?, *group, terms),
    };
    let (clause, group) = &set.clauses()[place];
    if *group != claimed || !set.groups_behind(place).all(admits) {
        return Err(Flaw::NotAdmitted);
    }
    if clause.instance(terms).eq(instance.literals.iter().cloned()) { Ok(()) } else { Err(Flaw::NoInstance) }
}

/// Finds for each node the literals that it needs on the way to the root. The root may need none.
fn check_closed(tableau: &Tableau) -> Result<(), Flaw> {
    let mut atoms: Set<&Atom> = Set::default();
    let mut needs: Vec<BTreeSet<(usize, bool)>> = Vec::new();
    for node in tableau.nodes() {
        let instance = tableau.instances.get(node.instance).ok_or(Flaw::Malformed)?;
        if node.branches.len() != instance.literals.len() {
            return Err(Flaw::Malformed);
        }
        let mut needed = BTreeSet::new();
        for (literal, branch) in instance.literals.iter().zip(node.branches) {
            let atom = atoms.insert_full(&literal.atom).0;
            match branch {
                None => drop(needed.insert((atom, !literal.positive))),
                Some(below)
                    if below.number < needs.len() && std::ptr::eq(*below, tableau.nodes()[below.number]) =>
                {
                    needed
                        .extend(needs[below.number].iter().filter(|need| **need != (atom, literal.positive)));
                }
                Some(_) => return Err(Flaw::Malformed),
            }
        }
        needs.push(needed);
    }
    if needs.last().is_none_or(BTreeSet::is_empty) { Ok(()) } else { Err(Flaw::OpenBranch) }
}
