//! Evaluates the operators and functions of SQL on numbers and strings, wherever all engines agree.
//!
//! Trusted: witnesses are evaluated with these functions.

use chrono::Datelike;

use super::SqlValue::{self, Null, Number, Text};
use super::calendar::{apply_time_function, parse_time};
use super::value::{Evaluated, compare};
use crate::base::effort::MAX_SQL_TEXT_BYTES;
use crate::logic::EvaluationError::Opaque;
use crate::sql::syntax::{Comparison, Constant, Dialect, Expr, Function, Type};

/// A bound on the errors of floating point in the small numbers of a witness.
const ROUNDING_ERROR: f64 = 1e-6;

/// Applies a function to `values`, which are the values of `operands`. The operands supply the types.
///
/// It fails with `Opaque` if engines may differ on the result, or the function is not implemented, so that no
/// witness rests on a guess.
pub(super) fn apply(
    function: &Function,
    operands: &[Expr],
    values: &[SqlValue],
    dialect: Dialect,
) -> Evaluated {
    use Function::*;
    if let Some(value) = apply_time_function(function, operands, values, dialect) {
        return Ok(value);
    }
    // Engines differ on how they write a time or a value of unknown type, and on how they compute with it.
    let are_plain = operands.iter().zip(values).all(|(operand, value)| match value {
        Text(_) => operand.ty().is_text() || dialect == Dialect::Sqlite,
        Number(_) => operand.ty().is_exact() || operand.ty() == Type::ANY,
        Null => true,
    });
    match (function, values) {
        (Coalesce, _) => Ok(values.iter().find(|value| **value != Null).cloned().unwrap_or(Null)),
        (Named(name, _), [left, right]) if name == "nullif" => {
            let types = [operands[0].ty(), operands[1].ty()];
            let is_equal = compare(Comparison::Equal, [left, right], types, dialect)?;
            Ok(if is_equal == Some(true) { Null } else { left.clone() })
        }
        _ if function.is_strict(operands) && values.contains(&Null) => Ok(Null),
        _ if !are_plain => Err(Opaque),
        (Divide | Quotient | Remainder, [Number(_), Number(0.0)])
            if matches!(dialect, Dialect::Sqlite | Dialect::Mysql) && operands[1].ty().is_integer() =>
        {
            Ok(Null)
        }
        // SQLite computes with the number that a text starts with, which for a date is the year.
        (Add | Subtract, [Text(_), _] | [_, Text(_)]) if dialect == Dialect::Sqlite => {
            let to_year = |value: &SqlValue| match value {
                Text(text) => parse_time(text).map(|time| Number(time.year().into())).ok_or(Opaque),
                _ => Ok(value.clone()),
            };
            apply(function, operands, &[to_year(&values[0])?, to_year(&values[1])?], dialect)
        }
        (Cast(_, Type::Exact(_)), [Text(text)]) if dialect == Dialect::Sqlite => {
            parse_time(text).map(|time| Number(time.year().into())).ok_or(Opaque)
        }
        (Named(name, _), [Text(text), Number(start @ 1.0..), length @ ..])
            if name == "substr" && text.is_ascii() =>
        {
            let length = match length {
                [] => text.len(),
                [Number(length @ 0.0..)] => *length as usize,
                _ => return Err(Opaque),
            };
            let is_padded = matches!(operands[0].ty(), Type::Padded(_));
            let part: String = text.chars().skip(*start as usize - 1).take(length).collect();
            if is_padded { Err(Opaque) } else { Ok(Text(part.into())) }
        }
        // A recursion may double a text in each round.
        (Concatenate, [Text(left), Text(right)]) if left.len() + right.len() <= MAX_SQL_TEXT_BYTES => {
            Ok(Text(format!("{left}{right}").into()))
        }
        (Like, [Text(text), Text(pattern)]) => like(text, pattern, operands[0].ty()),
        // A cast to `CHAR` or `VARCHAR` may cut or pad the text, and engines write timestamps differently.
        (Cast(name, Type::Text), [text @ Text(_)])
            if !name.contains("CHAR") && operands[0].ty().comparison_class() != Type::Timestamp =>
        {
            Ok(text.clone())
        }
        (Named(name, _), [Text(text)]) if text.is_ascii() => match &**name {
            "length" => Ok(Number(text.len() as f64)),
            // MySQL has no case in the character set `binary`.
            _ if matches!(operands[0].ty(), Type::Collated(collation) if !collation.is_listed) => Err(Opaque),
            "lower" => Ok(Text(text.to_lowercase().into())),
            "upper" => Ok(Text(text.to_uppercase().into())),
            _ => Err(Opaque),
        },
        _ => SqlValue::from_number(arithmetic(function, operands, values, dialect)?),
    }
}

