//! Queries, as an algebra on bags of rows.
//!
//! After the *visible* columns of a query come *hidden* ones, so that some of its columns, its *identity*,
//! tell all its rows apart. Two bags are then equal if two sets are, and first-order logic is about sets.
//! If `id` is the key of `t`, then `SELECT name FROM t` has `id` as a hidden column and as its identity.
//!
//! Trusted: proofs rest on which columns are said here to determine others, and on the types of aggregates.

use std::hash::{BuildHasher, Hash, Hasher};
use std::ops::Deref;
use std::rc::Rc;

use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use super::types::{Origin, Scale};
use super::{Dialect, Expr, Identifier, Limit, Relation, Type, Window, WindowFunction};
use crate::base::{Name, Set};

/// An immutable query, which is cheap to clone and to hash. It dereferences to its [`Node`].
#[derive(Clone, Debug)]
pub(crate) struct Query(Rc<Node>);

/// The outermost operator of a query, and the facts that follow from it.
#[derive(Debug)]
pub(crate) struct Node {
    pub(crate) shape: Shape,
    /// The number of visible columns.
    pub(crate) width: usize,
    /// The visible columns, and then the hidden ones.
    pub(crate) columns: Vec<ColumnInfo>,
    /// The indexes of columns that together tell all rows apart.
    pub(crate) identity: Vec<usize>,
    /// The number of queries and expressions in the tree, with each shared part counted every time.
    pub(crate) size: usize,
    /// Whether the query uses a value of an enclosing query, and so is a correlated subquery.
    pub(crate) has_parameters: bool,
    /// The hash of `shape`.
    hash: u64,
}

/// The type of a column, and whether the column may be `NULL`.
pub(super) type ColumnInfo = (Type, bool);

/// An operator of the algebra, with its operands. `layout.rs` says which columns each operator has.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Shape {
    /// A table or a view.
    Named(Rc<Relation>),
    Block(Block),
    /// An outer join of two sides, with the conjuncts of its `ON`.
    OuterJoin(OuterJoinKind, [Query; 2], Vec<Expr>),
    Group(Group),
    /// `UNION ALL`.
    Union(Vec<Query>),
    /// The rows of the first query that are in the second, or that are not.
    SetOperation(SetOperationKind, [Query; 2]),
    Window(Window),
    Limit(Limit),
    Lateral(Lateral),
    Recursion(Recursion),
    /// The rows that the last round of a recursion has added, with their types. The number tells it from the
    /// working tables of the recursions around it.
    WorkingTable(usize, Vec<Type>),
}

/// `left JOIN LATERAL right`, which joins each row of `left` with the rows that `right` has for it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Lateral {
    pub(crate) left: Query,
    pub(crate) right: Query,
    /// The values of the parameters of `right`, over `left` as source 0.
    pub(crate) arguments: Vec<Expr>,
    /// Whether it is a left join.
    pub(crate) keeps_unmatched: bool,
}

/// A recursive common table expression: the rows of a seed, and those that a step adds round by round.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Recursion {
    /// The seed, and the step, which joins the working table once.
    pub(crate) parts: [Query; 2],
    pub(crate) working_table: Query,
    /// Whether a row that has been seen before is dropped, as under `UNION`.
    pub(crate) is_distinct: bool,
}

/// A query block: `SELECT outputs FROM sources WHERE filter`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Block {
    pub(crate) sources: Vec<Query>,
    /// The conditions, which must all be true.
    pub(crate) filter: Vec<Expr>,
    pub(crate) outputs: Vec<Expr>,
}

/// A `GROUP BY`, whose columns are the keys and then the aggregates. Without keys it always has one row, and
/// without aggregates it is a `DISTINCT`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Group {
    /// The rows that are grouped.
    pub(crate) input: Query,
    /// The number of keys, which are the first columns of the input.
    pub(crate) key_count: usize,
    pub(crate) aggregates: Vec<Aggregate>,
}

/// A call of an aggregate function, such as `COUNT(DISTINCT a)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Aggregate {
    pub(crate) function: AggregateFunction,
    pub(crate) is_distinct: bool,
    /// The index of a column of the grouping's input, or `None` for `COUNT(*)`.
    pub(crate) argument: Option<usize>,
}

