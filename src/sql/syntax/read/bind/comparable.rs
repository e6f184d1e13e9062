//! Refuses the comparisons whose outcome depends on more than the two values and their types.
//!
//! A proof may replace an operand by any equal expression. That is wrong where the engine looks at how the
//! operand is written: SQLite's `n = '1'` is true for an integer column `n`, but `n + 0 = '1'` is false.
//!
//! Trusted: proofs assume that every comparison that is accepted here is a function of its two values.

use itertools::Itertools;
use sqlparser::ast::{self, Spanned};

use super::comparison::is_literal;
use super::{Binder, Result};
use crate::sql::syntax::dialect::contains_word;
use crate::sql::syntax::{Constant, Dialect, Expr, Type};

impl Binder<'_> {
    /// Refuses a comparison of `left` and `right` whose outcome depends on more than the two values.
    pub(super) fn check_comparable(&self, left: &Expr, right: &Expr, node: &impl Spanned) -> Result<()> {
        // No conversion or collation matters in a comparison with `NULL`.
        if *left == Expr::NULL || *right == Expr::NULL {
            return Ok(());
        }
        let on_either_side = |test: fn(&Expr, Type) -> bool| test(left, right.ty()) || test(right, left.ty());
        let is_sqlite = self.dialect == Dialect::Sqlite;
        let may_be_padded = self.dialect == Dialect::Spark
            && (self.may_be_padded(left, right) || self.may_be_padded(right, left));
        let construct = if may_be_padded || on_either_side(depends_on_padding) {
            "a comparison of `CHAR` with other text, which may ignore its last blanks"
        } else if self.dialect == Dialect::Mysql
            && (self.may_be_read_as_time(left, right.ty()) || self.may_be_read_as_time(right, left.ty()))
        {
            "a comparison of a time with a number, which MySQL converts only for columns"
        } else if is_sqlite && on_either_side(depends_on_affinity) {
            "a comparison of text with a number, which SQLite converts only for columns"
        } else if is_sqlite && on_either_side(mixes_collations) {
            "a comparison of text under two collations, of which SQLite takes that of the first column"
        } else if on_either_side(|value, opposite| is_relative_time(value) && !opposite.is_text()) {
            "the current time"
        } else {
            return Ok(());
        };
        self.unsupported(construct, node)
    }

    /// Refuses the comparisons `tests` of one left side, which come from `IN`, `BETWEEN` or `CASE x`, unless
    /// their right sides are alike. Engines find one type for all of them, or take the collation from the
    /// left side alone, so the list may differ from the separate comparisons.
    pub(super) fn check_common_type(&self, tests: &[Expr], node: &ast::Expr) -> Result<()> {
        let mut type_pairs = Vec::new();
        for test in tests {
            if let [left, item] = test.operands()
                && *item != Expr::NULL
            {
                let brings_collation =
                    matches!(item.ty(), Type::Collated(_)) && !is_literal(item) && left.ty() != item.ty();
                self.refuse_if(brings_collation, "text with a collation of its own in a list", node)?;
                // Spark pads the strings of a list only if the column is on its left.
                let is_unpadded = self.dialect == Dialect::Spark
                    && left.ty().is_text()
                    && matches!(item.ty(), Type::Other(_));
                self.refuse_if(is_unpadded, "a comparison of text with a list of another type", node)?;
                type_pairs.push((left.ty(), item.ty()));
            }
        }
        // In `day IN ('2020-01-01 10:00:00', at)`, the string is read as a timestamp, and not as a date.
        let values = tests.iter().flat_map(Expr::operands).filter(|value| **value != Expr::NULL);
        let (strings, others): (Vec<_>, Vec<_>) =
            values.partition(|value| is_literal(value) && value.ty().is_text());
        let is_date = |value: &&Expr| value.as_text().is_some_and(|text| Type::Date.is_canonical(text));
        let has_two_types = !others
            .iter()
            .filter(|value| !value.ty().is_text() && value.ty() != Type::PARAMETER)
            .map(|value| value.ty().comparison_class())
            .all_equal();
        let are_comparisons = tests.iter().all(|test| matches!(test, Expr::Compare(..)));
        self.refuse_if(
            are_comparisons && has_two_types && !strings.iter().all(is_date),
            "a string in a list with values of two other types",
            node,
        )?;
        // In `s IN (1, 'a')`, an engine may compare `s` with `'a'` as a number too.
        let is_mixed = type_pairs.iter().any(|(_, item)| item.is_numeric())
            && type_pairs.iter().any(|(left, item)| item.is_text() && !left.is_numeric());
        self.refuse_if(is_mixed, "a list of both text and numbers", node)?;
        let has_two_kinds =
            self.dialect != Dialect::Sqlite && are_comparisons && converts_in_two_ways(&type_pairs);
        self.refuse_if(has_two_kinds, "a comparison of text with a list of several types", node)
    }

    /// Whether MySQL may read the number `value` as a time, which it does only opposite a bare column. To a
    /// column of the type `YEAR`, 20 is 2020.
    fn may_be_read_as_time(&self, value: &Expr, opposite: Type) -> bool {
        let is_year = || ["YEAR", "YEAR(4)"].iter().any(|name| self.dialect.resolve_type(name).0 == opposite);
        let has_century = matches!(value, Expr::Constant(Constant::Integer(100..)));
        value.ty().is_numeric()
            && (opposite.is_time() || matches!(opposite, Type::Other(_)) && !has_century && is_year())
    }

    /// Whether Spark may pad the text `value` to the width of a `CHAR`, which is an unlisted type there. It
    /// is sure to do so only for a literal opposite a bare column.
    fn may_be_padded(&self, value: &Expr, opposite: &Expr) -> bool {
        value.ty().is_text()
            && matches!(opposite.ty(), Type::Other(_))
            && !(is_literal(value) && self.is_stored(opposite))
    }
}

