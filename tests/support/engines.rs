//! Runs SQLite, DuckDB, PostgreSQL, MySQL and Spark, each in a child process with `ask_sql.py`.

// Not every crate that includes this file uses all of it.
#![allow(dead_code)]

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Command, Stdio};

use serde_json::{Value, json};

/// The result of a statement. `NULL` is null, numbers are numbers, truth values are 1 and 0, and all else is
/// a string.
#[derive(Clone, Debug)]
pub struct Relation {
    pub columns: Vec<String>,
    /// The rows are in the engine's order.
    pub rows: Vec<Vec<Value>>,
}

/// A connection to a database that no other `Engine` sees.
pub struct Engine {
    child: Child,
    replies: BufReader<ChildStdout>,
}

impl Engine {
    /// Starts `sqlite`, `duckdb`, `postgresql`, `mysql` or `spark` with an empty database.
    pub fn start(name: &str) -> Engine {
        let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/support/ask_sql.py");
        let mut command = Command::new("python3");
        command.args([script, name]).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut child = command.spawn().expect("python3 starts");
        let replies = BufReader::new(child.stdout.take().unwrap());
        let mut engine = Engine { child, replies };
        engine.reset();
        engine
    }

    /// Replaces the database with an empty one.
    pub fn reset(&mut self) {
        self.call(json!(["reset"])).expect("the engine empties its database");
    }

    /// Sends one statement to the engine unchanged, and returns its rows or the engine's message.
    pub fn run(&mut self, sql: &str) -> Result<Vec<Vec<Value>>, String> {
        self.query(sql).map(|relation| relation.rows)
    }

    /// Runs a statement as `run` does, and also returns the names of its columns.
    pub fn query(&mut self, sql: &str) -> Result<Relation, String> {
        let mut result = self.call(json!(["run", sql]))?;
        let columns = serde_json::from_value(result["columns"].take()).unwrap();
        let rows = serde_json::from_value(result["rows"].take()).unwrap();
        Ok(Relation { columns, rows })
    }

    /// Asks the engine for all its keywords, reserved or not, and returns them sorted and in lower case.
    pub fn keywords(&mut self) -> Vec<String> {
        let result = self.call(json!(["keywords"])).expect("the engine lists its keywords");
        let mut words: Vec<String> = serde_json::from_value(result).unwrap();
        words.iter_mut().for_each(|word| word.make_ascii_lowercase());
        words.sort();
        words.dedup();
        words
    }

    fn call(&mut self, request: Value) -> Result<Value, String> {
        let requests = self.child.stdin.as_mut().unwrap();
        requests.write_all(format!("{request}\n").as_bytes()).expect("the engine is running");
        let mut line = String::new();
        self.replies.read_line(&mut line).unwrap();
        let mut reply: Value =
            serde_json::from_str(&line).unwrap_or_else(|_| panic!("the engine stopped at {request}"));
        match reply["error"].as_str() {
            Some(message) => Err(message.to_owned()),
            None => Ok(reply["result"].take()),
        }
    }
}

impl Drop for Engine {
    /// Waiting closes the child's input, at which the child drops its database and ends.
    fn drop(&mut self) {
        self.child.wait().ok();
    }
}
