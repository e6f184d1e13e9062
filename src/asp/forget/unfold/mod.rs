//! Forgets predicates by unfolding: each occurrence is replaced by the bodies of the predicate's rules.
//!
//! ```text
//! a(X) :- p(X).  p(X) :- b(X).  p(X) :- c(X,Y).      becomes      a(X) :- b(X).  a(X) :- c(X,Y).
//! ```
//!
//! Predicates that nothing else reads are dropped from the top down. The others are unfolded from the bottom
//! up, so that a definition has no forgotten predicate left when it is used.
//!
//! Trusted: the unfolded rules are taken to keep the answer sets, and no proof checks that.

mod definition;
mod negation;
mod obstacle;
mod occurrences;
mod shift;

use std::collections::BTreeSet;

use itertools::Itertools;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use self::definition::{Definition, is_simple_atom};
pub(super) use self::obstacle::Obstacle;
use self::shift::shift_disjunctions;
use super::{TracedRule, mentions_any};
use crate::asp::encode::Constants;
use crate::asp::semantics::{derived_predicates, head_elements};
use crate::asp::syntax::{Conjunct, Head, Predicate, Rule, Sign, is_safe, predicates};
use crate::base::{Budget, Exhausted, Map, Set};

/// The limit on the result: unfolding may add this many rules to a program.
const MAX_UNFOLDED_RULES: usize = 10_000;

/// For each predicate that is still there, the source of the rule that is to blame and the reason.
type Obstacles = Map<Predicate, (usize, Obstacle)>;

/// Returns the rules with as few of the forgotten predicates as possible, and the obstacles to the others.
pub(super) fn unfold(
    rules: Vec<TracedRule>,
    forgotten: &Set<Predicate>,
    constants: &Constants,
    budget: &Budget,
) -> Result<(Vec<TracedRule>, Obstacles), Exhausted> {
    let mut program = UnfoldingProgram {
        rules: Vec::new(),
        mentions: forgotten.iter().map(|predicate| (predicate.clone(), BTreeSet::new())).collect(),
        room: MAX_UNFOLDED_RULES + rules.len(),
    };
    program.add(rules);
    // A component is a group of forgotten predicates that depend on each other.
    let components = program.components();
    program.drop_unread(&components);
    let mut obstacles = Map::default();
    for component in &components {
        for predicate in component {
            budget.check_time()?;
            if let Err(obstacle) = program.unfold(predicate, component, constants) {
                obstacles.insert(predicate.clone(), obstacle);
            }
        }
    }
    // Unfolding may have removed the last reader of a predicate that could not be unfolded itself.
    program.drop_unread(&components);
    obstacles.retain(|predicate, _| !program.mentions[predicate].is_empty());
    Ok((program.rules.into_iter().flatten().collect(), obstacles))
}

/// Rules that are being unfolded, indexed by their forgotten predicates.
struct UnfoldingProgram {
    /// A rule that has been removed leaves `None`, so that indices stay valid.
    rules: Vec<Option<TracedRule>>,
    /// The indices of the rules that have each forgotten predicate.
    mentions: Map<Predicate, BTreeSet<usize>>,
    /// How many more rules may be added.
    room: usize,
}

impl UnfoldingProgram {
    /// Adds the rules, except those that need their own head, as `p :- p, q.` does, and so say nothing.
    fn add(&mut self, rules: Vec<TracedRule>) {
        for traced in rules {
            if let Some(head) = traced.rule.single_head()
                && is_simple_atom(head)
                && traced.rule.body.iter().filter_map(Conjunct::literal).contains(head)
            {
                continue;
            }
            for predicate in predicates(&traced.rule) {
                if let Some(indices) = self.mentions.get_mut(&predicate) {
                    indices.insert(self.rules.len());
                }
            }
            self.rules.push(Some(traced));
            self.room = self.room.saturating_sub(1);
        }
    }

    fn remove(&mut self, indices: BTreeSet<usize>) {
        self.room += indices.len();
        for index in indices {
            for predicate in self.rules[index].take().iter().flat_map(|traced| predicates(&traced.rule)) {
                if let Some(indices) = self.mentions.get_mut(&predicate) {
                    indices.remove(&index);
                }
            }
        }
    }

    fn rules_at(&self, indices: &BTreeSet<usize>) -> Vec<&TracedRule> {
        indices.iter().flat_map(|&index| &self.rules[index]).collect()
    }

