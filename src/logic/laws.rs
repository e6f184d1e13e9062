//! What proofs may assume about the order and the operators, beyond linear arithmetic.
//!
//! This table is trusted. Its test evaluates every clause on all small values.

use super::formula::Literal;
use super::term::{Function, Operator, Term};

/// A few valid clauses about one or two terms, `x` and `y`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Law {
    /// `x < y`, `y < x` or `x = y`.
    Trichotomy,
    /// `#inf ≤ x ≤ #sup`.
    Extremes,
    /// The integers are what lies between `#inf` and `()`.
    Integers,
    /// How the operator's value relates to its operands.
    Operator(Operator),
}

impl Law {
    /// The law's clauses for these terms, or none if their number is wrong.
    pub(crate) fn clauses(self, terms: &[Term]) -> Vec<Vec<Literal>> {
        let (less, equal, integer) = (Literal::less, Literal::equal, Literal::integer);
        match (self, terms) {
            (Law::Trichotomy, [x, y]) => vec![vec![less(x, y), less(y, x), equal(x, y)]],
            (Law::Extremes, [x]) => vec![vec![!less(x, &Term::infimum())], vec![!less(&Term::supremum(), x)]],
            (Law::Integers, [x]) => {
                let (above, below) = (less(&Term::infimum(), x), less(x, &Term::unit()));
                vec![
                    vec![!integer(x), above.clone()],
                    vec![!integer(x), below.clone()],
                    vec![integer(x), !above, !below],
                ]
            }
            (Law::Operator(operator), _) => {
                let guards = terms.iter().filter(|term| !term.is_numeric()).map(|term| !integer(term));
                let guarded = |clause: Vec<Literal>| guards.clone().chain(clause).collect();
                on_integers(operator, terms).into_iter().map(guarded).collect()
            }
            _ => Vec::new(),
        }
    }
}

fn on_integers(operator: Operator, operands: &[Term]) -> Vec<Vec<Literal>> {
    let (less, equal) = (Literal::less, Literal::equal);
    let apply = |operator, x: &Term, y: &Term| {
        Term::Apply(Function::Operator(operator), [x.clone(), y.clone()].into())
    };
    let (zero, one) = (&Term::Number(0), &Term::Number(1));
    let minus = |x: &Term| apply(Operator::Subtract, zero, x);
    let value = &Term::Apply(Function::Operator(operator), operands.into());
    match (operator, operands) {
        (Operator::Absolute, [x]) => {
            vec![vec![less(x, zero), equal(value, x)], vec![!less(x, zero), equal(value, &minus(x))]]
        }
        (Operator::Multiply, [x, y]) => vec![
            vec![!equal(x, zero), equal(value, zero)],
            vec![!equal(y, zero), equal(value, zero)],
            vec![less(x, one), less(y, one), !less(value, x)],
            vec![less(x, one), less(y, one), !less(value, y)],
            vec![!less(x, zero), !less(y, zero), less(zero, value)],
            vec![!less(x, zero), less(y, one), less(value, zero)],
            vec![less(x, one), !less(y, zero), less(value, zero)],
        ],
        (Operator::Divide | Operator::Remainder, [x, y]) => {
            let (quotient, rest) = (&apply(Operator::Divide, x, y), &apply(Operator::Remainder, x, y));
            let whole = apply(Operator::Add, &apply(Operator::Multiply, y, quotient), rest);
            let mut clauses = vec![
                vec![equal(y, zero), equal(x, &whole)],
                vec![equal(y, zero), less(x, zero), !less(rest, zero)],
                vec![equal(y, zero), less(zero, x), !less(zero, rest)],
                vec![less(y, one), less(rest, y)],
                vec![less(y, one), less(&minus(y), rest)],
            ];
            if y.number().is_none_or(|divisor| divisor < 0) {
                clauses.push(vec![!less(y, zero), less(y, rest)]);
                clauses.push(vec![!less(y, zero), less(rest, &minus(y))]);
            }
            clauses
        }
        (Operator::Power, [x, Term::Number(exponent @ 0..=8)]) => {
            vec![vec![equal(
                value,
                &(0..*exponent).fold(one.clone(), |power, _| apply(Operator::Multiply, &power, x)),
            )]]
        }
        (Operator::Power, [x, y]) => vec![
            vec![!equal(y, zero), equal(value, one)],
            vec![!equal(y, one), equal(value, x)],
            vec![equal(x, zero), !less(y, zero), equal(value, zero)],
            vec![less(x, one), less(y, zero), less(zero, value)],
        ],
        (Operator::And | Operator::Or | Operator::Xor, [x, y]) => {
            let with_itself = if operator == Operator::Xor { zero } else { x };
            let with_zero = if operator == Operator::And { zero } else { x };
            vec![
                vec![equal(value, &apply(operator, y, x))],
                vec![!equal(x, y), equal(value, with_itself)],
                vec![!equal(y, zero), equal(value, with_zero)],
                vec![less(x, zero), less(y, zero), !less(value, zero)],
            ]
        }
        _ => Vec::new(),
    }
}

#[cfg(test)]
mod tests {
    use itertools::iproduct;

    use super::*;
    use crate::logic::formula::Predicate;

    /// An undefined operation is an arbitrary integer, so the laws are tried with several.
    fn value(term: &Term, arbitrary: i64) -> i64 {
        let Term::Apply(Function::Operator(operator), operands) = term else { return term.number().unwrap() };
        let operands: Vec<i64> = operands.iter().map(|operand| value(operand, arbitrary)).collect();
        operator.compute(&operands).unwrap_or(arbitrary)
    }

    fn holds(literal: &Literal, arbitrary: i64) -> bool {
        let values: Vec<i64> = literal.atom.arguments.iter().map(|term| value(term, arbitrary)).collect();
        let truth = if literal.atom.predicate == Predicate::Less {
            values[0] < values[1]
        } else {
            values[0] == values[1]
        };
        truth == literal.positive
    }

    #[test]
    fn the_laws_of_the_operators_hold_on_small_integers() {
        use Operator::*;
        let operators = [Multiply, Divide, Remainder, Power, Absolute, And, Or, Xor];
        for (operator, x, y, arbitrary) in iproduct!(operators, -9..=9, -9..=9, [-50, 0, 7]) {
            // An operand that is no bare number selects the laws for any operand.
            let hidden = Term::Apply(Function::Operator(Add), [Term::Number(y), Term::Number(0)].into());
            for second in [Term::Number(y), hidden] {
                let operands = [Term::Number(x), second];
                let clauses =
                    Law::Operator(operator).clauses(&operands[..if operator == Absolute { 1 } else { 2 }]);
                assert!(!clauses.is_empty());
                for clause in clauses {
                    assert!(
                        clause.iter().any(|literal| holds(literal, arbitrary)),
                        "{operator:?} {x} {y}: {clause:?}"
                    );
                }
            }
        }
    }
}
