//! Rewrites the tokens of a query into a form that sqlparser reads as the engine reads the original.
//!
//! sqlparser lacks some syntax of the engines, and has keywords that they lack. For example, MySQL's `!a = b`
//! becomes `(NOT a) = b`, and the word `top` in `SELECT top FROM t` stops being a keyword.
//!
//! Trusted: the rewritten tokens must mean what the original ones mean to the engine.

use sqlparser::keywords::Keyword;
use sqlparser::tokenizer::{Token, TokenWithSpan};

use super::{Cursor, SqlFile};
use crate::sql::syntax::dialect::{Dialect, contains_word};

/// The keywords of the SQL that betwixt reads. Any other reserved word makes a query unsupported.
pub(super) const SUPPORTED_KEYWORDS: &str = "all and any array as asc at between both by case cast cross \
    current_date current_timestamp desc distinct else end escape except exists false fetch for from full \
    group having ilike in inner int integer intersect interval is join left like limit minus natural not \
    null offset on only or order outer precision right select some straight_join then true union using when \
    where with \
    cube current dense_rank filter first_value following grouping lag last_value lateral lead nth_value \
    ntile over partition percent_rank cume_dist preceding qualify range rank recursive rollup row \
    row_number rows sets unbounded values window";

/// The pattern for a keyword that an operand or a table follows.
const BEFORE_OPERAND: &str =
    "SELECT|DISTINCT|FROM|JOIN|WHERE|ON|BY|HAVING|AND|OR|NOT|CASE|WHEN|THEN|ELSE|BETWEEN|WITH";

/// Where sqlparser's keywords are turned into plain names, provided that the engine does not reserve them.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Unreserve {
    Nowhere,
    /// Only where an operand or a table is expected.
    InOperands,
    /// Also in other positions, such as that of an alias, unless the keyword is a supported one.
    Everywhere,
}

