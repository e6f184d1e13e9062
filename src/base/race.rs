//! Runs several searches at once, with an outcome that does not depend on the machine.
//!
//! Each search has a logical clock that counts its steps, and the winner is the one that ends first by its
//! own clock. The cores go to the searches whose clocks are furthest behind, and a search stops once its
//! clock has passed the time of a win. Where threads cannot be started, the searches take turns on the
//! caller's thread, and the same one wins.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, OnceLock, PoisonError};
use std::{io, thread};

use super::effort::{FIRST_RACE_REPORT_INTERVAL, RACE_REPORT_INTERVAL, RACE_ROUND_GROWTH};
use super::threads::{cores, join, spawn_worker};
use super::{Budget, Exhausted, Pacer};

/// A search that takes part in a race.
pub(crate) struct Entrant<'e, T> {
    /// What one step counts on its clock. The higher that is, the less time it gets.
    pub(crate) handicap: u64,
    pub(crate) search: SearchFn<'e, T>,
}

/// Returns what it has found, or `None` if it gives up.
type SearchFn<'e, T> = Box<dyn Fn(&Budget) -> Result<Option<T>, Exhausted> + Sync + 'e>;

/// The reading of a logical clock, and the index of its search to break ties.
type Time = (u64, usize);

/// How far the searches have got.
struct Standings {
    /// The clock of each search, or `None` if it has ended.
    clocks: Vec<Option<u64>>,
    /// The earliest time at which a search has succeeded.
    win: Option<Time>,
}

/// Decides which of the threads of a race may run.
struct Scheduler {
    standings: Mutex<Standings>,
    /// Is notified whenever the standings change.
    changed: Condvar,
    cores: usize,
}

impl Scheduler {
    fn standings(&self) -> MutexGuard<'_, Standings> {
        self.standings.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Records a search's clock, and waits while all cores are needed by searches that are further behind.
    /// Returns whether the search can still win.
    fn report(&self, now @ (clock, index): Time) -> bool {
        let mut standings = self.standings();
        standings.clocks[index] = Some(clock);
        self.changed.notify_all();
        let has_lost = |standings: &Standings| standings.win.is_some_and(|win| win < now);
        let must_wait = |standings: &mut Standings| {
            let times =
                standings.clocks.iter().zip(0..).filter_map(|(clock, index)| Some(((*clock)?, index)));
            !has_lost(standings) && times.filter(|time| *time < now).count() >= self.cores
        };
        !has_lost(&self.changed.wait_while(standings, must_wait).unwrap_or_else(PoisonError::into_inner))
    }
}

/// Marks the search with this index as ended when it is dropped, which also happens on a panic.
struct EndGuard<'s>(&'s Scheduler, usize);

impl Drop for EndGuard<'_> {
    fn drop(&mut self) {
        self.0.standings().clocks[self.1] = None;
        self.0.changed.notify_all();
    }
}

/// Returns what the winner found, or `None` if all searches gave up.
pub(crate) fn race<T: Send>(entrants: Vec<Entrant<T>>, budget: &Budget) -> Result<Option<T>, Exhausted> {
    let successes = race_on_threads(&entrants, budget).unwrap_or_else(|_| race_in_rounds(&entrants, budget));
    match successes.into_iter().min_by_key(|(time, _)| *time) {
        Some((_, result)) => Ok(Some(result)),
        None => budget.check_time().map(|()| None),
    }
}

/// Runs each search on a thread of its own, and returns the successes. If one thread cannot start, none runs.
fn race_on_threads<T: Send>(entrants: &[Entrant<T>], budget: &Budget) -> io::Result<Vec<(Time, T)>> {
    let standings = Mutex::new(Standings { clocks: vec![Some(0); entrants.len()], win: None });
    let scheduler = &Arc::new(Scheduler { standings, changed: Condvar::new(), cores: cores() });
    let have_all_started = &OnceLock::new();
    thread::scope(|scope| {
        let start = |index: usize| {
            let Entrant { handicap, search } = &entrants[index];
            let clock = Arc::new(AtomicU64::new(0));
            let paced = budget.paced(reporting_pacer(scheduler.clone(), clock.clone(), index, *handicap));
            spawn_worker(scope, move || {
                let _guard = EndGuard(scheduler, index);
                if !(*have_all_started.wait() && scheduler.report((0, index))) {
                    return None;
                }
                let result = search(&paced).ok()??;
                let time = (clock.load(Relaxed), index);
                let mut standings = scheduler.standings();
                standings.win = Some(standings.win.map_or(time, |win| win.min(time)));
                Some((time, result))
            })
        };
        let threads: io::Result<Vec<_>> = (0..entrants.len()).map(start).collect();
        _ = have_all_started.set(threads.is_ok());
        Ok(threads?.into_iter().filter_map(join).collect())
    })
}

/// Runs the searches one after another on this thread, each from its start and until its clock passes a
/// limit. The limit grows from round to round, until some search succeeds or all have given up.
fn race_in_rounds<T>(entrants: &[Entrant<T>], budget: &Budget) -> Vec<(Time, T)> {
    let mut running: Vec<usize> = (0..entrants.len()).collect();
    let mut successes = Vec::new();
    let mut limit = RACE_REPORT_INTERVAL;
    while successes.is_empty() && !running.is_empty() && budget.check_time().is_ok() {
        running.retain(|&index| {
            let Entrant { handicap, ref search } = entrants[index];
            let clock = Arc::new(AtomicU64::new(0));
            let shared_clock = clock.clone();
            let pacer = move |steps: u64| {
                let ticks = steps * handicap;
                shared_clock.fetch_add(ticks, Relaxed) + ticks <= limit
            };
            let outcome = search(&budget.paced(Arc::new(pacer)));
            let time = clock.load(Relaxed);
            if let Ok(Some(result)) = outcome
                && time <= limit
            {
                successes.push(((time, index), result));
            }
            time > limit
        });
        limit = limit.saturating_mul(RACE_ROUND_GROWTH);
    }
    successes
}

/// Returns the pacer that advances a search's clock, and reports it to the scheduler at intervals.
fn reporting_pacer(scheduler: Arc<Scheduler>, clock: Arc<AtomicU64>, index: usize, handicap: u64) -> Pacer {
    Arc::new(move |steps| {
        let before = clock.fetch_add(steps * handicap, Relaxed);
        let now = before + steps * handicap;
        let interval = before.next_power_of_two().clamp(FIRST_RACE_REPORT_INTERVAL, RACE_REPORT_INTERVAL);
        before / interval == now / interval || scheduler.report((now, index))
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
        let without_threads = race_in_rounds(&entrants, &budget).into_iter().min();
        assert_eq!(without_threads.map(|(_, steps)| steps), Some(50_000));
        assert_eq!(race(entrants, &budget), Ok(Some(50_000)));
    }

    #[test]
    fn the_rounds_end_when_all_have_given_up() {
        let search = |budget: &Budget| budget.spend(1_000_000).map(|()| None::<usize>);
        let entrants = [Entrant { handicap: 1, search: Box::new(search) }];
        assert_eq!(race_in_rounds(&entrants, &Budget::lasting(Duration::MAX)), []);
    }
}
