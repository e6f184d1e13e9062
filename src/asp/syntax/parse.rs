//! Text to statements. An error costs only the statement that it is in.

use std::iter::Peekable;
use std::sync::Arc;

use super::build::Failure;
use super::grammar::StatementParser;
use super::lexer::Lexer;
use super::mistake;
use super::nesting::too_deep;
use super::token::{Lexeme, Token};
use super::tree::*;
use crate::base::{BATCH, Diagnostic, Name, Source, Span, in_parallel};

/// A text that is no program at all has an error in every line, and the first few say enough.
pub(super) const MOST_ERRORS: usize = 20;

/// What could be read of a text, and what could not.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Parsed {
    pub(crate) statements: Vec<Statement>,
    /// In the order of the text. That of a line comment ends before the line break.
    pub(crate) comments: Vec<Span>,
    pub(crate) diagnostics: Vec<Diagnostic>,
}

pub(crate) fn parse(source: &Arc<Source>) -> Parsed {
    parse_from(source, 0, |_| false)
}

/// Reads from the start or from a full stop, up to the end or to a statement that passes the test.
pub(super) fn parse_from(
    source: &Arc<Source>,
    start: usize,
    mut is_last: impl FnMut(&Statement) -> bool,
) -> Parsed {
    let mut parsed = Parsed::default();
    if u32::try_from(source.text.len()).is_err() {
        parsed.diagnostics.push(Diagnostic::error(format!("{} is larger than 4 GB", source.name)));
        return parsed;
    }
    let (mut lexer, mut end) = (Lexer::new(&source.text).after(start), u32::MAX);
    let (mut tokens, mut width) = (lexer.by_ref().peekable(), 1);
    // After an edit few statements are wanted, so the batches start small.
    'batches: while tokens.peek().is_some() {
        let batch: Vec<_> = std::iter::from_fn(|| take_statement(&mut tokens)).take(width).collect();
        let read = |lexemes: &Vec<Lexeme>| {
            too_deep(lexemes).is_none().then(|| statement(&source.text, lexemes).ok())?
        };
        for (statement, lexemes) in in_parallel(&batch, read).into_iter().zip(&batch) {
            match statement {
                Some(statement) => {
                    end = if is_last(&statement) { statement.span.end } else { end };
                    parsed.statements.push(statement);
                }
                None => parsed.recover(source, lexemes),
            }
            if end < u32::MAX || parsed.diagnostics.len() > MOST_ERRORS {
                break 'batches;
            }
        }
        width = BATCH.min(2 * width);
    }
    if let Some(last) = parsed.diagnostics.get_mut(MOST_ERRORS) {
        *last = Diagnostic::error(format!("stopped reading {} after {MOST_ERRORS} errors", source.name));
    }
    lexer.comments.retain(|own| own.start < end);
    Parsed { comments: lexer.comments, ..parsed }
}

/// Reads the `name=value` of clingo's option `-c`.
pub(crate) fn parse_definition(text: &str) -> Result<(Name, Term), Diagnostic> {
    let source = Source::new("-c", text);
    let (keyword, stop) = ((0, Token::Const, 0), (text.len(), Token::Stop, text.len()));
    let lexemes: Vec<_> = [keyword].into_iter().chain(Lexer::new(text)).chain([stop]).collect();
    let problem = match too_deep(&lexemes).ok_or_else(|| statement(text, &lexemes)) {
        Ok(lexeme) => mistake::too_deep(&source, lexeme),
        Err(Ok(Statement { kind: StatementKind::Const(name, value, _), .. })) => return Ok((name, value)),
        Err(_) => Diagnostic::error(format!("`{text}` does not define a constant")),
    };
    Err(problem.help("write a name, `=` and a term without variables, as in `-c n=5`"))
}

/// Takes the tokens up to the next full stop, and the `[…]` after it.
fn take_statement<'t>(tokens: &mut Peekable<impl Iterator<Item = Lexeme<'t>>>) -> Option<Vec<Lexeme<'t>>> {
    let (mut lexemes, mut last) = (Vec::with_capacity(16), Token::Stop);
    while let Some(lexeme @ (_, token, _)) = tokens.next() {
        lexemes.push(lexeme);
        if token == Token::Stop && matches!(tokens.peek(), Some((_, Token::OpenBracket, _))) {
            last = Token::CloseBracket;
        } else if token == last || token == Token::Stop {
            break;
        }
    }
    (!lexemes.is_empty()).then_some(lexemes)
}

fn statement<'t>(text: &'t str, lexemes: &[Lexeme<'t>]) -> Result<Statement, Failure<'t>> {
    let kind = StatementParser::new().parse(text, lexemes.iter().copied())?;
    Ok(Statement { kind, span: Span::new(lexemes[0].0, lexemes[lexemes.len() - 1].2) })
}

impl Parsed {
    /// Says what is wrong with a statement, and reads several if full stops are missing between them.
    fn recover(&mut self, source: &Arc<Source>, mut lexemes: &[Lexeme]) {
        if let Some(lexeme) = too_deep(lexemes) {
            return self.diagnostics.push(mistake::too_deep(source, lexeme));
        }
        while !lexemes.is_empty() && self.diagnostics.len() <= MOST_ERRORS {
            match statement(&source.text, lexemes) {
                Ok(statement) => return self.statements.push(statement),
                Err(failure) => {
                    let (diagnostic, unread) = mistake::explain(source, lexemes, failure);
                    self.diagnostics.push(diagnostic);
                    lexemes = unread;
                }
            }
        }
    }
}

/// The rules of a text that has no errors.
#[cfg(test)]
pub(crate) fn rules(text: &str) -> Vec<Rule> {
    let parsed = parse(&Source::new("test.lp", text));
    assert!(parsed.diagnostics.is_empty(), "{}", parsed.diagnostics[0]);
    parsed.statements.iter().flat_map(Statement::rules).cloned().collect()
}
