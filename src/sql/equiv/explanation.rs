//! Words what goes with a verdict on two queries.
//!
//! Not trusted: no verdict rests on this wording.

use itertools::Itertools;

use super::claim::is_sorted;
use super::refutation::Refuter;
use super::{Claim, Derivation, EquivQuestion, Outcome};
use crate::answer::{Answer, Artifacts, Problem, Stop, Verdict};
use crate::base::{Budget, Exhausted, Source};
use crate::engine::interpolate::Side;
use crate::logic::Formula;
use crate::sql::calculus::Law;
use crate::sql::derive::Refutation;
use crate::sql::syntax::{Catalog, ConstraintRule, Dialect, Identifier, Statement};
use crate::sql::translate::Assumption;
use crate::sql::witness::{Difference, parameters_of, print_value};

/// How many characters of an unmatched part are shown.
const MAX_SHOWN_LENGTH: usize = 400;

impl EquivQuestion<'_> {
    /// Returns what a user must know of a no, beyond its rows.
    pub(super) fn remarks_on_no(&self, Difference { database, results }: &Difference) -> Vec<String> {
        let claim = &self.claim;
        let mut remarks = parameters_of(database)
            .iter()
            .map(|(name, value)| format!("The parameter {name} is {}.", print_value(value, claim.dialect)))
            .collect_vec();
        if results[0].rows == results[1].rows {
            remarks.push("The rows are the same, but their order is not.".to_owned());
        }
        if let Some(constraint) = claim.missing_constraint(database, self.budget) {
            remarks
                .push(format!("The queries are equivalent if {}.", describe_constraint(claim, &constraint)));
        }
        remarks
    }

    /// Says what is left unmatched, and which databases have been ruled out.
    pub(super) fn answer_unknown(
        &self,
        stop: Option<Exhausted>,
        failure: &Outcome,
        refuter: &Refuter,
    ) -> Result<Answer, Stop> {
        let mut stop = match (stop, failure) {
            (Some(exhausted), _) => Stop::from(exhausted),
            (_, Outcome::Obstructed(obstacle)) => Stop::unsupported(format_args!(
                "no database was found on which the queries differ, and they have {obstacle}"
            )),
            _ => Stop::incomplete("no proof was found, and no database on which the queries differ"),
        };
        let unknown_constraint = self
            .claim
            .tables()
            .iter()
            .find_map(|table| self.claim.catalog.relations[table].table.unknown_constraint);
        let mut remarks = Vec::new();
        if let Outcome::Unmatched(Some(part)) = failure {
            let ellipsis = if part.chars().count() > MAX_SHOWN_LENGTH { "…" } else { "" };
            remarks.push(format!(
                "This is left to prove: {}{ellipsis}",
                part.chars().take(MAX_SHOWN_LENGTH).collect::<String>()
            ));
        }
        remarks.push(match refuter.excluded_size {
            Some(1) => "No database with at most one row in each table tells them apart.".to_owned(),
            Some(size) => format!("No database with at most {size} rows in each table tells them apart."),
            None => format!(
                "They agree on the {} small databases on which both could be evaluated.",
                refuter.search.compared
            ),
        });
        if let Some(span) = unknown_constraint {
            let place = self.claim.catalog.describe(span);
            remarks.push(format!(
                "No rows were put in a table with a constraint that is not understood, as at {place}."
            ));
            stop = stop.about(self.claim.catalog.source.locate(span));
        }
        Ok(Answer { remarks, ..stop.into_answer()? })
    }
}

/// Words a constraint on one column as a clause.
fn describe_constraint(claim: &Claim, (table, rule): &Assumption) -> String {
    let column = |table: &usize, index: usize| {
        let relation = &claim.catalog.relations[table];
        let name = relation.name.last().into_iter().chain(&relation.columns[index]).cloned().collect_vec();
        format!("`{}`", Identifier::join_with_dots(&name))
    };
    match rule {
        ConstraintRule::NotNull(index) => format!("{} is NOT NULL", column(table, *index)),
        ConstraintRule::Unique(key) => {
            format!("{} is UNIQUE", key.iter().map(|&index| column(table, index)).join(", "))
        }
        ConstraintRule::References(parent, pairs) => {
            format!("{} REFERENCES {}", column(table, pairs[0].0), column(parent, pairs[0].1))
        }
        ConstraintRule::Check(_) => "a CHECK holds".to_owned(),
    }
}

