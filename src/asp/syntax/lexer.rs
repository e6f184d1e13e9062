//! Text to tokens. The lexer never fails: what it cannot read becomes a [`Token::Invalid`].
//!
//! Theory atoms and scripts have tokens of their own, so the lexer follows just enough of a
//! statement's structure to know when it is inside one.

use super::token::{Flaw, KEYWORDS, Lexeme, Token};
use crate::base::{BYTE_ORDER_MARK, Span};

pub(super) struct Lexer<'t> {
    text: &'t str,
    offset: usize,
    mode: Mode,
    /// How many brackets are open, counted from the start of the theory atom or definition.
    depth: usize,
    previous: Token<'t>,
    pub(super) comments: Vec<Span>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    Ordinary,
    TheoryName,
    TheoryTerms,
    TheoryCondition,
    TheoryDefinition,
    ScriptLanguage,
    ScriptCode,
}

/// A token and its length in bytes.
type Scanned<'t> = (Token<'t>, usize);

impl<'t> Iterator for Lexer<'t> {
    type Item = Lexeme<'t>;

    fn next(&mut self) -> Option<Lexeme<'t>> {
        let (token, length) = if self.mode == Mode::ScriptCode { code(self.rest()) } else { self.scan()? };
        let start = self.offset;
        self.offset += length;
        self.follow(token);
        Some((start, token, self.offset))
    }
}

impl<'t> Lexer<'t> {
    pub(super) fn new(text: &'t str) -> Lexer<'t> {
        let offset = text.len() - text.trim_start_matches(BYTE_ORDER_MARK).len();
        Lexer { text, offset, mode: Mode::Ordinary, depth: 0, previous: Token::Stop, comments: Vec::new() }
    }

    /// Skips to the end of some statement.
    pub(super) fn after(self, offset: usize) -> Lexer<'t> {
        Lexer { offset: offset.max(self.offset), ..self }
    }

    fn rest(&self) -> &'t str {
        &self.text[self.offset..]
    }

    /// Skips blanks and comments, and reads the token after them.
    fn scan(&mut self) -> Option<Scanned<'t>> {
        loop {
            self.offset += run(self.rest(), |byte| matches!(byte, b' ' | b'\t' | b'\r' | b'\n'));
            let rest = self.rest();
            let length = match rest.as_bytes() {
                [] => return None,
                [b'%', b'*', ..] => match block_comment(rest) {
                    Some(length) => length,
                    None => return Some((Token::Invalid(Flaw::OpenComment), rest.len())),
                },
                [b'%', ..] | [b'#', b'!', ..] => line(rest).len(),
                _ => return Some(self.token(rest)),
            };
            self.comments.push(Span::new(self.offset, self.offset + length));
            self.offset += length;
        }
    }

    fn token(&self, text: &'t str) -> Scanned<'t> {
        match text.as_bytes()[0] {
            b'a'..=b'z' | b'A'..=b'Z' | b'_' | b'\'' => word(text),
            b'0'..=b'9' => number(text, self.previous),
            b'"' => string(text),
            b'#' => keyword(text),
            _ if self.reads_theory_operators() => theory_operator(text),
            _ => punctuation(text),
        }
    }

    fn reads_theory_operators(&self) -> bool {
        let starts_item = matches!(self.previous, Token::OpenBrace | Token::Semicolon | Token::Comma);
        self.mode == Mode::TheoryTerms
            || self.mode == Mode::TheoryDefinition && self.depth == 2 && starts_item
    }

    fn follow(&mut self, token: Token<'t>) {
        use Token::*;
        self.depth = match self.mode {
            Mode::Ordinary => 0,
            _ => (self.depth + usize::from(token.opens())).saturating_sub(usize::from(token.closes())),
        };
        let starts_literal =
            matches!(self.previous, Stop | CloseBracket | If | WeakIf | Comma | Semicolon | Colon | Not);
        self.mode = match (self.mode, token, self.depth) {
            (_, Stop, _) | (Mode::ScriptCode, ..) => Mode::Ordinary,
            (_, Script, _) => Mode::ScriptLanguage,
            (_, Theory, _) => Mode::TheoryDefinition,
            (Mode::ScriptLanguage, CloseParenthesis, _) => Mode::ScriptCode,
            (Mode::Ordinary, Ampersand, _) if starts_literal => Mode::TheoryName,
            (Mode::TheoryName, OpenBrace, _) => Mode::TheoryTerms,
            (Mode::TheoryName | Mode::TheoryTerms, Comma | Semicolon | If, 0) => Mode::Ordinary,
            (Mode::TheoryTerms, Colon, 1) => Mode::TheoryCondition,
            (Mode::TheoryCondition, Semicolon, 1) | (Mode::TheoryCondition, CloseBrace, 0) => {
                Mode::TheoryTerms
            }
            (mode, ..) => mode,
        };
        self.previous = token;
    }
}

