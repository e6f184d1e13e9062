//! Words the errors in a program for the person who wrote it: syntax errors and unsafe variables.
//!
//! Not trusted: it only words the errors that the parser and the safety check have found.

use std::sync::Arc;

use itertools::Itertools;
use lalrpop_util::ParseError;

use super::actions::SyntaxError;
use super::nesting::MAX_NESTING;
use super::safety::{ConstantReading, find_unbound};
use super::token::{KEYWORDS, LexError, Lexeme, Token};
use super::{Scope, Statement};
use crate::base::{Diagnostic, Source, Span, is_curly_quote, unexpected_character};

/// Spellings that people bring along from other languages, each with advice on what clingo has for it.
const FOREIGN_SYNTAX: [(&str, &str); 10] = [
    ("\\+", "write `not` for Prolog's `\\+`"),
    ("\\=", "write `!=` for \"not equal\""),
    ("=\\=", "write `!=` for \"not equal\""),
    ("=<", "write `<=` for \"at most\""),
    ("=>", "write `>=` for \"at least\", and a rule as `head :- body.`"),
    ("?-", "clingo has no queries; `#show` selects what it prints"),
    ("//", "a comment starts with `%`, and `/` divides integers"),
    ("/*", "a block comment stands between `%*` and `*%`"),
    ("&&", "write `,` between the literals of a body"),
    ("is ", "write `=` for Prolog's `is`"),
];

/// Returns the diagnostic for a syntax error in the statement `lexemes`. If a full stop seems to be missing,
/// also returns the tokens after the gap, which then belong to the next statement.
pub(super) fn explain<'a, 't>(
    source: &Arc<Source>,
    lexemes: &'a [Lexeme<'t>],
    error: SyntaxError,
) -> (Diagnostic, &'a [Lexeme<'t>]) {
    // Find where the parser stopped, and what it would have accepted there.
    let (offset, expected) = match error {
        ParseError::User { error: (span, message) } => {
            return (Diagnostic::error(message).at(source, span), &[]);
        }
        ParseError::UnrecognizedToken { token, expected } => (token.0, expected),
        ParseError::UnrecognizedEof { expected, .. } => (usize::MAX, expected),
        ParseError::ExtraToken { token: (offset, ..) } | ParseError::InvalidToken { location: offset } => {
            (offset, Vec::new())
        }
    };
    let (read, unread) = lexemes.split_at(lexemes.partition_point(|&(start, ..)| start < offset));
    let expected: Vec<&str> = expected.iter().map(|terminal| terminal.trim_matches('"')).collect();
    let read_end = read.last().map_or(0, |&(.., end)| end);
    let after_read = Span::new(read_end, read_end);
    let diagnostic = match unread.first() {
        Some(&(start, Token::Invalid(lex_error), end)) => invalid_token(source, lex_error, start, end),
        next if expected.contains(&".")
            && next.is_none_or(|next| starts_statement(&source.text, read_end, next)) =>
        {
            let diagnostic = Diagnostic::error("this statement does not end with a full stop")
                .help("add `.`, or `,` if the statement goes on");
            return (diagnostic.at(source, after_read), unread);
        }
        Some(&lexeme) => unexpected_token(source, read, lexeme, &expected),
        None => Diagnostic::error(format!("expected {} after this", describe_expected(&expected)))
            .at(source, after_read),
    };
    (diagnostic, &[])
}

/// Returns the diagnostic for a term that exceeds the limit on nesting at this token.
pub(super) fn too_deep(source: &Arc<Source>, (start, _, end): Lexeme) -> Diagnostic {
    Diagnostic::error(format!("this term is nested more than {MAX_NESTING} levels deep"))
        .at(source, Span::new(start, end))
}

/// Returns whether the token is the first on its line and can begin a statement.
fn starts_statement(text: &str, previous_end: usize, &(start, token, _): &Lexeme) -> bool {
    let can_begin =
        matches!(token, Token::Name(_) | Token::Number(_) | Token::Neck | Token::WeakNeck | Token::OpenBrace);
    text[previous_end..start].contains('\n') && (can_begin || text[start..].starts_with('#'))
}

/// Returns the diagnostic for a token that cannot follow the tokens `read`, with advice for common mistakes.
fn unexpected_token(
    source: &Arc<Source>,
    read: &[Lexeme],
    (start, token, end): Lexeme,
    expected: &[&str],
) -> Diagnostic {
    let text = &source.text;
    let written = text[start..end].lines().next().unwrap_or_default();
    let message = format!("expected {}, found `{written}`", describe_expected(expected));
    let diagnostic = Diagnostic::error(message).at(source, Span::new(start, end));
    let previous = read.last();
    // A foreign spelling may be two tokens, of which the first was still acceptable, as in `X =< 3`.
    for (spelling, help) in FOREIGN_SYNTAX {
        let is_at = |offset: usize| text[offset..].starts_with(spelling);
        if is_at(start) || previous.is_some_and(|&(offset, ..)| is_at(offset)) {
            return diagnostic.help(help);
        }
    }
    // `Edge(1,2)`, `Rain.` and `Wet :- …` use a variable as a predicate, but `p(X.` only lacks its `)`.
    let implies_predicate = token == Token::OpenParenthesis
        || matches!(token, Token::FullStop | Token::Neck) && !expected.contains(&")");
    if implies_predicate && let Some((_, Token::Variable(name), _)) = previous {
        diagnostic.help(format!("`{name}` is a variable, since it starts with a capital letter"))
    } else if token == Token::OpenBracket && expected.contains(&"variable") {
        diagnostic.help("clingo has no lists; a tuple is written `(a,b)`")
    } else {
        diagnostic
    }
}

