//! Reads schemas and queries into a small algebra, and prints that algebra as SQL.
//!
//! sqlparser does the parsing. Names are resolved and views get their definitions as they are read, so a
//! [`Query`] says only which rows it has. A construct that the algebra lacks is refused, and the refusal
//! names it.
//!
//! The algebra is in `query`, `window`, `expression`, `function` and `types`, and the schema is in `catalog`.
//! `read` and `print` convert from and to text, by the tables in `dialect`.

mod catalog;
mod dialect;
#[cfg(test)]
#[path = "../../../tests/support/engines.rs"]
mod engines;
mod expression;
mod function;
mod grouping_sets;
mod layout;
mod print;
mod query;
mod read;
mod reshape;
mod types;
mod window;

pub(crate) use self::catalog::{
    Catalog, ColumnType, Constraint, ConstraintRule, Identifier, Relation, Table,
};
pub use self::dialect::Dialect;
pub(crate) use self::dialect::Domain;
pub(crate) use self::expression::{Comparison, Constant, Expr, Subquery};
pub(crate) use self::function::Function;
pub(crate) use self::grouping_sets::GroupingSets;
pub(crate) use self::print::{GroupingSetStyle, print_expr, print_insert, print_literal, print_statement};
pub(crate) use self::query::{
    Aggregate, AggregateFunction, Block, Group, Lateral, OuterJoinKind, Query, Recursion, SetOperationKind,
    Shape, SortKey, Statement,
};
#[cfg(test)]
pub(crate) use self::read::read_schema;
pub(crate) use self::read::{
    QueryError, QueryText, SchemaText, infer_schema, is_manifest, read_query, read_result, replace_parts,
};
pub(crate) use self::types::{Origin, Type, differ_in_all_collations, fold_case, order_in_all_collations};
pub(crate) use self::window::{Frame, FrameUnit, Limit, Window, WindowCall, WindowFunction};
