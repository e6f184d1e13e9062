//! Tests of the `betwixt` command, as its users run it.

mod against_clingo;
mod against_e;
mod against_engines;
mod architecture;
mod artifacts;
mod brute_force;
mod bytes;
mod documents;
mod effort;
mod equiv;
mod equiv_theories;
mod files;
mod forget;
mod forget_at_random;
mod forget_hierarchies;
mod fuzz;
mod grounding;
mod inputs;
mod inputs_at_random;
mod inputs_interface;
mod interpolate;
mod library;
mod limits;
mod live;
mod output;
mod owl_at_random;
mod owl_equiv;
mod owl_forget;
mod owl_imports;
mod owl_methods;
mod prove;
mod rewrite_datalog;
mod rewrite_sql;
mod simplify;
mod sql_dbt;
mod sql_dialects;
mod sql_equiv;
mod sql_equiv_at_random;
mod sql_equiv_pitfalls;
mod sql_in_parts;
mod sql_keywords;
mod sql_laws;
mod sql_nearest_view;
mod sql_pitfalls;
mod sql_schemas;
mod sql_shop;
mod sql_times;
mod sql_warehouse;
mod sql_workloads;
mod sums_at_random;
mod synth;
mod typed_api;

#[path = "../support/clingo.rs"]
mod clingo;
#[path = "../support/editor.rs"]
mod editor;
#[path = "../support/encodings.rs"]
mod encodings;
#[path = "../support/engines.rs"]
mod engines;
#[path = "../support/eprover.rs"]
mod eprover;
#[path = "../support/formulas.rs"]
mod formulas;
#[path = "../support/frequencies.rs"]
mod frequencies;
#[path = "../support/generator.rs"]
mod generator;
#[path = "../support/hermit.rs"]
mod hermit;
#[path = "../support/manchester.rs"]
mod manchester;
#[path = "../support/modules.rs"]
mod modules;
#[path = "../support/ontologies.rs"]
mod ontologies;
#[path = "../support/queries.rs"]
mod queries;
#[path = "../support/sql_block.rs"]
mod sql_block;
#[path = "../support/sql_expressions.rs"]
mod sql_expressions;
#[path = "../support/sql_law_templates.rs"]
mod sql_law_templates;
#[path = "../support/sql_oracle.rs"]
mod sql_oracle;
#[path = "../support/sql_pairs.rs"]
mod sql_pairs;
#[path = "../support/sql_question.rs"]
mod sql_question;
#[path = "../support/sql_results.rs"]
mod sql_results;
#[path = "../support/sql_rewrites.rs"]
mod sql_rewrites;
#[path = "../support/sql_spellings.rs"]
mod sql_spellings;
#[path = "../support/sql_substitutions.rs"]
mod sql_substitutions;
#[path = "../support/sql_vocabulary.rs"]
mod sql_vocabulary;
#[path = "../support/structures.rs"]
mod structures;

use std::fs;
use std::path::Path;
use std::process::{Command, Output, Stdio};

use serde_json::Value;
use tempfile::TempDir;

/// Creates a temporary folder with these files, each given by its path and its text.
fn folder(files: &[(&str, &str)]) -> TempDir {
    let folder = TempDir::new().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    folder
}

/// Returns the betwixt command with these arguments, to run in the folder.
fn command(folder: &Path, arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_betwixt"));
    command
        .args(arguments.split_whitespace())
        .current_dir(folder)
        .env_remove("CLINGOPATH")
        .env_remove("TPTP")
        .stdin(Stdio::null());
    command
}

/// Returns the command as it runs after a line of the shell, such as a `ulimit`.
#[cfg(target_os = "linux")]
fn command_after(line: &str, folder: &Path, arguments: &str) -> Command {
    let mut command = Command::new("sh");
    let script = format!("{line} && exec \"$0\" {arguments}");
    command.args(["-c", &script, env!("CARGO_BIN_EXE_betwixt")]).current_dir(folder).stdin(Stdio::null());
    command
}

/// Returns what a terminal would show, followed by the exit status.
fn transcript(Output { status, stdout, stderr }: Output) -> String {
    let out = String::from_utf8_lossy(&stdout);
    let errors = String::from_utf8_lossy(&stderr);
    format!("{errors}{out}[exit status {}]", status.code().unwrap())
}

/// Runs betwixt on these files, and returns its transcript.
fn run(arguments: &str, files: &[(&str, &str)]) -> String {
    transcript(command(folder(files).path(), arguments).output().unwrap())
}

/// Runs betwixt on these files, and returns its JSON answer, whose verdict must agree with the exit status.
///
/// Time may run out only if the test sets `--timeout`, so that no other test passes for lack of time. The
/// others get many times what they need, so that none fails on a busy machine.
fn ask(arguments: &str, files: &[(&str, &str)]) -> Value {
    let has_timeout = arguments.contains("--timeout");
    let flags = if has_timeout { "--json" } else { "--json --timeout=600" };
    let output = command(folder(files).path(), &format!("{arguments} {flags}")).output().unwrap();
    let answer: Value = serde_json::from_slice(&output.stdout).unwrap_or_default();
    let expected =
        [("yes", 0), ("no", 1), ("unknown", 3)].into_iter().find(|(word, _)| answer["verdict"] == *word);
    let status_agrees = expected.is_some_and(|(_, status)| Some(status) == output.status.code());
    let has_panicked = String::from_utf8_lossy(&output.stderr).contains("panicked");
    let has_timed_out =
        answer["status"] == "Timeout" || answer.to_string().to_lowercase().contains("time ran out");
    assert!(!has_timed_out || has_timeout, "time ran out: {arguments} on {files:#?}");
    assert!(status_agrees && !has_panicked, "{arguments} on {files:#?}\n{}", transcript(output));
    answer
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap()
}

fn texts(value: &Value) -> Vec<&str> {
    value.as_array().unwrap().iter().map(text).collect()
}