/// Sums up the terminals of the grammar that the parser would have accepted, as in "a term" or "`,` or `.`".
/// If some of them are separators, only those are named, and not all the operators that could follow.
fn describe_expected(expected: &[&str]) -> String {
    let is_expected = |terminal| expected.contains(&terminal);
    let describe = |terminal: &&str| match *terminal {
        "name" | "number" | "string" => format!("a {terminal}"),
        "relation" => "a comparison".to_string(),
        "operator" => "an operator".to_string(),
        _ => format!("`{terminal}`"),
    };
    let separators = ["relation", ",", ";", ":", ":-", ")", "}", "]", "."];
    let mut choices = separators.into_iter().filter(|terminal| is_expected(terminal)).collect_vec();
    if choices.is_empty() {
        choices = expected.to_vec();
    }
    match choices.split_last() {
        // One terminal that can start a statement, a literal or a term stands for all that can.
        _ if is_expected("#show") => "a statement".to_string(),
        _ if is_expected("#true") => "a literal".to_string(),
        _ if is_expected("variable") => "a term".to_string(),
        None => "the next statement".to_string(),
        Some((last, [])) => describe(last),
        Some((last, others)) => format!("{} or {}", others.iter().map(describe).join(", "), describe(last)),
    }
}

/// Returns the diagnostic for the text from `start` to `end`, which is no token.
fn invalid_token(source: &Arc<Source>, lex_error: LexError, start: usize, end: usize) -> Diagnostic {
    let written = &source.text[start..end];
    let error = |message: &str, help: &str| Diagnostic::error(message).help(help);
    let diagnostic = match lex_error {
        LexError::StrayCharacter => stray_character(written.chars().next().unwrap_or_default()),
        LexError::UnknownKeyword => unknown_keyword(written),
        LexError::UnknownEscape => {
            error("this string has an unknown escape", r#"clingo knows only `\"`, `\\` and `\n`"#)
        }
        LexError::LeadingZero => {
            error("a number cannot start with 0", "drop the zero, or put the number in quotes")
        }
        LexError::NumberTooLarge => error(
            "this number does not fit into 32 bits",
            "clingo would silently wrap it around: its integers run from -2147483648 to 2147483647",
        ),
        LexError::UnclosedString => error("this string does not end", "close it with `\"` on the same line"),
        LexError::UnclosedComment => error(
            "this comment does not end",
            "close it with `*%`; block comments nest, and a `%` inside one hides the rest of its line",
        ),
        LexError::UnclosedScript => error("this script does not end", "close it with `#end.`"),
    };
    // An unclosed comment or script runs to the end of the file, and only its first line is worth showing.
    diagnostic.at(source, Span::new(start, start + written.lines().next().map_or(0, str::len)))
}

/// Returns the diagnostic for a word such as `#shwo`, and suggests the keyword that is closest to it.
fn unknown_keyword(written: &str) -> Diagnostic {
    let diagnostic = Diagnostic::error(format!("clingo 5 has no `{written}`"));
    let distances =
        KEYWORDS.iter().map(|(keyword, _)| (strsim::osa_distance(keyword, &written.to_lowercase()), keyword));
    match (written, distances.min_by_key(|&(distance, _)| distance)) {
        ("#", _) => diagnostic.help("a comment starts with `%`"),
        ("#hide", _) => diagnostic.help("`#show.` hides every atom that no other `#show` names"),
        // A keyword is suggested if it is at most two typing errors away.
        (_, Some((0..=2, keyword))) => diagnostic.help(format!("did you mean `{keyword}`?")),
        _ => diagnostic,
    }
}

/// Returns an error for each unsafe variable of the statement. The `n` of `0 < X < n` counts as a number,
/// because its `#const` may well be in another file.
pub(crate) fn check_safety(source: &Arc<Source>, statement: &Statement) -> Vec<Diagnostic> {
    let mut diagnostics = Vec::new();
    for rule in statement.rules() {
        // A rule whose pools are too large to expand gets no error here.
        for (name, (origin, scope)) in find_unbound(rule, ConstantReading::Number).unwrap_or_default() {
            let help = match scope {
                _ if name == "_" => {
                    "`_` may stand in an atom of a body, outside arithmetic and `not -p(…)`".into()
                }
                Scope::Global => {
                    format!("`{name}` must occur in a positive atom of the body, or be given a value by `=`")
                }
                Scope::Local => {
                    format!("`{name}` must occur in a positive atom after the colon, or in one of the body")
                }
            };
            let error = Diagnostic::error(format!("the variable `{name}` is unsafe"));
            diagnostics.push(error.at(source, origin.0.unwrap_or(statement.span)).help(help));
        }
    }
    diagnostics
}

/// Returns the diagnostic for a character that starts no token, with advice for look-alikes such as `≤`.
fn stray_character(character: char) -> Diagnostic {
    let help = match character {
        _ if is_curly_quote(character) || "`'".contains(character) => {
            "a string stands between straight double quotes: `\"`"
        }
        '!' | '¬' => "negation is written `not`, and \"not equal\" `!=`",
        '≤' | '≥' | '≠' => "comparisons are written `<=`, `>=` and `!=`",
        _ => return unexpected_character(character),
    };
    unexpected_character(character).help(help)
}
