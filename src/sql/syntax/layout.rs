//! The columns of each operator of the algebra, visible and hidden, and which of them tell its rows apart.
//!
//! | Operator | Its hidden columns | Its identity |
//! |---|---|---|
//! | A table | A row number, if it has no key | The key or the row number |
//! | A view | Those of its definition | That of its definition |
//! | A block | What it does not output of its sources' identities | Its sources' identities |
//! | An outer join | Those of both sides, perhaps with a tag | The sides' identities, and the tag |
//! | A grouping | None | Its keys |
//! | `UNION ALL` | A tag for the branch, and that branch's identity | The hidden columns |
//! | `INTERSECT`, `EXCEPT` | None | All columns |
//! | Any other | A row number, unless it is seen to have at most one row | The row number |
//!
//! Trusted: if two rows could agree on an identity, a proof about sets would say nothing about bags.

use itertools::Itertools;

use super::query::ColumnInfo;
use super::{
    Aggregate, AggregateFunction, Block, Expr, Group, Lateral, Limit, Origin, OuterJoinKind, Query, Shape,
    Table, Type, Window,
};

/// The number of visible columns, all the columns, and the indexes of those that make up the identity.
type Layout = (usize, Vec<ColumnInfo>, Vec<usize>);

/// A column of which nothing is known.
const UNKNOWN_COLUMN: ColumnInfo = (Type::UNKNOWN, true);

impl Shape {
    /// Computes the operator's row of the table in this module's comment. That is the number of visible
    /// columns, all columns with the hidden ones last, and the *identity*: the indexes of the columns that
    /// together tell all rows apart.
    pub(super) fn layout(&self) -> Layout {
        match self {
            Shape::Named(relation) => match &relation.definition {
                Some(query) => (relation.columns.len(), query.columns.clone(), query.identity.clone()),
                None => table_layout(&relation.table),
            },
            Shape::Block(block) => {
                let (values, identity) = block.columns_and_identity();
                let columns = values.iter().map(|value| (value.ty(), block.may_be_null(value))).collect();
                (block.outputs.len(), columns, identity)
            }
            Shape::OuterJoin(join, sides, _) => outer_join_layout(*join, sides),
            Shape::Group(group) => {
                let mut columns = group.input.columns[..group.key_count].to_vec();
                columns.extend(group.aggregates.iter().map(|aggregate| group.aggregate_column(aggregate)));
                (columns.len(), columns, (0..group.key_count).collect())
            }
            Shape::Union(branches) => union_layout(branches),
            Shape::SetOperation(kind, [left, _]) if kind.keeps_duplicates() => with_row_number(visible(left)),
            Shape::SetOperation(_, [left, _]) => (left.width, visible(left), (0..left.width).collect()),
            Shape::Window(Window { input, calls }) => {
                let types =
                    calls.iter().map(|call| call.function.result_type(|index| input.column_type(index)));
                with_row_number(visible(input).into_iter().chain(types.map(|ty| (ty, true))).collect())
            }
            Shape::Limit(Limit { input, count: Some(0 | 1), .. }) => {
                (input.width, visible(input), Vec::new())
            }
            Shape::Limit(limit) => with_row_number(visible(&limit.input)),
            Shape::Lateral(Lateral { left, right, keeps_unmatched, .. }) => {
                let padded =
                    visible(right).into_iter().map(|(ty, nullable)| (ty, nullable || *keeps_unmatched));
                with_row_number(visible(left).into_iter().chain(padded).collect())
            }
            Shape::Recursion(recursion) => with_row_number(visible(&recursion.working_table)),
            Shape::WorkingTable(_, types) => with_row_number(types.iter().map(|&ty| (ty, true)).collect()),
        }
    }

    /// Returns, for each column of an outer join, the side that it comes from and its index there. The
    /// visible columns of both sides come before the hidden ones.
    pub(crate) fn outer_join_columns(sides: &[Query; 2]) -> Vec<(usize, usize)> {
        let columns = (0..2).flat_map(|side| (0..sides[side].columns.len()).map(move |index| (side, index)));
        columns.sorted_by_key(|&(side, index)| index >= sides[side].width).collect()
    }
}

/// Returns the columns of a table. A key without `NULL`s tells its rows apart, if it has one.
fn table_layout(table: &Table) -> Layout {
    let width = table.types.len();
    let columns = (0..width).map(|index| (table.types[index].ty, table.may_be_null(index))).collect_vec();
    match table.key() {
        Some(key) => (width, columns, key.to_vec()),
        None => with_row_number(columns),
    }
}

