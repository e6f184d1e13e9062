//! `--watch`: the answer again after each save.
//!
//! The files are looked at by their paths several times a second, which notices a save by renaming too.

use std::io::{IsTerminal, stderr};
use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use super::arguments::Command;
use super::worker::Interruption;
use super::{Reply, Status, ask, deliver, memory, show, worker};
use crate::answer;
use crate::api::{Canceller, Workspace};
use crate::base::Diagnostic;
use crate::files::{Files, Readable, is_standard_input};

const PAUSE: Duration = Duration::from_millis(20);

/// Ends only when nobody reads the answers any more, on a mistake that no save can mend, or if memory runs out.
pub(super) fn watch(command: &Arc<Command>) -> Status {
    let mut paths =
        command.paths().into_iter().chain(command.background().into_iter().flat_map(|own| &own.given));
    if paths.any(|own| is_standard_input(own)) {
        show(&[Diagnostic::error("`--watch` needs files, not standard input")]);
        return Status::BadInput;
    }
    let mut kept = None;
    loop {
        let mut files: Files =
            kept.take().unwrap_or_else(|| Files::new(Workspace::on_callers_stack(), Readable::Anything));
        let (stamps, canceller, start) = (files.start_afresh(), Canceller::default(), Instant::now());
        let job = {
            let (command, canceller) = (command.clone(), canceller.clone());
            move || (ask(&command, &mut files, canceller, start), files)
        };
        let outcome =
            worker::run(command.common(), job, || _ = stamps.have_changed().then(|| canceller.cancel()));
        let has_no_room = matches!(outcome, Err(Interruption { status: answer::SzsStatus::MemoryOut, .. }));
        let reply = outcome.map_or_else(
            |interruption| Ok(interruption.into()),
            |(reply, files)| {
                kept = Some(files);
                reply
            },
        );
        if !canceller.is_cancelled() {
            let reply = reply.unwrap_or_else(|error| {
                show(&error.diagnostics);
                Reply::unknown(format!("the input has an error: {}", error.diagnostics[0].one_line()))
            });
            match deliver(command, reply, Some(start.elapsed())) {
                Ok((_, false)) => return Status::Yes,
                Ok(_) if stderr().is_terminal() => eprintln!("[watching for changes]\n"),
                Ok(_) => {}
                Err(error) => show(&[error]),
            }
        }
        // A job that was given up may still be at work.
        if has_no_room || kept.is_none() && memory::shortage(command.common().memory).is_some() {
            return Status::Unknown;
        }
        stamps.wait_for_change(|| thread::sleep(PAUSE));
    }
}
