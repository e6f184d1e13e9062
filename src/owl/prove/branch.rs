//! The current branch of a tableau: its facts with their reasons, and the graph that they describe.
//!
//! Facts are added and taken back in the order of a stack. A conflict is traced through the reasons, so that
//! a refutation has only the inferences that it needs, and a choice that played no part is jumped over.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::base::{Map, Set};
use crate::owl::derivation::{Calculus, Fact, Inference, Node, Rule, Witness};
use crate::owl::dl::{Concept, Role, Theory};

/// Why a fact is on the branch.
pub(super) enum Reason {
    /// It is the goal, or the alternative that is being tried.
    Choice,
    Rule(Rule),
    /// Its complement led to this conflict.
    Lemma(Box<Conflict>),
    /// It is an edge to the witness of another node. That keeps a model small, but is no part of a proof.
    Sharing,
}

/// A derivation of a contradiction from some facts of the branch.
#[derive(Default)]
pub(super) struct Conflict {
    /// The inferences, from the last to the first.
    pub(super) inferences: Vec<Inference>,
    /// The positions of the facts that they start from.
    needed: BTreeSet<usize>,
    pub(super) rests_on_sharing: bool,
}

#[derive(Default)]
pub(super) struct NodeFacts {
    pub(super) concepts: Vec<Concept>,
    /// The edges in both directions, each as seen from this node.
    pub(super) edges: Vec<(Role, Node)>,
    /// The equations, the disequations and the absent edges.
    pub(super) others: Vec<Fact>,
}

/// How far a branch had got.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    facts: usize,
    nodes: usize,
    merges: usize,
    nominals: usize,
    constraints: usize,
}

pub(super) struct Branch<'b> {
    pub(super) theory: &'b Theory,
    pub(super) witnesses: Set<Witness>,
    trail: Vec<(Fact, Reason)>,
    positions: FxHashMap<Fact, usize>,
    /// How many facts of the trail have had their consequences drawn.
    expanded: usize,
    facts_by_node: Vec<NodeFacts>,
    /// The nodes that exist on this branch.
    pub(super) nodes: Set<Node>,
    /// The older node that each of some nodes has turned out to be.
    pub(super) merges: Map<Node, Node>,
    /// The first node of each nominal.
    pub(super) nominals: Map<Concept, Node>,
    /// The unions and the restrictions that later facts may leave unsatisfied.
    pub(super) constraints: Vec<(Node, Concept)>,
}

impl Conflict {
    /// Makes the conflict of a shared witness to which there may be no edge.
    pub(super) fn by_sharing() -> Conflict {
        Conflict { rests_on_sharing: true, ..Conflict::default() }
    }
}

impl<'b> Branch<'b> {
    pub(super) fn new(theory: &'b Theory) -> Self {
        let (witnesses, trail, positions, nodes, merges, nominals, constraints) = Default::default();
        let facts_by_node = vec![NodeFacts::default()];
        Branch {
            theory,
            witnesses,
            trail,
            positions,
            expanded: 0,
            facts_by_node,
            nodes,
            merges,
            nominals,
            constraints,
        }
    }

