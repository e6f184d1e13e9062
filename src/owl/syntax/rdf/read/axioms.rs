//! Reads the axiom that a triple states.
//!
//! Trusted: every verdict on an ontology in RDF is about the axioms that are read here.

use super::Reader;
use super::kinds::declared_kind;
use crate::owl::syntax::rdf::graph::{Term, Triple};
use crate::owl::syntax::rdf::words::*;
use crate::owl::syntax::sorts::Sort;
use crate::owl::syntax::tree::*;
use crate::owl::syntax::vocabulary::{OWL, RULE_IRI, XSD};

impl Reader<'_> {
    pub(super) fn axiom(&mut self, triple: Triple) -> Option<Axiom> {
        let Triple { subject, predicate, object } = triple;
        let Term::Word(word) = predicate else { return self.assertion(triple) };
        let is_named = !matches!(subject, Term::Blank(_));
        match word {
            Word::Type => self.typing(subject, object),
            Word::DisjointUnionOf => {
                let terms = [vec![subject], self.list(object)?].concat();
                self.one_of([Construct::DisjointUnion], &terms)
            }
            Word::PropertyChainAxiom => {
                let links = self.list(object)?;
                let chain = match links[..] {
                    [only] => self.expression(only, Sort::PropertyExpression)?,
                    _ => self.apply(Construct::ObjectPropertyChain, &links)?,
                };
                Some(Axiom::new(
                    Construct::SubObjectPropertyOf,
                    vec![chain, self.expression(subject, Sort::PropertyExpression)?],
                ))
            }
            Word::HasKey => self.key(subject, object),
            // The first of these defines the blank node.
            Word::InverseOf if !is_named && self.index.object(subject, word) == Some(object) => None,
            Word::EquivalentClass
                if self.kinds.has(object, EntityKind::Datatype)
                    && self.kinds.allows(subject, EntityKind::Datatype) =>
            {
                self.one_of([Construct::DatatypeDefinition], &[subject, object])
            }
            // OWL 1 defines a name by the triples that would define a blank node.
            Word::IntersectionOf
            | Word::UnionOf
            | Word::ComplementOf
            | Word::OneOf
            | Word::DatatypeComplementOf
            | Word::OnDatatype
                if is_named =>
            {
                let (construct, sort) = match self.kinds.has(subject, EntityKind::Datatype) {
                    true => (Construct::DatatypeDefinition, Sort::DataRange),
                    false => (Construct::EquivalentClasses, Sort::ClassExpression),
                };
                let definition = match word {
                    Word::OnDatatype => self.datatype_restriction(subject, object)?,
                    _ => self.connective(word, object, sort)?,
                };
                Some(Axiom::new(construct, vec![self.expression(subject, sort)?, definition]))
            }
            _ => self.one_of(keys_for(&RELATIONS, word), &[subject, object]),
        }
    }

    fn one_of(&mut self, constructs: impl IntoIterator<Item = Construct>, terms: &[Term]) -> Option<Axiom> {
        let (construct, arguments) = self.first_that_fits(constructs.into_iter(), terms)?;
        Some(Axiom::new(construct, arguments))
    }

    fn typing(&mut self, subject: Term, class: Term) -> Option<Axiom> {
        let Term::Word(word) = class else {
            // Any other name in the namespace of OWL is a slip, and no class.
            let is_slip = |iri: &Iri| iri.starts_with(OWL) && iri != THING && iri != NOTHING;
            let is_class = !self.index.graph.as_iri(class).is_some_and(is_slip);
            return self.one_of(is_class.then_some(Construct::ClassAssertion), &[class, subject]);
        };
        if let Some(kind) = declared_kind(self.index, subject, word) {
            let entity = Expression::entity(kind, self.index.graph.as_iri(subject)?.clone());
            return Some(Axiom::new(Construct::Declaration, vec![entity]));
        }
        let for_data = (word == Word::FunctionalProperty).then_some(Construct::FunctionalDataProperty);
        self.one_of(keys_for(&CHARACTERISTICS, word).chain(for_data), &[subject])
    }

    fn assertion(&mut self, Triple { subject, predicate, object }: Triple) -> Option<Axiom> {
        // A facet belongs to its data range, and an annotation to its axiom, even if that cannot be read.
        let is_facet = self.index.graph.as_iri(predicate)?.starts_with(XSD);
        if matches!(subject, Term::Blank(_)) && (is_facet || self.index.is_root(subject)) {
            return None;
        }
        // A property may have been declared with two kinds. Then it annotates what is no individual.
        let is_annotation = self.kinds.has(predicate, EntityKind::AnnotationProperty)
            && (self.kinds.is_terminological(subject) || self.kinds.is_terminological(object));
        let logical = [Construct::ObjectPropertyAssertion, Construct::DataPropertyAssertion];
        let constructs =
            logical.into_iter().filter(|_| !is_annotation).chain([Construct::AnnotationAssertion]);
        self.one_of(constructs, &[predicate, subject, object])
    }

    fn key(&mut self, class: Term, list: Term) -> Option<Axiom> {
        let mut object_properties = Vec::new();
        let mut data_properties = Vec::new();
        for property in self.list(list)? {
            match self.kinds.property_kind(property)? {
                EntityKind::ObjectProperty => {
                    object_properties.push(self.expression(property, Sort::PropertyExpression)?)
                }
                _ => data_properties.push(self.expression(property, Sort::Named(EntityKind::DataProperty))?),
            }
        }
        let class = self.expression(class, Sort::ClassExpression)?;
        let [objects, data] =
            [object_properties, data_properties].map(|it| Expression::Apply(Construct::List, it));
        Some(Axiom::new(Construct::HasKey, vec![class, objects, data]))
    }

    /// Reads an axiom that has a node of its own, whose type is `class`.
    pub(super) fn axiom_of_node(&mut self, node: Term, class: Word) -> Option<Axiom> {
        let has = |predicate| self.index.object(node, predicate).is_some();
        let mut axiom = match class {
            Word::NegativePropertyAssertion => {
                let target = if has(Word::TargetValue) { Word::TargetValue } else { Word::TargetIndividual };
                let terms = [Word::AssertionProperty, Word::SourceIndividual, target]
                    .map(|it| self.take_object(node, it));
                let constructs =
                    [Construct::NegativeObjectPropertyAssertion, Construct::NegativeDataPropertyAssertion];
                self.one_of(constructs, &[terms[0]?, terms[1]?, terms[2]?])?
            }
            Word::Imp => {
                let body = self.take_list(node, Word::Body)?;
                let head = self.take_list(node, Word::Head)?;
                Axiom::new(
                    Construct::DLSafeRule,
                    vec![self.apply(Construct::Body, &body)?, self.apply(Construct::Head, &head)?],
                )
            }
            Word::AllDisjointClasses | Word::AllDisjointProperties | Word::AllDifferent => {
                let members = self.take_list(
                    node,
                    if has(Word::DistinctMembers) { Word::DistinctMembers } else { Word::Members },
                )?;
                self.one_of(keys_for(&DISJOINTNESSES, class), &members)?
            }
            _ => return None,
        };
        axiom.annotations = self.annotations(node)?;
        if let Some(iri) = self.index.graph.as_iri(node).filter(|_| class == Word::Imp) {
            let value = Expression::Iri(iri.clone());
            axiom.annotations.push(Annotation { property: RULE_IRI.into(), value, annotations: Vec::new() });
        }
        Some(axiom)
    }

    /// Reads the triple that a node of the type `owl:Axiom` or `owl:Annotation` annotates.
    pub(super) fn annotated_triple(&mut self, node: Term) -> Option<Triple> {
        self.take_types(node, &[Word::Axiom, Word::Annotation]);
        Some(Triple {
            subject: self.take_object(node, Word::AnnotatedSource)?,
            predicate: self.take_object(node, Word::AnnotatedProperty)?,
            object: self.take_object(node, Word::AnnotatedTarget)?,
        })
    }

    /// Reads the annotations of the node of an axiom, of an annotation or of the ontology. Each property
    /// there is an annotation property, however it is declared.
    pub(super) fn annotations(&mut self, node: Term) -> Option<Vec<Annotation>> {
        let index = self.index;
        let mut annotations = Vec::new();
        for (id, triple) in index.about(node).filter(|(_, triple)| matches!(triple.predicate, Term::Iri(_))) {
            self.take(id)?;
            let property = index.graph.as_iri(triple.predicate)?;
            let annotation = |annotations| Annotation {
                property: property.clone(),
                value: index.graph.leaf(triple.object),
                annotations,
            };
            let Some(annotators) = self.annotators.get(&triple) else {
                annotations.push(annotation(Vec::new()));
                continue;
            };
            for &annotator in annotators {
                self.annotated_triple(annotator)?;
                annotations.push(annotation(self.nested(annotator, |reader| reader.annotations(annotator))?));
            }
        }
        Some(annotations)
    }
}
