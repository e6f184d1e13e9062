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
mod errors;
mod escapes;
mod infer;
mod lexer;
mod normalize;
mod parse;
mod schema;
mod script;

pub(crate) use self::infer::infer_schema;
pub(crate) use self::lexer::is_word_char;
pub(crate) use self::schema::read_schema;

use std::sync::Arc;

use itertools::Itertools;
use sqlparser::tokenizer::Token;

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

/// Reads the user's query, which must be the only statement in `source`.
pub(crate) fn read_query(source: &Arc<Source>, mut catalog: &Catalog, dialect: Dialect) -> Result<Statement> {
    read_statement(SqlFile { source, dialect }, &mut catalog, Purpose::Query, &mut None)
}

/// Reads a query as [`read_query`] does, and also returns the numbers of the tables and views that it names.
pub(crate) fn read_result(
    source: &Arc<Source>,
    catalog: &Catalog,
    dialect: Dialect,
) -> Result<(Statement, Vec<usize>)> {
    let mut lookup = RecordingLookup { catalog, found: Vec::new() };
    Ok((read_statement(SqlFile { source, dialect }, &mut lookup, Purpose::Rewriting, &mut None)?, lookup.found))
}

/// Reads the one statement of `file`, which must be a query. It sets `missing` to the first table or column
/// that the schema lacks.
fn read_statement(
    file: SqlFile,
    relations: &mut dyn RelationLookup,
    purpose: Purpose,
    missing: &mut Option<Missing>,
) -> Result<Statement> {
    let statements = file.split_statements()?;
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