/// Returns the layout of rows with these visible columns, which only a hidden row number tells apart.
fn with_row_number(mut columns: Vec<ColumnInfo>) -> Layout {
    let width = columns.len();
    columns.push((Type::UNKNOWN, false));
    (width, columns, vec![width])
}

fn visible(query: &Query) -> Vec<ColumnInfo> {
    query.columns[..query.width].to_vec()
}

/// Returns the columns of an outer join. Its rows are told apart by the columns that do so in each side.
/// *Padding* is the `NULL`s that stand for the missing side of an unmatched row.
fn outer_join_layout(join: OuterJoinKind, sides: &[Query; 2]) -> Layout {
    let mut columns = Vec::new();
    let mut identity = Vec::new();
    for (side, index) in Shape::outer_join_columns(sides) {
        let source = &sides[side];
        if source.identity.contains(&index) {
            identity.push(columns.len());
        }
        columns.push((source.column_type(index), source.is_nullable(index) || join.pads(side)));
    }
    // A row whose identity is all `NULL` looks like padding. If both sides of a full join may have such a
    // row, one more column, the tag, says which side is padded.
    let may_look_padded = |side: &Query| side.identity.iter().all(|index| side.is_nullable(*index));
    if join == OuterJoinKind::Full && sides.iter().all(may_look_padded) {
        identity.push(columns.len());
        columns.push(UNKNOWN_COLUMN);
    }
    (sides[0].width + sides[1].width, columns, identity)
}

/// Returns the columns of a `UNION ALL`. Its rows are told apart by hidden columns: a *tag* that numbers the
/// branch, and then the columns that tell the rows of that branch apart.
fn union_layout(branches: &[Query]) -> Layout {
    let width = branches[0].width;
    let blocks = branches.iter().map(Query::to_block).collect_vec();
    let mut columns = Vec::new();
    for index in 0..width {
        let values = blocks.iter().map(|block| &block.outputs[index]);
        // A bare `NULL` fits any type, so it has no say in that of the column.
        let types = values.filter(|value| **value != Expr::NULL).map(Expr::ty).collect_vec();
        let ty = Type::supertype(&types, || Origin::of(types.iter().unique().collect_vec()));
        columns.push((ty, branches.iter().any(|branch| branch.is_nullable(index))));
    }
    // The tag takes one hidden column, and the longest identity of a branch takes the rest.
    let total = width + 1 + branches.iter().map(|branch| branch.identity.len()).max().unwrap_or(0);
    columns.resize(total, UNKNOWN_COLUMN);
    (width, columns, (width..total).collect())
}

impl Block {
    /// Returns the values of all columns, visible and hidden, and the indexes of the identity among them. The
    /// *identity* tells the rows apart, so `SELECT name FROM t` gets the key of `t` as a hidden column after
    /// `name`.
    pub(crate) fn columns_and_identity(&self) -> (Vec<Expr>, Vec<usize>) {
        let mut values = self.outputs.clone();
        let mut identity = Vec::new();
        for (number, source) in self.sources.iter().enumerate() {
            for &index in &source.identity {
                identity.push(index_or_push(&mut values, source.column(number, index)));
            }
        }
        (values, identity)
    }

    /// Returns false only if `expr` is never `NULL` on the rows of the sources. The filter is not consulted.
    pub(crate) fn may_be_null(&self, expr: &Expr) -> bool {
        expr.may_be_null(&|leaf| match *leaf {
            Expr::Column(source, index, _) => self.sources[source].is_nullable(index),
            _ => true,
        })
    }
}

impl Group {
    /// Returns the type of an aggregate, and whether it may be `NULL`. Without keys the one group may be
    /// empty, and then every aggregate but `COUNT` is `NULL`.
    pub(crate) fn aggregate_column(&self, aggregate: &Aggregate) -> ColumnInfo {
        let (ty, is_nullable) = aggregate.argument.map_or(UNKNOWN_COLUMN, |index| self.input.columns[index]);
        (
            aggregate.function.result_type(ty),
            match aggregate.function {
                AggregateFunction::Count => false,
                AggregateFunction::Other(_) | AggregateFunction::Ordered(_) => true,
                _ => is_nullable || self.key_count == 0,
            },
        )
    }
}

/// Returns the first index of `value` in `values`. It is appended if it is missing.
pub(super) fn index_or_push(values: &mut Vec<Expr>, value: Expr) -> usize {
    values.iter().position(|known| *known == value).unwrap_or_else(|| {
        values.push(value);
        values.len() - 1
    })
}
