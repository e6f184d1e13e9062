//! The laws of the calendar. A date is the time of its midnight.
//!
//! ```text
//! month of (day of t)  =  month of t          day of t < '2024-04-01'  =  t < '2024-04-01'
//! ```
//!
//! Trusted: each law must hold of all finite times.

use chrono::{Datelike, Days, Months, NaiveDate, NaiveTime};

use super::{Law, Op, Sort, Term, Terms};
use crate::sql::semantics::parse_time;

/// A unit of time. Each lies within those after it. A week lies within none of them, and so counts as its
/// days.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Unit {
    Minute,
    Hour,
    Day,
    Month,
    Quarter,
    Year,
}

impl Unit {
    /// Returns the coarsest unit that starts on this date.
    pub(crate) fn starting_on(date: NaiveDate) -> Unit {
        match (date.month(), date.day()) {
            (1, 1) => Unit::Year,
            (4 | 7 | 10, 1) => Unit::Quarter,
            (_, 1) => Unit::Month,
            _ => Unit::Day,
        }
    }

    /// Returns the first start of such a unit after the date. The unit must be a day or a longer one.
    fn next_start(self, date: NaiveDate) -> Option<NaiveDate> {
        let months = match self {
            Unit::Minute | Unit::Hour => return None,
            Unit::Day => return date.checked_add_days(Days::new(1)),
            Unit::Month => 1,
            Unit::Quarter => 3,
            Unit::Year => 12,
        };
        date.with_day(1)?.checked_add_months(Months::new(months - date.month0() % months))
    }
}

/// Returns the date that a constant is, if it is a midnight.
fn as_date(time: Term) -> Option<NaiveDate> {
    let Op::Text(text) = time.op else { return None };
    parse_time(text)
        .filter(|parsed| parsed.time() == NaiveTime::MIN && text.len() == 10)
        .map(|parsed| parsed.date())
}

/// Returns the day after a constant date.
pub(crate) fn next_day<'t>(terms: &Terms<'t>, date: Term<'t>) -> Option<Term<'t>> {
    terms.date(Unit::Day.next_start(as_date(date)?)?)
}

/// Returns the coarsest unit that a time is known to be the start of.
fn alignment(time: Term) -> Option<Unit> {
    if let Op::Truncate(unit) = time.op { Some(unit) } else { as_date(time).map(Unit::starting_on) }
}

impl<'t> Terms<'t> {
    /// Returns the constant for a date, if its year has four digits, so that it sorts as its text does.
    fn date(&self, date: NaiveDate) -> Option<Term<'t>> {
        (1..=9999).contains(&date.year()).then(|| self.text(&date.to_string()))
    }

    pub(crate) fn truncate(&self, unit: Unit, time: Term<'t>) -> Term<'t> {
        self.apply(Op::Truncate(unit), Sort::Other, vec![time])
    }

    /// Applies the laws of `Truncate`, `Year` and `ParseTime`.
    pub(super) fn simplify_time(&self, op: Op<'t>, time: Term<'t>) -> Option<Term<'t>> {
        let simplified = match (op, time.op) {
            (Op::Truncate(unit), _) if alignment(time) >= Some(unit) => time,
            (Op::Truncate(unit), Op::Truncate(_)) => self.truncate(unit, time.arguments[0]),
            (Op::Year, Op::Truncate(_)) => self.apply(op, Sort::Integer, vec![time.arguments[0]]),
            (Op::ParseTime, Op::Truncate(_)) => time,
            _ => return None,
        };
        self.apply_law(Law::Calendar);
        Some(simplified)
    }

    /// Simplifies `left < right`, where one side is a truncated time.
    pub(super) fn order_times(&self, left: Term<'t>, right: Term<'t>) -> Option<Term<'t>> {
        let simplified = match (left.op, right.op) {
            // A time is before the start of a unit just if its truncation to that unit, or to a finer one,
            // is.
            (Op::Truncate(unit), _) if alignment(right) >= Some(unit) => self.less(left.arguments[0], right),
            (Op::Truncate(unit), _) => {
                self.less(left.arguments[0], self.date(unit.next_start(as_date(right)?)?)?)
            }
            (_, Op::Truncate(unit)) => {
                self.at_most(self.date(unit.next_start(as_date(left)?)?)?, right.arguments[0])
            }
            _ => return None,
        };
        self.apply_law(Law::Calendar);
        Some(simplified)
    }

    /// Simplifies `time ≡ other`, where `time` is truncated and `other` is a constant date.
    pub(super) fn equate_times(&self, time: Term<'t>, other: Term<'t>) -> Option<Term<'t>> {
        let Op::Truncate(unit) = time.op else { return None };
        let end = self.date(unit.next_start(as_date(other)?)?)?;
        self.apply_law(Law::Calendar);
        let is_start = self.truth(alignment(other) >= Some(unit));
        Some(self.and([
            is_start,
            self.not(self.less(time.arguments[0], other)),
            self.less(time.arguments[0], end),
        ]))
    }

    /// Returns the condition that the year of `time` is less than `year`.
    pub(super) fn is_before_year(&self, time: Term<'t>, year: i128) -> Option<Term<'t>> {
        let start = self.date(NaiveDate::from_ymd_opt(year.try_into().ok()?, 1, 1)?)?;
        self.apply_law(Law::Calendar);
        Some(self.less(time, start))
    }
}
