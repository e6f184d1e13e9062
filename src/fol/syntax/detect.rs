//! Tells a text in TPTP from one in another language.
//!
//! Not trusted: the parser refuses a text that is not TPTP.

use itertools::Itertools;

use super::errors::OTHER_LANGUAGES;
use super::lexer::{Token, lexemes};

/// Whether the text starts as a TPTP problem does.
pub(crate) fn looks_like_tptp(text: &str) -> bool {
    match lexemes(text).map(|(_, token, _)| token).next_tuple() {
        Some((Token::Word(word), Token::Fixed("("))) => {
            ["fof", "cnf"].contains(&word) || OTHER_LANGUAGES.contains(&word)
        }
        first => first == Some((Token::Fixed("include"), Token::Fixed("("))),
    }
}
