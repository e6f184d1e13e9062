//! The limit on how deep a term may be, which lets every other module recurse on terms.
//!
//! The limit is checked on the tokens, because even dropping a deeper tree could exhaust the stack. The
//! depth is overestimated: each operator counts as one level, whatever its precedence.
//!
//! Not trusted: it can only reject a statement.

use super::token::{Lexeme, Token};

/// The greatest depth of a term.
pub(super) const MAX_NESTING: usize = 1000;

/// What has been read between one pair of brackets, or between the bars of an absolute value.
#[derive(Default)]
struct Level {
    opened_by_bar: bool,
    /// The number of operators in the current term. Each may put all that precedes it one level deeper.
    operator_count: usize,
    /// The height of the tallest bracketed operand of the current term.
    operand_height: usize,
    /// The height of the tallest term so far.
    height: usize,
}

/// Returns the first token at which a statement's terms may be deeper than the limit.
pub(super) fn find_too_deep<'t>(lexemes: &[Lexeme<'t>]) -> Option<Lexeme<'t>> {
    // Each level takes at least one token.
    if lexemes.len() <= MAX_NESTING {
        return None;
    }
    let mut outer_levels = Vec::new();
    let mut level = Level::default();
    let mut after_operand = false;
    for &lexeme @ (_, token, _) in lexemes {
        // In `|X|`, the bar after an operand closes, and the other one opens.
        let is_bar = token == Token::Bar;
        let closes = token.is_closing_bracket() || is_bar && after_operand && level.opened_by_bar;
        if closes {
            let inner_height = level.height;
            level = outer_levels.pop().unwrap_or_default();
            level.operand_height = level.operand_height.max(inner_height + 1);
        } else if token.is_opening_bracket() || is_bar && !after_operand {
            outer_levels.push(level);
            level = Level { opened_by_bar: is_bar, ..Level::default() };
        } else if token.is_operator() {
            level.operator_count += 1;
        } else if !is_operand(token) && token != Token::At {
            // A separator such as `,` starts a new term.
            level.operator_count = 0;
            level.operand_height = 0;
        }
        after_operand = closes || is_operand(token);
        level.height = level.height.max(level.operator_count + level.operand_height);
        if outer_levels.len() + level.height > MAX_NESTING {
            return Some(lexeme);
        }
    }
    None
}

fn is_operand(token: Token) -> bool {
    use Token::*;
    matches!(
        token,
        Name(_) | Variable(_) | Anonymous | Number(_) | String(_) | Infimum | Supremum | Boolean(_)
    )
}

impl Token<'_> {
    /// Returns whether the token is an operator of arithmetic, or `..`.
    pub(super) fn is_operator(self) -> bool {
        use Token::*;
        matches!(
            self,
            Dots | Caret | Question | Ampersand | Plus | Minus | Star | Slash | Backslash | Power | Tilde
        )
    }
}
