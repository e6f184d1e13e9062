//! SQL: schemas and queries as people have them, read into a small algebra, and that written back.
//!
//! sqlparser does the parsing. Names are resolved and views unfolded as they are read, so a [`Query`] says only
//! which rows it has. Whatever the algebra lacks is refused by name.

mod catalog;
mod expression;
mod kind;
mod print;
mod query;
mod read;
mod reshape;

pub(crate) use catalog::{Catalog, Constraint, Identifier, Relation, Rule, Table};
pub(crate) use expression::{Comparison, Constant, Expr, Function, Subquery};
pub(crate) use kind::{Origin, Type};
pub(crate) use print::{insert, statement};
pub(crate) use query::{Aggregate, Block, Fold, Group, Order, Padding, Query, SetTest, Shape, Statement};
pub(crate) use read::{Refusal, read_query, read_schema};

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
#[non_exhaustive]
pub enum Dialect {
    /// SQLite.
    #[default]
    Sqlite,
    /// PostgreSQL.
    Postgresql,
    /// DuckDB.
    Duckdb,
    /// MySQL.
    Mysql,
    /// Spark SQL.
    Spark,
}