impl SqlFile<'_> {
    /// Returns the tokens with standard SQL in place of each form that sqlparser misreads or lacks.
    pub(super) fn standardize(self, mut cursor: Cursor) -> Vec<TokenWithSpan> {
        let mut standard: Vec<TokenWithSpan> = Vec::new();
        let mut parameter_count = 0;
        while let Some(next) = cursor.tokens.first() {
            let here = |token| TokenWithSpan::new(token, next.span);
            let previous = standard.last().map_or(&Token::EOF, |last| &last.token);
            match (self.dialect, &next.token) {
                // A parameter without a name gets its position for one.
                (_, Token::Placeholder(name)) if name == "?" => {
                    parameter_count += 1;
                    standard.push(here(Token::Placeholder(format!("?#{parameter_count}"))));
                }
                // Python's drivers write `%s` and `%(name)s`.
                (_, Token::Mod) if !self.can_end_operand(previous) && cursor.after(1).is_at("S") => {
                    parameter_count += 1;
                    standard.push(here(Token::Placeholder(format!("%s#{parameter_count}"))));
                    cursor = cursor.after(1);
                }
                (_, Token::Mod)
                    if !self.can_end_operand(previous)
                        && cursor.after(1).is_at("( _ ) S")
                        && let Some(name) = cursor.after(2).peek_identifier() =>
                {
                    standard.push(here(Token::Placeholder(format!("%({})s", name.text))));
                    cursor = cursor.after(4);
                }
                // `DUAL` is a dummy table of one row, so this is the same as no `FROM`.
                (Dialect::Mysql, _) if cursor.eat("FROM DUAL") => continue,
                (Dialect::Mysql, _) if cursor.is_at("MOD") && self.can_end_operand(previous) => {
                    standard.push(here(Token::Mod));
                }
                // MySQL's `!` binds more tightly than any other operator.
                (Dialect::Mysql, Token::ExclamationMark)
                    if let Some(operand) = self.primary_expression(cursor.after(1)) =>
                {
                    standard.extend([Token::LParen, Token::make_keyword("NOT")].map(here));
                    standard.extend(self.standardize(operand));
                    standard.push(here(Token::RParen));
                    cursor = cursor.after(operand.tokens.len());
                }
                // sqlparser would take `SUM(paid = 1)` for a named argument, so it gets `SUM((paid) = 1)`.
                (Dialect::Duckdb, Token::Word(_) | Token::SingleQuotedString(_))
                    if cursor.after(1).is_at("=") && can_precede_argument(previous) =>
                {
                    standard.extend([here(Token::LParen), next.clone(), here(Token::RParen)]);
                }
                _ => standard.push(next.clone()),
            }
            cursor = cursor.after(1);
        }
        standard
    }

    /// Returns whether `token` can be the last token of an operand.
    fn can_end_operand(self, token: &Token) -> bool {
        match token {
            Token::Word(word) => {
                word.quote_style.is_some()
                    || contains_word("null true false end", &word.value)
                    || !self.dialect.reserves(&word.value) && !contains_word("by between", &word.value)
            }
            Token::RParen | Token::Number(..) | Token::SingleQuotedString(_) | Token::Placeholder(_) => true,
            _ => false,
        }
    }

    /// Returns the tokens of the name, literal, call or parenthesised expression at `start`.
    fn primary_expression(self, start: Cursor) -> Option<Cursor> {
        let mut end = start;
        // The pattern `_? ()` is a call or an expression in parentheses, and `_` is a name or a literal.
        let is_primary = end.eat("_? ()") || self.can_end_operand(start.peek()?) && end.eat("_");
        is_primary.then_some(start.until(end))
    }

    /// Returns the tokens with those of sqlparser's keywords turned into names that `policy` selects. This
    /// lets `SELECT top FROM t` parse, where `top` is a keyword only to sqlparser.
    pub(super) fn unreserve_keywords(self, statement: Cursor, policy: Unreserve) -> Vec<TokenWithSpan> {
        let mut tokens = statement.tokens.to_vec();
        for (index, next) in tokens.iter_mut().enumerate() {
            if let Token::Word(word) = &mut next.token
                && word.keyword != Keyword::NoKeyword
                && self.is_name(&word.value, statement, index, policy)
            {
                word.keyword = Keyword::NoKeyword;
            }
        }
        tokens
    }

    /// Returns whether the keyword `word`, which is token `index` of `statement`, is a name under `policy`.
    /// This is judged from the tokens around it, since nothing has been parsed yet.
    fn is_name(self, word: &str, statement: Cursor, index: usize, policy: Unreserve) -> bool {
        // sqlparser would silently skip `GLOBAL` before `JOIN`, where the engines take it for an alias.
        if word.eq_ignore_ascii_case("GLOBAL") {
            return true;
        }
        if policy == Unreserve::Nowhere {
            return false;
        }
        let previous = Cursor::new(&statement.tokens[index.saturating_sub(1)..index]);
        let two_before = statement.after(index.saturating_sub(2));
        let is_operand = match previous.peek() {
            // After a dot even a reserved word is a name, as in `t.order`.
            Some(Token::Period) => return true,
            Some(Token::Word(_)) => previous.is_at(BEFORE_OPERAND),
            // The `YEAR` of `EXTRACT(YEAR FROM t)` is a keyword.
            Some(Token::LParen) => !two_before.is_at("EXTRACT"),
            Some(Token::RParen | Token::DoubleColon | Token::Number(..) | Token::SingleQuotedString(_)) => {
                false
            }
            _ => true,
        };
        // The `DAY` of `INTERVAL 1 DAY` is a keyword.
        let is_selected = is_operand
            || policy == Unreserve::Everywhere
                && !contains_word(SUPPORTED_KEYWORDS, word)
                && !two_before.is_at("INTERVAL");
        // A word with an operand after it, as in `DATE '2020-01-01'` and `TRIM(s)`, is a keyword.
        let has_operand = matches!(
            statement.after(index + 1).peek(),
            Some(Token::LParen | Token::LBracket | Token::SingleQuotedString(_) | Token::Number(..))
        );
        is_selected
            && !has_operand
            && !contains_word("current_date current_timestamp", word)
            && !self.dialect.reserves(word)
    }
}

/// Returns whether an argument of a function can start after `token`.
fn can_precede_argument(token: &Token) -> bool {
    match token {
        Token::Word(word) => matches!(word.keyword, Keyword::DISTINCT | Keyword::ALL),
        _ => matches!(token, Token::LParen | Token::Comma),
    }
}
