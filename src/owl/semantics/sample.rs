//! Looks for a literal in given data ranges, among those that the ranges mention, their neighbours and
//! samples.
//!
//! Not trusted: the literal becomes part of a model, which is evaluated.

use chrono::TimeDelta;
use itertools::Itertools;

use super::interpretation::Evaluator;
use super::value::{Value, XSD, integer_bounds};
use crate::base::effort::MAX_SAMPLE_LENGTH;
use crate::owl::syntax::{Construct, Expression, Literal, LiteralKind};

impl Evaluator<'_> {
    /// Finds a literal that is in each range marked true, outside each marked false, and differs in value
    /// from all of `unlike`. There may be one although none is found.
    pub(crate) fn find_value(&self, ranges: &[(Expression, bool)], unlike: &[Literal]) -> Option<Literal> {
        let excluded = unlike.iter().map(Value::of).collect_vec();
        let fits = |literal: &Literal| {
            let value = Value::of(literal);
            !matches!(value, Value::Unreadable(_))
                && ranges.iter().all(|(range, sign)| self.datatypes.contains(range, &value) == Some(*sign))
                && excluded.iter().all(|other| value.is_same(other) == Some(false))
        };
        let parts = self.datatypes.parts(ranges.iter().map(|(range, _)| range));
        let mut mentioned = Vec::new();
        let mut lengths = vec![1, 0];
        for part in parts {
            match (part, part.arguments()) {
                (Expression::Literal(literal), _) => mentioned.push(literal.clone()),
                (Expression::Entity(datatype), _) => mentioned.extend(ends(&datatype.iri)),
                (Expression::Apply(Construct::FacetRestriction, _), [_, Expression::Literal(bound)]) => {
                    let length = bound.text.parse().ok().filter(|&length| length < MAX_SAMPLE_LENGTH);
                    lengths.extend(length.into_iter().flat_map(|length: usize| [length, length + 1]));
                }
                _ => {}
            }
        }
        // Each literal that is mentioned or excluded rules out at most one of the samples of a kind.
        let count = unlike.len() + mentioned.len() + 2;
        let anchors = mentioned.iter().map(Value::of).collect_vec();
        let samples = (0..count).flat_map(|index| samples(index, &lengths));
        let neighbours =
            (1..=count).flat_map(|distance| anchors.iter().flat_map(move |anchor| around(anchor, distance)));
        let pairs = anchors.iter().tuple_combinations();
        let middles = pairs.flat_map(|(low, high)| {
            (1..count).filter_map(move |step| between(low, high, step as f64 / count as f64))
        });
        samples.chain(mentioned.iter().cloned()).chain(neighbours).chain(middles).find(fits)
    }
}

fn typed(text: impl ToString, datatype: &str) -> Literal {
    Literal { text: text.to_string().into(), kind: LiteralKind::Typed(format!("{XSD}{datatype}").into()) }
}

/// The least and the greatest value of a datatype of integers, where it has them.
fn ends(datatype: &str) -> Vec<Literal> {
    let bounds = datatype.strip_prefix(XSD).and_then(integer_bounds);
    let bounds = bounds.into_iter().flat_map(|(least, greatest)| [least, greatest]);
    bounds
        .filter(|bound| ![i128::MIN, i128::MAX].contains(bound))
        .map(|bound| typed(bound, "integer"))
        .collect()
}

/// The sample with this index of each kind of value.
fn samples(index: usize, lengths: &[usize]) -> Vec<Literal> {
    let mut literals = Vec::new();
    for &length in lengths {
        let text = word(index, length);
        literals.push(Literal { text: text.as_str().into(), kind: LiteralKind::Plain });
        literals.push(Literal { text: text.as_str().into(), kind: LiteralKind::Tagged("en".into()) });
        literals.push(typed(text, "anyURI"));
    }
    let year = 2000 + index;
    literals.extend([
        typed(index, "integer"),
        typed(format!("-{}", index + 1), "integer"),
        typed(format!("{index}.5"), "decimal"),
        typed(index % 2 == 1, "boolean"),
        typed(format!("{index}.0"), "double"),
        typed(format!("{index}.0"), "float"),
        typed(format!("{year}-01-01T00:00:00Z"), "dateTime"),
        typed(format!("{year}-01-01T00:00:00"), "dateTime"),
        typed(format!("value{index}"), "string"),
        typed(format!(" value {index}"), "string"),
        typed(format!("urn:value:{index}"), "anyURI"),
        typed(format!("{year}-01-01"), "date"),
        typed(year, "gYear"),
        typed("12:00:00", "time"),
        typed("P1D", "duration"),
        typed("00", "hexBinary"),
        typed("AA==", "base64Binary"),
    ]);
    literals
}

/// The word of `length` letters whose digits in base 26 are the last ones of `index`.
fn word(mut index: usize, length: usize) -> String {
    let mut letter = || {
        let digit = (index % 26) as u8;
        index /= 26;
        char::from(b'a' + digit)
    };
    (0..length).map(|_| letter()).collect()
}

/// The values that are `distance` units below and above `anchor`.
fn around(anchor: &Value, distance: usize) -> Vec<Literal> {
    let shifted = |shift: i64| match anchor {
        Value::Number(number) => {
            let whole = number.to_integer().checked_add(shift.into())?;
            let nearer = whole - i128::from(shift.signum());
            Some(vec![
                typed(nearer, "integer"),
                typed(whole, "integer"),
                typed(format!("{whole}.5"), "decimal"),
            ])
        }
        Value::Float(bits) => {
            let number = f32::from_bits(*bits);
            Some(vec![typed(number + shift as f32 * number.abs().max(1.0), "float")])
        }
        Value::Double(bits) => {
            let number = f64::from_bits(*bits);
            Some(vec![typed(number + shift as f64 * number.abs().max(1.0), "double")])
        }
        Value::DateTime(time, offset) => {
            let zone = if offset.is_some() { "Z" } else { "" };
            let utc = *time - TimeDelta::minutes(offset.unwrap_or(0));
            let moved = utc.checked_add_signed(TimeDelta::try_seconds(shift)?)?;
            Some(vec![typed(format!("{moved:?}{zone}"), "dateTime")])
        }
        _ => None,
    };
    [distance as i64, -(distance as i64)].into_iter().filter_map(shifted).flatten().collect()
}

/// The number that is about `share` of the way from `from` to `to`.
fn between(from: &Value, to: &Value, share: f64) -> Option<Literal> {
    let (from, to, datatype) = match (from, to) {
        (Value::Number(from), Value::Number(to)) => {
            (*from.numer() as f64 / *from.denom() as f64, *to.numer() as f64 / *to.denom() as f64, "decimal")
        }
        (Value::Float(from), Value::Float(to)) => {
            (f32::from_bits(*from).into(), f32::from_bits(*to).into(), "float")
        }
        (Value::Double(from), Value::Double(to)) => (f64::from_bits(*from), f64::from_bits(*to), "double"),
        _ => return None,
    };
    Some(typed(from + (to - from) * share, datatype))
}
