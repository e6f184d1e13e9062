//! Unpooling.

use std::borrow::Cow;

use super::random::safe_rules;
use super::*;
use crate::asp::syntax::unpool::TooManyRules;

/// Rules, each with what it is unpooled to.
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

fn unpooled(text: &str) -> String {
    unpool(&rule(text)).unwrap().iter().join(" ")
}

#[test]
fn writes_pools_out() {
    CASES.into_iter().for_each(|(text, expected)| assert_eq!(unpooled(text), expected));
}

#[test]
fn refuses_too_many_combinations() {
    let pools = ["q(1;2)"; 70].join(", ");
    for text in [format!("a :- {pools}."), format!("{{ a : {pools} }}."), format!("a :- f({pools}) : b.")] {
        assert_eq!(unpool(&rule(&text)), Err(TooManyRules));
    }
}

#[test]
#[ignore = "needs clingo"]
fn keeps_the_answer_sets() {
    let random = safe_rules(6000).into_iter().filter(|text| matches!(unpool(&rule(text)), Ok(Cow::Owned(_))));
    assert_same_models(&CASES.iter().map(|(text, _)| text.to_string()).chain(random).collect_vec(), unpooled);
}