/// Applies a function from numbers to a number, or fails with `Opaque` if engines may differ on the result.
/// `operands` are the expressions that gave the `values`, and show whether a division is of decimals.
fn arithmetic(
    function: &Function,
    operands: &[Expr],
    values: &[SqlValue],
    dialect: Dialect,
) -> Evaluated<f64> {
    use Function::*;
    let is_integer = |number: f64| number.fract() == 0.0;
    Ok(match *values {
        [Number(number)] => match function {
            Negate => -number,
            Named(name, _) if name == "abs" => number.abs(),
            Named(name, _) if name == "round" => round(number, 0.0, operands, dialect)?,
            // An error of floating point could decide next to an integer.
            Named(name, _) if is_integer(number) || (number - number.round()).abs() > ROUNDING_ERROR => {
                match &**name {
                    "floor" => number.floor(),
                    "ceil" | "ceiling" => number.ceil(),
                    _ => return Err(Opaque),
                }
            }
            // SQLite cuts off the fraction for an integer type, and keeps the number for any other.
            Cast(name, ty) if dialect == Dialect::Sqlite && (ty.is_numeric() || name == "SIGNED") => {
                if name.contains("INT") { number.trunc() } else { number }
            }
            Cast(name, _) if matches!(&**name, "DOUBLE" | "DOUBLE PRECISION") => number,
            // A cast may round a fraction, and one with a precision may fail on anything but zero.
            Cast(name, ty)
                if ty.is_numeric()
                    && *ty != Type::Boolean
                    && is_integer(number)
                    && (!name.contains('(') || number == 0.0) =>
            {
                number
            }
            _ => return Err(Opaque),
        },
        [Number(left), Number(right)] => {
            let are_integers = is_integer(left) && is_integer(right);
            match function {
                Add => left + right,
                Subtract => left - right,
                Multiply => left * right,
                Divide if !keeps_digits(left / right, dialect) => return Err(Opaque),
                // `1 / 2` is 0 in some engines and 0.5 in others. They agree on `4 / 2` and on `1.0 / 2`.
                // A division by zero gives no finite number, which the caller's `from_number` refuses.
                Divide if !are_integers || is_integer(left / right) || operands.iter().any(is_decimal) => {
                    left / right
                }
                Divide if divides_as_real(operands, dialect) => left / right,
                Quotient => (left / right).trunc(),
                Named(name, _) if name == "round" => round(left, right, operands, dialect)?,
                Remainder if are_integers => left % right,
                _ => return Err(Opaque),
            }
        }
        _ => return Err(Opaque),
    })
}

/// Whether the engine keeps the remainder when it divides `operands` that have no fractions.
fn divides_as_real(operands: &[Expr], dialect: Dialect) -> bool {
    match dialect {
        Dialect::Sqlite => operands.iter().any(Expr::is_float_in_sqlite),
        Dialect::Postgresql => operands.iter().any(|operand| operand.ty().is_real()),
        Dialect::Mysql | Dialect::Duckdb | Dialect::Spark => true,
    }
}

