//! Refuses the queries that MySQL 9.6 is known to compute wrongly. A verdict on them would hold of SQL, but
//! not of the rows that a user gets.
//!
//! Trusted: a verdict in this dialect assumes that MySQL computes all other queries rightly.

use sqlparser::ast::{self, SetExpr};

use super::subquery::has_at_most_one_row;
use super::{Binder, Result};
use crate::sql::syntax::{Block, Dialect, Expr, Query, Shape};

impl Binder<'_> {
    /// Refuses `INTERSECT` and `EXCEPT` if a column may be `NULL` on the right, while MySQL may know that it
    /// is not on the left. It then matches that `NULL` with a value, so that `{1, 2} EXCEPT {NULL}` is `{1}`.
    pub(super) fn check_nulls_of_set_operation(
        &self,
        [left, right]: &[Query; 2],
        node: &SetExpr,
    ) -> Result<()> {
        if self.dialect != Dialect::Mysql {
            return Ok(());
        }
        let allows_null = |index: usize| left.is_nullable(index) && left.stored_column(index).is_some();
        let Block { filter, outputs, .. } = right.to_block();
        let has_null =
            |index: usize| right.is_nullable(index) && !filter.contains(&!outputs[index].clone().null_test());
        self.refuse_if(
            (0..left.width).any(|index| has_null(index) && !allows_null(index)),
            "`INTERSECT` or `EXCEPT` with a `NULL` only on the right, which MySQL takes for another value",
            node,
        )
    }

    /// Refuses a subquery in the filter of `rows` if they come from `INTERSECT ALL` or `EXCEPT ALL`. MySQL's
    /// semi-join keeps just one of their duplicates.
    pub(super) fn check_semi_join(&self, rows: &Block, select: &ast::Select) -> Result<()> {
        let keeps_duplicates =
            |part: &Query| matches!(part.shape, Shape::SetOperation(kind, _) if kind.keeps_duplicates());
        let loses_duplicates = self.dialect == Dialect::Mysql
            && rows.filter.iter().flat_map(Expr::subqueries).next().is_some()
            && rows.sources.iter().flat_map(Query::descendants).any(keeps_duplicates);
        let construct = "a subquery above `INTERSECT ALL` or `EXCEPT ALL`, where MySQL loses duplicates";
        self.refuse_if(loses_duplicates, construct, select)
    }

    /// Refuses a `ROLLUP` of `rows` whose total MySQL may get wrong. `top` has its select list and `HAVING`.
    pub(super) fn check_rollup(&self, rows: &Block, top: &Block, select: &ast::Select) -> Result<()> {
        if self.dialect != Dialect::Mysql {
            return Ok(());
        }
        // In the total of no rows, a subquery that reads a key is `NULL`.
        let is_correlated = top.exprs().flat_map(Expr::subqueries).any(|query| query.has_parameters);
        self.refuse_if(is_correlated, "a correlated subquery above `WITH ROLLUP`", select)?;
        let is_single =
            has_at_most_one_row(&Block { outputs: vec![Expr::integer(1)], ..rows.clone() }.build());
        self.refuse_if(is_single, "`WITH ROLLUP` of a single row, whose total MySQL may lose", select)
    }
}
