//! Words the errors of the lexer and the parser, and tells invalid SQL from SQL that betwixt cannot read.
//!
//! sqlparser rejects some queries that an engine runs. Calling those invalid would blame the user wrongly, so
//! a rejected query is examined again here.
//!
//! Not trusted: it only describes text that has already been rejected.

use itertools::Itertools;
use sqlparser::keywords::Keyword;
use sqlparser::parser::ParserError;
use sqlparser::tokenizer::{Token, Word};

use super::lexer::LexError;
use super::{Cursor, QueryError, Result, SqlFile};
use crate::base::effort::MAX_KEYWORD_RETRIES;
use crate::base::{Diagnostic, Span, unexpected_character};
use crate::sql::syntax::dialect::{Dialect, contains_word};

impl From<Diagnostic> for QueryError {
    fn from(error: Diagnostic) -> QueryError {
        QueryError::Invalid(error)
    }
}

impl SqlFile<'_> {
    /// Returns an error at `span` of this file.
    pub(super) fn error(self, message: impl Into<String>, span: Span) -> Diagnostic {
        Diagnostic::error(message).at(self.source, span)
    }

    /// Fails because the query is invalid at `span`.
    pub(super) fn invalid<T>(self, message: impl Into<String>, span: Span) -> Result<T> {
        Err(self.error(message, span).into())
    }

    /// Returns the text at `span` in backquotes, shortened to fit into a message.
    pub(super) fn excerpt(self, span: Span) -> String {
        let text = self.text_at(span);
        let shown: String = text.chars().take_while(|character| !character.is_control()).take(40).collect();
        format!("`{shown}{}`", if shown.len() < text.len() { "…" } else { "" })
    }

    pub(super) fn lexical_error(self, error: LexError) -> Diagnostic {
        match error {
            LexError::Unclosed(what, span) => self.error(format!("this {what} is never closed"), span),
            LexError::Stray(character, span) => unexpected_character(character).at(self.source, span),
        }
    }

    /// Rewords an error of sqlparser, and points it at the token whose column the message names.
    pub(super) fn syntax_error(self, error: ParserError, statement: Cursor) -> Diagnostic {
        let (ParserError::ParserError(message) | ParserError::TokenizerError(message)) = error else {
            return self.error("this statement is nested too deeply", statement.span());
        };
        let (message, column) = message.rsplit_once(" at Line: 1, Column: ").unwrap_or((&message, ""));
        let message = message
            .replacen("Expected:", "expected", 1)
            .replacen("found: EOF", "found the end", 1)
            .replacen("found:", "found", 1);
        let culprit = statement.suffixes().find_or_last(|rest| column.parse() == Ok(rest.span().start + 1));
        self.error(message, culprit.unwrap_or_default().span())
    }

    /// Reports that the text at `span` may be valid in this dialect, but is not read.
    pub(super) fn unread_syntax(self, span: Span) -> QueryError {
        let engine = self.dialect.table().engine;
        QueryError::Unsupported(
            format!("{}, which betwixt does not read in {engine}", self.excerpt(span)),
            span,
        )
    }

    /// Decides how to report a statement that failed with `error`. It is unsupported rather than invalid if
    /// it has syntax that sqlparser is known to lack, or if `is_readable` accepts it once a keyword is
    /// quoted. For example, SQLite takes `end` for an alias in `FROM t end`, and sqlparser does not.
    pub(super) fn diagnose(
        self,
        error: Diagnostic,
        statement: Cursor,
        mut is_readable: impl FnMut(Cursor) -> bool,
    ) -> QueryError {
        for start in statement.suffixes() {
            let mut end = start;
            if end.eat_any(self.dialect.table().unparsed_syntax) {
                return self.unread_syntax(start.until(end).full_span());
            }
        }
        let keywords =
            statement.suffixes().filter_map(|rest| Some((self.keyword_as_name(rest)?.keyword, rest)));
        for (keyword, first_use) in keywords.unique_by(|(keyword, _)| *keyword).take(MAX_KEYWORD_RETRIES) {
            let mut quoted = statement.tokens.to_vec();
            for (lexeme, rest) in quoted.iter_mut().zip(statement.suffixes()) {
                if let Some(word) = self.keyword_as_name(rest)
                    && word.keyword == keyword
                {
                    lexeme.token = Token::make_word(&word.value, Some('"'));
                }
            }
            if is_readable(Cursor::new(&quoted)) {
                let span = first_use.span();
                return QueryError::Unsupported(
                    format!("{} as a name without quotes", self.excerpt(span)),
                    span,
                );
            }
        }
        error.into()
    }

    /// Returns the next word if sqlparser takes it for a keyword and the engine may take it for a name.
    fn keyword_as_name(self, mut cursor: Cursor<'_>) -> Option<&Word> {
        let Token::Word(word) = cursor.peek()? else { return None };
        cursor.skip();
        let may_end_name = cursor.is_done() || cursor.is_at(",|.|FROM|UNION");
        let is_name_even_if_reserved = match self.dialect {
            // PostgreSQL accepts nearly any word as the alias of a column, even without `AS`.
            Dialect::Postgresql => cursor.is_at(",|FROM"),
            // Spark accepts nearly any word as any name.
            Dialect::Spark => may_end_name,
            // Only MariaDB reserves `offset`, and SQLite accepts `with` as an alias.
            _ => may_end_name && contains_word("offset with", &word.value),
        };
        let may_be_name = is_name_even_if_reserved || !self.dialect.reserves(&word.value);
        (word.keyword != Keyword::NoKeyword && may_be_name).then_some(word)
    }
}
