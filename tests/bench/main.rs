//! `cargo bench` times betwixt and the tools that people would use instead, in one run.
//!
//! The names of some parts may follow `--`. The book's page of figures says what each measures.

mod cactus;
mod edits;
mod equivalence;
mod instances;
mod ontologies;
mod provers;
mod sizes;

#[path = "../support/editor.rs"]
mod editor;
#[path = "../support/modules.rs"]
mod modules;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::time::{Duration, Instant};

use tempfile::TempDir;

fn main() {
    let wanted: Vec<String> =
        std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    let parts: [(&str, fn()); _] = [
        ("small", sizes::small),
        ("large", sizes::large),
        ("edits", edits::run),
        ("yes", equivalence::yes),
        ("no", equivalence::no),
        ("instances", instances::run),
        ("prove", provers::run),
        ("ontologies", ontologies::run),
    ];
    for (name, run) in
        parts.into_iter().filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|part| part == name))
    {
        println!("\n== {name}");
        run();
    }
}

fn timed<T>(work: impl FnOnce() -> T) -> (T, Duration) {
    let start = Instant::now();
    (work(), start.elapsed())
}

fn median(times: impl Iterator<Item = Duration>) -> Duration {
    let mut times: Vec<Duration> = times.collect();
    times.sort();
    times[times.len() / 2]
}

fn folder(files: &[(&str, &str)]) -> TempDir {
    let folder = TempDir::new().unwrap();
    for (name, text) in files {
        fs::write(folder.path().join(name), text).unwrap();
    }
    folder
}

/// Runs a program, and returns its output and its time. Returns `None` if the program is missing.
fn process(folder: &Path, program: &str, arguments: &str) -> Option<(Output, Duration)> {
    let (output, time) = timed(|| {
        Command::new(program)
            .args(arguments.split_whitespace())
            .current_dir(folder)
            .stdin(Stdio::null())
            .output()
    });
    Some((output.ok()?, time))
}

fn betwixt(folder: &Path, arguments: &str) -> (Output, Duration) {
    process(folder, env!("CARGO_BIN_EXE_betwixt"), arguments).unwrap()
}

/// Returns the most memory that a question takes, in words.
fn peak_memory(folder: &Path, question: &str) -> String {
    let timed =
        process(folder, "time", &format!("--quiet --format=%M {} {question}", env!("CARGO_BIN_EXE_betwixt")));
    let kilobytes = timed.and_then(|(output, _)| {
        String::from_utf8_lossy(&output.stderr).lines().last()?.parse::<usize>().ok()
    });
    kilobytes.map_or("GNU time is missing".to_owned(), |kilobytes| format!("{} MB", kilobytes / 1024))
}

/// Returns the time that clingo's library takes for a job of `time_clingo.py`, or `None` if it is missing.
fn clingo_times(folder: &Path, job: &str) -> Option<Duration> {
    script_times(folder, "time_clingo.py", job)
}

/// Returns the sum of the seconds that a script of this folder prints, or `None` if it fails.
fn script_times(folder: &Path, script: &str, job: &str) -> Option<Duration> {
    let mut python = Command::new("python3");
    let script = format!("{}/tests/bench/{script}", env!("CARGO_MANIFEST_DIR"));
    let output =
        python.arg(script).args(job.split(' ')).current_dir(folder).stderr(Stdio::inherit()).output().ok()?;
    let seconds = |line: &str| Duration::from_secs_f64(line.parse().unwrap());
    output.status.success().then(|| String::from_utf8_lossy(&output.stdout).lines().map(seconds).sum())
}

/// Returns the geometric mean of the ratios of a peer's time to that of betwixt.
fn mean_ratio(pairs: impl ExactSizeIterator<Item = (Duration, Duration)>) -> f64 {
    let count = pairs.len() as f64;
    (pairs.map(|(peer, ours)| peer.div_duration_f64(ours).ln()).sum::<f64>() / count).exp()
}

/// Returns the files with this ending in the folder that `BETWIXT_INPUTS` names.
fn inputs(ending: &str) -> Vec<PathBuf> {
    let entries =
        std::env::var_os("BETWIXT_INPUTS").into_iter().flat_map(|folder| fs::read_dir(folder).unwrap());
    let mut paths: Vec<PathBuf> = entries
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.to_string_lossy().ends_with(ending))
        .collect();
    paths.sort();
    paths
}
