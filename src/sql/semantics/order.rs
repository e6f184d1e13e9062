//! Evaluates what sees an order of rows: `ORDER BY`, `LIMIT` and window functions.
//!
//! An engine may put *ties*, which are rows with equal sort keys, in any order. So a statement is
//! evaluated for each such order, and fails unless all give one result. Ties that are identical rows have
//! just one order.
//!
//! Trusted: a witness must not rest on how a tie is broken.

use std::cmp::Ordering;
use std::ops::Range;

use itertools::Itertools;

use super::SqlValue::{Null, Number};
use super::evaluator::check_duplicates_are_clear;
use super::ties::TieOrders;
use super::value::{Evaluated, total_order};
use super::{Evaluator, QueryResult, Row, SqlValue};
use crate::base::Map;
use crate::base::effort::MAX_TIE_ORDERS;
use crate::logic::EvaluationError::Opaque;
use crate::sql::syntax::{
    Dialect, Expr, FrameUnit, Limit, Query, SortKey, Statement, Subquery, Window, WindowCall, WindowFunction,
};

impl Evaluator<'_> {
    /// Evaluates a statement. The result has an order if the statement leaves the engine no choice.
    pub(crate) fn statement(self, statement: &Statement) -> Evaluated<QueryResult> {
        let tie_orders = TieOrders::default();
        let evaluator = Evaluator { tie_orders: Some(&tie_orders), ..self };
        let mut result = evaluator.run_once(statement)?;
        for _ in 0..MAX_TIE_ORDERS {
            if !tie_orders.advance() {
                return Ok(result);
            }
            let other = evaluator.run_once(statement)?;
            if other.rows != result.rows {
                break;
            }
            result.ordered_rows.take_if(|rows| Some(&*rows) != other.ordered_rows.as_ref());
        }
        Err(Opaque)
    }

    /// Evaluates a statement for one order of the ties beneath its own `ORDER BY`.
    fn run_once(self, statement: &Statement) -> Evaluated<QueryResult> {
        let Statement { query, names, order, .. } = statement;
        // An engine may run a scalar subquery that no row needs, and fail on its second row.
        if matches!(self.session.dialect, Dialect::Duckdb | Dialect::Spark) {
            let values = query.descendants().into_iter().flat_map(|part| part.shape.exprs());
            for value in values.flat_map(Expr::subexpressions) {
                if let Expr::Subquery(Subquery::Scalar(rows), _) = value
                    && !rows.has_parameters
                    && !rows.identity.is_empty()
                    && self.query(rows, &[])?.len() > 1
                {
                    return Err(Opaque);
                }
            }
        }
        let mut rows = self.query(&statement.limited_query(), &[])?;
        // Columns beyond the named ones are there only to be sorted by.
        let width = names.len();
        let is_order_fixed = !order.is_empty()
            && self.sort(&mut rows, order, query).is_ok()
            && self.ties(&rows, order).all(|ties| rows[ties].iter().map(|row| &row[..width]).all_equal());
        rows.iter_mut().for_each(|row| row.truncate(width));
        Ok(if is_order_fixed { QueryResult::ordered(rows) } else { QueryResult::unordered(rows) })
    }

    /// Returns those of the input's `rows` that the limit keeps.
    pub(super) fn limit(self, limit: &Limit, mut rows: Vec<Row>) -> Evaluated<Vec<Row>> {
        let clamp = |position: u64| position.min(rows.len() as u64) as usize;
        let kept = clamp(limit.offset)..clamp(limit.offset.saturating_add(limit.count.unwrap_or(u64::MAX)));
        if !kept.is_empty() && kept.len() < rows.len() {
            self.sort(&mut rows, &limit.order, &limit.input)?;
            for ties in self.ties(&rows, &limit.order).collect_vec() {
                if [kept.start, kept.end].iter().any(|&cut| ties.start < cut && cut < ties.end) {
                    self.break_ties(&mut rows[ties])?;
                }
            }
        }
        Ok(rows.drain(kept).collect())
    }

    /// Extends each of the input's `rows` by the results of the window functions.
    pub(super) fn window(self, window: &Window, mut rows: Vec<Row>) -> Evaluated<Vec<Row>> {
        let input = &window.input;
        for call in &window.calls {
            for &key in &call.partition {
                check_duplicates_are_clear(rows.iter().map(|row| &row[key]), input.column_type(key))?;
            }
            let mut partitions: Map<Row, Vec<Row>> = Map::default();
            for row in rows.drain(..) {
                let keys = call.partition.iter().map(|&key| row[key].clone()).collect();
                partitions.entry(keys).or_default().push(row);
            }
            for mut partition in partitions.into_values() {
                self.budget.spend(partition.len().pow(2))?;
                self.sort(&mut partition, &call.order, input)?;
                for ties in self.ties(&partition, &call.order).filter(|_| call.sees_ties()).collect_vec() {
                    self.break_ties(&mut partition[ties])?;
                }
                let results = self.window_results(call, input, &partition)?;
                for (mut row, result) in partition.into_iter().zip(results) {
                    row.push(result);
                    rows.push(row);
                }
            }
        }
        Ok(rows)
    }

    /// Returns the result of a window function for each row of a sorted partition.
    fn window_results(self, call: &WindowCall, input: &Query, rows: &[Row]) -> Evaluated<Vec<SqlValue>> {
        use WindowFunction::*;
        let count = rows.len();
        let number = |value: usize| Number(value as f64);
        let mut results = Vec::new();
        for (rank, ties) in self.ties(rows, &call.order).enumerate() {
            for index in ties.clone() {
                let frame =
                    if call.function.has_frame() { frame_of(call, rows, index, &ties)? } else { Vec::new() };
                results.push(match call.function {
                    RowNumber => number(index + 1),
                    Rank => number(ties.start + 1),
                    DenseRank => number(rank + 1),
                    PercentRank => Number(ties.start as f64 / (count - 1).max(1) as f64),
                    CumeDist => Number(ties.end as f64 / count as f64),
                    Ntile(buckets) => number(bucket_of(index, count, buckets as usize) + 1),
                    Lead { value, distance, default } => {
                        let other =
                            index.checked_add_signed(distance as isize).and_then(|other| rows.get(other));
                        other.map_or(&rows[index][default], |row| &row[value]).clone()
                    }
                    NthValue { value, position } => {
                        frame.get(position as usize - 1).map_or(Null, |row| row[value].clone())
                    }
                    LastValue { value } => frame.last().map_or(Null, |row| row[value].clone()),
                    Aggregate(aggregate) => self.aggregate(&aggregate, input, &frame)?,
                });
            }
        }
        Ok(results)
    }

    /// Sorts rows that have the columns of `query`. It fails if engines may differ on the order.
    fn sort(self, rows: &mut [Row], keys: &[SortKey], query: &Query) -> Evaluated<()> {
        for key in keys {
            let values = rows.iter().map(|row| &row[key.column]).filter(|value| **value != Null);
            if !self.is_sortable(values, query.column_type(key.column)) {
                return Err(Opaque);
            }
        }
        rows.sort_by(|left, right| self.row_order(keys, left, right));
        Ok(())
    }

    /// Puts rows that tie in one of their orders.
    fn break_ties(self, ties: &mut [Row]) -> Evaluated<()> {
        if ties.iter().all_equal() { Ok(()) } else { self.tie_orders.ok_or(Opaque)?.permute(ties) }
    }

    /// Returns the indexes of each run of ties among sorted rows.
    fn ties(self, rows: &[Row], keys: &[SortKey]) -> impl Iterator<Item = Range<usize>> {
        let runs = rows.chunk_by(move |row, next| self.row_order(keys, row, next).is_eq());
        runs.scan(0, |end, run| {
            *end += run.len();
            Some(*end - run.len()..*end)
        })
    }

    fn row_order(self, keys: &[SortKey], left: &Row, right: &Row) -> Ordering {
        let orders = keys.iter().map(|&key| {
            let sides = [&left[key.column], &right[key.column]];
            // Rust's order has `NULL` first.
            let is_reversed = if sides.contains(&&Null) {
                !self.session.dialect.sorts_nulls_first(key)
            } else {
                key.is_descending
            };
            let order = total_order(sides[0], sides[1]);
            if is_reversed { order.reverse() } else { order }
        });
        orders.fold(Ordering::Equal, Ordering::then)
    }
}

