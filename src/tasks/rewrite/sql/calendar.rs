//! The month of a time is the month of its day, so a view by days can answer by months. These laws are trusted.

use itertools::Itertools;

use crate::syntax::sql::{Comparison, Constant, Expr, Function, Group, Query, Type};

/// Each lies within those after it. A week lies within none of them, and so counts as its days.
const UNITS: [&str; 6] = ["minute", "hour", "day", "month", "quarter", "year"];
const DAY: usize = 2;

/// A function of a time that cannot tell two times of one unit apart.
struct Reading<'r> {
    call: &'r Expr,
    /// The place of the time among the operands.
    place: usize,
    unit: usize,
    kind: Kind,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    /// The start of the unit, by `date_trunc`.
    Start,
    /// The day, by a cast or `date`.
    Day,
    /// A number, a text or the start of a week.
    Other,
}

/// For each of the views' keys that cuts a time, the grouping with its coarser readings and bounds of times put on that cut.
pub(super) fn by_finer_times(group: &Group, views: &[Query]) -> Vec<Group> {
    let keys = views
        .iter()
        .filter_map(Query::aggregation)
        .flat_map(|own| own.rows.as_block().outputs.into_iter().take(own.keys))
        .collect_vec();
    let cuts = keys.iter().filter_map(Reading::of).filter(|own| own.kind != Kind::Other);
    let form = |cut: Reading| {
        let rows = group.rows.as_block().map_exprs(|own| {
            own.replace(&mut |part| cut.bound(part).or_else(|| Reading::of(part)?.through(&cut)))
        });
        Group { rows: rows.build(), ..group.clone() }
    };
    cuts.map(form).unique().collect()
}

fn unit(word: &str) -> Option<usize> {
    if word.eq_ignore_ascii_case("week") {
        Some(DAY)
    } else {
        UNITS.iter().position(|own| word.eq_ignore_ascii_case(own))
    }
}

impl<'r> Reading<'r> {
    fn of(call: &'r Expr) -> Option<Reading<'r>> {
        let Expr::Apply(function, operands) = call else { return None };
        let word =
            if let Some(Expr::Constant(Constant::Text(word, _))) = operands.first() { &**word } else { "" };
        let (place, unit, kind) = match (function, operands.len()) {
            (Function::Cast(_, Type::Date), 1) => (0, DAY, Kind::Day),
            (Function::Named(name, _), 1) if name == "date" => (0, DAY, Kind::Day),
            (Function::Named(name, _), 1) if ["year", "quarter", "month", "day"].contains(&&**name) => {
                (0, unit(name)?, Kind::Other)
            }
            (Function::Named(name, _), 2) if name == "date_trunc" && !word.eq_ignore_ascii_case("week") => {
                (1, unit(word)?, Kind::Start)
            }
            (Function::Named(name, _), 2) if name == "date_trunc" || name == "date_part" => {
                (1, unit(word)?, Kind::Other)
            }
            (Function::Named(name, _), 2)
                if name == "strftime"
                    && word.contains('%')
                    && word.split('%').skip(1).all(|own| own.starts_with(['Y', 'm', 'd'])) =>
            {
                (1, DAY, Kind::Other)
            }
            (Function::Phrase(words, _), 1) => {
                (0, unit(words[0].strip_prefix("EXTRACT(")?.strip_suffix(" FROM ")?)?, Kind::Other)
            }
            _ => return None,
        };
        Some(Reading { call, place, unit, kind })
    }

    fn is(&self, function: &str) -> bool {
        matches!(self.call, Expr::Apply(Function::Named(name, _), _) if name == function)
    }

    fn time(&self) -> &'r Expr {
        &self.call.operands()[self.place]
    }

    /// The call with another value for its time.
    fn at(&self, time: &Expr) -> Expr {
        let mut places = 0..;
        self.call.map_operands(&mut |own| if places.next() == Some(self.place) { time } else { own }.clone())
    }

    /// This function of another time, if that is of the same type.
    fn of_time(&self, time: &Expr) -> Option<Expr> {
        let is_time = matches!(time.kind().family(), Type::Timestamp | Type::Date | Type::Text);
        (is_time && time.kind() == self.time().kind()).then(|| self.at(time))
    }

    /// The same value, read from the cut.
    fn through(&self, cut: &Reading) -> Option<Expr> {
        let finer = cut.of_time(self.time()).filter(|own| self.unit >= cut.unit && own != self.call)?;
        if !self.is("date_trunc") || cut.kind == Kind::Start {
            return Some(self.at(&finer));
        }
        // The start of a unit has the type of its time.
        let midnight = Expr::Apply(Function::Cast("TIMESTAMP".into(), Type::Timestamp), vec![finer]);
        (self.time().kind() == Type::Timestamp).then(|| self.at(&midnight))
    }

    /// A time is before the start of a unit just if its cut is. SQLite's `date` may move a time to another zone.
    fn bound(&self, test: &Expr) -> Option<Expr> {
        let Expr::Compare(comparison @ (Comparison::Less | Comparison::GreaterOrEqual), sides) = test else {
            return None;
        };
        let [time, start @ Expr::Constant(Constant::Text(day, _))] = &**sides else { return None };
        let ends: &[&str] = match UNITS[self.unit] {
            "year" => &["-01-01"],
            "quarter" => &["-01-01", "-04-01", "-07-01", "-10-01"],
            "month" => &["-01"],
            _ => &[""],
        };
        let is_start = Type::Date.is_canonical(day) && ends.iter().any(|own| day.ends_with(own));
        let cut = self
            .of_time(time)
            .filter(|_| is_start && time.kind().family() != Type::Text && !self.is("date"))?;
        Some(cut.compare(*comparison, start.clone()))
    }
}
