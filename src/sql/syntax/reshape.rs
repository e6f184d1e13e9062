//! Builds queries, and moves their filters and projections, without changing their bags of rows.
//!
//! Trusted: these laws of relational algebra are applied without a proof.

use itertools::Itertools;

use super::layout::index_or_push;
use super::{
    Aggregate, AggregateFunction, Block, Comparison, Expr, Group, Lateral, Limit, OuterJoinKind, Query,
    Shape, SortKey, Statement, Subquery, Window,
};
use crate::base::Set;

impl Block {
    /// Makes a query of the block, and merges into it the sources that are blocks themselves. So
    /// `SELECT b FROM (SELECT a + 1 AS b FROM t) x WHERE b > 0` becomes
    /// `SELECT a + 1 FROM t WHERE a + 1 > 0`, and `SELECT * FROM q` becomes `q`.
    pub(crate) fn build(self) -> Query {
        let mut sources = Vec::new();
        let mut filter = Vec::new();
        // For each old source, the values of its columns in terms of the new sources.
        let mut values = Vec::new();
        for source in &self.sources {
            let inner = source.to_block();
            let offset = sources.len();
            let shift =
                |expr: &Expr| expr.map_columns(|number, index, ty| Expr::Column(offset + number, index, ty));
            values.push(match source.shape {
                // This includes the hidden columns, which tell rows apart and which the outer block may use.
                Shape::Block(_) => inner.columns_and_identity().0.iter().map(shift).collect_vec(),
                _ => (0..source.columns.len()).map(|index| source.column(offset, index)).collect(),
            });
            filter.extend(inner.filter.iter().map(shift));
            sources.extend(inner.sources);
        }
        // Write the block's own conditions and outputs over the new sources.
        let inline = |expr: &Expr| expr.map_columns(|number, index, _| values[number][index].clone());
        filter.extend(self.filter.iter().map(inline).flat_map(Expr::conjuncts));
        let filter = filter.into_iter().unique().collect_vec();
        let outputs = self.outputs.iter().map(inline).collect();
        match &sources[..] {
            [source] if filter.is_empty() && source.visible_columns(0) == outputs => source.clone(),
            _ => Query::new(Shape::Block(Block { sources, filter, outputs })),
        }
    }

    /// Returns the conditions, and then the outputs.
    pub(crate) fn exprs(&self) -> impl Iterator<Item = &Expr> {
        self.filter.iter().chain(&self.outputs)
    }

    /// Applies `change` to each condition and each output.
    pub(crate) fn map_exprs(&self, mut change: impl FnMut(&Expr) -> Expr) -> Block {
        Block {
            sources: self.sources.clone(),
            filter: self.filter.iter().map(&mut change).collect(),
            outputs: self.outputs.iter().map(change).collect(),
        }
    }

    /// Returns the indexes of the columns of one source that the block uses, in ascending order.
    pub(crate) fn used_columns(&self, source: usize) -> Vec<usize> {
        let columns = self.exprs().flat_map(Expr::columns);
        columns.filter_map(|(number, index)| (number == source).then_some(index)).sorted().dedup().collect()
    }

    /// Replaces one source by `query`, whose column `i` is the old source's column `old_indexes[i]`.
    pub(crate) fn with_source(&self, source: usize, query: Query, old_indexes: &[usize]) -> Block {
        let renumber = |number, index, ty| match old_indexes.iter().position(|old| *old == index) {
            Some(new_index) if number == source => query.column(source, new_index),
            _ => Expr::Column(number, index, ty),
        };
        let mut block = self.map_exprs(|expr| expr.map_columns(renumber));
        block.sources[source] = query;
        block
    }

    /// Pushes each condition on a single source down into that source, if `is_target` holds of the source and
    /// it can take the condition. A `HAVING a > 0` on the key `a` thus becomes a `WHERE` below the grouping.
    pub(crate) fn with_filters_pushed(mut self, is_target: impl Fn(&Query) -> bool) -> Block {
        for condition in std::mem::take(&mut self.filter) {
            if let Ok(source) = condition.columns().map(|(source, _)| source).all_equal_value()
                && is_target(&self.sources[source])
                && let Some(filtered) = self.sources[source].push_filter(&condition)
            {
                self.sources[source] = filtered;
            } else {
                self.filter.push(condition);
            }
        }
        self
    }

