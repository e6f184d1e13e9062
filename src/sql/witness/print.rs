//! Prints a database as `INSERT` statements.
//!
//! Trusted: the engine must load the very rows that were evaluated.

use crate::sql::semantics::{Database, Row, SqlValue};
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
