//! Solves linear inequalities over the integers, by Fourier-Motzkin elimination with rounding.
//!
//! An unknown is eliminated by adding each of its lower bounds to each of its upper bounds, with factors that
//! cancel it. A contradiction comes with the sums that derive it. Elimination is exact where a coefficient is
//! one. Elsewhere it can leave a *gap* with no integer in it, as `2X = Y` does for `Y = 1`, and the caller
//! splits there.

use itertools::{EitherOrBoth, Itertools, iproduct};
use smallvec::SmallVec;

use crate::base::effort::{MAX_BACK_SUBSTITUTIONS, MAX_FOURIER_MOTZKIN_ROWS};
use crate::base::{Budget, Exhausted, Map};

/// Unknowns in ascending order, each with its coefficient, which is not zero.
type Coefficients = SmallVec<[(usize, i128); 3]>;

/// A sum of multiples of unknowns and a constant. As an inequality, it says that its value is at most zero.
#[derive(Clone)]
pub(super) struct LinearForm {
    pub(super) coefficients: Coefficients,
    pub(super) constant: i128,
}

impl LinearForm {
    pub(super) fn constant(constant: i64) -> Self {
        Self { coefficients: Coefficients::new(), constant: constant.into() }
    }

    /// Returns `factor · self + other_factor · other`, unless a number in it comes near to overflow.
    pub(super) fn combine(&self, factor: i128, other: &Self, other_factor: i128) -> Option<Self> {
        let weighted_sum = |left: i128, right: i128| {
            let sum = left.checked_mul(factor)?.checked_add(right.checked_mul(other_factor)?)?;
            // The margin below 127 bits lets callers negate the numbers and add small ones without a check.
            (sum.unsigned_abs() < 1 << 120).then_some(sum)
        };
        let mut coefficients = Coefficients::new();
        for pair in
            self.coefficients.iter().merge_join_by(&other.coefficients, |left, right| left.0.cmp(&right.0))
        {
            let (unknown, coefficient) = match pair {
                EitherOrBoth::Left(&(unknown, left)) => (unknown, weighted_sum(left, 0)?),
                EitherOrBoth::Right(&(unknown, right)) => (unknown, weighted_sum(0, right)?),
                EitherOrBoth::Both(&(unknown, left), &(_, right)) => (unknown, weighted_sum(left, right)?),
            };
            if coefficient != 0 {
                coefficients.push((unknown, coefficient));
            }
        }
        Some(Self { coefficients, constant: weighted_sum(self.constant, other.constant)? })
    }

    /// Returns the form's value at these values of the unknowns, unless it overflows.
    pub(super) fn evaluate(&self, point: &[i128]) -> Option<i128> {
        let mut sum = self.constant;
        for &(unknown, coefficient) in &self.coefficients {
            sum = sum.checked_add(coefficient.checked_mul(point[unknown])?)?;
        }
        Some(sum)
    }

    fn coefficient(&self, unknown: usize) -> i128 {
        self.coefficients.iter().find(|entry| entry.0 == unknown).map_or(0, |entry| entry.1)
    }

    /// Makes the coefficients coprime, which keeps the integer solutions: `2X + 1 ≤ 0` becomes `X + 1 ≤ 0`.
    fn round(&mut self) {
        let divisor = self.coefficients.iter().map(|(_, coefficient)| coefficient.abs()).fold(0, gcd);
        if divisor > 1 {
            for (_, coefficient) in &mut self.coefficients {
                *coefficient /= divisor;
            }
            self.constant = -(-self.constant).div_euclid(divisor);
        }
    }
}

fn gcd(a: i128, b: i128) -> i128 {
    if b == 0 { a } else { gcd(b, a % b) }
}

/// Picks numbers that are far from each other and from those of the problem, so that few terms are equal by
/// chance.
#[derive(Clone, Copy)]
pub(super) struct Spread {
    /// The magnitude up to which numbers count as the problem's own.
    margin: i64,
}

impl Spread {
    pub(super) fn beyond(largest_number: u64) -> Self {
        Self { margin: largest_number.clamp(4, 1 << 20) as i64 }
    }

    pub(super) fn is_within_margin(self, number: i64) -> bool {
        (-self.margin..=self.margin).contains(&number)
    }

    /// Returns the `n`th number beyond the margin. The gaps grow, so that two pairs seldom have the same
    /// difference.
    pub(super) fn nth(self, n: usize) -> i64 {
        let n = n as i64 % (1 << 16);
        self.margin + 7 + 11 * n + 3 * n * n + n * n * n % 7
    }

    /// Returns the `n`th choice of a number within these inclusive bounds, which must have an integer between
    /// them.
    fn between(self, n: usize, lower: Option<i128>, upper: Option<i128>) -> i128 {
        let offset = self.nth(n).into();
        match (lower, upper) {
            (None, None) => offset,
            (Some(lower), None) => lower.max(0).saturating_add(offset),
            (None, Some(upper)) => upper.saturating_sub(offset),
            (Some(lower), Some(upper)) => match upper.saturating_sub(lower) {
                width if width > 2 * offset => lower + offset,
                // Multiples of the golden ratio scatter evenly over a narrow range.
                width => lower + (width + 1) * ((n as i128 * 618 + 500) % 1000) / 1000,
            },
        }
    }
}

