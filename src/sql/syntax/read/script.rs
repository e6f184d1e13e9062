//! Splits a file into statements, so that an unsupported statement cannot disturb the reading of the others.
//!
//! The parts of a dump that address the client program rather than the engine are handled here: MySQL's
//! `DELIMITER`, the backslash commands of psql, and the data lines after `COPY … FROM stdin`.
//!
//! Trusted: a statement that is lost or split wrongly here would change the schema unnoticed.

use std::sync::Arc;

use sqlparser::tokenizer::{Token, TokenWithSpan};

use super::Cursor;
use super::lexer::{LexError, Lexer, UNLISTED, with_span};
use crate::base::{Diagnostic, Source, Span};
use crate::sql::syntax::dialect::{Dialect, Escapes, contains_word};

/// The commands of psql that change nothing for queries.
const HARMLESS_PSQL_COMMANDS: &str = r"\a \c \cd \connect \conninfo \copy \d \df \di \dn \dt \dv \echo
    \encoding \l \o \pset \qecho \restrict \set \t \timing \unrestrict \unset \warn \x";

/// A source file, and the dialect in which it is read.
#[derive(Clone, Copy)]
pub(super) struct SqlFile<'s> {
    pub(super) source: &'s Arc<Source>,
    pub(super) dialect: Dialect,
}

impl<'s> SqlFile<'s> {
    pub(super) fn text_at(self, span: Span) -> &'s str {
        &self.source.text[span.range()]
    }

    /// Returns the tokens of each statement. No statement is empty or has an unclosed parenthesis.
    pub(super) fn split_statements(self) -> Result<Vec<Vec<TokenWithSpan>>, Diagnostic> {
        self.statements_in(Span::new(0, self.source.text.len()))
    }

    /// Does the same for a stretch of the file, which starts at a statement.
    pub(super) fn statements_in(self, span: Span) -> Result<Vec<Vec<TokenWithSpan>>, Diagnostic> {
        let mut lexer =
            Lexer::new(&self.source.text[..span.range().end], &self.dialect.table().lexical_rules);
        lexer.offset = lexer.offset.max(span.range().start);
        let mut statements = Vec::new();
        while !lexer.rest().is_empty() {
            let mut tokens = self.next_statement(&mut lexer).map_err(|error| self.lexical_error(error))?;
            // The tokens take most of the memory that a large schema needs.
            tokens.shrink_to_fit();
            update_lexer(&mut lexer, Cursor::new(&tokens));
            if !tokens.is_empty() {
                statements.push(tokens);
            }
        }
        Ok(statements)
    }

    /// Reads one statement or client command. `DELIMITER` and a harmless command of psql give no tokens, and
    /// any other command of psql gives one unlisted token.
    fn next_statement(self, lexer: &mut Lexer) -> Result<Vec<TokenWithSpan>, LexError> {
        lexer.skip_trivia()?;
        let mut tokens = Vec::new();
        let first_word = lexer.rest().split(char::is_whitespace).next().unwrap_or_default();
        if self.dialect == Dialect::Mysql && first_word.eq_ignore_ascii_case("DELIMITER") {
            lexer.delimiter = lexer.take_through("\n").split_whitespace().nth(1).unwrap_or(";");
            return Ok(tokens);
        }
        if first_word.starts_with('\\') {
            if !contains_word(HARMLESS_PSQL_COMMANDS, first_word) {
                tokens.push(with_span(UNLISTED, Span::new(lexer.offset, lexer.offset + first_word.len())));
            }
            lexer.take_through("\n");
            return Ok(tokens);
        }
        loop {
            lexer.read_to_delimiter(&mut tokens)?;
            let statement = Cursor::new(&tokens);
            let is_at_end = lexer.rest().is_empty();
            if let Some(span) = find_unclosed_parenthesis(statement) {
                // Only the actions of a PostgreSQL rule have semicolons within parentheses.
                if is_at_end || !statement.is_at("CREATE OR? REPLACE? RULE") {
                    return Err(LexError::Unclosed("parenthesis", span));
                }
            } else if is_at_end || lexer.delimiter != ";" || !ends_inside_routine(statement) {
                return Ok(tokens);
            }
            // The semicolon was within a rule or a routine, so it becomes a token and the statement goes on.
            tokens.push(with_span(Token::SemiColon, Span::new(lexer.offset - 1, lexer.offset)));
        }
    }
}

/// Applies the effect that `statement` has on how the text after it is read.
fn update_lexer(lexer: &mut Lexer, mut statement: Cursor) {
    if statement.is_at("COPY") && statement.contains("FROM stdin") {
        // The data that follows ends with the line `\.`.
        while !lexer.rest().is_empty() && lexer.take_through("\n").trim_end() != r"\." {}
    }
    if statement.eat("SET SESSION|LOCAL? standard_conforming_strings =|TO") {
        let is_off =
            statement.peek_identifier().is_some_and(|value| contains_word("off false no", &value.text));
        // With this setting off, PostgreSQL reads backslashes in `'…'` as it does in `E'…'`.
        lexer.plain_escapes = is_off.then_some(Escapes::Postgresql);
    }
}

/// Returns the span of the first parenthesis in `statement` that is never closed.
fn find_unclosed_parenthesis(statement: Cursor) -> Option<Span> {
    let mut open = Vec::new();
    for rest in statement.suffixes() {
        match rest.peek()? {
            Token::LParen => open.push(rest.span()),
            Token::RParen => _ = open.pop(),
            _ => {}
        }
    }
    open.first().copied()
}

/// Returns whether `statement` stops inside the `BEGIN … END` of a trigger or a routine. A semicolon there
/// ends only an inner statement.
fn ends_inside_routine(mut statement: Cursor) -> bool {
    if !statement.eat("CREATE OR? REPLACE? TEMP|TEMPORARY? TRIGGER|FUNCTION|PROCEDURE|EVENT") {
        return false;
    }
    let last_two = statement.after(statement.tokens.len().saturating_sub(2));
    let is_closed = last_two.is_at("BEGIN|ATOMIC END")
        || last_two.peek() == Some(&Token::SemiColon) && last_two.after(1).is_at("END");
    statement.contains("BEGIN") && !is_closed
}