    /// Returns the groups of forgotten predicates that depend on each other, each after the groups that it
    /// reads.
    fn components(&self) -> Vec<Set<Predicate>> {
        let mut graph: DiGraph<_, ()> = DiGraph::new();
        let nodes: Map<_, _> =
            self.mentions.keys().map(|predicate| (predicate, graph.add_node(predicate))).collect();
        let nodes_of =
            |set: Set<Predicate>| set.iter().filter_map(|predicate| nodes.get(predicate)).collect_vec();
        for TracedRule { rule, .. } in self.rules.iter().flatten() {
            for head in nodes_of(derived_predicates(rule)) {
                for read in nodes_of(predicates(rule)) {
                    graph.add_edge(*head, *read, ());
                }
            }
        }
        let components = kosaraju_scc(&graph).into_iter();
        components.map(|nodes| nodes.into_iter().sorted().map(|node| graph[node].clone()).collect()).collect()
    }

    /// Drops the rules of each component that nothing else reads and that cannot exclude an answer set.
    ///
    /// This forgets even what cannot be unfolded: `{ p }.` simply goes if no other rule has `p`. Readers come
    /// first, since dropping them can leave the components below unread.
    fn drop_unread(&mut self, components: &[Set<Predicate>]) {
        for component in components.iter().rev() {
            let indices = component.iter().flat_map(|predicate| &self.mentions[predicate]).copied().collect();
            if self.rules_at(&indices).iter().all(|traced| only_derives(&traced.rule, component)) {
                self.remove(indices);
            }
        }
    }

    /// Unfolds one predicate of `component` in all rules. It changes nothing unless it succeeds everywhere.
    fn unfold(
        &mut self,
        predicate: &Predicate,
        component: &Set<Predicate>,
        constants: &Constants,
    ) -> Result<(), (usize, Obstacle)> {
        let indices = self.mentions[predicate].clone();
        // Split `p; a :- b.` into rules with one head atom each, where that is sound.
        let rules = shift_disjunctions(self.rules_at(&indices), predicate);
        let (defining, reading): (Vec<_>, _) =
            rules.iter().partition(|traced| derived_predicates(&traced.rule).contains(predicate));
        // The definition must be neither a choice nor recursive. An error names the rule to blame.
        let mut definition = Definition { predicate, rules: Vec::new(), constants };
        for TracedRule { rule, source } in defining {
            if rule.single_head().is_none() {
                return Err((*source, Obstacle::ChoiceOrDisjunction));
            }
            if definition.occurs_in(&rule.body[..]) {
                return Err((*source, Obstacle::Cycle(component.iter().cloned().collect())));
            }
            definition.rules.push(rule);
        }
        // Put the definition into each rule that reads the predicate.
        let mut unfolded = Vec::new();
        for &&TracedRule { ref rule, source } in &reading {
            // The reading rules are about to go, which frees their places.
            let room = (self.room + reading.len()).saturating_sub(unfolded.len());
            for rule in definition.unfold_rule(rule, room).map_err(|obstacle| (source, obstacle))? {
                if !is_safe(&rule) {
                    return Err((source, Obstacle::Unsafe(rule)));
                }
                unfolded.push(TracedRule { rule, source });
            }
        }
        self.remove(indices);
        self.add(unfolded);
        Ok(())
    }
}

/// Whether the rule derives only predicates of `component`, and can be satisfied whatever the other rules
/// say.
///
/// That holds of a choice without bounds, and of a disjunction without conditions whose body is monotone in
/// the component. It does not hold of `p :- not p, a.`, which excludes `a`.
fn only_derives(rule: &Rule, component: &Set<Predicate>) -> bool {
    let is_monotone = |conjunct: &Conjunct| {
        conjunct.literal().is_some_and(|literal| literal.sign != Sign::Not)
            || !mentions_any(conjunct, component)
    };
    let is_satisfiable = match &rule.head {
        Head::Aggregate(choice) => choice.guards().next().is_none(),
        Head::Disjunction(disjuncts) => {
            !disjuncts.is_empty()
                && disjuncts.iter().all(|disjunct| disjunct.condition.is_empty())
                && rule.body.iter().all(is_monotone)
        }
        _ => false,
    };
    is_satisfiable
        && head_elements(rule).all(|(head, _)| head.sign == Sign::Plain && mentions_any(head, component))
}
