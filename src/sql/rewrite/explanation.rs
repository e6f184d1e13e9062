//! Words what goes with a verdict on SQL: the explanation, remarks, and the difference between two databases.
//!
//! Not trusted: no verdict rests on this wording.

use itertools::Itertools;

use super::RewriteQuestion;
use super::trial::TestOutcome;
use crate::answer::{self, Answer, Stop, closest_name};
use crate::base::{Diagnostic, Source, Span};
use crate::sql::semantics::QueryResult;
use crate::sql::syntax::{Catalog, Dialect};
use crate::sql::witness::print_value;

impl RewriteQuestion<'_> {
    /// Adds the explanation and the remarks to the answer for a proved rewriting, and makes its artifacts.
    pub(super) fn explain(&mut self, answer: &mut Answer, outcome: TestOutcome) -> Result<(), Stop> {
        let prover = &mut self.rewriter.prover;
        answer::record_artifacts(&prover.proofs, &mut prover.theory, self.artifacts, prover.budget)?;
        answer.explanation.push(self.explain_constraints());
        if outcome == TestOutcome::NotRun {
            let note = "It was not also run on small databases, as betwixt could not evaluate it on any.";
            answer.explanation.push(note.to_owned());
        }
        if self.statement.limit.is_some() {
            let remark = "Among rows that the order does not tell apart, the limit may keep other ones.";
            answer.remarks.push(remark.to_owned());
        }
        Ok(())
    }

    /// Quotes the lines of the schema that have the constraints which the proofs use.
    fn explain_constraints(&self) -> String {
        let schema = self.schema;
        let prover = &self.rewriter.prover;
        let quotes = answer::used_constraints(&prover.proofs)
            .into_iter()
            .filter_map(|number| prover.constraint_spans[number])
            .map(|span| (schema.line_of(span), schema.lines_around(span)))
            .unique()
            .sorted_by_key(|(line, _)| *line)
            .map(|(line, bytes)| format!("\n  {}:{line}: {}", schema.name, schema.text[bytes].trim()))
            .join("");
        if quotes.is_empty() {
            "It relies on no constraint.".to_owned()
        } else {
            format!("It relies on constraints at:{quotes}")
        }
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
