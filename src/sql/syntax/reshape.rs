//! Ways to build a query, and to move its filters and projections, that keep its bag of rows.

use itertools::Itertools;

use super::expression::{Comparison, Expr, Subquery};
use super::query::{Aggregate, Block, Fold, Group, Padding, Query, Shape};
use crate::base::Set;

impl Block {
    /// The query, with the blocks among its sources merged into it.
    pub(crate) fn build(self) -> Query {
        let (mut flat, mut columns) = (Block::default(), Vec::new());
        for source in &self.sources {
            let (inner, first) = (source.as_block(), flat.sources.len());
            let shifted =
                |own: &Expr| own.map_columns(|source, place, kind| Expr::Column(first + source, place, kind));
            columns.push(match source.shape {
                Shape::Block(_) => inner.columns().0.iter().map(shifted).collect_vec(),
                _ => (0..source.columns.len()).map(|place| source.column(first, place)).collect(),
            });
            flat.filter.extend(inner.filter.iter().map(shifted));
            flat.sources.extend(inner.sources);
        }
        let merged = |own: &Expr| own.map_columns(|source, place, _| columns[source][place].clone());
        flat.filter = flat
            .filter
            .into_iter()
            .chain(self.filter.iter().flat_map(|own| merged(own).conjuncts()))
            .unique()
            .collect();
        flat.outputs = self.outputs.iter().map(merged).collect();
        match &flat.sources[..] {
            [only] if flat.filter.is_empty() && flat.outputs == only.shown(0) => only.clone(),
            _ => Query::new(Shape::Block(flat)),
        }
    }

    pub(crate) fn exprs(&self) -> impl Iterator<Item = &Expr> {
        self.filter.iter().chain(&self.outputs)
    }

    pub(crate) fn map_exprs(&self, mut change: impl FnMut(&Expr) -> Expr) -> Block {
        Block {
            sources: self.sources.clone(),
            filter: self.filter.iter().map(&mut change).collect(),
            outputs: self.outputs.iter().map(change).collect(),
        }
    }

    /// The places of the columns that it uses of one source, ascending.
    pub(crate) fn used(&self, source: usize) -> Vec<usize> {
        self.exprs()
            .flat_map(Expr::columns)
            .filter(|(own, _)| *own == source)
            .map(|(_, place)| place)
            .sorted()
            .dedup()
            .collect()
    }

    /// The block with another query for one source, whose columns are the old one's at these places.
    pub(crate) fn with_source(&self, source: usize, query: Query, places: &[usize]) -> Block {
        let moved = |own: usize, place: usize, kind| match places
            .iter()
            .position(|old| own == source && *old == place)
        {
            Some(new) => query.column(source, new),
            None => Expr::Column(own, place, kind),
        };
        let mut block = self.map_exprs(|own| own.map_columns(moved));
        block.sources[source] = query;
        block
    }

    /// The block with each condition on one source alone put into that source, if it passes the test and can take it.
    pub(crate) fn with_filters_pushed(mut self, test: impl Fn(&Query) -> bool) -> Block {
        let mut filter = std::mem::take(&mut self.filter);
        filter.retain(|condition| {
            let source = condition
                .columns()
                .map(|(source, _)| source)
                .all_equal_value()
                .ok()
                .filter(|own| test(&self.sources[*own]));
            let pushed = source.and_then(|own| Some((own, self.sources[own].taking(condition)?)));
            pushed.map(|(source, query)| self.sources[source] = query).is_none()
        });
        Block { filter, ..self }
    }

