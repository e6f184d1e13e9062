//! The consequences of a program in here-and-there, over the kept predicates: `∃p⁰ ∃p¹` of its encoding.

use itertools::Itertools;

use super::unfold::Entry;
use crate::asp::decode;
use crate::asp::encode::{Constants, axioms_of, encode, symbol_of};
use crate::asp::syntax::{Predicate, predicates};
use crate::base::{Budget, Set};
use crate::engine::eliminate::{Forgetting, Method, Relation};
use crate::engine::prove::entails;
use crate::logic::Formula;
use crate::logic::World;

const CHECKING_STEPS: u64 = 3_000_000;

/// The rules, or else the origin of the one that is in the way and what is said of it.
pub(crate) fn consequences(
    entries: &[Entry],
    forgotten: &Set<Predicate>,
    constants: &Constants,
    budget: &Budget,
) -> Result<Vec<Entry>, (usize, String)> {
    let encodings = entries.iter().map(|(rule, _)| encode(rule, constants)).collect_vec();
    if let Some(((_, origin), _)) = entries
        .iter()
        .zip(&encodings)
        .find(|((rule, _), own)| !own.tallies.is_empty() || rule.directive_kind().is_some())
    {
        return Err((*origin, "consequences are not found through an aggregate or a directive".to_owned()));
    }
    let in_worlds = |own: &Predicate| {
        [World::Here, World::There].map(|world| Relation { symbol: symbol_of(own, world), arity: own.arity })
    };
    let relations = forgotten.iter().flat_map(in_worlds).collect_vec();
    let axioms = entries
        .iter()
        .flat_map(|(rule, _)| predicates(rule))
        .unique()
        .flat_map(|own| axioms_of(&own).conjuncts());
    let (own_axioms, mut known): (Vec<Formula>, Vec<Formula>) =
        axioms.partition(|axiom| relations.iter().any(|own| own.is_in(axiom)));
    known.push(constants.axioms());
    let inputs = known
        .iter()
        .cloned()
        .chain(encodings.iter().map(|own| own.premise.clone()))
        .chain(own_axioms)
        .collect();
    let origin =
        |input: usize| entries.get(input - known.len()).or(entries.first()).map_or(0, |(_, origin)| *origin);
    let elimination =
        Forgetting { relations: &relations, method: Method::Auto, name_fixpoint: None, budget }.run(inputs);
    if let Some(resisting) = elimination.resisting.first() {
        let cause = if budget.check_time().is_err() {
            "time ran out"
        } else {
            "its consequences may need infinitely many rules"
        };
        return Err((
            elimination.obstacle(resisting).map_or(0, origin),
            format!("`{}` resists; {cause}", resisting.symbol.name),
        ));
    }
    let (result, first) = (elimination.sentence_from(known.len()), origin(known.len()));
    let mut new = Vec::new();
    for (sentence, input) in elimination.statements_from(known.len()) {
        let rules = decode::rules(sentence.with_distinct_variables(), &|_| true);
        let rules = rules.ok_or_else(|| {
            (origin(*input), "its consequences are a formula that no rules were found for".to_owned())
        })?;
        new.extend(rules.into_iter().map(|rule| (rule, origin(*input))));
    }
    let lack = "rules for the consequences were found, but not proved to say just those";
    if say_just(&new, result, &known, constants, budget) { Ok(new) } else { Err((first, lack.to_owned())) }
}

/// Whether the rules and the sentence are proved to entail each other.
fn say_just(
    rules: &[Entry],
    sentence: Formula,
    known: &[Formula],
    constants: &Constants,
    budget: &Budget,
) -> bool {
    let encodings = rules.iter().map(|(rule, _)| encode(rule, constants)).collect_vec();
    let follows = |premises: Vec<Formula>, goal| {
        entails(&[known, &premises].concat(), &goal, CHECKING_STEPS, budget) == Ok(true)
    };
    follows(encodings.iter().map(|own| own.premise.clone()).collect(), sentence.clone())
        && follows(sentence.conjuncts(), Formula::and(encodings.into_iter().flat_map(|own| own.goals)))
}
