//! Computes aggregates from *partial values*, each of which stands for several rows.
//!
//! A sum is the sum of partial sums, a count is the sum of partial counts, and a minimum is the minimum of
//! partial minima. An average is a sum divided by a count. With `DISTINCT`, the partial values are the
//! arguments themselves.

use itertools::Itertools;

use crate::sql::syntax::{
    Aggregate, AggregateFunction, Block, Constant, Dialect, Expr, Function, Group, Query, Type,
};

/// Returns the aggregates whose partial values a grouping needs: its own, with a sum and a count for each
/// average that is not `DISTINCT`.
pub(super) fn partial_aggregates(group: &Group) -> Vec<Aggregate> {
    let decompose = |&aggregate: &Aggregate| match aggregate {
        Aggregate { function: AggregateFunction::Avg, is_distinct: false, .. } => {
            [AggregateFunction::Sum, AggregateFunction::Count]
                .map(|fold| Aggregate { function: fold, ..aggregate })
                .to_vec()
        }
        _ => vec![aggregate],
    };
    group.aggregates.iter().flat_map(decompose).unique().collect()
}

/// Returns a block that reads one source, with no filter and no outputs.
pub(super) fn scan(source: &Query) -> Block {
    Block { sources: vec![source.clone()], ..Block::default() }
}

/// Groups rows that have the keys and a partial value of each of the [`partial_aggregates`]. The result has
/// the keys and the total of each.
///
/// A *partial value* is an aggregate over some rows of a group. Partial counts are added up by `SUM`, and any
/// other aggregate is applied again: the minimum is the `MIN` of the partial minima.
pub(super) fn combine(group: &Group, partials: &Query) -> Query {
    let mut keys = partials.visible_columns(0);
    let values = keys.split_off(group.key_count);
    let total = |(Aggregate { function: fold, is_distinct, .. }, value)| {
        (
            if fold == AggregateFunction::Count && !is_distinct { AggregateFunction::Sum } else { fold },
            is_distinct,
            Some(value),
        )
    };
    Query::group_by(
        scan(partials),
        keys,
        partial_aggregates(group).into_iter().zip(values).map(total).collect(),
    )
}

/// Computes the columns of a grouping from rows that have its keys and the totals of its
/// [`partial_aggregates`].
///
/// This is the last step of a grouping in two stages: `AVG(x)` becomes the total of `SUM(x)` divided by that
/// of `COUNT(x)`, and each result gets the type that it has in the query.
pub(super) fn finalize(group: &Group, totals: &Query, dialect: Dialect) -> Query {
    let partials = partial_aggregates(group);
    let mut outputs = totals.visible_columns(0)[..group.key_count].to_vec();
    for aggregate in &group.aggregates {
        // The column with the total of `fold` over this aggregate's argument. `partials` always has it.
        let total = |fold| {
            let index =
                partials.iter().position(|partial| *partial == Aggregate { function: fold, ..*aggregate });
            totals.column(0, group.key_count + index.unwrap_or(0))
        };
        let cast = |value| cast_to_result(group, value, aggregate);
        outputs.push(match (aggregate.function, aggregate.is_distinct) {
            (AggregateFunction::Avg, false) => {
                cast(average(total(AggregateFunction::Sum), total(AggregateFunction::Count), dialect))
            }
            // Without keys there may be no rows. The sum of their counts is then `NULL`, but the count is 0.
            (AggregateFunction::Count, false) if group.key_count == 0 => {
                coalesce(cast(total(AggregateFunction::Count)), 0)
            }
            (fold, _) => cast(total(fold)),
        });
    }
    Block { outputs, ..scan(totals) }.build()
}

