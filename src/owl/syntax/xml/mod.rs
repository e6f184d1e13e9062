//! XML as RDF/XML and OWL/XML need it: elements and text, with namespaces, bases, languages and places.
//!
//! Trusted: every verdict on an ontology in XML is about the elements that are read here.

mod entities;
mod write;

use std::borrow::Cow;

use itertools::Itertools;
use quick_xml::errors::{Error, IllFormedError};
use quick_xml::events::Event;
use quick_xml::events::attributes::{AttrError, Attributes};

use self::entities::{Entities, with_line_feeds};
pub(super) use self::write::{Writer, escape};
use super::document::Document;
use super::lexer::is_name_character;
use super::names::Names;
use super::tree::Iri;
use super::vocabulary::XML;
use crate::base::{Diagnostic, Map, Name, Span};

/// Where a text stands, which decides how it is escaped.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Context {
    Attribute,
    Content,
}

pub(super) struct QualifiedName<'d> {
    /// The name as it is written, with its prefix.
    pub(super) written: &'d str,
    /// It is empty for a name in no namespace.
    pub(super) namespace: Iri,
    pub(super) local: &'d str,
}

pub(super) struct Element<'d> {
    pub(super) name: QualifiedName<'d>,
    /// All but those that declare a namespace or start with `xml:`.
    pub(super) attributes: Vec<(QualifiedName<'d>, Cow<'d, str>)>,
    pub(super) base: Option<Iri>,
    pub(super) language: Option<Name>,
    /// The place of its start tag.
    pub(super) span: Span,
    is_empty: bool,
    /// How many bindings of prefixes were made outside it.
    outer_bindings: usize,
}