    /// The block with `NOT EXISTS` for a left join of which it keeps only the rows without a partner.
    pub(crate) fn with_anti_join(&self) -> Option<Block> {
        self.filter.iter().find_map(|test| {
            let Expr::IsNull(value) = test else { return None };
            let Expr::Column(source, place, _) = **value else { return None };
            let Shape::Outer(Padding::Left, sides, on) = &self.sources[source].shape else { return None };
            let (places, [left, right]) = (Shape::outer_places(sides), sides);
            let (1, tested) = places[place] else { return None };
            let is_joined_on = |own: &Expr| {
                matches!(own, Expr::Compare(Comparison::Equal, _))
                    && own.operands().contains(&right.column(1, tested))
            };
            if right.columns[tested].1 && !on.iter().any(is_joined_on) || self.sources[source].has_parameters
            {
                return None;
            }
            let mut arguments = Set::default();
            let mut inner = |side, place, kind| match side {
                0 => Expr::Parameter(arguments.insert_full(left.column(source, place)).0, kind),
                _ => right.column(0, place),
            };
            let filter = on.iter().map(|own| own.map_columns(&mut inner)).collect();
            let partners =
                Block { sources: vec![right.clone()], filter, outputs: vec![Expr::integer(1)] }.build();
            let padded = |own, place: usize, kind| match (own == source).then(|| places[place]) {
                None => Expr::Column(own, place, kind),
                Some((0, place)) => left.column(source, place),
                Some(_) => Expr::NULL.retyped(kind),
            };
            let rest = self.filter.iter().filter(|own| *own != test).cloned().collect();
            let mut block = Block { filter: rest, ..self.clone() }.map_exprs(|own| own.map_columns(padded));
            block.sources[source] = left.clone();
            block.filter.push(!Expr::Subquery(Subquery::Exists(partners), arguments.into_iter().collect()));
            Some(block)
        })
    }

    /// The block with sources that have only what it uses of them, as far as they can do without the rest.
    pub(crate) fn with_sources_narrowed(&self) -> Block {
        (0..self.sources.len()).fold(self.clone(), |block, source| {
            let (query, places) = block.sources[source].narrowed(block.used(source));
            block.with_source(source, query, &places)
        })
    }
}

impl Query {
    /// Itself if it is a block, and else the block that shows it as it is.
    pub(crate) fn as_block(&self) -> Block {
        match &self.shape {
            Shape::Block(block) => block.clone(),
            _ => Block { sources: vec![self.clone()], filter: Vec::new(), outputs: self.shown(0) },
        }
    }

    /// The columns at these places, which may be hidden ones.
    pub(crate) fn project(&self, places: impl IntoIterator<Item = usize>) -> Query {
        let places = places.into_iter().collect_vec();
        match &self.shape {
            Shape::Union(branches) if places.iter().all(|place| *place < self.width) => {
                Query::union(branches.iter().map(|own| own.project(places.clone())).collect())
            }
            _ => Block {
                sources: vec![self.clone()],
                filter: Vec::new(),
                outputs: places.into_iter().map(|place| self.column(0, place)).collect(),
            }
            .build(),
        }
    }

    /// Takes a condition on its columns, whatever source it calls it.
    pub(crate) fn filtered(&self, condition: &Expr) -> Query {
        let filter = vec![condition.map_columns(|_, place, _| self.column(0, place))];
        Block { sources: vec![self.clone()], filter, outputs: self.shown(0) }.build()
    }

    /// Takes at least one branch.
    pub(crate) fn union(branches: Vec<Query>) -> Query {
        let flat = branches.iter().flat_map(|own| {
            if let Shape::Union(inner) = &own.shape { &inner[..] } else { std::slice::from_ref(own) }
        });
        flat.cloned().exactly_one().unwrap_or_else(|all| Query::new(Shape::Union(all.collect())))
    }

    /// Takes a query with at least one column.
    pub(crate) fn distinct(&self) -> Query {
        Query::new(Shape::Group(Group { rows: self.clone(), keys: self.width, aggregates: Vec::new() }))
    }

    /// Groups the rows of a block by these values. The block's outputs do not matter.
    pub(crate) fn grouped(rows: Block, keys: Vec<Expr>, folds: Vec<(Fold, bool, Option<Expr>)>) -> Query {
        let (count, mut arguments) = (keys.len(), Set::default());
        let aggregate = |(fold, is_distinct, argument): (Fold, bool, Option<Expr>)| Aggregate {
            fold,
            is_distinct,
            argument: argument.map(|own| {
                keys.iter()
                    .position(|key| *key == own)
                    .unwrap_or_else(|| count + arguments.insert_full(own).0)
            }),
        };
        let aggregates = folds.into_iter().map(aggregate).collect();
        let rows = Block { outputs: keys.into_iter().chain(arguments).collect(), ..rows }.build();
        Query::new(Shape::Group(Group { rows, keys: count, aggregates }))
    }