    /// Writes `NOT EXISTS` for the first left join of which the block keeps only the unmatched rows.
    ///
    /// ```text
    /// FROM t LEFT JOIN u ON u.a = t.a WHERE u.a IS NULL
    /// FROM t WHERE NOT EXISTS (SELECT 1 FROM u WHERE u.a = t.a)
    /// ```
    pub(crate) fn with_anti_join(&self) -> Option<Block> {
        self.filter.iter().find_map(|condition| self.anti_join_for(condition))
    }

    /// Returns the block with `NOT EXISTS`, if `null_test` is `c IS NULL` for a column `c` of the right side
    /// of a left join, and `c` is never `NULL` in a matched row.
    fn anti_join_for(&self, null_test: &Expr) -> Option<Block> {
        let Expr::IsNull(operand) = null_test else { return None };
        let Expr::Column(source, index, _) = **operand else { return None };
        let join = &self.sources[source];
        let Shape::OuterJoin(OuterJoinKind::Left, sides @ [left, right], on) = &join.shape else {
            return None;
        };
        let columns = Shape::outer_join_columns(sides);
        // Side 1 is the right side. A column of it that is `NOT NULL`, or that `ON` equates with something,
        // can be `NULL` only in an unmatched row.
        let (1, tested) = columns[index] else { return None };
        let equates_tested = |condition: &Expr| match condition {
            Expr::Compare(Comparison::Equal, pair) => pair.contains(&right.column(1, tested)),
            _ => false,
        };
        if join.has_parameters || right.is_nullable(tested) && !on.iter().any(equates_tested) {
            return None;
        }

        // In the subquery, the columns of the left side are parameters.
        let mut arguments = Set::default();
        let mut in_subquery = |side, index, ty| match side {
            0 => Expr::Parameter(arguments.insert_full(left.column(source, index)).0, ty),
            _ => right.column(0, index),
        };
        let filter = on.iter().map(|condition| condition.map_columns(&mut in_subquery)).collect();
        let matches = Block { filter, ..right.select(vec![Expr::integer(1)]) }.build();

        // Outside it, the columns of the right side are `NULL`.
        let without_right_side = |number, index: usize, ty| {
            if number != source {
                return Expr::Column(number, index, ty);
            }
            match columns[index] {
                (0, index) => left.column(source, index),
                _ => Expr::NULL.with_type(ty),
            }
        };
        let mut block = self.clone();
        block.filter.retain(|condition| condition != null_test);
        block = block.map_exprs(|expr| expr.map_columns(without_right_side));
        block.sources[source] = left.clone();
        block.filter.push(!Expr::Subquery(Subquery::Exists(matches), Vec::from_iter(arguments)));
        Some(block)
    }
}

impl Query {
    /// Returns the block `SELECT outputs FROM self`.
    pub(crate) fn select(&self, outputs: Vec<Expr>) -> Block {
        Block { sources: vec![self.clone()], filter: Vec::new(), outputs }
    }

    /// Returns the block `SELECT * FROM self`.
    pub(super) fn select_all(&self) -> Block {
        self.select(self.visible_columns(0))
    }

    /// Returns the query's own block if it is one, and otherwise `SELECT * FROM self`.
    pub(crate) fn to_block(&self) -> Block {
        if let Shape::Block(block) = &self.shape { block.clone() } else { self.select_all() }
    }

    /// Keeps the columns with these indexes, which may be hidden ones. A union is projected branch by branch.
    pub(crate) fn project(&self, indexes: impl IntoIterator<Item = usize>) -> Query {
        let indexes = Vec::from_iter(indexes);
        match &self.shape {
            Shape::Union(branches) if indexes.iter().all(|index| *index < self.width) => {
                Query::union(branches.iter().map(|branch| branch.project(indexes.clone())).collect())
            }
            _ => self.select(indexes.into_iter().map(|index| self.column(0, index)).collect()).build(),
        }
    }

