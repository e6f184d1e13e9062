//! Tests that rewordings of a rule have one canonical form, and that rules with different meanings do not.

use proptest::prelude::*;

use super::random::{random_rules, rule_texts, safe_rules};
use super::*;
use crate::support::generator::property::for_all;

/// Returns the canonical form of each rule of the text, after expanding its pools.
fn canonical_forms(text: &str) -> Vec<Rule> {
    let mut forms = Vec::new();
    for rule in parse_rules(text) {
        forms.extend(unpool(&rule).unwrap().iter().map(canonical_form));
    }
    forms
}

#[test]
fn rewordings_have_one_form() {
    for text in [
        "a(X); b :- c(X,Y), X < Y, X != 1. b; a(B); b :- 1 != B, A > B, c(B,A), c(B,A).",
        ":- not X < Y, not not 1 < X <= Y, p(X,Y). :- X >= Y, Y >= X > 1, p(X,Y), p(X,Y).",
        "1 { a; b(X) : c(X), d } 2. 2 >= { b(Y) : d, c(Y); a; a } >= 1.",
        ":- #sum { X : p(X); X : q(X) } > 1. :- 1 < #sum { A : q(A); B : p(B) }.",
        ":- e(A,B), e(B,C), e(C,D), e(D,E), e(E,F). :- e(D,C), e(B,A), e(F,E), e(C,B), e(E,D).",
        ":- e(A,B), e(B,C), e(C,A). :- e(Y,X), e(Z,Y), e(X,Z).",
        "p(-(1),--2). p(-1,2).",
        "not #true :- a. :- a.",
        "#maximize { 1,X : p(X) }. :~ p(Y). [-1@0,Y]",
    ] {
        assert!(canonical_forms(text).iter().all_equal(), "{text}");
    }
}

#[test]
fn different_meanings_have_different_forms() {
    for text in [
        "p(X) :- q(X,Y). p(Y) :- q(X,Y). p(X) :- q(X,X).",
        ":- 2 { 1 < 2; 1 < 2 }. :- 2 { 1 < 2 }.",
        ":- p(G0), q(G0) : r(G0). :- p(G0), q(L0) : r(L0).",
        ":- not p(_), q(X). :- not p(X), q(X).",
        ":- not 1 < 2 < 2. :- 1 >= 2 >= 2. :- 1 < 2 < 2.",
        "p(--X) :- q(X). p(X) :- q(X).",
        "a :- not not a. a :- a.",
        ":- 1 < { a }. :- { a } < 1.",
    ] {
        assert!(canonical_forms(text).iter().all_unique(), "{text}");
    }
}

#[test]
fn shuffling_and_renaming_keep_the_form() {
    let texts = rule_texts().prop_filter("clingo confuses two variables", |text| {
        clashing_local_variable(&parse_rule(text)).is_none()
    });
    // A body has at most four conjuncts.
    let orders = Just([0, 1, 2, 3]).prop_shuffle();
    for_all(1000, (texts, orders), |(text, order)| {
        let mut reworded = parse_rule(&text.replace('X', "W").replace('Y', "X").replace('Z', "A"));
        assert!(reworded.body.len() <= order.len());
        reworded.body = order.iter().filter_map(|&index: &usize| reworded.body.get(index)).cloned().collect();
        assert_eq!(canonical_form(&reworded), canonical_form(&parse_rule(&text)), "{text}");
    });
}

#[test]
#[ignore = "needs clingo"]
fn clingos_spelling_has_the_same_form() {
    let texts = random_rules(3000);
    for (text, respelt) in texts.iter().zip(ask_clingo("reprint", &texts)) {
        assert!(canonical_forms(text) == canonical_forms(respelt.as_str().unwrap()), "{text}\n{respelt}");
    }
}

#[test]
#[ignore = "needs clingo"]
fn a_form_has_the_answer_sets_of_its_rule() {
    assert_same_answer_sets(&safe_rules(3000), |text| canonical_forms(text).iter().join(" "));
}
