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

/// Whether the text starts with a quoted `include`, or with a statement that has one of the usual roles. A
/// program may start with a fact such as `cnf(1,2).`, but hardly in this way.
pub(crate) fn is_evidently_tptp(text: &str) -> bool {
    const ROLES: [&str; 8] = [
        "axiom",
        "hypothesis",
        "definition",
        "lemma",
        "theorem",
        "plain",
        "conjecture",
        "negated_conjecture",
    ];
    let start = lexemes(text).map(|(start, _, end)| &text[start..end]).take(6).collect_vec();
    looks_like_tptp(text)
        && match start[..] {
            ["include", _, path, ..] => path.starts_with('\''),
            [_, _, _, ",", role, ","] => ROLES.contains(&role),
            _ => false,
        }
}
