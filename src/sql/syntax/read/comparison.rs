//! Comparisons, as far as their outcome depends only on the two values and their types.

use itertools::Itertools;
use sqlparser::ast;

use super::expression::{Read, is_about_now};
use super::select::Binder;
use super::{Purpose, Refusal};
use crate::sql::syntax::dialect::Dialect;
use crate::sql::syntax::expression::{Comparison, Constant, Expr};
use crate::sql::syntax::function::Function;
use crate::sql::syntax::kind::Type;

impl Binder<'_> {
    pub(super) fn compared(&mut self, left: &ast::Expr, comparison: Comparison, right: &ast::Expr) -> Read {
        let sides = [self.expr(left)?, self.expr(right)?];
        self.comparison(sides, comparison, left)
    }

    pub(super) fn comparison(
        &self,
        sides: [Expr; 2],
        comparison: Comparison,
        written: &impl ast::Spanned,
    ) -> Read {
        // PostgreSQL's dumps cast each integer that is compared with a real number.
        let mut sides = sides.map(|side| side.as_decimal().unwrap_or(side));
        self.drop_idle_casts(&mut sides);
        let [left, right] = sides;
        self.convertible(&left, &right, written)?;
        let is_test = comparison == Comparison::Same
            && self.text.dialect == Dialect::Sqlite
            && matches!(right, Expr::Constant(Constant::Boolean(_)))
            && left.kind() != Type::Boolean;
        self.without(&[(is_test, "`IS` with a truth value, which SQLite takes for `IS TRUE`")], written)?;
        Ok(self.literal_beside(&left, &right).compare(comparison, self.literal_beside(&right, &left)))
    }

    /// PostgreSQL's dumps give each string its type. Drops those casts that give it the type that it would take
    /// anyway among these operands.
    pub(super) fn drop_idle_casts(&self, operands: &mut [Expr]) {
        let is_special = |kind: &Type| matches!(kind, Type::Padded(_) | Type::Other(_));
        let others = operands.iter().filter(|operand| typed_string(operand).is_none());
        let special = others.map(Expr::kind).filter(is_special).collect_vec();
        for operand in operands.iter_mut().filter(|_| self.purpose != Purpose::Result) {
            let Some((name, string)) = typed_string(operand) else { continue };
            let is_padded = !special.is_empty() && special.iter().all(|kind| matches!(kind, Type::Padded(_)));
            if if name == "BPCHAR" { is_padded } else { special.is_empty() } {
                *operand = string.clone();
            }
        }
    }

    /// A string beside a time has no collation. A day's start is written as the day alone, unless times are text,
    /// as in SQLite.
    fn literal_beside(&self, value: &Expr, other: &Expr) -> Expr {
        let Expr::Constant(Constant::Text(text, kind)) = value else { return value.clone() };
        let has_time_of_day = other.kind().family() == Type::Timestamp && !matches!(other, Expr::Constant(_));
        let day = text.strip_suffix(" 00:00:00").filter(|day| Type::Date.is_canonical(day));
        let text = day.filter(|_| has_time_of_day && self.text.dialect != Dialect::Sqlite).unwrap_or(text);
        let kind = if kind.is_text() && other.kind().is_time() { Type::Text } else { *kind };
        Expr::Constant(Constant::Text(text.into(), kind))
    }

    /// Refuses a comparison whose outcome depends on more than the two values.
    pub(super) fn convertible(
        &self,
        left: &Expr,
        right: &Expr,
        written: &impl ast::Spanned,
    ) -> Result<(), Refusal> {
        let either = |test: fn(&Expr, Type) -> bool| {
            ![left, right].contains(&&Expr::NULL) && (test(left, right.kind()) || test(right, left.kind()))
        };
        let is_sqlite = self.text.dialect == Dialect::Sqlite;
        let constructs = [
            (
                either(meets_padding),
                "a comparison of `CHAR` with other text, which may ignore its last blanks",
            ),
            (
                is_sqlite && either(depends_on_affinity),
                "a comparison of text with a number, which SQLite converts only for columns",
            ),
            (
                is_sqlite && either(meets_another_collation),
                "a comparison of text under two collations, of which SQLite takes that of the first column",
            ),
            (either(|value, other| is_about_now(value) && !other.is_text()), "the current time"),
        ];
        self.without(&constructs, written)
    }

    /// Engines find one type for all the items of a list, or take the collation from its left side alone. So a
    /// list is as many equations only if its items are alike.
    pub(super) fn listed(&mut self, value: &ast::Expr, items: &[ast::Expr]) -> Read {
        let tests: Vec<Expr> =
            items.iter().map(|item| self.compared(value, Comparison::Equal, item)).try_collect()?;
        self.check_alike(&tests, value)?;
        Ok(Expr::any(tests))
    }

    /// Refuses comparisons of one value that an engine makes in one type, unless that is the type of each.
    pub(super) fn check_alike(&self, tests: &[Expr], written: &ast::Expr) -> Result<(), Refusal> {
        let pairs = tests.iter().map(Expr::operands).filter(|sides| sides[1] != Expr::NULL).collect_vec();
        let has_collation = |sides: &&[Expr]| {
            matches!(sides[1].kind(), Type::Collated(_))
                && !is_literal(&sides[1])
                && sides[0].kind() != sides[1].kind()
        };
        let is_mixed = !pairs.iter().map(|sides| sides[1].kind().is_numeric()).all_equal()
            && pairs.iter().any(|sides| sides[1].kind().is_text() && !sides[0].kind().is_numeric());
        let constructs = [
            (pairs.iter().any(has_collation), "text with a collation of its own in a list"),
            (is_mixed, "a list of both text and numbers"),
        ];
        self.without(&constructs, written)
    }
}

/// The name of the type and the string, if the value is a string that is cast to text of any length.
fn typed_string(value: &Expr) -> Option<(&str, &Expr)> {
    let Expr::Apply(Function::Cast(name, kind), only) = value else { return None };
    let is_text = *kind == Type::Text && !name.contains('(') || name == "BPCHAR";
    let string = typed_string(&only[0]).map_or(&only[0], |(_, inner)| inner);
    (is_text && matches!(string, Expr::Constant(Constant::Text(_, Type::Text)))).then_some((name, string))
}

fn is_literal(value: &Expr) -> bool {
    matches!(value, Expr::Constant(_))
}

fn meets_padding(value: &Expr, other: Type) -> bool {
    let is_plain = matches!(value.uncast(), Expr::Constant(Constant::Text(text, _)) if !text.ends_with(' '));
    matches!(other, Type::Padded(_)) && value.kind() == Type::Text && !is_plain
}

/// Whether SQLite may convert the value for a column of the other type, and not for an equal expression.
fn depends_on_affinity(value: &Expr, other: Type) -> bool {
    match value {
        Expr::Constant(Constant::Text(text, _)) => {
            other.is_numeric() || text.trim().parse::<f64>().is_ok() && !other.is_text() && other != Type::ANY
        }
        _ if value.kind().is_text() => {
            other.is_numeric() || !other.is_text() && !other.is_time() && other != Type::PARAMETER
        }
        _ => {
            !is_literal(value)
                && matches!(other, Type::Other(_))
                && ![other, Type::PARAMETER].contains(&value.kind())
        }
    }
}

fn meets_another_collation(value: &Expr, other: Type) -> bool {
    matches!(other, Type::Collated(_))
        && !is_literal(value)
        && ![other, Type::PARAMETER].contains(&value.kind())
}
