//! Words what goes with a verdict on SQL: the explanation, remarks, and the difference between two databases.
//!
//! Not trusted: no verdict rests on this wording.

use itertools::Itertools;

use super::question::RewriteQuestion;
use super::trial::TestOutcome;
use super::verify::Verified;
use crate::answer::{Answer, Stop, closest_name};
use crate::base::{Diagnostic, Source, Span};
use crate::sql::equiv::{explain_constraints, list_laws, record_artifacts, remarks_on_assumptions};
use crate::sql::semantics::QueryResult;
use crate::sql::syntax::{Catalog, Dialect};
use crate::sql::witness::print_value;

impl RewriteQuestion<'_> {
    /// Adds the explanation and the remarks to the answer for a proved rewriting, and makes its artifacts.
    pub(super) fn explain(&self, answer: &mut Answer, verified: &Verified) -> Result<(), Stop> {
        let budget = self.evaluator.budget;
        record_artifacts(&verified.derivation, self.extras.artifacts, budget)?;
        if self.extras.is_explained {
            let claim = self.search.claim([self.statement, &verified.statement]);
            answer.explanation.push(explain_constraints(&claim, verified.round, budget));
            answer.explanation.push(list_laws(&verified.derivation));
        }
        let read = verified.relations.iter().map(|number| &self.evaluator.sources.catalog.relations[number]);
        answer
            .views
            .extend(read.filter(|relation| relation.definition.is_some()).map(|view| view.short_name()));
        answer.views = std::mem::take(&mut answer.views).into_iter().unique().collect();
        if verified.test == TestOutcome::NotRun {
            let note = "It was not also run on small databases, as betwixt could not evaluate it on any.";
            answer.explanation.push(note.to_owned());
        }
        if self.statement.limit.is_some() {
            let remark = "Among rows that the order does not tell apart, the limit may keep other ones.";
            answer.remarks.push(remark.to_owned());
        }
        answer.remarks.extend(remarks_on_assumptions(
            &[self.statement, &verified.statement],
            self.evaluator.sources.catalog,
        ));
        Ok(())
    }
}

/// Says what the query gives on two databases. If the rows are the same, their order shows the difference.
pub(super) fn describe_difference(outcomes: [QueryResult; 2], dialect: Dialect) -> String {
    let have_same_rows = outcomes[0].rows == outcomes[1].rows;
    let [first, second] = outcomes.map(|QueryResult { rows, ordered_rows: order }| {
        let rows = order.filter(|_| have_same_rows).unwrap_or(rows);
        if rows.is_empty() {
            return "no row".to_owned();
        }
        rows.iter()
            .map(|row| format!("({})", row.iter().map(|cell| print_value(cell, dialect)).format(", ")))
            .join(", ")
    });
    format!("The query gives {first} on the first, and {second} on the second.")
}

/// Returns the error for an item of `--using` that names nothing.
pub(super) fn unknown_relation(item: &str, catalog: &Catalog) -> Diagnostic {
    let error = Diagnostic::error(format!("the schema has no table or view `{item}`"))
        .at(&Source::new("--using", item), Span::new(0, item.len()));
    match closest_name(
        item,
        catalog.relations.values().filter_map(|relation| Some(&relation.name.last()?.text)),
    ) {
        Some(similar) => error.help(format!("did you mean `{similar}`?")),
        None => error,
    }
}
