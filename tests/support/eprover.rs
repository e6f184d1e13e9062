//! Runs the prover E, and reads what it prints.

use std::io::Write;
use std::process::{Command, Stdio};

fn run_e(flags: &[&str], problem: &str) -> String {
    let mut command = Command::new("eprover");
    command.args(flags).args(["--silent", "--cpu-limit=1", "--memory-limit=1000"]);
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .expect("E is installed");
    child.stdin.take().unwrap().write_all(problem.as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_ne!(
        output.status.code(),
        Some(3),
        "E cannot read\n{problem}\n{}",
        String::from_utf8_lossy(&output.stderr)
    );
    String::from_utf8(output.stdout).unwrap()
}

/// Returns whether the problem is a theorem, or has no conjecture and is unsatisfiable, if E can tell.
pub fn is_theorem(problem: &str) -> Option<bool> {
    let printed = run_e(&["--auto"], problem);
    match printed.split("SZS status ").nth(1)?.split_whitespace().next()? {
        "Theorem" | "ContradictoryAxioms" | "Unsatisfiable" => Some(true),
        "CounterSatisfiable" | "Satisfiable" => Some(false),
        _ => None,
    }
}

pub fn entails(premise: &str, conclusion: &str) -> Option<bool> {
    is_theorem(&format!("fof(premise, axiom, {premise}).\nfof(goal, conjecture, {conclusion}).\n"))
}

/// Returns the literals of each clause of the sentence.
pub fn clauses(sentence: &str) -> Vec<Vec<String>> {
    let printed = run_e(
        &["--cnf", "--no-preprocessing", "--definitional-cnf=0"],
        &format!("fof(a, axiom, {sentence})."),
    );
    let clauses = printed
        .lines()
        .filter(|line| line.starts_with("cnf("))
        .filter_map(|line| line.split_once(", (")?.1.strip_suffix("))."));
    clauses
        .map(|clause| clause.split('|').filter(|literal| !literal.contains('$')).map(str::to_owned).collect())
        .collect()
}

/// Returns the formula of each statement that betwixt has printed.
pub fn formulas(statements: &str) -> Vec<String> {
    let bodies = statements
        .split("fof(")
        .skip(1)
        .filter_map(|rest| rest.splitn(3, ',').nth(2)?.trim().strip_suffix(")."));
    bodies.map(|formula| format!("({formula})")).collect()
}
