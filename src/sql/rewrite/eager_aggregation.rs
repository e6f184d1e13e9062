//! Splits a grouping into two stages, the first of which is simpler, so that a view may have it.
//!
//! ```text
//! SUM(CASE WHEN k = 1 THEN 2 * x END)   =   the sum of   CASE WHEN k = 1 THEN 2 * SUM(x) END   by k
//! ```
//!
//! A first stage is a query whose rows have the grouping's keys and partial values of its aggregates. It is
//! computed from an *inner* grouping.

use itertools::Itertools;

use super::partial_aggregates::{
    CasePart, coalesce, key_allows_representatives, map_case, partial_aggregates,
    partial_allows_representatives, scan, zero_if_null,
};
use crate::base::Set;
use crate::sql::syntax::{
    Aggregate, AggregateFunction, Block, Constant, Expr, Function, Group, OuterJoinKind, Query, Shape, Type,
};

/// Until the inner grouping is complete, its keys and its aggregates are columns of these made-up sources.
const KEYS: usize = usize::MAX;
const AGGREGATES: usize = usize::MAX - 1;

/// The indices of the two sides of a join, or of the two factors of a product.
const LEFT: usize = 0;
const RIGHT: usize = 1;

/// Returns the first stages of a grouping that are worth trying.
///
/// A first stage has the grouping's keys and partial values of its aggregates, and is computed from a simpler
/// grouping that a view may have. That either lies below a left join, or has simpler arguments.
pub(super) fn first_stages(group: &Group) -> Vec<Query> {
    if !group.aggregates.iter().all(|aggregate| AggregateFunction::ALL.contains(&aggregate.function)) {
        return Vec::new();
    }
    let rows = group.input.to_block();
    let sides = (0..rows.sources.len()).cartesian_product([RIGHT, LEFT]);
    let below_joins = sides.filter_map(|(source, side)| group_below_left_join(group, &rows, source, side));
    let simplified = [LEFT, RIGHT].into_iter().filter_map(|factor| simplify_arguments(group, &rows, factor));
    below_joins.chain(simplified).unique().collect()
}

/// The inner grouping, while its keys and aggregates are being collected.
#[derive(Default)]
struct InnerGrouping {
    keys: Set<Expr>,
    /// Each has its function, whether it is `DISTINCT`, and its argument.
    aggregates: Set<(AggregateFunction, bool, Option<Expr>)>,
}

impl InnerGrouping {
    /// Adds a key, and returns its column.
    fn add_key(&mut self, value: &Expr) -> Expr {
        Expr::Column(KEYS, self.keys.insert_full(value.clone()).0, value.ty())
    }

    /// Adds each column of a value as a key, so that it is constant in a group. Returns it over those keys.
    fn add_columns_as_keys(&mut self, value: &Expr) -> Expr {
        value.map_columns(|source, column, sql_type| self.add_key(&Expr::Column(source, column, sql_type)))
    }

    /// Adds an aggregate, and returns its column.
    fn add_aggregate(&mut self, fold: AggregateFunction, argument: Option<&Expr>) -> Expr {
        let sql_type = fold.result_type(argument.map_or(Type::UNKNOWN, Expr::ty));
        Expr::Column(AGGREGATES, self.aggregates.insert_full((fold, false, argument.cloned())).0, sql_type)
    }

    /// Returns the position in the complete grouping of a column of [`KEYS`] or [`AGGREGATES`].
    fn position(&self, source: usize, column: usize) -> usize {
        if source == KEYS { column } else { self.keys.len() + column }
    }

    /// Returns the grouping of these rows, or `None` if it has no aggregate and would only repeat the keys.
    fn build(&self, rows: Block) -> Option<Query> {
        let aggregates = Vec::from_iter(self.aggregates.clone());
        (!aggregates.is_empty()).then(|| Query::group_by(rows, Vec::from_iter(self.keys.clone()), aggregates))
    }

