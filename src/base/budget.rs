//! What a search may spend.
//!
//! Searches take turns by counting steps, so the same input gives the same output. The clock only
//! ever ends the whole question.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::{Duration, Instant};

/// Steps between two looks at the clock.
const STEPS_PER_LOOK: u64 = 256;

/// Why a search stopped early.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Exhausted {
    /// This search has had its turn. The question goes on.
    Steps,
    /// The question is out of time.
    Time,
}

/// Hears of the steps as they are spent. It may keep the search waiting, and says whether it is to go on.
pub(crate) type Pacer = Arc<dyn Fn(u64) -> bool + Send + Sync>;

/// What ends a whole question.
#[derive(Clone, Default)]
pub(crate) struct Limits {
    deadline: Option<Instant>,
    is_cancelled: Option<Arc<AtomicBool>>,
    /// How many microseconds before the deadline the searches end. It never shrinks.
    reserve: Arc<AtomicU64>,
}

/// A deadline for the question, and a number of steps for the search at hand.
///
/// A step is roughly one attempt to match an atom.
#[derive(Clone)]
pub(crate) struct Budget {
    limits: Limits,
    pacer: Option<Pacer>,
    granted: u64,
    steps: Cell<u64>,
    until_look: Cell<u64>,
}

impl Limits {
    /// Time is up after this long from now, or as soon as the flag is set.
    pub(crate) fn new(time: Duration, is_cancelled: Arc<AtomicBool>) -> Limits {
        Limits {
            deadline: Instant::now().checked_add(time),
            is_cancelled: Some(is_cancelled),
            reserve: Arc::default(),
        }
    }
}

impl Budget {
    /// Any number of steps, for this long from now.
    #[cfg(test)]
    pub(crate) fn lasting(time: Duration) -> Self {
        Budget::within(Limits { deadline: Instant::now().checked_add(time), ..Limits::default() })
    }

    pub(crate) fn within(limits: Limits) -> Self {
        Budget {
            limits,
            pacer: None,
            granted: u64::MAX,
            steps: Cell::new(u64::MAX),
            until_look: Cell::new(0),
        }
    }

    /// A turn of so many steps, under the same deadline.
    pub(crate) fn turn(&self, steps: u64) -> Self {
        Budget {
            limits: self.limits.clone(),
            pacer: self.pacer.clone(),
            granted: steps,
            steps: Cell::new(steps),
            until_look: Cell::new(0),
        }
    }

    /// Gives the work a turn of at most so many of its own steps. There is no result if those run out.
    pub(crate) fn share<T>(
        &self,
        steps: u64,
        work: impl FnOnce(&Budget) -> Result<T, Exhausted>,
    ) -> Result<Option<T>, Exhausted> {
        let turn = self.turn(steps.min(self.steps.get()));
        let outcome = work(&turn);
        self.steps.set(self.steps.get() - turn.spent());
        match outcome {
            Err(Exhausted::Steps) if turn.granted == steps => Ok(None),
            _ => outcome.map(Some),
        }
    }

    /// The steps that are left, under the same deadline, at the pace that is set.
    pub(crate) fn paced(&self, pacer: Pacer) -> Self {
        Budget { pacer: Some(pacer), ..self.turn(self.steps.get()) }
    }

    /// Accounts for work, and fails once there is nothing left.
    pub(crate) fn spend(&self, steps: usize) -> Result<(), Exhausted> {
        let steps = steps as u64;
        if let Some(left) = self.until_look.get().checked_sub(steps) {
            self.until_look.set(left);
        } else {
            let spent = steps + STEPS_PER_LOOK - self.until_look.replace(0);
            if self.pacer.as_ref().is_some_and(|pacer| !pacer(spent)) {
                return Err(Exhausted::Time);
            }
            self.check_time()?;
            self.until_look.set(STEPS_PER_LOOK);
        }
        let left = self.steps.get().checked_sub(steps);
        self.steps.set(left.unwrap_or(0));
        left.map(drop).ok_or(Exhausted::Steps)
    }

    pub(crate) fn spent(&self) -> u64 {
        self.granted - self.steps.get()
    }

    /// Ends all searches of the question at least this long before its deadline.
    pub(crate) fn reserve(&self, time: Duration) {
        self.limits.reserve.fetch_max(time.as_micros().try_into().unwrap_or(u64::MAX), Ordering::Relaxed);
    }

    /// Fails if the question is out of time.
    pub(crate) fn check_time(&self) -> Result<(), Exhausted> {
        let reserve = Duration::from_micros(self.limits.reserve.load(Ordering::Relaxed));
        match self.limits.deadline {
            Some(deadline) if deadline.saturating_duration_since(Instant::now()) <= reserve => {
                Err(Exhausted::Time)
            }
            _ if self.limits.is_cancelled.as_ref().is_some_and(|own| own.load(Ordering::Relaxed)) => {
                Err(Exhausted::Time)
            }
            _ => Ok(()),
        }
    }
}

/// The steps that a search gets in each round, so that no search starves the others.
pub(crate) fn steps_in(round: usize) -> u64 {
    20_000 << (2 * round).min(40)
}

/// The outcome of a turn: nothing if its steps ran out, and an error only if time did.
pub(crate) fn after_turn<T>(outcome: Result<T, Exhausted>) -> Result<Option<T>, Exhausted> {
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
        let question = Budget::lasting(Duration::from_secs(1_000_000));
        question.turn(10).reserve(Duration::from_secs(1_000_000));
        assert_eq!(question.check_time(), Err(Exhausted::Time));
    }

    #[test]
    fn the_deadline_ends_every_turn() {
        assert_eq!(Budget::lasting(Duration::ZERO).turn(10).spend(1), Err(Exhausted::Time));
    }
}
