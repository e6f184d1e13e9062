//! A program's text with some statements replaced, and every other byte as it was.
//!
//! Trusted: a proof is about the rules, so a result is right only if their texts go in the right places.

use super::{Place, Program, Section};
use crate::answer::{Answer, Edit, Verdict};
use crate::asp::syntax::{Rule, Statement, StatementKind, reprint};
use crate::base::{BYTE_ORDER_MARK, Map, Span, splice};

/// New texts for some statements of a program.
#[derive(Default)]
pub(crate) struct Replacements {
    /// The new text for each statement, by its address.
    texts: Map<*const Statement, String>,
}

impl Replacements {
    /// Replaces the statement at `place` by `rules`, in its own layout, unless it already says just that.
    pub(crate) fn replace_by_rules(&mut self, place: Place, rules: &[Rule]) {
        if rules != place.statement.rules() {
            let comments = &place.section.file.parsed.comments;
            self.replace_by_text(place, reprint(place.source(), comments, place.statement, rules));
        }
    }

    /// Replaces the statement at `place` by `text`.
    pub(crate) fn replace_by_text(&mut self, place: Place, text: String) {
        self.texts.insert(place.identity(), text);
    }

    /// Returns the replacement of the statement at `place`, if it has one.
    pub(crate) fn edit_at(&self, place: Place) -> Option<Edit> {
        let text = self.texts.get(&place.identity())?.clone();
        Some(Edit { location: place.into(), text, description: String::new(), has_switches: false })
    }

    /// Makes `answer` a yes whose result is `program` with the replacements.
    pub(crate) fn to_answer(&self, program: &Program, answer: Answer) -> Answer {
        let edits = program.places().filter_map(|place| self.edit_at(place)).collect();
        Answer { verdict: Verdict::Yes(Some(self.apply(program))), edits, ..answer }
    }

    /// Returns the new text of the main file.
    ///
    /// If an included file has changed, each included file is written out in the place of its `#include`.
    pub(crate) fn apply(&self, program: &Program) -> String {
        let Some(main) = program.main_file() else { return String::new() };
        let mut changed = program.places().filter(|place| self.texts.contains_key(&place.identity()));
        if changed.all(|place| program.is_in_main_file(place)) {
            let changes: Vec<_> =
                main.parsed.statements.iter().filter_map(|statement| self.change_of(statement)).collect();
            return splice(&main.source, 0..main.source.text.len(), &changes);
        }
        // An included file has changed, so all files are joined into one text.
        let line_end = main.source.line_end();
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
            text += self.section_text(section).trim_start_matches(BYTE_ORDER_MARK);
        }
        text
    }

    /// Returns the span of `statement` and its new text, if it has one.
    fn change_of(&self, statement: &Statement) -> Option<(Span, String)> {
        Some((statement.span, self.texts.get(&std::ptr::from_ref(statement))?.clone()))
    }

    /// Returns the new text from the end of the file's previous section to the end of this one.
    /// An `#include` becomes a comment.
    fn section_text(&self, Section { file, statements: indices, ends_file, .. }: &Section) -> String {
        let statements = &file.parsed.statements;
        let end_of_first = |count: usize| statements[..count].last().map_or(0, |last| last.span.range().end);
        let end = if *ends_file { file.source.text.len() } else { end_of_first(indices.end) };
        let changes = statements[indices.clone()].iter().filter_map(|statement| match &statement.kind {
            StatementKind::IncludeFile(_) => Some((statement.span, format!("% {}\n", statement.kind))),
            _ => self.change_of(statement),
        });
        splice(&file.source, end_of_first(indices.start)..end, &Vec::from_iter(changes))
    }
}
