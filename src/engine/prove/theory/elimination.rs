//! Linear inequalities over the integers, by Fourier-Motzkin elimination with rounding.
//!
//! A contradiction comes with the cuts that derive it. Elimination is exact where a coefficient is
//! one; elsewhere it can leave a gap without an integer in it, which the caller splits.

use itertools::{EitherOrBoth, Itertools, iproduct};
use smallvec::SmallVec;

use crate::base::{Budget, Exhausted, Map};

/// Elimination can square the number of inequalities at each step.
const MOST_ROWS: usize = 20_000;

/// How many choices of values are tried before a gap is reported.
const TRIES: usize = 12;

/// The nonzero coefficients, by ascending unknown.
pub(super) type Coefficients = SmallVec<[(usize, i128); 3]>;

/// A linear form. As an inequality it says that its value is at most zero.
#[derive(Clone, Debug, Default)]
pub(super) struct Form {
    pub(super) coefficients: Coefficients,
    pub(super) constant: i128,
}

impl Form {
    pub(super) fn constant(constant: i128) -> Form {
        Form { coefficients: Coefficients::new(), constant }
    }

    pub(super) fn unknown(unknown: usize) -> Form {
        Form { coefficients: Coefficients::from_slice(&[(unknown, 1)]), constant: 0 }
    }

    /// `a · self + b · other`, unless that overflows.
    pub(super) fn combine(&self, a: i128, other: &Form, b: i128) -> Option<Form> {
        let mix = |x: i128, y: i128| {
            x.checked_mul(a)?.checked_add(y.checked_mul(b)?).filter(|sum| sum.unsigned_abs() < 1 << 120)
        };
        let mut coefficients = Coefficients::new();
        for pair in self.coefficients.iter().merge_join_by(&other.coefficients, |x, y| x.0.cmp(&y.0)) {
            let (unknown, coefficient) = match pair {
                EitherOrBoth::Left(&(unknown, x)) => (unknown, mix(x, 0)?),
                EitherOrBoth::Right(&(unknown, y)) => (unknown, mix(0, y)?),
                EitherOrBoth::Both(&(unknown, x), &(_, y)) => (unknown, mix(x, y)?),
            };
            coefficients.extend((coefficient != 0).then_some((unknown, coefficient)));
        }
        Some(Form { coefficients, constant: mix(self.constant, other.constant)? })
    }

    pub(super) fn at(&self, point: &[i128]) -> Option<i128> {
        let add = |sum: i128, &(unknown, factor): &(usize, i128)| {
            sum.checked_add(factor.checked_mul(point[unknown])?)
        };
        self.coefficients.iter().try_fold(self.constant, add)
    }

    fn coefficient(&self, unknown: usize) -> i128 {
        self.coefficients.iter().find(|entry| entry.0 == unknown).map_or(0, |entry| entry.1)
    }

    /// The same inequality over the integers, with coprime coefficients.
    fn rounded(mut self) -> Form {
        let divisor = self.coefficients.iter().fold(0, |divisor, entry| gcd(divisor, entry.1.abs()));
        if divisor > 1 {
            self.coefficients.iter_mut().for_each(|entry| entry.1 /= divisor);
            self.constant = -(-self.constant).div_euclid(divisor);
        }
        self
    }
}

fn gcd(a: i128, b: i128) -> i128 {
    if b == 0 { a } else { gcd(b, a % b) }
}

/// Picks numbers that are far from each other and from those of the problem.
#[derive(Clone, Copy)]
pub(super) struct Spread {
    margin: i64,
}

impl Spread {
    pub(super) fn beyond(largest: u64) -> Spread {
        Spread { margin: largest.clamp(4, 1 << 20) as i64 }
    }

    pub(super) fn is_near(self, number: i64) -> bool {
        (-self.margin..=self.margin).contains(&number)
    }

    /// Gaps grow, so that two pairs of these seldom have the same difference.
    pub(super) fn nth(self, n: usize) -> i64 {
        let n = n as i64 % (1 << 16);
        self.margin + 7 + 11 * n + 3 * n * n + n * n * n % 7
    }

