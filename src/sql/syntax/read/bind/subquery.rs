//! Binds the subqueries in expressions: `EXISTS`, `IN`, `ANY`, `ALL` and scalar subqueries.
//!
//! A subquery of the algebra is closed. The values that it takes from outer queries are its parameters, and
//! the expression that holds it lists them as arguments.
//!
//! Trusted: the translation must have the value that the engine gives the subquery.

use sqlparser::ast::{self, BinaryOperator};

use super::comparison::to_comparison;
use super::{Binder, Purpose, Result, negate_if, strip_parentheses};
use crate::sql::syntax::{Block, Comparison, Dialect, Expr, Query, Subquery};

impl Binder<'_> {
    /// Translates `node` with the current scope as an outer one. Returns the query and its arguments. The
    /// arguments are the outer values that it reads, such as `t.b` in `(SELECT 1 FROM u WHERE u.a = t.b)`.
    fn bind_subquery(&mut self, node: &ast::Query) -> Result<(Query, Vec<Expr>)> {
        self.outer_scopes.push(std::mem::take(&mut self.scope));
        // No `LIMIT` can see the order of a subquery that is only tested or that has one row.
        let inner_order = self.inner_order;
        let bound = self.bind_query(node);
        self.inner_order = inner_order;
        self.scope = self.outer_scopes.pop().unwrap_or_default();
        let arguments = self.scope.subquery_arguments.drain(..).collect();
        Ok((bound?.query, arguments))
    }

    /// Translates a subquery that must have exactly one column.
    fn bind_column_subquery(&mut self, node: &ast::Query) -> Result<(Query, Vec<Expr>)> {
        let (query, arguments) = self.bind_subquery(node)?;
        if query.width != 1 {
            return self.invalid("this subquery may have only one column", node);
        }
        Ok((query, arguments))
    }

    /// Translates `EXISTS (node)`. The select list does not matter, so it becomes `1`.
    pub(super) fn bind_exists(&mut self, node: &ast::Query) -> Result<Expr> {
        let (query, arguments) = self.bind_subquery(node)?;
        let rows = Block { outputs: vec![Expr::integer(1)], ..query.to_block() };
        Ok(Expr::Subquery(Subquery::Exists(rows.build()), arguments))
    }

    /// Translates `left IN (subquery)`.
    pub(super) fn bind_in_subquery(&mut self, left: &ast::Expr, subquery: &ast::Query) -> Result<Expr> {
        // SQLite takes `x IN ((SELECT …))` for a list of one value.
        let is_list = self.dialect == Dialect::Sqlite && matches!(*subquery.body, ast::SetExpr::Query(_));
        self.refuse_if(is_list, "`IN` with a subquery in two pairs of parentheses", left)?;
        let value = self.bind_expr(left)?;
        let (query, mut operands) = self.bind_column_subquery(subquery)?;
        self.check_comparable(&value, &query.column(0, 0), left)?;
        // The sought value is the last operand, after the outer values that the subquery reads.
        operands.push(value);
        Ok(Expr::Subquery(Subquery::In(query), operands))
    }

    /// Translates a subquery that is used as a value. It must have at most one row, since with more rows some
    /// engines fail and others take any.
    pub(super) fn bind_scalar_subquery(&mut self, node: &ast::Query) -> Result<Expr> {
        let (query, arguments) = self.bind_column_subquery(node)?;
        // For a result, the proof has shown that there is at most one row.
        let may_have_several_rows = self.purpose != Purpose::ReadBack && !has_at_most_one_row(&query);
        let construct = "a subquery as a value that is neither a single aggregate nor a lookup by a key";
        self.refuse_if(may_have_several_rows, construct, node)?;
        self.check_collation_kept(&query.visible_columns(0), node)?;
        Ok(Expr::Subquery(Subquery::Scalar(query), arguments))
    }

    /// Translates `node`, which is `left operator ANY (right)` or `left operator ALL (right)`. The right side
    /// may be an array, which is how PostgreSQL dumps an `IN` list. It may be a subquery only in `= ANY` and
    /// `<> ALL`, which mean `IN` and `NOT IN`.
    pub(super) fn bind_quantified(
        &mut self,
        left: &ast::Expr,
        operator: &BinaryOperator,
        mut right: &ast::Expr,
        node: &ast::Expr,
    ) -> Result<Expr> {
        let is_all = matches!(node, ast::Expr::AllOp { .. });
        // PostgreSQL dumps a list of strings as `(ARRAY['a', 'b'])::text[]`.
        while let ast::Expr::Cast { expr, data_type, .. } = strip_parentheses(right)
            && data_type.to_string().eq_ignore_ascii_case("TEXT[]")
        {
            right = expr;
        }
        let membership = if is_all { Comparison::NotEqual } else { Comparison::Equal };
        match (strip_parentheses(right), to_comparison(operator)) {
            (ast::Expr::Array(array), Some(comparison)) => {
                let tests = self.bind_comparisons(left, comparison, &array.elem)?;
                for sides in tests.iter().map(Expr::operands) {
                    let may_be_array = sides[1].ty().may_lack_equality() && sides[0].ty() != sides[1].ty();
                    self.refuse_if(may_be_array, "an array that may hold arrays", left)?;
                }
                Ok(if is_all { Expr::conjunction(tests) } else { Expr::disjunction(tests) })
            }
            (ast::Expr::Subquery(query), Some(comparison)) if comparison == membership => {
                Ok(negate_if(is_all, self.bind_in_subquery(left, query)?))
            }
            _ => self.unsupported(format!("`{operator} ANY` or `{operator} ALL`"), left),
        }
    }
}

/// Returns whether the filter of `query` fixes the whole key of each source. An aggregate without `GROUP BY`
/// has an empty key, so it passes.
fn has_at_most_one_row(query: &Query) -> bool {
    let block = query.to_block();
    block.sources.iter().enumerate().all(|(source_index, source)| {
        // The *identity* of a source is the set of its columns that tells its rows apart.
        let mut key = source.identity.iter().map(|&index| source.column(source_index, index));
        key.all(|column| block.filter.iter().any(|condition| fixes_column(condition, &column)))
    })
}

/// Returns whether `condition` equates `column` with a value that is the same for all rows, in a comparison
/// that uses the column's own notion of equality. Then at most one value of a unique column passes. `id = 1`
/// does so, but a comparison that ignores the case of a case-sensitive key does not.
fn fixes_column(condition: &Expr, column: &Expr) -> bool {
    let Expr::Compare(Comparison::Equal, sides) = condition else { return false };
    let value = match &**sides {
        [side, value] | [value, side] if side == column => value,
        _ => return false,
    };
    let keeps_equality = column.ty().compares_exactly_with(value.ty())
        || Expr::inexact_comparison_type(&[column.clone(), value.clone()]) == Some(column.ty());
    // A value without columns has only constants and outer values, which are the same for all rows.
    value.columns().next().is_none() && keeps_equality
}
