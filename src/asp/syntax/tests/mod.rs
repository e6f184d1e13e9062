//! Tests of the syntax, each with text as its input and its expected output. The ignored ones ask clingo.

mod canonical_forms;
mod parsing;
mod pools;
mod random;
mod safe;

use itertools::Itertools;

use super::*;
use crate::base::Source;
use crate::support::clingo::ask_clingo;

/// Parses a text that has exactly one rule.
fn parse_rule(text: &str) -> Rule {
    parse_rules(text).into_iter().exactly_one().unwrap()
}

/// Asserts that clingo finds the same answer sets for each rule and for its rewriting. Choices over the
/// predicates of the bodies stand in for the rest of a program.
fn assert_same_answer_sets(texts: &[String], rewrite: fn(&str) -> String) {
    let in_context = |rule: &str| format!("{{ q(1..3); q(1,1..2); -p(1) }}. p(1;f(1)) :- q(3). {rule}");
    let before = ask_clingo("models", &texts.iter().map(|text| in_context(text)).collect_vec());
    let after = ask_clingo("models", &texts.iter().map(|text| in_context(&rewrite(text))).collect_vec());
    for (text, before, after) in itertools::izip!(texts, before, after) {
        assert!(before == after, "{text}\n{}", rewrite(text));
    }
}
