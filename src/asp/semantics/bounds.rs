//! The integers to which comparisons alone confine a variable, as in `0 < X < Y, Y < 4`.

use std::ops::RangeInclusive;

use super::evaluate::Binding;
use super::join::Goal;
use super::schema::Binder;
use crate::asp::syntax::{BinaryOperator, Relation, Term, UnaryOperator};
use crate::base::{Map, Name};

/// A sum of multiples of unbound variables, and a constant.
#[derive(Clone, Default)]
struct Linear {
    factors: Map<Name, i64>,
    constant: i64,
}

/// The greatest value of a variable times a sign, which is 1 or -1.
type Ceilings = Map<(Name, i64), i64>;

/// The unbound variable with the fewest possible values, and a range that holds them all.
pub(super) fn narrowest(goals: &[Goal], binding: &Binding) -> Option<(Name, RangeInclusive<i64>)> {
    let sums: Vec<Linear> = goals.iter().flat_map(|goal| nonnegative_sums(goal.binder, binding)).collect();
    let mut ceilings = Ceilings::default();
    for _ in &sums {
        sums.iter().for_each(|sum| sum.tighten(&mut ceilings));
    }
    let ranges = ceilings.iter().filter(|((_, sign), _)| *sign == 1).filter_map(|((name, _), &high)| {
        Some((name.clone(), ceilings.get(&(name.clone(), -1))?.checked_neg()?..=high))
    });
    ranges.min_by_key(|(_, range)| range.end().saturating_sub(*range.start()))
}

fn nonnegative_sums(binder: &Binder, binding: &Binding) -> Vec<Linear> {
    let exceeds = |high: &Term, low: &Term, gap: i64| {
        let gap = Linear { constant: gap, ..Linear::default() };
        Linear::of(high, binding)?.plus(-1, &Linear::of(low, binding)?)?.plus(-1, &gap)
    };
    let sums = match binder {
        Binder::Compare(left, relation, right) => match relation {
            Relation::Equal => [exceeds(left, right, 0), exceeds(right, left, 0)],
            Relation::NotEqual => [None, None],
            Relation::Less => [exceeds(right, left, 1), None],
            Relation::LessOrEqual => [exceeds(right, left, 0), None],
            Relation::Greater => [exceeds(left, right, 1), None],
            Relation::GreaterOrEqual => [exceeds(left, right, 0), None],
        },
        Binder::Within(name, low, high) => {
            let variable = Term::variable(name.clone());
            [exceeds(&variable, low, 0), exceeds(high, &variable, 0)]
        }
        Binder::Match(_) | Binder::Assign(..) => [None, None],
    };
    sums.into_iter().flatten().collect()
}

impl Linear {
    fn of(term: &Term, binding: &Binding) -> Option<Linear> {
        if binding.covers(term) {
            return Some(Linear { constant: binding.integer(term).ok()??, ..Linear::default() });
        }
        let of = |term| Linear::of(term, binding);
        match term {
            Term::Variable(name, _) => {
                Some(Linear { factors: Map::from_iter([(name.clone(), 1)]), constant: 0 })
            }
            Term::Unary(UnaryOperator::Minus, operand) => Linear::default().plus(-1, &of(operand)?),
            Term::Binary(BinaryOperator::Add, left, right) => of(left)?.plus(1, &of(right)?),
            Term::Binary(BinaryOperator::Subtract, left, right) => of(left)?.plus(-1, &of(right)?),
            Term::Binary(BinaryOperator::Multiply, left, right) => {
                let (known, open) = if binding.covers(left) { (left, right) } else { (right, left) };
                Linear::default().plus(binding.integer(known).ok()??, &of(open)?)
            }
            _ => None,
        }
    }

    fn plus(mut self, times: i64, other: &Linear) -> Option<Linear> {
        self.constant = self.constant.checked_add(other.constant.checked_mul(times)?)?;
        for (name, factor) in &other.factors {
            let sum = self.factors.entry(name.clone()).or_default();
            *sum = sum.checked_add(factor.checked_mul(times)?)?;
        }
        self.factors.retain(|_, factor| *factor != 0);
        Some(self)
    }

    /// The sum is not negative, so no summand may take away more than the others can give.
    fn tighten(&self, ceilings: &mut Ceilings) {
        for (name, factor) in &self.factors {
            if let Some(others) = self.greatest_without(name, ceilings) {
                let ceiling = others.div_euclid(factor.saturating_abs());
                let known = ceilings.entry((name.clone(), -factor.signum())).or_insert(ceiling);
                *known = ceiling.min(*known);
            }
        }
    }

    fn greatest_without(&self, omitted: &Name, ceilings: &Ceilings) -> Option<i64> {
        let mut others = self.factors.iter().filter(|(name, _)| *name != omitted);
        others.try_fold(self.constant, |sum, (name, factor)| {
            sum.checked_add(
                ceilings.get(&(name.clone(), factor.signum()))?.checked_mul(factor.checked_abs()?)?,
            )
        })
    }
}