/// How many bytes at the start of the text pass the test.
fn run(text: &str, test: impl Fn(u8) -> bool) -> usize {
    text.bytes().position(|byte| !test(byte)).unwrap_or(text.len())
}

fn line(text: &str) -> &str {
    text[..run(text, |byte| byte != b'\n')].trim_end_matches('\r')
}

/// The length of a block comment, if it ends. They nest, and a line comment inside hides a `*%`.
fn block_comment(text: &str) -> Option<usize> {
    let (mut offset, mut depth) = (2, 1);
    while depth > 0 {
        (offset, depth) = match &text.as_bytes()[offset..] {
            [] => return None,
            [b'*', b'%', ..] => (offset + 2, depth - 1),
            [b'%', b'*', ..] => (offset + 2, depth + 1),
            [b'%', ..] => (offset + line(&text[offset..]).len(), depth),
            _ => (offset + 1, depth),
        };
    }
    Some(offset)
}

fn word(text: &str) -> Scanned<'_> {
    let word = &text[..run(text, |byte| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'\''))];
    match word.bytes().find(|byte| !matches!(byte, b'_' | b'\'')) {
        _ if word == "not" => (Token::Not, word.len()),
        Some(b'a'..=b'z') => (Token::Name(word), word.len()),
        Some(b'A'..=b'Z') => (Token::Variable(word), word.len()),
        _ if word.starts_with('_') => (Token::Anonymous, 1),
        _ => (Token::Invalid(Flaw::Character), 1),
    }
}

fn number<'t>(text: &str, previous: Token) -> Scanned<'t> {
    let (prefix, radix) = match text.as_bytes() {
        [b'0', b'x', b'0'..=b'9' | b'a'..=b'f' | b'A'..=b'F', ..] => (2, 16),
        [b'0', b'o', b'1'..=b'7', ..] => (2, 8),
        [b'0', b'b', b'0' | b'1', ..] => (2, 2),
        _ => (0, 10),
    };
    let length = prefix + run(&text[prefix..], |byte| char::from(byte).is_digit(radix));
    let negated = matches!(previous, Token::Minus | Token::TheoryOperator("-"));
    let largest = if negated { i32::MIN } else { i32::MAX }.unsigned_abs();
    let token = match u32::from_str_radix(&text[prefix..length], radix) {
        _ if radix == 10 && length > 1 && text.starts_with('0') => Token::Invalid(Flaw::LeadingZero),
        Ok(value) if value <= largest => Token::Number(value),
        _ => Token::Invalid(Flaw::LargeNumber),
    };
    (token, length)
}

fn string(text: &str) -> Scanned<'_> {
    let (mut offset, mut flaw) = (1, None);
    loop {
        match &text.as_bytes()[offset..] {
            [] | [b'\n', ..] => return (Token::Invalid(Flaw::OpenString), line(text).len()),
            [b'"', ..] => return (flaw.map_or(Token::String(&text[1..offset]), Token::Invalid), offset + 1),
            [b'\\', b'"' | b'\\' | b'n', ..] => offset += 1,
            [b'\\', ..] => flaw = Some(Flaw::Escape),
            _ => {}
        }
        offset += 1;
    }
}

fn keyword(text: &str) -> Scanned<'static> {
    let letters = run(&text[1..], |byte| byte.is_ascii_alphanumeric() || byte == b'_');
    let word = if text.starts_with("#sum+") { "#sum+" } else { &text[..=letters] };
    let known = KEYWORDS.iter().find(|(spelling, _)| *spelling == word);
    (known.map_or(Token::Invalid(Flaw::Keyword), |&(_, token)| token), word.len())
}

fn theory_operator(text: &str) -> Scanned<'_> {
    match &text[..run(text, |byte| br"/!<=>+-*\?&@|:;~^.".contains(&byte))] {
        "" | "." | ":" | ";" | ":-" => punctuation(text),
        operator => (Token::TheoryOperator(operator), operator.len()),
    }
}

fn punctuation(text: &str) -> Scanned<'static> {
    Token::punctuation(text).unwrap_or_else(|| (Token::Invalid(Flaw::Character), text.ceil_char_boundary(1)))
}

/// The first `#end` ends a script, even inside a string of the script's own language.
fn code(text: &str) -> Scanned<'_> {
    match text.split_once("#end") {
        Some((code, _)) => (Token::Code(code.trim_matches([' ', '\t', '\r'])), code.len() + "#end".len()),
        None => (Token::Invalid(Flaw::OpenScript), text.len()),
    }
}
