//! Refutations in a tableau calculus for description logic, and their checker.
//!
//! Each [`Rule`] stands for a ground clause that holds in every model of the premises, if a *witness* node is
//! read as a Skolem term. A refutation derives facts from those clauses by unit propagation, and by lemmas
//! that are refutations themselves, until one clause has no true literal left.
//!
//! Trusted: this is the checker of all proofs about ontologies.

use std::ops::Not;

use smallvec::{SmallVec, smallvec};

use crate::base::Set;
use crate::owl::dl::{Atom, Concept, Concepts, Role, Shape, Statement, StatementId, Symbol, Theory};
use crate::owl::semantics::leave_no_value;

/// An element that a refutation speaks of. Node 0 is the root, and node `i + 1` is witness `i`.
pub(crate) type Node = u32;

pub(crate) const ROOT: Node = 0;

/// The successor with this `index` that `parent` has because it is in `restriction`, which is `≥n r.C`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Witness {
    pub(crate) parent: Node,
    pub(crate) restriction: Concept,
    pub(crate) index: u32,
}

/// A ground literal. Its `bool` is its sign.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Fact {
    Member(Node, Concept),
    /// The role is no inverse.
    Edge(Node, Role, Node, bool),
    /// The smaller node comes first.
    Equal(Node, Node, bool),
}

#[derive(Clone)]
pub(crate) enum Rule {
    /// An object is in the concept of a statement.
    Premise(Node, StatementId),
    /// The individual exists: the root is in `∃U.{a}`, where `U` is the universal role.
    Individual(Symbol),
    /// A node in the intersection is in this part of it.
    And(Node, Concept, Concept),
    Or(Node, Concept),
    /// A witness is a successor of its parent.
    WitnessEdge(Node),
    /// A witness is in the filler.
    WitnessFiller(Node),
    /// Two witnesses for the same restriction differ.
    WitnessesDiffer(Node, Node),
    /// Of `n + 1` successors of a node in `AllBut(n, r, C)`, one is in `C` or two are equal.
    AllBut(Node, Concept, SmallVec<[Node; 2]>),
    /// A node in `∃r.Self` has a loop, and one in its complement has none.
    HasSelf(Node, Concept),
    /// An inclusion or a disjointness of roles holds along these nodes.
    Roles(StatementId, SmallVec<[Node; 3]>),
    /// Two nodes in one nominal are equal.
    Nominal(Concept, Node, Node),
    /// A node is not in all of these data ranges, which have no value in common.
    DataRanges(Node, SmallVec<[Concept; 2]>),
    /// The fact still holds with the first node replaced by the second, if they are equal.
    Replace(Fact, Node, Node),
}

pub(crate) enum Inference {
    /// All literals of the rule's clause are false, but at most one. That one is true.
    Rule(Rule),
    /// The inferences refute the fact, so its complement is true.
    Lemma(Fact, Vec<Inference>),
}

/// An unchecked proof that the root cannot be in some concept.
pub(crate) struct Refutation {
    pub(crate) witnesses: Set<Witness>,
    pub(crate) inferences: Vec<Inference>,
}

/// What the rules refer to.
#[derive(Clone, Copy)]
pub(crate) struct Calculus<'c> {
    pub(crate) theory: &'c Theory,
    pub(crate) witnesses: &'c Set<Witness>,
}

pub(crate) type Clause = SmallVec<[Fact; 4]>;

impl Fact {
    pub(crate) fn edge(from: Node, role: Role, to: Node) -> Fact {
        if role.is_inverse {
            Fact::Edge(to, role.inverse(), from, true)
        } else {
            Fact::Edge(from, role, to, true)
        }
    }

    pub(crate) fn equal(one: Node, other: Node) -> Fact {
        Fact::Equal(one.min(other), one.max(other), true)
    }

    pub(crate) fn replace(self, old: Node, new: Node) -> Fact {
        let change = |node| if node == old { new } else { node };
        match self {
            Fact::Member(node, concept) => Fact::Member(change(node), concept),
            Fact::Edge(from, role, to, sign) => Fact::Edge(change(from), role, change(to), sign),
            Fact::Equal(one, other, true) => Fact::equal(change(one), change(other)),
            Fact::Equal(..) => !(!self).replace(old, new),
        }
    }

