//! `--watch`: answers the question again after each save.
//!
//! The files are polled by their paths, which also notices an editor that saves by renaming.

use std::io::{IsTerminal, stderr};
use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use super::arguments::Command;
use super::output::{Pipe, print_diagnostics};
use super::{ExitStatus, Outcome, Reply, ask, deliver, memory, worker};
use crate::api::{BadInput, Canceller, Cause, Diagnostic, Progress, Workspace};
use crate::files::{Files, Readable, is_standard_input};

/// How often the files are polled.
const POLL_INTERVAL: Duration = Duration::from_millis(20);

/// Answers until nobody reads the answers any more, or memory runs out.
pub(super) fn watch(command: &Arc<Command>) -> Result<ExitStatus, BadInput> {
    if command.all_paths().into_iter().any(|path| is_standard_input(path)) {
        return Err(Diagnostic::error("`--watch` needs files, not standard input").into());
    }
    // The workspace goes to the job and comes back with its reply. It is lost if the job is given up.
    let mut kept_files = None;
    loop {
        let mut files: Files = kept_files
            .take()
            .unwrap_or_else(|| Files::new(Workspace::on_callers_stack(), Readable::Anything));
        let timestamps = files.start_afresh();
        let canceller = Canceller::default();
        let progress = Progress::default();
        let start = Instant::now();
        let job = {
            let command = command.clone();
            let canceller = canceller.clone();
            let progress = progress.clone();
            move || (ask(&command, &mut files, canceller, progress, start), files)
        };
        let cancel_on_save = || {
            if timestamps.have_changed() {
                canceller.cancel();
            }
        };
        let outcome = worker::run(command.common(), &progress, job, cancel_on_save);
        let is_out_of_memory = matches!(outcome, Err((Cause::MemoryOut, _)));
        let reply = match outcome {
            Ok((reply, files)) => {
                kept_files = Some(files);
                reply
            }
            Err(failure) => Ok(Reply::unknown(failure).into()),
        };
        if !canceller.is_cancelled() {
            let reply = reply.unwrap_or_else(|error| {
                print_diagnostics(&error.diagnostics);
                let message = format!("the input has an error: {}", error.diagnostics[0].one_line());
                Reply::unknown((Cause::Unsupported, message)).into()
            });
            let delivered = match reply {
                Outcome::Answered(reply) => {
                    deliver(command, *reply, Some(start.elapsed())).map_err(BadInput::from)
                }
                Outcome::Workload(workload) => workload.run(command.common(), cancel_on_save),
            };
            match delivered {
                Ok((_, Pipe::Closed)) => return Ok(ExitStatus::Yes),
                Ok(_) if stderr().is_terminal() => eprintln!("[watching for changes]\n"),
                Ok(_) => {}
                Err(error) => print_diagnostics(&error.diagnostics),
            }
        }
        // A job that was given up may still be at work, and growing.
        if is_out_of_memory || kept_files.is_none() && memory::shortage(command.common().memory).is_some() {
            return Ok(ExitStatus::Unknown);
        }
        timestamps.wait_for_change(|| thread::sleep(POLL_INTERVAL));
    }
}
