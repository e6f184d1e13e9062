//! A question for `betwixt rewrite`, with what a test must know to fill its tables and to compare its
//! results.

use fastrand::Rng;
use itertools::Itertools;

use crate::sql_vocabulary::{Dialect, list};

pub struct Column {
    pub name: String,
    pub declaration: String,
    pub constraints: String,
    /// These are literals, and never `NULL`.
    pub values: Vec<String>,
}

impl Column {
    pub fn new(name: &str, declaration: &str, values: &str) -> Column {
        Column {
            name: name.to_owned(),
            declaration: declaration.to_owned(),
            constraints: String::new(),
            values: list(values).map(str::to_owned).collect(),
        }
    }

    fn random_value(&self, indices: &[usize], row: usize, random: &mut Rng) -> String {
        if self.constraints.contains("PRIMARY KEY") {
            return self.values[row].clone();
        }
        if !self.constraints.contains("NOT NULL") && random.u8(..6) == 0 {
            return "NULL".to_owned();
        }
        self.values[random.choice(indices).unwrap() % self.values.len()].clone()
    }
}

pub struct Table {
    pub name: String,
    pub columns: Vec<Column>,
    pub constraints: Vec<String>,
}

impl Table {
    pub fn new(name: &str, columns: Vec<Column>) -> Table {
        Table { name: name.to_owned(), columns, constraints: Vec::new() }
    }

    pub fn definition(&self) -> String {
        let columns = self.columns.iter().map(|column| {
            format!("{} {} {}", column.name, column.declaration, column.constraints).trim_end().to_owned()
        });
        format!("CREATE TABLE {} ({})", self.name, columns.chain(self.constraints.clone()).join(", "))
    }

    /// Makes rows of literals from the values at these indices in each column's list. Some may break a
    /// constraint that only the engine can judge, such as `UNIQUE` under a collation.
    pub fn random_rows(&self, count: usize, indices: &[usize], random: &mut Rng) -> Vec<Vec<String>> {
        (0..count)
            .map(|row| self.columns.iter().map(|column| column.random_value(indices, row, random)).collect())
            .collect()
    }
}

/// How the strings in a column of two results are compared.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Comparison {
    #[default]
    Exact,
    /// The engine may pick any of several equal strings, so case, accents and trailing blanks do not count.
    Folded,
    /// The same, on an engine where accents always count.
    Caseless,
    /// A date is the same as its midnight, just as `5` is the same as `5.0`.
    Instant,
}

/// A query, or the definition of a view. Its columns are counted from zero.
#[derive(Default)]
pub struct Select {
    pub sql: String,
    /// Columns beyond this list are compared exactly.
    pub comparisons: Vec<Comparison>,
    /// The columns whose names the query leaves to the engine.
    pub unnamed: Vec<usize>,
    /// The keys of the final `ORDER BY`, each with the comparison under which rows tie.
    pub order: Vec<(usize, Comparison)>,
}

impl Select {
    pub fn exact(sql: String) -> Select {
        Select { sql, ..Select::default() }
    }
}

pub struct View {
    pub name: String,
    pub select: Select,
}

pub struct Question {
    pub dialect: Dialect,
    /// These statements create the types and collations that the tables use.
    pub prerequisites: Vec<String>,
    /// A table comes after those that it references.
    pub tables: Vec<Table>,
    pub views: Vec<View>,
    pub query: Select,
    pub flags: &'static str,
}

impl Question {
    pub fn new(dialect: Dialect, tables: Vec<Table>, views: Vec<View>, query: Select) -> Question {
        Question { dialect, prerequisites: Vec::new(), tables, views, query, flags: "" }
    }

    pub fn schema(&self) -> Vec<String> {
        let tables = self.tables.iter().map(Table::definition);
        let views = self.views.iter().map(|view| format!("CREATE VIEW {} AS {}", view.name, view.select.sql));
        self.prerequisites.iter().cloned().chain(tables).chain(views).collect()
    }
}

/// Names the views `v0`, `v1` and so on.
pub fn numbered(selects: impl IntoIterator<Item = Select>) -> Vec<View> {
    selects
        .into_iter()
        .enumerate()
        .map(|(number, select)| View { name: format!("v{number}"), select })
        .collect()
}
