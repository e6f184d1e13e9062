//! The search for an instance on which two modules differ.
//!
//! Each round grounds both sides on further `pools` of facts, as a `miter`, and has SAT choose among the facts.
//! A candidate is made as sensible and as small as it can be, and then goes to `confirm`. The miters are kept,
//! since the search for assumptions asks them again, and the search for a proof draws its samples from them.
//!
//! Nothing here is trusted.

mod backward;
mod evaluation;
mod miter;
mod pools;

use fastrand::Rng;
use itertools::Itertools;

use self::miter::{Candidate, Miter, is_satisfiable};
use self::pools::{Pool, Pools};
use super::confirm::{Difference, Instance, confirm};
use super::module::Module;
use super::pair::Pair;
use crate::base::effort::{MAX_REJECTED_CANDIDATES, MITER_STEPS_PER_RULE, SAMPLES_PER_POOL};
use crate::base::{Budget, Exhausted, Set, steps_in_round};
use crate::engine::interpolate::Side;
use crate::engine::sat::Lit;
use crate::logic::EvaluationError;

/// The search on one pair, with all that it has ground so far.
pub(super) struct Refuter<'p> {
    pair: &'p Pair<'p>,
    pools: Pools<'p>,
    seen: Set<Instance>,
    entries: Vec<Entry<'p>>,
    /// How many rounds have added their pools.
    round_count: usize,
}

/// A pool, and how far the search on it has come.
struct Entry<'p> {
    pool: Pool,
    /// The round that added the pool.
    round: usize,
    miter: Option<Miter<'p>>,
    /// The first round whose steps may be enough to ground it, or `None` if it cannot be ground.
    due: Option<usize>,
    /// Whether [`Refuter::search`] has found that it has no difference.
    is_exhausted: bool,
}

impl<'p> Refuter<'p> {
    pub(super) fn new(pair: &'p Pair<'p>) -> Self {
        Refuter { pair, pools: Pools::new(pair), seen: Set::default(), entries: Vec::new(), round_count: 0 }
    }

    /// Returns the greatest number such that the search has covered the instances over the integers up to it.
    pub(super) fn covered(&self) -> Option<i64> {
        self.entries.iter().filter(|entry| entry.is_exhausted).filter_map(|entry| entry.pool.covered).max()
    }

    /// Searches the pools up to this round for a difference on an instance that meets the `required`
    /// assumptions, which must be the same in each call. It meets as many of the `preferred` ones as it can.
    pub(super) fn search(
        &mut self,
        round: usize,
        required: &[&Module],
        preferred: &[&Module],
    ) -> Result<Option<Difference>, Exhausted> {
        let pair = self.pair;
        let mut best: Option<(usize, Difference)> = None;
        for index in 0..self.add_pools(round)? {
            // Once there is a difference, only an exhaustive pool is worth grounding for a more sensible one.
            let entry = &self.entries[index];
            if entry.is_exhausted
                || best.as_ref().is_some_and(|(broken, _)| *broken == 0 || entry.pool.covered.is_none())
            {
                continue;
            }
            let outcome = self.with_miter(index, round, |miter, turn| {
                find_confirmed(pair, miter, required, preferred, turn)
            })?;
            match outcome {
                Some(Some(found)) if best.as_ref().is_none_or(|best| found.0 < best.0) => best = Some(found),
                Some(None) => self.entries[index].is_exhausted = true,
                _ => {}
            }
        }
        Ok(best.map(|(_, difference)| difference))
    }

    /// Searches like [`Self::search`], but returns only the indices of the `optional` assumptions that some
    /// difference breaks. No difference in its pool breaks just some of them. It is not confirmed.
    pub(super) fn find_broken(
        &mut self,
        round: usize,
        required: &[&Module],
        optional: &[&Module],
        budget: &Budget,
    ) -> Result<Option<Vec<usize>>, Exhausted> {
        for index in 0..self.add_pools(round)? {
            let broken = self.with_miter_within(index, round, budget, |miter, turn| {
                let found = find_sensible(miter, required, optional, turn)?;
                Ok(found
                    .map(|(candidate, _)| candidate.watched.iter().positions(|is_met| !is_met).collect_vec()))
            })?;
            if let Some(Some(broken)) = broken {
                return Ok(Some(broken));
            }
        }
        Ok(None)
    }

