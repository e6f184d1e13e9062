//! The data values that literals denote, as in section 4 of the structural specification of OWL 2.
//!
//! Trusted: a model is accepted by which of its values are the same, and by their order.

use std::cmp::Ordering;

use chrono::{NaiveDate, NaiveDateTime, TimeDelta};
use num_rational::Ratio;

use super::datatype::is_of_datatype;
use super::truth::Truth;
use crate::base::Name;
use crate::owl::syntax::{Literal, LiteralKind};

pub(super) const XSD: &str = "http://www.w3.org/2001/XMLSchema#";
pub(super) const PLAIN_LITERAL: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#PlainLiteral";
pub(super) const RATIONAL: &str = "http://www.w3.org/2002/07/owl#rational";

/// No time zone is further than this many minutes from UTC.
const MAX_OFFSET: i64 = 14 * 60;

/// A data value. Two that are known are identical exactly if they are equal as Rust values.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Value {
    String(Name),
    /// A string and its language tag, in lower case.
    Tagged(Name, String),
    Boolean(bool),
    Number(Ratio<i128>),
    /// The bits of a float. OWL has two zeros and one NaN.
    Float(u32),
    Double(u64),
    Uri(Name),
    /// A local time and the minutes by which its zone is ahead of UTC. The same instant in two zones is two
    /// values.
    DateTime(NaiveDateTime, Option<i64>),
    /// The value of a literal whose datatype is not implemented. It may be any other value.
    Unknown(Literal),
    /// A literal that is ill-formed, or too large to be represented. It may have no value at all.
    Unreadable(Literal),
}

impl Value {
    pub(super) fn of(literal: &Literal) -> Value {
        read(literal).unwrap_or_else(|| Value::Unreadable(literal.clone()))
    }

    pub(super) fn is_known(&self) -> bool {
        !matches!(self, Value::Unknown(_) | Value::Unreadable(_))
    }

    pub(super) fn is_same(&self, other: &Value) -> Truth {
        match self {
            Value::Unknown(_) if self == other => Some(true),
            _ => (self.is_known() && other.is_known()).then(|| self == other),
        }
    }

    /// Whether the order between this value and `bound` passes `test`. No order holds of NaN.
    pub(super) fn compares(&self, bound: &Value, test: fn(Ordering) -> bool) -> Truth {
        let order = match (self, bound) {
            (Value::Number(left), Value::Number(right)) => Some(left.cmp(right)),
            (Value::Float(left), Value::Float(right)) => {
                f32::from_bits(*left).partial_cmp(&f32::from_bits(*right))
            }
            (Value::Double(left), Value::Double(right)) => {
                f64::from_bits(*left).partial_cmp(&f64::from_bits(*right))
            }
            (Value::DateTime(left, left_zone), Value::DateTime(right, right_zone)) => {
                let shift = TimeDelta::minutes(left_zone.unwrap_or(0) - right_zone.unwrap_or(0));
                let distance = *left - *right - shift;
                let lacks_one_zone = left_zone.is_some() != right_zone.is_some();
                if lacks_one_zone && distance.abs() <= TimeDelta::minutes(MAX_OFFSET) {
                    return None;
                }
                Some(distance.cmp(&TimeDelta::zero()))
            }
            _ => return None,
        };
        Some(order.is_some_and(test))
    }
}

fn read(literal: &Literal) -> Option<Value> {
    let text = literal.text.as_str();
    let datatype = match &literal.kind {
        LiteralKind::Plain => return Some(Value::String(text.into())),
        LiteralKind::Tagged(tag) => return Some(string(text, tag)),
        LiteralKind::Typed(datatype) => datatype.as_str(),
    };
    let value = match datatype.strip_prefix(XSD).unwrap_or(datatype) {
        PLAIN_LITERAL => text.rsplit_once('@').map(|(text, tag)| string(text, tag))?,
        RATIONAL => {
            let (numerator, denominator) = text.split_once('/')?;
            let denominator = digits(denominator).filter(|&number| number > 0)?;
            let numerator = numerator.parse().ok().filter(|&number| number > i128::MIN)?;
            Value::Number(Ratio::new(numerator, denominator))
        }
        "string" | "normalizedString" | "token" | "language" | "Name" | "NCName" | "NMTOKEN" => {
            Value::String(text.into())
        }
        "boolean" if matches!(text, "true" | "1") => Value::Boolean(true),
        "boolean" if matches!(text, "false" | "0") => Value::Boolean(false),
        "boolean" => return None,
        "decimal" => Value::Number(decimal(text)?),
        "float" => Value::Float(floating(text)?.parse::<f32>().ok()?.to_bits()),
        "double" => Value::Double(floating(text)?.parse::<f64>().ok()?.to_bits()),
        "anyURI" => Value::Uri(text.into()),
        "dateTime" | "dateTimeStamp" => date_time(text)?,
        name if integer_bounds(name).is_some() => Value::Number(Ratio::from_integer(text.parse().ok()?)),
        _ => return Some(Value::Unknown(literal.clone())),
    };
    is_of_datatype(&value, datatype)?.then_some(value)
}

