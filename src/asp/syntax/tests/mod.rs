//! Text in, text out.

mod keys;
mod pools;
mod random;
mod reading;
mod safe;

use itertools::Itertools;

use super::*;
use crate::base::Source;
use crate::support::clingo::ask_clingo;

fn parsed(text: &str) -> Parsed {
    parse(&Source::new("test.lp", text))
}

/// The statements of a text without errors, as they are printed.
fn printed(text: &str) -> String {
    let Parsed { statements, diagnostics, .. } = parsed(text);
    assert!(diagnostics.is_empty(), "{}", diagnostics[0]);
    statements.iter().map(|statement| &statement.kind).join(" ")
}

fn rule(text: &str) -> Rule {
    rules(text).into_iter().exactly_one().unwrap()
}

/// The answer sets of each rule and of its rewriting are the same, whichever atoms are given.
fn assert_same_models(texts: &[String], rewrite: impl Fn(&str) -> String) {
    let models = |rule: &str| format!("{{ q(1..3); q(1,1..2); -p(1) }}. p(1;f(1)) :- q(3). {rule}");
    let before = ask_clingo("models", &texts.iter().map(|text| models(text)).collect_vec());
    let after = ask_clingo("models", &texts.iter().map(|text| models(&rewrite(text))).collect_vec());
    for (text, before, after) in itertools::izip!(texts, before, after) {
        assert!(before == after, "{text}\n{}", rewrite(text));
    }
}
