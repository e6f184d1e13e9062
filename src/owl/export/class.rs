//! Translates properties, class expressions and data ranges into formulas about some terms.

use super::{Translator, all_different, range_sort};
use crate::logic::{Formula, Term};
use crate::owl::names::is_built_in;
use crate::owl::syntax::{self as owl, Construct, Expression};

/// A greater cardinality becomes an uninterpreted predicate, since its formula grows with the square.
const MAX_CARDINALITY: u32 = 32;

impl Translator {
    pub(super) fn relates(&mut self, property: &Expression, from: &Term, to: &Term) -> Formula {
        match property {
            Expression::Apply(Construct::ObjectInverseOf, inner) => self.relates(&inner[0], to, from),
            Expression::Entity(entity) if is_built_in(&entity.iri) => Formula::truth(
                [owl::TOP_OBJECT_PROPERTY, owl::TOP_DATA_PROPERTY].contains(&entity.iri.as_str()),
            ),
            _ => Formula::atom(self.symbol(property), vec![from.clone(), to.clone()]),
        }
    }

    pub(super) fn all_relate(&mut self, properties: &[Expression], pair: &[Term]) -> Vec<Formula> {
        properties.iter().map(|property| self.relates(property, &pair[0], &pair[1])).collect()
    }

    pub(super) fn all_contain(&mut self, classes: &[Expression], term: &Term) -> Vec<Formula> {
        classes.iter().map(|class| self.contains(class, term)).collect()
    }

    /// Says that a class expression or a data range contains the term.
    pub(super) fn contains(&mut self, class: &Expression, term: &Term) -> Formula {
        use Construct::*;
        let (construct, parts) = match class {
            Expression::Entity(entity) if [owl::THING, owl::RDFS_LITERAL].contains(&&*entity.iri) => {
                return Formula::TRUE;
            }
            Expression::Entity(entity) if entity.iri == owl::NOTHING => return Formula::FALSE,
            Expression::Apply(construct, parts) => (*construct, &parts[..]),
            _ => return Formula::atom(self.symbol(class), vec![term.clone()]),
        };
        match (construct, parts) {
            (ObjectIntersectionOf | DataIntersectionOf, _) => Formula::and(self.all_contain(parts, term)),
            (ObjectUnionOf | DataUnionOf, _) => Formula::or(self.all_contain(parts, term)),
            (ObjectComplementOf | DataComplementOf, [inner]) => !self.contains(inner, term),
            (ObjectOneOf | DataOneOf, _) => {
                Formula::or(self.terms(parts).iter().map(|member| Formula::equal(term, member)))
            }
            (ObjectSomeValuesFrom | DataSomeValuesFrom, [property, filler @ ..]) => {
                self.at_least(1, property, filler, term)
            }
            (ObjectAllValuesFrom | DataAllValuesFrom, [property, filler]) => {
                self.for_all(&[range_sort(property)], |this, successor| {
                    this.relates(property, term, &successor[0]).implies(this.contains(filler, &successor[0]))
                })
            }
            (ObjectHasValue | DataHasValue, [property, value]) => {
                let value = self.term(value);
                self.relates(property, term, &value)
            }
            (ObjectHasSelf, [property]) => self.relates(property, term, term),
            (_, &[Expression::Number(count @ ..=MAX_CARDINALITY), ref property, ref filler @ ..]) => {
                let enough = self.at_least(count, property, filler, term);
                let too_many = self.at_least(count + 1, property, filler, term);
                match construct {
                    ObjectMinCardinality | DataMinCardinality => enough,
                    ObjectMaxCardinality | DataMaxCardinality => !too_many,
                    _ => Formula::and([enough, !too_many]),
                }
            }
            _ => Formula::atom(self.symbol(class), vec![term.clone()]),
        }
    }

    /// Says that the term has `count` different successors in the filler, of which there is one or none.
    pub(super) fn at_least(
        &mut self,
        count: u32,
        property: &Expression,
        filler: &[Expression],
        term: &Term,
    ) -> Formula {
        !self.for_all(&vec![range_sort(property); count as usize], |this, successors| {
            let mut parts = vec![all_different(successors)];
            for successor in successors {
                parts.push(this.relates(property, term, successor));
                parts.extend(this.all_contain(filler, successor));
            }
            !Formula::and(parts)
        })
    }
}
