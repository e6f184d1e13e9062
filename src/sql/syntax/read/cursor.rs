//! A place in the tokens of a statement, which moves on when they match a pattern.
//!
//! A pattern is a list of parts. A part is a word or a sign, with `|` between alternatives; `_` for any name or
//! literal; `()` for anything in parentheses; or `..` for all the rest. A part that ends in `?` may be absent.
//! So `ALTER COLUMN? _ DROP DEFAULT` matches `alter "a" drop default`.

use sqlparser::tokenizer::{Token, TokenWithSpan};

use super::lexer::{UNLISTED, span_of};
use crate::base::Span;
use crate::sql::syntax::catalog::Identifier;

pub(super) type Tokens = [TokenWithSpan];

#[derive(Clone, Copy, Default)]
pub(super) struct Cursor<'t> {
    pub(super) rest: &'t Tokens,
}

impl<'t> Cursor<'t> {
    pub(super) fn new(rest: &'t Tokens) -> Self {
        Cursor { rest }
    }

    pub(super) fn is_done(self) -> bool {
        self.rest.is_empty()
    }

    /// The place of the next token.
    pub(super) fn span(self) -> Span {
        self.rest.first().and_then(|token| span_of(token.span)).unwrap_or_default()
    }

    /// Moves past the pattern, if that is next.
    pub(super) fn eat(&mut self, pattern: &str) -> bool {
        let mut ahead = *self;
        let is_match = pattern.split(' ').all(|part| match part.strip_suffix('?') {
            Some(optional) => {
                ahead.eat_part(optional);
                true
            }
            None => ahead.eat_part(part),
        });
        if is_match {
            *self = ahead;
        }
        is_match
    }

    pub(super) fn is_at(mut self, pattern: &str) -> bool {
        self.eat(pattern)
    }

    /// Whether the pattern is all that is left.
    pub(super) fn is_just(mut self, pattern: &str) -> bool {
        self.eat(pattern) && self.is_done()
    }

    /// Moves past the first place outside parentheses that has the pattern, if there is one.
    pub(super) fn seek(&mut self, pattern: &str) -> bool {
        let mut ahead = *self;
        while !ahead.eat(pattern) {
            if !ahead.skip() {
                return false;
            }
        }
        *self = ahead;
        true
    }

    pub(super) fn has(mut self, pattern: &str) -> bool {
        self.seek(pattern)
    }

    fn eat_part(&mut self, part: &str) -> bool {
        match part {
            ".." => self.rest = &[],
            "()" => return self.group().is_some(),
            "_" if self.name().is_some() => {}
            "_" => {
                return self.rest.first().is_some_and(|next| matches!(next.token, Token::Number(..)))
                    && self.skip();
            }
            _ => return part.split('|').any(|alternative| self.eat_spelling(alternative)),
        }
        true
    }

    /// Takes a word, a sign, or words with dots between them.
    fn eat_spelling(&mut self, spelling: &str) -> bool {
        let expected =
            itertools::Itertools::intersperse(spelling.split('.'), ".").filter(|part| !part.is_empty());
        let mut ahead = self.rest.iter();
        for part in expected {
            let is_match = ahead.next().is_some_and(|next| match &next.token {
                Token::Word(word) => word.quote_style.is_none() && word.value.eq_ignore_ascii_case(part),
                Token::Eq => part == "=",
                Token::Comma => part == ",",
                Token::Period => part == ".",
                Token::Mul => part == "*",
                Token::Mod => part == "%",
                Token::LParen => part == "(",
                Token::RParen => part == ")",
                Token::LBracket => part == "[",
                _ => false,
            });
            if !is_match {
                return false;
            }
        }
        self.rest = ahead.as_slice();
        true
    }

    /// Moves past one token, or all that stands in one pair of parentheses. False at the end.
    pub(super) fn skip(&mut self) -> bool {
        self.group().is_some() || self.rest.split_off_first().is_some()
    }

    /// Takes a pair of parentheses, and gives what stands in it.
    pub(super) fn group(&mut self) -> Option<Cursor<'t>> {
        self.rest.first().filter(|first| first.token == Token::LParen)?;
        let mut depth = 0;
        let end = self.rest.iter().position(|next| {
            depth += i32::from(next.token == Token::LParen) - i32::from(next.token == Token::RParen);
            depth == 0
        })?;
        let inner = Cursor::new(&self.rest[1..end]);
        self.rest = &self.rest[end + 1..];
        Some(inner)
    }

    /// Takes a name without qualifiers. SQLite and MySQL take a string for one in some places.
    pub(super) fn identifier(&mut self) -> Option<Identifier> {
        let name = match &self.rest.first()?.token {
            Token::Word(word) => {
                Identifier { text: word.value.as_str().into(), is_quoted: word.quote_style.is_some() }
            }
            Token::SingleQuotedString(text) => Identifier { text: text.into(), is_quoted: true },
            _ => return None,
        };
        self.skip();
        Some(name)
    }

    /// Takes a name with its qualifiers.
    pub(super) fn name(&mut self) -> Option<Vec<Identifier>> {
        let mut name = vec![self.identifier()?];
        while self.rest.first().is_some_and(|next| next.token == Token::Period) {
            self.skip();
            name.push(self.identifier()?);
        }
        Some(name)
    }

    /// Takes names in parentheses. None if anything else stands there.
    pub(super) fn identifiers(&mut self) -> Option<Vec<Identifier>> {
        let only_name = |mut item: Cursor| {
            let name = item.identifier();
            (item.is_done() || item.is_just("ASC|DESC") || item.is_just("COMMENT _")).then_some(name?)
        };
        self.group()?.items().into_iter().map(only_name).collect()
    }

    /// The parts between the commas. An array, and a type such as `MAP<INT, INT>`, stays whole.
    pub(super) fn items(mut self) -> Vec<Cursor<'t>> {
        let mut items = Vec::new();
        let mut start = self;
        let mut open_brackets = 0;
        while let Some(next) = self.rest.first() {
            let is_generic = self.is_at("MAP|STRUCT|ARRAY")
                && self.rest.get(1).is_some_and(|after| after.token == Token::Lt);
            open_brackets += usize::from(is_generic || next.token == Token::LBracket);
            let is_end = next.token == Token::Comma && open_brackets == 0;
            if is_end {
                items.push(start.until(self));
            } else if matches!(next.token, Token::RBracket | Token::Gt | UNLISTED) {
                // The one operator that is not listed and may stand in a type is `>>`.
                let width = self.span().range().len();
                open_brackets = open_brackets.saturating_sub(width);
            }
            self.skip();
            if is_end {
                start = self;
            }
        }
        items.extend((!start.is_done()).then_some(start));
        items
    }

    /// The tokens from here to a later place.
    pub(super) fn until(self, later: Cursor) -> Cursor<'t> {
        Cursor::new(&self.rest[..self.rest.len() - later.rest.len()])
    }
}
