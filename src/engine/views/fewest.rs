//! The cheapest subset that passes a monotone test, by implicit hitting sets.
//!
//! Whatever passes has a member outside each set that fails. So the cheapest set that has one outside all
//! known failures is tried next, and if it fails too, it is grown as far as it goes on failing.

use itertools::Itertools;

use crate::base::{Budget, Exhausted};

pub(super) struct Fewest<'f, T> {
    pub(super) items: &'f [usize],
    pub(super) cost: &'f dyn Fn(&[usize]) -> usize,
    /// Gives a subset that passes too, if the set passes.
    pub(super) test: T,
    /// The cheapest set so far that passes. It holds also when the budget has run out.
    pub(super) best: Vec<usize>,
    pub(super) budget: &'f Budget,
}

impl<T: FnMut(&[usize]) -> Result<Option<Vec<usize>>, Exhausted>> Fewest<'_, T> {
    pub(super) fn run(&mut self) -> Result<(), Exhausted> {
        let (mut to_hit, mut cores) = (Vec::new(), vec![self.best.clone()]);
        while let Some(mut set) =
            self.hitting(&to_hit, &mut Vec::new(), &mut Vec::new(), (self.cost)(&self.best))?
        {
            if !self.passes(&set, &mut cores)? {
                let others = self.items.iter().copied().filter(|own| !set.contains(own)).collect_vec();
                self.grow(&mut set, &others, &mut cores)?;
                to_hit.push(others.into_iter().filter(|own| !set.contains(own)).collect());
            }
        }
        Ok(())
    }

    fn passes(&mut self, set: &[usize], cores: &mut Vec<Vec<usize>>) -> Result<bool, Exhausted> {
        if cores.iter().any(|core| core.iter().all(|own| set.contains(own))) {
            return Ok(true);
        }
        let Some(core) = (self.test)(set)? else { return Ok(false) };
        if (self.cost)(&core) < (self.cost)(&self.best) {
            self.best = core.clone();
        }
        cores.push(core);
        Ok(true)
    }

    /// Adds to a set that fails as many of the others as it can.
    fn grow(
        &mut self,
        set: &mut Vec<usize>,
        others: &[usize],
        cores: &mut Vec<Vec<usize>>,
    ) -> Result<(), Exhausted> {
        if others.is_empty() || !self.passes(&[set, others].concat(), cores)? {
            set.extend(others);
        } else if others.len() > 1 {
            let (first, second) = others.split_at(others.len() / 2);
            self.grow(set, first, cores)?;
            self.grow(set, second, cores)?;
        }
        Ok(())
    }

    /// The cheapest set below the bound that extends the chosen items, avoids the barred ones and hits all sets.
    fn hitting(
        &self,
        sets: &[Vec<usize>],
        chosen: &mut Vec<usize>,
        barred: &mut Vec<usize>,
        mut bound: usize,
    ) -> Result<Option<Vec<usize>>, Exhausted> {
        self.budget.spend(1 + sets.len())?;
        if (self.cost)(chosen) >= bound {
            return Ok(None);
        }
        let missed =
            sets.iter().filter(|set| !set.iter().any(|own| chosen.contains(own))).min_by_key(|set| set.len());
        let Some(missed) = missed else { return Ok(Some(chosen.clone())) };
        let (mut best, outer) = (None, barred.len());
        for &item in missed {
            if !barred.contains(&item) {
                chosen.push(item);
                if let Some(found) = self.hitting(sets, chosen, barred, bound)? {
                    (bound, best) = ((self.cost)(&found), Some(found));
                }
                barred.extend(chosen.pop());
            }
        }
        barred.truncate(outer);
        Ok(best)
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    #[test]
    fn a_minimal_set_gives_way_to_a_smallest() {
        let passing = [vec![0, 1, 2, 3], vec![1, 4, 5], vec![3, 6]];
        let test =
            |set: &[usize]| Ok(passing.iter().find(|core| core.iter().all(|own| set.contains(own))).cloned());
        let (items, budget) = (&[0, 1, 2, 3, 4, 5, 6], &Budget::lasting(Duration::MAX));
        let mut fewest = Fewest { items, cost: &<[usize]>::len, test, best: passing[0].clone(), budget };
        assert_eq!((fewest.run(), fewest.best), (Ok(()), vec![3, 6]));
    }
}
