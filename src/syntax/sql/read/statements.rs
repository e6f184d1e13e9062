//! A file as statements, each parsed on its own, so that one that does not concern us can do no harm.

use std::sync::Arc;

use itertools::Itertools;
use sqlparser::ast;
use sqlparser::dialect::{
    self, DuckDbDialect, GenericDialect, MySqlDialect, PostgreSqlDialect, SQLiteDialect,
};
use sqlparser::parser::{Parser, ParserError};
use sqlparser::tokenizer::{self, Location, Token, TokenWithSpan, Tokenizer};

use crate::logic::as_latin1;
use crate::syntax::sql::Dialect;
use crate::syntax::stray::{is_curly_quote, stray};
use crate::syntax::{BYTE_ORDER_MARK, Diagnostic, Source, Span};

/// How deep a statement may nest, and how many tokens one may have that is parsed.
const MOST_NESTING: usize = 400;
const MOST_TOKENS: usize = 50_000;

pub(super) struct Text<'t> {
    pub(super) source: &'t Arc<Source>,
    /// What the file is taken to be in.
    pub(super) dialect: Dialect,
    line_starts: Vec<usize>,
}

pub(super) type Tokens = [TokenWithSpan];

impl<'t> Text<'t> {
    /// A dump says which engine it is from. Any other file is taken to be for the engine that the result is for.
    pub(super) fn new(source: &'t Arc<Source>, otherwise: Dialect) -> Self {
        let says =
            |marks: &[&str]| source.text.lines().any(|line| marks.iter().any(|mark| line.starts_with(mark)));
        let dialect = match () {
            () if says(&["-- PostgreSQL database dump"]) => Dialect::Postgresql,
            () if says(&["-- MySQL dump", "-- MariaDB dump", "/*!", ") ENGINE="]) => Dialect::Mysql,
            () => otherwise,
        };
        let line_starts =
            [0].into_iter().chain(source.text.match_indices('\n').map(|(offset, _)| offset + 1)).collect();
        Text { source, dialect, line_starts }
    }

