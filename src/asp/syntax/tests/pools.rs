//! Tests the expansion of pools.

use super::random::safe_rules;
use super::*;
use crate::asp::syntax::unpool::TooManyRules;

/// Rules, each with its expansion.
const CASES: [(&str, &str); 10] = [
    ("p(1;2) :- q(1;2).", "p(1) :- q(1). p(1) :- q(2). p(2) :- q(1). p(2) :- q(2)."),
    ("p(f(1;2)+(3;4),5;6).", "p(f(1)+3,5). p(f(1)+4,5). p(f(2)+3,5). p(f(2)+4,5). p(6)."),
    ("p(1;2); a :- not q(1).", "p(1); a :- not q(1). p(2); a :- not q(1)."),
    ("a :- not q(1;2), 1 < 2.", "a :- not q(1), 1 < 2. a :- not q(2), 1 < 2."),
    ("{ p(1;2) : q(1;2) }.", "{ p(1) : q(1); p(1) : q(2); p(2) : q(1); p(2) : q(2) }."),
    ("(1;2) { a; b }.", "1 { a; b }. 2 { a; b }."),
    ("a :- #sum { (1;2) : q(1) } > 2.", "a :- #sum { 1 : q(1); 2 : q(1) } > 2."),
    ("a :- q(1;2) : q(2;3).", "a :- q(1;2) : q(2); q(1;2) : q(3)."),
    ("p(1;2) : q(1;2); a.", "p(1;2) : q(1); p(1;2) : q(2); a."),
    ("#external p(1;2).", "#external p(1). #external p(2)."),
];

fn unpool_text(text: &str) -> String {
    unpool(&parse_rule(text)).unwrap().iter().join(" ")
}

#[test]
fn expands_pools() {
    for (text, expected) in CASES {
        assert_eq!(unpool_text(text), expected);
    }
}

#[test]
fn refuses_too_many_combinations() {
    let pools = ["q(1;2)"; 70].join(", ");
    for text in [format!("a :- {pools}."), format!("{{ a : {pools} }}."), format!("a :- f({pools}) : b.")] {
        assert_eq!(unpool(&parse_rule(&text)), Err(TooManyRules));
    }
}

#[test]
#[ignore = "needs clingo"]
fn keeps_the_answer_sets() {
    let mut texts = safe_rules(6000);
    texts.retain(|text| has_pool(&parse_rule(text)));
    texts.extend(CASES.map(|(text, _)| text.to_string()));
    assert_same_answer_sets(&texts, unpool_text);
}
