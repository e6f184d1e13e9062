//! Shorter formulas: by factoring, by moving quantifiers inwards, and by proof.

mod factor;
mod redundancy;

pub(crate) use self::factor::factored;

use self::redundancy::without_redundancy;
use crate::base::{Budget, Map, Set};
use crate::engine::prove::entails;
use crate::logic::{Formula, Quantifier, Symbol, Term};

const FACTORING_STEPS: u64 = 20_000;

/// Solving its equations may make a sentence so many times as long, in the hope that most of that goes again.
const MOST_GROWTH: usize = 3;

/// An equivalent sentence with its quantifiers moved inwards, and no part twice in other variables.
pub(crate) fn tidied(sentence: &Formula) -> Formula {
    let pass = |sentence: &Formula| {
        without_variants(sentence.with_distinct_variables().miniscoped().with_variables_by_depth())
    };
    // Moving one quantifier in can make room for another.
    pass(&pass(sentence))
}

/// The same, and without the parts that short proofs show to be redundant in the context.
pub(crate) fn trimmed(sentence: &Formula, context: &[Formula], budget: &Budget) -> Formula {
    let shorter = tidied(&without_redundancy(sentence, context, budget));
    if shorter.size() < sentence.size() { trimmed(&shorter, context, budget) } else { shorter }
}

/// The same, and factored or with its equations solved, if that is shorter and proved equivalent.
pub(crate) fn shortened(sentence: &Formula, context: &[Formula], budget: &Budget) -> Formula {
    let follows = |one: &Formula, other: &Formula| {
        entails(&one.clone().conjuncts(), other, FACTORING_STEPS, &budget.turn(u64::MAX)) == Ok(true)
    };
    let are_equivalent = |one: &Formula, other: &Formula| follows(one, other) && follows(other, one);
    let compact = |sentence: &Formula| {
        let old = trimmed(sentence, context, budget);
        let new = tidied(&factored(&gathered(old.clone())));
        if new.size() < old.size() && are_equivalent(&old, &new) { new } else { old }
    };
    let old = compact(&tidied(sentence));
    let new = solved(&old);
    let is_promising = new != tidied(&old) && new.size() <= MOST_GROWTH * old.size();
    let shorter = is_promising.then(|| compact(&new));
    shorter.filter(|own| own.size() < old.size() && are_equivalent(&old, &new)).unwrap_or(old)
}

/// An equivalent sentence without the variables that an equation defines in some cases, as in `∃x ((x = a ∨ A) ∧ B)`.
pub(crate) fn solved(sentence: &Formula) -> Formula {
    let has_equation = |part: &Formula| {
        let Formula::Quantified(quantifier, variables, body) = part else { return false };
        let is_bound = |side: &Term| matches!(side, Term::Variable(own) if variables.contains(own));
        let sign = *quantifier == Quantifier::Exists;
        body.any(&mut |own| {
            own.positive == sign && own.atom.sides().is_some_and(|sides| sides.iter().any(is_bound))
        })
    };
    tidied(&sentence.with_distinct_variables().by_cases(&has_equation))
}

/// `∀x A ∧ ∀x B` becomes `∀x (A ∧ B)`, and dually, so that A and B can be factored.
fn gathered(formula: Formula) -> Formula {
    match formula {
        Formula::Literal(_) => formula,
        Formula::Quantified(quantifier, variables, body) => {
            Formula::quantified(quantifier, variables, gathered(*body))
        }
        Formula::Or(_) => !gathered(!formula),
        Formula::And(parts) => {
            let mut bodies: Map<Vec<Symbol>, Vec<Formula>> = Map::default();
            for part in parts {
                match part {
                    Formula::Quantified(Quantifier::Forall, variables, body) => {
                        bodies.entry(variables).or_default().push(*body)
                    }
                    _ => bodies.entry(Vec::new()).or_default().push(gathered(part)),
                }
            }
            let join = |(variables, own): (Vec<Symbol>, _)| {
                if variables.is_empty() {
                    Formula::and(own)
                } else {
                    Formula::forall(variables, gathered(Formula::and(own)))
                }
            };
            Formula::and(bodies.into_iter().map(join))
        }
    }
}

fn without_variants(formula: Formula) -> Formula {
    match formula {
        Formula::Literal(_) => formula,
        Formula::And(parts) => Formula::and(Set::from_iter(parts.into_iter().map(without_variants))),
        Formula::Or(parts) => Formula::or(Set::from_iter(parts.into_iter().map(without_variants))),
        Formula::Quantified(quantifier, variables, body) => {
            Formula::quantified(quantifier, variables, without_variants(*body))
        }
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;
    use crate::fol::decode::{AsWritten, tree};
    use crate::fol::encode::sentence;
    use crate::fol::syntax as tptp;

    #[track_caller]
    fn check(step: fn(&Formula) -> Formula, text: &str, expected: &str) {
        assert_eq!(tree(&step(&sentence(&tptp::formula(text), &mut 0)), &AsWritten).to_string(), expected);
    }

    #[test]
    fn factors_and_absorbs() {
        check(factored, "(a | b | c) & (a | b | d) & e", "e & (a | b | (c & d))");
        check(factored, "a | (a & b) | (c & d & ~c)", "a");
        check(factored, "![X]: ((p(X) => q(X)) & (p(X) => r(X)))", "![X]: (p(X) => (q(X) & r(X)))");
    }

    #[test]
    fn moves_quantifiers_in_and_drops_variants() {
        check(tidied, "?[Z]: ![X,Y]: (p(X,Z) & p(Y,Z) & q)", "q & ?[X]: ![Y]: p(Y,X)");
        check(tidied, "![X]: (X != a | p(X))", "p(a)");
    }

    #[test]
    fn factors_across_quantifiers() {
        let step = |formula: &Formula| shortened(formula, &[], &Budget::lasting(Duration::MAX));
        check(step, "![X]: (p(X) => q(X)) & ![Y]: (p(Y) => r(Y))", "![X]: (p(X) => (q(X) & r(X)))");
    }

    #[test]
    fn solves_equations_case_by_case() {
        let step = |formula: &Formula| shortened(formula, &[], &Budget::lasting(Duration::MAX));
        let pair = |value: &str| format!("((X = a & {value} = b) | (X = c & {value} = d))");
        check(step, &format!("![X,Y,Z]: (({} & {}) => Y = Z)", pair("Y"), pair("Z")), "a = c => b = d");
    }

    #[test]
    fn drops_what_its_surroundings_entail() {
        let step = |formula: &Formula| without_redundancy(formula, &[], &Budget::lasting(Duration::MAX));
        check(step, "p(a) & ![X]: p(X) & (q | ~p(b))", "![X]: p(X) & q");
        check(step, "![X]: (e(X,X) | ?[Y]: e(X,Y))", "![X]: ?[Y]: e(X,Y)");
        check(step, "![X]: p(X) | ![X]: ~p(X)", "?[X]: p(X) => ![X]: p(X)");
    }
}