/// Whether the engine is sure to keep all digits of a quotient or an average. MySQL may keep only four.
pub(super) fn keeps_digits(quotient: f64, dialect: Dialect) -> bool {
    dialect != Dialect::Mysql || (quotient * 1e4).round() / 1e4 == quotient
}

/// Rounds to so many `digits` after the point. It fails near a half, where engines and types differ, unless
/// that is exact in SQLite.
fn round(number: f64, digits: f64, operands: &[Expr], dialect: Dialect) -> Evaluated<f64> {
    let scale = 10f64.powi(digits as i32);
    let is_near_half = ((number * scale).fract().abs() - 0.5).abs() < ROUNDING_ERROR;
    let is_exact_half = dialect == Dialect::Sqlite && digits == 0.0 && number.fract().abs() == 0.5;
    let is_computed = matches!(operands[0], Expr::Apply(..));
    if !(0.0..10.0).contains(&digits)
        || digits.fract() != 0.0
        || is_near_half && (!is_exact_half || is_computed)
    {
        return Err(Opaque);
    }
    Ok((number * scale).round() / scale)
}

/// Evaluates an aggregate other than the five standard ones on numbers, if it is one that all engines agree
/// on.
pub(super) fn other_aggregate(name: &str, numbers: &[f64]) -> Evaluated {
    let count = numbers.len() as f64;
    let mean = numbers.iter().sum::<f64>() / count;
    let squares: f64 = numbers.iter().map(|number| (number - mean).powi(2)).sum();
    let (result, min_count) = match name {
        "bool_and" | "every" => (numbers.iter().all(|number| *number != 0.0).into(), 1),
        "bool_or" => (numbers.iter().any(|number| *number != 0.0).into(), 1),
        "var_pop" => (squares / count, 1),
        "stddev_pop" => ((squares / count).sqrt(), 1),
        "var_samp" => (squares / (count - 1.0), 2),
        "stddev_samp" => ((squares / (count - 1.0)).sqrt(), 2),
        _ => return Err(Opaque),
    };
    if numbers.len() < min_count { Ok(Null) } else { SqlValue::from_number(result) }
}

/// Whether the value is a real number in every engine, because it is arithmetic on a decimal constant.
fn is_decimal(value: &Expr) -> bool {
    match value {
        Expr::Apply(function, operands) if function.is_total() || *function == Function::Divide => {
            operands.iter().any(is_decimal)
        }
        _ => matches!(value, Expr::Constant(Constant::Real(_))),
    }
}

/// Evaluates `text LIKE pattern` for text of the type `ty`. It fails if the result could depend on case, on
/// accents or on an escape character, which engines treat differently.
fn like(text: &str, pattern: &str, ty: Type) -> Evaluated {
    let is_type_known = ty == Type::Text || ty.has_listed_collation();
    if !is_type_known || pattern.contains('\\') || !text.is_ascii() || !pattern.is_ascii() {
        return Err(Opaque);
    }
    let is_match = matches_pattern(text, pattern);
    let is_match_in_any_case = matches_pattern(&text.to_lowercase(), &pattern.to_lowercase());
    if is_match == is_match_in_any_case { Ok(Some(is_match).into()) } else { Err(Opaque) }
}

/// Whether ASCII text matches a pattern in which `%` stands for any string and `_` for any character.
fn matches_pattern(text: &str, pattern: &str) -> bool {
    // The lengths of all prefixes of the text that match the pattern so far, in ascending order.
    let mut lengths = vec![0];
    for symbol in pattern.bytes() {
        let Some(&shortest) = lengths.first() else { return false };
        let can_extend = |length: &usize| {
            text.as_bytes().get(*length).is_some_and(|next| symbol == b'_' || symbol == *next)
        };
        lengths = match symbol {
            b'%' => (shortest..=text.len()).collect(),
            _ => lengths.into_iter().filter(can_extend).map(|length| length + 1).collect(),
        };
    }
    lengths.contains(&text.len())
}
