//! Puts a question to betwixt, and lets an engine say whether the answer is right.

use std::collections::BTreeMap;
use std::env;
use std::fmt;
use std::process::{Command, Stdio};
use std::time::Duration;

use fastrand::Rng;
use itertools::Itertools;
use serde_json::{Value, json};

use crate::engines::{Engine, Relation};
use crate::sql_question::{Question, Table};
use crate::sql_results::difference;
use crate::sql_vocabulary::Dialect;
use crate::{folder, text, texts, transcript};

const MAX_ROWS: usize = 6;

pub enum Outcome {
    Yes,
    No,
    Unknown(String),
    /// The engine refuses the question itself, with this message.
    Skipped(String),
    Fault(String),
}

impl Outcome {
    pub fn label(&self) -> &'static str {
        match self {
            Outcome::Yes => "yes",
            Outcome::No => "no",
            Outcome::Unknown(_) => "unknown",
            Outcome::Skipped(_) => "skipped",
            Outcome::Fault(_) => "faults",
        }
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Outcome::Yes | Outcome::No => formatter.write_str(self.label()),
            Outcome::Unknown(reason) => write!(formatter, "unknown: {reason}"),
            Outcome::Skipped(message) => write!(formatter, "SKIPPED: {message}"),
            Outcome::Fault(message) => write!(formatter, "FAULT: {message}"),
        }
    }
}

fn rewrite(question: &Question, timeout: Duration) -> Result<Value, String> {
    let schema = question.schema().join(";\n");
    let seconds = timeout.as_secs_f64();
    let flags = format!("--dialect={} --timeout={seconds} {}", question.dialect.name(), question.flags);
    answer_to(&format!("rewrite s.sql q.sql {flags}"), &[("s.sql", &schema), ("q.sql", &question.query.sql)])
}

/// Runs betwixt, or the build that `BETWIXT_BINARY` names. The error is the transcript of a run that gave no
/// verdict or spoke of a bug.
pub fn answer_to(arguments: &str, files: &[(&str, &str)]) -> Result<Value, String> {
    let files = folder(files);
    let binary = env::var("BETWIXT_BINARY").unwrap_or(env!("CARGO_BIN_EXE_betwixt").to_owned());
    let mut command = Command::new(std::path::absolute(binary).unwrap());
    command.args(arguments.split_whitespace()).arg("--json");
    let output = command.current_dir(files.path()).stdin(Stdio::null()).output().unwrap();
    let Some(status) = output.status.code() else { return Err(format!("{output:?}")) };
    let answer: Value = serde_json::from_slice(&output.stdout).unwrap_or_default();
    let printed = transcript(output);
    let has_verdict = matches!(
        (answer["verdict"].as_str(), status),
        (Some("yes"), 0) | (Some("no"), 1) | (Some("unknown"), 3)
    );
    let has_bug =
        printed.split(|letter: char| !letter.is_alphabetic()).any(|word| word == "bug" || word == "panicked");
    if has_verdict && !has_bug { Ok(answer) } else { Err(printed) }
}

/// Spark takes long to write a table, so a temporary view of literals stands in for it. That cannot be done
/// for `CHAR` and `VARCHAR`, which only tables have.
fn has_inline_tables(question: &Question) -> bool {
    let mut columns = question.tables.iter().flat_map(|table| &table.columns);
    question.dialect == Dialect::Spark && !columns.any(|column| column.declaration.contains("CHAR"))
}

fn inline_table(table: &Table, rows: &[Vec<String>]) -> String {
    let typed = |row: &Vec<String>| {
        let cells = row.iter().zip(&table.columns);
        cells.map(|(value, column)| format!("CAST({value} AS {})", column.declaration)).join(", ")
    };
    let names = table.columns.iter().map(|column| &column.name).join(", ");
    let body = match rows {
        [] => format!("SELECT {} WHERE FALSE", typed(&vec!["NULL".to_owned(); table.columns.len()])),
        _ => format!("VALUES ({})", rows.iter().map(typed).join("), (")),
    };
    format!("CREATE OR REPLACE TEMPORARY VIEW {} ({names}) AS {body}", table.name)
}

