//! Guides the search for a rewriting: which views and conditions are worth trying, and when it may stop.
//!
//! Not trusted: whatever is tried is proved afterwards, so a wrong choice can only lose a rewriting.

use itertools::Itertools;

use super::candidates::nodes;
use super::rewriter::Rewriter;
use super::sources::AllowedSources;
use crate::sql::syntax::{Block, Expr, Query, Shape};

impl AllowedSources<'_> {
    /// Returns the sources that depend on a table of the query, or on one that its foreign keys refer to.
    pub(super) fn relevant_to(&self, query: &Query) -> impl Iterator<Item = &(Query, usize)> + use<'_> {
        let tables = self.catalog.with_parents(query.base_tables());
        self.entries.iter().filter(move |(source, _)| !source.base_tables().is_disjoint(&tables))
    }
}

impl Rewriter<'_> {
    /// Returns whether there is a rewriting that cannot be improved: it reads at most one view, and no table.
    pub(super) fn is_optimal(&self, rewriting: &Option<Query>) -> bool {
        rewriting.as_ref().is_some_and(|query| {
            let cost = self.sources.cost(query);
            cost.tables == 0 && cost.sources <= 1 && self.sources.allows(query)
        })
    }

    /// Returns whether there is no rewriting, or one that reads a table or has a union.
    pub(super) fn could_improve(&self, rewriting: &Option<Query>) -> bool {
        let Some(query) = rewriting else { return true };
        self.sources.cost(query).tables > 0
            || nodes(query).iter().any(|node| matches!(node.shape, Shape::Union(_)))
    }

    /// Returns the groupings in the definitions of the views that are relevant to a query.
    pub(super) fn view_groupings(&self, query: &Query) -> Vec<Query> {
        let view_nodes = self.sources.relevant_to(query).flat_map(|(view, _)| nodes(view.unfold()));
        view_nodes.filter(|node| node.as_summary().is_some()).unique().cloned().collect()
    }
}

/// Returns the conditions of a view, or of the rows that it groups, as conditions on those sources of the
/// block that are the same tables. It leaves out any that has a subquery, or that the block has already.
///
/// These are the conditions by which `--partial` splits a query into the rows that the view may have, and the
/// rest.
pub(super) fn view_conditions(view: &Query, block: &Block) -> Vec<Expr> {
    let mut view = view.unfold().to_block();
    if let [source] = &view.sources[..]
        && let Shape::Group(group) = &source.shape
    {
        view = group.input.to_block();
    }
    // Each source of the view is matched with the first equal source of the block that is still free.
    let mut matches = Vec::new();
    for source in &view.sources {
        let mut equal = block.sources.iter().positions(|candidate| candidate == source);
        matches.push(equal.find(|&index| !matches.contains(&Some(index))));
    }
    view.filter.retain(|condition| {
        condition.subqueries().next().is_none()
            && condition.columns().all(|(source, _)| matches[source].is_some())
    });
    // Only conditions on matched sources are left, so the 0 is never used.
    let to_block =
        |source: usize, column, sql_type| Expr::Column(matches[source].unwrap_or(0), column, sql_type);
    let conditions = view.filter.iter().map(|condition| condition.map_columns(to_block));
    conditions.filter(|condition| !block.filter.contains(condition)).collect()
}
