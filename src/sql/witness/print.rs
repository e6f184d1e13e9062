//! Prints a database as `INSERT` statements, and makes the witness of a "no" from it.
//!
//! Trusted: the engine must load the very rows that were evaluated.

use itertools::Itertools;

use super::Difference;
use crate::answer::{Cell, Witness};
use crate::sql::semantics::{Database, PARAMETERS, QueryResult, Row, SqlValue};
use crate::sql::syntax::{
    Catalog, ColumnType, Constant, ConstraintRule, Dialect, Domain, Relation, Type, print_insert,
    print_literal,
};

/// Returns the statements that fill these tables, in their order, with the rows of a database.
pub(crate) fn insert_statements(
    database: &Database,
    tables: &[&Relation],
    catalog: &Catalog,
    dialect: Dialect,
) -> String {
    let mut script = String::new();
    for relation in tables {
        let to_constants = |row: &Row| {
            let cells = row.iter().zip(&relation.table.types);
            cells.map(|(cell, declared)| to_constant(cell, declared, dialect)).collect()
        };
        // DuckDB looks for a row's parent only among the rows of earlier statements.
        let refers_to_itself = relation
            .table
            .rules()
            .any(|rule| matches!(rule, ConstraintRule::References(parent, _) if *parent == relation.number));
        let batch_size = if refers_to_itself && dialect == Dialect::Duckdb { 1 } else { usize::MAX };
        for rows in database[&relation.number].chunks(batch_size) {
            script += &print_insert(relation, rows.iter().map(to_constants), catalog, dialect);
        }
    }
    script
}

/// Returns a cell as a constant for a column. A value that is neither a number nor a truth value is written
/// as a string, which the engine converts. Spark converts no string to a time, so there it keeps its type.
fn to_constant(cell: &SqlValue, declared: &ColumnType, dialect: Dialect) -> Constant {
    let string = |text: String| Constant::Text(text.into(), Type::Text);
    match cell {
        SqlValue::Null => Constant::Null,
        SqlValue::Text(text) if dialect == Dialect::Spark => Constant::Text(text.clone(), declared.ty),
        SqlValue::Text(text) => string(text.to_string()),
        &SqlValue::Number(number) => match declared.domain {
            _ if declared.ty == Type::Boolean => Constant::Boolean(number != 0.0),
            // The sampler draws a digit for a UUID, which here becomes the UUID that ends in it.
            Domain::Uuids => string(format!("00000000-0000-0000-0000-{:012}", number as u32)),
            Domain::Digits => string(print_number(number)),
            _ => Constant::Real(print_number(number).into()),
        },
    }
}

/// Prints a number. Adding 0 turns `-0` into `0`.
fn print_number(number: f64) -> String {
    (number + 0.0).to_string()
}

/// Prints a value of a result.
pub(crate) fn print_value(value: &SqlValue, dialect: Dialect) -> String {
    match value {
        SqlValue::Null => "NULL".to_owned(),
        SqlValue::Number(number) => print_number(*number),
        SqlValue::Text(text) => print_literal(&Constant::Text(text.clone(), Type::Text), dialect),
    }
}

impl Difference {
    /// Returns the database as a script for these tables, with the results and the values of the parameters.
    pub(crate) fn to_witness(&self, tables: &[&Relation], catalog: &Catalog, dialect: Dialect) -> Witness {
        let [left, right] = self.results.each_ref().map(|QueryResult { rows, ordered_rows }| {
            let rows = ordered_rows.as_ref().unwrap_or(rows);
            rows.iter().map(|row| row.iter().map(to_cell).collect()).collect()
        });
        let parameters =
            parameters_of(&self.database).into_iter().map(|(name, value)| (name, to_cell(value)));
        let database = insert_statements(&self.database, tables, catalog, dialect);
        Witness::Rows { database, left, right, parameters: parameters.collect() }
    }
}

/// Returns the parameters with their values, in order. The second one without a name is called `?2`.
pub(crate) fn parameters_of(database: &Database) -> Vec<(String, &SqlValue)> {
    let parameters = database.get(&PARAMETERS).into_iter().flatten().filter_map(|row| match &row[0] {
        SqlValue::Text(name) => Some((name.replace('#', ""), &row[1])),
        _ => None,
    });
    parameters.sorted_by_key(|(name, _)| (name.len(), name.clone())).collect()
}

fn to_cell(value: &SqlValue) -> Cell {
    match value {
        SqlValue::Null => Cell::Null,
        SqlValue::Number(number) if number.fract() == 0.0 => Cell::Integer(*number as i64),
        SqlValue::Number(number) => Cell::Real(*number),
        SqlValue::Text(text) => Cell::Text(text.to_string()),
    }
}
