//! The `betwixt` command: arguments and files go in, and text and an exit status come out.
//!
//! It asks its questions through the public API alone. What it prints is valid in the input's language, with
//! any remarks as comments, and diagnostics go to standard error.

#![allow(clippy::field_reassign_with_default, reason = "an embedder has no other way to build the options")]

mod arguments;
mod delivery;
mod memory;
mod methods;
mod ontologies;
mod output;
mod question;
mod report;
mod watch;
mod worker;
mod workload;

use std::ffi::OsString;
use std::io;
use std::mem::ManuallyDrop;
use std::process::ExitCode;
use std::sync::Arc;
use std::time::Instant;

use clap::{CommandFactory, Parser};

use self::arguments::{Arguments, Command, Invocation};
use self::delivery::deliver;
pub use self::memory::out_of_memory;
use self::output::{print, print_diagnostics, render};
use self::question::{Outcome, Reply, ask};
use crate::api::{Answer, BadInput, Canceller, Cause, Diagnostic, Progress, Workspace};
use crate::files::{Files, Readable};
use crate::lsp;

#[derive(Clone, Copy)]
enum ExitStatus {
    Yes = 0,
    No = 1,
    BadInput = 2,
    Unknown = 3,
}

/// Runs the command on the arguments of this process. It is public only so that the binary can call it.
pub fn main() -> ExitCode {
    let status = run().unwrap_or_else(|error| {
        print_diagnostics(&error.diagnostics);
        ExitStatus::BadInput
    });
    ExitCode::from(status as u8)
}

fn run() -> Result<ExitStatus, BadInput> {
    let start = Instant::now();
    match Arguments::parse().invocation {
        Invocation::Question(command) => {
            let fallback = Answer::unknown(Cause::MemoryOut, memory::ALLOCATION_FAILED);
            memory::prepare(render(&command, fallback, None, None, None));
            if command.common().watch {
                watch::watch(&command.into())
            } else {
                answer_once(command.into(), start)
            }
        }
        Invocation::Lsp { flags } => Ok(serve(&flags)?),
        Invocation::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "betwixt", &mut script);
            print(&script)?;
            Ok(ExitStatus::Yes)
        }
    }
}

fn answer_once(command: Arc<Command>, start: Instant) -> Result<ExitStatus, BadInput> {
    let shared_command = command.clone();
    let progress = Progress::default();
    let shared_progress = progress.clone();
    let job = move || {
        // Freeing a large workspace takes time, and the process is about to end.
        let mut files = ManuallyDrop::new(Files::new(Workspace::for_one_question(), Readable::Anything));
        ask(&shared_command, &mut files, Canceller::default(), shared_progress, start)
    };
    let outcome = worker::run(command.common(), &progress, job, || ())
        .unwrap_or_else(|failure| Ok(Reply::unknown(failure).into()));
    let reply = match outcome {
        Ok(Outcome::Workload(workload)) => return Ok(workload.run(command.common(), || ())?.0),
        Ok(Outcome::Answered(reply)) => Ok(*reply),
        Err(error) => Err(error),
    };
    // A job that was given up may still run out of memory. The lock keeps it from printing a second answer.
    std::mem::forget(io::stdout().lock());
    Ok(deliver(&command, reply?, None)?.0)
}

/// Runs the language server. Editors pass flags of their own, which are ignored unless they ask for another
/// channel.
fn serve(flags: &[OsString]) -> Result<ExitStatus, Diagnostic> {
    for flag in flags.iter().map(|flag| flag.to_string_lossy()).filter(|flag| flag.starts_with('-')) {
        match flag.split('=').next().unwrap_or_default() {
            "--stdio" | "--clientProcessId" => {}
            "--pipe" | "--socket" | "--port" | "--tcp" | "--node-ipc" => {
                let error = Diagnostic::error(format!("the server cannot talk over `{flag}`"));
                return Err(error.help("set the editor's transport to standard input and output"));
            }
            _ => print_diagnostics(&[Diagnostic::warning(format!("`{flag}` is ignored"))]),
        }
    }
    match worker::spawn(lsp::serve).map_err(Diagnostic::error)?.join() {
        Ok(Ok(true)) => Ok(ExitStatus::Yes),
        Ok(Ok(false)) => Ok(ExitStatus::No),
        Ok(Err(error)) => Err(Diagnostic::error(format!("the server could not start: {error}"))),
        Err(_) => Err(Diagnostic::error("the server ended on a bug in betwixt")),
    }
}
