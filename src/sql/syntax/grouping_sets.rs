//! `ROLLUP`, `CUBE` and `GROUPING SETS`, which in the algebra are a `UNION ALL` of groupings.
//!
//! Each grouping has `NULL` for the keys that it leaves out. So `GROUP BY ROLLUP (a)` is the grouping by `a`,
//! and then that by nothing. The rewriter and the printer recognise such a union again.
//!
//! Trusted: the union must have the rows that the engine returns.

use itertools::Itertools;

use super::{AggregateFunction, Block, Dialect, Expr, Query, Shape};
use crate::base::Set;

/// Several groupings of the same rows.
#[derive(Clone)]
pub(crate) struct GroupingSets {
    /// The rows, whose outputs do not count.
    pub(crate) rows: Block,
    pub(crate) keys: Set<Expr>,
    /// Each aggregate function, whether it has `DISTINCT`, and its argument.
    pub(crate) calls: Vec<(AggregateFunction, bool, Option<Expr>)>,
    /// The indexes of the keys of each grouping.
    pub(crate) sets: Vec<Vec<usize>>,
}

impl GroupingSets {
    /// Returns the union. It has all keys, the aggregates, and then a flag for each key, which is 1 where
    /// that key is left out and so is `NULL`.
    pub(crate) fn build(&self, dialect: Dialect) -> Query {
        Query::union(self.sets.iter().map(|set| self.grouping(set, dialect)).collect())
    }

    fn grouping(&self, set: &[usize], dialect: Dialect) -> Query {
        let set = set.iter().copied().sorted().dedup().collect_vec();
        let mut grouped_keys = set.iter().map(|&index| self.keys[index].clone()).collect_vec();
        // Spark has no total of no rows.
        if set.is_empty() && dialect == Dialect::Spark {
            grouped_keys.push(Expr::integer(0));
        }
        let first_aggregate = grouped_keys.len();
        let grouping = Query::group_by(self.rows.clone(), grouped_keys, self.calls.clone());
        let positions = (0..self.keys.len()).map(|index| set.iter().position(|&member| member == index));
        let shown_keys = positions.clone().zip(&self.keys).map(|(position, key)| match position {
            Some(position) => grouping.column(0, position),
            None => Expr::NULL.with_type(key.ty()),
        });
        let results = (first_aggregate..grouping.width).map(|index| grouping.column(0, index));
        let flags = positions.map(|position| Expr::integer(position.is_none().into()));
        grouping.select(shown_keys.chain(results).chain(flags).collect()).build()
    }

    /// Recognises some columns of such a union, and returns the index of each among all its columns.
    pub(crate) fn recognize(union: &Query, dialect: Dialect) -> Option<(GroupingSets, Vec<usize>)> {
        let Shape::Union(branches) = &union.shape else { return None };
        let mut keys = Set::default();
        let mut sets = Vec::new();
        let mut groupings = Vec::new();
        for branch in branches {
            let block = branch.to_block();
            let ([source], []) = (&block.sources[..], &block.filter[..]) else { return None };
            let Shape::Group(group) = &source.shape else { return None };
            let rows = group.input.to_block();
            let grouped = rows.outputs[..group.key_count].iter().filter(|key| key.columns().next().is_some());
            sets.push(grouped.map(|key| keys.insert_full(key.clone()).0).collect_vec());
            let argument = |column: usize| rows.outputs[column].clone();
            let calls = group
                .aggregates
                .iter()
                .map(|call| (call.function, call.is_distinct, call.argument.map(argument)));
            groupings.push((calls.collect_vec(), Block { outputs: Vec::new(), ..rows }));
        }
        let (calls, rows) = groupings.into_iter().all_equal_value().ok()?;
        let recognized = GroupingSets { rows, keys, calls, sets };
        let whole = recognized.build(dialect);
        let candidates = (0..whole.width).map(|index| whole.project([index])).collect_vec();
        let find = |column: usize| {
            let wanted = union.project([column]);
            candidates.iter().position(|candidate| *candidate == wanted)
        };
        let columns = (0..union.width).map(find).collect::<Option<_>>()?;
        (!recognized.keys.is_empty()).then_some((recognized, columns))
    }
}
