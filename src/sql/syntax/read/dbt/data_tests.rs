//! Turns the tests of a dbt project into constraints on its tables.
//!
//! A test on a model is one on a table if the model passes the table's column on, with all its rows. Any
//! other test is of no use to proofs, and keeps witnesses out of the tables beneath it.
//!
//! Trusted: proofs assume these constraints, and witnesses assume that there are no others.

use std::rc::Rc;

use itertools::Itertools;
use serde_json::Value;

use super::manifest::{Manifest, Node};
use crate::sql::syntax::print::{print_literal, print_name};
use crate::sql::syntax::{Constant, Dialect, Expr, Identifier, OuterJoinKind, Query, Relation, Shape, Type};

/// One of the tests that dbt has built in, on a column of a model or a table.
pub(super) struct DataTest<'t> {
    kind: TestKind<'t>,
    rows: Query,
    column: usize,
}

enum TestKind<'t> {
    NotNull,
    Unique,
    /// The values, and whether dbt puts them in quotes.
    AcceptedValues(&'t [Value], bool),
    /// The parent, and its column.
    Relationship(Query, usize),
}

/// Which of a table's rows a model must have for a test to say something of the table.
#[derive(Clone, Copy, PartialEq)]
enum Needed {
    /// Each value of the column.
    Values,
    /// Each row, at least once.
    Rows,
}

impl<'t> DataTest<'t> {
    /// Reads a test, if it is built in and is about all rows. `relation_of` finds a node's relation by its
    /// id.
    pub(super) fn read(
        test: &'t Node,
        manifest: &Manifest,
        custom_macros: &[&str],
        relation_of: impl Fn(&str) -> Option<Rc<Relation>>,
    ) -> Option<Self> {
        let metadata = test.test_metadata.as_ref().filter(|_| test.config.condition.is_none())?;
        // A project may define a test of its own under the same name.
        let name = format!("test_{}", metadata.name);
        let is_replaced =
            custom_macros.iter().any(|custom| custom.split_once("__").is_some_and(|(_, rest)| rest == name));
        if is_replaced || !test.depends_on.macros.contains(&format!("macro.dbt.{name}")) {
            return None;
        }
        let column_of = |id: &str, argument: &str| {
            let relation = relation_of(id)?;
            let written = test.argument(argument)?;
            let unquoted = written.trim_matches(['"', '`']);
            let name = Identifier { text: unquoted.into(), is_quoted: unquoted != written };
            let names =
                relation.columns.iter().zip(0..).filter_map(|(name, index)| Some((name.as_ref()?, index)));
            let column = name.look_up(names).into_iter().exactly_one().ok()?;
            Some((Query::new(Shape::Named(relation)), column))
        };
        let tested = manifest.tested_by(test)?;
        let (rows, column) = column_of(tested, "column_name")?;
        let kind = match &*metadata.name {
            "not_null" => TestKind::NotNull,
            "unique" => TestKind::Unique,
            "accepted_values" => {
                let is_quoted = metadata.kwargs.get("quote").is_none_or(|quote| *quote == true);
                TestKind::AcceptedValues(metadata.kwargs.get("values")?.as_array()?, is_quoted)
            }
            "relationships" => {
                // Any other text is pasted into the query, and is no dependency.
                let (function, arguments) = test.argument("to")?.trim().split_once('(')?;
                if !["ref", "source"].contains(&function)
                    || arguments.find(')') != arguments.len().checked_sub(1)
                {
                    return None;
                }
                let parent = test.depends_on.nodes.iter().find(|id| *id != tested).unwrap_or(tested);
                let (parent, field) = column_of(parent, "field")?;
                TestKind::Relationship(parent, field)
            }
            _ => return None,
        };
        Some(DataTest { kind, rows, column })
    }

