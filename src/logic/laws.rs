//! The table of what proofs may assume about the order and the operators, beyond linear arithmetic.
//!
//! Each law is a few clauses about one or two terms, `x` and `y`. The comments write them as implications.
//! The test evaluates every clause about an operator on all small integers.
//!
//! Trusted: the checker accepts every clause of this table as a lemma.

use super::{Function, Literal, Operator, Term};

/// A family of valid clauses about one or two terms, `x` and `y`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Law {
    /// `x < y`, `y < x` or `x = y`.
    Trichotomy,
    /// `#inf ≤ x ≤ #sup`.
    Extremes,
    /// `x` is an integer exactly if `#inf < x < ()`.
    Integers,
    /// How the operator's value relates to its operands, if those are integers.
    Operator(Operator),
}

impl Law {
    /// Returns the law's clauses for `terms`, or no clauses if the number of terms is wrong.
    pub(crate) fn clauses(self, terms: &[Term]) -> Vec<Vec<Literal>> {
        let less = Literal::less;
        let integer = Literal::integer;
        match (self, terms) {
            (Law::Trichotomy, [x, y]) => vec![vec![less(x, y), less(y, x), Literal::equal(x, y)]],
            (Law::Extremes, [x]) => vec![vec![!less(x, &Term::infimum())], vec![!less(&Term::supremum(), x)]],
            (Law::Integers, [x]) => {
                let above_infimum = less(&Term::infimum(), x);
                let below_empty_tuple = less(x, &Term::empty_tuple());
                vec![
                    vec![!integer(x), above_infimum.clone()],
                    vec![!integer(x), below_empty_tuple.clone()],
                    vec![integer(x), !above_infimum, !below_empty_tuple],
                ]
            }
            (Law::Operator(operator), _) => {
                let guards = terms.iter().filter(|term| !term.is_numeric()).map(|term| !integer(term));
                let add_guards = |clause| guards.clone().chain(clause).collect();
                operator_clauses(operator, terms).into_iter().map(add_guards).collect()
            }
            _ => vec![],
        }
    }
}

