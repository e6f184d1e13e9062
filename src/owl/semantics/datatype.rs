//! Decides whether a data value is in a data range.
//!
//! Trusted: a model is accepted by the ranges that its values are in.

use std::cmp::Ordering;

use super::truth::{Truth, all, any, not};
use super::value::{PLAIN_LITERAL, RATIONAL, Value, XSD, integer_bounds};
use crate::base::{Map, Set};
use crate::owl::syntax::{Axiom, Construct, Expression, Iri, Literal, LiteralKind, RDFS_LITERAL};

pub(super) const REAL: &str = "http://www.w3.org/2002/07/owl#real";
const LANGUAGE_STRING: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#langString";
const RESERVED_NAMESPACES: [&str; 4] = [
    XSD,
    "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
    "http://www.w3.org/2000/01/rdf-schema#",
    "http://www.w3.org/2002/07/owl#",
];

/// The first definition of each datatype that an ontology may define.
#[derive(Debug, Default)]
pub(super) struct Datatypes(Map<Iri, Expression>);

/// Whether the value of a literal is in a range. Datatypes that an ontology defines are unknown here.
pub(crate) fn is_in_range(literal: &Literal, range: &Expression) -> Option<bool> {
    Datatypes::default().contains(range, &Value::of(literal))
}

impl Datatypes {
    pub(super) fn new<'a>(axioms: impl Iterator<Item = &'a Axiom>) -> Datatypes {
        let mut definitions = Map::default();
        for axiom in axioms.filter(|axiom| axiom.construct == Construct::DatatypeDefinition) {
            if let [Expression::Entity(datatype), range] = &axiom.arguments[..]
                && !RESERVED_NAMESPACES.iter().any(|namespace| datatype.iri.starts_with(namespace))
            {
                definitions.entry(datatype.iri.clone()).or_insert_with(|| range.clone());
            }
        }
        Datatypes(definitions)
    }

    /// Whether `datatype` is `range`. That is only known of its first definition, if that is not cyclic.
    pub(super) fn defines(&self, datatype: &Iri, range: &Expression) -> Truth {
        let is_cyclic = self.parts([range]).iter().any(|part| match part {
            Expression::Entity(entity) => entity.iri == *datatype,
            _ => false,
        });
        (self.0.get(datatype) == Some(range) && !is_cyclic).then_some(true)
    }

    /// The subexpressions of `ranges`, and of the definitions of the datatypes among them.
    pub(super) fn parts<'a>(
        &'a self,
        ranges: impl IntoIterator<Item = &'a Expression>,
    ) -> Set<&'a Expression> {
        let mut parts: Set<&Expression> = ranges.into_iter().collect();
        let mut next = 0;
        while let Some(&part) = parts.get_index(next) {
            parts.extend(part.arguments());
            if let Expression::Entity(datatype) = part {
                parts.extend(self.0.get(&datatype.iri));
            }
            next += 1;
        }
        parts
    }

    pub(super) fn contains(&self, range: &Expression, value: &Value) -> Truth {
        self.evaluate(range, value, &mut Map::default())
    }

    /// `visited` has the answer for each defined datatype that was met, or `None` while it is being found.
    fn evaluate(&self, range: &Expression, value: &Value, visited: &mut Map<Iri, Truth>) -> Truth {
        match range {
            Expression::Entity(datatype) => {
                let Some(definition) = self.0.get(&datatype.iri) else {
                    return is_of_datatype(value, &datatype.iri);
                };
                if let Some(&truth) = visited.get(&datatype.iri) {
                    return truth;
                }
                visited.insert(datatype.iri.clone(), None);
                let truth = self.evaluate(definition, value, visited);
                visited.insert(datatype.iri.clone(), truth);
                truth
            }
            Expression::Literal(literal) => value.is_same(&Value::of(literal)),
            Expression::Apply(construct, arguments) => {
                let mut operands = arguments.iter().map(|operand| self.evaluate(operand, value, visited));
                match (construct, &arguments[..]) {
                    (Construct::DataIntersectionOf | Construct::DatatypeRestriction, _) => all(operands),
                    (Construct::DataUnionOf | Construct::DataOneOf, _) => any(operands),
                    (Construct::DataComplementOf, _) => not(operands.next()?),
                    (Construct::FacetRestriction, [Expression::Iri(facet), Expression::Literal(bound)]) => {
                        has_facet(value, facet, &Value::of(bound))
                    }
                    _ => None,
                }
            }
            _ => None,
        }
    }
}

