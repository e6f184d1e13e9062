//! The text of an ontology as characters, with the way back to places in its source.
//!
//! A source holds the bytes that are not UTF-8 as raw bytes. If there are any, the text is decoded as its XML
//! declaration says. A text without them is taken as it is, since it is UTF-8 or was decoded before.
//!
//! Trusted: every verdict on an ontology is about the text that is decoded here.

use std::borrow::Cow;
use std::sync::Arc;

use encoding_rs::{Encoding, UTF_8};

use super::tree::OntologySyntax;
use crate::base::bytes::raw_byte;
use crate::base::{BYTE_ORDER_MARK, Diagnostic, Origin, Source, Span, has_raw_bytes, to_bytes};

pub(super) struct Document<'s> {
    source: &'s Arc<Source>,
    pub(super) text: Cow<'s, str>,
    /// Offsets in `text`, each with the offset in the source from which the two run alike.
    anchors: Vec<(usize, usize)>,
}

impl<'s> Document<'s> {
    pub(super) fn decode(source: &'s Arc<Source>, syntax: OntologySyntax) -> Result<Self, Diagnostic> {
        // A span stores its offsets in 32 bits, and decoding can triple the length.
        if source.text.len() > 1 << 30 {
            return Err(Diagnostic::error(format!("{} is larger than 1 GB", source.name)));
        }
        let text = source.text.trim_start_matches(BYTE_ORDER_MARK);
        let mut offset = source.text.len() - text.len();
        let mut document = Document { source, text: text.into(), anchors: vec![(0, offset)] };
        if !has_raw_bytes(text) {
            return Ok(document);
        }
        let is_xml = matches!(syntax, OntologySyntax::RdfXml | OntologySyntax::OwlXml);
        let label = declared_encoding(text).filter(|_| is_xml && offset == 0).unwrap_or("UTF-8");
        let encoding = match Encoding::for_label(label.as_bytes()).map(Encoding::output_encoding) {
            Some(encoding) if encoding.is_ascii_compatible() => encoding,
            _ => {
                let error = document.error(Span::default(), format!("the encoding `{label}` is not known"));
                return Err(error.help("save the file as UTF-8"));
            }
        };
        // Browsers take this label for Windows-1252, but parsers of XML do not.
        let is_latin1 = ["ISO-8859-1", "latin1"].iter().any(|name| name.eq_ignore_ascii_case(label));
        let mut decoded = String::with_capacity(text.len());
        // In none of the encodings is one of these characters part of another.
        for piece in text.split_inclusive(['\n', ' ', '<', '>', '"']) {
            let bytes = to_bytes(piece);
            let characters = match is_latin1 {
                true => Some(encoding_rs::mem::decode_latin1(&bytes)),
                false => encoding.decode_without_bom_handling_and_without_replacement(&bytes),
            };
            let Some(characters) = characters else {
                let start = offset + piece.find(|it| raw_byte(it).is_some()).unwrap_or(0);
                let help = match is_xml && encoding == UTF_8 {
                    true => {
                        "save the file as UTF-8, or name its encoding in `<?xml version=\"1.0\" encoding=\"…\"?>`"
                    }
                    false => "save the file as UTF-8",
                };
                let error = Diagnostic::error(format!("this byte is not {}", encoding.name()));
                return Err(error.at(source, Span::new(start, start)).help(help));
            };
            decoded.push_str(&characters);
            offset += piece.len();
            if characters.len() != piece.len() {
                document.anchors.push((decoded.len(), offset));
            }
        }
        document.text = decoded.into();
        Ok(document)
    }

    fn offset_in_source(&self, offset: u32) -> usize {
        let offset = offset as usize;
        let next = self.anchors.partition_point(|anchor| anchor.0 <= offset);
        let (from, to) = self.anchors[next - 1];
        let limit = self.anchors.get(next).map_or(usize::MAX, |anchor| anchor.1);
        self.source.text.floor_char_boundary(limit.min(to + offset - from))
    }

    fn span_in_source(&self, span: Span) -> Span {
        Span::new(self.offset_in_source(span.start), self.offset_in_source(span.end))
    }

    pub(super) fn origin(&self, span: Span) -> Origin {
        Origin(Some(self.span_in_source(span)))
    }

    pub(super) fn place(&self, diagnostic: Diagnostic, span: Span) -> Diagnostic {
        diagnostic.at(self.source, self.span_in_source(span))
    }

    pub(super) fn error(&self, span: Span, message: impl Into<String>) -> Diagnostic {
        self.place(Diagnostic::error(message), span)
    }

    pub(super) fn too_deep(&self, span: Span, limit: usize) -> Diagnostic {
        self.error(span, format!("this is nested more than {limit} deep"))
    }
}

fn declared_encoding(text: &str) -> Option<&str> {
    let (declaration, _) = text.trim_start().strip_prefix("<?xml")?.split_once("?>")?;
    declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)
}
