//! The constructs that keep a theory's models from being unravelled into trees, or joined side by side.
//!
//! Trusted: the laws that keep only consequences apply where a theory lacks certain of these.

use super::{Atom, Concept, Concepts, Role, Shape, Statement, Symbol};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Feature {
    /// Something other than a named individual may be forced to be one, as by `ObjectOneOf`.
    Nominal,
    /// Something other than a named individual may be forced to have one as a successor by the property, as
    /// by `ObjectHasValue`.
    Value(Symbol),
    /// One element's concept says something about all others, through the universal role.
    Universal,
    /// The role has an upper bound on the number of successors.
    UpperBound(Role),
    /// Something may be forced to have a predecessor by the property, as by `∃r⁻.C` or `∃r.Self`.
    Predecessor(Symbol),
    /// An assertion, a rule or a key relates named individuals by the property.
    Assertion(Symbol),
}

impl Statement {
    /// Returns the features of the statement, perhaps with repetitions.
    pub(super) fn features(&self, concepts: &Concepts) -> Vec<Feature> {
        let mut features = Vec::new();
        if self.roles().contains(&Role::UNIVERSAL) {
            features.push(Feature::Universal);
        }
        if let Statement::Opaque(opaque) = self {
            features.extend(opaque.roles.iter().map(|(role, _)| Feature::Assertion(role.symbol)));
        }
        for concept in self.concepts() {
            let disjuncts = concepts.disjuncts(concept);
            // A statement with the disjunct `¬{a}` is an assertion: its other disjuncts are about `a` alone.
            let is_assertion =
                self.as_concept().is_some() && disjuncts.iter().any(|part| concepts.is_nominal(!*part));
            for &disjunct in disjuncts.iter() {
                match concepts.shape(disjunct) {
                    _ if is_assertion && concepts.is_nominal(disjunct) => {}
                    Shape::AtLeast(1, role, filler) if is_assertion && concepts.is_nominal(filler) => {
                        features.push(Feature::Assertion(role.symbol));
                    }
                    _ => add_features(disjunct, concepts, &mut features),
                }
            }
        }
        features
    }
}

fn add_features(concept: Concept, concepts: &Concepts, features: &mut Vec<Feature>) {
    let shape = concepts.shape(concept);
    features.extend(match shape {
        Shape::Atom(Atom::Nominal(_)) => Some(Feature::Nominal),
        Shape::AllBut(_, Role::UNIVERSAL, _) => Some(Feature::Universal),
        Shape::AllBut(1.., role, _) => Some(Feature::UpperBound(role)),
        Shape::Atom(Atom::HasSelf(role)) => Some(Feature::Predecessor(role.symbol)),
        Shape::AtLeast(_, role, _) if role.is_inverse => Some(Feature::Predecessor(role.symbol)),
        Shape::AtLeast(1, role, filler) if role != Role::UNIVERSAL && concepts.is_nominal(filler) => {
            return features.push(Feature::Value(role.symbol));
        }
        _ => None,
    });
    shape.parts().iter().for_each(|part| add_features(*part, concepts, features));
}
