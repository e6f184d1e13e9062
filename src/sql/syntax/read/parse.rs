//! Runs sqlparser on the tokens of a query or a condition, and hands the tree to the binder.
//!
//! sqlparser accepts more than any engine, and reads some of that differently. So a statement with a token
//! or a reserved word that the dialect's table does not cover is unsupported, even if it parses and binds.
//!
//! Trusted: together with sqlparser, it decides which tree a query has.

use sqlparser::dialect::{
    self, DuckDbDialect, GenericDialect, MySqlDialect, PostgreSqlDialect, SQLiteDialect, SparkSqlDialect,
};
use sqlparser::parser::{Parser, ParserError};
use sqlparser::tokenizer::Token;

use super::lexer::UNLISTED;
use super::normalize::{SUPPORTED_KEYWORDS, Unreserve};
use super::{Cursor, QueryError, Result, SqlFile};
use crate::base::Span;
use crate::sql::syntax::dialect::{Dialect, contains_word};

/// How deeply a statement may nest.
const MAX_NESTING: usize = 400;

/// How many tokens a statement may have if it is to be parsed.
const MAX_TOKENS: usize = 50_000;

/// The entry point of sqlparser for a query or for an expression.
type StartRule<Tree> = fn(&mut Parser) -> Result<Tree, ParserError>;

impl SqlFile<'_> {
    /// Parses `statement` from `start_rule`, and returns what `bind` makes of the tree. A token that the
    /// dialect's table does not list makes the statement unsupported even if both succeed. After an error,
    /// `bind` may run again on variants of the statement, to find a better message.
    pub(super) fn parse_and_bind<Tree, T>(
        self,
        statement: Cursor,
        start_rule: StartRule<Tree>,
        mut bind: impl FnMut(&Tree) -> Result<T>,
    ) -> Result<T> {
        if statement.tokens.len() > MAX_TOKENS {
            return self.invalid("this statement has over 50,000 tokens", statement.span());
        }
        let tokens = self.standardize(statement);
        let statement = Cursor::new(&tokens);
        let mut read = |statement: Cursor| bind(&self.parse(statement, start_rule)?);
        // Binding comes first, since the binder may have a better name for an unsupported construct.
        match (read(statement), self.find_unlisted(statement)) {
            (Ok(_) | Err(QueryError::Invalid(_)), Some(span)) => Err(self.unread_syntax(span)),
            (Err(QueryError::Invalid(error)), None) => {
                Err(self.diagnose(error, statement, |variant| read(variant).is_ok()))
            }
            (outcome, _) => outcome,
        }
    }

    /// Returns the span of the first token that is unlisted, or that is a reserved word which is neither
    /// supported nor used as a name or a function. *Unlisted* text is what the dialect's table does not
    /// cover, such as `0x10`.
    fn find_unlisted(self, statement: Cursor) -> Option<Span> {
        // After `AS`, a dot or `::`, even a reserved word is a name.
        let mut expects_name = false;
        for rest in statement.suffixes() {
            let token = rest.peek()?;
            let is_unlisted = match token {
                Token::Word(word) if word.quote_style.is_none() => {
                    // MySQL's `BINARY (s)` is an operator rather than a call.
                    let is_call = rest.after(1).is_at("()") && !rest.is_at("BINARY");
                    let is_keyword = self.dialect.reserves(&word.value) && !expects_name && !is_call;
                    is_keyword && !contains_word(SUPPORTED_KEYWORDS, &word.value)
                }
                _ => [UNLISTED, Token::ExclamationMark, Token::Colon].contains(token),
            };
            if is_unlisted {
                return Some(rest.span());
            }
            expects_name = rest.is_at("AS|.") || *token == Token::DoubleColon;
        }
        None
    }

    /// Parses all of `statement`. sqlparser's grammar for the dialect lacks some of the engine's syntax, so
    /// other grammars and other sets of keywords are tried too. If all fail, the first error is reported.
    fn parse<Tree>(self, statement: Cursor, start_rule: StartRule<Tree>) -> Result<Tree> {
        // `policy` says where words that only sqlparser reserves, such as `top`, are read as names.
        let attempt = |grammar: &dyn dialect::Dialect, policy| {
            let tokens = self.unreserve_keywords(statement, policy);
            let mut parser =
                Parser::new(grammar).with_recursion_limit(MAX_NESTING).with_tokens_with_locations(tokens);
            let tree = start_rule(&mut parser)?;
            let next = parser.peek_token();
            if next.token == Token::EOF {
                Ok(tree)
            } else {
                parser.expected("the end of the statement", next)
            }
        };
        let grammar: &dyn dialect::Dialect = match self.dialect {
            Dialect::Sqlite => &SQLiteDialect {},
            Dialect::Postgresql => &PostgreSqlDialect {},
            Dialect::Duckdb => &DuckDbDialect,
            Dialect::Mysql => &MySqlDialect {},
            Dialect::Spark => &SparkSqlDialect,
        };
        let first_error = match attempt(grammar, Unreserve::InOperands) {
            Ok(tree) => return Ok(tree),
            Err(error) => error,
        };
        let fallbacks = [
            (grammar, Unreserve::Nowhere),
            (&GenericDialect, Unreserve::InOperands),
            (&PostgreSqlDialect {}, Unreserve::InOperands),
            (&GenericDialect, Unreserve::Nowhere),
            (grammar, Unreserve::Everywhere),
        ];
        let tree = fallbacks.into_iter().find_map(|(grammar, policy)| attempt(grammar, policy).ok());
        tree.ok_or_else(|| self.syntax_error(first_error, statement).into())
    }
}
