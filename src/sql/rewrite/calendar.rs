//! The laws of the calendar: the month of a time is the month of its day, so a view by days can answer by
//! months.
//!
//! A *truncation* maps a time to the start of its unit, or to its date. For the truncation `date(ts)`:
//!
//! ```text
//! month(ts)  =  month(date(ts))          ts < '2024-04-01'  =  date(ts) < '2024-04-01'
//! ```

use itertools::Itertools;

use crate::sql::calculus::Unit::{self, Day};
use crate::sql::syntax::{Comparison, Constant, Dialect, Expr, Function, Group, Query, Type};

/// A call of a function that has the same value for all times in one unit, such as `month(ts)`.
struct CalendarCall<'c> {
    call: &'c Expr,
    /// The argument that is the time.
    time: &'c Expr,
    unit: Unit,
    result: CallResult,
}

/// What a calendar function returns.
#[derive(PartialEq)]
enum CallResult {
    /// The start of the unit, as from `date_trunc`.
    Start,
    /// A date, as from a cast or from `date`. It may be the date of the start of a longer unit.
    Date,
    /// A number, a text, or the start of a week. The call is not a truncation.
    Other,
}

/// Returns a form of the grouping for each truncation among the keys of the views' groupings. In it, the
/// coarser functions and bounds of a time are applied to that truncation of the time.
///
/// A *truncation* maps a time to its date or to the start of a unit. If a view groups by `date(ts)`, the key
/// `month(ts)` becomes `month(date(ts))`, which can be computed from the view's key.
pub(super) fn over_finer_units(group: &Group, view_groupings: &[Query], dialect: Dialect) -> Vec<Group> {
    let mut forms = Vec::new();
    for view_group in view_groupings.iter().filter_map(Query::as_summary) {
        for key in &view_group.input.to_block().outputs[..view_group.key_count] {
            if let Some(truncation) = CalendarCall::parse(key)
                && truncation.result != CallResult::Other
            {
                let mut rewrite = |part: &Expr| {
                    truncation.rewrite_bound(part, dialect).or_else(|| truncation.rewrite_call(part, dialect))
                };
                let rows = group.input.to_block().map_exprs(|expr| expr.replace(&mut rewrite));
                forms.push(Group { input: rows.build(), ..group.clone() });
            }
        }
    }
    forms.into_iter().unique().collect()
}

/// Returns the unit of time that a value is constant in, if it is a date or a call of a calendar function.
pub(super) fn unit_of(value: &Expr) -> Option<Unit> {
    CalendarCall::parse(value).map(|call| call.unit).or((value.ty() == Type::Date).then_some(Day))
}

/// Returns the text of a string constant, and the empty string for anything else.
fn text_of(operand: &Expr) -> &str {
    if let Expr::Constant(Constant::Text(text, _)) = operand { text } else { "" }
}

impl<'c> CalendarCall<'c> {
    /// Recognises a call of a calendar function on a time that is not a constant.
    ///
    /// For `date_trunc('month', ts)`, the time is `ts`, the unit is the month, and the result is its start.
    fn parse(call: &'c Expr) -> Option<Self> {
        use CallResult::{Date, Other, Start};
        let Expr::Apply(function, operands) = call else { return None };
        let name = if let Function::Named(name, _) = function { &**name } else { "" };
        // In the first case, `date(date_trunc('month', ts))` counts as one truncation of `ts`, to the month.
        let (time, unit, result) = match (function, name, &operands[..]) {
            (Function::Cast(_, Type::Date), _, [time]) | (_, "date", [time]) => match Self::parse(time) {
                Some(Self { time, unit, result: Start, .. }) if unit > Day => (time, unit, Date),
                _ => (time, Day, Date),
            },
            (_, "year" | "quarter" | "month" | "day", [time]) => (time, Unit::from_name(name)?, Other),
            (_, "date_trunc", [field, time]) if let Some(unit) = Unit::from_name(text_of(field)) => {
                (time, unit, Start)
            }
            (_, "date_trunc" | "date_part", [field, time]) => (time, Unit::of_field(text_of(field))?, Other),
            (_, "strftime", [format, time] | [time, format])
                if Unit::of_format(text_of(format)).is_some() =>
            {
                (time, Day, Other)
            }
            (_, "to_char", [time, pattern]) => (time, Unit::of_pattern(text_of(pattern))?, Other),
            (Function::Extract(field, _), _, [time]) => (time, Unit::of_field(field)?, Other),
            _ => return None,
        };
        (!matches!(time, Expr::Constant(_))).then_some(Self { call, time, unit, result })
    }

    fn calls(&self, function: &str) -> bool {
        matches!(self.call, Expr::Apply(Function::Named(name, _), _) if name == function)
    }

