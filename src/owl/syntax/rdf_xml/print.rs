//! Writes RDF/XML.
//!
//! Not trusted: what is printed is read again.

use crate::base::{Map, Name};
use crate::owl::syntax::comment;
use crate::owl::syntax::lexer::is_name_character;
use crate::owl::syntax::prefixes::{Labels, Prefixes};
use crate::owl::syntax::rdf::{Description, Properties, Triples, Value, Word};
use crate::owl::syntax::tree::*;
use crate::owl::syntax::vocabulary::{OWL, RDF, RDFS, SWRL};
use crate::owl::syntax::xml::Writer;

/// A list with literals is written as nested elements. After so many items it goes on at the outermost level.
const MAX_NESTED_ITEMS: usize = 50;

pub(crate) fn print(ontology: &Ontology) -> Result<String, String> {
    let prefixes = Triples::prefixes(ontology);
    let mut printer = Printer {
        xml: Writer::default(),
        prefixes,
        names: Map::default(),
        added: Map::default(),
        unwritable: None,
    };
    Triples::for_each_group(ontology, |group, labels| {
        if let Some(heading) = group.heading {
            let rule = "/".repeat(80);
            printer
                .xml
                .text
                .push_str(&format!("\n    <!--\n    {rule}\n    // {heading}\n    {rule}\n    -->\n"));
        }
        if let Some(iri) = &group.iri {
            printer.xml.text.extend(["\n    ", &comment(OntologySyntax::RdfXml, iri)]);
        }
        let mut pending = group.descriptions;
        while !pending.is_empty() {
            let mut continued = Vec::new();
            for mut description in pending {
                description
                    .properties
                    .iter_mut()
                    .for_each(|(_, value)| spell_out_lists(value, labels, &mut continued));
                printer.node(description.subject.as_ref(), &description.properties);
            }
            pending = continued;
        }
    });
    if let Some(iri) = printer.unwritable {
        return Err(format!("RDF/XML cannot hold the property <{iri}>, which does not end in a name of XML"));
    }
    let mut namespaces = printer.prefixes.declared;
    namespaces.extend(printer.added.into_iter().map(|(namespace, prefix)| (prefix, namespace)));
    printer.xml.finish(OntologySyntax::RdfXml, "rdf:RDF", &namespaces, &[("xml:base", &ontology.iri)])
}

/// Replaces the lists that have literals by their nodes, since a `Collection` cannot hold a literal.
fn spell_out_lists(value: &mut Value, labels: &mut Labels, continued: &mut Vec<Description>) {
    match value {
        Value::Node(properties) => {
            properties.iter_mut().for_each(|(_, value)| spell_out_lists(value, labels, continued))
        }
        Value::List(items) if items.is_empty() => *value = Word::Nil.into(),
        Value::List(items) if items.iter().any(|item| matches!(item, Value::Literal(_))) => {
            let mut rest = Value::from(Word::Nil);
            for (place, item) in std::mem::take(items).into_iter().enumerate().rev() {
                let properties = vec![
                    (Word::Type.iri(), Word::List.into()),
                    (Word::First.iri(), item),
                    (Word::Rest.iri(), rest),
                ];
                if place > 0 && place % MAX_NESTED_ITEMS == 0 {
                    rest = Value::Labelled(labels.fresh());
                    continued.push(Description { subject: Some(rest.clone()), properties });
                } else {
                    rest = Value::Node(properties);
                }
            }
            *value = rest;
        }
        Value::List(items) => items.iter_mut().for_each(|item| spell_out_lists(item, labels, continued)),
        _ => {}
    }
}

struct Printer {
    xml: Writer,
    prefixes: Prefixes,
    /// The name of the element for each IRI so far.
    names: Map<Iri, Name>,
    /// The namespaces that needed a prefix, with the one that each got.
    added: Map<Iri, Name>,
    unwritable: Option<Iri>,
}

