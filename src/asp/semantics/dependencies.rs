//! Which predicates depend on which, through any literal: positive, negated or in a condition.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{Dfs, Reversed};

use super::value::Fact;
use crate::asp::syntax as asp;
use crate::asp::syntax::{Atom, Conjunct, Guard, Head, Literal, Predicate, Relation, Rule, Sign, Term};
use crate::base::{Map, Set};

/// A graph with edges from what a rule reads to the rule, and from the rule to what it derives.
pub(crate) struct Dependencies {
    /// The node of a rule has no predicate.
    graph: DiGraph<Option<Predicate>, ()>,
    nodes: Map<Predicate, NodeIndex>,
    components: Vec<usize>,
}

impl Dependencies {
    pub(crate) fn new<'a>(rules: impl IntoIterator<Item = &'a Rule>) -> Dependencies {
        Dependencies::with_cycle(rules, &[], read_predicates)
    }

    /// The dependencies on what counts as read, once these atoms derive each other.
    pub(super) fn with_cycle<'a>(
        rules: impl IntoIterator<Item = &'a Rule>,
        cycle: &[Fact],
        read: fn(&Rule) -> Set<Predicate>,
    ) -> Dependencies {
        let mut all = Dependencies { graph: DiGraph::new(), nodes: Map::default(), components: Vec::new() };
        for rule in rules {
            all.connect(read(rule), derived_predicates(rule));
        }
        let cycle: Set<Predicate> = cycle.iter().map(Fact::predicate).collect();
        all.connect(cycle.clone(), cycle);
        all.components = vec![0; all.graph.node_count()];
        for (component, members) in kosaraju_scc(&all.graph).into_iter().enumerate() {
            members.into_iter().for_each(|node| all.components[node.index()] = component);
        }
        all
    }

    /// Whether the two lie in one strongly connected component.
    pub(crate) fn is_recursive(&self, head: &Predicate, body: &Predicate) -> bool {
        let component = |predicate| self.nodes.get(predicate).map(|node| self.components[node.index()]);
        head == body || component(head).is_some_and(|found| component(body) == Some(found))
    }

    /// These predicates, and all that they depend on.
    pub(crate) fn leading_to(&self, predicates: impl IntoIterator<Item = Predicate>) -> Set<Predicate> {
        let mut reached: Set<Predicate> = predicates.into_iter().collect();
        let mut search = Dfs::empty(&self.graph);
        search.stack.extend(reached.iter().filter_map(|predicate| self.nodes.get(predicate)));
        while let Some(node) = search.next(Reversed(&self.graph)) {
            reached.extend(self.graph[node].clone());
        }
        reached
    }

    /// These predicates, and all that depend on them.
    pub(crate) fn depending_on(&self, mut reached: Set<Predicate>) -> Set<Predicate> {
        let mut search = Dfs::empty(&self.graph);
        search.stack.extend(reached.iter().filter_map(|predicate| self.nodes.get(predicate)));
        while let Some(node) = search.next(&self.graph) {
            reached.extend(self.graph[node].clone());
        }
        reached
    }

    /// Whether the rule makes new terms, and something that it reads depends on what it derives.
    /// Only such a rule can keep the grounder going for ever.
    pub(crate) fn may_grow(&self, rule: &Rule) -> bool {
        builds_terms(rule) && self.loops_through(rule, &read_predicates(rule))
    }

    pub(super) fn loops_through(&self, rule: &Rule, read: &Set<Predicate>) -> bool {
        derived_predicates(rule).iter().any(|head| read.iter().any(|body| self.is_recursive(head, body)))
    }

    fn connect(&mut self, read: Set<Predicate>, derived: Set<Predicate>) {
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

    fn node(&mut self, predicate: Predicate) -> NodeIndex {
        *self.nodes.entry(predicate).or_insert_with_key(|key| self.graph.add_node(Some(key.clone())))
    }
}

/// The literals of a head, each with its condition.
pub(crate) fn head_elements(rule: &Rule) -> impl Iterator<Item = (&Literal, &[Literal])> {
    let (disjuncts, elements) = match &rule.head {
        Head::Disjunction(disjuncts) => (disjuncts.as_slice(), [].as_slice()),
        Head::Aggregate(aggregate) => ([].as_slice(), aggregate.elements.as_slice()),
        Head::Theory(_) | Head::Directive(_) => ([].as_slice(), [].as_slice()),
    };
    let chosen = elements.iter().filter_map(|element| Some((element.literal.as_ref()?, &*element.condition)));
    disjuncts.iter().map(|disjunct| (&disjunct.literal, &*disjunct.condition)).chain(chosen)
}

pub(crate) fn derived_predicates(rule: &Rule) -> Set<Predicate> {
    let plain = head_elements(rule).map(|(literal, _)| literal).filter(|literal| literal.sign == Sign::Plain);
    plain.flat_map(Literal::atoms).map(Atom::predicate).collect()
}

pub(super) fn read_predicates(rule: &Rule) -> Set<Predicate> {
    let mut read = asp::predicates(rule.body.as_slice());
    for (literal, condition) in head_elements(rule) {
        read.extend(asp::predicates(condition));
        if literal.sign != Sign::Plain {
            read.extend(asp::predicates(literal));
        }
    }
    read
}

/// Whether some variable stands inside a term, or takes the value of an aggregate.
pub(crate) fn builds_terms(rule: &Rule) -> bool {
    let is_built = |term: &Term| term.children().next().is_some() && !asp::variables(term).is_empty();
    asp::has_term(rule, is_built) || rule.body.iter().any(assigns)
}

fn assigns(conjunct: &Conjunct) -> bool {
    let binds = |guard: &Guard| guard.relation == Relation::Equal && !asp::variables(guard).is_empty();
    matches!(conjunct, Conjunct::Aggregate(_, aggregate) if aggregate.guards().any(binds))
}
