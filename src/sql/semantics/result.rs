//! The result of a statement, and when two results differ.
//!
//! Numbers are rounded before they are compared, so that no witness rests on an error of floating point.
//!
//! Trusted: a witness is accepted because its two results differ by this comparison.

use super::value::total_order;
use super::{Cell, Row};

/// Results differ only if they do so when rounded to five decimal places.
const RESULT_SCALE: f64 = 1e5;

/// Bags are rounded to eleven decimal places, just so far that the order of a sum makes no difference.
const BAG_SCALE: f64 = 1e11;

/// What a statement returns.
// RENAME Outcome -> QueryResult
#[derive(Clone)]
pub(crate) struct Outcome {
    /// The rows as a bag, in a canonical order.
    pub(crate) rows: Vec<Row>,
    /// The rows in the statement's order, if its `ORDER BY` leaves the engine no choice.
    // RENAME order -> ordered_rows
    pub(crate) order: Option<Vec<Row>>,
}

impl Outcome {
    /// Makes a result of rows whose order does not count.
    pub(super) fn unordered(rows: Vec<Row>) -> Outcome {
        Outcome { rows: to_bag(round(rows, RESULT_SCALE)), order: None }
    }

    /// Makes a result of rows that every engine returns in this order.
    pub(super) fn ordered(rows: Vec<Row>) -> Outcome {
        Outcome { order: Some(round(rows.clone(), RESULT_SCALE)), ..Outcome::unordered(rows) }
    }

    /// Whether the bags differ, or both results have a fixed order and the orders differ.
    pub(crate) fn differs_from(&self, other: &Outcome) -> bool {
        self.rows != other.rows || self.order.is_some() && other.order.is_some() && self.order != other.order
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
        if let Cell::Number(number) = value {
            *number = number.trunc() + (number.fract() * scale).round() / scale;
        }
    }
    rows
}
