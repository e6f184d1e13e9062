//! Text to tokens.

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

/// The longer ones come first.
const PUNCTUATION: [&str; 22] = [
    "<=>", "<~>", "=>", "<=", "!=", "~|", "~&", "(", ")", "[", "]", ",", ".", ":", "&", "|", "~", "!", "?",
    "=", "-", "*",
];

pub(super) type Lexeme<'t> = (usize, Token<'t>, usize);

pub(super) fn lexemes(text: &str) -> impl Iterator<Item = Lexeme<'_>> {
    let mut rest = text.trim_start_matches(BYTE_ORDER_MARK);
    std::iter::from_fn(move || {
        rest = without_layout(rest);
        let (token, length) = token(rest)?;
        let start = text.len() - rest.len();
        rest = &rest[length..];
        Some((start, token, start + length))
    })
}

fn without_layout(mut text: &str) -> &str {
    loop {
        text = text.trim_start_matches(|character: char| character.is_ascii_whitespace());
        text = match text.strip_prefix("/*").and_then(|comment| comment.split_once("*/")) {
            Some((_, after)) => after,
            None if text.starts_with('%') => text.split_once(['\n', '\r']).map_or("", |(_, after)| after),
            None => return text,
        };
    }
}

fn token(text: &str) -> Option<(Token<'_>, usize)> {
    let first = text.chars().next()?;
    let end_of = |from: usize, goes_on: fn(char) -> bool| {
        text[from..].find(|next| !goes_on(next)).map_or(text.len(), |length| from + length)
    };
    let word = &text[..end_of(text.len() - text.trim_start_matches('$').len(), is_in_word)];
    let is_number =
        text.strip_prefix(['+', '-']).unwrap_or(text).starts_with(|digit: char| digit.is_ascii_digit());
    let (make, length): (fn(&str) -> Token, usize) = match first {
        _ if ["include", "$true", "$false"].contains(&word) => (|text| Token::Fixed(text), word.len()),
        'a'..='z' => (|text| Token::Word(text), word.len()),
        'A'..='Z' => (|text| Token::Variable(text), word.len()),
        '/' if text[1..].starts_with(|digit: char| digit.is_ascii_digit()) => (|_| Token::Defined, 1),
        '$' => (|_| Token::Defined, word.len()),
        '\'' | '"' => match (quotation_length(text, first), first) {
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

/// What stands between the quotes, with its escapes resolved.
pub(super) fn unquoted(written: &str) -> String {
    let mut characters = written[1..written.len() - 1].chars();
    std::iter::from_fn(|| {
        characters.next().and_then(|own| if own == '\\' { characters.next() } else { Some(own) })
    })
    .collect()
}

/// `'p'` is `p`.
pub(super) fn plain_name(written: &str) -> Name {
    quoted(&unquoted(written))
}

/// `+07` is `7`, and `-0` is `0`.
pub(super) fn plain_number(written: &str) -> Name {
    match written.trim_start_matches(['+', '-', '0']) {
        "" => "0".into(),
        digits if written.starts_with('-') => smol_str::format_smolstr!("-{digits}"),
        digits => digits.into(),
    }
}

/// Any text as the name of a predicate or function.
pub(crate) fn quoted(text: &str) -> Name {
    if text.starts_with(|first: char| first.is_ascii_lowercase()) && text.chars().all(is_in_word) {
        return text.into();
    }
    smol_str::format_smolstr!("'{}'", text.replace('\\', "\\\\").replace('\'', "\\'").replace('\n', "\\\\n"))
}
