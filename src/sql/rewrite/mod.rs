//! Answers `rewrite` for SQL: a query over the allowed views, or two databases that show that there is none.
//!
//! | Files | Their job |
//! |---|---|
//! | `sources`, `candidates` | What a rewriting may read, and the tests and functions that it may apply |
//! | `rewriter`, `whole_query`, `grouping`, `union_rewriting` | The search |
//! | `guidance` | What the search tries, and when it stops |
//! | `joins`, `assemble`, `equations` | From the joins of the interpolation engine to SQL |
//! | `prover` | The first-order questions that the search asks about queries |
//! | `roll_up`, `partial_aggregates`, `eager_aggregation`, `grouping_laws`, `calendar` | Laws of aggregates |
//! | `evaluator`, `trial` | Small databases, as counterexamples and as a test of each result |
//! | `verify` | Has `equiv` prove the printed result |
//! | `explanation` | The wording that goes with a verdict |
//!
//! Trusted: this file gives a "yes" only for a verified text, and decides when a counterexample is enough for
//! a "no".

mod assemble;
mod search;
mod pruning;
mod other_forms;
mod matching;
mod matched_joins;
mod keys;
mod grouped_sources;
mod cut;
mod calendar;
mod candidates;
mod eager_aggregation;
mod equations;
mod evaluator;
mod explanation;
mod grouping;
mod grouping_laws;
mod guidance;
mod joins;
mod partial_aggregates;
mod prover;
mod rewriter;
mod roll_up;
mod sources;
#[cfg(test)]
mod tests;
mod trial;
mod union_rewriting;
mod verify;
mod whole_query;

use std::sync::Arc;

use itertools::Itertools;

use self::evaluator::Evaluator;
use self::rewriter::Method;
use self::search::RewritingSearch;
use self::sources::AllowedSources;
use crate::answer::{Alternatives, Answer, Artifacts, Stop, Verdict};
use crate::base::effort::MAX_REWRITE_ROUNDS;
use crate::base::{Budget, Diagnostic, Source};
use crate::sql::equiv::remark_on_dialect;
use crate::sql::syntax::{Dialect, Query, QueryError, Statement, read_query, read_schema};

/// What a rewriting in SQL may read, and how it is written.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct SqlOptions {
    /// The names of the views and tables that may be read. Without a list, all views may be read.
    pub using: Option<Vec<String>>,
    /// Whether tables may do what the views cannot.
    pub is_partial: bool,
    /// Whether the same rows are enough, however often they occur.
    pub is_distinct: bool,
    /// The engine to write for.
    pub dialect: Dialect,
}

/// One `rewrite` question, while it is being answered.
struct RewriteQuestion<'q> {
    schema: &'q Source,
    statement: &'q Statement,
    options: &'q SqlOptions,
    search: RewritingSearch<'q>,
    evaluator: Evaluator<'q>,
    /// How many further rewritings are wanted.
    alternatives: usize,
    is_explained: bool,
    artifacts: &'q Artifacts,
}

/// Rewrites the query over the views of the schema, and looks for up to `alternatives` further rewritings.
pub(crate) fn rewrite_sql(
    [schema, query]: [&Arc<Source>; 2],
    options: &SqlOptions,
    alternatives: usize,
    is_explained: bool,
    artifacts: &Artifacts,
    budget: &Budget,
) -> Result<Answer, Vec<Diagnostic>> {
    let dialect = options.dialect;
    // Read the schema. `left_out` has a warning for each allowed view that is not understood.
    let catalog = &read_schema(schema, dialect)?;
    let (sources, left_out) = &AllowedSources::new(catalog, options)?;
    let warnings = [&catalog.warnings[..], left_out].concat();
    // Read the query. One that is valid but not supported gets the answer "unknown", not an error.
    let statement = &match read_query(query, catalog, dialect) {
        Ok(statement) => statement,
        Err(QueryError::Invalid(error)) => return Err(error.into()),
        Err(QueryError::Unsupported(construct, span)) => {
            let stop = Stop::unsupported(format_args!("the query has {construct}")).at(query.locate(span));
            return Ok(Answer { warnings, ..stop.into_answer()? });
        }
    };
    // A "no" must hold of all allowed sources, whereas the rewriter gets only those worth trying.
    let evaluator = Evaluator { statement, options, sources, budget };
    let search = RewritingSearch { statement, sources: sources.for_query(&statement.query), options, budget };
    let question = RewriteQuestion {
        schema,
        statement,
        options,
        search,
        evaluator,
        alternatives,
        is_explained,
        artifacts,
    };
    let mut answer = question.decide(left_out).or_else(Stop::into_answer)?;
    remark_on_dialect(&mut answer, catalog.dialect, dialect);
    Ok(Answer { warnings, ..answer })
}

