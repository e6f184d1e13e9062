//! Whether the engine groups an expression's operators as sqlparser has.

use sqlparser::ast::{BinaryOperator, Expr, UnaryOperator};

use super::Refusal;
use super::select::Binder;
use crate::sql::syntax::dialect::Operator;

impl Binder<'_> {
    /// Refuses an operand without parentheses that the dialect's table does not bind more tightly than its operator.
    pub(super) fn check_grouping(&self, written: &Expr) -> Result<(), Refusal> {
        let Some((outer, operands)) = operation(written) else { return Ok(()) };
        let level = |operator| {
            self.text.dialect.rules().precedence.iter().position(|level| level.contains(&operator))
        };
        for (place, operand) in operands.into_iter().enumerate() {
            let Some((inner, _)) = operation(operand) else { continue };
            // Engines differ on chains of tests, such as `a = b = c`.
            let chains = !matches!(outer, Operator::Equality | Operator::Order | Operator::Predicate);
            let is_tighter =
                level(inner) > level(outer) || level(inner) == level(outer) && place == 0 && chains;
            if !is_tighter {
                return self
                    .beyond("operators without parentheses, which engines group differently", written);
            }
        }
        Ok(())
    }
}

/// The operator of an expression, and the operands that no parentheses or commas of its own enclose.
fn operation(written: &Expr) -> Option<(Operator, Vec<&Expr>)> {
    Some(match written {
        Expr::BinaryOp { left, op, right } => (infix(op)?, vec![left, right]),
        Expr::UnaryOp { op: UnaryOperator::Not, expr } => (Operator::Not, vec![expr]),
        Expr::Exists { negated: true, .. } => (Operator::Not, Vec::new()),
        Expr::UnaryOp { expr, .. } => (Operator::Sign, vec![expr]),
        Expr::IsNull(only)
        | Expr::IsNotNull(only)
        | Expr::IsTrue(only)
        | Expr::IsNotTrue(only)
        | Expr::IsFalse(only)
        | Expr::IsNotFalse(only)
        | Expr::IsUnknown(only)
        | Expr::IsNotUnknown(only) => (Operator::Is, vec![only]),
        Expr::IsDistinctFrom(left, right) | Expr::IsNotDistinctFrom(left, right) => {
            (Operator::Is, vec![left, right])
        }
        Expr::Between { expr, low, high, .. } => (Operator::Predicate, vec![expr, low, high]),
        Expr::In { expr, .. } => (Operator::Predicate, vec![expr]),
        Expr::Like { expr, pattern, escape_char, .. } | Expr::ILike { expr, pattern, escape_char, .. } => {
            (Operator::Predicate, [&**expr, pattern].into_iter().chain(escape_char.as_deref()).collect())
        }
        Expr::AnyOp { left, compare_op, .. } | Expr::AllOp { left, compare_op, .. } => {
            (infix(compare_op)?, vec![left])
        }
        _ => return None,
    })
}

/// None for an operator that the binder refuses.
fn infix(operator: &BinaryOperator) -> Option<Operator> {
    Some(match operator {
        BinaryOperator::Or => Operator::Or,
        BinaryOperator::And => Operator::And,
        BinaryOperator::Is | BinaryOperator::IsNot => Operator::Is,
        BinaryOperator::Eq | BinaryOperator::NotEq | BinaryOperator::Spaceship => Operator::Equality,
        BinaryOperator::Lt | BinaryOperator::LtEq | BinaryOperator::Gt | BinaryOperator::GtEq => {
            Operator::Order
        }
        BinaryOperator::StringConcat | BinaryOperator::PGLikeMatch | BinaryOperator::PGNotLikeMatch => {
            Operator::Concatenation
        }
        BinaryOperator::Plus | BinaryOperator::Minus => Operator::Sum,
        BinaryOperator::Multiply | BinaryOperator::Divide | BinaryOperator::Modulo => Operator::Product,
        _ => return None,
    })
}
