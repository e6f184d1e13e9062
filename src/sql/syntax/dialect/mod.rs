//! What is known of each engine, as one table a dialect.
//!
//! Whatever a table does not list gets the weakest reading:
//!
//! - A comment, quote, escape, operator or reserved word makes its statement unknown.
//! - A type may be compared, grouped and copied, but its equal values may differ.
//! - A function may change at each call, so it makes its statement unknown. A listed function on other types
//!   gives a value of no known type.
//! - A statement or clause of a schema makes the tables and views that it names unusable.
//!
//! The tests of this module hold each row against its engine.

mod conversions;
mod duckdb;
mod functions;
mod mysql;
mod postgresql;
mod spark;
mod sqlite;
#[cfg(test)]
mod tests;
mod types;

pub(crate) use self::mysql::MODES;
pub(crate) use self::spark::FILE_FORMATS;
pub(crate) use self::types::{Domain, TypeName};

use self::functions::Signature;
use self::types::Storage;
use super::kind::Type;

/// The engine that a result is written for.
///
/// ```
/// # let mut workspace = betwixt::Workspace::new();
/// workspace.set("s.sql", "CREATE TABLE t (a INT); CREATE VIEW `a b` AS SELECT DISTINCT a FROM t");
/// workspace.set("q.sql", "SELECT a FROM t");
/// let mut sql = betwixt::Sql::default();
/// sql.is_distinct = true;
/// sql.dialect = betwixt::Dialect::Mysql;
/// let answer = workspace.rewrite_sql("s.sql", "q.sql", &sql, &Default::default())?;
/// assert_eq!(answer.result(), Some("SELECT a\nFROM `a b`;\n"));
/// # Ok::<(), betwixt::BadInput>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Dialect {
    /// SQLite.
    #[default]
    Sqlite,
    /// PostgreSQL.
    #[cfg_attr(feature = "cli", value(alias = "postgres"))]
    Postgresql,
    /// DuckDB.
    Duckdb,
    /// MySQL.
    Mysql,
    /// Spark SQL.
    Spark,
}

/// The table of one dialect. Lists of words are separated by blanks. Statements and clauses are patterns, in
/// the notation of the reader's `Cursor`.
pub(crate) struct Rules {
    pub(crate) engine: &'static str,
    pub(super) lexis: Lexis,
    /// The words that are no names without quotes, in lower case.
    pub(super) reserved: &'static str,
    /// The names that have a value even if no table declares them.
    pub(super) pseudo_columns: &'static str,
    /// Patterns for syntax that the engine has and the parser lacks. A query with one is unknown, not a mistake.
    pub(super) unparsed: &'static [&'static str],
    /// The operators, from the loosest to the tightest.
    pub(super) precedence: &'static [&'static [Operator]],
    /// The names of types, separated by commas, and what a column of each stores.
    types: &'static [(&'static str, Storage)],
    /// The collation under which text is exact.
    binary_collation: &'static str,
    /// The collations that tell letters and digits apart, and sort them as the alphabet does.
    collations: &'static str,
    /// The type of a string, and of text without a declared collation.
    pub(super) string: Type,
    /// Whether text without a declared collation sorts by its bytes.
    pub(crate) sorts_by_bytes: bool,
    /// Whether `7 / 2` is 3.
    pub(crate) truncates_quotients: bool,
    /// Functions that have one value a row, and the same at each call.
    functions: &'static [Signature],
    /// Statements that change nothing for queries.
    pub(super) statements: &'static [&'static str],
    /// Settings that change nothing for queries, in lower case.
    pub(super) settings: &'static str,
    /// Clauses that change nothing for queries: of a column, after a table's columns, and of `ALTER TABLE`.
    pub(super) column_clauses: &'static [&'static str],
    pub(super) table_clauses: &'static [&'static str],
    pub(super) alterations: &'static [&'static str],
    pub(super) views: ViewBinding,
}

/// The rows that a window's frame leaves out.
const FRAME_EXCLUSION: &str = "EXCLUDE CURRENT|GROUP|TIES|NO";

/// How text is cut into tokens.
pub(super) struct Lexis {
    /// What starts a comment that runs to the end of its line. A blank stands for any white space.
    pub(super) line_comments: &'static [&'static str],
    /// The characters that end such a comment.
    pub(super) line_ends: &'static str,
    /// Whether a backslash at the end of such a comment continues it on the next line.
    pub(super) continues_comments: bool,
    pub(super) nests_comments: bool,
    /// Whether the text of `/*! … */` is run.
    pub(super) runs_comments: bool,
    /// The characters that open a quoted name. The first is the one that results use.
    pub(super) name_quotes: &'static str,
    /// Whether a name without quotes may start with a digit.
    pub(super) has_names_with_digits_first: bool,
    /// Each kind of string: its prefix in lower case with its quote, and what a backslash means in it.
    pub(super) strings: &'static [(&'static str, Escapes)],
    /// Whether two quotes in a string stand for one.
    pub(super) doubles_quotes: bool,
    /// Whether `$tag$…$tag$` is a string.
    pub(super) has_dollar_quotes: bool,
    pub(super) adjacent_strings: Adjacent,
    /// Whether `${name}` is replaced before the text is read, even within quotes.
    pub(super) substitutes_variables: bool,
    /// The operators beyond the standard ones, each with the way to write it that the parser gets.
    pub(super) operators: &'static [(&'static str, &'static str)],
}

/// What a backslash means in a string.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Escapes {
    None,
    /// `\n`, `\x41`, `\101` and `\u0041`, as in PostgreSQL's `E'…'`.
    Postgresql,
    /// `\n` and `\Z`. The backslash stays in `\%` and `\_`.
    Mysql,
    /// Those of MySQL, and `\101` and `\u0041`.
    Spark,
}

/// When two strings with only white space between them are one.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Adjacent {
    Never,
    AcrossLines,
    Always,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Operator {
    Or,
    And,
    Not,
    /// `IS NULL`, `IS TRUE` and `IS DISTINCT FROM`.
    Is,
    Equality,
    Order,
    /// `BETWEEN`, `IN` and `LIKE`.
    Predicate,
    Concatenation,
    Sum,
    Product,
    Sign,
}

/// When the names in a view get their meaning.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum ViewBinding {
    /// When it is created. It is dropped with a table that it reads.
    Early,
    /// The columns when it is created, and the tables by their names whenever it is read.
    EarlyColumns,
    /// Whenever it is read.
    Late,
    /// It may fail or change once a table that it reads has changed.
    Unknown,
}

impl Dialect {
    pub(super) const ALL: [Dialect; 5] =
        [Dialect::Sqlite, Dialect::Postgresql, Dialect::Duckdb, Dialect::Mysql, Dialect::Spark];

    pub(crate) fn rules(self) -> &'static Rules {
        match self {
            Dialect::Sqlite => &sqlite::RULES,
            Dialect::Postgresql => &postgresql::RULES,
            Dialect::Duckdb => &duckdb::RULES,
            Dialect::Mysql => &mysql::RULES,
            Dialect::Spark => &spark::RULES,
        }
    }

    pub(super) fn reserves(self, word: &str) -> bool {
        lists(self.rules().reserved, word)
    }
}

/// Whether a list of words has this one, in any case.
pub(super) fn lists(words: &str, word: &str) -> bool {
    words.split_ascii_whitespace().any(|listed| listed.eq_ignore_ascii_case(word))
}
