//! Says why a statement could not be read, in the terms of the person who wrote it.

use std::sync::Arc;

use itertools::Itertools;
use lalrpop_util::ParseError;

use super::build::Failure;
use super::nesting::NESTING_LIMIT;
use super::token::{Flaw, KEYWORDS, Lexeme, Token};
use crate::base::{Diagnostic, Source, Span, is_curly_quote, stray};

/// What people bring along from other languages, and what clingo has for it.
const HABITS: [(&str, &str); 10] = [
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

/// The diagnostic, and the tokens that seem to belong to the next statement.
pub(super) fn explain<'a, 't>(
    source: &Arc<Source>,
    lexemes: &'a [Lexeme<'t>],
    failure: Failure,
) -> (Diagnostic, &'a [Lexeme<'t>]) {
    let (offset, expected) = match failure {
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
    let end = read.last().map_or(0, |&(.., end)| end);
    let after_read = Span::new(end, end);
    let diagnostic = match unread.first() {
        Some(&(start, Token::Invalid(flaw), end)) => invalid(source, flaw, Span::new(start, end)),
        next if expected.contains(&".")
            && next.is_none_or(|next| starts_statement(&source.text, end, next)) =>
        {
            let diagnostic = Diagnostic::error("this statement does not end with a full stop")
                .help("add `.`, or `,` if the statement goes on");
            return (diagnostic.at(source, after_read), unread);
        }
        Some(&lexeme) => unexpected(source, read, lexeme, &expected),
        None => {
            Diagnostic::error(format!("expected {} after this", wanted(&expected))).at(source, after_read)
        }
    };
    (diagnostic, &[])
}

pub(super) fn too_deep(source: &Arc<Source>, (start, _, end): Lexeme) -> Diagnostic {
    Diagnostic::error(format!("this term is nested more than {NESTING_LIMIT} levels deep"))
        .at(source, Span::new(start, end))
}

/// Whether the token is the first on its line and can begin a statement.
fn starts_statement(text: &str, previous_end: usize, &(start, token, _): &Lexeme) -> bool {
    let begins =
        matches!(token, Token::Name(_) | Token::Number(_) | Token::If | Token::WeakIf | Token::OpenBrace);
    text[previous_end..start].contains('\n') && (begins || text[start..].starts_with('#'))
}

fn unexpected(
    source: &Arc<Source>,
    read: &[Lexeme],
    (start, token, end): Lexeme,
    expected: &[&str],
) -> Diagnostic {
    let text = &source.text;
    let found = text[start..end].lines().next().unwrap_or_default();
    let diagnostic = Diagnostic::error(format!("expected {}, found `{found}`", wanted(expected)))
        .at(source, Span::new(start, end));
    let previous = read.last().map(|&(start, token, _)| (&text[start..], token));
    let habit = HABITS.iter().find(|(written, _)| {
        text[start..].starts_with(written) || previous.is_some_and(|(text, _)| text.starts_with(written))
    });
    match (habit, previous, token) {
        (Some((_, help)), ..) => diagnostic.help(*help),
        (_, Some((_, Token::Variable(name))), Token::OpenParenthesis | Token::Stop | Token::If)
            if !expected.contains(&")") || token == Token::OpenParenthesis =>
        {
            diagnostic.help(format!("`{name}` is a variable, since it starts with a capital letter"))
        }
        (_, _, Token::OpenBracket) if expected.contains(&"variable") => {
            diagnostic.help("clingo has no lists; a tuple is written `(a,b)`")
        }
        _ => diagnostic,
    }
}

/// Sums up the terminals that the parser would have accepted.
fn wanted(expected: &[&str]) -> String {
    let has = |terminal| expected.contains(&terminal);
    let described = |terminal: &&str| match *terminal {
        "name" | "number" | "string" => format!("a {terminal}"),
        "relation" => "a comparison".to_string(),
        "operator" => "an operator".to_string(),
        _ => format!("`{terminal}`"),
    };
    let separators = ["relation", ",", ";", ":", ":-", ")", "}", "]", "."];
    let mut choices = separators.into_iter().filter(|terminal| has(terminal)).collect_vec();
    if choices.is_empty() {
        choices = expected.to_vec();
    }
    match choices.split_last() {
        _ if has("#show") => "a statement".to_string(),
        _ if has("#true") => "a literal".to_string(),
        _ if has("variable") => "a term".to_string(),
        None => "the next statement".to_string(),
        Some((only, [])) => described(only),
        Some((last, others)) => format!("{} or {}", others.iter().map(described).join(", "), described(last)),
    }
}

fn invalid(source: &Arc<Source>, flaw: Flaw, span: Span) -> Diagnostic {
    let written = &source.text[span.range()];
    let error = |message: &str, help: &str| Diagnostic::error(message).help(help);
    let diagnostic = match flaw {
        Flaw::Character => stray_character(written.chars().next().unwrap_or_default()),
        Flaw::Keyword => unknown_keyword(written),
        Flaw::Escape => {
            error("this string has an unknown escape", r#"clingo knows only `\"`, `\\` and `\n`"#)
        }
        Flaw::LeadingZero => {
            error("a number cannot start with 0", "drop the zero, or put the number in quotes")
        }
        Flaw::LargeNumber => error(
            "this number does not fit into 32 bits",
            "clingo would silently wrap it around: its integers run from -2147483648 to 2147483647",
        ),
        Flaw::OpenString => error("this string does not end", "close it with `\"` on the same line"),
        Flaw::OpenComment => error(
            "this comment does not end",
            "close it with `*%`; block comments nest, and a `%` inside one hides the rest of its line",
        ),
        Flaw::OpenScript => error("this script does not end", "close it with `#end.`"),
    };
    // What does not end runs to the end of the file, and only its start is worth showing.
    let start = span.start as usize;
    diagnostic.at(source, Span::new(start, start + written.lines().next().map_or(0, str::len)))
}

fn unknown_keyword(written: &str) -> Diagnostic {
    let diagnostic = Diagnostic::error(format!("clingo 5 has no `{written}`"));
    let distances =
        KEYWORDS.iter().map(|(known, _)| (strsim::osa_distance(known, &written.to_lowercase()), known));
    match (written, distances.min_by_key(|&(distance, _)| distance)) {
        ("#", _) => diagnostic.help("a comment starts with `%`"),
        ("#hide", _) => diagnostic.help("`#show.` hides every atom that no other `#show` names"),
        (_, Some((0..=2, known))) => diagnostic.help(format!("did you mean `{known}`?")),
        _ => diagnostic,
    }
}

fn stray_character(character: char) -> Diagnostic {
    let help = match character {
        _ if is_curly_quote(character) || "`'".contains(character) => {
            "a string stands between straight double quotes: `\"`"
        }
        '!' | '¬' => "negation is written `not`, and \"not equal\" `!=`",
        '≤' | '≥' | '≠' => "comparisons are written `<=`, `>=` and `!=`",
        _ => return stray(character),
    };
    stray(character).help(help)
}
