//! Decides whether an element is an instance of a class expression, and narrows down which elements can be.
//!
//! Trusted: an axiom is only tested on the candidates that are found here.

use std::borrow::Cow;

use super::interpretation::{DataRole, Evaluator, Role};
use super::truth::{Truth, all, any, not, reaches};
use super::value::Value;
use crate::base::{Map, Set};
use crate::owl::syntax::{Construct, Expression, NOTHING, THING};

/// A class expression, or with `false` its complement.
pub(super) type Signed<'e> = (&'e Expression, bool);

/// Whether an element is an instance of a restriction, which is known by its address. Without it, nested
/// restrictions would take time exponential in their depth.
pub(super) type Cache = Map<(*const Expression, usize), Truth>;

/// The limits under which candidates are sought in turn, so that the work is linear in the fewest that there
/// are. They end before `count`, the number of elements that can be tested instead.
pub(super) fn limits(count: usize) -> impl Iterator<Item = usize> {
    std::iter::successors(Some(1_usize), |limit| limit.checked_mul(4)).take_while(move |&limit| limit < count)
}

impl Evaluator<'_> {
    /// Whether an element is an instance of a class expression.
    pub(crate) fn is_instance(&self, element: usize, class: &Expression) -> Option<bool> {
        if !self.is_well_formed || element >= self.domain.len() {
            return None;
        }
        self.is_in(element, (class, true), &mut Cache::default())
    }

    pub(super) fn is_in(&self, element: usize, (class, sign): Signed, cache: &mut Cache) -> Truth {
        let truth = match class {
            Expression::Entity(entity) => Some(match entity.iri.as_str() {
                THING => true,
                NOTHING => false,
                iri => self.interpretation.classes.get(iri).is_some_and(|members| members.contains(&element)),
            }),
            Expression::Apply(construct, arguments) => {
                self.is_in_compound(element, class, *construct, arguments, cache)
            }
            _ => None,
        };
        truth.map(|holds| holds == sign)
    }

    fn is_in_compound(
        &self,
        element: usize,
        class: &Expression,
        construct: Construct,
        arguments: &[Expression],
        cache: &mut Cache,
    ) -> Truth {
        use Construct::*;
        match (construct, arguments) {
            (ObjectIntersectionOf, _) => {
                all(arguments.iter().map(|part| self.is_in(element, (part, true), cache)))
            }
            (ObjectUnionOf, _) => any(arguments.iter().map(|part| self.is_in(element, (part, true), cache))),
            (ObjectComplementOf, [operand]) => self.is_in(element, (operand, false), cache),
            (ObjectOneOf, _) => Some(arguments.iter().any(|member| self.element(member) == Some(element))),
            (ObjectHasSelf, [property]) => Some(self.role(property)?.relates(element, element)),
            (ObjectHasValue, [property, value]) => {
                let role = self.role(property)?;
                Some(self.element(value).is_some_and(|value| role.relates(element, value)))
            }
            (DataHasValue, [property, Expression::Literal(literal)]) => {
                self.data_role(property)?.relates(element, &Value::of(literal))
            }
            _ => {
                let restriction = Restriction::new(construct, arguments)?;
                if restriction.is_on_data {
                    let role = self.data_role(restriction.property)?;
                    return restriction
                        .holds(|bound| self.has_values(element, role, restriction.filler, bound));
                }
                let role = self.role(restriction.property)?;
                // All elements have the same successors under the universal property.
                let key =
                    (std::ptr::from_ref(class), if let Role::Universal(_) = role { 0 } else { element });
                if let Some(&truth) = cache.get(&key) {
                    return truth;
                }
                let truth = restriction
                    .holds(|bound| self.has_successors(element, role, restriction.filler, bound, cache));
                cache.insert(key, truth);
                truth
            }
        }
    }

    /// Whether an element has at least `bound` successors in `filler`.
    fn has_successors(
        &self,
        element: usize,
        role: Role,
        filler: Option<Signed>,
        bound: usize,
        cache: &mut Cache,
    ) -> Truth {
        let successors = role.successors(element);
        let Some(filler) = filler else { return Some(successors.len() >= bound) };
        let mut lower = 0;
        let mut upper = 0;
        for &other in self.narrow(&[filler], successors).iter() {
            if lower >= bound {
                break;
            }
            if role.relates(element, other) {
                let truth = self.is_in(other, filler, cache);
                lower += usize::from(truth == Some(true));
                upper += usize::from(truth != Some(false));
            }
        }
        reaches(lower, upper, bound)
    }

    /// Whether an element has at least `bound` different values in `range`.
    pub(super) fn has_values(
        &self,
        element: usize,
        role: DataRole,
        range: Option<Signed>,
        bound: usize,
    ) -> Truth {
        let mut lower = 0;
        let mut upper = 0;
        let mut has_one = false;
        for value in role.values(element)? {
            let truth = match range {
                Some((range, sign)) => self.datatypes.contains(range, value).map(|holds| holds == sign),
                None => (!matches!(value, Value::Unreadable(_))).then_some(true),
            };
            has_one |= truth == Some(true);
            lower += usize::from(truth == Some(true) && value.is_known());
            upper += usize::from(truth != Some(false));
        }
        reaches(lower.max(has_one.into()), upper, bound)
    }

    /// Returns `elements`, or else fewer elements, without repeats, that include all that are in all
    /// `classes`.
    pub(super) fn narrow<'e>(&self, classes: &[Signed], elements: &'e [usize]) -> Cow<'e, [usize]> {
        let within = |limit| classes.iter().find_map(|&class| self.candidates(class, limit));
        limits(elements.len()).find_map(within).map_or(Cow::Borrowed(elements), Cow::Owned)
    }

    /// At most `limit` elements, without repeats, such that no other element is in the class.
    pub(super) fn candidates(&self, (class, sign): Signed, limit: usize) -> Option<Vec<usize>> {
        use Construct::*;
        let (construct, arguments) = match class {
            Expression::Apply(construct, arguments) => (*construct, &arguments[..]),
            Expression::Entity(entity) => {
                return match (entity.iri.as_str(), sign) {
                    (THING, false) | (NOTHING, true) => Some(Vec::new()),
                    (THING, true) | (_, false) => None,
                    (iri, true) => match self.interpretation.classes.get(iri) {
                        Some(members) => at_most(members.iter().copied(), limit),
                        None => Some(Vec::new()),
                    },
                };
            }
            _ => return None,
        };
        match (construct, arguments, sign) {
            (ObjectComplementOf, [operand], _) => self.candidates((operand, !sign), limit),
            (ObjectIntersectionOf, _, true) | (ObjectUnionOf, _, false) => {
                arguments.iter().find_map(|operand| self.candidates((operand, sign), limit))
            }
            (ObjectIntersectionOf, _, false) | (ObjectUnionOf, _, true) => {
                union(arguments.iter().map(|operand| self.candidates((operand, sign), limit)), limit)
            }
            (ObjectOneOf, _, true) => union(arguments.iter().map(|member| Some(self.element(member))), limit),
            (ObjectHasSelf, [property], true) => at_most(self.role(property)?.subjects(), limit),
            (ObjectHasValue, [property, value], true) => {
                self.predecessors(self.role(property)?, self.element(value), limit)
            }
            (DataHasValue, [property, _], true) => at_most(self.data_role(property)?.subjects()?, limit),
            _ => {
                let restriction = Restriction::new(construct, arguments)?;
                // Only an element with a successor in the filler can differ from one that has none.
                if (restriction.least == 0) == sign {
                    return None;
                }
                if restriction.is_on_data {
                    return at_most(self.data_role(restriction.property)?.subjects()?, limit);
                }
                let role = self.role(restriction.property)?;
                at_most(role.subjects(), limit)
                    .or_else(|| self.predecessors(role, self.candidates(restriction.filler?, limit)?, limit))
            }
        }
    }

    fn predecessors(
        &self,
        role: Role,
        elements: impl IntoIterator<Item = usize>,
        limit: usize,
    ) -> Option<Vec<usize>> {
        let of_element = |element| at_most(role.inverse().successors(element).iter().copied(), limit);
        union(elements.into_iter().map(of_element), limit)
    }
}

