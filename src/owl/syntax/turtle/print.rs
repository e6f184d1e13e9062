//! Writes Turtle.
//!
//! Not trusted: what is printed is read again.

use itertools::Itertools;

use crate::base::Name;
use crate::owl::syntax::node::is_language_tag;
use crate::owl::syntax::prefixes::Prefixes;
use crate::owl::syntax::rdf::{Description, Triples, Value};
use crate::owl::syntax::tree::*;
use crate::owl::syntax::{MAX_INDENTATION, one_line};

pub(crate) fn print(ontology: &Ontology) -> Result<String, String> {
    let mut printer =
        Printer { text: String::new(), prefixes: Triples::prefixes(ontology), unwritable: None };
    for (prefix, iri) in &printer.prefixes.declared {
        printer.text.extend(["@prefix ", prefix, ": "]);
        write_iri(iri, &mut printer.text);
        printer.text.push_str(" .\n");
    }
    Triples::for_each_group(ontology, |group, _| {
        if let Some(heading) = group.heading {
            let rule = "#".repeat(65);
            printer.text.push_str(&format!("\n{rule}\n#    {heading}\n{rule}\n"));
        }
        if let Some(iri) = &group.iri {
            printer.text.extend(["\n###  ", &one_line(iri)]);
        }
        group.descriptions.iter().for_each(|description| printer.description(description));
    });
    match printer.unwritable {
        Some(tag) => Err(format!("Turtle cannot hold the language tag {tag:?}")),
        None => Ok(printer.text),
    }
}

struct Printer {
    text: String,
    prefixes: Prefixes,
    unwritable: Option<Name>,
}

impl Printer {
    fn description(&mut self, description: &Description) {
        self.text.push('\n');
        match &description.subject {
            Some(subject) => {
                self.value(subject, 0);
                self.text.push(' ');
                self.properties(&description.properties, 1);
            }
            None => self.node(&description.properties, 0),
        }
        self.text.push_str(" .\n");
    }

    /// Writes the first property where the text ends, and each other on a line of this depth.
    fn properties(&mut self, properties: &[(Iri, Value)], depth: usize) {
        for (index, (predicate, objects)) in
            properties.iter().chunk_by(|property| &property.0).into_iter().enumerate()
        {
            if index > 0 {
                self.text.push_str(" ;");
                self.new_line(depth);
            }
            self.iri(predicate);
            self.text.push(' ');
            for (index, (_, object)) in objects.enumerate() {
                if index > 0 {
                    self.text.push_str(" ,");
                    self.new_line(depth + 1);
                }
                self.value(object, depth + usize::from(index > 0));
            }
        }
    }

    fn node(&mut self, properties: &[(Iri, Value)], depth: usize) {
        let is_short = matches!(properties, [(_, Value::Iri(_) | Value::Literal(_))]);
        let space = |printer: &mut Printer, depth| {
            if is_short { printer.text.push(' ') } else { printer.new_line(depth) }
        };
        self.text.push('[');
        space(self, depth + 1);
        self.properties(properties, depth + 1);
        space(self, depth);
        self.text.push(']');
    }

    fn value(&mut self, value: &Value, depth: usize) {
        match value {
            Value::Iri(iri) => self.iri(iri),
            Value::Labelled(label) => self.text.extend(["_:", label]),
            Value::Literal(literal) => self.literal(literal),
            Value::Node(properties) => self.node(properties, depth),
            Value::List(items) if items.is_empty() => self.text.push_str("rdf:nil"),
            Value::List(items) => {
                self.text.push('(');
                for item in items {
                    self.new_line(depth + 1);
                    self.value(item, depth + 1);
                }
                self.new_line(depth);
                self.text.push(')');
            }
        }
    }

    fn literal(&mut self, literal: &Literal) {
        // Older versions of the OWL API cannot read a long string that ends in a quote, even an escaped one.
        let is_long = literal.text.contains(['\n', '\r']) && !literal.text.ends_with('"');
        let quote = if is_long { "\"\"\"" } else { "\"" };
        self.text.push_str(quote);
        for character in literal.text.chars() {
            match character {
                '"' | '\\' => self.text.extend(['\\', character]),
                '\n' | '\r' if !is_long => self.text.extend(character.escape_default()),
                '\0'..' ' if !matches!(character, '\n' | '\r' | '\t') => {
                    write_code(character, &mut self.text)
                }
                _ => self.text.push(character),
            }
        }
        self.text.push_str(quote);
        match &literal.kind {
            LiteralKind::Plain => {}
            LiteralKind::Tagged(tag) if is_language_tag(tag) && !tag.contains('_') => {
                self.text.extend(["@", tag])
            }
            LiteralKind::Tagged(tag) => self.unwritable = Some(tag.clone()),
            LiteralKind::Typed(datatype) => {
                self.text.push_str("^^");
                self.iri(datatype);
            }
        }
    }

    fn iri(&mut self, iri: &str) {
        match self.prefixes.split(iri) {
            Some((prefix, local)) => self.text.extend([prefix, ":", local]),
            None => write_iri(iri, &mut self.text),
        }
    }

    fn new_line(&mut self, depth: usize) {
        self.text.push('\n');
        self.text.extend(std::iter::repeat_n("    ", depth.min(MAX_INDENTATION)));
    }
}

fn write_iri(iri: &str, text: &mut String) {
    text.push('<');
    for character in iri.chars() {
        match character {
            '\0'..=' ' | '<' | '>' | '"' | '{' | '}' | '|' | '^' | '`' | '\\' => write_code(character, text),
            _ => text.push(character),
        }
    }
    text.push('>');
}

fn write_code(character: char, text: &mut String) {
    text.push_str(&format!("\\u{:04X}", u32::from(character)));
}
