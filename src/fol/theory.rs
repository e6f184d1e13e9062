//! A TPTP problem as the tasks see it: the statements of a file and of those it includes.

use std::fmt;
use std::sync::Arc;

use crate::base::Location;
use crate::base::{Diagnostic, Source, splice};
use crate::fol::syntax::Statement;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Theory {
    /// The main file.
    pub(crate) source: Arc<Source>,
    pub(crate) statements: Vec<Written>,
}

/// A statement, and the file that it stands in.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Written {
    pub(crate) source: Arc<Source>,
    pub(crate) statement: Statement,
}

impl From<&Written> for Location {
    fn from(written: &Written) -> Location {
        written.source.locate(written.statement.span)
    }
}

impl Theory {
    pub(crate) fn ensure_first_order(&self) -> Result<(), Diagnostic> {
        let Some(written) = self.statements.iter().find(|own| own.statement.formula.is_second_order()) else {
            return Ok(());
        };
        let error = Diagnostic::error("this statement quantifies a predicate");
        Err(written.mark(error).help("`betwixt eliminate` makes it first-order, if it can"))
    }

    /// The text with new lines for some statements, by their places. If an included one changes, the
    /// statements are all written out, and nothing else is.
    pub(crate) fn rewritten(&self, new: impl Fn(usize) -> Option<String>) -> String {
        let all: Vec<_> = self.statements.iter().enumerate().map(|(place, own)| (own, new(place))).collect();
        let line_end = self.source.line_end();
        if all.iter().any(|(own, text)| text.is_some() && !Arc::ptr_eq(&own.source, &self.source)) {
            let old = |own: &Written| format!("{}\n", &own.source.text[own.statement.span.range()]);
            let text: String = all.into_iter().map(|(own, text)| text.unwrap_or_else(|| old(own))).collect();
            return text.replace("\r\n", "\n").replace('\n', line_end);
        }
        let changes: Vec<_> = all
            .into_iter()
            .filter_map(|(own, text)| Some((own.statement.span, text?.trim_end().to_owned())))
            .collect();
        let result = splice(&self.source, 0..self.source.text.len(), &changes);
        if result.is_empty() || result.ends_with('\n') { result } else { result + line_end }
    }
}

impl Written {
    pub(crate) fn mark(&self, diagnostic: Diagnostic) -> Diagnostic {
        diagnostic.at(&self.source, self.statement.span)
    }
}

/// `file:line: name`.
impl fmt::Display for Written {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(
            f,
            "{}:{}: `{}`",
            self.source.name,
            self.source.line_of(self.statement.span),
            self.statement.name
        )
    }
}
