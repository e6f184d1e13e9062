//! A finite interpretation, and the indexes by which its properties are read.
//!
//! Trusted: it gives names, and the built-in properties, their meaning.

use itertools::Either;

use super::datatype::Datatypes;
use super::truth::{Truth, any};
use super::value::Value;
use crate::base::{Map, Set};
use crate::owl::syntax::{
    Axiom, BOTTOM_DATA_PROPERTY, BOTTOM_OBJECT_PROPERTY, Construct, Expression, Iri, Literal,
    TOP_DATA_PROPERTY, TOP_OBJECT_PROPERTY,
};

/// An interpretation whose elements are the numbers below `size`. A class or property that is absent is
/// empty.
#[derive(Clone, Debug, Default)]
pub(crate) struct Interpretation {
    pub(crate) size: usize,
    /// The element of each named or anonymous individual. One that is absent denotes nothing: its nominal is
    /// empty, and an assertion about it holds.
    pub(crate) individuals: Map<Expression, usize>,
    pub(crate) classes: Map<Iri, Set<usize>>,
    pub(crate) object_properties: Map<Iri, Set<(usize, usize)>>,
    pub(crate) data_properties: Map<Iri, Set<(usize, Literal)>>,
}

/// Answers questions about one interpretation.
pub(crate) struct Evaluator<'a> {
    pub(super) interpretation: &'a Interpretation,
    /// Whether the interpretation mentions only its own elements. If not, nothing is known of it.
    pub(super) is_well_formed: bool,
    pub(super) datatypes: Datatypes,
    pub(super) domain: Vec<usize>,
    /// The elements that named individuals denote.
    pub(super) named: Set<usize>,
    relations: Map<&'a str, Relation<'a>>,
    values: Map<&'a str, Map<usize, Set<Value>>>,
}

pub(super) struct Relation<'a> {
    pairs: &'a Set<(usize, usize)>,
    successors: Map<usize, Vec<usize>>,
    predecessors: Map<usize, Vec<usize>>,
}

/// The extension of an object property expression.
#[derive(Clone, Copy)]
pub(super) enum Role<'a> {
    Empty,
    /// All pairs of these elements.
    Universal(&'a [usize]),
    Forward(&'a Relation<'a>),
    Backward(&'a Relation<'a>),
}

/// The extension of a data property.
#[derive(Clone, Copy)]
pub(super) enum DataRole<'a> {
    Empty,
    Universal,
    Finite(&'a Map<usize, Set<Value>>),
}

impl<'a> Evaluator<'a> {
    /// Indexes the interpretation. Of `axioms`, only the definitions of datatypes are read.
    pub(crate) fn new<'b>(
        interpretation: &'a Interpretation,
        axioms: impl Iterator<Item = &'b Axiom>,
    ) -> Evaluator<'a> {
        let Interpretation { size, individuals, classes, object_properties, data_properties } =
            interpretation;
        let is_well_formed =
            individuals.values().chain(classes.values().flatten()).all(|element| element < size)
                && object_properties.values().flatten().all(|(from, to)| from < size && to < size)
                && data_properties.values().flatten().all(|(element, _)| element < size);
        let named = individuals.iter().filter(|(individual, _)| matches!(individual, Expression::Entity(_)));
        Evaluator {
            interpretation,
            is_well_formed,
            datatypes: Datatypes::new(axioms),
            domain: (0..*size).collect(),
            named: named.map(|(_, &element)| element).collect(),
            relations: object_properties.iter().map(|(iri, pairs)| (&**iri, Relation::new(pairs))).collect(),
            values: data_properties.iter().map(|(iri, pairs)| (&**iri, values_by_element(pairs))).collect(),
        }
    }

    pub(super) fn element(&self, individual: &Expression) -> Option<usize> {
        self.interpretation.individuals.get(individual).copied()
    }

    pub(super) fn role(&self, property: &Expression) -> Option<Role<'_>> {
        match property {
            Expression::Entity(entity) => Some(match entity.iri.as_str() {
                TOP_OBJECT_PROPERTY => Role::Universal(&self.domain),
                BOTTOM_OBJECT_PROPERTY => Role::Empty,
                iri => self.relations.get(iri).map_or(Role::Empty, Role::Forward),
            }),
            Expression::Apply(Construct::ObjectInverseOf, inner) => {
                Some(self.role(inner.first()?)?.inverse())
            }
            _ => None,
        }
    }

    pub(super) fn roles(&self, properties: &[Expression]) -> Option<Vec<Role<'_>>> {
        properties.iter().map(|property| self.role(property)).collect()
    }

    pub(super) fn data_role(&self, property: &Expression) -> Option<DataRole<'_>> {
        let Expression::Entity(entity) = property else { return None };
        Some(match entity.iri.as_str() {
            TOP_DATA_PROPERTY => DataRole::Universal,
            BOTTOM_DATA_PROPERTY => DataRole::Empty,
            iri => self.values.get(iri).map_or(DataRole::Empty, DataRole::Finite),
        })
    }

    pub(super) fn data_roles(&self, properties: &[Expression]) -> Option<Vec<DataRole<'_>>> {
        properties.iter().map(|property| self.data_role(property)).collect()
    }
}

