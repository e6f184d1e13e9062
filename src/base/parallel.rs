//! Maps a function over many items on the machine's cores.
//!
//! The results come in the order of the items, and do not depend on the number of cores.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};
use std::{iter, thread};

use super::effort::{CHUNKS_PER_THREAD, MAX_WORKLOAD_THREADS, MIN_ITEMS_PER_THREAD, MIN_SEARCHES_PER_THREAD};
use super::threads::{cores, join, spawn_with_large_stack, spawn_worker};

/// Returns the result of `work` for each item.
pub(crate) fn in_parallel<'t, T: Sync, U: Send>(items: &'t [T], work: impl Fn(&'t T) -> U + Sync) -> Vec<U> {
    map_with_state(&mut (), items, MIN_ITEMS_PER_THREAD, |(), item| work(item))
}

/// Returns the result of `search` for each item, with a copy of the searcher for each thread.
///
/// No search may change the searcher in a way that changes the result of a later one.
pub(crate) fn search_in_parallel<S: Clone + Send, T: Sync, U: Send>(
    searcher: &mut S,
    items: &[T],
    search: impl Fn(&mut S, &T) -> U + Sync,
) -> Vec<U> {
    let Some((first, rest)) = items.split_first() else { return Vec::new() };
    // A searcher may put off work, such as indexing, until its first search. This way no copy repeats that
    // work.
    let mut results = vec![search(searcher, first)];
    results.extend(map_with_state(searcher, rest, MIN_SEARCHES_PER_THREAD, search));
    results
}

/// Some long tasks, which threads take one after another. Their results are delivered in the tasks' order.
pub(crate) struct Share<'d, T> {
    count: usize,
    next_task: AtomicUsize,
    delivery: Mutex<Delivery<'d, T>>,
}

struct Delivery<'d, T> {
    deliver: &'d mut (dyn FnMut(T) + Send),
    delivered: usize,
    /// The results that wait for an earlier one, by the indexes of their tasks.
    waiting: BTreeMap<usize, T>,
}

impl<T> Share<'_, T> {
    /// Does tasks until none is left.
    pub(crate) fn work_on(&self, task: &mut dyn FnMut(usize) -> T) {
        let indexes = iter::repeat_with(|| self.next_task.fetch_add(1, Ordering::Relaxed));
        for index in indexes.take_while(|index| *index < self.count) {
            let result = task(index);
            let delivery = &mut *self.delivery.lock().unwrap_or_else(PoisonError::into_inner);
            delivery.waiting.insert(index, result);
            while let Some(result) = delivery.waiting.remove(&delivery.delivered) {
                (delivery.deliver)(result);
                delivery.delivered += 1;
            }
        }
    }
}

/// Has this thread `work` on `count` tasks, and further threads `help` with them. Each of those has the stack
/// for a whole question.
pub(crate) fn share_out<T: Send>(
    count: usize,
    deliver: &mut (dyn FnMut(T) + Send),
    work: impl FnOnce(&Share<T>),
    help: impl Fn(&Share<T>) + Sync,
) {
    let delivery = Mutex::new(Delivery { deliver, delivered: 0, waiting: BTreeMap::new() });
    let share = &Share { count, next_task: AtomicUsize::new(0), delivery };
    thread::scope(|scope| {
        let start_helper = |_| spawn_with_large_stack(scope, || help(share)).ok();
        let helpers: Vec<_> =
            (1..cores().min(count).min(MAX_WORKLOAD_THREADS)).filter_map(start_helper).collect();
        work(share);
        helpers.into_iter().for_each(join);
    });
}

/// Cuts the items into chunks, which this thread and its helpers take one after another until none is left.
fn map_with_state<'t, S: Clone + Send, T: Sync, U: Send>(
    state: &mut S,
    items: &'t [T],
    min_items_per_thread: usize,
    work: impl Fn(&mut S, &'t T) -> U + Sync,
) -> Vec<U> {
    let map_chunk =
        |state: &mut S, chunk: &'t [T]| Vec::from_iter(chunk.iter().map(|item| work(state, item)));
    if items.len() < 2 * min_items_per_thread {
        return map_chunk(state, items);
    }
    let threads = cores().min(items.len() / min_items_per_thread);
    let chunk_size = items.len().div_ceil(threads * CHUNKS_PER_THREAD);
    let next_chunk = AtomicUsize::new(0);
    let take_chunks = &|state: &mut S| {
        Vec::from_iter(iter::from_fn(|| {
            let index = next_chunk.fetch_add(1, Ordering::Relaxed);
            Some((index, map_chunk(state, items.chunks(chunk_size).nth(index)?)))
        }))
    };
    let mut chunks = thread::scope(|scope| {
        let start_helper = |mut copy: S| spawn_worker(scope, move || take_chunks(&mut copy)).ok();
        let helpers: Vec<_> = (1..threads).filter_map(|_| start_helper(state.clone())).collect();
        let mut chunks = take_chunks(state);
        chunks.extend(helpers.into_iter().flat_map(join));
        chunks
    });
    chunks.sort_by_key(|(index, _)| *index);
    chunks.into_iter().flat_map(|(_, results)| results).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn keeps_the_order() {
        let numbers: Vec<usize> = (0..5001).collect();
        assert!(super::in_parallel(&numbers, |number| number + 1).into_iter().eq(1..=5001));
    }

    #[test]
    fn copies_the_searcher_after_its_first_search() {
        let numbers: Vec<usize> = (7..500).collect();
        let results = super::search_in_parallel(&mut None, &numbers, |first, number| {
            number - *first.get_or_insert(*number)
        });
        assert!(results.into_iter().eq(0..493));
    }
}
