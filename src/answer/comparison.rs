//! Compares two sets of axioms, in any classical language: does each entail the other?
//!
//! Each axiom that only one side has is a goal for the other. The goals take turns that grow, so that a hard
//! one does not starve the rest, and a model that refutes one goal is tried on all others of its side.
//!
//! Trusted: the verdict is yes if each goal has been proved, and no if one has been refuted.

use itertools::Itertools;

use super::{Answer, StatedAxiom, Stop, Verdict, Witness};
use crate::base::effort::{MAX_COMPARISON_ROUNDS, MAX_ROUNDS_AFTER_REFUTATION};
use crate::base::{Budget, Exhausted, steps_in_round};
use crate::engine::interpolate::Side;

/// An axiom, by its side and its index there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct AxiomIndex {
    pub(crate) side: Side,
    pub(crate) index: usize,
}

/// What one turn has found out about a goal.
pub(crate) enum Attempt<Model> {
    /// A checked proof derives it from the axioms of the other side that have these indexes.
    Proved(Vec<usize>),
    /// It has been evaluated to false in this model of the other side.
    Refuted(Model),
    /// More steps will not decide it, for this reason.
    Undecided(Stop),
}

/// The two sides, as their language reasons about them.
pub(crate) trait Sides {
    type Model;

    /// Decides whether the other side entails the goal. The search gets `turn`, and the checks get `budget`.
    fn attempt(
        &mut self,
        goal: AxiomIndex,
        turn: &Budget,
        budget: &Budget,
    ) -> Result<Attempt<Self::Model>, Exhausted>;

    /// Says for each goal whether it is false in `model`, which has refuted another goal of the same side.
    fn falsifies(
        &self,
        model: &Self::Model,
        goals: &[AxiomIndex],
        budget: &Budget,
    ) -> Result<Vec<bool>, Exhausted>;

    /// Writes a model out, unless it is too large to be of use to a reader.
    fn show(&self, model: &Self::Model) -> Option<String>;

    fn state(&self, axiom: AxiomIndex) -> StatedAxiom;
}

enum Status {
    Open,
    Proved(Vec<usize>),
    Refuted,
    Undecided(Stop),
}

struct Comparison<'c> {
    goals: &'c [AxiomIndex],
    statuses: Vec<Status>,
    /// The shortest text of a model, and the position of the goal for which it was found.
    model: Option<(String, usize)>,
}

/// Answers whether each of the `goals` follows from the other side.
pub(crate) fn compare_axioms(
    sides: &mut impl Sides,
    goals: &[AxiomIndex],
    is_explained: bool,
    budget: &Budget,
) -> Answer {
    let statuses = goals.iter().map(|_| Status::Open).collect();
    let mut comparison = Comparison { goals, statuses, model: None };
    let has_timed_out = comparison.search(sides, budget).is_err();
    let explanation = if is_explained { comparison.explanation(sides) } else { Vec::new() };
    Answer { explanation, ..comparison.into_answer(sides, has_timed_out) }
}