impl RewriteQuestion<'_> {
    /// Matches the views. If that is not enough, it searches for a counterexample and for an interpolant by
    /// turns, with growing effort. `left_out` has a warning for each view that may be read but is not
    /// understood.
    fn decide(&self, left_out: &[Diagnostic]) -> Result<Answer, Stop> {
        let mut unproved = None;
        if let Some(matched) = self.search.by_matching()? {
            let improved = self.search.improve(&matched)?;
            for rewriting in improved.iter().chain([&matched]) {
                match self.answer_yes(rewriting, 0) {
                    Err(stop) => unproved = Some(stop),
                    answer => return answer,
                }
            }
        }
        // Matching would only find again what could not be proved.
        let method = if unproved.is_some() { Method::Interpolation } else { Method::Both };
        let obstacle = self.obstacle_to_no(left_out);
        // An obstacle is a reason why the answer cannot be "no". With one, the search gives up early.
        let rounds = if obstacle.is_some() { 2 } else { MAX_REWRITE_ROUNDS - 2 };
        let mut has_interpolant = false;
        for round in 0..rounds {
            if !has_interpolant && let Some(rewriting) = self.search.by_interpolation(round, method)? {
                has_interpolant = true;
                match self.answer_yes(&rewriting, round) {
                    Err(stop) => unproved = Some(stop),
                    answer => return answer,
                }
            }
            if obstacle.is_none()
                && let Some(witness) = self.evaluator.find_counterexample(round)?
            {
                return Ok(Verdict::No(witness).into());
            }
            if round > 0 && unproved.is_some() {
                break;
            }
        }
        let message = "no rewriting was found, and no two small databases show that there is none";
        Err(unproved.or(obstacle).unwrap_or(Stop::incomplete(message)))
    }

    /// Returns why the answer cannot be "no", if it cannot. That needs all views, and all constraints on the
    /// query's tables, to be understood. With `--partial`, the tables themselves always answer the query.
    fn obstacle_to_no(&self, left_out: &[Diagnostic]) -> Option<Stop> {
        if self.options.is_partial {
            return Some(Stop::incomplete("no view was found that supplies rows of the query"));
        }
        let message = "no rewriting was found, but there may be one";
        if !left_out.is_empty() {
            return Some(Stop::unsupported(format_args!("{message} with a view that is left out")));
        }
        let location = self.schema.locate(self.evaluator.unknown_constraint()?);
        let stop =
            Stop::unsupported(format_args!("{message} that relies on {location}, which is not understood"));
        Some(stop.about(location))
    }

    /// Proves a rewriting, and builds the answer with its explanation and its alternatives.
    fn answer_yes(&self, rewriting: &Query, round: usize) -> Result<Answer, Stop> {
        let verified = self.verify(rewriting)?;
        let mut answer = Answer::from(Verdict::Yes(Some(verified.text.clone())));
        self.explain(&mut answer, &verified)?;
        let sources_of =
            |query: &Query| query.named_relations().map(|relation| relation.number).sorted().collect();
        // Each search starts from all sources of the query again, less the `omitted` ones.
        let alternatives = Alternatives::find(sources_of(rewriting), self.alternatives, |omitted| {
            let mut search = self.search.clone();
            search.sources.entries.retain(|number, _| !omitted.contains(number));
            let alternative = search.by_interpolation(round, Method::Both)?;
            Ok(alternative.map(|alternative| (sources_of(&alternative), alternative)))
        });
        answer.is_partial = alternatives.is_partial;
        for alternative in &alternatives.rewritings {
            // An alternative that is not proved is dropped without a word.
            if let Ok(verified) = self.verify(alternative) {
                answer.alternatives.push(verified.text);
            }
        }
        Ok(answer)
    }
}
