//! Binds aggregates.
//!
//! While the clauses of a `SELECT` are bound, its aggregates are collected in the scope, and each is replaced
//! by a column of the placeholder source [`AGGREGATES`]. The grouping is built afterwards, and those columns
//! are then redirected to it.
//!
//! Trusted: the translation must return the rows that the engine returns.

use itertools::Itertools;
use sqlparser::ast::{self, FunctionArg, FunctionArgExpr, FunctionArgumentClause, FunctionArguments};

use super::window::has_window;
use super::{Binder, Result};
use crate::sql::syntax::AggregateFunction::{self, Avg, Count, Max, Min, Ordered, Other};
use crate::sql::syntax::{Dialect, Expr, Function, Type};

/// The index of the source whose columns stand for the aggregates until the grouping has been built.
pub(super) const AGGREGATES: usize = usize::MAX;

/// An aggregate function, whether it has `DISTINCT`, and its argument. `COUNT(*)` has none.
pub(super) type AggregateCall = (AggregateFunction, bool, Option<Expr>);

pub(super) fn has_aggregate(value: &Expr) -> bool {
    value.columns().any(|(source, _)| source == AGGREGATES)
}

impl Binder<'_> {
    /// Returns the aggregate function that `call` names. With two arguments, SQLite's `max` is no aggregate.
    pub(super) fn find_aggregate(&self, name: &str, call: &ast::Function) -> Option<AggregateFunction> {
        let FunctionArguments::List(list) = &call.args else { return None };
        match (self.dialect.find_aggregate(name), list.args.len()) {
            // DuckDB writes `count_star()` when it exports a view.
            (None, 0) if name == "count_star" && self.dialect == Dialect::Duckdb => Some(Count),
            (function, 1) | (function @ Some(Other(_) | Ordered(_)), 2) => function,
            _ => None,
        }
    }

    /// Translates the call `node` of an aggregate function, and records it in the scope.
    pub(super) fn bind_aggregate(
        &mut self,
        name: &str,
        call: &ast::Function,
        node: &ast::Expr,
    ) -> Result<Expr> {
        // Taking these out of the scope forbids an aggregate or a window function within this one.
        let windows = self.scope.windows.take();
        let Some(mut aggregates) = self.scope.aggregates.take() else {
            let may_be_outer = self.outer_scopes.iter().any(|scope| scope.aggregates.is_some());
            self.refuse_if(may_be_outer, "an aggregate of the outer query's rows", node)?;
            return self.invalid("an aggregate cannot stand here", node);
        };
        let Some(call) = self.bind_aggregate_call(name, call, node)? else {
            return self.unsupported_node(node);
        };
        let (function, _, argument) = &call;
        if argument.iter().any(|value| has_aggregate(value) || has_window(value)) {
            return self.invalid("an aggregate cannot stand within another", node);
        }
        let result_type = function.result_type(argument.as_ref().map_or(Type::UNKNOWN, Expr::ty));
        let (index, _) = aggregates.insert_full(call);
        self.scope.aggregates = Some(aggregates);
        self.scope.windows = windows;
        Ok(Expr::Column(AGGREGATES, index, result_type))
    }

    /// Translates the function, the arguments and the `FILTER` of `call`, if it is an aggregate.
    pub(super) fn bind_aggregate_call(
        &mut self,
        name: &str,
        call: &ast::Function,
        node: &ast::Expr,
    ) -> Result<Option<AggregateCall>> {
        let (Some(function), FunctionArguments::List(list)) = (self.find_aggregate(name, call), &call.args)
        else {
            return Ok(None);
        };
        let is_distinct = list.duplicate_treatment == Some(ast::DuplicateTreatment::Distinct);
        let is_extremum = matches!(function, Min | Max);
        let mut argument = self.bind_aggregate_arguments(function, list, node)?;
        // Spark takes `COUNT(DISTINCT *)` for the number of different rows.
        self.refuse_if(is_distinct && argument.is_none(), "`COUNT(DISTINCT *)`", node)?;
        // An aggregate of outer columns alone belongs to the outer query. Engines differ on whether the
        // columns of the filter count for that, so both readings are tested.
        let mut is_outer = argument.iter().any(Expr::has_only_parameters);
        if let Some(filter) = &call.filter {
            // `SUM(x) FILTER (WHERE c)` becomes `SUM(CASE WHEN c THEN x END)`, but `CASE` may lose a
            // collation or the order of an enum. `COUNT(*)` counts the constant 1 instead.
            let value = argument.unwrap_or(Expr::integer(1));
            let is_lossy = !value.ty().is_exact() && (is_distinct || is_extremum);
            self.refuse_if(is_lossy, "`FILTER` on values that may be equal and yet differ", node)?;
            let may_see_null = matches!(function, Ordered(_)) || list.args.len() > 1;
            self.refuse_if(may_see_null, "`FILTER` on an aggregate that may not skip `NULL`", node)?;
            let filtered = Expr::Apply(Function::Case, vec![self.bind_expr(filter)?, value, Expr::NULL]);
            is_outer |= filtered.has_only_parameters();
            argument = Some(filtered);
        }
        self.refuse_if(is_outer && call.over.is_none(), "an aggregate of the outer query's columns", node)?;
        if is_extremum {
            self.check_collation_kept(argument.as_slice(), node)?;
        }
        let argument_type = argument.as_ref().map_or(Type::UNKNOWN, Expr::ty);
        let is_duckdb = self.dialect == Dialect::Duckdb;
        match argument_type {
            // DuckDB has an average of times, but no sum from which it could be rolled up.
            _ if is_duckdb
                && function == Avg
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
            // `DISTINCT` changes nothing for `MIN` and `MAX`.
            _ => Ok(Some((function, is_distinct && !is_extremum, argument))),
        }
    }

    /// Translates what an aggregate has in its parentheses into one value, or into none for `COUNT(*)`.
    fn bind_aggregate_arguments(
        &mut self,
        function: AggregateFunction,
        list: &ast::FunctionArgumentList,
        node: &ast::Expr,
    ) -> Result<Option<Expr>> {
        let mut values = Vec::new();
        for argument in &list.args {
            match argument {
                FunctionArg::Unnamed(FunctionArgExpr::Expr(value)) => values.push(self.bind_expr(value)?),
                FunctionArg::Unnamed(FunctionArgExpr::Wildcard) if function == Count => {}
                _ => return self.unsupported_node(node),
            }
        }
        let mut order = Vec::new();
        match (function, &list.clauses[..]) {
            (_, []) => {}
            (Ordered(_), [FunctionArgumentClause::OrderBy(keys)]) => {
                for key in keys {
                    order.push(self.bind_direction(key, values.len())?);
                    values.push(self.bind_expr(&key.expr)?);
                }
                // MySQL takes a number for the position of an argument.
                let has_constant_key =
                    order.iter().any(|key| matches!(values[key.column], Expr::Constant(_)));
                self.refuse_if(has_constant_key, "an aggregate that is sorted by a constant", node)?;
            }
            _ => return self.unsupported_node(node),
        }
        if let Ordered(_) = function {
            self.check_no_inner_order("an aggregate that sees the order of its rows")?;
            self.check_printed_uniquely(&values, node)?;
        }
        let pack = |values: Vec<_>| Expr::Apply(Function::Arguments(order), values);
        Ok(values.into_iter().at_most_one().unwrap_or_else(|several| Some(pack(several.collect()))))
    }
}
