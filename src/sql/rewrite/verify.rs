//! Prints a rewriting, reads the text again, and has `equiv` prove it equivalent to the query. So neither the
//! search nor the printer need be trusted.
//!
//! Trusted: the text must read only what it may, and the claim must be about that text and the user's query.

use super::RewriteQuestion;
use super::search::with_rewriting;
use super::trial::TestOutcome;
use crate::answer::Stop;
use crate::base::Source;
use crate::base::effort::SQL_EQUIV_ROUNDS;
use crate::sql::equiv::{Claim, Derivation, Outcome};
use crate::sql::syntax::{Query, QueryError, Statement, print_statement, read_result};

/// A rewriting that is proved.
pub(super) struct Verified {
    pub(super) text: String,
    /// What the text reads as.
    pub(super) statement: Statement,
    pub(super) derivation: Derivation,
    /// The round in which the derivation was found.
    pub(super) round: usize,
    pub(super) test: TestOutcome,
}

impl RewriteQuestion<'_> {
    /// Returns the claim that a statement is equivalent to the query.
    pub(super) fn claim<'c>(&'c self, statement: &'c Statement) -> Claim<'c> {
        Claim {
            catalog: self.evaluator.sources.catalog,
            statements: [self.statement, statement],
            dialect: self.options.dialect,
            is_distinct: self.options.is_distinct,
            has_exact_reals: true,
        }
    }

    pub(super) fn verify(&self, rewriting: &Query) -> Result<Verified, Stop> {
        let sources = self.evaluator.sources;
        let dialect = self.options.dialect;
        let text = print_statement(&with_rewriting(self.statement, rewriting), sources.catalog, dialect);
        let (statement, relations) =
            match read_result(&Source::new("result", &text), sources.catalog, dialect) {
                Ok(read) => read,
                Err(QueryError::Unsupported(construct, _)) => {
                    return Err(Stop::unsupported(format_args!(
                        "a rewriting was found, but it has {construct}"
                    )));
                }
                Err(QueryError::Invalid(error)) => {
                    return Err(Stop::bug(format_args!(
                        "a rewriting was found, but in its text {}",
                        error.message()
                    )));
                }
            };
        let is_allowed = |number: &usize| sources.entries.contains_key(number);
        if !relations.iter().all(is_allowed) || !self.statement.shares_names_with(&statement, dialect) {
            return Err(Stop::bug("a rewriting was found, but its text has other sources or names"));
        }
        let claim = self.claim(&statement);
        let constraints = claim.constraints();
        for round in 0..SQL_EQUIV_ROUNDS {
            if let Outcome::Derived(derivation) =
                claim.derive_in_round(&constraints, round, self.evaluator.budget)?
            {
                return match self.evaluator.test(&statement)? {
                    TestOutcome::Failed => {
                        Err(Stop::bug("a rewriting was proved, but a database refutes it"))
                    }
                    test => Ok(Verified { text, statement, derivation, round, test }),
                };
            }
        }
        Err(Stop::incomplete("a rewriting was found, but it was not proved equivalent to the query"))
    }
}
