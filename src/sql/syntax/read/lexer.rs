//! Splits SQL text into sqlparser's tokens, following the lexical rules of one dialect.
//!
//! sqlparser's own tokenizer reads comments, escapes and adjacent strings differently from the engines, so
//! only its parser is used. Text that the dialect's table does not list, such as `0x10` or `X'00'`, becomes
//! an [`UNLISTED`] token.
//!
//! Trusted: every verdict on SQL assumes that the engine sees the same comments, strings and operators.

use sqlparser::tokenizer::{self, Location, Token, TokenWithSpan};

use super::escapes::unescape;
use crate::base::{BYTE_ORDER_MARK, Span, as_latin1, is_curly_quote};
use crate::sql::syntax::dialect::{AdjacentStrings, Escapes, LexicalRules};

/// The token for text that the dialect's table does not list. No grammar accepts it.
pub(super) const UNLISTED: Token = Token::Char('\0');

const OPERATOR_CHARACTERS: &str = "+-*/<>=~!@#%^&|?";

/// A position in the text of a file, with the settings that apply there.
pub(super) struct Lexer<'t> {
    text: &'t str,
    /// The number of bytes that have been read.
    pub(super) offset: usize,
    rules: &'static LexicalRules,
    /// The escapes of a plain `'…'` string, if a setting in the file has overridden the dialect's.
    pub(super) plain_escapes: Option<Escapes>,
    /// The text that ends a statement. MySQL's `DELIMITER` changes it.
    pub(super) delimiter: &'t str,
    /// Whether the position is inside one of MySQL's executable comments, `/*! … */`.
    is_in_executable_comment: bool,
}

/// Text that no engine can split into tokens.
pub(super) enum LexError {
    /// A comment, string, name or parenthesis is opened at the span and never closed.
    Unclosed(&'static str, Span),
    /// A character cannot be part of any token.
    Stray(char, Span),
}

type Result<T> = std::result::Result<T, LexError>;

/// Attaches `span` to `token`. sqlparser counts lines and columns from 1, so the whole text is presented to
/// it as one line in which each byte is a column.
pub(super) fn with_span(token: Token, span: Span) -> TokenWithSpan {
    let to_location = |offset| Location::new(1, u64::from(offset) + 1);
    TokenWithSpan::at(token, to_location(span.start), to_location(span.end))
}

/// Converts a span of sqlparser back to bytes. Returns `None` for a node whose position sqlparser has lost.
pub(super) fn to_byte_span(span: tokenizer::Span) -> Option<Span> {
    let start = (span.start.column as usize).checked_sub(1)?;
    let end = (span.end.column as usize).checked_sub(1)?;
    Some(Span::new(start, end.max(start)))
}

impl<'t> Lexer<'t> {
    pub(super) fn new(text: &'t str, rules: &'static LexicalRules) -> Self {
        let offset = text.len() - text.trim_start_matches(BYTE_ORDER_MARK).len();
        Lexer { text, offset, rules, plain_escapes: None, delimiter: ";", is_in_executable_comment: false }
    }

    /// Returns the text that has not been read yet.
    pub(super) fn rest(&self) -> &'t str {
        &self.text[self.offset..]
    }

    fn is_at(&self, prefix: &str) -> bool {
        self.rest().starts_with(prefix)
    }

