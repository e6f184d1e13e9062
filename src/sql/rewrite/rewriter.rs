//! The ways to rewrite a query, from the whole down to its parts.
//!
//! Each part that is replaced has been proved to have the same rows as what takes its place.

use std::rc::Rc;

use itertools::Itertools;

use super::flat::Flat;
use super::logic::Logic;
use super::menu::{Menu, VIEW};
use super::offers::Offers;
use crate::base::{Exhausted, Map};
use crate::engine::views::Negation;
use crate::logic::Formula;
use crate::sql::encode::parameter;
use crate::sql::syntax::{Block, Dialect, Expr, Identifier, Padding, Query, Relation, Shape, Subquery};

pub(super) type Found = Result<Option<Query>, Exhausted>;

/// Whether it matters how often a row occurs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Multiplicity {
    Bag,
    Set,
}

pub(super) struct Rewriter<'r> {
    pub(super) logic: Logic<'r>,
    pub(super) menu: Menu<'r>,
    pub(super) offers: Offers,
    pub(super) dialect: Dialect,
    /// Views of our own making, by what they are made for and their definitions.
    made: Map<(Query, Query), Query>,
}

impl<'r> Rewriter<'r> {
    pub(super) fn new(logic: Logic<'r>, menu: Menu<'r>, dialect: Dialect) -> Self {
        Rewriter { logic, menu, offers: Offers::default(), dialect, made: Map::default() }
    }

    /// Forgets what was proved on the way, unless there is a result.
    pub(super) fn attempt(&mut self, work: impl FnOnce(&mut Self) -> Found) -> Found {
        let before = self.logic.claims.len();
        let found = work(self)?;
        self.logic.claims.truncate(if found.is_some() { usize::MAX } else { before });
        Ok(found)
    }

    /// A view that shows the first so many columns of a query.
    pub(super) fn view_of(&mut self, purpose: &Query, query: &Query, shown: usize) -> Query {
        let (number, columns) = (usize::MAX - self.made.len(), vec![Some(Identifier::plain("")); shown]);
        let relation = Relation { number, columns, definition: Some(query.clone()), ..Relation::default() };
        self.made
            .entry((purpose.clone(), query.clone()))
            .or_insert_with(|| Query::new(Shape::Named(Rc::new(relation))))
            .clone()
    }

    /// The better of two, or the first if they are equally good.
    pub(super) fn better(&self, one: Option<Query>, other: Option<Query>) -> Option<Query> {
        one.into_iter()
            .chain(other)
            .filter(|own| self.menu.is_readable(own))
            .min_by_key(|own| self.menu.rank(own))
    }

    /// Whether nothing could be better.
    pub(super) fn is_best(&self, found: &Option<Query>) -> bool {
        found.as_ref().is_some_and(|own| self.menu.rank(own) <= (false, 0, 1) && self.menu.is_readable(own))
    }

    pub(super) fn rewrite(&mut self, query: &Query, multiplicity: Multiplicity) -> Found {
        self.logic.budget.spend(query.size)?;
        let whole = |this: &mut Self, negation| {
            this.attempt(|this| this.whole(query, Flat { negation, ..Flat::of(query, multiplicity) }))
        };
        // A view seldom has the very grouping of the query, so its parts are the better bet.
        let is_grouping = matches!(&query.as_block().sources[..], [only] if only.summary().is_some());
        let mut best = None;
        for is_whole in [!is_grouping, is_grouping] {
            if !self.is_best(&best) {
                let found = if is_whole {
                    whole(self, Negation::Never)?
                } else {
                    self.attempt(|this| this.by_parts(query, multiplicity))?
                };
                best = self.better(best, found);
            }
        }
        if let (None, false, Shape::Group(group)) = (&best, is_grouping, &query.shape) {
            best = self.distinct_times(group)?;
        }
        if best.is_none()
            && let Some(block) = query.as_block().with_anti_join()
        {
            best = self.attempt(|this| this.rewrite(&block.build(), multiplicity))?;
        }
        if best.is_none() && !is_grouping {
            best = whole(self, Negation::OfAtoms)?;
        }
        Ok(self.better(best, None))
    }

    fn whole(&mut self, query: &Query, flat: Flat) -> Found {
        let narrowed = if let Shape::Block(block) = &query.shape
            && block.sources.iter().any(|own| own.aggregation().is_some())
        {
            block.with_sources_narrowed().build()
        } else {
            query.clone()
        };
        let matched = self.with_groupings_matched(&narrowed)?;
        let found = if matched == narrowed { None } else { self.flat(&matched, flat)? };
        if found.is_some() { Ok(found) } else { self.flat_with_a_view(query, flat) }
    }

