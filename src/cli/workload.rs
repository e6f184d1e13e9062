//! Rewrites many queries, prints each answer as it comes, and ends with a table of the views.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Instant;

use itertools::Itertools;
use serde_json::{Value, json};

use super::arguments::CommonFlags;
use super::output::{Pipe, json_in_utf8, print, print_diagnostics};
use super::report::{self, comment_with};
use super::worker::{self, GRACE_PERIOD, POLL_INTERVAL, Progress};
use super::{ExitStatus, memory};
use crate::api::bytes::{legible, to_bytes};
use crate::api::{
    Answer, BadInput, Cause, Diagnostic, Options, QueryAnswer, Sql, Verdict, WorkloadReport, Workspace,
};
use crate::files::{DeferredSignals, Files};

/// The texts of a workload, and what is asked of them.
pub(super) struct Workload {
    workspace: Workspace,
    schema: String,
    queries: Vec<String>,
    sql: Sql,
    options: Options,
}

/// What the threads that answer send to the one that prints.
enum Message {
    Answer(Box<QueryAnswer>),
    End(Result<WorkloadReport, BadInput>),
}

/// How many queries have had each outcome.
#[derive(Default, serde::Serialize)]
struct Tally {
    yes: usize,
    no: usize,
    unknown: usize,
    errors: usize,
}

impl Workload {
    /// Copies the texts out of `files`, which `--watch` keeps for the next question.
    pub(super) fn new(
        files: &mut Files,
        schema: &str,
        queries: &[String],
        sql: Sql,
        options: Options,
    ) -> Result<Workload, Diagnostic> {
        if options.draw_proof || options.export_problem {
            return Err(Diagnostic::error(
                "`--proof` and `--emit-tptp` are for one query, and there are several",
            ));
        }
        let mut workspace = Workspace::for_one_question();
        for name in queries.iter().map(String::as_str).chain([schema]) {
            workspace.set(name, files.text(name));
        }
        if let Some((path, name)) = files.dbt_catalog_of(schema) {
            workspace.set(&name, files.text(&name));
            workspace.link(schema, path, name);
        }
        Ok(Workload { workspace, schema: schema.to_owned(), queries: queries.to_vec(), sql, options })
    }

    /// Answers and prints. It calls `on_poll` regularly while it waits.
    pub(super) fn run(
        mut self,
        flags: &CommonFlags,
        on_poll: impl Fn(),
    ) -> Result<(ExitStatus, Pipe), BadInput> {
        let canceller = self.options.canceller.clone();
        let (sender, receiver) = mpsc::channel();
        let job = move || {
            let queries = self.queries.iter().map(String::as_str).collect_vec();
            let deliver = |answer| drop(sender.send(Message::Answer(Box::new(answer))));
            let report =
                self.workspace.rewrite_workload(&self.schema, &queries, &self.sql, &self.options, deliver);
            drop(sender.send(Message::End(report)));
        };
        let inherited = DeferredSignals::new();
        worker::spawn(job).map_err(Diagnostic::error)?;
        drop(inherited);

        let start = Instant::now();
        let mut last_answer = start;
        let mut query_count = None;
        let mut tally = Tally::default();
        let mut progress = Progress::default();
        // The next query in order has started by the time of the last answer, or once the schema is read.
        let patience = flags.timeout.saturating_add(GRACE_PERIOD).saturating_mul(2);
        let failure = loop {
            match receiver.recv_timeout(POLL_INTERVAL) {
                _ if canceller.is_cancelled() => return Ok((ExitStatus::Unknown, Pipe::Open)),
                Ok(Message::Answer(answer)) => {
                    progress.wipe();
                    last_answer = Instant::now();
                    query_count = Some(answer.query_count);
                    tally.count(&answer);
                    if let Pipe::Closed = print(&render_answer(*answer, flags))? {
                        return Ok((tally.status(), Pipe::Closed));
                    }
                }
                Ok(Message::End(report)) => {
                    progress.wipe();
                    let report = report?;
                    print_diagnostics(&report.warnings);
                    return Ok((tally.status(), print(&to_bytes(&render_report(&report, &tally, flags)))?));
                }
                Err(RecvTimeoutError::Disconnected) => {
                    break "the search ended on a bug in betwixt".to_owned();
                }
                Err(RecvTimeoutError::Timeout) if last_answer.elapsed() > patience => {
                    break "time ran out".to_owned();
                }
                Err(RecvTimeoutError::Timeout) => on_poll(),
            }
            if let Some(message) = memory::shortage(flags.memory) {
                break message;
            }
            let of_all = query_count.map(|count| format!(" of {count}")).unwrap_or_default();
            progress.show(start.elapsed(), format_args!("answered: {}{of_all} queries", tally.total()));
        };
        canceller.cancel();
        progress.wipe();
        print_diagnostics(&[Diagnostic::error(format!(
            "only {} queries were answered: {failure}",
            tally.total()
        ))]);
        Ok((ExitStatus::Unknown, Pipe::Open))
    }
}

