//! Puts one view in the place of some sources of a block.
//!
//! Each source of the view is paired with one of the block that it subsumes. A table that has no partner must
//! be joined on a foreign key, so that it neither adds nor drops a row. The block is then written over the
//! view's sources, where the conditions and the values of the two can be compared.

use std::ops::Range;
use std::rc::Rc;

use itertools::Itertools;

use super::fingerprint::{EqualColumns, as_equijoin};
use super::forms::Form;
use super::outputs::{ViewOutputs, Visibility};
use super::{Compensation, Matcher, on_source, try_map_columns};
use crate::base::effort::{MAX_LISTED_PAIRINGS, MAX_TRIED_PAIRINGS};
use crate::base::{Budget, Exhausted, Set};
use crate::engine::views::SearchResult;
use crate::sql::syntax::{Block, Comparison, ConstraintRule, Expr, Query};

/// For each source of a view, the index of its partner in the block and how that is computed from it.
pub(super) type Pairing = Vec<Option<(usize, Rc<Compensation>)>>;

/// A block over a view, as the source 0, and then over the sources that the view does not replace.
pub(super) struct Substitution {
    /// The old indexes of those sources.
    pub(super) others: Vec<usize>,
    pub(super) filter: Vec<Expr>,
    /// Each output, or `None` if the view lacks it.
    pub(super) outputs: Vec<Option<Expr>>,
}

impl Matcher<'_> {
    /// Returns the ways to pair the sources of a view with those of a block from `required.start` on, such
    /// that all `required` ones have a partner. Those with the most pairs come first.
    pub(super) fn pairings(
        &mut self,
        form: &Form,
        block: &Block,
        required: Range<usize>,
        budget: &Budget,
    ) -> Result<Vec<Pairing>, Exhausted> {
        let mut pairings = vec![Pairing::new()];
        for source in &form.rows.sources {
            let mut choices = Vec::new();
            for index in required.start..block.sources.len() {
                let compensation = self.subsume(source, &block.sources[index], budget)?;
                choices.extend(compensation.map(|compensation| Some((index, compensation))));
            }
            choices.extend(is_parent_among(source, &form.rows.sources).then_some(None));
            let is_free = |(pairing, choice): &(&Pairing, &Option<(usize, _)>)| {
                choice.as_ref().is_none_or(|(index, _)| !partners(pairing).contains(index))
            };
            let extended =
                pairings.iter().cartesian_product(&choices).filter(is_free).take(MAX_LISTED_PAIRINGS);
            pairings =
                extended.map(|(pairing, choice)| pairing.iter().chain([choice]).cloned().collect()).collect();
            budget.spend(pairings.len())?;
        }
        pairings.retain(|pairing| required.clone().all(|index| partners(pairing).contains(&index)));
        pairings.sort_by_key(|pairing| pairing.len() - partners(pairing).count());
        pairings.truncate(MAX_TRIED_PAIRINGS);
        Ok(pairings)
    }

    /// Returns the block over a view, if the view has all its rows and can test its conditions. The outputs
    /// from `visible_outputs` on may read hidden columns.
    pub(super) fn substitute(
        &mut self,
        form: &Form,
        block: &Block,
        pairing: &Pairing,
        visible_outputs: usize,
        budget: &Budget,
    ) -> SearchResult<Substitution> {
        let exprs = block.exprs().chain(form.rows.exprs());
        budget.spend(exprs.map(|expr| 10 * expr.subexpressions().len()).sum())?;
        let others =
            (0..block.sources.len()).filter(|index| !partners(pairing).contains(index)).collect_vec();
        let over_form = |expr: &Expr| {
            try_map_columns(expr, |source, index, ty| {
                if let Some(position) = others.iter().position(|other| *other == source) {
                    return Some(Expr::Column(pairing.len() + position, index, ty));
                }
                let (number, compensation) = pairs(pairing).find(|(_, (partner, _))| *partner == source)?;
                Some(on_source(compensation.1.columns.get(index)?.as_ref()?, number))
            })
        };
        let Some(mut filter) = block.filter.iter().map(over_form).collect::<Option<Vec<_>>>() else {
            return Ok(None);
        };
        for (number, (_, compensation)) in pairs(pairing) {
            filter.extend(compensation.filter.iter().map(|condition| on_source(condition, number)));
        }
        let sources = form.rows.sources.iter().chain(others.iter().map(|&index| &block.sources[index]));
        let mut rows = Block { sources: sources.cloned().collect(), filter, outputs: Vec::new() };
        if !self.join_unpaired_tables(form, pairing, &mut rows, budget)? {
            return Ok(None);
        }

        let classes = EqualColumns::of(&rows.filter);
        let view_outputs = ViewOutputs::new(form, &classes);
        let Some(filter) = self.remaining_filter(form, &rows, &classes, &view_outputs, budget)? else {
            return Ok(None);
        };
        let compute = |(index, output): (usize, &Expr)| {
            let visibility = if index < visible_outputs { Visibility::Visible } else { Visibility::Any };
            view_outputs.compute(&over_form(output)?, visibility)
        };
        let outputs = block.outputs.iter().enumerate().map(compute).collect();
        Ok(Some(Substitution { others, filter, outputs }))
    }

    /// Adds to the filter of `rows` the view's join with each table that has no partner. Returns whether each
    /// is joined on a foreign key that has a value in all the rows.
    fn join_unpaired_tables(
        &mut self,
        form: &Form,
        pairing: &Pairing,
        rows: &mut Block,
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        let sources = &form.rows.sources;
        let classes = EqualColumns::of(&form.rows.filter);
        let view_filter: Set<u64> = form.rows.filter.iter().map(|test| classes.fingerprint(test)).collect();
        let mut joined: Set<usize> = pairs(pairing).map(|(number, _)| number).collect();
        let mut visited = 0;
        while let Some(&child) = joined.get_index(visited) {
            visited += 1;
            for parent in 0..sources.len() {
                for key in foreign_keys(&sources[child], &sources[parent]) {
                    let columns = key.iter().map(|&(column, _)| sources[child].column(child, column));
                    let targets = key.iter().map(|&(_, target)| sources[parent].column(parent, target));
                    let equations = columns.clone().zip(targets);
                    let equations = equations.map(|(left, right)| left.compare(Comparison::Equal, right));
                    let mut is_lossless = !joined.contains(&parent)
                        && equations
                            .clone()
                            .all(|equation| view_filter.contains(&classes.fingerprint(&equation)));
                    for column in columns {
                        is_lossless = is_lossless
                            && (!rows.may_be_null(&column)
                                || self.implications.implies(rows, &!column.null_test(), budget)?);
                    }
                    if is_lossless {
                        joined.insert(parent);
                        rows.filter.extend(equations);
                    }
                }
            }
        }
        Ok(joined.len() == sources.len())
    }

    /// Returns the conditions of `rows` that the view does not test itself, over its outputs. Returns `None`
    /// if the view tests more, or does not show what they need.
    fn remaining_filter(
        &mut self,
        form: &Form,
        rows: &Block,
        classes: &EqualColumns,
        view_outputs: &ViewOutputs,
        budget: &Budget,
    ) -> SearchResult<Vec<Expr>> {
        let [view_filter, query_filter]: [Set<u64>; 2] = [&form.rows, rows]
            .map(|block| block.filter.iter().map(|condition| classes.fingerprint(condition)).collect());
        for condition in &form.rows.filter {
            if !query_filter.contains(&classes.fingerprint(condition))
                && (as_equijoin(condition).is_some()
                    || !self.implications.implies(rows, condition, budget)?)
            {
                return Ok(None);
            }
        }
        // An equijoin cannot be tested on columns that are equal only because of it.
        let view_classes = EqualColumns::of(&form.rows.filter);
        let joined_outputs = ViewOutputs::new(form, &view_classes);
        let mut enforced = view_classes.clone();
        let view_rows = Block { filter: form.rows.filter.clone(), ..rows.clone() };
        let mut filter = form.selection.clone();
        for condition in &rows.filter {
            let (is_tested, outputs) = match as_equijoin(condition) {
                Some(pair) => (!enforced.merge(pair), &joined_outputs),
                None => {
                    let is_tested = view_filter.contains(&classes.fingerprint(condition))
                        || self.implications.implies(&view_rows, condition, budget)?;
                    (is_tested, view_outputs)
                }
            };
            if !is_tested {
                let Some(remaining) = outputs.compute(condition, Visibility::Visible) else {
                    return Ok(None);
                };
                filter.push(remaining);
            }
        }
        Ok(Some(filter))
    }
}