/// An engine, with the record of the answers that it has checked.
pub struct Oracle {
    pub engine: Engine,
    /// How many random databases a rewriting runs on.
    pub databases: usize,
    counts: BTreeMap<&'static str, usize>,
}

impl Oracle {
    pub fn start(dialect: Dialect) -> Oracle {
        let databases = if dialect == Dialect::Spark { 2 } else { 10 };
        let counts = ["yes", "no", "unknown", "skipped", "faults"].map(|label| (label, 0)).into();
        Oracle { engine: Engine::start(&dialect.name()), databases, counts }
    }

    pub fn count(&self, label: &str) -> usize {
        self.counts[label]
    }

    /// Asks with a time limit. The seed chooses the databases. An unknown verdict claims nothing, so it does
    /// not reach the engine.
    pub fn check(&mut self, question: &Question, seed: u64, timeout: Duration) -> Outcome {
        let checked = match rewrite(question, timeout) {
            Ok(answer) if answer["verdict"] == "yes" => {
                self.check_rewriting(question, text(&answer["result"]), seed)
            }
            Ok(answer) if answer["verdict"] == "no" => {
                self.check_witness(question, &texts(&answer["witness"]["databases"]))
            }
            Ok(answer) => Ok(Outcome::Unknown(answer["reason"].to_string())),
            Err(printed) => {
                self.validate(question).map(|()| Outcome::Fault(format!("betwixt fails\n{printed}")))
            }
        };
        checked.unwrap_or_else(Outcome::Skipped)
    }

    pub fn tally(&mut self, outcome: &Outcome) {
        *self.counts.get_mut(outcome.label()).unwrap() += 1;
    }

    /// Counts an outcome, and prints the question if it is a fault of betwixt or of the generator.
    pub fn record(&mut self, title: &str, question: &Question, outcome: &Outcome) {
        self.tally(outcome);
        if matches!(outcome, Outcome::Skipped(_) | Outcome::Fault(_)) {
            let flags = format!("--dialect={} {}", question.dialect.name(), question.flags);
            let schema = question.schema().join(";\n");
            println!("== {title}, {flags}\n{schema};\n-- query\n{}\n-- {outcome}\n", question.query.sql);
        }
    }

    /// Prints the counts, and fails if there was a fault or if the engine refused many questions.
    pub fn finish(&self) {
        let summary = self.counts.iter().map(|(label, count)| format!("{count} {label}")).join(", ");
        println!("{summary}");
        let total: usize = self.counts.values().sum();
        assert!(self.count("faults") == 0, "{summary}");
        assert!(self.count("skipped") <= 2 + total / 10, "the engine refuses too many questions: {summary}");
    }

    fn run_all(&mut self, statements: &[String]) -> Result<(), String> {
        statements.iter().try_for_each(|statement| self.engine.run(statement).map(drop))
    }

    fn create(&mut self, question: &Question) -> Result<(), String> {
        self.engine.reset();
        if question.dialect == Dialect::Duckdb {
            // With the first of these optimizers, DuckDB 1.4 takes `YEAR(date_trunc('week', d))` never to be
            // `NULL`. With the second, `date_trunc('hour', d) > DATE '2024-01-31'` holds of that very date.
            self.engine.run("SET disabled_optimizers = 'statistics_propagation,expression_rewriter'")?;
        }
        self.run_all(&question.schema())
    }

    fn validate(&mut self, question: &Question) -> Result<(), String> {
        self.create(question)?;
        self.engine.run(&question.query.sql).map(drop)
    }

