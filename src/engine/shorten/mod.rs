//! Makes sentences shorter: by moving quantifiers inwards, by proving parts redundant, and by factoring.
//!
//! A *context* is a list of sentences that are known to hold. A result is equivalent to its input wherever
//! the context holds. So in the context `∀X p(X)`, the sentence `p(a) ∧ q` becomes `q`.
//!
//! Trusted: callers use these results in the place of their inputs, and tidying comes with no proof.

mod factor;
mod heuristics;
mod redundancy;

pub(crate) use self::factor::factorize;

use self::factor::merge_quantifiers;
use self::heuristics::binds_equated_variable;
use self::redundancy::drop_redundant_parts;
use crate::base::effort::{MAX_EQUATION_SOLVING_GROWTH, MAX_SHORTENING_CHECK_STEPS, SHORTENING_CHECK_STEPS};
use crate::base::{Budget, Set};
use crate::engine::prove::entails;
use crate::logic::Formula;

/// Returns an equivalent sentence whose quantifiers are moved inwards, and in which no junction has two parts
/// that differ only in their bound variables. So `∀X ∀Y (p(X) ∧ p(Y))` becomes `∀X p(X)`.
pub(crate) fn tidy_sentence(sentence: &Formula) -> Formula {
    let tidy_once = |sentence: &Formula| {
        drop_duplicates(sentence.with_distinct_variables().miniscope().with_variables_by_depth())
    };
    // Moving one quantifier in can make room for another.
    tidy_once(&tidy_once(sentence))
}

/// Drops the parts that short proofs show to be redundant in `context`, and tidies the rest. Repeats that for
/// as long as the sentence gets shorter.
pub(crate) fn trim_sentence(sentence: &Formula, context: &[Formula], budget: &Budget) -> Formula {
    let result = tidy_sentence(&drop_redundant_parts(sentence, context, budget));
    if result.size() < sentence.size() { trim_sentence(&result, context, budget) } else { result }
}

/// Tidies, trims and factors `sentence`. Then tries the same after solving its equations, and returns that
/// result if it is shorter and the solved sentence is proved equivalent.
pub(crate) fn shorten_sentence(sentence: &Formula, context: &[Formula], budget: &Budget) -> Formula {
    let unsolved = trim_and_factor(&tidy_sentence(sentence), context, budget);
    let solved = solve_equations(&unsolved);
    if solved != tidy_sentence(&unsolved) && solved.size() <= MAX_EQUATION_SOLVING_GROWTH * unsolved.size() {
        let candidate = trim_and_factor(&solved, context, budget);
        if candidate.size() < unsolved.size() && are_equivalent(&unsolved, &solved, budget) {
            return candidate;
        }
    }
    unsolved
}

/// Trims `sentence`, and then factors it if the result is shorter and is proved equivalent.
fn trim_and_factor(sentence: &Formula, context: &[Formula], budget: &Budget) -> Formula {
    let before = trim_sentence(sentence, context, budget);
    let after = tidy_sentence(&factorize(&merge_quantifiers(before.clone())));
    if after.size() < before.size() && are_equivalent(&before, &after, budget) { after } else { before }
}

/// Whether checked proofs show that two sentences are equivalent. The steps are not taken from `budget`.
fn are_equivalent(left: &Formula, right: &Formula, budget: &Budget) -> bool {
    [(left, right), (right, left)].into_iter().all(|(premise, goal)| {
        entails(
            &premise.clone().conjuncts(),
            goal,
            SHORTENING_CHECK_STEPS,
            &budget.turn(MAX_SHORTENING_CHECK_STEPS),
        ) == Ok(true)
    })
}

/// Returns an equivalent sentence, in which a variable is substituted in those cases where an equation
/// defines it. So `∃X ((X = a ∨ q) ∧ p(X))` becomes `p(a) ∨ (q ∧ ∃X p(X))`.
pub(crate) fn solve_equations(sentence: &Formula) -> Formula {
    tidy_sentence(&sentence.with_distinct_variables().miniscope_by_cases(&binds_equated_variable))
}

/// Keeps only the first of the equal parts of each junction.
fn drop_duplicates(formula: Formula) -> Formula {
    let distinct = |parts: Vec<_>| Set::from_iter(parts.into_iter().map(drop_duplicates));
    match formula {
        Formula::And(parts) => Formula::and(distinct(parts)),
        Formula::Or(parts) => Formula::or(distinct(parts)),
        _ => formula.map_parts(drop_duplicates),
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;
    use crate::fol::decode::{AsWritten, to_tptp};
    use crate::fol::encode::sentence;
    use crate::fol::syntax as tptp;

    /// Asserts that `step` turns the TPTP formula `text` into `expected`.
    #[track_caller]
    fn check(step: fn(&Formula) -> Formula, text: &str, expected: &str) {
        let result = step(&sentence(&tptp::formula(text), &mut 0));
        assert_eq!(to_tptp(&result, &AsWritten).to_string(), expected);
    }

    fn shorten_fully(sentence: &Formula) -> Formula {
        shorten_sentence(sentence, &[], &Budget::lasting(Duration::MAX))
    }

    #[test]
    fn factors_and_absorbs() {
        check(factorize, "(a | b | c) & (a | b | d) & e", "e & (a | b | (c & d))");
        check(factorize, "a | (a & b) | (c & d & ~c)", "a");
        check(factorize, "![X]: ((p(X) => q(X)) & (p(X) => r(X)))", "![X]: (p(X) => (q(X) & r(X)))");
    }

    #[test]
    fn moves_quantifiers_in_and_drops_variants() {
        check(tidy_sentence, "?[Z]: ![X,Y]: (p(X,Z) & p(Y,Z) & q)", "q & ?[X]: ![Y]: p(Y,X)");
        check(tidy_sentence, "![X]: (X != a | p(X))", "p(a)");
    }

    #[test]
    fn factors_across_quantifiers() {
        check(shorten_fully, "![X]: (p(X) => q(X)) & ![Y]: (p(Y) => r(Y))", "![X]: (p(X) => (q(X) & r(X)))");
    }

    #[test]
    fn solves_equations_case_by_case() {
        // The sentence says that the relation with the pairs (a,b) and (c,d) is a function.
        let is_pair = |value| format!("((X = a & {value} = b) | (X = c & {value} = d))");
        let is_function = format!("![X,Y,Z]: (({} & {}) => Y = Z)", is_pair("Y"), is_pair("Z"));
        check(shorten_fully, &is_function, "a = c => b = d");
    }

    #[test]
    fn drops_what_its_surroundings_entail() {
        let step = |formula: &Formula| drop_redundant_parts(formula, &[], &Budget::lasting(Duration::MAX));
        check(step, "p(a) & ![X]: p(X) & (q | ~p(b))", "![X]: p(X) & q");
        check(step, "![X]: (e(X,X) | ?[Y]: e(X,Y))", "![X]: ?[Y]: e(X,Y)");
        check(step, "![X]: p(X) | ![X]: ~p(X)", "?[X]: p(X) => ![X]: p(X)");
    }
}