/// The aggregate functions that are understood.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum AggregateFunction {
    Count,
    Sum,
    Min,
    Max,
    Avg,
    /// Any other function of the bag of its arguments, such as `stddev`, by its name in lower case.
    Other(&'static str),
    /// A function that also sees the order of its rows, such as `string_agg`.
    Ordered(&'static str),
}

/// The kinds of outer join. A right join is a left join with its sides swapped.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum OuterJoinKind {
    Left,
    Full,
}

/// The set operators other than `UNION`, which is the `DISTINCT` of a `UNION ALL`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum SetOperationKind {
    Intersect,
    Except,
    /// `INTERSECT ALL`, which has each row as often as the side that has it less often.
    IntersectAll,
    /// `EXCEPT ALL`, which drops one copy of a row for each copy on the right.
    ExceptAll,
}

/// A whole query, with the clauses that may stand only at the top.
#[derive(Clone, Debug)]
pub(crate) struct Statement {
    /// The rows. Visible columns beyond those that have an entry in `names` are only there to be sorted by.
    pub(crate) query: Query,
    /// The name of each column of the result, or `None` where the engine makes one up.
    pub(crate) names: Vec<Option<Identifier>>,
    pub(crate) order: Vec<SortKey>,
    pub(crate) limit: Option<u64>,
    pub(crate) offset: u64,
    /// The names of the snapshots that it reads, directly or through views.
    pub(crate) snapshots: Set<Name>,
}

/// One key of an `ORDER BY`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct SortKey {
    pub(crate) column: usize,
    pub(crate) is_descending: bool,
    /// Whether the key has `NULLS FIRST` or `NULLS LAST`. With neither, the engine's default holds.
    pub(crate) nulls_first: Option<bool>,
}

impl Query {
    /// Makes a query of exactly this shape, without simplifying it.
    pub(crate) fn new(shape: Shape) -> Query {
        let (width, columns, identity) = shape.layout();
        let parts = shape.exprs().into_iter().flat_map(Expr::subexpressions).collect_vec();
        let size = shape.children().map(|child| child.size).fold(1 + parts.len(), usize::saturating_add);
        // A view has no sources of its own, so its definition is asked whether it has parameters.
        let inputs =
            if let Shape::Named(view) = &shape { view.definition.as_slice() } else { shape.sources() };
        let has_parameters = inputs.iter().any(|input| input.has_parameters)
            || parts.iter().any(|part| matches!(part, Expr::Parameter(..)));
        let hash = FxBuildHasher.hash_one(&shape);
        Query(Rc::new(Node { shape, width, columns, identity, size, has_parameters, hash }))
    }

    pub(crate) fn column_type(&self, index: usize) -> Type {
        self.columns[index].0
    }

    /// Whether the column may be `NULL`.
    pub(crate) fn is_nullable(&self, index: usize) -> bool {
        self.columns[index].1
    }

    /// Returns a reference to the column `index`, for use where this query is the source number `source`.
    pub(crate) fn column(&self, source: usize, index: usize) -> Expr {
        Expr::Column(source, index, self.column_type(index))
    }

    /// Returns references to all visible columns, for use where this query is the source number `source`.
    pub(crate) fn visible_columns(&self, source: usize) -> Vec<Expr> {
        (0..self.width).map(|index| self.column(source, index)).collect()
    }

    /// Returns this query and all queries below it, breadth first and as often as they occur. It does not
    /// enter the definitions of views.
    pub(crate) fn descendants(&self) -> Vec<&Query> {
        let mut queries = vec![self];
        let mut visited = 0;
        while let Some(&query) = queries.get(visited) {
            queries.extend(query.shape.children());
            visited += 1;
        }
        queries
    }

    /// Whether this query or one below it passes the test, also within the definitions of views.
    pub(crate) fn any_unfolded(&self, test: &impl Fn(&Shape) -> bool) -> bool {
        let mut seen = Set::from_iter([self.unfold()]);
        let mut visited = 0;
        while let Some(&query) = seen.get_index(visited) {
            seen.extend(query.shape.children().map(Query::unfold));
            visited += 1;
        }
        seen.iter().any(|query| test(&query.shape))
    }