/// Returns whether the left side of these pairs is text, and is compared with values of two kinds. In
/// `s BETWEEN '1' AND day`, an engine may compare `s` with `'1'` as a date too.
fn converts_in_two_ways(type_pairs: &[(Type, Type)]) -> bool {
    let may_be_text =
        |ty: Type| ty.is_text() || matches!(ty, Type::Enum(_) | Type::ExactEnum(_) | Type::Other(_));
    let items = type_pairs.iter().filter(|(left, item)| may_be_text(*left) && *item != Type::PARAMETER);
    let mut kinds = items.map(|&(_, item)| match item {
        _ if item.is_text() => Type::Text,
        _ if item.is_numeric() => Type::REAL,
        _ => item.comparison_class(),
    });
    !kinds.all_equal()
}

/// Returns whether `value` is text that may have trailing blanks, and is compared with a `CHAR`.
fn depends_on_padding(value: &Expr, opposite: Type) -> bool {
    let is_trimmed = value.without_lossless_casts().as_text().is_some_and(|text| !text.ends_with(' '));
    matches!(opposite, Type::Padded(_)) && value.ty() == Type::Text && !is_trimmed
}

/// Returns whether SQLite may convert `value` when it is compared with a column of the type `opposite`, but
/// not when it is compared with an equal expression. SQLite calls this the column's affinity.
fn depends_on_affinity(value: &Expr, opposite: Type) -> bool {
    match value {
        Expr::Constant(Constant::Text(text, _)) => {
            let is_number = text.trim().parse::<f64>().is_ok();
            is_number && !opposite.is_text() && opposite != Type::ANY
        }
        _ if value.ty().is_text() => {
            !opposite.is_text() && !opposite.is_time() && opposite != Type::PARAMETER
        }
        _ => matches!(opposite, Type::Other(_)) && has_conflicting_type(value, opposite),
    }
}

/// Returns whether `value` may have another collation than the collated text that it is compared with.
fn mixes_collations(value: &Expr, opposite: Type) -> bool {
    matches!(opposite, Type::Collated(_)) && has_conflicting_type(value, opposite)
}

/// Returns whether `value` has another type than `opposite`, and does not adapt as a literal or a parameter
/// does.
fn has_conflicting_type(value: &Expr, opposite: Type) -> bool {
    !is_literal(value) && ![opposite, Type::PARAMETER].contains(&value.ty())
}

/// Returns whether `value` is a string that depends on the clock if it is read as a time, such as `'now'` or
/// PostgreSQL's `'today 10:00'`.
pub(super) fn is_relative_time(value: &Expr) -> bool {
    let Expr::Constant(Constant::Text(text, _)) = value else { return false };
    let word = text.trim_matches(|character: char| !character.is_alphabetic());
    contains_word("now today tomorrow yesterday subsec subsecond", word)
}
