//! The laws of roll-up, which compute a grouping from the finer groupings of views.
//!
//! ```text
//! v = SELECT a, b, SUM(x) AS s, COUNT(*) AS n FROM t GROUP BY a, b
//! SELECT a, SUM(x), SUM(b) FROM t GROUP BY a   =   SELECT a, SUM(s), SUM(b * n) FROM v GROUP BY a
//! ```
//!
//! The query's rows are given as blocks, some of whose sources stand in for the rows beneath a view's
//! grouping. With the groupings in their places, a row of a block stands for as many rows as the product of
//! the groups' counts, and gives a partial value of each aggregate.
//!
//! Where the keys of a view's group are equal and yet differ, as `'a'` and `'A'` may, the view shows one
//! *representative*. The block may then only compare that key, or group by it.

use itertools::Itertools;

use super::eager_aggregation::InnerGrouping;
use super::matching::try_map_columns;
use super::partial_aggregates::{
    average, cast_to_result, combine, finalize, is_summable, key_allows_representatives, partial_aggregates,
    partial_allows_representatives, zero_if_null,
};
use super::prover::QueryProver;
use crate::base::Map;
use crate::engine::views::SearchResult;
use crate::sql::syntax::{
    Aggregate, AggregateFunction, Block, Dialect, Expr, Function, Group, Query, Shape, Type,
};

/// The roll-up of one grouping of the query.
pub(super) struct RollUp<'r, 'p> {
    pub(super) group: &'r Group,
    /// For each stand-in, the view's grouping whose rows it stands in for.
    pub(super) stand_ins: &'r Map<Query, Query>,
    pub(super) prover: &'r mut QueryProver<'p>,
    pub(super) dialect: Dialect,
}

/// Unwraps an option, or returns `Ok(None)`. It is `?` for functions that return a [`SearchResult`].
macro_rules! try_some {
    ($option:expr) => {
        match $option {
            Some(value) => value,
            None => return Ok(None),
        }
    };
}

