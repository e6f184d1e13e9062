//! Queries, as bags of rows.
//!
//! After the columns that a query shows come *hidden* ones, so that some of its columns, its *identity*, tell all
//! its rows apart. Two bags are then equal if two sets are, and sets are what first-order logic is about.

use std::hash::{BuildHasher, Hash, Hasher};
use std::ops::Deref;
use std::rc::Rc;

use itertools::Itertools;

use super::catalog::{Identifier, Relation};
use super::expression::Expr;
use super::kind::{Origin, Scale, Type};
use crate::base::{Name, Set};

/// Cheap to clone and to hash.
#[derive(Clone, Debug)]
pub(crate) struct Query(Rc<Node>);

#[derive(Debug)]
pub(crate) struct Node {
    pub(crate) shape: Shape,
    /// How many columns it shows.
    pub(crate) width: usize,
    /// The type of each column, shown or hidden, and whether it may be `NULL`.
    pub(crate) columns: Vec<(Type, bool)>,
    pub(crate) identity: Vec<usize>,
    /// How many queries it has, if they are all written out.
    pub(crate) size: usize,
    pub(crate) has_parameters: bool,
    hash: u64,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Shape {
    /// A view hides what its definition hides. A table without a key hides a number for each row.
    Named(Rc<Relation>),
    Block(Block),
    /// The columns of both sides, then the hidden ones of both, then a number for the side that is padded.
    Outer(Padding, [Query; 2], Vec<Expr>),
    Group(Group),
    /// `UNION ALL`. It hides a number for the branch, and that branch's identity.
    Union(Vec<Query>),
    /// The distinct rows of the first that pass the test against the second.
    SetTest(SetTest, [Query; 2]),
}

/// A join, a filter and a projection. It hides what it does not show of its sources' identities.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Block {
    pub(crate) sources: Vec<Query>,
    pub(crate) filter: Vec<Expr>,
    pub(crate) outputs: Vec<Expr>,
}

