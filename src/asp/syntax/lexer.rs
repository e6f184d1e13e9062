//! Cuts a text into tokens. The lexer never fails: what it cannot read becomes a [`Token::Invalid`].
//!
//! Theory atoms and scripts have tokens of their own, so the lexer follows just enough of a statement's
//! structure to know when it is inside one. Its state is reset by every full stop.
//!
//! Trusted: every verdict on programs relies on the text being cut into the same tokens as in clingo.

use super::token::{KEYWORDS, LexError, Lexeme, Token, match_punctuation};
use crate::base::{BYTE_ORDER_MARK, Span};

/// An iterator over the tokens of a text, which collects the comments on the side.
pub(super) struct Lexer<'t> {
    text: &'t str,
    offset: usize,
    mode: Mode,
    /// How many brackets are open, counted from the start of the theory atom or definition.
    depth: usize,
    previous: Token<'t>,
    pub(super) comments: Vec<Span>,
}

/// Which part of a statement the lexer is in.
#[derive(Clone, Copy, PartialEq)]
enum Mode {
    Ordinary,
    /// After the `&` of a theory atom, and before its `{`.
    TheoryName,
    /// In a tuple or the guard of a theory atom, where a run of symbols such as `<+>` is one operator.
    TheoryTerms,
    /// After the colon of a theory atom's element, where ordinary literals stand.
    TheoryCondition,
    /// In a `#theory` statement.
    TheoryDefinition,
    /// After `#script`, up to the `)` of `(python)`.
    ScriptLanguage,
    ScriptCode,
}

/// A token and its length in bytes.
type Scanned<'t> = (Token<'t>, usize);

impl<'t> Iterator for Lexer<'t> {
    type Item = Lexeme<'t>;

    fn next(&mut self) -> Option<Lexeme<'t>> {
        let (token, length) = match self.mode {
            Mode::ScriptCode => scan_script_code(self.rest()),
            _ => self.skip_blanks_and_scan()?,
        };
        let start = self.offset;
        self.offset += length;
        self.update_mode(token);
        Some((start, token, self.offset))
    }
}

impl<'t> Lexer<'t> {
    pub(super) fn new(text: &'t str) -> Self {
        let offset = text.len() - text.trim_start_matches(BYTE_ORDER_MARK).len();
        Lexer {
            text,
            offset,
            mode: Mode::Ordinary,
            depth: 0,
            previous: Token::FullStop,
            comments: Vec::new(),
        }
    }

    /// Skips the text before `offset`, which must be 0 or lie just after the full stop of a statement.
    pub(super) fn starting_at(self, offset: usize) -> Self {
        Lexer { offset: offset.max(self.offset), ..self }
    }