/// Gives a value the type that an aggregate has in the query.
///
/// A sum of counts, say, need not have the type of a count. `Retyped` keeps the value and changes its type,
/// and is printed as a cast only if the engine needs one.
pub(super) fn cast_to_result(group: &Group, value: Expr, aggregate: &Aggregate) -> Expr {
    let (wanted, _) = group.aggregate_column(aggregate);
    // `with_type` leaves real numbers alone, but a sum of sums of them counts as another type than their sum.
    let are_different_reals =
        matches!((wanted, value.ty()), (Type::Real(..), Type::Real(..))) && wanted != value.ty();
    if are_different_reals && !matches!(aggregate.function, AggregateFunction::Min | AggregateFunction::Max) {
        Expr::Apply(Function::Retyped(wanted), vec![value])
    } else {
        value.with_type(wanted)
    }
}

/// Returns `COALESCE(value, default)`.
pub(super) fn coalesce(value: Expr, default: i64) -> Expr {
    Expr::Apply(Function::Coalesce, vec![value, Expr::integer(default)])
}

/// Returns an expression that is 0 where `value` is `NULL` in a row of the block, and `count` elsewhere.
///
/// This is `COUNT(value)` over `count` rows that all have the same value.
pub(super) fn zero_if_null(value: Expr, count: Expr, block: &Block) -> Expr {
    match &value {
        Expr::Constant(Constant::Null) => Expr::integer(0),
        _ if !block.may_be_null(&value) => count,
        Expr::Apply(Function::Case, operands) => map_case(operands, |part, operand| match part {
            CasePart::Condition => operand.clone(),
            CasePart::Result => zero_if_null(operand.clone(), count.clone(), block),
        }),
        _ => Expr::Apply(Function::Case, vec![value.null_test(), Expr::integer(0), count]),
    }
}

/// The role of an operand of `CASE`.
pub(super) enum CasePart {
    Condition,
    Result,
}

/// Returns a `CASE` with each of these operands changed. They are pairs of a condition and a result, and then
/// the result for `ELSE`.
pub(super) fn map_case(operands: &[Expr], mut change: impl FnMut(CasePart, &Expr) -> Expr) -> Expr {
    let changed = operands.iter().enumerate().map(|(index, operand)| {
        let is_condition = index % 2 == 0 && index + 1 < operands.len();
        change(if is_condition { CasePart::Condition } else { CasePart::Result }, operand)
    });
    Expr::Apply(Function::Case, changed.collect())
}

/// Returns `sum / count`. Where the count is 0 the sum is `NULL`, so nothing is divided by 0. An engine that
/// would divide integers as integers gets `1.0 * sum`, so that the quotient has the type of an average.
pub(super) fn average(mut sum: Expr, count: Expr, dialect: Dialect) -> Expr {
    if dialect.table().truncates_quotients {
        sum = Expr::Apply(Function::Multiply, vec![Expr::Constant(Constant::Real("1.0".into())), sum]);
        if count == Expr::integer(1) {
            return sum;
        }
    }
    Expr::Apply(Function::Divide, vec![sum, count])
}

/// Returns whether the laws of sums hold of this type. SQLite and MySQL also sum text, by converting it.
pub(super) fn is_summable(sql_type: Type) -> bool {
    sql_type.is_numeric() || matches!(sql_type, Type::Exact(_) | Type::INTERVAL) && !sql_type.is_time()
}

/// Returns whether a partial value stays right if some columns show a representative, which is any one of
/// several equal values. Of the aggregates, only sums and averages tell such values apart.
pub(super) fn partial_allows_representatives(
    fold: AggregateFunction,
    partial: &Expr,
    is_representative: &impl Fn(usize, usize) -> bool,
) -> bool {
    matches!(partial, Expr::Column(..)) && !matches!(fold, AggregateFunction::Sum | AggregateFunction::Avg)
        || partial.respects_equality(is_representative)
}

/// Returns whether a key of a grouping gives the same groups if some columns show a representative.
pub(super) fn key_allows_representatives(
    key: &Expr,
    is_representative: &impl Fn(usize, usize) -> bool,
) -> bool {
    matches!(key, Expr::Column(..)) || key.respects_equality(is_representative)
}
