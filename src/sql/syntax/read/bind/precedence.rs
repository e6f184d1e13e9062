//! Checks that the engine groups the operators of an expression as sqlparser has grouped them.
//!
//! sqlparser has nearly the same precedences for all dialects, and the engines do not. In `a || b * c`, for
//! example, SQLite concatenates first and PostgreSQL multiplies first. Where the dialect's table disagrees
//! with sqlparser's tree, the expression is unsupported.
//!
//! Trusted: without this check, an expression could be proved about with the wrong grouping.

use sqlparser::ast::{BinaryOperator, Expr, UnaryOperator};

use super::{Binder, Result};
use crate::sql::syntax::dialect::Operator;

impl Binder<'_> {
    /// Refuses `node` unless each operand without parentheses binds more tightly than its operator. The first
    /// operand may also be on the same level, as in `a - b + c`.
    pub(super) fn check_precedence(&self, node: &Expr) -> Result<()> {
        let Some((outer, operands)) = split_operation(node) else { return Ok(()) };
        let outer_level = self.dialect.precedence(outer);
        // Engines differ on chains of comparisons, such as `a = b = c`.
        let is_left_associative =
            !matches!(outer, Operator::Equality | Operator::Order | Operator::Predicate);
        for (index, operand) in operands.into_iter().enumerate() {
            let Some((inner, _)) = split_operation(operand) else { continue };
            let inner_level = self.dialect.precedence(inner);
            let agrees =
                inner_level > outer_level || inner_level == outer_level && index == 0 && is_left_associative;
            self.refuse_if(!agrees, "operators without parentheses, which engines group differently", node)?;
        }
        Ok(())
    }
}

/// Returns the outermost operator of `node`, and those of its operands that its own syntax does not enclose
/// in parentheses or commas.
fn split_operation(node: &Expr) -> Option<(Operator, Vec<&Expr>)> {
    use Expr::*;
    Some(match node {
        BinaryOp { left, op, right } => (classify(op)?, vec![left, right]),
        UnaryOp { op: UnaryOperator::Not, expr } => (Operator::Not, vec![expr]),
        Exists { negated: true, .. } => (Operator::Not, Vec::new()),
        UnaryOp { expr, .. } => (Operator::Sign, vec![expr]),
        IsNull(expr) | IsNotNull(expr) | IsTrue(expr) | IsNotTrue(expr) | IsFalse(expr)
        | IsNotFalse(expr) | IsUnknown(expr) | IsNotUnknown(expr) => (Operator::Is, vec![expr]),
        IsDistinctFrom(left, right) | IsNotDistinctFrom(left, right) => (Operator::Is, vec![left, right]),
        Between { expr, low, high, .. } => (Operator::Predicate, vec![expr, low, high]),
        In { expr, .. } => (Operator::Predicate, vec![expr]),
        Like { expr, pattern, escape_char, .. } | ILike { expr, pattern, escape_char, .. } => {
            (Operator::Predicate, [&**expr, pattern].into_iter().chain(escape_char.as_deref()).collect())
        }
        AnyOp { left, compare_op, .. } | AllOp { left, compare_op, .. } => {
            (classify(compare_op)?, vec![left])
        }
        _ => return None,
    })
}

/// Returns the precedence class of `operator`, or `None` for an operator that the binder refuses anyway.
fn classify(operator: &BinaryOperator) -> Option<Operator> {
    use BinaryOperator::*;
    Some(match operator {
        Or => Operator::Or,
        And => Operator::And,
        Is | IsNot => Operator::Is,
        Eq | NotEq | Spaceship => Operator::Equality,
        Lt | LtEq | Gt | GtEq => Operator::Order,
        StringConcat | PGLikeMatch | PGNotLikeMatch => Operator::Concatenation,
        Plus | Minus => Operator::Sum,
        Multiply | Divide | Modulo => Operator::Product,
        _ => return None,
    })
}
