//! Evaluates the functions of SQL on dates and times.
//!
//! A time is held as text, `YYYY-MM-DD HH:MM:SS`. Midnight is written as the date alone, unless a string in
//! the query spells it out.
//!
//! Trusted: witnesses are evaluated with these functions.

use chrono::{Datelike, Days, Months, NaiveDate, NaiveDateTime, NaiveTime, TimeDelta, Timelike};
use itertools::Itertools;

use super::SqlValue::{self, Null, Number, Text};
use crate::sql::syntax::Dialect::{self, Duckdb, Mysql, Postgresql, Spark, Sqlite};
use crate::sql::syntax::{Constant, Expr, Function, Type};

const DATE_FORMAT: &str = "%Y-%m-%d";
const TIMESTAMP_FORMAT: &str = "%Y-%m-%d %H:%M:%S";

/// The functions that return the field of a time that they are named after.
const FIELD_FUNCTIONS: [&str; 6] = ["year", "quarter", "month", "day", "hour", "minute"];

/// Parses exactly `YYYY-MM-DD` or `YYYY-MM-DD HH:MM:SS`.
///
/// Returns `None` for any other spelling, such as `2020-1-1`, and for a day that does not exist. A date alone
/// means its midnight.
pub(crate) fn parse_time(text: &str) -> Option<NaiveDateTime> {
    // `is_canonical` admits one spelling of each time, and for midnight that is the date alone, so a midnight
    // that is written out is stripped first. What remains must be the 10 characters of `YYYY-MM-DD`, or else
    // `2020-01-01 12:00:00 00:00:00` would pass.
    let text = text.strip_suffix(" 00:00:00").filter(|date| date.len() == 10).unwrap_or(text);
    if !Type::Timestamp.is_canonical(text) {
        return None;
    }
    match NaiveDate::parse_from_str(text, DATE_FORMAT) {
        Ok(date) => Some(date.into()),
        Err(_) => NaiveDateTime::parse_from_str(text, TIMESTAMP_FORMAT).ok(),
    }
}

/// Returns the value that stands for a time.
pub(crate) fn time_value(time: NaiveDateTime) -> SqlValue {
    format_time(time, if time.time() == NaiveTime::MIN { DATE_FORMAT } else { TIMESTAMP_FORMAT })
}

fn format_time(time: NaiveDateTime, format: &str) -> SqlValue {
    Text(time.format(format).to_string().into())
}

/// Applies a function of times to `values`, which are the values of `operands`. Returns `None` if it is no
/// such function, or is not computed on these values.
pub(super) fn apply_time_function(
    function: &Function,
    operands: &[Expr],
    values: &[SqlValue],
    dialect: Dialect,
) -> Option<SqlValue> {
    use Function::{Add, Cast, Extract, Interval, Subtract};
    // Only SQLite takes any text for a time. The others do so for a string that is cast.
    let time_at = |index: usize| match &values[index] {
        Text(text) if !operands[index].ty().is_text() || dialect == Sqlite => parse_time(text),
        Text(text) if matches!((function, &operands[index]), (Cast(..), Expr::Constant(_))) => {
            parse_time(text)
        }
        _ => None,
    };
    let name = function.name().unwrap_or_default();
    // A strict function is `NULL` if an operand is.
    let is_strict = matches!(function, Extract(..))
        || FIELD_FUNCTIONS.contains(&name)
        || matches!(name, "date" | "date_part" | "date_trunc" | "strftime" | "to_char");
    match (function, name, values) {
        _ if is_strict && values.contains(&Null) => Some(Null),
        (Cast(_, Type::Date), _, [_]) | (_, "date", [_]) => Some(format_time(time_at(0)?, DATE_FORMAT)),
        // A cast with a precision, as in `TIMESTAMP(0)`, is not evaluated.
        (Cast(target, Type::Timestamp), _, [_]) if !target.contains('(') => time_at(0).map(time_value),
        (Extract(field, _), _, [_]) => extract(field, time_at(0)?, dialect),
        (_, _, [_]) if FIELD_FUNCTIONS.contains(&name) => extract(name, time_at(0)?, dialect),
        (_, "date_part", [Text(field), _]) => extract(field, time_at(1)?, dialect),
        (_, "date_trunc", [Text(unit), _]) => date_trunc(unit, time_at(1)?).map(time_value),
        // SQLite has the format first, and DuckDB may have it second.
        (_, "strftime", [Text(format), _]) if operands[0].ty().is_text() => strftime(format, time_at(1)?),
        (_, "strftime", [_, Text(format)]) if dialect == Duckdb => strftime(format, time_at(0)?),
        (_, "to_char", [_, Text(pattern)]) if dialect == Postgresql => to_char(pattern, time_at(0)?),
        (Add | Subtract, _, [_, length]) if dialect != Sqlite => {
            let (count, unit) = match (&operands[1], length) {
                (Expr::Apply(Interval(unit), amount), _) => parse_interval(&amount[0], unit)?,
                // `date + 3` is three days later, except in MySQL, which makes a number of the date.
                (days, Number(count))
                    if days.ty().is_integer() && operands[0].ty() == Type::Date && dialect != Mysql =>
                {
                    (*count as i64, "day".into())
                }
                _ => return None,
            };
            let time = add_interval(time_at(0)?, if *function == Add { count } else { -count }, &unit)?;
            // A result outside these years is not computed, so no witness rests on the edges of the calendar.
            (1900..9999).contains(&time.year()).then(|| time_value(time))
        }
        _ => None,
    }
}

