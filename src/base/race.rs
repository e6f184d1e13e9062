//! Several searches at once, with an outcome that does not depend on the machine.
//!
//! Each search has a clock that counts its steps, and the winner is the one that ends first by its own
//! clock. The cores go to the searches whose clocks are furthest behind, and a search stops once its clock
//! has passed the time of a win. Where threads cannot be started, the searches take turns on the caller's
//! thread, and the same one wins.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, OnceLock, PoisonError};
use std::{io, thread};

use crate::base::{Budget, Exhausted};

/// A search reports its clock when it has gone on by so much.
const TICK: u64 = 40_000;

/// Without threads, each round lets the clocks run this many times as far as the round before.
const ROUND_GROWTH: u64 = 4;

const STACK_BYTES: usize = 48 << 20;

pub(crate) struct Entrant<'e, T> {
    /// What one step counts on its clock. The higher that is, the less time it gets.
    pub(crate) handicap: u64,
    pub(crate) search: Search<'e, T>,
}

type Search<'e, T> = Box<dyn Fn(&Budget) -> Result<Option<T>, Exhausted> + Sync + 'e>;

/// A clock, and the search's number to break ties.
type Time = (u64, usize);

struct Track {
    /// None for a search that has ended.
    clocks: Vec<Option<u64>>,
    win: Option<Time>,
}

struct Race {
    track: Mutex<Track>,
    moved: Condvar,
    cores: usize,
}

impl Race {
    fn track(&self) -> MutexGuard<'_, Track> {
        self.track.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Waits for the search's turn. Returns whether it can still win.
    fn report(&self, now @ (clock, number): Time) -> bool {
        let mut track = self.track();
        track.clocks[number] = Some(clock);
        self.moved.notify_all();
        let has_lost = |track: &Track| track.win.is_some_and(|win| win < now);
        let behind = |track: &Track| {
            track
                .clocks
                .iter()
                .zip(0..)
                .filter(|(own, other)| own.is_some_and(|own| (own, *other) < now))
                .count()
        };
        let track = self.moved.wait_while(track, |track| !has_lost(track) && behind(track) >= self.cores);
        !has_lost(&track.unwrap_or_else(PoisonError::into_inner))
    }
}

/// Takes a search off the track, also if it ends on a bug.
struct Lane<'r>(&'r Race, usize);

impl Drop for Lane<'_> {
    fn drop(&mut self) {
        self.0.track().clocks[self.1] = None;
        self.0.moved.notify_all();
    }
}

/// Returns what the winner found, or nothing if all gave up.
pub(crate) fn race<T: Send>(entrants: Vec<Entrant<T>>, budget: &Budget) -> Result<Option<T>, Exhausted> {
    let finishes = on_threads(&entrants, budget).unwrap_or_else(|_| in_rounds(&entrants, budget));
    match finishes.into_iter().min_by_key(|(time, _)| *time) {
        Some((_, found)) => Ok(Some(found)),
        None => budget.check_time().map(|()| None),
    }
}

/// Runs each search on a thread of its own. If one of them cannot start, none runs.
fn on_threads<T: Send>(entrants: &[Entrant<T>], budget: &Budget) -> io::Result<Vec<(Time, T)>> {
    let race = &Arc::new(Race {
        track: Mutex::new(Track { clocks: vec![Some(0); entrants.len()], win: None }),
        moved: Condvar::new(),
        cores: thread::available_parallelism().map_or(1, usize::from),
    });
    let have_all_started = &OnceLock::new();
    thread::scope(|scope| {
        let start = |number: usize| {
            let Entrant { handicap, search } = &entrants[number];
            let clock = Arc::new(AtomicU64::new(0));
            let paced = budget.paced(pacer(race.clone(), clock.clone(), number, *handicap));
            let run = move || {
                let _lane = Lane(race, number);
                let may_run = *have_all_started.wait() && race.report((0, number));
                let found = may_run.then(|| search(&paced).ok()?).flatten()?;
                let time = (clock.load(Ordering::Relaxed), number);
                let mut track = race.track();
                track.win = Some(track.win.map_or(time, |win| win.min(time)));
                Some((time, found))
            };
            thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, run)
        };
        let threads: io::Result<Vec<_>> = (0..entrants.len()).map(start).collect();
        _ = have_all_started.set(threads.is_ok());
        let ends = threads?
            .into_iter()
            .map(|thread| thread.join().unwrap_or_else(|bug| std::panic::resume_unwind(bug)));
        Ok(ends.flatten().collect())
    })
}

/// Runs the searches one after another on this thread, each from its start and until its clock passes a limit.
/// The limit grows from round to round, until some search finds something or all have given up.
fn in_rounds<T>(entrants: &[Entrant<T>], budget: &Budget) -> Vec<(Time, T)> {
    let mut running: Vec<usize> = (0..entrants.len()).collect();
    let mut finishes = Vec::new();
    let mut limit = TICK;
    while finishes.is_empty() && !running.is_empty() && budget.check_time().is_ok() {
        running.retain(|&number| {
            let Entrant { handicap, ref search } = entrants[number];
            let clock = Arc::new(AtomicU64::new(0));
            let shared_clock = clock.clone();
            let pacer = move |steps: u64| {
                let ticks = steps * handicap;
                shared_clock.fetch_add(ticks, Ordering::Relaxed) + ticks <= limit
            };
            let outcome = search(&budget.paced(Arc::new(pacer)));
            let time = clock.load(Ordering::Relaxed);
            if let Ok(Some(found)) = outcome
                && time <= limit
            {
                finishes.push(((time, number), found));
            }
            time > limit
        });
        limit = limit.saturating_mul(ROUND_GROWTH);
    }
    finishes
}

fn pacer(race: Arc<Race>, clock: Arc<AtomicU64>, number: usize, handicap: u64) -> crate::base::Pacer {
    Arc::new(move |steps| {
        let before = clock.fetch_add(steps * handicap, Ordering::Relaxed);
        let now = before + steps * handicap;
        // Early ticks are short, so that an easy problem is not kept waiting.
        let tick = TICK.min(before.next_power_of_two().max(2000));
        before / tick == now / tick || race.report((now, number))
    })
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    fn counting_to(steps: usize, handicap: u64, pause: u64) -> Entrant<'static, usize> {
        let search = move |budget: &Budget| {
            thread::sleep(Duration::from_millis(pause));
            (0..steps).try_for_each(|_| budget.spend(1)).map(|()| Some(steps))
        };
        Entrant { handicap, search: Box::new(search) }
    }

    #[test]
    fn the_fewest_steps_win_however_slow_they_are() {
        let entrants = vec![
            counting_to(usize::MAX, 1, 0),
            counting_to(90_000, 1, 0),
            counting_to(50_000, 1, 50),
            counting_to(20_000, 9, 0),
        ];
        let budget = Budget::lasting(Duration::MAX);
        let without_threads = in_rounds(&entrants, &budget).into_iter().min();
        assert_eq!(without_threads.map(|(_, steps)| steps), Some(50_000));
        assert_eq!(race(entrants, &budget), Ok(Some(50_000)));
    }

    #[test]
    fn the_rounds_end_when_all_have_given_up() {
        let search = |budget: &Budget| budget.spend(1_000_000).map(|()| None::<usize>);
        let entrants = [Entrant { handicap: 1, search: Box::new(search) }];
        assert_eq!(in_rounds(&entrants, &Budget::lasting(Duration::MAX)), []);
    }
}
