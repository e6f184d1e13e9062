//! Checks a lemma of linear arithmetic by replaying its cutting planes.
//!
//! Any finitely many terms can be numbered in their order so that each integer keeps its value.
//! Under that numbering `s < t` is `s + 1 ≤ t` for terms of every kind, and an operation on
//! integers is a polynomial. Each product of unknowns counts as one more unknown integer.

use std::collections::BTreeMap;

use super::tableau::Cut;
use crate::logic::{Function, Literal, Operator, Predicate, Term};

/// The coefficient of each product of terms; the empty product has the constant. As an inequality
/// it says that its value is at most zero.
type Polynomial<'t> = BTreeMap<Vec<&'t Term>, i128>;

/// Whether the cuts lead from the negation of the clause to a contradiction.
pub(super) fn refutes(cuts: &[Cut], clause: &[Literal]) -> bool {
    let mut known: Vec<Option<Polynomial>> =
        clause.iter().flat_map(|literal| denial(literal, clause)).collect();
    for cut in cuts {
        known.push(apply(cut, &known));
    }
    let Some(Some(last)) = known.last() else { return false };
    last.len() == 1 && last.get(&Vec::new()).is_some_and(|constant| *constant > 0)
}

/// The inequalities that hold if the literal is false.
fn denial<'t>(literal: &'t Literal, clause: &[Literal]) -> [Option<Polynomial<'t>>; 2] {
    let at_most = |left, right, gap| {
        sum([(&polynomial(left, clause)?, 1), (&polynomial(right, clause)?, -1), (&constant(gap), 1)])
    };
    match (literal.positive, &literal.atom.predicate, &literal.atom.arguments[..]) {
        (false, Predicate::Equal, [left, right]) => [at_most(left, right, 0), at_most(right, left, 0)],
        (false, Predicate::Less, [left, right]) => [at_most(left, right, 1), None],
        (true, Predicate::Less, [left, right]) => [at_most(right, left, 0), None],
        _ => [None, None],
    }
}

fn apply<'t>(cut: &Cut, known: &[Option<Polynomial<'t>>]) -> Option<Polynomial<'t>> {
    let part =
        |&(place, factor): &(usize, i128)| Some((known.get(place)?.as_ref()?, factor)).filter(|_| factor > 0);
    let mut result = sum(cut.0.iter().map(part).collect::<Option<Vec<_>>>()?)?;
    let coefficients = result.iter().filter(|(product, _)| !product.is_empty());
    let divisor = coefficients.fold(0, |divisor, (_, coefficient)| gcd(divisor, coefficient.abs())).max(1);
    // The other coefficients divide exactly, and the constant is rounded up.
    result.values_mut().for_each(|coefficient| *coefficient = -(-*coefficient).div_euclid(divisor));
    Some(result)
}

/// A term is an unknown, unless it is an operation on terms that the clause takes to be integers.
fn polynomial<'t>(term: &'t Term, clause: &[Literal]) -> Option<Polynomial<'t>> {
    let is_integer = |term: &Term| term.is_numeric() || clause.contains(&!Literal::integer(term));
    let unknown = || Some(Polynomial::from([(vec![term], 1)]));
    let (operator, operands) = match term {
        Term::Number(number) => return Some(constant(*number)),
        Term::Apply(Function::Operator(operator), operands) if operands.iter().all(is_integer) => {
            (operator, operands)
        }
        _ => return unknown(),
    };
    let operands: Vec<Polynomial> =
        operands.iter().map(|term| polynomial(term, clause)).collect::<Option<_>>()?;
    match (operator, &operands[..]) {
        (Operator::Add, [left, right]) => sum([(left, 1), (right, 1)]),
        (Operator::Subtract, [left, right]) => sum([(left, 1), (right, -1)]),
        (Operator::Multiply, [left, right]) => product(left, right),
        _ => {
            let numbers: Option<Vec<i64>> = operands.iter().map(number).collect();
            numbers.and_then(|numbers| operator.compute(&numbers)).map(constant).or_else(unknown)
        }
    }
}

fn constant<'t>(number: i64) -> Polynomial<'t> {
    Polynomial::from([(Vec::new(), number.into())])
}

fn number(polynomial: &Polynomial) -> Option<i64> {
    polynomial.keys().all(Vec::is_empty).then(|| polynomial.values().sum::<i128>().try_into().ok())?
}

fn sum<'p, 't: 'p>(parts: impl IntoIterator<Item = (&'p Polynomial<'t>, i128)>) -> Option<Polynomial<'t>> {
    let mut total = Polynomial::new();
    for (part, factor) in parts {
        for (product, coefficient) in part {
            let entry = total.entry(product.clone()).or_default();
            *entry = entry.checked_add(coefficient.checked_mul(factor)?).filter(|sum| *sum > i128::MIN)?;
        }
    }
    total.retain(|_, coefficient| *coefficient != 0);
    Some(total)
}

fn product<'t>(left: &Polynomial<'t>, right: &Polynomial<'t>) -> Option<Polynomial<'t>> {
    let times = |factors: &Vec<&'t Term>| -> Polynomial<'t> {
        let merged = |others: &Vec<&'t Term>| itertools::merge(factors, others).copied().collect();
        right.iter().map(|(others, coefficient)| (merged(others), *coefficient)).collect()
    };
    let parts: Vec<_> = left.iter().map(|(factors, coefficient)| (times(factors), *coefficient)).collect();
    sum(parts.iter().map(|(part, coefficient)| (part, *coefficient)))
}

fn gcd(a: i128, b: i128) -> i128 {
    if b == 0 { a } else { gcd(b, a % b) }
}
