//! The dependency graph of a program's predicates.
//!
//! A rule *derives* the predicates of the positive atoms in its head. It *reads* all others: those of its
//! body, of its conditions, and of negated literals in its head. What it derives depends on what it reads.
//!
//! Trusted: this graph decides which rules are recursive, and which can affect an `#external` or a clingo
//! bug.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{Dfs, IntoNeighbors, Reversed};

use super::Fact;
use crate::asp::syntax::*;
use crate::base::{Map, Set};

/// A graph with edges from what a rule reads to the rule, and from the rule to what it derives.
#[derive(Default)]
pub(crate) struct DependencyGraph {
    /// The node of a rule has no predicate.
    graph: DiGraph<Option<Predicate>, ()>,
    nodes: Map<Predicate, NodeIndex>,
    /// The strongly connected component of each node.
    components: Vec<usize>,
}

impl DependencyGraph {
    pub(crate) fn new<'a>(rules: impl IntoIterator<Item = &'a Rule>) -> Self {
        Self::with_cycle(rules, &[], read_predicates)
    }

    /// Returns the graph for the rules in a context that makes the atoms of `cycle` derive each other. `read`
    /// says which predicates a rule counts as reading.
    pub(super) fn with_cycle<'a>(
        rules: impl IntoIterator<Item = &'a Rule>,
        cycle: &[Fact],
        read: fn(&Rule) -> Set<Predicate>,
    ) -> Self {
        let mut result = Self::default();
        for rule in rules {
            result.add_rule(read(rule), derived_predicates(rule));
        }
        // One rule that reads and derives all predicates of the cycle puts them into one component.
        let cycle: Set<_> = cycle.iter().map(Fact::predicate).collect();
        result.add_rule(cycle.clone(), cycle);
        result.components = vec![0; result.graph.node_count()];
        for (component, nodes) in kosaraju_scc(&result.graph).into_iter().enumerate() {
            for node in nodes {
                result.components[node.index()] = component;
            }
        }
        result
    }

    /// Returns whether the two predicates are the same, or each depends on the other.
    pub(crate) fn is_recursive(&self, head: &Predicate, body: &Predicate) -> bool {
        let component_of = |predicate| self.nodes.get(predicate).map(|node| self.components[node.index()]);
        head == body || component_of(head).is_some_and(|component| component_of(body) == Some(component))
    }

    /// Returns these predicates and all that they depend on.
    pub(crate) fn with_dependencies(
        &self,
        predicates: impl IntoIterator<Item = Predicate>,
    ) -> Set<Predicate> {
        self.reachable(Reversed(&self.graph), predicates.into_iter().collect())
    }

    /// Returns these predicates and all that depend on them.
    pub(crate) fn with_dependents(&self, predicates: Set<Predicate>) -> Set<Predicate> {
        self.reachable(&self.graph, predicates)
    }

    /// Adds to the predicates all that can be reached from them along `edges`: the graph, or its reverse.
    fn reachable(
        &self,
        edges: impl IntoNeighbors<NodeId = NodeIndex>,
        mut predicates: Set<Predicate>,
    ) -> Set<Predicate> {
        let mut search = Dfs::empty(&self.graph);
        search.stack.extend(predicates.iter().filter_map(|predicate| self.nodes.get(predicate)));
        while let Some(node) = search.next(edges) {
            predicates.extend(self.graph[node].clone());
        }
        predicates
    }

    /// Returns whether the rule is recursive and makes new terms, like `p(X+1) :- p(X).` Only such a rule can
    /// keep the grounder going for ever.
    pub(crate) fn may_ground_infinitely(&self, rule: &Rule) -> bool {
        builds_terms(rule) && self.recurses_through(rule, &read_predicates(rule))
    }

    /// Returns whether one of the predicates lies in a recursion with something that the rule derives.
    pub(super) fn recurses_through(&self, rule: &Rule, predicates: &Set<Predicate>) -> bool {
        derived_predicates(rule)
            .iter()
            .any(|head| predicates.iter().any(|body| self.is_recursive(head, body)))
    }

    fn add_rule(&mut self, read: Set<Predicate>, derived: Set<Predicate>) {
        if read.is_empty() || derived.is_empty() {
            return;
        }
        let rule = self.graph.add_node(None);
        for predicate in read {
            let node = self.node(predicate);
            self.graph.add_edge(node, rule, ());
        }
        for predicate in derived {
            let node = self.node(predicate);
            self.graph.add_edge(rule, node, ());
        }
    }

    /// Returns the predicate's node, which is added if it is new.
    fn node(&mut self, predicate: Predicate) -> NodeIndex {
        *self.nodes.entry(predicate).or_insert_with_key(|key| self.graph.add_node(Some(key.clone())))
    }
}

