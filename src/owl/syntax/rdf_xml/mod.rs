//! Reads the triples of RDF/XML, by the grammar in the W3C's *RDF 1.1 XML Syntax*.
//!
//! Trusted: every verdict on an ontology in RDF/XML is about the triples that are read here.

mod print;

use std::borrow::Cow;

pub(super) use self::print::print;
use super::MAX_RDF_NESTING;
use super::document::Document;
use super::names::{Names, has_scheme};
use super::node::literal;
use super::rdf::{Graph, Term, Word};
use super::tree::{Iri, LiteralKind};
use super::vocabulary::{OWL, RDF};
use super::xml::{self, Content, Context, Element, QualifiedName, escape};
use crate::base::{Diagnostic, Map};

pub(super) fn parse<'d>(document: &'d Document<'d>) -> Result<(Graph, Names<'d>), Diagnostic> {
    let (xml, root) = xml::Reader::open(document, MAX_RDF_NESTING)?;
    let mut reader = Reader { xml, graph: Graph::new(), terms: Map::default() };
    if syntax_word(&root.name) == Some("RDF") {
        while let Some(child) = reader.xml.child(&root)? {
            reader.node(&child)?;
        }
    } else if root.name.namespace == OWL || root.attributes.iter().any(|(name, _)| name.namespace == RDF) {
        reader.node(&root)?;
    } else {
        let message = format!("this is no ontology: its root element is `<{}>`", root.name.written);
        return Err(document
            .error(root.span, message)
            .help(format!("RDF/XML has `RDF` there, in the namespace `{RDF}`")));
    }
    reader.xml.names.prefixes = std::mem::take(&mut reader.xml.declared);
    reader.xml.names.prefixes.retain(|_, namespace| has_scheme(namespace));
    Ok((reader.graph, reader.xml.close()?))
}

struct Reader<'d> {
    xml: xml::Reader<'d>,
    graph: Graph,
    /// The namespace that each name of an element or attribute last had, with its term.
    terms: Map<&'d str, (Iri, Term)>,
}

/// The attributes of an element, sorted into those of the syntax and those that are triples.
#[derive(Default)]
struct Attributes<'e> {
    /// The node that `rdf:about`, `rdf:resource` or `rdf:nodeID` names.
    node: Option<Term>,
    id: Option<Term>,
    datatype: Option<Iri>,
    parse_type: Option<&'e str>,
    properties: Vec<(Term, Term)>,
}

/// Returns the local name, if the name belongs to the syntax and stands for no IRI.
fn syntax_word<'d>(name: &QualifiedName<'d>) -> Option<&'d str> {
    let is_attribute = matches!(name.local, "about" | "ID" | "resource" | "parseType");
    let is_word = is_attribute
        || matches!(name.local, "RDF" | "Description" | "li" | "nodeID" | "datatype" | "aboutEach" | "bagID");
    // Early RDF wrote some attributes without a prefix.
    (is_word && (name.namespace == RDF || (is_attribute && name.namespace.is_empty()))).then_some(name.local)
}

impl<'d> Reader<'d> {
    fn node(&mut self, element: &Element<'d>) -> Result<Term, Diagnostic> {
        let attributes = self.attributes(element, &["about", "ID", "nodeID"])?;
        let node = match (attributes.node, attributes.id) {
            (Some(_), Some(_)) => return Err(self.error(element, "is given two names")),
            (node, id) => node.or(id).unwrap_or_else(|| self.graph.blank()),
        };
        if syntax_word(&element.name) != Some("Description") {
            let class = self.term(&element.name, element)?;
            self.graph.add(node, Word::Type, class, element.span);
        }
        for (predicate, object) in attributes.properties {
            self.graph.add(node, predicate, object, element.span);
        }
        self.properties(node, element)?;
        Ok(node)
    }

