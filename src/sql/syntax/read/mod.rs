//! Reads SQL text: a schema into a [`Catalog`], and a query into a [`Statement`] of the algebra.
//!
//! ```text
//! text → tokens (lexer) → statements (script) → sqlparser's tree (normalize, parse) → algebra (bind)
//! ```
//!
//! The statements of a schema are matched token by token (`schema`, `cursor`), and only their views and
//! `CHECK` conditions go through sqlparser. Everything is read as the dialect's engine reads it. Where that
//! is in doubt, the construct is reported as unsupported, never guessed.
//!
//! Trusted: every verdict on SQL is about the statement that this module returns.

mod bind;
mod cursor;
mod dbt;
mod errors;
mod escapes;
mod infer;
mod lexer;
mod normalize;
mod parse;
mod parts;
mod schema;
mod script;

pub(crate) use self::dbt::is_manifest;
pub(crate) use self::infer::infer_schema;
pub(crate) use self::lexer::is_word_char;
pub(crate) use self::parts::replace_parts;
pub(crate) use self::schema::read_schema;

use std::sync::Arc;

use itertools::Itertools;
use sqlparser::tokenizer::{Token, TokenWithSpan};

use self::bind::{Binder, Missing, Purpose, RecordingLookup, RelationLookup};
use self::cursor::Cursor;
use self::script::SqlFile;
use super::{Catalog, Dialect, Statement};
use crate::base::{Diagnostic, Source, Span};

/// Why a query could not be translated into the algebra.
pub(crate) enum QueryError {
    /// The query is invalid: no engine would run it.
    Invalid(Diagnostic),
    /// The query has a construct that betwixt does not support. The string completes "the query has …".
    Unsupported(String, Span),
}

type Result<T, E = QueryError> = std::result::Result<T, E>;

/// The texts of a schema: a script or a dbt manifest, and the `catalog.json` that may go with the latter.
#[derive(Clone, Copy)]
pub(crate) struct SchemaText<'s> {
    pub(crate) source: &'s Arc<Source>,
    pub(crate) dbt_catalog: Option<&'s Arc<Source>>,
}

/// The stretch of a file that has a query.
#[derive(Clone, Copy)]
pub(crate) struct QueryText<'s> {
    pub(crate) source: &'s Arc<Source>,
    pub(crate) span: Span,
}

impl SchemaText<'_> {
    /// Reads the schema. A script is read as [`read_schema`] reads it.
    pub(crate) fn read(self, dialect: Dialect) -> Result<Catalog, Vec<Diagnostic>> {
        if is_manifest(&self.source.text) {
            dbt::read_manifest(self.source, self.dbt_catalog)
        } else {
            read_schema(self.source, dialect)
        }
    }
}

impl<'s> QueryText<'s> {
    pub(crate) fn whole(source: &'s Arc<Source>) -> Self {
        QueryText { source, span: Span::new(0, source.text.len()) }
    }

    /// Returns the stretch of each statement in a file. A file that cannot be split, or has none, is one.
    pub(crate) fn each_in(source: &'s Arc<Source>, dialect: Dialect) -> Vec<Self> {
        let whole = QueryText::whole(source);
        let statements = whole.statements(dialect).unwrap_or_default();
        let text_of = |tokens: &Vec<_>| QueryText { source, span: Cursor::new(tokens).full_span() };
        match &statements[..] {
            [] => vec![whole],
            _ => statements.iter().map(text_of).collect(),
        }
    }

    fn statements(&self, dialect: Dialect) -> Result<Vec<Vec<TokenWithSpan>>, Diagnostic> {
        SqlFile { source: self.source, dialect }.statements_in(self.span)
    }
}

/// Reads the user's query, which must be the only statement in `text`.
pub(crate) fn read_query(text: &QueryText, mut catalog: &Catalog, dialect: Dialect) -> Result<Statement> {
    read_statement(text, dialect, &mut catalog, Purpose::Query, &mut None)
}

/// Reads a query as [`read_query`] does, and also returns the numbers of the tables and views that it names.
pub(crate) fn read_result(
    source: &Arc<Source>,
    catalog: &Catalog,
    dialect: Dialect,
) -> Result<(Statement, Vec<usize>)> {
    let mut lookup = RecordingLookup { catalog, found: Vec::new() };
    Ok((
        read_statement(&QueryText::whole(source), dialect, &mut lookup, Purpose::Rewriting, &mut None)?,
        lookup.found,
    ))
}

/// Reads the one statement of `text`, which must be a query. It sets `missing` to the first table or column
/// that the schema lacks.
fn read_statement(
    text: &QueryText,
    dialect: Dialect,
    relations: &mut dyn RelationLookup,
    purpose: Purpose,
    missing: &mut Option<Missing>,
) -> Result<Statement> {
    let file = SqlFile { source: text.source, dialect };
    let statements = text.statements(dialect)?;
    let statement = match &statements[..] {
        [] => return file.invalid("there is no query in this file", Span::default()),
        [tokens] => Cursor::new(tokens),
        [_, second, ..] => {
            return file.invalid("the file may have only one query", Cursor::new(second).span());
        }
    };
    if statement.is_at("CREATE|ALTER|DROP|INSERT|UPDATE|DELETE") {
        return file.invalid("expected a query", statement.span());
    }
    // SQLite numbers `?`, `?1` and `:name` together, so that one may stand for another.
    let mut styles = statement.suffixes().filter_map(|rest| match rest.peek()? {
        Token::Placeholder(name) => Some((name.starts_with('?'), name == "?")),
        _ => None,
    });
    if !styles.all_equal() {
        return Err(QueryError::Unsupported("parameters of several kinds".into(), statement.span()));
    }
    let mut binder = Binder::new(file, statement.span(), relations, purpose);
    let outcome =
        file.parse_and_bind(statement, |parser| parser.parse_query(), |query| binder.bind_statement(query));
    *missing = binder.missing;
    outcome
}
