//! Finds the integers to which comparisons alone confine a variable, by propagating bounds.
//!
//! For `0 < X < Y, Y < 4` it finds that `X` lies in `1..2`. A range may be too wide, since the join tests
//! each comparison again, but it is never too narrow.
//!
//! Trusted: a range that was too narrow would hide instances of a rule from the check of a witness.

use std::ops::RangeInclusive;

use super::{Binder, Binding, JoinGoal};
use crate::asp::syntax::{BinaryOperator, Relation, Term, UnaryOperator};
use crate::base::{Map, Name};

/// A sum of multiples of unbound variables, and a constant. No coefficient is 0.
#[derive(Default)]
struct LinearSum {
    coefficients: Map<Name, i64>,
    constant: i64,
}

/// Upper bounds on `X` under the key `(X, 1)`, and on `-X` under the key `(X, -1)`.
type UpperBounds = Map<(Name, i64), i64>;

/// Returns the unbound variable with the fewest possible values, and a range that holds them all.
pub(super) fn find_narrowest_range(
    goals: &[JoinGoal],
    binding: &Binding,
) -> Option<(Name, RangeInclusive<i64>)> {
    let sums: Vec<_> =
        goals.iter().flat_map(|goal| nonnegative_sums(goal.binder, binding)).flatten().collect();
    let mut bounds = UpperBounds::default();
    // As many rounds as there are sums carry a bound along any chain of them.
    for _ in &sums {
        for sum in &sums {
            sum.tighten(&mut bounds);
        }
    }
    // The key `(X, 1)` holds an upper bound on `X`, and `(X, -1)` one on `-X`. A range needs both.
    let ranges = bounds.iter().filter_map(|(key, &high)| {
        let (name, 1) = key else { return None };
        let low = bounds.get(&(name.clone(), -1))?.checked_neg()?;
        Some((name.clone(), low..=high))
    });
    ranges.min_by_key(|(_, range)| range.end().saturating_sub(*range.start()))
}

/// Returns up to two linear sums that the binder requires to be at least 0: `Y - X - 1` for `X < Y`.
fn nonnegative_sums(binder: &Binder, binding: &Binding) -> [Option<LinearSum>; 2] {
    // `exceeds(high, low, gap)` is `high - low - gap`, or `None` if that is not linear.
    let exceeds = |high: &Term, low: &Term, gap| {
        let high = LinearSum::from_term(high, binding)?;
        let low = LinearSum::from_term(low, binding)?;
        high.add_multiple(-1, &low)?.add_multiple(-1, &LinearSum::constant(gap))
    };
    match binder {
        Binder::Compare(left, relation, right) => match relation {
            Relation::Equal => [exceeds(left, right, 0), exceeds(right, left, 0)],
            Relation::NotEqual => [None, None],
            Relation::Less => [exceeds(right, left, 1), None],
            Relation::LessOrEqual => [exceeds(right, left, 0), None],
            Relation::Greater => [exceeds(left, right, 1), None],
            Relation::GreaterOrEqual => [exceeds(left, right, 0), None],
        },
        Binder::InInterval(name, low, high) => {
            let variable = Term::variable(name.clone());
            [exceeds(&variable, low, 0), exceeds(high, &variable, 0)]
        }
        _ => [None, None],
    }
}

impl LinearSum {
    fn constant(constant: i64) -> Self {
        Self { constant, ..Self::default() }
    }

    /// Returns the term as a sum of its unbound variables, if it is linear in them.
    fn from_term(term: &Term, binding: &Binding) -> Option<Self> {
        if binding.is_bound(term) {
            return Some(Self::constant(binding.integer(term).ok()??));
        }
        let linear = |operand| Self::from_term(operand, binding);
        match term {
            Term::Variable(name, _) => {
                Some(Self { coefficients: Map::from_iter([(name.clone(), 1)]), constant: 0 })
            }
            Term::Unary(UnaryOperator::Minus, operand) => Self::default().add_multiple(-1, &linear(operand)?),
            Term::Binary(BinaryOperator::Add, left, right) => linear(left)?.add_multiple(1, &linear(right)?),
            Term::Binary(BinaryOperator::Subtract, left, right) => {
                linear(left)?.add_multiple(-1, &linear(right)?)
            }
            Term::Binary(BinaryOperator::Multiply, left, right) => {
                let (known, unknown) = binding.bound_first(left, right);
                Self::default().add_multiple(binding.integer(known).ok()??, &linear(unknown)?)
            }
            _ => None,
        }
    }

    /// Returns `self + factor * addend`, unless that overflows.
    fn add_multiple(mut self, factor: i64, addend: &Self) -> Option<Self> {
        self.constant = self.constant.checked_add(addend.constant.checked_mul(factor)?)?;
        for (name, coefficient) in &addend.coefficients {
            let sum = self.coefficients.entry(name.clone()).or_default();
            *sum = sum.checked_add(coefficient.checked_mul(factor)?)?;
        }
        self.coefficients.retain(|_, coefficient| *coefficient != 0);
        Some(self)
    }

    /// Tightens the bounds, given that this sum is at least 0. No summand may take away more than the others
    /// can give: from `Y - 2*X >= 0` and `Y <= 7` follows `X <= 3`.
    fn tighten(&self, bounds: &mut UpperBounds) {
        for (name, coefficient) in &self.coefficients {
            if let Some(rest) = self.upper_bound_without(name, bounds) {
                let new_bound = rest.div_euclid(coefficient.saturating_abs());
                let bound = bounds.entry((name.clone(), -coefficient.signum())).or_insert(new_bound);
                *bound = new_bound.min(*bound);
            }
        }
    }

    /// Returns an upper bound on the sum without the summand of one variable, if the bounds give one.
    fn upper_bound_without(&self, omitted: &Name, bounds: &UpperBounds) -> Option<i64> {
        let mut total = self.constant;
        for (name, coefficient) in &self.coefficients {
            if name != omitted {
                let bound = bounds.get(&(name.clone(), coefficient.signum()))?;
                total = total.checked_add(bound.checked_mul(coefficient.checked_abs()?)?)?;
            }
        }
        Some(total)
    }
}
