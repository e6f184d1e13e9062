//! Splits a grouping into two stages, the first of which is simpler, so that a view may have it.
//!
//! ```text
//! SUM(CASE WHEN k = 1 THEN 2 * x END)   =   the sum of   CASE WHEN k = 1 THEN 2 * SUM(x) END   by k
//! ```
//!
//! A first stage is a query whose rows have the grouping's keys and partial values of its aggregates. It is
//! computed from an *inner* grouping.

use itertools::Itertools;

use super::grouped_sources::{group_below_left_join, group_below_union};
use super::partial_aggregates::{
    CasePart, coalesce, key_allows_representatives, map_case, partial_aggregates,
    partial_allows_representatives, scan,
};
use crate::base::Set;
use crate::sql::syntax::{Aggregate, AggregateFunction, Block, Constant, Expr, Function, Group, Query, Type};

/// Until the inner grouping is complete, its keys and its aggregates are columns of these made-up sources.
pub(super) const KEYS: usize = usize::MAX;
pub(super) const AGGREGATES: usize = usize::MAX - 1;

/// The indices of the two sides of a join, or of the two factors of a product.
pub(super) const LEFT: usize = 0;
pub(super) const RIGHT: usize = 1;

/// Returns the first stages of a grouping that are worth trying.
///
/// A first stage has the grouping's keys and partial values of its aggregates, and is computed from a simpler
/// grouping that a view may have. That lies below a union or a left join, or has simpler arguments.
pub(super) fn first_stages(group: &Group) -> Vec<Query> {
    if !group.aggregates.iter().all(|aggregate| AggregateFunction::ALL.contains(&aggregate.function)) {
        return Vec::new();
    }
    let rows = group.input.to_block();
    let sides = (0..rows.sources.len()).cartesian_product([RIGHT, LEFT]);
    let below_joins = sides.filter_map(|(source, side)| group_below_left_join(group, &rows, source, side));
    let simplified = [LEFT, RIGHT].into_iter().filter_map(|factor| simplify_arguments(group, &rows, factor));
    let below_unions = (0..rows.sources.len()).filter_map(|source| group_below_union(group, &rows, source));
    below_unions.chain(below_joins).chain(simplified).unique().collect()
}

/// The inner grouping, while its keys and aggregates are being collected.
#[derive(Default)]
pub(super) struct InnerGrouping {
    pub(super) keys: Set<Expr>,
    /// Each has its function, whether it is `DISTINCT`, and its argument.
    pub(super) aggregates: Set<(AggregateFunction, bool, Option<Expr>)>,
}

impl InnerGrouping {
    /// Adds a key, and returns its column.
    pub(super) fn add_key(&mut self, value: &Expr) -> Expr {
        Expr::Column(KEYS, self.keys.insert_full(value.clone()).0, value.ty())
    }

    /// Adds each column of a value as a key, so that it is constant in a group. Returns it over those keys.
    fn add_columns_as_keys(&mut self, value: &Expr) -> Expr {
        value.map_columns(|source, column, sql_type| self.add_key(&Expr::Column(source, column, sql_type)))
    }

    /// Adds an aggregate, and returns its column.
    pub(super) fn add_aggregate(&mut self, fold: AggregateFunction, argument: Option<&Expr>) -> Expr {
        let sql_type = fold.result_type(argument.map_or(Type::UNKNOWN, Expr::ty));
        Expr::Column(AGGREGATES, self.aggregates.insert_full((fold, false, argument.cloned())).0, sql_type)
    }

    /// Returns the position in the complete grouping of a column of [`KEYS`] or [`AGGREGATES`].
    pub(super) fn position(&self, source: usize, column: usize) -> usize {
        if source == KEYS { column } else { self.keys.len() + column }
    }

    /// Returns the grouping of these rows, or `None` if it has no aggregate and would only repeat the keys.
    pub(super) fn build(&self, rows: Block) -> Option<Query> {
        let aggregates = Vec::from_iter(self.aggregates.clone());
        (!aggregates.is_empty()).then(|| Query::group_by(rows, Vec::from_iter(self.keys.clone()), aggregates))
    }

