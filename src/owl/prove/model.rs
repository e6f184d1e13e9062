//! Reads an interpretation off a branch that violates no constraint.
//!
//! Rules, keys and most datatypes play no part in the search, so the evaluator may yet reject the result.

use itertools::Itertools;

use super::branch::Branch;
use crate::base::{Map, Set};
use crate::owl::derivation::{Fact, Node};
use crate::owl::dl::{Atom, Shape};
use crate::owl::semantics::{Evaluator, Interpretation};
use crate::owl::syntax::{Expression, Literal};

impl Branch<'_> {
    /// Returns the interpretation, in which element 0 is the root. Fails if no value is found for a data
    /// node.
    pub(super) fn interpretation(&self, evaluator: &Evaluator) -> Option<Interpretation> {
        let concepts = &self.theory.concepts;
        let nodes = self.nodes.iter().copied().filter(|node| !self.is_merged(*node));
        let (objects, data_nodes): (Set<Node>, Set<Node>) =
            nodes.partition(|node| self.calculus().is_object(*node));
        let mut values = Map::default();
        for node in data_nodes {
            values.insert(node, self.value(node, &values, evaluator)?);
        }
        let iri = |symbol| match concepts.name(symbol) {
            Expression::Entity(entity) => Some(entity.iri),
            _ => None,
        };
        let mut model = Interpretation { size: objects.len(), ..Interpretation::default() };
        for (element, &node) in objects.iter().enumerate() {
            for &concept in &self.at(node).concepts {
                match concepts.shape(concept) {
                    Shape::Atom(Atom::Class(class)) if let Some(iri) = iri(class) => {
                        model.classes.entry(iri).or_default().insert(element);
                    }
                    // The marker of a goal is no individual of the ontology.
                    Shape::Atom(Atom::Nominal(individual))
                        if !matches!(concepts.name(individual), Expression::Number(_)) =>
                    {
                        model.individuals.insert(concepts.name(individual), element);
                    }
                    _ => {}
                }
            }
            for (role, successor) in self.at(node).edges.iter().filter(|(role, _)| !role.is_inverse) {
                if let Some(value) = values.get(successor) {
                    model
                        .data_properties
                        .entry(iri(role.symbol)?)
                        .or_default()
                        .insert((element, value.clone()));
                } else if let Some(other) = objects.get_index_of(successor) {
                    model.object_properties.entry(iri(role.symbol)?).or_default().insert((element, other));
                }
            }
        }
        Some(model)
    }

    /// Returns a value that is in the node's data ranges, and differs from those of the nodes that it must.
    fn value(&self, node: Node, values: &Map<Node, Literal>, evaluator: &Evaluator) -> Option<Literal> {
        let concepts = &self.theory.concepts;
        let ranges = self.at(node).concepts.iter().filter_map(|concept| match concepts.shape(*concept) {
            Shape::Atom(Atom::DataRange(range)) => Some((concepts.name(range), true)),
            Shape::Not(Atom::DataRange(range)) => Some((concepts.name(range), false)),
            _ => None,
        });
        let must_differ = |other: &Node| self.has(!Fact::equal(node, *other));
        let unlike =
            values.iter().filter(|(other, _)| !self.at(node).others.is_empty() && must_differ(other));
        evaluator.find_value(&ranges.collect_vec(), &unlike.map(|(_, value)| value.clone()).collect_vec())
    }
}
