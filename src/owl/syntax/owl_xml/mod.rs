//! Reads OWL/XML, whose elements are the keywords of the functional syntax.
//!
//! Trusted: every verdict on an ontology in OWL/XML is about the nodes that are read here.

mod print;

pub(super) use self::print::print;
use super::document::Document;
use super::names::has_scheme;
use super::node::{self, Keyword, Node, Shape};
use super::sorts::Sort;
use super::tree::*;
use super::vocabulary::{OWL, PLAIN_LITERAL, RDF};
use super::xml::{self, Element};
use super::{MAX_NESTING, Parsed};
use crate::base::Diagnostic;

pub(super) fn parse(document: &Document) -> Result<Parsed, Diagnostic> {
    // An entity is an element, where the functional syntax needs no bracket.
    let (xml, root) = xml::Reader::open(document, MAX_NESTING + 1)?;
    let mut reader = Reader { xml };
    reader.check_namespace(&root)?;
    let mut nodes = Vec::new();
    for iri in ["ontologyIRI", "versionIRI"].into_iter().map_while(|name| attribute(&root, name)) {
        nodes.push(Node::leaf(Expression::Iri(reader.xml.resolve(&root, iri)?), root.span));
    }
    while let Some(element) = reader.xml.child(&root)? {
        if element.name.local == "Prefix" {
            let prefix = reader.required(&element, "name")?;
            let iri = reader.iri_attribute(&element, "IRI")?;
            reader.xml.names.prefixes.insert(prefix.trim_end_matches(':').into(), iri);
            reader.text(&element)?;
        } else {
            nodes.push(reader.node(&element)?);
        }
    }
    Ok(node::ontology(document, reader.xml.close()?, nodes))
}

struct Reader<'d> {
    xml: xml::Reader<'d>,
}

fn attribute<'e>(element: &'e Element, name: &str) -> Option<&'e str> {
    element.attributes.iter().find(|it| it.0.local == name).map(|it| &*it.1)
}

impl Reader<'_> {
    fn node(&mut self, element: &Element) -> Result<Node, Diagnostic> {
        self.check_namespace(element)?;
        let span = element.span;
        let leaf = match element.name.local {
            "IRI" | "Import" => {
                let text = self.text(element)?;
                Expression::Iri(self.resolve(element, text.trim())?)
            }
            "AbbreviatedIRI" => {
                let text = self.text(element)?;
                Expression::Iri(self.xml.names.expand(text.trim(), span)?)
            }
            "Literal" => Expression::Literal(self.literal(element)?),
            "AnonymousIndividual" => {
                self.text(element)?;
                let label = self.required(element, "nodeID")?;
                Expression::Anonymous(label.strip_prefix("_:").unwrap_or(label).into())
            }
            word => match Keyword::read(word, self.xml.document, span)? {
                Keyword::Entity(kind) => {
                    let iri = self.name(element)?;
                    if let Some(child) = self.xml.child(element)? {
                        return Err(self
                            .xml
                            .document
                            .error(child.span, format!("`<{word}>` cannot hold an element")));
                    }
                    Expression::entity(kind, iri)
                }
                keyword => return Ok(Node::apply(keyword, self.arguments(keyword, element)?, span)),
            },
        };
        let leaf = Node::leaf(leaf, span);
        Ok(if element.name.local == "Import" { Node::apply(Keyword::Import, vec![leaf], span) } else { leaf })
    }

    /// Returns the arguments as the functional syntax has them. The first of some constructs is an attribute.
    fn arguments(&mut self, keyword: Keyword, element: &Element) -> Result<Vec<Node>, Diagnostic> {
        let span = element.span;
        let first = match keyword {
            Keyword::Construct(Construct::FacetRestriction) => {
                Some(Expression::Iri(self.iri_attribute(element, "facet")?))
            }
            Keyword::Construct(Construct::Variable | Construct::BuiltInAtom) => {
                Some(Expression::Iri(self.name(element)?))
            }
            Keyword::Construct(construct)
                if construct.parameters(Sort::Axiom).sort(0) == Some(Sort::Number) =>
            {
                Some(Node::number(self.required(element, "cardinality")?, self.xml.document, span)?)
            }
            _ => None,
        };
        let mut arguments = Vec::from_iter(first.map(|first| Node::leaf(first, span)));
        while let Some(child) = self.xml.child(element)? {
            arguments.push(self.node(&child)?);
        }
        if keyword == Keyword::Construct(Construct::HasKey)
            && let Some(class) = arguments.iter().position(|node| !node.is_annotation())
        {
            let is_data = |node: &Node| matches!(&node.shape, Shape::Leaf(Expression::Entity(it)) if it.kind == EntityKind::DataProperty);
            let (data, objects) = arguments.split_off(class + 1).into_iter().partition(is_data);
            arguments.extend(
                [objects, data].map(|keys| Node::apply(Keyword::Construct(Construct::List), keys, span)),
            );
        }
        Ok(arguments)
    }

    fn literal(&mut self, element: &Element) -> Result<Literal, Diagnostic> {
        let datatype = attribute(element, "datatypeIRI").map(|iri| self.resolve(element, iri)).transpose()?;
        let is_plain = |iri: &Iri| {
            iri == PLAIN_LITERAL
                || (element.language.is_some() && iri.strip_prefix(RDF) == Some("langString"))
        };
        let kind = match datatype.filter(|iri| !is_plain(iri)) {
            Some(datatype) => LiteralKind::Typed(datatype),
            None => element.language.clone().map_or(LiteralKind::Plain, LiteralKind::Tagged),
        };
        Ok(Literal { text: self.text(element)?.into(), kind })
    }

    fn name(&mut self, element: &Element) -> Result<Iri, Diagnostic> {
        match attribute(element, "abbreviatedIRI") {
            Some(name) => self.xml.names.expand(name, element.span),
            None => self.iri_attribute(element, "IRI"),
        }
    }

    fn iri_attribute(&mut self, element: &Element, name: &str) -> Result<Iri, Diagnostic> {
        self.resolve(element, self.required(element, name)?)
    }

    /// Protégé shortens an IRI by cutting the base off, wherever that ends. So under
    /// `http://example.org/zoo`, its `/Lion` is `http://example.org/zoo/Lion`.
    fn resolve(&mut self, element: &Element, reference: &str) -> Result<Iri, Diagnostic> {
        match &element.base {
            Some(base) if !has_scheme(reference) && !reference.starts_with(['#', '.']) => {
                self.xml.names.join(base, reference, element.span)
            }
            _ => self.xml.resolve(element, reference),
        }
    }

    fn required<'e>(&self, element: &'e Element, name: &str) -> Result<&'e str, Diagnostic> {
        let message = || format!("`<{}>` lacks the attribute `{name}`", element.name.written);
        attribute(element, name).ok_or_else(|| self.xml.document.error(element.span, message()))
    }

    /// Reads an element that has no children.
    fn text(&mut self, element: &Element) -> Result<String, Diagnostic> {
        match self.xml.text(element)? {
            (text, None) => Ok(text.into_owned()),
            (_, Some(child)) => Err(self
                .xml
                .document
                .error(child.span, format!("`<{}>` cannot hold an element", element.name.written))),
        }
    }

    fn check_namespace(&self, element: &Element) -> Result<(), Diagnostic> {
        if element.name.namespace == OWL || element.name.namespace.is_empty() {
            return Ok(());
        }
        Err(self
            .xml
            .document
            .error(element.span, format!("`<{}>` is not in the namespace `{OWL}`", element.name.written)))
    }
}