    fn rest(&self) -> &'t str {
        &self.text[self.offset..]
    }

    /// Skips blanks and comments, and returns the token after them unless the text ends.
    fn skip_blanks_and_scan(&mut self) -> Option<Scanned<'t>> {
        loop {
            self.offset += prefix_length(self.rest(), |byte| matches!(byte, b' ' | b'\t' | b'\r' | b'\n'));
            let rest = self.rest();
            let comment_length = match rest.as_bytes() {
                [] => return None,
                [b'%', b'*', ..] => match block_comment_length(rest) {
                    Some(length) => length,
                    None => return Some((Token::Invalid(LexError::UnclosedComment), rest.len())),
                },
                // A `#!` line, as at the top of a script, is a comment too.
                [b'%', ..] | [b'#', b'!', ..] => line_length(rest),
                _ => return Some(self.scan_token(rest)),
            };
            self.comments.push(Span::new(self.offset, self.offset + comment_length));
            self.offset += comment_length;
        }
    }

    fn scan_token(&self, text: &'t str) -> Scanned<'t> {
        match text.as_bytes()[0] {
            b'a'..=b'z' | b'A'..=b'Z' | b'_' | b'\'' => scan_word(text),
            b'0'..=b'9' => scan_number(text, self.previous),
            b'"' => scan_string(text),
            b'#' => scan_keyword(text),
            _ if self.expects_theory_operator() => scan_theory_operator(text),
            _ => scan_punctuation(text),
        }
    }

    /// Returns whether symbols form a theory operator here. In a `#theory` they do so at the start of each
    /// item in the inner braces, like the `+` in `#theory t { term { + : 1, unary } }.`
    fn expects_theory_operator(&self) -> bool {
        let starts_item = matches!(self.previous, Token::OpenBrace | Token::Semicolon | Token::Comma);
        self.mode == Mode::TheoryTerms
            || self.mode == Mode::TheoryDefinition && self.depth == 2 && starts_item
    }

    /// Updates the mode and the depth of brackets after this token. They decide how the next token is read:
    /// `<+>` is one operator in `&a { x <+> y }`, and all text after `#script (python)` is code.
    fn update_mode(&mut self, token: Token<'t>) {
        use Token::*;
        if self.mode == Mode::Ordinary {
            self.depth = 0;
        } else if token.is_opening_bracket() {
            self.depth += 1;
        } else if token.is_closing_bracket() {
            self.depth = self.depth.saturating_sub(1);
        }
        // An `&` starts a theory atom where a literal may start. Elsewhere it is the bitwise and.
        let starts_literal = matches!(
            self.previous,
            FullStop | CloseBracket | Neck | WeakNeck | Comma | Semicolon | Colon | Not
        );
        // In a theory atom, depth 0 is outside its braces, and depth 1 is directly inside them.
        self.mode = match (self.mode, token, self.depth) {
            (_, FullStop, _) | (Mode::ScriptCode, ..) => Mode::Ordinary,
            (_, Script, _) => Mode::ScriptLanguage,
            (_, Theory, _) => Mode::TheoryDefinition,
            (Mode::ScriptLanguage, CloseParenthesis, _) => Mode::ScriptCode,
            (Mode::Ordinary, Ampersand, _) if starts_literal => Mode::TheoryName,
            (Mode::TheoryName, OpenBrace, _) => Mode::TheoryTerms,
            (Mode::TheoryName | Mode::TheoryTerms, Comma | Semicolon | Neck, 0) => Mode::Ordinary,
            (Mode::TheoryTerms, Colon, 1) => Mode::TheoryCondition,
            (Mode::TheoryCondition, Semicolon, 1) | (Mode::TheoryCondition, CloseBrace, 0) => {
                Mode::TheoryTerms
            }
            _ => self.mode,
        };
        self.previous = token;
    }
}

/// Returns how many bytes at the start of the text pass the test.
fn prefix_length(text: &str, test: impl Fn(u8) -> bool) -> usize {
    text.bytes().position(|byte| !test(byte)).unwrap_or(text.len())
}

/// Returns the length of the text's first line, without its line break.
fn line_length(text: &str) -> usize {
    text[..prefix_length(text, |byte| byte != b'\n')].trim_end_matches('\r').len()
}

/// Returns the length of the block comment that starts the text, if it ends. Block comments nest, and a
/// line comment inside one hides a `*%` on the rest of its line.
fn block_comment_length(text: &str) -> Option<usize> {
    // Start after the opening `%*`.
    let mut offset = 2;
    let mut depth = 1;
    while depth > 0 {
        match text.as_bytes()[offset..] {
            [] => return None,
            [b'*', b'%', ..] => {
                depth -= 1;
                offset += 2;
            }
            [b'%', b'*', ..] => {
                depth += 1;
                offset += 2;
            }
            [b'%', ..] => offset += line_length(&text[offset..]),
            _ => offset += 1,
        }
    }
    Some(offset)
}

