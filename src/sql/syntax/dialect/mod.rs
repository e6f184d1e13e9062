//! What betwixt knows about each SQL engine, as one table for each dialect.
//!
//! Anything that a table does not list is read in the most cautious way:
//!
//! - An unlisted comment, quote, escape, operator or reserved word makes its statement unsupported.
//! - Values of an unlisted type may be compared, grouped and copied, but equal ones need not be identical.
//! - An unlisted function may return something else at each call, so it makes its statement unsupported. A
//!   listed function on other argument types returns a value of unknown type.
//! - An unlisted statement or clause of a schema makes the tables and views that it names unusable.
//!
//! The tests of this module check each row of a table against the real engine.
//!
//! Trusted: every verdict on SQL assumes that the right table is chosen and that its word lists are read
//! correctly.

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

pub(crate) use self::mysql::HARMLESS_SQL_MODES;
pub(crate) use self::spark::FILE_FORMATS;
pub(crate) use self::types::Domain;

use self::functions::Signature;
use self::types::Storage;
use super::{AggregateFunction, Identifier, SortKey, Type};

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

/// The table of one dialect.
///
/// A list of words is one string with blanks between the words. Statements and clauses are given as token
/// patterns, whose notation is explained in `read/cursor.rs`. *Harmless* means that something changes the
/// result of no query, so that the schema reader may skip it.
pub(crate) struct DialectTable {
    /// The name of the engine, for messages.
    pub(crate) engine: &'static str,
    pub(super) lexical_rules: LexicalRules,
    /// The words that must be quoted to be names, in lower case.
    pub(super) reserved: &'static str,
    /// The names that have a value although no table declares them, such as `rowid`.
    pub(super) pseudo_columns: &'static str,
    /// Patterns for syntax that the engine has and sqlparser lacks. A query that matches one is reported as
    /// unsupported rather than as a syntax error.
    pub(super) unparsed_syntax: &'static [&'static str],
    /// The levels of precedence, from the loosest to the tightest.
    precedence: &'static [&'static [Operator]],
    /// Type names, separated by commas, and what a column of such a type stores.
    types: &'static [(&'static str, Storage)],
    /// The collation under which equal strings are identical, if the engine has one.
    binary_collation: &'static str,
    /// The collations that tell letters and digits apart, and sort them in alphabetical order.
    collations: &'static str,
    /// The type of a string literal, and of text without a declared collation.
    pub(super) text_type: Type,
    /// Whether text without a declared collation sorts by its bytes.
    pub(crate) sorts_by_bytes: bool,
    /// Whether `7 / 2` is 3.
    pub(crate) truncates_quotients: bool,
    /// Where `NULL` is sorted if `ORDER BY` does not say.
    null_order: NullOrder,
    /// The aggregates, beyond the five of standard SQL, that depend only on the bag of their arguments.
    aggregates: &'static str,
    /// The aggregates that also depend on the order of their rows.
    ordered_aggregates: &'static str,
    /// The deterministic scalar functions. The first signature that accepts the arguments applies.
    functions: &'static [Signature],
    pub(super) harmless_statements: &'static [&'static str],
    /// The names of the harmless settings, in lower case.
    pub(super) harmless_settings: &'static str,
    /// The harmless clauses in the definition of a column.
    pub(super) harmless_column_clauses: &'static [&'static str],
    /// The harmless clauses after the column list of `CREATE TABLE`.
    pub(super) harmless_table_clauses: &'static [&'static str],
    /// The harmless actions of `ALTER TABLE`.
    pub(super) harmless_alterations: &'static [&'static str],
    pub(super) view_binding: ViewBinding,
}

/// The pattern of the clause that excludes rows from a window frame, which sqlparser lacks.
const FRAME_EXCLUSION: &str = "EXCLUDE CURRENT|GROUP|TIES|NO";

/// How an engine splits text into tokens.
pub(super) struct LexicalRules {
    /// The marks that start a line comment. A trailing blank stands for any white space.
    pub(super) line_comments: &'static [&'static str],
    /// The characters that end a line comment.
    pub(super) line_ends: &'static str,
    /// Whether a backslash at the end of a line comment continues it on the next line.
    pub(super) continues_comments: bool,
    /// Whether `/* … */` comments nest.
    pub(super) nests_comments: bool,
    /// Whether the text in `/*! … */` is executed.
    pub(super) runs_comments: bool,
    /// The characters that open a quoted name. Results are printed with the first.
    pub(super) name_quotes: &'static str,
    /// Whether an unquoted name may start with a digit.
    pub(super) has_names_with_digits_first: bool,
    /// For each form of string literal: its prefix in lower case with the opening quote, and its escapes.
    pub(super) strings: &'static [(&'static str, Escapes)],
    /// Whether two quotes in a string stand for one.
    pub(super) doubles_quotes: bool,
    /// Whether `$tag$…$tag$` is a string. These engines also let users define operators.
    pub(super) has_dollar_quotes: bool,
    pub(super) adjacent_strings: AdjacentStrings,
    /// Whether `${name}` is replaced before the text is read, even within quotes.
    pub(super) substitutes_variables: bool,
    /// The non-standard operators, each with the spelling that is passed to the parser.
    pub(super) operators: &'static [(&'static str, &'static str)],
}

