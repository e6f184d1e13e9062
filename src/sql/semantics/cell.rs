//! The values of SQL, and what comparisons and functions make of them wherever all engines agree.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};

use itertools::Itertools;

use super::calendar;
use super::calendar::parse_time;
use crate::base::{Bytewise, Name};
use crate::logic::Unjudged;
use crate::sql::syntax::{
    Collation, Comparison, Constant, Dialect, Expr, Function, Type, are_apart, usual_order,
};

/// A truth value is a number, as in SQLite.
#[derive(Clone, Debug, PartialEq, PartialOrd)]
pub(crate) enum Cell {
    Null,
    Number(f64),
    Text(Name),
}

impl Eq for Cell {}

impl Hash for Cell {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        match self {
            Cell::Null => 0.hash(hasher),
            Cell::Number(number) => (number + 0.0).to_bits().swap_bytes().hash(hasher),
            Cell::Text(text) => text.hash(hasher),
        }
    }
}

impl Cell {
    pub(crate) fn of(constant: &Constant) -> Result<Cell, Unjudged> {
        match constant {
            Constant::Null => Ok(Cell::Null),
            Constant::Boolean(truth) => Ok(Some(*truth).into()),
            Constant::Integer(number) => Cell::exact(*number as f64),
            Constant::Real(digits) => Cell::exact(digits.parse().map_err(|_| Unjudged::Opaque)?),
            Constant::Text(text, _) => Ok(Cell::Text(text.clone())),
        }
    }

    pub(crate) fn exact(number: f64) -> Result<Cell, Unjudged> {
        if number.abs() < 1e15 { Ok(Cell::Number(number)) } else { Err(Unjudged::Overflow) }
    }

    /// Itself, unless it is text among values of another type, to which most engines convert it.
    pub(crate) fn among(self, kind: impl FnOnce() -> Type) -> Result<Cell, Unjudged> {
        match self {
            Cell::Text(_) if matches!(kind(), Type::Exact(_) | Type::Other(_)) => Err(Unjudged::Opaque),
            _ => Ok(self),
        }
    }

    /// Itself, unless arithmetic of this type fails on it in some engine.
    pub(crate) fn within(self, kind: impl FnOnce() -> Type) -> Result<Cell, Unjudged> {
        let Cell::Number(number) = self else { return Ok(self) };
        let fits = (0.0..128.0).contains(&number)
            || match kind() {
                Type::Tiny | Type::Narrow => number.abs() < 128.0,
                Type::Small => number.abs() < 32768.0,
                Type::Integer => number.abs() < f64::from(i32::MAX),
                Type::Unsigned => number >= 0.0,
                _ => true,
            };
        if fits { Ok(self) } else { Err(Unjudged::Overflow) }
    }

    pub(crate) fn number(&self) -> Result<f64, Unjudged> {
        if let Cell::Number(number) = self { Ok(*number) } else { Err(Unjudged::Opaque) }
    }

    pub(crate) fn truth(&self) -> Result<Option<bool>, Unjudged> {
        if *self == Cell::Null { Ok(None) } else { Ok(Some(self.number()? != 0.0)) }
    }
}

impl From<Option<bool>> for Cell {
    fn from(truth: Option<bool>) -> Cell {
        truth.map_or(Cell::Null, |own| Cell::Number(f64::from(own)))
    }
}

/// One part with the decisive value decides a junction.
pub(crate) fn decided(parts: &[Option<bool>], decisive: bool) -> Option<bool> {
    if parts.contains(&Some(decisive)) {
        Some(decisive)
    } else {
        (!parts.contains(&None)).then_some(!decisive)
    }
}

/// Whether two values of one type are equal. A collation may take different strings for one.
pub(crate) fn are_equal(one: &Cell, other: &Cell, kind: Type) -> Result<bool, Unjudged> {
    match (one, other, kind) {
        _ if one == other || kind.is_exact() => Ok(one == other),
        (Cell::Text(one), Cell::Text(other), Type::Collated(collation))
            if collation.is_listed && are_apart(one, other) =>
        {
            Ok(false)
        }
        (Cell::Text(_), Cell::Text(_), _) => Err(Unjudged::Opaque),
        _ => Ok(false),
    }
}

