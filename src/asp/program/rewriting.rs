//! A program's text with some statements replaced, and every other byte as it was.

use super::{Place, Program, Section};
use crate::answer::{Answer, Edit, Verdict};
use crate::asp::syntax::{Rule, Statement, StatementKind, reprint};
use crate::base::{BYTE_ORDER_MARK, Map, Span, splice};

#[derive(Default)]
pub(crate) struct Rewriting {
    texts: Map<*const Statement, String>,
}

impl Rewriting {
    pub(crate) fn replace(&mut self, place: Place, rules: &[Rule]) {
        if rules != place.statement.rules() {
            self.write(
                place,
                reprint(place.source(), &place.section.file.parsed.comments, place.statement, rules),
            );
        }
    }

    /// Returns the replacement of the statement at `place`, if it has one.
    pub(crate) fn edit_at(&self, place: Place) -> Option<Edit> {
        let text = self.texts.get(&place.identity())?.clone();
        Some(Edit { location: place.into(), text, description: String::new(), has_switches: false })
    }

    /// Makes `answer` a yes whose result is `program` with the replacements.
    pub(crate) fn result(&self, program: &Program, answer: Answer) -> Answer {
        let edits = program.places().filter_map(|place| self.edit_at(place)).collect();
        Answer { verdict: Verdict::Yes(Some(self.text(program))), edits, ..answer }
    }

    pub(crate) fn write(&mut self, place: Place, text: String) {
        self.texts.insert(place.identity(), text);
    }

    /// The main file. If an included file has changed, all included files are written out in their places.
    pub(crate) fn text(&self, program: &Program) -> String {
        let Some(main) = program.main_file() else { return String::new() };
        let is_changed = |place: &Place| self.texts.contains_key(&place.identity());
        if program.places().filter(is_changed).all(|place| program.is_in_main_file(place)) {
            let changes: Vec<_> =
                main.parsed.statements.iter().filter_map(|statement| self.change(statement)).collect();
            return splice(&main.source, 0..main.source.text.len(), &changes);
        }
        let (mut text, line_end) = (String::new(), main.source.line_end());
        for (number, section) in program.sections.iter().enumerate() {
            let included = program.sections[..number].last().filter(|previous| previous.ends_file);
            if included.is_some() && !text.ends_with('\n') {
                text += line_end;
            }
            if included.is_some_and(|included| included.part != section.part) {
                text += &format!("#program {}.{line_end}", section.part);
            }
            text += self.inlined(section).trim_start_matches(BYTE_ORDER_MARK);
        }
        text
    }

    fn change(&self, statement: &Statement) -> Option<(Span, String)> {
        Some((statement.span, self.texts.get(&std::ptr::from_ref(statement))?.clone()))
    }

    /// From the end of the file's previous section to the end of this one.
    fn inlined(&self, section: &Section) -> String {
        let (all, own, source) =
            (&section.file.parsed.statements, section.statements.clone(), &section.file.source);
        let end_of = |count: usize| all[..count].last().map_or(0, |statement| statement.span.range().end);
        let end = if section.ends_file { source.text.len() } else { end_of(own.end) };
        let change = |statement: &Statement| match &statement.kind {
            StatementKind::IncludeFile(_) => Some((statement.span, format!("% {}\n", statement.kind))),
            _ => self.change(statement),
        };
        splice(source, end_of(own.start)..end, &all[own].iter().filter_map(change).collect::<Vec<_>>())
    }
}
