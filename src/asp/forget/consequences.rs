//! Finds the consequences of a program in here-and-there, over the kept predicates.
//!
//! They are what is left of `∃p⁰ ∃p¹` before the program's encoding once those quantifiers are eliminated.
//! The rules that are decoded from that sentence are proved equivalent to it.
//!
//! Trusted: the result is taken to be the consequences if it is equivalent to the sentence that is put
//! together here.

use itertools::Itertools;

use super::TracedRule;
use crate::answer::{Cause, Stop};
use crate::asp::decode::decode_rules;
use crate::asp::encode::{Constants, axioms_of, encode, symbol_of};
use crate::asp::syntax::{Predicate, predicates};
use crate::base::effort::ELIMINATION_CHECK_STEPS;
use crate::base::{Budget, Set};
use crate::engine::eliminate::{EliminationMethod, EliminationTask, Relation};
use crate::engine::prove::entails;
use crate::logic::{Formula, World};

/// Returns rules without the forgotten predicates that have the same consequences in here-and-there over the
/// other predicates, for `Keep::Consequences`. `a :- p. p :- b.` without `p` gives `a :- b.`
///
/// An error has the reason, and the `source` of the rule that is to blame.
pub(super) fn consequences(
    rules: &[TracedRule],
    forgotten: &Set<Predicate>,
    constants: &Constants,
    budget: &Budget,
) -> Result<Vec<TracedRule>, (usize, Stop)> {
    // Encode the rules in classical logic.
    let mut premises = Vec::new();
    for TracedRule { rule, source } in rules {
        let encoding = encode(rule, constants);
        if !encoding.tallies.is_empty() || rule.directive_kind().is_some() {
            return Err((
                *source,
                Stop::unsupported("consequences are not found through an aggregate or a directive"),
            ));
        }
        premises.push(encoding.premise);
    }
    // Each predicate has a copy for each of the two worlds of here-and-there, and both have to go.
    let mut relations = Vec::new();
    for predicate in forgotten {
        for world in [World::Here, World::There] {
            relations.push(Relation { symbol: symbol_of(predicate, world), arity: predicate.arity });
        }
    }
    let mentioned = rules.iter().flat_map(|traced| predicates(&traced.rule)).unique();
    let (forgotten_axioms, mut kept_axioms): (Vec<_>, _) = mentioned
        .flat_map(|predicate| axioms_of(&predicate).conjuncts())
        .partition(|axiom| relations.iter().any(|relation| relation.occurs_in(axiom)));
    kept_axioms.push(constants.axioms());
    // The inputs are numbered: first the kept axioms, which stay out of the result, and then the rules.
    let first_rule = kept_axioms.len();
    let inputs = [kept_axioms.clone(), premises, forgotten_axioms].concat();
    // What comes of an axiom is attributed to the first rule.
    let source_of =
        |input: usize| rules.get(input - first_rule).or(rules.first()).map_or(0, |traced| traced.source);

    let elimination = EliminationTask {
        relations: &relations,
        method: EliminationMethod::Auto,
        name_fixpoint: None,
        budget,
    }
    .run(inputs);
    if let Some(relation) = elimination.remaining.first() {
        let (cause, why) = match budget.check_time() {
            Ok(()) => (Cause::Incomplete, "its consequences may need infinitely many rules"),
            Err(_) => (Cause::Timeout, "time ran out"),
        };
        let stop = Stop::new(cause, format!("`{}` could not be eliminated; {why}", relation.symbol.name));
        return Err((elimination.input_to_blame(relation).map_or(0, source_of), stop));
    }
    // Write what is left as rules.
    let mut result = Vec::new();
    for (sentence, input) in elimination.statements_from(first_rule) {
        let source = source_of(*input);
        // `|_| true` lets every predicate stand in a positive body.
        let Some(decoded) = decode_rules(sentence.with_distinct_variables(), |_| true) else {
            return Err((
                source,
                Stop::incomplete("its consequences are a formula that no rules were found for"),
            ));
        };
        result.extend(decoded.into_iter().map(|rule| TracedRule { rule, source }));
    }

    // Decoding is not trusted, so prove the rules equivalent to the sentence.
    let sentence = elimination.sentence_from(first_rule);
    let encodings = result.iter().map(|traced| encode(&traced.rule, constants));
    let (premises, goals): (_, Vec<_>) = encodings.map(|encoding| (encoding.premise, encoding.goals)).unzip();
    let proves = |premises, goal: &Formula| {
        entails(&[kept_axioms.clone(), premises].concat(), goal, ELIMINATION_CHECK_STEPS, budget) == Ok(true)
    };
    if proves(premises, &sentence) && proves(sentence.conjuncts(), &Formula::and(goals.concat())) {
        return Ok(result);
    }
    let cause = if budget.check_time().is_ok() { Cause::Incomplete } else { Cause::Timeout };
    Err((
        source_of(first_rule),
        Stop::new(cause, "rules for the consequences were found, but not proved to say just those"),
    ))
}
