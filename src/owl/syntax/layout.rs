//! The order in which the printers write axioms: under the entity that each is about, as Protégé does.
//!
//! Not trusted: what is printed is read again.

use super::tree::*;
use super::vocabulary::{LABEL, built_in_kind};
use crate::base::{Map, Set};

/// The axioms about one entity.
pub(super) struct Frame<'o> {
    pub(super) entity: Entity,
    pub(super) axioms: Vec<&'o Axiom>,
}

pub(super) struct Layout<'o> {
    /// A frame for each entity of the signature, by kind and then by IRI.
    pub(super) frames: Vec<Frame<'o>>,
    /// The axioms that are about no one entity.
    pub(super) general: Vec<&'o Axiom>,
}

impl<'o> Layout<'o> {
    pub(super) fn new(ontology: &'o Ontology) -> Self {
        let mut entities = signature(ontology);
        entities.sort_unstable();
        let mut frames: Vec<Frame> =
            entities.iter().map(|it| Frame { entity: it.clone(), axioms: Vec::new() }).collect();
        // The annotations of a punned name go with the first of its entities.
        let by_iri: Map<&Iri, usize> =
            entities.iter().enumerate().rev().map(|(index, it)| (&it.iri, index)).collect();
        let mut general = Vec::new();
        for axiom in &ontology.axioms {
            let index = match subject(axiom) {
                Some(Expression::Entity(entity)) => entities.get_index_of(entity),
                Some(Expression::Iri(iri)) => by_iri.get(iri).copied(),
                _ => None,
            };
            index.map_or(&mut general, |index| &mut frames[index].axioms).push(axiom);
        }
        frames.iter_mut().for_each(|frame| frame.axioms.sort_by_key(|axiom| axiom.construct));
        general.sort_by_key(|axiom| axiom.construct);
        Layout { frames, general }
    }

    /// Returns the axioms of all frames, and then the general ones.
    pub(super) fn axioms(&self) -> impl Iterator<Item = &'o Axiom> {
        self.frames.iter().flat_map(|frame| &frame.axioms).chain(&self.general).copied()
    }
}

impl Frame<'_> {
    pub(super) fn label(&self) -> Option<&str> {
        self.axioms.iter().find_map(|axiom| match axiom.arguments.as_slice() {
            [Expression::Entity(property), _, Expression::Literal(label)] if property.iri == LABEL => {
                Some(&*label.text)
            }
            _ => None,
        })
    }
}

fn signature(ontology: &Ontology) -> Set<Entity> {
    let mut entities = Set::default();
    ontology.for_each_leaf(&mut |leaf| match leaf {
        Expression::Entity(entity) if !entities.contains(entity) => drop(entities.insert(entity.clone())),
        _ => {}
    });
    entities
}

/// Returns an entity whose name also has another kind, with which OWL 2 DL does not let it share a name.
pub(super) fn forbidden_punning(ontology: &Ontology) -> Option<(Entity, EntityKind)> {
    use EntityKind::*;
    let entities = signature(ontology);
    entities.iter().find_map(|entity| {
        let rivals: &[EntityKind] = match entity.kind {
            Class | Datatype => &[Class, Datatype],
            AnnotationProperty | ObjectProperty | DataProperty => {
                &[AnnotationProperty, ObjectProperty, DataProperty]
            }
            NamedIndividual => &[],
        };
        let has = |kind| {
            built_in_kind(&entity.iri) == Some(kind)
                || entities.contains(&Entity { kind, iri: entity.iri.clone() })
        };
        rivals.iter().find(|kind| **kind != entity.kind && has(**kind)).map(|kind| (entity.clone(), *kind))
    })
}

/// Returns the argument that the axiom is about.
fn subject(axiom: &Axiom) -> Option<&Expression> {
    use Construct::*;
    match (axiom.construct, axiom.arguments.as_slice()) {
        (construct, [_, _, _, ..]) if construct.is_disjointness() => None,
        (construct, arguments)
            if construct.is_disjointness()
                || construct.is_equivalence()
                || construct == InverseObjectProperties =>
        {
            arguments.iter().find(|argument| matches!(argument, Expression::Entity(_)))
        }
        (SubObjectPropertyOf, [Expression::Apply(ObjectPropertyChain, _), subject])
        | (ObjectPropertyAssertion, [Expression::Apply(..), _, subject])
        | (
            AnnotationAssertion | ClassAssertion | ObjectPropertyAssertion | DataPropertyAssertion,
            [_, subject, ..],
        )
        | (NegativeObjectPropertyAssertion | NegativeDataPropertyAssertion, [_, subject, ..])
        | (_, [subject, ..]) => Some(subject),
        _ => None,
    }
}

/// Returns the title over the entities of a kind.
pub(super) fn heading(kind: EntityKind) -> &'static str {
    match kind {
        EntityKind::AnnotationProperty => "Annotation properties",
        EntityKind::Datatype => "Datatypes",
        EntityKind::ObjectProperty => "Object Properties",
        EntityKind::DataProperty => "Data properties",
        EntityKind::Class => "Classes",
        EntityKind::NamedIndividual => "Individuals",
    }
}

pub(super) const GENERAL_HEADING: &str = "General axioms";
