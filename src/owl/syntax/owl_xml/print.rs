//! Writes OWL/XML: the declarations, and then the axioms of each entity.
//!
//! Not trusted: what is printed is read again.

use crate::base::Map;
use crate::owl::syntax::layout::Layout;
use crate::owl::syntax::prefixes::{Labels, Prefixes};
use crate::owl::syntax::refuse_unmapped_triples;
use crate::owl::syntax::tree::*;
use crate::owl::syntax::vocabulary::{OWL, STANDARD_PREFIXES};
use crate::owl::syntax::xml::Writer;

pub(crate) fn print(ontology: &Ontology) -> Result<String, String> {
    refuse_unmapped_triples(ontology)?;
    let mut printer = Printer {
        xml: Writer::default(),
        prefixes: Prefixes::new(&ontology.prefixes),
        labels: Labels::new(ontology),
    };
    for (prefix, iri) in &printer.prefixes.declared {
        printer.xml.start("Prefix");
        printer.xml.attribute("name", prefix);
        printer.xml.attribute("IRI", iri);
        printer.xml.end_empty();
    }
    for (iri, _) in &ontology.imports {
        printer.xml.start("Import");
        printer.xml.end_with_text("Import", iri);
    }
    ontology.annotations.iter().for_each(|annotation| printer.annotation(annotation));
    let layout = Layout::new(ontology);
    let (declarations, others): (Vec<&Axiom>, _) =
        layout.axioms().partition(|axiom| axiom.construct == Construct::Declaration);
    for axiom in declarations.into_iter().chain(others) {
        printer.xml.start(axiom.construct.keyword());
        printer.children(axiom.construct.keyword(), &axiom.annotations, &axiom.arguments);
    }
    let namespaces = [("", OWL)].into_iter().chain(STANDARD_PREFIXES.into_iter().filter(|it| it.1 != OWL));
    let namespaces: Map<_, _> = namespaces.map(|(prefix, iri)| (prefix.into(), iri.into())).collect();
    let attributes =
        [("xml:base", &ontology.iri), ("ontologyIRI", &ontology.iri), ("versionIRI", &ontology.version_iri)];
    printer.xml.finish(OntologySyntax::OwlXml, "Ontology", &namespaces, &attributes)
}

struct Printer {
    xml: Writer,
    prefixes: Prefixes,
    labels: Labels,
}

impl Printer {
    fn annotation(&mut self, annotation: &Annotation) {
        let property = Expression::entity(EntityKind::AnnotationProperty, annotation.property.clone());
        self.xml.start("Annotation");
        self.children("Annotation", &annotation.annotations, &[property, annotation.value.clone()]);
    }

    /// Writes the rest of an element whose start tag is begun.
    fn children(&mut self, name: &str, annotations: &[Annotation], arguments: &[Expression]) {
        if arguments.is_empty() {
            return self.xml.end_empty();
        }
        self.xml.start_children();
        annotations.iter().for_each(|annotation| self.annotation(annotation));
        arguments.iter().for_each(|argument| self.expression(argument));
        self.xml.end_children(name);
    }

    fn expression(&mut self, expression: &Expression) {
        match expression {
            Expression::Entity(entity) => {
                self.xml.start(entity.kind.into());
                match self.abbreviation(&entity.iri) {
                    Some(name) => self.xml.attribute("abbreviatedIRI", &name),
                    None => self.xml.attribute("IRI", &entity.iri),
                }
                self.xml.end_empty();
            }
            Expression::Iri(iri) => {
                let abbreviation = self.abbreviation(iri);
                let name = if abbreviation.is_some() { "AbbreviatedIRI" } else { "IRI" };
                self.xml.start(name);
                self.xml.end_with_text(name, abbreviation.as_deref().unwrap_or(iri));
            }
            Expression::Anonymous(label) => {
                self.xml.start("AnonymousIndividual");
                self.xml.attribute("nodeID", self.labels.get(label));
                self.xml.end_empty();
            }
            Expression::Literal(literal) => {
                self.xml.start("Literal");
                match &literal.kind {
                    LiteralKind::Plain => {}
                    LiteralKind::Tagged(tag) => self.xml.attribute("xml:lang", tag),
                    LiteralKind::Typed(datatype) => self.xml.attribute("datatypeIRI", datatype),
                }
                self.xml.end_with_text("Literal", &literal.text);
            }
            // A bound is the first argument of its restriction, whose start tag is still open.
            Expression::Number(bound) => self.xml.attribute("cardinality", &bound.to_string()),
            Expression::Apply(Construct::List, items) => items.iter().for_each(|item| self.expression(item)),
            Expression::Apply(construct, arguments) => {
                self.xml.start(construct.keyword());
                let children = match arguments.as_slice() {
                    [bound @ Expression::Number(_), others @ ..] => {
                        self.expression(bound);
                        others
                    }
                    [Expression::Iri(iri), others @ ..] => {
                        self.xml.attribute(
                            if *construct == Construct::FacetRestriction { "facet" } else { "IRI" },
                            iri,
                        );
                        others
                    }
                    all => all,
                };
                self.children(construct.keyword(), &[], children);
            }
        }
    }

    /// Returns the prefixed name. Protégé writes none with the empty prefix.
    fn abbreviation(&self, iri: &str) -> Option<String> {
        let (prefix, local) = self.prefixes.split(iri).filter(|(prefix, _)| !prefix.is_empty())?;
        Some([prefix, ":", local].concat())
    }
}
