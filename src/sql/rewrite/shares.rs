//! An aggregate as a fold of *shares*, each of which stands for several rows. This is trusted.

use itertools::Itertools;

use crate::sql::syntax::{Aggregate, Block, Constant, Dialect, Expr, Fold, Function, Group, Query, Type};

/// The aggregates that have shares: a sum and a count in place of each average of all values.
pub(super) fn needed(group: &Group) -> Vec<Aggregate> {
    let parts = |own: &Aggregate| {
        let folds = if is_average(own) { vec![Fold::Sum, Fold::Count] } else { vec![own.fold] };
        folds.into_iter().map(|fold| Aggregate { fold, ..*own }).collect_vec()
    };
    group.aggregates.iter().flat_map(parts).unique().collect()
}

/// The keys and the needed aggregates, from rows of the keys and their shares.
pub(super) fn folded(group: &Group, shares: Query) -> Query {
    let fold = |(own, place): (Aggregate, usize)| {
        (if is_count(&own) { Fold::Sum } else { own.fold }, own.is_distinct, Some(shares.column(0, place)))
    };
    let (keys, folds) = (
        shares.shown(0)[..group.keys].to_vec(),
        needed(group).into_iter().zip(group.keys..).map(fold).collect(),
    );
    Query::grouped(Block { sources: vec![shares], ..Block::default() }, keys, folds)
}

/// The grouping, from its keys and the needed aggregates.
pub(super) fn finished(group: &Group, totals: &Query, dialect: Dialect) -> Query {
    let needed = needed(group);
    let column = |own: &Aggregate, fold| {
        let place = needed.iter().position(|other| *other == Aggregate { fold, ..*own });
        totals.column(0, group.keys + place.unwrap_or(0))
    };
    let value = |own: &Aggregate| match typed(group, column(own, own.fold), own) {
        _ if is_average(own) => {
            typed(group, average(column(own, Fold::Sum), column(own, Fold::Count), dialect), own)
        }
        // A sum of no rows is `NULL`, and a count is 0.
        count if is_count(own) && group.keys == 0 => or_else(count, 0),
        value => value,
    };
    let outputs =
        totals.shown(0).into_iter().take(group.keys).chain(group.aggregates.iter().map(value)).collect();
    Block { sources: vec![totals.clone()], filter: Vec::new(), outputs }.build()
}

fn is_average(aggregate: &Aggregate) -> bool {
    aggregate.fold == Fold::Avg && !aggregate.is_distinct
}

fn is_count(aggregate: &Aggregate) -> bool {
    aggregate.fold == Fold::Count && !aggregate.is_distinct
}

/// The value of an aggregate with that aggregate's type, which a sum of real numbers keeps by itself.
pub(super) fn typed(group: &Group, value: Expr, aggregate: &Aggregate) -> Expr {
    match (group.result(aggregate).0, value.kind()) {
        (kind @ Type::Real(..), own @ Type::Real(..))
            if kind != own && !matches!(aggregate.fold, Fold::Min | Fold::Max) =>
        {
            Expr::Apply(Function::Retyped(kind), vec![value])
        }
        (kind, _) => value.retyped(kind),
    }
}

pub(super) fn or_else(value: Expr, number: i64) -> Expr {
    Expr::Apply(Function::Coalesce, vec![value, Expr::integer(number)])
}

/// The count, or 0 where the value is `NULL`.
pub(super) fn unless_null(value: Expr, count: Expr, block: &Block) -> Expr {
    match value {
        Expr::Constant(Constant::Null) => Expr::integer(0),
        _ if !block.may_be_null(&value) => count,
        Expr::Apply(Function::Case, operands) => {
            let last = operands.len() - 1;
            let operand = |(place, own)| {
                if place % 2 == 0 && place < last { own } else { unless_null(own, count.clone(), block) }
            };
            Expr::Apply(Function::Case, operands.into_iter().enumerate().map(operand).collect())
        }
        _ => Expr::Apply(Function::Case, vec![value.null_test(), Expr::integer(0), count]),
    }
}

/// Where the count is 0 the sum is `NULL`, so nothing is divided by 0. The quotient has the type of an average,
/// once an engine that would divide integers as integers has been given a decimal.
pub(super) fn average(sum: Expr, count: Expr, dialect: Dialect) -> Expr {
    if !dialect.rules().truncates_quotients {
        return Expr::Apply(Function::Divide, vec![sum, count]);
    }
    let decimal = Expr::Apply(Function::Multiply, vec![Expr::Constant(Constant::Real("1.0".into())), sum]);
    if count == Expr::integer(1) { decimal } else { Expr::Apply(Function::Divide, vec![decimal, count]) }
}

/// Whether the laws of sums hold of values of this type. SQLite and MySQL sum text too, as other values.
pub(super) fn is_summable(kind: Type) -> bool {
    kind.is_numeric() || matches!(kind, Type::Exact(_) | Type::INTERVAL) && !kind.is_time()
}

/// Whether a share stays right if the columns that pass the test show any one of several equal values. Only a sum
/// tells such values apart.
pub(super) fn allows_representatives(
    fold: Fold,
    share: &Expr,
    is_changed: &impl Fn(usize, usize) -> bool,
) -> bool {
    matches!(share, Expr::Column(..)) && !matches!(fold, Fold::Sum | Fold::Avg)
        || share.respects_equality(is_changed)
}

/// The same for a key of a grouping.
pub(super) fn key_allows_representatives(key: &Expr, is_changed: &impl Fn(usize, usize) -> bool) -> bool {
    matches!(key, Expr::Column(..)) || key.respects_equality(is_changed)
}
