//! Runs a job on a thread with room for deep terms, and waits only while it keeps to its time and memory.

use std::io::{IsTerminal, stderr};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use super::arguments::Common;
use crate::workspace::STACK_BYTES;

/// So often the waiting thread looks up.
const TICK: Duration = Duration::from_millis(50);

/// The time that a job gets, after its own deadline, to put together what it has.
const GRACE: Duration = Duration::from_millis(400);

/// The job's result, or why there is none.
pub(super) fn run<T: Send + 'static>(
    limits: &Common,
    job: impl FnOnce() -> T + Send + 'static,
    meanwhile: impl Fn(),
) -> Result<T, String> {
    let (sender, receiver) = mpsc::channel();
    let worker = thread::Builder::new().stack_size(STACK_BYTES).spawn(move || drop(sender.send(job())));
    worker.map_err(|error| format!("the search could not start: {error}"))?;
    let (start, limit) = (Instant::now(), limits.timeout.saturating_add(GRACE));
    let mut progress = Progress { is_shown: false };
    loop {
        match receiver.recv_timeout(limit.saturating_sub(start.elapsed()).min(TICK)) {
            Ok(result) => return Ok(result),
            Err(RecvTimeoutError::Disconnected) => {
                return Err("the search ended on a bug in betwixt".to_owned());
            }
            Err(RecvTimeoutError::Timeout) if start.elapsed() >= limit => {
                return Err("time ran out".to_owned());
            }
            Err(RecvTimeoutError::Timeout) if is_out_of_memory(limits) => {
                return Err(format!("memory ran out: `--memory` allows {} MB", limits.memory));
            }
            Err(RecvTimeoutError::Timeout) => {
                meanwhile();
                progress.show(start.elapsed(), limits.timeout);
            }
        }
    }
}

pub(super) fn is_out_of_memory(limits: &Common) -> bool {
    memory_stats::memory_stats().is_some_and(|own| own.physical_mem >> 20 >= limits.memory)
}

/// One line on a terminal, which is wiped at the end.
struct Progress {
    is_shown: bool,
}

impl Progress {
    fn show(&mut self, elapsed: Duration, timeout: Duration) {
        self.is_shown = elapsed.as_secs() > 0 && stderr().is_terminal();
        if self.is_shown {
            eprint!("\rsearching: {} of {} s", elapsed.as_secs(), timeout.as_secs_f64());
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if self.is_shown {
            eprint!("\r\x1b[K");
        }
    }
}
