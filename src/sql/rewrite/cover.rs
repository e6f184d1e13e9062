//! With `--partial`: a view that has only some of a query's rows gives those, and tables give the rest.

use itertools::Itertools;

use super::flat::Flat;
use super::rewriter::{Found, Rewriter};
use crate::sql::syntax::{Block, Expr, Query, Shape};

impl Rewriter<'_> {
    /// Like [`Rewriter::flat`], but if that reads only tables, it splits the query by some view's condition.
    pub(super) fn flat_with_a_view(&mut self, query: &Query, flat: Flat) -> Found {
        let found = self.flat(query, flat)?;
        if !self.menu.is_partial || found.as_ref().is_none_or(|own| !self.menu.rank(own).0) {
            return Ok(found);
        }
        let block = query.as_block();
        let views = flat.extras.iter().chain(self.menu.near(query)).map(|(own, _)| own.unfolded());
        for conditions in views.map(|own| borrowed_conditions(own, &block)).unique().collect_vec() {
            let mut needed = Vec::new();
            for condition in conditions {
                needed.extend((!self.logic.always(&block, condition.clone())?).then_some(condition));
            }
            if needed.is_empty() {
                continue;
            }
            let condition = Expr::all(needed);
            let complement = if block.may_be_null(&condition) {
                condition.clone().complement()
            } else {
                !condition.clone()
            };
            let [part, rest] = [condition, complement]
                .map(|own| Block { filter: [&block.filter[..], &[own]].concat(), ..block.clone() }.build());
            if let Some(part) =
                self.flat(&part, flat)?.filter(|own| matches!(self.menu.rank(own), (false, _, 1..)))
            {
                return Ok(Some(Query::union(vec![
                    part,
                    self.flat_with_a_view(&rest, flat)?.unwrap_or(rest),
                ])));
            }
        }
        Ok(found)
    }
}

/// The conditions of a view, said of the block's sources that are the same tables.
fn borrowed_conditions(view: &Query, block: &Block) -> Vec<Expr> {
    let top = view.as_block();
    let view = if let [only] = &top.sources[..]
        && let Shape::Group(group) = &only.shape
    {
        group.rows.as_block()
    } else {
        top
    };
    let mut places: Vec<Option<usize>> = Vec::new();
    for source in &view.sources {
        places.push(
            (0..block.sources.len())
                .find(|own| block.sources[*own] == *source && !places.contains(&Some(*own))),
        );
    }
    let is_plain = |own: &&Expr| {
        own.subqueries().next().is_none() && own.columns().all(|(source, _)| places[source].is_some())
    };
    let borrowed = view.filter.iter().filter(is_plain).map(|own| {
        own.map_columns(|source, place, kind| Expr::Column(places[source].unwrap_or(0), place, kind))
    });
    borrowed.filter(|own| !block.filter.contains(own)).collect()
}
