//! Binds aggregates, and builds the grouping that computes them.
//!
//! While the clauses of a `SELECT` are bound, its aggregates are collected in the scope, and each is replaced
//! by a column of the placeholder source [`AGGREGATES`]. The grouping is built afterwards, and those columns
//! are then redirected to it.
//!
//! Trusted: the translation must return the rows that the engine returns.

use sqlparser::ast;

use super::{Binder, Result, Set};
use crate::sql::syntax::{AggregateFunction, Block, Dialect, Expr, Function, Query, Type};

/// The index of the source whose columns stand for the aggregates until the grouping has been built.
const AGGREGATES: usize = usize::MAX;

pub(super) fn has_aggregate(value: &Expr) -> bool {
    value.columns().any(|(source, _)| source == AGGREGATES)
}

impl Binder<'_> {
    /// Translates the call `node` of an aggregate function. `COUNT(*)` has no argument. `filter` is the
    /// condition of `FILTER (WHERE …)`.
    pub(super) fn bind_aggregate(
        &mut self,
        function: AggregateFunction,
        is_distinct: bool,
        argument: Option<&ast::Expr>,
        filter: Option<&ast::Expr>,
        node: &ast::Expr,
    ) -> Result<Expr> {
        // Taking the set out of the scope also forbids an aggregate within this one.
        let Some(mut aggregates) = self.scope.aggregates.take() else {
            let may_be_outer = self.outer_scopes.iter().any(|scope| scope.aggregates.is_some());
            self.refuse_if(may_be_outer, "an aggregate of the outer query's rows", node)?;
            return self.invalid("an aggregate cannot stand here", node);
        };
        let is_extremum = matches!(function, AggregateFunction::Min | AggregateFunction::Max);
        let mut argument = argument.map(|argument| self.bind_expr(argument)).transpose()?;
        // An aggregate of outer columns alone belongs to the outer query. Engines differ on whether the
        // columns of the filter count for that, so both readings are tested.
        let mut is_outer = argument.iter().any(Expr::has_only_parameters);
        if let Some(filter) = filter {
            // `SUM(x) FILTER (WHERE c)` becomes `SUM(CASE WHEN c THEN x END)`, but `CASE` may lose a
            // collation or the order of an enum.
            // `COUNT(*)` has no argument, and counts the constant 1 instead.
            let value = argument.unwrap_or(Expr::integer(1));
            // A type is *exact* if its equal values are identical, unlike `'a'` and `'A'` under `NOCASE`.
            let is_lossy = !value.ty().is_exact() && (is_distinct || is_extremum);
            self.refuse_if(is_lossy, "`FILTER` on values that may be equal and yet differ", node)?;
            let filtered = Expr::Apply(Function::Case, vec![self.bind_expr(filter)?, value, Expr::NULL]);
            is_outer |= filtered.has_only_parameters();
            argument = Some(filtered);
        }
        self.refuse_if(is_outer, "an aggregate of the outer query's columns", node)?;
        if is_extremum {
            self.check_collation_kept(argument.as_slice(), node)?;
        }
        let argument_type = argument.as_ref().map_or(Type::UNKNOWN, Expr::ty);
        let is_duckdb = self.dialect == Dialect::Duckdb;
        match argument_type {
            // DuckDB has an average of times, but no sum from which it could be rolled up.
            _ if is_duckdb
                && function == AggregateFunction::Avg
                && (argument_type.is_time() || argument_type == Type::INTERVAL) =>
            {
                self.unsupported("an average of times", node)
            }
            Type::Enum(_) if is_extremum => {
                self.unsupported("`MIN` or `MAX` of an enum, whose order depends on MySQL's plan", node)
            }
            Type::Collated(_) if is_duckdb && is_distinct && !is_extremum => {
                self.unsupported("`DISTINCT` in an aggregate, where DuckDB ignores the collation", node)
            }
            _ => {
                // The call is recorded in the scope, and a column of the placeholder source stands for it
                // until `build_grouping` runs. `DISTINCT` changes nothing for `MIN` and `MAX`.
                let (index, _) = aggregates.insert_full((function, is_distinct && !is_extremum, argument));
                self.scope.aggregates = Some(aggregates);
                Ok(Expr::Column(AGGREGATES, index, function.result_type(argument_type)))
            }
        }
    }

    /// Groups `rows` by `keys`, and returns `top`, which holds the select list and `HAVING`, as a block over
    /// that grouping.
    ///
    /// A column outside the keys and the aggregates becomes one more key, provided that the keys determine
    /// it. So `SELECT id, city FROM store GROUP BY id` is accepted if `id` is the primary key.
    pub(super) fn build_grouping(
        &self,
        rows: Block,
        mut keys: Set<Expr>,
        aggregates: Set<(AggregateFunction, bool, Option<Expr>)>,
        top: Block,
        select: &ast::Select,
    ) -> Result<Block> {
        // Find the columns that are neither grouped nor aggregated, and make keys of them.
        let mut ungrouped = Vec::new();
        for expr in top.exprs() {
            collect_ungrouped_columns(expr, &keys, &mut ungrouped);
        }
        for (source_index, column_index) in ungrouped.iter().flat_map(Expr::columns) {
            let source = &rows.sources[source_index];
            let is_key = |index| keys.contains(&source.column(source_index, index));
            let is_determined = !keys.is_empty() && source.is_determined(column_index, &is_key);
            self.refuse_if(!is_determined, "a column that is neither grouped nor aggregated", select)?;
        }
        let may_lack_equality = ungrouped.iter().any(|column| column.ty().may_lack_equality());
        self.refuse_if(
            may_lack_equality,
            "a column that is not grouped, of a type that may have no equality",
            select,
        )?;
        keys.extend(ungrouped);

        // Group, and point `top` at the grouping's columns, which are the keys and then the aggregates.
        let grouping = Query::group_by(rows, keys.iter().cloned().collect(), Vec::from_iter(aggregates));
        let mut to_grouping_column = |part: &Expr| {
            let index = match part {
                Expr::Column(AGGREGATES, index, _) => keys.len() + index,
                _ => keys.get_index_of(part)?,
            };
            Some(grouping.column(0, index))
        };
        let top = top.map_exprs(|expr| expr.replace(&mut to_grouping_column));
        Ok(Block { sources: vec![grouping], ..top })
    }
}

/// Appends to `ungrouped` each column of `expr` that is neither within one of `keys` nor an aggregate.
fn collect_ungrouped_columns(expr: &Expr, keys: &Set<Expr>, ungrouped: &mut Vec<Expr>) {
    match expr {
        _ if keys.contains(expr) => {}
        Expr::Column(AGGREGATES, ..) => {}
        Expr::Column(..) => ungrouped.push(expr.clone()),
        _ => {
            for operand in expr.operands() {
                collect_ungrouped_columns(operand, keys, ungrouped);
            }
        }
    }
}
