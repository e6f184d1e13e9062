//! Runs queries on small databases, to show that no rewriting exists or that a given one is wrong.
//!
//! A counterexample is two legal databases on which all allowed sources have the same rows, and the query has
//! not. It is printed as `INSERT` statements.
//!
//! Trusted: every "no" of `rewrite` on SQL rests on the views that are compared here, and on that printing.

use itertools::Itertools;

use super::SqlOptions;
use super::sources::AllowedSources;
use crate::answer::Witness;
use crate::base::{Budget, Exhausted, Set, Span};
use crate::engine::views::SearchResult;
use crate::sql::semantics::{Cell, Database, Outcome, Row, Session};
use crate::sql::syntax::{
    ColumnType, Constant, Dialect, Domain, Expr, Relation, Rule, Statement, Type, insert, literal,
};
use crate::sql::witness::{Observer, Sampler};

// EFFORT
/// The steps of the search for a counterexample in the first round. Each later round has four times as many.
const SQL_COUNTEREXAMPLE_STEPS: u64 = 1_500_000;

// EFFORT
/// On how many databases each rewriting is compared with its query. It has been proved, so a few are enough.
const REWRITING_TEST_DATABASES: usize = 16;

// EFFORT
/// The same for a query that computes with times. It needs more, as few times lie at the edge of a unit.
const REWRITING_TEST_DATABASES_WITH_TIMES: usize = 100;

// EFFORT
/// The steps for all comparisons of one rewriting with its query, which should not delay the answer.
const REWRITING_TEST_STEPS: u64 = 50_000;

/// What came of running a rewriting and its query on small databases.
#[derive(Debug, PartialEq)]
pub(super) enum TestOutcome {
    Passed,
    Failed,
    /// There was no database with rows on which both could be evaluated.
    NotRun,
}

/// Evaluates one query, and the sources that its rewritings may read.
pub(super) struct Evaluator<'e> {
    pub(super) statement: &'e Statement,
    pub(super) options: &'e SqlOptions,
    pub(super) sources: &'e AllowedSources<'e>,
    pub(super) budget: &'e Budget,
}

