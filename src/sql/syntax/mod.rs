//! SQL: schemas and queries as people have them, read into a small algebra, and that written back.
//!
//! sqlparser does the parsing. Names are resolved and views unfolded as they are read, so a [`Query`] says only
//! which rows it has. Whatever the algebra lacks is refused by name.

mod catalog;
mod dialect;
#[cfg(test)]
#[path = "../../../tests/support/engines.rs"]
mod engines;
mod expression;
mod function;
mod kind;
mod print;
mod query;
mod read;
mod read_back;
mod reshape;

pub(crate) use self::catalog::{Catalog, ColumnType, Identifier, Relation, Rule, Table};
pub use self::dialect::Dialect;
pub(crate) use self::dialect::Domain;
pub(crate) use self::expression::{Comparison, Constant, Expr, Subquery};
pub(crate) use self::function::Function;
pub(crate) use self::kind::{Collation, Type, are_apart, folded, usual_order};
pub(crate) use self::print::{insert, literal};
pub(crate) use self::query::{
    Aggregate, Block, Fold, Group, Order, Padding, Query, SetTest, Shape, Statement,
};
pub(crate) use self::read::{Refusal, read_query, read_schema};
pub(crate) use self::read_back::checked_text;
