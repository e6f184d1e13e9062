//! Prints a rewriting, reads the text again, and has `equiv` prove it equivalent to the query. So neither the
//! search nor the printer need be trusted.
//!
//! Trusted: the text must read only what it may, and the claim must be about that text and the user's query.

use super::SqlOptions;
use super::question::RewriteQuestion;
use super::search::{RewritingSearch, with_rewriting};
use super::trial::TestOutcome;
use crate::answer::Stop;
use crate::base::Source;
use crate::base::effort::SQL_EQUIV_ROUNDS;
use crate::sql::equiv::{Claim, Derivation, Outcome};
use crate::sql::syntax::{GroupingSetStyle, Query, QueryError, Statement, print_statement, read_result};

/// A rewriting that is proved.
pub(super) struct Verified {
    pub(super) text: String,
    /// What the text reads as.
    pub(super) statement: Statement,
    /// The numbers of the views and tables that it names.
    pub(super) relations: Vec<usize>,
    pub(super) derivation: Derivation,
    /// The round in which the derivation was found.
    pub(super) round: usize,
    pub(super) test: TestOutcome,
}

impl RewritingSearch<'_> {
    /// Returns the claim that two statements are equivalent, as the options understand that.
    pub(super) fn claim<'c>(&'c self, statements: [&'c Statement; 2]) -> Claim<'c> {
        let SqlOptions { dialect, is_distinct, .. } = *self.options;
        Claim {
            catalog: self.sources.catalog,
            statements,
            dialect,
            is_distinct,
            has_exact_reals: true,
            prefers_lookups: false,
        }
    }
}

impl RewriteQuestion<'_> {
    /// Prints a rewriting, and proves the text. Grouping sets are written out if engines may differ on their
    /// clause.
    pub(super) fn verify(&self, rewriting: &Query) -> Result<Verified, Stop> {
        let statement = with_rewriting(self.statement, rewriting);
        let print =
            |style| print_statement(&statement, self.evaluator.sources.catalog, self.options.dialect, style);
        let text = print(GroupingSetStyle::Clause);
        self.verify_text(text.clone()).or_else(|stop| match print(GroupingSetStyle::Union) {
            written_out if written_out != text => self.verify_text(written_out),
            _ => Err(stop),
        })
    }

    fn verify_text(&self, text: String) -> Result<Verified, Stop> {
        let sources = self.evaluator.sources;
        let dialect = self.options.dialect;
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
        let claim = self.search.claim([self.statement, &statement]);
        let constraints = claim.constraints();
        // A view may have left joins that the query does not use. As subqueries, they drop out at once.
        let [in_query, in_rewriting] = claim.outer_joins();
        let with_lookups = (in_rewriting > in_query).then_some((Claim { prefers_lookups: true, ..claim }, 0));
        for (claim, round) in
            with_lookups.into_iter().chain((0..SQL_EQUIV_ROUNDS).map(|round| (claim, round)))
        {
            if let Outcome::Derived(derivation) =
                claim.derive_in_round(&constraints, round, self.evaluator.budget)?
            {
                return match self.evaluator.test(&statement)? {
                    TestOutcome::Failed => {
                        Err(Stop::bug("a rewriting was proved, but a database refutes it"))
                    }
                    test => Ok(Verified { text, statement, relations, derivation, round, test }),
                };
            }
        }
        Err(Stop::incomplete("a rewriting was found, but it was not proved equivalent to the query"))
    }
}
