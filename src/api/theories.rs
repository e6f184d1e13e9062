//! TPTP files, and the statements that they include.

use std::sync::Arc;

use itertools::Itertools;

use super::queries::{Db, Document};
use super::workspace::FileId;
use crate::base::{Diagnostic, Map};
use crate::fol::syntax::{Entry, Include, Parsed, parse};
use crate::fol::theory::{Theory, Written};

#[salsa::tracked]
pub(super) fn parsed(db: &dyn Db, document: Document) -> Arc<Parsed> {
    Arc::new(parse(document.source(db)))
}

pub(super) fn first_order<const N: usize>(
    db: &dyn Db,
    files: [FileId; N],
) -> Result<[Theory; N], Vec<Diagnostic>> {
    let all = theories(db, files)?;
    all.iter().try_for_each(Theory::ensure_first_order)?;
    Ok(all)
}

/// The theories, or every error in any of them.
pub(super) fn theories<const N: usize>(
    db: &dyn Db,
    files: [FileId; N],
) -> Result<[Theory; N], Vec<Diagnostic>> {
    let mut reader = Reader { db, read: Map::default(), errors: Vec::new() };
    let theories = files.map(|file| Theory {
        source: file.0.source(db).clone(),
        statements: reader.statements(file).unwrap_or_default(),
    });
    if reader.errors.is_empty() { Ok(theories) } else { Err(reader.errors) }
}

struct Reader<'r> {
    db: &'r dyn Db,
    /// None for a file that is still being read.
    read: Map<FileId, Option<Vec<Written>>>,
    errors: Vec<Diagnostic>,
}

impl Reader<'_> {
    /// Each statement once, however often it is included. None if the file includes itself.
    fn statements(&mut self, file: FileId) -> Option<Vec<Written>> {
        if let Some(known) = self.read.get(&file) {
            return known.clone();
        }
        self.read.insert(file, None);
        let (source, Parsed { entries, diagnostics }) = (file.0.source(self.db), &**parsed(self.db, file.0));
        self.errors.extend(diagnostics.iter().cloned());
        let mut all = Vec::new();
        for entry in entries {
            match entry {
                Entry::Statement(statement) => {
                    all.push(Written { source: source.clone(), statement: statement.clone() })
                }
                Entry::Include(include) => match self.included(file, include) {
                    Ok(statements) => all.extend(statements),
                    Err(message) => self.errors.push(Diagnostic::error(message).at(source, include.span)),
                },
            }
        }
        self.read[&file] =
            Some(all.into_iter().unique_by(|own| (Arc::as_ptr(&own.source), own.statement.span)).collect());
        self.read[&file].clone()
    }

    fn included(
        &mut self,
        file: FileId,
        Include { path, names, .. }: &Include,
    ) -> Result<Vec<Written>, String> {
        let (_, target) = file
            .0
            .links(self.db)
            .iter()
            .find(|(written, _)| written == path)
            .ok_or(format!("`{path}` has not been read"))?;
        let mut statements = self.statements(*target).ok_or(format!("`{path}` includes itself"))?;
        if let Some(missing) =
            names.iter().flatten().find(|name| statements.iter().all(|own| own.statement.name != **name))
        {
            return Err(format!("`{path}` has no statement called `{missing}`"));
        }
        statements.retain(|own| names.as_ref().is_none_or(|names| names.contains(&own.statement.name)));
        Ok(statements)
    }
}
