//! Cuts a text into tokens, and gives each name one spelling.
//!
//! The lexer never fails: what it cannot read becomes a [`Token::Invalid`].
//!
//! Trusted: it decides which names are the same.

use crate::base::{BYTE_ORDER_MARK, Name};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Token<'t> {
    Word(&'t str),
    Quoted(&'t str),
    Variable(&'t str),
    Number(&'t str),
    /// `"text"`.
    Object(&'t str),
    /// `$name`, other than the truth values, or the bar of a fraction.
    Defined,
    /// A keyword or punctuation.
    Fixed(&'t str),
    /// A character that means nothing, or the start of a quotation or comment that never ends.
    Invalid,
}

/// The connectives and punctuation marks. A mark comes before those that are its prefixes.
const PUNCTUATION: [&str; 22] = [
    "<=>", "<~>", "=>", "<=", "!=", "~|", "~&", "(", ")", "[", "]", ",", ".", ":", "&", "|", "~", "!", "?",
    "=", "-", "*",
];

/// A token between the offsets of its start and its end.
pub(super) type Lexeme<'t> = (usize, Token<'t>, usize);

pub(super) fn lexemes(text: &str) -> impl Iterator<Item = Lexeme<'_>> {
    let mut rest = text.trim_start_matches(BYTE_ORDER_MARK);
    std::iter::from_fn(move || {
        rest = skip_layout(rest);
        let (token, length) = first_token(rest)?;
        let start = text.len() - rest.len();
        rest = &rest[length..];
        Some((start, token, start + length))
    })
}

/// Skips the white space and comments at the start of the text.
fn skip_layout(mut text: &str) -> &str {
    loop {
        text = text.trim_start_matches(|character: char| character.is_ascii_whitespace());
        text = match text.strip_prefix("/*").and_then(|comment| comment.split_once("*/")) {
            Some((_, after)) => after,
            None if text.starts_with('%') => text.split_once(['\n', '\r']).map_or("", |(_, after)| after),
            None => return text,
        };
    }
}

/// Returns the first token of the text and its length.
fn first_token(text: &str) -> Option<(Token<'_>, usize)> {
    let first = text.chars().next()?;
    let end_of = |from: usize, continues: fn(char) -> bool| {
        text[from..].find(|next| !continues(next)).map_or(text.len(), |length| from + length)
    };
    // A word may start with dollar signs, as `$true` does.
    let word = &text[..end_of(text.len() - text.trim_start_matches('$').len(), is_in_word)];
    let is_number =
        text.strip_prefix(['+', '-']).unwrap_or(text).starts_with(|digit: char| digit.is_ascii_digit());
    let (make, length): (fn(&str) -> Token, usize) = match first {
        _ if ["include", "$true", "$false"].contains(&word) => (|text| Token::Fixed(text), word.len()),
        'a'..='z' => (|text| Token::Word(text), word.len()),
        'A'..='Z' => (|text| Token::Variable(text), word.len()),
        // The bar of a fraction such as `1/2`. `Defined` marks what has a fixed meaning that betwixt lacks.
        '/' if text[1..].starts_with(|digit: char| digit.is_ascii_digit()) => (|_| Token::Defined, 1),
        '$' => (|_| Token::Defined, word.len()),
        '\'' | '"' => match (quotation_length(text, first), first) {
            // The length includes both quotes: `''` is invalid, though `""` is not.
            (Some(length @ 3..), '\'') => (|text| Token::Quoted(text), length),
            (Some(length), '"') => (|text| Token::Object(text), length),
            _ => (|_| Token::Invalid, 1),
        },
        _ if is_number => (|text| Token::Number(text), end_of(1, |next| next.is_ascii_digit())),
        _ => match PUNCTUATION.iter().find(|mark| text.starts_with(**mark)) {
            Some(mark) => (|text| Token::Fixed(text), mark.len()),
            None => (|_| Token::Invalid, first.len_utf8()),
        },
    };
    Some((make(&text[..length]), length))
}

fn is_in_word(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

/// Returns the length of the quotation at the start of the text, if it ends on its line.
fn quotation_length(text: &str, quote: char) -> Option<usize> {
    let mut characters = text.char_indices().skip(1).take_while(|(_, character)| *character != '\n');
    while let Some((offset, character)) = characters.next() {
        match character {
            '\\' => _ = characters.next(),
            _ if character == quote => return Some(offset + 1),
            _ => {}
        }
    }
    None
}

/// Returns what stands between the quotes, with its escapes resolved.
pub(super) fn unquoted(written: &str) -> String {
    let mut characters = written[1..written.len() - 1].chars();
    std::iter::from_fn(|| {
        characters.next().and_then(|next| if next == '\\' { characters.next() } else { Some(next) })
    })
    .collect()
}

/// Returns the one spelling of a quoted name: `'p'` is `p`.
pub(super) fn plain_name(written: &str) -> Name {
    quoted(&unquoted(written))
}

/// Returns the one spelling of an integer: `+07` is `7`, and `-0` is `0`.
pub(super) fn plain_number(written: &str) -> Name {
    match written.trim_start_matches(['+', '-', '0']) {
        "" => "0".into(),
        digits if written.starts_with('-') => smol_str::format_smolstr!("-{digits}"),
        digits => digits.into(),
    }
}

/// Returns any text as the name of a predicate or function, in quotes if it needs them.
pub(crate) fn quoted(text: &str) -> Name {
    if text.starts_with(|first: char| first.is_ascii_lowercase()) && text.chars().all(is_in_word) {
        return text.into();
    }
    smol_str::format_smolstr!("'{}'", text.replace('\\', "\\\\").replace('\'', "\\'").replace('\n', "\\\\n"))
}