fn values_by_element(pairs: &Set<(usize, Literal)>) -> Map<usize, Set<Value>> {
    let mut values: Map<usize, Set<Value>> = Map::default();
    for (element, literal) in pairs {
        values.entry(*element).or_default().insert(Value::of(literal));
    }
    values
}

impl<'a> Relation<'a> {
    fn new(pairs: &'a Set<(usize, usize)>) -> Relation<'a> {
        let mut relation = Relation { pairs, successors: Map::default(), predecessors: Map::default() };
        for &(from, to) in pairs {
            relation.successors.entry(from).or_default().push(to);
            relation.predecessors.entry(to).or_default().push(from);
        }
        relation
    }
}

impl<'a> Role<'a> {
    pub(super) fn inverse(self) -> Role<'a> {
        match self {
            Role::Forward(relation) => Role::Backward(relation),
            Role::Backward(relation) => Role::Forward(relation),
            Role::Empty | Role::Universal(_) => self,
        }
    }

    pub(super) fn relates(self, from: usize, to: usize) -> bool {
        match self {
            Role::Empty => false,
            Role::Universal(_) => true,
            Role::Forward(relation) => relation.pairs.contains(&(from, to)),
            Role::Backward(relation) => relation.pairs.contains(&(to, from)),
        }
    }

    pub(super) fn successors(self, element: usize) -> &'a [usize] {
        let successors = match self {
            Role::Empty => None,
            Role::Universal(domain) => return domain,
            Role::Forward(relation) => relation.successors.get(&element),
            Role::Backward(relation) => relation.predecessors.get(&element),
        };
        successors.map_or(&[], Vec::as_slice)
    }

    /// The elements that have a successor.
    pub(super) fn subjects(self) -> impl ExactSizeIterator<Item = usize> {
        match self {
            Role::Empty => Either::Left([].iter().copied()),
            Role::Universal(domain) => Either::Left(domain.iter().copied()),
            Role::Forward(relation) => Either::Right(relation.successors.keys().copied()),
            Role::Backward(relation) => Either::Right(relation.predecessors.keys().copied()),
        }
    }

    pub(super) fn pairs(self) -> impl Iterator<Item = (usize, usize)> {
        self.subjects().flat_map(move |from| self.successors(from).iter().map(move |&to| (from, to)))
    }
}

impl<'a> DataRole<'a> {
    /// The values of an element, unless it has all values.
    pub(super) fn values(self, element: usize) -> Option<impl Iterator<Item = &'a Value>> {
        let values = match self {
            DataRole::Empty => None,
            DataRole::Universal => return None,
            DataRole::Finite(values) => values.get(&element),
        };
        Some(values.into_iter().flatten())
    }

    /// The elements that have a value, unless all elements have all values.
    pub(super) fn subjects(self) -> Option<impl ExactSizeIterator<Item = usize>> {
        match self {
            DataRole::Empty => Some(Either::Left(std::iter::empty())),
            DataRole::Universal => None,
            DataRole::Finite(values) => Some(Either::Right(values.keys().copied())),
        }
    }

    pub(super) fn relates(self, element: usize, value: &Value) -> Truth {
        if let DataRole::Finite(values) = self
            && value.is_known()
            && values.get(&element).is_some_and(|values| values.contains(value))
        {
            return Some(true);
        }
        match self.values(element) {
            Some(values) => any(values.map(|other| other.is_same(value))),
            None => Some(true),
        }
    }
}
