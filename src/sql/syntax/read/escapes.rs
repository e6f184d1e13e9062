//! What the backslashes in a string stand for.

use crate::sql::syntax::dialect::Escapes;

/// The value of the text between a string's quotes. None if it has an escape that is not listed.
pub(super) fn unescaped(written: &str, escapes: Escapes) -> Option<String> {
    let mut value = String::new();
    let mut rest = written;
    while let Some((before, after)) = rest.split_once('\\').filter(|_| escapes != Escapes::None) {
        value += before;
        let letter = after.chars().next()?;
        rest = &after[letter.len_utf8()..];
        match (letter, escapes) {
            ('n', _) => value.push('\n'),
            ('r', _) => value.push('\r'),
            ('t', _) => value.push('\t'),
            ('b', _) => value.push('\u{8}'),
            ('f', Escapes::Postgresql) => value.push('\u{c}'),
            ('Z', Escapes::Mysql | Escapes::Spark) => value.push('\u{1a}'),
            ('%' | '_', Escapes::Mysql | Escapes::Spark) => value.extend(['\\', letter]),
            ('u', Escapes::Postgresql | Escapes::Spark) => value.push(code(&mut rest, 4, 16)?),
            ('U', Escapes::Postgresql | Escapes::Spark) => value.push(code(&mut rest, 8, 16)?),
            ('x', Escapes::Postgresql) => value.push(code(&mut rest, 2, 16).filter(char::is_ascii)?),
            ('0'..='7', Escapes::Postgresql | Escapes::Spark) => {
                rest = after;
                value.push(code(&mut rest, 3, 8).filter(char::is_ascii)?);
            }
            ('0', Escapes::Mysql) | ('v', Escapes::Postgresql) => return None,
            _ => value.push(letter),
        }
    }
    Some(value + rest)
}

/// Takes so many digits from the text, and gives the character with that number.
fn code(text: &mut &str, count: usize, radix: u32) -> Option<char> {
    let (digits, rest) = text.split_at_checked(count)?;
    *text = rest;
    let number = u32::from_str_radix(digits, radix).ok().filter(|_| !digits.starts_with('+'))?;
    char::from_u32(number)
}