/// Returns the sources of the view that have a partner, each after its index.
fn pairs(pairing: &Pairing) -> impl Iterator<Item = (usize, &(usize, Rc<Compensation>))> {
    pairing.iter().enumerate().filter_map(|(number, partner)| Some((number, partner.as_ref()?)))
}

/// Returns the indexes of the block's sources that have a partner.
fn partners(pairing: &Pairing) -> impl Iterator<Item = usize> {
    pairing.iter().flatten().map(|(index, _)| *index)
}

fn is_parent_among(table: &Query, sources: &[Query]) -> bool {
    sources.iter().any(|child| foreign_keys(child, table).next().is_some())
}

/// Returns the foreign keys of one table that refer to a key of another.
fn foreign_keys<'q>(child: &'q Query, parent: &'q Query) -> impl Iterator<Item = &'q [(usize, usize)]> {
    let rules = child.as_relation().into_iter().flat_map(|child| child.table.rules());
    rules.filter_map(|rule| {
        let (ConstraintRule::References(number, pairs), Some(parent)) = (rule, parent.as_relation()) else {
            return None;
        };
        let is_referenced = |column: &usize| pairs.iter().any(|(_, target)| target == column);
        let is_key = |rule: &ConstraintRule| match rule {
            ConstraintRule::Unique(key) => key.iter().all(is_referenced),
            _ => false,
        };
        (*number == parent.number && parent.table.rules().any(is_key)).then_some(&pairs[..])
    })
}
