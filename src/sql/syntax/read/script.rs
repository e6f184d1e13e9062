//! A file as statements, each read on its own, so that one that does not concern us can do no harm.
//!
//! What a file says to a client and not to the engine is followed here: `DELIMITER`, psql's backslash lines and
//! the data after `COPY`.

use std::sync::Arc;

use sqlparser::tokenizer::{Token, TokenWithSpan};

use super::cursor::{Cursor, Tokens};
use super::lexer::{Lexer, Mistake, UNLISTED, placed};
use crate::base::{Diagnostic, Source, Span, stray};
use crate::sql::syntax::catalog::Identifier;
use crate::sql::syntax::dialect::{Dialect, Escapes, lists};

/// The commands of psql that change nothing for queries.
const PSQL_COMMANDS: &str =
    "\\c \\connect \\copy \\echo \\encoding \\pset \\restrict \\set \\timing \\unrestrict \\unset";

pub(super) struct Text<'t> {
    pub(super) source: &'t Arc<Source>,
    /// What the file is taken to be in.
    pub(super) dialect: Dialect,
}

impl<'t> Text<'t> {
    /// A dump says which engine it is from. Any other schema is taken to be for the engine that the result is for.
    pub(super) fn of_schema(source: &'t Arc<Source>, otherwise: Dialect) -> Self {
        let says =
            |marks: &[&str]| source.text.lines().any(|line| marks.iter().any(|mark| line.starts_with(mark)));
        let dialect = if says(&["-- PostgreSQL database dump"]) {
            Dialect::Postgresql
        } else if says(&["-- MySQL dump", "-- MariaDB dump"])
            || otherwise == Dialect::Sqlite && says(&["/*!4", "/*!5", ") ENGINE="])
        {
            Dialect::Mysql
        } else {
            otherwise
        };
        Text { source, dialect }
    }

    /// The database that the header of a dump of MySQL names.
    pub(super) fn dumped_database(&self) -> Option<Identifier> {
        let header = self.source.text.lines().take(5).find(|line| line.starts_with("-- Host: "))?;
        let name = header.split_once("Database: ")?.1.trim();
        (!name.is_empty()).then(|| Identifier::plain(name))
    }

    /// The tokens of each statement. Their parentheses are in pairs.
    pub(super) fn statements(&self) -> Result<Vec<Vec<TokenWithSpan>>, Diagnostic> {
        let mut lexer = Lexer::new(&self.source.text, &self.dialect.rules().lexis);
        let mut statements = Vec::new();
        while !lexer.rest().is_empty() {
            let tokens = self.statement(&mut lexer).map_err(|mistake| match mistake {
                Mistake::Open(what, span) => self.error(format!("this {what} is never closed"), span),
                Mistake::Stray(letter, span) => stray(letter).at(self.source, span),
            })?;
            follow(Cursor::new(&tokens), &mut lexer);
            statements.extend((!tokens.is_empty()).then_some(tokens));
        }
        Ok(statements)
    }

    fn statement(&self, lexer: &mut Lexer) -> Result<Vec<TokenWithSpan>, Mistake> {
        lexer.skip_blanks()?;
        let start = lexer.offset;
        let first = lexer.rest().split(char::is_whitespace).next().unwrap_or_default();
        if self.dialect == Dialect::Mysql && first.eq_ignore_ascii_case("DELIMITER") {
            lexer.delimiter = lexer.line().split_whitespace().nth(1).unwrap_or(";");
            return Ok(Vec::new());
        }
        if first.starts_with('\\') {
            lexer.line();
            let command = placed(UNLISTED, Span::new(start, start + first.len()));
            return Ok(if lists(PSQL_COMMANDS, first) { Vec::new() } else { vec![command] });
        }
        let mut tokens = Vec::new();
        loop {
            while lexer.next(&mut tokens)? {}
            let is_open = unclosed(&tokens).is_some() || lexer.delimiter == ";" && is_in_body(&tokens);
            if !is_open || lexer.rest().is_empty() {
                return unclosed(&tokens).map_or(Ok(tokens), |span| Err(Mistake::Open("parenthesis", span)));
            }
            // Only the actions of a rule have semicolons within parentheses.
            if let Some(span) =
                unclosed(&tokens).filter(|_| !Cursor::new(&tokens).is_at("CREATE OR? REPLACE? RULE"))
            {
                return Err(Mistake::Open("parenthesis", span));
            }
            tokens.push(placed(Token::SemiColon, Span::new(lexer.offset - 1, lexer.offset)));
        }
    }

    pub(super) fn error(&self, message: impl Into<String>, span: Span) -> Diagnostic {
        Diagnostic::error(message).at(self.source, span)
    }

    /// The text at this place, as a message quotes it.
    pub(super) fn quote(&self, span: Span) -> String {
        let written = &self.source.text[span.range()];
        let shown: String = written.chars().take_while(|letter| !letter.is_control()).take(40).collect();
        format!("`{shown}{}`", if shown.len() < written.len() { "…" } else { "" })
    }
}

/// Follows a statement that changes how the text after it is read.
fn follow(statement: Cursor, lexer: &mut Lexer) {
    if statement.is_at("COPY") && statement.has("FROM stdin") {
        while !lexer.rest().is_empty() && lexer.line().trim_end() != "\\." {}
    }
    let mut value = statement;
    if value.eat("SET SESSION|LOCAL? standard_conforming_strings =|TO") {
        let is_off = value.identifier().is_some_and(|word| lists("off false no", &word.text));
        lexer.plain_escapes = is_off.then_some(Escapes::Postgresql);
    }
}

/// The place of the first parenthesis that is still open.
fn unclosed(tokens: &Tokens) -> Option<Span> {
    let mut open = Vec::new();
    for (place, next) in tokens.iter().enumerate() {
        match next.token {
            Token::LParen => open.push(place),
            Token::RParen => _ = open.pop(),
            _ => {}
        }
    }
    open.first().map(|place| Cursor::new(&tokens[*place..]).span())
}

/// Whether the tokens end within the `BEGIN … END` of a trigger or a routine, whose statements end in semicolons.
fn is_in_body(tokens: &Tokens) -> bool {
    let mut statement = Cursor::new(tokens);
    let is_routine = statement.eat("CREATE OR? REPLACE? TEMP|TEMPORARY? TRIGGER|FUNCTION|PROCEDURE|EVENT");
    let is_closed = matches!(tokens, [.., before, _] if before.token == Token::SemiColon || Cursor::new(std::slice::from_ref(before)).is_at("BEGIN|ATOMIC"))
        && Cursor::new(&tokens[tokens.len() - 1..]).is_at("END");
    is_routine && statement.has("BEGIN") && !is_closed
}
