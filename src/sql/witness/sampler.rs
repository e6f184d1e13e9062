//! Makes small legal databases at random, and changes them a little at a time.
//!
//! Each column takes its values from a small *pool*, so that joins, filters and groups have rows to work on.
//! The seed is fixed, so every run makes the same databases.

use fastrand::Rng;
use itertools::Itertools;

use self::Mutation::*;
use super::hints::{Hints, TableColumn, read_columns};
use super::values::{pick, plain_value, random_value, unusual_value};
use crate::base::effort::{MAX_EVENLY_MUTATED_COLUMNS, MAX_MULTIPLIED_ROWS, MAX_SAMPLED_TABLE_ROWS};
use crate::base::{Budget, Map, Set};
use crate::logic::EvaluationError;
use crate::sql::semantics::SqlValue::{self, Null, Number};
use crate::sql::semantics::{Database, Evaluator, PARAMETERS, Session};
use crate::sql::syntax::{Catalog, ConstraintRule, Query, Relation, Shape, Type};

/// A source of random legal databases for some tables.
pub(crate) struct DatabaseSampler<'s> {
    /// The tables that get rows. As far as possible, each comes after those that its foreign keys refer to.
    pub(crate) tables: Vec<&'s Relation>,
    pub(super) session: Session,
    pub(super) budget: &'s Budget,
    hints: Hints,
    /// The columns that the last of the queries reads.
    read_columns: Set<TableColumn>,
    random: Rng,
    /// The pool of each column, as it was drawn for the last random database.
    pools: Map<TableColumn, Vec<SqlValue>>,
}

impl<'s> DatabaseSampler<'s> {
    /// Makes a sampler for `tables`, which must include all that their foreign keys refer to. It takes its
    /// hints from `queries` and from the tables' `CHECK` constraints.
    ///
    /// A *hint* is a constant worth trying in a column, such as 500 for `WHERE a = 500`.
    pub(crate) fn new(
        catalog: &'s Catalog,
        tables: &Set<usize>,
        queries: &[&Query],
        session: Session,
        budget: &'s Budget,
    ) -> Self {
        // It evaluates only constant expressions, so it needs no rows.
        let no_rows = Database::default();
        let evaluator = Evaluator::new(&no_rows, session, budget);
        let mut hints = Hints::default();
        for query in queries.iter().flat_map(|query| query.unfold().descendants()) {
            for expr in query.shape.exprs() {
                hints.collect(expr, query.shape.sources(), evaluator);
            }
        }
        // Outside a cycle of foreign keys, a table has more ancestors than its parents, and so sorts later.
        let ancestor_count = |table: &&usize| catalog.with_parents(Set::from_iter([**table])).len();
        let mut parents_first = Vec::new();
        for number in tables.iter().sorted_by_cached_key(ancestor_count) {
            let relation = &catalog.relations[number];
            parents_first.push(&**relation);
            for rule in relation.table.rules() {
                if let ConstraintRule::Check(condition) = rule {
                    hints.collect(condition, &[Query::new(Shape::Named(relation.clone()))], evaluator);
                }
            }
        }
        DatabaseSampler {
            tables: parents_first,
            session,
            budget,
            hints,
            read_columns: read_columns(&Vec::from_iter(queries.last().copied())),
            random: Rng::with_seed(0),
            pools: Map::default(),
        }
    }

    pub(super) fn empty_database(&self) -> Database {
        self.tables.iter().map(|table| (table.number, Vec::new())).collect()
    }

    /// Returns a legal database of a few rows. First it draws a new *pool* for each column: the few values
    /// that the column may take, so that rows meet in joins and groups. Later mutations use these pools too.
    pub(super) fn random_database(&mut self) -> Result<Database, EvaluationError> {
        // Each database has its own mix. A number that is listed twice is twice as likely.
        let pool_size = pick(&mut self.random, &[1, 2, 2, 3, 5]);
        let null_percent = pick(&mut self.random, &[0, 0, 30, 70]);
        let hint_percent = pick(&mut self.random, &[0, 50, 90]);
        let max_rows = pick(&mut self.random, &[1, 2, 2, 3, 4, 5]);
        self.draw_pools(pool_size, null_percent, hint_percent);
        let mut database = self.empty_database();
        for table in self.tables.clone() {
            // One table in six gets a row fewer, and so may be empty.
            let skipped = usize::from(self.random.u8(..6) == 0);
            for _ in skipped..self.random.usize(1..=max_rows) {
                self.add_row(&mut database, table);
            }
        }
        self.draw_parameters(&mut database);
        // The rows may still break constraints. Repairing drops those that do.
        self.repair(database)
    }

    /// Returns the number of columns of all tables, by which the cost of drawing a database grows.
    pub(super) fn cell_count(&self) -> usize {
        self.tables.iter().map(|table| table.columns.len()).sum()
    }

    /// Gives each parameter of the queries a value from the pool of a column that it is compared with.
    fn draw_parameters(&mut self, database: &mut Database) {
        for (name, column) in &self.hints.parameters {
            let pool = column
                .and_then(|column| self.pools.get(&column))
                .map_or(&[Number(1.0), Number(2.0)][..], Vec::as_slice);
            let value = pick(&mut self.random, pool);
            database.entry(PARAMETERS).or_default().push(vec![SqlValue::Text(name.clone()), value]);
        }
    }

