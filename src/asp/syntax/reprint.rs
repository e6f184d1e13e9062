//! Prints a changed statement in the layout of the one that it replaces.
//!
//! The text that `layout` proposes is parsed, and the plain printer is used instead if it does not read as
//! the new rules.
//!
//! Not trusted: the whole result is read again by `read_back`.

use itertools::Itertools;

use super::layout::Layout;
use super::parse::parse;
use super::tree::*;
use crate::base::{Source, Span};

/// Returns the text of the rules `new`, which replace the statement `old`. `comments` are those of the whole
/// source. A comment inside `old` for which the new text has no place is put on a line before it.
pub(crate) fn reprint(source: &Source, comments: &[Span], old: &Statement, new: &[Rule]) -> String {
    let line_start = &source.text[source.lines_around(old.span).start..old.span.range().start];
    let indentation = &line_start[..line_start.len() - line_start.trim_start().len()];
    let line_break = format!("\n{indentation}");
    // Try the old layout, and use it only if the text parses back to the new rules.
    let (text, mut kept_comments) = if let Some(text) = Layout(&source.text).statement(old, new, &line_break)
        && let Some(kept_comments) = comments_if_parses_to(&text, new)
    {
        (text, kept_comments)
    } else {
        (print_plainly(old, new, &line_break), Vec::new())
    };
    // Collect the comments of the old statement that the new text lacks.
    let mut lost_comments = String::new();
    let first = comments.partition_point(|span| span.start < old.span.start);
    for span in comments[first..].iter().take_while(|span| span.end <= old.span.end) {
        let comment = &source.text[span.range()];
        if let Some(index) = kept_comments.iter().position(|kept| kept == comment) {
            kept_comments.remove(index);
        } else {
            lost_comments += comment;
            lost_comments += &line_break;
        }
    }
    lost_comments + &text
}

/// Prints the new rules without regard to the old layout, but as a `#minimize` if the old statement was one.
fn print_plainly(old: &Statement, new: &[Rule], line_break: &str) -> String {
    match old.kind {
        StatementKind::Optimize(direction, _) if !new.is_empty() => {
            StatementKind::Optimize(direction, new.to_vec()).to_string()
        }
        _ => new.iter().join(line_break),
    }
}

/// Returns the comments in the text, provided that it has no errors and says exactly `rules`. It may not end
/// in a comment, which could swallow what follows it.
fn comments_if_parses_to(text: &str, rules: &[Rule]) -> Option<Vec<String>> {
    let parsed = parse(&Source::new("", text));
    let is_right = parsed.diagnostics.is_empty()
        && parsed.statements.iter().flat_map(Statement::rules).eq(rules)
        && parsed.statements.iter().all(|statement| !statement.rules().is_empty())
        && parsed.statements.last()?.span.range().end == text.len();
    is_right.then(|| parsed.comments.iter().map(|span| text[span.range()].to_owned()).collect())
}