/// Returns clauses about `operator` that hold if all `operands` are integers.
fn operator_clauses(operator: Operator, operands: &[Term]) -> Vec<Vec<Literal>> {
    use Operator::*;
    let less = Literal::less;
    let equal = Literal::equal;
    let apply = |operator, x: &Term, y: &Term| {
        Term::Apply(Function::Operator(operator), [x.clone(), y.clone()].into())
    };
    let zero = &Term::Number(0);
    let one = &Term::Number(1);
    let minus = |x| apply(Subtract, zero, x);
    let value = &Term::Apply(Function::Operator(operator), operands.into());
    match (operator, operands) {
        (Absolute, [x]) => vec![
            vec![less(x, zero), equal(value, x)],          // x ≥ 0 → |x| = x
            vec![!less(x, zero), equal(value, &minus(x))], // x < 0 → |x| = -x
        ],
        (Multiply, [x, y]) => vec![
            vec![!equal(x, zero), equal(value, zero)],         // x = 0 → x*y = 0
            vec![!equal(y, zero), equal(value, zero)],         // y = 0 → x*y = 0
            vec![less(x, one), less(y, one), !less(value, x)], // x ≥ 1 ∧ y ≥ 1 → x*y ≥ x
            vec![less(x, one), less(y, one), !less(value, y)], // x ≥ 1 ∧ y ≥ 1 → x*y ≥ y
            vec![!less(x, zero), !less(y, zero), less(zero, value)], // x < 0 ∧ y < 0 → x*y > 0
            vec![!less(x, zero), less(y, one), less(value, zero)], // x < 0 ∧ y ≥ 1 → x*y < 0
            vec![less(x, one), !less(y, zero), less(value, zero)], // x ≥ 1 ∧ y < 0 → x*y < 0
        ],
        // Division rounds towards zero, so the remainder `r` has the sign of `x`.
        (Divide | Remainder, [x, y]) => {
            let remainder = &apply(Remainder, x, y);
            let dividend = &apply(Add, &apply(Multiply, y, &apply(Divide, x, y)), remainder);
            let mut clauses = vec![
                vec![equal(y, zero), equal(x, dividend)], // y ≠ 0 → x = y*(x/y) + r
                vec![equal(y, zero), less(x, zero), !less(remainder, zero)], // y ≠ 0 ∧ x ≥ 0 → r ≥ 0
                vec![equal(y, zero), less(zero, x), !less(zero, remainder)], // y ≠ 0 ∧ x ≤ 0 → r ≤ 0
                vec![less(y, one), less(remainder, y)],   // y ≥ 1 → r < y
                vec![less(y, one), less(&minus(y), remainder)], // y ≥ 1 → -y < r
            ];
            if y.as_number().is_none_or(|divisor| divisor < 0) {
                clauses.push(vec![!less(y, zero), less(y, remainder)]); // y < 0 → y < r
                clauses.push(vec![!less(y, zero), less(remainder, &minus(y))]); // y < 0 → r < -y
            }
            clauses
        }
        // A small constant power is a product: x**2 = 1*x*x.
        (Power, [x, Term::Number(exponent @ 0..=8)]) => {
            let product = (0..*exponent).fold(one.clone(), |product, _| apply(Multiply, &product, x));
            vec![vec![equal(value, &product)]]
        }
        (Power, [x, y]) => vec![
            vec![!equal(y, zero), equal(value, one)], // y = 0 → x**y = 1
            vec![!equal(y, one), equal(value, x)],    // y = 1 → x**y = x
            vec![equal(x, zero), !less(y, zero), equal(value, zero)], // x ≠ 0 ∧ y < 0 → x**y = 0
            vec![less(x, one), less(y, zero), less(zero, value)], // x ≥ 1 ∧ y ≥ 0 → x**y > 0
        ],
        (And | Or | Xor, [x, y]) => {
            let value_with_itself = if operator == Xor { zero } else { x };
            let value_with_zero = if operator == And { zero } else { x };
            vec![
                vec![equal(value, &apply(operator, y, x))], // The operator is commutative.
                vec![!equal(x, y), equal(value, value_with_itself)],
                vec![!equal(y, zero), equal(value, value_with_zero)],
                vec![less(x, zero), less(y, zero), !less(value, zero)], // x ≥ 0 ∧ y ≥ 0 → value ≥ 0
            ]
        }
        _ => vec![],
    }
}

#[cfg(test)]
mod tests {
    use itertools::{Itertools, iproduct};

    use super::*;

    /// Evaluates a ground term, in which each undefined operation has the value `undefined`.
    fn evaluate(term: &Term, undefined: i64) -> i64 {
        let Term::Apply(Function::Operator(operator), operands) = term else {
            return term.as_number().unwrap();
        };
        let operands = operands.iter().map(|operand| evaluate(operand, undefined)).collect_vec();
        operator.compute(&operands).unwrap_or(undefined)
    }

    /// Whether a ground literal with `=` or `<` is true.
    fn holds(Literal { positive, atom }: &Literal, undefined: i64) -> bool {
        let [left, right] = [0, 1].map(|index| evaluate(&atom.arguments[index], undefined));
        *positive == if atom.as_equation().is_some() { left == right } else { left < right }
    }

    /// An undefined operation may be any integer, so the laws are tried with several values for it.
    #[test]
    fn the_laws_of_the_operators_hold_on_small_integers() {
        use Operator::*;
        let operators = [Multiply, Divide, Remainder, Power, Absolute, And, Or, Xor];
        for (operator, x, y, undefined) in iproduct!(operators, -9..=9, -9..=9, [-50, 0, 7]) {
            // `y+0` is not a number, so it selects the clauses that hold for any second operand.
            let y_plus_zero = Term::Apply(Function::Operator(Add), [y, 0].map(Term::Number).into());
            let arity = if operator == Absolute { 1 } else { 2 };
            for second_operand in [Term::Number(y), y_plus_zero] {
                let clauses = Law::Operator(operator).clauses(&[Term::Number(x), second_operand][..arity]);
                assert!(!clauses.is_empty());
                for clause in clauses {
                    let is_true = clause.iter().any(|literal| holds(literal, undefined));
                    assert!(is_true, "{operator:?} {x} {y}: {clause:?}");
                }
            }
        }
    }
}