/// Scans a name, a variable, `_` or `not`. The first letter decides, so `_x'` is a name and `_X` a variable.
fn scan_word(text: &str) -> Scanned<'_> {
    let length = prefix_length(text, |byte| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'\''));
    let word = &text[..length];
    match word.bytes().find(|byte| !matches!(byte, b'_' | b'\'')) {
        _ if word == "not" => (Token::Not, length),
        Some(b'a'..=b'z') => (Token::Name(word), length),
        Some(b'A'..=b'Z') => (Token::Variable(word), length),
        _ if word.starts_with('_') => (Token::Anonymous, 1),
        _ => (Token::Invalid(LexError::StrayCharacter), 1),
    }
}

/// Scans a number in any of clingo's radixes. It must fit into 32 bits, so 2147483648 is accepted only if
/// the previous token is a minus.
fn scan_number<'t>(text: &str, previous: Token) -> Scanned<'t> {
    let (digits_start, radix) = match text.as_bytes() {
        [b'0', b'x', digit, ..] if digit.is_ascii_hexdigit() => (2, 16),
        [b'0', b'o', b'1'..=b'7', ..] => (2, 8),
        [b'0', b'b', b'0' | b'1', ..] => (2, 2),
        _ => (0, 10),
    };
    let length = digits_start + prefix_length(&text[digits_start..], |byte| char::from(byte).is_digit(radix));
    let is_negated = matches!(previous, Token::Minus | Token::TheoryOperator("-"));
    let limit = if is_negated { i32::MIN } else { i32::MAX };
    let token = match u32::from_str_radix(&text[digits_start..length], radix) {
        _ if radix == 10 && length > 1 && text.starts_with('0') => Token::Invalid(LexError::LeadingZero),
        Ok(value) if value <= limit.unsigned_abs() => Token::Number(value),
        _ => Token::Invalid(LexError::NumberTooLarge),
    };
    (token, length)
}

/// Scans a string, which must end on the line where it starts.
fn scan_string(text: &str) -> Scanned<'_> {
    let mut offset = 1;
    let mut error = None;
    loop {
        match text.as_bytes()[offset..] {
            [] | [b'\n', ..] => return (Token::Invalid(LexError::UnclosedString), line_length(text)),
            [b'"', ..] => return (error.unwrap_or(Token::String(&text[1..offset])), offset + 1),
            [b'\\', b'"' | b'\\' | b'n', ..] => offset += 1,
            // Scanning goes on, so that the invalid token covers the whole string.
            [b'\\', ..] => error = Some(Token::Invalid(LexError::UnknownEscape)),
            _ => {}
        }
        offset += 1;
    }
}

/// Scans a word that starts with `#`.
fn scan_keyword(text: &str) -> Scanned<'_> {
    let letters = prefix_length(&text[1..], |byte| byte.is_ascii_alphanumeric() || byte == b'_');
    let word = if text.starts_with("#sum+") { "#sum+" } else { &text[..=letters] };
    let entry = KEYWORDS.iter().find(|(spelling, _)| *spelling == word);
    (entry.map_or(Token::Invalid(LexError::UnknownKeyword), |&(_, token)| token), word.len())
}

/// Scans a run of symbols as one operator. On their own, `.`, `:`, `;` and `:-` keep their usual meaning.
fn scan_theory_operator(text: &str) -> Scanned<'_> {
    let length = prefix_length(text, |byte| br"/!<=>+-*\?&@|:;~^.".contains(&byte));
    match &text[..length] {
        "" | "." | ":" | ";" | ":-" => scan_punctuation(text),
        operator => (Token::TheoryOperator(operator), length),
    }
}

fn scan_punctuation(text: &str) -> Scanned<'_> {
    match_punctuation(text)
        .unwrap_or_else(|| (Token::Invalid(LexError::StrayCharacter), text.ceil_char_boundary(1)))
}

/// Scans the code of a script. The first `#end` ends it, even inside a string of the script's language.
fn scan_script_code(text: &str) -> Scanned<'_> {
    match text.split_once("#end") {
        Some((code, _)) => (Token::Code(code.trim_matches([' ', '\t', '\r'])), code.len() + "#end".len()),
        None => (Token::Invalid(LexError::UnclosedScript), text.len()),
    }
}
