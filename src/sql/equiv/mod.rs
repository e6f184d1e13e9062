//! Answers `equiv` for SQL: do two queries have the same rows on every legal database?
//!
//! | File | Its job |
//! |---|---|
//! | `claim` | What has to be derived for a yes |
//! | `refutation` | The search for a database that shows a no |
//! | `constraints` | Which constraints a yes needs, and which one more would turn a no into a yes |
//! | `explanation` | The wording that goes with a verdict |
//!
//! Trusted: this file gives a yes only for a derivation, and a no only for a confirmed database.

mod claim;
mod constraints;
mod explanation;
mod refutation;

pub(crate) use self::claim::{Claim, Derivation, Outcome};
pub(crate) use self::constraints::minimize_by_halves;
pub(crate) use self::explanation::{
    explain_constraints, list_laws, record_artifacts, remark_on_dialect, remarks_on_assumptions,
};

use std::sync::Arc;

use self::claim::rounds_reals;
use self::refutation::Refuter;
use super::syntax::{
    Catalog, Dialect, QueryError, QueryText, SchemaText, Statement, infer_schema, read_query,
};
use super::translate::Assumption;
use super::witness::Difference;
use crate::answer::{Answer, Artifacts, Stop, Verdict};
use crate::base::effort::{SQL_DERIVATION_STEPS, SQL_EQUIV_ROUNDS};
use crate::base::{Budget, Diagnostic, Exhausted, Source};

const ROUNDING_OBSTACLE: &str =
    "arithmetic that is equal on real numbers, but may be rounded differently in floating point";

/// How two queries in SQL are compared.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct SqlComparison {
    /// Whether the same rows are enough, however often they occur.
    pub is_distinct: bool,
    /// The engine that the queries are written for.
    pub dialect: Dialect,
}

/// One `equiv` question, while it is being answered.
struct EquivQuestion<'q> {
    claim: Claim<'q>,
    is_explained: bool,
    artifacts: &'q Artifacts,
    budget: &'q Budget,
}

/// Compares two queries. Without a schema, it takes the tables and their columns from the queries.
pub(crate) fn equiv_sql(
    queries: [&Arc<Source>; 2],
    schema: Option<SchemaText>,
    SqlComparison { is_distinct, dialect }: SqlComparison,
    is_explained: bool,
    artifacts: &Artifacts,
    budget: &Budget,
) -> Result<Answer, Vec<Diagnostic>> {
    let inferred = schema.is_none().then(|| infer_schema(queries, dialect));
    let schema = schema.or(inferred.as_ref().map(|source| SchemaText { source, dbt_catalog: None }));
    let catalog = &schema.map_or(Ok(Catalog::default()), |schema| schema.read(dialect))?;
    let dialect = catalog.query_dialect(dialect);
    let outcomes = queries.map(|query| (query, read_query(&QueryText::whole(query), catalog, dialect)));
    let mut answer =
        match read_statements(outcomes).map_err(|errors| [&errors[..], &catalog.warnings].concat())? {
            Ok(statements) => {
                let has_exact_reals = !statements.iter().any(rounds_reals);
                let claim = Claim {
                    catalog,
                    statements: statements.each_ref(),
                    dialect,
                    is_distinct,
                    has_exact_reals,
                    prefers_lookups: false,
                };
                let mut answer = EquivQuestion { claim, is_explained, artifacts, budget }
                    .decide()
                    .or_else(Stop::into_answer)?;
                answer.remarks.extend(remarks_on_assumptions(&statements.each_ref(), catalog));
                answer
            }
            Err(stop) => stop.into_answer()?,
        };
    answer.remarks.extend(inferred.as_deref().map(explanation::describe_inferred_schema));
    remark_on_dialect(&mut answer, catalog.dialect, dialect);
    Ok(Answer { warnings: catalog.warnings.clone(), ..answer })
}