    /// Returns the call with another argument for its time, and with the type that it then has.
    fn with_time(&self, time: &Expr, dialect: Dialect) -> Expr {
        // Comparing addresses replaces just that operand, and no other that looks the same.
        let mut call = self.call.replace(&mut |part| std::ptr::eq(part, self.time).then(|| time.clone()));
        if let Expr::Apply(Function::Named(name, result_type), operands) = &mut call {
            *result_type = dialect.type_call(name, operands).result_type;
        }
        call
    }

    /// Applies this truncation to another time, if that has the same type. In SQLite, times are text.
    fn truncate(&self, time: &Expr, dialect: Dialect) -> Option<Expr> {
        let is_time = time.ty().is_time() || time.ty() == Type::Text && dialect == Dialect::Sqlite;
        (is_time && time.ty() == self.time.ty()).then(|| self.with_time(time, dialect))
    }

    /// Puts this truncation beneath a calendar function whose unit is no finer: `month(ts)` becomes
    /// `month(date(ts))`.
    ///
    /// A *truncation* maps a time to its date or to the start of a unit. Returns `None` if `expr` is no such
    /// function, or the law does not hold of it in this dialect.
    fn rewrite_call(&self, expr: &Expr, dialect: Dialect) -> Option<Expr> {
        let coarser = CalendarCall::parse(expr).filter(|call| call.unit >= self.unit)?;
        // The patterns that are known here are PostgreSQL's. Spark's `to_char` has others.
        if coarser.calls("to_char") && dialect != Dialect::Postgresql {
            return None;
        }
        let mut truncated = self.truncate(coarser.time, dialect)?;
        // The expression is this very truncation, which need not be applied twice.
        if truncated == *expr {
            return Some(truncated);
        }
        // `date_trunc` must get the type that it had. PostgreSQL gives its result for a date a time zone.
        if coarser.calls("date_trunc") && self.result != CallResult::Start {
            match coarser.time.ty() {
                Type::Date => {}
                Type::Timestamp => {
                    truncated =
                        Expr::Apply(Function::Cast("TIMESTAMP".into(), Type::Timestamp), vec![truncated]);
                }
                _ => return None,
            }
        }
        Some(coarser.with_time(&truncated, dialect))
    }

    /// Puts this truncation into a bound on a time. A time is before the start of a unit just if its
    /// truncation to that unit, or to a finer one, is.
    ///
    /// With the truncation `date(ts)`, the bound `ts < '2024-04-01'` becomes `date(ts) < '2024-04-01'`, which
    /// a view by days can test. Returns `None` for any condition that this law does not cover.
    fn rewrite_bound(&self, condition: &Expr, dialect: Dialect) -> Option<Expr> {
        use Comparison::{Greater, GreaterOrEqual, Less, LessOrEqual};
        let Expr::Compare(comparison, sides) = condition else { return None };
        // SQLite's `date` may move a time to another zone.
        if dialect == Dialect::Sqlite && self.calls("date") {
            return None;
        }
        let [left, right] = &**sides;
        // Bring the side with columns to the left: `'2024-04-01' > ts` is `ts < '2024-04-01'`.
        let (time, comparison, bound) = match *comparison {
            comparison if left.columns().next().is_some() => (left, comparison, right),
            Less => (right, Greater, left),
            LessOrEqual => (right, GreaterOrEqual, left),
            Greater => (right, Less, left),
            GreaterOrEqual => (right, LessOrEqual, left),
            _ => return None,
        };
        // For a date, `d <= '2024-03-31'` is `d < '2024-04-01'`.
        let may_shift = time.ty() == Type::Date && self.unit > Day;
        let (comparison, bound) = match comparison {
            Less | GreaterOrEqual => (comparison, bound.clone()),
            LessOrEqual if may_shift => (Less, first_of_next_month(bound)?),
            Greater if may_shift => (GreaterOrEqual, first_of_next_month(bound)?),
            _ => return None,
        };
        // The bound must be the start of this unit or of a coarser one, and the time must not be text.
        if Unit::starting_at(&bound, dialect)? < self.unit || time.ty().comparison_class() == Type::Text {
            return None;
        }
        Some(self.truncate(time, dialect)?.compare(comparison, bound))
    }
}

/// Returns the year, month and day of a constant that is written as in `'2024-04-01'`.
fn parse_date(date: &Expr) -> Option<(u32, u32, u32)> {
    let text = text_of(date);
    text.split('-').flat_map(str::parse).collect_tuple().filter(|_| Type::Date.is_canonical(text))
}

/// Returns the day after a constant date, if that is the last of its month.
fn first_of_next_month(date: &Expr) -> Option<Expr> {
    let (year, month, day) = parse_date(date)?;
    let last_day = match month {
        2 => 28 + u32::from(year % 4 == 0 && (year % 100 != 0 || year % 400 == 0)),
        4 | 6 | 9 | 11 => 30,
        _ => 31,
    };
    let next = format!("{:04}-{:02}-01", year + month / 12, month % 12 + 1);
    (day == last_day).then(|| Expr::Constant(Constant::Text(next.into(), date.ty())))
}
