//! Decodes the backslash escapes in a string literal, so that PostgreSQL's `E'a\x41'` becomes `aA`.
//!
//! Trusted: the value of every string constant comes from here.

use crate::sql::syntax::dialect::Escapes::{self, Mysql, Postgresql, Spark};

/// Returns the value of the text between the quotes of a string, or `None` if it has an unsupported escape.
pub(super) fn unescape(mut rest: &str, escapes: Escapes) -> Option<String> {
    let mut value = String::new();
    while escapes != Escapes::None
        && let Some((before, after)) = rest.split_once('\\')
    {
        value += before;
        let escaped = after.chars().next()?;
        rest = &after[escaped.len_utf8()..];
        let decoded = match (escaped, escapes) {
            ('n', _) => '\n',
            ('r', _) => '\r',
            ('t', _) => '\t',
            ('b', _) => '\u{8}',
            ('f', Postgresql) => '\u{c}',
            ('Z', Mysql | Spark) => '\u{1a}',
            // The backslash stays, so that `LIKE` can see it.
            ('%' | '_', Mysql | Spark) => {
                value.push('\\');
                escaped
            }
            // The numbers are how many digits follow, and their radix.
            ('u', Postgresql | Spark) => take_code_point(&mut rest, 4, 16)?,
            ('U', Postgresql | Spark) => take_code_point(&mut rest, 8, 16)?,
            ('x', Postgresql) => take_code_point(&mut rest, 2, 16).filter(char::is_ascii)?,
            ('0'..='7', Postgresql | Spark) => {
                // The escaped character is itself the first of the three octal digits.
                rest = after;
                take_code_point(&mut rest, 3, 8).filter(char::is_ascii)?
            }
            ('0', Mysql) | ('v', Postgresql) => return None,
            _ => escaped,
        };
        value.push(decoded);
    }
    Some(value + rest)
}

/// Removes `length` digits from the start of `text`, and returns the character with that number.
fn take_code_point(text: &mut &str, length: usize, radix: u32) -> Option<char> {
    let (digits, rest) = text.split_at_checked(length)?;
    *text = rest;
    // `from_str_radix` would accept a sign.
    if digits.starts_with('+') {
        return None;
    }
    char::from_u32(u32::from_str_radix(digits, radix).ok()?)
}