/// What a backslash means in a string.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Escapes {
    /// A backslash is an ordinary character.
    None,
    /// `\n`, `\x41`, `\101` and `\u0041` are escapes, as in PostgreSQL's `E'…'`.
    Postgresql,
    /// `\n` and `\Z` are escapes. The backslash stays in `\%` and `\_`.
    Mysql,
    /// The escapes are those of MySQL, and also `\101` and `\u0041`.
    Spark,
}

/// When two string literals with only white space between them are concatenated.
#[derive(Clone, Copy)]
pub(super) enum AdjacentStrings {
    Never,
    AcrossLines,
    Always,
}

/// A class of operators that have the same precedence in every dialect.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Operator {
    Or,
    And,
    Not,
    /// `IS NULL`, `IS TRUE` and `IS DISTINCT FROM`.
    Is,
    Equality,
    /// `<`, `<=`, `>` and `>=`.
    Order,
    /// `BETWEEN`, `IN` and `LIKE`.
    Predicate,
    Concatenation,
    Sum,
    Product,
    /// Unary `+` and `-`.
    Sign,
}

/// Where an engine sorts `NULL` by default.
#[derive(Clone, Copy)]
enum NullOrder {
    Smallest,
    Largest,
    /// It comes last in both directions.
    Last,
}

/// When an engine resolves the names in a view.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum ViewBinding {
    /// They are resolved when the view is created. Dropping a table drops the views that read it.
    Early,
    /// Columns are resolved when the view is created, and tables by name whenever it is read.
    EarlyColumns,
    /// They are resolved whenever the view is read.
    Late,
    /// The view may fail or change its meaning once a table that it reads has changed.
    Unknown,
}

impl Dialect {
    pub(super) const ALL: [Dialect; 5] =
        [Dialect::Sqlite, Dialect::Postgresql, Dialect::Duckdb, Dialect::Mysql, Dialect::Spark];

    /// Returns the table of what is known about this dialect.
    pub(crate) fn table(self) -> &'static DialectTable {
        match self {
            Dialect::Sqlite => &sqlite::TABLE,
            Dialect::Postgresql => &postgresql::TABLE,
            Dialect::Duckdb => &duckdb::TABLE,
            Dialect::Mysql => &mysql::TABLE,
            Dialect::Spark => &spark::TABLE,
        }
    }

    /// Returns whether `NULL` comes before all other values of this key.
    pub(crate) fn sorts_nulls_first(self, key: SortKey) -> bool {
        key.nulls_first.unwrap_or(match self.table().null_order {
            NullOrder::Smallest => !key.is_descending,
            NullOrder::Largest => key.is_descending,
            NullOrder::Last => false,
        })
    }

    /// Returns the aggregate function with this name, which is in lower case.
    pub(super) fn find_aggregate(self, name: &str) -> Option<AggregateFunction> {
        let find = |names: &'static str| names.split_ascii_whitespace().find(|listed| *listed == name);
        let standard =
            AggregateFunction::ALL.into_iter().find(|known| known.name().eq_ignore_ascii_case(name));
        standard
            .or_else(|| find(self.table().aggregates).map(AggregateFunction::Other))
            .or_else(|| find(self.table().ordered_aggregates).map(AggregateFunction::Ordered))
    }

    /// Returns whether `word` must be quoted to be a name.
    pub(super) fn reserves(self, word: &str) -> bool {
        contains_word(self.table().reserved, word)
    }

    /// Returns the level of `operator`. A higher level binds more tightly.
    pub(super) fn precedence(self, operator: Operator) -> Option<usize> {
        self.table().precedence.iter().position(|level| level.contains(&operator))
    }

    /// Returns the test for two identifiers being the same name. Only PostgreSQL tells `"A"` from `a`.
    pub(super) fn name_equality(self) -> NameEquality {
        if self == Dialect::Postgresql { Identifier::matches_exactly } else { Identifier::matches }
    }
}

/// A test for two identifiers being the same name.
pub(super) type NameEquality = fn(&Identifier, &Identifier) -> bool;

/// Returns whether the blank-separated list `words` contains `word`, ignoring case.
pub(super) fn contains_word(words: &str, word: &str) -> bool {
    words.split_ascii_whitespace().any(|listed| listed.eq_ignore_ascii_case(word))
}
