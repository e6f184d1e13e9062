//! Shows that data ranges have no value in common, by the kinds and the bounds of their values.
//!
//! No string is an integer, and `xsd:integer[> 17]` lies within `xsd:decimal[>= 18]`. Patterns, lengths and
//! defined datatypes are not compared.
//!
//! Trusted: the checker of refutations accepts what is said here.

use std::cmp::Ordering;

use num_rational::Ratio;

use super::datatype::{REAL, is_in_range, is_of_datatype};
use super::value::{PLAIN_LITERAL, RATIONAL, Value, XSD, integer_bounds};
use crate::owl::syntax::{Construct, Expression};

/// Each row has the datatypes of one kind, and each of them includes the earlier ones. Kinds are disjoint.
const KINDS: [&[&str]; 9] = [
    &["integer", "decimal", RATIONAL, REAL],
    &["NCName", "Name", "NMTOKEN", "token", "normalizedString", "string", PLAIN_LITERAL],
    &["dateTimeStamp", "dateTime"],
    &["boolean"],
    &["float"],
    &["double"],
    &["anyURI"],
    &["hexBinary"],
    &["base64Binary"],
];

/// The values of a datatype within some bounds.
struct Interval {
    /// The datatype's row and column in [`KINDS`].
    place: (usize, usize),
    bounds: Vec<Bound>,
    /// Whether the range has all these values, and not just some.
    is_exact: bool,
}

struct Bound {
    value: Value,
    is_lower: bool,
    is_strict: bool,
}

/// Whether it is certain that no value is in all the `included` ranges and in none of the `excluded` ones.
pub(crate) fn leave_no_value(included: &[Expression], excluded: &[Expression]) -> bool {
    for range in included {
        if let Expression::Apply(Construct::DataOneOf, members) = range
            && let [Expression::Literal(literal)] = &members[..]
        {
            return included.iter().any(|other| is_in_range(literal, other) == Some(false))
                || excluded.iter().any(|other| is_in_range(literal, other) == Some(true));
        }
    }
    let intervals: Vec<Interval> = included.iter().filter_map(Interval::of).collect();
    let Some(narrowest) = intervals.iter().map(|interval| interval.place).min() else { return false };
    if intervals.iter().any(|interval| interval.place.0 != narrowest.0) {
        return true;
    }
    let tighten = |bound: Bound| if narrowest == (0, 0) { bound.on_integers() } else { bound };
    let mut bounds: Vec<Bound> =
        intervals.into_iter().flat_map(|interval| interval.bounds).map(tighten).collect();
    let has_datatype = |wider: &Interval| wider.place.0 == narrowest.0 && wider.place.1 >= narrowest.1;
    let mut gaps: Vec<Interval> = excluded.iter().filter_map(Interval::of).collect();
    gaps.retain(|gap| gap.is_exact && has_datatype(gap));
    loop {
        let is_implied = |wanted: &Bound| bounds.iter().any(|bound| bound.implies(wanted));
        gaps.iter_mut().for_each(|gap| gap.bounds.retain(|bound| !is_implied(bound)));
        if bounds.iter().any(|bound| is_implied(&bound.opposite()))
            || gaps.iter().any(|gap| gap.bounds.is_empty())
        {
            return true;
        }
        // A number that is not within a bound is within the opposite one. That is not so of NaN.
        let is_half_line = |gap: &Interval| matches!(gap.bounds[..], [Bound { value: Value::Number(_), .. }]);
        let Some(position) = gaps.iter().position(is_half_line) else { return false };
        bounds.push(tighten(gaps.swap_remove(position).bounds[0].opposite()));
    }
}

impl Interval {
    /// Returns an interval that includes the range.
    fn of(range: &Expression) -> Option<Interval> {
        let (datatype, facets) = match range {
            Expression::Apply(Construct::DatatypeRestriction, arguments) => arguments.split_first()?,
            _ => (range, &[][..]),
        };
        let datatype = datatype.iri()?.as_str();
        let mut name = datatype.strip_prefix(XSD).unwrap_or(datatype);
        let mut bounds = Vec::new();
        if let Some((least, greatest)) = integer_bounds(name) {
            name = "integer";
            for (end, is_lower) in [(least, true), (greatest, false)] {
                let bound = Bound { value: Value::Number(end.into()), is_lower, is_strict: false };
                bounds.extend((![i128::MIN, i128::MAX].contains(&end)).then_some(bound));
            }
        }
        let place = KINDS
            .iter()
            .enumerate()
            .find_map(|(kind, row)| Some((kind, row.iter().position(|listed| *listed == name)?)))?;
        let widest = KINDS[place.0][KINDS[place.0].len() - 1];
        let count = bounds.len() + facets.len();
        let stated = facets.iter().filter_map(Bound::of);
        bounds.extend(stated.filter(|bound| is_of_datatype(&bound.value, widest) == Some(true)));
        Some(Interval { place, is_exact: bounds.len() == count, bounds })
    }
}

impl Bound {
    fn of(facet: &Expression) -> Option<Bound> {
        let [Expression::Iri(name), Expression::Literal(literal)] = facet.arguments() else { return None };
        let (is_lower, is_strict) = match name.strip_prefix(XSD)? {
            "minInclusive" => (true, false),
            "minExclusive" => (true, true),
            "maxInclusive" => (false, false),
            "maxExclusive" => (false, true),
            _ => return None,
        };
        Some(Bound { value: Value::of(literal), is_lower, is_strict })
    }

    /// Returns a bound that no value within this one meets.
    fn opposite(&self) -> Bound {
        Bound { value: self.value.clone(), is_lower: !self.is_lower, is_strict: !self.is_strict }
    }

    /// Returns the tightest bound that the same integers meet.
    fn on_integers(self) -> Bound {
        let Value::Number(number) = self.value else { return self };
        let floor = number.numer().div_euclid(*number.denom());
        let end = match (self.is_lower, self.is_strict) {
            (true, true) => floor.checked_add(1),
            (true, false) => floor.checked_add((!number.is_integer()).into()),
            (false, true) => floor.checked_sub(number.is_integer().into()),
            (false, false) => Some(floor),
        };
        match end {
            Some(end) => Bound { value: Value::Number(Ratio::from_integer(end)), is_strict: false, ..self },
            None => self,
        }
    }

    fn implies(&self, other: &Bound) -> bool {
        let [greater, less] = if self.is_lower { [self, other] } else { [other, self] };
        let test = if other.is_strict && !self.is_strict { Ordering::is_gt } else { Ordering::is_ge };
        self.is_lower == other.is_lower && greater.value.compares(&less.value, test) == Some(true)
    }
}
