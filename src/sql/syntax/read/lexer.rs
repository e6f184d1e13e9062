//! Text to tokens, by the lexical rules of one dialect.
//!
//! sqlparser's own tokenizer reads comments, escapes and adjacent strings otherwise than the engines do, so only
//! its parser is used. What the dialect's table does not list becomes an [`UNLISTED`] token.

use sqlparser::tokenizer::{self, Location, Token, TokenWithSpan};

use super::escapes::unescaped;
use crate::base::{Span, as_latin1, is_curly_quote};
use crate::sql::syntax::dialect::{Adjacent, Escapes, Lexis};

/// Stands for text that the dialect's table does not list. No grammar takes it.
pub(super) const UNLISTED: Token = Token::Char('\0');

const OPERATOR_CHARACTERS: &str = "+-*/<>=~!@#%^&|?";

pub(super) struct Lexer<'t> {
    text: &'t str,
    pub(super) offset: usize,
    lexis: &'static Lexis,
    /// What a backslash means in a plain string, if a setting has changed that.
    pub(super) plain_escapes: Option<Escapes>,
    /// What ends a statement.
    pub(super) delimiter: &'t str,
    /// Whether the text at hand stands in `/*! … */`.
    is_in_comment: bool,
}

/// Text that no engine reads.
pub(super) enum Mistake {
    /// This is never closed.
    Open(&'static str, Span),
    Stray(char, Span),
}

/// sqlparser counts lines and columns. Here the whole text is one line, and a column is a byte.
pub(super) fn placed(token: Token, span: Span) -> TokenWithSpan {
    let [start, end] = [span.start, span.end].map(|offset| Location::new(1, u64::from(offset) + 1));
    TokenWithSpan::new(token, tokenizer::Span::new(start, end))
}

/// None for a node that sqlparser has no place for.
pub(super) fn span_of(span: tokenizer::Span) -> Option<Span> {
    let [start, end] = [span.start, span.end].map(|place| (place.column as usize).checked_sub(1));
    Some(Span::new(start?, end?.max(start?)))
}

impl<'t> Lexer<'t> {
    pub(super) fn new(text: &'t str, lexis: &'static Lexis) -> Self {
        let offset = text.len() - text.trim_start_matches(crate::base::BYTE_ORDER_MARK).len();
        Lexer { text, offset, lexis, plain_escapes: None, delimiter: ";", is_in_comment: false }
    }

    pub(super) fn rest(&self) -> &'t str {
        &self.text[self.offset..]
    }

