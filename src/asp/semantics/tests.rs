//! Tests the evaluator by computing answer sets from their definition: the total models of here-and-there
//! for which no smaller world here gives a model.

use std::time::Duration;

use itertools::Itertools;

use super::*;
use crate::asp::syntax::{Rule, parse_rules, unpool};
use crate::base::Budget;
use crate::logic::EvaluationError;
use crate::support::clingo::{ask_clingo, seeds};
use crate::support::generator::property::{Text, one_of, repeated, sample, template, word};
use crate::support::generator::{ATOMS, programs};

fn parse_and_unpool(text: &str) -> Vec<Rule> {
    parse_rules(text).iter().flat_map(|rule| unpool(rule).unwrap().into_owned()).collect()
}

/// Returns the answer sets that have no other atoms than these, each as a sorted list of texts.
fn answer_sets(text: &str, atoms: &[&str]) -> Result<Vec<Vec<String>>> {
    let mut facts = Vec::new();
    for rule in parse_rules(&atoms.iter().map(|atom| format!("{atom}.")).join(" ")) {
        facts.push(Binding::default().fact(&rule.single_head().unwrap().atoms()[0])?);
    }
    let program = parse_and_unpool(text).iter().map(RuleSchema::new).collect_vec();
    let mut answer_sets = Vec::new();
    for there in facts.iter().powerset() {
        if is_answer_set(&program, &there)? {
            answer_sets.push(there.iter().map(ToString::to_string).sorted().collect());
        }
    }
    answer_sets.sort();
    Ok(answer_sets)
}

/// Returns whether `there` itself is the only world here that gives a model of the program.
fn is_answer_set(program: &[RuleSchema], there: &[&Fact]) -> Result<bool> {
    let evaluator = Evaluator { constants: &[], budget: &Budget::lasting(Duration::MAX) };
    for here in there.iter().powerset().collect_vec().iter().rev() {
        let world = |fact| if here.contains(&fact) { World::Here } else { World::There };
        let model: Interpretation = there.iter().map(|fact| ((*fact).clone(), world(fact))).collect();
        let is_model = model.is_consistent() && evaluator.satisfies(&model, program)?;
        if is_model != (here.len() == there.len()) {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Asserts that the program has the expected answer sets among the subsets of `atoms`.
#[track_caller]
fn check(text: &str, atoms: &str, expected: &str) {
    let actual = answer_sets(text, &atoms.split(' ').collect_vec()).unwrap();
    assert_eq!(actual.iter().map(|atoms| format!("{{{}}}", atoms.join(" "))).join(" "), expected);
}

#[test]
fn choices_disjunctions_and_negation() {
    check("{ a }. b :- not a.", "a b", "{a} {b}");
    check("a; b. a :- b. b :- a.", "a b", "{a b}");
    check("a :- not not a.", "a", "{} {a}");
    check("p(1). -p(1).", "p(1) -p(1)", "");
}

#[test]
fn an_undefined_term_drops_the_instance_or_the_element() {
    check("q(c). a :- q(X), not p(X+1).", "a q(c)", "{q(c)}");
    check("q(c). a; p(X+1) :- q(X).", "a q(c)", "{q(c)}");
    check("q(c). { a; p(X+1) } = 1 :- q(X).", "a q(c)", "{a q(c)}");
}

#[test]
fn a_term_with_several_values_makes_several_rules() {
    check("p(1). a :- not p(1..2).", "a p(1)", "{a p(1)}");
    check("p(1..2); a.", "a p(1) p(2)", "{a} {p(1) p(2)}");
}

#[test]
fn aggregates() {
    check("p(1;2;c). h(N) :- N = #sum { X : p(X) }.", "p(1) p(2) p(c) h(3)", "{h(3) p(1) p(2) p(c)}");
    check("h(N) :- N = #min { X : p(X) }.", "h(#sup)", "{h(#sup)}");
    check("a :- #count { 1 : a } >= 1.", "a", "{}");
    check("{ a; b }. :- #sum { 1 : a; 1 : b } != 1.", "a b", "{a} {a b} {b}");
}

#[test]
fn fails_where_clingo_would_wrap_around() {
    assert_eq!(answer_sets("p(2**31).", &["a"]), Err(EvaluationError::Overflow));
}

/// Returns the strategy for three facts or choices, followed by up to three rules.
fn programs_with_facts() -> Text {
    let atom = word(&ATOMS);
    let fact = one_of([(1, template("@.\n", &[&atom])), (1, template("{@}.\n", &[&atom]))]);
    template("@@", &[&repeated(&fact, 3), &one_of([1, 2, 3].map(|count| (1, programs(count))))])
}

#[test]
#[ignore = "needs clingo"]
fn agrees_with_clingo() {
    let strategy = programs_with_facts();
    let mut texts = seeds(2000).map(|seed| sample(&strategy, seed)).collect_vec();
    texts.retain(|text| find_clingo_bug_triggers(&parse_and_unpool(text).iter().collect_vec()).is_empty());
    // Only programs with few ground atoms are small enough to try all subsets.
    let mut small = texts.iter().zip(ask_clingo("atoms", &texts)).collect_vec();
    small.retain(|(_, atoms)| atoms.as_array().unwrap().len() <= 8);
    let expected = ask_clingo("models", &small.iter().map(|(text, _)| (*text).clone()).collect_vec());
    let mut faults = Vec::new();
    for ((text, atoms), expected) in small.iter().zip(expected) {
        let atoms = atoms.as_array().unwrap().iter().map(|atom| atom.as_str().unwrap()).collect_vec();
        if let Ok(actual) = answer_sets(text, &atoms).map(serde_json::Value::from)
            && actual != expected
        {
            faults.push(format!("{text}ours: {actual}\nclingo: {expected}"));
        }
    }
    assert!(2 * small.len() > texts.len());
    assert!(faults.is_empty(), "{} faults\n\n{}", faults.len(), faults.join("\n\n"));
}
