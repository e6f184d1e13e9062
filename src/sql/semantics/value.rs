//! The values of SQL, and how they compare wherever all engines agree.
//!
//! A function here fails with `Opaque` where engines differ, and with `Overflow` where some engine's numbers
//! are too small.
//!
//! Trusted: witnesses are evaluated with these comparisons.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};

use self::SqlValue::{Null, Number, Text};
use super::parse_time;
use crate::base::{Bytewise, Name};
use crate::logic::EvaluationError::{self, Opaque, Overflow};
use crate::sql::syntax::{
    Comparison, Constant, Dialect, Type, differ_in_all_collations, order_in_all_collations,
};

/// The value of an expression or a column. As in SQLite, a truth value is a number and a time is text.
#[derive(Clone, PartialEq, PartialOrd)]
pub(crate) enum SqlValue {
    Null,
    /// A number, which is never NaN.
    Number(f64),
    Text(Name),
}

/// The values of the visible columns of one row.
pub(crate) type Row = Vec<SqlValue>;

/// The result of an evaluation, or the reason why engines may not agree on it.
pub(super) type Evaluated<T = SqlValue> = Result<T, EvaluationError>;

impl Eq for SqlValue {}

impl Hash for SqlValue {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        match self {
            Null => 0.hash(hasher),
            // Adding zero turns `-0.0` into `0.0`. Swapping moves the bits that vary to the low end.
            Number(number) => (number + 0.0).to_bits().swap_bytes().hash(hasher),
            Text(text) => text.hash(hasher),
        }
    }
}

impl SqlValue {
    pub(super) fn from_constant(constant: &Constant) -> Evaluated {
        match constant {
            Constant::Null => Ok(Null),
            Constant::Boolean(truth) => Ok(Some(*truth).into()),
            Constant::Integer(number) => SqlValue::from_number(*number as f64),
            Constant::Real(digits) => SqlValue::from_number(digits.parse().or(Err(Opaque))?),
            Constant::Text(text, _) => Ok(Text(text.clone())),
        }
    }

    /// Fails unless the number is so small that a double holds all digits of its integer part.
    pub(super) fn from_number(number: f64) -> Evaluated {
        if number.abs() < 1e15 { Ok(Number(number)) } else { Err(Overflow) }
    }

    /// Checks the result of arithmetic of the type `ty`. It fails if that overflows in some engine.
    pub(super) fn check_range(self, ty: impl FnOnce() -> Type) -> Evaluated {
        // `ty` is a closure so that the type is computed only if it is needed.
        let Number(number) = self else { return Ok(self) };
        // Small numbers fit every type, which saves computing it.
        let fits = (0.0..128.0).contains(&number)
            || match ty() {
                Type::Tiny | Type::Narrow => number.abs() < 128.0,
                Type::Small => number.abs() < 32768.0,
                Type::Integer => number.abs() < f64::from(i32::MAX),
                Type::Unsigned => number >= 0.0,
                _ => true,
            };
        if fits { Ok(self) } else { Err(Overflow) }
    }

    pub(crate) fn to_number(&self) -> Evaluated<f64> {
        if let Number(number) = self { Ok(*number) } else { Err(Opaque) }
    }

    /// Returns the value as a condition, with `None` for `NULL`.
    pub(super) fn to_truth(&self) -> Evaluated<Option<bool>> {
        Ok(if *self == Null { None } else { Some(self.to_number()? != 0.0) })
    }
}

impl From<Option<bool>> for SqlValue {
    /// Converts a truth value, with `None` for `NULL`.
    fn from(truth: Option<bool>) -> SqlValue {
        truth.map_or(Null, |truth| Number(truth.into()))
    }
}

/// Orders values or rows as Rust does, which need not be as an engine does. It is total, as there is no NaN.
pub(super) fn total_order<T: PartialOrd>(left: &T, right: &T) -> Ordering {
    left.partial_cmp(right).unwrap_or(Ordering::Equal)
}

/// Whether two values of the type `ty` are equal, with `NULL` equal to itself. It fails on different strings
/// that a collation may take to be equal.
pub(super) fn are_equal(left: &SqlValue, right: &SqlValue, ty: Type) -> Evaluated<bool> {
    match (left, right) {
        (Text(left), Text(right)) if left != right && !ty.is_exact() => {
            // MySQL may take a string of digits for the position of a label.
            let are_labels =
                matches!(ty, Type::Enum(_)) && [left, right].iter().all(|text| text.parse::<f64>().is_err());
            if (ty.has_listed_collation() || are_labels) && differ_in_all_collations(left, right) {
                Ok(false)
            } else {
                Err(Opaque)
            }
        }
        // Decimals that are equal to an engine may have been rounded differently here.
        (Number(left), Number(right)) if left != right && (left - right).abs() <= 1e-9 => Err(Opaque),
        _ => Ok(left == right),
    }
}

