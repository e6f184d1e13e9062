//! TPTP files, with the statements that they include.
//!
//! `include('a.ax', [ax1]).` stands for the statement `ax1` of the text `a.ax`, or of one that it includes.
//!
//! Trusted: a verdict on TPTP rests on a theory having just the statements that its includes select.

use std::sync::Arc;

use itertools::Itertools;

use super::database::{Db, Document};
use crate::base::{Diagnostic, Map};
use crate::fol::syntax::{Entry, Include, Parsed, parse};
use crate::fol::theory::{LocatedStatement, Theory};

/// Parses a text as TPTP.
#[salsa::tracked]
pub(super) fn parse_theory(db: &dyn Db, document: Document) -> Parsed {
    parse(document.source(db))
}

/// Returns the theories of the `documents`, or every error in any of them.
pub(super) fn theories<const N: usize>(
    db: &dyn Db,
    documents: [Document; N],
) -> Result<[Theory; N], Vec<Diagnostic>> {
    let mut resolver = IncludeResolver { db, statements: Map::default(), errors: Vec::new() };
    let theories = documents.map(|document| Theory {
        source: document.source(db).clone(),
        statements: resolver.statements_of(document).unwrap_or_default(),
    });
    if resolver.errors.is_empty() { Ok(theories) } else { Err(resolver.errors) }
}

/// Is like [`theories`], but refuses a quantifier over predicates.
pub(super) fn first_order_theories<const N: usize>(
    db: &dyn Db,
    documents: [Document; N],
) -> Result<[Theory; N], Vec<Diagnostic>> {
    let theories = theories(db, documents)?;
    theories.iter().try_for_each(Theory::ensure_first_order)?;
    Ok(theories)
}

/// Follows the includes of some documents, and collects their errors.
struct IncludeResolver<'r> {
    db: &'r dyn Db,
    /// The statements of each document, or `None` while it is still being read.
    statements: Map<Document, Option<Vec<LocatedStatement>>>,
    errors: Vec<Diagnostic>,
}

impl IncludeResolver<'_> {
    /// Returns each statement once, however often it is included, or `None` if the document is already
    /// being read, which means that it includes itself.
    fn statements_of(&mut self, document: Document) -> Option<Vec<LocatedStatement>> {
        if let Some(known) = self.statements.get(&document) {
            return known.clone();
        }
        // `None` marks the document as being read, so that a cycle of includes is noticed.
        self.statements.insert(document, None);
        let source = document.source(self.db);
        let parsed = parse_theory(self.db, document);
        self.errors.extend_from_slice(&parsed.diagnostics);
        let mut statements = Vec::new();
        for entry in &parsed.entries {
            match entry {
                Entry::Statement(statement) => {
                    statements.push(LocatedStatement { source: source.clone(), statement: statement.clone() })
                }
                Entry::Include(include) => match self.resolve(document, include) {
                    Ok(included) => statements.extend(included),
                    Err(message) => self.errors.push(Diagnostic::error(message).at(source, include.span)),
                },
            }
        }
        let distinct = statements
            .into_iter()
            .unique_by(|written| (Arc::as_ptr(&written.source), written.statement.span));
        self.statements[&document] = Some(distinct.collect());
        self.statements[&document].clone()
    }

    /// Returns the statements that an include of `includer` selects, or the message of its error.
    fn resolve(
        &mut self,
        includer: Document,
        Include { path, names, .. }: &Include,
    ) -> Result<Vec<LocatedStatement>, String> {
        let target = includer.target_of(self.db, path).ok_or(format!("`{path}` has not been read"))?;
        let mut statements = self.statements_of(target).ok_or(format!("`{path}` includes itself"))?;
        if let Some(names) = names {
            statements.retain(|written| names.contains(&written.statement.name));
            for name in names {
                if statements.iter().all(|written| written.statement.name != *name) {
                    return Err(format!("`{path}` has no statement called `{name}`"));
                }
            }
        }
        Ok(statements)
    }
}