/// Returns both statements. An invalid one is an error, and one that is not supported gives "unknown".
fn read_statements(
    outcomes: [(&Arc<Source>, Result<Statement, QueryError>); 2],
) -> Result<Result<[Statement; 2], Stop>, Vec<Diagnostic>> {
    let mut errors = Vec::new();
    let [left, right] = outcomes.map(|(source, outcome)| {
        outcome.map_err(|error| match error {
            QueryError::Unsupported(construct, span) => {
                Stop::unsupported(format_args!("the query has {construct}")).at(source.locate(span))
            }
            QueryError::Invalid(error) => {
                errors.push(error.clone());
                Stop::BadInput(error)
            }
        })
    });
    if errors.is_empty() { Ok(left.and_then(|left| Ok([left, right?]))) } else { Err(errors) }
}

impl EquivQuestion<'_> {
    /// Searches for a database and for a derivation by turns, with growing effort.
    fn decide(&self) -> Result<Answer, Stop> {
        let Self { claim, budget, .. } = self;
        let constraints = claim.constraints();
        let mut refuter = Refuter::new(claim, budget);
        let mut failure = Outcome::Unmatched(None);
        let mut search = || {
            for round in 0..SQL_EQUIV_ROUNDS {
                if let Some(difference) = refuter.search(round)? {
                    return Ok(Some(self.answer_no(&refuter, &difference)));
                }
                if matches!(failure, Outcome::Obstructed(_)) {
                    continue;
                }
                match claim.derive_in_round(&constraints, round, budget)? {
                    Outcome::Derived(derivation) => return self.answer_yes(&derivation, round).map(Some),
                    _ if round == 0 && self.needs_exact_reals(&constraints)? => {
                        failure = Outcome::Obstructed(ROUNDING_OBSTACLE);
                    }
                    Outcome::Unmatched(None) => {}
                    outcome => failure = outcome,
                }
            }
            Ok(refuter.search(SQL_EQUIV_ROUNDS)?.map(|difference| self.answer_no(&refuter, &difference)))
        };
        match search() {
            Ok(Some(answer)) => Ok(answer),
            outcome => self.answer_unknown(outcome.err(), &failure, &refuter),
        }
    }

    /// Whether the claim is derived if real arithmetic is taken to be exact, which it is not.
    fn needs_exact_reals(&self, constraints: &[Assumption]) -> Result<bool, Exhausted> {
        let exact = Claim { has_exact_reals: true, ..self.claim };
        Ok(!self.claim.has_exact_reals
            && matches!(exact.derive_in_round(constraints, 0, self.budget)?, Outcome::Derived(_)))
    }

    fn answer_no(&self, refuter: &Refuter, difference: &Difference) -> Answer {
        let witness = difference.to_witness(refuter.search.tables(), self.claim.catalog, self.claim.dialect);
        Answer { remarks: self.remarks_on_no(difference), ..Answer::from(Verdict::No(witness)) }
    }

    fn answer_yes(&self, derivation: &Derivation, round: usize) -> Result<Answer, Exhausted> {
        let mut answer = Answer::from(Verdict::Yes(None));
        answer.remarks = explanation::remarks_on_yes(&self.claim, derivation);
        if self.is_explained {
            answer.explanation.push(list_laws(derivation));
            answer.explanation.push(explain_constraints(&self.claim, round, self.budget));
        }
        record_artifacts(derivation, self.artifacts, self.budget)?;
        Ok(answer)
    }
}

impl Claim<'_> {
    /// Like [`Claim::derive`], but within the steps of the round.
    pub(crate) fn derive_in_round(
        &self,
        constraints: &[Assumption],
        round: usize,
        budget: &Budget,
    ) -> Result<Outcome, Exhausted> {
        let size = self.statements.iter().map(|statement| statement.query.size as u64).sum::<u64>();
        let steps = (SQL_DERIVATION_STEPS + 2_000 * size) << (3 * round);
        let outcome = budget.share(steps, |turn| self.derive(constraints, round, turn))?;
        Ok(outcome.unwrap_or(Outcome::Unmatched(None)))
    }
}
