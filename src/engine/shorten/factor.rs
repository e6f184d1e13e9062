//! Factors a formula by the distributive laws, so that it has as few literals as possible.
//!
//! `(a ∨ b ∨ c) ∧ (a ∨ b ∨ d)` becomes `a ∨ b ∨ (c ∧ d)`, and `a ∨ (a ∧ b)` becomes `a`. An e-graph holds the
//! alternatives. A junction is one node with a set of children, so no rewrite has to reorder or regroup.

use std::cmp::Reverse;

use egg::{CostFunction, EGraph, Extractor, Id, Language, define_language};
use itertools::{Itertools, chain};

use crate::base::{Map, Set};
use crate::logic::{Formula, Quantifier};

define_language! {
    enum FormulaNode {
        "and" = And(Vec<Id>),
        "or" = Or(Vec<Id>),
        // A literal or a quantified formula, by its index in the leaves.
        Leaf(usize),
    }
}

use FormulaNode::{And, Leaf, Or};

use crate::base::effort::{MAX_EXPLORED_FACTORING_NODES, MAX_FACTORING_NODES};

/// The constructor of a junction, which is `And` or `Or`.
type Connective = fn(Vec<Id>) -> FormulaNode;

/// An e-graph of formulas.
#[derive(Default)]
struct FactoringGraph {
    graph: EGraph<FormulaNode, ()>,
    leaves: Set<Formula>,
}

/// Returns an equivalent formula with common factors taken out. The body of each quantifier is factored on
/// its own, and may not bind one of its variables again.
pub(crate) fn factorize(formula: &Formula) -> Formula {
    let mut factoring = FactoringGraph::default();
    let root = factoring.add_formula(&propagate_literals(formula, &mut Set::default()));
    factoring.saturate();
    factoring.extract(&Extractor::new(&factoring.graph, &factoring), root)
}

/// Turns `∀X A ∧ ∀X B` into `∀X (A ∧ B)`, and dually for `∃` and `∨`, so that `A` and `B` can be factored.
pub(super) fn merge_quantifiers(formula: Formula) -> Formula {
    let conjuncts = match formula {
        Formula::And(conjuncts) => conjuncts,
        // A disjunction is merged as the conjunction that is its negation.
        Formula::Or(_) => return !merge_quantifiers(!formula),
        _ => return formula.map_parts(merge_quantifiers),
    };
    // The conjuncts that do not start with `∀` are listed under no variables.
    let mut bodies_by_variables: Map<_, Vec<_>> = Map::default();
    for conjunct in conjuncts {
        let (variables, body) = match conjunct {
            Formula::Quantified(Quantifier::Forall, variables, body) => (variables, *body),
            _ => (vec![], merge_quantifiers(conjunct)),
        };
        bodies_by_variables.entry(variables).or_default().push(body);
    }
    Formula::and(bodies_by_variables.into_iter().map(|(variables, bodies)| {
        let body = Formula::and(bodies);
        if variables.is_empty() { body } else { Formula::forall(variables, merge_quantifiers(body)) }
    }))
}

/// Simplifies `formula`, where the literals in `known` are true.
///
/// A literal is also true throughout the other parts of its conjunction, and false in those of its
/// disjunction. So `p ∧ (¬p ∨ q)` becomes `p ∧ q`.
fn propagate_literals(formula: &Formula, known: &mut Set<Formula>) -> Formula {
    match formula {
        Formula::Literal(_) if known.contains(formula) => Formula::TRUE,
        Formula::Literal(_) if known.contains(&!formula.clone()) => Formula::FALSE,
        _ => {
            let outer_length = known.len();
            let mut parts = formula.parts().to_vec();
            // The literals go first, so that all larger parts know them.
            for part in parts.iter_mut().sorted_by_key(|part| !part.parts().is_empty()) {
                *part = propagate_literals(part, known);
                if let Formula::Literal(_) = part {
                    // The siblings may assume that a conjunct is true, and that a disjunct is false.
                    known.insert(part.clone().with_sign(matches!(formula, Formula::And(_))));
                }
            }
            known.truncate(outer_length);
            formula.with_parts(parts)
        }
    }
}

impl FactoringGraph {
    /// Adds `formula` to the graph, and returns its class. A quantified formula is factored first, and then
    /// becomes a leaf.
    fn add_formula(&mut self, formula: &Formula) -> Id {
        let connective: Connective = match formula {
            Formula::And(_) => And,
            Formula::Or(_) => Or,
            _ => {
                let leaf = formula.with_parts(formula.parts().iter().map(factorize));
                return self.graph.add(Leaf(self.leaves.insert_full(leaf).0));
            }
        };
        let children = formula.parts().iter().map(|part| self.add_formula(part)).collect_vec();
        self.add_junction(connective, children)
    }

