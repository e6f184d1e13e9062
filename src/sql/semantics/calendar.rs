//! The functions of SQL on dates and times. A time is text, and has no time of day at midnight unless a string says so.

use chrono::{Datelike, Days, Months, NaiveDate, NaiveDateTime, NaiveTime, TimeDelta, Timelike};

use super::cell::Cell;
use crate::sql::syntax::{Constant, Dialect, Expr, Function, Type};

/// None unless the text is `YYYY-MM-DD`, perhaps with `HH:MM:SS`.
pub(crate) fn parse_time(text: &str) -> Option<NaiveDateTime> {
    let day = text.strip_suffix(" 00:00:00").filter(|day| day.len() == 10).unwrap_or(text);
    if !Type::Timestamp.is_canonical(day) {
        return None;
    }
    let midnight = NaiveDate::parse_from_str(day, "%Y-%m-%d").map(NaiveDateTime::from);
    midnight.or_else(|_| NaiveDateTime::parse_from_str(day, "%Y-%m-%d %H:%M:%S")).ok()
}

pub(crate) fn time_cell(time: NaiveDateTime) -> Cell {
    let format = if time.time() == NaiveTime::MIN { "%Y-%m-%d" } else { "%Y-%m-%d %H:%M:%S" };
    Cell::Text(time.format(format).to_string().into())
}

/// The value of a function of times. None if it is no such function, or is not computed on these values.
pub(crate) fn applied(
    function: &Function,
    operands: &[Expr],
    values: &[Cell],
    dialect: Dialect,
) -> Option<Cell> {
    let name = if let Function::Named(name, _) = function { &**name } else { "" };
    // Only SQLite has its times in text.
    let time = |place: usize| match &values[place] {
        Cell::Text(text) if !operands[place].kind().is_text() || dialect == Dialect::Sqlite => {
            parse_time(text)
        }
        _ => None,
    };
    let is_calendar = matches!(function, Function::Extract(..)) || NAMES.contains(&name);
    match (function, name, values) {
        _ if is_calendar && values.contains(&Cell::Null) => Some(Cell::Null),
        (Function::Cast(_, Type::Date), _, [_]) | (_, "date", [_]) => Some(time_cell(time(0)?.date().into())),
        (Function::Cast(to, Type::Timestamp), _, [_]) if !to.contains('(') => Some(time_cell(time(0)?)),
        (Function::Extract(name, _), _, [_]) => field(name, time(0)?, dialect),
        (_, "year" | "quarter" | "month" | "day" | "hour" | "minute", [_]) => field(name, time(0)?, dialect),
        (_, "date_part", [Cell::Text(name), _]) => field(name, time(1)?, dialect),
        (_, "date_trunc", [Cell::Text(unit), _]) => Some(time_cell(truncated(unit, time(1)?)?)),
        (_, "strftime", [Cell::Text(format), _]) if operands[0].kind().is_text() => {
            formatted(format, time(1)?)
        }
        (_, "strftime", [_, Cell::Text(format)]) if dialect == Dialect::Duckdb => formatted(format, time(0)?),
        (_, "to_char", [_, Cell::Text(pattern)]) if dialect == Dialect::Postgresql => {
            spelt_out(pattern, time(0)?)
        }
        (Function::Add | Function::Subtract, _, [_, length]) if dialect != Dialect::Sqlite => {
            let (count, unit) = match (&operands[1], length) {
                (Expr::Apply(Function::Interval(unit), only), _) => interval(&only[0], unit)?,
                // MySQL makes a number of the date.
                (days, Cell::Number(count))
                    if days.kind().is_whole()
                        && operands[0].kind() == Type::Date
                        && dialect != Dialect::Mysql =>
                {
                    (*count as i64, "day".to_owned())
                }
                _ => return None,
            };
            let later = shifted(time(0)?, if *function == Function::Add { count } else { -count }, &unit)?;
            (1900..9999).contains(&later.year()).then(|| time_cell(later))
        }
        _ => None,
    }
}