impl Comparison<'_> {
    fn search(&mut self, sides: &mut impl Sides, budget: &Budget) -> Result<(), Exhausted> {
        for round in 0..MAX_COMPARISON_ROUNDS {
            let open = self.open_goals();
            let is_refuted = self.statuses.iter().any(|status| matches!(status, Status::Refuted));
            if is_refuted && round >= MAX_ROUNDS_AFTER_REFUTATION {
                break;
            }
            // A goal on which alone the verdict depends has nobody to take turns with.
            let is_last_round = round + 1 == MAX_COMPARISON_ROUNDS || open.len() == 1 && !is_refuted;
            for position in open {
                let turn = if is_last_round { budget.clone() } else { budget.turn(steps_in_round(round)) };
                if matches!(self.statuses[position], Status::Open) {
                    self.take_turn(position, sides, &turn, budget)?;
                }
            }
            if is_last_round {
                break;
            }
        }
        Ok(())
    }

    /// Returns the positions of the goals that more steps may decide.
    fn open_goals(&self) -> Vec<usize> {
        self.statuses.iter().positions(|status| matches!(status, Status::Open)).collect()
    }

    fn take_turn(
        &mut self,
        position: usize,
        sides: &mut impl Sides,
        turn: &Budget,
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        budget.check_time()?;
        match sides.attempt(self.goals[position], turn, budget) {
            Ok(Attempt::Proved(premises)) => self.statuses[position] = Status::Proved(premises),
            Ok(Attempt::Undecided(stop)) => self.statuses[position] = Status::Undecided(stop),
            Ok(Attempt::Refuted(model)) => self.record_model(position, &model, sides, budget)?,
            Err(Exhausted::Steps) => {}
            Err(Exhausted::Time) => return Err(Exhausted::Time),
        }
        Ok(())
    }

    /// Marks the goal at `position` as refuted, and each other goal that is false in its model.
    fn record_model<S: Sides>(
        &mut self,
        position: usize,
        model: &S::Model,
        sides: &S,
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        self.statuses[position] = Status::Refuted;
        let shown = sides.show(model).map(|text| (text, position));
        self.model = self.model.take().into_iter().chain(shown).min_by_key(|(text, _)| text.len());
        let is_candidate = |(goal, status): (&AxiomIndex, &Status)| {
            goal.side == self.goals[position].side && matches!(status, Status::Open | Status::Undecided(_))
        };
        let candidates = self.goals.iter().zip(&self.statuses).positions(is_candidate).collect_vec();
        let goals = candidates.iter().map(|&candidate| self.goals[candidate]).collect_vec();
        for (candidate, is_false) in candidates.into_iter().zip(sides.falsifies(model, &goals, budget)?) {
            if is_false {
                self.statuses[candidate] = Status::Refuted;
            }
        }
        Ok(())
    }

    /// Says from which axioms each proved goal follows.
    fn explanation(&self, sides: &impl Sides) -> Vec<String> {
        let explain = |(&goal, status): (&AxiomIndex, &Status)| {
            let Status::Proved(premises) = status else { return None };
            if premises.is_empty() {
                return Some(format!("{}\n  holds in every model", sides.state(goal)));
            }
            let premises =
                premises.iter().map(|&index| sides.state(AxiomIndex { side: goal.side.other(), index }));
            Some(format!("{}\n  follows from\n    {}", sides.state(goal), premises.format("\n    ")))
        };
        self.goals.iter().zip(&self.statuses).filter_map(explain).collect()
    }

    fn into_answer(mut self, sides: &impl Sides, has_timed_out: bool) -> Answer {
        let mut not_entailed = Vec::new();
        let mut undecided = Vec::new();
        let mut first_stop = None;
        for (position, status) in self.statuses.into_iter().enumerate() {
            let stated = || sides.state(self.goals[position]);
            match status {
                Status::Proved(_) => {}
                Status::Refuted => {
                    let model = self.model.take_if(|(_, refuted)| *refuted == position).map(|(text, _)| text);
                    not_entailed.push(StatedAxiom { model, ..stated() });
                }
                Status::Open => undecided.push(stated()),
                Status::Undecided(stop) => {
                    first_stop.get_or_insert_with(|| stop.at(stated().location));
                    undecided.push(stated());
                }
            }
        }
        if !not_entailed.is_empty() {
            let witness = Witness::Axioms { not_entailed, undecided };
            return Answer { is_partial: has_timed_out, ..Verdict::No(witness).into() };
        }
        let Some(first) = undecided.first() else { return Verdict::Yes(None).into() };
        let stop = match first_stop {
            _ if has_timed_out => Stop::timeout("time ran out").about(first.location.clone()),
            Some(stop) => stop,
            None => Stop::incomplete("every search has ended without a proof or a finite model")
                .at(first.location.clone()),
        };
        let list = undecided.iter().format("\n  ");
        let remark =
            format!("It is open whether the other side entails these. It entails all others.\n  {list}");
        let answer = stop.into_answer().unwrap_or_else(|error| Verdict::Unknown(error.one_line()).into());
        Answer { remarks: vec![remark], ..answer }
    }
}