    /// Whether a grouping or a window at any depth has this aggregate.
    pub(crate) fn has_aggregate(&self, function: AggregateFunction) -> bool {
        self.any_unfolded(&|shape| match shape {
            Shape::Group(group) => group.aggregates.iter().any(|aggregate| aggregate.function == function),
            Shape::Window(window) => window.calls.iter().any(|call| match call.function {
                WindowFunction::Aggregate(aggregate) => aggregate.function == function,
                _ => false,
            }),
            _ => false,
        })
    }

    /// Returns the table or view, if the query is just the name of one.
    pub(crate) fn as_relation(&self) -> Option<&Rc<Relation>> {
        if let Shape::Named(relation) = &self.shape { Some(relation) } else { None }
    }

    /// Returns the tables and views that the query names, as often as it names them.
    pub(crate) fn named_relations(&self) -> impl Iterator<Item = &Rc<Relation>> {
        self.descendants().into_iter().filter_map(Query::as_relation)
    }

    /// Replaces the name of a view by its definition, until the query is not the name of a view.
    pub(crate) fn unfold(&self) -> &Query {
        self.as_relation().and_then(|view| view.definition.as_ref()).map_or(self, Query::unfold)
    }

    /// Returns the numbers of the tables that the query reads, directly or through views.
    pub(crate) fn base_tables(&self) -> Set<usize> {
        let mut tables = Set::default();
        for relation in self.named_relations() {
            match &relation.definition {
                Some(definition) => tables.extend(definition.base_tables()),
                None => tables.extend([relation.number]),
            }
        }
        tables
    }

    /// Returns the grouping, if the query is one that has aggregates.
    pub(crate) fn as_aggregation(&self) -> Option<&Group> {
        self.as_summary().filter(|group| !group.aggregates.is_empty())
    }

    /// Returns the grouping, if the query is one that does more than drop duplicates from its keys: it has
    /// aggregates, or it shows just one of several equal keys, such as `'a'` and `'A'`.
    pub(crate) fn as_summary(&self) -> Option<&Group> {
        let Shape::Group(group) = &self.shape else { return None };
        (!group.aggregates.is_empty() || (0..group.key_count).any(|key| !group.is_exact_key(key)))
            .then_some(group)
    }

    /// Returns `q`, if the query is `SELECT DISTINCT * FROM q`.
    pub(super) fn as_distinct(&self) -> Option<&Query> {
        let Shape::Group(group) = &self.shape else { return None };
        (group.aggregates.is_empty() && group.key_count == group.input.width).then_some(&group.input)
    }

    /// Returns the table and its column that the column `index` is copied from, unless it is computed.
    pub(crate) fn stored_column(&self, index: usize) -> Option<(&Rc<Relation>, usize)> {
        match &self.unfold().shape {
            Shape::Named(table) => Some((table, index)),
            Shape::Block(block) if let Expr::Column(source, index, _) = block.outputs[index] => {
                block.sources[source].stored_column(index)
            }
            Shape::OuterJoin(_, [left, _], _) if index < left.width => left.stored_column(index),
            Shape::OuterJoin(_, [left, right], _) => right.stored_column(index - left.width),
            Shape::Group(group) if index < group.key_count => group.input.stored_column(index),
            _ => None,
        }
    }

    /// Whether rows that agree on the known columns also agree on the column `index`. That is so if the known
    /// columns include the identity of this query, or of the source that the column is copied from. The
    /// *identity* of a query is the set of columns that tells its rows apart, such as a primary key. So
    /// `SELECT id, city FROM store GROUP BY id` has one `city` in each group.
    pub(crate) fn is_determined(&self, index: usize, is_known: &dyn Fn(usize) -> bool) -> bool {
        if self.identity.iter().copied().all(is_known) {
            return true;
        }
        match &self.shape {
            Shape::OuterJoin(_, sides, _) => {
                let columns = Shape::outer_join_columns(sides);
                let (side, index) = columns[index];
                let source = &sides[side];
                // A key that may be `NULL` cannot be told from the padding.
                let is_known_in_source = |key| {
                    !source.is_nullable(key)
                        && columns.iter().positions(|column| *column == (side, key)).any(is_known)
                };
                !source.identity.is_empty() && source.is_determined(index, &is_known_in_source)
            }
            Shape::Block(block) if let Some(&Expr::Column(number, index, _)) = block.outputs.get(index) => {
                let source = &block.sources[number];
                let is_known_in_source = |key| {
                    let column = source.column(number, key);
                    block.outputs.iter().positions(|output| *output == column).any(is_known)
                };
                !source.identity.is_empty() && source.is_determined(index, &is_known_in_source)
            }
            _ => false,
        }
    }

