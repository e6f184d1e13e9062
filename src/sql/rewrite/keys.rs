//! Finds the keys of a query that can be seen without a proof.
//!
//! Not trusted: it only decides whether a rewriting leaves out a `GROUP BY` or a join.

use itertools::Itertools;

use super::matching::{EqualColumns, fixed_column};
use crate::base::Set;
use crate::sql::syntax::{Block, Comparison, ConstraintRule, Expr, OuterJoinKind, Query, Shape};

/// Whether no two rows of the query agree on these columns.
pub(super) fn is_key(query: &Query, columns: &[usize]) -> bool {
    let query = query.unfold();
    match &query.shape {
        _ if query.identity.iter().all(|column| columns.contains(column)) => true,
        Shape::Named(relation) => relation.table.rules().any(|rule| {
            matches!(rule, ConstraintRule::Unique(key)
                if key.iter().all(|column| columns.contains(column) && !query.is_nullable(*column)))
        }),
        Shape::OuterJoin(OuterJoinKind::Left, [left, right], on) => {
            let of_left = columns.iter().copied().filter(|&column| column < left.width).collect_vec();
            is_key(left, &of_left) && is_lookup(right, on)
        }
        Shape::Block(block) => fixes_all_sources(block, columns),
        _ => false,
    }
}

/// Whether these outputs fix a row of each source. A row that is fixed also fixes the columns that it is
/// joined on.
fn fixes_all_sources(block: &Block, outputs: &[usize]) -> bool {
    let classes = EqualColumns::of(&block.filter);
    let constants = block.filter.iter().filter_map(fixed_column).map(|(column, _)| column);
    let given = outputs.iter().filter_map(|&index| block.outputs.get(index).cloned());
    let mut known = Set::default();
    for value in given.chain(constants) {
        if let Expr::Column(source, index, _) = *value.without_lossless_casts() {
            known.insert(classes.representative((source, index)));
        }
    }
    let columns_of = |source: usize| {
        let classes = &classes;
        (0..block.sources[source].width).map(move |index| classes.representative((source, index)))
    };
    let mut open = (0..block.sources.len()).collect_vec();
    while let Some(position) = open.iter().position(|&source| {
        is_key(
            &block.sources[source],
            &columns_of(source).positions(|class| known.contains(&class)).collect_vec(),
        )
    }) {
        known.extend(columns_of(open.remove(position)));
    }
    open.is_empty()
}

/// Whether the `ON` of a join equates a key of its `right` side with values of the left side, so that a row
/// has at most one partner.
pub(super) fn is_lookup(right: &Query, on: &[Expr]) -> bool {
    let mut columns = Vec::new();
    for condition in on {
        let Expr::Compare(Comparison::Equal, sides) = condition else { continue };
        for (side, opposite) in sides.iter().zip(sides.iter().rev()) {
            if let Expr::Column(1, index, _) = *side
                && opposite.columns().all(|(source, _)| source == 0)
            {
                columns.push(index);
            }
        }
    }
    is_key(right, &columns)
}