    fn by_parts(&mut self, query: &Query, multiplicity: Multiplicity) -> Found {
        let (query, multiplicity) = match &query.shape {
            Shape::Named(_) => return Ok(None),
            Shape::Block(block) => return self.block_by_parts(block, multiplicity),
            Shape::Group(_) if query.summary().is_some() => return self.grouping(query),
            Shape::Group(_) | Shape::SetTest(..) => (query.clone(), Multiplicity::Set),
            Shape::Outer(padding, sides, on) => {
                let block = Block { sources: sides.to_vec(), filter: on.clone(), outputs: Vec::new() };
                let block = self.with_subqueries_rewritten(&block)?;
                // A condition on the padded side alone is a filter of that side.
                let (own, on): (Vec<Expr>, Vec<Expr>) = block
                    .filter
                    .into_iter()
                    .partition(|own| *padding == Padding::Left && own.columns().all(|(side, _)| side == 1));
                let right = own.iter().fold(sides[1].clone(), |side, condition| side.filtered(condition));
                (Query::new(Shape::Outer(*padding, [sides[0].clone(), right], on)), multiplicity)
            }
            Shape::Union(_) => (query.clone(), multiplicity),
        };
        let sources: Option<Vec<Query>> = query
            .shape
            .sources()
            .iter()
            .map(|own| self.rewrite(own, multiplicity))
            .collect::<Result<_, _>>()?;
        Ok(sources.filter(|own| query.shape.accepts(own)).map(|own| query.with_sources(own)))
    }

    /// Its subqueries and the queries among its sources on their own, and then the rest with those at hand.
    fn block_by_parts(&mut self, block: &Block, multiplicity: Multiplicity) -> Found {
        let mut parts = self.with_subqueries_rewritten(
            &block.clone().with_filters_pushed(|_| true).with_sources_narrowed(),
        )?;
        let (shape, mut rewritten, mut extras) =
            (Shape::Block(parts.clone()), parts.sources.clone(), Vec::new());
        for (place, source) in
            parts.sources.iter_mut().enumerate().filter(|(_, own)| own.relation().is_none())
        {
            if let Some(found) = self.rewrite(source, multiplicity)? {
                (*source, rewritten[place]) = (self.view_of(source, &found, found.width), found);
                extras.push((source.clone(), VIEW));
            }
        }
        if !shape.accepts(&rewritten) {
            return Ok(None);
        }
        let direct = Block { sources: rewritten, ..parts.clone() }.build();
        let is_done =
            self.menu.is_readable(&direct) && (!self.menu.is_partial || extras.len() == parts.sources.len());
        if is_done
            || extras.is_empty()
                && parts.exprs().eq(block.exprs())
                && block.exprs().flat_map(Expr::subqueries).next().is_none()
        {
            return Ok(Some(direct));
        }
        let query = parts.build();
        let found =
            self.flat_with_a_view(&query, Flat { extras: &extras, ..Flat::of(&query, multiplicity) })?;
        Ok(self.better(found.map(|own| self.without_own_views(&own)), Some(direct)))
    }

    fn without_own_views(&self, query: &Query) -> Query {
        if let Some(definition) =
            query.relation().filter(|own| own.name.is_empty()).and_then(|own| own.definition.clone())
        {
            return definition;
        }
        let within = |own: &Expr| {
            own.replace(&mut |part| match part {
                Expr::Subquery(subquery, operands) => Some(Expr::Subquery(
                    subquery.with(self.without_own_views(subquery.query())),
                    operands.clone(),
                )),
                _ => None,
            })
        };
        let sources = query.shape.sources().iter().map(|own| self.without_own_views(own)).collect();
        if let Shape::Block(block) = &query.shape {
            Block { sources, ..block.map_exprs(within) }.build()
        } else {
            query.with_sources(sources)
        }
    }

    /// A subquery that cannot be rewritten stays, since a view may have it too.
    fn with_subqueries_rewritten(&mut self, block: &Block) -> Result<Block, Exhausted> {
        let mut new: Map<&Expr, Subquery> = Map::default();
        for part in block.exprs().flat_map(Expr::parts) {
            let Expr::Subquery(subquery, operands) = part else { continue };
            let multiplicity =
                if matches!(subquery, Subquery::Scalar(_)) { Multiplicity::Bag } else { Multiplicity::Set };
            // It runs only on rows of the sources, and a view may need that.
            let rows =
                Block { sources: block.sources.clone(), filter: Vec::new(), outputs: operands.clone() }
                    .build();
            let parameters =
                operands.iter().enumerate().map(|(place, own)| parameter(place, own.kind())).collect_vec();
            let context = if rows.has_parameters || !subquery.query().has_parameters {
                Formula::TRUE
            } else {
                self.logic.has(&rows, &parameters)
            };
            let around = std::mem::replace(&mut self.logic.context, context);
            let mut found = self.rewrite(subquery.query(), multiplicity);
            // `IN` cannot tell equal values apart, so one of each will do.
            let sought = operands.last().map(Expr::kind).filter(|kind| !kind.is_exact());
            if matches!((&found, subquery), (Ok(None), Subquery::In(query)) if sought == Some(query.columns[0].0))
            {
                found = self.rewrite(&subquery.query().distinct(), multiplicity);
            }
            self.logic.context = around;
            let fits = |own: &Query| multiplicity == Multiplicity::Set || own.columns[0].0 == part.kind();
            new.extend(found?.filter(fits).map(|own| (part, subquery.with(own))));
        }
        fn replaced(expr: &Expr, new: &Map<&Expr, Subquery>) -> Expr {
            match (expr.map_operands(&mut |own| replaced(own, new)), new.get(expr)) {
                (Expr::Subquery(_, operands), Some(subquery)) => Expr::Subquery(subquery.clone(), operands),
                (other, _) => other,
            }
        }
        Ok(block.map_exprs(|own| replaced(own, &new)))
    }
}