    /// Returns a random table that has some value in the database.
    fn pick_filled_table(&mut self, database: &Database) -> Option<&'s Relation> {
        let is_filled = |table: &&Relation| !database[&table.number].is_empty() && !table.columns.is_empty();
        self.random.choice(self.tables.iter().copied().filter(is_filled).collect_vec())
    }

    /// Returns a legal database in which a row, or each row of a table, has further copies. A copy gets new
    /// values in one column of each key, and perhaps in one more.
    pub(super) fn multiply_rows(&mut self, database: &Database) -> Result<Database, EvaluationError> {
        let mut database = database.clone();
        let Some(relation) = self.pick_filled_table(&database) else { return Ok(database) };
        let random = &mut self.random;
        let keys = relation
            .table
            .rules()
            .filter_map(|rule| if let ConstraintRule::Unique(key) = rule { Some(key) } else { None });
        let mut varied = keys.map(|key| pick(random, key)).collect_vec();
        varied.extend(random.bool().then(|| random.usize(..relation.columns.len())));
        let rows = &mut database[&relation.number];
        let originals = if random.bool() { rows.clone() } else { vec![pick(random, rows)] };
        let room = MAX_MULTIPLIED_ROWS.saturating_sub(rows.len());
        for original in
            originals.iter().cycle().take(room.min(originals.len() * pick(random, &[1, 1, 2, 3, 4, 10])))
        {
            let mut copy = original.clone();
            for &index in &varied {
                let column = &relation.table.types[index];
                let largest = rows.iter().flat_map(|row| row[index].to_number()).reduce(f64::max);
                copy[index] = largest
                    .map_or_else(|| plain_value(rows.len() + 5, column), |largest| Number(largest + 1.0));
            }
            rows.push(copy);
        }
        self.repair(database)
    }

    /// Returns a legal database with one value of a kind that random databases lack, in one place or wherever
    /// the old one stands in its column.
    pub(super) fn with_unusual_value(&mut self, database: &Database) -> Result<Database, EvaluationError> {
        let mut database = database.clone();
        let Some(relation) = self.pick_filled_table(&database) else { return Ok(database) };
        let rows = &mut database[&relation.number];
        let row = self.random.usize(..rows.len());
        let index = self.random.usize(..relation.columns.len());
        let hints = self.hints.by_column.get(&(relation.number, index)).unwrap_or(&self.hints.for_any_column);
        let old = rows[row][index].clone();
        let new = unusual_value(&mut self.random, &old, hints, &relation.table.types[index]);
        let changed = if self.random.bool() { &mut rows[row..=row] } else { &mut rows[..] };
        changed.iter_mut().filter(|row| row[index] == old).for_each(|row| row[index] = new.clone());
        self.repair(database)
    }

    /// Draws `size` values for each column. With a chance of `hint_percent`, a column's values come from its
    /// own hints. Otherwise it shares them with all columns of its type, so that joins find matches. With a
    /// chance of `null_percent`, a nullable column also gets `NULL`.
    fn draw_pools(&mut self, size: usize, null_percent: usize, hint_percent: usize) {
        let random = &mut self.random;
        // Hints are constants from the queries. Half of the time, the shared pools use those of all columns.
        let shared_hints = if random.bool() { &self.hints.for_any_column[..] } else { &[] };
        let mut shared_pools = Map::default();
        for relation in &self.tables {
            for (index, column) in relation.table.types.iter().enumerate() {
                let id = (relation.number, index);
                let column_hints =
                    self.hints.by_column.get(&id).filter(|_| random.usize(..100) < hint_percent);
                let mut draw = |hints| (0..size).map(|_| random_value(random, hints, column)).collect_vec();
                let mut pool = match column_hints {
                    Some(hints) => draw(hints),
                    None => {
                        let declared_type = (&column.written, column.ty);
                        shared_pools.entry(declared_type).or_insert_with(|| draw(shared_hints)).clone()
                    }
                };
                if relation.table.may_be_null(index) && random.usize(..100) < null_percent {
                    pool.push(Null);
                }
                self.pools.insert(id, pool);
            }
        }
    }

    /// Adds a row with values from the pools. Each foreign key without a `NULL` is then made to refer to a
    /// random row of its parent table, or to the new row itself if that table is its own and is empty.
    fn add_row(&mut self, database: &mut Database, relation: &Relation) {
        let pools = (0..relation.columns.len()).map(|index| &self.pools[&(relation.number, index)]);
        let mut row = pools.map(|pool| pick(&mut self.random, pool)).collect_vec();
        for rule in relation.table.rules() {
            if let ConstraintRule::References(parent, pairs) = rule
                && pairs.iter().all(|&(column, _)| row[column] != Null)
                && let itself = (*parent == relation.number).then_some(&row)
                && let Some(parent_row) = self.random.choice(&database[parent]).or(itself).cloned()
            {
                for &(column, counterpart) in pairs {
                    row[column] = parent_row[counterpart].clone();
                }
            }
        }
        database[&relation.number].push(row);
    }

    /// Returns a legal database that differs from this one by up to three small changes. Before the first
    /// random database there are no pools to take values from, and it returns such a database instead.
    pub(super) fn mutate(&mut self, database: &Database) -> Result<Database, EvaluationError> {
        if self.pools.is_empty() {
            return self.random_database();
        }
        let mut database = database.clone();
        for _ in 0..usize::from(!self.tables.is_empty()) * pick(&mut self.random, &[1, 1, 1, 2, 2, 3]) {
            let table = pick(&mut self.random, &self.tables);
            if !table.columns.is_empty() {
                self.mutate_table(&mut database, table);
            }
        }
        self.repair(database)
    }

    /// Makes one random change to a table. Several of the changes are meant to leave a view's rows as they
    /// are. If the chosen one is not possible, a value is overwritten instead.
    fn mutate_table(&mut self, database: &mut Database, relation: &Relation) {
        let column = self.pick_column(relation);
        let mutation = MUTATIONS[usize::from(self.random.u8(..10))];
        let new_value = self.replacement_value(relation, column);
        let rows = &mut database[&relation.number];
        let has_room = rows.len() < MAX_SAMPLED_TABLE_ROWS;
        if rows.is_empty() || matches!(mutation, AddRow) && has_room {
            return self.add_row(database, relation);
        }
        // Choose two rows, which may be the same one.
        let first = self.random.usize(..rows.len());
        let second = self.random.usize(..rows.len());
        match (mutation, rows[first][column].clone(), rows[second][column].clone()) {
            (DropRow, ..) => _ = rows.remove(first),
            (CopyRow, ..) if has_room => rows.push(rows[first].clone()),
            (CopyAndOverwrite, ..) if has_room => {
                let mut copy = rows[first].clone();
                copy[column] = new_value;
                rows.push(copy);
            }
            (Swap, first_value, second_value) => {
                rows[first][column] = second_value;
                rows[second][column] = first_value;
            }
            (MoveOne, Number(raised), Number(lowered))
                if relation.table.types[column].ty != Type::Boolean =>
            {
                rows[first][column] = Number(raised + 1.0);
                rows[second][column] = Number(lowered - 1.0);
            }
            (ReplaceEverywhere, old_value, _) if old_value != Null => {
                // The columns must have the same type, and about half of the time also the same name.
                let is_alike = |other: &Relation, index: usize| {
                    other.table.types[index].written == relation.table.types[column].written
                        && (first.is_multiple_of(2) || other.columns[index] == relation.columns[column])
                };
                for other in &self.tables {
                    for (index, value) in
                        database[&other.number].iter_mut().flat_map(|row| row.iter_mut().enumerate())
                    {
                        if *value == old_value && is_alike(other, index) {
                            *value = new_value.clone();
                        }
                    }
                }
            }
            _ => rows[first][column] = new_value,
        }
    }

    /// Returns a random column. In a wide table, it is mostly one that the last of the queries reads.
    fn pick_column(&mut self, relation: &Relation) -> usize {
        let width = relation.columns.len();
        if width > MAX_EVENLY_MUTATED_COLUMNS && self.random.u8(..4) > 0 {
            let read = self.read_columns.iter().filter(|(table, _)| *table == relation.number).collect_vec();
            if let Some(&(_, column)) = self.random.choice(read) {
                return column;
            }
        }
        self.random.usize(..width)
    }

    /// Returns a new value for a column. Mostly it is from the column's pool, so that it equals other values.
    fn replacement_value(&mut self, relation: &Relation, index: usize) -> SqlValue {
        let id = (relation.number, index);
        let column = &relation.table.types[index];
        let random = &mut self.random;
        // Of twelve draws, one is for `NULL`, two for a value without hints, and two for one near a hint,
        // which is a constant that the queries use with this column.
        match random.u8(..12) {
            0 if relation.table.may_be_null(index) => Null,
            1 | 2 => random_value(random, &[], column),
            3 | 4 if let Some(hints) = self.hints.by_column.get(&id) => random_value(random, hints, column),
            _ => pick(random, &self.pools[&id]),
        }
    }
}

/// A small change to a table.
#[derive(Clone, Copy)]
enum Mutation {
    AddRow,
    DropRow,
    CopyRow,
    /// Copies a row, and overwrites one value of the copy.
    CopyAndOverwrite,
    /// Swaps the values of two rows in one column.
    Swap,
    /// Adds 1 to one number of a column and takes 1 from another, which keeps their sum.
    MoveOne,
    /// Replaces a value in all similar columns of all tables, which keeps the joins.
    ReplaceEverywhere,
    /// Overwrites one value.
    Overwrite,
}

/// The mutations, each as often as it is likely.
const MUTATIONS: [Mutation; 10] = [
    AddRow,
    DropRow,
    CopyRow,
    CopyAndOverwrite,
    Swap,
    MoveOne,
    ReplaceEverywhere,
    Overwrite,
    Overwrite,
    Overwrite,
];
