//! Several searches at once, with an outcome that does not depend on the machine.
//!
//! Each search has a clock that counts its steps, and the winner is the one that ends first by its own
//! clock. The cores go to the searches whose clocks are furthest behind, and a search stops once its clock
//! has passed the time of a win.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;

use crate::logic::{Budget, Exhausted};

/// A search reports its clock when it has gone on by so much.
const TICK: u64 = 40_000;

const STACK_BYTES: usize = 48 << 20;

pub(super) struct Entrant<'e, T> {
    /// What one step counts on its clock. The higher that is, the less time it gets.
    pub(super) handicap: u64,
    pub(super) search: Search<'e, T>,
}

type Search<'e, T> = Box<dyn FnOnce(&Budget) -> Result<Option<T>, Exhausted> + Send + 'e>;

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

/// What the winner found, or nothing if all gave up.
pub(super) fn race<'e, T: Send>(
    entrants: Vec<Entrant<'e, T>>,
    budget: &Budget,
) -> Result<Option<T>, Exhausted> {
    let track = Mutex::new(Track { clocks: vec![Some(0); entrants.len()], win: None });
    let race = Arc::new(Race {
        track,
        moved: Condvar::new(),
        cores: thread::available_parallelism().map_or(1, usize::from),
    });
    let finishes: Vec<(Time, T)> = thread::scope(|scope| {
        let start = |(number, Entrant { handicap, search }): (usize, Entrant<'e, T>)| {
            let (clock, race) = (Arc::new(AtomicU64::new(0)), &race);
            let paced = budget.paced(pacer(race.clone(), clock.clone(), number, handicap));
            let run = move || {
                let _lane = Lane(race, number);
                let found = race.report((0, number)).then(|| search(&paced).ok()?).flatten()?;
                let time = (clock.load(Ordering::Relaxed), number);
                let mut track = race.track();
                track.win = Some(track.win.map_or(time, |win| win.min(time)));
                Some((time, found))
            };
            thread::Builder::new()
                .stack_size(STACK_BYTES)
                .spawn_scoped(scope, run)
                .inspect_err(|_| drop(Lane(race, number)))
        };
        let threads: Vec<_> = entrants.into_iter().enumerate().map(start).collect();
        let ends = threads
            .into_iter()
            .flatten()
            .map(|thread| thread.join().unwrap_or_else(|bug| std::panic::resume_unwind(bug)));
        ends.flatten().collect()
    });
    match finishes.into_iter().min_by_key(|(time, _)| *time) {
        Some((_, found)) => Ok(Some(found)),
        None => budget.check_time().map(|()| None),
    }
}

fn pacer(race: Arc<Race>, clock: Arc<AtomicU64>, number: usize, handicap: u64) -> crate::logic::Pacer {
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
        assert_eq!(race(entrants, &Budget::lasting(Duration::MAX)), Ok(Some(50_000)));
    }
}