/// Returns the order that the engine gives two values of the type `ty`. It fails on `NULL`, and on numbers so
/// close that rounding may decide.
pub(super) fn engine_order(
    left: &SqlValue,
    right: &SqlValue,
    ty: Type,
    dialect: Dialect,
) -> Evaluated<Ordering> {
    let order = match (left, right) {
        (Number(left), Number(right)) if left == right || (left - right).abs() > 1e-9 => {
            left.partial_cmp(right)
        }
        (Text(left), Text(right)) => match ty {
            _ if left == right => Some(Ordering::Equal),
            // Only of the collations that the dialect's table lists is anything known.
            Type::Collated(collation) => order_in_all_collations(left, right).filter(|_| collation.is_listed),
            Type::Text | Type::Padded(_) if dialect.table().sorts_by_bytes => {
                Some(Bytewise(left).cmp(&Bytewise(right)))
            }
            Type::Text | Type::Padded(_) => order_in_all_collations(left, right),
            Type::Enum(_) | Type::ExactEnum(_) => None,
            // SQLite compares times as text.
            Type::Date if dialect == Dialect::Sqlite && [left, right].iter().all(|text| text.len() <= 10) => {
                [left, right].iter().all(|text| text.parse::<f64>().is_err()).then(|| left.cmp(right))
            }
            // To SQLite, `'2020-01-01'` and `'2020-01-01 00:00:00'` differ.
            _ => parse_time(left)
                .zip(parse_time(right))
                .map(|(left, right)| left.cmp(&right))
                .filter(|order| order.is_ne() || dialect != Dialect::Sqlite),
        },
        _ => None,
    };
    order.ok_or(Opaque)
}

/// Evaluates a comparison of two values of the given types, with `None` for `NULL`.
///
/// It fails with `Opaque` if the result may depend on the engine or on a collation.
pub(super) fn compare(
    comparison: Comparison,
    sides @ [left, right]: [&SqlValue; 2],
    types: [Type; 2],
    dialect: Dialect,
) -> Evaluated<Option<bool>> {
    // The type that is least like plain text decides.
    let distance_from_text = |ty: &Type| (!ty.is_text(), *ty != Type::Text, !ty.has_listed_collation());
    let ty = std::cmp::max_by_key(types[0], types[1], distance_from_text);
    // A date alone, `YYYY-MM-DD`, has 10 characters.
    let has_time_of_day =
        |side: usize| types[side].is_text() && matches!(sides[side], Text(text) if text.len() > 10);
    // A type is exact if its equal values are identical.
    let are_types_known = types.iter().all(|ty| ty.is_exact() || *ty == Type::ANY);
    let order = match sides {
        // A comparison with `NULL` is `NULL`, except for `IS NOT DISTINCT FROM`.
        [Null, _] | [_, Null] => return Ok((comparison == Comparison::NotDistinct).then_some(left == right)),
        // In SQLite each number is less than each text, unless a column makes a number of that text.
        [Number(_), Text(text)] | [Text(text), Number(_)]
            if dialect == Dialect::Sqlite && text.trim().parse::<f64>().is_err() =>
        {
            total_order(left, right)
        }
        // Engines differ on whether a string that is compared with a date keeps its time of day.
        [Text(_), _]
            if (0..2).any(has_time_of_day) && !ty.is_text() && ty.comparison_class() != Type::Timestamp =>
        {
            return Err(Opaque);
        }
        // Strings may be known to differ although their order is not known. Any order then stands for that.
        [Text(_), Text(_)]
            if (ty.is_text() || matches!(ty, Type::Enum(_) | Type::ExactEnum(_)))
                && !comparison.is_order() =>
        {
            if are_equal(left, right, ty)? {
                Ordering::Equal
            } else {
                Ordering::Less
            }
        }
        [Number(_), _] if !are_types_known && types[0] != types[1] => return Err(Opaque),
        _ => engine_order(left, right, ty, dialect)?,
    };
    Ok(Some(match comparison {
        Comparison::Equal | Comparison::NotDistinct => order.is_eq(),
        Comparison::NotEqual => order.is_ne(),
        Comparison::Less => order.is_lt(),
        Comparison::LessOrEqual => order.is_le(),
        Comparison::Greater => order.is_gt(),
        Comparison::GreaterOrEqual => order.is_ge(),
    }))
}
