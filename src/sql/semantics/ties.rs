//! Goes through all the ways in which an engine may order *ties*, which are rows with equal sort keys.
//!
//! A query is evaluated again and again. Each run repeats the choices of the run before, except that the last
//! one with an alternative left moves on, as the wheels of an odometer do.
//!
//! Trusted: a result counts as the only possible one if each of these runs gives it.

use std::cell::{Cell, RefCell};

use itertools::Itertools;

use super::Row;
use super::value::Evaluated;
use crate::base::effort::MAX_PERMUTED_TIES;
use crate::logic::EvaluationError::Opaque;

/// The choices of the current run.
#[derive(Default)]
pub(super) struct TieOrders {
    /// For each run of ties that is met: the index of its permutation, and how many it has.
    choices: RefCell<Vec<(usize, usize)>>,
    /// How many of the choices the current run has made.
    made: Cell<usize>,
}

impl TieOrders {
    /// Puts some ties in the order that the current run has for them. It fails if they are too many.
    pub(super) fn permute(&self, ties: &mut [Row]) -> Evaluated<()> {
        if ties.len() > MAX_PERMUTED_TIES {
            return Err(Opaque);
        }
        let mut choices = self.choices.borrow_mut();
        let position = self.made.replace(self.made.get() + 1);
        if position == choices.len() {
            choices.push((0, (1..=ties.len()).product()));
        }
        let order = ties.iter().cloned().permutations(ties.len()).nth(choices[position].0).ok_or(Opaque)?;
        ties.clone_from_slice(&order);
        Ok(())
    }

    /// Prepares the next run. Returns false if all orders have had theirs.
    pub(super) fn advance(&self) -> bool {
        self.made.set(0);
        let mut choices = self.choices.borrow_mut();
        while let Some((index, count)) = choices.pop() {
            if index + 1 < count {
                choices.push((index + 1, count));
                return true;
            }
        }
        false
    }
}