/// Evaluates `EXTRACT(field FROM time)`.
fn extract(field: &str, time: NaiveDateTime, dialect: Dialect) -> Option<SqlValue> {
    let days_since_sunday = time.weekday().num_days_from_sunday();
    let number = match &*field.to_lowercase() {
        "year" => time.year() as u32,
        "quarter" => time.month0() / 3 + 1,
        "month" => time.month(),
        "day" => time.day(),
        "hour" => time.hour(),
        "minute" => time.minute(),
        "doy" => time.ordinal(),
        // MySQL's weeks start on Sunday, and the days before the first Sunday are week 0.
        "week" if dialect == Mysql => (time.ordinal0() + 7 - days_since_sunday) / 7,
        "week" => time.iso_week().week(),
        // Spark numbers the days from Sunday as 1, and the others from Sunday as 0.
        "dow" if dialect == Spark => days_since_sunday + 1,
        "dow" => days_since_sunday,
        "isodow" => time.weekday().number_from_monday(),
        _ => return None,
    };
    Some(Number(number.into()))
}

/// Returns the start of the unit, such as the month, in which a time lies.
fn date_trunc(unit: &str, time: NaiveDateTime) -> Option<NaiveDateTime> {
    let day = time.date();
    let start = match &*unit.to_lowercase() {
        "minute" => return time.with_second(0),
        "hour" => return day.and_hms_opt(time.hour(), 0, 0),
        "day" => day,
        "week" => day.checked_sub_days(Days::new(day.weekday().num_days_from_monday().into()))?,
        "month" => day.with_day(1)?,
        "quarter" => day.with_day(1)?.with_month0(day.month0() / 3 * 3)?,
        "year" => day.with_ordinal(1)?,
        _ => return None,
    };
    Some(start.into())
}

/// Evaluates `strftime`, for the fields that SQLite and DuckDB share with C.
fn strftime(format: &str, time: NaiveDateTime) -> Option<SqlValue> {
    let has_only_shared_fields =
        format.split('%').skip(1).all(|field| field.starts_with(['Y', 'm', 'd', 'H', 'M', 'S', 'j', 'w']));
    (has_only_shared_fields && !format.is_empty()).then(|| format_time(time, format))
}

/// Evaluates PostgreSQL's `to_char`, for patterns such as `'YYYY-MM'` that have punctuation between fields.
fn to_char(pattern: &str, time: NaiveDateTime) -> Option<SqlValue> {
    let is_separator = |letter| "-/.: ".contains(letter);
    let mut text = String::new();
    for part in pattern.split_inclusive(is_separator) {
        let field = part.trim_end_matches(is_separator);
        text += &to_char_field(field, time)?;
        text += &part[field.len()..];
    }
    (!text.is_empty()).then(|| Text(text.into()))
}

/// Prints one field of a `to_char` pattern.
fn to_char_field(field: &str, time: NaiveDateTime) -> Option<String> {
    let format = match &*field.to_uppercase() {
        "" => "",
        "YYYY" => "%Y",
        "YY" => "%y",
        "Q" => return Some((time.month0() / 3 + 1).to_string()),
        "MM" => "%m",
        "YYYYMM" => "%Y%m",
        "YYYYMMDD" => "%Y%m%d",
        "DD" => "%d",
        "IW" => "%V",
        "IYYY" => "%G",
        "HH24" => "%H",
        "MI" => "%M",
        "MON" => "%b",
        "MONTH" => "%B",
        "DY" => "%a",
        "DAY" => "%A",
        _ => return None,
    };
    // The full name of a month or a day is padded to nine characters.
    let width = if matches!(format, "%B" | "%A") { 9 } else { 0 };
    let text = format!("{:width$}", time.format(format).to_string());
    // A name follows the case of its field: `MON`, `Mon` and `mon` give `JAN`, `Jan` and `jan`.
    Some(match field.chars().map(char::is_uppercase).next_tuple() {
        Some((true, true)) => text.to_uppercase(),
        Some((true, false)) => text,
        _ => text.to_lowercase(),
    })
}

/// Returns the count and the unit of `INTERVAL '3 months'` or `INTERVAL 3 MONTH`, which are `(3, "month")`.
/// `amount` is what follows `INTERVAL`, and `unit` is the word after that, or is empty.
pub(crate) fn parse_interval(amount: &Expr, unit: &str) -> Option<(i64, String)> {
    let (count, unit) = match amount {
        Expr::Constant(Constant::Integer(count)) => (*count, unit),
        Expr::Constant(Constant::Text(text, _)) => {
            let (count, unit) = if unit.is_empty() { text.split_once(' ')? } else { (&**text, unit) };
            (count.parse().ok()?, unit)
        }
        _ => return None,
    };
    // The bound of about a million keeps later arithmetic on the count from overflowing.
    (count.abs() < 1 << 20).then(|| (count, unit.to_lowercase().trim_end_matches('s').into()))
}

/// Moves a time by `count` units. A day that the new month lacks becomes that month's last day.
fn add_interval(time: NaiveDateTime, count: i64, unit: &str) -> Option<NaiveDateTime> {
    let months = match unit {
        "day" => return time.checked_add_signed(TimeDelta::try_days(count)?),
        "week" => return time.checked_add_signed(TimeDelta::try_weeks(count)?),
        "month" => count,
        "quarter" => 3 * count,
        "year" => 12 * count,
        _ => return None,
    };
    let length = Months::new(months.unsigned_abs().try_into().ok()?);
    if months < 0 { time.checked_sub_months(length) } else { time.checked_add_months(length) }
}