    pub(super) fn calculus(&self) -> Calculus<'_> {
        Calculus { theory: self.theory, witnesses: &self.witnesses }
    }

    pub(super) fn node_of(&mut self, witness: Witness) -> Node {
        let (index, is_new) = self.witnesses.insert_full(witness);
        if is_new {
            self.facts_by_node.push(NodeFacts::default());
        }
        index as Node + 1
    }

    pub(super) fn at(&self, node: Node) -> &NodeFacts {
        &self.facts_by_node[node as usize]
    }

    pub(super) fn is_merged(&self, node: Node) -> bool {
        !self.merges.is_empty() && self.merges.contains_key(&node)
    }

    /// Returns the node that stands for this one after all merges.
    pub(super) fn representative(&self, node: Node) -> Node {
        self.merges.get(&node).map_or(node, |older| self.representative(*older))
    }

    pub(super) fn successors(&self, node: Node, role: Role) -> impl Iterator<Item = Node> {
        let by_edge = self.at(node).edges.iter().filter(move |edge| edge.0 == role).map(|edge| edge.1);
        let all_nodes = if role == Role::UNIVERSAL { self.nodes.as_slice() } else { Default::default() };
        let objects = all_nodes.iter().copied().filter(|other| self.calculus().is_object(*other));
        by_edge.chain(objects).filter(|successor| !self.is_merged(*successor))
    }

    pub(super) fn has(&self, fact: Fact) -> bool {
        fact.is_valid() || self.positions.contains_key(&fact)
    }

    /// Whether all facts but the first follow from it, if the shared witnesses are taken for granted.
    pub(super) fn is_forced(&self) -> bool {
        !self.trail.iter().skip(1).any(|(_, reason)| matches!(reason, Reason::Choice))
    }

    pub(super) fn fact_count(&self) -> usize {
        self.trail.len()
    }

    /// Returns the next fact whose consequences are yet to be drawn.
    pub(super) fn next_to_expand(&mut self) -> Option<Fact> {
        let (fact, _) = self.trail.get(self.expanded)?;
        self.expanded += 1;
        Some(*fact)
    }

    /// Adds the one literal of the rule's clause that is not yet false.
    pub(super) fn derive(&mut self, fact: Fact, rule: Rule) -> Result<(), Box<Conflict>> {
        if self.has(!fact) {
            let mut conflict = Box::<Conflict>::default();
            self.explain(&mut conflict, rule, None);
            return Err(conflict);
        }
        self.add(fact, Reason::Rule(rule));
        Ok(())
    }

    pub(super) fn add(&mut self, fact: Fact, reason: Reason) {
        if self.has(fact) {
            return;
        }
        self.positions.insert(fact, self.trail.len());
        self.trail.push((fact, reason));
        match fact {
            Fact::Member(node, concept) => self.facts_by_node[node as usize].concepts.push(concept),
            Fact::Edge(from, role, to, true) => {
                self.facts_by_node[from as usize].edges.push((role, to));
                self.facts_by_node[to as usize].edges.push((role.inverse(), from));
            }
            Fact::Edge(one, _, other, false) | Fact::Equal(one, other, _) => {
                self.facts_by_node[one as usize].others.push(fact);
                self.facts_by_node[other as usize].others.push(fact);
            }
        }
    }

    /// Puts the rule before the conflict's inferences, as the reason for `conclusion` or for the conflict.
    fn explain(&self, conflict: &mut Conflict, rule: Rule, conclusion: Option<Fact>) {
        let clause = self.calculus().clause(&rule).expect("the search applies only rules that fit");
        let premises = clause.into_iter().filter(|literal| Some(*literal) != conclusion);
        conflict.needed.extend(premises.filter_map(|literal| self.positions.get(&!literal)));
        conflict.inferences.push(Inference::Rule(rule));
    }

    pub(super) fn mark(&self) -> Mark {
        Mark {
            facts: self.trail.len(),
            nodes: self.nodes.len(),
            merges: self.merges.len(),
            nominals: self.nominals.len(),
            constraints: self.constraints.len(),
        }
    }

    /// Takes back all since the mark, and extends the conflict so that it starts from older facts and the
    /// choice that followed the mark. Returns whether it needs that choice.
    pub(super) fn backtrack(&mut self, mark: Mark, conflict: &mut Conflict) -> bool {
        let mut needs_choice = false;
        while self.trail.len() > mark.facts
            && let Some((fact, reason)) = self.trail.pop()
        {
            self.unlist(fact);
            if !conflict.needed.remove(&self.trail.len()) {
                continue;
            }
            match reason {
                Reason::Choice => needs_choice = true,
                Reason::Rule(rule) => self.explain(conflict, rule, Some(fact)),
                Reason::Lemma(mut lemma) => {
                    lemma.inferences.reverse();
                    conflict.inferences.push(Inference::Lemma(!fact, lemma.inferences));
                    conflict.needed.extend(lemma.needed);
                    conflict.rests_on_sharing |= lemma.rests_on_sharing;
                }
                Reason::Sharing => conflict.rests_on_sharing = true,
            }
        }
        self.expanded = mark.facts;
        self.nodes.truncate(mark.nodes);
        self.merges.truncate(mark.merges);
        self.nominals.truncate(mark.nominals);
        self.constraints.truncate(mark.constraints);
        needs_choice
    }

    fn unlist(&mut self, fact: Fact) {
        self.positions.remove(&fact);
        match fact {
            Fact::Member(node, _) => _ = self.facts_by_node[node as usize].concepts.pop(),
            Fact::Edge(from, _, to, true) => {
                [from, to].into_iter().for_each(|node| _ = self.facts_by_node[node as usize].edges.pop());
            }
            Fact::Edge(one, _, other, false) | Fact::Equal(one, other, _) => {
                [one, other].into_iter().for_each(|node| _ = self.facts_by_node[node as usize].others.pop());
            }
        }
    }
}
