//! `rewrite` on SQL.

mod assemble;
mod calendar;
mod cover;
mod equations;
mod flat;
mod grouping;
mod logic;
mod menu;
mod offers;
mod refusal;
mod rewriter;
mod roll_up;
mod shares;
mod staging;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use itertools::Itertools;

use self::logic::Logic;
use self::menu::Menu;
use self::refusal::{Judge, Trial};
use self::rewriter::{Found, Multiplicity, Rewriter};
use crate::answer;
use crate::answer::{Answer, Exhibits, Omissions, ROUNDS, Stop, Verdict};
use crate::base::{Budget, Diagnostic, Exhausted, Source};
use crate::engine::views::Effort;
use crate::sql::syntax::{Dialect, Query, Refusal, Statement, checked_text, read_query, read_schema};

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

struct Job<'j> {
    schema: &'j Arc<Source>,
    statement: &'j Statement,
    question: &'j SqlOptions,
    rewriter: Rewriter<'j>,
    judge: Judge<'j>,
    /// How many more rewritings than one are wanted.
    further: usize,
    exhibits: &'j Exhibits,
}

pub(crate) fn rewrite_sql(
    [schema, query]: [&Arc<Source>; 2],
    question: &SqlOptions,
    further: usize,
    exhibits: &Exhibits,
    budget: &Budget,
) -> Result<Answer, Vec<Diagnostic>> {
    let catalog = &read_schema(schema, question.dialect)?;
    let (menu, left_out) = Menu::new(catalog, question.using.as_deref(), question.is_partial)?;
    let has_all_views = left_out.is_empty();
    let warnings = [catalog.warnings.clone(), left_out].concat();
    let statement = &match read_query(query, catalog, question.dialect) {
        Ok(statement) => statement,
        Err(Refusal::Mistake(error)) => return Err(error.into()),
        Err(Refusal::Beyond(what, span)) => {
            let stop = Stop::unsupported(format_args!("the query has {what}")).at(query.locate(span));
            return Ok(Answer { warnings, ..stop.into_answer()? });
        }
    };
    let judge = Judge { statement, question, menu: menu.clone(), budget };
    let mut job = Job {
        schema,
        statement,
        question,
        judge,
        rewriter: Rewriter::new(
            Logic::new(catalog, budget),
            menu.for_query(&statement.query),
            question.dialect,
        ),
        further,
        exhibits,
    };
    let mut answer = job.search(has_all_views).or_else(Stop::into_answer)?;
    let is_decided = !matches!(answer.verdict, Verdict::Unknown(_));
    if is_decided && catalog.dialect != question.dialect {
        let [dumped, asked] = [catalog.dialect, question.dialect].map(|dialect| dialect.rules().engine);
        answer.remarks.push(format!(
            "The schema is a dump of {dumped}, but the query is read and answered as {asked} would."
        ));
    }
    Ok(Answer { warnings, ..answer })
}

impl Job<'_> {
    /// "No" needs all views, and all that can rule a database out.
    fn search(&mut self, has_all_views: bool) -> Result<Answer, Stop> {
        let obstacle = match self.judge.gap() {
            _ if self.question.is_partial => Some("no view was found that supplies rows of the query".to_owned()),
            _ if !has_all_views => Some("no rewriting was found, but there may be one with a view that is left out".to_owned()),
            gap => gap.map(|span| format!("no rewriting was found, but there may be one that relies on {}:{}, which is not understood", self.schema.name, self.schema.line_of(span))),
        };
        for round in 0..if obstacle.is_some() { 2 } else { ROUNDS - 2 } {
            self.rewriter.logic.effort = Effort::in_round(round);
            if let Some(found) = self.rewriting()? {
                return self.accept(found);
            }
            if let Some(witness) =
                obstacle.is_none().then(|| self.judge.witness(round)).transpose()?.flatten()
            {
                return Ok(Verdict::No(witness).into());
            }
        }
        Err(Stop::incomplete(obstacle.unwrap_or_else(|| {
            "no rewriting was found, and no two small databases show that there is none".to_owned()
        })))
    }

    /// How many rows a limit lets through depends on their duplicates.
    fn rewriting(&mut self) -> Found {
        let Statement { query, limit, offset, .. } = self.statement;
        let multiplicity = if self.question.is_distinct && limit.is_none() && *offset == 0 {
            Multiplicity::Set
        } else {
            Multiplicity::Bag
        };
        Ok(self.rewriter.rewrite(query, multiplicity)?.filter(|own| !self.rewriter.menu.rank(own).0))
    }

    /// The text of a rewriting, once it has been read again. The laws that are trusted are also put to a test.
    fn text(&self, query: &Query) -> Result<(String, Trial), Stop> {
        let result = Statement { query: query.clone(), ..self.statement.clone() };
        let trial = self.judge.trial(&result)?;
        if trial == Trial::Failed {
            return Err(Stop::bug("a rewriting was proved, but a database refutes it"));
        }
        let text = checked_text(&result, self.judge.menu.catalog, self.question.dialect);
        Ok((text.map_err(|fault| Stop::bug(format_args!("a rewriting was proved, but {fault}")))?, trial))
    }

    fn accept(&mut self, found: Query) -> Result<Answer, Stop> {
        let (text, trial) = self.text(&found)?;
        let mut answer = Answer::from(Verdict::Yes(Some(text)));
        let logic = &mut self.rewriter.logic;
        answer::exhibit(&logic.claims, &mut logic.knowledge, self.exhibits, logic.budget)?;
        let lines = answer::constraints(&logic.claims)
            .into_iter()
            .filter_map(|own| logic.places[own])
            .map(|span| (self.schema.line_of(span), self.schema.lines_around(span)));
        let used = lines
            .unique()
            .sorted_by_key(|(line, _)| *line)
            .map(|(line, text)| format!("\n  {}:{line}: {}", self.schema.name, self.schema.text[text].trim()))
            .join("");
        answer.explanation.push(if used.is_empty() {
            "It relies on no constraint.".to_owned()
        } else {
            format!("It relies on constraints at:{used}")
        });
        if trial == Trial::NotRun {
            answer.explanation.push(
                "It was not also run on small databases, as betwixt cannot compute all that it has."
                    .to_owned(),
            );
        }
        answer.remarks.extend(self.statement.limit.map(|_| {
            "Among rows that the order does not tell apart, the limit may keep other ones.".to_owned()
        }));
        let mut all = vec![found];
        answer.is_partial = self.others(&mut all).is_err();
        answer.alternatives = all[1..].iter().filter_map(|other| Some(self.text(other).ok()?.0)).collect();
        Ok(answer)
    }

    /// Each other rewriting does without a source that those before it read.
    fn others(&mut self, all: &mut Vec<Query>) -> Result<(), Exhausted> {
        let read = |own: &Query| own.reads().map(|own| own.number).sorted().collect_vec();
        let mut omissions = Omissions::after(read(&all[0]), self.further);
        while let Some(omitted) = omissions.next().filter(|_| all.len() <= self.further) {
            self.rewriter.menu = self.judge.menu.for_query(&self.statement.query);
            self.rewriter
                .menu
                .sources
                .retain(|(own, _)| own.relation().is_none_or(|own| !omitted.contains(&own.number)));
            if let Some(found) = self.rewriting()? {
                omissions.note(&omitted, read(&found));
                all.extend(all.iter().all(|own| read(own) != read(&found)).then_some(found));
            }
        }
        Ok(())
    }
}
