//! Drops the columns that nothing uses, so that no view need have them and no proof need mention them.
//!
//! Not trusted: `equiv` compares each rewriting with the query as it was written.

use itertools::Itertools;

use crate::base::{Map, Set};
use crate::sql::syntax::{
    Aggregate, Block, Lateral, Limit, Query, Shape, SortKey, Window, WindowCall, WindowFunction,
};

/// Prunes some queries at every depth.
///
/// A table, a limit or a window keeps the same columns wherever it occurs. Two copies of a limit with
/// different columns would be two operators, which need not break their ties alike.
#[derive(Default)]
pub(super) struct Pruner {
    /// The columns that are used of each table, limit and window.
    pub(super) used: Map<Query, Set<usize>>,
    /// What stands for a table, with the old index of each of its columns.
    pub(super) narrowed_tables: Map<Query, (Query, Vec<usize>)>,
}

impl Pruner {
    /// Returns a query with the same rows and columns, whose parts have only the columns that it needs.
    pub(super) fn pruned(query: &Query) -> Query {
        let mut pruner = Pruner::default();
        pruner.prune(query);
        pruner.prune(query)
    }

    /// Records the columns that a query uses, and prunes it by all that are recorded. So the result counts
    /// only once each query has been through here before.
    pub(super) fn prune(&mut self, query: &Query) -> Query {
        let mut block = query.to_block();
        block = block.map_exprs(|expr| expr.map_subqueries(&mut |subquery| self.prune(subquery)));
        for (number, source) in block.sources.clone().iter().enumerate() {
            let used = block.used_columns(number);
            let (pruned, old_indexes) = match &source.shape {
                Shape::Named(_) => {
                    self.record(source, used);
                    let Some(narrowed) = self.narrowed_tables.get(source) else { continue };
                    narrowed.clone()
                }
                Shape::Limit(limit) => prune_limit(limit, self.record(source, used)),
                Shape::Window(window) => prune_window(window, self.record(source, used)),
                _ => source.prune_columns(used),
            };
            let pruned = match pruned.shape {
                Shape::Named(_) if source.as_relation().is_some() => pruned,
                Shape::Named(_) | Shape::Block(_) => self.prune(&pruned),
                _ => pruned.map_children(&mut |child| self.prune(child)),
            };
            block = block.with_source(number, pruned, &old_indexes);
        }
        block.build()
    }

    /// Adds to the columns that are used of a query, and returns them all in ascending order.
    fn record(&mut self, query: &Query, columns: Vec<usize>) -> Vec<usize> {
        let used = self.used.entry(query.clone()).or_default();
        used.extend(columns);
        used.iter().copied().sorted().collect()
    }
}

/// Returns a limit with just the `used` columns and its sort keys, and the old index of each column.
fn prune_limit(limit: &Limit, used: Vec<usize>) -> (Query, Vec<usize>) {
    let kept =
        used.into_iter().chain(limit.order.iter().map(|key| key.column)).sorted().dedup().collect_vec();
    let renumber = |key: &SortKey| SortKey { column: new_index(&kept, key.column), ..*key };
    let order = limit.order.iter().map(renumber).collect();
    (Query::new(Shape::Limit(Limit { input: limit.input.project(kept.clone()), order, ..*limit })), kept)
}

/// Returns a window with just the `used` columns and what their calls read, and the old index of each column.
fn prune_window(window: &Window, used: Vec<usize>) -> (Query, Vec<usize>) {
    let (mut kept, results): (Vec<_>, Vec<_>) =
        used.into_iter().partition(|&index| index < window.input.width);
    let calls = results.iter().map(|index| &window.calls[index - window.input.width]);
    for call in calls.clone() {
        call.map_operands(|index| {
            kept.push(index);
            index
        });
    }
    let kept = kept.into_iter().sorted().dedup().collect_vec();
    let calls = calls.map(|call| call.map_operands(|index| new_index(&kept, index))).collect_vec();
    let input = window.input.project(kept.clone());
    let pruned = if calls.is_empty() { input } else { Query::new(Shape::Window(Window { input, calls })) };
    (pruned, [kept, results].concat())
}

/// Returns the position of a column among the `kept` ones, which are in ascending order.
pub(super) fn new_index(kept: &[usize], old_index: usize) -> usize {
    kept.partition_point(|&index| index < old_index)
}