    /// Takes bounds that have an integer between them.
    fn between(self, n: usize, lower: Option<i128>, upper: Option<i128>) -> i128 {
        let offset = i128::from(self.nth(n));
        match (lower, upper) {
            (None, None) => offset,
            (Some(lower), None) => lower.max(0).saturating_add(offset),
            (None, Some(upper)) => upper.saturating_sub(offset),
            (Some(lower), Some(upper)) => match upper.saturating_sub(lower) {
                width if width > 2 * offset => lower + offset,
                width => lower + (width + 1) * ((n as i128 * 618 + 500) % 1000) / 1000,
            },
        }
    }
}

/// Where an inequality comes from. Its parts are summed and the result is rounded.
#[derive(Clone, Copy, Debug)]
pub(super) enum Derivation {
    /// The given inequality at this place.
    Given(usize),
    /// Two earlier inequalities, each with its factor.
    Sum([(usize, i128); 2]),
}

pub(super) enum Answer {
    Solution(Vec<i128>),
    /// The inequalities that lead to it, by ascending number.
    Contradiction(Map<usize, Derivation>),
    /// This unknown would have to lie between `below` and the next integer.
    Gap {
        unknown: usize,
        below: i64,
    },
    TooLarge,
}

/// How an unknown is bounded from one side.
#[derive(Clone, Copy, Default)]
struct Side {
    rows: usize,
    scaled: bool,
}

#[derive(Default)]
struct System {
    rows: Vec<(Form, Derivation)>,
    /// The tightest row for each direction, among those without an eliminated unknown.
    live: Map<Coefficients, usize>,
    /// Each eliminated unknown, with the rows that bounded it.
    stages: Vec<(usize, Vec<usize>)>,
    contradiction: Option<usize>,
}

pub(super) fn solve(
    given: &[Form],
    unknowns: usize,
    spread: Spread,
    budget: &Budget,
) -> Result<Answer, Exhausted> {
    let mut system = System::default();
    for (place, form) in given.iter().enumerate() {
        system.add(form.clone(), Derivation::Given(place));
    }
    while system.contradiction.is_none() {
        budget.spend(system.live.len() + unknowns / 8)?;
        let Some((unknown, equation)) = system.cheapest(unknowns) else { break };
        if system.eliminate(unknown, equation, budget)?.is_none() {
            return Ok(Answer::TooLarge);
        }
    }
    if let Some(last) = system.contradiction {
        return Ok(Answer::Contradiction(system.ancestors(last)));
    }
    let tries =
        (0..TRIES).map(|shift| system.substitute(unknowns, spread, shift).unwrap_or(Answer::TooLarge));
    Ok(tries.find_or_first(|answer| matches!(answer, Answer::Solution(_))).unwrap_or(Answer::TooLarge))
}

impl System {
    fn add(&mut self, form: Form, derivation: Derivation) {
        let form = form.rounded();
        if form.coefficients.is_empty() {
            if form.constant <= 0 || self.contradiction.is_some() {
                return;
            }
            self.contradiction = Some(self.rows.len());
        } else if self
            .live
            .get(&form.coefficients)
            .is_some_and(|&old| self.rows[old].0.constant >= form.constant)
        {
            return;
        } else {
            self.live.insert(form.coefficients.clone(), self.rows.len());
        }
        self.rows.push((form, derivation));
    }

    /// The row that makes an equation of this one.
    fn opposite(&self, row: usize) -> Option<usize> {
        let form = &self.rows[row].0;
        let negated: Coefficients =
            form.coefficients.iter().map(|&(unknown, factor)| (unknown, -factor)).collect();
        self.live.get(&negated).copied().filter(|&other| self.rows[other].0.constant == -form.constant)
    }

