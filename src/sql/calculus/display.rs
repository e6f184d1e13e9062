//! Writes a term in words that are close to SQL, to say what a proof has left unmatched.
//!
//! Not trusted: no verdict rests on this wording.

use itertools::Itertools;
use num_traits::{One, ToPrimitive, Zero};

use super::{Extremum, Op, Sort, Term, Terms};

/// A term is cut off below this depth.
const MAX_DEPTH: usize = 7;

impl<'t> Terms<'t> {
    pub(crate) fn display(&self, term: Term<'t>) -> String {
        let parts = term.subterms(|_| true).into_iter();
        let rows = parts.filter(|part| matches!((part.op, part.sort), (Op::Variable { .. }, Sort::Row(_))));
        self.display_at(term, 0, &rows.collect_vec())
    }

    /// `rows` are the variables for rows. Those of one table are called `t`, `t2` and so on.
    fn display_at(&self, term: Term<'t>, depth: usize, rows: &[Term<'t>]) -> String {
        if depth > MAX_DEPTH && term.size > 2 {
            return "…".into();
        }
        let show = |part: &Term<'t>| self.display_at(*part, depth + 1, rows);
        let operand = |part: &Term<'t>| match part.op {
            Op::And | Op::Or | Op::Add(_) => format!("({})", show(part)),
            _ => show(part),
        };
        let infix = |operator| term.arguments.iter().map(operand).join(operator);
        let call = |name: &str| format!("{name}({})", term.arguments.iter().map(show).join(", "));
        let decimal =
            |number: super::Rational| number.numer().to_f64().unwrap_or(0.0) / *number.denom() as f64;
        match (term.op, term.arguments) {
            _ if term.is_true() => "TRUE".into(),
            _ if term.is_false() => "FALSE".into(),
            (Op::And, _) => infix(" AND "),
            (Op::Or, _) => infix(" OR "),
            (Op::Not, [atom]) if atom.op == Op::IsNull => {
                format!("{} IS NOT NULL", operand(&atom.arguments[0]))
            }
            (Op::Not, [atom]) => format!("NOT {}", self.display_at(*atom, depth, rows)),
            (Op::IsNull, [value]) => format!("{} IS NULL", operand(value)),
            (Op::Same, _) => infix(" = "),
            (Op::SameBag, [left, right]) => format!("({}) has the rows of ({})", show(left), show(right)),
            (Op::Less, _) => infix(" < "),
            (Op::Exists, _) => call("EXISTS "),
            (Op::Null, _) => "NULL".into(),
            (Op::Number(number), _) => decimal(number).to_string(),
            (Op::Text(text), _) => format!("'{}'", text.replace('\'', "''")),
            (Op::Variable { .. }, _) if let Sort::Row(table) = term.sort => {
                let name = &self.tables.borrow()[table].name;
                match rows.iter().filter(|row| row.sort == term.sort).position(|row| *row == term) {
                    Some(index @ 1..) => format!("{name}{}", index + 1),
                    _ => name.to_string(),
                }
            }
            (Op::Variable { .. }, _) => "a group's key".into(),
            (Op::Column { index, .. }, [row]) if let Sort::Row(table) = row.sort => {
                format!("{}.{}", show(row), self.tables.borrow()[table].column_names[index])
            }
            (Op::If, [condition, then, otherwise]) => {
                format!("CASE WHEN {} THEN {} ELSE {} END", show(condition), show(then), show(otherwise))
            }
            (Op::Add(constant), _) if constant.is_zero() => infix(" + "),
            (Op::Add(constant), _) => format!("{} + {}", infix(" + "), decimal(constant)),
            (Op::Multiply(coefficient), _) if coefficient.is_one() => infix(" * "),
            (Op::Multiply(coefficient), _) => format!("{} * {}", decimal(coefficient), infix(" * ")),
            (Op::Reciprocal, [divisor]) => format!("1 / {}", operand(divisor)),
            (Op::Quotient(divisor), [dividend]) => format!("{} / {divisor}", operand(dividend)),
            (Op::ToReal | Op::Rank(_) | Op::Representative(_) | Op::ParseTime, [value, ..]) => {
                self.display_at(*value, depth, rows)
            }
            // A conversion has no name.
            (Op::Call(origin, _), [value])
                if self.names.borrow().get(&origin).is_some_and(|name| name.is_empty()) =>
            {
                show(value)
            }
            (Op::Truncate(unit), _) => call(&format!("{unit:?}").to_uppercase()),
            (Op::Year, _) => call("YEAR"),
            (Op::TieBreak(_), _) => call("position_among_ties"),
            (Op::Block(count), parts) => {
                let tables = parts[..count].iter().filter(|variable| matches!(variable.sort, Sort::Row(_)));
                let clauses = [
                    ("SELECT ", parts[count + 1..].iter().map(show).join(", ")),
                    ("FROM ", tables.map(show).join(", ")),
                    (
                        "WHERE ",
                        if parts[count].is_true() {
                            String::new()
                        } else {
                            self.display_at(parts[count], depth, rows)
                        },
                    ),
                ];
                clauses
                    .iter()
                    .filter(|(_, text)| !text.is_empty())
                    .map(|(keyword, text)| format!("{keyword}{text}"))
                    .join(" ")
            }
            (Op::Bag, []) => "nothing".into(),
            (Op::Bag, blocks) => {
                blocks.iter().map(|block| self.display_at(*block, depth, rows)).join(" UNION ALL ")
            }
            (Op::Total, _) => call("SUM"),
            (Op::Extremum(Extremum::Min, _), _) => call("MIN"),
            (Op::Extremum(Extremum::Max, _), _) => call("MAX"),
            (Op::Extremum(Extremum::Any, _), _) => call(""),
            (Op::Call(origin, _) | Op::Aggregate(origin), _) => {
                call(self.names.borrow().get(&origin).map_or("f", |name| name))
            }
            _ => call(""),
        }
    }
}
