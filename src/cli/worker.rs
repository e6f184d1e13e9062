//! Runs a job on a thread with enough stack for deep terms, and waits only while it keeps to its limits.
//!
//! The library checks its own deadline, but only between steps. The limits here hold in any case.

use std::fmt;
use std::io::{IsTerminal, stderr};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use super::arguments::CommonFlags;
use super::memory;
use crate::api::{self, Cause, STACK_BYTES};
use crate::files::DeferredSignals;

/// How often the main thread checks the deadline and the memory limit.
pub(super) const POLL_INTERVAL: Duration = Duration::from_millis(50);

/// The time that a job gets, after its own deadline, to put together what it has.
pub(super) const GRACE_PERIOD: Duration = Duration::from_millis(400);

/// Why a job has no result, as a cause and in words.
pub(super) type Failure = (Cause, String);

/// Starts a thread with [`STACK_BYTES`] of stack, or says why that is impossible.
pub(super) fn spawn<T: Send + 'static>(
    job: impl FnOnce() -> T + Send + 'static,
) -> Result<JoinHandle<T>, String> {
    thread::Builder::new().stack_size(STACK_BYTES).spawn(job).map_err(|error| {
        let size = STACK_BYTES >> 20;
        format!("memory or threads ran out: a thread with {size} MB of stack could not start: {error}")
    })
}

/// Returns the job's result, or why there is none. Calls `on_poll` regularly while it waits.
pub(super) fn run<T: Send + 'static>(
    limits: &CommonFlags,
    job_progress: &api::Progress,
    job: impl FnOnce() -> T + Send + 'static,
    on_poll: impl Fn(),
) -> Result<T, Failure> {
    let (sender, receiver) = mpsc::channel();
    {
        let _inherited = DeferredSignals::new();
        spawn(move || drop(sender.send(job()))).map_err(|message| (Cause::MemoryOut, message))?;
    }
    let start = Instant::now();
    let limit = limits.timeout.saturating_add(GRACE_PERIOD);
    let mut progress = Progress::default();
    loop {
        match receiver.recv_timeout(limit.saturating_sub(start.elapsed()).min(POLL_INTERVAL)) {
            Ok(result) => return Ok(result),
            Err(RecvTimeoutError::Disconnected) => {
                return Err((Cause::Bug, "the search ended on a bug in betwixt".into()));
            }
            _ if start.elapsed() >= limit => return Err((Cause::Timeout, "time ran out".into())),
            _ if let Some(message) = memory::shortage(limits.memory) => {
                return Err((Cause::MemoryOut, message));
            }
            _ => {
                on_poll();
                let elapsed = start.elapsed();
                let line = match job_progress.forgotten_names() {
                    Some((done, total)) => format!("forgotten: {done} of {total} names"),
                    None => format!("searching: {} of {} s", elapsed.as_secs(), limits.timeout.as_secs_f64()),
                };
                progress.show(elapsed, format_args!("{line}"));
            }
        }
    }
}

/// A line of progress on a terminal, which is wiped at the end.
#[derive(Default)]
pub(super) struct Progress {
    is_shown: bool,
}

impl Progress {
    /// Shows the line, once a second has passed.
    pub(super) fn show(&mut self, elapsed: Duration, line: fmt::Arguments) {
        self.is_shown = elapsed.as_secs() > 0 && stderr().is_terminal();
        if self.is_shown {
            eprint!("\r{line}\x1b[K");
        }
    }

    pub(super) fn wipe(&mut self) {
        if std::mem::take(&mut self.is_shown) {
            eprint!("\r\x1b[K");
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.wipe();
    }
}
