//! Asks clingo through its Python module, and chooses the seeds of random tests.

use std::process::{Command, Stdio};

use serde_json::Value;

/// Returns clingo's answer to one question of `ask_clingo.py` about each program.
pub fn ask_clingo(question: &str, programs: &[String]) -> Vec<Value> {
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/support/ask_clingo.py");
    let mut command = Command::new("python3");
    let mut child =
        command.args([script, question]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    serde_json::to_writer(child.stdin.take().unwrap(), programs).unwrap();
    let answers: Vec<Value> =
        serde_json::from_slice(&child.wait_with_output().unwrap().stdout).expect("clingo answers");
    assert_eq!(answers.len(), programs.len());
    answers
}

/// Returns the first `count` seeds, or those of `BETWIXT_SEEDS=first..end`.
pub fn seeds(count: u64) -> std::ops::Range<u64> {
    let Ok(range) = std::env::var("BETWIXT_SEEDS") else { return 0..count };
    let (first, end) = range.split_once("..").expect("a range");
    first.parse().unwrap()..end.parse().unwrap()
}
