//! Turns an ontology into triples, grouped by subject, with blank nodes nested where they are used.
//!
//! Not trusted: what is printed is read again.

mod expressions;

use itertools::Itertools;

use super::words::*;
use crate::base::{Map, Name, Set};
use crate::owl::syntax::layout::{GENERAL_HEADING, Layout, heading};
use crate::owl::syntax::prefixes::{Labels, Prefixes};
use crate::owl::syntax::tree::*;
use crate::owl::syntax::vocabulary::{RULE_IRI, SWRL, is_reserved};

pub(crate) type Properties = Vec<(Iri, Value)>;

/// The subject or the object of a triple.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Value {
    Iri(Iri),
    Labelled(Name),
    Literal(Literal),
    /// A blank node that nothing else refers to.
    Node(Properties),
    List(Vec<Value>),
}

/// The triples of one subject, which is an IRI, has a label, or else is a blank node of its own.
pub(crate) struct Description {
    pub(crate) subject: Option<Value>,
    pub(crate) properties: Properties,
}

/// What stands under one heading and, unless it is general, under the IRI of one entity.
pub(crate) struct Group {
    pub(crate) heading: Option<&'static str>,
    pub(crate) iri: Option<Iri>,
    pub(crate) descriptions: Vec<Description>,
}

pub(crate) struct Triples {
    labels: Labels,
    /// The descriptions of the current group.
    descriptions: Vec<Description>,
    variables: Set<Iri>,
}

impl From<Word> for Value {
    fn from(word: Word) -> Value {
        Value::Iri(word.iri())
    }
}

impl Triples {
    /// Returns the prefixes to write the ontology with.
    pub(crate) fn prefixes(ontology: &Ontology) -> Prefixes {
        let mut prefixes = ontology.prefixes.clone();
        if ontology.axioms.iter().any(|axiom| axiom.construct == Construct::DLSafeRule) {
            prefixes.entry("swrl".into()).or_insert(SWRL.into());
        }
        Prefixes::new(&prefixes)
    }

