//! Takes a component of the target apart into predicates to guess, and predicates that those determine.
//!
//! Of `p :- not q. q :- not p.` one predicate is guessed, and the other then has a definition. The guessed
//! one is an output if possible, since the source says what that must be.

use itertools::Itertools;

use crate::asp::inputs::module::Module;
use crate::asp::inputs::pair::Pair;
use crate::asp::semantics::read_predicates;
use crate::asp::syntax::Predicate;
use crate::base::Set;
use crate::engine::graph::components;

/// A way to give some predicates of the target a value.
#[derive(Clone)]
pub(super) enum Step {
    Guess(Predicate),
    Define(Vec<Predicate>),
}

/// Returns steps for these predicates of the target. Each reads only predicates of the steps before it.
pub(super) fn steps(pair: &Pair, [source, target]: [&Module; 2], predicates: &[Predicate]) -> Vec<Step> {
    if target.is_determined(predicates) {
        return vec![Step::Define(predicates.to_vec())];
    }
    let rules_for =
        |predicate: &Predicate| target.definitions[predicate].iter().map(|&index| &*target.rules[index].rule);
    let is_chosen = |predicate: &&Predicate| rules_for(predicate).any(|rule| rule.single_head().is_none());
    let rank = |predicate: &&Predicate| (!pair.is_output(predicate), source.namesake(predicate).is_none());
    let mut guessed = predicates.iter().filter(is_chosen).collect_vec();
    if guessed.is_empty() {
        guessed.extend(predicates.iter().min_by_key(rank));
    }
    let rest: Set<_> = predicates.iter().filter(|predicate| !guessed.contains(predicate)).collect();
    let mut edges = Vec::new();
    for (head, predicate) in rest.iter().enumerate() {
        let read = rules_for(predicate).flat_map(read_predicates);
        edges.extend(read.filter_map(|read| Some((head, rest.get_index_of(&read)?))));
    }
    let mut result = guessed.into_iter().cloned().map(Step::Guess).collect_vec();
    for members in components(rest.len(), edges) {
        let members = members.into_iter().map(|member| rest[member].clone()).collect_vec();
        result.extend(steps(pair, [source, target], &members));
    }
    result
}