    /// Returns a different number for each branch of a union, which the union has as a hidden column. The
    /// branches are ranked by a hash, so that `a UNION ALL b` and `b UNION ALL a` give `a` the same number.
    /// The encoder needs the numbers to keep equal rows of different branches apart.
    pub(crate) fn branch_tags(branches: &[Query]) -> Vec<usize> {
        let hash = |branch: &Query| {
            let Block { sources, filter, .. } = branch.to_block();
            FxBuildHasher.hash_one((sources, filter.first()))
        };
        let keys = branches.iter().map(hash).zip(0..).collect_vec();
        keys.iter().map(|key| keys.iter().filter(|smaller| *smaller < key).count()).collect()
    }
}

impl Shape {
    /// Returns the queries that the operator takes its rows from.
    pub(crate) fn sources(&self) -> &[Query] {
        match self {
            Shape::Named(_) | Shape::WorkingTable(..) => &[],
            Shape::Block(Block { sources, .. }) | Shape::Union(sources) => sources,
            Shape::OuterJoin(_, sides, _) | Shape::SetOperation(_, sides) => sides,
            Shape::Recursion(recursion) => &recursion.parts,
            Shape::Group(Group { input, .. })
            | Shape::Window(Window { input, .. })
            | Shape::Limit(Limit { input, .. })
            | Shape::Lateral(Lateral { left: input, .. }) => std::slice::from_ref(input),
        }
    }

    /// Returns the operator's conditions, and then its outputs.
    pub(crate) fn exprs(&self) -> Vec<&Expr> {
        match self {
            Shape::Block(block) => block.exprs().collect(),
            Shape::OuterJoin(_, _, on) => on.iter().collect(),
            Shape::Lateral(lateral) => lateral.arguments.iter().collect(),
            _ => Vec::new(),
        }
    }

    /// Returns the sources, and then the subqueries of the operator's expressions.
    fn children(&self) -> impl Iterator<Item = &Query> {
        let lateral = if let Shape::Lateral(lateral) = self { Some(&lateral.right) } else { None };
        self.sources().iter().chain(lateral).chain(self.exprs().into_iter().flat_map(Expr::subqueries))
    }

    /// Whether the operator gives the same rows over `sources`, which have the same values as its own sources
    /// but perhaps other types. A column may not change its type below a function such as `/`. The rewriter
    /// asks this before it puts rewritten sources in place of the original ones.
    pub(crate) fn accepts_sources(&self, sources: &[Query]) -> bool {
        let sensitive = self
            .exprs()
            .into_iter()
            .flat_map(Expr::subexpressions)
            .filter(|part| part.depends_on_operand_types());
        sensitive.flat_map(Expr::columns).all(|(source, index)| {
            sources[source].column_type(index) == self.sources()[source].column_type(index)
        })
    }
}

impl OuterJoinKind {
    /// Whether the join may fill the columns of this side with `NULL`. The left side is 0 and the right is 1.
    pub(crate) fn pads(self, side: usize) -> bool {
        side == 1 || self == OuterJoinKind::Full
    }
}

impl SetOperationKind {
    /// Whether it has `ALL`.
    pub(crate) fn keeps_duplicates(self) -> bool {
        matches!(self, SetOperationKind::IntersectAll | SetOperationKind::ExceptAll)
    }

    /// Whether it keeps the rows that are on the right, rather than those that are not.
    pub(crate) fn is_intersection(self) -> bool {
        matches!(self, SetOperationKind::Intersect | SetOperationKind::IntersectAll)
    }
}

impl Statement {
    /// Returns the statement that has the rows of a query, without names, an order or a limit.
    pub(crate) fn of(query: Query) -> Statement {
        let names = vec![None; query.width];
        Statement { query, names, order: Vec::new(), limit: None, offset: 0, snapshots: Set::default() }
    }