impl<'r> RollUp<'r, '_> {
    /// Returns the grouping as a query over the views' groupings. `rows` is a rewriting of its rows over the
    /// stand-ins, with the keys first and then the arguments of the aggregates.
    ///
    /// A *stand-in* is a temporary view of the rows beneath a view's grouping. If each group of the query is
    /// just one row over the views' groupings, the aggregates are read off that row. Otherwise those rows are
    /// grouped again. Returns `None` if the laws do not apply, or a view lacks an aggregate that is needed.
    pub(super) fn apply(&mut self, rows: &Query) -> SearchResult<Query> {
        let group = self.group;
        let branches = match &rows.shape {
            Shape::Union(branches) => branches.iter().map(Query::to_block).collect(),
            _ => vec![rows.to_block()],
        };
        // Check the types, and that it does not matter which of equal keys (`'a'`, `'A'`) a view shows.
        if !group.aggregates.iter().all(|aggregate| self.has_suitable_argument(aggregate, rows))
            || !branches.iter().all(|block| self.allows_representatives(block))
        {
            return Ok(None);
        }
        // A view without keys has its row even where no rows lie beneath it.
        let has_grand_total = branches
            .iter()
            .flat_map(|block| self.view_groups(block))
            .any(|(_, view_group)| view_group.key_count == 0);
        // If each group of the query is one row over the views' groupings, read the aggregates off it.
        if let [block] = &branches[..] {
            let mut ungrouped = self.over_groupings(block);
            let has_same_groups = if group.key_count == 0 {
                has_grand_total && block.filter.is_empty() && block.sources.len() == 1
            } else {
                !has_grand_total
                    && self.prover.is_key(&ungrouped.clone().build(), &Vec::from_iter(0..group.key_count))?
            };
            if has_same_groups {
                for aggregate in &group.aggregates {
                    let value = try_some!(self.final_value(block, aggregate)?);
                    ungrouped.outputs.push(cast_to_result(group, value, aggregate));
                }
                return Ok(Some(ungrouped.build()));
            }
        }
        if has_grand_total { Ok(None) } else { self.group_again(&branches) }
    }

    /// Returns whether the argument of an aggregate has a type in `rows` for which the laws hold.
    ///
    /// `rows` is a rewriting of the grouping's rows, and may have a column in another type than the query
    /// has. A type is *exact* if its equal values are identical.
    fn has_suitable_argument(&self, aggregate: &Aggregate, rows: &Query) -> bool {
        let &Aggregate { function: fold, is_distinct, argument: Some(column) } = aggregate else {
            return true;
        };
        let wanted = self.group.input.columns[column].0;
        let actual = rows.columns[column].0;
        // An aggregate gets the type that it has in the query, so its argument must too. A count depends on
        // the type only for which values are equal.
        let ignores_type =
            fold == AggregateFunction::Count && (!is_distinct || wanted.is_exact() && actual.is_exact());
        let needs_laws_of_sums =
            fold == AggregateFunction::Avg || fold == AggregateFunction::Sum && is_distinct;
        // A sum that is equal by arithmetic has another origin, and so another type.
        (ignores_type
            || [wanted, Type::UNKNOWN].contains(&actual)
            || wanted.is_real() && actual.is_real() && !is_distinct)
            && (!needs_laws_of_sums || is_summable(actual) || actual == Type::ANY)
    }

    /// Returns whether the filter and the keys of a block are the same whichever of several equal keys a
    /// view's group shows, its *representative*. Under `NOCASE`, that holds of `s = 'a'`, but not of
    /// `hex(s)`.
    fn allows_representatives(&self, block: &Block) -> bool {
        let is_representative = self.representatives(block);
        block.filter.iter().all(|condition| condition.respects_equality(&is_representative))
            && block.outputs[..self.group.key_count]
                .iter()
                .all(|key| key_allows_representatives(key, &is_representative))
    }

    /// Returns the view's grouping for each source of a block that is a stand-in, by the source's index.
    fn view_groups(&self, block: &Block) -> Map<usize, &'r Group> {
        let sources = block.sources.iter().enumerate();
        sources
            .filter_map(|(index, source)| Some((index, self.stand_ins.get(source)?.as_summary()?)))
            .collect()
    }

    /// Returns a test of whether a column of a source of the block is a key that shows a representative.
    fn representatives(&self, block: &Block) -> impl Fn(usize, usize) -> bool {
        let view_groups = self.view_groups(block);
        move |source, column| {
            view_groups
                .get(&source)
                .is_some_and(|group| column < group.key_count && !group.is_exact_key(column))
        }
    }

    /// Returns the block with the views' groupings for their stand-ins, and with only the query's keys as
    /// outputs. A grouping has its keys at the same positions as its stand-in.
    fn over_groupings(&self, block: &Block) -> Block {
        let sources =
            block.sources.iter().map(|source| self.stand_ins.get(source).unwrap_or(source)).cloned();
        let outputs = block.outputs[..self.group.key_count].to_vec();
        Block { sources: sources.collect(), filter: block.filter.clone(), outputs }
    }

    /// Returns the value of an aggregate, given that each group of the query is one row of the block.
    ///
    /// No second `GROUP BY` is needed then. The value is the view's own aggregate if it has that, and is
    /// otherwise computed, as `AVG(x)` is from `SUM(x)` and `COUNT(x)`. Returns `None` if the views lack what
    /// it takes.
    fn final_value(&mut self, block: &Block, aggregate: &Aggregate) -> SearchResult<Expr> {
        // With a second grouped view in the join, the stored value may have to be multiplied by its count.
        if let Some((_, stored)) = self.find_stored(block, aggregate)?
            && self.view_groups(block).len() == 1
        {
            return Ok(Some(stored));
        }
        // Without keys the group may be empty, which only its count shows.
        if self.group.key_count == 0
            && (aggregate.is_distinct
                || !matches!(aggregate.function, AggregateFunction::Avg | AggregateFunction::Count))
        {
            return Ok(None);
        }
        // An argument that the views show has just one distinct value in the group.
        let argument = self.visible_argument(block, aggregate);
        Ok(match aggregate.function {
            AggregateFunction::Count if aggregate.is_distinct => {
                argument.map(|value| zero_if_null(value, Expr::integer(1), block))
            }
            AggregateFunction::Avg if aggregate.is_distinct => {
                argument.map(|value| average(value, Expr::integer(1), self.dialect))
            }
            AggregateFunction::Avg => {
                let [sum, count] = [AggregateFunction::Sum, AggregateFunction::Count]
                    .map(|fold| self.final_value(block, &Aggregate { function: fold, ..*aggregate }));
                Some(average(try_some!(sum?), try_some!(count?), self.dialect))
            }
            _ => self.partial_value(block, aggregate)?,
        })
    }

    /// Returns a new grouping of the partial values that the rows of the branches give.
    ///
    /// This is for views with finer groups than the query's: `SUM(x)` by `a` is `SUM(s)` over a view that has
    /// the sums `s` by `a` and `b`. Returns `None` if some partial value cannot be computed.
    fn group_again(&mut self, branches: &[Block]) -> SearchResult<Query> {
        let mut partials = Vec::new();
        for block in branches {
            let mut branch = self.over_groupings(block);
            for aggregate in partial_aggregates(self.group) {
                branch.outputs.push(try_some!(self.partial_value(block, &aggregate)?));
            }
            partials.push(branch.build());
        }
        Ok(Some(finalize(self.group, &combine(self.group, &Query::union(partials)), self.dialect)))
    }

    /// Returns what one row of the block contributes to an aggregate, which is not an `AVG` without
    /// `DISTINCT`.
    ///
    /// The row stands for all rows of a view's group. To `SUM(x)` it contributes the view's own sum of `x`,
    /// or `x` times the view's count if `x` is a key. Returns `None` if the views lack what it takes.
    fn partial_value(&mut self, block: &Block, aggregate: &Aggregate) -> SearchResult<Expr> {
        if let Some(value) = self.whole_partial_value(block, aggregate)? {
            return Ok(Some(value));
        }
        match aggregate.function {
            _ if aggregate.is_distinct => Ok(None),
            AggregateFunction::Sum if let Some(sum) = self.sum_from_average(block, aggregate)? => {
                Ok(Some(sum))
            }
            _ => self.pushed_partial_value(block, aggregate),
        }
    }

    /// Computes a partial value from those of the parts of its argument. With `k` among a view's keys,
    /// `SUM(CASE WHEN k = 1 THEN 2 * x END)` gets `CASE WHEN k = 1 THEN 2 * SUM(x) END`.
    fn pushed_partial_value(&mut self, block: &Block, aggregate: &Aggregate) -> SearchResult<Expr> {
        let value = &block.outputs[try_some!(aggregate.argument)];
        let mut inner = InnerGrouping::default();
        let key_factor = |factors: &[Expr]| usize::from(self.visible_value(block, &factors[0]).is_none());
        let pushed = inner.push_down(aggregate.function, value, &key_factor, block);
        let keys = inner.keys.iter().map(|key| self.visible_value(block, key));
        let mut columns: Vec<Expr> = try_some!(keys.collect());
        for (function, _, argument) in &inner.aggregates {
            // The part becomes a further output, so that an aggregate can refer to it.
            let mut extended = block.clone();
            extended.outputs.extend(argument.clone());
            let argument = argument.as_ref().map(|_| block.outputs.len());
            let part = Aggregate { function: *function, is_distinct: false, argument };
            let partial = try_some!(self.whole_partial_value(&extended, &part)?);
            // A product of two long integers overflows sooner than a sum of them.
            let may_overflow =
                *function == AggregateFunction::Sum && matches!(value.ty(), Type::Long | Type::Unsigned);
            columns.push(if may_overflow { partial.with_type(Type::Wide) } else { partial });
        }
        let partial = pushed.map_columns(|source, column, _| columns[inner.position(source, column)].clone());
        let is_exact =
            partial_allows_representatives(aggregate.function, &partial, &self.representatives(block));
        Ok(is_exact.then_some(partial))
    }

    /// Computes a partial sum as a view's average times its count. Where the query has that very sum of
    /// integers, the product is rounded to an integer again.
    fn sum_from_average(&mut self, block: &Block, sum: &Aggregate) -> SearchResult<Expr> {
        let [average, count] =
            [AggregateFunction::Avg, AggregateFunction::Count].map(|function| Aggregate { function, ..*sum });
        let (_, average) = try_some!(self.find_stored(block, &average)?);
        let count = try_some!(self.whole_partial_value(block, &count)?);
        let product = Expr::Apply(Function::Multiply, vec![average, count]);
        let argument_type = block.outputs[try_some!(sum.argument)].ty();
        // MySQL rounds each average, and Spark that of decimals, a few places after those of the argument.
        let is_rounded =
            self.dialect == Dialect::Mysql || self.dialect == Dialect::Spark && argument_type.is_real();
        if is_rounded || !argument_type.is_numeric() {
            return Ok(None);
        }
        if !self.group.aggregates.contains(sum) {
            return Ok(Some(product));
        }
        // A sum of decimals is exact, and the product is not. SQLite has only floating-point numbers.
        if !argument_type.is_integer() {
            return Ok((self.dialect == Dialect::Sqlite).then_some(product));
        }
        let rounded = Expr::Apply(Function::Named("round".into(), product.ty()), vec![product]);
        Ok(Some(Expr::Apply(Function::Cast("BIGINT".into(), Type::Long), vec![rounded])))
    }

    /// Returns a partial value that the views have, or that comes from an argument which they show.
    fn whole_partial_value(&mut self, block: &Block, aggregate: &Aggregate) -> SearchResult<Expr> {
        if !AggregateFunction::ALL.contains(&aggregate.function) {
            return Ok(None);
        }
        let argument = self.visible_argument(block, aggregate);
        // For `DISTINCT` the row contributes the argument itself, which the views must show.
        if aggregate.is_distinct {
            return Ok(argument);
        }
        match (aggregate.function, self.find_stored(block, aggregate)?, aggregate.argument) {
            (AggregateFunction::Min | AggregateFunction::Max, stored, _) => {
                Ok(argument.or(stored.map(|(_, value)| value)))
            }
            (_, Some((source, stored)), _) => self.times_counts(block, stored, Some(source)),
            (AggregateFunction::Sum, ..) => self.times_counts(block, try_some!(argument), None),
            // What remains is a count, of a value that may be `NULL` or else of all rows.
            (_, _, Some(column)) if !self.prover.is_never_null(block, &block.outputs[column])? => {
                let count = try_some!(self.times_counts(block, Expr::integer(1), None)?);
                Ok(argument.map(|value| zero_if_null(value, count, block)))
            }
            _ => self.times_counts(block, Expr::integer(1), None),
        }
    }

    /// Multiplies a value by the count of each view's group. If the value is `stored_in` one of the views, it
    /// is a total over that view's group already, and is multiplied only by the other counts.
    ///
    /// A row of a join of grouped views stands for as many rows as the product of their counts. Returns
    /// `None` if a count is missing, or the laws of sums do not hold of the value's type.
    fn times_counts(&mut self, block: &Block, value: Expr, stored_in: Option<usize>) -> SearchResult<Expr> {
        let mut to_count = self.view_groups(block);
        to_count.retain(|&source, _| Some(source) != stored_in);
        // A view's own sum needs no law unless it is multiplied.
        if !is_summable(value.ty()) && (stored_in.is_none() || !to_count.is_empty()) {
            return Ok(None);
        }
        let mut product = match value.ty() {
            Type::Boolean => value.with_type(Type::Integer),
            // A product of two long integers overflows sooner than a sum of them.
            Type::Long | Type::Unsigned if stored_in.is_none() && !to_count.is_empty() => {
                value.with_type(Type::Wide)
            }
            _ => value,
        };
        for (source, view_group) in to_count {
            let count = try_some!(self.find_count(block, source, view_group)?);
            product = if product == Expr::integer(1) {
                count
            } else {
                Expr::Apply(Function::Multiply, vec![product, count])
            };
        }
        Ok(Some(product))
    }

    /// Returns a column of a view's grouping that says how many rows a group has: `COUNT(*)`, the count of
    /// something that is never `NULL`, or `SUM(1)`.
    fn find_count(&mut self, block: &Block, source: usize, view_group: &Group) -> SearchResult<Expr> {
        let stand_in = &block.sources[source];
        let stored = view_group.aggregates.iter().zip(view_group.key_count..);
        // `COUNT(*)` has no argument, and so comes first. It needs no proof.
        for (aggregate, column) in stored.sorted_by_key(|(aggregate, _)| aggregate.argument) {
            let counts_rows = match (aggregate.function, aggregate.argument) {
                _ if aggregate.is_distinct => false,
                (AggregateFunction::Count, None) => true,
                (AggregateFunction::Count, Some(argument)) => {
                    self.prover.is_never_null(block, &stand_in.column(source, argument))?
                }
                (AggregateFunction::Sum, Some(argument)) => {
                    // Without keys the group may be empty, and `SUM(1)` is then `NULL` rather than 0.
                    view_group.key_count > 0
                        && view_group.input.to_block().outputs[argument] == Expr::integer(1)
                }
                _ => false,
            };
            if counts_rows {
                return Ok(Some(self.stand_ins[stand_in].column(source, column)));
            }
        }
        Ok(None)
    }

    /// Finds a view's grouping that has this very aggregate, of an argument that is proved to be the same.
    /// Returns the index of its source, and its column.
    fn find_stored(&mut self, block: &Block, wanted: &Aggregate) -> SearchResult<(usize, Expr)> {
        let wanted_argument = wanted.argument.map(|column| block.outputs[column].clone());
        for (source, view_group) in self.view_groups(block) {
            // The stand-in is a view of the rows beneath the grouping, so proofs can refer to the arguments.
            let stand_in = &block.sources[source];
            let similar = (view_group.aggregates.iter().zip(view_group.key_count..))
                .filter(|(stored, _)| {
                    stored.function == wanted.function && stored.is_distinct == wanted.is_distinct
                })
                .map(|(stored, column)| {
                    (stored.argument.map(|index| stand_in.column(source, index)), column)
                });
            // An argument that is written the same way needs no proof, and so comes first.
            for (argument, column) in similar.sorted_by_key(|(argument, _)| *argument != wanted_argument) {
                let is_same = match (argument, wanted_argument.clone()) {
                    (left, right) if left == right => true,
                    (Some(left), Some(right)) => {
                        (left.ty() == right.ty() || left.ty().is_integer() && right.ty().is_integer())
                            && self.prover.are_identical(block, [left, right])?
                    }
                    _ => false,
                };
                if is_same {
                    return Ok(Some((source, self.stand_ins[stand_in].column(source, column))));
                }
            }
        }
        Ok(None)
    }

    /// Returns the argument of an aggregate in terms of what the sources show, if that is possible. It is
    /// then the same throughout a view's group.
    ///
    /// For `SUM(b + 1)` over a view that groups by `b`, it is the view's column for `b`, plus 1.
    fn visible_argument(&self, block: &Block, aggregate: &Aggregate) -> Option<Expr> {
        let value = self.visible_value(block, &block.outputs[aggregate.argument?])?;
        // The value must not depend on which of several equal keys, such as `'a'` and `'A'`, a view shows.
        partial_allows_representatives(aggregate.function, &value, &self.representatives(block))
            .then_some(value)
    }

    /// Returns a value in terms of what the sources show, if that is possible.
    fn visible_value(&self, block: &Block, value: &Expr) -> Option<Expr> {
        let view_groups = self.view_groups(block);
        try_map_columns(value, |source, column, sql_type| {
            let query = &block.sources[source];
            let mut visible = (column < query.width).then_some(Expr::Column(source, column, sql_type));
            if let Some(view_group) = view_groups.get(&source) {
                let outputs = view_group.input.to_block().outputs;
                let keys = &outputs[..view_group.key_count];
                visible = match outputs.get(column) {
                    // A mixed choice, such as `COALESCE(n, 1.0)`, may give both 1 and 1.0, of which a group
                    // shows only one.
                    Some(output) if output.is_mixed_choice() => None,
                    Some(output) => {
                        visible.or_else(|| output.in_terms_of(keys, &query.visible_columns(source)))
                    }
                    None => visible,
                };
            }
            visible
        })
    }
}
