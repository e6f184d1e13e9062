//! Keeps numbers as polynomials, and solves a comparison that has one unknown.
//!
//! `(a + 1) * 2` and `2 + a + a` are one term, and `2 * a + 1 > 6` is `a >= 3`. An unknown that cancels out
//! still makes the result `NULL`, so `a - a` is `CASE WHEN a IS NOT NULL THEN 0 END`.
//!
//! Trusted: these are the laws of a ring, which hold as long as no number overflows or is rounded.

use std::collections::BTreeMap;

use itertools::Itertools;
use num_traits::{CheckedAdd, CheckedDiv, CheckedMul, One, Signed, Zero};

use super::{Op, Rational, Sort, Term, Terms};
use crate::base::Exhausted;
use crate::base::effort::MAX_MONOMIALS;

/// The coefficient of each monomial, which is a sorted list of unknowns. The empty one has the constant.
pub(crate) type Polynomial<'t> = BTreeMap<Vec<Term<'t>>, Rational>;

/// No two decimals with this many significant digits or fewer have the same nearest double.
const EXACT_DIGITS: usize = 15;

/// Parses a decimal constant, if doubles and decimals agree on how it compares with other such constants.
pub(crate) fn parse_decimal(digits: &str) -> Option<Rational> {
    let (mantissa, exponent) = digits.split_once(['e', 'E']).unwrap_or((digits, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let significand = format!("{whole}{fraction}");
    let exponent = exponent.parse::<i32>().ok()?.checked_sub(fraction.len() as i32)?;
    if significand.trim_matches(['-', '0']).len() > EXACT_DIGITS || exponent.abs() > 18 {
        return None;
    }
    Rational::from(i128::from(significand.parse::<i64>().ok()?))
        .checked_mul(&Rational::from(10).pow(exponent))
}

impl<'t> Terms<'t> {
    pub(crate) fn sum(&self, summands: impl IntoIterator<Item = Term<'t>>) -> Term<'t> {
        self.apply(Op::Add(Rational::zero()), Sort::Integer, summands.into_iter().collect())
    }

    pub(crate) fn product(
        &self,
        coefficient: Rational,
        factors: impl IntoIterator<Item = Term<'t>>,
    ) -> Term<'t> {
        self.apply(Op::Multiply(coefficient), Sort::Integer, factors.into_iter().collect())
    }

    pub(crate) fn negate(&self, number: Term<'t>) -> Term<'t> {
        self.product(-Rational::one(), [number])
    }

    pub(crate) fn subtract(&self, left: Term<'t>, right: Term<'t>) -> Term<'t> {
        self.sum([left, self.negate(right)])
    }

    /// Converts an integer to a real number. Any other value stays as it is.
    pub(crate) fn to_real(&self, value: Term<'t>) -> Term<'t> {
        if value.sort == Sort::Integer { self.apply(Op::ToReal, Sort::Real, vec![value]) } else { value }
    }

    /// Applies the laws of an arithmetic operator. The result is real if `sort` or an operand is.
    pub(super) fn compute(&self, op: Op<'t>, sort: Sort, operands: &[Term<'t>]) -> Option<Term<'t>> {
        let is_real = sort == Sort::Real || operands.iter().any(|operand| operand.sort == Sort::Real);
        let sort = if is_real { Sort::Real } else { Sort::Integer };
        let converted = operands.iter().map(|&operand| if is_real { self.to_real(operand) } else { operand });
        let polynomial = match (op, operands) {
            (Op::Add(constant), _) => {
                let monomials = converted.flat_map(|summand| self.polynomial(summand));
                self.collect(monomials.chain([(Vec::new(), constant)]))
            }
            (Op::Multiply(coefficient), _) => {
                let start = Polynomial::from([(Vec::new(), coefficient)]);
                converted.fold(start, |product, factor| self.multiply(&product, factor))
            }
            (Op::ToReal, &[integer]) => return self.convert(integer),
            (Op::Reciprocal, [divisor]) => {
                return Some(self.number(Rational::one().checked_div(&divisor.as_number()?)?, Sort::Real));
            }
            (Op::Quotient(1), &[dividend]) => return Some(dividend),
            (Op::Quotient(divisor), [dividend]) => {
                return Some(
                    self.number((dividend.as_number()? / i128::from(divisor)).trunc(), Sort::Integer),
                );
            }
            _ => return None,
        };
        let remaining = polynomial.keys().flatten().copied().collect_vec();
        let unknowns = operands.iter().flat_map(|&operand| self.polynomial(operand).into_keys().flatten());
        let is_cancelled = |unknown: &Term<'t>| {
            unknown.is_nullable
                && !remaining.contains(unknown)
                && !remaining.contains(&self.to_real(*unknown))
        };
        let guard = self.and(unknowns.filter(is_cancelled).map(|unknown| self.is_not_null(unknown)));
        let value = self.cancel_reciprocal(&polynomial).unwrap_or_else(|| self.to_term(polynomial, sort));
        Some(self.choose(guard, value, self.null()))
    }

    /// Simplifies a product that has both `x` and `1 / x`, as an average times its count does. The two make
    /// 1, or 0 if `x` is 0.
    fn cancel_reciprocal(&self, polynomial: &Polynomial<'t>) -> Option<Term<'t>> {
        let (factors, &coefficient) = polynomial.iter().exactly_one().ok()?;
        let mut reciprocals = factors.iter().enumerate().filter(|(_, factor)| factor.op == Op::Reciprocal);
        let (reciprocal, divisor) = reciprocals.find_map(|(index, reciprocal)| {
            let is_divisor = |factor: &Term<'t>| *factor == reciprocal.arguments[0] && !factor.is_nullable;
            Some((index, factors.iter().position(is_divisor)?))
        })?;
        let others = (0..factors.len()).filter(|index| ![reciprocal, divisor].contains(index));
        let rest =
            self.apply(Op::Multiply(coefficient), Sort::Real, others.map(|index| factors[index]).collect());
        let zero = self.number(Rational::zero(), Sort::Real);
        let is_zero = self.same(factors[divisor], zero);
        Some(self.choose(is_zero, self.product(Rational::zero(), [rest]), rest))
    }

    /// Moves the conversion of an integer to a real number inwards.
    fn convert(&self, integer: Term<'t>) -> Option<Term<'t>> {
        match (integer.op, integer.arguments) {
            _ if integer.sort != Sort::Integer => Some(integer),
            (Op::Number(number), _) => Some(self.number(number, Sort::Real)),
            (Op::Add(_) | Op::Multiply(_), operands) => self.compute(integer.op, Sort::Real, operands),
            (Op::If, &[condition, then, otherwise]) => {
                Some(self.choose(condition, self.to_real(then), self.to_real(otherwise)))
            }
            _ => None,
        }
    }

    /// Returns a number as a polynomial.
    pub(crate) fn polynomial(&self, number: Term<'t>) -> Polynomial<'t> {
        match number.op {
            Op::Number(constant) => self.collect([(Vec::new(), constant)]),
            Op::Add(constant) => {
                let monomials = number.arguments.iter().flat_map(|&summand| self.polynomial(summand));
                self.collect(monomials.chain([(Vec::new(), constant)]))
            }
            Op::Multiply(coefficient) => Polynomial::from([(number.arguments.to_vec(), coefficient)]),
            _ => Polynomial::from([(vec![number], Rational::one())]),
        }
    }

    /// Adds up monomials, and drops those that cancel out.
    fn collect(&self, monomials: impl IntoIterator<Item = (Vec<Term<'t>>, Rational)>) -> Polynomial<'t> {
        let mut sum = Polynomial::new();
        for (monomial, coefficient) in monomials {
            let total = sum.entry(monomial).or_default();
            *total = self.unless_overflow(total.checked_add(&coefficient));
        }
        sum.retain(|_, coefficient| !coefficient.is_zero());
        sum
    }

    /// Multiplies out. If that would give too many monomials, `factor` counts as one unknown.
    fn multiply(&self, left: &Polynomial<'t>, factor: Term<'t>) -> Polynomial<'t> {
        let mut right = self.polynomial(factor);
        if left.len() > 1 && left.len() * right.len() > MAX_MONOMIALS {
            right = Polynomial::from([(vec![factor], Rational::one())]);
        }
        self.collect(left.iter().cartesian_product(&right).map(|((left, first), (right, second))| {
            (
                itertools::merge(left, right).copied().collect(),
                self.unless_overflow(first.checked_mul(second)),
            )
        }))
    }

    /// Gives up on the whole question if a coefficient has grown too large to be negated or added to.
    fn unless_overflow(&self, number: Option<Rational>) -> Rational {
        let fits = |part: i128| part.unsigned_abs() < 1 << 100;
        number.filter(|number| fits(*number.numer()) && fits(*number.denom())).unwrap_or_else(|| {
            self.exhausted.set(Some(Exhausted::Steps));
            Rational::one()
        })
    }

    fn to_term(&self, mut polynomial: Polynomial<'t>, sort: Sort) -> Term<'t> {
        let constant = polynomial.remove(&Vec::new()).unwrap_or_default();
        let summands = polynomial.into_iter().map(|(factors, coefficient)| match factors[..] {
            [factor] if coefficient.is_one() => factor,
            _ => self.node(Op::Multiply(coefficient), sort, factors),
        });
        match summands.collect_vec()[..] {
            [] => self.number(constant, sort),
            [summand] if constant.is_zero() => summand,
            ref summands => self.node(Op::Add(constant), sort, summands.iter().copied()),
        }
    }

    /// Writes `value = constant`, where `value` has one monomial beside its own constant, as
    /// `monomial = solution`. Also returns whether the monomial's coefficient is positive.
    fn isolate(&self, value: Term<'t>, constant: Rational) -> Option<(Term<'t>, Rational, bool)> {
        let mut polynomial = self.polynomial(value);
        let offset = polynomial.remove(&Vec::new()).unwrap_or_default();
        let (factors, coefficient) = polynomial.into_iter().exactly_one().ok()?;
        let solution = self.unless_overflow(constant.checked_add(&-offset)?.checked_div(&coefficient));
        let monomial = self.to_term(Polynomial::from([(factors, Rational::one())]), value.sort);
        Some((monomial.unconverted(), solution, coefficient.is_positive()))
    }

    /// Returns `left - right`, if that is the same constant wherever it is not `NULL`.
    fn constant_difference(&self, left: Term<'t>, right: Term<'t>) -> Option<Rational> {
        let [mut left, mut right] = [left, right].map(|side| self.polynomial(side));
        let [minuend, subtrahend] =
            [&mut left, &mut right].map(|side| side.remove(&Vec::new()).unwrap_or_default());
        minuend.checked_add(&-subtrahend).filter(|_| left == right)
    }

    /// Simplifies `value ≡ other` for two different numbers.
    pub(super) fn solve_equation(&self, value: Term<'t>, other: Term<'t>) -> Option<Term<'t>> {
        if self.constant_difference(value, other).is_some_and(|difference| !difference.is_zero()) {
            return Some(self.is_null(value));
        }
        let (unknown, solution, _) = self.isolate(value, other.as_number()?)?;
        let bound = self.number(solution, unknown.sort);
        match unknown.op {
            _ if unknown.sort == Sort::Integer && !solution.is_integer() => Some(self.truth(false)),
            _ if unknown != value => Some(self.same(unknown, bound)),
            Op::Total if unknown.is_count() && solution <= Rational::one() => {
                Some(self.is_between(unknown, bound))
            }
            Op::Quotient(_) | Op::Year => Some(self.is_between(unknown, bound)),
            _ => None,
        }
    }

    /// Returns `bound <= integer < bound + 1`.
    fn is_between(&self, integer: Term<'t>, bound: Term<'t>) -> Term<'t> {
        self.and([
            self.not(self.less(integer, bound)),
            self.less(integer, self.sum([bound, self.integer(1)])),
        ])
    }

    /// Simplifies `left < right` for two numbers. A bound on an integer is always written `unknown < bound`.
    pub(super) fn solve_inequality(&self, left: Term<'t>, right: Term<'t>) -> Option<Term<'t>> {
        if let Some(difference) = self.constant_difference(left, right) {
            return Some(self.and([self.truth(difference.is_negative()), self.is_not_null(left)]));
        }
        let (value, constant) = if let Some(constant) = right.as_number() {
            (left, constant)
        } else {
            (right, left.as_number()?)
        };
        let (unknown, solution, is_positive) = self.isolate(value, constant)?;
        let is_upper_bound = is_positive == (value == left);
        let bound = |number| self.number(number, unknown.sort);
        match (unknown.sort, is_upper_bound) {
            (Sort::Integer, false) => Some(self.at_most(bound(solution.floor() + 1), unknown)),
            _ if unknown == value => {
                self.bound_integer(unknown, solution.to_integer()).filter(|_| is_upper_bound)
            }
            (Sort::Integer, true) => Some(self.less(unknown, bound(solution.ceil()))),
            (_, true) => Some(self.less(unknown, bound(solution))),
            (_, false) => Some(self.less(bound(solution), unknown)),
        }
    }

    /// Simplifies `unknown < bound`, if the unknown is a quotient, a year or a count.
    fn bound_integer(&self, unknown: Term<'t>, bound: i128) -> Option<Term<'t>> {
        match unknown.op {
            // The quotient is rounded towards zero: `a / 10 < 3` is `a < 30`, and `a / 10 < 0` is `a < -9`.
            Op::Quotient(divisor) => {
                let divisor = i128::from(divisor);
                let limit = if bound > 0 {
                    bound.checked_mul(divisor)?
                } else {
                    (bound - 1).checked_mul(divisor)? + 1
                };
                Some(self.less(unknown.arguments[0], self.number(limit.into(), Sort::Integer)))
            }
            Op::Year => self.is_before_year(unknown.arguments[0], bound),
            Op::Total if unknown.is_count() && bound <= 2 => {
                Some(self.not(self.has_at_least(unknown.arguments[0], bound)))
            }
            _ => None,
        }
    }
}
