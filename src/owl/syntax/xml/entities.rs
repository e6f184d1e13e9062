//! The prolog of an XML document, and the entities that it declares.
//!
//! An external entity or DTD is never read. Expansion has a limit, so a small file cannot fill the memory.
//!
//! Trusted: the IRIs and literals of an ontology in XML are what is expanded here.

use std::borrow::Cow;

use quick_xml::escape::resolve_xml_entity;

use super::{Context, is_xml_character};
use crate::base::{Diagnostic, Map, Span};
use crate::owl::syntax::document::Document;
use crate::owl::syntax::lexer::is_name_character;

/// All references together may stand for so many megabytes, and `EXPANSION_FACTOR` times the document.
const MAX_EXPANSION_MEGABYTES: usize = 8;
const EXPANSION_FACTOR: usize = 16;

/// How deep entities may refer to others.
const MAX_ENTITY_NESTING: usize = 64;

pub(super) struct Entities<'d> {
    document: &'d Document<'d>,
    /// The text that each entity stands for. An external one has none.
    values: Map<&'d str, Option<String>>,
    bytes_left: usize,
}

impl<'d> Entities<'d> {
    /// Reads all that comes before the root element, and returns the offset of that too.
    pub(super) fn read_prolog(document: &'d Document<'d>) -> Result<(Self, usize), Diagnostic> {
        let text: &'d str = &document.text;
        let bytes_left =
            text.len().saturating_mul(EXPANSION_FACTOR).saturating_add(MAX_EXPANSION_MEGABYTES << 20);
        let mut entities = Entities { document, values: Map::default(), bytes_left };
        let mut is_in_subset = false;
        let mut offset = 0;
        loop {
            let rest = text[offset..].trim_ascii_start();
            offset = text.len() - rest.len();
            let error = |message: &str| document.error(Span::new(offset, offset), message);
            let through = |end: &str| rest.find(end).map(|start| start + end.len());
            let length = match rest.as_bytes() {
                [b'<', b'?', ..] => through("?>"),
                [b'<', b'!', b'-', b'-', ..] => through("-->"),
                [b'<', b'!', ..] => declaration_length(rest),
                [b']', ..] if is_in_subset && rest[1..].trim_ascii_start().starts_with('>') => {
                    is_in_subset = false;
                    through(">")
                }
                [b'%', ..] if is_in_subset => {
                    let error =
                        error("a parameter entity is not expanded, and an external entity is never read");
                    return Err(error.help("write its declarations in the file itself"));
                }
                _ if is_in_subset => return Err(error("expected a declaration, or `]>` to end the DOCTYPE")),
                [b'<', ..] => return Ok((entities, offset)),
                _ => return Err(error("expected the root element")),
            };
            let markup = &rest[..length.ok_or_else(|| error("this is never closed"))?];
            is_in_subset |= markup.ends_with('[');
            if let Some(declaration) = markup.strip_prefix("<!ENTITY") {
                entities.declare(declaration.trim_ascii_start()).map_err(|message| error(&message))?;
            } else if markup.starts_with("<!ATTLIST") && markup.contains(['"', '\'']) {
                return Err(error("default values of attributes are not supported"));
            }
            offset += markup.len();
        }
    }

    fn declare(&mut self, declaration: &'d str) -> Result<(), String> {
        let malformed = || "an entity is declared as `<!ENTITY name \"text\">`".to_owned();
        let (name, rest) =
            declaration.split_once(|it: char| it.is_ascii_whitespace()).ok_or_else(malformed)?;
        let rest = rest.trim_ascii_start();
        let value = match rest.chars().next() {
            _ if name == "%" => return Ok(()),
            Some(quote @ ('"' | '\'')) => match rest[1..].split_once(quote) {
                Some((value, end)) if end.trim_ascii() == ">" => {
                    Some(expand_characters(&with_line_feeds(value))?)
                }
                _ => return Err(malformed()),
            },
            _ if rest.starts_with("SYSTEM") || rest.starts_with("PUBLIC") => None,
            _ => return Err(malformed()),
        };
        // The first declaration of a name counts.
        self.values.entry(name).or_insert(value);
        Ok(())
    }

