//! Runs a proved rewriting beside its query on small databases, which puts the trusted laws to a test.
//!
//! Not trusted: the test can only withdraw a "yes".

use super::evaluator::Evaluator;
use crate::base::Exhausted;
use crate::sql::semantics::Session;
use crate::sql::syntax::{Expr, Statement};
use crate::sql::witness::DatabaseSearch;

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

impl Evaluator<'_> {
    /// Compares a rewriting with the query on some small databases.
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