pub(super) enum Content<'d> {
    Element(Element<'d>),
    Text(Cow<'d, str>, Span),
}

pub(super) struct Reader<'d> {
    pub(super) document: &'d Document<'d>,
    pub(super) names: Names<'d>,
    /// The first namespace of each prefix.
    pub(super) declared: Map<Name, Iri>,
    events: quick_xml::Reader<&'d [u8]>,
    /// The offset of the root element, at which `events` starts.
    start: usize,
    entities: Entities<'d>,
    namespaces: Map<&'d str, Iri>,
    /// Each prefix that an open element has bound, with the namespace that it had before.
    bindings: Vec<(&'d str, Option<Iri>)>,
    depth: usize,
    max_depth: usize,
}

impl<'d> Reader<'d> {
    /// Reads as far as the start tag of the root element.
    pub(super) fn open(
        document: &'d Document<'d>,
        max_depth: usize,
    ) -> Result<(Self, Element<'d>), Diagnostic> {
        if let Some((offset, character)) = forbidden_character(&document.text) {
            let message = format!("XML does not allow the character U+{:04X}", u32::from(character));
            return Err(document.error(Span::new(offset, offset), message));
        }
        let (entities, start) = Entities::read_prolog(document)?;
        let mut reader = Reader {
            document,
            names: Names::new(document),
            events: quick_xml::Reader::from_str(&document.text[start..]),
            start,
            declared: Map::default(),
            entities,
            namespaces: Map::from_iter([("xml", XML.into())]),
            bindings: Vec::new(),
            depth: 0,
            max_depth,
        };
        let root = match reader.event()? {
            (Event::Start(_) | Event::Empty(_), span) => reader.element(span, None)?,
            (_, span) => return Err(document.error(span, "expected the root element")),
        };
        Ok((reader, root))
    }

    /// Reads what follows the root element.
    pub(super) fn close(mut self) -> Result<Names<'d>, Diagnostic> {
        loop {
            match self.event()? {
                (Event::Eof, _) => return Ok(self.names),
                (Event::Comment(_) | Event::PI(_), _) => {}
                (Event::Text(text), _) if text.trim_ascii().is_empty() => {}
                (_, span) => return Err(self.stray(span, "only comments may follow the root element")),
            }
        }
    }

    /// Returns the next part of the innermost open element, which is `parent`, or closes that.
    pub(super) fn content(&mut self, parent: &Element) -> Result<Option<Content<'d>>, Diagnostic> {
        let text: &'d str = &self.document.text;
        if parent.is_empty {
            self.leave(parent);
            return Ok(None);
        }
        loop {
            let (event, span) = self.event()?;
            let raw = &text[span.range()];
            return Ok(Some(match event {
                Event::Start(_) | Event::Empty(_) => Content::Element(self.element(span, Some(parent))?),
                Event::Text(_) => Content::Text(self.entities.expand(raw, Context::Content)?, span),
                Event::CData(_) => {
                    Content::Text(with_line_feeds(&raw["<![CDATA[".len()..raw.len() - "]]>".len()]), span)
                }
                Event::End(_) => break,
                Event::Comment(_) | Event::PI(_) => continue,
                Event::Eof => {
                    let message = format!("the file ends before `<{}>` is closed", parent.name.written);
                    return Err(self.document.error(parent.span, message));
                }
                Event::Decl(_) | Event::DocType(_) => {
                    return Err(self.document.error(span, "this must come before the root element"));
                }
            }));
        }
        self.leave(parent);
        Ok(None)
    }

    fn leave(&mut self, element: &Element) {
        for (prefix, outer) in self.bindings.drain(element.outer_bindings..).rev() {
            match outer {
                Some(namespace) => self.namespaces.insert(prefix, namespace),
                None => self.namespaces.swap_remove(prefix),
            };
        }
        self.depth -= 1;
    }

    /// Returns the next child of an element that holds no text, or closes that.
    pub(super) fn child(&mut self, parent: &Element) -> Result<Option<Element<'d>>, Diagnostic> {
        loop {
            match self.content(parent)? {
                Some(Content::Text(text, _)) if text.trim_ascii().is_empty() => {}
                Some(Content::Text(_, span)) => {
                    return Err(
                        self.stray(span, &format!("text cannot stand here in `<{}>`", parent.name.written))
                    );
                }
                Some(Content::Element(child)) => return Ok(Some(child)),
                None => return Ok(None),
            }
        }
    }

    /// Returns the text up to the next child, and that child. If there is none, the element is closed.
    pub(super) fn text(
        &mut self,
        parent: &Element,
    ) -> Result<(Cow<'d, str>, Option<Element<'d>>), Diagnostic> {
        let mut text = Cow::Borrowed("");
        loop {
            match self.content(parent)? {
                Some(Content::Text(more, _)) if text.is_empty() => text = more,
                Some(Content::Text(more, _)) => text.to_mut().push_str(&more),
                Some(Content::Element(child)) => return Ok((text, Some(child))),
                None => return Ok((text, None)),
            }
        }
    }

    /// Resolves an IRI that stands in the element.
    pub(super) fn resolve(&mut self, element: &Element, reference: &str) -> Result<Iri, Diagnostic> {
        self.names.resolve(element.base.as_deref(), reference, element.span)
    }

    /// Returns an error at the first visible character of the span.
    fn stray(&self, span: Span, message: &str) -> Diagnostic {
        let start = span.range().end - self.document.text[span.range()].trim_ascii_start().len();
        self.document.error(Span::new(start, start), message)
    }

    fn event(&mut self) -> Result<(Event<'d>, Span), Diagnostic> {
        let start = self.start + self.events.buffer_position() as usize;
        let message = match self.events.read_event() {
            Ok(event) => {
                return Ok((event, Span::new(start, self.start + self.events.buffer_position() as usize)));
            }
            Err(Error::IllFormed(IllFormedError::MismatchedEndTag { expected, found })) => {
                format!("expected `</{expected}>`, found `</{found}>`")
            }
            Err(Error::IllFormed(error)) => error.to_string(),
            Err(Error::Syntax(error)) => error.to_string(),
            Err(error) => error.to_string(),
        };
        Err(self.document.error(Span::new(start, start), message))
    }

    fn element(&mut self, span: Span, parent: Option<&Element>) -> Result<Element<'d>, Diagnostic> {
        self.depth += 1;
        if self.depth > self.max_depth {
            return Err(self.document.too_deep(span, self.max_depth));
        }
        let text: &'d str = &self.document.text;
        let tag = &text[span.range().start + 1..span.range().end - 1];
        let is_empty = tag.ends_with('/');
        let tag = tag.strip_suffix('/').unwrap_or(tag);
        let name = &tag[..tag.bytes().position(|it| it.is_ascii_whitespace()).unwrap_or(tag.len())];
        let outer_bindings = self.bindings.len();
        let mut base = parent.and_then(|parent| parent.base.clone());
        let mut language = parent.and_then(|parent| parent.language.clone());
        let mut others = Vec::new();
        for (key, raw) in self.attributes(tag, name.len(), span)? {
            let value = self.entities.expand(raw, Context::Attribute)?;
            match key.split_once(':').unwrap_or((key, "")) {
                ("xmlns", prefix) => self.bind(prefix, value.into()),
                ("xml", "base") => base = Some(self.names.resolve(base.as_deref(), &value, span)?),
                ("xml", "lang") => language = Some(Name::from(value)).filter(|tag| !tag.is_empty()),
                ("xml", _) => {}
                _ => others.push((key, value)),
            }
        }
        let name = self.qualify(name, self.namespaces.get(""), span)?;
        let attributes = others.into_iter().map(|(key, value)| Ok((self.qualify(key, None, span)?, value)));
        let attributes = attributes.collect::<Result<_, Diagnostic>>()?;
        Ok(Element { name, attributes, base, language, span, is_empty, outer_bindings })
    }

    /// Returns the names and the values as they are written. `tag` is the text between the angle brackets.
    fn attributes(
        &self,
        tag: &'d str,
        start: usize,
        span: Span,
    ) -> Result<Vec<(&'d str, &'d str)>, Diagnostic> {
        let part = |bytes: &[u8]| &tag[bytes.as_ptr().addr() - tag.as_ptr().addr()..][..bytes.len()];
        let mut attributes = Vec::new();
        // The library's own check for duplicates takes quadratic time.
        for attribute in Attributes::new(tag, start).with_checks(false) {
            let (offset, message) = match attribute {
                Ok(attribute) => {
                    attributes.push((part(attribute.key.0), part(&attribute.value)));
                    continue;
                }
                Err(AttrError::ExpectedEq(offset)) => {
                    (offset, "expected an attribute with `=`, or `>` to end the tag")
                }
                Err(AttrError::ExpectedValue(offset) | AttrError::UnquotedValue(offset)) => {
                    (offset, "expected a value in quotes")
                }
                Err(AttrError::ExpectedQuote(..) | AttrError::Duplicated(..)) => {
                    (0, "a value in this tag has no closing quote")
                }
            };
            // After a lost quote or `>`, the tag runs on into others, so the error is placed at its start.
            let offset = span.range().start + 1 + if tag.contains('<') { 0 } else { offset };
            return Err(self.document.error(Span::new(offset, offset), message));
        }
        if attributes.len() > 1
            && let Some(key) = attributes.iter().map(|it| it.0).duplicates().next()
        {
            return Err(self.document.error(span, format!("the attribute `{key}` is given twice")));
        }
        Ok(attributes)
    }

    fn bind(&mut self, prefix: &'d str, namespace: Iri) {
        self.declared.entry(prefix.into()).or_insert_with(|| namespace.clone());
        self.bindings.push((prefix, self.namespaces.insert(prefix, namespace)));
    }

    fn qualify(
        &self,
        written: &'d str,
        default: Option<&Iri>,
        span: Span,
    ) -> Result<QualifiedName<'d>, Diagnostic> {
        let (prefix, local) = written.split_once(':').map_or((None, written), |it| (Some(it.0), it.1));
        if local.is_empty() || !local.chars().all(|it| it == '.' || is_name_character(it)) {
            return Err(self.document.error(span, format!("`{written}` is no name in XML")));
        }
        let undeclared =
            |prefix| self.document.error(span, format!("the prefix `{prefix}:` is not declared"));
        let namespace = match prefix {
            Some(prefix) => self.namespaces.get(prefix).ok_or_else(|| undeclared(prefix))?.clone(),
            None => default.cloned().unwrap_or_default(),
        };
        Ok(QualifiedName { written, namespace, local })
    }
}

fn is_xml_character(character: char) -> bool {
    matches!(character, '\t' | '\n' | '\r' | ' '..='\u{fffd}' | '\u{10000}'..)
}

/// Returns the first character that XML cannot hold, with its offset.
fn forbidden_character(text: &str) -> Option<(usize, char)> {
    // A first pass without branches is much faster. U+FFFE and U+FFFF start with the byte 0xEF.
    let is_suspect = |byte: u8| (byte < b' ' && !matches!(byte, b'\t' | b'\n' | b'\r')) || byte == 0xef;
    let has_suspect = text.bytes().fold(false, |found, byte| found | is_suspect(byte));
    has_suspect.then(|| text.char_indices().find(|it| !is_xml_character(it.1)))?
}
