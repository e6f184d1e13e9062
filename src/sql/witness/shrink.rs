//! Makes a database on which two statements differ small, and its values plain.
//!
//! Not trusted: each changed database is repaired and evaluated like any other.

use std::mem::discriminant;

use itertools::Itertools;

use super::values::plain_value;
use super::{Difference, DifferenceSearch};
use crate::base::Budget;
use crate::base::effort::{SHRINKING_STEPS, SMALLER_DATABASE_STEPS};
use crate::sql::semantics::{Database, PARAMETERS, SqlValue};
use crate::sql::syntax::Relation;

/// How many plain values are tried in one cell.
const MAX_PLAIN_VALUES: usize = 3;

impl DifferenceSearch<'_> {
    /// Returns the smallest difference that it finds from this one, from which no row can be dropped.
    pub(super) fn shrink(&mut self, mut smallest: Difference) -> Difference {
        let budget = self.sampler.budget;
        let turn = budget.turn(SHRINKING_STEPS);
        while self.drop_rows(&mut smallest, &turn) {}
        while let Some(smaller) = self.find_smaller(&smallest.database, &budget.turn(SMALLER_DATABASE_STEPS))
        {
            smallest = smaller;
            while self.drop_rows(&mut smallest, &turn) {}
        }
        for table in self.sampler.tables.clone() {
            for (column, row) in
                (0..table.columns.len()).cartesian_product(0..smallest.database[&table.number].len())
            {
                self.make_plain(&mut smallest, table, row, column, &turn);
            }
        }
        smallest
    }

    /// Makes a change to the database, if the statements still differ after it. Returns whether it did.
    fn try_change(
        &mut self,
        smallest: &mut Difference,
        budget: &Budget,
        change: impl FnOnce(&mut Database),
    ) -> bool {
        let mut changed = smallest.database.clone();
        change(&mut changed);
        if changed == smallest.database || budget.spend(10 * row_count(&changed)).is_err() {
            return false;
        }
        self.difference_near(changed, budget).map(|smaller| *smallest = smaller).is_some()
    }

    /// Makes a database legal, and returns the difference of the statements on it.
    fn difference_near(&mut self, database: Database, budget: &Budget) -> Option<Difference> {
        let legal = self.sampler.repair(database).ok()?;
        self.compare(legal, budget).ok()?
    }

    /// Tries to drop all rows of each table, then each half of them, and so on. Returns whether any went.
    fn drop_rows(&mut self, smallest: &mut Difference, budget: &Budget) -> bool {
        let mut has_shrunk = false;
        // The tables are listed parents first, so this starts with those that refer to others.
        for table in self.sampler.tables.iter().rev().map(|table| table.number).collect_vec() {
            let mut chunk = smallest.database[&table].len();
            while chunk > 0 {
                let mut end = smallest.database[&table].len();
                while end > 0 {
                    let start = end.saturating_sub(chunk);
                    has_shrunk |=
                        self.try_change(smallest, budget, |database| _ = database[&table].drain(start..end));
                    end = start.min(smallest.database[&table].len());
                }
                chunk /= 2;
            }
        }
        has_shrunk
    }

    /// Searches among the databases with fewer rows, which may need other values too. It takes random ones
    /// and changes of `database` by turns, and drops random rows from each until it is small enough.
    fn find_smaller(&mut self, database: &Database, budget: &Budget) -> Option<Difference> {
        // The empty database was tried first of all.
        let max_rows = row_count(database).checked_sub(1).filter(|&count| count > 0)?;
        while budget.spend(20 + self.sampler.cell_count()).is_ok() {
            let drawn = if self.random.u8(..3) == 0 {
                self.sampler.random_database()
            } else {
                self.sampler.mutate(database)
            };
            let Ok(mut candidate) = drawn else { continue };
            for _ in max_rows..row_count(&candidate) {
                let tables =
                    candidate.iter_mut().filter(|(table, rows)| **table != PARAMETERS && !rows.is_empty());
                let (_, rows) = self.random.choice(tables.collect_vec())?;
                rows.remove(self.random.usize(..rows.len()));
            }
            if let Some(smaller) = self.difference_near(candidate, budget) {
                return Some(smaller);
            }
        }
        None
    }

    /// Tries a plainer value in one cell. An integer is first changed wherever it stands, which keeps the
    /// joins.
    fn make_plain(
        &mut self,
        smallest: &mut Difference,
        table: &Relation,
        row: usize,
        column: usize,
        budget: &Budget,
    ) {
        let declared = &table.table.types[column];
        let Some(old) = smallest.database[&table.number].get(row).map(|cells| cells[column].clone()) else {
            return;
        };
        let candidates = (1..=row + 1).map(|number| plain_value(number, declared));
        for plain in candidates.take_while(|plain| *plain != old).take(MAX_PLAIN_VALUES) {
            let is_unused = !smallest.database.values().flatten().flatten().contains(&plain);
            let can_rename =
                is_unused && declared.ty.is_integer() && discriminant(&old) == discriminant(&plain);
            if can_rename && self.try_change(smallest, budget, |database| replace(database, &old, &plain))
                || self.try_change(smallest, budget, |database| database[&table.number][row][column] = plain)
            {
                return;
            }
        }
    }
}

/// Returns the number of rows in all tables.
fn row_count(database: &Database) -> usize {
    database.iter().filter(|(table, _)| **table != PARAMETERS).map(|(_, rows)| rows.len()).sum()
}

fn replace(database: &mut Database, old: &SqlValue, new: &SqlValue) {
    let cells = database.values_mut().flatten().flatten();
    cells.filter(|cell| *cell == old).for_each(|cell| *cell = new.clone());
}
