//! A TPTP problem as the questions see it: the statements of a file and of those that it includes.
//!
//! Trusted: a result is the theory's text with statements replaced here, and is not read again.

use std::fmt;
use std::sync::Arc;

use super::syntax::{Role, Statement};
use crate::base::{Diagnostic, Location, Source, splice};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Theory {
    /// The main file.
    pub(crate) source: Arc<Source>,
    pub(crate) statements: Vec<LocatedStatement>,
}

/// A statement, and the file that it stands in. It is displayed as ``file:line: `name` ``.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct LocatedStatement {
    pub(crate) source: Arc<Source>,
    pub(crate) statement: Statement,
}

impl Theory {
    pub(crate) fn ensure_first_order(&self) -> Result<(), Diagnostic> {
        let Some(located) =
            self.statements.iter().find(|located| located.statement.formula.is_second_order())
        else {
            return Ok(());
        };
        let error = Diagnostic::error("this statement quantifies a predicate");
        Err(located.mark(error).help("`betwixt eliminate` makes it first-order, if it can"))
    }

    /// Returns the conjectures, and all other statements.
    pub(super) fn conjectures_and_axioms(&self) -> (Vec<&LocatedStatement>, Vec<&LocatedStatement>) {
        self.statements.iter().partition(|located| located.statement.role == Role::Conjecture)
    }

    /// Returns the main file's text, with each statement replaced for whose index there is a `replacement`.
    ///
    /// If an included statement is replaced, the result is all statements in one text, without comments.
    pub(super) fn replace_statements(&self, replacement: impl Fn(usize) -> Option<String>) -> String {
        let pairs: Vec<_> = self.statements.iter().zip((0..self.statements.len()).map(replacement)).collect();
        let line_end = self.source.line_end();
        if pairs.iter().any(|(old, new)| new.is_some() && !Arc::ptr_eq(&old.source, &self.source)) {
            let text: String =
                pairs.into_iter().map(|(old, new)| new.unwrap_or_else(|| old.text())).collect();
            return text.replace("\r\n", "\n").replace('\n', line_end);
        }
        let changes =
            pairs.into_iter().filter_map(|(old, new)| Some((old.statement.span, new?.trim_end().into())));
        let result = splice(&self.source, 0..self.source.text.len(), &Vec::from_iter(changes));
        if result.is_empty() || result.ends_with('\n') { result } else { result + line_end }
    }
}

impl LocatedStatement {
    /// Returns the diagnostic with this statement as its place.
    pub(super) fn mark(&self, diagnostic: Diagnostic) -> Diagnostic {
        diagnostic.at(&self.source, self.statement.span)
    }

    /// Returns the statement as it was written, with a line feed.
    pub(super) fn text(&self) -> String {
        format!("{}\n", &self.source.text[self.statement.span.range()])
    }
}

impl From<&LocatedStatement> for Location {
    fn from(located: &LocatedStatement) -> Location {
        located.source.locate(located.statement.span)
    }
}

impl fmt::Display for LocatedStatement {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}: `{}`", Location::from(self), self.statement.name)
    }
}
