//! Errors for characters that none of the languages has, such as those that word processors bring in.

use super::bytes::raw_byte;
use super::diagnostic::Diagnostic;

pub(crate) fn is_curly_quote(character: char) -> bool {
    "“”„‘’".contains(character)
}

/// Returns an error that names the character, and says what was probably meant.
pub(crate) fn unexpected_character(character: char) -> Diagnostic {
    if let Some(byte) = raw_byte(character) {
        return unexpected_byte(byte);
    }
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
        '\x1b' => "it starts a terminal's colour code; save the text without colours",
        '\0' => "the file may be in UTF-16; save it as UTF-8",
        _ if character.is_whitespace() => "it looks like a space but is none; type a plain space",
        _ if character.is_alphabetic() => "outside quotes and comments, only ASCII letters are allowed",
        _ => "outside quotes and comments, it means nothing",
    })
}

/// Returns the error for a byte that is not UTF-8. Its advice takes the byte to be in Windows-1252.
fn unexpected_byte(byte: u8) -> Diagnostic {
    let character = match byte {
        0x84 => '„',
        0x91 => '‘',
        0x92 => '’',
        0x93 => '“',
        0x94 => '”',
        0x96 => '–',
        0x97 => '—',
        _ => char::from(byte),
    };
    let usual = unexpected_character(character);
    Diagnostic::error(format!("unexpected byte 0x{byte:02X}, which is not UTF-8"))
        .help(usual.advice().unwrap_or_default())
}