    /// Returns what a part of the document's text stands for.
    pub(super) fn expand(&mut self, raw: &'d str, context: Context) -> Result<Cow<'d, str>, Diagnostic> {
        let is_attribute = context == Context::Attribute;
        if !raw
            .bytes()
            .any(|it| matches!(it, b'&' | b'\r') || (is_attribute && matches!(it, b'\n' | b'\t' | b'<')))
        {
            return Ok(raw.into());
        }
        let mut expansion = Expansion {
            values: &self.values,
            bytes_left: &mut self.bytes_left,
            context,
            text: String::new(),
        };
        // The pieces end after each reference, so that an error is placed at the one in its piece.
        for piece in raw.split_inclusive(';') {
            if let Err(message) = expansion.append(&with_line_feeds(piece), &mut Vec::new()) {
                let start = piece.as_ptr().addr() - self.document.text.as_ptr().addr()
                    + piece.find(['&', '<']).unwrap_or(0);
                return Err(self.document.error(Span::new(start, start + 1), message));
            }
        }
        Ok(expansion.text.into())
    }
}

struct Expansion<'e> {
    values: &'e Map<&'e str, Option<String>>,
    bytes_left: &'e mut usize,
    context: Context,
    text: String,
}

impl<'e> Expansion<'e> {
    /// Appends the text, which stands in the entities `within`.
    fn append(&mut self, mut rest: &str, within: &mut Vec<&'e str>) -> Result<(), String> {
        if rest.contains('<') {
            return Err(match within.last() {
                Some(name) => format!("the entity `{name}` holds markup, which is not supported"),
                None => "write `&lt;` for `<` in an attribute".to_owned(),
            });
        }
        loop {
            let (plain, reference) = rest.split_at(rest.find('&').unwrap_or(rest.len()));
            match self.context {
                Context::Attribute => self.text.push_str(&plain.replace(['\n', '\t', '\r'], " ")),
                Context::Content => self.text.push_str(plain),
            }
            let Some(reference) = reference.strip_prefix('&') else { return Ok(()) };
            let (name, after) = split_reference(reference)?;
            match (name.strip_prefix('#'), resolve_xml_entity(name)) {
                (Some(number), _) => self.text.push(character(number)?),
                (_, Some(predefined)) => self.text.push_str(predefined),
                _ => self.append_entity(name, within)?,
            }
            rest = after;
        }
    }

    fn append_entity(&mut self, name: &str, within: &mut Vec<&'e str>) -> Result<(), String> {
        let (name, value) = match self.values.get_key_value(name) {
            Some((name, Some(value))) => (*name, value),
            Some((_, None)) => return Err(format!("`{name}` is an external entity, which is never read")),
            None => return Err(format!("the entity `{name}` is not declared in this file")),
        };
        if within.contains(&name) {
            return Err(format!("the entity `{name}` refers to itself"));
        }
        if within.len() == MAX_ENTITY_NESTING {
            return Err(format!("entities are nested more than {MAX_ENTITY_NESTING} deep"));
        }
        *self.bytes_left = self.bytes_left.checked_sub(value.len()).ok_or_else(|| {
            format!("entity expansion exceeds its limit of {MAX_EXPANSION_MEGABYTES} MB and {EXPANSION_FACTOR} times the size of the file")
        })?;
        within.push(name);
        self.append(value, within)?;
        within.pop();
        Ok(())
    }
}

/// Returns the length of a declaration through its `>`, or through the `[` that opens a DOCTYPE's subset.
fn declaration_length(text: &str) -> Option<usize> {
    let mut quote = None;
    let end = text.bytes().position(|byte| {
        match (quote, byte) {
            (None, b'"' | b'\'') => quote = Some(byte),
            (Some(open), _) if open == byte => quote = None,
            _ => {}
        }
        quote.is_none() && matches!(byte, b'>' | b'[')
    });
    end.map(|end| end + 1)
}

/// Splits what follows an `&` into the name and the text after the `;`.
fn split_reference(text: &str) -> Result<(&str, &str), String> {
    let length = text.find(|it| !is_name_character(it) && !"#.:".contains(it)).unwrap_or(text.len());
    match text[length..].strip_prefix(';') {
        Some(after) if length > 0 => Ok((&text[..length], after)),
        _ => Err("this `&` starts no reference; write `&amp;` for the character".to_owned()),
    }
}

fn character(number: &str) -> Result<char, String> {
    let code =
        number.strip_prefix('x').map_or_else(|| number.parse(), |digits| u32::from_str_radix(digits, 16));
    let character = code.ok().and_then(char::from_u32).filter(|it| is_xml_character(*it));
    character.ok_or_else(|| format!("`&#{number};` is no character of XML"))
}

/// Replaces the references to characters, which XML does where an entity is declared.
fn expand_characters(mut rest: &str) -> Result<String, String> {
    let mut text = String::new();
    while let Some((before, reference)) = rest.split_once("&#") {
        let (number, after) = split_reference(reference)?;
        text.push_str(before);
        text.push(character(number)?);
        rest = after;
    }
    Ok(text + rest)
}

pub(super) fn with_line_feeds(text: &str) -> Cow<'_, str> {
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n").into() } else { text.into() }
}
