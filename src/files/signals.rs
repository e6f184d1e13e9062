//! Defers signals while a file is written.

#[cfg(unix)]
use nix::sys::signal::{SigSet, SigmaskHow, Signal};

/// While it lives, signals such as that of Ctrl-C do not reach this thread. They take effect when it is
/// dropped.
///
/// A signal goes to any thread that accepts it. So the command starts its other threads under such a guard
/// too, which makes them, and the threads that they start, refuse signals for good.
pub(crate) struct DeferredSignals {
    #[cfg(unix)]
    previous: Option<SigSet>,
}

impl DeferredSignals {
    #[cfg(unix)]
    pub(crate) fn new() -> DeferredSignals {
        let mut signals = SigSet::all();
        // Faults cannot wait, and a profiler has to interrupt the thread that does the work.
        for signal in [Signal::SIGSEGV, Signal::SIGBUS, Signal::SIGILL, Signal::SIGFPE, Signal::SIGPROF] {
            signals.remove(signal);
        }
        DeferredSignals { previous: signals.thread_swap_mask(SigmaskHow::SIG_BLOCK).ok() }
    }

    #[cfg(not(unix))]
    pub(crate) fn new() -> DeferredSignals {
        DeferredSignals {}
    }
}

#[cfg(unix)]
impl Drop for DeferredSignals {
    fn drop(&mut self) {
        if let Some(previous) = self.previous {
            // Setting a mask fails only for an invalid argument.
            _ = previous.thread_set_mask();
        }
    }
}
