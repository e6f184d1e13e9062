//! A cursor over the tokens of a statement, which advances when they match a pattern.
//!
//! A pattern is a list of elements separated by blanks:
//!
//! | Element | Matches |
//! |---|---|
//! | `TABLE`, `=`, `pg_catalog.setval` | those unquoted words and signs, in any case |
//! | `TABLE\|VIEW` | either alternative |
//! | `_` | any name, string or number |
//! | `()` | a pair of parentheses with anything between them |
//! | `..` | all remaining tokens |
//! | `COLUMN?` | the element if it is next, and otherwise nothing |
//!
//! So `ALTER COLUMN? _ DROP DEFAULT` matches `alter "a" drop default`. Matching never backtracks.
//!
//! Trusted: all statements of a schema are recognised by these patterns.

use itertools::Itertools;
use sqlparser::tokenizer::{Token, TokenWithSpan};

use super::lexer::{UNLISTED, to_byte_span};
use crate::base::Span;
use crate::sql::syntax::Identifier;

/// The tokens that remain to be read. A cursor is `Copy`, so a copy looks ahead or remembers a position.
#[derive(Clone, Copy, Default)]
pub(super) struct Cursor<'t> {
    pub(super) tokens: &'t [TokenWithSpan],
}

impl<'t> Cursor<'t> {
    pub(super) fn new(tokens: &'t [TokenWithSpan]) -> Self {
        Cursor { tokens }
    }

    pub(super) fn is_done(self) -> bool {
        self.tokens.is_empty()
    }