/// Whether a value is in the value space of a built-in datatype.
pub(super) fn is_of_datatype(value: &Value, datatype: &str) -> Truth {
    if !value.is_known() {
        // A literal of a datatype that is not implemented is taken to be well-formed.
        let Value::Unknown(literal) = value else { return None };
        let is_written_so = matches!(&literal.kind, LiteralKind::Typed(written) if written == datatype);
        return (is_written_so || datatype == RDFS_LITERAL).then_some(true);
    }
    Some(match datatype.strip_prefix(XSD).unwrap_or(datatype) {
        RDFS_LITERAL => true,
        PLAIN_LITERAL => matches!(value, Value::String(_) | Value::Tagged(..)),
        LANGUAGE_STRING => matches!(value, Value::Tagged(..)),
        REAL | RATIONAL => matches!(value, Value::Number(_)),
        "decimal" => matches!(value, Value::Number(number) if divides_power_of_ten(*number.denom())),
        "boolean" => matches!(value, Value::Boolean(_)),
        "float" => matches!(value, Value::Float(_)),
        "double" => matches!(value, Value::Double(_)),
        "anyURI" => matches!(value, Value::Uri(_)),
        "dateTime" => matches!(value, Value::DateTime(..)),
        "dateTimeStamp" => matches!(value, Value::DateTime(_, Some(_))),
        // The values of these two are disjoint from all that are known.
        "hexBinary" | "base64Binary" => false,
        name @ ("string" | "normalizedString" | "token" | "language" | "Name" | "NCName" | "NMTOKEN") => {
            let Value::String(text) = value else { return Some(false) };
            is_string_of(text, name)?
        }
        name => {
            let (least, greatest) = integer_bounds(name)?;
            let Value::Number(number) = value else { return Some(false) };
            number.is_integer() && (least..=greatest).contains(number.numer())
        }
    })
}

fn divides_power_of_ten(mut number: i128) -> bool {
    for factor in [2, 5] {
        while number % factor == 0 {
            number /= factor;
        }
    }
    number == 1
}

fn is_string_of(text: &str, datatype: &str) -> Truth {
    let is_normalized = !text.contains(['\t', '\n', '\r']);
    let is_name_token =
        !text.is_empty() && text.bytes().all(|b| b.is_ascii_alphanumeric() || b"._:-".contains(&b));
    let is_name =
        is_name_token && !text.starts_with(|first: char| first.is_ascii_digit() || ".-".contains(first));
    let is_subtag = |(position, subtag): (usize, &str)| {
        let is_allowed = |byte: u8| byte.is_ascii_alphabetic() || (position > 0 && byte.is_ascii_digit());
        (1..=8).contains(&subtag.len()) && subtag.bytes().all(is_allowed)
    };
    Some(match datatype {
        "string" => true,
        "normalizedString" => is_normalized,
        "token" => is_normalized && text.trim_matches(' ') == text && !text.contains("  "),
        "language" => text.split('-').enumerate().all(is_subtag),
        _ if !text.is_ascii() => return None,
        "NMTOKEN" => is_name_token,
        "Name" => is_name,
        _ => is_name && !text.contains(':'),
    })
}

fn has_facet(value: &Value, facet: &str, bound: &Value) -> Truth {
    let length = || match value {
        Value::String(text) | Value::Tagged(text, _) | Value::Uri(text) => {
            Some(Value::Number(i128::try_from(text.chars().count()).ok()?.into()))
        }
        _ => None,
    };
    match facet.strip_prefix(XSD)? {
        "minInclusive" => value.compares(bound, Ordering::is_ge),
        "minExclusive" => value.compares(bound, Ordering::is_gt),
        "maxInclusive" => value.compares(bound, Ordering::is_le),
        "maxExclusive" => value.compares(bound, Ordering::is_lt),
        "length" => length()?.compares(bound, Ordering::is_eq),
        "minLength" => length()?.compares(bound, Ordering::is_ge),
        "maxLength" => length()?.compares(bound, Ordering::is_le),
        _ => None,
    }
}
