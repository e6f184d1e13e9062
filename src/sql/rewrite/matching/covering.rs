//! Chooses views for the sources of a block, from the first source to the last, by a beam search.

use itertools::Itertools;

use super::Matcher;
use super::substitution::Substitution;
use crate::base::effort::COVERING_BEAM_WIDTH;
use crate::base::{Budget, Exhausted, Set};
use crate::sql::rewrite::assemble::restrict_sources;
use crate::sql::rewrite::whole_query::JoinOptions;
use crate::sql::syntax::{Block, Expr, Query};

/// A block whose first sources are settled: each is a view, or is left as it is.
struct Covering {
    block: Block,
    settled: usize,
    /// The cost of reading the settled sources.
    cost: usize,
}

impl Matcher<'_> {
    /// Returns blocks with the rows of `block` in which some of the `views` replace sources, the cheapest
    /// first. `cost_if_left` has the cost of a source that is not replaced, or `None` if it must be.
    pub(crate) fn cover(
        &mut self,
        block: &Block,
        views: &[(Query, usize)],
        cost_if_left: impl Fn(&Query) -> Option<usize>,
        options: JoinOptions,
        budget: &Budget,
    ) -> Result<Vec<Block>, Exhausted> {
        let mut beam = vec![Covering { block: block.clone(), settled: 0, cost: 0 }];
        let mut complete = Vec::new();
        while !beam.is_empty() {
            let mut next = Vec::new();
            for covering in beam {
                let Some(source) = covering.block.sources.get(covering.settled) else {
                    complete.push(covering);
                    continue;
                };
                let tables = source.base_tables();
                for (view, cost) in views.iter().filter(|(view, _)| tables.is_subset(&view.base_tables())) {
                    let block = self.replace_next(&covering, view, options, budget)?;
                    next.extend(block.map(|block| covering.then(block, *cost)));
                }
                next.extend(cost_if_left(source).map(|cost| covering.then(covering.block.clone(), cost)));
            }
            next.sort_by_key(|covering| (covering.block.sources.len() - covering.settled, covering.cost));
            next.truncate(COVERING_BEAM_WIDTH);
            beam = next;
        }
        complete.retain(|covering| covering.block.sources != block.sources);
        complete.sort_by_key(|covering| covering.cost);
        Ok(complete.into_iter().map(|covering| with_connected_joins(covering.block)).collect())
    }

    /// Replaces the first source that is not settled by a view, with as many later ones as the view has.
    fn replace_next(
        &mut self,
        covering: &Covering,
        view: &Query,
        options: JoinOptions,
        budget: &Budget,
    ) -> Result<Option<Block>, Exhausted> {
        let Covering { block, settled, .. } = covering;
        for form in &*self.forms(view, options.multiplicity) {
            for pairing in self.pairings(form, block, *settled..settled + 1, budget)? {
                let substitution = self.substitute(form, block, &pairing, options.visible_columns, budget)?;
                if let Some(replaced) = substitution.and_then(|found| found.into_block(covering, view)) {
                    return Ok(Some(replaced));
                }
            }
        }
        Ok(None)
    }
}

impl Covering {
    /// Returns the covering with one more source settled, at this cost.
    fn then(&self, block: Block, cost: usize) -> Covering {
        Covering { block, settled: self.settled + 1, cost: self.cost + cost }
    }
}

impl Substitution {
    /// Returns the block, with the view after the settled sources, unless the view lacks an output.
    fn into_block(self, covering: &Covering, view: &Query) -> Option<Block> {
        let others = self.others.iter().map(|&index| &covering.block.sources[index]);
        let sources = [view].into_iter().chain(others).cloned().collect_vec();
        let order = (1..=covering.settled).chain([0]).chain(covering.settled + 1..sources.len()).collect();
        let outputs = self.outputs.into_iter().collect::<Option<_>>()?;
        Some(restrict_sources(Block { sources, filter: self.filter, outputs }, &order))
    }
}

/// Reorders the sources so that each is joined to an earlier one if it can be, and needs no `CROSS JOIN`.
fn with_connected_joins(block: Block) -> Block {
    let sources_of = |condition: &Expr| condition.columns().map(|(source, _)| source).collect();
    let conditions: Vec<Set<usize>> = block.filter.iter().map(sources_of).collect();
    let mut order = Set::default();
    let mut waiting = (0..block.sources.len()).collect_vec();
    while !waiting.is_empty() {
        let is_joined = |source: &usize| {
            conditions.iter().any(|sources| sources.contains(source) && !sources.is_disjoint(&order))
        };
        let next = waiting.iter().position(is_joined).unwrap_or(0);
        order.insert(waiting.remove(next));
    }
    restrict_sources(block, &order)
}