    /// The unknown to eliminate next, and the two rows of an equation that has it, if there is one.
    /// Exact steps go first, and among them those that make the fewest rows.
    fn cheapest(&self, unknowns: usize) -> Option<(usize, Option<[usize; 2]>)> {
        let mut sides = vec![[Side::default(); 2]; unknowns];
        let mut scaled_equation = None;
        for (coefficients, &row) in &self.live {
            if let Some(other) = self.opposite(row) {
                match coefficients.iter().rfind(|entry| entry.1.abs() == 1) {
                    Some(&(unknown, _)) => return Some((unknown, Some([row, other]))),
                    None => scaled_equation = Some((coefficients[0].0, Some([row, other]))),
                }
            }
            for &(unknown, coefficient) in coefficients {
                let side = &mut sides[unknown][usize::from(coefficient > 0)];
                side.rows += 1;
                side.scaled |= coefficient.abs() > 1;
            }
        }
        let bounded =
            sides.iter().enumerate().rev().filter(|(_, [lower, upper])| lower.rows + upper.rows > 0);
        let cost = |[lower, upper]: &[Side; 2]| (lower.scaled && upper.scaled, lower.rows * upper.rows);
        let (unknown, best) = bounded.min_by_key(|(_, sides)| cost(sides))?;
        scaled_equation.filter(|_| cost(best).0).or(Some((unknown, None)))
    }

    fn eliminate(
        &mut self,
        unknown: usize,
        equation: Option<[usize; 2]>,
        budget: &Budget,
    ) -> Result<Option<()>, Exhausted> {
        let coefficient = |row: usize| self.rows[row].0.coefficient(unknown);
        let bounds: Vec<usize> = self.live.values().copied().filter(|&row| coefficient(row) != 0).collect();
        self.live.retain(|_, row| coefficient(*row) == 0);
        let (lower, upper): (Vec<_>, Vec<_>) =
            bounds.iter().map(|&row| (row, coefficient(row))).partition(|entry| entry.1 < 0);
        for (&(low, a), &(high, b)) in iproduct!(&lower, &upper) {
            if equation.is_none_or(|rows| rows.contains(&low) || rows.contains(&high)) {
                budget.spend(1)?;
                match self.rows[low].0.combine(b, &self.rows[high].0, -a) {
                    Some(sum) if self.rows.len() < MOST_ROWS => {
                        self.add(sum, Derivation::Sum([(low, b), (high, -a)]))
                    }
                    _ => return Ok(None),
                }
            }
        }
        self.stages.push((unknown, bounds));
        Ok(Some(()))
    }

    fn ancestors(&self, last: usize) -> Map<usize, Derivation> {
        let (mut found, mut due) = (Map::default(), vec![last]);
        while let Some(row) = due.pop() {
            let derivation = self.rows[row].1;
            if let (None, Derivation::Sum(parts)) = (found.insert(row, derivation), derivation) {
                due.extend(parts.map(|(row, _)| row));
            }
        }
        found.sort_keys();
        found
    }

    /// Picks values in the reverse order of elimination. Each shift gives other values.
    fn substitute(&self, unknowns: usize, spread: Spread, shift: usize) -> Option<Answer> {
        let choice = |unknown: usize| unknown + shift * (unknown + 1);
        let mut point: Vec<i128> = (0..unknowns).map(|unknown| spread.nth(choice(unknown)).into()).collect();
        for (unknown, bounds) in self.stages.iter().rev() {
            let (mut lower, mut upper) = (None, None::<i128>);
            point[*unknown] = 0;
            for (form, _) in bounds.iter().map(|&row| &self.rows[row]) {
                let (coefficient, room) = (form.coefficient(*unknown), form.at(&point)?.checked_neg()?);
                let bound = room.div_euclid(coefficient.abs());
                if coefficient < 0 {
                    lower = lower.max(Some(-bound));
                } else {
                    upper = Some(upper.map_or(bound, |upper| upper.min(bound)));
                }
            }
            if let Some((_, upper)) = lower.zip(upper).filter(|(lower, upper)| lower > upper) {
                return Some(Answer::Gap { unknown: *unknown, below: upper.try_into().ok()? });
            }
            point[*unknown] = spread.between(choice(*unknown), lower, upper);
        }
        Some(Answer::Solution(point))
    }
}