    /// Consumes and returns the next `length` bytes.
    fn take(&mut self, length: usize) -> &'t str {
        let taken = &self.rest()[..length];
        self.offset += length;
        taken
    }

    /// Consumes `prefix` if it is next, and returns whether it was.
    fn eat(&mut self, prefix: &str) -> bool {
        let is_next = self.is_at(prefix);
        if is_next {
            self.offset += prefix.len();
        }
        is_next
    }

    fn take_while(&mut self, test: impl Fn(char) -> bool) -> &'t str {
        self.take(prefix_length(self.rest(), test))
    }

    /// Consumes and returns the text up to and including `end`, or all the rest if `end` does not occur.
    pub(super) fn take_through(&mut self, end: &str) -> &'t str {
        self.take(self.rest().find(end).map_or(self.rest().len(), |index| index + end.len()))
    }

    /// Appends tokens to `tokens` until the text ends or a delimiter has been consumed.
    pub(super) fn read_to_delimiter(&mut self, tokens: &mut Vec<TokenWithSpan>) -> Result<()> {
        self.skip_trivia()?;
        while let Some(first) = self.rest().chars().next()
            && !self.eat(self.delimiter)
        {
            let start = self.offset;
            let mut token = self.read_token(first, tokens.last())?;
            // Spark replaces `${name}` even within quotes, so it is not known what such a token is.
            if self.rules.substitutes_variables && self.text[start..self.offset].contains("${") {
                token = UNLISTED;
            }
            tokens.push(with_span(token, Span::new(start, self.offset)));
            self.skip_trivia()?;
        }
        Ok(())
    }

    /// Reads the token that starts with the character `first` and follows the token `previous`. Text that the
    /// dialect's table does not list gives `UNLISTED`, which no grammar accepts.
    fn read_token(&mut self, first: char, previous: Option<&TokenWithSpan>) -> Result<Token> {
        let before = &self.text[..self.offset];
        let after = &self.rest()[first.len_utf8()..];
        // Directly after a name, `.5` is not a number and `:x` is not a parameter.
        let follows_name = before.ends_with(|last| is_word_char(last) || "`\"])".contains(last));
        let follows_period =
            before.ends_with('.') && previous.is_some_and(|last| last.token == Token::Period);
        Ok(match first {
            _ if let Some((opening, escapes)) = self.string_opening() => {
                self.read_string(opening, escapes)?
            }
            _ if self.rules.name_quotes.contains(first) => self.read_quoted_name(first)?,
            '0'..='9' if follows_period || self.is_at_name_with_leading_digit() => self.read_word()?,
            '0'..='9' => self.read_number(),
            '.' if after.starts_with(is_digit) && !follows_name => self.read_number(),
            '$' => self.read_dollar()?,
            ':' if after.starts_with(is_word_char) && !follows_name => self.read_parameter(),
            // The engines with dollar quotes take `?` and `@` for characters of an operator instead.
            '?' | '@' if !self.rules.has_dollar_quotes => self.read_parameter(),
            _ if is_word_char(first) => self.read_word()?,
            _ if OPERATOR_CHARACTERS.contains(first) => self.read_operator(),
            _ => self.read_punctuation(first)?,
        })
    }

    /// Skips white space, comments, and the marks around the code in an executable comment. An *executable
    /// comment* is MySQL's `/*!50003 code */`, whose code runs from that server version on.
    pub(super) fn skip_trivia(&mut self) -> Result<()> {
        loop {
            self.take_while(|character| character.is_ascii_whitespace());
            if self.starts_line_comment(self.rest()) {
                self.skip_line_comment();
            } else if self.is_in_executable_comment && self.eat("*/") {
                self.is_in_executable_comment = false;
            } else if let Some((version, code)) = self.executable_comment() {
                if !self.is_always_executed(version, code) {
                    // `read_operator` makes an unlisted token of it.
                    return Ok(());
                }
                self.offset = self.text.len() - code.len();
                self.is_in_executable_comment = true;
            } else if self.is_at("/*") {
                self.skip_block_comment()?;
            } else {
                return Ok(());
            }
        }
    }

    fn starts_line_comment(&self, text: &str) -> bool {
        self.rules.line_comments.iter().any(|mark| {
            let Some(after) = text.strip_prefix(mark.trim_end()) else { return false };
            // MySQL's mark is `-- `, whose blank stands for white space, a control character or the end.
            !mark.ends_with(' ') || after.bytes().next().is_none_or(|next| next <= b' ')
        })
    }

    /// Skips to the end of the line, or in Spark further if the line ends with a backslash.
    fn skip_line_comment(&mut self) {
        let rules = self.rules;
        loop {
            let line = self.take_while(|character| !rules.line_ends.contains(character));
            if !(rules.continues_comments && line.ends_with('\\') && self.eat("\n")) {
                return;
            }
        }
    }

    /// If an executable comment such as `/*!50003 code */` is next, returns its version, which may be empty,
    /// and all the text after that. No server reaches the version 999999, so such a comment is an ordinary
    /// one, unless it holds code that [`is_assumed_executed`].
    fn executable_comment(&self) -> Option<(&'t str, &'t str)> {
        let marked = self.rest().strip_prefix("/*!").or(self.rest().strip_prefix("/*M!"))?;
        let (version, code) = marked.split_at(prefix_length(marked, is_digit));
        let may_run = !version.starts_with("999999") || is_assumed_executed(code);
        (self.rules.runs_comments && may_run).then_some((version, code))
    }

    /// Returns whether every server from MySQL 8.0 and MariaDB 10 on runs the executable comment that is
    /// next.
    fn is_always_executed(&self, version: &str, code: &str) -> bool {
        // The version `50700` is MySQL 5.7.0. `/*M!` is for MariaDB alone.
        let is_old = version.is_empty() || version.len() == 5 && version < "50700";
        self.is_at("/*!") && is_old || is_assumed_executed(code)
    }

    /// Skips the `/* … */` that is next, with the comments nested in it if the dialect allows that.
    fn skip_block_comment(&mut self) -> Result<()> {
        let opening = Span::new(self.offset, self.offset + 2);
        self.offset += 2;
        let mut depth = 1;
        while depth > 0 {
            // In Spark `/*+` starts a hint, which does not nest in a comment.
            // Only Spark substitutes variables, so that flag stands for the dialect.
            let is_hint = self.rules.substitutes_variables && self.is_at("/*+");
            if self.rules.nests_comments && !is_hint && self.eat("/*") {
                depth += 1;
            } else if self.eat("*/") {
                depth -= 1;
            } else {
                let next = self.rest().chars().next().ok_or(LexError::Unclosed("comment", opening))?;
                self.offset += next.len_utf8();
            }
        }
        Ok(())
    }

    /// Consumes the text from after an opening quote through the quote `close`, and returns what is between
    /// them. If `allows_doubling`, two closing quotes stand for one. Backslash escapes are not decoded.
    /// `what` names the token if it is never closed.
    fn take_quoted(
        &mut self,
        close: char,
        allows_doubling: bool,
        escapes: Escapes,
        what: &'static str,
    ) -> Result<String> {
        let mut content = String::new();
        let mut characters = self.rest().char_indices().peekable();
        while let Some((index, character)) = characters.next() {
            if character == close
                && characters.next_if(|&(_, next)| allows_doubling && next == close).is_none()
            {
                self.offset += index + 1;
                return Ok(content);
            }
            content.push(character);
            if character == '\\' && escapes != Escapes::None {
                content.extend(characters.next().map(|(_, escaped)| escaped));
            }
        }
        // The offset has not moved, so the error points at the opening quote.
        Err(LexError::Unclosed(what, Span::new(self.offset - 1, self.offset)))
    }

    /// Reads a name such as `"a b"` or `[a b]`, whose opening quote is `open`.
    fn read_quoted_name(&mut self, open: char) -> Result<Token> {
        self.offset += 1;
        let close = if open == '[' { ']' } else { open };
        let name = self.take_quoted(close, open == close, Escapes::None, "name")?;
        Ok(if name.contains('\0') { UNLISTED } else { Token::make_word(&name, Some(open)) })
    }

    /// If a string is next, returns its prefix with the opening quote, such as `e'`, and its escapes.
    fn string_opening(&self) -> Option<(&'static str, Escapes)> {
        let is_next = |opening: &str| {
            self.rest().get(..opening.len()).is_some_and(|start| start.eq_ignore_ascii_case(opening))
        };
        let &(opening, escapes) = self.rules.strings.iter().find(|(opening, _)| is_next(opening))?;
        Some((opening, self.plain_escapes.filter(|_| opening == "'").unwrap_or(escapes)))
    }

    /// Reads a string together with the adjacent strings that continue it: in MySQL, `'a' 'b'` is `'ab'`.
    fn read_string(&mut self, mut opening: &str, mut escapes: Escapes) -> Result<Token> {
        let mut value = String::new();
        let mut is_supported = true;
        loop {
            let close = if self.take(opening.len()).ends_with('"') { '"' } else { '\'' };
            let content = self.take_quoted(close, self.rules.doubles_quotes, escapes, "string")?;
            match unescape(&content, escapes) {
                // A quote can follow at once only in Spark, whose versions disagree on `'a''b'`.
                Some(part) if !self.rest().starts_with(close) => value += &part,
                _ => is_supported = false,
            }
            let end = self.offset;
            let was_in_executable_comment = self.is_in_executable_comment;
            self.skip_trivia()?;
            let is_on_new_line = self.text[end..self.offset].contains(['\n', '\r']);
            match (self.rules.adjacent_strings, self.string_opening()) {
                (AdjacentStrings::Always, Some(next)) => (opening, escapes) = next,
                // The continuation keeps the escapes of the first part.
                (AdjacentStrings::AcrossLines, Some(("'", _))) if is_on_new_line => opening = "'",
                _ => {
                    // No string continues this one, so the look past the blanks and comments is undone.
                    self.offset = end;
                    self.is_in_executable_comment = was_in_executable_comment;
                    return Ok(if is_supported { string_token(value) } else { UNLISTED });
                }
            }
        }
    }

    /// Reads a parameter such as `$1`, or a string such as `$tag$text$tag$`.
    fn read_dollar(&mut self) -> Result<Token> {
        let after = &self.rest()[1..];
        let (name, after_name) = after.split_at(prefix_length(after, is_word_char_except_dollar));
        if !self.rules.has_dollar_quotes || !after_name.starts_with('$') || name.starts_with(is_digit) {
            // This is no `$tag$`, since a tag ends with `$` and does not start with a digit.
            return Ok(self.read_parameter());
        }
        let start = self.offset;
        let tag = self.take(name.len() + 2);
        let unclosed = LexError::Unclosed("string", Span::new(start, self.offset));
        let content = self.take_through(tag).strip_suffix(tag).ok_or(unclosed)?;
        Ok(string_token(content.to_owned()))
    }

    /// Reads a parameter such as `?` or `:id`. MySQL's variables, `@name` and `@@name`, get the same token.
    fn read_parameter(&mut self) -> Token {
        let mark = self.take(if self.is_at("@@") { 2 } else { 1 });
        let name = self.take_while(|character| character.is_ascii_alphanumeric() || character == '_');
        if name.is_empty() && mark != "?" { UNLISTED } else { Token::Placeholder(format!("{mark}{name}")) }
    }

    /// Returns whether a name such as `2fa` is next, which cannot be a number such as `1e3` or `0x1f`.
    fn is_at_name_with_leading_digit(&self) -> bool {
        let after_digits = self.rest().trim_start_matches(is_digit);
        let may_be_number = after_digits.starts_with(['e', 'E']) || self.is_at("0");
        self.rules.has_names_with_digits_first
            && after_digits.starts_with(is_word_char_except_dollar)
            && !may_be_number
    }

    /// Reads a number. If letters follow, as in `0x10`, `1_000` and `1L`, engines differ, so it is unlisted.
    fn read_number(&mut self) -> Token {
        let start = self.offset;
        self.take_while(is_digit);
        if self.eat(".") {
            self.take_while(is_digit);
        }
        if let Some(exponent) = self.rest().strip_prefix(['e', 'E']) {
            let unsigned = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
            if unsigned.starts_with(is_digit) {
                self.offset = self.text.len() - unsigned.trim_start_matches(is_digit).len();
            }
        }
        let number = self.text[start..self.offset].to_owned();
        let suffix = self.take_while(is_word_char_except_dollar);
        if suffix.is_empty() { Token::Number(number, false) } else { UNLISTED }
    }

    /// Reads a keyword or an unquoted name. A single letter or a word such as `_latin1` directly before a
    /// quote is the prefix of an unlisted form of string, as in `X'00'`. Other words are types, as in
    /// `DATE'2020-01-01'`.
    fn read_word(&mut self) -> Result<Token> {
        let length = prefix_length(self.rest(), is_word_char);
        // A delimiter such as `$$` ends the word.
        let word = self.take(self.rest()[..length].find(self.delimiter).unwrap_or(length));
        // The string is consumed too, so that its content is not taken for tokens.
        if (word.len() == 1 || word.starts_with('_')) && self.is_at("'") {
            let escapes = self.string_opening().map_or(Escapes::None, |(_, escapes)| escapes);
            self.offset += 1;
            self.take_quoted('\'', true, escapes, "string")?;
            return Ok(UNLISTED);
        }
        Ok(Token::make_word(word, None))
    }

    /// Reads an operator, or an executable comment that only some servers run.
    fn read_operator(&mut self) -> Token {
        if self.executable_comment().is_some() {
            self.take_through("*/");
            return UNLISTED;
        }
        let operator = self.take(self.operator_length());
        // The table pairs each non-standard operator with the spelling that the parser is to see.
        match self.rules.operators.iter().find(|(written, _)| *written == operator) {
            Some((_, "<=>")) => Token::Spaceship,
            Some((_, "!")) => Token::ExclamationMark,
            Some((_, "~~")) => Token::DoubleTilde,
            Some((_, "!~~")) => Token::ExclamationMarkDoubleTilde,
            Some((_, meaning)) => standard_operator(meaning).unwrap_or_else(|| Token::make_keyword(meaning)),
            None => standard_operator(operator).unwrap_or(UNLISTED),
        }
    }

    /// Returns the length of the operator that is next. It is the longest run of operator characters, except
    /// that trailing signs belong to the operand, as in `a<-1`.
    fn operator_length(&self) -> usize {
        let rest = self.rest();
        let mut length = 1;
        while self.continues_operator(&rest[length..]) {
            length += 1;
        }
        let operator = &rest[..length];
        // Where users can define operators, one with a non-standard character keeps its trailing signs.
        if self.rules.has_dollar_quotes && operator.contains(|character| !"+-*/<>=".contains(character)) {
            return length;
        }
        operator.trim_end_matches(['+', '-', '!']).len().max(1)
    }

    /// Returns whether the first character of `text` belongs to the operator before it.
    fn continues_operator(&self, text: &str) -> bool {
        let starts_something_else = self.starts_line_comment(text)
            || text.starts_with("/*")
            || text.starts_with(self.delimiter)
            || self.is_in_executable_comment && text.starts_with("*/")
            // These start the parameters of Python's drivers.
            || text.starts_with("%(")
            || text.strip_prefix("%s").is_some_and(|rest| !rest.starts_with(is_word_char_except_dollar))
            // The engines with dollar quotes are those whose users can define operators, in which `?` and `@`
            // may occur. In the others these start a parameter or a variable, so `a=?` is `a`, `=`, `?`.
            || !self.rules.has_dollar_quotes && text.starts_with(['?', '@']);
        text.starts_with(|character| OPERATOR_CHARACTERS.contains(character)) && !starts_something_else
    }

    fn read_punctuation(&mut self, first: char) -> Result<Token> {
        let start = self.offset;
        self.offset += first.len_utf8();
        Ok(match first {
            '(' => Token::LParen,
            ')' => Token::RParen,
            '[' => Token::LBracket,
            ']' => Token::RBracket,
            ',' => Token::Comma,
            '.' => Token::Period,
            ':' if self.eat(":") => Token::DoubleColon,
            ':' => Token::Colon,
            ';' => Token::SemiColon,
            _ if first.is_ascii_graphic() => UNLISTED,
            _ => return Err(LexError::Stray(first, Span::new(start, self.offset))),
        })
    }
}

