//! Runs a proved rewriting beside its query on small databases, which puts the trusted laws to a test.
//!
//! Not trusted: the test can only withdraw a "yes".

use super::evaluator::Evaluator;
use crate::base::Exhausted;
use crate::base::effort::{
    REWRITING_TEST_DATABASES, REWRITING_TEST_DATABASES_WITH_TIMES, REWRITING_TEST_STEPS,
};
use crate::sql::semantics::Session;
use crate::sql::syntax::{Expr, Statement};
use crate::sql::witness::DatabaseSearch;

/// What came of running a rewriting and its query on small databases.
#[derive(Debug, PartialEq)]
pub(super) enum TestOutcome {
    Passed,
    Failed,
    /// There was no database with rows on which both could be evaluated.
    NotRun,
}

impl Evaluator<'_> {
    /// Compares a rewriting with the query on some small databases.
    ///
    /// No proof covers the laws of aggregates and of the calendar, so this guards against a mistake in them.
    /// If its steps run out, the test counts as passed, provided that some database with result rows was
    /// compared.
    pub(super) fn test(&self, rewriting: &Statement) -> Result<TestOutcome, Exhausted> {
        let tables = self.sources.catalog.with_parents(&self.query_tables() | &rewriting.query.base_tables());
        let exprs = self.statement.query.descendants().into_iter().flat_map(|node| node.shape.exprs());
        let has_times = exprs
            .flat_map(Expr::subexpressions)
            .flat_map(Expr::operands)
            .any(|operand| operand.ty().is_time());
        let count = if has_times { REWRITING_TEST_DATABASES_WITH_TIMES } else { REWRITING_TEST_DATABASES };
        let mut compared = 0;
        let difference = self.budget.share(REWRITING_TEST_STEPS, |turn| {
            self.with_databases(
                &tables,
                Session::with_fixed_clock(self.options.dialect),
                |observer, sampler| {
                    DatabaseSearch { budget: turn, ..observer }.find_difference(
                        rewriting,
                        sampler,
                        count,
                        &mut compared,
                    )
                },
            )
        })?;
        Ok(match difference.flatten() {
            Some(_) => TestOutcome::Failed,
            None if compared == 0 => TestOutcome::NotRun,
            None => TestOutcome::Passed,
        })
    }
}
