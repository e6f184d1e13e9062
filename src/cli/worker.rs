//! Runs a job on a thread with room for deep terms, and waits only while it keeps to its time and memory.

use std::io::{IsTerminal, stderr};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use super::arguments::Common;
use super::memory;
use crate::answer::SzsStatus;
use crate::api::{
    STACK_BYTES,
    workspace::{ENDED_ON_A_BUG, no_thread},
};
use crate::files::DeferredSignals;

/// So often the waiting thread looks up.
const TICK: Duration = Duration::from_millis(50);

/// The time that a job gets, after its own deadline, to put together what it has.
const GRACE: Duration = Duration::from_millis(400);

/// Why a job has no result.
pub(super) struct Interruption {
    pub(super) reason: String,
    /// The SZS status, which `prove` prints.
    pub(super) status: SzsStatus,
}

/// Returns the job's result, or why there is none.
pub(super) fn run<T: Send + 'static>(
    limits: &Common,
    job: impl FnOnce() -> T + Send + 'static,
    meanwhile: impl Fn(),
) -> Result<T, Interruption> {
    let (sender, receiver) = mpsc::channel();
    let worker = {
        let _inherited = DeferredSignals::new();
        thread::Builder::new().stack_size(STACK_BYTES).spawn(move || drop(sender.send(job())))
    };
    worker.map_err(|error| Interruption { reason: no_thread(&error), status: SzsStatus::MemoryOut })?;
    let start = Instant::now();
    let limit = limits.timeout.saturating_add(GRACE);
    let mut progress = Progress { is_shown: false };
    loop {
        match receiver.recv_timeout(limit.saturating_sub(start.elapsed()).min(TICK)) {
            Ok(result) => return Ok(result),
            Err(RecvTimeoutError::Disconnected) => {
                return Err(Interruption { reason: ENDED_ON_A_BUG.to_owned(), status: SzsStatus::GaveUp });
            }
            Err(RecvTimeoutError::Timeout) if start.elapsed() >= limit => {
                return Err(Interruption { reason: "time ran out".to_owned(), status: SzsStatus::Timeout });
            }
            Err(RecvTimeoutError::Timeout) => {
                if let Some(reason) = memory::shortage(limits.memory) {
                    return Err(Interruption { reason, status: SzsStatus::MemoryOut });
                }
                meanwhile();
                progress.show(start.elapsed(), limits.timeout);
            }
        }
    }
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