/// The order of two values of one type, neither of which is `NULL`.
pub(crate) fn order(one: &Cell, other: &Cell, kind: Type, dialect: Dialect) -> Result<Ordering, Unjudged> {
    let found = match (one, other, kind) {
        (Cell::Number(one), Cell::Number(other), _) if one == other || (one - other).abs() > 1e-9 => {
            (one + 0.0).partial_cmp(&(other + 0.0))
        }
        (Cell::Text(one), Cell::Text(other), _) if one == other => Some(Ordering::Equal),
        (Cell::Text(one), Cell::Text(other), Type::Collated(collation)) => {
            usual_order(one, other).filter(|_| collation.is_listed)
        }
        (Cell::Text(one), Cell::Text(other), _) if kind.is_text() => {
            if dialect.rules().sorts_by_bytes {
                Some(Bytewise(one).cmp(&Bytewise(other)))
            } else {
                usual_order(one, other)
            }
        }
        // SQLite compares times as text, and tells a day from its start.
        (Cell::Text(one), Cell::Text(other), _) => {
            let times = parse_time(one).zip(parse_time(other));
            times
                .map(|(one, other)| one.cmp(&other))
                .filter(|order| order.is_ne() || dialect != Dialect::Sqlite)
        }
        _ => None,
    };
    found.ok_or(Unjudged::Opaque)
}

pub(crate) fn compared(
    comparison: Comparison,
    sides: &[Cell; 2],
    kinds: [Type; 2],
    dialect: Dialect,
) -> Result<Option<bool>, Unjudged> {
    // The type that is least like plain text decides.
    let is_known = |kind: &Type| matches!(kind, Type::Collated(collation) if collation.is_listed);
    let kind = kinds
        .into_iter()
        .max_by_key(|kind| (!kind.is_text(), *kind != Type::Text, !is_known(kind)))
        .unwrap_or(kinds[0]);
    // Engines differ on whether a string that is compared with a day keeps its time of day.
    let has_time_of_day =
        |side: usize| kinds[side].is_text() && matches!(&sides[side], Cell::Text(text) if text.len() > 10);
    let may_be_cut = (0..2).any(has_time_of_day) && !kind.is_text() && kind.family() != Type::Timestamp;
    let order = match sides {
        [Cell::Null, _] | [_, Cell::Null] => {
            return Ok((comparison == Comparison::Same).then(|| sides[0] == sides[1]));
        }
        [Cell::Text(_), _] if may_be_cut => return Err(Unjudged::Opaque),
        // Strings may be known to differ although their order is not known.
        [left @ Cell::Text(_), right @ Cell::Text(_)] if kind.is_text() && !comparison.is_order() => {
            if are_equal(left, right, kind)? {
                Ordering::Equal
            } else {
                Ordering::Less
            }
        }
        [Cell::Number(_), _]
            if !kinds.iter().all(|kind| kind.is_exact() || *kind == Type::ANY) && kinds[0] != kinds[1] =>
        {
            return Err(Unjudged::Opaque);
        }
        [left, right] => order(left, right, kind, dialect)?,
    };
    Ok(Some(match comparison {
        Comparison::Equal | Comparison::Same => order.is_eq(),
        Comparison::NotEqual => order.is_ne(),
        Comparison::Less => order.is_lt(),
        Comparison::LessOrEqual => order.is_le(),
        Comparison::Greater => order.is_gt(),
        Comparison::GreaterOrEqual => order.is_ge(),
    }))
}