fn at_most(elements: impl ExactSizeIterator<Item = usize>, limit: usize) -> Option<Vec<usize>> {
    (elements.len() <= limit).then(|| elements.collect())
}

fn union(
    parts: impl Iterator<Item = Option<impl IntoIterator<Item = usize>>>,
    limit: usize,
) -> Option<Vec<usize>> {
    let mut elements = Set::default();
    for part in parts {
        elements.extend(part?);
        if elements.len() > limit {
            return None;
        }
    }
    Some(elements.into_iter().collect())
}

/// A quantifier or a cardinality restriction, as bounds on the number of successors in a filler. For example,
/// `ObjectAllValuesFrom(:r :A)` allows at most 0 successors in the complement of `:A`.
struct Restriction<'e> {
    least: usize,
    most: Option<usize>,
    property: &'e Expression,
    filler: Option<Signed<'e>>,
    is_on_data: bool,
}

impl<'e> Restriction<'e> {
    fn new(construct: Construct, arguments: &'e [Expression]) -> Option<Restriction<'e>> {
        use Construct::*;
        let (number, property, filler) = match arguments {
            [Expression::Number(number), property] => (Some(*number as usize), property, None),
            [Expression::Number(number), property, filler] => {
                (Some(*number as usize), property, Some(filler))
            }
            [property, filler] => (None, property, Some(filler)),
            _ => return None,
        };
        let (least, most, sign) = match construct {
            ObjectSomeValuesFrom | DataSomeValuesFrom => (1, None, true),
            ObjectAllValuesFrom | DataAllValuesFrom => (0, Some(0), false),
            ObjectMinCardinality | DataMinCardinality => (number?, None, true),
            ObjectMaxCardinality | DataMaxCardinality => (0, Some(number?), true),
            ObjectExactCardinality | DataExactCardinality => (number?, number, true),
            _ => return None,
        };
        let is_on_data = matches!(
            construct,
            DataSomeValuesFrom
                | DataAllValuesFrom
                | DataMinCardinality
                | DataMaxCardinality
                | DataExactCardinality
        );
        Some(Restriction { least, most, property, filler: filler.map(|filler| (filler, sign)), is_on_data })
    }

    fn holds(&self, mut has_at_least: impl FnMut(usize) -> Truth) -> Truth {
        let has_enough = if self.least == 0 { Some(true) } else { has_at_least(self.least) };
        let has_too_many = self.most.map_or(Some(false), |most| has_at_least(most.saturating_add(1)));
        all([has_enough, not(has_too_many)])
    }
}
