//! Translates the functions of the calendar. Each is applied to the start of the unit in which it is
//! constant, so that the month of a time and the month of its date are one term.
//!
//! Trusted: each function must be constant within the unit that it is given here.

use super::Translator;
use super::comparison::is_time;
use super::expression::Typed;
use crate::sql::calculus::Unit::{self, Day, Hour, Minute, Month, Quarter, Year};
use crate::sql::calculus::{Nulls, Op, Sort, Term};
use crate::sql::semantics::{parse_interval, parse_time};
use crate::sql::syntax::{Constant, Dialect, Expr, Function, Type};

impl Unit {
    pub(crate) fn from_name(name: &str) -> Option<Unit> {
        Some(match &*name.to_ascii_lowercase() {
            "minute" => Minute,
            "hour" => Hour,
            "day" => Day,
            "month" => Month,
            "quarter" => Quarter,
            "year" => Year,
            _ => return None,
        })
    }

    /// Returns the unit in which a field of `EXTRACT` or `date_trunc` is constant.
    pub(crate) fn of_field(field: &str) -> Option<Unit> {
        match &*field.to_ascii_lowercase() {
            "week" | "dow" | "isodow" | "doy" => Some(Day),
            _ => Unit::from_name(field),
        }
    }

    /// Returns the finest unit in a pattern of `to_char`, such as `'YYYY-MM'`, if all its fields are known.
    pub(crate) fn of_pattern(pattern: &str) -> Option<Unit> {
        let unit_of = |field: &str| match &*field.to_uppercase() {
            "YYYY" | "YY" => Some(Year),
            "Q" => Some(Quarter),
            "MM" | "MON" | "MONTH" | "YYYYMM" => Some(Month),
            "DD" | "DY" | "DAY" | "IW" | "IYYY" | "YYYYMMDD" => Some(Day),
            _ => None,
        };
        pattern.split(['-', '/', '.', ' ']).map(unit_of).min()?
    }

    /// Returns the finest unit in a format of `strftime`, if it shows nothing finer than days.
    pub(crate) fn of_format(format: &str) -> Option<Unit> {
        let unit_of = |field: &str| match field.chars().next()? {
            'Y' => Some(Year),
            'm' => Some(Month),
            'd' => Some(Day),
            _ => None,
        };
        format.split('%').skip(1).map(unit_of).min()?
    }

    /// Returns the coarsest unit that a time is known to be the start of. For `'2024-04-01'` that is a
    /// quarter.
    pub(crate) fn starting_at(time: &Expr, dialect: Dialect) -> Option<Unit> {
        match time {
            Expr::Constant(Constant::Text(text, _)) if text.len() == 10 => {
                Some(Unit::starting_on(parse_time(text)?.date()))
            }
            Expr::Constant(_) => None,
            Expr::Apply(Function::Named(name, _), operands) if name == "date_trunc" => match &operands[..] {
                [Expr::Constant(Constant::Text(field, _)), _] => Unit::of_field(field),
                _ => None,
            },
            // Any date starts a day. `None` is the least option, so this holds even of an unknown operand.
            Expr::Apply(Function::Cast(_, Type::Date), operands) => {
                Unit::starting_at(&operands[0], dialect).max(Some(Day))
            }
            Expr::Apply(Function::Add | Function::Subtract, operands) if dialect != Dialect::Sqlite => {
                match &operands[1] {
                    // A date plus an integer is a date, except in MySQL, which makes a number of it.
                    days if days.ty().is_integer() => {
                        (operands[0].ty() == Type::Date && dialect != Dialect::Mysql).then_some(Day)
                    }
                    // An interval must be a whole number of days or of a longer unit, as in
                    // `INTERVAL '3 months'`.
                    Expr::Apply(Function::Interval(field), length) => {
                        let (_, field) = parse_interval(&length[0], field)?;
                        Unit::starting_at(&operands[0], dialect)
                            .min(Unit::of_field(&field).filter(|&unit| unit >= Day))
                    }
                    _ => None,
                }
            }
            _ => (time.ty() == Type::Date).then_some(Day),
        }
    }
}

