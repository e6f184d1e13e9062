//! Reads a printed program again, and compares it with the statements that were proved.
//!
//! Trusted: because of this comparison, the printers of rules and their layout need not be.

use itertools::Itertools;

use super::parse::parse;
use super::tree::{Rule, StatementKind};
use crate::answer::Stop;
use crate::base::Source;

/// What a statement says, whichever way it is written: `#minimize { 1 : a; 2 : b }.` is two weak constraints.
#[derive(PartialEq)]
enum Content<'s> {
    Rule(&'s Rule),
    Other(&'s StatementKind),
}

/// Returns the text, provided that it has no errors and says what the `expected` statements do, in order.
pub(crate) fn read_back<'s>(
    text: String,
    expected: impl IntoIterator<Item = &'s StatementKind>,
) -> Result<String, Stop> {
    let parsed = parse(&Source::new("the result", &text));
    let read = parsed.statements.iter().map(|statement| &statement.kind);
    if parsed.diagnostics.is_empty() && contents(read) == contents(expected) {
        Ok(text)
    } else {
        Err(Stop::bug("a result was proved, but its text does not say the same"))
    }
}

/// Prints the rules, one a line, and reads them again.
pub(crate) fn print_and_read_back(rules: &[Rule]) -> Result<String, Stop> {
    let statements = rules.iter().cloned().map(StatementKind::Rule).collect_vec();
    read_back(rules.iter().map(|rule| format!("{rule}\n")).collect(), &statements)
}

/// Lists what the statements say. A `#program` directly after an equal one says nothing.
fn contents<'s>(statements: impl IntoIterator<Item = &'s StatementKind>) -> Vec<Content<'s>> {
    let repeats_part =
        |one: &&StatementKind, next: &&_| matches!(one, StatementKind::Part(..)) && one == next;
    let mut contents = Vec::new();
    for statement in statements.into_iter().dedup_by(repeats_part) {
        match statement {
            StatementKind::Rule(rule) => contents.push(Content::Rule(rule)),
            StatementKind::Optimize(_, rules) => contents.extend(rules.iter().map(Content::Rule)),
            other => contents.push(Content::Other(other)),
        }
    }
    contents
}

#[cfg(test)]
mod tests {
    use super::*;

    fn says(text: &str, expected: &str) -> bool {
        let expected = parse(&Source::new("test.lp", expected)).statements;
        read_back(text.into(), expected.iter().map(|statement| &statement.kind)).is_ok()
    }

    #[test]
    fn only_the_layout_may_differ() {
        assert!(says("a:-b. % why\n#maximize { 1 : a; 2 : b }.", "a :- b. :~ a. [-1] :~ b. [-2]"));
        for damaged in [
            "a :- not b. #program p. c.",
            "#program p. a :- b. c.",
            "a :- b. c.",
            "a :- b. #program p. % c.",
            "a :- b. #program p. c. c.",
            "a :- b. #program p. c. d",
        ] {
            assert!(!says(damaged, "a :- b. #program p. c."), "{damaged}");
        }
    }
}