    /// Replaces the rows of all tables with random ones, and returns the statements that the engine took.
    fn fill(
        &mut self,
        question: &Question,
        min_rows: usize,
        random: &mut Rng,
    ) -> Result<Vec<String>, String> {
        let spread = random.usize(2..=MAX_ROWS);
        let indices = random.choose_multiple(0..MAX_ROWS, spread);
        let is_spark = question.dialect == Dialect::Spark;
        for table in question.tables.iter().rev().filter(|_| !is_spark) {
            self.engine.run(&format!("DELETE FROM {}", table.name))?;
        }
        let mut accepted = Vec::new();
        for table in &question.tables {
            let rows = table.random_rows(random.usize(min_rows..=MAX_ROWS), &indices, random);
            if is_spark {
                let inline = inline_table(table, &rows);
                let (_, body) = inline.split_once(") AS ").unwrap();
                let stored = format!("INSERT OVERWRITE {} {body}", table.name);
                let statement = if has_inline_tables(question) { inline } else { stored };
                self.engine.run(&statement)?;
                accepted.push(statement);
                continue;
            }
            let insert = |rows: &[Vec<String>]| {
                format!(
                    "INSERT INTO {} VALUES ({})",
                    table.name,
                    rows.iter().map(|row| row.join(", ")).join("), (")
                )
            };
            if rows.is_empty() {
                continue;
            }
            if self.try_insert(&insert(&rows))? {
                accepted.push(insert(&rows));
                continue;
            }
            for statement in rows.chunks(1).map(insert) {
                if self.try_insert(&statement)? {
                    accepted.push(statement);
                }
            }
        }
        Ok(accepted)
    }

    /// Returns false if the rows break a constraint. Any other error is a fault of the generator.
    fn try_insert(&mut self, statement: &str) -> Result<bool, String> {
        match self.engine.run(statement) {
            Ok(_) => Ok(true),
            Err(message)
                if message.to_lowercase().contains("constraint") || message.contains("Duplicate") =>
            {
                Ok(false)
            }
            Err(message) => Err(message),
        }
    }

    fn create_inline_views(&mut self, question: &Question) -> Result<(), String> {
        let definitions = question
            .views
            .iter()
            .map(|view| format!("CREATE TEMPORARY VIEW {} AS {}", view.name, view.select.sql));
        self.run_all(&definitions.collect_vec())
    }

    fn read_views(&mut self, question: &Question) -> Result<Vec<Relation>, String> {
        question.views.iter().map(|view| self.engine.query(&format!("SELECT * FROM {}", view.name))).collect()
    }

    /// Checks that `result` has the rows of the query on random databases. An error is the engine's.
    pub fn check_rewriting(
        &mut self,
        question: &Question,
        result: &str,
        seed: u64,
    ) -> Result<Outcome, String> {
        let is_inline = has_inline_tables(question);
        if is_inline {
            self.engine.reset()
        } else {
            self.create(question)?
        }
        let mut random = Rng::with_seed(seed);
        let mut refusals = Vec::new();
        for number in 0..self.databases {
            // Most databases are well filled, since most faults need rows to show.
            let min_rows = if number % 3 == 2 { 0 } else { 4 };
            let database = self.fill(question, min_rows, &mut random)?;
            if is_inline && number == 0 {
                self.create_inline_views(question)?;
            }
            let complaint = match self.engine.query(&question.query.sql) {
                Ok(expected) => self.compare(question, &expected, result),
                Err(message) => {
                    refusals.push(message);
                    continue;
                }
            };
            if let Some(complaint) = complaint {
                let database = database.join(";\n");
                return Ok(Outcome::Fault(format!(
                    "result\n{result}-- database\n{database};\n-- {complaint}"
                )));
            }
        }
        // A query may overflow on some databases, but one that never runs has tested nothing.
        if refusals.len() == self.databases { Err(refusals.remove(0)) } else { Ok(Outcome::Yes) }
    }

    /// MySQL may compute a sort key from rows that the join in a view drops. The book assumes that this does
    /// not overflow, so where it does, the result runs again with each view computed first.
    fn run_result(&mut self, dialect: Dialect, result: &str) -> Result<Relation, String> {
        match self.engine.query(result) {
            Err(message) if dialect == Dialect::Mysql && message.contains("value is out of range") => {
                self.engine.run("SET optimizer_switch = 'derived_merge=off'")?;
                let actual = self.engine.query(result);
                self.engine.run("SET optimizer_switch = 'derived_merge=on'")?;
                actual
            }
            actual => actual,
        }
    }

