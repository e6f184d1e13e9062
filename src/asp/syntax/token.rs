//! The tokens of a program, and how keywords and punctuation are spelt.
//!
//! Trusted: a wrong entry in these tables would make the parser read another program than clingo does.

use super::tree::{AggregateFunction, Direction, Relation};

/// A token between the offsets of its start and its end.
pub(crate) type Lexeme<'t> = (usize, Token<'t>, usize);

/// A token, which borrows its text from the source.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Token<'t> {
    Name(&'t str),
    Variable(&'t str),
    Anonymous,
    Number(u32),
    /// The text between the quotes. Its escapes are not yet resolved.
    String(&'t str),
    Infimum,
    Supremum,
    Boolean(bool),
    Not,
    Relation(Relation),
    AggregateFunction(AggregateFunction),
    TheoryOperator(&'t str),
    /// The code of a script. The token also covers the `#end` after the code.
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

    /// `:-`.
    Neck,
    /// `:~`, which starts a weak constraint.
    WeakNeck,
    FullStop,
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
    Invalid(LexError),
}

/// Why some text is not a token.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LexError {
    StrayCharacter,
    UnknownKeyword,
    UnknownEscape,
    LeadingZero,
    NumberTooLarge,
    UnclosedString,
    UnclosedComment,
    UnclosedScript,
}

/// The words that start with `#`, each with its token.
pub(super) const KEYWORDS: [(&str, Token); 26] = [
    ("#const", Token::Const),
    ("#count", Token::AggregateFunction(AggregateFunction::Count)),
    ("#defined", Token::Defined),
    ("#edge", Token::Edge),
    ("#external", Token::External),
    ("#false", Token::Boolean(false)),
    ("#heuristic", Token::Heuristic),
    ("#include", Token::Include),
    ("#inf", Token::Infimum),
    ("#infimum", Token::Infimum),
    ("#max", Token::AggregateFunction(AggregateFunction::Max)),
    ("#maximize", Token::Optimize(Direction::Maximize)),
    ("#maximise", Token::Optimize(Direction::Maximize)),
    ("#min", Token::AggregateFunction(AggregateFunction::Min)),
    ("#minimize", Token::Optimize(Direction::Minimize)),
    ("#minimise", Token::Optimize(Direction::Minimize)),
    ("#program", Token::Program),
    ("#project", Token::Project),
    ("#script", Token::Script),
    ("#show", Token::Show),
    ("#sum", Token::AggregateFunction(AggregateFunction::Sum)),
    ("#sum+", Token::AggregateFunction(AggregateFunction::SumPlus)),
    ("#sup", Token::Supremum),
    ("#supremum", Token::Supremum),
    ("#theory", Token::Theory),
    ("#true", Token::Boolean(true)),
];

/// Returns the longest punctuation that the text starts with, and its length in bytes.
pub(super) fn match_punctuation(text: &str) -> Option<(Token<'static>, usize)> {
    let token = match text.as_bytes() {
        [b':', b'-', ..] => Token::Neck,
        [b':', b'~', ..] => Token::WeakNeck,
        [b'.', b'.', ..] => Token::Dots,
        [b'*', b'*', ..] => Token::Power,
        [b'=', b'=', ..] => Token::Relation(Relation::Equal),
        [b'!', b'=', ..] | [b'<', b'>', ..] => Token::Relation(Relation::NotEqual),
        [b'<', b'=', ..] => Token::Relation(Relation::LessOrEqual),
        [b'>', b'=', ..] => Token::Relation(Relation::GreaterOrEqual),
        bytes => return Some((Token::from_byte(*bytes.first()?)?, 1)),
    };
    Some((token, 2))
}

impl Token<'_> {
    /// Returns the punctuation that is spelt with this one byte.
    fn from_byte(byte: u8) -> Option<Self> {
        use Token::*;
        Some(match byte {
            b'.' => FullStop,
            b',' => Comma,
            b':' => Colon,
            b';' => Semicolon,
            b'|' => Bar,
            b'@' => At,
            b'(' => OpenParenthesis,
            b')' => CloseParenthesis,
            b'{' => OpenBrace,
            b'}' => CloseBrace,
            b'[' => OpenBracket,
            b']' => CloseBracket,
            b'=' => Relation(self::Relation::Equal),
            b'<' => Relation(self::Relation::Less),
            b'>' => Relation(self::Relation::Greater),
            b'^' => Caret,
            b'?' => Question,
            b'&' => Ampersand,
            b'+' => Plus,
            b'-' => Minus,
            b'*' => Star,
            b'/' => Slash,
            b'\\' => Backslash,
            b'~' => Tilde,
            _ => return None,
        })
    }

    pub(super) fn is_opening_bracket(self) -> bool {
        matches!(self, Token::OpenParenthesis | Token::OpenBrace | Token::OpenBracket)
    }

    pub(super) fn is_closing_bracket(self) -> bool {
        matches!(self, Token::CloseParenthesis | Token::CloseBrace | Token::CloseBracket)
    }
}
