//! Searches for a rewriting of a `GROUP BY`: by roll-up from a view's finer grouping, from its rows, in two
//! stages, or one aggregate at a time.
//!
//! For a roll-up, each grouping in a view gets a *stand-in*: a temporary view of the rows beneath it, which
//! shows only the keys. If the query's rows can be rewritten over the stand-in, each of the view's groups
//! lies within one of the query's. The laws are in `roll_up`, `eager_aggregation`, `grouping_laws` and
//! `calendar`.

use itertools::Itertools;

use super::calendar::over_finer_units;
use super::candidates::nodes;
use super::eager_aggregation::first_stages;
use super::grouping_laws::{
    join_on_keys, multiplicity_below, second_stage, substitute_view, with_count_star, with_rows,
    without_redundant_distinct,
};
use super::rewriter::{Multiplicity, Rewriter, try_replace_sources};
use super::roll_up::RollUp;
use super::sources::VIEW_COST;
use super::whole_query::JoinOptions;
use crate::base::effort::{MAX_COMPLETED_MATCHES, MAX_ROLL_UP_ATTEMPTS};
use crate::base::{Exhausted, Map};
use crate::engine::views::{Negation, SearchResult};
use crate::sql::syntax::{Group, Query};

impl Rewriter<'_> {
    /// Rewrites a `GROUP BY`. While the result could be better, tries again without any redundant `DISTINCT`:
    /// first with the finer time units of the views, and then with its own.
    pub(super) fn rewrite_grouping(&mut self, group: &Group) -> SearchResult<Query> {
        let mut best = self.rewrite_grouping_as_written(group)?;
        // The result could be better if there is none, or if it reads a table or has a union.
        if self.could_improve(&best) {
            let plain = without_redundant_distinct(group, &mut self.prover)?;
            let mut forms = over_finer_units(&plain, &self.view_groupings(&group.input), self.dialect);
            forms.push(plain);
            for form in forms {
                if form != *group && self.could_improve(&best) {
                    let rewriting = self.rewrite_grouping_as_written(&form)?;
                    best = self.cheaper(best, rewriting);
                }
            }
        }
        Ok(best)
    }

    /// Rewrites a `DISTINCT` over a view that groups by a finer unit of time: distinct months, say, from
    /// days.
    pub(super) fn rewrite_distinct_times(&mut self, distinct: &Group) -> SearchResult<Query> {
        for form in over_finer_units(distinct, &self.view_groupings(&distinct.input), self.dialect) {
            if form != *distinct
                && let Some(rows) = self.rewrite(&form.input, Multiplicity::Set)?
            {
                return Ok(Some(with_rows(&form, rows)));
            }
        }
        Ok(None)
    }

    /// Tries each way to rewrite one form of a grouping, for as long as the result could be better.
    ///
    /// The ways are, in order: to roll it up from a view's finer grouping, to group a rewriting of its rows,
    /// to group in two stages, and to take its aggregates from different views.
    fn rewrite_grouping_as_written(&mut self, group: &Group) -> SearchResult<Query> {
        let group = &with_count_star(group);
        // Roll up, as from sums by day to sums by month.
        let mut best =
            self.roll_up(group, |rewriter, rolled_up| rewriter.replace_groupings_by_views(&rolled_up))?;
        // Unless that reads just one view, rewrite the rows beneath the grouping, and group those.
        if !self.is_optimal(&best) {
            let rows = self.rewrite(&group.input, multiplicity_below(group))?;
            best = self.cheaper(best, rows.map(|rows| with_rows(group, rows)));
        }
        // Rewrite a simpler grouping, the first stage, and combine its results in a second.
        if self.could_improve(&best) && !self.view_groupings(&group.input).is_empty() {
            for first_stage in first_stages(group) {
                if self.could_improve(&best)
                    && let Some(partials) = self.rewrite(&first_stage, Multiplicity::Bag)?
                {
                    let in_two_stages =
                        second_stage(group, &first_stage, partials, &mut self.prover, self.dialect)?;
                    best = self.cheaper(best, Some(in_two_stages));
                }
            }
        }
        if best.is_none() && group.aggregates.len() > 1 {
            best = self.rewrite_aggregates_separately(group)?;
        }
        Ok(best)
    }

    /// Rewrites a grouping whose aggregates are in different views. The aggregates whose rewritings read the
    /// same sources are rewritten together, and the results are joined on the keys.
    fn rewrite_aggregates_separately(&mut self, group: &Group) -> SearchResult<Query> {
        let mut rewrite_only = |indices: &[usize]| {
            let aggregates = indices.iter().map(|&index| group.aggregates[index]).collect();
            self.rewrite_grouping(&Group { aggregates, ..group.clone() })
        };
        // Rewrite each aggregate alone, only to learn which sources it needs.
        let mut by_sources: Map<Vec<usize>, Vec<usize>> = Map::default();
        for index in 0..group.aggregates.len() {
            let Some(rewriting) = rewrite_only(&[index])? else { return Ok(None) };
            by_sources
                .entry(rewriting.named_relations().map(|source| source.number).collect())
                .or_default()
                .push(index);
        }
        // A single part would be the whole grouping again, which has just failed.
        if by_sources.len() == 1 {
            return Ok(None);
        }
        let mut parts = Vec::new();
        for indices in by_sources.into_values() {
            let Some(rewriting) = rewrite_only(&indices)? else { return Ok(None) };
            parts.push((rewriting, indices));
        }
        Ok(Some(join_on_keys(group, &parts)))
    }

    /// Puts each grouping of a query in terms of a view's grouping that has the same groups, if there is one.
    /// To the prover an aggregate is an unknown function, so it cannot see by itself that two are the same.
    pub(super) fn match_groupings(&mut self, query: &Query) -> Result<Query, Exhausted> {
        let matched = if let Some(group) = query.as_summary() {
            let view_groupings = self.view_groupings(query);
            let groups_again =
                |source: &Query| source.as_summary().is_some() && !view_groupings.contains(source);
            // A roll-up that needs a `GROUP BY` of its own is refused, since the view's groups are then
            // finer.
            self.roll_up(&with_count_star(group), |_, rolled_up| {
                Ok((!rolled_up.to_block().sources.iter().any(groups_again)).then_some(rolled_up))
            })?
        } else {
            let sources: Vec<_> =
                query.shape.sources().iter().map(|source| self.match_groupings(source)).try_collect()?;
            (sources != query.shape.sources() && query.shape.accepts_sources(&sources))
                .then(|| query.with_sources(sources))
        };
        Ok(matched.unwrap_or(query.clone()))
    }

    /// Computes `group` from the finer groupings of views, as sums by month from sums by day, and returns the
    /// cheapest result that `finish` accepts.
    ///
    /// The rows of `group` are rewritten over *stand-ins*: temporary views of the rows beneath a view's
    /// grouping, which show only its keys. After each failure, interpolation tries again without the
    /// stand-in that was used.
    fn roll_up(
        &mut self,
        group: &Group,
        mut finish: impl FnMut(&mut Self, Query) -> SearchResult<Query>,
    ) -> SearchResult<Query> {
        let mut stand_ins = Map::default();
        // Make the stand-ins. A view's grand total, which has no keys, can serve only a grand total.
        for grouping in self.view_groupings(&group.input) {
            if let Some(view_group) = grouping.as_summary()
                && (view_group.key_count > 0 || group.key_count == 0)
            {
                stand_ins.insert(
                    self.temporary_view(&grouping, &view_group.input, view_group.key_count),
                    grouping,
                );
            }
        }
        if stand_ins.is_empty() {
            return Ok(None);
        }
        let options = JoinOptions {
            multiplicity: multiplicity_below(group),
            visible_columns: group.key_count,
            extra_sources: &with_costs(&stand_ins),
            negation: Negation::Never,
        };
        let mut apply_laws = |rewriter: &mut Self, rows: &Query, stand_ins: &Map<Query, Query>| {
            let mut laws =
                RollUp { group, stand_ins, prover: &mut rewriter.prover, dialect: rewriter.dialect };
            laws.apply(rows)?.map_or(Ok(None), |rolled_up| finish(rewriter, rolled_up))
        };
        let mut best: Option<Query> = None;
        let mut successes = 0;
        for block in self.find_matches(&group.input, options)? {
            if successes < MAX_COMPLETED_MATCHES
                && !self.is_optimal(&best)
                && block.sources.iter().any(|source| stand_ins.contains_key(source))
                && let Some(rows) = self.rewrite_unmatched_parts(&block, options.multiplicity)?
                && let Some(rewriting) = apply_laws(self, &rows, &stand_ins)?
            {
                successes += 1;
                best = best.into_iter().chain([rewriting]).min_by_key(|query| self.sources.cost(query));
            }
        }
        for _ in 0..MAX_ROLL_UP_ATTEMPTS.min(stand_ins.len()) {
            if self.is_optimal(&best) {
                break;
            }
            // Rewrite the rows, note a stand-in that they read, and apply the laws of roll-up.
            let options = JoinOptions { extra_sources: &with_costs(&stand_ins), ..options };
            let Some(rows) = self.interpolate_or_split(&group.input, options)? else { break };
            let Some(used) = rows.descendants().into_iter().find(|node| stand_ins.contains_key(*node)) else {
                break;
            };
            if let Some(rewriting) = apply_laws(self, &rows, &stand_ins)? {
                return Ok(best.into_iter().chain([rewriting]).min_by_key(|query| self.sources.cost(query)));
            }
            stand_ins.shift_remove(used);
        }
        Ok(best)
    }

    /// Turns a query over groupings that are inside views into one over the views themselves.
    ///
    /// A roll-up reads the `GROUP BY` within a view's definition, which SQL cannot name. If the view only
    /// selects columns of it, the view is put in its place. Otherwise a rewriting over the views is searched
    /// for.
    fn replace_groupings_by_views(&mut self, query: &Query) -> SearchResult<Query> {
        let groupings = self.view_groupings(query);
        let is_over_views = |query: &Query| {
            self.sources.allows(query) && !nodes(query).iter().any(|node| groupings.contains(node))
        };
        if is_over_views(query) {
            return Ok(Some(query.clone()));
        }
        let mut block = query.to_block();
        // An operator above the views' groupings, such as the new grouping of a roll-up, stays as it is.
        if let [source] = &block.sources[..]
            && source.as_relation().is_none()
            && !groupings.contains(source)
        {
            return try_replace_sources(query, |source| self.replace_groupings_by_views(source));
        }
        // Put a view in the place of each source that it only selects columns of.
        for source in 0..block.sources.len() {
            let substituted =
                self.sources.entries.values().find_map(|view| substitute_view(&block, source, &view.query));
            block = substituted.unwrap_or(block);
        }
        let substituted = block.build();
        if is_over_views(&substituted) {
            return Ok(Some(substituted));
        }
        // That was not enough, so search.
        let rewriting = self.rewrite_as_joins(query, JoinOptions::new(query, Multiplicity::Bag))?;
        Ok(rewriting.filter(|rewriting| self.sources.allows(rewriting)))
    }
}

/// Returns the stand-ins as sources. Each is a little cheaper than a view, so that a grouped view is
/// preferred.
fn with_costs(stand_ins: &Map<Query, Query>) -> Vec<(Query, usize)> {
    stand_ins.keys().map(|stand_in| (stand_in.clone(), VIEW_COST - 1)).collect()
}
