//! The same work on many items, on the machine's cores. The results do not depend on how many there are.

use std::{panic, thread};

/// So many items are worth taking at once, where their results are used as they come.
pub(crate) const BATCH: usize = 4096;

/// A thread is started for no fewer items than this.
const LEAST_SHARE: usize = 256;

/// Room for the deepest term that a reader lets through.
const STACK_BYTES: usize = 48 << 20;

/// The results, in the order of the items.
pub(crate) fn in_parallel<'t, T: Sync, U: Send>(items: &'t [T], work: impl Fn(&'t T) -> U + Sync) -> Vec<U> {
    let all = |share: &'t [T]| share.iter().map(&work).collect::<Vec<U>>();
    if items.len() < 2 * LEAST_SHARE {
        return all(items);
    }
    let cores = thread::available_parallelism().map_or(1, usize::from);
    let mut shares = items.chunks(items.len().div_ceil(cores).max(LEAST_SHARE));
    thread::scope(|scope| {
        let first = shares.next().unwrap_or_default();
        let start = |share| {
            (share, thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, move || all(share)))
        };
        let others: Vec<_> = shares.map(start).collect();
        let mut results = all(first);
        for (share, helper) in others {
            let joined = helper.map(|own| own.join().unwrap_or_else(|cause| panic::resume_unwind(cause)));
            results.extend(joined.unwrap_or_else(|_| all(share)));
        }
        results
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn keeps_the_order() {
        let numbers: Vec<usize> = (0..5001).collect();
        assert!(super::in_parallel(&numbers, |own| own + 1).into_iter().eq(1..=5001));
    }
}
