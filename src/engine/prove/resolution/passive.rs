//! The clauses that wait for their turn, in queues that take turns themselves.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::record::{ClauseId, Record};
use crate::engine::prove::clausal::{Id, Terms};

/// What a queue gives out first.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Priority {
    Oldest,
    Smallest,
    /// Symbols of the goal count less.
    NearTheGoal,
    /// The same, and whatever descends from the goal comes before all else.
    FromTheGoal,
}

/// By weight, and then by age.
type Queue = BinaryHeap<Reverse<(u32, ClauseId)>>;

pub(super) struct Passive {
    queues: Vec<(Priority, Queue)>,
    /// The queue of each turn in a round.
    turns: Vec<usize>,
    turn: usize,
    is_in_goal: Vec<bool>,
}

impl Passive {
    /// Each queue comes with its number of turns.
    pub(super) fn new(queues: &[(Priority, usize)], is_in_goal: Vec<bool>) -> Passive {
        let most = queues.iter().map(|(_, turns)| *turns).max().unwrap_or(0);
        let turns =
            (0..most).flat_map(|round| (0..queues.len()).filter(move |&queue| round < queues[queue].1));
        let heaps = queues.iter().map(|(priority, _)| (*priority, BinaryHeap::new())).collect();
        Passive { queues: heaps, turns: turns.collect(), turn: 0, is_in_goal }
    }

    pub(super) fn push(&mut self, terms: &Terms, clause: ClauseId, record: &Record) {
        let mut weights = Weights::default();
        record.literals.iter().for_each(|lit| weights.add(terms, lit.atom, &self.is_in_goal));
        let Weights { variables, in_goal, others } = weights;
        let near = 2 * variables + in_goal + 4 * others;
        for (priority, queue) in &mut self.queues {
            let key = match priority {
                Priority::Oldest => 0,
                Priority::Smallest => variables + 2 * (in_goal + others),
                Priority::NearTheGoal => near,
                Priority::FromTheGoal => near + if record.lineage.is_from_goal { 0 } else { 1 << 20 },
            };
            queue.push(Reverse((key, clause)));
        }
    }

    /// Every queue has every clause, so if one has none that still waits, there is none.
    pub(super) fn pop(&mut self, still_waits: impl Fn(ClauseId) -> bool) -> Option<ClauseId> {
        let queue = &mut self.queues[self.turns[self.turn % self.turns.len()]].1;
        self.turn += 1;
        std::iter::from_fn(|| queue.pop())
            .map(|Reverse((_, clause))| clause)
            .find(|clause| still_waits(*clause))
    }
}

#[derive(Default)]
struct Weights {
    variables: u32,
    in_goal: u32,
    others: u32,
}

impl Weights {
    fn add(&mut self, terms: &Terms, term: Id, is_in_goal: &[bool]) {
        match term.variable() {
            Some(_) => self.variables += 1,
            None if is_in_goal[terms.symbol(term).0 as usize] => self.in_goal += 1,
            None => self.others += 1,
        }
        terms.arguments(term).iter().for_each(|&argument| self.add(terms, argument, is_in_goal));
    }
}
