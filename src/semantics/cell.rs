//! The values of SQL, and what comparisons and functions make of them wherever all engines agree.

use std::hash::{Hash, Hasher};

use itertools::Itertools;

use super::Unjudged;
use crate::logic::{Bytewise, Name};
use crate::syntax::sql::{Comparison, Constant, Expr, Function, Type};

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

    pub(super) fn exact(number: f64) -> Result<Cell, Unjudged> {
        if number.abs() < 1e15 { Ok(Cell::Number(number)) } else { Err(Unjudged::Overflow) }
    }

    /// Itself, unless it is text among values of another type, to which most engines convert it.
    pub(super) fn among(self, kind: impl FnOnce() -> Type) -> Result<Cell, Unjudged> {
        match self {
            Cell::Text(_) if matches!(kind(), Type::Other(_)) => Err(Unjudged::Opaque),
            _ => Ok(self),
        }
    }

    pub(super) fn number(&self) -> Result<f64, Unjudged> {
        if let Cell::Number(number) = self { Ok(*number) } else { Err(Unjudged::Opaque) }
    }

    pub(super) fn truth(&self) -> Result<Option<bool>, Unjudged> {
        if *self == Cell::Null { Ok(None) } else { Ok(Some(self.number()? != 0.0)) }
    }
}

impl From<Option<bool>> for Cell {
    fn from(truth: Option<bool>) -> Cell {
        truth.map_or(Cell::Null, |own| Cell::Number(f64::from(own)))
    }
}

/// One part with the decisive value decides a junction.
pub(super) fn decided(parts: &[Option<bool>], decisive: bool) -> Option<bool> {
    if parts.contains(&Some(decisive)) {
        Some(decisive)
    } else {
        (!parts.contains(&None)).then_some(!decisive)
    }
}

pub(super) fn compared(
    comparison: Comparison,
    sides: &[Cell; 2],
    kinds: [Type; 2],
) -> Result<Option<bool>, Unjudged> {
    let is_time = kinds.iter().any(|own| matches!(own.family(), Type::Date | Type::Timestamp));
    let is_plain = |text: &str| Type::Timestamp.is_canonical(text.trim_end_matches(" 00:00:00"));
    let order = match sides {
        [Cell::Null, _] | [_, Cell::Null] => {
            return Ok((comparison == Comparison::Same).then(|| sides[0] == sides[1]));
        }
        [Cell::Number(left), Cell::Number(right)] if left == right || (left - right).abs() > 1e-9 => {
            (left + 0.0).total_cmp(&(right + 0.0))
        }
        // One day may be written with its time and without, and in ways that only some engines read.
        [Cell::Text(left), Cell::Text(right)]
            if is_time
                && (left.len() != right.len() && left.get(..10) == right.get(..10)
                    || !is_plain(left)
                    || !is_plain(right)) =>
        {
            return Err(Unjudged::Opaque);
        }
        [Cell::Text(left), Cell::Text(right)] if !kinds.contains(&Type::Collated) => {
            Bytewise(left).cmp(&Bytewise(right))
        }
        _ => return Err(Unjudged::Opaque),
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

pub(super) fn applied(function: &Function, operands: &[Expr], values: &[Cell]) -> Result<Cell, Unjudged> {
    use Cell::{Number, Text};
    let is_whole = |number: &f64| number.fract() == 0.0;
    let name = if let Function::Named(name, _) = function { &**name } else { "" };
    Cell::exact(match (function, name, values) {
        (Function::Coalesce, ..) => {
            return Ok(values.iter().find(|own| **own != Cell::Null).cloned().unwrap_or(Cell::Null));
        }
        (_, "nullif", [one, other]) => return Ok(if one == other { Cell::Null } else { one.clone() }),
        _ if function.is_strict(operands) && values.contains(&Cell::Null) => return Ok(Cell::Null),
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
        (Function::Cast(_, kind), _, [Number(only)])
            if kind.is_numeric() && *kind != Type::Boolean && is_whole(only) =>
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
        (Function::Phrase(words, _), _, [Text(text), Text(pattern)])
            if words[1] == " LIKE " && operands[0].kind() != Type::Padded && !pattern.contains('\\') =>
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