/// Returns whether the code in an executable comment is a setting or a spatial reference. Those count as
/// executed whichever servers run them.
fn is_assumed_executed(code: &str) -> bool {
    code.starts_with(" SET ") || code.starts_with(" SRID ")
}

/// Returns the token for a string with this value. A string with a null character is not supported.
fn string_token(value: String) -> Token {
    if value.contains('\0') { UNLISTED } else { Token::SingleQuotedString(value) }
}

/// Returns the token for an operator that every dialect has.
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

/// Returns the length in bytes of the longest prefix of `text` whose characters all pass `test`.
fn prefix_length(text: &str, test: impl Fn(char) -> bool) -> usize {
    text.len() - text.trim_start_matches(test).len()
}

fn is_digit(character: char) -> bool {
    character.is_ascii_digit()
}

/// Returns whether `character` may be part of an unquoted name. Engines accept any non-ASCII character, but
/// one that looks like a blank or a quote is almost surely a mistake, so it is excluded.
pub(crate) fn is_word_char(character: char) -> bool {
    // U+00A0 is the no-break space, here also as a raw byte of a Latin-1 file. U+200B to U+200F are the
    // zero-width space, joiners and direction marks, U+2060 is the word joiner, and U+FEFF is the byte order
    // mark.
    let is_invisible = character.is_whitespace()
        || as_latin1(character) == '\u{a0}'
        || matches!(character, '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}');
    character.is_ascii_alphanumeric()
        || "_$".contains(character)
        || !(character.is_ascii() || is_invisible || is_curly_quote(character))
}

pub(super) fn is_word_char_except_dollar(character: char) -> bool {
    is_word_char(character) && character != '$'
}
