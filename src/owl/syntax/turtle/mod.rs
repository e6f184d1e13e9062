//! Reads the triples of Turtle.
//!
//! Trusted: every verdict on an ontology in Turtle is about the triples that are read here.

mod print;

use std::borrow::Cow;

pub(super) use self::print::print;
use super::document::Document;
use super::lexer::{Lexer, explain};
use super::names::Names;
use super::node::literal;
use super::rdf::{Graph, Term};
use super::tree::{Iri, LiteralKind, OntologySyntax};
use super::vocabulary::XSD;
use crate::base::{Diagnostic, Span};

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, private_interfaces)]
    grammar,
    "/turtle.rs"
);

pub(super) fn parse<'d>(document: &'d Document<'d>) -> Result<(Graph, Names<'d>), Diagnostic> {
    let mut reader = Reader { names: Names::new(document), graph: Graph::new(), base: None };
    let tokens = Lexer::new(document, OntologySyntax::Turtle);
    grammar::DocumentParser::new().parse(&mut reader, tokens).map_err(|it| explain(document, it))?;
    Ok((reader.graph, reader.names))
}

/// The predicates of one subject, each with its objects.
type Predicates = Vec<(Term, Vec<(Term, Span)>)>;

/// What the actions of the grammar need.
struct Reader<'t> {
    names: Names<'t>,
    graph: Graph,
    base: Option<Iri>,
}

impl Reader<'_> {
    fn describe(&mut self, subject: Term, predicates: Predicates) {
        for (predicate, objects) in predicates {
            objects.into_iter().for_each(|(object, span)| self.graph.add(subject, predicate, object, span));
        }
    }

    fn full_iri(&mut self, escaped: &str, span: Span) -> Result<Iri, Diagnostic> {
        let reference = self.unescape(escaped, span)?;
        self.names.resolve(self.base.as_deref(), &reference, span)
    }

    fn prefixed_name(&mut self, name: &str, span: Span) -> Result<Iri, Diagnostic> {
        match name.contains('\\') {
            true => self.names.expand(&name.replace('\\', ""), span),
            false => self.names.expand(name, span),
        }
    }

    fn string(&mut self, escaped: &str, kind: LiteralKind, span: Span) -> Result<Term, Diagnostic> {
        Ok(self.graph.literal(literal(&self.unescape(escaped, span)?, kind)))
    }

    /// Makes the literal for a number or a truth value without quotes.
    fn bare_literal(&mut self, text: &str) -> Term {
        let datatype = match text {
            "true" | "false" => "boolean",
            _ if text.contains(['e', 'E']) => "double",
            _ if text.contains('.') => "decimal",
            _ => "integer",
        };
        self.graph.literal(literal(text, LiteralKind::Typed([XSD, datatype].concat().into())))
    }

    fn unescape<'e>(&self, escaped: &'e str, span: Span) -> Result<Cow<'e, str>, Diagnostic> {
        let mut text = String::new();
        let mut rest = escaped;
        while let Some((before, after)) = rest.split_once('\\') {
            let Some((character, length)) = escape_sequence(after) else {
                let error =
                    self.names.document.error(span, "this has a backslash that starts no escape of Turtle");
                return Err(error.help("write `\\\\` for a backslash"));
            };
            text.push_str(before);
            text.push(character);
            rest = &after[length..];
        }
        Ok(if text.is_empty() { escaped.into() } else { (text + rest).into() })
    }
}

/// Returns the character that the text after a backslash stands for, and how many bytes that takes.
fn escape_sequence(text: &str) -> Option<(char, usize)> {
    let code =
        |range| u32::from_str_radix(text.get(range).filter(|it: &&str| !it.starts_with('+'))?, 16).ok();
    let character = match text.chars().next()? {
        'U' => return Some((char::from_u32(code(1..9)?)?, 9)),
        'u' => {
            let unit = code(1..5)?;
            // Java writes a character beyond U+FFFF as two escapes.
            let pair = || {
                char::decode_utf16([
                    unit as u16,
                    code(7..11).filter(|_| text[5..].starts_with("\\u"))? as u16,
                ])
                .next()?
                .ok()
            };
            return char::from_u32(unit).map(|it| (it, 5)).or_else(|| Some((pair()?, 11)));
        }
        't' => '\t',
        'b' => '\u{8}',
        'n' => '\n',
        'r' => '\r',
        'f' => '\u{c}',
        literal @ ('"' | '\'' | '\\') => literal,
        _ => return None,
    };
    Some((character, 1))
}
