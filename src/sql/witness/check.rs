//! Checks whether two databases are a witness: they agree on the views and differ on the statement.
//!
//! Trusted: a "no" is given for any two legal databases that pass this check.

use itertools::Itertools;

use crate::base::{Budget, Exhausted};
use crate::logic::EvaluationError;
use crate::sql::semantics::{Database, Evaluator, QueryResult, Row, Session, to_bag};
use crate::sql::syntax::{Query, Statement};

/// Runs a statement and the views on small databases, to find those that tell results apart.
pub(crate) struct DatabaseSearch<'o> {
    pub(crate) statement: &'o Statement,
    /// Whether results are compared as sets.
    pub(crate) is_distinct: bool,
    pub(crate) views: &'o [&'o Query],
    pub(crate) session: Session,
    pub(crate) budget: &'o Budget,
}

/// What one database gives: the bag of rows of each view, and the statement's result.
type Observation = (Vec<Vec<Row>>, QueryResult);

/// Returns `None` for a database on which engines may differ. That is of no use, but is no reason to stop.
pub(super) fn usable<T>(result: Result<T, EvaluationError>) -> Result<Option<T>, Exhausted> {
    if let Err(EvaluationError::Exhausted(cause)) = result { Err(cause) } else { Ok(result.ok()) }
}

/// Returns the result of a statement. If results are compared as sets, it has no duplicates and no order.
pub(super) fn run_statement(
    evaluator: Evaluator,
    statement: &Statement,
    is_distinct: bool,
) -> Result<QueryResult, EvaluationError> {
    let mut result = evaluator.statement(statement)?;
    if is_distinct {
        result.rows.dedup();
        result.ordered_rows = None;
    }
    Ok(result)
}

impl DatabaseSearch<'_> {
    pub(crate) fn run(
        &self,
        statement: &Statement,
        database: &Database,
    ) -> Result<QueryResult, EvaluationError> {
        run_statement(self.evaluator(database), statement, self.is_distinct)
    }

    fn evaluator<'e>(&'e self, database: &'e Database) -> Evaluator<'e> {
        Evaluator::new(database, self.session, self.budget)
    }

    /// Runs the views and the statement on a database.
    pub(super) fn observe(&self, database: &Database) -> Result<Observation, EvaluationError> {
        let views = self.views.iter().map(|view| self.evaluator(database).query(view, &[]).map(to_bag));
        Ok((views.try_collect()?, self.run(self.statement, database)?))
    }

    /// Whether the two databases give each view the same rows and the statement different results.
    pub(super) fn is_witness(&self, first: &Database, second: &Database) -> Result<bool, Exhausted> {
        let observations = usable(self.observe(first))?.zip(usable(self.observe(second))?);
        Ok(observations.is_some_and(|((views, result), (second_views, second_result))| {
            views == second_views && result.differs_from(&second_result)
        }))
    }
}