/// Where a row of the elimination comes from, before it is rounded.
#[derive(Clone, Copy)]
pub(super) enum Derivation {
    /// The given inequality at this index.
    Given(usize),
    /// The sum of two earlier rows, each with its factor.
    Sum([(usize, i128); 2]),
}

/// Whether some inequalities have a solution in the integers.
pub(super) enum Feasibility {
    /// They have this one, with a value for each unknown.
    Solution(Vec<i128>),
    /// They have none. These rows lead to the contradiction, in ascending order.
    Contradiction(Map<usize, Derivation>),
    /// With the values tried for the others, this unknown would have to lie between `below` and the next
    /// integer.
    Gap {
        unknown: usize,
        below: i64,
    },
    TooLarge,
}

/// How an unknown is bounded from below, or from above.
#[derive(Clone, Copy, Default)]
struct Bounds {
    count: usize,
    /// Whether its coefficient in one of the bounds has a magnitude above one.
    is_scaled: bool,
}

/// Two rows that are each other's negation, and so make an equation.
type Equation = [usize; 2];

/// An inequality of the elimination.
struct Row {
    form: LinearForm,
    derivation: Derivation,
}

/// The state of an elimination.
#[derive(Default)]
struct Elimination {
    /// All inequalities so far.
    rows: Vec<Row>,
    /// The rows without an eliminated unknown, and of those with the same coefficients only the tightest.
    live: Map<Coefficients, usize>,
    /// Each eliminated unknown, with the rows that bounded it.
    eliminated: Vec<(usize, Vec<usize>)>,
    /// The first row that says that a positive constant is at most zero.
    contradiction: Option<usize>,
}

/// Solves the inequalities, whose unknowns are `0..unknown_count`.
///
/// It eliminates one unknown after another, until a contradiction appears or none is left, and then picks
/// values in the reverse order. A choice can leave a later unknown without an integer, so several are tried.
/// `spread` keeps the values apart, so that few terms are equal by chance.
pub(super) fn solve(
    inequalities: &[LinearForm],
    unknown_count: usize,
    spread: Spread,
    budget: &Budget,
) -> Result<Feasibility, Exhausted> {
    let mut elimination = Elimination::default();
    for (index, form) in inequalities.iter().enumerate() {
        elimination.add_row(form.clone(), Derivation::Given(index));
    }
    loop {
        if let Some(row) = elimination.contradiction {
            return Ok(Feasibility::Contradiction(elimination.ancestors(row)));
        }
        budget.spend(elimination.live.len() + unknown_count / 8)?;
        let Some((unknown, equation)) = elimination.choose_unknown(unknown_count) else { break };
        if !elimination.eliminate(unknown, equation, budget)? {
            return Ok(Feasibility::TooLarge);
        }
    }
    // A solution from any attempt is preferred. Otherwise the first attempt's gap or overflow is reported.
    let outcome = (0..MAX_BACK_SUBSTITUTIONS)
        .map(|attempt| elimination.substitute_back(unknown_count, spread, attempt))
        .find_or_first(|outcome| matches!(outcome, Some(Feasibility::Solution(_))));
    Ok(outcome.flatten().unwrap_or(Feasibility::TooLarge))
}

impl Elimination {
    /// Rounds an inequality and adds it, unless it is trivially true or a live row implies it.
    ///
    /// A row says `form ≤ 0`, and is *live* while none of its unknowns has been eliminated. A false row
    /// without unknowns, such as `1 ≤ 0`, is noted as the contradiction.
    fn add_row(&mut self, mut form: LinearForm, derivation: Derivation) {
        form.round();
        let row = self.rows.len();
        if form.coefficients.is_empty() {
            if form.constant <= 0 || self.contradiction.is_some() {
                return;
            }
            self.contradiction = Some(row);
        } else {
            // Of two rows with the same coefficients, the one with the greater constant is the tighter.
            if self
                .live
                .get(&form.coefficients)
                .is_some_and(|&old| self.rows[old].form.constant >= form.constant)
            {
                return;
            }
            self.live.insert(form.coefficients.clone(), row);
        }
        self.rows.push(Row { form, derivation });
    }

    /// Finds the live row that makes an equation together with this one.
    fn find_equation(&self, row: usize) -> Option<Equation> {
        let form = &self.rows[row].form;
        let negated: Coefficients =
            form.coefficients.iter().map(|&(unknown, coefficient)| (unknown, -coefficient)).collect();
        let opposite = *self.live.get(&negated)?;
        (self.rows[opposite].form.constant == -form.constant).then_some([row, opposite])
    }

