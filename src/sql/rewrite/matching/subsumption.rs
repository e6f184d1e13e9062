//! Finds out whether a part of a view *subsumes* a part of the query, which is then a filter and a projection
//! of it.
//!
//! The inputs of two like operators are matched first. A condition that the query tests beneath the operator
//! can be tested above the view's if it keeps or drops whole groups, or whole partitions.

use std::rc::Rc;

use itertools::Itertools;

use super::fingerprint::EqualColumns;
use super::forms::fixed_column;
use super::{Compensation, Matcher, on_source, try_map_columns};
use crate::base::{Budget, Set};
use crate::engine::views::SearchResult;
use crate::sql::rewrite::rewriter::Multiplicity;
use crate::sql::syntax::{
    Aggregate, Expr, Group, Limit, OuterJoinKind, Query, Shape, SortKey, Window, WindowCall,
};

impl Matcher<'_> {
    /// Returns how `part` is computed from `view`, which is a part of a view's definition.
    pub(super) fn subsume(
        &mut self,
        view: &Query,
        part: &Query,
        budget: &Budget,
    ) -> SearchResult<Rc<Compensation>> {
        if view != part && view.as_relation().is_some() && part.as_relation().is_some() {
            return Ok(None);
        }
        let pair = [view.clone(), part.clone()];
        if let Some(known) = self.compensations.get(&pair) {
            return Ok(known.clone());
        }
        budget.spend(10)?;
        let mut compensation = if view == part {
            Some(Compensation::identity(view))
        } else {
            self.subsume_operator(view, part, budget)?
        };
        if compensation.is_none() {
            compensation = self.subsume_as_blocks(view, part, budget)?;
        }
        Ok(self.compensations.entry(pair).or_insert(compensation.map(Rc::new)).clone())
    }

    fn subsume_as_blocks(
        &mut self,
        view: &Query,
        part: &Query,
        budget: &Budget,
    ) -> SearchResult<Compensation> {
        let block = part.to_block();
        let has_block = [view, part].iter().any(|query| matches!(query.shape, Shape::Block(_)));
        // Without a block, the first form would only ask the same question again.
        for form in &self.forms(view, Multiplicity::Bag)[usize::from(!has_block)..] {
            for pairing in self.pairings(form, &block, 0..block.sources.len(), budget)? {
                if let Some(found) = self.substitute(form, &block, &pairing, usize::MAX, budget)? {
                    return Ok(Some(Compensation { filter: found.filter, columns: found.outputs }));
                }
            }
        }
        Ok(None)
    }

    /// Matches two operators of one kind, other than blocks.
    fn subsume_operator(
        &mut self,
        view: &Query,
        part: &Query,
        budget: &Budget,
    ) -> SearchResult<Compensation> {
        let [view_inputs, inputs] = [view, part].map(|query| query.shape.sources());
        if std::mem::discriminant(&view.shape) != std::mem::discriminant(&part.shape)
            || matches!(view.shape, Shape::Block(_))
            || view_inputs.len() != inputs.len()
        {
            return Ok(None);
        }
        let mut below = Vec::new();
        for (view_input, input) in view_inputs.iter().zip(inputs) {
            let Some(compensation) = self.subsume(view_input, input, budget)? else { return Ok(None) };
            below.push(compensation);
        }
        Ok(match (&view.shape, &part.shape) {
            (Shape::Group(stored), Shape::Group(wanted)) => subsume_group(view, stored, wanted, &below[0]),
            (Shape::Window(stored), Shape::Window(wanted)) => subsume_window(view, stored, wanted, &below[0]),
            (Shape::Limit(stored), Shape::Limit(wanted)) => subsume_limit(stored, wanted, &below[0]),
            (Shape::OuterJoin(..), Shape::OuterJoin(..)) => subsume_outer_join(view, part, &below),
            (Shape::Union(_), Shape::Union(_)) => subsume_union(view, &below),
            _ => {
                let mut inputs = below.iter().zip(view_inputs);
                let is_same = inputs.all(|(compensation, input)| compensation.is_identity(input))
                    && part.with_sources(view_inputs.to_vec()) == *view;
                is_same.then(|| Compensation::identity(view))
            }
        })
    }
}

impl Compensation {
    fn identity(view: &Query) -> Compensation {
        Compensation { filter: Vec::new(), columns: view.visible_columns(0).into_iter().map(Some).collect() }
    }

    fn is_identity(&self, view: &Query) -> bool {
        self.filter.is_empty() && self.columns == Compensation::identity(view).columns
    }

    /// Returns the index of the view's column that a column is a copy of.
    fn origin(&self, column: usize) -> Option<usize> {
        if let Some(Expr::Column(_, index, _)) = self.columns[column] { Some(index) } else { None }
    }

    fn sort_keys(&self, order: &[SortKey]) -> Option<Vec<SortKey>> {
        order.iter().map(|key| Some(SortKey { column: self.origin(key.column)?, ..*key })).collect()
    }

    /// Whether `wanted` splits the rows that pass the filter as `stored` does, and the filter keeps or drops
    /// whole classes of `stored`. Both are columns of the view's input.
    fn has_same_classes(&self, stored: &[usize], wanted: &[usize]) -> bool {
        let fixed =
            self.filter.iter().filter_map(fixed_column).flat_map(|(column, _)| column.columns().next());
        let fixed = fixed.map(|(_, index)| index).collect_vec();
        let is_on_classes = |condition: &Expr| {
            condition.columns().all(|(_, index)| stored.contains(&index))
                && condition.respects_equality(&|_, _| true)
        };
        self.filter.iter().all(is_on_classes)
            && wanted.iter().all(|column| stored.contains(column))
            && stored.iter().all(|column| wanted.contains(column) || fixed.contains(column))
    }
}

