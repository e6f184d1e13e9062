//! Two databases that agree on the views and differ on a statement, by a random walk.
//!
//! Each database that the walk meets is filed under what the views make of it, until two in one file differ.

use std::hash::BuildHasher;

use itertools::Itertools;

use super::samples::Sampler;
use crate::base::{Budget, Exhausted, Map};
use crate::logic::Unjudged;
use crate::sql::semantics::{Database, Engine, Outcome, Row, Session, bag};
use crate::sql::syntax::{Query, Statement};

/// The walk starts afresh after so many steps, and forgets all once it has filed so many databases.
const STEPS_IN_A_WALK: usize = 40;
const MOST_FILED: usize = 50_000;

pub(crate) struct Observer<'o> {
    pub(crate) statement: &'o Statement,
    /// Whether results are compared as sets.
    pub(crate) is_distinct: bool,
    pub(crate) views: &'o [&'o Query],
    pub(crate) session: Session,
    pub(crate) budget: &'o Budget,
}

/// A database on which engines differ is of no use, and no reason to stop.
fn usable<T>(outcome: Result<T, Unjudged>) -> Result<Option<T>, Exhausted> {
    if let Err(Unjudged::Exhausted(cause)) = outcome { Err(cause) } else { Ok(outcome.ok()) }
}

impl Observer<'_> {
    /// No row of the result can go. It ends only with a result, or with the budget.
    pub(crate) fn twins(&self, sampler: &mut Sampler, turn: &Budget) -> Result<[Database; 2], Exhausted> {
        let (mut filed, searcher) =
            (Map::<u64, (Outcome, Database)>::default(), Observer { budget: turn, ..*self });
        let mut empty = Some(sampler.empty());
        loop {
            let mut current = if empty.is_some() { empty.take() } else { usable(sampler.fresh())? };
            for step in 0..STEPS_IN_A_WALK {
                turn.spend(10)?;
                let Some(base) = &current else { break };
                let Some(next) =
                    (if step == 0 { Some(base.clone()) } else { usable(sampler.changed(base))? })
                else {
                    continue;
                };
                let Some((views, outcome)) = usable(searcher.observe(&next))? else { continue };
                let (other, twin) = filed
                    .entry(rustc_hash::FxBuildHasher.hash_one(views))
                    .or_insert_with(|| (outcome.clone(), next.clone()));
                if outcome.differs_from(other) && self.confirms(&[twin.clone(), next.clone()])? {
                    return self.shrunk([twin.clone(), next], sampler);
                }
                current = if step % 5 == 4 { Some(next) } else { current };
            }
            filed.truncate(if filed.len() > MOST_FILED { 1 } else { MOST_FILED });
        }
    }

    /// The first of some databases on which another statement has a different result. It counts those with rows on
    /// which both could be computed.
    pub(crate) fn difference(
        &self,
        other: &Statement,
        sampler: &mut Sampler,
        count: usize,
        compared: &mut usize,
    ) -> Result<Option<Database>, Exhausted> {
        for _ in 0..count {
            let Some(database) = usable(sampler.fresh())? else { continue };
            let outcomes =
                usable(self.outcome(self.statement, &database))?.zip(usable(self.outcome(other, &database))?);
            *compared += usize::from(outcomes.as_ref().is_some_and(|(outcome, _)| !outcome.rows.is_empty()));
            if outcomes.is_some_and(|(one, other)| one.differs_from(&other)) {
                return Ok(Some(database));
            }
        }
        Ok(None)
    }

    pub(crate) fn outcome(&self, statement: &Statement, database: &Database) -> Result<Outcome, Unjudged> {
        let outcome = Engine { database, session: self.session, budget: self.budget }.run(statement)?;
        Ok(if self.is_distinct {
            Outcome { rows: outcome.rows.into_iter().dedup().collect(), order: None }
        } else {
            outcome
        })
    }

    fn observe(&self, database: &Database) -> Result<(Vec<Vec<Row>>, Outcome), Unjudged> {
        let views = self
            .views
            .iter()
            .map(|own| {
                Engine { database, session: self.session, budget: self.budget }.rows(own, &[]).map(bag)
            })
            .try_collect()?;
        Ok((views, self.outcome(self.statement, database)?))
    }

    fn confirms(&self, twins: &[Database; 2]) -> Result<bool, Exhausted> {
        let both = usable(self.observe(&twins[0]))?.zip(usable(self.observe(&twins[1]))?);
        Ok(both.is_some_and(|(one, other)| one.0 == other.0 && one.1.differs_from(&other.1)))
    }

    /// Drops a row from one database, or one from each, for as long as that leaves a witness.
    fn shrunk(&self, mut twins: [Database; 2], sampler: &Sampler) -> Result<[Database; 2], Exhausted> {
        'smaller: loop {
            for table in sampler.tables.iter().rev() {
                let counts = twins.each_ref().map(|own| own[&table.number].len());
                for places in (0..=counts[0])
                    .cartesian_product(0..=counts[1])
                    .map(<[usize; 2]>::from)
                    .filter(|own| *own != counts)
                {
                    let [first, second] = [0, 1].map(|side| {
                        let mut database = twins[side].clone();
                        (places[side] < counts[side]).then(|| database[&table.number].remove(places[side]));
                        usable(sampler.legal(database))
                    });
                    if let Some(smaller) = first?.zip(second?).map(<[Database; 2]>::from)
                        && self.confirms(&smaller)?
                    {
                        twins = smaller;
                        continue 'smaller;
                    }
                }
            }
            return Ok(twins);
        }
    }
}