    /// Returns `SELECT * FROM self WHERE condition`. Every column of the condition is taken to be one of this
    /// query, whatever its source number.
    pub(crate) fn with_filter(&self, condition: &Expr) -> Query {
        let filter = vec![condition.map_columns(|_, index, _| self.column(0, index))];
        Block { filter, ..self.select_all() }.build()
    }

    /// Returns the `UNION ALL` of one or more branches. Nested unions are flattened.
    pub(crate) fn union(branches: Vec<Query>) -> Query {
        let mut flat = Vec::new();
        for branch in branches {
            match &branch.shape {
                Shape::Union(inner) => flat.extend_from_slice(inner),
                _ => flat.push(branch),
            }
        }
        if flat.len() == 1 { flat.remove(0) } else { Query::new(Shape::Union(flat)) }
    }

    /// Returns `SELECT DISTINCT * FROM self`. The query must have at least one column.
    pub(crate) fn distinct(&self) -> Query {
        Query::new(Shape::Group(Group { input: self.clone(), key_count: self.width, aggregates: Vec::new() }))
    }

    /// Groups the rows of `block` by `keys`, and ignores the block's outputs. Each of `calls` is an aggregate
    /// function, whether it has `DISTINCT`, and its argument.
    pub(crate) fn group_by(
        block: Block,
        keys: Vec<Expr>,
        calls: Vec<(AggregateFunction, bool, Option<Expr>)>,
    ) -> Query {
        let key_count = keys.len();
        // The input has the keys, and then each argument that is not yet among its columns.
        let mut outputs = keys;
        let mut aggregates = Vec::new();
        for (function, is_distinct, value) in calls {
            let argument = value.map(|value| index_or_push(&mut outputs, value));
            aggregates.push(Aggregate { function, is_distinct, argument });
        }
        let input = Block { outputs, ..block }.build();
        Query::new(Shape::Group(Group { input, key_count, aggregates }))
    }

    /// Applies the same operator to other sources, which must have the same columns.
    pub(crate) fn with_sources(&self, sources: Vec<Query>) -> Query {
        let mut shape = self.shape.clone();
        match &mut shape {
            Shape::Named(_) | Shape::WorkingTable(..) => return self.clone(),
            Shape::Block(block) => return Block { sources, ..std::mem::take(block) }.build(),
            Shape::Union(_) => return Query::union(sources),
            Shape::OuterJoin(_, sides, _) | Shape::SetOperation(_, sides) => sides.clone_from_slice(&sources),
            Shape::Recursion(recursion) => recursion.parts.clone_from_slice(&sources),
            Shape::Group(Group { input, .. })
            | Shape::Window(Window { input, .. })
            | Shape::Limit(Limit { input, .. })
            | Shape::Lateral(Lateral { left: input, .. }) => *input = sources[0].clone(),
        }
        Query::new(shape)
    }

    /// Returns how each column is computed within one row, through blocks, limits and windows. A column of
    /// any other operator, and the result of a window function, is a column of a made-up source, whose number
    /// is taken from `next_source`.
    pub(crate) fn computed_values(&self, next_source: &mut usize) -> Vec<Expr> {
        let made_up = self.visible_columns(*next_source);
        *next_source += 1;
        match &self.shape {
            Shape::Limit(limit) => limit.input.computed_values(next_source),
            Shape::Window(Window { input, .. }) => {
                [&input.computed_values(next_source), &made_up[input.width..]].concat()
            }
            Shape::Block(block) => {
                let below =
                    block.sources.iter().map(|source| source.computed_values(next_source)).collect_vec();
                let inline =
                    |output: &Expr| output.map_columns(|source, index, _| below[source][index].clone());
                block.outputs.iter().map(inline).collect()
            }
            _ => made_up,
        }
    }

