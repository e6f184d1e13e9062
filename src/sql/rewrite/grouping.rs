//! A grouping over views: from its rows, or from a view's finer grouping.
//!
//! A grouped view stands in for the rows beneath it, of which it shows only the keys. If the query's rows can be
//! rewritten over that, each of the view's groups lies within one of the query's, and can be rolled up.

use itertools::Itertools;

use super::calendar::by_finer_times;
use super::flat::Flat;
use super::menu::VIEW;
use super::offers::nodes;
use super::rewriter::{Found, Multiplicity, Rewriter};
use super::roll_up::RollUp;
use super::shares::{finished, folded};
use super::staging::stagings;
use crate::base::{Exhausted, Map};
use crate::sql::syntax::{Aggregate, Block, Comparison, Expr, Fold, Group, Query, Shape};

/// So many of the views' groupings are tried for one of the query's.
const MOST_TRIES: usize = 12;

impl Rewriter<'_> {
    /// Other forms of it are tried for as long as the best result leaves something to wish for.
    pub(super) fn grouping(&mut self, query: &Query) -> Found {
        let Some(group) = query.summary() else { return Ok(None) };
        let mut best = self.as_written(&with_plain_counts(group))?;
        if self.is_wanting(&best) {
            let plain = self.without_idle_distinct(group)?;
            let forms =
                by_finer_times(&plain, &self.groupings(&group.rows), self.dialect).into_iter().chain([plain]);
            for form in forms.filter(|own| own != group) {
                if self.is_wanting(&best) {
                    let found = self.as_written(&with_plain_counts(&form))?;
                    best = self.better(best, found);
                }
            }
        }
        Ok(best)
    }

    /// `DISTINCT` on readings of times, from a view's finer cut of them.
    pub(super) fn distinct_times(&mut self, group: &Group) -> Found {
        for form in by_finer_times(group, &self.groupings(&group.rows), self.dialect) {
            if form != *group
                && let Some(rows) = self.attempt(|this| this.rewrite(&form.rows, Multiplicity::Set))?
            {
                return Ok(Some(Query::new(Shape::Group(Group { rows, ..form }))));
            }
        }
        Ok(None)
    }

    /// Whether there is no result, or one that reads a table or is pieced together.
    fn is_wanting(&self, found: &Option<Query>) -> bool {
        found.as_ref().is_none_or(|own| {
            self.menu.rank(own).1 > 0 || nodes(own).iter().any(|own| matches!(own.shape, Shape::Union(_)))
        })
    }

    /// `DISTINCT` in an aggregate says nothing where its argument is a key.
    fn without_idle_distinct(&mut self, group: &Group) -> Result<Group, Exhausted> {
        let mut plain = group.clone();
        for aggregate in plain.aggregates.iter_mut().filter(|own| own.is_distinct) {
            let given = (0..group.keys).chain(aggregate.argument).collect_vec();
            aggregate.is_distinct = !self.logic.is_key(&group.rows, &given)?;
        }
        Ok(plain)
    }

    fn as_written(&mut self, group: &Group) -> Found {
        let mut best = self.rolled_up(group, |this, form| this.over_views(&form))?;
        if !self.is_best(&best) {
            let rows = self.rewrite(&group.rows, multiplicity(group))?;
            best =
                self.better(best, rows.map(|rows| Query::new(Shape::Group(Group { rows, ..group.clone() }))));
        }
        if self.is_wanting(&best) && !self.groupings(&group.rows).is_empty() {
            for shares in stagings(group) {
                if self.is_wanting(&best) {
                    let found = self.attempt(|this| this.in_two_stages(group, &shares))?;
                    best = self.better(best, found);
                }
            }
        }
        if best.is_none() && group.aggregates.len() > 1 {
            best = self.aggregates_apart(group)?;
        }
        Ok(best)
    }

    fn in_two_stages(&mut self, group: &Group, shares: &Query) -> Found {
        let Some(found) = self.rewrite(shares, Multiplicity::Bag)? else { return Ok(None) };
        // A grouping without keys has its row even if the first stage has none.
        let is_final = (group.keys > 0 || shares.identity.is_empty())
            && !group.aggregates.iter().any(|own| own.is_distinct)
            && self.logic.is_key(&found, &(0..group.keys).collect_vec())?;
        Ok(Some(finished(group, &if is_final { found } else { folded(group, found) }, self.dialect)))
    }

    /// Where no view has all the aggregates: a grouping for those that each has, and their join on the keys.
    fn aggregates_apart(&mut self, group: &Group) -> Found {
        let part = |places: &[usize]| {
            Query::new(Shape::Group(Group {
                aggregates: places.iter().map(|own| group.aggregates[*own]).collect(),
                ..group.clone()
            }))
        };
        let mut parts: Map<Vec<usize>, Vec<usize>> = Map::default();
        for place in 0..group.aggregates.len() {
            let Some(found) = self.grouping(&part(&[place]))? else { return Ok(None) };
            parts.entry(found.reads().map(|own| own.number).collect()).or_default().push(place);
        }
        let (mut block, mut values) = (Block::default(), Vec::new());
        for places in parts.values().filter(|_| parts.len() > 1) {
            let Some(found) = self.grouping(&part(places))? else { return Ok(None) };
            let (source, first) = (block.sources.len(), block.sources.first().unwrap_or(&found));
            let comparison =
                |key: usize| if group.rows.columns[key].1 { Comparison::Same } else { Comparison::Equal };
            block.filter.extend(
                (0..group.keys)
                    .filter(|_| source > 0)
                    .map(|key| first.column(0, key).compare(comparison(key), found.column(source, key))),
            );
            values.extend(
                places.iter().zip(group.keys..).map(|(place, column)| (*place, found.column(source, column))),
            );
            block.sources.push(found);
        }
        let Some(first) = block.sources.first() else { return Ok(None) };
        block.outputs = first
            .shown(0)
            .into_iter()
            .take(group.keys)
            .chain(values.into_iter().sorted_by_key(|(place, _)| *place).map(|(_, own)| own))
            .collect();
        Ok(Some(block.build()))
    }

    /// The query with each grouping put in terms of one of the views' that has the same groups, if there is one.
    pub(super) fn with_groupings_matched(&mut self, query: &Query) -> Result<Query, Exhausted> {
        let own = self.groupings(query);
        if let Some(group) = query.summary() {
            let is_direct = |form: &Query| {
                form.as_block()
                    .sources
                    .iter()
                    .all(|source| source.summary().is_none() || own.contains(source))
            };
            return Ok(self
                .rolled_up(&with_plain_counts(group), |_, form| Ok(Some(form).filter(is_direct)))?
                .unwrap_or_else(|| query.clone()));
        }
        let sources: Vec<Query> =
            query.shape.sources().iter().map(|own| self.with_groupings_matched(own)).try_collect()?;
        Ok(if sources == query.shape.sources() || !query.shape.accepts(&sources) {
            query.clone()
        } else {
            query.with_sources(sources)
        })
    }

    /// The groupings in the views that have to do with the query.
    fn groupings(&self, query: &Query) -> Vec<Query> {
        self.menu
            .near(query)
            .flat_map(|(view, _)| nodes(view.unfolded()))
            .filter(|node| node.summary().is_some())
            .unique()
            .cloned()
            .collect()
    }

    /// What the first form of the grouping over the views' own leads to, for which that is anything.
    fn rolled_up(&mut self, group: &Group, mut finish: impl FnMut(&mut Self, Query) -> Found) -> Found {
        let mut stand_ins: Map<Query, Query> = Map::default();
        for grouping in self.groupings(&group.rows) {
            let Some(own) = grouping.summary().filter(|own| own.keys > 0 || group.keys == 0) else {
                continue;
            };
            stand_ins.insert(self.view_of(&grouping, &own.rows, own.keys), grouping.clone());
        }
        for _ in 0..MOST_TRIES.min(stand_ins.len()) {
            let (extras, mut used) =
                (stand_ins.keys().map(|own| (own.clone(), VIEW - 1)).collect_vec(), None);
            let found = self.attempt(|this| {
                let flat =
                    Flat { shown: group.keys, extras: &extras, ..Flat::of(&group.rows, multiplicity(group)) };
                let Some(rows) = this.flat_with_a_view(&group.rows, flat)? else { return Ok(None) };
                used = rows.descendants().into_iter().find(|own| stand_ins.contains_key(*own)).cloned();
                let form =
                    RollUp { group, stand_ins: &stand_ins, logic: &mut this.logic, dialect: this.dialect }
                        .of(&rows)?;
                form.filter(|_| used.is_some()).map_or(Ok(None), |own| finish(this, own))
            })?;
            match used {
                Some(failed) if found.is_none() => _ = stand_ins.shift_remove(&failed),
                _ => return Ok(found),
            }
        }
        Ok(None)
    }

    /// A query over the views' groupings, as one over the views.
    fn over_views(&mut self, form: &Query) -> Found {
        let (groupings, block) = (self.groupings(form), form.as_block());
        let is_done = |this: &Self, own: &Query| {
            this.menu.is_readable(own) && !nodes(own).iter().any(|own| groupings.contains(own))
        };
        if is_done(self, form) {
            return Ok(Some(form.clone()));
        }
        if matches!(&block.sources[..], [only] if only.relation().is_none() && !groupings.contains(only)) {
            let sources: Option<Vec<Query>> =
                form.shape.sources().iter().map(|own| self.over_views(own)).collect::<Result<_, _>>()?;
            return Ok(sources.filter(|own| form.shape.accepts(own)).map(|own| form.with_sources(own)));
        }
        let direct = (0..block.sources.len())
            .fold(block, |block, source| self.with_view_for(&block, source).unwrap_or(block))
            .build();
        if is_done(self, &direct) {
            return Ok(Some(direct));
        }
        Ok(self.flat(form, Flat::of(form, Multiplicity::Bag))?.filter(|own| self.menu.is_readable(own)))
    }

    /// The block with a view for one source, if one merely selects the columns that the block needs of that.
    fn with_view_for(&self, block: &Block, source: usize) -> Option<Block> {
        self.menu.sources.iter().find_map(|(view, _)| {
            let own = Some(view.unfolded().as_block())
                .filter(|own| own.filter.is_empty() && own.sources[..] == block.sources[source..=source])?;
            let place = |(output, name): (&Expr, &Option<_>)| {
                if let (Expr::Column(_, place, _), Some(_)) = (output, name) { *place } else { usize::MAX }
            };
            let places = own.outputs.iter().zip(&view.relation()?.columns).map(place).collect_vec();
            block
                .used(source)
                .iter()
                .all(|own| places.contains(own))
                .then(|| block.with_source(source, view.clone(), &places))
        })
    }
}

fn multiplicity(group: &Group) -> Multiplicity {
    if group.counts_duplicates() { Multiplicity::Bag } else { Multiplicity::Set }
}

/// The grouping with `COUNT(*)` for the count of what is never `NULL`, which then need not be read.
fn with_plain_counts(group: &Group) -> Group {
    let rows = &group.rows;
    let fold = |own: &Aggregate| {
        let is_needed = |place: &usize| own.fold != Fold::Count || own.is_distinct || rows.columns[*place].1;
        (own.fold, own.is_distinct, own.argument.filter(is_needed).map(|place| rows.column(0, place)))
    };
    let block = Block { sources: vec![rows.clone()], ..Block::default() };
    Query::grouped(block, rows.shown(0)[..group.keys].to_vec(), group.aggregates.iter().map(fold).collect())
        .aggregation()
        .unwrap_or(group)
        .clone()
}
