//! Guesses where a proof of redundancy or a split into cases is worth trying.
//!
//! Not trusted: a wrong guess can only leave a sentence longer.

use crate::logic::Formula;

/// Whether a proof of the subformula `part` of `goal` is worth trying.
///
/// A consistent context proves a literal with a free predicate only if the context has that predicate
/// with the same sign, or the goal has it with the opposite sign.
pub(super) fn may_follow(context: &[Formula], part: &Formula, goal: &Formula) -> bool {
    match part {
        Formula::Literal(literal) => {
            let predicate = &literal.atom.predicate;
            let occurs_in = |formula: &Formula, sign| {
                formula.any_literal(&mut |other| other.positive == sign && other.atom.predicate == *predicate)
            };
            predicate.is_interpreted()
                || occurs_in(goal, !literal.positive)
                || context.iter().any(|premise| occurs_in(premise, literal.positive))
        }
        Formula::Or(disjuncts) => disjuncts.iter().any(|disjunct| may_follow(context, disjunct, goal)),
        _ => part.parts().iter().all(|subformula| may_follow(context, subformula, goal)),
    }
}

/// Whether `formula` is `∃X` with a literal `X = t` in its body, or `∀X` with a literal `X ≠ t`.
pub(super) fn binds_equated_variable(formula: &Formula) -> bool {
    let Formula::Quantified(_, variables, body) = formula else { return false };
    body.any_literal(&mut |literal| {
        let mut equated =
            literal.atom.as_equation().into_iter().flatten().filter_map(|side| side.as_variable());
        literal.positive == formula.is_existential() && equated.any(|variable| variables.contains(variable))
    })
}
