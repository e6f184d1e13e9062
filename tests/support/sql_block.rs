//! A `SELECT` in parts, which the generators change before they write it out.

use itertools::Itertools;

use crate::sql_expressions::Expression;
use crate::sql_question::{Comparison, Select};
use crate::sql_vocabulary::Dialect::{self, Sqlite};
use crate::sql_vocabulary::{Equality, TIMES, TypeFamily};

#[derive(Clone, Default)]
pub struct Block {
    pub is_distinct: bool,
    pub items: Vec<Expression>,
    pub from: String,
    pub filter: Vec<String>,
    /// A grouping without keys makes one group.
    pub keys: Option<Vec<Expression>>,
    pub having: Vec<String>,
}

impl Block {
    /// Groups by all items, and counts the rows of each group.
    pub fn counted(mut self) -> Block {
        self.keys = Some(self.items.clone());
        self.items.push(Expression::new("COUNT(*)".to_owned(), TypeFamily::Integer));
        self
    }

    /// Writes the block with its columns named `c0`, `c1` and so on, except for those that stay `bare`.
    pub fn sql(&self, bare: &[usize]) -> String {
        let mut items = self.items.iter().enumerate().map(|(index, item)| {
            if bare.contains(&index) { item.sql.clone() } else { format!("{} AS c{index}", item.sql) }
        });
        let distinct = if self.is_distinct { "DISTINCT " } else { "" };
        let keys = self.keys.iter().flatten().map(|key| &key.sql).join(", ");
        let clauses =
            [("WHERE", self.filter.join(" AND ")), ("GROUP BY", keys), ("HAVING", self.having.join(" AND "))];
        let written = clauses.iter().filter(|(_, body)| !body.is_empty());
        let rest = written.map(|(word, body)| format!(" {word} {body}")).join("");
        format!("SELECT {distinct}{} FROM {}{rest}", items.join(", "), self.from)
    }

    /// Returns the comparisons under which the engine takes values of each column to be equal.
    pub fn ties(&self, dialect: Dialect) -> Vec<Comparison> {
        let tie = |item: &Expression| match item.equality {
            _ if TIMES.contains(&item.family) && dialect != Sqlite => Comparison::Instant,
            Equality::Coarse if dialect == Sqlite => Comparison::Caseless,
            Equality::Coarse => Comparison::Folded,
            Equality::Identity => Comparison::Exact,
        };
        self.items.iter().map(tie).collect()
    }

    pub fn select(&self, dialect: Dialect, bare: &[usize]) -> Select {
        let mut comparisons = self.ties(dialect);
        if !self.is_distinct && self.keys.is_none() {
            let folded = comparisons.iter_mut().filter(|comparison| **comparison != Comparison::Instant);
            folded.for_each(|comparison| *comparison = Comparison::Exact);
        }
        let unnamed = bare.iter().copied().filter(|index| !self.items[*index].is_column()).collect();
        Select { sql: self.sql(bare), comparisons, unnamed, order: Vec::new() }
    }
}
