//! The tokens of a program, and how each is spelt.

use super::tree::{AggregateFunction, Direction, Relation};

/// A token between the offsets of its start and its end.
pub(crate) type Lexeme<'t> = (usize, Token<'t>, usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Token<'t> {
    Name(&'t str),
    Variable(&'t str),
    Anonymous,
    Number(u32),
    /// What stands between the quotes, with its escapes.
    String(&'t str),
    Infimum,
    Supremum,
    Boolean(bool),
    Not,
    Relation(Relation),
    Function(AggregateFunction),
    TheoryOperator(&'t str),
    /// The body of a script, with its `#end`.
    Code(&'t str),

    Const,
    Defined,
    Edge,
    External,
    Heuristic,
    Include,
    Optimize(Direction),
    Program,
    Project,
    Script,
    Show,
    Theory,

    If,
    WeakIf,
    Stop,
    Comma,
    Colon,
    Semicolon,
    Bar,
    At,
    OpenParenthesis,
    CloseParenthesis,
    OpenBrace,
    CloseBrace,
    OpenBracket,
    CloseBracket,

    Dots,
    Caret,
    Question,
    Ampersand,
    Plus,
    Minus,
    Star,
    Slash,
    Backslash,
    Power,
    Tilde,

    /// Text that is no token. No rule of the grammar accepts it.
    Invalid(Flaw),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Flaw {
    Character,
    Keyword,
    Escape,
    LeadingZero,
    LargeNumber,
    OpenString,
    OpenComment,
    OpenScript,
}

pub(super) const KEYWORDS: [(&str, Token); 26] = [
    ("#const", Token::Const),
    ("#count", Token::Function(AggregateFunction::Count)),
    ("#defined", Token::Defined),
    ("#edge", Token::Edge),
    ("#external", Token::External),
    ("#false", Token::Boolean(false)),
    ("#heuristic", Token::Heuristic),
    ("#include", Token::Include),
    ("#inf", Token::Infimum),
    ("#infimum", Token::Infimum),
    ("#max", Token::Function(AggregateFunction::Max)),
    ("#maximize", Token::Optimize(Direction::Maximize)),
    ("#maximise", Token::Optimize(Direction::Maximize)),
    ("#min", Token::Function(AggregateFunction::Min)),
    ("#minimize", Token::Optimize(Direction::Minimize)),
    ("#minimise", Token::Optimize(Direction::Minimize)),
    ("#program", Token::Program),
    ("#project", Token::Project),
    ("#script", Token::Script),
    ("#show", Token::Show),
    ("#sum", Token::Function(AggregateFunction::Sum)),
    ("#sum+", Token::Function(AggregateFunction::SumPlus)),
    ("#sup", Token::Supremum),
    ("#supremum", Token::Supremum),
    ("#theory", Token::Theory),
    ("#true", Token::Boolean(true)),
];

impl Token<'_> {
    /// The longest punctuation that the text starts with, and its length.
    pub(super) fn punctuation(text: &str) -> Option<(Token<'static>, usize)> {
        Some(match text.as_bytes() {
            [b':', b'-', ..] => (Token::If, 2),
            [b':', b'~', ..] => (Token::WeakIf, 2),
            [b'.', b'.', ..] => (Token::Dots, 2),
            [b'*', b'*', ..] => (Token::Power, 2),
            [b'=', b'=', ..] => (Token::Relation(Relation::Equal), 2),
            [b'!', b'=', ..] | [b'<', b'>', ..] => (Token::Relation(Relation::NotEqual), 2),
            [b'<', b'=', ..] => (Token::Relation(Relation::LessOrEqual), 2),
            [b'>', b'=', ..] => (Token::Relation(Relation::GreaterOrEqual), 2),
            bytes => (Token::single(*bytes.first()?)?, 1),
        })
    }

    fn single(byte: u8) -> Option<Token<'static>> {
        Some(match byte {
            b'.' => Token::Stop,
            b',' => Token::Comma,
            b':' => Token::Colon,
            b';' => Token::Semicolon,
            b'|' => Token::Bar,
            b'@' => Token::At,
            b'(' => Token::OpenParenthesis,
            b')' => Token::CloseParenthesis,
            b'{' => Token::OpenBrace,
            b'}' => Token::CloseBrace,
            b'[' => Token::OpenBracket,
            b']' => Token::CloseBracket,
            b'=' => Token::Relation(Relation::Equal),
            b'<' => Token::Relation(Relation::Less),
            b'>' => Token::Relation(Relation::Greater),
            b'^' => Token::Caret,
            b'?' => Token::Question,
            b'&' => Token::Ampersand,
            b'+' => Token::Plus,
            b'-' => Token::Minus,
            b'*' => Token::Star,
            b'/' => Token::Slash,
            b'\\' => Token::Backslash,
            b'~' => Token::Tilde,
            _ => return None,
        })
    }

    pub(super) fn opens(self) -> bool {
        matches!(self, Token::OpenParenthesis | Token::OpenBrace | Token::OpenBracket)
    }

    pub(super) fn closes(self) -> bool {
        matches!(self, Token::CloseParenthesis | Token::CloseBrace | Token::CloseBracket)
    }

    /// Whether it is an operator of arithmetic.
    pub(super) fn is_operator(self) -> bool {
        use Token::*;
        matches!(
            self,
            Dots | Caret | Question | Ampersand | Plus | Minus | Star | Slash | Backslash | Power | Tilde
        )
    }
}