    /// Returns the next token without consuming it.
    pub(super) fn peek(self) -> Option<&'t Token> {
        Some(&self.tokens.first()?.token)
    }

    /// Returns the cursor that is `count` tokens further on. That many tokens must remain.
    pub(super) fn after(self, count: usize) -> Self {
        Cursor::new(&self.tokens[count..])
    }

    /// Returns a cursor at each remaining token, including those in parentheses.
    pub(super) fn suffixes(self) -> impl Iterator<Item = Self> {
        (0..self.tokens.len()).map(move |index| self.after(index))
    }

    /// Returns the tokens from this cursor up to `end`, which must be a later position in the same tokens.
    pub(super) fn until(self, end: Cursor) -> Self {
        Cursor::new(&self.tokens[..self.tokens.len() - end.tokens.len()])
    }

    /// Returns the span of the next token.
    pub(super) fn span(self) -> Span {
        self.tokens.first().and_then(|next| to_byte_span(next.span)).unwrap_or_default()
    }

    /// Returns the span from the next token to the last.
    pub(super) fn full_span(self) -> Span {
        let last = self.after(self.tokens.len().saturating_sub(1));
        Span { end: last.span().end, ..self.span() }
    }

    /// Consumes `pattern` if it is next, and returns whether it was. Otherwise the cursor does not move.
    pub(super) fn eat(&mut self, pattern: &str) -> bool {
        let mut ahead = *self;
        for element in pattern.split(' ') {
            if !ahead.eat_element(element.trim_end_matches('?')) && !element.ends_with('?') {
                return false;
            }
        }
        *self = ahead;
        true
    }

    /// Consumes the first of `patterns` that is next, and returns whether there was one.
    pub(super) fn eat_any(&mut self, patterns: &[&str]) -> bool {
        patterns.iter().any(|pattern| self.eat(pattern))
    }

    /// Returns whether `pattern` is next.
    pub(super) fn is_at(mut self, pattern: &str) -> bool {
        self.eat(pattern)
    }

    /// Returns whether `pattern` matches all the remaining tokens.
    pub(super) fn is_exactly(mut self, pattern: &str) -> bool {
        self.eat(pattern) && self.is_done()
    }

    /// Advances to the first match of `pattern` outside parentheses, or to the end if there is none.
    pub(super) fn skip_to(&mut self, pattern: &str) {
        while !self.is_at(pattern) && self.skip() {}
    }

    /// Consumes everything up to and including the first match of `pattern` outside parentheses, and returns
    /// whether there is one. Otherwise the cursor does not move.
    pub(super) fn eat_through(&mut self, pattern: &str) -> bool {
        let mut ahead = *self;
        ahead.skip_to(pattern);
        let is_match = ahead.eat(pattern);
        if is_match {
            *self = ahead;
        }
        is_match
    }

    /// Returns whether `pattern` occurs outside parentheses.
    pub(super) fn contains(mut self, pattern: &str) -> bool {
        self.eat_through(pattern)
    }

    /// Consumes one element of a pattern, and returns whether it matched.
    fn eat_element(&mut self, element: &str) -> bool {
        match element {
            ".." => {
                self.tokens = &[];
                true
            }
            "()" => self.take_group().is_some(),
            "_" => {
                self.take_name().is_some() || matches!(self.peek(), Some(Token::Number(..))) && self.skip()
            }
            _ => element.split('|').any(|alternative| self.eat_literally(alternative)),
        }
    }

    /// Consumes `spelling`, which is a word, a sign, or words with dots between them.
    fn eat_literally(&mut self, spelling: &str) -> bool {
        let mut ahead = *self;
        // Each dot is a token of its own, so `main.` is the word `main` and then a dot.
        for expected in Itertools::intersperse(spelling.split('.'), ".").filter(|part| !part.is_empty()) {
            let actual = match ahead.peek() {
                Some(Token::Word(word)) if word.quote_style.is_none() => &word.value,
                Some(Token::Eq) => "=",
                Some(Token::Comma) => ",",
                Some(Token::Period) => ".",
                Some(Token::Mul) => "*",
                Some(Token::Mod) => "%",
                Some(Token::LParen) => "(",
                Some(Token::RParen) => ")",
                Some(Token::LBracket) => "[",
                _ => return false,
            };
            if !actual.eq_ignore_ascii_case(expected) {
                return false;
            }
            ahead = ahead.after(1);
        }
        *self = ahead;
        true
    }

    /// Consumes one token, or a pair of parentheses with its content. Returns false at the end.
    pub(super) fn skip(&mut self) -> bool {
        self.take_group().is_some() || self.tokens.split_off_first().is_some()
    }

    /// Consumes a pair of parentheses, and returns the tokens between them. Returns `None`, and does not
    /// move, if the next token is not `(` or if that parenthesis is never closed.
    pub(super) fn take_group(&mut self) -> Option<Self> {
        if *self.peek()? != Token::LParen {
            return None;
        }
        let mut depth = 0;
        let end = self.tokens.iter().position(|next| {
            depth += i32::from(next.token == Token::LParen) - i32::from(next.token == Token::RParen);
            depth == 0
        })?;
        let content = Cursor::new(&self.tokens[1..end]);
        *self = self.after(end + 1);
        Some(content)
    }

    /// Consumes a pair of parentheses, and returns the comma-separated items in it. Without parentheses there
    /// are no items.
    pub(super) fn take_list(&mut self) -> Vec<Self> {
        self.take_group().unwrap_or_default().split_at_commas()
    }

    /// Returns the next token as an unqualified name. A string counts too, since SQLite and MySQL accept one
    /// as a name in some positions.
    pub(super) fn peek_identifier(self) -> Option<Identifier> {
        match self.peek()? {
            Token::Word(word) => {
                Some(Identifier { text: word.value.as_str().into(), is_quoted: word.quote_style.is_some() })
            }
            Token::SingleQuotedString(text) => Some(Identifier { text: text.into(), is_quoted: true }),
            _ => None,
        }
    }

    /// Consumes an unqualified name.
    pub(super) fn take_identifier(&mut self) -> Option<Identifier> {
        let identifier = self.peek_identifier()?;
        self.skip();
        Some(identifier)
    }

    /// Consumes a name that may be qualified, such as `shop.sale`.
    pub(super) fn take_name(&mut self) -> Option<Vec<Identifier>> {
        let mut name = vec![self.take_identifier()?];
        while self.eat_literally(".") {
            name.push(self.take_identifier()?);
        }
        Some(name)
    }

    /// Consumes `pattern` and the name after it, and returns the name.
    pub(super) fn take_name_after(&mut self, pattern: &str) -> Option<Vec<Identifier>> {
        if self.eat(pattern) { self.take_name() } else { None }
    }

    /// Consumes a list such as `(a, b DESC)`, and returns its names. Returns `None` if an item is more than a
    /// name with a direction or a comment.
    pub(super) fn take_column_names(&mut self) -> Option<Vec<Identifier>> {
        let column_name = |mut item: Cursor| {
            let name = item.take_identifier()?;
            item.eat_any(&["ASC|DESC", "COMMENT _"]);
            item.is_done().then_some(name)
        };
        self.take_group()?.split_at_commas().into_iter().map(column_name).collect()
    }

    /// Returns the name at the start of each comma-separated item that has one.
    pub(super) fn item_names(self) -> impl Iterator<Item = Vec<Identifier>> {
        self.split_at_commas().into_iter().filter_map(|mut item| item.take_name())
    }

    /// Splits the tokens at the commas outside parentheses, arrays, and types such as `MAP<INT, INT>`.
    pub(super) fn split_at_commas(mut self) -> Vec<Self> {
        let mut items = Vec::new();
        let mut item_start = self;
        // Parentheses need no count, since `skip` passes over a whole pair at once.
        let mut open_brackets = 0usize;
        while let Some(token) = self.peek() {
            match token {
                Token::Comma if open_brackets == 0 => {
                    items.push(item_start.until(self));
                    item_start = self.after(1);
                }
                Token::LBracket => open_brackets += 1,
                // The only unlisted token that may stand in a type is `>>`, which closes two brackets.
                Token::RBracket | Token::Gt | &UNLISTED => {
                    open_brackets = open_brackets.saturating_sub(self.span().range().len());
                }
                _ if self.is_at("MAP|STRUCT|ARRAY") && self.after(1).peek() == Some(&Token::Lt) => {
                    open_brackets += 1;
                }
                _ => {}
            }
            self.skip();
        }
        if !item_start.is_done() {
            items.push(item_start);
        }
        items
    }
}
