//! Threads, where the target has them.
//!
//! Only `base` starts threads, and all its work can be done on the caller's thread instead. So the library
//! also answers on a target without threads, such as WebAssembly in a browser.

use std::thread::{self, Builder, Scope, ScopedJoinHandle};
use std::{io, panic};

use super::effort::MAX_ITEMS_FREED_AT_ONCE;

/// The stack that a question needs, in bytes. It is only reserved, until a walk over a term or a tableau goes
/// deep.
pub const STACK_BYTES: usize = 256 << 20;

/// The stack of a thread that helps with a question. It has room for the deepest term that a reader accepts.
const WORKER_STACK_BYTES: usize = 48 << 20;

/// Whether the target can start threads at all.
const HAS_THREADS: bool = !cfg!(target_family = "wasm");

/// Returns how many threads can run at the same time.
pub(super) fn cores() -> usize {
    thread::available_parallelism().map_or(1, usize::from)
}

/// Starts `work` on a thread with [`WORKER_STACK_BYTES`]. The caller must be able to do without the thread.
pub(super) fn spawn_worker<'s, T: Send + 's>(
    scope: &'s Scope<'s, '_>,
    work: impl FnOnce() -> T + Send + 's,
) -> io::Result<ScopedJoinHandle<'s, T>> {
    Builder::new().stack_size(WORKER_STACK_BYTES).spawn_scoped(scope, work)
}

/// Starts `work` on a thread with [`STACK_BYTES`].
pub(super) fn spawn_with_large_stack<'s, T: Send + 's>(
    scope: &'s Scope<'s, '_>,
    work: impl FnOnce() -> T + Send + 's,
) -> io::Result<ScopedJoinHandle<'s, T>> {
    Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work)
}

/// Waits for a thread, and passes its panic on.
pub(super) fn join<T>(thread: ScopedJoinHandle<T>) -> T {
    thread.join().unwrap_or_else(|panic| panic::resume_unwind(panic))
}

/// Runs `work` with [`STACK_BYTES`] of stack. Fails if no such thread can start.
pub(crate) fn with_large_stack<T: Send>(work: impl FnOnce() -> T + Send) -> io::Result<T> {
    if HAS_THREADS {
        thread::scope(|scope| spawn_with_large_stack(scope, work).map(join))
    } else {
        Ok(work())
    }
}

/// Frees a large vector in the background. If no thread starts, it is freed here.
pub(crate) fn discard<T: Send + 'static>(items: Vec<T>) {
    if items.len() > MAX_ITEMS_FREED_AT_ONCE {
        drop(Builder::new().spawn(move || drop(items)));
    }
}