/// Returns the literals of a disjunction or a head aggregate, each with its condition.
pub(crate) fn head_elements(rule: &Rule) -> impl Iterator<Item = (&Literal, &[Literal])> {
    let (disjuncts, elements): (&[_], &[_]) = match &rule.head {
        Head::Disjunction(disjuncts) => (disjuncts, &[]),
        Head::Aggregate(aggregate) => (&[], &aggregate.elements),
        _ => (&[], &[]),
    };
    let choices =
        elements.iter().filter_map(|element| Some((element.literal.as_ref()?, &*element.condition)));
    disjuncts.iter().map(|disjunct| (&disjunct.literal, &*disjunct.condition)).chain(choices)
}

/// Returns the predicates of the positive atoms in the head, but not those of their conditions.
pub(crate) fn derived_predicates(rule: &Rule) -> Set<Predicate> {
    let positive = head_elements(rule).filter(|(literal, _)| literal.sign == Sign::Plain);
    positive.flat_map(|(literal, _)| literal.atoms()).map(Atom::predicate).collect()
}

/// Returns the predicates of the body, of the conditions in the head, and of the head's negated literals.
pub(crate) fn read_predicates(rule: &Rule) -> Set<Predicate> {
    let mut read = predicates(&rule.body[..]);
    for (literal, condition) in head_elements(rule) {
        read.extend(predicates(condition));
        if literal.sign != Sign::Plain {
            read.extend(predicates(literal));
        }
    }
    read
}

/// Returns the predicates of the atoms without `not` in the body and in the conditions of the head.
pub(crate) fn positively_read_predicates(rule: &Rule) -> Set<Predicate> {
    let mut read = positive_head_conditions(rule);
    read.extend(positive_predicates(&rule.body[..]));
    read
}

/// Returns the predicates of the atoms without `not` in the conditions of the head.
pub(super) fn positive_head_conditions(rule: &Rule) -> Set<Predicate> {
    head_elements(rule).flat_map(|(_, condition)| positive_predicates(condition)).collect()
}

/// Returns the predicates of the node's atoms without `not`.
pub(super) fn positive_predicates(node: &(impl Walk + ?Sized)) -> Set<Predicate> {
    let mut positive = Set::default();
    node.literals(|literal| {
        if literal.sign == Sign::Plain {
            positive.extend(literal.atoms().iter().map(Atom::predicate));
        }
    });
    positive
}

/// Returns whether the rule may make values that its input lacks. That is so if a variable stands inside a
/// term, as in `f(X)` or `X+1`, or takes the value of an aggregate.
pub(crate) fn builds_terms(rule: &Rule) -> bool {
    let encloses_variable = |term: &Term| term.children().next().is_some() && !variables(term).is_empty();
    let assigns = |guard: &Guard| guard.relation == Relation::Equal && !variables(guard).is_empty();
    let is_assignment = |conjunct: &Conjunct| match conjunct {
        Conjunct::Aggregate(_, aggregate) => aggregate.guards().any(assigns),
        _ => false,
    };
    has_term(rule, encloses_variable) || rule.body.iter().any(is_assignment)
}
