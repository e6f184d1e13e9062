//! Gives a query other forms with the same rows, which a view may be closer to.

use itertools::Itertools;

use super::partial_aggregates::coalesce;
use crate::sql::syntax::{
    AggregateFunction, Block, Comparison, Expr, Function, Limit, Query, Shape, WindowFunction,
};

/// Takes the rows of a limit from a longer one, if `stored` is such a limit: the first two rows are the first
/// two of the first three.
pub(super) fn within_longer_limit(limit: &Limit, stored: &Query) -> Option<Query> {
    let Shape::Limit(Limit { count: Some(count), offset: 0, .. }) = stored.shape else { return None };
    let is_longer =
        count >= limit.count?.checked_add(limit.offset)? && (limit.count, limit.offset) != (Some(count), 0);
    if !is_longer || limit.order.is_empty() || matches!(limit.input.shape, Shape::Limit(_)) {
        return None;
    }
    let longer = Query::new(Shape::Limit(Limit { count: Some(count), offset: 0, ..limit.clone() }));
    Some(Query::new(Shape::Limit(Limit { input: longer, ..limit.clone() })))
}

/// Writes a grouping for a block that keeps the first row of each partition, and uses only what the rows are
/// partitioned and sorted by. That row has the least or the greatest value.
pub(super) fn first_rows_as_extrema(block: &Block) -> Option<Query> {
    block.filter.iter().find_map(|condition| {
        let (source, number) = kept_if_first(condition)?;
        let Shape::Window(window) = &block.sources[source].shape else { return None };
        let call = &window.calls[number.checked_sub(window.input.width)?];
        let [key] = call.order[..] else { return None };
        let mut rest = block.clone();
        rest.filter.retain(|other| other != condition);
        let columns = call.partition.iter().copied().chain([key.column]).collect_vec();
        if call.function != WindowFunction::RowNumber
            || call.partition.is_empty()
            || window.input.is_nullable(key.column) && key.nulls_first != Some(false)
            || !rest.used_columns(source).iter().all(|column| columns.contains(column))
        {
            return None;
        }
        let rows = &window.input;
        let keys = call.partition.iter().map(|&column| rows.column(0, column)).collect();
        let function = if key.is_descending { AggregateFunction::Max } else { AggregateFunction::Min };
        let extremum = (function, false, Some(rows.column(0, key.column)));
        let grouping = Query::group_by(rows.select(Vec::new()), keys, vec![extremum]);
        Some(rest.with_source(source, grouping, &columns).build())
    })
}

/// Returns the column of a condition such as `place = 1`, which keeps only the first of the row numbers.
fn kept_if_first(condition: &Expr) -> Option<(usize, usize)> {
    let Expr::Compare(comparison, sides) = condition else { return None };
    let [Expr::Column(source, index, _), bound] = &**sides else { return None };
    let wanted = match comparison {
        Comparison::Equal | Comparison::LessOrEqual => 1,
        Comparison::Less => 2,
        _ => return None,
    };
    (*bound == Expr::integer(wanted)).then_some((*source, *index))
}

/// Writes `COALESCE(SUM(COALESCE(x, 0)), 0)` for `COALESCE(SUM(x), 0)`, which a view that has 0 for its
/// missing sums can give.
pub(super) fn with_zero_inside_sums(block: &Block) -> Option<Query> {
    let [grouping] = &block.sources[..] else { return None };
    let group = grouping.as_aggregation()?;
    let rows = &group.input;
    let parts = block.exprs().flat_map(Expr::subexpressions).collect_vec();
    let mut calls = Vec::new();
    let mut is_changed = false;
    for (aggregate, index) in group.aggregates.iter().zip(group.key_count..) {
        let mut argument = aggregate.argument.map(|column| rows.column(0, column));
        let sum = grouping.column(0, index);
        let defaulted = coalesce(sum.clone(), 0);
        let count_of = |wanted: &Expr| parts.iter().filter(|part| **part == wanted).count();
        let has_default =
            |column: usize| matches!(rows.to_block().outputs[column], Expr::Apply(Function::Coalesce, _));
        if aggregate.function == AggregateFunction::Sum
            && !aggregate.is_distinct
            && count_of(&sum) == count_of(&defaulted)
            && aggregate.argument.is_some_and(|column| rows.is_nullable(column) && !has_default(column))
        {
            argument = argument.map(|value| coalesce(value, 0));
            is_changed = true;
        }
        calls.push((aggregate.function, aggregate.is_distinct, argument));
    }
    let keys = rows.visible_columns(0)[..group.key_count].to_vec();
    let regrouped = Query::group_by(rows.select(Vec::new()), keys, calls);
    is_changed.then(|| block.with_source(0, regrouped, &(0..grouping.width).collect_vec()).build())
}