    fn grammar(&self) -> &'static dyn dialect::Dialect {
        match self.dialect {
            Dialect::Sqlite => &SQLiteDialect {},
            Dialect::Postgresql => &PostgreSqlDialect {},
            Dialect::Duckdb => &DuckDbDialect,
            Dialect::Mysql | Dialect::Spark => &MySqlDialect {},
        }
    }

    /// The tokens of each statement, without blanks and comments.
    pub(super) fn statements(&self) -> Result<Vec<Vec<TokenWithSpan>>, Diagnostic> {
        let tokens = Tokenizer::new(self.grammar(), &self.without_directions()).tokenize_with_location();
        let tokens = tokens.map_err(|error| self.error(&error.message, error.location))?;
        let tokens =
            tokens.into_iter().filter(|own| !matches!(own.token, Token::Whitespace(_))).collect_vec();
        if let Some((character, place)) = tokens.iter().find_map(stray_character) {
            return Err(self.place(stray(character), place));
        }
        Ok(tokens
            .split(|own| own.token == Token::SemiColon)
            .filter(|own| !own.is_empty())
            .map(<[_]>::to_vec)
            .collect())
    }

    /// The text with blanks for what is said to a client and not to the engine, and for the data of `COPY`.
    fn without_directions(&self) -> String {
        let (mut text, mut end_of_skip) = (String::new(), None);
        for line in self.source.text.replacen(BYTE_ORDER_MARK, " ", 1).split_inclusive('\n') {
            let bare = line.trim_end();
            let is_direction = match (end_of_skip, self.dialect) {
                (Some(end), _) => {
                    end_of_skip = Some(end).filter(|end| bare != *end);
                    true
                }
                (None, Dialect::Mysql) if bare.starts_with("DELIMITER ") => {
                    end_of_skip = Some("DELIMITER ;").filter(|end| bare != *end);
                    true
                }
                (None, Dialect::Postgresql) => {
                    end_of_skip =
                        (bare.starts_with("COPY ") && bare.ends_with("FROM stdin;")).then_some("\\.");
                    ["\\restrict ", "\\unrestrict ", "\\connect "].iter().any(|own| bare.starts_with(own))
                }
                _ => false,
            };
            text += if is_direction { &line[bare.len()..] } else { line };
        }
        text
    }

    /// Another grammar may have what the file's own lacks, but the error is that of the file's own.
    pub(super) fn parse(&self, tokens: &Tokens) -> Result<ast::Statement, Diagnostic> {
        if tokens.len() > MOST_TOKENS {
            return Err(Diagnostic::error("this statement has over 50,000 tokens")
                .at(self.source, self.start_of(tokens)));
        }
        let is_query = self.dialect == Dialect::Duckdb && tokens.iter().any(|own| keyword(own) == "SELECT");
        let tokens = &if is_query { without_named_arguments(tokens) } else { tokens.to_vec() };
        let attempt = |grammar: &dyn dialect::Dialect| {
            let mut parser = Parser::new(grammar)
                .with_recursion_limit(MOST_NESTING)
                .with_tokens_with_locations(tokens.to_vec());
            let statement = parser.parse_statement()?;
            match parser.peek_token() {
                end if end.token == Token::EOF => Ok(statement),
                other => parser.expected("the end of the statement", other),
            }
        };
        attempt(self.grammar())
            .or_else(|error| {
                attempt(&GenericDialect).or_else(|_| attempt(&PostgreSqlDialect {})).map_err(|_| error)
            })
            .map_err(|error| {
                let (ParserError::ParserError(message) | ParserError::TokenizerError(message)) = error else {
                    return Diagnostic::error("this statement is nested too deeply")
                        .at(self.source, self.start_of(tokens));
                };
                let place = message.rsplit_once(" at Line: ").and_then(|(message, place)| {
                    let (line, column) = place.split_once(", Column: ")?;
                    Some((message, Location::new(line.parse().ok()?, column.parse().ok()?)))
                });
                let (message, place) = place.unwrap_or((&message, tokens[tokens.len() - 1].span.start));
                self.error(
                    &message
                        .replacen("Expected:", "expected", 1)
                        .replacen("found: EOF", "found the end", 1)
                        .replacen("found:", "found", 1),
                    place,
                )
            })
    }

    fn error(&self, message: &str, place: Location) -> Diagnostic {
        self.place(Diagnostic::error(message), place)
    }

    fn place(&self, diagnostic: Diagnostic, place: Location) -> Diagnostic {
        let next = Location::new(place.line, place.column + 1);
        diagnostic.at(self.source, self.span(tokenizer::Span::new(place, next)).unwrap_or_default())
    }

    pub(super) fn span(&self, span: tokenizer::Span) -> Option<Span> {
        let offset = |place: Location| {
            let start = *self.line_starts.get((place.line as usize).checked_sub(1)?)?;
            let mut offsets = self.source.text[start..].char_indices().map(|(offset, _)| start + offset);
            Some(offsets.nth((place.column as usize).saturating_sub(1)).unwrap_or(self.source.text.len()))
        };
        let start = offset(span.start)?;
        Some(Span::new(start, offset(span.end)?.max(start)))
    }

    pub(super) fn start_of(&self, tokens: &Tokens) -> Span {
        tokens.first().and_then(|own| self.span(own.span)).unwrap_or_default()
    }
}

/// sqlparser would take `SUM(paid = 1)` in DuckDB for a named argument, so the name gets parentheses.
fn without_named_arguments(tokens: &Tokens) -> Vec<TokenWithSpan> {
    let enclosed = |(place, own): (usize, &TokenWithSpan)| match &tokens[place.saturating_sub(1)..] {
        [before, TokenWithSpan { token: Token::Word(_), .. }, after, ..]
            if [Token::LParen, Token::Comma].contains(&before.token)
                && after.token == Token::Eq
                && place > 0 =>
        {
            [Token::LParen, own.token.clone(), Token::RParen]
                .map(|token| TokenWithSpan::new(token, own.span))
                .to_vec()
        }
        _ => vec![own.clone()],
    };
    tokens.iter().enumerate().flat_map(enclosed).collect()
}

/// Some grammars take a curly quote or a no-break space for a letter.
fn stray_character(TokenWithSpan { token, span }: &TokenWithSpan) -> Option<(char, Location)> {
    let text = match token {
        Token::Word(word) if word.quote_style.is_none() => word.value.clone(),
        Token::Char(letter) => letter.to_string(),
        _ => return None,
    };
    let (place, found) =
        text.chars().find_position(|own| is_curly_quote(*own) || as_latin1(*own) == '\u{a0}')?;
    Some((found, Location::new(span.start.line, span.start.column + place as u64)))
}

/// The word in upper case, or nothing for a quoted name or any other token.
pub(super) fn keyword(token: &TokenWithSpan) -> String {
    match &token.token {
        Token::Word(word) if word.quote_style.is_none() => word.value.to_ascii_uppercase(),
        _ => String::new(),
    }
}
