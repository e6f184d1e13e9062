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
use crate::sql::semantics::{Database, Session};
use crate::sql::syntax::{Relation, Statement};
use crate::sql::translate::{Settings, constraints_of};
use crate::sql::witness::{
    DatabaseSampler, DatabaseSearch, SymbolicOutcome, SymbolicSearch, insert_statements,
};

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
        let views = sources.entries.values().filter(|view| !view.profile.tables.is_disjoint(tables));
        let views = &views.map(|view| &view.query).collect_vec();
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
        self.find_counterexample_within(SQL_COUNTEREXAMPLE_STEPS << (2 * round), round)
    }

    /// Searches at random for so many `steps`, and then solves for databases with up to `size` rows in a
    /// table.
    pub(super) fn find_counterexample_within(&self, steps: u64, size: usize) -> SearchResult<Witness> {
        let dialect = self.options.dialect;
        let view_tables =
            self.sources.on_tables_of(&self.statement.query).flat_map(|view| view.profile.tables.clone());
        let all_tables = self.sources.catalog.with_parents(view_tables.chain(self.query_tables()).collect());
        for tables in [self.query_tables(), all_tables].iter().dedup() {
            // A constraint that is not understood might forbid the databases that would be found.
            if self.unknown_constraint_on(tables).is_some() {
                continue;
            }
            let witness =
                self.with_databases(tables, Session::without_clock(dialect), |observer, sampler| {
                    let mut pair = self.budget.share(steps, |turn| observer.find_witness(sampler, turn))?;
                    if pair.is_none() && size > 0 {
                        pair = self
                            .budget
                            .share(steps, |turn| self.solve_for_pair(tables, size, &observer, sampler, turn))?
                            .flatten();
                    }
                    SearchResult::Ok(pair.and_then(|pair| self.to_witness(&pair, &observer, &sampler.tables)))
                })?;
            if witness.is_some() {
                return Ok(witness);
            }
        }
        Ok(None)
    }

    /// Has the prover solve for a counterexample with at most `size` rows in each of these tables.
    fn solve_for_pair(
        &self,
        tables: &Set<usize>,
        size: usize,
        observer: &DatabaseSearch,
        sampler: &DatabaseSampler,
        budget: &Budget,
    ) -> SearchResult<[Database; 2]> {
        let catalog = self.sources.catalog;
        let constraints = &constraints_of(catalog, tables);
        let settings = Settings {
            dialect: self.options.dialect,
            constraints,
            has_exact_reals: true,
            has_lookups: false,
        };
        let search = SymbolicSearch { catalog, tables, settings };
        match search.find_pair(self.statement, observer.views, self.options.is_distinct, size, budget)? {
            SymbolicOutcome::Candidate(pair) => observer.confirm(pair, sampler),
            _ => Ok(None),
        }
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
            databases: pair.each_ref().map(|database| {
                insert_statements(database, tables, self.sources.catalog, self.options.dialect)
            }),
            difference: describe_difference([first?, second?], self.options.dialect),
        })
    }
}