    /// Returns the statement that gives a table the constraint which follows from the test, if one does.
    pub(super) fn constraint(&self, dialect: Dialect) -> Option<String> {
        let needed = if matches!(self.kind, TestKind::Unique) { Needed::Rows } else { Needed::Values };
        let (table, index) = passed_on(&self.rows, self.column, needed)?;
        let name_of =
            |table: &Relation, index: usize| Some(print_name(&[table.columns[index].clone()?], dialect));
        let column = name_of(table, index)?;
        let action = match &self.kind {
            TestKind::NotNull => format!("ALTER COLUMN {column} SET NOT NULL"),
            TestKind::Unique => format!("ADD UNIQUE ({column})"),
            TestKind::AcceptedValues(values, is_quoted) => {
                let ty = table.table.types[index].ty;
                let constants = values
                    .iter()
                    .map(|value| Some(print_literal(&to_constant(value, *is_quoted, ty)?, dialect)));
                format!("ADD CHECK ({column} IN ({}))", constants.collect::<Option<Vec<_>>>()?.join(", "))
            }
            TestKind::Relationship(parent, field) => {
                let (parent, field) = parent.stored_column(*field)?;
                let parent_name = print_name(&parent.name, dialect);
                format!("ADD FOREIGN KEY ({column}) REFERENCES {parent_name} ({})", name_of(parent, field)?)
            }
        };
        Some(format!("ALTER TABLE {} {action};", print_name(&table.name, dialect)))
    }

    /// Whether the test holds on every database that meets the constraints which the tests have given.
    pub(super) fn is_implied(&self, dialect: Dialect) -> bool {
        let is_constraint = self.constraint(dialect).is_some();
        match &self.kind {
            TestKind::NotNull => !self.rows.is_nullable(self.column),
            TestKind::Unique => {
                let is_one_table = self
                    .rows
                    .unfold()
                    .to_block()
                    .sources
                    .iter()
                    .exactly_one()
                    .is_ok_and(|source| source.as_relation().is_some());
                is_constraint && is_one_table
                    || self.rows.identity.iter().all(|column| *column == self.column)
            }
            TestKind::AcceptedValues(..) => is_constraint,
            TestKind::Relationship(parent, field) => {
                is_constraint && passed_on(parent, *field, Needed::Values).is_some()
            }
        }
    }
}

/// Returns the table and its column that a column is copied from, if nothing that is `needed` of that table
/// is lost on the way.
fn passed_on(query: &Query, index: usize, needed: Needed) -> Option<(&Rc<Relation>, usize)> {
    match &query.unfold().shape {
        Shape::Named(table) => Some((table, index)),
        Shape::Block(block) if let ([source], []) = (&block.sources[..], &block.filter[..]) => {
            let Expr::Column(_, index, _) = block.outputs[index] else { return None };
            passed_on(source, index, needed)
        }
        Shape::OuterJoin(OuterJoinKind::Left, [left, _], _) if index < left.width => {
            passed_on(left, index, needed)
        }
        Shape::Window(window) if index < window.input.width => passed_on(&window.input, index, needed),
        Shape::Group(group) if index < group.key_count && needed == Needed::Values => {
            passed_on(&group.input, index, needed)
        }
        _ => None,
    }
}

/// Returns the constant that an accepted value is in a column of the type `ty`.
fn to_constant(value: &Value, is_quoted: bool, ty: Type) -> Option<Constant> {
    let text = match value {
        Value::String(text) => text.clone(),
        Value::Number(number) if number.is_i64() => number.to_string(),
        Value::Bool(truth) if ty == Type::Boolean => return Some(Constant::Boolean(*truth)),
        _ => return None,
    };
    match text.parse() {
        Ok(number) if ty.is_numeric() => Some(Constant::Integer(number)),
        // dbt pastes the text into its query, so a quote or a backslash in it would be read as SQL.
        _ => (is_quoted && ty.is_text() && !text.contains(['\'', '\\']))
            .then(|| Constant::Text(text.into(), Type::Text)),
    }
}
