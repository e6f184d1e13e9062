//! The limit on how deep a term may be, which lets every other module recurse on terms.
//!
//! It is checked on the tokens, because even dropping a deeper tree could exhaust the stack.

use super::token::{Lexeme, Token};

pub(super) const NESTING_LIMIT: usize = 1000;

/// What has been read between a pair of brackets or bars.
#[derive(Default)]
struct Level {
    opened_by_bar: bool,
    /// The operators of the term being read. Each may put all that precedes it one step deeper.
    operators: usize,
    /// The height of the tallest bracketed operand of that term.
    operand: usize,
    /// The height of the tallest term so far.
    height: usize,
}

/// The first token at which a statement's terms may be deeper than the limit.
pub(super) fn too_deep<'t>(lexemes: &[Lexeme<'t>]) -> Option<Lexeme<'t>> {
    if lexemes.len() <= NESTING_LIMIT {
        return None;
    }
    let (mut outer, mut level) = (Vec::new(), Level::default());
    let mut after_operand = false;
    lexemes.iter().copied().find(|&(_, token, _)| {
        let bar = token == Token::Bar;
        let closes = token.closes() || bar && after_operand && level.opened_by_bar;
        if closes {
            let inner = std::mem::replace(&mut level, outer.pop().unwrap_or_default());
            level.operand = level.operand.max(inner.height + 1);
        } else if token.opens() || bar && !after_operand {
            outer.push(std::mem::replace(&mut level, Level { opened_by_bar: bar, ..Level::default() }));
        } else if token.is_operator() {
            level.operators += 1;
        } else if !is_operand(token) && token != Token::At {
            (level.operators, level.operand) = (0, 0);
        }
        after_operand = closes || is_operand(token);
        level.height = level.height.max(level.operators + level.operand);
        outer.len() + level.height > NESTING_LIMIT
    })
}

fn is_operand(token: Token) -> bool {
    use Token::*;
    matches!(
        token,
        Name(_) | Variable(_) | Anonymous | Number(_) | String(_) | Infimum | Supremum | Boolean(_)
    )
}