    /// Takes the rest of the line, with its end.
    pub(super) fn line(&mut self) -> &'t str {
        self.take(self.rest().find('\n').map_or(self.rest().len(), |end| end + 1))
    }

    fn take(&mut self, length: usize) -> &'t str {
        self.offset += length;
        &self.text[self.offset - length..self.offset]
    }

    fn take_while(&mut self, test: impl Fn(char) -> bool) -> &'t str {
        self.take(self.rest().find(|letter| !test(letter)).unwrap_or(self.rest().len()))
    }

    /// Appends the next token. False at a delimiter and at the end.
    pub(super) fn next(&mut self, tokens: &mut Vec<TokenWithSpan>) -> Result<bool, Mistake> {
        self.skip_blanks()?;
        let start = self.offset;
        let Some(first) = self.rest().chars().next() else { return Ok(false) };
        if self.rest().starts_with(self.delimiter) {
            self.take(self.delimiter.len());
            return Ok(false);
        }
        let is_after_name =
            self.text[..start].ends_with(|letter| is_in_word(letter) || "`\"])".contains(letter));
        let is_member = self.text[..start].ends_with('.')
            && tokens.last().is_some_and(|last| last.token == Token::Period);
        let token = match first {
            _ if let Some(string) = self.string()? => string,
            _ if self.lexis.name_quotes.contains(first) => self.quoted_name(first)?,
            '0'..='9' if is_member || self.starts_name_with_digit() => self.word()?,
            '0'..='9' => self.number(),
            '.' if self.rest()[1..].starts_with(|next: char| next.is_ascii_digit()) && !is_after_name => {
                self.number()
            }
            '$' => self.dollar()?,
            ':' if self.rest()[1..].starts_with(is_in_word) && !is_after_name => self.parameter(),
            '?' | '@' if !self.lexis.has_dollar_quotes => self.parameter(),
            _ if is_in_word(first) => self.word()?,
            _ if OPERATOR_CHARACTERS.contains(first) => self.operator(),
            _ => self.punctuation(first)?,
        };
        let span = Span::new(start, self.offset);
        let has_variable = self.lexis.substitutes_variables && self.text[span.range()].contains("${");
        tokens.push(placed(if has_variable { UNLISTED } else { token }, span));
        Ok(true)
    }

    /// Passes over white space and comments.
    pub(super) fn skip_blanks(&mut self) -> Result<(), Mistake> {
        loop {
            self.take_while(|letter| letter.is_ascii_whitespace());
            let rest = self.rest();
            if self.starts_line_comment(rest) {
                self.line_comment();
            } else if self.is_in_comment && rest.starts_with("*/") {
                self.take(2);
                self.is_in_comment = false;
            } else if let Some(length) = self.opening_of_code(rest) {
                self.take(length);
                self.is_in_comment = true;
            } else if rest.starts_with("/*") && !self.starts_conditional_code(rest) {
                self.block_comment()?;
            } else {
                return Ok(());
            }
        }
    }

    fn starts_line_comment(&self, text: &str) -> bool {
        self.lexis.line_comments.iter().any(|mark| match mark.strip_suffix(' ') {
            Some(mark) => text
                .strip_prefix(mark)
                .is_some_and(|rest| rest.bytes().next().is_none_or(|next| next <= b' ')),
            None => text.starts_with(mark),
        })
    }

    fn line_comment(&mut self) {
        let ends = self.lexis.line_ends;
        while self.take_while(|letter| !ends.contains(letter)).ends_with('\\')
            && self.lexis.continues_comments
            && self.rest().starts_with('\n')
        {
            self.take(1);
        }
    }

    /// The length of `/*!` and its version, if every server from MySQL 8.0 and MariaDB 10 on runs what follows.
    /// A setting or a spatial reference counts as made, whichever servers make it.
    fn opening_of_code(&self, text: &str) -> Option<usize> {
        let marked =
            text.strip_prefix("/*!").or(text.strip_prefix("/*M!")).filter(|_| self.lexis.runs_comments)?;
        let code = marked.trim_start_matches(|letter: char| letter.is_ascii_digit());
        let version = &marked[..marked.len() - code.len()];
        let is_always_run =
            text.starts_with("/*!") && (version.is_empty() || version.len() == 5 && version < "50700");
        (is_always_run || code.starts_with(" SET ") || code.starts_with(" SRID "))
            .then_some(text.len() - code.len())
    }

    /// Whether the text starts with a comment that only some servers run. One that none runs is a comment.
    fn starts_conditional_code(&self, text: &str) -> bool {
        let version = text.strip_prefix("/*!").or(text.strip_prefix("/*M!"));
        self.lexis.runs_comments && version.is_some_and(|version| !version.starts_with("999999"))
    }

    fn block_comment(&mut self) -> Result<(), Mistake> {
        let start = self.offset;
        let mut depth = 0;
        loop {
            let rest = self.rest();
            // In Spark `/*+` starts a hint, which does not nest in a comment.
            let is_hint = self.lexis.substitutes_variables && rest.starts_with("/*+");
            if rest.starts_with("/*") && (depth == 0 || self.lexis.nests_comments && !is_hint) {
                self.take(2);
                depth += 1;
            } else if rest.starts_with("*/") {
                self.take(2);
                depth -= 1;
                if depth == 0 {
                    return Ok(());
                }
            } else {
                let next =
                    rest.chars().next().ok_or(Mistake::Open("comment", Span::new(start, start + 2)))?;
                self.take(next.len_utf8());
            }
        }
    }

    /// The text up to the closing quote, with one quote for each pair if `doubles`. Escapes stay as they are.
    fn quoted(
        &mut self,
        close: char,
        doubles: bool,
        escapes: Escapes,
        what: &'static str,
    ) -> Result<String, Mistake> {
        let open = Mistake::Open(what, Span::new(self.offset - 1, self.offset));
        let mut text = String::new();
        let mut letters = self.rest().char_indices().peekable();
        while let Some((place, letter)) = letters.next() {
            if letter == close && letters.next_if(|(_, next)| doubles && *next == close).is_none() {
                self.take(place + 1);
                return Ok(text);
            }
            text.push(letter);
            if letter == '\\' && escapes != Escapes::None {
                text.extend(letters.next().map(|(_, escaped)| escaped));
            }
        }
        Err(open)
    }

    fn quoted_name(&mut self, open: char) -> Result<Token, Mistake> {
        self.take(1);
        let close = if open == '[' { ']' } else { open };
        let name = self.quoted(close, open != '[', Escapes::None, "name")?;
        Ok(if name.contains('\0') { UNLISTED } else { Token::make_word(&name, Some(open)) })
    }

    /// The prefix and quote that the text at hand starts with, and the escapes of such a string.
    fn opening_of_string(&self) -> Option<(&'static str, Escapes)> {
        let is_next = |opening: &str| {
            self.rest().get(..opening.len()).is_some_and(|start| start.eq_ignore_ascii_case(opening))
        };
        let (opening, escapes) = *self.lexis.strings.iter().find(|(opening, _)| is_next(opening))?;
        Some((opening, self.plain_escapes.filter(|_| opening == "'").unwrap_or(escapes)))
    }

    /// A string, with those that continue it.
    fn string(&mut self) -> Result<Option<Token>, Mistake> {
        let Some((mut opening, mut escapes)) = self.opening_of_string() else { return Ok(None) };
        let mut value = Some(String::new());
        loop {
            let close = if self.take(opening.len()).ends_with('"') { '"' } else { '\'' };
            let part = unescaped(&self.quoted(close, self.lexis.doubles_quotes, escapes, "string")?, escapes);
            value = value
                .zip(part)
                .map(|(start, part)| start + &part)
                .filter(|_| !self.rest().starts_with(close));
            let end = self.offset;
            let was_in_comment = self.is_in_comment;
            self.skip_blanks()?;
            let between = &self.text[end..self.offset];
            match (self.lexis.adjacent_strings, self.opening_of_string()) {
                (Adjacent::Always, Some(next)) => (opening, escapes) = next,
                (Adjacent::AcrossLines, Some(("'", _))) if between.contains(['\n', '\r']) => opening = "'",
                _ => {
                    self.offset = end;
                    self.is_in_comment = was_in_comment;
                    let value = value.filter(|text| !text.contains('\0'));
                    return Ok(Some(value.map_or(UNLISTED, Token::SingleQuotedString)));
                }
            }
        }
    }

    /// A parameter such as `$1`, or a string between two tags.
    fn dollar(&mut self) -> Result<Token, Mistake> {
        let rest = self.rest();
        let end = 1 + rest[1..].find(|letter| !is_in_word(letter) || letter == '$').unwrap_or(rest.len() - 1);
        let is_tag =
            rest[end..].starts_with('$') && !rest[1..].starts_with(|first: char| first.is_ascii_digit());
        if !self.lexis.has_dollar_quotes || !is_tag {
            return Ok(self.parameter());
        }
        let open = Mistake::Open("string", Span::new(self.offset, self.offset + end + 1));
        let tag = self.take(end + 1);
        let text = self.take(self.rest().find(tag).ok_or(open)?);
        self.take(tag.len());
        Ok(if text.contains('\0') { UNLISTED } else { Token::SingleQuotedString(text.to_owned()) })
    }

    /// MySQL's variables, `@name` and `@@name`, are read as parameters too.
    fn parameter(&mut self) -> Token {
        let mark = self.take(if self.rest().starts_with("@@") { 2 } else { 1 });
        let name = self.take_while(|letter| letter.is_ascii_alphanumeric() || letter == '_');
        if name.is_empty() && mark != "?" { UNLISTED } else { Token::Placeholder(format!("{mark}{name}")) }
    }

    /// Whether the text at hand is a name such as `2fa`, and cannot be a number such as `1e3` or `0x1f`.
    fn starts_name_with_digit(&self) -> bool {
        let rest = self.rest().trim_start_matches(|letter: char| letter.is_ascii_digit());
        let is_number = rest.starts_with(['e', 'E']) || self.rest().starts_with('0');
        self.lexis.has_names_with_digits_first
            && rest.starts_with(|letter| is_in_word(letter) && letter != '$')
            && !is_number
    }

    /// Engines differ on a number that letters follow, as in `0x10`, `1_000` and `1L`.
    fn number(&mut self) -> Token {
        let start = self.offset;
        let is_digit = |letter: char| letter.is_ascii_digit();
        self.take_while(is_digit);
        if self.rest().starts_with('.') {
            self.take(1);
            self.take_while(is_digit);
        }
        let exponent =
            self.rest().strip_prefix(['e', 'E']).map(|rest| rest.strip_prefix(['+', '-']).unwrap_or(rest));
        if let Some(digits) = exponent.filter(|digits| digits.starts_with(is_digit)) {
            self.take(self.rest().len() - digits.len());
            self.take_while(is_digit);
        }
        let digits = self.text[start..self.offset].to_owned();
        if self.take_while(|letter| is_in_word(letter) && letter != '$').is_empty() {
            Token::Number(digits, false)
        } else {
            UNLISTED
        }
    }

    /// A word that a quote follows at once is the prefix of a kind of string, such as `X'00'`, unless it is a type.
    fn word(&mut self) -> Result<Token, Mistake> {
        let rest = self.rest();
        let length = rest.find(|letter| !is_in_word(letter)).unwrap_or(rest.len());
        let word = self.take(rest[..length].find(self.delimiter).unwrap_or(length));
        let is_prefix = word.len() == 1 || word.starts_with('_');
        if is_prefix && self.rest().starts_with('\'') {
            let escapes = self.opening_of_string().map_or(Escapes::None, |(_, escapes)| escapes);

            self.take(1);
            self.quoted('\'', true, escapes, "string")?;
            return Ok(UNLISTED);
        }
        Ok(Token::make_word(word, None))
    }

    /// An operator is as long as it can be, but leaves a sign at its end to the operand, as in `a<-1`.
    fn operator(&mut self) -> Token {
        let rest = self.rest();
        if self.starts_conditional_code(rest) {
            self.take(rest.find("*/").map_or(rest.len(), |end| end + 2));
            return UNLISTED;
        }
        let ends_here = |(place, letter): &(usize, char)| {
            let text = &rest[*place..];
            !OPERATOR_CHARACTERS.contains(*letter)
                || self.starts_line_comment(text)
                || text.starts_with("/*")
                || text.starts_with(self.delimiter)
                || self.is_in_comment && text.starts_with("*/")
                || "?@".contains(*letter) && !self.lexis.has_dollar_quotes
        };
        let mut operator =
            &rest[..rest.char_indices().skip(1).find(ends_here).map_or(rest.len(), |(end, _)| end)];
        // Where users can define operators, one with a special character takes the signs too.
        let takes_signs =
            self.lexis.has_dollar_quotes && operator.contains(|letter| !"+-*/<>=".contains(letter));
        while operator.len() > 1 && operator.ends_with(['+', '-', '!']) && !takes_signs {
            operator = &operator[..operator.len() - 1];
        }
        self.take(operator.len());
        let listed = self.lexis.operators.iter().find(|(written, _)| *written == operator);
        match listed.map(|(_, meant)| *meant) {
            Some("<=>") => Token::Spaceship,
            Some("!") => Token::ExclamationMark,
            Some("~~") => Token::DoubleTilde,
            Some("!~~") => Token::ExclamationMarkDoubleTilde,
            Some(meant) => standard_operator(meant).unwrap_or_else(|| Token::make_keyword(meant)),
            None => standard_operator(operator).unwrap_or(UNLISTED),
        }
    }

    fn punctuation(&mut self, first: char) -> Result<Token, Mistake> {
        let start = self.offset;
        Ok(match self.take(if self.rest().starts_with("::") { 2 } else { first.len_utf8() }) {
            "(" => Token::LParen,
            ")" => Token::RParen,
            "[" => Token::LBracket,
            "]" => Token::RBracket,
            "," => Token::Comma,
            "." => Token::Period,
            ":" => Token::Colon,
            "::" => Token::DoubleColon,
            ";" => Token::SemiColon,
            _ if first.is_ascii_graphic() => UNLISTED,
            _ => return Err(Mistake::Stray(first, Span::new(start, self.offset))),
        })
    }
}

fn standard_operator(written: &str) -> Option<Token> {
    Some(match written {
        "=" => Token::Eq,
        "<>" | "!=" => Token::Neq,
        "<" => Token::Lt,
        "<=" => Token::LtEq,
        ">" => Token::Gt,
        ">=" => Token::GtEq,
        "+" => Token::Plus,
        "-" => Token::Minus,
        "*" => Token::Mul,
        "/" => Token::Div,
        "%" => Token::Mod,
        "||" => Token::StringConcat,
        _ => return None,
    })
}

/// Engines take any character beyond ASCII for a letter. Those that look like a blank or a quote are mistakes.
pub(crate) fn is_in_word(letter: char) -> bool {
    let is_invisible = letter.is_whitespace()
        || as_latin1(letter) == '\u{a0}'
        || matches!(letter, '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}');
    letter.is_ascii_alphanumeric()
        || "_$".contains(letter)
        || !(letter.is_ascii() || is_invisible || is_curly_quote(letter))
}
