//! A program with some statements replaced, and the check that its printed text says just that.
//!
//! Trusted: a proof is about the rules, and this is its only link to the text that the user gets.

use itertools::Itertools;

use super::text::{file_text, joined_text};
use super::{Part, Place, Program};
use crate::answer::{Answer, Edit, Stop, Verdict};
use crate::asp::syntax::{Rule, Statement, StatementKind, read_back, reprint};
use crate::base::Map;

/// The statements that take the places of some statements of a program.
#[derive(Default)]
pub(crate) struct Replacements {
    /// The new statements and their text, by the address of the old statement.
    new: Map<*const Statement, (Vec<StatementKind>, String)>,
}

impl Replacements {
    /// Replaces the statement at `place` by `rules`, in its own layout, unless it already says just that.
    pub(crate) fn replace_by_rules(&mut self, place: Place, rules: Vec<Rule>) {
        if rules != place.statement.rules() {
            let text = reprint(place.source(), &place.section.file.parsed.comments, place.statement, &rules);
            self.new.insert(place.identity(), (rules.into_iter().map(StatementKind::Rule).collect(), text));
        }
    }

    /// Replaces the statement at `place` by `statements`, one a line.
    pub(crate) fn replace_by_statements(&mut self, place: Place, statements: Vec<StatementKind>) {
        let text = statements.iter().join("\n");
        self.new.insert(place.identity(), (statements, text));
    }

    /// Returns the replacement of the statement at `place`, if it has one.
    pub(crate) fn edit_at(&self, place: Place) -> Option<Edit> {
        let text = self.new.get(&place.identity())?.1.clone();
        Some(Edit { location: place.into(), text, description: String::new(), has_switches: false })
    }

    /// Makes `answer` a yes whose result is `program` with the replacements.
    pub(crate) fn to_answer(&self, program: &Program, answer: Answer) -> Result<Answer, Stop> {
        let edits = program.places().filter_map(|place| self.edit_at(place)).collect();
        Ok(Answer { verdict: Verdict::Yes(Some(self.apply(program)?)), edits, ..answer })
    }

    /// Returns the new text of the main file, once it has been read again and found to have the right
    /// statements.
    ///
    /// If an included file has changed, each included file is written out in the place of its `#include`.
    pub(crate) fn apply(&self, program: &Program) -> Result<String, Stop> {
        let Some(main) = program.main_file() else { return Ok(String::new()) };
        if self.new.is_empty() {
            return Ok(main.source.text.clone());
        }
        let change_of =
            &|old: &Statement| Some((old.span, self.new.get(&std::ptr::from_ref(old))?.1.clone()));
        let mut changed = program.places().filter(|place| self.new.contains_key(&place.identity()));
        if changed.all(|place| program.is_in_main_file(place)) {
            let expected = main.parsed.statements.iter().flat_map(|old| self.statements_for(old));
            return read_back(file_text(main, change_of), expected);
        }
        // The joined text has no `#include`, so a statement is in the part of the `#program` before it.
        let mut expected = Vec::new();
        let mut part = &Part::BASE;
        let headers = program.sections.iter().map(|section| section.part.to_statement()).collect_vec();
        for (section, header) in program.sections.iter().zip(&headers) {
            if *part != section.part {
                expected.push(header);
            }
            part = &section.part;
            let statements = section.file.parsed.statements[section.statements.clone()].iter();
            expected.extend(statements.flat_map(|old| self.statements_for(old)));
        }
        expected.retain(|statement| !matches!(statement, StatementKind::IncludeFile(_)));
        read_back(joined_text(program, main.source.line_end(), change_of), expected)
    }

    /// Returns what replaces `old`, or else that statement itself.
    fn statements_for<'s>(&'s self, old: &'s Statement) -> &'s [StatementKind] {
        self.new.get(&std::ptr::from_ref(old)).map_or(std::slice::from_ref(&old.kind), |(new, _)| new)
    }
}