impl WindowCall {
    /// Applies `change` to the index of each column that the call reads.
    pub(super) fn map_operands(&self, mut change: impl FnMut(usize) -> usize) -> WindowCall {
        let mut call = self.clone();
        let arguments = match &mut call.function {
            WindowFunction::Lead { value, default, .. } => vec![value, default],
            WindowFunction::NthValue { value, .. }
            | WindowFunction::LastValue { value }
            | WindowFunction::Aggregate(Aggregate { argument: Some(value), .. }) => vec![value],
            _ => Vec::new(),
        };
        let sort_keys = call.order.iter_mut().map(|key| &mut key.column);
        for operand in arguments.into_iter().chain(&mut call.partition).chain(sort_keys) {
            *operand = change(*operand);
        }
        call
    }
}

impl Block {
    /// Drops the columns that the block does not use from its sources, as far as they can do without them.
    pub(super) fn without_unused_columns(&self) -> Block {
        let mut block = self.clone();
        for (number, source) in self.sources.iter().enumerate() {
            let (pruned, old_indexes) = source.prune_columns(block.used_columns(number));
            block = block.with_source(number, pruned, &old_indexes);
        }
        block
    }
}

impl Query {
    /// Returns a query with the same rows and at least the `used` columns, and the old index of each of its
    /// columns. A grouping loses its unused aggregates, and a union, an outer join or a lateral join its
    /// unused columns. Any other query stays as it is.
    pub(super) fn prune_columns(&self, used: Vec<usize>) -> (Query, Vec<usize>) {
        match &self.shape {
            Shape::Union(_) => (self.project(used.clone()), used),
            // A grouping keeps all its keys, and needs at least one key or aggregate.
            Shape::Group(group) if group.key_count > 0 || !used.is_empty() => {
                let input = &group.input;
                let keys = input.visible_columns(0)[..group.key_count].to_vec();
                let mut old_indexes = (0..group.key_count).collect_vec();
                let mut calls = Vec::new();
                for index in used.into_iter().filter(|index| *index >= group.key_count) {
                    let call = group.aggregates[index - group.key_count];
                    calls.push((
                        call.function,
                        call.is_distinct,
                        call.argument.map(|at| input.column(0, at)),
                    ));
                    old_indexes.push(index);
                }
                (Query::group_by(input.select(Vec::new()), keys, calls), old_indexes)
            }
            // Each side keeps what is used above the join or in its `ON`. A block does the renumbering.
            Shape::OuterJoin(join, sides, on) => {
                let columns = Shape::outer_join_columns(sides);
                let used = used.iter().map(|index| columns[*index]);
                let outputs = used.map(|(side, index)| sides[side].column(side, index)).collect();
                let mut block = Block { sources: sides.to_vec(), filter: on.clone(), outputs };
                let mut old_indexes = Vec::new();
                let pruned = [0, 1].map(|side| {
                    let kept = block.used_columns(side);
                    let projection = sides[side].project(kept.clone());
                    block = block.with_source(side, projection.clone(), &kept);
                    // In the old join, the columns of the right side (1) come after all those of the left
                    // (0).
                    old_indexes.extend(kept.iter().map(|index| side * sides[0].width + index));
                    projection
                });
                (Query::new(Shape::OuterJoin(*join, pruned, block.filter)), old_indexes)
            }
            Shape::Lateral(lateral @ Lateral { left, right, arguments, .. }) => {
                let kept =
                    used.into_iter().filter(|index| *index < left.width).map(|index| left.column(0, index));
                let outputs = arguments.iter().cloned().chain(kept).collect();
                let block = Block { sources: vec![left.clone()], filter: Vec::new(), outputs };
                let mut old_indexes = block.used_columns(0);
                let projection = left.project(old_indexes.clone());
                let mut arguments = block.with_source(0, projection.clone(), &old_indexes).outputs;
                arguments.truncate(lateral.arguments.len());
                old_indexes.extend(left.width..left.width + right.width);
                (
                    Query::new(Shape::Lateral(Lateral { left: projection, arguments, ..lateral.clone() })),
                    old_indexes,
                )
            }
            _ => (self.clone(), (0..self.width).collect()),
        }
    }
}
