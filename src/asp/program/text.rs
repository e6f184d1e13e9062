//! Writes a program's text with some statements replaced, and every other byte as it was.
//!
//! Not trusted: `rewriting` reads the text again.

use super::{File, Program, Section};
use crate::asp::syntax::{Statement, StatementKind};
use crate::base::{BYTE_ORDER_MARK, Span, splice};

/// Returns the span of a statement and its new text, if it has one.
type ChangeOf<'c> = &'c dyn Fn(&Statement) -> Option<(Span, String)>;

/// Returns the new text of one file, which keeps its `#include`s.
pub(super) fn file_text(file: &File, change_of: ChangeOf) -> String {
    let changes: Vec<_> = file.parsed.statements.iter().filter_map(change_of).collect();
    splice(&file.source, 0..file.source.text.len(), &changes)
}

/// Returns the new text of the whole program, with each included file in the place of its `#include`.
pub(super) fn joined_text(program: &Program, line_end: &str, change_of: ChangeOf) -> String {
    let mut text = String::new();
    for (index, section) in program.sections.iter().enumerate() {
        if let Some(previous) = program.sections[..index].last()
            && previous.ends_file
        {
            if !text.ends_with('\n') {
                text += line_end;
            }
            // The end of an included file ends its part too.
            if previous.part != section.part {
                text += &format!("#program {}.{line_end}", section.part);
            }
        }
        text += section_text(section, change_of).trim_start_matches(BYTE_ORDER_MARK);
    }
    text
}

/// Returns the new text from the end of the file's previous section to the end of this one.
/// An `#include` becomes a comment.
fn section_text(
    Section { file, statements: indices, ends_file, .. }: &Section,
    change_of: ChangeOf,
) -> String {
    let statements = &file.parsed.statements;
    let end_of_first = |count: usize| statements[..count].last().map_or(0, |last| last.span.range().end);
    let end = if *ends_file { file.source.text.len() } else { end_of_first(indices.end) };
    let changes = statements[indices.clone()].iter().filter_map(|statement| match &statement.kind {
        StatementKind::IncludeFile(_) => Some((statement.span, format!("% {}\n", statement.kind))),
        _ => change_of(statement),
    });
    splice(&file.source, end_of_first(indices.start)..end, &Vec::from_iter(changes))
}