    /// Hands each group to `write`, in order, with the labels from which it may take fresh ones.
    pub(crate) fn for_each_group(ontology: &Ontology, mut write: impl FnMut(Group, &mut Labels)) {
        let mut triples =
            Triples { labels: Labels::new(ontology), descriptions: Vec::new(), variables: Set::default() };
        let mut last_heading = None;
        let mut finish = |triples: &mut Triples, heading: Option<&'static str>, iri: Option<&Iri>| {
            let mut descriptions = std::mem::take(&mut triples.descriptions);
            descriptions.retain(|description| !description.properties.is_empty());
            if !descriptions.is_empty() {
                let heading = heading.filter(|heading| last_heading.replace(*heading) != Some(*heading));
                write(Group { heading, iri: iri.cloned(), descriptions }, &mut triples.labels);
            }
        };
        triples.header(ontology);
        finish(&mut triples, None, None);
        let layout = Layout::new(ontology);
        let logical = layout.frames.iter().filter(|frame| {
            matches!(frame.entity.kind, EntityKind::ObjectProperty | EntityKind::DataProperty)
        });
        let logical: Set<&Iri> = logical.map(|frame| &frame.entity.iri).collect();
        // A plain `rdf:Property` stays one, although it is read as an annotation property.
        let plain =
            ontology.unmapped_triples.iter().filter(|triple| triple[2].iri() == Some(&Word::Property.iri()));
        let plain: Set<&Iri> = plain.filter_map(|triple| triple[0].iri()).collect();
        for frame in &layout.frames {
            let Entity { kind, iri } = &frame.entity;
            triples
                .descriptions
                .push(Description { subject: Some(Value::Iri(iri.clone())), properties: Vec::new() });
            // Without a declaration, a reader would have to guess the kind. A second kind would mislead it.
            let needs_declaration = match kind {
                EntityKind::NamedIndividual => false,
                EntityKind::AnnotationProperty
                    if logical.contains(iri) || plain.contains(iri) || iri == RULE_IRI =>
                {
                    false
                }
                _ => !is_reserved(iri),
            };
            if needs_declaration
                && !frame.axioms.iter().any(|axiom| axiom.construct == Construct::Declaration)
            {
                triples.axiom(&Axiom::new(
                    Construct::Declaration,
                    vec![Expression::Entity(frame.entity.clone())],
                ));
            }
            // Logical axioms come before annotations.
            let order = |axiom: &&&Axiom| axiom.construct == Construct::AnnotationAssertion;
            frame.axioms.iter().sorted_by_key(order).for_each(|axiom| triples.axiom(axiom));
            finish(&mut triples, Some(heading(*kind)), Some(iri));
        }
        for axiom in &layout.general {
            triples.axiom(axiom);
        }
        let variables = std::mem::take(&mut triples.variables).into_iter();
        let declare =
            |iri| Description { subject: Some(Value::Iri(iri)), properties: vec![typed(Word::Variable)] };
        triples.descriptions.splice(..0, variables.map(declare));
        finish(&mut triples, Some(GENERAL_HEADING), None);
        triples.unmapped(&ontology.unmapped_triples);
        finish(&mut triples, Some("Triples that map to no axiom"), None);
    }

    fn header(&mut self, ontology: &Ontology) {
        let version =
            ontology.version_iri.iter().map(|iri| (Word::VersionIri.iri(), Value::Iri(iri.clone())));
        let imports = ontology.imports.iter().map(|(iri, _)| (Word::Imports.iri(), Value::Iri(iri.clone())));
        let properties = [typed(Word::Ontology)].into_iter().chain(version).chain(imports).collect();
        self.annotated_node(ontology.iri.clone().map(Value::Iri), properties, &ontology.annotations);
    }

    fn unmapped(&mut self, triples: &[[Expression; 3]]) {
        let mut by_subject: Map<Value, Properties> = Map::default();
        for [subject, predicate, object] in triples {
            let property = (predicate.iri().cloned().unwrap_or_default(), self.value(object));
            by_subject.entry(self.value(subject)).or_default().push(property);
        }
        self.descriptions.extend(
            by_subject
                .into_iter()
                .map(|(subject, properties)| Description { subject: Some(subject), properties }),
        );
    }

    fn axiom(&mut self, axiom: &Axiom) {
        use Construct::*;
        let Axiom { construct, arguments, annotations, .. } = axiom;
        let iri = |property: &Expression| property.iri().cloned().unwrap_or_default();
        let (subject, predicate, object) = match (*construct, arguments.as_slice()) {
            (Declaration, [subject @ Expression::Entity(entity)]) => (
                subject,
                Word::Type.iri(),
                word_for(&DECLARATIONS, entity.kind).unwrap_or(Word::Class).into(),
            ),
            (ClassAssertion, [class, subject]) => (subject, Word::Type.iri(), self.value(class)),
            (ObjectPropertyAssertion, [Expression::Apply(_, inverted), object, subject]) => {
                (subject, iri(&inverted[0]), self.value(object))
            }
            (
                AnnotationAssertion | ObjectPropertyAssertion | DataPropertyAssertion,
                [property, subject, object],
            ) => (subject, iri(property), self.value(object)),
            (SubObjectPropertyOf, [Expression::Apply(ObjectPropertyChain, links), subject]) => {
                (subject, Word::PropertyChainAxiom.iri(), self.list(links))
            }
            (DisjointUnion, [subject, parts @ ..]) => {
                (subject, Word::DisjointUnionOf.iri(), self.list(parts))
            }
            (HasKey, [subject, objects, data]) => {
                (subject, Word::HasKey.iri(), self.list(&[objects.arguments(), data.arguments()].concat()))
            }
            // A blank node with two of `owl:inverseOf` would not tell which of them defines it.
            (InverseObjectProperties, [Expression::Apply(_, one), Expression::Apply(_, other)]) => {
                (&one[0], Word::InverseOf.iri(), self.value(&other[0]))
            }
            (NegativeObjectPropertyAssertion | NegativeDataPropertyAssertion | DLSafeRule, _) => {
                return self.axiom_with_node(axiom);
            }
            (_, [_, _, _, ..]) if construct.is_disjointness() => return self.axiom_with_node(axiom),
            (_, [subject]) if !construct.is_equivalence() => (
                subject,
                Word::Type.iri(),
                word_for(&CHARACTERISTICS, *construct).unwrap_or(Word::FunctionalProperty).into(),
            ),
            _ => return self.relation(axiom),
        };
        self.triple(subject, predicate, object, annotations);
    }

    /// Writes a triple from the first argument to each other. If their order is free, a name comes first.
    fn relation(&mut self, Axiom { construct, arguments, annotations, .. }: &Axiom) {
        let Some(predicate) = word_for(&RELATIONS, *construct) else { return };
        let is_symmetric = construct.is_equivalence()
            || construct.is_disjointness()
            || *construct == Construct::InverseObjectProperties;
        let first =
            arguments.iter().position(|it| is_symmetric && matches!(it, Expression::Entity(_))).unwrap_or(0);
        for (_, other) in
            arguments.iter().enumerate().filter(|(place, _)| *place != first || arguments.len() == 1)
        {
            let object = self.value(other);
            self.triple(&arguments[first], predicate.iri(), object, annotations);
        }
    }

    fn axiom_with_node(&mut self, Axiom { construct, arguments, annotations, .. }: &Axiom) {
        let (class, predicates): (Word, &[Word]) = match construct {
            Construct::DLSafeRule => (Word::Imp, &[Word::Body, Word::Head]),
            Construct::NegativeObjectPropertyAssertion => (
                Word::NegativePropertyAssertion,
                &[Word::AssertionProperty, Word::SourceIndividual, Word::TargetIndividual],
            ),
            Construct::NegativeDataPropertyAssertion => (
                Word::NegativePropertyAssertion,
                &[Word::AssertionProperty, Word::SourceIndividual, Word::TargetValue],
            ),
            _ => (word_for(&DISJOINTNESSES, *construct).unwrap_or(Word::AllDifferent), &[]),
        };
        let mut properties = self.properties(class, predicates, arguments);
        if construct.is_disjointness() {
            let members = if class == Word::AllDifferent { Word::DistinctMembers } else { Word::Members };
            properties.push((members.iri(), self.list(arguments)));
        }
        let mut annotations = annotations.clone();
        let is_rule_iri = |annotation: &Annotation| {
            class == Word::Imp
                && annotation.property == RULE_IRI
                && matches!(annotation.value, Expression::Iri(_))
        };
        let name = annotations
            .iter()
            .position(is_rule_iri)
            .map(|index| self.value(&annotations.remove(index).value));
        self.annotated_node(name, properties, &annotations);
    }

    fn triple(&mut self, subject: &Expression, predicate: Iri, object: Value, annotations: &[Annotation]) {
        let subject = self.value(subject);
        let annotated = (!annotations.is_empty()).then(|| (predicate.clone(), object.clone()));
        let source = match subject {
            Value::Node(mut properties) => {
                properties.push((predicate, object));
                if annotated.is_none() {
                    return self.descriptions.push(Description { subject: None, properties });
                }
                Value::Node(properties)
            }
            _ => {
                // The triple joins the description of the frame's entity, or else the last one, if it can.
                let is_about = |index: &usize| {
                    self.descriptions.get(*index).is_some_and(|it| it.subject.as_ref() == Some(&subject))
                };
                match [0, self.descriptions.len().saturating_sub(1)].into_iter().find(is_about) {
                    Some(index) => self.descriptions[index].properties.push((predicate, object)),
                    None => self.descriptions.push(Description {
                        subject: Some(subject.clone()),
                        properties: vec![(predicate, object)],
                    }),
                }
                subject
            }
        };
        if let Some((predicate, object)) = annotated {
            self.annotated_node(None, reification(Word::Axiom, source, predicate, object), annotations);
        }
    }

    /// Writes a node with its annotations, and a further node for each of those that has annotations itself.
    fn annotated_node(
        &mut self,
        subject: Option<Value>,
        mut properties: Properties,
        annotations: &[Annotation],
    ) {
        properties.extend(annotations.iter().map(|it| (it.property.clone(), self.value(&it.value))));
        let annotated = annotations.iter().filter(|it| !it.annotations.is_empty()).collect_vec();
        let subject = subject.or_else(|| annotated.first().map(|_| Value::Labelled(self.labels.fresh())));
        self.descriptions.push(Description { subject: subject.clone(), properties });
        for (annotation, source) in annotated.into_iter().cartesian_product(subject) {
            let properties = reification(
                Word::Annotation,
                source,
                annotation.property.clone(),
                self.value(&annotation.value),
            );
            self.annotated_node(None, properties, &annotation.annotations);
        }
    }
}

fn typed(class: Word) -> (Iri, Value) {
    (Word::Type.iri(), class.into())
}

fn reification(class: Word, source: Value, predicate: Iri, target: Value) -> Properties {
    vec![
        typed(class),
        (Word::AnnotatedSource.iri(), source),
        (Word::AnnotatedProperty.iri(), Value::Iri(predicate)),
        (Word::AnnotatedTarget.iri(), target),
    ]
}
