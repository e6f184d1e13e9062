//! Characters that none of the languages has, and that word processors and web pages bring in.

use super::Diagnostic;

pub(super) fn is_curly_quote(character: char) -> bool {
    "“”„‘’".contains(character)
}

/// Names the character, and says what was probably meant.
pub(super) fn stray(character: char) -> Diagnostic {
    let code = format!("U+{:04X}", u32::from(character));
    let message = match character {
        '\u{a0}' => format!("unexpected no-break space ({code})"),
        _ if character.is_ascii_graphic() => format!("unexpected character `{character}`"),
        _ if character.escape_debug().len() > 1 => format!("unexpected character {code}"),
        _ => format!("unexpected character `{character}` ({code})"),
    };
    Diagnostic::error(message).help(match character {
        _ if is_curly_quote(character) => "it is a curly quote; type a straight one",
        '−' | '–' | '—' => "write the plain `-`",
        '\0' => "the file may be in UTF-16; save it as UTF-8",
        _ if character.is_whitespace() => "it looks like a space but is none; type a plain space",
        _ if character.is_alphabetic() => "outside quotes and comments, only ASCII letters are allowed",
        _ => "outside quotes and comments, it means nothing",
    })
}
