//! Rewrites a query as a join of the views that match it, and leaves to interpolation what that cannot do.

use super::rewriter::{Method, Multiplicity, Rewriter, inline_temporary_views, try_replace_sources};
use super::sources::{TABLE_COST, VIEW_COST};
use super::whole_query::JoinOptions;
use crate::base::Exhausted;
use crate::base::effort::MAX_COMPLETED_MATCHES;
use crate::engine::views::SearchResult;
use crate::sql::syntax::{Block, Query, Shape};

impl Rewriter<'_> {
    /// Returns the cheapest union of joins that the methods find.
    pub(super) fn rewrite_as_joins(&mut self, query: &Query, options: JoinOptions) -> SearchResult<Query> {
        let matched = self.match_joins(query, options)?;
        if self.is_optimal(&matched) {
            return Ok(matched);
        }
        let interpolated = self.interpolate_or_split(query, options)?;
        Ok(matched.into_iter().chain(interpolated).min_by_key(|rewriting| self.sources.cost(rewriting)))
    }

    /// Returns the cheapest rewriting in which views match some sources of the query.
    pub(super) fn match_joins(&mut self, query: &Query, options: JoinOptions) -> SearchResult<Query> {
        let mut best = None;
        for block in self.find_matches(query, options)?.iter().take(MAX_COMPLETED_MATCHES) {
            if !self.is_optimal(&best) {
                let rewriting = self.rewrite_unmatched_parts(block, options.multiplicity)?;
                best = self.cheaper(best, rewriting.as_ref().map(inline_temporary_views));
            }
        }
        Ok(best)
    }

    /// Returns blocks with the rows of the query in which views have replaced some sources, the cheapest
    /// first.
    pub(super) fn find_matches(
        &mut self,
        query: &Query,
        options: JoinOptions,
    ) -> Result<Vec<Block>, Exhausted> {
        if self.method == Method::Interpolation {
            return Ok(Vec::new());
        }
        let mut views = self.sources_for(query, options.extra_sources);
        views.retain(|(source, _)| source.as_relation().is_some_and(|view| view.definition.is_some()));
        let cost_if_left = |source: &Query| match source.as_relation() {
            // A derived table may yet be rewritten by itself.
            None => Some(TABLE_COST / 2),
            Some(temporary_view) if temporary_view.name.is_empty() => Some(VIEW_COST),
            Some(_) => self.sources.entry_of(source).map(|allowed| allowed.cost),
        };
        self.prover.matcher.cover(&query.to_block(), &views, cost_if_left, options, &self.prover.budget)
    }

    /// Rewrites the subqueries and the derived tables that are left in a block after views have matched.
    pub(super) fn rewrite_unmatched_parts(
        &mut self,
        block: &Block,
        multiplicity: Multiplicity,
    ) -> SearchResult<Query> {
        let prepared = self.narrowed(block);
        let block = Query::new(Shape::Block(self.rewrite_subqueries(&prepared)?));
        try_replace_sources(&block, |source| match source.shape {
            Shape::Named(_) => Ok(Some(source.clone())),
            _ => self.rewrite(source, multiplicity),
        })
    }
}
