//! The month of a time is the month of its day, so a view by days can answer by months. These laws are trusted.

use itertools::Itertools;

use crate::sql::semantics::interval;
use crate::sql::syntax::{Comparison, Constant, Dialect, Expr, Function, Group, Query, Type};

/// Each lies within those after it. A week lies within none of them, and so counts as its days.
const UNITS: [&str; 6] = ["minute", "hour", "day", "month", "quarter", "year"];
const DAY: usize = 2;

/// A function of a time that cannot tell two times of one unit apart.
struct Reading<'r> {
    call: &'r Expr,
    time: &'r Expr,
    unit: usize,
    kind: Kind,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    /// The start of the unit, by `date_trunc`.
    Start,
    /// The day, by a cast or `date`, perhaps of the start of a unit.
    Day,
    /// A number, a text or the start of a week.
    Other,
}

/// For each of the views' keys that cuts a time, the grouping with its coarser readings and bounds of times put on that cut.
pub(super) fn by_finer_times(group: &Group, views: &[Query], dialect: Dialect) -> Vec<Group> {
    let keys = views
        .iter()
        .filter_map(Query::summary)
        .flat_map(|own| own.rows.as_block().outputs.into_iter().take(own.keys))
        .collect_vec();
    let cuts = keys.iter().filter_map(Reading::of).filter(|own| own.kind != Kind::Other);
    let form = |cut: Reading| {
        let rows = group.rows.as_block().map_exprs(|own| {
            // SQLite's `date` may move a time to another zone.
            let bound = |test: &Expr| {
                cut.bound(test, dialect).filter(|_| dialect != Dialect::Sqlite || !cut.is("date"))
            };
            // Spark's `to_char` has patterns of its own.
            let is_known = |own: &Reading| dialect == Dialect::Postgresql || !own.is("to_char");
            own.replace(&mut |part| {
                bound(part).or_else(|| Reading::of(part).filter(is_known)?.through(&cut, dialect))
            })
        });
        Group { rows: rows.build(), ..group.clone() }
    };
    cuts.map(form).unique().collect()
}

fn unit(word: &str) -> Option<usize> {
    let is = |own: &&str| word.eq_ignore_ascii_case(own);
    if ["week", "dow", "isodow", "doy"].iter().any(is) { Some(DAY) } else { UNITS.iter().position(is) }
}

/// Whether a format of `strftime` shows nothing finer than days.
fn is_of_days(format: &str) -> bool {
    format.contains('%') && format.split('%').skip(1).all(|own| own.starts_with(['Y', 'm', 'd']))
}

/// The same for `to_char`, with the unit.
fn unit_of_pattern(pattern: &str) -> Option<usize> {
    let field = |word: &str| match &*word.to_uppercase() {
        "YYYY" | "YY" => unit("year"),
        "Q" => unit("quarter"),
        "MM" | "MON" | "MONTH" | "YYYYMM" => unit("month"),
        "DD" | "DY" | "DAY" | "IW" | "IYYY" | "YYYYMMDD" => Some(DAY),
        _ => None,
    };
    pattern.split(['-', '/', '.', ' ']).map(field).min().flatten()
}

fn word_of(operand: &Expr) -> &str {
    if let Expr::Constant(Constant::Text(word, _)) = operand { word } else { "" }
}

