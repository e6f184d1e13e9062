//! Tests of reading and writing ontologies, with the helpers that they share.

mod comparison;
mod errors;
mod limits;
mod reading;
mod writing;

use itertools::Itertools;

use super::vocabulary::{OWL, RDF, RDFS, SWRL, XSD};
use super::*;

const SYNTAXES: [OntologySyntax; 4] =
    [OntologySyntax::RdfXml, OntologySyntax::Turtle, OntologySyntax::OwlXml, OntologySyntax::Functional];

fn says_the_same(left: &Ontology, right: &Ontology) -> bool {
    difference(left, right).is_none()
}

const ZOO: &str = "http://example.org/zoo";

// Each of these four puts one line before the body.

fn functional(body: &str) -> String {
    format!("Prefix(:=<{ZOO}#>) Ontology(\n{body}\n)")
}

fn turtle(body: &str) -> String {
    format!("@prefix : <{ZOO}#> . @prefix swrl: <{SWRL}> .\n{body}")
}

fn rdf_xml(body: &str) -> String {
    let namespaces = format!("xmlns:owl='{OWL}' xmlns:rdf='{RDF}' xmlns:rdfs='{RDFS}' xmlns:xsd='{XSD}'");
    format!("<rdf:RDF xmlns='{ZOO}#' xml:base='{ZOO}' {namespaces}>\n{body}\n</rdf:RDF>")
}

fn owl_xml(body: &str) -> String {
    format!("<Ontology xmlns='{OWL}' xml:base='{ZOO}'><Prefix name='' IRI='{ZOO}#'/>\n{body}\n</Ontology>")
}

fn parsed(text: &str) -> Parsed {
    parse(&Source::new("zoo", text), &Set::default())
}

/// Reads a text that must give no error and no warning.
#[track_caller]
fn read(text: &str) -> Ontology {
    let parsed = parsed(text);
    assert_eq!(parsed.diagnostics.iter().map(Diagnostic::one_line).collect_vec(), [""; 0], "{text}");
    parsed.ontology
}

/// Returns all axioms but the declarations.
fn axioms(ontology: &Ontology) -> String {
    let axioms = ontology.axioms.iter().filter(|axiom| axiom.construct != Construct::Declaration);
    axioms.map(|axiom| print_axiom(axiom, &ontology.prefixes)).join(" ")
}

fn printed(ontology: &Ontology, syntax: OntologySyntax) -> Result<String, String> {
    print(&Ontology { syntax, ..ontology.clone() })
}

/// Checks that the first diagnostic is an error on this line, whose message has the `cause`.
#[track_caller]
fn check_error(text: &str, line: usize, cause: &str) {
    let diagnostics = parsed(text).diagnostics;
    let error = diagnostics.first().expect("the text is refused");
    assert!(error.is_error() && error.message().contains(cause), "{}", error.one_line());
    assert_eq!(error.line_and_column().map(|place| place.0), Some(line), "{}", error.one_line());
}
