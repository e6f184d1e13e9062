//! Small laws that turn a grouping into an equal query. `grouping` decides when to apply them.

use itertools::Itertools;

use super::partial_aggregates::{combine, finalize, scan};
use super::prover::QueryProver;
use super::rewriter::Multiplicity;
use crate::base::Exhausted;
use crate::sql::syntax::{
    Aggregate, AggregateFunction, Block, Comparison, Dialect, Expr, Group, Query, Shape,
};

/// Returns whether the duplicates among a grouping's rows matter. They do for `SUM`, but not for `MAX`.
pub(super) fn multiplicity_below(group: &Group) -> Multiplicity {
    if group.counts_duplicates() { Multiplicity::Bag } else { Multiplicity::Set }
}

/// Returns the same grouping over other rows.
pub(super) fn with_rows(group: &Group, rows: Query) -> Query {
    Query::new(Shape::Group(Group { input: rows, ..group.clone() }))
}

/// Replaces `COUNT(x)` by `COUNT(*)` wherever `x` is never `NULL`, so that no view needs to have `x`.
pub(super) fn with_count_star(group: &Group) -> Group {
    let rows = &group.input;
    let simplify = |&Aggregate { function: fold, is_distinct, argument }: &Aggregate| {
        // The second field of a column says whether it may be `NULL`. No argument means `COUNT(*)`.
        let argument = argument
            .filter(|&column| fold != AggregateFunction::Count || is_distinct || rows.columns[column].1);
        (fold, is_distinct, argument.map(|column| rows.column(0, column)))
    };
    let keys = rows.visible_columns(0)[..group.key_count].to_vec();
    let grouping = Query::group_by(scan(rows), keys, group.aggregates.iter().map(simplify).collect());
    grouping.as_aggregation().unwrap_or(group).clone()
}

/// Drops `DISTINCT` from each aggregate whose argument is proved to be unique within a group.
pub(super) fn without_redundant_distinct(
    group: &Group,
    prover: &mut QueryProver,
) -> Result<Group, Exhausted> {
    let mut plain = group.clone();
    for aggregate in plain.aggregates.iter_mut().filter(|aggregate| aggregate.is_distinct) {
        let columns = (0..group.key_count).chain(aggregate.argument).collect_vec();
        aggregate.is_distinct = !prover.is_key(&group.input, &columns)?;
    }
    Ok(plain)
}

/// Computes a grouping from `partials`, a rewriting of its `first_stage`, whose rows have the keys and
/// partial aggregates. They are grouped again, unless each group is proved to be just one of them.
pub(super) fn second_stage(
    group: &Group,
    first_stage: &Query,
    partials: Query,
    prover: &mut QueryProver,
    dialect: Dialect,
) -> Result<Query, Exhausted> {
    // A grouping without keys has its row even if the first stage has none.
    // An empty `identity` means that the first stage has at most one row.
    let is_combined = (group.key_count > 0 || first_stage.identity.is_empty())
        && !group.aggregates.iter().any(|aggregate| aggregate.is_distinct)
        && prover.is_key(&partials, &(0..group.key_count).collect_vec())?;
    let totals = match &partials.shape {
        _ if is_combined => partials,
        Shape::Union(branches) => {
            let ungrouped =
                branches.iter().map(|branch| without_regrouping(branch).unwrap_or(branch.clone()));
            combine(group, &Query::union(ungrouped.collect()))
        }
        _ => combine(group, &partials),
    };
    Ok(finalize(group, &totals, dialect))
}

/// Computes a grouping as the join of several on their keys. Each part has the same groups, and the
/// aggregates with the given indices. Together they have all.
pub(super) fn join_on_keys(group: &Group, parts: &[(Query, Vec<usize>)]) -> Query {
    let (first, _) = &parts[0];
    let mut join = Block { outputs: first.visible_columns(0), ..Block::default() };
    // Each `NULL` only holds the place of an aggregate, which the loop fills in.
    join.outputs.resize(group.key_count + group.aggregates.len(), Expr::NULL);
    for (source, (part, indices)) in parts.iter().enumerate() {
        join.sources.push(part.clone());
        for (index, column) in indices.iter().zip(group.key_count..) {
            join.outputs[group.key_count + index] = part.column(source, column);
        }
        if source > 0 {
            for (key, &(_, may_be_null)) in group.input.columns[..group.key_count].iter().enumerate() {
                let comparison = if may_be_null { Comparison::NotDistinct } else { Comparison::Equal };
                join.filter.push(first.column(0, key).compare(comparison, part.column(source, key)));
            }
        }
    }
    join.build()
}

/// Returns the block with `view` for one of its sources, if the view only selects columns of that source, and
/// has names for all that the block uses.
pub(super) fn substitute_view(block: &Block, source: usize, view: &Query) -> Option<Block> {
    let definition = view.unfold().to_block();
    if !definition.filter.is_empty() || definition.sources != block.sources[source..=source] {
        return None;
    }
    // A column of the view that is computed or has no name gets an origin that no column has.
    let origins = definition.outputs.iter().zip(&view.as_relation()?.columns).map(|column| match column {
        (Expr::Column(_, origin, _), Some(_)) => *origin,
        _ => usize::MAX,
    });
    let origins = origins.collect_vec();
    let has_all = block.used_columns(source).iter().all(|column| origins.contains(column));
    has_all.then(|| block.with_source(source, view.clone(), &origins))
}

/// Returns the partial values that a query adds up, if it does no more than that. A second stage adds them up
/// anyway.
pub(super) fn without_regrouping(partials: &Query) -> Option<Query> {
    let top = partials.to_block();
    let ([source], []) = (&top.sources[..], &top.filter[..]) else { return None };
    let Shape::Group(group) = &source.shape else { return None };
    let input_column = |output: &Expr| {
        let Expr::Column(_, index, _) = *output.without_lossless_casts() else { return None };
        let Some(aggregate) = index.checked_sub(group.key_count).map(|index| group.aggregates[index]) else {
            return Some(index);
        };
        aggregate
            .argument
            .filter(|_| aggregate.function != AggregateFunction::Count && !aggregate.is_distinct)
    };
    Some(group.input.project(top.outputs.iter().map(input_column).collect::<Option<Vec<_>>>()?))
}
