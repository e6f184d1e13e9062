//! Tokens to sqlparser's trees. sqlparser accepts more than any engine, and has keywords that the engine lacks, so
//! the tokens are first put into the form that it reads as the engine does.

use itertools::Itertools;
use sqlparser::ast;
use sqlparser::dialect::{
    self, DuckDbDialect, GenericDialect, MySqlDialect, PostgreSqlDialect, SQLiteDialect, SparkSqlDialect,
};
use sqlparser::keywords::Keyword;
use sqlparser::parser::{Parser, ParserError};
use sqlparser::tokenizer::{Token, TokenWithSpan};

use super::Refusal;
use super::cursor::{Cursor, Tokens};
use super::lexer::UNLISTED;
use super::script::Text;
use crate::base::{Diagnostic, Span};
use crate::sql::syntax::dialect::{Dialect, lists};

/// How deep a statement may nest, and how many tokens one may have that is parsed.
const MAX_NESTING: usize = 400;
const MAX_TOKENS: usize = 50_000;

/// So many keywords of a query with a mistake are tried as names.
const MAX_RETRIES: usize = 20;

/// The keywords of the SQL that is read. Any other reserved word makes a query unknown.
const KEYWORDS: &str = "all and any array as asc at between both by case cast cross current_date current_timestamp \
    desc distinct else end escape except exists false fetch for from full group having ilike in inner int \
    integer intersect interval is join left like limit minus natural not null offset on only or order outer \
    precision right select some straight_join then true union using when where with";

/// The words that an operand or a table follows.
const BEFORE_OPERAND: &str =
    "SELECT|DISTINCT|FROM|JOIN|WHERE|ON|BY|HAVING|AND|OR|NOT|CASE|WHEN|THEN|ELSE|BETWEEN|WITH";

/// Which words sqlparser is told are names, unless the engine reserves them.
#[derive(Clone, Copy, PartialEq)]
enum Names {
    Operands,
    None,
    All,
}