/// Returns the frame of `rows[index]`, whose ties have the indexes `ties`.
fn frame_of<'r>(
    call: &WindowCall,
    rows: &'r [Row],
    index: usize,
    ties: &Range<usize>,
) -> Evaluated<Vec<&'r Row>> {
    let bounds = [call.frame.start, call.frame.end];
    let distance_to = |other: usize| match call.frame.unit {
        FrameUnit::Rows => Evaluated::Ok(other as f64 - index as f64),
        FrameUnit::Range if ties.contains(&other) => Ok(0.0),
        FrameUnit::Range if bounds.iter().flatten().all(|bound| *bound == 0) => {
            Ok(other as f64 - index as f64)
        }
        FrameUnit::Range => {
            let key = call.order[0];
            let difference = rows[other][key.column].to_number()? - rows[index][key.column].to_number()?;
            Ok(if key.is_descending { -difference } else { difference })
        }
    };
    let mut frame = Vec::new();
    for (other, row) in rows.iter().enumerate() {
        let distance: f64 = distance_to(other)?;
        if bounds[0].is_none_or(|start| start as f64 <= distance)
            && bounds[1].is_none_or(|end| distance <= end as f64)
        {
            frame.push(row);
        }
    }
    // All ties at the distance 0 are in or out together, unless a `NULL` key has no distance at all.
    match call.order.first() {
        Some(key)
            if rows[index][key.column] == Null && call.frame.unit == FrameUnit::Range && frame.is_empty() =>
        {
            Err(Opaque)
        }
        _ => Ok(frame),
    }
}

/// Returns the bucket, counted from 0, that `NTILE` gives the row `index` of `count`. The first buckets take
/// one row more than the others.
fn bucket_of(index: usize, count: usize, buckets: usize) -> usize {
    let size = count / buckets;
    let in_larger_buckets = count % buckets * (size + 1);
    if index < in_larger_buckets {
        index / (size + 1)
    } else {
        count % buckets + (index - in_larger_buckets) / size
    }
}
