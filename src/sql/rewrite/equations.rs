//! The conditions that say that some values of a join are equal. Nothing here is trusted.

use itertools::Itertools;

use super::logic::Logic;
use crate::base::Exhausted;
use crate::sql::syntax::{Block, Comparison, Constant, Expr, Type};

/// Values that are equal only because they equal one constant, as in `a = 1 AND b = 1`, each get that constant.
pub(super) fn equated(equals: &[Expr], filter: &[Expr]) -> Vec<Expr> {
    let values = equals.iter().filter(|own| !matches!(own, Expr::Constant(_))).collect_vec();
    let is_join = values.iter().map(|own| own.kind()).all_equal()
        && !values.iter().flat_map(|own| own.columns()).map(|(source, _)| source).all_equal();
    let given = equals.iter().find(|own| matches!(own, Expr::Constant(_))).map(|own| (own, own.clone()));
    match given.or_else(|| filter.iter().filter_map(fixed).find(|(own, _)| equals.contains(own))) {
        Some((known, constant)) if !is_join => {
            let others = values.into_iter().filter(|own| *own != known);
            others.map(|own| compared(own.clone(), Comparison::Equal, constant.clone())).collect()
        }
        _ => {
            equals[1..].iter().map(|own| compared(equals[0].clone(), Comparison::Same, own.clone())).collect()
        }
    }
}

/// The value that a condition fixes, and its constant.
fn fixed(condition: &Expr) -> Option<(&Expr, Expr)> {
    match condition {
        Expr::Compare(Comparison::Equal, sides) if matches!(sides[1], Expr::Constant(_)) => {
            Some((&sides[0], sides[1].clone()))
        }
        Expr::Not(flag) if flag.kind() == Type::Boolean => Some((flag, Expr::integer(0))),
        flag => (flag.kind() == Type::Boolean).then(|| (flag, Expr::integer(1))),
    }
}

/// Proofs take a truth value for a number, and PostgreSQL does not.
pub(super) fn compared(one: Expr, comparison: Comparison, other: Expr) -> Expr {
    let is_flag = |own: &Expr| own.kind() == Type::Boolean;
    match other {
        Expr::Constant(Constant::Integer(number @ (0 | 1))) if is_flag(&one) => {
            one.compare(comparison, Expr::Constant(Constant::Boolean(number == 1)))
        }
        Expr::Constant(Constant::Boolean(truth)) if !is_flag(&one) => {
            one.compare(comparison, Expr::integer(truth.into()))
        }
        _ if is_flag(&one) == is_flag(&other) => one.compare(comparison, other),
        _ => {
            let [one, other] =
                [one, other].map(|own| if is_flag(&own) { own.retyped(Type::Integer) } else { own });
            one.compare(comparison, other)
        }
    }
}

/// `=` and `NOT` wherever no `NULL` can meet them, and no test for `NULL` that it makes needless.
pub(super) fn with_plain_equations(mut block: Block, logic: &mut Logic) -> Result<Block, Exhausted> {
    let mut needless = Vec::new();
    for place in 0..block.filter.len() {
        if let Expr::Not(test) = &block.filter[place]
            && let Expr::IsTrue(condition) = &**test
        {
            let (template, values) = condition.template();
            let is_known = !template.may_be_null(&|_| false)
                && values
                    .iter()
                    .map(|own| logic.is_never_null(&block, own))
                    .process_results(|mut all| all.all(|own| own))?;
            block.filter[place] =
                if is_known { !Expr::clone(condition) } else { block.filter[place].clone() };
        }
        let Expr::Compare(Comparison::Same, sides) = block.filter[place].clone() else { continue };
        let [left, right] = *sides;
        let tests = [&left, &right].map(|own| !own.clone().null_test());
        if tests.iter().any(|own| block.filter.contains(own))
            || !block.may_be_null(&right)
            || logic.is_never_null(&block, &left)?
        {
            block.filter[place] = left.compare(Comparison::Equal, right);
            needless.extend(tests);
        }
    }
    block.filter.retain(|own| !needless.contains(own));
    Ok(block)
}
