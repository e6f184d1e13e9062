//! The search for an instance on which two modules differ.
//!
//! Each round grounds both sides on further `pools` of facts, as a `miter`, and has SAT choose among the
//! facts. A candidate is made a small and sensible `witness`, and then goes to `confirm`. The miters are
//! kept, since the search for assumptions asks them again, and the search for a proof draws its samples from
//! them.
//!
//! Nothing here is trusted.

mod backward;
mod enumeration;
mod evaluation;
mod miter;
mod pools;
mod witness;

use std::collections::VecDeque;

use fastrand::Rng;
use itertools::Itertools;

use self::miter::{Miter, is_satisfiable};
use self::pools::{Pool, Pools};
use self::witness::{find_confirmed, find_sensible};
use super::confirm::{Difference, Instance};
use super::module::Module;
use super::pair::Pair;
use super::turns::{split_error, within};
use crate::base::effort::{
    FIRST_ROUND_ENUMERATED_INSTANCES, MAX_KEPT_GATES, MITER_STEPS_PER_RULE, POOLS_PER_ROUND, SAMPLE_STEPS,
    SAMPLES_PER_POOL,
};
use crate::base::{Budget, Exhausted, Set, steps_in_round, unless_out_of_steps};
use crate::engine::interpolate::Side;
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

/// What the search on one pool has come to.
enum Finding {
    /// A difference, after the number of preferred assumptions that it breaks.
    Difference(usize, Difference),
    Nothing,
    /// The pool cannot be ground or searched within the steps of the round.
    TooHard,
}

impl<'p> Refuter<'p> {
    pub(super) fn new(pair: &'p Pair<'p>) -> Self {
        Refuter { pair, pools: Pools::new(pair), seen: Set::default(), entries: Vec::new(), round_count: 0 }
    }

    /// Makes a pool of the facts of an example, so that the search covers it and all its parts.
    pub(super) fn add_example(&mut self, example: &Instance) {
        let pool = self.pools.of_example(example);
        self.add_pool(pool, 1);
    }

    /// Returns the greatest number such that the search has covered the instances over the integers up to it.
    pub(super) fn covered(&self) -> Option<i64> {
        // A miter does not have the answer sets that need a rule with a hazard, or a head cycle.
        let is_exact = |side: &Module| {
            side.rules.iter().all(|rule| rule.hazard.is_none()) && !enumeration::may_have_head_cycle(side)
        };
        let exhausted = self.entries.iter().filter(|entry| entry.is_exhausted);
        exhausted
            .filter_map(|entry| entry.pool.covered)
            .max()
            .filter(|_| self.pair.sides.iter().all(is_exact))
    }

    /// Searches the pools up to this round for a difference on an instance that meets the `required`
    /// assumptions, which must be the same in each call. It meets as many of the `preferred` ones as it can.
    pub(super) fn search(
        &mut self,
        round: usize,
        required: &[&Module],
        preferred: &[&Module],
    ) -> Result<Option<Difference>, Exhausted> {
        let turn = self.pair.setting.budget.turn(POOLS_PER_ROUND * self.steps_per_pool(round));
        let mut queue = self.queue(round)?;
        queue.retain(|&index| !self.entries[index].is_exhausted);
        let mut best: Option<(usize, Difference)> = None;
        while let Some(index) = queue.pop_front() {
            // Once there is a difference, only an exhaustive pool is worth grounding for a more sensible one.
            if best
                .as_ref()
                .is_some_and(|(broken, _)| *broken == 0 || self.entries[index].pool.covered.is_none())
            {
                continue;
            }
            match self.search_pool(index, round, [required, preferred], &turn) {
                Ok(Finding::Difference(broken, difference)) => {
                    best = best.into_iter().chain([(broken, difference)]).min_by_key(|(broken, _)| *broken);
                }
                Ok(Finding::Nothing) => {}
                Ok(Finding::TooHard) => {
                    let thinned = self.pools.thinned(&self.entries[index].pool.instance);
                    self.add_pool(thinned, round).into_iter().for_each(|index| queue.push_front(index));
                }
                Err(Exhausted::Time) if best.is_none() => return Err(Exhausted::Time),
                Err(_) => break,
            }
        }
        match best {
            Some((_, difference)) => Ok(Some(difference)),
            None if self.pair.sides.iter().any(enumeration::may_have_head_cycle) => {
                self.enumerate(round, required)
            }
            None => Ok(None),
        }
    }

    /// Searches one pool, under the required and the preferred assumptions.
    fn search_pool(
        &mut self,
        index: usize,
        round: usize,
        [required, preferred]: [&[&Module]; 2],
        budget: &Budget,
    ) -> Result<Finding, Exhausted> {
        let pair = self.pair;
        let search =
            |miter: &mut Miter, turn: &Budget| find_confirmed(pair, miter, required, preferred, turn);
        let finding = match self.with_miter(index, round, budget, search)? {
            Some(Some((broken, difference))) => Finding::Difference(broken, difference),
            Some(None) => Finding::Nothing,
            None => Finding::TooHard,
        };
        let entry = &mut self.entries[index];
        entry.is_exhausted = matches!(finding, Finding::Nothing);
        if entry.miter.take_if(|miter| miter.gate_count() > MAX_KEPT_GATES).is_some() {
            entry.due = (!entry.is_exhausted).then_some(round + 1);
        }
        Ok(finding)
    }