/// The least and the greatest integer of a datatype of XML Schema, as far as they can be represented.
pub(super) fn integer_bounds(name: &str) -> Option<(i128, i128)> {
    Some(match name {
        "integer" => (i128::MIN, i128::MAX),
        "nonNegativeInteger" => (0, i128::MAX),
        "positiveInteger" => (1, i128::MAX),
        "nonPositiveInteger" => (i128::MIN, 0),
        "negativeInteger" => (i128::MIN, -1),
        "long" => (i64::MIN.into(), i64::MAX.into()),
        "int" => (i32::MIN.into(), i32::MAX.into()),
        "short" => (i16::MIN.into(), i16::MAX.into()),
        "byte" => (i8::MIN.into(), i8::MAX.into()),
        "unsignedLong" => (0, u64::MAX.into()),
        "unsignedInt" => (0, u32::MAX.into()),
        "unsignedShort" => (0, u16::MAX.into()),
        "unsignedByte" => (0, u8::MAX.into()),
        _ => return None,
    })
}

fn string(text: &str, tag: &str) -> Value {
    if tag.is_empty() { Value::String(text.into()) } else { Value::Tagged(text.into(), tag.to_lowercase()) }
}

/// Reads one or more digits without a sign.
fn digits(text: &str) -> Option<i128> {
    text.bytes().all(|byte| byte.is_ascii_digit()).then(|| text.parse().ok())?
}

fn decimal(text: &str) -> Option<Ratio<i128>> {
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
    let numerator = digits(&format!("{whole}{fraction}"))?;
    let denominator = 10_i128.checked_pow(fraction.len().try_into().ok()?)?;
    Some(Ratio::new(if text.starts_with('-') { -numerator } else { numerator }, denominator))
}

/// Rejects the spellings that Rust reads as a floating-point number and XML Schema does not.
fn floating(text: &str) -> Option<&str> {
    let is_numeral = text.bytes().all(|byte| byte.is_ascii_digit() || b"+-.eE".contains(&byte));
    (is_numeral || matches!(text, "INF" | "+INF" | "-INF" | "NaN")).then_some(text)
}

/// Reads a time in the years 0 to 9999, with at most nine decimal places, such as `2001-02-03T04:05:06.7Z`.
fn date_time(text: &str) -> Option<Value> {
    let (start, rest) = text.split_at_checked(19)?;
    let [year, month, day, hour, minute, second] = fields(start, "0000-00-00T00:00:00")?;
    let (fraction, zone) = rest.split_at(rest.find(['Z', '+', '-']).unwrap_or(rest.len()));
    let nanoseconds = match fraction.strip_prefix('.') {
        Some(places) if (1..=9).contains(&places.len()) => digits(&format!("{places:0<9}"))?,
        _ => fraction.is_empty().then_some(0)?,
    };
    let date = NaiveDate::from_ymd_opt(year.try_into().ok()?, month, day)?;
    let time = date.and_hms_nano_opt(hour, minute, second, nanoseconds.try_into().ok()?)?;
    let offset = match zone {
        "" => None,
        "Z" => Some(0),
        _ => {
            let [hours, minutes] = fields(zone.strip_prefix(['+', '-'])?, "00:00")?;
            let offset = i64::from(hours * 60 + minutes);
            if minutes > 59 || offset > MAX_OFFSET {
                return None;
            }
            Some(if zone.starts_with('-') { -offset } else { offset })
        }
    };
    Some(Value::DateTime(time, offset))
}

/// Reads the numbers in a text that is `shape` with any digits for its zeros.
fn fields<const N: usize>(text: &str, shape: &str) -> Option<[u32; N]> {
    let zeroed = text.chars().map(|character| if character.is_ascii_digit() { '0' } else { character });
    if !zeroed.eq(shape.chars()) {
        return None;
    }
    let numbers: Option<Vec<u32>> = text.split(['-', 'T', ':']).map(|field| field.parse().ok()).collect();
    numbers?.try_into().ok()
}
