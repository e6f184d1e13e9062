//! Two queries for `betwixt equiv`, over three tables of small integers, and how an engine judges them.

use std::{env, fmt};

use serde_json::Value;

use crate::sql_oracle::{Oracle, Outcome, answer_to};
use crate::sql_question::{Column, Question, Select, Table};
use crate::sql_vocabulary::Dialect;
use crate::text;

/// No query has more columns than this.
const MAX_COLUMNS: usize = 8;

/// Returns the tables, which all have the columns `k`, `a` and `b`.
///
/// In `r`, `k` is the primary key, `a` is unique but may be `NULL`, and `b` is never `NULL`. In `s`, `k` is
/// never `NULL` and refers to `r`. The table `t` has no constraints, and also has a date `d` and a real `f`.
///
/// Spark has no constraints at all.
fn tables(dialect: Dialect) -> Vec<Table> {
    let is_spark = dialect == Dialect::Spark;
    let integer = |name, constraints: &str| Column {
        constraints: if is_spark { String::new() } else { constraints.to_owned() },
        ..Column::new(name, "INTEGER", "1; 2; 0; 3; -1; 4")
    };
    let r =
        Table::new("r", vec![integer("k", "PRIMARY KEY"), integer("a", "UNIQUE"), integer("b", "NOT NULL")]);
    let mut s = Table::new("s", vec![integer("k", "NOT NULL"), integer("a", ""), integer("b", "")]);
    s.constraints.extend((!is_spark).then(|| "FOREIGN KEY (k) REFERENCES r (k)".to_owned()));
    let mut t = Table::new("t", vec![integer("k", ""), integer("a", ""), integer("b", "")]);
    let dates = "'2024-01-01'; '2023-12-31'; '2024-12-31'; '2025-01-01'; '2024-02-29'; '2023-01-01'";
    t.columns.push(Column::new("d", "DATE", dates));
    let real = if is_spark { "DOUBLE" } else { "DOUBLE PRECISION" };
    t.columns.push(Column::new("f", real, "1; 0.1; 2.5; 0; -0.7; 3"));
    vec![r, s, t]
}

/// Adds a column that betwixt knows but cannot compute. It then confirms no witness, which could hide a wrong
/// proof.
pub fn with_uncomputable_column(query: &str, dialect: &str) -> String {
    let column = if dialect == "sqlite" { "hex(1)" } else { "reverse('a')" };
    format!("SELECT {column}, z.* FROM ({query}) z")
}

/// Two queries in one dialect.
pub struct Pair {
    /// The tables and the left query.
    pub question: Question,
    pub right: String,
}

impl Pair {
    pub fn new(dialect: Dialect, [left, right]: [String; 2]) -> Pair {
        // The names of the columns are no part of what `equiv` claims.
        let query = Select { unnamed: (0..MAX_COLUMNS).collect(), ..Select::exact(left) };
        Pair { question: Question::new(dialect, tables(dialect), Vec::new(), query), right }
    }

    /// Returns the answer of `equiv`. The error is the transcript of a run that gave no verdict.
    ///
    /// The search is bounded by steps. The time limit is many times what they take, and it is an error to
    /// reach it, so no verdict depends on the machine. A long run may set a short one in `BETWIXT_TIMEOUT`.
    pub fn ask(&self, flags: &str) -> Result<Value, String> {
        let schema = self.question.schema().join(";\n");
        let files = [("s.sql", &schema[..]), ("l.sql", &self.question.query.sql), ("r.sql", &self.right)];
        let timeout = env::var("BETWIXT_TIMEOUT").ok();
        let seconds = timeout.as_deref().unwrap_or("600");
        let flags = format!("--dialect={} --timeout={seconds} {flags}", self.question.dialect.name());
        let answer = answer_to(&format!("equiv l.sql r.sql --given s.sql {flags}"), &files)?;
        let has_timed_out = answer["reason"] == "time ran out";
        if has_timed_out && timeout.is_none() { Err(answer.to_string()) } else { Ok(answer) }
    }

    /// Asks `equiv`, and lets the engine check the answer. The seed chooses the databases for a yes.
    pub fn check(&self, oracle: &mut Oracle, seed: u64) -> Outcome {
        let checked = match self.ask("") {
            Ok(answer) if answer["verdict"] == "yes" => {
                oracle.check_rewriting(&self.question, &self.right, seed)
            }
            Ok(answer) if answer["verdict"] == "no" => {
                oracle.check_difference(&self.question, &self.right, &answer["witness"])
            }
            Ok(answer) => Ok(Outcome::Unknown(text(&answer["reason"]).to_owned())),
            Err(printed) => Ok(Outcome::Fault(format!("betwixt fails\n{printed}"))),
        };
        checked.unwrap_or_else(Outcome::Skipped)
    }
}

impl fmt::Display for Pair {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let dialect = self.question.dialect.name();
        write!(formatter, "-- {dialect}, left\n{}\n-- right\n{}", self.question.query.sql, self.right)
    }
}