impl Printer {
    fn node(&mut self, subject: Option<&Value>, properties: &[(Iri, Value)]) {
        let is_standard = |class: &str| {
            [OWL, RDF, RDFS, SWRL].iter().filter_map(|it| class.strip_prefix(it)).any(is_class_name)
        };
        let (name, properties) = match properties {
            [(predicate, Value::Iri(class)), others @ ..]
                if *predicate == Word::Type.iri() && is_standard(class) =>
            {
                (self.name(class), others)
            }
            _ => (Name::new_static("rdf:Description"), properties),
        };
        self.xml.start(&name);
        match subject {
            Some(Value::Iri(iri)) => self.xml.attribute("rdf:about", iri),
            Some(Value::Labelled(label)) => self.xml.attribute("rdf:nodeID", label),
            _ => {}
        }
        if properties.is_empty() {
            return self.xml.end_empty();
        }
        self.xml.start_children();
        properties.iter().for_each(|(predicate, object)| self.property(predicate, object));
        self.xml.end_children(&name);
    }

    fn property(&mut self, predicate: &Iri, object: &Value) {
        let name = self.name(predicate);
        self.xml.start(&name);
        match object {
            Value::Iri(reference) | Value::Labelled(reference) => {
                self.xml.attribute(
                    if matches!(object, Value::Iri(_)) { "rdf:resource" } else { "rdf:nodeID" },
                    reference,
                );
                self.xml.end_empty();
            }
            Value::Literal(literal) => {
                match &literal.kind {
                    LiteralKind::Plain => {}
                    LiteralKind::Tagged(tag) => self.xml.attribute("xml:lang", tag),
                    LiteralKind::Typed(datatype) => self.xml.attribute("rdf:datatype", datatype),
                }
                self.xml.end_with_text(&name, &literal.text);
            }
            Value::Node(properties) => {
                self.xml.start_children();
                self.node(None, properties);
                self.xml.end_children(&name);
            }
            Value::List(items) => {
                self.xml.attribute("rdf:parseType", "Collection");
                self.xml.start_children();
                for item in items {
                    match item {
                        Value::Node(properties) => self.node(None, properties),
                        _ => self.node(Some(item), &Properties::new()),
                    }
                }
                self.xml.end_children(&name);
            }
        }
    }

    fn name(&mut self, iri: &Iri) -> Name {
        if let Some(name) = self.names.get(iri) {
            return name.clone();
        }
        let starts_name = |it: char| it.is_alphabetic() || it == '_';
        let (prefix, local) = match self.prefixes.split(iri) {
            Some((prefix, local)) if local.starts_with(starts_name) && prefix != "xml" => {
                (prefix.clone(), local)
            }
            _ => {
                let tail = &iri[iri.trim_end_matches(|it| it == '.' || is_name_character(it)).len()..];
                let local = tail.trim_start_matches(|it| !starts_name(it));
                if local.is_empty() {
                    self.unwritable = Some(iri.clone());
                }
                (self.prefix_for(&iri[..iri.len() - local.len()]), local)
            }
        };
        let name = Name::from(if prefix.is_empty() { local.to_owned() } else { format!("{prefix}:{local}") });
        self.names.insert(iri.clone(), name.clone());
        name
    }

    fn prefix_for(&mut self, namespace: &str) -> Name {
        let mut prefix = format!("ns{}", self.added.len() + 1);
        while self.prefixes.declared.contains_key(prefix.as_str()) {
            prefix.push('_');
        }
        self.added.entry(namespace.into()).or_insert(prefix.into()).clone()
    }
}

/// Whether the local name of a standard class can be that of a node's element.
fn is_class_name(local: &str) -> bool {
    !matches!(local, "RDF" | "ID" | "Description")
        && local.starts_with(|it: char| it.is_ascii_uppercase())
        && local.bytes().all(|it| it.is_ascii_alphabetic())
}
