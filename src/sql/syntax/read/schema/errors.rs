//! Words the errors and warnings about a schema.
//!
//! An error on a table or a view completes a warning such as "the table `t` is left out: …", which is why
//! those messages speak of "it".
//!
//! Not trusted: it only describes statements and declarations that have already been rejected.

use sqlparser::keywords::Keyword;
use sqlparser::tokenizer::Token;

use super::{Body, Cursor, Declaration, Diagnostic, Identifier, Result, SchemaReader};
use crate::sql::syntax::read::lexer::UNLISTED;

impl SchemaReader<'_> {
    /// Returns an error at the next token of `cursor`.
    pub(super) fn error(&self, message: &str, cursor: Cursor) -> Diagnostic {
        self.file.error(message, cursor.span())
    }

    /// Returns the error that the clause or statement at `cursor` is not read. It quotes up to three tokens.
    pub(super) fn unread(&self, cursor: Cursor) -> Diagnostic {
        let span = Cursor::new(cursor.tokens.get(..3).unwrap_or(cursor.tokens)).full_span();
        self.file.error(format!("betwixt does not read {}", self.file.excerpt(span)), span)
    }

    /// Fails if `statement` does not start as any statement of SQL could.
    pub(super) fn expect_sql(&self, statement: Cursor) -> Result<()> {
        match statement.peek() {
            Some(Token::Word(word)) if word.keyword != Keyword::NoKeyword => Ok(()),
            Some(&UNLISTED) => Ok(()),
            _ => {
                let first_token = self.file.excerpt(statement.span());
                Err(self.error(&format!("expected a statement, found {first_token}"), statement))
            }
        }
    }

    /// Returns the warning that `declaration` is left out of the catalog because of `error`.
    pub(super) fn left_out_warning(&self, declaration: &Declaration, error: &Diagnostic) -> Diagnostic {
        let noun = if matches!(declaration.body, Body::View(_)) { "view" } else { "table" };
        let name = Identifier::join_with_dots(&declaration.name[self.implied_qualifiers(declaration)..]);
        error.as_warning(&format!("the {noun} `{name}` is left out"))
    }
}
