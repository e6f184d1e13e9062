//! Runs the reasoner HermiT in a child process, with `ask_hermit.py`.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Command, Stdio};

use serde::Deserialize;

pub struct Hermit {
    child: Child,
    replies: BufReader<ChildStdout>,
}

#[derive(Debug, Deserialize)]
pub struct Reply {
    /// Why the ontology is not in OWL 2 DL.
    pub violations: Vec<String>,
    /// For each query, one of its axioms that does not follow. It is missing if HermiT gave up.
    pub unentailed: Option<Vec<Option<String>>>,
    /// Why HermiT gave up.
    pub error: Option<String>,
}

impl Hermit {
    pub fn start() -> Hermit {
        let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/support/ask_hermit.py");
        let mut command = Command::new("python3");
        command.arg(script).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut child = command.spawn().expect("python3 starts");
        let replies = BufReader::new(child.stdout.take().unwrap());
        Hermit { child, replies }
    }

    /// Asks which of the `queries` the ontology entails. Each is a document in the functional syntax.
    pub fn ask(&mut self, ontology: &str, queries: &[String]) -> Reply {
        let documents: Vec<&str> = [ontology].into_iter().chain(queries.iter().map(String::as_str)).collect();
        let requests = self.child.stdin.as_mut().unwrap();
        writeln!(requests, "{}", serde_json::json!(documents)).expect("HermiT is running");
        let mut line = String::new();
        self.replies.read_line(&mut line).unwrap();
        serde_json::from_str(&line).unwrap_or_else(|_| panic!("HermiT stopped at\n{ontology}"))
    }
}

impl Drop for Hermit {
    /// Waiting closes the child's input, at which the child ends.
    fn drop(&mut self) {
        self.child.wait().ok();
    }
}