    /// Compares the sides on random instances from the pools up to this round.
    fn enumerate(&mut self, round: usize, required: &[&Module]) -> Result<Option<Difference>, Exhausted> {
        let steps = self.steps_per_pool(round);
        let turn = self.pair.setting.budget.turn(POOLS_PER_ROUND * steps);
        let mut random = Rng::with_seed(round as u64);
        for index in
            self.queue(round)?.into_iter().cycle().take(FIRST_ROUND_ENUMERATED_INSTANCES << (2 * round))
        {
            let pool = &self.entries[index].pool.instance;
            let search =
                |turn: &Budget| enumeration::find_difference(self.pair, pool, required, &mut random, turn);
            let Some(outcome) = unless_out_of_steps(within(&turn, steps, search))? else { break };
            if let Some(difference) = outcome.flatten() {
                return Ok(Some(difference));
            }
        }
        Ok(None)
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
        // A witness from an exhaustive pool can have a fact for each input, and so breaks fewer assumptions.
        let queue = self.queue(round)?.into_iter();
        for index in
            queue.sorted_by_key(|&index| (self.entries[index].round, !self.entries[index].pool.is_exhaustive))
        {
            let broken = self.with_miter(index, round, budget, |miter, turn| {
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
        for index in self.queue(round)? {
            let is_exhaustive = self.entries[index].pool.is_exhaustive;
            let ask = |miter: &mut Miter, turn: &Budget| {
                let required = miter.meets(assumptions, turn)?;
                miter.has_full_instance(&required, turn)
            };
            if is_exhaustive && self.with_miter(index, round, budget, ask)? == Some(true) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether some pool of the rounds up to this one has an instance that meets the user's assumptions.
    pub(super) fn has_legal_instance(&mut self, round: usize) -> Result<bool, Exhausted> {
        for index in self.queue(round)? {
            let pool = &self.entries[index].pool;
            let is_met = |turn: &Budget| is_satisfiable(&self.pair.assumed, &pool.instance, turn);
            if within(self.pair.setting.budget, steps_in_round(round + 1), is_met)? == Some(true) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether, on some pool of the first round, this side seems to have an answer that the other lacks.
    pub(super) fn has_difference(&mut self, source: Side, budget: &Budget) -> Result<bool, Exhausted> {
        let assumed = &self.pair.assumed;
        for index in self.queue(0)? {
            let search = |miter: &mut Miter, turn: &Budget| {
                let legal = miter.meets(&[assumed], turn)?;
                miter.find(source, &legal, &[], turn)
            };
            if self.with_miter(index, 0, budget, search)?.flatten().is_some() {
                return Ok(true);
            }
        }
        Ok(false)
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
        for Entry { pool, miter, .. } in &mut self.entries {
            let Some(miter) = miter else { continue };
            let count = if pool.covered.is_some_and(|size| size > 1) {
                SAMPLES_PER_POOL
            } else {
                SAMPLES_PER_POOL / 6
            };
            within(budget, SAMPLE_STEPS * count as u64, |turn| {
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

    /// Returns the indices of the pools up to this round, the smallest first. One that was too large to
    /// ground before comes last.
    fn queue(&mut self, last_round: usize) -> Result<VecDeque<usize>, Exhausted> {
        for round in self.round_count..=last_round {
            for pool in self.pools.of_round(round, self.pair.setting.budget)? {
                self.add_pool(pool, round);
            }
            self.round_count = round + 1;
        }
        let rank = |&index: &usize| {
            let Entry { pool, due, miter, .. } = &self.entries[index];
            (miter.is_none(), *due != Some(0), pool.instance.facts.len())
        };
        Ok(self.entries.iter().positions(|entry| entry.round <= last_round).sorted_by_key(rank).collect())
    }

    /// Adds a pool unless it is there already, and returns its index.
    fn add_pool(&mut self, pool: Pool, round: usize) -> Option<usize> {
        self.seen.insert(pool.instance.clone()).then(|| {
            self.entries.push(Entry { pool, round, miter: None, due: Some(0), is_exhausted: false });
            self.entries.len() - 1
        })
    }

    fn steps_per_pool(&self, round: usize) -> u64 {
        steps_in_round(round + 1) + MITER_STEPS_PER_RULE * self.pair.size() as u64
    }

    /// Runs `work` on the miter of a pool, which is ground first if need be. Returns `None` if either takes
    /// more than the steps of this round, or cannot be done.
    fn with_miter<T>(
        &mut self,
        index: usize,
        round: usize,
        budget: &Budget,
        work: impl FnOnce(&mut Miter<'p>, &Budget) -> Result<T, EvaluationError>,
    ) -> Result<Option<T>, Exhausted> {
        let steps = self.steps_per_pool(round);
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