    /// Whether the assumptions leave an instance with an answer set and a fact for each input.
    pub(super) fn has_full_instance(
        &mut self,
        round: usize,
        assumptions: &[&Module],
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        for index in 0..self.add_pools(round)? {
            let is_exhaustive = self.entries[index].pool.is_exhaustive;
            let ask = |miter: &mut Miter, turn: &Budget| {
                let required = miter.meets(assumptions, turn)?;
                miter.has_full_instance(&required, turn)
            };
            if is_exhaustive && self.with_miter_within(index, round, budget, ask)? == Some(true) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether some pool of the rounds up to this one has an instance that meets the user's assumptions.
    pub(super) fn has_legal_instance(&mut self, round: usize) -> Result<bool, Exhausted> {
        let count = self.add_pools(round)?;
        for Entry { pool, .. } in &self.entries[..count] {
            let is_met = |turn: &Budget| is_satisfiable(&self.pair.assumed, &pool.instance, turn);
            if within(self.pair.setting.budget, steps_in_round(round + 1), is_met)? == Some(true) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether, on some pool that is ground, this side seems to have an answer that the other lacks.
    pub(super) fn has_difference(&mut self, source: Side, budget: &Budget) -> bool {
        self.entries.iter_mut().filter_map(|entry| entry.miter.as_mut()).any(|miter| {
            let legal = miter.meets(&[&self.pair.assumed], budget);
            matches!(legal.and_then(|legal| miter.find(source, &legal, &[], budget)), Ok(Some(_)))
        })
    }

    /// Returns answer sets of one side, each with the facts of its instance, from the pools that are ground.
    pub(super) fn samples(
        &mut self,
        side: Side,
        assumptions: &[&Module],
        budget: &Budget,
    ) -> Result<Vec<Instance>, Exhausted> {
        let mut random = Rng::with_seed(0);
        let mut samples = Set::default();
        for Entry { pool, miter, round, .. } in &mut self.entries {
            let Some(miter) = miter else { continue };
            let count = if pool.covered.is_some_and(|size| size > 1) {
                SAMPLES_PER_POOL
            } else {
                SAMPLES_PER_POOL / 6
            };
            within(budget, steps_in_round(*round + 1), |turn| {
                let required = miter.meets(assumptions, turn)?;
                for _ in 0..count {
                    let Some(sample) = miter.sample(side, &required, &mut random, turn)? else { break };
                    samples.insert(sample);
                }
                Ok(())
            })?;
        }
        Ok(samples.into_iter().collect())
    }

    /// Adds the pools up to this round, and returns how many there are of those.
    fn add_pools(&mut self, last_round: usize) -> Result<usize, Exhausted> {
        for round in self.round_count..=last_round {
            for pool in self.pools.of_round(round, self.pair.setting.budget)? {
                if self.seen.insert(pool.instance.clone()) {
                    self.entries.push(Entry { pool, round, miter: None, due: Some(0), is_exhausted: false });
                }
            }
            self.round_count = round + 1;
        }
        Ok(self.entries.partition_point(|entry| entry.round <= last_round))
    }

    fn with_miter<T>(
        &mut self,
        index: usize,
        round: usize,
        work: impl FnOnce(&mut Miter<'p>, &Budget) -> Result<T, EvaluationError>,
    ) -> Result<Option<T>, Exhausted> {
        self.with_miter_within(index, round, &self.pair.setting.budget.turn(u64::MAX), work)
    }

    /// Runs `work` on the miter of a pool, which is ground first if need be. Returns `None` if either takes more
    /// than the steps of this round, or cannot be done.
    fn with_miter_within<T>(
        &mut self,
        index: usize,
        round: usize,
        budget: &Budget,
        work: impl FnOnce(&mut Miter<'p>, &Budget) -> Result<T, EvaluationError>,
    ) -> Result<Option<T>, Exhausted> {
        let steps = steps_in_round(round + 1) + MITER_STEPS_PER_RULE * self.pair.size() as u64;
        let Entry { pool, miter, due, .. } = &mut self.entries[index];
        if miter.is_none() && due.is_some_and(|due| due <= round) {
            match budget
                .share(steps, |turn| split_error(Miter::new(self.pair, pool.instance.clone(), turn)))?
            {
                Some(Some(new)) => *miter = Some(new),
                Some(None) => *due = None,
                None => *due = Some(round + 1),
            }
        }
        miter.as_mut().map_or(Ok(None), |miter| within(budget, 2 * steps, |turn| work(miter, turn)))
    }
}

/// Runs `work` on some of the budget's steps. Returns `None` if it needs more, or cannot be done.
pub(super) fn within<T>(
    budget: &Budget,
    steps: u64,
    work: impl FnOnce(&Budget) -> Result<T, EvaluationError>,
) -> Result<Option<T>, Exhausted> {
    Ok(budget.share(steps, |turn| split_error(work(turn)))?.flatten())
}

/// Returns `None` for an evaluation that more steps would not help.
pub(super) fn split_error<T>(outcome: Result<T, EvaluationError>) -> Result<Option<T>, Exhausted> {
    match outcome {
        Err(EvaluationError::Exhausted(exhausted)) => Err(exhausted),
        _ => Ok(outcome.ok()),
    }
}

/// Returns a small difference, and how many of the `preferred` assumptions it breaks.
fn find_confirmed(
    pair: &Pair,
    miter: &mut Miter,
    required: &[&Module],
    preferred: &[&Module],
    budget: &Budget,
) -> Result<Option<(usize, Difference)>, EvaluationError> {
    for _ in 0..MAX_REJECTED_CANDIDATES {
        let Some((candidate, met)) = find_sensible(miter, required, preferred, budget)? else {
            return Ok(None);
        };
        let broken = candidate.watched.iter().filter(|is_met| !**is_met).count();
        // What is left to do is worth as many steps again, since it most likely ends the question.
        let steps = budget.spent() + budget.steps_left();
        let candidate = shrink(miter, candidate, &met, &budget.turn(steps))?;
        let turn = budget.turn(steps.saturating_mul(8));
        match split_error(confirm(pair, miter.instance(&candidate), candidate.shown.clone(), &turn))? {
            Some(Some(difference)) => return Ok(Some((broken, difference))),
            _ => miter.exclude(&candidate),
        }
    }
    Err(EvaluationError::Overflow)
}

/// Finds a candidate that meets the `required` assumptions, and then each of the `preferred` ones in turn if
/// it can. The candidate watches the preferred ones, and comes with the literals of all that it meets.
fn find_sensible(
    miter: &mut Miter,
    required: &[&Module],
    preferred: &[&Module],
    budget: &Budget,
) -> Result<Option<(Candidate, Vec<Lit>)>, EvaluationError> {
    let mut met = miter.meets(required, budget)?;
    let find = |miter: &mut Miter, met: &[Lit], watched: &[Lit]| match miter.find(
        Side::Left,
        met,
        watched,
        budget,
    ) {
        Ok(None) => miter.find(Side::Right, met, watched, budget),
        Err(EvaluationError::Overflow) => {
            miter.find(Side::Right, met, watched, budget)?.map(Some).ok_or(EvaluationError::Overflow)
        }
        outcome => outcome,
    };
    if find(miter, &met, &[])?.is_none() {
        return Ok(None);
    }
    let watched = miter.meets(preferred, budget)?;
    let Some(mut candidate) = find(miter, &met, &watched)? else { return Ok(None) };
    for (index, &literal) in watched.iter().enumerate() {
        met.push(literal);
        if !candidate.watched[index] {
            match split_error(find(miter, &met, &watched))?.flatten() {
                Some(better) => candidate = better,
                None => _ = met.pop(),
            }
        }
    }
    Ok(Some((candidate, met)))
}

/// Drops facts from the candidate's instance while it stays one. If the steps run out, it stays larger.
fn shrink(
    miter: &mut Miter,
    mut candidate: Candidate,
    required: &[Lit],
    budget: &Budget,
) -> Result<Candidate, Exhausted> {
    for index in (0..candidate.inputs.len()).rev() {
        if candidate.inputs[index].sign() {
            let absent = candidate.inputs.iter().copied().filter(|literal| !literal.sign());
            let conditions =
                absent.chain([!candidate.inputs[index]]).chain(required.iter().copied()).collect_vec();
            match miter.find(candidate.source, &conditions, &[], budget) {
                Ok(Some(smaller)) => candidate = smaller,
                Err(EvaluationError::Exhausted(Exhausted::Time)) => return Err(Exhausted::Time),
                Err(EvaluationError::Exhausted(Exhausted::Steps)) => break,
                _ => {}
            }
        }
    }
    Ok(candidate)
}
