//! The time, memory and steps that a search may spend.
//!
//! Searches take turns by counting steps, so the same input gives the same output. The clock and the memory
//! limit only ever end the whole question, and this is the only module of the library that reads either.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use web_time::Instant;

use super::effort::{FIRST_ROUND_STEPS, MEMORY_CHECK_MILLISECONDS, STEPS_PER_CHECK};

/// Why a search stopped early.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Exhausted {
    /// This search has used the steps of its turn. The question goes on.
    Steps,
    /// The whole question is over: it is out of time or memory, or was cancelled.
    Time,
}

/// Is told of steps as they are spent. It may keep the search waiting, and returns whether the search may go
/// on.
pub(crate) type Pacer = Arc<dyn Fn(u64) -> bool + Send + Sync>;

/// What ends a whole question. All budgets of the question share it.
pub(crate) struct Limits {
    start: Instant,
    timeout: Duration,
    /// The most bytes that the whole process may have in memory.
    memory: Option<usize>,
    is_cancelled: Arc<AtomicBool>,
    is_out_of_memory: AtomicBool,
    /// When the memory is next read, in milliseconds after the start.
    next_memory_check: AtomicU64,
    /// How many microseconds before the deadline the searches end. It never shrinks.
    reserve: AtomicU64,
}

/// The limits of the question, and a number of steps for one search.
///
/// A step is roughly one attempt to match an atom.
#[derive(Clone)]
pub(crate) struct Budget {
    limits: Arc<Limits>,
    pacer: Option<Pacer>,
    granted: u64,
    steps_left: Cell<u64>,
    steps_until_check: Cell<u64>,
}

impl Limits {
    /// Starts the clock. The question also ends as soon as `is_cancelled` is set.
    pub(crate) fn new(
        timeout: Duration,
        memory: Option<usize>,
        is_cancelled: Arc<AtomicBool>,
    ) -> Arc<Limits> {
        let (is_out_of_memory, next_memory_check, reserve) = Default::default();
        let start = Instant::now();
        Arc::new(Limits {
            start,
            timeout,
            memory,
            is_cancelled,
            is_out_of_memory,
            next_memory_check,
            reserve,
        })
    }

    /// Whether the question was ended by its memory limit.
    pub(crate) fn is_out_of_memory(&self) -> bool {
        self.is_out_of_memory.load(Relaxed)
    }

    /// Whether the question is over.
    pub(crate) fn are_reached(&self) -> bool {
        let elapsed = self.start.elapsed();
        if let Some(limit) = self.memory
            && let now = elapsed.as_millis() as u64
            && now >= self.next_memory_check.load(Relaxed)
        {
            self.next_memory_check.store(now + MEMORY_CHECK_MILLISECONDS, Relaxed);
            let is_over = memory_stats::memory_stats().is_some_and(|usage| usage.physical_mem >= limit);
            self.is_out_of_memory.fetch_or(is_over, Relaxed);
        }
        self.timeout.saturating_sub(elapsed) <= Duration::from_micros(self.reserve.load(Relaxed))
            || self.is_cancelled.load(Relaxed)
            || self.is_out_of_memory()
    }
}

impl Budget {
    /// Makes a budget of any number of steps, for this long from now.
    #[cfg(test)]
    pub(crate) fn lasting(time: Duration) -> Self {
        Budget::within(Limits::new(time, None, Arc::default()))
    }

    /// Makes a budget of any number of steps.
    pub(crate) fn within(limits: Arc<Limits>) -> Self {
        Budget {
            limits,
            pacer: None,
            granted: u64::MAX,
            steps_left: u64::MAX.into(),
            steps_until_check: 0.into(),
        }
    }

    /// Returns a new budget of `steps`, under the same limits. Its steps are not taken from this one.
    pub(crate) fn turn(&self, steps: u64) -> Self {
        Budget { granted: steps, steps_left: steps.into(), steps_until_check: 0.into(), ..self.clone() }
    }

