//! Finds the cheapest subset that passes a monotone test, by implicit hitting sets.
//!
//! A set that passes has a member outside each set that fails, so it hits the complement of each. The
//! cheapest set that hits all known complements is tried next. If it fails too, it is grown for as long as it
//! keeps failing, and its complement is added.

use itertools::Itertools;

use super::SearchResult;
use crate::base::{Budget, Exhausted};

/// A search among the subsets of some items.
pub(super) struct HittingSetSearch<'s> {
    pub(super) cost: &'s dyn Fn(&[usize]) -> usize,
    /// Returns `None` if a set fails, and otherwise a *core*: a subset that passes too.
    pub(super) test: &'s mut dyn FnMut(&[usize]) -> SearchResult<Vec<usize>>,
    /// The cores that are known. The cheapest of them is the result, even if the budget runs out.
    pub(super) cores: &'s mut Vec<Vec<usize>>,
    pub(super) budget: &'s Budget,
}

impl HittingSetSearch<'_> {
    /// Adds cores until no subset of `items` can pass and be cheaper than all of them.
    ///
    /// A *core* is a subset that passes the test, and at least one must be known at the start. The backchase
    /// uses this to find the cheapest stored subgoals that are enough for a rewriting.
    pub(super) fn run(&mut self, items: &[usize]) -> Result<(), Exhausted> {
        let complement =
            |set: &[usize]| items.iter().copied().filter(|item| !set.contains(item)).collect_vec();
        let mut to_hit = Vec::new();
        // Take the cheapest set that no failure rules out. If it passes, its core lowers the bound.
        while let Some(bound) = self.cores.iter().map(|core| (self.cost)(core)).min()
            && let Some(mut set) = cheapest_hitting_set(&to_hit, self.cost, bound, self.budget)?
        {
            if !self.passes(&set)? {
                self.grow(&complement(&set), &mut set)?;
                to_hit.push(complement(&set));
            }
        }
        Ok(())
    }

    /// Returns whether the set passes, and records its core. A superset of a known core needs no test.
    fn passes(&mut self, set: &[usize]) -> Result<bool, Exhausted> {
        if self.cores.iter().any(|core| is_subset(core, set)) {
            return Ok(true);
        }
        let Some(core) = (self.test)(set)? else { return Ok(false) };
        self.cores.push(core);
        Ok(true)
    }

    /// Adds as many of the candidates to a failing set as leave it failing, by bisection.
    ///
    /// The larger the failing set, the smaller its complement, and the more sets that complement rules out.
    fn grow(&mut self, candidates: &[usize], failing: &mut Vec<usize>) -> Result<(), Exhausted> {
        if candidates.is_empty() || !self.passes(&[failing, candidates].concat())? {
            failing.extend(candidates);
        } else if candidates.len() > 1 {
            let (front, back) = candidates.split_at(candidates.len() / 2);
            self.grow(front, failing)?;
            self.grow(back, failing)?;
        }
        Ok(())
    }
}

/// Returns the cheapest set that has a member of each of `sets`, if one costs less than `bound`.
pub(crate) fn cheapest_hitting_set(
    sets: &[Vec<usize>],
    cost: &dyn Fn(&[usize]) -> usize,
    bound: usize,
    budget: &Budget,
) -> Result<Option<Vec<usize>>, Exhausted> {
    BranchAndBound { sets, cost, budget }.extend(Vec::new(), Vec::new(), bound)
}

/// The search for a cheapest hitting set. It branches on the smallest set that is not yet hit.
struct BranchAndBound<'s> {
    sets: &'s [Vec<usize>],
    cost: &'s dyn Fn(&[usize]) -> usize,
    budget: &'s Budget,
}

impl BranchAndBound<'_> {
    /// Returns the cheapest hitting set that has all `chosen` items and no `excluded` one, and costs less
    /// than `bound`.
    fn extend(
        &self,
        chosen: Vec<usize>,
        mut excluded: Vec<usize>,
        mut bound: usize,
    ) -> SearchResult<Vec<usize>> {
        self.budget.spend(1 + self.sets.len())?;
        if (self.cost)(&chosen) >= bound {
            return Ok(None);
        }
        let missed = self.sets.iter().filter(|set| !set.iter().any(|item| chosen.contains(item)));
        let Some(smallest) = missed.min_by_key(|set| set.len()) else { return Ok(Some(chosen)) };
        let mut best = None;
        for &item in smallest {
            if !excluded.contains(&item) {
                let extended = [&chosen[..], &[item]].concat();
                if let Some(cheaper) = self.extend(extended, excluded.clone(), bound)? {
                    bound = (self.cost)(&cheaper);
                    best = Some(cheaper);
                }
                // All sets with this item have now been tried, so the later branches leave it out.
                excluded.push(item);
            }
        }
        Ok(best)
    }
}

fn is_subset(part: &[usize], whole: &[usize]) -> bool {
    part.iter().all(|item| whole.contains(item))
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    #[test]
    fn a_minimal_set_gives_way_to_a_smallest() {
        let passing = [vec![0, 1, 2, 3], vec![1, 4, 5], vec![3, 6]];
        let test = &mut |set: &[usize]| Ok(passing.iter().find(|core| is_subset(core, set)).cloned());
        let cores = &mut vec![passing[0].clone()];
        let budget = &Budget::lasting(Duration::MAX);
        HittingSetSearch { cost: &<[usize]>::len, test, cores, budget }.run(&[0, 1, 2, 3, 4, 5, 6]).unwrap();
        assert!(cores.contains(&passing[2]));
    }
}