    /// Whether the fact needs no proof.
    pub(crate) fn is_valid(self) -> bool {
        match self {
            Fact::Member(_, concept) => concept == Concept::TOP,
            Fact::Edge(..) => false,
            Fact::Equal(one, other, sign) => sign && one == other,
        }
    }
}

impl Not for Fact {
    type Output = Fact;

    fn not(self) -> Fact {
        match self {
            Fact::Member(node, concept) => Fact::Member(node, !concept),
            Fact::Edge(from, role, to, sign) => Fact::Edge(from, role, to, !sign),
            Fact::Equal(one, other, sign) => Fact::Equal(one, other, !sign),
        }
    }
}

impl Calculus<'_> {
    /// Returns the witness that a node is, with the role and the filler of its restriction.
    fn witness(self, node: Node) -> Option<(Witness, Role, Concept)> {
        let witness = *self.witnesses.get_index(node.checked_sub(1)? as usize)?;
        let Shape::AtLeast(count, role, filler) = self.theory.concepts.shape(witness.restriction) else {
            return None;
        };
        (witness.parent < node && witness.index < count).then_some((witness, role, filler))
    }

    /// Whether the node is an object, and no data value.
    pub(crate) fn is_object(self, node: Node) -> bool {
        node == ROOT || self.witness(node).is_some_and(|(_, role, _)| !role.is_data)
    }

    fn is_value(self, node: Node) -> bool {
        self.witness(node).is_some_and(|(_, role, _)| role.is_data)
    }

    /// Returns the rule's clause, or `None` if the rule does not fit its arguments.
    pub(crate) fn clause(self, rule: &Rule) -> Option<Clause> {
        use Fact::Member;
        let concepts = &*self.theory.concepts;
        let unless_needed = |witness: Witness| Member(witness.parent, !witness.restriction);
        Some(match *rule {
            Rule::Premise(node, id) if self.is_object(node) => {
                smallvec![Member(node, self.theory.statement(id).as_concept()?)]
            }
            Rule::Individual(individual) => {
                smallvec![Member(
                    ROOT,
                    concepts.some(Role::UNIVERSAL, concepts.atom(Atom::Nominal(individual)))
                )]
            }
            Rule::And(node, whole, part) if concepts.conjuncts(whole).binary_search(&part).is_ok() => {
                smallvec![Member(node, !whole), Member(node, part)]
            }
            Rule::Or(node, whole) => [!whole]
                .iter()
                .chain(concepts.disjuncts(whole).iter())
                .map(|part| Member(node, *part))
                .collect(),
            Rule::WitnessEdge(node) => {
                let (witness, role, _) = self.witness(node)?;
                smallvec![unless_needed(witness), Fact::edge(witness.parent, role, node)]
            }
            Rule::WitnessFiller(node) => {
                let (witness, _, filler) = self.witness(node)?;
                smallvec![unless_needed(witness), Member(node, filler)]
            }
            Rule::WitnessesDiffer(one, other) if one != other => {
                let (witness, ..) = self.witness(one)?;
                let are_siblings = unless_needed(witness) == unless_needed(self.witness(other)?.0);
                are_siblings.then(|| smallvec![unless_needed(witness), !Fact::equal(one, other)])?
            }
            Rule::AllBut(node, restriction, ref successors) => self.all_but(node, restriction, successors)?,
            Rule::HasSelf(node, concept) => match concepts.shape(concept) {
                Shape::Atom(Atom::HasSelf(role)) => {
                    smallvec![Member(node, !concept), Fact::edge(node, role, node)]
                }
                Shape::Not(Atom::HasSelf(role)) => {
                    smallvec![Member(node, !concept), !Fact::edge(node, role, node)]
                }
                _ => return None,
            },
            Rule::Roles(id, ref path) => role_clause(self.theory.statement(id), path)?,
            Rule::Nominal(nominal, one, other) if concepts.is_nominal(nominal) => {
                smallvec![Member(one, !nominal), Member(other, !nominal), Fact::equal(one, other)]
            }
            Rule::DataRanges(node, ref ranges) if self.is_value(node) && are_disjoint(ranges, concepts) => {
                ranges.iter().map(|range| Member(node, !*range)).collect()
            }
            Rule::Replace(fact, old, new) => smallvec![!Fact::equal(old, new), !fact, fact.replace(old, new)],
            _ => return None,
        })
    }

    fn all_but(self, node: Node, restriction: Concept, successors: &[Node]) -> Option<Clause> {
        let Shape::AllBut(count, role, filler) = self.theory.concepts.shape(restriction) else { return None };
        let mut clause: Clause = smallvec![Fact::Member(node, !restriction)];
        for (index, &successor) in successors.iter().enumerate() {
            if role != Role::UNIVERSAL || !self.is_object(successor) {
                clause.push(!Fact::edge(node, role, successor));
            }
            clause.push(Fact::Member(successor, filler));
            clause.extend(successors[..index].iter().map(|earlier| Fact::equal(*earlier, successor)));
        }
        (successors.len() > count as usize).then_some(clause)
    }
}