/// The functions whose value is `NULL` if an argument is.
const NAMES: [&str; 11] = [
    "date",
    "year",
    "quarter",
    "month",
    "day",
    "hour",
    "minute",
    "date_part",
    "date_trunc",
    "strftime",
    "to_char",
];

fn field(name: &str, time: NaiveDateTime, dialect: Dialect) -> Option<Cell> {
    let after_sunday = time.weekday().num_days_from_sunday();
    let number = match (&*name.to_lowercase(), dialect) {
        ("year", _) => time.year() as u32,
        ("quarter", _) => time.month0() / 3 + 1,
        ("month", _) => time.month(),
        ("day", _) => time.day(),
        ("hour", _) => time.hour(),
        ("minute", _) => time.minute(),
        ("doy", _) => time.ordinal(),
        ("week", Dialect::Mysql) => (time.ordinal0() + 7 - after_sunday) / 7,
        ("week", _) => time.iso_week().week(),
        ("dow", Dialect::Spark) => after_sunday + 1,
        ("dow", _) => after_sunday,
        ("isodow", _) => time.weekday().number_from_monday(),
        _ => return None,
    };
    Some(Cell::Number(number.into()))
}

fn truncated(unit: &str, time: NaiveDateTime) -> Option<NaiveDateTime> {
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

/// `strftime`, with the fields that SQLite and DuckDB share with C.
fn formatted(format: &str, time: NaiveDateTime) -> Option<Cell> {
    let is_shared =
        format.split('%').skip(1).all(|field| field.starts_with(['Y', 'm', 'd', 'H', 'M', 'S', 'j', 'w']));
    (is_shared && !format.is_empty()).then(|| Cell::Text(time.format(format).to_string().into()))
}

/// PostgreSQL's `to_char`, for fields with punctuation between them.
fn spelt_out(pattern: &str, time: NaiveDateTime) -> Option<Cell> {
    let is_separator = |letter: char| "-/.: ".contains(letter);
    let mut text = String::new();
    for part in pattern.split_inclusive(is_separator) {
        let field = part.trim_end_matches(is_separator);
        let name = |format: &str, width: usize| {
            let name = format!("{:width$}", time.format(format).to_string());
            match (field.starts_with(char::is_uppercase), field[1..].starts_with(char::is_uppercase)) {
                (true, true) => name.to_uppercase(),
                (true, false) => name,
                (false, _) => name.to_lowercase(),
            }
        };
        let number = |format: &str| time.format(format).to_string();
        text += &match &*field.to_uppercase() {
            "" => String::new(),
            "YYYY" => number("%Y"),
            "YY" => number("%y"),
            "Q" => (time.month0() / 3 + 1).to_string(),
            "MM" => number("%m"),
            "YYYYMM" => number("%Y%m"),
            "YYYYMMDD" => number("%Y%m%d"),
            "DD" => number("%d"),
            "IW" => number("%V"),
            "IYYY" => number("%G"),
            "HH24" => number("%H"),
            "MI" => number("%M"),
            "MON" => name("%b", 0),
            "MONTH" => name("%B", 9),
            "DY" => name("%a", 0),
            "DAY" => name("%A", 9),
            _ => return None,
        };
        text += &part[field.len()..];
    }
    (!text.is_empty()).then(|| Cell::Text(text.into()))
}

/// The count and the unit, in lower case and in the singular, of `INTERVAL '3 months'` or `INTERVAL 3 MONTH`.
pub(crate) fn interval(length: &Expr, unit: &str) -> Option<(i64, String)> {
    let (count, unit) = match length {
        Expr::Constant(Constant::Integer(count)) => (*count, unit),
        Expr::Constant(Constant::Text(text, _)) if unit.is_empty() => {
            let (count, unit) = text.split_once(' ')?;
            (count.parse().ok()?, unit)
        }
        Expr::Constant(Constant::Text(count, _)) => (count.parse().ok()?, unit),
        _ => return None,
    };
    (count.abs() < 1 << 20).then(|| (count, unit.to_lowercase().trim_end_matches('s').to_owned()))
}

fn shifted(time: NaiveDateTime, count: i64, unit: &str) -> Option<NaiveDateTime> {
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
