//! Rewrites `ROLLUP`, `CUBE` and `GROUPING SETS` as a whole, so that the result can be written with them too.

use super::grouping_laws::without_regrouping;
use super::partial_aggregates::{combine, finalize, partial_aggregates, scan};
use super::rewriter::{Multiplicity, Rewriter};
use crate::engine::views::SearchResult;
use crate::sql::syntax::{AggregateFunction, Group, GroupingSets, Query, Shape};

impl Rewriter<'_> {
    /// Applies the grouping sets that a query is to a rewriting of their rows, or of their finest grouping.
    pub(super) fn rewrite_grouping_sets(&mut self, union: &Query) -> SearchResult<Query> {
        let Some((sets, columns)) = GroupingSets::recognize(union, self.dialect) else { return Ok(None) };
        let finest =
            Query::group_by(sets.rows.clone(), Vec::from_iter(sets.keys.clone()), sets.calls.clone());
        let Shape::Group(finest) = &finest.shape else { return Ok(None) };
        let rows = self.rewrite(&finest.input, Multiplicity::Bag)?;
        let over_rows = rows.map(|rows| self.apply_sets(&sets, &Group { input: rows, ..finest.clone() }));
        let can_roll_up = finest
            .aggregates
            .iter()
            .all(|aggregate| !aggregate.is_distinct && AggregateFunction::ALL.contains(&aggregate.function));
        let first_stage =
            Query::new(Shape::Group(Group { aggregates: partial_aggregates(finest), ..finest.clone() }));
        let partials = if can_roll_up { self.rewrite(&first_stage, Multiplicity::Bag)? } else { None };
        let over_partials = partials.and_then(|partials| self.roll_up_sets(&sets, finest, &partials));
        Ok(self.cheaper(over_rows, over_partials).map(|rewriting| rewriting.project(columns)))
    }

    /// Returns the grouping sets with the keys, the aggregates and the rows of `group`.
    fn apply_sets(&self, sets: &GroupingSets, group: &Group) -> Query {
        let rows = &group.input;
        let keys = rows.visible_columns(0).into_iter().take(group.key_count).collect();
        let argument = |column: usize| rows.column(0, column);
        let calls = group
            .aggregates
            .iter()
            .map(|call| (call.function, call.is_distinct, call.argument.map(argument)));
        GroupingSets { rows: scan(rows), keys, calls: calls.collect(), sets: sets.sets.clone() }
            .build(self.dialect)
    }

    /// Computes the grouping sets from the `partials` of their `finest` grouping.
    fn roll_up_sets(&self, sets: &GroupingSets, finest: &Group, partials: &Query) -> Option<Query> {
        let combined = combine(finest, &without_regrouping(partials).unwrap_or(partials.clone()));
        let Shape::Group(combined) = &combined.shape else { return None };
        let totals = self.apply_sets(sets, combined);
        // The aggregates are finished as those of a grand total, whose counts may have no rows to add up.
        let first_flag = finest.key_count + combined.aggregates.len();
        let aggregates = Query::new(Shape::Block(
            totals.select(totals.visible_columns(0)[finest.key_count..first_flag].to_vec()),
        ));
        let finished =
            finalize(&Group { key_count: 0, ..finest.clone() }, &aggregates, self.dialect).to_block();
        let columns = totals.visible_columns(0);
        let outputs = [&columns[..finest.key_count], &finished.outputs, &columns[first_flag..]].concat();
        Some(totals.select(outputs).build())
    }
}