impl<'t> Translator<'_, 't> {
    /// Translates `call`, which applies `function` to `values`, if it is a function of the calendar.
    pub(super) fn time_function(
        &self,
        call: &Expr,
        function: &Function,
        values: &[Typed<'t>],
    ) -> Option<Term<'t>> {
        let terms = self.terms;
        let dialect = self.settings.dialect;
        let text_of = |(value, _): &Typed<'t>| if let Op::Text(text) = value.op { Some(text) } else { None };
        let (field, time) = match (function, function.name().unwrap_or_default(), values) {
            (Function::Cast(_, Type::Date), _, &[time]) | (_, "date", &[time]) => {
                return self.truncated(Day, time);
            }
            // A date is the time of its midnight, and the start of a day is the same in each type.
            (Function::Cast(name, Type::Timestamp), _, &[(time, ty)]) if !name.contains('(') => {
                return matches!(ty, Type::Date | Type::Timestamp | Type::TRUNCATED).then_some(time);
            }
            (_, "date_trunc", [field, time]) if let Some(unit) = Unit::from_name(text_of(field)?) => {
                return self.truncated(unit, *time);
            }
            (_, "date_trunc", [field, time]) if text_of(field)?.eq_ignore_ascii_case("week") => {
                let start =
                    self.call("WEEK", (), Nulls::Total, Sort::Other, vec![self.truncated(Day, *time)?]);
                return Some(terms.truncate(Day, start));
            }
            (_, "strftime", [first, second]) => {
                let (format, time) = if text_of(first).is_some() { (first, second) } else { (second, first) };
                let time = self
                    .truncated(Unit::of_format(text_of(format)?)?, *time)
                    .filter(|_| !self.is_sqlite() || text_of(first).is_some())?;
                return Some(self.call("STRFTIME", (), Nulls::Total, Sort::Other, vec![format.0, time]));
            }
            (_, "to_char", [time, pattern]) if dialect == Dialect::Postgresql => {
                let time = self.truncated(Unit::of_pattern(text_of(pattern)?)?, *time)?;
                return Some(self.call("TO_CHAR", (), Nulls::Total, Sort::Other, vec![time, pattern.0]));
            }
            (_, name @ ("year" | "quarter" | "month" | "day"), &[time]) => (name, time),
            (_, "date_part", [field, time]) => (text_of(field)?, *time),
            (Function::Extract(field, _), _, &[time]) => (&**field, time),
            _ => return None,
        };
        let unit = Unit::of_field(field).filter(|_| call.ty().may_be_numeric())?;
        let time = vec![self.truncated(unit, time)?];
        Some(match unit {
            Year => terms.apply(Op::Year, Sort::Integer, time),
            _ => self.call(&field.to_uppercase(), (), Nulls::Total, Sort::Integer, time),
        })
    }

    /// Returns the start of the unit in which a value lies, if the value is a time.
    fn truncated(&self, unit: Unit, (value, ty): Typed<'t>) -> Option<Term<'t>> {
        let time = match ty {
            Type::Date if unit <= Day => return Some(value),
            Type::Date => value,
            Type::Text | Type::Timestamp if self.is_sqlite() => {
                self.terms.apply(Op::ParseTime, Sort::Other, vec![value])
            }
            _ if !self.is_sqlite() && is_time((value, ty)) => value,
            _ => return None,
        };
        Some(self.terms.truncate(unit, time))
    }

    /// Marks the value of `call` as the start of a unit, if it is known to be one, as `CURRENT_DATE - 7` is.
    pub(super) fn with_alignment(&self, call: &Expr, value: Term<'t>) -> Term<'t> {
        let unit = Unit::starting_at(call, self.settings.dialect)
            .filter(|_| value.sort == Sort::Other && !self.is_sqlite());
        unit.map_or(value, |unit| self.terms.truncate(unit, value))
    }
}
