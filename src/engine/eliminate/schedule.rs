//! Chooses which of many predicates is eliminated next, and by which method.
//!
//! The cheapest method that has not yet failed on some predicate is always tried first. A predicate starts
//! again from the cheapest method whenever its statements change. Any order gives a correct result.

use std::collections::BTreeSet;
use std::time::Duration;

use super::step::Stage;
use super::{Elimination, Relation};
use crate::base::effort::WRITING_MICROSECONDS_PER_LITERAL;
use crate::base::{Budget, Exhausted, Set};
use crate::logic::{Formula, Symbol};

/// How predicates are eliminated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum EliminationMethod {
    /// All methods, the cheapest first.
    #[default]
    Auto,
    /// The algorithm of Doherty, Łukaszewicz and Szałas, which rewrites until Ackermann's lemma applies.
    Dls,
    /// Constraint resolution, after Gabbay and Ohlbach.
    Scan,
    /// Behmann's normal form, for monadic formulas.
    Behmann,
}

/// A request to eliminate some predicates.
pub(crate) struct EliminationTask<'f> {
    pub(crate) relations: &'f [Relation],
    pub(crate) method: EliminationMethod,
    /// Returns a new name for a fixpoint of the given predicate. It is `None` if no fixpoint may be used.
    pub(crate) name_fixpoint: Option<&'f dyn Fn(&Relation) -> Symbol>,
    pub(crate) budget: &'f Budget,
}

/// The next attempt on one predicate. Attempts are made in ascending order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct QueueEntry {
    stage_index: usize,
    /// An estimate of how many statements the elimination adds.
    cost: usize,
    relation_index: usize,
}

impl EliminationTask<'_> {
    /// Eliminates as many of the predicates from `statements` as it can. If time runs out, the result has the
    /// state that was reached by then.
    pub(crate) fn run(&self, statements: Vec<Formula>) -> Elimination {
        self.run_on(Elimination::default(), statements)
    }

    /// Does the same, and merges the clauses that use a predicate alike. The result can be much shorter, but
    /// is no shorter once it is split into clauses or rules.
    pub(crate) fn run_with_grouping(&self, statements: Vec<Formula>) -> Elimination {
        let mut theory = Elimination::default();
        theory.may_group = true;
        self.run_on(theory, statements)
    }

    fn run_on(&self, mut theory: Elimination, statements: Vec<Formula>) -> Elimination {
        use Stage::*;
        theory.remaining.extend(self.relations.iter().cloned());
        for (index, sentence) in statements.into_iter().enumerate() {
            theory.add(sentence, index);
        }
        let stages: &[_] = match self.method {
            EliminationMethod::Auto => &[Definition, Ackermann, Candidate, Dls, Behmann, Scan, JointScan],
            EliminationMethod::Dls => &[Definition, Ackermann, Dls],
            EliminationMethod::Scan => &[Scan, JointScan],
            EliminationMethod::Behmann => &[Behmann],
        };
        self.eliminate_all(&mut theory, stages);
        // Fixpoints are allowed only for the predicates on which all first-order methods have failed.
        if self.name_fixpoint.is_some() {
            self.eliminate_all(&mut theory, &[Ackermann, Fixpoint]);
        }
        theory
    }

    /// Tries to eliminate all predicates that remain in `theory`, and just stops if time runs out.
    fn eliminate_all(&self, theory: &mut Elimination, stages: &[Stage]) {
        _ = self.eliminate(theory, theory.remaining.clone(), stages);
    }

    /// Tries `stages` on `relations`, until each predicate is eliminated or has failed at every stage.
    fn eliminate(
        &self,
        theory: &mut Elimination,
        relations: Set<Relation>,
        stages: &[Stage],
    ) -> Result<(), Exhausted> {
        self.budget.check_time()?;
        let first_entry = |theory: &_, relation_index| QueueEntry {
            stage_index: 0,
            cost: cost(theory, &relations[relation_index]),
            relation_index,
        };
        // An entry of the queue is out of date unless it is also its predicate's entry in `latest`.
        let mut latest: Vec<_> = (0..relations.len()).map(|index| first_entry(theory, index)).collect();
        let mut queue = BTreeSet::from_iter(latest.clone());
        while let Some(entry @ QueueEntry { stage_index, relation_index, .. }) = queue.pop_first() {
            self.budget.check_time()?;
            let relation = &relations[relation_index];
            if entry != latest[relation_index]
                || stage_index == stages.len()
                || !theory.remaining.contains(relation)
            {
                continue;
            }
            // Keep back enough time to write the theory out, should the deadline come.
            let writing_time = WRITING_MICROSECONDS_PER_LITERAL * theory.literal_count as u64;
            self.budget.reserve(Duration::from_micros(writing_time));
            // Try one stage, which is a method of elimination, and queue the next in case it has failed.
            let changed = self.step(theory, relation, stages[stage_index])?;
            latest[relation_index].stage_index += 1;
            queue.insert(latest[relation_index]);
            // A predicate whose statements have changed starts again from the cheapest stage.
            for index in changed.iter().filter_map(|neighbour| relations.get_index_of(neighbour)) {
                self.budget.check_time()?;
                latest[index] = first_entry(theory, index);
                queue.insert(latest[index]);
            }
        }
        Ok(())
    }
}

/// Estimates how many statements the elimination of `relation` adds: one for each pair of a statement that
/// has it positively and one that has it negatively.
fn cost(theory: &Elimination, relation: &Relation) -> usize {
    let count = |sign| {
        theory
            .statements_with(relation)
            .filter(|(sentence, _)| relation.occurs_with_sign(sentence, sign))
            .count()
    };
    count(true) * count(false)
}
