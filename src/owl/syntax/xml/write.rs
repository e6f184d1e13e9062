//! Writes indented XML.
//!
//! Not trusted: what is printed is read again.

use super::{Context, forbidden_character};
use crate::base::{Map, Name};
use crate::owl::syntax::tree::Iri;
use crate::owl::syntax::vocabulary::XML;
use crate::owl::syntax::{MAX_INDENTATION, OntologySyntax};

/// Writes the content of the root element.
#[derive(Default)]
pub(crate) struct Writer {
    pub(crate) text: String,
    depth: usize,
}

impl Writer {
    /// Writes a start tag, but for its end.
    pub(crate) fn start(&mut self, name: &str) {
        self.indent();
        self.text.extend(["<", name]);
    }

    pub(crate) fn attribute(&mut self, name: &str, value: &str) {
        self.text.extend([" ", name, "=\""]);
        escape(value, Context::Attribute, &mut self.text);
        self.text.push('"');
    }

    pub(crate) fn end_empty(&mut self) {
        self.text.push_str("/>\n");
    }

    pub(crate) fn end_with_text(&mut self, name: &str, text: &str) {
        self.text.push('>');
        escape(text, Context::Content, &mut self.text);
        self.text.extend(["</", name, ">\n"]);
    }

    pub(crate) fn start_children(&mut self) {
        self.text.push_str(">\n");
        self.depth += 1;
    }

    pub(crate) fn end_children(&mut self, name: &str) {
        self.depth -= 1;
        self.indent();
        self.text.extend(["</", name, ">\n"]);
    }

    fn indent(&mut self) {
        self.text.extend(std::iter::repeat_n("    ", MAX_INDENTATION.min(self.depth + 1)));
    }

    /// Returns the document, whose root has these namespaces and further attributes.
    pub(crate) fn finish(
        self,
        syntax: OntologySyntax,
        root: &str,
        namespaces: &Map<Name, Iri>,
        attributes: &[(&str, &Option<Iri>)],
    ) -> Result<String, String> {
        let namespaces = namespaces.iter().filter(|(prefix, iri)| *prefix == "xml" || *iri != XML);
        let key =
            |prefix: &Name| if prefix.is_empty() { "xmlns".to_owned() } else { format!("xmlns:{prefix}") };
        let attributes =
            attributes.iter().filter_map(|(key, value)| Some(((*key).to_owned(), value.as_ref()?)));
        let mut document = Writer { text: format!("<?xml version=\"1.0\"?>\n<{root}"), depth: 0 };
        for (index, (key, value)) in
            namespaces.map(|(prefix, iri)| (key(prefix), iri)).chain(attributes).enumerate()
        {
            document.text.push_str(if index == 0 { "" } else { "\n    " });
            document.attribute(&key, value);
        }
        let text = [&document.text, ">\n", &self.text, "</", root, ">\n"].concat();
        match forbidden_character(&text) {
            Some((_, character)) => {
                Err(format!("{} cannot hold the character U+{:04X}", syntax.name(), u32::from(character)))
            }
            None => Ok(text),
        }
    }
}

/// Appends the text so that it is read back as it is.
pub(crate) fn escape(raw: &str, context: Context, text: &mut String) {
    let mut start = 0;
    for (offset, byte) in raw.bytes().enumerate() {
        let reference = match byte {
            b'&' => "&amp;",
            b'<' => "&lt;",
            b'>' => "&gt;",
            b'\r' => "&#13;",
            b'"' if context == Context::Attribute => "&quot;",
            b'\n' if context == Context::Attribute => "&#10;",
            b'\t' if context == Context::Attribute => "&#9;",
            _ => continue,
        };
        text.extend([&raw[start..offset], reference]);
        start = offset + 1;
    }
    text.push_str(&raw[start..]);
}
