//! Says why a statement could not be read.
//!
//! Not trusted: it only refuses statements, and words the errors.

use std::sync::Arc;

use itertools::Itertools;
use lalrpop_util::ParseError;

use super::lexer::{Lexeme, Token};
use crate::base::{Diagnostic, Source, Span, unexpected_character};

/// Brackets, negations and quantifiers may nest this deep.
const NESTING_LIMIT: usize = 2000;

const ROLES: &str = "axiom hypothesis definition assumption lemma theorem corollary conjecture negated_conjecture \
    question plain interpretation fi_domain fi_functors fi_predicates unknown";

pub(super) const OTHER_LANGUAGES: [&str; 4] = ["tff", "thf", "tcf", "tpi"];

/// Refuses another language, an unknown role and deep nesting, which the grammar would accept or explain
/// badly.
pub(super) fn check_before_parsing(source: &Arc<Source>, lexemes: &[Lexeme]) -> Result<(), Diagnostic> {
    let (error, (start, _, end)) = match *lexemes {
        [first @ (_, Token::Word(language), _), ..] if OTHER_LANGUAGES.contains(&language) => (
            Diagnostic::error(format!(
                "this is {}, and betwixt reads only FOF and CNF",
                language.to_uppercase()
            )),
            first,
        ),
        [first @ (start, Token::Invalid, _), ..] => (invalid(&source.text[start..]), first),
        [first, ..] if !matches!(first.1, Token::Word("fof" | "cnf") | Token::Fixed("include")) => {
            (Diagnostic::error("expected `fof`, `cnf` or `include`"), first)
        }
        _ if let Some(lexeme) = too_deep(lexemes) => {
            (Diagnostic::error(format!("this is nested more than {NESTING_LIMIT} deep")), lexeme)
        }
        // This matches `fof(name, role`.
        [(_, Token::Word(_), _), _, _, (_, Token::Fixed(","), _), role @ (_, Token::Word(word), _), ..]
            if !ROLES.split(' ').contains(&word) =>
        {
            (
                Diagnostic::error(format!("`{word}` is not a role of a formula"))
                    .help("write `axiom` or `conjecture`"),
                role,
            )
        }
        _ => return Ok(()),
    };
    Err(error.at(source, Span::new(start, end)))
}

/// Turns the parser's failure into an error, with advice for the usual slips.
pub(super) fn explain<E>(
    source: &Arc<Source>,
    lexemes: &[Lexeme],
    failure: ParseError<usize, Token, E>,
) -> Diagnostic {
    let ParseError::UnrecognizedToken { token: (start, token, end), expected } = failure else {
        let (start, _, end) = lexemes[lexemes.len() - 1];
        return Diagnostic::error("this statement does not end with `).`").at(source, Span::new(start, end));
    };
    // A connective where `)` could stand, as the `|` in `p & q | r`.
    let is_mixed = ["&", "|", "=>", "<=", "<=>", "<~>"].map(Token::Fixed).contains(&token)
        && expected.contains(&"\")\"".to_owned());
    let before =
        lexemes.iter().rfind(|(.., end)| *end <= start).map(|&(start, _, end)| &source.text[start..end]);
    // A variable with arguments where a term must stand, as in `p(F(a))`.
    let is_function =
        token == Token::Fixed("(") && before.is_some_and(|word| word.starts_with(char::is_uppercase));
    let error = match Diagnostic::error(unexpected(&source.text[start..end], token, &expected)) {
        _ if token == Token::Invalid => invalid(&source.text[start..]),
        error if is_mixed => error.help("connectives have no precedence in TPTP: add parentheses"),
        error if is_function => error.help("a variable may stand for a predicate, but not for a function"),
        error => error,
    };
    error.at(source, Span::new(start, end))
}

/// Returns the error for an invalid token at the start of `text`.
fn invalid(text: &str) -> Diagnostic {
    match text.chars().next().unwrap_or_default() {
        '\'' | '"' => Diagnostic::error("this quotation is empty, or does not end on its line"),
        first if first == '¬' || text.starts_with("\\+") => {
            unexpected_character(first).help("negation is written `~`")
        }
        first => unexpected_character(first),
    }
}

/// Says what is wrong with a token. `expected` has the grammar's names of the tokens that could stand there.
fn unexpected(written: &str, token: Token, expected: &[String]) -> String {
    match token {
        Token::Defined if [".", "/"].contains(&written) => "betwixt reads no numbers but integers".to_owned(),
        Token::Defined => format!("`{written}` has a fixed meaning that betwixt does not know"),
        _ => {
            let expects = |kind: &str| expected.iter().any(|name| name.trim_matches('"') == kind);
            // One typical token tells what was wanted. Of four or more others, only `)` and `=` are named.
            let wanted = match () {
                () if expects("~") => "a formula".to_owned(),
                () if expects("object") => "a term".to_owned(),
                () if expects("word") => "a name".to_owned(),
                () if expects("variable") => "a variable".to_owned(),
                () => expected
                    .iter()
                    .map(|name| name.replace('"', "`"))
                    .filter(|name| expected.len() < 4 || name == "`)`" || name == "`=`")
                    .join(" or "),
            };
            format!("expected {wanted}, found `{written}`")
        }
    }
}

/// Returns the first token that is nested too deep, if there is one.
///
/// The depth is estimated from the tokens, before any tree is built: `(`, `~` and a quantifier's `:` each add
/// a level, and `&` or `|` goes back to the level of the enclosing parenthesis.
fn too_deep<'t>(lexemes: &[Lexeme<'t>]) -> Option<Lexeme<'t>> {
    // The depth just inside each open parenthesis.
    let mut outer = vec![0];
    let mut depth = 0;
    lexemes.iter().copied().find(|(_, token, _)| {
        match token {
            Token::Fixed("(") => {
                depth += 1;
                outer.push(depth);
            }
            Token::Fixed(")") => depth = outer.pop().unwrap_or(1).max(1) - 1,
            Token::Fixed("~" | ":") => depth += 1,
            Token::Fixed("&" | "|") => depth = outer.last().copied().unwrap_or(0),
            _ => {}
        }
        depth > NESTING_LIMIT
    })
}
