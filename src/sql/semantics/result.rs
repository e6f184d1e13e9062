//! The result of a statement, and when two results differ.
//!
//! Numbers are rounded before they are compared, so that no witness rests on an error of floating point.
//!
//! Trusted: a witness is accepted because its two results differ by this comparison.

use super::value::total_order;
use super::{Row, SqlValue};

/// Results differ only if they do so when rounded to five decimal places.
const RESULT_SCALE: f64 = 1e5;

/// Bags are rounded to eleven decimal places, just so far that the order of a sum makes no difference.
const BAG_SCALE: f64 = 1e11;

/// What a statement returns.
#[derive(Clone)]
pub(crate) struct QueryResult {
    /// The rows as a bag, in a canonical order.
    pub(crate) rows: Vec<Row>,
    /// The rows in the statement's order, if its `ORDER BY` leaves the engine no choice.
    pub(crate) ordered_rows: Option<Vec<Row>>,
}

impl QueryResult {
    /// Makes a result of rows whose order does not count.
    pub(super) fn unordered(rows: Vec<Row>) -> QueryResult {
        QueryResult { rows: to_bag(round(rows, RESULT_SCALE)), ordered_rows: None }
    }

    /// Makes a result of rows that every engine returns in this order.
    pub(super) fn ordered(rows: Vec<Row>) -> QueryResult {
        QueryResult { ordered_rows: Some(round(rows.clone(), RESULT_SCALE)), ..QueryResult::unordered(rows) }
    }

    /// Whether the bags differ, or both results have a fixed order and the orders differ.
    pub(crate) fn differs_from(&self, other: &QueryResult) -> bool {
        self.rows != other.rows
            || self.ordered_rows.is_some()
                && other.ordered_rows.is_some()
                && self.ordered_rows != other.ordered_rows
    }
}

/// Rounds and sorts the rows, so that equal bags become equal lists.
pub(crate) fn to_bag(rows: Vec<Row>) -> Vec<Row> {
    let mut rows = round(rows, BAG_SCALE);
    rows.sort_by(total_order);
    rows
}

/// Rounds each number to a multiple of `1 / scale`.
fn round(mut rows: Vec<Row>, scale: f64) -> Vec<Row> {
    for value in rows.iter_mut().flatten() {
        if let SqlValue::Number(number) = value {
            *number = number.trunc() + (number.fract() * scale).round() / scale;
        }
    }
    rows
}