    fn properties(&mut self, subject: Term, parent: &Element) -> Result<(), Diagnostic> {
        let mut members = 0;
        while let Some(element) = self.xml.child(parent)? {
            let predicate = if syntax_word(&element.name) == Some("li") {
                members += 1;
                self.graph.iri(format!("{RDF}_{members}").into())
            } else {
                self.term(&element.name, &element)?
            };
            let attributes =
                self.attributes(&element, &["resource", "ID", "nodeID", "datatype", "parseType"])?;
            let statement = attributes.id;
            let object = self.object(&element, attributes)?;
            self.graph.add(subject, predicate, object, element.span);
            if let Some(statement) = statement {
                let class = self.graph.iri(format!("{RDF}Statement").into());
                for (local, part) in
                    [("type", class), ("subject", subject), ("predicate", predicate), ("object", object)]
                {
                    let predicate = self.graph.iri(format!("{RDF}{local}").into());
                    self.graph.add(statement, predicate, part, element.span);
                }
            }
        }
        Ok(())
    }

    /// Reads the content of a property element.
    fn object(&mut self, element: &Element, attributes: Attributes) -> Result<Term, Diagnostic> {
        let is_described = attributes.node.is_some() || !attributes.properties.is_empty();
        if let Some(parse_type) = attributes.parse_type {
            return match is_described {
                true => Err(self.error(element, "has `rdf:parseType`, and cannot name its value too")),
                false => self.parsed_object(element, parse_type),
            };
        }
        let (text, child) = self.xml.text(element)?;
        let has_text = !text.trim_ascii().is_empty();
        match child {
            None if !is_described => Ok(self.literal(element, &text, attributes.datatype)),
            None if !has_text => {
                let node = attributes.node.unwrap_or_else(|| self.graph.blank());
                attributes
                    .properties
                    .into_iter()
                    .for_each(|(predicate, object)| self.graph.add(node, predicate, object, element.span));
                Ok(node)
            }
            _ if is_described => {
                let error = self.error(element, "has both a value in its attributes and content");
                Err(error.help("it may lack the `/` that closes it"))
            }
            Some(child) if !has_text => {
                let node = self.node(&child)?;
                match self.xml.child(element)? {
                    Some(second) => Err(self.error(
                        &second,
                        &format!("is a second value in `<{}>`, which takes one", element.name.written),
                    )),
                    None => Ok(node),
                }
            }
            _ => Err(self
                .error(element, "has both text and an element")
                .help("write `&lt;` for `<` in a text")),
        }
    }

    fn parsed_object(&mut self, element: &Element, parse_type: &str) -> Result<Term, Diagnostic> {
        match parse_type {
            "Resource" => {
                let node = self.graph.blank();
                self.properties(node, element)?;
                Ok(node)
            }
            "Collection" => {
                let mut items = Vec::new();
                while let Some(child) = self.xml.child(element)? {
                    items.push((self.node(&child)?, child.span));
                }
                Ok(self.graph.list(items))
            }
            "Literal" => {
                let mut text = String::new();
                self.markup(element, &mut Vec::new(), &mut text)?;
                Ok(self.literal(element, &text, Some(format!("{RDF}XMLLiteral").into())))
            }
            _ => {
                Err(self
                    .error(element, "has another `rdf:parseType` than `Collection`, `Resource` or `Literal`"))
            }
        }
    }

