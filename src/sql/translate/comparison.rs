//! Translates comparisons.
//!
//! An engine converts the two sides to one type, and compares them in the order of that type. Where betwixt
//! does not know the conversion or the order, the sides are compared by unknown functions of them.
//!
//! Trusted: each condition must hold exactly where its comparison has that truth value.

use super::Translator;
use super::expression::Typed;
use crate::sql::calculus::{Nulls, Op, Sort, Term, next_day};
use crate::sql::syntax::{Comparison, Dialect, Expr, Type};

impl<'t> Translator<'_, 't> {
    /// Returns the condition that the comparison of `sides`, which have these `values`, has the value
    /// `truth`.
    pub(super) fn comparison(
        &self,
        comparison: Comparison,
        sides: &[Expr; 2],
        values: [Term<'t>; 2],
        truth: bool,
    ) -> Term<'t> {
        use Comparison::*;
        let terms = self.terms;
        let types = sides.each_ref().map(Expr::ty);
        let [left, right] = match Expr::inexact_comparison_type(sides) {
            _ if values.iter().any(|value| value.op == Op::Null) => values,
            Some(ty) if values.iter().any(|value| !value.sort.is_numeric()) => {
                // MySQL sorts an enum in the declared order, but `<` compares it as text.
                let ty = if comparison.is_order() { ty.when_computed() } else { ty };
                values.map(|value| terms.rank(value, ty))
            }
            _ => self.comparable([(values[0], types[0]), (values[1], types[1])], comparison),
        };
        // Between two dates there is no other: `d <= '2020-01-31'` is `d < '2020-02-01'`.
        let at_most = |left, right, ty| match next_day(terms, right) {
            Some(next) if ty == Type::Date => terms.less(left, next),
            _ => terms.at_most(left, right),
        };
        let less = |left, right, ty| match next_day(terms, left) {
            Some(next) if ty == Type::Date => terms.at_most(next, right),
            _ => terms.less(left, right),
        };
        match if truth { Some(comparison) } else { comparison.opposite() } {
            Some(NotDistinct) => terms.same(left, right),
            None => terms.not(terms.same(left, right)),
            Some(Equal) => terms.equal(left, right),
            Some(NotEqual) => terms.and([
                terms.is_not_null(left),
                terms.is_not_null(right),
                terms.not(terms.same(left, right)),
            ]),
            Some(Less) => less(left, right, types[1]),
            Some(Greater) => less(right, left, types[0]),
            Some(LessOrEqual) => at_most(left, right, types[0]),
            Some(GreaterOrEqual) => at_most(right, left, types[1]),
        }
    }

    /// Returns the type by whose ranks the values of `ty` are ordered, unless they are ordered as they are.
    pub(crate) fn ranked_type(&self, ty: Type) -> Option<Type> {
        match ty {
            Type::Text | Type::Padded(_) if !self.settings.dialect.table().sorts_by_bytes => Some(Type::Text),
            Type::ExactEnum(_) => Some(ty),
            _ => (!ty.is_exact()).then_some(ty),
        }
    }

    /// Returns two terms that compare as the values do.
    fn comparable(&self, sides @ [left, right]: [Typed<'t>; 2], comparison: Comparison) -> [Term<'t>; 2] {
        let terms = self.terms;
        let values = [left.0, right.0];
        if values.iter().all(|value| value.sort.is_numeric()) {
            return values;
        }
        if self.is_sqlite()
            && values.iter().any(|value| value.sort.is_numeric())
            && sides.iter().any(|&side| is_text_in_sqlite(side))
        {
            // Each number is less than each text.
            let place = |value: Term<'t>| terms.integer((!value.sort.is_numeric()).into());
            return values.map(|value| terms.choose(terms.is_not_null(value), place(value), terms.null()));
        }
        // An enum equals a string just if that is its label. Engines differ on how the two are ordered.
        let is_label = |(value, ty): Typed, (_, opposite): Typed| {
            matches!((value.op, ty, opposite), (Op::Text(_), Type::Text, Type::ExactEnum(_)))
        };
        if !comparison.is_order() && (is_label(left, right) || is_label(right, left)) {
            return values;
        }
        if values.iter().all(|value| value.sort == Sort::Other)
            && (self.adapts_to(left, right) || self.adapts_to(right, left))
        {
            let ranked =
                self.ranked_type(left.1).and(self.ranked_type(right.1)).filter(|_| comparison.is_order());
            return values.map(|value| ranked.map_or(value, |ty| terms.rank(value, ty)));
        }
        // MySQL makes `NULL` of a text that is no date.
        let nulls = if self.settings.dialect == Dialect::Mysql { Nulls::Strict } else { Nulls::Total };
        let class =
            |(value, ty): Typed| if value.sort.is_numeric() { Type::REAL } else { ty.comparison_class() };
        [(left, right), (right, left)].map(|(side, opposite)| {
            // An engine may treat a literal differently from a column of its type.
            let details = (
                side.1.comparison_class(),
                class(opposite),
                sides.map(|(value, _)| value.is_constant()).contains(&true),
            );
            self.call("", details, nulls, Sort::Other, vec![side.0])
        })
    }

    /// Whether the engine compares `side` with `opposite` as the calculus compares their terms.
    fn adapts_to(&self, side @ (value, ty): Typed<'t>, opposite @ (_, opposite_type): Typed<'t>) -> bool {
        match value.op {
            _ if ty.compares_exactly_with(opposite_type) && ty != Type::PARAMETER => true,
            _ if self.is_sqlite() => {
                is_text_in_sqlite(side) && is_text_in_sqlite(opposite) && opposite_type.is_time()
            }
            _ if is_time(side) && is_time(opposite) => true,
            Op::Text(text) if ty.is_text() && opposite_type == Type::Date => opposite_type.is_canonical(text),
            Op::Text(text) if ty.is_text() && is_time(opposite) => {
                Type::Date.is_canonical(text)
                    || opposite_type.comparison_class() == Type::Timestamp && opposite_type.is_canonical(text)
            }
            Op::Text(text) => {
                ty == Type::Text
                    && matches!(opposite_type, Type::Padded(_))
                    && opposite_type.is_canonical(text)
            }
            _ => false,
        }
    }
}

/// Whether a value is a date or a timestamp, although its type may have no name.
pub(super) fn is_time((value, ty): Typed) -> bool {
    ty.is_time() || matches!(ty, Type::Exact(_)) && matches!(value.op, Op::Truncate(_) | Op::Text(_))
}

/// Whether SQLite holds the value as a text that no column would turn into a number.
fn is_text_in_sqlite((value, ty): Typed) -> bool {
    match value.op {
        Op::Text(text) => text.trim().parse::<f64>().is_err(),
        Op::Truncate(_) => true,
        _ => ty.is_time() && value.sort == Sort::Other,
    }
}
