//! Tells the syntax of an ontology from how its text starts.
//!
//! No program, formula or query starts with `<`, `@prefix`, `Prefix(` or `Ontology(`. Comments with `#` are
//! skipped. That also skips clingo's `#show`, but what follows it is still no start of an ontology.
//!
//! Not trusted: a text in another syntax than the one chosen here fails to parse.

use super::tree::OntologySyntax;
use crate::base::BYTE_ORDER_MARK;

pub(crate) fn detect(text: &str) -> Option<OntologySyntax> {
    let mut rest = text.trim_start_matches(BYTE_ORDER_MARK).trim_start();
    if let Some(syntax) = xml_syntax(rest) {
        return Some(syntax);
    }
    while rest.starts_with('#') {
        // The lines of a script are in another language, and may be anything.
        if rest.strip_prefix("#script").is_some_and(|script| script.trim_start().starts_with('(')) {
            return None;
        }
        rest = rest[rest.find(['\n', '\r'])?..].trim_start();
    }
    let length = rest.find(|it: char| !it.is_ascii_alphabetic() && it != '@').unwrap_or(rest.len());
    let word = &rest[..length];
    let after = rest[length..].trim_start();
    let is_turtle = match word.to_ascii_lowercase().as_str() {
        "prefix" | "ontology" if word.starts_with(['P', 'O']) && after.starts_with('(') => {
            // With `(X)` or `(a)` after it, it would be a misspelt atom of a program.
            let inner = after[1..].trim_start();
            let name = inner.trim_start_matches(|it: char| it.is_alphanumeric() || "_-.".contains(it));
            let is_atom = name.starts_with(',') || (name.starts_with(')') && name.len() < inner.len());
            return (!is_atom).then_some(OntologySyntax::Functional);
        }
        "@prefix" | "@base" => !after.starts_with('('),
        "base" => starts_with_iri(after),
        "prefix" => after.split_once(':').is_some_and(|(name, iri)| {
            name.chars().all(|it| it.is_alphanumeric() || "_-.".contains(it))
                && starts_with_iri(iri.trim_start())
        }),
        "" => match after.strip_prefix("_:") {
            Some(label) => label.split_whitespace().nth(1).is_some_and(starts_with_iri),
            None => starts_with_iri(after.trim_start_matches(['[', ']', ' '])),
        },
        _ => false,
    };
    is_turtle.then_some(OntologySyntax::Turtle)
}

fn starts_with_iri(text: &str) -> bool {
    let Some(iri) = text.strip_prefix('<') else { return false };
    let end = iri.trim_start_matches(|it: char| it != '>' && !it.is_whitespace());
    end.starts_with('>') && iri[..iri.len() - end.len()].contains([':', '#', '/'])
}

/// Goes by the root element, if the text is XML.
fn xml_syntax(text: &str) -> Option<OntologySyntax> {
    let has_prolog = text.starts_with("<?") || text.starts_with("<!");
    let mut rest = text.strip_prefix('<')?;
    while rest.starts_with(['?', '!']) {
        let after = if rest.starts_with("!--") { rest.split_once("-->").map_or("", |it| it.1) } else { rest };
        rest = after.split_once('<').map_or("", |it| it.1);
    }
    let tag = rest.split('>').next().unwrap_or_default();
    let name = tag.split(|it: char| it.is_whitespace() || it == '/').next().unwrap_or_default();
    let has_attributes = tag.contains(char::is_whitespace) && tag.contains("xmlns");
    match name.rsplit(':').next() {
        Some("Ontology") if !tag.contains(":about") => Some(OntologySyntax::OwlXml),
        Some("RDF") => Some(OntologySyntax::RdfXml),
        _ => (has_prolog || has_attributes).then_some(OntologySyntax::RdfXml),
    }
}
