//! First stages that group one source of a grouping's rows early: a side of a left join, or a union.
//!
//! The source is grouped by all its columns that are used outside aggregates. A row of the first stage then
//! stands for as many rows as its inner group has.

use itertools::Itertools;

use super::eager_aggregation::{AGGREGATES, InnerGrouping, KEYS, LEFT, RIGHT, allows_representatives};
use super::matching::try_map_columns;
use super::partial_aggregates::{coalesce, partial_aggregates, scan, zero_if_null};
use crate::sql::syntax::{
    Aggregate, AggregateFunction, Block, Expr, Function, Group, OuterJoinKind, Query, Shape, Type,
};

/// The part of a grouping's rows that is grouped early.
struct GroupedPart<'p> {
    /// Returns the part's own column for a column of the rows, if it comes from the part.
    column: &'p dyn Fn(usize, usize) -> Option<Expr>,
    /// Whether a left join pads it. A row without a partner then has `NULL` for its counts, and stands for
    /// one row.
    is_padded: bool,
}

/// Returns a first stage that groups each branch of a union, if the source of `rows` with this `index` is
/// one. If there is no other source, the conditions and the values of `rows` move into the branches first.
pub(super) fn group_below_union(group: &Group, rows: &Block, index: usize) -> Option<Query> {
    let union = &rows.sources[index];
    let Shape::Union(branches) = &union.shape else { return None };
    let inner = &mut InnerGrouping::default();
    if rows.sources.len() == 1 {
        let column = |_, column| Some(group.input.column(0, column));
        let all = group.input.select(group.input.visible_columns(0));
        let stage = partial_rows(group, &all, &GroupedPart { column: &column, is_padded: false }, inner)?;
        let group_branch = |branch: &Query| {
            let grouping =
                inner.build(scan(&Block { sources: vec![branch.clone()], ..rows.clone() }.build()))?;
            let resolve = |source, column, _| grouping.column(0, inner.position(source, column));
            Some(
                grouping
                    .select(stage.outputs.iter().map(|output| output.map_columns(resolve)).collect())
                    .build(),
            )
        };
        return Some(Query::union(branches.iter().map(group_branch).collect::<Option<_>>()?));
    }
    let column = |source, column| (source == index).then(|| union.column(0, column));
    let mut stage = partial_rows(group, rows, &GroupedPart { column: &column, is_padded: false }, inner)?;
    let grouping = inner.build(scan(union)).filter(|_| !inner.keys.is_empty())?;
    let resolve = |source, column, sql_type| match source {
        KEYS | AGGREGATES => grouping.column(index, inner.position(source, column)),
        _ => Expr::Column(source, column, sql_type),
    };
    stage.sources[index] = grouping.clone();
    Some(stage.map_exprs(|expr| expr.map_columns(resolve)).build())
}

/// Returns a first stage that groups one `side` of a left join before it is joined, if the source of `rows`
/// with the index `join_index` is a left join.
///
/// So a count of orders over `customers LEFT JOIN orders` can use a view that counts the orders by customer.
pub(super) fn group_below_left_join(
    group: &Group,
    rows: &Block,
    join_index: usize,
    side: usize,
) -> Option<Query> {
    let Shape::OuterJoin(OuterJoinKind::Left, sides, on) = &rows.sources[join_index].shape else {
        return None;
    };
    // The grouped side's columns in `ON` become inner keys.
    let inner = &mut InnerGrouping::default();
    let mut join_column = |source, mut column, sql_type| {
        if source == side {
            column = inner.keys.insert_full(sides[side].column(0, column)).0;
        }
        Expr::Column(source, column, sql_type)
    };
    let on = on.iter().map(|condition| condition.map_columns(&mut join_column)).collect_vec();
    // For each column of the join, this has its side and its position there.
    let origins = Shape::outer_join_columns(sides);
    let column = |source, column: usize| {
        (source == join_index && origins[column].0 == side).then(|| sides[side].column(0, origins[column].1))
    };
    let mut stage =
        partial_rows(group, rows, &GroupedPart { column: &column, is_padded: side == RIGHT }, inner)?;
    if inner.keys.is_empty() || !on.iter().all(|test| test.respects_equality(&|source, _| source == side)) {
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
    stage.sources[join_index] = join.clone();
    Some(stage.map_exprs(|expr| expr.map_columns(resolve)).build())
}

/// Returns `rows` with the keys and the partial values of `group` as its outputs, and with the columns of
/// `inner` for those of the `part`.
///
/// An aggregate of the part alone moves into `inner`, unless padding gives its argument a value. Any other
/// sum or count is weighted by the number of rows in the inner group.
fn partial_rows(group: &Group, rows: &Block, part: &GroupedPart, inner: &mut InnerGrouping) -> Option<Block> {
    // Makes keys of a value's columns that are in the part, and returns the value over those keys.
    let over_keys = |inner: &mut InnerGrouping, value: &Expr| {
        value.map_columns(|source, column, sql_type| match (part.column)(source, column) {
            Some(column) => inner.add_key(&column),
            None => Expr::Column(source, column, sql_type),
        })
    };
    let or_if_padded = |value, default| if part.is_padded { coalesce(value, default) } else { value };
    let row_count =
        |inner: &mut InnerGrouping| or_if_padded(inner.add_aggregate(AggregateFunction::Count, None), 1);
    let filter = rows.filter.iter().map(|condition| over_keys(inner, condition)).collect_vec();
    let mut outputs = rows.outputs[..group.key_count].iter().map(|key| over_keys(inner, key)).collect_vec();
    for Aggregate { function: fold, is_distinct, argument } in partial_aggregates(group) {
        let Some(value) = argument.map(|column| &rows.outputs[column]) else {
            outputs.push(row_count(inner));
            continue;
        };
        let within_part = try_map_columns(value, |source, column, _| (part.column)(source, column));
        outputs.push(match (fold, within_part) {
            _ if is_distinct => over_keys(inner, value),
            (_, Some(argument)) if !part.is_padded || is_null_if_padded(value) => {
                let partial = inner.add_aggregate(fold, Some(&argument));
                if fold == AggregateFunction::Count { or_if_padded(partial, 0) } else { partial }
            }
            (AggregateFunction::Sum, _) if !value.ty().is_numeric() || value.ty() == Type::Boolean => {
                return None;
            }
            (AggregateFunction::Sum, _) => {
                Expr::Apply(Function::Multiply, vec![over_keys(inner, value), row_count(inner)])
            }
            (AggregateFunction::Count, _) => {
                let count = zero_if_null(value.clone(), row_count(inner), rows);
                over_keys(inner, &count)
            }
            _ => over_keys(inner, value),
        });
    }
    // It must not matter which of equal keys (`'a'`, `'A'`) an inner group shows.
    let is_exact = allows_representatives(group, &outputs)
        && filter.iter().all(|condition| condition.respects_equality(&|source, _| source == KEYS));
    is_exact.then(|| Block { sources: rows.sources.clone(), filter, outputs })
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
