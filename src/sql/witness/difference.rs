//! Searches for one legal database on which two statements have different results.
//!
//! Most random databases give the statements no rows. So the search keeps each database that gives some part
//! of a statement a new number of rows, and goes on from those, as a coverage-guided fuzzer does.
//!
//! Trusted: a "no" is given for a database that `confirm` accepts.

use fastrand::Rng;
use itertools::Itertools;

use super::DatabaseSampler;
use super::check::{run_statement, usable};
use super::values::pick;
use crate::base::effort::{MAX_COVERED_BOUNDS, MAX_DATABASE_STEPS, NEAR_DATABASES};
use crate::base::{Budget, Exhausted, Set};
use crate::sql::semantics::{Database, Evaluator, QueryResult};
use crate::sql::syntax::{Constant, Expr, Query, Relation, Shape, Statement};

/// A legal database, and the different results that two statements have on it.
pub(crate) struct Difference {
    pub(crate) database: Database,
    pub(crate) results: [QueryResult; 2],
}

/// The state of the search.
pub(crate) struct DifferenceSearch<'s> {
    statements: [&'s Statement; 2],
    /// Whether results are compared as sets.
    is_distinct: bool,
    pub(super) sampler: DatabaseSampler<'s>,
    /// The parts of the statements whose rows guide the search.
    parts: Vec<&'s Query>,
    /// Zero, and the first numbers that the statements compare with the columns of groupings.
    bounds: Vec<f64>,
    coverage: Set<Feature>,
    /// The databases that have added to the coverage.
    corpus: Vec<Database>,
    pub(super) random: Rng,
    /// On how many databases both statements have been evaluated.
    pub(crate) compared: usize,
}

type Found = Result<Option<Difference>, Exhausted>;

/// Something that has been seen of a part of a statement on some database. The numbers are rough.
#[derive(PartialEq, Eq, Hash)]
enum Feature {
    Rows {
        part: usize,
        count: u32,
    },
    /// An aggregate is at this distance from the bound with this index.
    Aggregate {
        part: usize,
        column: usize,
        bound: usize,
        distance: u32,
    },
}

