//! The formula with the fewest literals that the distributive laws lead to, by an e-graph.
//!
//! A junction is one node with a set of children, so no rewrite has to reorder or regroup.

use std::cmp::Reverse;

use egg::{CostFunction, EGraph, Extractor, Id, Language, define_language};
use itertools::Itertools;

use crate::base::{Map, Set};
use crate::logic::Formula;

/// Up to so many nodes, a junction is factored in several ways. Beyond that only in the best, up to the limit.
const EXPLORING: usize = 150;
const MOST_NODES: usize = 3000;

define_language! {
    enum Node {
        "and" = And(Vec<Id>),
        "or" = Or(Vec<Id>),
        // A literal or a quantified formula, by its place among the leaves.
        Leaf(usize),
    }
}

type Junction = fn(Vec<Id>) -> Node;

#[derive(Default)]
struct Factoring {
    graph: EGraph<Node, ()>,
    leaves: Set<Formula>,
}

/// An equivalent formula. Each quantifier's scope is factored on its own, and may not bind a variable again.
pub(crate) fn factored(formula: &Formula) -> Formula {
    let mut factoring = Factoring::default();
    let root = factoring.add(&propagated(formula, &mut Set::default()));
    factoring.saturate();
    let extractor = Extractor::new(&factoring.graph, Literals(&factoring.leaves));
    written(&extractor, root, &factoring.leaves)
}

/// A literal is true throughout the other parts of its conjunction, and false in those of its disjunction.
fn propagated(formula: &Formula, known: &mut Set<Formula>) -> Formula {
    let is_conjunction = match formula {
        Formula::Literal(_) if known.contains(formula) => return Formula::TRUE,
        Formula::Literal(_) if known.contains(&!formula.clone()) => return Formula::FALSE,
        Formula::Literal(_) => return formula.clone(),
        Formula::Quantified(quantifier, variables, body) => {
            return Formula::quantified(*quantifier, variables.clone(), propagated(body, known));
        }
        Formula::And(_) => true,
        Formula::Or(_) => false,
    };
    let (outer, mut parts) = (known.len(), formula.parts().to_vec());
    for part in parts.iter_mut().sorted_by_key(|part| !part.parts().is_empty()) {
        *part = propagated(part, known);
        known.extend(
            matches!(part, Formula::Literal(_))
                .then(|| if is_conjunction { part.clone() } else { !part.clone() }),
        );
    }
    known.truncate(outer);
    if is_conjunction { Formula::and(parts) } else { Formula::or(parts) }
}

impl Factoring {
    fn add(&mut self, formula: &Formula) -> Id {
        let junction: Junction = match formula {
            Formula::And(_) => Node::And,
            Formula::Or(_) => Node::Or,
            Formula::Literal(_) => return self.leaf(formula.clone()),
            Formula::Quantified(quantifier, variables, body) => {
                return self.leaf(Formula::quantified(*quantifier, variables.clone(), factored(body)));
            }
        };
        let children = formula.parts().iter().map(|part| self.add(part)).collect_vec();
        self.join(junction, children)
    }

    fn leaf(&mut self, formula: Formula) -> Id {
        let place = self.leaves.insert_full(formula).0;
        self.graph.add(Node::Leaf(place))
    }

    fn join(&mut self, junction: Junction, children: impl IntoIterator<Item = Id>) -> Id {
        let children = children.into_iter().sorted().dedup().collect_vec();
        if let [only] = children[..] { only } else { self.graph.add(junction(children)) }
    }

    /// The graph is never rebuilt. That would find little, and egg's clock takes milliseconds to start.
    fn saturate(&mut self) {
        let mut done = 0;
        while done < self.graph.nodes().len().min(MOST_NODES) {
            let (node, class) = (self.graph.nodes()[done].clone(), Id::from(done));
            for alternative in self.alternatives(&node) {
                self.graph.union(class, alternative);
            }
            done += 1;
        }
    }

    /// The junction with what several of its children have in common taken out of them.
    fn alternatives(&mut self, node: &Node) -> Vec<Id> {
        let (junction, dual): (Junction, Junction) =
            if matches!(node, Node::And(_)) { (Node::And, Node::Or) } else { (Node::Or, Node::And) };
        let members = |child: Id| {
            let duals = self.graph[child].iter().filter(|own| **own == dual(own.children().to_vec()));
            let widest = duals.map(Node::children).max_by_key(|own| own.len());
            widest.unwrap_or(&[child]).iter().map(|member| self.graph.find(*member)).collect::<Set<Id>>()
        };
        let children: Vec<(Id, Set<Id>)> =
            node.children().iter().map(|child| (*child, members(*child))).collect();
        let mut counts: Map<Id, usize> = Map::default();
        children
            .iter()
            .flat_map(|(_, members)| members)
            .for_each(|member| *counts.entry(*member).or_default() += 1);
        let frequent =
            counts.into_iter().filter(|(_, count)| *count > 1).sorted_by_key(|(_, count)| Reverse(*count));
        let ways = if self.graph.nodes().len() < EXPLORING { 3 } else { 1 };
        let take_out = |(factor, _)| {
            let (with, without): (Vec<_>, Vec<_>) =
                children.iter().partition(|(_, members)| members.contains(&factor));
            let common: Set<Id> = with[0]
                .1
                .iter()
                .copied()
                .filter(|own| with.iter().all(|(_, members)| members.contains(own)))
                .collect();
            let is_absorbed = with.iter().any(|(_, members)| members.len() == common.len());
            let rests = with
                .iter()
                .filter(|_| !is_absorbed)
                .map(|(_, members)| self.join(dual, members - &common))
                .collect_vec();
            let rest = (!is_absorbed).then(|| self.join(junction, rests));
            let product = self.join(dual, common.into_iter().chain(rest));
            self.join(junction, without.iter().map(|(child, _)| *child).chain([product]))
        };
        frequent.take(ways).map(take_out).collect()
    }
}

/// Counts literals first, and then junctions.
struct Literals<'l>(&'l Set<Formula>);

impl CostFunction<Node> for Literals<'_> {
    type Cost = usize;

    fn cost<C: FnMut(Id) -> usize>(&mut self, node: &Node, mut of: C) -> usize {
        let own = if let Node::Leaf(place) = node { 64 * self.0[*place].size() } else { 1 };
        node.fold(own, |sum, child| sum.saturating_add(of(child)))
    }
}

fn written(extractor: &Extractor<Literals, Node, ()>, class: Id, leaves: &Set<Formula>) -> Formula {
    let node = extractor.find_best_node(class);
    let parts = node.children().iter().map(|child| written(extractor, *child, leaves));
    match node {
        Node::And(_) => Formula::and(parts),
        Node::Or(_) => Formula::or(parts),
        Node::Leaf(place) => leaves[*place].clone(),
    }
}