    /// The same with other sources, which have the same columns.
    pub(crate) fn with_sources(&self, sources: Vec<Query>) -> Query {
        let pair = || [sources[0].clone(), sources[1].clone()];
        match &self.shape {
            Shape::Named(_) => self.clone(),
            Shape::Block(block) => Block { sources, ..block.clone() }.build(),
            Shape::Outer(padding, _, on) => Query::new(Shape::Outer(*padding, pair(), on.clone())),
            Shape::Group(group) => {
                Query::new(Shape::Group(Group { rows: sources[0].clone(), ..group.clone() }))
            }
            Shape::Union(_) => Query::union(sources),
            Shape::SetTest(test, _) => Query::new(Shape::SetTest(*test, pair())),
        }
    }

    /// The rows that satisfy a condition on its columns, if its sources can see to that.
    fn taking(&self, condition: &Expr) -> Option<Query> {
        let is_below = |count: usize| condition.columns().all(|(_, place)| place < count);
        let filtered = match &self.shape {
            Shape::Group(group)
                if is_below(group.keys)
                    && condition.respects_equality(&|_, key| !group.is_exact_key(key)) =>
            {
                1
            }
            Shape::SetTest(..) if !condition.respects_equality(&|_, _| true) => return None,
            Shape::Outer(Padding::Left, [left, _], _) if is_below(left.width) => 1,
            Shape::Union(_) | Shape::SetTest(..)
                if self.shape.sources().iter().all(|own| own.shown(0) == self.shown(0)) =>
            {
                usize::MAX
            }
            _ => return None,
        };
        let sources = self.shape.sources().iter().enumerate();
        Some(
            self.with_sources(
                sources
                    .map(|(place, own)| if place < filtered { own.filtered(condition) } else { own.clone() })
                    .collect(),
            ),
        )
    }

    /// A query with as many rows and at least the columns at these places, and the old places of its columns.
    fn narrowed(&self, used: Vec<usize>) -> (Query, Vec<usize>) {
        match &self.shape {
            Shape::Union(_) => (self.project(used.clone()), used),
            Shape::Group(Group { rows, keys, aggregates })
                if used.iter().any(|place| place >= keys) || *keys > 0 =>
            {
                let kept = used.into_iter().filter(|place| place >= keys).collect_vec();
                let fold = |place: &usize| aggregates[place - keys];
                let folds = kept
                    .iter()
                    .map(fold)
                    .map(|own| (own.fold, own.is_distinct, own.argument.map(|place| rows.column(0, place))));
                let block = Block { sources: vec![rows.clone()], ..Block::default() };
                (
                    Query::grouped(block, rows.shown(0)[..*keys].to_vec(), folds.collect()),
                    (0..*keys).chain(kept).collect(),
                )
            }
            Shape::Outer(padding, sides, on) => {
                let places = Shape::outer_places(sides);
                let outputs = used
                    .iter()
                    .map(|own| sides[places[*own].0].column(places[*own].0, places[*own].1))
                    .collect();
                let mut block = Block { sources: sides.to_vec(), filter: on.clone(), outputs };
                let kept = [0, 1].map(|side| block.used(side));
                (0..2).for_each(|side| {
                    block = block.with_source(side, sides[side].project(kept[side].clone()), &kept[side])
                });
                let old = kept[0]
                    .iter()
                    .copied()
                    .chain(kept[1].iter().map(|place| sides[0].width + place))
                    .collect();
                (
                    Query::new(Shape::Outer(
                        *padding,
                        [block.sources[0].clone(), block.sources[1].clone()],
                        block.filter,
                    )),
                    old,
                )
            }
            _ => (self.clone(), (0..self.width).collect()),
        }
    }
}
