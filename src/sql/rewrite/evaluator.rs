//! Runs queries on small databases, to show that no rewriting exists.
//!
//! A counterexample is two legal databases on which all allowed sources have the same rows, and the query has
//! not. It is printed as `INSERT` statements.
//!
//! Trusted: every "no" of `rewrite` on SQL rests on the views that are compared here, and on that printing.

use itertools::Itertools;

use super::SqlOptions;
use super::explanation::describe_difference;
use super::sources::AllowedSources;
use crate::answer::Witness;
use crate::base::effort::SQL_COUNTEREXAMPLE_STEPS;
use crate::base::{Budget, Set, Span};
use crate::engine::views::SearchResult;
use crate::sql::semantics::{Database, Row, Session, SqlValue};
use crate::sql::syntax::{
    ColumnType, Constant, ConstraintRule, Dialect, Domain, Relation, Statement, Type, print_insert,
};
use crate::sql::witness::{DatabaseSampler, DatabaseSearch};

/// Evaluates one query, and the sources that its rewritings may read.
pub(super) struct Evaluator<'e> {
    pub(super) statement: &'e Statement,
    pub(super) options: &'e SqlOptions,
    pub(super) sources: &'e AllowedSources<'e>,
    pub(super) budget: &'e Budget,
}

impl Evaluator<'_> {
    /// Returns the tables of the query, and those that their foreign keys refer to.
    pub(super) fn query_tables(&self) -> Set<usize> {
        self.sources.catalog.with_parents(self.statement.query.base_tables())
    }

    /// Returns where the schema has something that is not understood and may rule out rows of the query's
    /// tables.
    pub(super) fn unknown_constraint(&self) -> Option<Span> {
        self.unknown_constraint_on(&self.query_tables())
    }

    fn unknown_constraint_on(&self, tables: &Set<usize>) -> Option<Span> {
        tables.iter().find_map(|table| self.sources.catalog.relations[table].table.unknown_constraint)
    }

    /// Calls `run` with what it takes to draw and compare databases that have rows in these tables alone. A
    /// view that reads none of them is the same in all such databases, and so is not observed.
    pub(super) fn with_databases<T>(
        &self,
        tables: &Set<usize>,
        session: Session,
        run: impl FnOnce(DatabaseSearch, &mut DatabaseSampler) -> T,
    ) -> T {
        let Evaluator { statement, options, sources, budget } = *self;
        let views = sources.entries.iter().map(|(view, _)| view);
        let views = &views.filter(|view| !view.base_tables().is_disjoint(tables)).collect_vec();
        let queries = [&views[..], &[&statement.query]].concat();
        let observer = DatabaseSearch { statement, is_distinct: options.is_distinct, views, session, budget };
        run(observer, &mut DatabaseSampler::new(sources.catalog, tables, &queries, session, budget))
    }

    /// Looks for a counterexample with rows in the query's tables. Then it allows rows in the other tables of
    /// the relevant views too, which may hide a difference from those views.
    ///
    /// A counterexample is two legal databases on which the views agree and the query does not, so that no
    /// rewriting exists. Each `round` has four times the steps of the one before.
    pub(super) fn find_counterexample(&self, round: usize) -> SearchResult<Witness> {
        let dialect = self.options.dialect;
        let view_tables =
            self.sources.relevant_to(&self.statement.query).flat_map(|(view, _)| view.base_tables());
        let all_tables = self.sources.catalog.with_parents(view_tables.chain(self.query_tables()).collect());
        for tables in [self.query_tables(), all_tables].iter().dedup() {
            // A constraint that is not understood might forbid the databases that would be found.
            if self.unknown_constraint_on(tables).is_some() {
                continue;
            }
            let witness =
                self.with_databases(tables, Session::without_clock(dialect), |observer, sampler| {
                    let steps = SQL_COUNTEREXAMPLE_STEPS << (2 * round);
                    let pair = self.budget.share(steps, |turn| observer.find_witness(sampler, turn));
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
    fn to_witness(
        &self,
        pair: &[Database; 2],
        observer: &DatabaseSearch,
        tables: &[&Relation],
    ) -> Option<Witness> {
        let [first, second] = pair.each_ref().map(|database| observer.run(self.statement, database).ok());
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
            let refers_to_itself = relation.table.rules().any(
                |rule| matches!(rule, ConstraintRule::References(parent, _) if *parent == relation.number),
            );
            let batch_size = if refers_to_itself && dialect == Dialect::Duckdb { 1 } else { usize::MAX };
            for rows in database[&relation.number].chunks(batch_size) {
                script +=
                    &print_insert(relation, rows.iter().map(to_constants), self.sources.catalog, dialect);
            }
        }
        script
    }
}

/// Returns a cell as a constant for a column. A value that is neither a number nor a truth value is written
/// as a string, which the engine converts. Spark converts no string to a time, so there it keeps its type.
fn to_constant(cell: &SqlValue, declared: &ColumnType, dialect: Dialect) -> Constant {
    let string = |text: String| Constant::Text(text.into(), Type::Text);
    match cell {
        SqlValue::Null => Constant::Null,
        SqlValue::Text(text) if dialect == Dialect::Spark => Constant::Text(text.clone(), declared.ty),
        SqlValue::Text(text) => string(text.to_string()),
        &SqlValue::Number(number) => match declared.domain {
            _ if declared.ty == Type::Boolean => Constant::Boolean(number != 0.0),
            // The sampler draws a digit for a UUID, which here becomes the UUID that ends in it.
            Domain::Uuids => string(format!("00000000-0000-0000-0000-{:012}", number as u32)),
            Domain::Digits => string(print_number(number)),
            _ => Constant::Real(print_number(number).into()),
        },
    }
}

/// Prints a number. Adding 0 turns `-0` into `0`.
pub(super) fn print_number(number: f64) -> String {
    (number + 0.0).to_string()
}
