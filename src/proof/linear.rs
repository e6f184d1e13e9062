//! Checks a lemma of linear arithmetic by replaying its cutting planes.
//!
//! The lemma `x ≤ 3 ∨ 4 ≤ x` fails only if `4 - x ≤ 0` and `x - 3 ≤ 0`, and the sum of those is `1 ≤ 0`.
//!
//! This is sound for terms that are not integers too. Any finitely many terms can be numbered in their order
//! so that each integer keeps its value, and under that numbering `s < t` is `s + 1 ≤ t`. An operation on
//! integers is read as a polynomial, in which each product of unknowns counts as one more unknown integer.
//!
//! Trusted: a proof may use any clause that this module accepts.

use std::collections::BTreeMap;

use super::CuttingPlane;
use crate::logic::{Function, Literal, Operator, Predicate, Term};

/// The coefficient of each monomial, which is a sorted list of unknowns. The empty monomial has the
/// constant. As an inequality, a polynomial says that its value is at most zero.
type Polynomial<'t> = BTreeMap<Vec<&'t Term>, i128>;

/// Whether `steps` lead from the negation of `clause` to a contradiction.
pub(super) fn proves(steps: &[CuttingPlane], clause: &[Literal]) -> bool {
    // An inequality that cannot be built is `None`, so that the later ones keep their numbers.
    let mut inequalities: Vec<_> = clause.iter().flat_map(|literal| negate(literal, clause)).collect();
    for step in steps {
        inequalities.push(apply_step(step, &inequalities));
    }
    let Some(Some(last)) = inequalities.last() else { return false };
    // The last inequality must read `c ≤ 0` for a positive constant `c`. The empty monomial holds the
    // constant.
    last.len() == 1 && last.get(&vec![]).is_some_and(|constant| *constant > 0)
}

/// Returns the inequalities that hold if `literal` of `clause` is false. Only `s ≠ t` gives two.
///
/// For example, `s < t` is false if `t - s ≤ 0`. The rest of `clause` tells which operands are integers. A
/// literal that gives no inequality, such as `s = t`, gives two `None`s.
fn negate<'t>(literal: &'t Literal, clause: &[Literal]) -> [Option<Polynomial<'t>>; 2] {
    // This builds `left + gap ≤ right`.
    let at_most = |left, gap, right| {
        weighted_sum([(&expand(left, clause)?, 1), (&expand(right, clause)?, -1), (&constant(gap), 1)])
    };
    match (literal.positive, &literal.atom.predicate, &literal.atom.arguments[..]) {
        (false, Predicate::Equal, [left, right]) => [at_most(left, 0, right), at_most(right, 0, left)],
        (false, Predicate::Less, [left, right]) => [at_most(left, 1, right), None],
        (true, Predicate::Less, [left, right]) => [at_most(right, 0, left), None],
        _ => [None, None],
    }
}

/// Returns the inequality that `step` derives from the earlier `inequalities`, unless the step is invalid.
///
/// Dividing and rounding is what uses that the unknowns are integers: `2x - 1 ≤ 0` becomes `x ≤ 0`.
fn apply_step<'t>(step: &CuttingPlane, inequalities: &[Option<Polynomial<'t>>]) -> Option<Polynomial<'t>> {
    let mut summands = vec![];
    for &(number, factor) in &step.0 {
        // A negative factor would turn the inequality round.
        if factor <= 0 {
            return None;
        }
        summands.push((inequalities.get(number)?.as_ref()?, factor));
    }
    let mut sum = weighted_sum(summands)?;
    let non_constant = sum.iter().filter(|(monomial, _)| !monomial.is_empty());
    let divisor = non_constant.fold(0, |divisor, (_, coefficient)| gcd(divisor, coefficient.abs())).max(1);
    // The constant is rounded up, and all other coefficients divide exactly.
    for coefficient in sum.values_mut() {
        *coefficient = -(-*coefficient).div_euclid(divisor);
    }
    Some(sum)
}

/// Returns `term` as a polynomial, unless a coefficient overflows.
///
/// An operation is expanded only if its operands are integers, by their form or because `clause` assumes
/// so. Any other term is an unknown, and so is a non-polynomial operation that cannot be computed.
fn expand<'t>(term: &'t Term, clause: &[Literal]) -> Option<Polynomial<'t>> {
    let is_integer = |operand: &Term| operand.is_numeric() || clause.contains(&!Literal::integer(operand));
    let unknown = || Some([(vec![term], 1)].into());
    match term {
        Term::Number(number) => Some(constant(*number)),
        Term::Apply(Function::Operator(operator), operands) if operands.iter().all(is_integer) => {
            let operands: Vec<_> =
                operands.iter().map(|operand| expand(operand, clause)).collect::<Option<_>>()?;
            match (operator, &operands[..]) {
                (Operator::Add, [left, right]) => weighted_sum([(left, 1), (right, 1)]),
                (Operator::Subtract, [left, right]) => weighted_sum([(left, 1), (right, -1)]),
                (Operator::Multiply, [left, right]) => multiply(left, right),
                // Division and the other operations are computed on constants, and are otherwise unknowns.
                _ => {
                    let numbers: Option<Vec<_>> = operands.iter().map(as_constant).collect();
                    numbers.and_then(|numbers| operator.compute(&numbers)).map(constant).or_else(unknown)
                }
            }
        }
        _ => unknown(),
    }
}

fn constant<'t>(number: i64) -> Polynomial<'t> {
    [(vec![], number.into())].into()
}

/// Returns the value of a polynomial without unknowns, if it fits.
fn as_constant(polynomial: &Polynomial) -> Option<i64> {
    if polynomial.keys().all(Vec::is_empty) {
        polynomial.values().sum::<i128>().try_into().ok()
    } else {
        None
    }
}

/// Adds up polynomials, each multiplied by its factor, unless a coefficient overflows.
fn weighted_sum<'p, 't: 'p>(
    summands: impl IntoIterator<Item = (&'p Polynomial<'t>, i128)>,
) -> Option<Polynomial<'t>> {
    let mut sum = Polynomial::new();
    for (polynomial, factor) in summands {
        for (monomial, coefficient) in polynomial {
            add_monomial(&mut sum, monomial.clone(), coefficient.checked_mul(factor)?)?;
        }
    }
    Some(sum)
}

/// Multiplies two polynomials, unless a coefficient overflows.
fn multiply<'t>(left: &Polynomial<'t>, right: &Polynomial<'t>) -> Option<Polynomial<'t>> {
    let mut product = Polynomial::new();
    for (left_monomial, left_coefficient) in left {
        for (right_monomial, right_coefficient) in right {
            let monomial = itertools::merge(left_monomial, right_monomial).copied().collect();
            add_monomial(&mut product, monomial, right_coefficient.checked_mul(*left_coefficient)?)?;
        }
    }
    Some(product)
}

/// Adds `coefficient` times `monomial` to `polynomial`, which keeps no coefficient 0. Fails on overflow,
/// and also on the least integer, which could not be negated.
fn add_monomial<'t>(
    polynomial: &mut Polynomial<'t>,
    monomial: Vec<&'t Term>,
    coefficient: i128,
) -> Option<()> {
    let total = polynomial.remove(&monomial).unwrap_or(0).checked_add(coefficient)?;
    if total != 0 {
        polynomial.insert(monomial, total);
    }
    (total > i128::MIN).then_some(())
}

fn gcd(a: i128, b: i128) -> i128 {
    if b == 0 { a } else { gcd(b, a % b) }
}