fn role_clause(statement: &Statement, path: &[Node]) -> Option<Clause> {
    match (statement, path) {
        (Statement::Inclusion(chain, role), &[first, .., last]) if path.len() == chain.len() + 1 => {
            let links =
                chain.iter().zip(path.windows(2)).map(|(link, ends)| !Fact::edge(ends[0], *link, ends[1]));
            Some(links.chain([Fact::edge(first, *role, last)]).collect())
        }
        (Statement::Disjoint(one, other), &[from, to]) => {
            Some(smallvec![!Fact::edge(from, *one, to), !Fact::edge(from, *other, to)])
        }
        _ => None,
    }
}

/// Whether the concepts are data ranges or their complements, and certainly have no value in common.
fn are_disjoint(ranges: &[Concept], concepts: &Concepts) -> bool {
    let mut included = Vec::new();
    let mut excluded = Vec::new();
    for &range in ranges {
        match concepts.shape(range) {
            Shape::Atom(Atom::DataRange(range)) => included.push(concepts.name(range)),
            Shape::Not(Atom::DataRange(range)) => excluded.push(concepts.name(range)),
            _ => return false,
        }
    }
    leave_no_value(&included, &excluded)
}

impl Refutation {
    /// Returns the statements that the refutation uses, if it shows from them that `concept` has no instance.
    pub(crate) fn check(&self, concept: Concept, theory: &Theory) -> Option<Set<StatementId>> {
        let calculus = Calculus { theory, witnesses: &self.witnesses };
        let mut checker = Checker { calculus, facts: Set::default(), used: Set::default() };
        checker.refutes(Fact::Member(ROOT, concept), &self.inferences).then_some(checker.used)
    }
}

struct Checker<'c> {
    calculus: Calculus<'c>,
    /// The facts that are true under the assumptions of the open lemmas.
    facts: Set<Fact>,
    used: Set<StatementId>,
}

impl Checker<'_> {
    fn refutes(&mut self, assumption: Fact, inferences: &[Inference]) -> bool {
        let count = self.facts.len();
        self.facts.insert(assumption);
        let is_closed = (!assumption).is_valid() || self.close(inferences);
        self.facts.truncate(count);
        is_closed
    }

    fn close(&mut self, inferences: &[Inference]) -> bool {
        for inference in inferences {
            let derived = match inference {
                Inference::Lemma(fact, inferences) if self.refutes(*fact, inferences) => !*fact,
                Inference::Lemma(..) => return false,
                Inference::Rule(rule) => {
                    let Some(mut clause) = self.calculus.clause(rule) else { return false };
                    if let Rule::Premise(_, id) | Rule::Roles(id, _) = rule {
                        self.used.insert(*id);
                    }
                    clause.retain(|literal| !(!*literal).is_valid() && !self.facts.contains(&!*literal));
                    match clause[..] {
                        [] => return true,
                        [only] => only,
                        _ => return false,
                    }
                }
            };
            self.facts.insert(derived);
        }
        false
    }
}
