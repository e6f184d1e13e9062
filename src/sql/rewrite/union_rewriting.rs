//! Serves `--partial`: a view that has only some rows of a query gives those, and tables give the rest.
//!
//! ```text
//! v = SELECT a FROM t WHERE b > 0
//! SELECT a FROM t   =   SELECT a FROM v UNION ALL SELECT a FROM t WHERE (b > 0) IS NOT TRUE
//! ```

use itertools::Itertools;

use super::guidance::view_conditions;
use super::rewriter::Rewriter;
use super::whole_query::JoinOptions;
use crate::engine::views::SearchResult;
use crate::sql::syntax::{Block, Expr, Query};

impl Rewriter<'_> {
    /// Finds a union of joins by interpolation. If that reads only tables, it splits the query by the
    /// conditions of each view in turn, until a view can supply the rows that satisfy them.
    ///
    /// Splitting is for `--partial` only. With a view of the rows with `b > 0`, the result is those rows from
    /// the view, `UNION ALL` a rewriting of the other rows.
    pub(super) fn interpolate_or_split(
        &mut self,
        query: &Query,
        options: JoinOptions,
    ) -> SearchResult<Query> {
        let unsplit = self.interpolate_joins(query, options)?;
        let reads_only_tables = |rewriting| self.sources.cost(rewriting).reads_only_tables;
        if !self.sources.is_partial || !unsplit.as_ref().is_some_and(reads_only_tables) {
            return Ok(unsplit);
        }
        let block = query.to_block();
        let views = [options.extra_sources, &self.sources_for(query, &[])].concat();
        for conditions in views.iter().map(|(view, _)| view_conditions(view, &block)).unique() {
            // A condition that holds of all the query's rows would split nothing off.
            let mut selective = Vec::new();
            for condition in conditions {
                if !self.prover.always_holds(&block, condition.clone())? {
                    selective.push(condition);
                }
            }
            if selective.is_empty() {
                continue;
            }
            let [covered, rest] = split_by(&block, Expr::conjunction(selective));
            // `sources` counts all reads and `tables` those of tables, so this asks that some view is read.
            if let Some(covered) = self.interpolate_joins(&covered, options)?
                && let cost = self.sources.cost(&covered)
                && cost.sources > cost.tables
            {
                let rest = self.interpolate_or_split(&rest, options)?.unwrap_or(rest);
                return Ok(Some(Query::union(vec![covered, rest])));
            }
        }
        Ok(unsplit)
    }
}

/// Returns the rows of a block for which the condition is true, and those for which it is false or `NULL`.
fn split_by(block: &Block, condition: Expr) -> [Query; 2] {
    let complement =
        if block.may_be_null(&condition) { condition.clone().complement() } else { !condition.clone() };
    [condition, complement].map(|condition| {
        let mut part = block.clone();
        part.filter.push(condition);
        part.build()
    })
}
