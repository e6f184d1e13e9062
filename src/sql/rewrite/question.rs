//! Answers `rewrite` for one query that is understood.
//!
//! Trusted: this file gives a "yes" only for a verified text, and decides when a counterexample is enough for
//! a "no".

use std::cell::RefCell;

use itertools::Itertools;

use super::evaluator::Evaluator;
use super::rewriter::Method;
use super::search::RewritingSearch;
use super::verify::Verified;
use super::{Extras, SqlOptions, ViewSchema};
use crate::answer::{Alternatives, Answer, Stop, Verdict};
use crate::base::effort::{FIRST_COUNTEREXAMPLE_STEPS, MAX_REWRITE_ROUNDS, MAX_SMALL_QUERY_SIZE};
use crate::base::{Budget, Diagnostic, Exhausted};
use crate::sql::equiv::remarks_on_assumptions;
use crate::sql::syntax::{Query, Statement};

/// One `rewrite` question, while it is being answered.
pub(super) struct RewriteQuestion<'q> {
    pub(super) statement: &'q Statement,
    pub(super) options: &'q SqlOptions,
    pub(super) search: RewritingSearch<'q>,
    pub(super) evaluator: Evaluator<'q>,
    pub(super) extras: Extras<'q>,
    /// Whether some view may be read but is not understood.
    has_left_out_views: bool,
    /// The remarks on what the views lack, once they have been asked for.
    lacks: RefCell<Option<Vec<String>>>,
}

/// A rewriting with its proof, or why there is none.
type Attempt = Result<(Query, Verified), Option<Stop>>;

impl<'q> RewriteQuestion<'q> {
    pub(super) fn new(
        schema: &'q ViewSchema<'q>,
        statement: &'q Statement,
        options: &'q SqlOptions,
        extras: Extras<'q>,
        budget: &'q Budget,
    ) -> Self {
        let sources = &schema.sources;
        RewriteQuestion {
            statement,
            options,
            // A "no" must hold of all allowed sources, whereas the search gets only those worth trying.
            evaluator: Evaluator { statement, options, sources, budget },
            search: RewritingSearch {
                statement,
                sources: sources.for_query(&statement.query),
                options,
                budget,
            },
            extras,
            has_left_out_views: !schema.left_out.is_empty(),
            lacks: RefCell::default(),
        }
    }

    /// Returns the verdict. One that is not "yes" says what the nearest view lacks.
    pub(super) fn answer(&self) -> Result<Answer, Diagnostic> {
        let mut answer = self.decide().or_else(Stop::into_answer)?;
        if answer.result().is_none() {
            answer.remarks.extend(self.lacks());
            answer.remarks.extend(remarks_on_assumptions(&[self.statement], self.evaluator.sources.catalog));
        }
        Ok(answer)
    }

    fn lacks(&self) -> Vec<String> {
        self.lacks.borrow_mut().get_or_insert_with(|| self.search.explain_failure()).clone()
    }

    /// Matches the views. If that is not enough, it searches for a counterexample and for an interpolant by
    /// turns, with growing effort.
    fn decide(&self) -> Result<Answer, Stop> {
        let mut unproved = match self.find_by_matching()? {
            Ok((rewriting, verified)) => return self.answer_yes(&rewriting, &verified, 0),
            Err(unproved) => unproved,
        };
        // Matching would only find again what could not be proved.
        let method = if unproved.is_some() { Method::Interpolation } else { Method::Both };
        // An obstacle is a reason why the answer cannot be "no". With one, the search gives up early.
        let obstacle = self.obstacle_to_no();
        if obstacle.is_none()
            && let Some(witness) = self.evaluator.find_counterexample_within(FIRST_COUNTEREXAMPLE_STEPS, 0)?
        {
            return Ok(Verdict::No(witness).into());
        }
        let rounds = if obstacle.is_some() { 2 } else { MAX_REWRITE_ROUNDS - 2 };
        let mut has_interpolant = false;
        for round in 0..rounds {
            // A long search may leave no time for these remarks.
            if round > 0 || self.statement.query.size > MAX_SMALL_QUERY_SIZE {
                self.lacks();
            }
            if !has_interpolant && let Some(rewriting) = self.search.by_interpolation(round, method)? {
                has_interpolant = true;
                match self.verify(&rewriting) {
                    Ok(verified) => return self.answer_yes(&rewriting, &verified, round),
                    Err(stop) => unproved = Some(stop),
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
        // A rewriting that was found and not proved leaves nothing to say of the views.
        if unproved.is_some() {
            self.lacks.replace(Some(Vec::new()));
        }
        let message = "no rewriting was found, and no two small databases show that there is none";
        Err(unproved.or(obstacle).unwrap_or(Stop::incomplete(message)))
    }

    /// Returns a matched rewriting, or a cheaper one that interpolation finds soon. If one was found and not
    /// proved, the error says why.
    fn find_by_matching(&self) -> Result<Attempt, Exhausted> {
        let Some(matched) = self.search.by_matching()? else { return Ok(Err(None)) };
        let mut unproved = None;
        for rewriting in self.search.improve(&matched)?.into_iter().chain([matched]) {
            match self.verify(&rewriting) {
                Ok(verified) => return Ok(Ok((rewriting, verified))),
                Err(stop) => unproved = Some(stop),
            }
        }
        Ok(Err(unproved))
    }

    /// Returns a proved rewriting that matching finds, or the first round of interpolation.
    pub(super) fn find_soon(&self) -> Result<Option<Verified>, Exhausted> {
        if let Ok((_, verified)) = self.find_by_matching()? {
            return Ok(Some(verified));
        }
        Ok(self.search.by_interpolation(0, Method::Both)?.and_then(|rewriting| self.verify(&rewriting).ok()))
    }

    /// Returns why the answer cannot be "no", if it cannot. That needs all views, and all constraints on the
    /// query's tables, to be understood. With `--partial`, the tables themselves always answer the query.
    fn obstacle_to_no(&self) -> Option<Stop> {
        if self.options.is_partial {
            return Some(Stop::incomplete("no view was found that supplies rows of the query"));
        }
        let message = "no rewriting was found, but there may be one";
        if self.has_left_out_views {
            return Some(Stop::unsupported(format_args!("{message} with a view that is left out")));
        }
        let catalog = self.evaluator.sources.catalog;
        let span = self.evaluator.unknown_constraint()?;
        let place = catalog.describe(span);
        let stop =
            Stop::unsupported(format_args!("{message} that relies on {place}, which is not understood"));
        Some(stop.about(catalog.source.locate(span)))
    }

    /// Builds the answer for a rewriting that was found in this round, with its explanation and its
    /// alternatives.
    fn answer_yes(&self, rewriting: &Query, verified: &Verified, round: usize) -> Result<Answer, Stop> {
        let mut answer = Answer::from(Verdict::Yes(Some(verified.text.clone())));
        self.explain(&mut answer, verified)?;
        let sources_of =
            |query: &Query| query.named_relations().map(|relation| relation.number).sorted().collect();
        // Each search starts from all sources of the query again, less the `omitted` ones.
        let alternatives = Alternatives::find(sources_of(rewriting), self.extras.alternatives, |omitted| {
            let mut search = self.search.clone();
            search.sources.entries.retain(|number, _| !omitted.contains(number));
            let alternative = match search.by_matching()? {
                None => search.by_interpolation(round, Method::Both)?,
                matched => matched,
            };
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