    /// Returns the partial value of `fold(value)` in an inner group, with the aggregate pushed as far into
    /// the value as it can go: `SUM(2 * x - y)` becomes `2 * SUM(x) - SUM(y)`, if neither can be `NULL`.
    ///
    /// The columns in conditions become keys. So do those in one factor of each product, which is a constant
    /// if there is one, and else the factor whose index `key_factor` returns.
    pub(super) fn push_down(
        &mut self,
        fold: AggregateFunction,
        value: &Expr,
        key_factor: &dyn Fn(&[Expr]) -> usize,
        rows: &Block,
    ) -> Expr {
        let push_into = |inner: &mut Self, operand: &Expr| inner.push_down(fold, operand, key_factor, rows);
        let (function, operands) = match (fold, value) {
            (AggregateFunction::Count, Expr::Constant(Constant::Null)) => return Expr::integer(0),
            (AggregateFunction::Min | AggregateFunction::Max, Expr::Constant(_))
            | (AggregateFunction::Sum, Expr::Constant(Constant::Null | Constant::Integer(0))) => {
                return value.clone();
            }
            (_, Expr::Apply(function, operands)) => (function, operands),
            _ => return self.add_aggregate(fold, Some(value)),
        };
        let is_numeric_sum = fold == AggregateFunction::Sum && value.ty().is_numeric();
        match (function, &operands[..]) {
            (Function::Case, _) if !has_fallible_result(operands) => {
                map_case(operands, |part, operand| match part {
                    CasePart::Condition => self.add_columns_as_keys(operand),
                    CasePart::Result => push_into(self, operand),
                })
            }
            (Function::Coalesce, [operand, Expr::Constant(Constant::Integer(0))])
                if fold == AggregateFunction::Sum =>
            {
                coalesce(push_into(self, operand), 0)
            }
            (Function::Multiply, _) if is_numeric_sum => {
                let constant = operands.iter().position(|factor| matches!(factor, Expr::Constant(_)));
                let factors = operands.iter().enumerate().map(|(index, factor)| {
                    if index == constant.unwrap_or_else(|| key_factor(operands)) {
                        self.add_columns_as_keys(factor)
                    } else {
                        push_into(self, factor)
                    }
                });
                Expr::Apply(Function::Multiply, factors.collect())
            }
            // `SUM(x + y)` skips a row in which only `y` is `NULL`, but `SUM(x) + SUM(y)` would count its
            // `x`.
            (Function::Add | Function::Subtract | Function::Negate, _)
                if is_numeric_sum && (*function == Function::Negate || !rows.may_be_null(value)) =>
            {
                value.map_operands(&mut |operand| push_into(self, operand))
            }
            // Only a real divisor will do, since a division of integers may round in each row.
            (Function::Divide, [dividend, divisor @ Expr::Constant(Constant::Real(_))]) if is_numeric_sum => {
                Expr::Apply(Function::Divide, vec![push_into(self, dividend), divisor.clone()])
            }
            // A cast of an integer keeps its value, unless the type has a precision, as in `DECIMAL(3)`.
            (Function::Cast(name, Type::Real(..)), [operand])
                if matches!(fold, AggregateFunction::Sum | AggregateFunction::Count)
                    && !name.contains('(')
                    && operand.ty().is_integer()
                    && operand.ty() != Type::Boolean =>
            {
                let partial = push_into(self, operand);
                if fold == AggregateFunction::Sum {
                    Expr::Apply(function.clone(), vec![partial])
                } else {
                    partial
                }
            }
            _ => self.add_aggregate(fold, Some(value)),
        }
    }
}

/// Returns whether a result of a `CASE` has something like a division or a cast, which might fail on the rows
/// that the conditions keep from it.
fn has_fallible_result(operands: &[Expr]) -> bool {
    let results = operands.chunks(2).filter_map(<[Expr]>::last);
    results
        .filter(|result| !result.is_condition())
        .flat_map(Expr::subexpressions)
        .any(Expr::depends_on_operand_types)
}

/// Returns a first stage whose aggregates have simpler arguments, if there is one: `SUM(2 * x)` becomes
/// `2 * SUM(x)`, so that a view with `SUM(x)` can serve. `key_factor` says which factor of a product becomes
/// a key; see [`InnerGrouping::push_down`].
fn simplify_arguments(group: &Group, rows: &Block, key_factor: usize) -> Option<Query> {
    let mut inner = InnerGrouping::default();
    let mut outputs = rows.outputs[..group.key_count].iter().map(|key| inner.add_key(key)).collect_vec();
    for Aggregate { function: fold, is_distinct, argument } in partial_aggregates(group) {
        outputs.push(match argument.map(|column| &rows.outputs[column]) {
            Some(value) if is_distinct => inner.add_key(value),
            Some(value) => inner.push_down(fold, value, &|_| key_factor, rows),
            None => inner.add_aggregate(fold, None),
        });
    }
    // If all outputs are bare columns, no aggregate was pushed down, and nothing is gained.
    let is_simpler = outputs.iter().any(|output| matches!(output, Expr::Apply(..)));
    // Without keys, the inner grouping has a row even for no rows. Arithmetic on its sums is then `NULL`, as
    // it should be, but a constant or a `COALESCE` is not.
    let is_choice = |part: &Expr| matches!(part, Expr::Apply(function, _) if function.is_choice());
    let invents_value = |output: &Expr| {
        output.columns().next().is_none() || output.subexpressions().into_iter().any(is_choice)
    };
    if !is_simpler
        || !allows_representatives(group, &outputs)
        || inner.keys.is_empty() && outputs.iter().any(invents_value)
    {
        return None;
    }
    // Build the inner grouping, and put its real columns for the made-up ones in the outputs.
    let grouping = inner.build(rows.clone())?;
    let resolve = |source, column, _| grouping.column(0, inner.position(source, column));
    Some(Block { outputs, ..scan(&grouping) }.map_exprs(|output| output.map_columns(resolve)).build())
}

/// Returns whether the keys and partial values of a first stage are right whichever of several equal keys the
/// inner grouping shows.
pub(super) fn allows_representatives(group: &Group, outputs: &[Expr]) -> bool {
    let is_key = |source, _| source == KEYS;
    let (keys, partials) = outputs.split_at(group.key_count);
    let mut partials = partial_aggregates(group).into_iter().zip(partials);
    keys.iter().all(|key| key_allows_representatives(key, &is_key))
        && partials
            .all(|(aggregate, partial)| partial_allows_representatives(aggregate.function, partial, &is_key))
}
