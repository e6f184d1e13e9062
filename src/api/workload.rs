//! Workloads: many queries in SQL, each of which is rewritten over the views of one schema.

use std::panic::{self, AssertUnwindSafe};

use itertools::Itertools;

use super::queries::schema_text;
use super::workspace::{BUG, complete};
use super::{Answer, BadInput, Cause, Diagnostic, Dialect, Language, Location, Options, Sql, Workspace};
use crate::base::{Budget, Limits, Map, Source};
use crate::sql::rewrite::{QuerySearch, WorkloadQuestion};
use crate::sql::syntax::QueryText;

/// The outcome for one query of a workload.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct QueryAnswer {
    /// Where the query stands.
    pub location: Location,
    /// Its answer, or the error in it.
    pub outcome: Result<Answer, Diagnostic>,
    /// How many queries the workload has.
    pub query_count: usize,
}

/// What is known once all queries of a workload are answered.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct WorkloadReport {
    /// Each view that may be read, with the number of rewritings that read it, in the order of the schema.
    pub views: Vec<(String, usize)>,
    /// Warnings about the schema.
    pub warnings: Vec<Diagnostic>,
}

impl Workspace {
    /// Returns how many statements of SQL a text has. One that cannot be split counts as one.
    pub fn count_statements(&self, name: &str, dialect: Dialect) -> usize {
        self.text(name).map_or(0, |text| QueryText::each_in(&Source::new(name, text), dialect).len())
    }

    /// Rewrites each query in the texts `files` over the views of `schema`, on all cores. `deliver` gets the
    /// answers in the order of the queries. The timeout is for each query, and no proof is drawn or exported.
    ///
    /// ```
    /// # let (mut workspace, options) = (betwixt::Workspace::new(), Default::default());
    /// workspace.set("s.sql", "CREATE TABLE t (a INT, b INT); CREATE VIEW v AS SELECT a FROM t");
    /// workspace.set("q.sql", "SELECT MAX(a) FROM t;\nSELECT b FROM t;");
    /// let mut answers = Vec::new();
    /// let deliver = |answer: betwixt::QueryAnswer| answers.push(answer.outcome.unwrap().views);
    /// let report = workspace.rewrite_workload("s.sql", &["q.sql"], &Default::default(), &options, deliver)?;
    /// assert_eq!(answers, [vec!["v"], vec![]]);
    /// assert_eq!(report.views, [("v".to_owned(), 1)]);
    /// # Ok::<(), betwixt::BadInput>(())
    /// ```
    pub fn rewrite_workload(
        &mut self,
        schema: &str,
        files: &[&str],
        sql: &Sql,
        options: &Options,
        mut deliver: impl FnMut(QueryAnswer) + Send,
    ) -> Result<WorkloadReport, BadInput> {
        let outcome = self.run_guarded(|workspace| {
            let schema = workspace.resolve(schema, Language::Sql)?;
            let files: Vec<_> =
                files.iter().map(|name| workspace.resolve(name, Language::Sql)).try_collect()?;
            let question = WorkloadQuestion {
                schema: schema_text(&workspace.database, schema),
                files: files.iter().map(|file| file.source(&workspace.database)).collect(),
                options: &sql.to_options(),
                alternatives: options.alternatives,
                is_explained: options.explain,
            };
            let mut uses: Map<String, usize> = Map::default();
            let count_and_deliver = |(location, outcome): (Location, Result<Answer, Diagnostic>),
                                     query_count| {
                for view in outcome.iter().flat_map(|answer| &answer.views) {
                    *uses.entry(view.clone()).or_default() += 1;
                }
                deliver(QueryAnswer { location, outcome, query_count });
            };
            let run = |location, search: &QuerySearch| (location, run_within_limits(search, options));
            let summary = question.answer(run, count_and_deliver)?;
            let with_count = |view: String| (view.clone(), uses.get(&view).copied().unwrap_or(0));
            Ok(WorkloadReport {
                views: summary.views.into_iter().map(with_count).collect(),
                warnings: summary.warnings,
            })
        });
        outcome.unwrap_or_else(|(_, message)| Err(Diagnostic::error(message).into()))
    }
}

/// Runs the search for one query with a clock of its own. A panic costs only that answer.
fn run_within_limits(search: &QuerySearch, options: &Options) -> Result<Answer, Diagnostic> {
    let limits = Limits::new(options.timeout, options.memory, options.canceller.0.clone());
    let outcome = panic::catch_unwind(AssertUnwindSafe(|| search(&Budget::within(limits.clone()))));
    let mut answer = outcome.unwrap_or_else(|_| Ok(Answer::unknown(Cause::Bug, BUG)))?;
    complete(&mut answer, &limits, options);
    Ok(answer)
}
