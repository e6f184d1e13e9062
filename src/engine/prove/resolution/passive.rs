//! The passive clauses, which wait to become the given clause.
//!
//! Each of them is in several priority queues, and the queues take turns in giving out a clause.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{ClauseId, ClauseRecord, Problem, TermBank, TermId};

/// Which clause a queue gives out first.
#[derive(Clone, Copy)]
pub(crate) enum Priority {
    Oldest,
    Smallest,
    /// The smallest, where symbols that occur in the goal count less than others.
    GoalSymbols,
    /// As `GoalSymbols`, but clauses that descend from the goal come before all others.
    GoalDescendants,
}

/// Gives out the clause of least weight, and among equals the oldest.
type Queue = BinaryHeap<Reverse<(u32, ClauseId)>>;

/// The queues of a search.
pub(super) struct PassiveClauses {
    queues: Vec<(Priority, Queue)>,
    /// The index of the queue for each turn of a round.
    schedule: Vec<usize>,
    turn: usize,
    /// For each symbol, whether it occurs in the goal.
    is_in_goal: Vec<bool>,
}

impl PassiveClauses {
    /// Makes an empty queue for each priority, which has so many turns in a round. The turns are interleaved.
    pub(super) fn new(problem: &Problem, priorities: &[(Priority, usize)]) -> Self {
        let mut is_in_goal = vec![false; problem.terms.symbols().len()];
        for input in problem.inputs.iter().filter(|input| input.is_goal) {
            problem.terms.visit_symbols(&input.literals, |symbol| is_in_goal[symbol] = true);
        }
        let mut queues = Vec::new();
        let mut turns = Vec::new();
        for &(priority, count) in priorities {
            turns.extend((0..count).map(|pass| (pass, queues.len())));
            queues.push((priority, Queue::new()));
        }
        // Sorting by pass interleaves the queues: the counts 3 and 1 give the schedule 0, 1, 0, 0.
        turns.sort();
        let schedule = turns.into_iter().map(|(_, queue)| queue).collect();
        Self { queues, schedule, turn: 0, is_in_goal }
    }

    /// Puts the clause in every queue, with a weight that counts its symbols as that queue's priority says.
    /// The lightest clause is given out first.
    pub(super) fn push(&mut self, terms: &TermBank, clause: ClauseId, record: &ClauseRecord) {
        let mut counts = SymbolCounts::default();
        for literal in &record.literals {
            counts.add(terms, literal.atom, &self.is_in_goal);
        }
        let SymbolCounts { variables, in_goal, outside_goal } = counts;
        // A symbol of the goal weighs least and any other most, which steers the search towards the goal.
        let goal_weight = 2 * variables + in_goal + 4 * outside_goal;
        for (priority, queue) in &mut self.queues {
            let weight = match priority {
                Priority::Oldest => 0,
                Priority::Smallest => variables + 2 * (in_goal + outside_goal),
                // The large penalty puts the clause behind the descendants of the goal.
                Priority::GoalDescendants if !record.lineage.is_from_goal => goal_weight + (1 << 20),
                Priority::GoalSymbols | Priority::GoalDescendants => goal_weight,
            };
            queue.push(Reverse((weight, clause)));
        }
    }

    /// Takes clauses from the queue whose turn it is, and returns the first that is still waiting. Every
    /// queue has every waiting clause, so `None` means that there is none at all.
    pub(super) fn pop(&mut self, is_waiting: impl Fn(ClauseId) -> bool) -> Option<ClauseId> {
        let (_, queue) = &mut self.queues[self.schedule[self.turn % self.schedule.len()]];
        self.turn += 1;
        loop {
            let Reverse((_, clause)) = queue.pop()?;
            if is_waiting(clause) {
                return Some(clause);
            }
        }
    }
}

/// The occurrences of variables and of symbols in a clause.
#[derive(Default)]
struct SymbolCounts {
    variables: u32,
    in_goal: u32,
    outside_goal: u32,
}

impl SymbolCounts {
    fn add(&mut self, terms: &TermBank, term: TermId, is_in_goal: &[bool]) {
        if term.is_variable() {
            self.variables += 1;
        } else if is_in_goal[terms.symbol(term).index()] {
            self.in_goal += 1;
        } else {
            self.outside_goal += 1;
        }
        for &argument in terms.arguments(term) {
            self.add(terms, argument, is_in_goal);
        }
    }
}
