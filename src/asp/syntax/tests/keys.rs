//! Canonical forms.

use fastrand::Rng;

use super::random::{random_rules, safe_rules};
use super::*;

fn keys(text: &str) -> Vec<Rule> {
    rules(text)
        .iter()
        .flat_map(|rule| unpool(rule).unwrap().into_owned())
        .map(|rule| canonical(&rule))
        .collect()
}

#[test]
fn rewordings_have_one_key() {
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
        assert!(keys(text).iter().all_equal(), "{text}");
    }
}

#[test]
fn different_meanings_have_different_keys() {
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
        assert!(keys(text).iter().all_unique(), "{text}");
    }
}

#[test]
fn shuffling_and_renaming_keep_the_key() {
    let mut random = Rng::with_seed(0);
    for text in random_rules(1000).into_iter().filter(|text| confused_variable(&rule(text)).is_none()) {
        let mut reworded = rule(&text.replace('X', "W").replace('Y', "X").replace('Z', "A"));
        random.shuffle(&mut reworded.body);
        assert_eq!(canonical(&reworded).to_string(), canonical(&rule(&text)).to_string(), "{text}");
    }
}

#[test]
#[ignore = "needs clingo"]
fn clingos_spelling_has_the_same_key() {
    let texts = random_rules(3000);
    for (text, reprint) in texts.iter().zip(ask_clingo("reprint", &texts)) {
        assert!(keys(text) == keys(reprint.as_str().unwrap()), "{text}\n{reprint}");
    }
}

#[test]
#[ignore = "needs clingo"]
fn a_key_has_the_answer_sets_of_its_rule() {
    assert_same_models(&safe_rules(3000), |text| keys(text).iter().join(" "));
}
