//! Makes values: constants, columns, choices and calls.
//!
//! Trusted: each method must return a term that has the value that it is asked for.

use itertools::Itertools;

use super::{Nulls, Op, Rational, Sort, Term, Terms};
use crate::sql::syntax::Type;

impl<'t> Terms<'t> {
    pub(crate) fn null(&self) -> Term<'t> {
        self.node(Op::Null, Sort::Other, [])
    }

    pub(crate) fn integer(&self, value: i64) -> Term<'t> {
        self.number(Rational::from(i128::from(value)), Sort::Integer)
    }

    pub(crate) fn number(&self, value: Rational, sort: Sort) -> Term<'t> {
        self.node(Op::Number(value), sort, [])
    }

    pub(crate) fn text(&self, text: &str) -> Term<'t> {
        self.node(Op::Text(self.arena.alloc_str(text)), Sort::Other, [])
    }

    /// Returns the column `index` of a row.
    pub(crate) fn column(&self, row: Term<'t>, index: usize) -> Term<'t> {
        let Sort::Row(table) = row.sort else { return self.null() };
        let (ty, is_nullable) = self.tables.borrow()[table].columns[index];
        self.node(Op::Column { index, is_nullable }, Sort::of(ty), [row])
    }

    /// Returns `then` where `condition` holds, and `otherwise` elsewhere.
    pub(crate) fn choose(&self, condition: Term<'t>, then: Term<'t>, otherwise: Term<'t>) -> Term<'t> {
        let is_implied =
            |inner: Term<'t>| inner.conjuncts().iter().all(|part| condition.conjuncts().contains(part));
        match (then.op, otherwise.op) {
            _ if condition.is_true() || then == otherwise || self.check().is_err() => then,
            _ if condition.is_false() => otherwise,
            (Op::If, _) if is_implied(then.arguments[0]) => {
                self.choose(condition, then.arguments[1], otherwise)
            }
            (_, Op::If) if otherwise.arguments[0] == condition => {
                self.choose(condition, then, otherwise.arguments[2])
            }
            // A `NULL` is always the last branch, where it makes the choice a *guard* of the other.
            (Op::Null, _) => self.choose(self.not(condition), otherwise, then),
            (Op::If, Op::Null) if then.arguments[2] == otherwise => {
                self.choose(self.and([condition, then.arguments[0]]), then.arguments[1], otherwise)
            }
            (_, Op::Null) if then.is_nullable && condition == self.is_not_null(then) => then,
            (_, Op::Null) => self.node(Op::If, then.sort, [condition, then, otherwise]),
            _ if condition.op == Op::Not => self.choose(condition.arguments[0], otherwise, then),
            _ => {
                let [then, otherwise] = self.in_one_sort([then, otherwise]);
                let sort = if then.sort == otherwise.sort { then.sort } else { Sort::Other };
                self.node(Op::If, sort, [condition, then, otherwise])
            }
        }
    }

    /// Returns 1 where the condition holds, and otherwise 0.
    pub(crate) fn indicator(&self, condition: Term<'t>) -> Term<'t> {
        self.choose(condition, self.integer(1), self.integer(0))
    }

    /// Converts an integer that stands beside a real number.
    pub(super) fn in_one_sort(&self, values: [Term<'t>; 2]) -> [Term<'t>; 2] {
        if values.iter().any(|value| value.sort == Sort::Real) {
            values.map(|value| self.to_real(value))
        } else {
            values
        }
    }

    /// Applies an operator on values, whose result has the given sort.
    pub(crate) fn apply(&self, op: Op<'t>, sort: Sort, arguments: Vec<Term<'t>>) -> Term<'t> {
        if op.nulls() != Nulls::Unknown {
            if arguments.iter().any(|argument| argument.op == Op::Null) {
                return self.null();
            }
            // A guard moves out of the call: `f(CASE WHEN c THEN a END)` is `CASE WHEN c THEN f(a) END`.
            let is_guard = |value: &Term| value.op == Op::If && value.arguments[2].op == Op::Null;
            if arguments.iter().any(is_guard) {
                let guard = self
                    .and(arguments.iter().filter(|value| is_guard(value)).map(|value| value.arguments[0]));
                let guarded =
                    arguments.iter().map(|value| if is_guard(value) { value.arguments[1] } else { *value });
                return self.choose(guard, self.apply(op, sort, guarded.collect_vec()), self.null());
            }
        }
        let simplified = match (op, &arguments[..]) {
            (Op::Add(_) | Op::Multiply(_) | Op::ToReal | Op::Reciprocal | Op::Quotient(_), _) => {
                self.compute(op, sort, &arguments)
            }
            (Op::Truncate(_) | Op::Year | Op::ParseTime, &[time]) => self.simplify_time(op, time),
            (Op::Rank(ty), &[value]) if value.op == Op::Representative(ty) => Some(value.arguments[0]),
            (Op::Representative(_), &[rank, _]) if rank.op == Op::Null => Some(rank),
            (Op::Representative(ty), &[rank, value]) if rank == self.rank(value, ty) => Some(value),
            _ => None,
        };
        simplified.unwrap_or_else(|| self.node(op, sort, arguments))
    }

    /// Returns what a value is compared by under the type `ty`.
    pub(crate) fn rank(&self, value: Term<'t>, ty: Type) -> Term<'t> {
        self.apply(Op::Rank(ty), Sort::Other, vec![value])
    }

    /// Returns what `=` compares a value of the type `ty` by: the value itself, or else its rank.
    pub(crate) fn equality_key(&self, value: Term<'t>, ty: Type) -> Term<'t> {
        if ty.is_exact() { value } else { self.rank(value, ty) }
    }
}

impl Sort {
    /// Returns the sort of the values of a type.
    pub(crate) fn of(ty: Type) -> Sort {
        match ty {
            _ if ty.is_integer() => Sort::Integer,
            _ if ty.is_real() => Sort::Real,
            _ => Sort::Other,
        }
    }
}