    /// Applies `change` to each source and to each subquery of the operator. It must keep their columns.
    pub(crate) fn map_children(&self, change: &mut dyn FnMut(&Query) -> Query) -> Query {
        let mut shape = self.shape.clone();
        let exprs = match &mut shape {
            Shape::Block(block) => block.filter.iter_mut().chain(&mut block.outputs).collect(),
            Shape::OuterJoin(_, _, on) => on.iter_mut().collect(),
            Shape::Lateral(lateral) => {
                lateral.right = change(&lateral.right);
                lateral.arguments.iter_mut().collect()
            }
            _ => Vec::new(),
        };
        for expr in exprs {
            *expr = expr.map_subqueries(change);
        }
        Query::new(shape).with_sources(self.shape.sources().iter().map(change).collect())
    }

    /// Applies a condition on this query's columns to its sources instead, if that keeps the same rows.
    /// Returns `None` if it may not, as for a condition on an aggregate or on the right side of a left join.
    fn push_filter(&self, condition: &Expr) -> Option<Query> {
        let uses_only_first = |count| condition.columns().all(|(_, index)| index < count);
        let mut sources = self.shape.sources().to_vec();
        let targets = match &self.shape {
            // A condition on the keys must keep or drop whole groups.
            Shape::Group(group)
                if uses_only_first(group.key_count)
                    && condition.respects_equality(&|_, key| !group.is_exact_key(key)) =>
            {
                &mut sources[..]
            }
            Shape::OuterJoin(OuterJoinKind::Left, [left, _], _) if uses_only_first(left.width) => {
                &mut sources[..1]
            }
            // A condition on what all calls partition by must keep or drop whole partitions.
            Shape::Window(window)
                if condition.columns().all(|(_, index)| {
                    index < window.input.width
                        && window.calls.iter().all(|call| call.partition.contains(&index))
                }) && condition.respects_equality(&|_, _| true) =>
            {
                &mut sources[..]
            }
            // `INTERSECT` and `EXCEPT` match equal values in every column, so the condition must not tell
            // such values apart, as `hex(s)` does `'a'` and `'A'` under `NOCASE`.
            Shape::SetOperation(..) if !condition.respects_equality(&|_, _| true) => return None,
            // The condition means the same in each operand only if their columns have the same types.
            Shape::Union(_) | Shape::SetOperation(..)
                if sources.iter().all(|source| source.visible_columns(0) == self.visible_columns(0)) =>
            {
                &mut sources[..]
            }
            _ => return None,
        };
        for source in targets {
            *source = source.with_filter(condition);
        }
        Some(self.with_sources(sources))
    }
}

impl Statement {
    /// Returns the statement without the limit beneath it, if it only selects from that limit and sorts as
    /// that does. The first two of the first three rows are the first two, whichever way ties are broken.
    pub(super) fn merged_with_inner_limit(&self) -> Option<Statement> {
        let top = self.query.to_block();
        let [source] = &top.sources[..] else { return None };
        let Shape::Limit(inner) = &source.shape else { return None };
        if !top.filter.is_empty() || top.exprs().flat_map(Expr::subqueries).next().is_some() {
            return None;
        }
        let values = source.computed_values(&mut 0);
        let sorted_by = |key: &SortKey, value: Expr| (value, key.is_descending, key.nulls_first);
        let over_leaves =
            |column: usize| top.outputs[column].map_columns(|_, index, _| values[index].clone());
        let outer_keys = self.order.iter().map(|key| sorted_by(key, over_leaves(key.column)));
        if !outer_keys.eq(inner.order.iter().map(|key| sorted_by(key, values[key.column].clone()))) {
            return None;
        }
        let remaining = inner.count.map(|count| count.saturating_sub(self.offset));
        Some(Statement {
            query: inner.input.select(top.outputs).build(),
            limit: remaining.into_iter().chain(self.limit).min(),
            offset: inner.offset.checked_add(self.offset)?,
            ..self.clone()
        })
    }
}