impl<'r> Reading<'r> {
    fn of(call: &'r Expr) -> Option<Reading<'r>> {
        let Expr::Apply(function, operands) = call else { return None };
        let name = if let Function::Named(name, _) = function { &**name } else { "" };
        let (time, unit, kind) = match (function, name, &operands[..]) {
            (Function::Cast(_, Type::Date), _, [time]) | (_, "date", [time]) => match Reading::of(time) {
                Some(start) if start.kind == Kind::Start && start.unit > DAY => {
                    (start.time, start.unit, Kind::Day)
                }
                _ => (time, DAY, Kind::Day),
            },
            (_, "year" | "quarter" | "month" | "day", [time]) => (time, unit(name)?, Kind::Other),
            (_, "date_trunc", [word, time]) if UNITS.contains(&&*word_of(word).to_lowercase()) => {
                (time, unit(word_of(word))?, Kind::Start)
            }
            (_, "date_trunc" | "date_part", [word, time]) => (time, unit(word_of(word))?, Kind::Other),
            (_, "strftime", [format, time] | [time, format]) if is_of_days(word_of(format)) => {
                (time, DAY, Kind::Other)
            }
            (_, "to_char", [time, pattern]) => (time, unit_of_pattern(word_of(pattern))?, Kind::Other),
            (Function::Extract(field, _), _, [time]) => (time, unit(field)?, Kind::Other),
            _ => return None,
        };
        Some(Reading { call, time, unit, kind }).filter(|_| !matches!(time, Expr::Constant(_)))
    }

    fn is(&self, function: &str) -> bool {
        matches!(self.call, Expr::Apply(Function::Named(name, _), _) if name == function)
    }

    /// The call with another value for its time, and the type that it then has.
    fn at(&self, time: &Expr, dialect: Dialect) -> Expr {
        let call = self.call.replace(&mut |part| std::ptr::eq(part, self.time).then(|| time.clone()));
        match call {
            Expr::Apply(Function::Named(name, _), operands) => {
                let kind = dialect.call(&name, &operands).result;
                Expr::Apply(Function::Named(name, kind), operands)
            }
            _ => call,
        }
    }

    /// This function of another time, if that is of the same type.
    fn of_time(&self, time: &Expr, dialect: Dialect) -> Option<Expr> {
        let is_time = time.kind().is_time() || time.kind() == Type::Text && dialect == Dialect::Sqlite;
        (is_time && time.kind() == self.time.kind()).then(|| self.at(time, dialect))
    }

    /// The same value, read from the cut.
    fn through(&self, cut: &Reading, dialect: Dialect) -> Option<Expr> {
        let finer = cut.of_time(self.time, dialect).filter(|_| self.unit >= cut.unit)?;
        if finer == *self.call {
            return Some(finer);
        } else if !self.is("date_trunc") || cut.kind == Kind::Start {
            return Some(self.at(&finer, dialect));
        }
        // The start of a unit has the type of its time. PostgreSQL gives that of a date a zone.
        match self.time.kind() {
            Type::Date => Some(self.at(&finer, dialect)),
            Type::Timestamp => {
                Some(self.at(
                    &Expr::Apply(Function::Cast("TIMESTAMP".into(), Type::Timestamp), vec![finer]),
                    dialect,
                ))
            }
            _ => None,
        }
    }

    /// A time is before the start of a unit just if its cut is.
    fn bound(&self, test: &Expr, dialect: Dialect) -> Option<Expr> {
        use Comparison::{Greater, GreaterOrEqual, Less, LessOrEqual};
        let Expr::Compare(comparison, sides) = test else { return None };
        let [one, other] = &**sides;
        let (time, comparison, end) = match (one.columns().next(), *comparison) {
            (Some(_), _) => (one, *comparison, other),
            (None, Less) => (other, Greater, one),
            (None, LessOrEqual) => (other, GreaterOrEqual, one),
            (None, Greater) => (other, Less, one),
            (None, GreaterOrEqual) => (other, LessOrEqual, one),
            (None, _) => return None,
        };
        let (comparison, start) = match comparison {
            Less | GreaterOrEqual => (comparison, end.clone()),
            LessOrEqual if time.kind() == Type::Date && self.unit > DAY => (Less, day_after(end)?),
            Greater if time.kind() == Type::Date && self.unit > DAY => (GreaterOrEqual, day_after(end)?),
            _ => return None,
        };
        let is_start = starts(&start, dialect)? >= self.unit && time.kind().family() != Type::Text;
        Some(self.of_time(time, dialect).filter(|_| is_start)?.compare(comparison, start))
    }
}

/// The coarsest unit that the time is known to be the start of.
fn starts(time: &Expr, dialect: Dialect) -> Option<usize> {
    match time {
        Expr::Constant(Constant::Text(day, _)) if Type::Date.is_canonical(day) => {
            match (&day[5..7], &day[8..]) {
                ("01", "01") => unit("year"),
                ("04" | "07" | "10", "01") => unit("quarter"),
                (_, "01") => unit("month"),
                _ => Some(DAY),
            }
        }
        Expr::Constant(_) => None,
        Expr::Apply(Function::Named(name, _), both) if name == "date_trunc" && both.len() == 2 => {
            unit(word_of(&both[0]))
        }
        Expr::Apply(Function::Cast(_, Type::Date), only) => starts(&only[0], dialect).max(Some(DAY)),
        Expr::Apply(Function::Add | Function::Subtract, both) => match &both[1] {
            // MySQL makes a number of it.
            days if days.kind().is_whole() => {
                (both[0].kind() == Type::Date && dialect != Dialect::Mysql).then_some(DAY)
            }
            Expr::Apply(Function::Interval(name), only) => {
                starts(&both[0], dialect).min(unit_of_interval(&only[0], name))
            }
            _ => None,
        },
        _ => (time.kind() == Type::Date).then_some(DAY),
    }
}

/// That of a whole number of days or more, as in `INTERVAL '3 months'`.
fn unit_of_interval(length: &Expr, name: &str) -> Option<usize> {
    unit(&interval(length, name)?.1).filter(|unit| *unit >= DAY)
}

/// Only for the last day of a month.
fn day_after(day: &Expr) -> Option<Expr> {
    let Expr::Constant(Constant::Text(text, kind)) = day else { return None };
    let numbers = text.split('-').filter_map(|own| own.parse::<u32>().ok());
    let (year, month, day) = numbers.collect_tuple().filter(|_| Type::Date.is_canonical(text))?;
    let last = match month {
        2 => 28 + u32::from(year % 4 == 0 && (year % 100 != 0 || year % 400 == 0)),
        4 | 6 | 9 | 11 => 30,
        _ => 31,
    };
    let next = format!("{:04}-{:02}-01", year + month / 12, month % 12 + 1);
    (day == last).then(|| Expr::Constant(Constant::Text(next.into(), *kind)))
}