impl Text<'_> {
    /// Parses a query and binds it. A token that the dialect's table does not list makes it unknown, though the
    /// binder may have a better name for the construct.
    pub(super) fn query<T>(
        &self,
        tokens: &Tokens,
        mut bind: impl FnMut(&ast::Query) -> Result<T, Refusal>,
    ) -> Result<T, Refusal> {
        self.read(tokens, |parser| parser.parse_query(), |query| bind(query))
    }

    pub(super) fn condition<T>(
        &self,
        tokens: &Tokens,
        bind: impl FnMut(&ast::Expr) -> Result<T, Refusal>,
    ) -> Result<T, Refusal> {
        self.read(tokens, |parser| parser.parse_expr(), bind)
    }

    fn read<Tree, T>(
        &self,
        tokens: &Tokens,
        parse: fn(&mut Parser) -> Result<Tree, ParserError>,
        mut bind: impl FnMut(&Tree) -> Result<T, Refusal>,
    ) -> Result<T, Refusal> {
        if tokens.len() > MAX_TOKENS {
            return Err(Refusal::Mistake(
                self.error("this statement has over 50,000 tokens", Cursor::new(tokens).span()),
            ));
        }
        let tokens = self.standardised(tokens);
        let mut attempt = |tokens: &Tokens| {
            self.parse(tokens, parse).map_err(Refusal::Mistake).and_then(|tree| bind(&tree))
        };
        let bound = attempt(&tokens);
        let unread = match bound {
            Err(Refusal::Mistake(_)) => self.unlisted(&tokens).or_else(|| self.unparsed(&tokens)),
            _ => self.unlisted(&tokens),
        };
        match (bound, unread) {
            (Ok(_) | Err(Refusal::Mistake(_)), Some(span)) => {
                let engine = self.dialect.rules().engine;
                Err(Refusal::Beyond(
                    format!("{}, which betwixt does not read in {engine}", self.quote(span)),
                    span,
                ))
            }
            // It is no mistake if the engine takes one of sqlparser's keywords for a name, as in `FROM t end`.
            (mistake @ Err(Refusal::Mistake(_)), None) => {
                let mut forms = self.with_a_keyword_quoted(&tokens).take(MAX_RETRIES);
                match forms.find(|(_, quoted)| attempt(quoted).is_ok()) {
                    Some((span, _)) => {
                        Err(Refusal::Beyond(format!("{} as a name without quotes", self.quote(span)), span))
                    }
                    None => mistake,
                }
            }
            (bound, _) => bound,
        }
    }

    /// For each keyword that the engine may take for a name: its first such place, and the tokens with it in quotes.
    fn with_a_keyword_quoted(&self, tokens: &Tokens) -> impl Iterator<Item = (Span, Vec<TokenWithSpan>)> {
        let name_at = |place: usize| {
            let Token::Word(word) = &tokens[place].token else { return None };
            // PostgreSQL takes nearly any word for the name of a column, even without `AS`, and Spark for any name.
            let after = Cursor::new(&tokens[place + 1..]);
            let may_be_name = after.is_done() || after.is_at(",|.|FROM|UNION");
            let is_label = match self.dialect {
                Dialect::Postgresql => after.is_at(",|FROM"),
                Dialect::Spark => may_be_name,
                // Only MariaDB reserves `offset`, and SQLite takes `with` for an alias.
                _ => may_be_name && lists("offset with", &word.value),
            };
            (word.keyword != Keyword::NoKeyword && (is_label || !self.dialect.reserves(&word.value)))
                .then_some(word)
        };
        let firsts = (0..tokens.len()).filter_map(move |place| Some((place, name_at(place)?.keyword)));
        firsts.unique_by(|(_, keyword)| *keyword).map(move |(first, keyword)| {
            let mut quoted = tokens.to_vec();
            for (place, next) in quoted.iter_mut().enumerate() {
                if let Some(word) = name_at(place).filter(|word| word.keyword == keyword) {
                    next.token = Token::make_word(&word.value, Some('"'));
                }
            }
            (Cursor::new(&tokens[first..]).span(), quoted)
        })
    }

    /// The place of the first token, or reserved word, that is not read.
    fn unlisted(&self, tokens: &Tokens) -> Option<Span> {
        let is_unlisted = |place: &usize| match &tokens[*place].token {
            Token::Word(word) if word.quote_style.is_none() => {
                let before = Cursor::new(&tokens[place.saturating_sub(1)..*place]);
                let is_name = before.is_at("AS")
                    || before
                        .rest
                        .iter()
                        .any(|token| matches!(token.token, Token::Period | Token::DoubleColon));
                let is_call = Cursor::new(&tokens[place + 1..]).is_at("()")
                    && !word.value.eq_ignore_ascii_case("BINARY");
                !lists(KEYWORDS, &word.value) && self.dialect.reserves(&word.value) && !is_name && !is_call
            }
            token => [UNLISTED, Token::ExclamationMark, Token::Colon].contains(token),
        };
        (0..tokens.len()).find(is_unlisted).map(|place| Cursor::new(&tokens[place..]).span())
    }

    /// The place of the first syntax that the engine has and sqlparser lacks.
    fn unparsed(&self, tokens: &Tokens) -> Option<Span> {
        (0..tokens.len()).find_map(|place| {
            let start = Cursor::new(&tokens[place..]);
            let mut end = start;
            self.dialect.rules().unparsed.iter().find(|pattern| end.eat(pattern))?;
            let last = Cursor::new(&tokens[tokens.len() - end.rest.len() - 1..]);
            Some(Span::new(start.span().range().start, last.span().range().end))
        })
    }

    /// The tokens with the standard form for each of the dialect's own that sqlparser misreads or lacks.
    fn standardised(&self, tokens: &Tokens) -> Vec<TokenWithSpan> {
        let mut standard: Vec<TokenWithSpan> = Vec::new();
        let mut cursor = Cursor::new(tokens);
        while let Some(next) = cursor.rest.first() {
            let at = |token: Token| TokenWithSpan::new(token, next.span);
            let before = standard.last().map(|last| &last.token);
            match self.dialect {
                Dialect::Mysql if cursor.eat("FROM DUAL") => continue,
                Dialect::Mysql
                    if cursor.is_at("MOD") && before.is_some_and(|last| self.ends_operand(last)) =>
                {
                    standard.push(at(Token::Mod));
                }
                // MySQL's `!` binds more tightly than any other operator.
                Dialect::Mysql
                    if next.token == Token::ExclamationMark
                        && let Some(operand) = self.primary(&cursor.rest[1..]) =>
                {
                    standard.extend([at(Token::LParen), at(Token::make_keyword("NOT"))]);
                    standard.extend(self.standardised(operand));
                    standard.push(at(Token::RParen));
                    cursor.rest = &cursor.rest[operand.len()..];
                }
                // sqlparser would take `SUM(paid = 1)` for a named argument.
                Dialect::Duckdb
                    if matches!(next.token, Token::Word(_) | Token::SingleQuotedString(_))
                        && Cursor::new(&cursor.rest[1..]).is_at("=")
                        && before.is_some_and(precedes_argument) =>
                {
                    standard.extend([at(Token::LParen), next.clone(), at(Token::RParen)]);
                }
                _ => standard.push(next.clone()),
            }
            cursor.rest = &cursor.rest[1..];
        }
        standard
    }

    fn ends_operand(&self, token: &Token) -> bool {
        match token {
            Token::Word(word) => {
                word.quote_style.is_some()
                    || lists("null true false", &word.value)
                    || !self.dialect.reserves(&word.value)
            }
            _ => matches!(
                token,
                Token::RParen | Token::Number(..) | Token::SingleQuotedString(_) | Token::Placeholder(_)
            ),
        }
    }

    /// The name, literal, call or parentheses that the tokens start with.
    fn primary<'t>(&self, tokens: &'t Tokens) -> Option<&'t Tokens> {
        let mut end = Cursor::new(tokens);
        let is_operand = self.ends_operand(&tokens.first()?.token);
        (end.eat("_? ()") || is_operand && end.eat("_")).then(|| Cursor::new(tokens).until(end).rest)
    }

    /// Another grammar may have what the file's own lacks, but the error is that of the file's own.
    fn parse<Tree>(
        &self,
        tokens: &Tokens,
        parse: fn(&mut Parser) -> Result<Tree, ParserError>,
    ) -> Result<Tree, Diagnostic> {
        let attempt = |grammar: &dyn dialect::Dialect, names: Names| {
            let mut parser = Parser::new(grammar)
                .with_recursion_limit(MAX_NESTING)
                .with_tokens_with_locations(self.with_names(tokens, names));
            let tree = parse(&mut parser)?;
            match parser.peek_token() {
                end if end.token == Token::EOF => Ok(tree),
                other => parser.expected("the end of the statement", other),
            }
        };
        let grammar: &dyn dialect::Dialect = match self.dialect {
            Dialect::Sqlite => &SQLiteDialect {},
            Dialect::Postgresql => &PostgreSqlDialect {},
            Dialect::Duckdb => &DuckDbDialect,
            Dialect::Mysql => &MySqlDialect {},
            Dialect::Spark => &SparkSqlDialect,
        };
        attempt(grammar, Names::Operands).or_else(|error| {
            let others: [(&dyn dialect::Dialect, Names); 5] = [
                (grammar, Names::None),
                (&GenericDialect, Names::Operands),
                (&PostgreSqlDialect {}, Names::Operands),
                (&GenericDialect, Names::None),
                (grammar, Names::All),
            ];
            let tree = others.into_iter().find_map(|(grammar, names)| attempt(grammar, names).ok());
            tree.ok_or_else(|| self.syntax_error(error, tokens))
        })
    }

    /// The tokens without sqlparser's meaning for words such as `top`, which the engine takes for names.
    fn with_names(&self, tokens: &Tokens, names: Names) -> Vec<TokenWithSpan> {
        let is_name = |place: usize, word: &str| {
            let before = &tokens[place.saturating_sub(1)..place];
            let after = tokens.get(place + 1).map(|next| &next.token);
            let is_operand = before.first().is_none_or(|token| match token.token {
                Token::Word(_) => Cursor::new(before).is_at(BEFORE_OPERAND),
                Token::LParen => !Cursor::new(&tokens[place.saturating_sub(2)..]).is_at("EXTRACT"),
                Token::RParen | Token::DoubleColon | Token::Number(..) | Token::SingleQuotedString(_) => {
                    false
                }
                _ => true,
            });
            let is_in_path = before.iter().any(|token| token.token == Token::Period);
            let has_operand = matches!(
                after,
                Some(Token::LParen | Token::LBracket | Token::SingleQuotedString(_) | Token::Number(..))
            );
            let is_free = || {
                !has_operand && !lists("current_date current_timestamp", word) && !self.dialect.reserves(word)
            };
            match names {
                // sqlparser would pass over it before `JOIN`.
                _ if word.eq_ignore_ascii_case("GLOBAL") => true,
                Names::None => false,
                Names::Operands => is_in_path || is_operand && is_free(),
                Names::All => {
                    is_in_path
                        || is_free()
                            && (is_operand
                                || !lists(KEYWORDS, word)
                                    && !Cursor::new(&tokens[place.saturating_sub(2)..]).is_at("INTERVAL"))
                }
            }
        };
        let mut tokens = tokens.to_vec();
        for (place, next) in tokens.iter_mut().enumerate() {
            if let Token::Word(word) = &mut next.token
                && word.keyword != Keyword::NoKeyword
                && is_name(place, &word.value)
            {
                word.keyword = Keyword::NoKeyword;
            }
        }
        tokens
    }

    fn syntax_error(&self, error: ParserError, tokens: &Tokens) -> Diagnostic {
        let (ParserError::ParserError(message) | ParserError::TokenizerError(message)) = error else {
            return self.error("this statement is nested too deeply", Cursor::new(tokens).span());
        };
        let (message, column) = message.rsplit_once(" at Line: 1, Column: ").unwrap_or((&message, ""));
        let place = tokens.iter().position(|token| column.parse() == Ok(token.span.start.column));
        let message = message
            .replacen("Expected:", "expected", 1)
            .replacen("found: EOF", "found the end", 1)
            .replacen("found:", "found", 1);
        self.error(message, Cursor::new(&tokens[place.unwrap_or(tokens.len().saturating_sub(1))..]).span())
    }
}

/// Whether an argument of a function can start after this token.
fn precedes_argument(token: &Token) -> bool {
    match token {
        Token::Word(word) => matches!(word.keyword, Keyword::DISTINCT | Keyword::ALL),
        _ => matches!(token, Token::LParen | Token::Comma),
    }
}
