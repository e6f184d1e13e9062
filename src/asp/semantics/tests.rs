//! Answer sets by the definition: the total models that have no smaller world here.

use std::time::Duration;

use itertools::Itertools;

use super::*;
use crate::asp::syntax::{Rule, rules, unpool};
use crate::base::Budget;
use crate::logic::Unjudged;
use crate::support::clingo::{ask_clingo, seeds};
use crate::support::generator::{ATOMS, program};

fn unpooled(text: &str) -> Vec<Rule> {
    rules(text).iter().flat_map(|rule| unpool(rule).ok().unwrap().into_owned()).collect()
}

/// The answer sets that have no other atoms than these, each as sorted text.
fn answer_sets(text: &str, atoms: &[&str]) -> Result<Vec<Vec<String>>, Unjudged> {
    let fact =
        |atom| Binding::default().fact(&rules(&format!("{atom}."))[0].single_head().unwrap().atoms()[0]);
    let facts: Vec<Fact> = atoms.iter().map(fact).try_collect()?;
    let schemas = unpooled(text).iter().map(Schema::new).collect_vec();
    let judge = Judge { constants: &[], budget: &Budget::lasting(Duration::MAX) };
    let is_model = |here: &[&Fact], there: &[&Fact]| {
        let world = |fact| if here.contains(fact) { World::Here } else { World::There };
        let model: Interpretation = there.iter().map(|fact| ((*fact).clone(), world(fact))).collect();
        Ok::<_, Unjudged>(model.is_consistent() && judge.satisfies(&model, &schemas)?)
    };
    let mut found = Vec::new();
    'candidates: for there in facts.iter().powerset() {
        for here in there.iter().copied().powerset().collect_vec().into_iter().rev() {
            if is_model(&here, &there)? != (here.len() == there.len()) {
                continue 'candidates;
            }
        }
        found.push(there.iter().map(ToString::to_string).sorted().collect_vec());
    }
    Ok(found.into_iter().sorted().collect())
}

#[track_caller]
fn check(text: &str, atoms: &str, expected: &str) {
    let found = answer_sets(text, &atoms.split(' ').collect_vec()).unwrap();
    assert_eq!(found.iter().map(|atoms| format!("{{{}}}", atoms.join(" "))).join(" "), expected);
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
fn does_not_judge_where_clingo_would_wrap_around() {
    assert_eq!(answer_sets("p(2**31).", &["a"]), Err(Unjudged::Overflow));
}

#[test]
#[ignore = "needs clingo"]
fn agrees_with_clingo() {
    let write = |seed: u64| {
        let mut random = fastrand::Rng::with_seed(seed);
        let inputs = (0..3).map(|_| (ATOMS[random.usize(..ATOMS.len())], random.bool()));
        let inputs =
            inputs.map(|(atom, is_fact)| if is_fact { format!("{atom}.") } else { format!("{{{atom}}}.") });
        inputs.chain([program(seed, 1 + seed as usize % 3)]).join("\n")
    };
    let is_read_right = |text: &String| misread_by_clingo(&unpooled(text).iter().collect_vec()).is_empty();
    let texts = seeds(2000).map(write).filter(is_read_right).collect_vec();
    let universes = ask_clingo("atoms", &texts);
    let small =
        texts.iter().zip(&universes).filter(|(_, atoms)| atoms.as_array().unwrap().len() <= 8).collect_vec();
    let expected = ask_clingo("models", &small.iter().map(|(text, _)| (*text).clone()).collect_vec());
    let mut faults = Vec::new();
    for ((text, atoms), expected) in small.iter().zip(expected) {
        let atoms = atoms.as_array().unwrap().iter().map(|atom| atom.as_str().unwrap()).collect_vec();
        match answer_sets(text, &atoms).map(|found| serde_json::json!(found)) {
            Ok(found) if found != expected => faults.push(format!("{text}ours: {found}\nclingo: {expected}")),
            _ => {}
        }
    }
    assert!(2 * small.len() > texts.len());
    assert!(faults.is_empty(), "{} faults\n\n{}", faults.len(), faults.join("\n\n"));
}