    /// Returns the partial value of `fold(value)` in an inner group, with the aggregate pushed as far into
    /// the value as it can go: `SUM(2 * x - y)` becomes `2 * SUM(x) - SUM(y)`, if neither can be `NULL`.
    ///
    /// The columns in conditions become keys. So do those in one factor of each product, which is a constant
    /// if there is one, and else the factor with the index `key_factor`.
    fn push_down(&mut self, fold: AggregateFunction, value: &Expr, key_factor: usize, rows: &Block) -> Expr {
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
                    if index == constant.unwrap_or(key_factor) {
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
    operands
        .iter()
        .filter(|operand| !operand.is_condition())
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
            Some(value) => inner.push_down(fold, value, key_factor, rows),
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

/// Returns a first stage that groups one `side` of a left join before it is joined, if the source of `rows`
/// with the index `join_index` is a left join. That side is grouped by all its columns that are used outside
/// aggregates. On the right side, a row without a partner has `NULL` for its counts, and stands for one row.
///
/// So a count of orders over `customers LEFT JOIN orders` can use a view that counts the orders by customer.
fn group_below_left_join(group: &Group, rows: &Block, join_index: usize, side: usize) -> Option<Query> {
    let Shape::OuterJoin(OuterJoinKind::Left, sides, on) = &rows.sources[join_index].shape else {
        return None;
    };
    // For each column of the join, this has its side and its position there.
    let origins = Shape::outer_join_columns(sides);
    let is_grouped = |(source, column): (usize, usize)| source == join_index && origins[column].0 == side;
    let below_join = |column: usize| sides[side].column(0, origins[column].1);
    // Makes keys of a value's columns that are on the grouped side, and returns the value over those keys.
    let over_keys = |inner: &mut InnerGrouping, value: &Expr| {
        value.map_columns(|source, column, sql_type| match is_grouped((source, column)) {
            true => inner.add_key(&below_join(column)),
            false => Expr::Column(source, column, sql_type),
        })
    };
    let or_if_padded = |value, default| if side == RIGHT { coalesce(value, default) } else { value };
    let row_count =
        |inner: &mut InnerGrouping| or_if_padded(inner.add_aggregate(AggregateFunction::Count, None), 1);

    // The grouped side's columns in `ON`, in the filter and in the query's keys become inner keys.
    let inner = &mut InnerGrouping::default();
    let mut join_column = |source, mut column, sql_type| {
        if source == side {
            column = inner.keys.insert_full(sides[side].column(0, column)).0;
        }
        Expr::Column(source, column, sql_type)
    };
    let on = on.iter().map(|condition| condition.map_columns(&mut join_column)).collect_vec();
    let filter = rows.filter.iter().map(|condition| over_keys(inner, condition)).collect_vec();
    let mut outputs = rows.outputs[..group.key_count].iter().map(|key| over_keys(inner, key)).collect_vec();
    // An aggregate of the grouped side alone moves below the join, unless padding gives its argument a value.
    // Any other sum or count is weighted by the number of rows in the inner group.
    for Aggregate { function: fold, is_distinct, argument } in partial_aggregates(group) {
        let Some(value) = argument.map(|column| &rows.outputs[column]) else {
            outputs.push(row_count(inner));
            continue;
        };
        outputs.push(match fold {
            _ if is_distinct => over_keys(inner, value),
            _ if value.columns().all(is_grouped) && (side == LEFT || is_null_if_padded(value)) => {
                let partial =
                    inner.add_aggregate(fold, Some(&value.map_columns(|_, column, _| below_join(column))));
                if fold == AggregateFunction::Count { or_if_padded(partial, 0) } else { partial }
            }
            AggregateFunction::Sum if !value.ty().is_numeric() || value.ty() == Type::Boolean => return None,
            AggregateFunction::Sum => {
                Expr::Apply(Function::Multiply, vec![over_keys(inner, value), row_count(inner)])
            }
            AggregateFunction::Count => {
                let count = zero_if_null(value.clone(), row_count(inner), rows);
                over_keys(inner, &count)
            }
            _ => over_keys(inner, value),
        });
    }
    // There must be a key, and it must not matter which of equal keys (`'a'`, `'A'`) a group shows.
    if inner.keys.is_empty()
        || !allows_representatives(group, &outputs)
        || !filter.iter().all(|condition| condition.respects_equality(&|source, _| source == KEYS))
        || !on.iter().all(|condition| condition.respects_equality(&|source, _| source == side))
    {
        return None;
    }

    // Join again with the grouping for that side, and point all columns at the new join.
    let mut new_sides = sides.clone();
    new_sides[side] = inner.build(scan(&sides[side]))?;
    let offsets = [0, new_sides[LEFT].width];
    let join = Query::new(Shape::OuterJoin(OuterJoinKind::Left, new_sides, on));
    let resolve = |source, column, sql_type| match source {
        KEYS | AGGREGATES => join.column(join_index, offsets[side] + inner.position(source, column)),
        _ if source == join_index => join.column(join_index, offsets[1 - side] + origins[column].1),
        _ => Expr::Column(source, column, sql_type),
    };
    let mut sources = rows.sources.clone();
    sources[join_index] = join.clone();
    Some(Block { sources, filter, outputs }.map_exprs(|expr| expr.map_columns(resolve)).build())
}

/// Returns whether the keys and partial values of a first stage are right whichever of several equal keys the
/// inner grouping shows.
fn allows_representatives(group: &Group, outputs: &[Expr]) -> bool {
    let is_key = |source, _| source == KEYS;
    let (keys, partials) = outputs.split_at(group.key_count);
    let mut partials = partial_aggregates(group).into_iter().zip(partials);
    keys.iter().all(|key| key_allows_representatives(key, &is_key))
        && partials
            .all(|(aggregate, partial)| partial_allows_representatives(aggregate.function, partial, &is_key))
}

/// Returns whether a value is `NULL` when all its columns are. So is `x + 1`, but not `COALESCE(x, 0)`.
fn is_null_if_padded(value: &Expr) -> bool {
    match value {
        Expr::Apply(function, operands) => {
            function.is_strict(operands) && operands.iter().any(is_null_if_padded)
        }
        _ => matches!(value, Expr::Column(..)),
    }
}