impl<'s> DifferenceSearch<'s> {
    pub(crate) fn new(
        statements: [&'s Statement; 2],
        is_distinct: bool,
        sampler: DatabaseSampler<'s>,
    ) -> Self {
        let parts = statements.iter().flat_map(|statement| statement.query.descendants());
        let parts =
            parts.filter(|part| !part.has_parameters && part.as_relation().is_none()).unique().collect_vec();
        let above_groupings = parts
            .iter()
            .filter(|part| part.shape.sources().iter().any(|source| source.as_aggregation().is_some()));
        let constants = above_groupings
            .flat_map(|part| part.shape.exprs())
            .flat_map(Expr::subexpressions)
            .filter_map(|part| match part {
                Expr::Constant(Constant::Integer(number)) => Some(*number),
                _ => None,
            });
        let bounds = [0]
            .into_iter()
            .chain(constants)
            .unique()
            .take(MAX_COVERED_BOUNDS)
            .map(|bound| bound as f64)
            .collect();
        let corpus = vec![sampler.empty_database()];
        DifferenceSearch {
            statements,
            is_distinct,
            sampler,
            parts,
            bounds,
            coverage: Set::default(),
            corpus,
            random: Rng::with_seed(0),
            compared: 0,
        }
    }

    /// Returns the tables that get rows, each after those that it refers to.
    pub(crate) fn tables(&self) -> &[&Relation] {
        &self.sampler.tables
    }

    /// Tries the empty database and `count` random ones, as far as `steps` allow.
    pub(crate) fn try_random(&mut self, count: usize, steps: u64) -> Found {
        let turn = self.sampler.budget.turn(steps);
        for attempt in 0..=count {
            let database = if attempt == 0 {
                Some(self.sampler.empty_database())
            } else {
                usable(self.sampler.random_database())?
            };
            if turn.spend(self.sampler.cell_count()).is_err() {
                break;
            }
            if let Some(database) = database
                && let Some(difference) = self.compare(database, &turn)?
            {
                return Ok(Some(self.shrink(difference)));
            }
        }
        self.sampler.budget.check_time().map(|()| None)
    }

    /// Tries random databases and changes of the promising ones, for about `steps`.
    pub(crate) fn explore(&mut self, steps: u64) -> Found {
        let turn = self.sampler.budget.turn(steps);
        while turn.spend(20 + self.sampler.cell_count()).is_ok() {
            // The later a database has joined the corpus, the likelier it is to be chosen.
            let index = self.random.usize(..self.corpus.len()).max(self.random.usize(..self.corpus.len()));
            let next = match pick(&mut self.random, &[0, 0, 0, 1, 1, 1, 2, 3]) {
                0 => self.sampler.random_database(),
                1 => self.sampler.mutate(&self.corpus[index]),
                2 => self.sampler.multiply_rows(&self.corpus[index]),
                _ => self.sampler.with_unusual_value(&self.corpus[index]),
            };
            let Some(database) = usable(next)? else { continue };
            if let Some(difference) = self.compare(database.clone(), &turn)? {
                return Ok(Some(self.shrink(difference)));
            }
            if self.adds_coverage(&database, &turn) {
                self.corpus.push(database);
            }
        }
        self.sampler.budget.check_time().map(|()| None)
    }

    /// Tries a database that need not be legal, and others near it.
    pub(crate) fn try_near(&mut self, candidate: Database) -> Found {
        let Some(base) = usable(self.sampler.repair(candidate))? else { return Ok(None) };
        self.corpus.push(base.clone());
        for attempt in 0..NEAR_DATABASES {
            let next = if attempt == 0 { Some(base.clone()) } else { usable(self.sampler.mutate(&base))? };
            if let Some(database) = next
                && let Some(difference) = self.compare(database, self.sampler.budget)?
            {
                return Ok(Some(self.shrink(difference)));
            }
        }
        Ok(None)
    }

    /// Evaluates both statements on a legal database, and returns their difference if there is one.
    pub(super) fn compare(&mut self, database: Database, budget: &Budget) -> Found {
        let results = self.results(&database, budget)?;
        self.compared += usize::from(results.is_some());
        Ok(results.and_then(|results| self.confirm(database, results)))
    }

    /// Returns the results of both statements, unless engines may differ on them or they take too long.
    fn results(&self, database: &Database, budget: &Budget) -> Result<Option<[QueryResult; 2]>, Exhausted> {
        let run = |turn: &Budget| {
            let evaluator = Evaluator::new(database, self.sampler.session, turn);
            let [left, right] = self
                .statements
                .map(|statement| usable(run_statement(evaluator, statement, self.is_distinct)));
            Ok(left?.zip(right?).map(<[_; 2]>::from))
        };
        let results = budget.share(MAX_DATABASE_STEPS, run).unwrap_or_default();
        budget.check_time().map(|()| results.flatten())
    }

    /// Returns the difference, if the results on this database, which `repair` has made legal, differ. A
    /// table with a constraint that is not understood must be empty.
    fn confirm(&self, database: Database, results: [QueryResult; 2]) -> Option<Difference> {
        let is_legal = self
            .tables()
            .iter()
            .all(|table| table.table.unknown_constraint.is_none() || database[&table.number].is_empty());
        (is_legal && results[0].differs_from(&results[1])).then_some(Difference { database, results })
    }

    /// Whether some part of a statement has a new number of rows on the database, or an aggregate at a new
    /// distance from one of the bounds.
    fn adds_coverage(&mut self, database: &Database, budget: &Budget) -> bool {
        let known = self.coverage.len();
        let roughly = |number: usize| if number < 6 { number as u32 } else { 4 + number.ilog2() };
        for (index, part) in self.parts.iter().enumerate() {
            let rows = budget.share(MAX_DATABASE_STEPS, |turn| {
                usable(Evaluator::new(database, self.sampler.session, turn).query(part, &[]))
            });
            let Ok(Some(Some(rows))) = rows else { continue };
            self.coverage.insert(Feature::Rows { part: index, count: roughly(rows.len()) });
            let Shape::Group(group) = &part.shape else { continue };
            let numbers = (group.key_count..part.width)
                .flat_map(|column| rows.iter().map(move |row| (column, row[column].to_number())));
            for (column, number) in numbers {
                let Ok(number) = number else { continue };
                for (target, bound) in self.bounds.iter().enumerate() {
                    let distance = 2 * roughly((number - bound).abs() as usize) + u32::from(number < *bound);
                    self.coverage.insert(Feature::Aggregate { part: index, column, bound: target, distance });
                }
            }
        }
        self.coverage.len() > known
    }
}
