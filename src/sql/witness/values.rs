//! Draws random values for a column. They lie at or next to the constants in the queries, where conditions
//! change their truth, or else come from a very small set, so that values meet in joins and groups.

use chrono::{Datelike, NaiveDateTime, TimeDelta};
use fastrand::Rng;
use itertools::Itertools;

use crate::sql::semantics::SqlValue::{self, Number, Text};
use crate::sql::semantics::{parse_time, time_value};
use crate::sql::syntax::{ColumnType, Domain, Type};

/// The days to use if there is no hint. Most lie at the edge of a month, a quarter or a year.
const DEFAULT_DAYS: [&str; 8] = [
    "1999-01-01",
    "2019-12-31",
    "2020-01-01",
    "2020-01-02",
    "2020-01-31",
    "2020-02-01",
    "2020-04-01",
    "2036-01-04",
];

/// Returns a random one of the items, of which there must be some. Repeating an item makes it more likely.
pub(super) fn pick<T: Clone>(random: &mut Rng, items: &[T]) -> T {
    items[random.usize(..items.len())].clone()
}

/// Returns a value for a column: one of the hints or a neighbour of one, if any suits the column's type, and
/// otherwise a small number, a letter or a default day.
///
/// A *hint* is a constant from a query or a constraint, such as 500 for `WHERE a = 500`.
pub(super) fn random_value(random: &mut Rng, hints: &[SqlValue], column: &ColumnType) -> SqlValue {
    if let Domain::Labels(labels) = &column.domain {
        return Text(pick(random, labels));
    }
    let ty = column.ty;
    let offset = f64::from(random.i8(-1..=1));
    let small = random.u8(1..=4);
    let candidates = hints.iter().filter_map(|hint| adapt_hint(hint, offset, column)).collect_vec();
    match random.choice(candidates) {
        Some(Text(text)) if ty.is_time() => random_time(random, parse_time(&text), ty),
        _ if ty.is_time() => random_time(random, None, ty),
        Some(value) => value,
        None if ty.is_text() => Text(["a", "b", "c", "z"][usize::from(small) - 1].into()),
        None if ty == Type::Boolean => Number(f64::from(small % 2)),
        // One number in twelve is 0, and the rest are 1 to 4.
        None if small == 4 && offset == 0.0 => Number(0.0),
        None => Number(small.into()),
    }
}

/// Turns a hint into a value for the column, if it suits the column's type. A number is moved by `offset`, or
/// by half of it if the column has fractions. A pattern of `LIKE` loses its `%`, and so matches itself.
fn adapt_hint(hint: &SqlValue, offset: f64, column: &ColumnType) -> Option<SqlValue> {
    let ty = column.ty;
    let written = &column.written;
    // `DECIMAL(5)` and `DECIMAL(5,0)` have no fractions.
    let has_fractions =
        ty.is_real() && (!written.contains('(') || written.contains(',') && !written.ends_with("0)"));
    match hint {
        Number(number) if has_fractions => Some(Number(number + offset / 2.0)),
        Number(number) if ty.is_numeric() && ty != Type::Boolean => Some(Number(number.round() + offset)),
        Text(text) if ty.is_text() => Some(Text(text.replace('%', "").into())),
        Text(text) if matches!(ty.comparison_class(), Type::Date | Type::Timestamp) => {
            parse_time(text).map(time_value)
        }
        _ => None,
    }
}

/// Returns a time on the hint's day, on a day next to it, or elsewhere in its month. Without a hint, it is on
/// a default day.
fn random_time(random: &mut Rng, hint: Option<NaiveDateTime>, ty: Type) -> SqlValue {
    let start = hint.or_else(|| parse_time(pick(random, &DEFAULT_DAYS))).unwrap_or_default();
    // Without a hint the draw is always 0, which keeps the day. Every month has a 2nd and a 27th.
    let day = match random.u8(..if hint.is_some() { 6 } else { 1 }) {
        1 => start - TimeDelta::days(1),
        2 => start + TimeDelta::days(1),
        3 => start.with_day(2).unwrap_or(start),
        4 => start.with_day(27).unwrap_or(start),
        _ => start,
    };
    // Half of the times are at midnight, and the others at 12:00:00, 12:30:30 or 23:59:59.
    let seconds = pick(random, &[0, 0, 0, 43_200, 45_030, 86_399]);
    time_value(if ty == Type::Date { day.date().into() } else { day + TimeDelta::seconds(seconds) })
}

/// Returns the value with this number, from 1, among those that are easiest to read in a column.
pub(super) fn plain_value(number: usize, column: &ColumnType) -> SqlValue {
    match column.ty {
        _ if let Domain::Labels(labels) = &column.domain => Text(labels[(number - 1) % labels.len()].clone()),
        ty if ty.is_text() && number <= 26 => Text(char::from(b'a' + number as u8 - 1).to_string().into()),
        ty if ty.is_text() => Text(format!("z{number}").into()),
        ty if ty.is_time() => {
            time_value(parse_time("2019-12-31").unwrap_or_default() + TimeDelta::days(number as i64))
        }
        Type::Boolean => Number((number % 2) as f64),
        _ => Number(number as f64),
    }
}

/// Returns a value of a kind that hints seldom suggest: a negative or a large number, one with many decimals,
/// or an empty or a capital text.
pub(super) fn unusual_value(
    random: &mut Rng,
    old: &SqlValue,
    hints: &[SqlValue],
    column: &ColumnType,
) -> SqlValue {
    let hint = random.choice(hints).and_then(|hint| hint.to_number().ok()).unwrap_or(10.0).round();
    match old {
        Text(text) if column.ty.is_text() && !matches!(column.domain, Domain::Labels(_)) => Text(
            pick(random, &[String::new(), text.to_uppercase(), format!("{text}x"), format!("x{text}")])
                .into(),
        ),
        &Number(old) if column.ty.is_real() => {
            Number(pick(random, &[-old, old + 0.5, old + 0.126, hint / 2.0, 0.0]))
        }
        &Number(old) if column.ty.is_integer() && column.ty != Type::Boolean => Number(
            pick(random, &[-old, -1.0, 0.0, 2.0 * old, 7.0, hint - old, hint / 2.0, hint / 4.0, hint * 2.0])
                .round(),
        ),
        _ => random_value(random, hints, column),
    }
}