/// Returns what a user must know of a yes.
pub(super) fn remarks_on_yes(claim: &Claim, derivation: &Derivation) -> Vec<String> {
    let [left, right] = claim.statements;
    let sorted_side = if is_sorted(left) { "first" } else { "second" };
    let remarks = [
        (
            is_sorted(left) != is_sorted(right) && !claim.is_distinct,
            format!("Only the {sorted_side} query sorts its rows."),
        ),
        (
            left.limit.is_some() || right.limit.is_some(),
            "Among rows that the order does not tell apart, a limit may keep other ones.".into(),
        ),
        (
            derivation.laws.contains(&Law::SingleRow),
            "It is assumed that no subquery fails by giving several rows for one value.".into(),
        ),
    ];
    remarks.into_iter().filter_map(|(applies, remark)| applies.then_some(remark)).collect()
}

pub(crate) fn list_laws(derivation: &Derivation) -> String {
    if derivation.laws.is_empty() {
        return "The queries have the same normal form.".to_owned();
    }
    format!(
        "The proof uses these laws:{}",
        derivation.laws.iter().map(|law| format!("\n  {}", law.describe())).join("")
    )
}

/// Quotes the lines of the schema that have the constraints which a derivation in this round needs.
pub(crate) fn explain_constraints(claim: &Claim, round: usize, budget: &Budget) -> String {
    let schema = &claim.catalog.source;
    let span_of = |(table, rule): &Assumption| {
        let constraints = &claim.catalog.relations[table].table.constraints;
        constraints.iter().find(|constraint| constraint.rule == *rule).map(|constraint| constraint.span)
    };
    let quotes = claim
        .needed_constraints(round, budget)
        .iter()
        .filter_map(span_of)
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

/// Draws the first-order proofs of a derivation and exports them as one problem, as far as the user has asked
/// for either. Proofs are not kept, so each is found again to be drawn.
pub(crate) fn record_artifacts(
    derivation: &Derivation,
    artifacts: &Artifacts,
    budget: &Budget,
) -> Result<(), Exhausted> {
    let side_of = |group| if Refutation::is_question(group) { Side::Left } else { Side::Right };
    for refutation in derivation.refutations.iter().filter(|_| artifacts.options().draw_proof) {
        refutation.find(budget, |proof| {
            artifacts.draw_by_groups(
                "A step of the derivation",
                ["the question", "the schema"],
                proof,
                &side_of,
                budget,
            );
        })?;
    }
    artifacts.export(|| {
        let negation = |refutation: &Refutation| {
            !Formula::and(refutation.sentences.iter().map(|(sentence, _)| sentence.clone()))
        };
        Problem::new(
            Vec::new(),
            &Formula::and(derivation.refutations.iter().map(|refutation| negation(refutation))),
        )
    });
    Ok(())
}

pub(super) fn describe_inferred_schema(schema: &Source) -> String {
    let tables = schema.text.lines().map(|line| format!("\n  {line}")).join("");
    format!("No schema was given, so the queries' tables are taken to be these, without constraints:{tables}")
}

/// Returns what is assumed of the snapshots and the tables that some statements read.
pub(crate) fn remarks_on_assumptions(statements: &[&Statement], catalog: &Catalog) -> Vec<String> {
    let snapshots = statements.iter().flat_map(|statement| &statement.snapshots).unique();
    let fresh = snapshots.map(|name| {
        format!("The table `{name}` is taken to be fresh: to have the rows that its query has now.")
    });
    let tables = statements.iter().flat_map(|statement| statement.query.base_tables()).unique();
    fresh.chain(tables.filter_map(|table| catalog.assumptions.get(&table).cloned())).collect()
}

/// Adds a remark to a yes or a no if the schema is of another engine than the query.
pub(crate) fn remark_on_dialect(answer: &mut Answer, schema_dialect: Dialect, dialect: Dialect) {
    if !matches!(answer.verdict, Verdict::Unknown(_)) && schema_dialect != dialect {
        answer.remarks.push(format!(
            "The schema is a dump of {}, but the query is read and answered as {} would.",
            schema_dialect.table().engine,
            dialect.table().engine
        ));
    }
}
