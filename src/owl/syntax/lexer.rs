//! The tokens of the functional syntax and of Turtle, which both have theirs from SPARQL.
//!
//! Trusted: every verdict on an ontology in these syntaxes is about the tokens that are read here.

use itertools::Itertools;
use lalrpop_util::ParseError;

use super::document::Document;
use super::sorts::Sort;
use super::tree::OntologySyntax;
use super::{MAX_NESTING, MAX_RDF_NESTING};
use crate::base::{Diagnostic, Span, unexpected_character};

/// A token holds its text without delimiters, and with its escapes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Token<'t> {
    Iri(&'t str),
    /// A name such as `owl:Thing`, or the prefix `owl:`.
    Prefixed(&'t str),
    Blank(&'t str),
    Word(&'t str),
    Number(&'t str),
    String(&'t str),
    /// A language tag.
    Tag(&'t str),
    /// Punctuation, or a word that the grammar knows.
    Fixed(&'t str),
}

pub(super) struct Lexer<'t> {
    document: &'t Document<'t>,
    is_turtle: bool,
    offset: usize,
    /// The offset of each bracket that is not closed yet.
    open: Vec<usize>,
    /// The offset of the first bracket in which an axiom stands, other than that of `Ontology`.
    unclosed_axiom: Option<usize>,
}

impl<'t> Iterator for Lexer<'t> {
    type Item = Result<(usize, Token<'t>, usize), Diagnostic>;

    fn next(&mut self) -> Option<Self::Item> {
        let text: &'t str = &self.document.text;
        let mut rest = text[self.offset..].trim_ascii_start();
        while rest.starts_with('#') {
            rest = rest[rest.find(['\n', '\r']).unwrap_or(rest.len())..].trim_ascii_start();
        }
        let start = text.len() - rest.len();
        let Some(first) = rest.chars().next() else {
            // The bracket of `Ontology` is left over if an axiom has taken the one that would close it.
            let bracket = self
                .open
                .pop()
                .map(|last| if self.open.is_empty() { self.unclosed_axiom.unwrap_or(last) } else { last })?;
            return Some(Err(self
                .document
                .error(Span::new(bracket, bracket + 1), "this bracket is never closed")));
        };
        let span = Span::new(start, start + first.len_utf8());
        let limit = if self.is_turtle { MAX_RDF_NESTING } else { MAX_NESTING };
        match first {
            '(' | '[' if self.open.len() == limit => return Some(Err(self.document.too_deep(span, limit))),
            '(' | '[' => self.open.push(start),
            ')' | ']' => drop(self.open.pop()),
            _ => {}
        }
        Some(match self.token(first, rest) {
            Ok((token, length)) => {
                if let (Token::Word(word), [_, axiom, ..], None) =
                    (token, &self.open[..], self.unclosed_axiom)
                    && word.parse().is_ok_and(|construct| Sort::Axiom.admits_construct(construct))
                {
                    self.unclosed_axiom = Some(*axiom);
                }
                self.offset = start + length;
                Ok((start, token, self.offset))
            }
            Err(error) => Err(self.document.place(error, span)),
        })
    }
}

impl<'t> Lexer<'t> {
    pub(super) fn new(document: &'t Document<'t>, syntax: OntologySyntax) -> Self {
        Lexer {
            document,
            is_turtle: syntax == OntologySyntax::Turtle,
            offset: 0,
            open: Vec::new(),
            unclosed_axiom: None,
        }
    }

    /// Returns the token at the start of `rest`, and its length.
    fn token(&self, first: char, rest: &'t str) -> Result<(Token<'t>, usize), Diagnostic> {
        let number_length = if self.is_turtle { number_length(rest) } else { 0 };
        match first {
            _ if number_length > 0 => Ok((Token::Number(&rest[..number_length]), number_length)),
            '(' | ')' | '[' | ']' | '=' | '.' | ';' | ',' => Ok((Token::Fixed(&rest[..1]), 1)),
            '^' if rest.starts_with("^^") => Ok((Token::Fixed("^^"), 2)),
            '<' => match rest.bytes().skip(1).position(|it| matches!(it, b'>' | b'<' | b'\n' | b'\r')) {
                Some(length) if rest[length + 1..].starts_with('>') => {
                    Ok((Token::Iri(&rest[1..=length]), length + 2))
                }
                _ => Err(Diagnostic::error("this IRI has no closing `>`")),
            },
            '"' => self.string(rest),
            '\'' if self.is_turtle => self.string(rest),
            '@' => {
                let length = rest
                    .bytes()
                    .skip(1)
                    .take_while(|it| it.is_ascii_alphanumeric() || b"-_".contains(it))
                    .count();
                match &rest[..=length] {
                    "@" => Err(Diagnostic::error("a language tag must follow `@`")),
                    directive @ ("@prefix" | "@base") => Ok((Token::Fixed(directive), length + 1)),
                    tag => Ok((Token::Tag(&tag[1..]), length + 1)),
                }
            }
            _ if first == ':' || is_name_character(first) => {
                let name = self.name(rest);
                Ok((self.classify(name), name.len()))
            }
            _ => Err(unexpected_character(first)),
        }
    }

    fn name(&self, rest: &'t str) -> &'t str {
        let mut end = 0;
        let mut characters = rest.char_indices();
        while let Some((offset, character)) = characters.next() {
            match character {
                // A name in Turtle does not end with a full stop.
                '.' if self.is_turtle => continue,
                '\\' if self.is_turtle => match characters.next() {
                    Some((_, escaped)) if escaped.is_ascii_punctuation() => end = offset + 2,
                    _ => break,
                },
                ':' | '%' | '.' => end = offset + 1,
                _ if is_name_character(character) => end = offset + character.len_utf8(),
                // The OWL API writes such characters in local names.
                '/' | '+' | '&' | '\'' | ',' | '~' | '*' | '!' | '$' | '?' if !self.is_turtle => {
                    end = offset + 1
                }
                _ => break,
            }
        }
        &rest[..end]
    }

    fn classify(&self, name: &'t str) -> Token<'t> {
        match name {
            _ if name.starts_with("_:") && name.len() > 2 => Token::Blank(&name[2..]),
            _ if name.contains(':') => Token::Prefixed(name),
            "a" | "true" | "false" if self.is_turtle => Token::Fixed(name),
            _ if self.is_turtle && name.eq_ignore_ascii_case("PREFIX") => Token::Fixed("PREFIX"),
            _ if self.is_turtle && name.eq_ignore_ascii_case("BASE") => Token::Fixed("BASE"),
            "Prefix" | "Ontology" => Token::Fixed(name),
            _ if name.bytes().all(|it| it.is_ascii_digit()) => Token::Number(name),
            _ => Token::Word(name),
        }
    }

    fn string(&self, rest: &'t str) -> Result<(Token<'t>, usize), Diagnostic> {
        let is_long = self.is_turtle && (rest.starts_with("\"\"\"") || rest.starts_with("'''"));
        let bytes = rest.as_bytes();
        let quote = &bytes[..if is_long { 3 } else { 1 }];
        let mut end = quote.len();
        while let Some(&byte) = bytes.get(end) {
            match byte {
                b'\\' => end += 1,
                b'\n' | b'\r' if self.is_turtle && !is_long => break,
                _ if byte == quote[0] && bytes[end..].starts_with(quote) => {
                    return Ok((Token::String(&rest[quote.len()..end]), end + quote.len()));
                }
                _ => {}
            }
            end += 1;
        }
        Err(Diagnostic::error("this string has no closing quote"))
    }
}

/// Whether XML and SPARQL allow the character inside a name. They also allow a full stop.
pub(super) fn is_name_character(character: char) -> bool {
    matches!(character,
        'a'..='z' | 'A'..='Z' | '0'..='9' | '_' | '-' | '\u{b7}' | '\u{c0}'..='\u{d6}' | '\u{d8}'..='\u{f6}'
        | '\u{f8}'..='\u{37d}' | '\u{37f}'..='\u{1fff}' | '\u{200c}'..='\u{200d}' | '\u{203f}'..='\u{2040}'
        | '\u{2070}'..='\u{218f}' | '\u{2c00}'..='\u{2fef}' | '\u{3001}'..='\u{d7ff}' | '\u{f900}'..='\u{fdcf}'
        | '\u{fdf0}'..='\u{fffd}' | '\u{10000}'..='\u{effff}')
}

/// Returns the length of the integer, decimal or double with which the text starts, or else 0.
fn number_length(text: &str) -> usize {
    let bytes = text.as_bytes();
    let after_sign = |start: usize| start + usize::from(matches!(bytes.get(start), Some(b'+' | b'-')));
    let after_digits =
        |start: usize| start + bytes.iter().skip(start).take_while(|it| it.is_ascii_digit()).count();
    let after_exponent = |start: usize| {
        let digits = after_sign(start + 1);
        let is_exponent = matches!(bytes.get(start), Some(b'e' | b'E')) && after_digits(digits) > digits;
        if is_exponent { after_digits(digits) } else { start }
    };
    let start = after_sign(0);
    let mut end = after_digits(start);
    if bytes.get(end) == Some(&b'.')
        && (after_digits(end + 1) > end + 1 || (end > start && after_exponent(end + 1) > end + 1))
    {
        end = after_digits(end + 1);
    }
    if end == start { 0 } else { after_exponent(end) }
}

/// Turns the failure of a parser into an error that says what could have stood there.
pub(super) fn explain(document: &Document, failure: ParseError<usize, Token, Diagnostic>) -> Diagnostic {
    let (span, expected) = match failure {
        ParseError::User { error } => return error,
        ParseError::UnrecognizedToken { token, expected } => (Span::new(token.0, token.2), expected),
        ParseError::ExtraToken { token } => (Span::new(token.0, token.2), Vec::new()),
        ParseError::UnrecognizedEof { location, expected } => (Span::new(location, location), expected),
        ParseError::InvalidToken { location } => (Span::new(location, location), Vec::new()),
    };
    let found = match &document.text[span.range()] {
        "" => "the end of the file".to_owned(),
        token if token.starts_with(['"', '\'']) => "a string".to_owned(),
        token => format!("`{token}`"),
    };
    let describe = |terminal: &String| match terminal.trim_matches('"') {
        "iri" | "prefixed" | "blank" => "a name".to_owned(),
        "number" | "string" | "true" | "false" => "a literal".to_owned(),
        "word" => "a keyword".to_owned(),
        "tag" => "a language tag".to_owned(),
        fixed => format!("`{fixed}`"),
    };
    let expected = match expected.iter().map(describe).unique().collect_vec().as_slice() {
        [] => "the end of the file".to_owned(),
        [only] => only.clone(),
        [others @ .., last] => format!("{} or {last}", others.join(", ")),
    };
    document.error(span, format!("expected {expected}, found {found}"))
}
