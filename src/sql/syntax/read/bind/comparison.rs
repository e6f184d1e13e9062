//! Binds comparisons of values and of rows, and brings their literals to a normal form.
//!
//! Trusted: each comparison must have the truth value that the engine gives it.

use itertools::Itertools;
use sqlparser::ast::{self, BinaryOperator, Spanned};

use super::{Binder, Result};
use crate::base::Name;
use crate::sql::syntax::{Comparison, Constant, Dialect, Expr, Function, Type};

/// Returns the comparison that `operator` stands for, if it is one.
pub(super) fn to_comparison(operator: &BinaryOperator) -> Option<Comparison> {
    Some(match operator {
        BinaryOperator::Eq => Comparison::Equal,
        BinaryOperator::NotEq => Comparison::NotEqual,
        BinaryOperator::Lt => Comparison::Less,
        BinaryOperator::LtEq => Comparison::LessOrEqual,
        BinaryOperator::Gt => Comparison::Greater,
        BinaryOperator::GtEq => Comparison::GreaterOrEqual,
        BinaryOperator::Spaceship | BinaryOperator::Is => Comparison::NotDistinct,
        _ => return None,
    })
}

impl Binder<'_> {
    /// Translates both operands, and returns their comparison.
    pub(super) fn bind_comparison(
        &mut self,
        left: &ast::Expr,
        comparison: Comparison,
        right: &ast::Expr,
    ) -> Result<Expr> {
        let left_values = self.bind_row(left)?;
        let right_values = self.bind_row(right)?;
        self.check_not_structure(&left_values, left)?;
        self.compare_rows(left_values, comparison, right_values, left)
    }

    /// Refuses to compare a row in DuckDB and Spark, which take it for a structure in which two `NULL`s are
    /// equal. Only `IN` with a subquery follows the standard there.
    pub(super) fn check_not_structure(&self, fields: &[Expr], node: &ast::Expr) -> Result<()> {
        let is_structure = fields.len() > 1 && matches!(self.dialect, Dialect::Duckdb | Dialect::Spark);
        self.refuse_if(is_structure, "a comparison of rows, which this engine compares as structures", node)
    }

    /// Translates the fields of a row such as `(a, b)`. Any other value is a row of one field.
    pub(super) fn bind_row(&mut self, node: &ast::Expr) -> Result<Vec<Expr>> {
        let fields =
            if let ast::Expr::Tuple(fields) = node { &fields[..] } else { std::slice::from_ref(node) };
        fields.iter().map(|field| self.bind_expr(field)).collect()
    }

    /// Returns the comparison of two rows. Rows are ordered by the first field in which they differ.
    pub(super) fn compare_rows(
        &self,
        left: Vec<Expr>,
        comparison: Comparison,
        right: Vec<Expr>,
        node: &ast::Expr,
    ) -> Result<Expr> {
        use Comparison::*;
        if left.len() != right.len() || left.is_empty() {
            return self.unsupported("a comparison of rows of different lengths", node);
        }
        let compare_at = |index: usize, comparison| {
            self.build_comparison([left[index].clone(), right[index].clone()], comparison, node)
        };
        let last = left.len() - 1;
        let mut result = compare_at(last, comparison)?;
        for index in (0..last).rev() {
            result = match comparison {
                Equal | NotDistinct => Expr::And(vec![compare_at(index, comparison)?, result]),
                NotEqual => Expr::Or(vec![compare_at(index, comparison)?, result]),
                _ => {
                    let strict = if matches!(comparison, Less | LessOrEqual) { Less } else { Greater };
                    Expr::Or(vec![
                        compare_at(index, strict)?,
                        Expr::And(vec![compare_at(index, Equal)?, result]),
                    ])
                }
            };
        }
        Ok(result)
    }

    /// Returns the comparison of `left` with each of `items`, as for the list of `IN`.
    pub(super) fn bind_comparisons(
        &mut self,
        left: &ast::Expr,
        comparison: Comparison,
        items: &[ast::Expr],
    ) -> Result<Vec<Expr>> {
        let tests: Vec<_> =
            items.iter().map(|item| self.bind_comparison(left, comparison, item)).try_collect()?;
        // A list of rows has a list for each field.
        let rows = tests.iter().map(field_comparisons).collect_vec();
        for field in 0..rows.first().map_or(0, Vec::len) {
            self.check_common_type(
                &rows.iter().filter_map(|row| row.get(field).copied().cloned()).collect_vec(),
                left,
            )?;
        }
        // In SQLite, a column in a list does not convert the left side, as it does under `=`.
        if self.dialect == Dialect::Sqlite
            && tests.iter().any(|test| {
                matches!(test.operands(), [left, item] if is_literal(left) && !is_literal(item))
                    || matches!(test, Expr::And(_))
            })
        {
            let left_values = self.bind_row(left)?;
            for item in items {
                for (value, field) in left_values.iter().zip(self.bind_row(item)?) {
                    self.check_comparable(value, &field, left)?;
                }
            }
        }
        Ok(tests)
    }

    /// Returns the comparison of two bound operands, with its literals in a normal form.
    pub(super) fn build_comparison(
        &self,
        sides: [Expr; 2],
        comparison: Comparison,
        node: &impl Spanned,
    ) -> Result<Expr> {
        // PostgreSQL's dumps cast each integer that is compared with a real number, as in `(0)::numeric`.
        let mut sides = sides.map(|side| side.to_decimal_constant().unwrap_or(side));
        self.drop_redundant_casts(&mut sides);
        let sides = [self.apply_affinity(&sides[0], &sides[1]), self.apply_affinity(&sides[1], &sides[0])];
        let [left, right] = &sides;
        self.check_comparable(left, right, node)?;
        let is_truth_test = self.dialect == Dialect::Sqlite
            && comparison == Comparison::NotDistinct
            && matches!(right, Expr::Constant(Constant::Boolean(_)))
            && left.ty() != Type::Boolean;
        self.refuse_if(is_truth_test, "`IS` with a truth value, which SQLite takes for `IS TRUE`", node)?;
        Ok(self.normalize_string(left, right).compare(comparison, self.normalize_string(right, left)))
    }

    /// In SQLite, converts the literal `value` as the table's column `opposite` does when the two are
    /// compared: `id = '1'` means `id = 1`, and `name = 1` means `name = '1'`.
    fn apply_affinity(&self, value: &Expr, opposite: &Expr) -> Expr {
        match value {
            _ if self.dialect != Dialect::Sqlite => value.clone(),
            Expr::Constant(Constant::Text(text, _))
                if opposite.ty().is_numeric()
                    && let Ok(number) = text.parse()
                    && self.is_stored(opposite) =>
            {
                Expr::integer(number)
            }
            Expr::Constant(Constant::Integer(number))
                if opposite.ty() == Type::Text && self.is_stored(opposite) =>
            {
                Expr::Constant(Constant::Text(number.to_string().into(), Type::Text))
            }
            _ => value.clone(),
        }
    }

    /// Whether the value is a column of the innermost scope that is copied from a table.
    pub(super) fn is_stored(&self, value: &Expr) -> bool {
        self.scope.columns.iter().any(|column| column.is_stored && column.value == *value)
    }

    /// Drops each cast that gives a string the type that it would take anyway among `operands`. PostgreSQL's
    /// dumps write such casts, as in `city = 'Rome'::text`.
    pub(super) fn drop_redundant_casts(&self, operands: &mut [Expr]) {
        // A bare string is text, unless it meets `CHAR` or an unlisted type.
        let special_types = operands
            .iter()
            .filter(|operand| as_cast_string(operand).is_none())
            .map(Expr::ty)
            .filter(|operand_type| matches!(operand_type, Type::Padded(_) | Type::Other(_)))
            .collect_vec();
        // In SQLite, such a cast makes text of a number that it is compared with.
        let converts = self.dialect == Dialect::Sqlite
            && operands.iter().any(|operand| operand.ty().may_be_numeric() && *operand != Expr::NULL);
        let would_be_text = special_types.is_empty() && !converts;
        let would_be_char = !special_types.is_empty()
            && special_types.iter().all(|special| matches!(special, Type::Padded(_)));
        for operand in operands {
            let Some((type_name, string)) = as_cast_string(operand) else { continue };
            // `BPCHAR` is PostgreSQL's own name for the blank-padded `CHAR`.
            let is_redundant = if type_name == "BPCHAR" { would_be_char } else { would_be_text };
            if is_redundant {
                *operand = string.clone();
            }
        }
    }

    /// Returns `value` in a normal form, if it is a string that is compared with `opposite`. Opposite a time,
    /// a string has no collation. Opposite a timestamp, `'2020-01-01 00:00:00'` becomes `'2020-01-01'`,
    /// except in SQLite, where times are text.
    fn normalize_string(&self, value: &Expr, opposite: &Expr) -> Expr {
        let Expr::Constant(Constant::Text(mut text, mut text_type)) = value.clone() else {
            return value.clone();
        };
        if opposite.ty().comparison_class() == Type::Timestamp
            && !is_literal(opposite)
            && self.dialect != Dialect::Sqlite
            && let Some(day) = text.strip_suffix(" 00:00:00")
            && Type::Date.is_canonical(day)
        {
            text = day.into();
        }
        if text_type.is_text() && opposite.ty().is_time() {
            text_type = Type::Text;
            text = self.pad_date(text);
        }
        Expr::Constant(Constant::Text(text, text_type))
    }

    /// Returns `'2020-01-02'` for `'2020-1-2'`, which each engine but SQLite reads as that date.
    pub(super) fn pad_date(&self, text: Name) -> Name {
        let is_number = |field: &str| {
            matches!(field.len(), 1 | 2 | 4) && field.bytes().all(|digit| digit.is_ascii_digit())
        };
        match text.split('-').collect_array() {
            Some(fields @ [year, month, day])
                if self.dialect != Dialect::Sqlite
                    && year.len() == 4
                    && fields.into_iter().all(is_number) =>
            {
                format!("{year}-{month:0>2}-{day:0>2}").into()
            }
            _ => text,
        }
    }
}

/// If `value` is a string that is cast, perhaps repeatedly, to text of any length, returns the name of the
/// outermost type and the string.
fn as_cast_string(value: &Expr) -> Option<(&str, &Expr)> {
    let Expr::Apply(Function::Cast(name, target), operands) = value else { return None };
    let is_unbounded_text = *target == Type::Text && !name.contains('(') || name == "BPCHAR";
    let string = as_cast_string(&operands[0]).map_or(&operands[0], |(_, inner)| inner);
    (is_unbounded_text && matches!(string, Expr::Constant(Constant::Text(_, Type::Text))))
        .then_some((name, string))
}

/// Returns the comparison of each field, in a test that two rows are equal or that they differ.
fn field_comparisons(test: &Expr) -> Vec<&Expr> {
    match test {
        Expr::And(parts) | Expr::Or(parts) => parts.iter().flat_map(field_comparisons).collect(),
        _ => vec![test],
    }
}

pub(super) fn is_literal(value: &Expr) -> bool {
    matches!(value, Expr::Constant(_))
}
