//! Writes the conditions that make the values of one variable of a join equal.
//!
//! In a join, `NULL` is a value like any other, so a shared variable means `IS NOT DISTINCT FROM`. That
//! becomes `=` where it can. What is built here is proved afterwards.

use itertools::Itertools;

use super::prover::QueryProver;
use crate::base::Exhausted;
use crate::sql::syntax::{Block, Comparison, Constant, Expr, Type};

/// Returns conditions that make the values equal, given the `filter` that the block has already. Values that
/// are equal only because they equal one constant, as in `a = 1 AND b = 1`, are each compared with that
/// constant.
///
/// `equals` has the columns and computed values that one variable of a join stands for.
pub(super) fn equate(equals: &[Expr], filter: &[Expr]) -> Vec<Expr> {
    let (constants, values): (Vec<_>, Vec<_>) =
        equals.iter().partition(|value| matches!(value, Expr::Constant(_)));
    // Values of one type from several sources are compared with each other, even if a constant fixes them.
    let is_join = values.iter().map(|value| value.ty()).all_equal()
        && !values.iter().flat_map(|value| value.columns()).map(|(source, _)| source).all_equal();
    let fixed = match constants.first() {
        Some(&constant) => Some((constant, constant.clone())),
        None => filter.iter().filter_map(fixed_value).find(|(value, _)| equals.contains(value)),
    };
    if !is_join && let Some((fixed, constant)) = fixed {
        let rest = values.into_iter().filter(|value| *value != fixed);
        rest.map(|value| compare_as_typed(value.clone(), Comparison::Equal, constant.clone())).collect()
    } else {
        equals[1..]
            .iter()
            .map(|value| compare_as_typed(equals[0].clone(), Comparison::NotDistinct, value.clone()))
            .collect()
    }
}

/// Returns the value that a condition fixes, and its constant: `a` and 1 for `a = 1`, or `p` and 0 for
/// `NOT p`.
fn fixed_value(condition: &Expr) -> Option<(&Expr, Expr)> {
    match condition {
        Expr::Compare(Comparison::Equal, sides) if matches!(sides[1], Expr::Constant(_)) => {
            Some((&sides[0], sides[1].clone()))
        }
        Expr::Not(operand) if is_boolean(operand) => Some((operand, Expr::integer(0))),
        _ => is_boolean(condition).then(|| (condition, Expr::integer(1))),
    }
}

fn is_boolean(value: &Expr) -> bool {
    value.ty() == Type::Boolean
}

/// Compares two values, and converts one if only one is a truth value. Proofs take a truth value for a
/// number, but PostgreSQL does not.
pub(super) fn compare_as_typed(mut left: Expr, comparison: Comparison, mut right: Expr) -> Expr {
    match (is_boolean(&left), &right) {
        (true, Expr::Constant(Constant::Integer(number @ (0 | 1)))) => {
            right = Expr::Constant(Constant::Boolean(*number == 1));
        }
        (false, &Expr::Constant(Constant::Boolean(truth))) => right = Expr::integer(truth.into()),
        (true, _) if !is_boolean(&right) => left = left.with_type(Type::Integer),
        (false, _) if is_boolean(&right) => right = right.with_type(Type::Integer),
        _ => {}
    }
    left.compare(comparison, right)
}

/// Writes `NOT` for `IS NOT TRUE`, and `=` for `IS NOT DISTINCT FROM`, wherever `NULL` makes no difference.
/// Drops each `IS NOT NULL` that such an `=` implies.
///
/// The join was found in a logic where `NULL` is an ordinary value. This gives it the SQL that a person would
/// write.
pub(super) fn simplify_null_safe_tests(
    mut block: Block,
    prover: &mut QueryProver,
) -> Result<Block, Exhausted> {
    let mut implied = Vec::new();
    for index in 0..block.filter.len() {
        if let Expr::Not(test) = &block.filter[index]
            && let Expr::IsTrue(condition) = &**test
        {
            // The template is the condition with parameters for its values. The condition is never `NULL` if
            // the template is not on values other than `NULL`, and no value can be `NULL`.
            let (template, operands) = condition.split_template();
            let mut is_two_valued = !template.may_be_null(&|_| false);
            for operand in &operands {
                is_two_valued = is_two_valued && prover.is_never_null(&block, operand)?;
            }
            if is_two_valued {
                block.filter[index] = !Expr::clone(condition);
            }
        }
        let Expr::Compare(Comparison::NotDistinct, sides) = block.filter[index].clone() else { continue };
        let not_null_tests = sides.clone().map(|side| !side.null_test());
        // The two comparisons keep the same rows as soon as one side cannot be `NULL`.
        if not_null_tests.iter().any(|test| block.filter.contains(test))
            || !block.may_be_null(&sides[1])
            || prover.is_never_null(&block, &sides[0])?
        {
            block.filter[index] = Expr::Compare(Comparison::Equal, sides);
            implied.extend(not_null_tests);
        }
    }
    block.filter.retain(|condition| !implied.contains(condition));
    Ok(block)
}
