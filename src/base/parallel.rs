//! The same work on many items, on the machine's cores. The results do not depend on how many there are.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::{panic, thread};

/// So many items are worth taking at once, where their results are used as they come.
pub(crate) const BATCH: usize = 4096;

/// A thread is started for no fewer items than this, or for no fewer searches.
const LEAST_ITEMS: usize = 256;
const LEAST_SEARCHES: usize = 16;

/// Items differ in cost, so each thread comes back for more about so often.
const HELPINGS: usize = 16;

/// Room for the deepest term that a reader lets through.
const STACK_BYTES: usize = 48 << 20;

/// The results, in the order of the items.
pub(crate) fn in_parallel<'t, T: Sync, U: Send>(items: &'t [T], work: impl Fn(&'t T) -> U + Sync) -> Vec<U> {
    spread(&mut (), items, LEAST_ITEMS, |(), item| work(item))
}

/// The same for searches, with a copy of the searcher for each thread. No search may change a later one's result.
pub(crate) fn search_in_parallel<S: Clone + Send, T: Sync, U: Send>(
    searcher: &mut S,
    items: &[T],
    search: impl Fn(&mut S, &T) -> U + Sync,
) -> Vec<U> {
    let Some((first, rest)) = items.split_first() else { return Vec::new() };
    // It goes ahead, lest each copy have to do what the searcher has put off until its first search.
    let mut results = vec![search(searcher, first)];
    results.extend(spread(searcher, rest, LEAST_SEARCHES, search));
    results
}

fn spread<'t, S: Clone + Send, T: Sync, U: Send>(
    state: &mut S,
    items: &'t [T],
    least: usize,
    work: impl Fn(&mut S, &'t T) -> U + Sync,
) -> Vec<U> {
    let all = |state: &mut S, share: &'t [T]| share.iter().map(|item| work(state, item)).collect::<Vec<U>>();
    if items.len() < 2 * least {
        return all(state, items);
    }
    let threads = thread::available_parallelism().map_or(1, usize::from).min(items.len() / least);
    let (size, taken) = (items.len().div_ceil(threads * HELPINGS), AtomicUsize::new(0));
    let serve = &|state: &mut S| {
        let next = || {
            let number = taken.fetch_add(1, Ordering::Relaxed);
            Some((number, all(state, items.chunks(size).nth(number)?)))
        };
        std::iter::from_fn(next).collect::<Vec<_>>()
    };
    let mut helpings = thread::scope(|scope| {
        let start = |mut copy: S| {
            thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, move || serve(&mut copy)).ok()
        };
        let helpers: Vec<_> = (1..threads).filter_map(|_| start(state.clone())).collect();
        let mut helpings = serve(state);
        for helper in helpers {
            helpings.extend(helper.join().unwrap_or_else(|cause| panic::resume_unwind(cause)));
        }
        helpings
    });
    helpings.sort_by_key(|(number, _)| *number);
    helpings.into_iter().flat_map(|(_, results)| results).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn keeps_the_order() {
        let numbers: Vec<usize> = (0..5001).collect();
        assert!(super::in_parallel(&numbers, |own| own + 1).into_iter().eq(1..=5001));
    }

    #[test]
    fn copies_the_searcher_after_its_first_search() {
        let numbers: Vec<usize> = (7..500).collect();
        let found =
            super::search_in_parallel(&mut None, &numbers, |first, own| own - *first.get_or_insert(*own));
        assert!(found.into_iter().eq(0..493));
    }
}