    /// Runs `work` on at most `steps` of this budget's steps. Returns `None` if `work` needs more than
    /// `steps`.
    pub(crate) fn share<T>(
        &self,
        steps: u64,
        work: impl FnOnce(&Budget) -> Result<T, Exhausted>,
    ) -> Result<Option<T>, Exhausted> {
        let turn = self.turn(steps.min(self.steps_left.get()));
        let outcome = work(&turn);
        // `work` may have spent from this budget too.
        self.steps_left.set(self.steps_left.get().saturating_sub(turn.spent()));
        if turn.granted == steps { unless_out_of_steps(outcome) } else { outcome.map(Some) }
    }

    /// Returns a budget of the steps that are left, which reports to `pacer`.
    pub(crate) fn paced(&self, pacer: Pacer) -> Self {
        Budget { pacer: Some(pacer), ..self.turn(self.steps_left.get()) }
    }

    /// Counts steps of work, and fails once the turn or the question is over.
    pub(crate) fn spend(&self, steps: usize) -> Result<(), Exhausted> {
        let steps = steps as u64;
        if let Some(left) = self.steps_until_check.get().checked_sub(steps) {
            self.steps_until_check.set(left);
        } else {
            let spent = steps + STEPS_PER_CHECK - self.steps_until_check.replace(0);
            if self.pacer.as_ref().is_some_and(|pacer| !pacer(spent)) {
                return Err(Exhausted::Time);
            }
            self.check_time()?;
            self.steps_until_check.set(STEPS_PER_CHECK);
        }
        let left = self.steps_left.get().checked_sub(steps);
        self.steps_left.set(left.unwrap_or(0));
        left.map(drop).ok_or(Exhausted::Steps)
    }

    pub(crate) fn steps_left(&self) -> u64 {
        self.steps_left.get()
    }

    pub(crate) fn spent(&self) -> u64 {
        self.granted - self.steps_left.get()
    }

    /// Ends all searches of the question at least this long before its deadline, but leaves them half of the
    /// time.
    pub(crate) fn reserve(&self, time: Duration) {
        let time = time.min(self.limits.timeout / 2);
        self.limits.reserve.fetch_max(time.as_micros().try_into().unwrap_or(u64::MAX), Relaxed);
    }

    /// Fails if the whole question is over.
    pub(crate) fn check_time(&self) -> Result<(), Exhausted> {
        if self.limits.are_reached() { Err(Exhausted::Time) } else { Ok(()) }
    }
}

/// Returns the steps that a search gets in this round. They grow fourfold, so that no search starves the
/// others.
pub(crate) fn steps_in_round(round: usize) -> u64 {
    FIRST_ROUND_STEPS << (2 * round).min(40)
}

/// Returns `None` if a turn has used its steps, and fails only if the whole question is over.
pub(crate) fn unless_out_of_steps<T>(outcome: Result<T, Exhausted>) -> Result<Option<T>, Exhausted> {
    match outcome {
        Err(Exhausted::Steps) => Ok(None),
        _ => outcome.map(Some),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_turn_ends_without_ending_the_question() {
        let question = Budget::lasting(Duration::MAX);
        let turn = question.turn(10);
        assert_eq!(turn.spend(10), Ok(()));
        assert_eq!(turn.spend(1), Err(Exhausted::Steps));
        assert_eq!(question.spend(1000), Ok(()));
    }

    #[test]
    fn a_share_is_taken_from_the_whole() {
        let whole = Budget::lasting(Duration::MAX).turn(15);
        assert_eq!(whole.share(10, |turn| turn.spend(11)), Ok(None));
        assert_eq!(whole.share(10, |turn| turn.spend(6)), Err(Exhausted::Steps));
    }

    #[test]
    fn a_reserve_brings_the_deadline_forward_for_the_whole_question() {
        let question = Budget::lasting(Duration::from_secs(1_000));
        for (seconds, reserved_seconds) in [(10, 10), (1, 10), (1_000_000, 500)] {
            question.turn(10).reserve(Duration::from_secs(seconds));
            assert_eq!(question.limits.reserve.load(Relaxed), reserved_seconds * 1_000_000);
        }
    }

    #[test]
    fn the_deadline_ends_every_turn() {
        assert_eq!(Budget::lasting(Duration::ZERO).turn(10).spend(1), Err(Exhausted::Time));
    }
}