fn subsume_group(view: &Query, stored: &Group, wanted: &Group, below: &Compensation) -> Option<Compensation> {
    let keys: Vec<usize> = (0..wanted.key_count).map(|key| below.origin(key)).collect::<Option<_>>()?;
    // A grouping without keys has a row even if no row passes the filter.
    let loses_total = keys.is_empty() && !below.filter.is_empty();
    if loses_total || !below.has_same_classes(&(0..stored.key_count).collect_vec(), &keys) {
        return None;
    }
    let find = |aggregate: &Aggregate| {
        let argument = aggregate.argument.map_or(Some(None), |column| below.origin(column).map(Some))?;
        let position =
            stored.aggregates.iter().position(|other| *other == Aggregate { argument, ..*aggregate })?;
        Some(view.column(0, stored.key_count + position))
    };
    let columns = keys.iter().map(|&key| Some(view.column(0, key))).chain(wanted.aggregates.iter().map(find));
    Some(Compensation { filter: below.filter.clone(), columns: columns.collect() })
}

fn subsume_window(
    view: &Query,
    stored: &Window,
    wanted: &Window,
    below: &Compensation,
) -> Option<Compensation> {
    let find = |call: &WindowCall| {
        let mut is_copied = true;
        let call = call.map_operands(|column| {
            // The default of `LAG` may be a constant.
            let constant = || {
                let value = below.columns[column].as_ref()?;
                stored.input.to_block().outputs.iter().position(|output| output == value)
            };
            let origin = below.origin(column).or_else(constant);
            is_copied &= origin.is_some();
            origin.unwrap_or_default()
        });
        let is_same = |other: &WindowCall| {
            below.has_same_classes(&other.partition, &call.partition)
                && (other.function, &other.order, other.frame) == (call.function, &call.order, call.frame)
        };
        let position = stored.calls.iter().position(is_same).filter(|_| is_copied)?;
        Some(view.column(0, stored.input.width + position))
    };
    let columns = below.columns.iter().cloned().chain(wanted.calls.iter().map(find));
    Some(Compensation { filter: below.filter.clone(), columns: columns.collect() })
}

fn subsume_limit(stored: &Limit, wanted: &Limit, below: &Compensation) -> Option<Compensation> {
    let is_same = below.filter.is_empty()
        && (stored.count, stored.offset) == (wanted.count, wanted.offset)
        && stored.order == below.sort_keys(&wanted.order)?;
    is_same.then(|| Compensation { filter: Vec::new(), columns: below.columns.clone() })
}

/// Matches two outer joins. Only the left side of a left join may be filtered afterwards, and a padded side
/// gives only the columns that it has, since a computed value would not be `NULL` in the padding.
fn subsume_outer_join(view: &Query, part: &Query, below: &[Rc<Compensation>]) -> Option<Compensation> {
    let (Shape::OuterJoin(kind, sides, stored), Shape::OuterJoin(wanted_kind, _, wanted)) =
        (&view.shape, &part.shape)
    else {
        return None;
    };
    if kind != wanted_kind || *kind == OuterJoinKind::Full && below.iter().any(|side| !side.filter.is_empty())
    {
        return None;
    }
    let over_view = |condition: &Expr| {
        try_map_columns(condition, |side, index, _| {
            Some(on_source(below[side].columns[index].as_ref()?, side))
        })
    };
    let mut on: Vec<Expr> = wanted.iter().map(over_view).collect::<Option<_>>()?;
    on.extend(below[1].filter.iter().map(|condition| on_source(condition, 1)));
    let fingerprints = |on: &[Expr]| -> Set<u64> {
        on.iter().map(|condition| EqualColumns::default().fingerprint(condition)).collect()
    };
    if fingerprints(&on) != fingerprints(stored) {
        return None;
    }
    let mut columns = Vec::new();
    for (side, offset) in [(0, 0), (1, sides[0].width)] {
        columns.extend((0..below[side].columns.len()).map(|index| match kind.pads(side) {
            true => Some(view.column(0, offset + below[side].origin(index)?)),
            false => below[side].columns[index].clone(),
        }));
    }
    Some(Compensation { filter: below[0].filter.clone(), columns })
}

/// Matches two unions whose branches need the same compensation. A branch may have a constant where the
/// others have a column, as each of `'web'` and `'shop'` does.
fn subsume_union(view: &Query, below: &[Rc<Compensation>]) -> Option<Compensation> {
    let over_union = |expr: &Expr| expr.map_columns(|_, index, _| view.column(0, index));
    let mut filters = below.iter().map(|branch| branch.filter.iter().map(over_union).collect_vec());
    let filter = filters.all_equal_value().ok()?;
    let branches = view.shape.sources().iter().map(Query::to_block).collect_vec();
    let column = |index: usize| {
        let values: Vec<&Expr> =
            below.iter().map(|branch| branch.columns[index].as_ref()).collect::<Option<_>>()?;
        let is_copy_of = |&stored: &usize| {
            values.iter().zip(&branches).all(|(value, branch)| match value {
                Expr::Column(_, origin, _) => *origin == stored,
                _ => value.columns().next().is_none() && **value == branch.outputs[stored],
            })
        };
        let copy = (0..view.width).find(is_copy_of).map(|stored| view.column(0, stored));
        copy.or_else(|| values.into_iter().map(over_union).all_equal_value().ok())
    };
    Some(Compensation { filter, columns: (0..below[0].columns.len()).map(column).collect() })
}