/// It shows the keys, then the aggregates. Without keys it always has one row, and without aggregates it is `DISTINCT`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Group {
    pub(crate) rows: Query,
    /// So many columns of the rows, from the first.
    pub(crate) keys: usize,
    pub(crate) aggregates: Vec<Aggregate>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Aggregate {
    pub(crate) fold: Fold,
    pub(crate) is_distinct: bool,
    /// A column of the rows, or none for `COUNT(*)`.
    pub(crate) argument: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Fold {
    Count,
    Sum,
    Min,
    Max,
    Avg,
}

/// A right join is a left join with its sides swapped.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Padding {
    Left,
    Full,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum SetTest {
    Intersect,
    Except,
}

/// A whole query. Columns beyond its names are there only to be sorted by.
#[derive(Clone, Debug)]
pub(crate) struct Statement {
    pub(crate) query: Query,
    pub(crate) names: Vec<Option<Identifier>>,
    pub(crate) order: Vec<Order>,
    pub(crate) limit: Option<u64>,
    pub(crate) offset: u64,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Order {
    pub(crate) column: usize,
    pub(crate) is_descending: bool,
    pub(crate) nulls_first: Option<bool>,
}

const HIDDEN: (Type, bool) = (Type::UNKNOWN, true);

impl Query {
    pub(crate) fn new(shape: Shape) -> Query {
        let (width, columns, identity) = shape.layout();
        let exprs = shape.exprs();
        let below = shape.sources().iter().chain(exprs.iter().flat_map(|own| own.subqueries()));
        let size = below.fold(1 + exprs.iter().map(|own| own.parts().len()).sum::<usize>(), |sum, own| {
            sum.saturating_add(own.size)
        });
        let definition = if let Shape::Named(own) = &shape { own.definition.as_ref() } else { None };
        let has_parameters = shape.sources().iter().chain(definition).any(|own| own.has_parameters)
            || exprs.iter().flat_map(|own| own.parts()).any(|own| matches!(own, Expr::Parameter(..)));
        let hash = rustc_hash::FxBuildHasher.hash_one(&shape);
        Query(Rc::new(Node { shape, width, columns, identity, size, has_parameters, hash }))
    }

    /// One of its columns, if it is the source at this place.
    pub(crate) fn column(&self, source: usize, place: usize) -> Expr {
        Expr::Column(source, place, self.columns[place].0)
    }

    pub(crate) fn shown(&self, source: usize) -> Vec<Expr> {
        (0..self.width).map(|place| self.column(source, place)).collect()
    }

    /// The queries right below it, with its subqueries.
    pub(crate) fn children(&self) -> impl Iterator<Item = &Query> {
        self.shape.sources().iter().chain(self.shape.exprs().into_iter().flat_map(Expr::subqueries))
    }

    /// Itself and all queries below it, as often as they occur, but not what its views are defined by.
    pub(crate) fn descendants(&self) -> Vec<&Query> {
        let (mut all, mut done) = (vec![self], 0);
        while let Some(&next) = all.get(done) {
            all.extend(next.children());
            done += 1;
        }
        all
    }

    pub(crate) fn relation(&self) -> Option<&Rc<Relation>> {
        if let Shape::Named(relation) = &self.shape { Some(relation) } else { None }
    }

    /// The tables and views that it names, as often as it does.
    pub(crate) fn reads(&self) -> impl Iterator<Item = &Rc<Relation>> {
        self.descendants().into_iter().filter_map(Query::relation)
    }

    /// What a view is defined by, or else itself.
    pub(crate) fn unfolded(&self) -> &Query {
        self.relation().and_then(|own| own.definition.as_ref()).map_or(self, Query::unfolded)
    }

    /// The numbers of the tables that it rests on.
    pub(crate) fn tables(&self) -> Set<usize> {
        let under = |own: &Rc<Relation>| {
            own.definition.as_ref().map_or_else(|| Set::from_iter([own.number]), Query::tables)
        };
        self.reads().flat_map(under).collect()
    }

    /// The grouping, if it is one and has aggregates.
    pub(crate) fn aggregation(&self) -> Option<&Group> {
        if let Shape::Group(group) = &self.shape {
            Some(group).filter(|own| !own.aggregates.is_empty())
        } else {
            None
        }
    }

    /// The grouping, if its rows cannot be had from it as a set: it has aggregates, or shows one of several
    /// equal keys.
    pub(crate) fn summary(&self) -> Option<&Group> {
        let Shape::Group(group) = &self.shape else { return None };
        (!group.aggregates.is_empty() || (0..group.keys).any(|key| !group.is_exact_key(key))).then_some(group)
    }

    /// Whether rows that agree on the known columns agree at this place, since those have the key of its source.
    pub(crate) fn is_determined(&self, place: usize, is_known: &dyn Fn(usize) -> bool) -> bool {
        self.identity.iter().all(|key| is_known(*key))
            || match &self.shape {
                Shape::Outer(_, sides, _) => {
                    let places = Shape::outer_places(sides);
                    let (side, place) = places[place];
                    // A key that may be `NULL` looks like the padding.
                    let is_known = |key: usize| {
                        !sides[side].columns[key].1
                            && places.iter().position(|other| *other == (side, key)).is_some_and(is_known)
                    };
                    !sides[side].identity.is_empty() && sides[side].is_determined(place, &is_known)
                }
                Shape::Block(block)
                    if let Some(&Expr::Column(source, place, _)) = block.outputs.get(place) =>
                {
                    let query = &block.sources[source];
                    let is_known = |key| {
                        block
                            .outputs
                            .iter()
                            .positions(|output| *output == query.column(source, key))
                            .any(is_known)
                    };
                    !query.identity.is_empty() && query.is_determined(place, &is_known)
                }
                _ => false,
            }
    }

    /// The numbers that a union hides for its branches. They do not depend on the order in which those are written.
    pub(crate) fn tags(branches: &[Query]) -> Vec<usize> {
        let key = |own: &Query| {
            let Block { sources, filter, .. } = own.as_block();
            rustc_hash::FxBuildHasher.hash_one((sources, filter.first()))
        };
        let keys = branches.iter().map(key).zip(0..).collect_vec();
        keys.iter().map(|own: &(u64, usize)| keys.iter().filter(|other| *other < own).count()).collect()
    }
}

impl Shape {
    pub(crate) fn sources(&self) -> &[Query] {
        match self {
            Shape::Named(_) => &[],
            Shape::Block(Block { sources, .. }) | Shape::Union(sources) => sources,
            Shape::Outer(_, sides, _) | Shape::SetTest(_, sides) => sides,
            Shape::Group(group) => std::slice::from_ref(&group.rows),
        }
    }

    pub(crate) fn exprs(&self) -> Vec<&Expr> {
        match self {
            Shape::Block(block) => block.filter.iter().chain(&block.outputs).collect(),
            Shape::Outer(_, _, on) => on.iter().collect(),
            _ => Vec::new(),
        }
    }

    /// Whether it has the same rows over other sources with the same values: no function may see a new type.
    pub(crate) fn accepts(&self, sources: &[Query]) -> bool {
        let seen = self.exprs().into_iter().flat_map(Expr::parts).filter(|own| own.sees_types());
        seen.flat_map(Expr::columns).all(|(source, place)| {
            sources[source].columns[place].0 == self.sources()[source].columns[place].0
        })
    }

    /// The width, the columns and the identity.
    fn layout(&self) -> (usize, Vec<(Type, bool)>, Vec<usize>) {
        match self {
            Shape::Named(relation) => match (&relation.definition, &relation.table) {
                (Some(definition), _) => {
                    (relation.columns.len(), definition.columns.clone(), definition.identity.clone())
                }
                (None, table) => {
                    let own = table
                        .types
                        .iter()
                        .enumerate()
                        .map(|(place, declared)| (declared.kind, table.may_be_null(place)));
                    let (width, number) =
                        (table.types.len(), table.key().is_none().then_some((Type::UNKNOWN, false)));
                    (width, own.chain(number).collect(), table.key().map_or(vec![width], <[usize]>::to_vec))
                }
            },
            Shape::Block(block) => {
                let (all, identity) = block.columns();
                (
                    block.outputs.len(),
                    all.iter().map(|own| (own.kind(), block.may_be_null(own))).collect(),
                    identity,
                )
            }
            Shape::Outer(padding, sides, _) => {
                let places = Shape::outer_places(sides);
                let column = |&(side, place): &(usize, usize)| {
                    let (kind, may_be_null) = sides[side].columns[place];
                    (kind, may_be_null || side == 1 || *padding == Padding::Full)
                };
                // A side whose identity can be all `NULL` looks like its own padding.
                let is_unclear = *padding == Padding::Full
                    && sides.iter().all(|own| own.identity.iter().all(|place| own.columns[*place].1));
                let identity = places.iter().positions(|(side, place)| sides[*side].identity.contains(place));
                let columns = places.iter().map(column).chain(is_unclear.then_some(HIDDEN)).collect();
                (
                    sides[0].width + sides[1].width,
                    columns,
                    identity.chain(is_unclear.then_some(places.len())).collect(),
                )
            }
            Shape::Group(group) => {
                let columns = group.rows.columns[..group.keys]
                    .iter()
                    .copied()
                    .chain(group.aggregates.iter().map(|own| group.result(own)));
                (group.keys + group.aggregates.len(), columns.collect(), (0..group.keys).collect())
            }
            Shape::Union(branches) => {
                let (width, blocks) = (branches[0].width, branches.iter().map(Query::as_block).collect_vec());
                let column = |place: usize| {
                    let values = blocks.iter().map(|own| &own.outputs[place]);
                    let kinds = values.filter(|own| **own != Expr::NULL).map(Expr::kind).collect_vec();
                    (
                        Type::of_all(&kinds, || Origin::of(kinds.iter().unique().collect_vec())),
                        branches.iter().any(|own| own.columns[place].1),
                    )
                };
                let hidden = 1 + branches.iter().map(|own| own.identity.len()).max().unwrap_or(0);
                (
                    width,
                    (0..width).map(column).chain(vec![HIDDEN; hidden]).collect(),
                    (width..width + hidden).collect(),
                )
            }
            Shape::SetTest(_, [first, _]) => {
                (first.width, first.columns[..first.width].to_vec(), (0..first.width).collect())
            }
        }
    }

    /// The side and the place there of each column of an outer join.
    pub(crate) fn outer_places(sides: &[Query; 2]) -> Vec<(usize, usize)> {
        let all = (0..2).flat_map(|side| (0..sides[side].columns.len()).map(move |place| (side, place)));
        all.sorted_by_key(|(side, place)| *place >= sides[*side].width).collect()
    }
}

impl Block {
    /// Its columns, shown and hidden, and the places of its identity among them.
    pub(crate) fn columns(&self) -> (Vec<Expr>, Vec<usize>) {
        let (mut all, mut identity) = (self.outputs.clone(), Vec::new());
        for (source, query) in self.sources.iter().enumerate() {
            for column in query.identity.iter().map(|place| query.column(source, *place)) {
                identity.push(all.iter().position(|own| *own == column).unwrap_or(all.len()));
                all.extend((!all.contains(&column)).then_some(column));
            }
        }
        (all, identity)
    }

    pub(crate) fn may_be_null(&self, expr: &Expr) -> bool {
        expr.may_be_null(&|leaf| {
            if let Expr::Column(source, place, _) = leaf {
                self.sources[*source].columns[*place].1
            } else {
                true
            }
        })
    }
}

impl Group {
    /// The type of an aggregate, and whether it may be `NULL`.
    pub(crate) fn result(&self, aggregate: &Aggregate) -> (Type, bool) {
        let (kind, may_be_null) = aggregate.argument.map_or(HIDDEN, |place| self.rows.columns[place]);
        (aggregate.fold.result(kind), aggregate.fold != Fold::Count && (may_be_null || self.keys == 0))
    }

    /// Whether all rows of a group have the very same value of this key. If not, the group shows any one of them.
    pub(crate) fn is_exact_key(&self, key: usize) -> bool {
        self.rows.columns[key].0.is_exact() || self.rows.is_determined(key, &|place| place < self.keys)
    }

    /// Whether it matters how often a row occurs.
    pub(crate) fn counts_duplicates(&self) -> bool {
        self.aggregates.iter().any(|own| !own.is_distinct && !matches!(own.fold, Fold::Min | Fold::Max))
    }
}

impl Fold {
    pub(crate) const ALL: [Fold; 5] = [Fold::Count, Fold::Sum, Fold::Min, Fold::Max, Fold::Avg];

    /// Its type, given that of its argument.
    pub(crate) fn result(self, kind: Type) -> Type {
        match self {
            Fold::Count => Type::Long,
            Fold::Sum
                if matches!(
                    kind,
                    Type::Boolean | Type::Tiny | Type::Small | Type::Narrow | Type::Integer
                ) =>
            {
                Type::Long
            }
            Fold::Sum if kind.is_whole() => Type::Wide,
            Fold::Sum if let Type::Real(_, scale) = kind => Type::Real(Origin::of((self, kind)), scale),
            Fold::Avg if kind.is_numeric() => Type::Real(Origin::of((self, kind)), Scale::Floating),
            Fold::Sum | Fold::Avg if matches!(kind, Type::Exact(_)) => Type::Exact(Origin::of((self, kind))),
            Fold::Sum | Fold::Avg => Type::Other(Origin::of((self, kind))),
            Fold::Min | Fold::Max => kind,
        }
    }

    pub(crate) fn name(self) -> Name {
        format!("{self:?}").to_uppercase().into()
    }
}

impl Deref for Query {
    type Target = Node;

    fn deref(&self) -> &Node {
        &self.0
    }
}

impl PartialEq for Query {
    fn eq(&self, other: &Query) -> bool {
        Rc::ptr_eq(&self.0, &other.0) || self.0.hash == other.0.hash && self.shape == other.shape
    }
}

impl Eq for Query {}

impl Hash for Query {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.0.hash.hash(hasher);
    }
}