    /// Whether each column that has a name here has that name in `other`.
    pub(crate) fn shares_names_with(&self, other: &Statement, dialect: Dialect) -> bool {
        self.names.iter().zip(&other.names).all(|names| match names {
            (Some(wanted), Some(actual)) => dialect.name_equality()(wanted, actual),
            (wanted, _) => wanted.is_none(),
        })
    }

    /// Whether two rows may agree on all that the statement is sorted by.
    pub(super) fn may_have_ties(&self) -> bool {
        !self.query.identity.iter().all(|column| self.order.iter().any(|key| key.column == *column))
    }

    /// Returns the rows that the statement returns, with the columns that it is only sorted by.
    pub(crate) fn limited_query(&self) -> Query {
        if self.limit.is_none() && self.offset == 0 {
            return self.query.clone();
        }
        let input = self.query.clone();
        Query::new(Shape::Limit(Limit {
            input,
            order: self.order.clone(),
            count: self.limit,
            offset: self.offset,
        }))
    }
}

impl Group {
    /// Whether all rows of a group have identical values of this key. If not, the group shows any of them.
    pub(crate) fn is_exact_key(&self, key: usize) -> bool {
        self.input.column_type(key).is_exact()
            || self.input.is_determined(key, &|index| index < self.key_count)
    }

    /// Whether some aggregate depends on how often a row occurs, as `SUM` does and `MAX` does not.
    pub(crate) fn counts_duplicates(&self) -> bool {
        self.aggregates.iter().any(|call| {
            !call.is_distinct && !matches!(call.function, AggregateFunction::Min | AggregateFunction::Max)
        })
    }
}

impl AggregateFunction {
    pub(crate) const ALL: [AggregateFunction; 5] = [
        AggregateFunction::Count,
        AggregateFunction::Sum,
        AggregateFunction::Min,
        AggregateFunction::Max,
        AggregateFunction::Avg,
    ];

    /// Returns the type of the aggregate, given that of its argument.
    pub(crate) fn result_type(self, argument: Type) -> Type {
        use Type::*;
        let origin = || Origin::of((self, argument));
        match (self, argument) {
            (AggregateFunction::Min | AggregateFunction::Max, _) => argument,
            (AggregateFunction::Other("bool_and" | "bool_or" | "every"), Boolean) => Boolean,
            (AggregateFunction::Other(name), _) if is_statistic(name) => Real(origin(), Scale::Floating),
            (AggregateFunction::Other(_) | AggregateFunction::Ordered(_), _) => Other(origin()),
            (AggregateFunction::Count, _)
            | (AggregateFunction::Sum, Boolean | Tiny | Small | Narrow | Integer) => Long,
            (AggregateFunction::Sum, Long | Unsigned | Wide) => Wide,
            (AggregateFunction::Sum, Real(_, scale)) => Real(origin(), scale),
            (AggregateFunction::Avg, _) if argument.is_numeric() => Real(origin(), Scale::Floating),
            (_, Exact(_)) => Exact(origin()),
            _ => Other(origin()),
        }
    }

    /// Returns the function's name in SQL.
    pub(crate) fn name(self) -> &'static str {
        match self {
            AggregateFunction::Count => "COUNT",
            AggregateFunction::Sum => "SUM",
            AggregateFunction::Min => "MIN",
            AggregateFunction::Max => "MAX",
            AggregateFunction::Avg => "AVG",
            AggregateFunction::Other(name) | AggregateFunction::Ordered(name) => name,
        }
    }
}

/// Whether the aggregate is a variance or a standard deviation.
fn is_statistic(name: &str) -> bool {
    name.starts_with("stddev") || name.starts_with("var")
}

impl Deref for Query {
    type Target = Node;

    fn deref(&self) -> &Node {
        &self.0
    }
}

impl PartialEq for Query {
    fn eq(&self, other: &Query) -> bool {
        Rc::ptr_eq(&self.0, &other.0) || self.hash == other.hash && self.shape == other.shape
    }
}

impl Eq for Query {}

impl Hash for Query {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        hasher.write_u64(self.hash);
    }
}