impl Tally {
    fn count(&mut self, answer: &QueryAnswer) {
        *match answer.outcome.as_ref().map(|answer| &answer.verdict) {
            Ok(Verdict::Yes(_)) => &mut self.yes,
            Ok(Verdict::No(_)) => &mut self.no,
            Ok(Verdict::Unknown(_)) => &mut self.unknown,
            Err(_) => &mut self.errors,
        } += 1;
    }

    fn total(&self) -> usize {
        self.yes + self.no + self.unknown + self.errors
    }

    /// Returns the status of the query that is furthest from a "yes".
    fn status(&self) -> ExitStatus {
        let counts = [
            (self.errors, ExitStatus::BadInput),
            (self.unknown, ExitStatus::Unknown),
            (self.no, ExitStatus::No),
        ];
        counts.into_iter().find(|(count, _)| *count > 0).map_or(ExitStatus::Yes, |(_, status)| status)
    }
}

/// Returns a line of JSON, or the answer under a comment that names its query. An error goes to standard
/// error too.
fn render_answer(QueryAnswer { location, outcome, .. }: QueryAnswer, flags: &CommonFlags) -> Vec<u8> {
    let is_error = outcome.is_err();
    let mut answer = outcome.unwrap_or_else(|error| {
        print_diagnostics(std::slice::from_ref(&error));
        Answer::unknown(Cause::Unsupported, format!("the query has an error: {}", error.one_line()))
    });
    answer.remarks.append(&mut answer.explanation);
    if !flags.json {
        return to_bytes(&(comment_with("--", &location.to_string()) + &report::sql(&answer, &[]) + "\n"));
    }
    json_in_utf8(&mut answer, |answer| {
        let mut line = serde_json::Map::from_iter([
            ("file".into(), json!(location.file)),
            ("line".into(), json!(location.line)),
        ]);
        if let Value::Object(keys) = json!(answer) {
            line.extend(keys);
        }
        line.extend(is_error.then(|| ("error".into(), true.into())));
        format!("{}\n", Value::Object(line))
    })
}

/// Returns the count of each verdict, and the views from the most used to the unused.
fn render_report(report: &WorkloadReport, tally: &Tally, flags: &CommonFlags) -> String {
    let views = report.views.iter().sorted_by_key(|(_, count)| std::cmp::Reverse(*count));
    if flags.json {
        let views: serde_json::Map<_, _> = views.map(|(name, count)| (legible(name), json!(count))).collect();
        let remarks = report.warnings.iter().map(|warning| legible(&warning.one_line())).collect_vec();
        return format!("{}\n", json!({ "summary": tally, "views": views, "remarks": remarks }));
    }
    let Tally { yes, no, unknown, errors } = tally;
    let errors = if *errors > 0 { format!(", {errors} with an error") } else { String::new() };
    let width = report.views.iter().map(|(name, _)| name.chars().count()).fold("view".len(), usize::max);
    let rows = views.map(|(name, count)| match count {
        0 => format!("  {name:width$}  unused\n"),
        _ => format!("  {name:width$}  {count}\n"),
    });
    let table = format!("  {:width$}  queries\n{}", "view", rows.format(""));
    comment_with("--", &format!("{yes} yes, {no} no, {unknown} unknown{errors}\n{table}"))
}
