//! Parses a text into statements.
//!
//! The tokens are first cut into statements at the full stops, and each statement is parsed on its own. So
//! an error costs only the statement that it is in, and statements can be parsed in parallel.
//!
//! Trusted: every verdict on programs relies on each statement of the text being either read or reported.

use std::iter::Peekable;
use std::sync::Arc;

use super::actions::SyntaxError;
use super::errors;
use super::grammar::StatementParser;
use super::lexer::Lexer;
use super::nesting::find_too_deep;
use super::token::{Lexeme, Token};
use super::tree::*;
use crate::base::effort::PARALLEL_BATCH_SIZE;
use crate::base::{Diagnostic, Name, Source, Span, in_parallel};

/// Parsing stops after so many errors. A text that is no program at all has one in every line, and the
/// first few say enough.
pub(super) const MAX_ERRORS: usize = 20;

/// The statements of a text that could be parsed, and the errors in the others.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct ParsedText {
    pub(crate) statements: Vec<Statement>,
    /// The comments in the order of the text. The span of a line comment ends before the line break.
    pub(crate) comments: Vec<Span>,
    pub(crate) diagnostics: Vec<Diagnostic>,
}

/// Parses a whole text.
pub(crate) fn parse(source: &Arc<Source>) -> ParsedText {
    parse_from(source, 0, |_| false)
}

/// Parses from `start`, which is 0 or lies just after a full stop. Stops at the end of the text, or after
/// the first statement that `is_last` accepts.
pub(super) fn parse_from(
    source: &Arc<Source>,
    start: usize,
    mut is_last: impl FnMut(&Statement) -> bool,
) -> ParsedText {
    let mut parsed = ParsedText::default();
    // A span has offsets of 32 bits.
    if u32::try_from(source.text.len()).is_err() {
        parsed.diagnostics.push(Diagnostic::error(format!("{} is larger than 4 GB", source.name)));
        return parsed;
    }
    // Statements are first parsed in parallel. One that fails is parsed again by `recover`, for its error.
    let try_parse = |lexemes: &Vec<Lexeme>| match find_too_deep(lexemes) {
        Some(_) => None,
        None => parse_statement(&source.text, lexemes).ok(),
    };
    let mut lexer = Lexer::new(&source.text).starting_at(start);
    let mut tokens = lexer.by_ref().peekable();
    let mut stopped_at = None;
    // After an edit few statements are wanted, so the batches start small.
    let mut batch_size = 1;
    'batches: while tokens.peek().is_some() {
        let batch: Vec<_> = std::iter::from_fn(|| take_statement(&mut tokens)).take(batch_size).collect();
        for (statement, lexemes) in in_parallel(&batch, try_parse).into_iter().zip(&batch) {
            if let Some(statement) = statement {
                stopped_at = is_last(&statement).then_some(statement.span.end);
                parsed.statements.push(statement);
            } else {
                parsed.recover(source, lexemes);
            }
            if stopped_at.is_some() || parsed.diagnostics.len() > MAX_ERRORS {
                break 'batches;
            }
        }
        batch_size = PARALLEL_BATCH_SIZE.min(2 * batch_size);
    }
    // The first error beyond the limit is replaced by a notice.
    if let Some(surplus) = parsed.diagnostics.get_mut(MAX_ERRORS) {
        *surplus = Diagnostic::error(format!("stopped reading {} after {MAX_ERRORS} errors", source.name));
    }
    // The lexer has read to the end of the batch, which may lie beyond the last statement.
    lexer.comments.retain(|comment| stopped_at.is_none_or(|end| comment.start < end));
    ParsedText { comments: lexer.comments, ..parsed }
}

/// Parses the `name=value` of clingo's option `-c`, as if it were `#const name=value.`
pub(crate) fn parse_definition(text: &str) -> Result<(Name, Term), Diagnostic> {
    // The `#const` and the full stop are made up, so their spans are empty.
    let mut lexemes = vec![(0, Token::Const, 0)];
    lexemes.extend(Lexer::new(text));
    lexemes.push((text.len(), Token::FullStop, text.len()));
    let error = if let Some(lexeme) = find_too_deep(&lexemes) {
        errors::too_deep(&Source::new("-c", text), lexeme)
    } else if let Ok(statement) = parse_statement(text, &lexemes)
        && let StatementKind::Const(name, value, _) = statement.kind
    {
        return Ok((name, value));
    } else {
        Diagnostic::error(format!("`{text}` does not define a constant"))
    };
    Err(error.help("write a name, `=` and a term without variables, as in `-c n=5`"))
}

/// Takes the tokens up to the next full stop, and a `[…]` directly after it, as in `:~ a. [1]`.
fn take_statement<'t>(tokens: &mut Peekable<impl Iterator<Item = Lexeme<'t>>>) -> Option<Vec<Lexeme<'t>>> {
    let mut lexemes = Vec::with_capacity(16);
    let mut terminator = Token::FullStop;
    while let Some(lexeme @ (_, token, _)) = tokens.next() {
        lexemes.push(lexeme);
        if token == Token::FullStop && matches!(tokens.peek(), Some((_, Token::OpenBracket, _))) {
            terminator = Token::CloseBracket;
        } else if token == terminator || token == Token::FullStop {
            break;
        }
    }
    (!lexemes.is_empty()).then_some(lexemes)
}

/// Parses the tokens of exactly one statement, whose depth has been checked.
fn parse_statement<'t>(text: &'t str, lexemes: &[Lexeme<'t>]) -> Result<Statement, SyntaxError<'t>> {
    let kind = StatementParser::new().parse(text, lexemes.iter().copied())?;
    let (start, ..) = lexemes[0];
    let (.., end) = lexemes[lexemes.len() - 1];
    Ok(Statement { kind, span: Span::new(start, end) })
}

impl ParsedText {
    /// Reports why the tokens are not a statement. If a full stop seems to be missing, goes on with the
    /// tokens after the gap.
    fn recover(&mut self, source: &Arc<Source>, mut lexemes: &[Lexeme]) {
        if let Some(lexeme) = find_too_deep(lexemes) {
            return self.diagnostics.push(errors::too_deep(source, lexeme));
        }
        while !lexemes.is_empty() && self.diagnostics.len() <= MAX_ERRORS {
            match parse_statement(&source.text, lexemes) {
                Ok(statement) => return self.statements.push(statement),
                Err(error) => {
                    let (diagnostic, unread) = errors::explain(source, lexemes, error);
                    self.diagnostics.push(diagnostic);
                    lexemes = unread;
                }
            }
        }
    }
}

/// Returns the rules of a text, which must have no errors.
#[cfg(test)]
pub(crate) fn parse_rules(text: &str) -> Vec<Rule> {
    let parsed = parse(&Source::new("test.lp", text));
    assert!(parsed.diagnostics.is_empty(), "{}", parsed.diagnostics[0]);
    parsed.statements.iter().flat_map(Statement::rules).cloned().collect()
}