    /// Appends the content of an element as XML that stands alone. `bound` has the prefixes declared in that.
    fn markup(
        &mut self,
        parent: &Element,
        bound: &mut Vec<(&'d str, Iri)>,
        text: &mut String,
    ) -> Result<(), Diagnostic> {
        while let Some(content) = self.xml.content(parent)? {
            let element = match content {
                Content::Element(element) => element,
                Content::Text(characters, _) => {
                    escape(&characters, Context::Content, text);
                    continue;
                }
            };
            let outer = bound.len();
            let mut attributes: Map<Cow<str>, &str> = Map::default();
            let names = element.attributes.iter().map(|it| &it.0).chain([&element.name]);
            for name in names.filter(|name| !name.namespace.is_empty()) {
                let prefix = name.written.split_once(':').map_or("", |it| it.0);
                if bound.iter().rfind(|it| it.0 == prefix).is_none_or(|it| it.1 != name.namespace) {
                    attributes.insert(
                        format!("xmlns:{prefix}").trim_end_matches(':').to_owned().into(),
                        &name.namespace,
                    );
                    bound.push((prefix, name.namespace.clone()));
                }
            }
            attributes.extend(element.attributes.iter().map(|(name, value)| (name.written.into(), &**value)));
            attributes.extend(
                element
                    .language
                    .as_deref()
                    .filter(|_| element.language != parent.language)
                    .map(|tag| ("xml:lang".into(), tag)),
            );
            text.extend(["<", element.name.written]);
            for (name, value) in attributes {
                text.extend([" ", &name, "=\""]);
                escape(value, Context::Attribute, text);
                text.push('"');
            }
            text.push('>');
            self.markup(&element, bound, text)?;
            text.extend(["</", element.name.written, ">"]);
            bound.truncate(outer);
        }
        Ok(())
    }

    fn attributes<'e>(
        &mut self,
        element: &'e Element<'d>,
        allowed: &[&str],
    ) -> Result<Attributes<'e>, Diagnostic> {
        let mut attributes = Attributes::default();
        for (name, value) in &element.attributes {
            match syntax_word(name) {
                Some(word) if !allowed.contains(&word) => {
                    let error = self.error(element, &format!("cannot have `{}` here", name.written));
                    return Err(error.help(
                        "a node is named by `rdf:about`, and the value of a property by `rdf:resource`",
                    ));
                }
                Some("about" | "resource" | "nodeID") if attributes.node.is_some() => {
                    return Err(self.error(element, "is given two names"));
                }
                Some("about" | "resource") => attributes.node = Some(self.resource(element, value)?),
                Some("nodeID") => attributes.node = Some(self.graph.labelled(value)),
                Some("ID") => attributes.id = Some(self.resource(element, &format!("#{value}"))?),
                Some("datatype") => attributes.datatype = Some(self.xml.resolve(element, value)?),
                Some(_) => attributes.parse_type = Some(value),
                None => {
                    let predicate = self.term(name, element)?;
                    let object = if predicate == Word::Type.into() {
                        self.resource(element, value)?
                    } else {
                        self.literal(element, value, None)
                    };
                    attributes.properties.push((predicate, object));
                }
            }
        }
        Ok(attributes)
    }

    fn resource(&mut self, element: &Element, reference: &str) -> Result<Term, Diagnostic> {
        Ok(self.graph.iri(self.xml.resolve(element, reference)?))
    }

    fn literal(&mut self, element: &Element, text: &str, datatype: Option<Iri>) -> Term {
        let is_tagged =
            |datatype: &Iri| matches!(datatype.strip_prefix(RDF), Some("langString" | "PlainLiteral"));
        let kind = match (datatype, &element.language) {
            (datatype, Some(tag)) if datatype.as_ref().is_none_or(is_tagged) => {
                LiteralKind::Tagged(tag.clone())
            }
            (datatype, _) => datatype.map_or(LiteralKind::Plain, LiteralKind::Typed),
        };
        self.graph.literal(literal(text, kind))
    }

    /// Returns the IRI that the name of an element or an attribute stands for.
    fn term(&mut self, name: &QualifiedName<'d>, element: &Element) -> Result<Term, Diagnostic> {
        if let Some((_, term)) = self.terms.get(name.written).filter(|known| known.0 == name.namespace) {
            return Ok(*term);
        }
        if name.namespace.is_empty() || syntax_word(name).is_some() {
            let problem = if name.namespace.is_empty() { "is in no namespace" } else { "cannot stand here" };
            return Err(self.xml.document.error(element.span, format!("`{}` {problem}", name.written)));
        }
        let term = self.resource(element, &[&name.namespace, name.local].concat())?;
        if has_scheme(&name.namespace) {
            self.terms.insert(name.written, (name.namespace.clone(), term));
        }
        Ok(term)
    }

    fn error(&self, element: &Element, predicate: &str) -> Diagnostic {
        self.xml.document.error(element.span, format!("`<{}>` {predicate}", element.name.written))
    }
}