impl Evaluator<'_> {
    /// Returns the tables of the query, and those that their foreign keys refer to.
    fn query_tables(&self) -> Set<usize> {
        self.sources.catalog.with_parents(self.statement.query.tables())
    }

    /// Returns where the schema has something that is not understood and may rule out rows of the query's
    /// tables.
    pub(super) fn unknown_constraint(&self) -> Option<Span> {
        self.unknown_constraint_on(&self.query_tables())
    }

    fn unknown_constraint_on(&self, tables: &Set<usize>) -> Option<Span> {
        tables.iter().find_map(|table| self.sources.catalog.relations[table].table.gap)
    }

    /// Calls `run` with what it takes to draw and compare databases that have rows in these tables alone. A
    /// view that reads none of them is the same in all such databases, and so is not observed.
    fn with_databases<T>(
        &self,
        tables: &Set<usize>,
        session: Session,
        run: impl FnOnce(Observer, &mut Sampler) -> T,
    ) -> T {
        let Evaluator { statement, options, sources, budget } = *self;
        let views = sources.entries.iter().map(|(view, _)| view);
        let views = &views.filter(|view| !view.tables().is_disjoint(tables)).collect_vec();
        let queries = [&views[..], &[&statement.query]].concat();
        let observer = Observer { statement, is_distinct: options.is_distinct, views, session, budget };
        run(observer, &mut Sampler::new(sources.catalog, tables, &queries, session, budget))
    }

    /// Compares a rewriting with the query on some small databases.
    pub(super) fn test(&self, rewriting: &Statement) -> Result<TestOutcome, Exhausted> {
        let tables = self.sources.catalog.with_parents(&self.query_tables() | &rewriting.query.tables());
        let exprs = self.statement.query.descendants().into_iter().flat_map(|node| node.shape.exprs());
        let has_times =
            exprs.flat_map(Expr::parts).flat_map(Expr::operands).any(|operand| operand.kind().is_time());
        let count = if has_times { REWRITING_TEST_DATABASES_WITH_TIMES } else { REWRITING_TEST_DATABASES };
        let mut compared = 0;
        let difference = self.budget.share(REWRITING_TEST_STEPS, |turn| {
            self.with_databases(&tables, Session::at_some_time(self.options.dialect), |observer, sampler| {
                Observer { budget: turn, ..observer }.difference(rewriting, sampler, count, &mut compared)
            })
        })?;
        Ok(match difference.flatten() {
            Some(_) => TestOutcome::Failed,
            None if compared == 0 => TestOutcome::NotRun,
            None => TestOutcome::Passed,
        })
    }

    /// Looks for a counterexample with rows in the query's tables. Then it allows rows in the other tables of
    /// the relevant views too, which may hide a difference from those views.
    pub(super) fn find_counterexample(&self, round: usize) -> SearchResult<Witness> {
        let dialect = self.options.dialect;
        let view_tables = self.sources.relevant_to(&self.statement.query).flat_map(|(view, _)| view.tables());
        let all_tables = self.sources.catalog.with_parents(view_tables.chain(self.query_tables()).collect());
        for tables in [self.query_tables(), all_tables].iter().dedup() {
            if self.unknown_constraint_on(tables).is_some() {
                continue;
            }
            let witness =
                self.with_databases(tables, Session::at_any_time(dialect), |observer, sampler| {
                    let steps = SQL_COUNTEREXAMPLE_STEPS << (2 * round);
                    let pair = self.budget.share(steps, |turn| observer.twins(sampler, turn));
                    pair.map(|pair| self.to_witness(&pair?, &observer, &sampler.tables))
                })?;
            if witness.is_some() {
                return Ok(witness);
            }
        }
        Ok(None)
    }

    /// Prints two databases, and what the query gives on each. Returns `None` if it cannot be evaluated on
    /// both.
    fn to_witness(&self, pair: &[Database; 2], observer: &Observer, tables: &[&Relation]) -> Option<Witness> {
        let [first, second] = pair.each_ref().map(|database| observer.outcome(self.statement, database).ok());
        Some(Witness::Databases {
            databases: pair.each_ref().map(|database| self.insert_statements(database, tables)),
            difference: describe_difference([first?, second?], self.options.dialect),
        })
    }

    /// Returns the statements that fill these tables with the rows of a database.
    fn insert_statements(&self, database: &Database, tables: &[&Relation]) -> String {
        let dialect = self.options.dialect;
        let mut script = String::new();
        for relation in tables {
            let to_constants = |row: &Row| {
                let cells = row.iter().zip(&relation.table.types);
                cells.map(|(cell, declared)| to_constant(cell, declared, dialect)).collect()
            };
            // DuckDB looks for a row's parent only among the rows of earlier statements.
            let refers_to_itself = relation
                .table
                .rules()
                .any(|rule| matches!(rule, Rule::References(parent, _) if *parent == relation.number));
            let batch_size = if refers_to_itself && dialect == Dialect::Duckdb { 1 } else { usize::MAX };
            for rows in database[&relation.number].chunks(batch_size) {
                script += &insert(relation, rows.iter().map(to_constants), self.sources.catalog, dialect);
            }
        }
        script
    }
}

/// Returns a cell as a constant for a column. A value that is neither a number nor a truth value is written
/// as a string, which the engine converts. Spark converts no string to a time, so there it keeps its type.
fn to_constant(cell: &Cell, declared: &ColumnType, dialect: Dialect) -> Constant {
    let string = |text: String| Constant::Text(text.into(), Type::Text);
    match cell {
        Cell::Null => Constant::Null,
        Cell::Text(text) if dialect == Dialect::Spark => Constant::Text(text.clone(), declared.kind),
        Cell::Text(text) => string(text.to_string()),
        &Cell::Number(number) => match declared.domain {
            _ if declared.kind == Type::Boolean => Constant::Boolean(number != 0.0),
            Domain::Uuids => string(format!("00000000-0000-0000-0000-{:012}", number as u32)),
            Domain::Digits => string(print_number(number)),
            _ => Constant::Real(print_number(number).into()),
        },
    }
}

/// Prints a number. Adding 0 turns `-0` into `0`.
fn print_number(number: f64) -> String {
    (number + 0.0).to_string()
}

/// Says what the query gives on two databases. If the rows are the same, their order shows the difference.
fn describe_difference(outcomes: [Outcome; 2], dialect: Dialect) -> String {
    let have_same_rows = outcomes[0].rows == outcomes[1].rows;
    let print_cell = |cell: &Cell| match cell {
        Cell::Null => "NULL".to_owned(),
        Cell::Number(number) => print_number(*number),
        Cell::Text(text) => literal(&Constant::Text(text.clone(), Type::Text), dialect),
    };
    let [first, second] = outcomes.map(|Outcome { rows, order }| {
        let rows = order.filter(|_| have_same_rows).unwrap_or(rows);
        if rows.is_empty() {
            return "no row".to_owned();
        }
        rows.iter().map(|row| format!("({})", row.iter().map(print_cell).format(", "))).join(", ")
    });
    format!("The query gives {first} on the first, and {second} on the second.")
}