    /// Says what is wrong with the result on the present database.
    fn compare(&mut self, question: &Question, expected: &Relation, result: &str) -> Option<String> {
        let actual = match self.run_result(question.dialect, result) {
            Ok(actual) => actual,
            // A database on which a view overflows is not legal.
            Err(_) if self.read_views(question).is_err() => return None,
            Err(message) => return Some(format!("the result does not run: {message}")),
        };
        let names = |relation: &Relation| {
            let columns = relation.columns.iter().enumerate();
            columns
                .map(|(index, name)| (!question.query.unnamed.contains(&index)).then(|| name.clone()))
                .collect_vec()
        };
        if names(expected) != names(&actual) {
            return Some(format!(
                "the result has other names: {:?} for {:?}",
                actual.columns, expected.columns
            ));
        }
        let aspect = difference(&question.query, &expected.rows, &actual.rows)?;
        Some(format!("the result has other {aspect}: {} for {}", json!(actual.rows), json!(expected.rows)))
    }

    fn check_witness(&mut self, question: &Question, scripts: &[&str]) -> Result<Outcome, String> {
        let fault = |complaint: String| {
            Outcome::Fault(format!("witness\n{}-- {complaint}", scripts.join("-- and\n")))
        };
        let mut observations = Vec::new();
        for script in scripts {
            self.create(question)?;
            match self.observe(question, script) {
                Ok(observation) => observations.push(observation),
                Err(message) => {
                    self.validate(question)?;
                    return Ok(fault(format!("the witness does not run: {message}")));
                }
            }
        }
        let [(first_views, first), (second_views, second)] = &observations[..] else {
            return Ok(fault("a witness has two databases".to_owned()));
        };
        for (view, left, right) in itertools::izip!(&question.views, first_views, second_views) {
            if difference(&view.select, &left.rows, &right.rows).is_some() {
                let rows = format!("{} and {}", json!(left.rows), json!(right.rows));
                return Ok(fault(format!("the witness differs on the view {}: {rows}", view.name)));
            }
        }
        Ok(match difference(&question.query, &first.rows, &second.rows) {
            Some(_) => Outcome::No,
            None => fault(format!("the witness agrees on the query: {}", json!(first.rows))),
        })
    }

    /// Checks the witness of `equiv`: its database must be legal, the query and `other` must differ on it,
    /// and each must have the rows that the witness shows.
    pub fn check_difference(
        &mut self,
        question: &Question,
        other: &str,
        witness: &Value,
    ) -> Result<Outcome, String> {
        let script = text(&witness["database"]);
        let fault = |complaint: String| Ok(Outcome::Fault(format!("witness\n{script}-- {complaint}")));
        self.create(question)?;
        let left = match self.observe(question, script) {
            Ok((_, relation)) => relation.rows,
            Err(message) => {
                self.validate(question)?;
                return fault(format!("the witness does not run: {message}"));
            }
        };
        let right = self.engine.run(other)?;
        if difference(&question.query, &left, &right).is_none() {
            return fault(format!("the queries agree on the witness: {}", json!(left)));
        }
        for (side, rows) in [("left", left), ("right", right)] {
            let shown: Vec<Vec<Value>> = serde_json::from_value(witness[side].clone()).unwrap();
            if difference(&question.query, &shown, &rows).is_some() {
                return fault(format!("the {side} query has {}, and not {}", json!(rows), witness[side]));
            }
        }
        Ok(Outcome::No)
    }

    /// Loads one database of a witness, and reads the views and the query.
    fn observe(&mut self, question: &Question, script: &str) -> Result<(Vec<Relation>, Relation), String> {
        self.run_all(&script.split_terminator(";\n").map(str::to_owned).collect_vec())?;
        Ok((self.read_views(question)?, self.engine.query(&question.query.sql)?))
    }
}
