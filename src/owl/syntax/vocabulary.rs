//! The namespaces of OWL 2, and the entities that it has built in.
//!
//! Trusted: a wrong IRI here would misread an axiom.

use super::tree::*;

pub(super) const OWL: &str = "http://www.w3.org/2002/07/owl#";
pub(super) const RDF: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";
pub(super) const RDFS: &str = "http://www.w3.org/2000/01/rdf-schema#";
/// The annotation property that holds the IRI of a rule, for which only RDF has a place of its own.
pub(super) const RULE_IRI: &str = "http://www.semanticweb.org/owlapi#iri";

pub(super) const SWRL: &str = "http://www.w3.org/2003/11/swrl#";
pub(super) const XML: &str = "http://www.w3.org/XML/1998/namespace";
pub(super) const XSD: &str = "http://www.w3.org/2001/XMLSchema#";

pub(super) const LABEL: &str = "http://www.w3.org/2000/01/rdf-schema#label";
pub(super) const PLAIN_LITERAL: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#PlainLiteral";

/// The prefixes that need no declaration in the functional syntax and in OWL/XML.
pub(super) const STANDARD_PREFIXES: [(&str, &str); 5] =
    [("owl", OWL), ("rdf", RDF), ("xml", XML), ("xsd", XSD), ("rdfs", RDFS)];

/// Returns the kind of an entity that needs no declaration.
pub(super) fn built_in_kind(iri: &str) -> Option<EntityKind> {
    if !iri.starts_with("http://www.w3.org/") {
        return None;
    }
    Some(match iri.split_at(iri.find('#')? + 1) {
        (OWL, "Thing" | "Nothing") => EntityKind::Class,
        (OWL, "topObjectProperty" | "bottomObjectProperty") => EntityKind::ObjectProperty,
        (OWL, "topDataProperty" | "bottomDataProperty") => EntityKind::DataProperty,
        (RDFS, "label" | "comment" | "seeAlso" | "isDefinedBy")
        | (
            OWL,
            "deprecated" | "versionInfo" | "priorVersion" | "backwardCompatibleWith" | "incompatibleWith",
        ) => EntityKind::AnnotationProperty,
        (XSD, _)
        | (RDFS, "Literal")
        | (OWL, "real" | "rational")
        | (RDF, "PlainLiteral" | "XMLLiteral" | "langString" | "HTML") => EntityKind::Datatype,
        _ => return None,
    })
}

pub(super) fn is_built_in(entity: &Entity) -> bool {
    built_in_kind(&entity.iri) == Some(entity.kind)
}

/// Whether the IRI is in a namespace in which an ontology may not declare names of its own.
pub(super) fn is_reserved(iri: &str) -> bool {
    [OWL, RDF, RDFS, XSD].iter().any(|namespace| iri.starts_with(namespace))
}