pub(crate) fn applied(
    function: &Function,
    operands: &[Expr],
    values: &[Cell],
    dialect: Dialect,
) -> Result<Cell, Unjudged> {
    use Cell::{Number, Text};
    if let Some(value) = calendar::applied(function, operands, values, dialect) {
        return Ok(value);
    }
    // Engines differ on how they write a time or a value of another type, and on what they compute with it.
    let is_plain = |(operand, value): (&Expr, &Cell)| match value {
        Text(_) => operand.kind().is_text() || dialect == Dialect::Sqlite,
        Number(_) => operand.kind().is_exact() || operand.kind() == Type::ANY,
        Cell::Null => true,
    };
    let is_plain = operands.iter().zip(values).all(is_plain);
    let is_whole = |number: &f64| number.fract() == 0.0;
    let name = if let Function::Named(name, _) = function { &**name } else { "" };
    Cell::exact(match (function, name, values) {
        (Function::Coalesce, ..) => {
            return Ok(values.iter().find(|own| **own != Cell::Null).cloned().unwrap_or(Cell::Null));
        }
        (_, "nullif", [one, other]) => {
            let kinds = [operands[0].kind(), operands[1].kind()];
            let is_equal = compared(Comparison::Equal, &[one.clone(), other.clone()], kinds, dialect)?;
            return Ok(if is_equal == Some(true) { Cell::Null } else { one.clone() });
        }
        _ if function.is_strict(operands) && values.contains(&Cell::Null) => return Ok(Cell::Null),
        _ if !is_plain => return Err(Unjudged::Opaque),
        (Function::Add, _, [Number(left), Number(right)]) => left + right,
        (Function::Subtract, _, [Number(left), Number(right)]) => left - right,
        (Function::Multiply, _, [Number(left), Number(right)]) => left * right,
        (Function::Negate, _, [Number(only)]) => -only,
        (Function::Divide, _, [Number(left), Number(right)])
            if is_whole(&(left / right))
                || !is_whole(left)
                || !is_whole(right)
                || operands.iter().any(is_decimal) =>
        {
            left / right
        }
        (Function::Remainder, _, [Number(left), Number(right)]) if is_whole(left) && is_whole(right) => {
            left % right
        }
        (Function::Cast(name, kind), _, [Number(only)])
            if kind.is_numeric()
                && *kind != Type::Boolean
                && is_whole(only)
                && (!name.contains('(') || *only == 0.0) =>
        {
            *only
        }
        (Function::Cast(name, Type::Text), _, [Text(text)])
            if !name.contains("CHAR") && operands[0].kind().family() != Type::Timestamp =>
        {
            return Ok(Text(text.clone()));
        }
        (_, "abs", [Number(only)]) => only.abs(),
        (_, "length", [Text(text)]) if text.is_ascii() => text.len() as f64,
        (_, "lower", [Text(text)]) if text.is_ascii() => return Ok(Text(text.to_lowercase().into())),
        (_, "upper", [Text(text)]) if text.is_ascii() => return Ok(Text(text.to_uppercase().into())),
        (Function::Concatenate, _, [Text(left), Text(right)]) => {
            return Ok(Text(format!("{left}{right}").into()));
        }
        (Function::Like, _, [Text(text), Text(pattern)])
            if matches!(
                operands[0].kind(),
                Type::Text | Type::Collated(Collation { is_listed: true, .. })
            ) && !pattern.contains('\\')
                && text.is_ascii()
                && pattern.is_ascii() =>
        {
            let ways = [is_like(text, pattern), is_like(&text.to_lowercase(), &pattern.to_lowercase())];
            return if ways[0] == ways[1] { Ok(Some(ways[0]).into()) } else { Err(Unjudged::Opaque) };
        }
        _ => return Err(Unjudged::Opaque),
    })
}

/// Whether it is a real number in every engine, because it is arithmetic on a decimal constant.
fn is_decimal(value: &Expr) -> bool {
    match value {
        Expr::Apply(function, operands) if function.is_total() || *function == Function::Divide => {
            operands.iter().any(is_decimal)
        }
        _ => matches!(value, Expr::Constant(Constant::Real(_))),
    }
}

/// Follows all ways through the pattern at once.
fn is_like(text: &str, pattern: &str) -> bool {
    let text = text.chars().collect_vec();
    let ends = pattern.chars().fold(vec![0], |ends: Vec<usize>, wanted| match wanted {
        '%' => ends.first().map_or_else(Vec::new, |first| (*first..=text.len()).collect()),
        _ => ends
            .into_iter()
            .filter(|end| text.get(*end).is_some_and(|own| wanted == '_' || wanted == *own))
            .map(|end| end + 1)
            .collect(),
    });
    ends.contains(&text.len())
}
