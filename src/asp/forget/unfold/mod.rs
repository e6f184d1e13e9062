//! Which predicates are unfolded, and in what order. This folder is trusted.
//!
//! Predicates that nothing else reads are dropped from the top down. The others are unfolded from the bottom
//! up, so that a definition has no forgotten predicate left when it is used.

mod negation;
mod shift;
mod sites;
mod ways;

use std::collections::BTreeSet;

use itertools::Itertools;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use self::shift::shifted;
use self::ways::{Definition, is_simple};
use crate::asp::encode::Constants;
use crate::asp::semantics::{derived_predicates, head_elements};
use crate::asp::syntax::{Conjunct, Head, Predicate, Rule, Sign, is_safe, predicates};
use crate::base::{Budget, Exhausted, Map, Set};

/// Unfolding may add so many rules to a program.
pub(crate) const MOST_RULES: usize = 10_000;

/// A rule without pools, and the number of the statement that it comes from.
pub(crate) type Entry = (Rule, usize);

/// Why a predicate is still there.
pub(crate) struct Obstacle {
    pub(crate) origin: usize,
    /// What a sentence that starts with the predicate's name goes on with.
    pub(crate) reason: String,
}

/// The rules with as few of the predicates as possible, and what is in the way of the others.
pub(crate) fn unfold(
    entries: Vec<Entry>,
    forgotten: &Set<Predicate>,
    constants: &Constants,
    budget: &Budget,
) -> Result<(Vec<Entry>, Map<Predicate, Obstacle>), Exhausted> {
    let mut program = Program {
        entries: Vec::new(),
        places: forgotten.iter().map(|own| (own.clone(), BTreeSet::new())).collect(),
        room: MOST_RULES + entries.len(),
    };
    entries.into_iter().for_each(|entry| program.add(entry));
    let (components, mut obstacles) = (program.components(), Map::default());
    components.iter().rev().for_each(|component| program.drop_if_unread(component));
    for component in &components {
        for predicate in component {
            budget.check_time()?;
            obstacles.extend(
                program
                    .unfold(predicate, component, constants)
                    .err()
                    .map(|obstacle| (predicate.clone(), obstacle)),
            );
        }
    }
    components.iter().rev().for_each(|component| program.drop_if_unread(component));
    obstacles.retain(|predicate, _| !program.places[predicate].is_empty());
    Ok((program.entries.into_iter().flatten().collect(), obstacles))
}

struct Program {
    entries: Vec<Option<Entry>>,
    /// Of the rules that have each forgotten predicate.
    places: Map<Predicate, BTreeSet<usize>>,
    /// For how many more rules.
    room: usize,
}

impl Program {
    /// A rule that needs its own head says nothing.
    fn add(&mut self, entry: Entry) {
        let head = entry
            .0
            .single_head()
            .filter(|head| head.sign == Sign::Plain && !head.atoms().is_empty() && is_simple(*head));
        if head.is_none() || !entry.0.body.iter().any(|conjunct| conjunct.literal() == head) {
            for predicate in predicates(&entry.0) {
                self.places.get_mut(&predicate).map(|places| places.insert(self.entries.len()));
            }
            self.entries.push(Some(entry));
            self.room = self.room.saturating_sub(1);
        }
    }

    fn remove(&mut self, place: usize) {
        for predicate in self.entries[place].take().iter().flat_map(|(rule, _)| predicates(rule)) {
            self.places.get_mut(&predicate).map(|places| places.remove(&place));
        }
        self.room += 1;
    }

    fn with(&self, predicate: &Predicate) -> impl Iterator<Item = &Entry> {
        self.places[predicate].iter().filter_map(|place| self.entries[*place].as_ref())
    }

    /// The forgotten predicates that depend on each other, each group after those that it reads.
    fn components(&self) -> Vec<Vec<Predicate>> {
        let mut graph: DiGraph<&Predicate, ()> = DiGraph::new();
        let nodes: Map<&Predicate, _> = self.places.keys().map(|own| (own, graph.add_node(own))).collect();
        for (rule, _) in self.entries.iter().flatten() {
            let known =
                |all: Set<Predicate>| all.iter().filter_map(|own| nodes.get(own).copied()).collect_vec();
            for (head, read) in
                known(derived_predicates(rule)).into_iter().cartesian_product(known(predicates(rule)))
            {
                graph.add_edge(head, read, ());
            }
        }
        kosaraju_scc(&graph)
            .into_iter()
            .map(|members| members.into_iter().sorted().map(|node| graph[node].clone()).collect())
            .collect()
    }

    /// Rules that can be satisfied whatever the others say make no difference if nothing reads their heads.
    fn drop_if_unread(&mut self, component: &[Predicate]) {
        let is_own = |all: Set<Predicate>| all.iter().any(|own| component.contains(own));
        let is_harmless = |rule: &Rule| {
            let is_bounded =
                matches!(&rule.head, Head::Aggregate(choice) if choice.guards().next().is_some());
            let is_certain = matches!(rule.head, Head::Aggregate(_))
                || head_elements(rule).all(|(_, condition)| condition.is_empty());
            let is_monotone = |part: &Conjunct| {
                part.literal().is_some_and(|own| own.sign != Sign::Not) || !is_own(predicates(part))
            };
            let derives_own =
                head_elements(rule).all(|(head, _)| head.sign == Sign::Plain && is_own(predicates(head)));
            let is_choice = matches!(rule.head, Head::Aggregate(_));
            !is_bounded
                && is_certain
                && derives_own
                && (is_choice || head_elements(rule).next().is_some() && rule.body.iter().all(is_monotone))
        };
        let places: BTreeSet<usize> = component.iter().flat_map(|own| &self.places[own]).copied().collect();
        if places.iter().flat_map(|place| &self.entries[*place]).all(|(rule, _)| is_harmless(rule)) {
            places.into_iter().for_each(|place| self.remove(place));
        }
    }

    /// Changes nothing unless it succeeds everywhere.
    fn unfold(
        &mut self,
        predicate: &Predicate,
        component: &[Predicate],
        constants: &Constants,
    ) -> Result<(), Obstacle> {
        let entries = shifted(self.with(predicate).collect(), predicate);
        let (defining, using): (Vec<_>, Vec<_>) =
            entries.iter().partition(|(rule, _)| derived_predicates(rule).contains(predicate));
        for (rule, origin) in &defining {
            let reason = match rule.single_head() {
                None => "is derived by a choice or a disjunction".to_owned(),
                Some(_) if predicates(&rule.body[..]).contains(predicate) => {
                    format!(
                        "is on a cycle among the forgotten predicates (`{}`), whose result is used",
                        component.iter().format("`, `")
                    )
                }
                Some(_) => continue,
            };
            return Err(Obstacle { origin: *origin, reason });
        }
        let definition =
            Definition { predicate, rules: defining.iter().map(|(rule, _)| &**rule).collect(), constants };
        let mut new = Vec::new();
        for (rule, origin) in &using {
            let obstacle = |reason: String| Obstacle { origin: *origin, reason };
            for rule in definition
                .unfolded(rule, (self.room + using.len()).saturating_sub(new.len()))
                .map_err(obstacle)?
            {
                if !is_safe(&rule) {
                    return Err(obstacle(format!("unfolds to `{rule}`, which is not safe")));
                }
                new.push((rule, *origin));
            }
        }
        self.places[predicate].clone().into_iter().for_each(|place| self.remove(place));
        new.into_iter().for_each(|entry| self.add(entry));
        Ok(())
    }
}
