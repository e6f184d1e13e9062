//! Binds the subqueries in expressions: `EXISTS`, `IN`, `ANY`, `ALL` and scalar subqueries.
//!
//! A subquery of the algebra is closed. The values that it takes from outer queries are its parameters, and
//! the expression that holds it lists them as arguments.
//!
//! Trusted: the translation must have the value that the engine gives the subquery.

use itertools::Itertools;
use sqlparser::ast::{self, BinaryOperator};

use super::comparison::to_comparison;
use super::{Binder, Result, negate_if, strip_parentheses};
use crate::sql::syntax::{
    Block, Comparison, ConstraintRule, Dialect, Expr, Function, Limit, Query, Shape, Subquery, Type,
};

impl Binder<'_> {
    /// Translates `node` with the current scope as an outer one. Returns the query and its arguments. The
    /// arguments are the outer values that it reads, such as `t.b` in `(SELECT 1 FROM u WHERE u.a = t.b)`.
    fn bind_subquery(&mut self, node: &ast::Query) -> Result<(Query, Vec<Expr>)> {
        // Nothing can see the order of a subquery that is only tested or that has one row.
        let inner_order = self.inner_order;
        let (bound, arguments) = self.in_subquery(|binder| binder.bind_query(node))?;
        self.inner_order = inner_order;
        Ok((bound.query, arguments))
    }

    /// Runs `bind` with the current scope as an outer one. Also returns the outer values that it has read.
    pub(super) fn in_subquery<T>(
        &mut self,
        bind: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<(T, Vec<Expr>)> {
        let alias_count = self.scope.aliases.len();
        self.scope.aliases.extend_from_slice(&self.scope.aliases_for_subqueries);
        self.outer_scopes.push(std::mem::take(&mut self.scope));
        let bound = bind(self);
        self.scope = self.outer_scopes.pop().unwrap_or_default();
        self.scope.aliases.truncate(alias_count);
        Ok((bound?, self.scope.subquery_arguments.drain(..).collect()))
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
        if let ast::Expr::Tuple(_) = left {
            return self.bind_any(left, Comparison::Equal, subquery);
        }
        let value = self.bind_expr(left)?;
        let (query, mut operands) = self.bind_column_subquery(subquery)?;
        self.check_comparable(&value, &query.column(0, 0), left)?;
        // The sought value is the last operand, after the outer values that the subquery reads.
        operands.push(value);
        Ok(Expr::Subquery(Subquery::In(query), operands))
    }

    /// Translates `left comparison ANY (subquery)`, where `left` may be a row. It is true if the comparison
    /// is true of some row, and otherwise `NULL` if the comparison is `NULL` for some row.
    fn bind_any(&mut self, left: &ast::Expr, comparison: Comparison, subquery: &ast::Query) -> Result<Expr> {
        let values = self.bind_row(left)?;
        if comparison != Comparison::Equal {
            self.check_not_structure(&values, left)?;
        }
        let (query, mut operands) = self.bind_subquery(subquery)?;
        // MySQL compares with the least or the greatest row, which it finds in the subquery's own type.
        let sorts_alike = |(value, (ty, _)): (&Expr, &(Type, bool))| {
            value.ty() == ty.when_computed()
                || value.ty().compares_exactly_with(*ty)
                || value.ty().may_be_numeric() && ty.may_be_numeric()
        };
        let may_convert = self.dialect == Dialect::Mysql
            && comparison.is_order()
            && !values.iter().zip(&query.columns).all(sorts_alike);
        self.refuse_if(may_convert, "`ANY` or `ALL` on values of two types", left)?;
        let parameters =
            values.iter().zip(operands.len()..).map(|(value, index)| Expr::Parameter(index, value.ty()));
        let test = self.compare_rows(parameters.collect(), comparison, query.visible_columns(0), left)?;
        operands.extend(values);
        let has_row = |condition: Expr| {
            let rows = Block { filter: vec![condition], ..query.select(vec![Expr::integer(1)]) };
            Expr::Subquery(Subquery::Exists(rows.build()), operands.clone())
        };
        let is_unknown = Expr::And(vec![has_row(test.clone().null_test()), Expr::NULL]);
        Ok(Expr::Or(vec![has_row(test), is_unknown]))
    }

    /// Translates a subquery that is used as a value. On several rows SQLite takes the first, and the other
    /// engines fail.
    pub(super) fn bind_scalar_subquery(&mut self, node: &ast::Query) -> Result<Expr> {
        let earlier_order = self.inner_order.take();
        let (bound, arguments) = self.in_subquery(|binder| binder.bind_query(node))?;
        let mut query = bound.query;
        if query.width != 1 {
            return self.invalid("this subquery may have only one column", node);
        }
        if self.dialect == Dialect::Sqlite && !has_at_most_one_row(&query) {
            self.check_no_inner_order("a subquery of which SQLite takes the first row")?;
            query = Query::new(Shape::Limit(Limit {
                input: query,
                order: Vec::new(),
                count: Some(1),
                offset: 0,
            }));
        }
        self.inner_order = earlier_order;
        self.check_collation_kept(&query.visible_columns(0), node)?;
        Ok(Expr::Subquery(Subquery::Scalar(query), arguments))
    }

    /// Translates `node`, which is `left operator ANY (right)` or `left operator ALL (right)`. The right side
    /// is a subquery, a parameter, or an array, which is how PostgreSQL dumps an `IN` list.
    pub(super) fn bind_quantified(
        &mut self,
        left: &ast::Expr,
        operator: &BinaryOperator,
        mut right: &ast::Expr,
        node: &ast::Expr,
    ) -> Result<Expr> {
        let is_all = matches!(node, ast::Expr::AllOp { .. });
        // PostgreSQL dumps a list of strings as `(ARRAY['a', 'b'])::text[]`.
        let mut is_cast = false;
        while let ast::Expr::Cast { expr, data_type, .. } = strip_parentheses(right)
            && data_type.to_string().eq_ignore_ascii_case("TEXT[]")
        {
            (right, is_cast) = (expr, true);
        }
        let membership = if is_all { Comparison::NotEqual } else { Comparison::Equal };
        match (strip_parentheses(right), to_comparison(operator)) {
            (ast::Expr::Array(array), Some(comparison)) => {
                let tests = self.bind_comparisons(left, comparison, &array.elem)?;
                for sides in tests.iter().map(Expr::operands) {
                    let may_be_array = sides[1].ty().may_lack_equality() && sides[0].ty() != sides[1].ty();
                    self.refuse_if(may_be_array, "an array that may hold arrays", left)?;
                    let is_text = sides[1].ty().is_text() || sides[1] == Expr::NULL;
                    self.refuse_if(is_cast && !is_text, "a cast of an array to text", left)?;
                }
                Ok(if is_all { Expr::conjunction(tests) } else { Expr::disjunction(tests) })
            }
            (ast::Expr::Subquery(query), Some(comparison)) if comparison == membership => {
                Ok(negate_if(is_all, self.bind_in_subquery(left, query)?))
            }
            // `x < ALL (…)` is `NOT (x >= ANY (…))`.
            (ast::Expr::Subquery(query), Some(comparison)) if let Some(opposite) = comparison.opposite() => {
                Ok(negate_if(is_all, self.bind_any(left, if is_all { opposite } else { comparison }, query)?))
            }
            (_, Some(comparison))
                if comparison == membership
                    && let array @ Expr::Apply(Function::Placeholder(_), _) = self.bind_expr(right)? =>
            {
                Ok(negate_if(is_all, Expr::Apply(Function::IsElement, vec![self.bind_expr(left)?, array])))
            }
            _ => self.unsupported(format!("`{operator} ANY` or `{operator} ALL`"), left),
        }
    }
}

