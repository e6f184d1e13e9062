//! One file of a program, parsed and checked for safety.
//!
//! After an edit, [`File::update`] gives what [`File::read`] would, but reads only the statements around
//! the edit.
//!
//! Trusted: an answer after an edit rests on the update keeping nothing of a statement that has changed.

use std::sync::{Arc, OnceLock};

use itertools::Itertools;

use crate::asp::equiv::StatementSummary;
use crate::asp::syntax::{ParsedText, Statement, check_safety, parse};
use crate::base::{Diagnostic, Map, Source, Span, in_parallel};

/// A text with its statements.
#[derive(Clone, Debug)]
pub(crate) struct File {
    pub(crate) source: Arc<Source>,
    pub(crate) parsed: ParsedText,
    /// The errors of each unsafe statement, by its span.
    pub(super) safety_errors: Map<Span, Vec<Diagnostic>>,
    /// A summary for each statement, made when `equiv` first needs it.
    pub(crate) summaries: Vec<OnceLock<StatementSummary>>,
}

impl File {
    /// Parses the whole text.
    pub(crate) fn read(source: Arc<Source>) -> File {
        let parsed = parse(&source);
        let safety_errors = safety_errors(&source, parsed.statements.iter().collect());
        let summaries = vec![OnceLock::new(); parsed.statements.len()];
        File { source, parsed, safety_errors, summaries }
    }

    /// Replaces the text, and returns how many statements had to be parsed.
    pub(crate) fn update(&mut self, source: Arc<Source>) -> usize {
        // An error quotes the text, so the statements that were unsafe are checked again, with the new ones.
        let was_unsafe = |statement: &Statement| self.safety_errors.contains_key(&statement.span);
        let mut needs_check = self.parsed.statements.iter().map(was_unsafe).collect_vec();
        let (replaced, new_count) = self.parsed.update(&self.source, &source);
        needs_check.splice(replaced.clone(), vec![true; new_count]);
        self.summaries.splice(replaced, vec![OnceLock::new(); new_count]);
        let indices = needs_check.into_iter().positions(|is_needed| is_needed);
        self.safety_errors =
            safety_errors(&source, indices.map(|index| &self.parsed.statements[index]).collect());
        self.source = source;
        new_count
    }
}

/// Returns the errors of those of the `statements` that are unsafe.
fn safety_errors(source: &Arc<Source>, statements: Vec<&Statement>) -> Map<Span, Vec<Diagnostic>> {
    let checked = in_parallel(&statements, |statement| (statement.span, check_safety(source, statement)));
    checked.into_iter().filter(|(_, errors)| !errors.is_empty()).collect()
}
