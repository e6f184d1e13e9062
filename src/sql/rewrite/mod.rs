//! Answers `rewrite` for SQL: a query over the allowed views, or two databases that show that there is none.
//!
//! | Files | Their job |
//! |---|---|
//! | `question`, `in_parts`, `workload` | One query; one that is not understood as a whole; many queries |
//! | `sources`, `guidance` | What a rewriting may read; what the search tries, and when it stops |
//! | `search`, `rewriter`, `other_forms`, `grouping`, `grouping_sets`, `union_rewriting` | The search |
//! | `matched_joins`, `matching`, `keys` | Joins of the views that are like a part of the query |
//! | `whole_query`, `candidates`, `joins`, `assemble`, `equations` | Joins by interpolation, and their SQL |
//! | `pruning`, `cut` | The query and the schema without what does not matter |
//! | `prover` | The first-order questions that the search asks about queries |
//! | `roll_up`, `partial_aggregates`, `eager_aggregation`, `grouped_sources`, `grouping_laws`, `calendar` | Laws of aggregates |
//! | `evaluator`, `trial` | Small databases, as counterexamples and as a test of each result |
//! | `verify` | Has `equiv` prove the printed result |
//! | `explanation`, `nearest_view`, `amendments` | The wording that goes with a verdict, and what the views lack |
//!
//! Trusted: each query is answered over the whole schema, and with all views that the options allow.

mod amendments;
mod assemble;
mod calendar;
mod candidates;
mod cut;
mod eager_aggregation;
mod equations;
mod evaluator;
mod explanation;
mod grouped_sources;
mod grouping;
mod grouping_laws;
mod grouping_sets;
mod guidance;
mod in_parts;
mod joins;
mod keys;
mod matched_joins;
mod matching;
mod nearest_view;
mod other_forms;
mod partial_aggregates;
mod prover;
mod pruning;
mod question;
mod rewriter;
mod roll_up;
mod search;
mod sources;
#[cfg(test)]
mod tests;
mod trial;
mod union_rewriting;
mod verify;
mod whole_query;
mod workload;

pub(crate) use self::workload::{QuerySearch, WorkloadQuestion};

use self::question::RewriteQuestion;
use self::sources::AllowedSources;
use crate::answer::{Answer, Artifacts, Stop};
use crate::base::{Budget, Diagnostic};
use crate::sql::equiv::remark_on_dialect;
use crate::sql::syntax::{Catalog, Dialect, QueryError, QueryText, SchemaText, read_query};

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

/// What is wanted of an answer beside its verdict.
#[derive(Clone, Copy)]
pub(crate) struct Extras<'e> {
    /// How many further rewritings are wanted.
    pub(crate) alternatives: usize,
    pub(crate) is_explained: bool,
    pub(crate) artifacts: &'e Artifacts,
}

/// A schema that is ready for any number of queries.
struct ViewSchema<'s> {
    options: SqlOptions,
    sources: AllowedSources<'s>,
    /// A warning for each view that may be read but is not understood.
    left_out: Vec<Diagnostic>,
}

/// Rewrites the query over the views of the schema.
pub(crate) fn rewrite_sql(
    schema: SchemaText,
    query: &QueryText,
    options: &SqlOptions,
    extras: Extras,
    budget: &Budget,
) -> Result<Answer, Vec<Diagnostic>> {
    let catalog = &schema.read(options.dialect)?;
    let schema = ViewSchema::new(catalog, options)?;
    // A statement of the schema that was passed over may be the cause of an error in the query.
    let answer =
        schema.answer(query, extras, budget).map_err(|error| [&[error][..], &catalog.warnings].concat())?;
    Ok(Answer { warnings: schema.warnings(), ..answer })
}

impl<'s> ViewSchema<'s> {
    fn new(catalog: &'s Catalog, options: &SqlOptions) -> Result<Self, Diagnostic> {
        let (sources, left_out) = AllowedSources::new(catalog, options)?;
        let options = SqlOptions { dialect: catalog.query_dialect(options.dialect), ..options.clone() };
        Ok(ViewSchema { options, sources, left_out })
    }

    fn warnings(&self) -> Vec<Diagnostic> {
        [&self.sources.catalog.warnings[..], &self.left_out].concat()
    }

    /// Answers for one query. One that is valid but not supported is rewritten in parts, or gets "unknown".
    fn answer(&self, query: &QueryText, extras: Extras, budget: &Budget) -> Result<Answer, Diagnostic> {
        let catalog = self.sources.catalog;
        let dialect = self.options.dialect;
        let mut answer = match read_query(query, catalog, dialect) {
            Ok(statement) => {
                RewriteQuestion::new(self, &statement, &self.options, extras, budget).answer()?
            }
            Err(QueryError::Invalid(error)) => return Err(error),
            Err(QueryError::Unsupported(construct, span)) => {
                let location = query.source.locate(span);
                match self.rewrite_in_parts(query, extras, budget) {
                    Ok(Some(mut answer)) => {
                        let remark = format!(
                            "{location}: the query has {construct}. So only parts of it are rewritten, each with a proof, and the rest is as it was written."
                        );
                        answer.remarks.insert(0, remark);
                        answer
                    }
                    _ => Stop::unsupported(format_args!("the query has {construct}"))
                        .at(location)
                        .into_answer()?,
                }
            }
        };
        remark_on_dialect(&mut answer, catalog.dialect, dialect);
        Ok(answer)
    }
}
