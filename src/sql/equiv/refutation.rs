//! Searches for a legal database on which two statements differ: among random ones, and then symbolically.
//!
//! Not trusted: the evaluator confirms each database.

use super::Claim;
use crate::base::effort::{
    MAX_SYMBOLIC_ROWS, SQL_FIRST_DATABASES, SQL_RANDOM_SEARCH_STEPS, SQL_SYMBOLIC_STEPS,
};
use crate::base::{Budget, Exhausted};
use crate::sql::semantics::Session;
use crate::sql::witness::{DatabaseSampler, Difference, DifferenceSearch, SymbolicOutcome, SymbolicSearch};

/// The state of the search for a database, from round to round.
pub(super) struct Refuter<'r> {
    claim: &'r Claim<'r>,
    pub(super) search: DifferenceSearch<'r>,
    /// It is proved that no database with so many rows in each table, or fewer, tells the statements apart.
    pub(super) excluded_size: Option<usize>,
    /// The number of rows in each table that the symbolic search tries next.
    next_size: usize,
    budget: &'r Budget,
}

impl<'r> Refuter<'r> {
    pub(super) fn new(claim: &'r Claim<'r>, budget: &'r Budget) -> Self {
        let queries = claim.statements.map(|statement| &statement.query);
        let session = Session::without_clock(claim.dialect);
        let sampler = DatabaseSampler::new(claim.catalog, &claim.tables(), &queries, session, budget);
        let search = DifferenceSearch::new(claim.statements, claim.is_distinct, sampler);
        Refuter { claim, search, excluded_size: None, next_size: 1, budget }
    }

    /// Searches with the effort of the round. The first tries only a few databases, so as not to delay a
    /// proof.
    pub(super) fn search(&mut self, round: usize) -> Result<Option<Difference>, Exhausted> {
        let Some(later_round) = round.checked_sub(1) else {
            return self.search.try_random(SQL_FIRST_DATABASES, SQL_RANDOM_SEARCH_STEPS / 20);
        };
        match self.search.explore(SQL_RANDOM_SEARCH_STEPS << (2 * later_round))? {
            None => self.search_symbolically(SQL_SYMBOLIC_STEPS << (2 * later_round)),
            found => Ok(found),
        }
    }

    /// Tries ever more rows in each table, until `steps` are used up.
    fn search_symbolically(&mut self, steps: u64) -> Result<Option<Difference>, Exhausted> {
        let claim = self.claim;
        let constraints = claim.constraints();
        let symbolic = SymbolicSearch {
            catalog: claim.catalog,
            tables: &claim.tables(),
            settings: claim.settings(&constraints),
        };
        let mut candidate = None;
        self.budget.share(steps, |turn| {
            while candidate.is_none() && self.next_size <= MAX_SYMBOLIC_ROWS {
                match symbolic.find_difference(claim.statements, claim.is_distinct, self.next_size, turn)? {
                    SymbolicOutcome::Candidate(database) => candidate = Some(database),
                    SymbolicOutcome::Excluded => self.excluded_size = Some(self.next_size),
                    SymbolicOutcome::Unknown => {}
                }
                self.next_size += 1;
            }
            Ok(())
        })?;
        candidate.map_or(Ok(None), |database| self.search.try_near(database))
    }
}