    /// Returns the unknown to eliminate next, perhaps with an equation to substitute for it.
    ///
    /// Exact steps go first: an equation in which the unknown has the coefficient 1 or -1, and then the
    /// unknown with the fewest pairs of bounds among those that are unscaled on one side. After them comes
    /// any equation.
    ///
    /// A step is *exact* if it keeps just the integer solutions, and a bound is *scaled* if the unknown's
    /// coefficient in it is not 1 or -1. `None` means that no unknown is left.
    fn choose_unknown(&self, unknown_count: usize) -> Option<(usize, Option<Equation>)> {
        let mut bounds = vec![[Bounds::default(); 2]; unknown_count];
        let mut scaled_equation = None;
        for (coefficients, &row) in &self.live {
            if let equation @ Some(_) = self.find_equation(row) {
                match coefficients.iter().rfind(|(_, coefficient)| coefficient.abs() == 1) {
                    Some(&(unknown, _)) => return Some((unknown, equation)),
                    None => scaled_equation = Some((coefficients[0].0, equation)),
                }
            }
            for &(unknown, coefficient) in coefficients {
                // A row says `form ≤ 0`, so a positive coefficient makes it an upper bound.
                let side = &mut bounds[unknown][usize::from(coefficient > 0)];
                side.count += 1;
                side.is_scaled |= coefficient.abs() > 1;
            }
        }
        let ((is_inexact, _), unknown) = (0..unknown_count)
            .rev()
            .filter_map(|unknown| {
                let [lower, upper] = bounds[unknown];
                let cost = (lower.is_scaled && upper.is_scaled, lower.count * upper.count);
                (lower.count + upper.count > 0).then_some((cost, unknown))
            })
            .min_by_key(|&(cost, _)| cost)?;
        scaled_equation.filter(|_| is_inexact).or(Some((unknown, None)))
    }

    /// Replaces the live rows that have the unknown by sums in which it cancels. With an equation, only the
    /// sums with one of its two rows are needed. Returns `false` if the rows get too many or their numbers
    /// too large.
    fn eliminate(
        &mut self,
        unknown: usize,
        equation: Option<Equation>,
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        let coefficient = |row: usize| self.rows[row].form.coefficient(unknown);
        let bounds = self.live.values().copied().filter(|&row| coefficient(row) != 0).collect_vec();
        self.live.retain(|_, row| coefficient(*row) == 0);
        // A row says `form ≤ 0`, so a negative coefficient makes it a lower bound.
        let (lower_bounds, upper_bounds): (Vec<_>, Vec<_>) =
            bounds.iter().map(|&row| (row, coefficient(row))).partition(|&(_, coefficient)| coefficient < 0);
        for (&(lower, negative), &(upper, positive)) in iproduct!(&lower_bounds, &upper_bounds) {
            if equation.is_none_or(|rows| rows.contains(&lower) || rows.contains(&upper)) {
                budget.spend(1)?;
                match self.rows[lower].form.combine(positive, &self.rows[upper].form, -negative) {
                    Some(sum) if self.rows.len() < MAX_FOURIER_MOTZKIN_ROWS => {
                        self.add_row(sum, Derivation::Sum([(lower, positive), (upper, -negative)]));
                    }
                    _ => return Ok(false),
                }
            }
        }
        self.eliminated.push((unknown, bounds));
        Ok(true)
    }

    /// Returns the row and all rows that it is derived from, in ascending order.
    fn ancestors(&self, row: usize) -> Map<usize, Derivation> {
        let mut ancestors = Map::default();
        let mut unvisited = vec![row];
        while let Some(row) = unvisited.pop() {
            let derivation = self.rows[row].derivation;
            if ancestors.insert(row, derivation).is_none()
                && let Derivation::Sum([(lower, _), (upper, _)]) = derivation
            {
                unvisited.extend([lower, upper]);
            }
        }
        ancestors.sort_keys();
        ancestors
    }

    /// Picks a value for each unknown within its bounds, in the reverse order of elimination. Each attempt
    /// picks other values. Returns a solution or a gap, or `None` on overflow.
    ///
    /// A *gap* is an unknown whose bounds have no integer between them, given the values picked before it.
    fn substitute_back(&self, unknown_count: usize, spread: Spread, attempt: usize) -> Option<Feasibility> {
        let choice = |unknown| unknown + attempt * (unknown + 1);
        // An unknown that was never eliminated has no bounds, and keeps this first value.
        let mut point = (0..unknown_count).map(|unknown| spread.nth(choice(unknown)).into()).collect_vec();
        for &(unknown, ref rows) in self.eliminated.iter().rev() {
            let mut lower = None;
            let mut upper = None;
            // With the unknown at 0, evaluating a row gives the sum of its other terms.
            point[unknown] = 0;
            for &row in rows {
                // The row says `coefficient · unknown ≤ slack`.
                let coefficient = self.rows[row].form.coefficient(unknown);
                let slack = self.rows[row].form.evaluate(&point)?.checked_neg()?;
                let bound = slack.div_euclid(coefficient.abs());
                if coefficient < 0 {
                    lower = lower.max(Some(-bound));
                } else {
                    upper = Some(bound.min(upper.unwrap_or(bound)));
                }
            }
            if let Some((lower, upper)) = lower.zip(upper)
                && lower > upper
            {
                return Some(Feasibility::Gap { unknown, below: upper.try_into().ok()? });
            }
            point[unknown] = spread.between(choice(unknown), lower, upper);
        }
        Some(Feasibility::Solution(point))
    }
}
