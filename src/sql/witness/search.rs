//! Searches by random walks for two databases that agree on the views and differ on a statement.
//!
//! Each database that a walk visits is stored under a hash of the views' rows, until two databases with the
//! same hash give the statement different results.
//!
//! The walks only propose candidates, each of which must pass `check.rs`.

use std::hash::BuildHasher;

use itertools::Itertools;

use super::check::usable;
use super::{DatabaseSampler, DatabaseSearch};
use crate::base::effort::{
    DATABASE_WALK_STEPS, DRAWS_FOR_A_ROW, MAX_STORED_DATABASES, WALKS_FROM_ANY_DATABASE,
};
use crate::base::{Budget, Exhausted, Map};
use crate::sql::semantics::Database;
use crate::sql::syntax::Statement;

impl DatabaseSearch<'_> {
    /// Searches until it has a witness from which no row can be dropped, or until `walk_budget` runs out.
    /// Confirming and shrinking a witness are paid from the search's own budget.
    ///
    /// A *witness* is two databases that agree on the views and differ on the statement. A *walk* starts from
    /// one database and changes it a little at a time.
    pub(crate) fn find_witness(
        &self,
        sampler: &mut DatabaseSampler,
        walk_budget: &Budget,
    ) -> Result<[Database; 2], Exhausted> {
        let walker = DatabaseSearch { budget: walk_budget, ..*self };
        let mut stored = Map::default();
        let mut current = Some(sampler.empty_database());
        for walk in 1.. {
            for step in 0..DATABASE_WALK_STEPS {
                walk_budget.spend(10)?;
                let Some(base) = &current else { break };
                let next = if step == 0 { Some(base.clone()) } else { usable(sampler.mutate(base))? };
                let Some(next) = next else { continue };
                // Run the views and the statement. `usable` gives `None` where engines may differ on them.
                let Some((views, result)) = usable(walker.observe(&next))? else { continue };
                // Compare with the first database that had these view rows. Hashes may collide, hence
                // `is_witness`.
                let hash = rustc_hash::FxBuildHasher.hash_one(views);
                let (earlier_result, earlier) =
                    stored.entry(hash).or_insert_with(|| (result.clone(), next.clone()));
                if result.differs_from(earlier_result) && self.is_witness(earlier, &next)? {
                    return self.shrink([earlier.clone(), next], sampler);
                }
                // The walk tries several neighbours of a database before it moves on to one.
                if step % 5 == 4 {
                    current = Some(next);
                }
            }
            // The first entry, which is the empty database, is always kept.
            if stored.len() > MAX_STORED_DATABASES {
                stored.truncate(1);
            }
            current = usable(sampler.random_database())?;
            // A query with many conditions has rows in few databases, and only those can show a difference.
            if walk > WALKS_FROM_ANY_DATABASE && walk % 2 == 0 {
                current = walker.draw_database_with_rows(sampler)?.or(current);
            }
        }
        Err(Exhausted::Steps)
    }

    /// Draws some databases, and returns the first on which the statement has a row.
    fn draw_database_with_rows(&self, sampler: &mut DatabaseSampler) -> Result<Option<Database>, Exhausted> {
        for _ in 0..DRAWS_FOR_A_ROW {
            self.budget.spend(sampler.cell_count())?;
            if let Some(database) = usable(sampler.random_database())?
                && usable(self.run(self.statement, &database))?.is_some_and(|result| !result.rows.is_empty())
            {
                return Ok(Some(database));
            }
        }
        Ok(None)
    }

    /// Makes two databases legal, and returns them shrunk if they are then a witness.
    pub(crate) fn confirm(
        &self,
        pair: [Database; 2],
        sampler: &DatabaseSampler,
    ) -> Result<Option<[Database; 2]>, Exhausted> {
        let [first, second] = pair.map(|database| usable(sampler.repair(database)));
        match first?.zip(second?) {
            Some((first, second)) if self.is_witness(&first, &second)? => {
                self.shrink([first, second], sampler).map(Some)
            }
            _ => Ok(None),
        }
    }

    /// Tries `attempts` random databases, and returns the first on which `rewriting` and the statement have
    /// different results. It adds to `compared` each database on which both could be computed and the
    /// statement has rows.
    pub(crate) fn find_difference(
        &self,
        rewriting: &Statement,
        sampler: &mut DatabaseSampler,
        attempts: usize,
        compared: &mut usize,
    ) -> Result<Option<Database>, Exhausted> {
        for _ in 0..attempts {
            let Some(database) = usable(sampler.random_database())? else { continue };
            let expected = usable(self.run(self.statement, &database))?;
            let actual = usable(self.run(rewriting, &database))?;
            let Some((expected, actual)) = expected.zip(actual) else { continue };
            *compared += usize::from(!expected.rows.is_empty());
            if expected.differs_from(&actual) {
                return Ok(Some(database));
            }
        }
        Ok(None)
    }

    /// Drops a row from one database, or a row of one table from each, for as long as that leaves a witness.
    ///
    /// A smaller witness is easier to read. Each smaller database is repaired, since dropping a row may break
    /// a foreign key.
    fn shrink(&self, witness: [Database; 2], sampler: &DatabaseSampler) -> Result<[Database; 2], Exhausted> {
        let [first, second] = &witness;
        // The tables are listed parents first, so this starts with those that refer to others.
        for table in sampler.tables.iter().rev() {
            // The index just past the last row stands for dropping none.
            let without_row = |database: &Database, index| {
                let mut smaller = database.clone();
                if index < smaller[&table.number].len() {
                    smaller[&table.number].remove(index);
                }
                usable(sampler.repair(smaller))
            };
            let lengths = (first[&table.number].len(), second[&table.number].len());
            let choices = (0..=lengths.0).cartesian_product(0..=lengths.1);
            for (first_index, second_index) in choices.filter(|indexes| *indexes != lengths) {
                let smaller = without_row(first, first_index)?.zip(without_row(second, second_index)?);
                if let Some((first, second)) = smaller
                    && self.is_witness(&first, &second)?
                {
                    return self.shrink([first, second], sampler);
                }
            }
        }
        Ok(witness)
    }
}
