//! Tests a row of a small database against a constraint of its table.
//!
//! Trusted: a database counts as legal because it passes these tests.

use itertools::Itertools;

use super::SqlValue::{Null, Number};
use super::value::{Evaluated, are_equal};
use super::{Evaluator, Row};
use crate::sql::syntax::{ConstraintRule, Dialect, Expr, Function, Table};

impl Evaluator<'_> {
    /// Whether `rows[index]` satisfies a constraint of its table. Of two rows with the same key, it is the
    /// later one that violates it.
    pub(crate) fn satisfies(
        self,
        rule: &ConstraintRule,
        table: &Table,
        rows: &[Row],
        index: usize,
    ) -> Evaluated<bool> {
        let row = &rows[index];
        // `None` stands for a condition that is `NULL` or a key with a `NULL`, and violates nothing.
        Ok(match rule {
            ConstraintRule::NotNull(column) => row[*column] != Null,
            // MySQL refuses a row if its `CHECK` divides by zero, although a query gives `NULL` there.
            ConstraintRule::Check(condition)
                if self.session.dialect == Dialect::Mysql && self.divides_by_zero(condition, row) =>
            {
                false
            }
            ConstraintRule::Check(condition) => self.truth(condition, (&[row], &[]))? != Some(false),
            ConstraintRule::Unique(key) => {
                let pairs = key.iter().map(|&column| (column, column)).collect_vec();
                has_matching_key(row, table, &rows[..index], &pairs)? != Some(true)
            }
            ConstraintRule::References(parent, pairs) => {
                let mut parent_rows = self.database.get(parent).map_or(&[][..], Vec::as_slice);
                // In DuckDB a row can be inserted only after its parent, and so cannot be its own.
                if self.session.dialect == Dialect::Duckdb && std::ptr::eq(parent_rows, rows) {
                    parent_rows = &rows[..index];
                }
                has_matching_key(row, table, parent_rows, pairs)? != Some(false)
            }
        })
    }

    fn divides_by_zero(self, condition: &Expr, row: &Row) -> bool {
        condition.subexpressions().into_iter().any(|part| match part {
            Expr::Apply(Function::Divide | Function::Quotient | Function::Remainder, operands) => {
                self.value(&operands[1], (&[row], &[])) == Ok(Number(0.0))
            }
            _ => false,
        })
    }
}

/// Whether some candidate has the same key as `row`, which is a row of `table`. `pairs` has each column of
/// the key with its counterpart in the candidates. Returns `None` if the key has a `NULL`.
fn has_matching_key(
    row: &Row,
    table: &Table,
    candidates: &[Row],
    pairs: &[(usize, usize)],
) -> Evaluated<Option<bool>> {
    if pairs.iter().any(|&(column, _)| row[column] == Null) {
        return Ok(None);
    }
    'candidates: for candidate in candidates {
        for &(column, counterpart) in pairs {
            if !are_equal(&row[column], &candidate[counterpart], table.types[column].ty)? {
                continue 'candidates;
            }
        }
        return Ok(Some(true));
    }
    Ok(Some(false))
}