/// Returns whether the filter of `query` fixes a whole key of each source, perhaps by the values of a source
/// that is fixed already. An aggregate without `GROUP BY` has an empty key, so it passes.
pub(super) fn has_at_most_one_row(query: &Query) -> bool {
    let block = query.to_block();
    let mut free = (0..block.sources.len()).collect_vec();
    let is_fixed = |source_index: usize, free: &[usize]| {
        let source = &block.sources[source_index];
        let rules = source.as_relation().into_iter().flat_map(|relation| relation.table.rules());
        let unique =
            rules.filter_map(|rule| if let ConstraintRule::Unique(key) = rule { Some(key) } else { None });
        let is_known = |&index: &usize| {
            let column = source.column(source_index, index);
            block.filter.iter().any(|condition| fixes_column(condition, &column, free))
        };
        // The *identity* of a source is the set of its columns that tells its rows apart.
        unique.chain([&source.identity]).any(|key| key.iter().all(is_known))
    };
    while let Some(position) = free.iter().position(|&source| is_fixed(source, &free)) {
        free.remove(position);
    }
    free.is_empty()
}

/// Returns whether `condition` equates `column` with a value that is the same for all rows, in a comparison
/// that uses the column's own notion of equality. Then at most one value of a unique column passes. `id = 1`
/// does so, but a comparison that ignores the case of a case-sensitive key does not.
fn fixes_column(condition: &Expr, column: &Expr, free_sources: &[usize]) -> bool {
    let Expr::Compare(Comparison::Equal, sides) = condition else { return false };
    let value = match &**sides {
        [side, value] | [value, side] if side == column => value,
        _ => return false,
    };
    let keeps_equality = column.ty().compares_exactly_with(value.ty())
        || Expr::inexact_comparison_type(&[column.clone(), value.clone()]) == Some(column.ty());
    // Constants, outer values and the columns of the other sources are the same for all rows.
    value.columns().all(|(source, _)| !free_sources.contains(&source)) && keeps_equality
}
