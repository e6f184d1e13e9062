//! The proof checker. It accepts a tableau if every clause is justified and every branch is closed.
//!
//! Trusted: every "yes" that rests on a first-order proof rests on this check.

use std::collections::BTreeSet;

use super::{Instance, Justification, Node, ProofError, Tableau, lemma};
use crate::base::{Map, Set};
use crate::logic::{Clause, ClauseSet, Group};

/// A tableau that the checker has accepted.
#[derive(Debug)]
pub(crate) struct Proof<'a> {
    tableau: Tableau<'a>,
    root: &'a Node<'a>,
    /// The clauses of the problem that the tableau has instances of, by their indices.
    inputs: Map<usize, (Clause, Group)>,
    groups: BTreeSet<Group>,
}

impl<'a> Proof<'a> {
    pub(crate) fn root(&self) -> &'a Node<'a> {
        self.root
    }

    /// Returns all nodes, each after those below it.
    pub(crate) fn nodes(&self) -> &[&'a Node<'a>] {
        self.tableau.nodes()
    }

    pub(crate) fn instances(&self) -> &[Instance] {
        &self.tableau.instances
    }

    /// Returns the clauses of the problem that the proof has instances of.
    pub(crate) fn inputs(&self) -> impl Iterator<Item = &(Clause, Group)> {
        self.inputs.values()
    }

    /// Returns the groups that the proof rests on.
    pub(crate) fn groups(&self) -> BTreeSet<Group> {
        self.groups.clone()
    }
}

/// Accepts `tableau` if it refutes the clauses of `problem` whose groups pass `is_allowed`.
///
/// The clauses are numbered consecutively through all the sets. The first set determines the universe.
///
/// A group labels the sentence that a clause came from, so `is_allowed` says which premises the proof may
/// use. Each clause of the tableau must be an instance of such a clause or a valid lemma, and each branch
/// must be closed.
pub(crate) fn check<'a>(
    tableau: Tableau<'a>,
    problem: &[&ClauseSet],
    is_allowed: &dyn Fn(Group) -> bool,
) -> Result<Proof<'a>, ProofError> {
    let mut inputs = Map::default();
    let mut groups = BTreeSet::new();
    for Instance { literals, reason } in &tableau.instances {
        match reason {
            Justification::Lemma(schema) if lemma::is_valid(schema, literals, problem[0].universe()) => {}
            Justification::Lemma(_) => return Err(ProofError::InvalidLemma),
            Justification::Input { clause: number, group: claimed_group, terms } => {
                let (set, index) = locate_clause(problem, *number).ok_or(ProofError::NotAnInstance)?;
                let input @ (clause, group) = &set.clauses()[index];
                // A clause that was shortened with the help of others also rests on their groups, and all
                // must be allowed.
                if group != claimed_group || !set.supporting_groups(index).all(is_allowed) {
                    return Err(ProofError::ForbiddenPremise);
                }
                if !clause.instantiate(terms).eq(literals.iter().cloned()) {
                    return Err(ProofError::NotAnInstance);
                }
                inputs.entry(*number).or_insert_with(|| input.clone());
                groups.extend(set.supporting_groups(index));
            }
        }
    }
    check_closed(&tableau)?;
    let root = *tableau.nodes().last().ok_or(ProofError::Malformed)?;
    Ok(Proof { tableau, root, inputs, groups })
}

/// Returns the set that has the problem's clause with this `number`, and the clause's index in that set.
fn locate_clause<'p>(problem: &[&'p ClauseSet], mut number: usize) -> Option<(&'p ClauseSet, usize)> {
    for set in problem {
        if number < set.clauses().len() {
            return Some((set, number));
        }
        number -= set.clauses().len();
    }
    None
}

/// Checks that the tableau is well formed, and that all its branches are closed.
///
/// A node may be shared by many branches, so the branches are not walked. Instead, each node gets the set
/// of literals that it *needs* on the path above it. A leaf needs its complement. A literal with a node
/// below it needs what that node needs, except for the literal itself. The root must need nothing.
fn check_closed(tableau: &Tableau) -> Result<(), ProofError> {
    let nodes = tableau.nodes();
    let mut atoms = Set::default();
    // A literal is stored as the index of its atom and its sign.
    let mut needs_of_node: Vec<BTreeSet<_>> = vec![];
    for node in nodes {
        let instance = tableau.instances.get(node.instance).ok_or(ProofError::Malformed)?;
        if node.branches.len() != instance.literals.len() {
            return Err(ProofError::Malformed);
        }
        let mut needs = BTreeSet::new();
        for (literal, branch) in instance.literals.iter().zip(node.branches) {
            let (atom, _) = atoms.insert_full(&literal.atom);
            let Some(child) = *branch else {
                needs.insert((atom, !literal.positive));
                continue;
            };
            // The child must be an earlier node of this very tableau.
            if child.index >= needs_of_node.len() || !std::ptr::eq(child, nodes[child.index]) {
                return Err(ProofError::Malformed);
            }
            let child_needs = needs_of_node[child.index].iter().copied();
            needs.extend(child_needs.filter(|need| *need != (atom, literal.positive)));
        }
        needs_of_node.push(needs);
    }
    // A tableau without nodes passes here, and `check` rejects it for having no root.
    if needs_of_node.last().is_none_or(BTreeSet::is_empty) { Ok(()) } else { Err(ProofError::OpenBranch) }
}
