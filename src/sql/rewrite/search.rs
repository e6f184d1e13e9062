//! Runs the rewriter on a statement: first with matching alone, and then with interpolation over a cut
//! schema.
//!
//! Not trusted: `verify` has each result proved.

use std::rc::Rc;

use itertools::Itertools;

use super::SqlOptions;
use super::cut::cut_schema;
use super::prover::QueryProver;
use super::pruning::Pruner;
use super::rewriter::{Method, Multiplicity, Rewriter};
use super::sources::{AllowedSource, AllowedSources, TABLE_COST};
use super::whole_query::JoinOptions;
use crate::base::effort::{
    FILTERED_ROUNDS, FIRST_INTERPOLATION_BREADTH, FIRST_MATCHING_BREADTH, IMPROVEMENT_STEPS, MATCHING_STEPS,
    MAX_IMPROVED_SOURCES, MAX_UNFILTERED_VIEWS, PROOFS_PER_INTERPOLATION, PROOFS_PER_ROUND,
};
use crate::base::{Budget, unless_out_of_steps};
use crate::engine::views::{ProofLimits, SearchResult};
use crate::sql::syntax::{Query, Shape, Statement};

/// The search for a rewriting of one statement.
#[derive(Clone)]
pub(super) struct RewritingSearch<'s> {
    pub(super) statement: &'s Statement,
    /// The sources that are worth trying for it.
    pub(super) sources: AllowedSources<'s>,
    pub(super) options: &'s SqlOptions,
    pub(super) budget: &'s Budget,
}

impl RewritingSearch<'_> {
    /// Returns the cheapest rewriting that matching finds: with the nearest views, or else with all.
    pub(super) fn by_matching(&self) -> SearchResult<Query> {
        let query = self.statement.limited_query();
        let has_more = self.sources.entries.len() > FIRST_MATCHING_BREADTH;
        for breadth in [FIRST_MATCHING_BREADTH].into_iter().chain(has_more.then_some(usize::MAX)) {
            let mut sources = self.sources.clone();
            sources.breadth = breadth;
            let steps = MATCHING_STEPS + 100 * query.size as u64;
            let rewriting = self.budget.share(steps, |turn| {
                let prover = QueryProver::new(sources.catalog, self.options.dialect, None, turn.clone());
                let mut rewriter = Rewriter::new(prover, sources, self.options.dialect, Method::Matching);
                let outcome = self.match_with(&mut rewriter, &query);
                turn.spend(rewriter.prover.budget.spent() as usize)?;
                outcome
            })?;
            if let Some(rewriting) = self.unless_only_tables(rewriting.flatten()) {
                return Ok(Some(rewriting));
            }
        }
        Ok(None)
    }

    /// Matches the query as it is written, since a view may be written so too, and then without its unused
    /// columns. If the steps run out, what has been found by then counts.
    fn match_with(&self, rewriter: &mut Rewriter, query: &Query) -> SearchResult<Query> {
        let multiplicity = self.multiplicity();
        let mut best = rewriter.match_joins(query, JoinOptions::new(query, multiplicity))?;
        for form in [query.clone(), Pruner::pruned(query)].into_iter().dedup() {
            if !rewriter.is_optimal(&best) {
                let rewriting = unless_out_of_steps(rewriter.rewrite(&form, multiplicity))?;
                best = rewriter.cheaper(best, rewriting.flatten());
            }
        }
        Ok(best)
    }

    /// Gives interpolation a short turn to find a cheaper rewriting than a matched one, which it may if that
    /// joins a few sources.
    pub(super) fn improve(&self, matched: &Query) -> SearchResult<Query> {
        let cost = self.sources.cost(matched);
        if self.sources.is_single_best_kind(matched) || cost.sources > MAX_IMPROVED_SOURCES {
            return Ok(None);
        }
        let turn = &self.budget.turn(IMPROVEMENT_STEPS);
        let rewriting = RewritingSearch { budget: turn, ..self.clone() }.by_interpolation(0, Method::Both)?;
        Ok(rewriting.filter(|rewriting| self.sources.cost(rewriting) < cost))
    }

    /// Searches with the effort of a round. Each round tries more views, and gives each proof more steps.
    pub(super) fn by_interpolation(&self, round: usize, method: Method) -> SearchResult<Query> {
        let query = self.statement.limited_query();
        let mut sources = self.sources.clone();
        sources.breadth = FIRST_INTERPOLATION_BREADTH << (2 * round);
        if round < FILTERED_ROUNDS
            && sources.entries.values().filter(|source| source.is_view()).count() > MAX_UNFILTERED_VIEWS
        {
            let pruned = Pruner::pruned(&query);
            sources.entries.retain(|_, source| !source.is_view() || source.could_serve(&pruned));
        }
        if sources.is_partial && sources.entries.values().all(|source| source.cost == TABLE_COST) {
            return Ok(None);
        }
        let blocks = query.descendants().into_iter().filter(|part| !matches!(part.shape, Shape::Named(_)));
        let parts = blocks.chain([&query]).unique();
        let relevant = parts.flat_map(|part| sources.relevant_to(part)).map(|source| &source.query);
        let (catalog, query) = cut_schema(sources.catalog, &query, &relevant.unique().collect_vec());
        let narrowed = |(number, source): (&usize, &Rc<AllowedSource>)| {
            Some(AllowedSource::new(catalog.relations.get(number)?, source.cost))
        };
        let sources = sources.with_entries(sources.entries.iter().filter_map(narrowed));

        let limits = ProofLimits::in_round(round);
        let turn = self.budget.turn(limits.steps_for(PROOFS_PER_ROUND).min(self.budget.steps_left()));
        let prover = QueryProver::new(&catalog, self.options.dialect, Some(limits), turn);
        let mut rewriter = Rewriter::new(prover, sources, self.options.dialect, method);
        rewriter.steps_per_interpolation = limits.steps_for(PROOFS_PER_INTERPOLATION);
        let rewriting = unless_out_of_steps(rewriter.rewrite(&query, self.multiplicity()))?;
        Ok(self.unless_only_tables(rewriting.flatten()))
    }

    /// Returns whether the statement's duplicates count. Which rows a limit lets through depends on them.
    fn multiplicity(&self) -> Multiplicity {
        let Statement { limit, offset, .. } = self.statement;
        let is_set = self.options.is_distinct && limit.is_none() && *offset == 0;
        if is_set { Multiplicity::Set } else { Multiplicity::Bag }
    }

    fn unless_only_tables(&self, rewriting: Option<Query>) -> Option<Query> {
        rewriting.filter(|rewriting| !self.sources.cost(rewriting).reads_only_tables)
    }
}

/// Returns the statement with a rewriting of the rows that it returns. It keeps its limit, unless a view has
/// applied that.
pub(super) fn with_rewriting(statement: &Statement, rewriting: &Query) -> Statement {
    match &rewriting.shape {
        Shape::Limit(limit)
            if (&limit.order, limit.count, limit.offset)
                == (&statement.order, statement.limit, statement.offset) =>
        {
            Statement { query: limit.input.clone(), ..statement.clone() }
        }
        _ => Statement { query: rewriting.clone(), limit: None, offset: 0, ..statement.clone() },
    }
}
