//! Reads and writes OWL 2, with the rules of SWRL, in RDF/XML, Turtle, OWL/XML and the functional syntax.
//!
//! The functional syntax and OWL/XML have the shape of the tree. Their readers build nodes, whose arguments
//! `node` checks against the table in `sorts`. RDF/XML and Turtle hold triples, which `rdf` maps to axioms
//! and back.
//!
//! Trusted: it chooses the reader of a text.

mod compare;
mod detect;
mod document;
mod functional;
mod layout;
mod lexer;
mod names;
mod node;
mod owl_xml;
mod prefixes;
mod rdf;
mod rdf_xml;
mod sorts;
#[cfg(test)]
mod tests;
mod tree;
mod turtle;
mod vocabulary;
mod xml;

use std::sync::Arc;

pub(crate) use self::compare::difference;
pub(crate) use self::detect::detect;
use self::document::Document;
pub(crate) use self::functional::{print_axiom, print_expressions};
pub(crate) use self::prefixes::abbreviate;
pub use self::tree::OntologySyntax;
pub(crate) use self::tree::*;
use crate::base::bytes::from_bytes;
use crate::base::{Diagnostic, Origin, Set, Source, Span, has_raw_bytes, legible};

/// How deep expressions and annotations may be nested. Walks over a tree are recursive.
pub(crate) const MAX_NESTING: usize = 1000;

/// How deep the elements of RDF/XML and the brackets of Turtle may be nested. An expression takes two levels,
/// and so does each item of a list of literals as Protégé writes it.
const MAX_RDF_NESTING: usize = 10_000;

/// Deeper levels are indented no further, so that a text grows only with its content.
const MAX_INDENTATION: usize = 32;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Parsed {
    pub(crate) ontology: Ontology,
    /// Errors and warnings. After an error, the ontology is not complete.
    pub(crate) diagnostics: Vec<Diagnostic>,
    /// The names without a declaration, whose kind does not follow from their use, and decides whether a
    /// triple is a logical axiom or an annotation.
    pub(crate) guessed: Vec<(Iri, Origin)>,
}

/// Reads an ontology in any syntax. `declared` has the entities of its imports, without which a triple does
/// not always say of which kind a property is.
pub(crate) fn parse(source: &Arc<Source>, declared: &Set<Entity>) -> Parsed {
    let failure = |error| Parsed { diagnostics: vec![error], ..Parsed::default() };
    let Some(syntax) = detect(&source.text) else {
        let error = Diagnostic::error("this is not an ontology in a syntax that betwixt reads");
        let help = "save it as RDF/XML, Turtle, OWL/XML or in the functional syntax";
        return failure(error.at(source, Span::default()).help(help));
    };
    let read = Document::decode(source, syntax).and_then(|document| match syntax {
        OntologySyntax::Functional => functional::parse(&document),
        OntologySyntax::OwlXml => owl_xml::parse(&document),
        OntologySyntax::RdfXml => rdf::to_ontology(rdf_xml::parse(&document)?, declared),
        OntologySyntax::Turtle => rdf::to_ontology(turtle::parse(&document)?, declared),
    });
    let mut parsed = read.unwrap_or_else(failure);
    parsed.ontology.syntax = syntax;
    parsed.ontology.axioms.iter_mut().for_each(compare::drop_repeated_members);
    parsed
}

/// Writes the ontology in its syntax. Fails with what that syntax cannot hold.
pub(crate) fn print(ontology: &Ontology) -> Result<String, String> {
    let mut text = match ontology.syntax {
        OntologySyntax::Functional => functional::print(ontology)?,
        OntologySyntax::OwlXml => owl_xml::print(ontology)?,
        OntologySyntax::RdfXml => rdf_xml::print(ontology)?,
        OntologySyntax::Turtle => turtle::print(ontology)?,
    };
    // The tree has the private-use characters that stand for raw bytes only as themselves.
    if has_raw_bytes(&text) {
        text = from_bytes(text.as_bytes());
    }
    if ontology.syntax.is_rdf() {
        refuse_ambiguous_names(ontology, &text)?;
    }
    Ok(text)
}

/// Returns the text as a comment of whole lines, which may follow a document. No text gives no comment.
pub(crate) fn comment(syntax: OntologySyntax, text: &str) -> String {
    let text = legible(text);
    let lines = text.lines().map(one_line);
    match syntax {
        OntologySyntax::Turtle | OntologySyntax::Functional => {
            lines.map(|line| format!("{}\n", format!("# {line}").trim_end())).collect()
        }
        OntologySyntax::RdfXml | OntologySyntax::OwlXml => {
            // XML has no way to write two hyphens in a comment.
            lines
                .map(|line| format!("<!-- {} -->\n", line.replace("--", "- -").replace("--", "- -")))
                .collect()
        }
    }
}

/// Puts a space for each character that could end a line, or that XML forbids.
fn one_line(text: &str) -> String {
    text.replace(
        |it: char| it.is_control() || matches!(it, '\u{2028}' | '\u{2029}' | '\u{fffe}' | '\u{ffff}'),
        " ",
    )
}

/// Fails if the ontology has triples that map to no axiom, which only RDF can hold.
fn refuse_unmapped_triples(ontology: &Ontology) -> Result<(), String> {
    let triples = match ontology.unmapped_triples.len() {
        0 => return Ok(()),
        1 => "the triple that maps".to_owned(),
        count => format!("the {count} triples that map"),
    };
    Err(format!("{} cannot hold {triples} to no axiom, which RDF/XML and Turtle can", ontology.syntax.name()))
}

/// Fails if a name has two kinds that triples cannot tell apart, and `text` says something else for that.
fn refuse_ambiguous_names(ontology: &Ontology, text: &str) -> Result<(), String> {
    let Some((entity, other)) = layout::forbidden_punning(ontology) else { return Ok(()) };
    if difference(ontology, &parse(&Source::new("", text), &Set::default()).ontology).is_none() {
        return Ok(());
    }
    let name = abbreviate(&entity.iri, &ontology.prefixes);
    let [one, other] = [entity.kind, other].map(<&str>::from);
    Err(format!(
        "{} cannot hold `{name}` as both `{one}` and `{other}`, which OWL 2 DL forbids",
        ontology.syntax.name()
    ))
}
