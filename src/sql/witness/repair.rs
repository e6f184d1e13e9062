//! Makes a database legal: every value fits its column, and every row satisfies its table's constraints.
//!
//! Trusted: a witness proves nothing unless the engine would accept its databases as they are.

use chrono::Datelike;

use super::DatabaseSampler;
use crate::logic::EvaluationError;
use crate::sql::semantics::SqlValue::{self, Null, Number, Text};
use crate::sql::semantics::{Database, Evaluator, parse_time};
use crate::sql::syntax::{Domain, Type};

impl DatabaseSampler<'_> {
    /// Puts `NULL` for each value that does not fit its column, and drops rows until all constraints hold.
    ///
    /// It fails if a constraint cannot be evaluated, or the budget runs out.
    pub(super) fn repair(&self, mut database: Database) -> Result<Database, EvaluationError> {
        for relation in &self.tables {
            for row in &mut database[&relation.number] {
                for (value, column) in row.iter_mut().zip(&relation.table.types) {
                    // SQLite stores anything, but each value is taken to have its column's type.
                    let is_typed = match value {
                        Number(number) if column.ty == Type::Boolean => [0.0, 1.0].contains(number),
                        Number(number) => {
                            !column.ty.is_text()
                                && !column.ty.is_time()
                                && (number.fract() == 0.0 || !column.ty.is_integer())
                        }
                        Text(text) if column.ty.is_time() => {
                            parse_time(text).is_some() && (column.ty != Type::Date || text.len() == 10)
                        }
                        Text(_) => !column.ty.is_numeric(),
                        Null => true,
                    };
                    if !is_typed || !fits(value, &column.domain) {
                        *value = Null;
                    }
                }
            }
        }
        // Dropping a row may break a foreign key that was checked before, so each search starts afresh.
        while let Some((table, index)) = self.find_violation(&database)? {
            database[&table].remove(index);
        }
        Ok(database)
    }

    /// Returns the table's number and the index of the first row that violates a constraint.
    fn find_violation(&self, database: &Database) -> Result<Option<(usize, usize)>, EvaluationError> {
        let evaluator = Evaluator::new(database, self.session, self.budget);
        for relation in &self.tables {
            let rows = &database[&relation.number];
            self.budget.spend(1 + rows.len())?;
            for index in 0..rows.len() {
                for rule in relation.table.rules() {
                    if !evaluator.satisfies(rule, &relation.table, rows, index)? {
                        return Ok(Some((relation.number, index)));
                    }
                }
            }
        }
        Ok(None)
    }
}

/// Whether a column with this domain stores the value without rounding, cutting or refusing it.
fn fits(value: &SqlValue, domain: &Domain) -> bool {
    match (value, domain) {
        (Null, _) | (_, Domain::All) => true,
        (Text(text), Domain::Text(length)) => {
            // An engine may strip or ignore trailing spaces.
            text.chars().count() <= *length as usize && !text.ends_with(' ')
        }
        (Text(text), Domain::Labels(labels)) => labels.contains(text),
        (Text(text), Domain::Years(years)) => {
            parse_time(text).is_some_and(|time| years.contains(&time.year()))
        }
        (Number(number), Domain::Integers(range)) => range.contains(number),
        // The column may have only single precision.
        (Number(number), Domain::Floats) => f64::from(*number as f32) == *number && number.abs() < 1e5,
        (Number(number), Domain::Decimals { digits, scale }) => {
            // `DECIMAL(5,2)` holds a number if 100 times it is an integer of five digits. The 1e-6 allows for
            // the error of floating point.
            let scaled = number * 10f64.powi(*scale as i32);
            (scaled - scaled.round()).abs() < 1e-6 && scaled.abs() < 10f64.powi(*digits as i32)
        }
        // Here a digit stands for a value of the column's type, which it becomes when the witness is printed.
        (Number(number), Domain::Uuids | Domain::Digits) => (0.0..10.0).contains(number),
        _ => false,
    }
}