    /// Adds the junction of `children`, and returns its class. A junction of one child is that child.
    fn add_junction(&mut self, connective: Connective, children: impl IntoIterator<Item = Id>) -> Id {
        let children = children.into_iter().sorted().dedup().collect_vec();
        if let [only] = children[..] { only } else { self.graph.add(connective(children)) }
    }

    /// Factors each node in turn, including those that factoring adds.
    ///
    /// The graph is never rebuilt. That would find little, and egg's clock takes milliseconds to start.
    fn saturate(&mut self) {
        for index in 0..MAX_FACTORING_NODES {
            let Some(node) = self.graph.nodes().get(index).cloned() else { break };
            for alternative in self.add_factorings(&node) {
                self.graph.union(index.into(), alternative);
            }
        }
    }

    /// Adds equivalent forms of the junction `node` with a common factor taken out, and returns their
    /// classes.
    ///
    /// For the factor `a`, the node `(a ∧ b ∧ c) ∨ (a ∧ b ∧ d) ∨ e` gives `(a ∧ b ∧ (c ∨ d)) ∨ e`. All that
    /// the children with `a` have in common is taken out with it.
    fn add_factorings(&mut self, node: &FormulaNode) -> Vec<Id> {
        let [outer, inner]: [Connective; 2] = if let And(_) = node { [And, Or] } else { [Or, And] };
        let children = node.children().iter().map(|&child| (child, self.factors(child, inner))).collect_vec();
        // Find the factors that several children have, the most frequent first.
        let mut counts: Map<Id, usize> = Map::default();
        for &factor in children.iter().flat_map(|(_, factors)| factors) {
            *counts.entry(factor).or_default() += 1;
        }
        counts.retain(|_, count| *count > 1);
        counts.sort_by_key(|_, count| Reverse(*count));
        // The best three are tried while the graph is small, and later only the best.
        counts.truncate(if self.graph.nodes().len() < MAX_EXPLORED_FACTORING_NODES { 3 } else { 1 });

        let mut alternatives = vec![];
        for factor in counts.keys() {
            let mut products = vec![];
            let mut other_children = vec![];
            for (child, factors) in &children {
                if factors.contains(factor) { products.push(factors) } else { other_children.push(*child) }
            }
            let mut common = products[0].clone();
            common.retain(|candidate| products.iter().all(|factors| factors.contains(candidate)));
            // A child that has only the common factors absorbs the others, as `a` does in `a ∨ (a ∧ b)`.
            let mut remainder = None;
            if !products.contains(&&common) {
                let rests = products.iter().map(|&factors| self.add_junction(inner, factors - &common));
                let rests = rests.collect_vec();
                remainder = Some(self.add_junction(outer, rests));
            }
            other_children.push(self.add_junction(inner, chain(common, remainder)));
            alternatives.push(self.add_junction(outer, other_children));
        }
        alternatives
    }

    /// Returns the children of the widest node of `class` that has `connective`. A class without such a node
    /// is its own only factor.
    fn factors(&self, class: Id, connective: Connective) -> Set<Id> {
        let junctions =
            self.graph[class].iter().filter(|node| **node == connective(node.children().to_vec()));
        let widest = junctions.map(Language::children).max_by_key(|children| children.len());
        widest.unwrap_or(&[class]).iter().map(|factor| self.graph.find(*factor)).collect()
    }

    /// Returns the cheapest formula of `class`.
    fn extract(&self, extractor: &Extractor<&Self, FormulaNode, ()>, class: Id) -> Formula {
        let node = extractor.find_best_node(class);
        let parts = node.children().iter().map(|child| self.extract(extractor, *child));
        match node {
            And(_) => Formula::and(parts),
            Or(_) => Formula::or(parts),
            Leaf(index) => self.leaves[*index].clone(),
        }
    }
}

impl CostFunction<FormulaNode> for &FactoringGraph {
    type Cost = usize;

    /// Counts a literal as 64 junctions, so that the junctions only break ties.
    fn cost<C: FnMut(Id) -> usize>(&mut self, node: &FormulaNode, mut cost_of: C) -> usize {
        let node_cost = if let Leaf(index) = node { 64 * self.leaves[*index].size() } else { 1 };
        node.fold(node_cost, |sum, child| sum.saturating_add(cost_of(child)))
    }
}
