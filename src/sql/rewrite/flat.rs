//! A whole query as a union of joins, by interpolation.
//!
//! For bags, the query gets as many of its hidden columns as make its rows distinct, and a rewriting must give
//! those too, from its sources' hidden columns if need be. If both are then sets, and the same, the rows match one
//! to one. The hidden columns are dropped at the end.

use itertools::Itertools;

use super::assemble;
use super::offers::Gatherer;
use super::rewriter::{Found, Multiplicity, Rewriter};
use crate::base::Exhausted;
use crate::engine::views::{Goal, Join, Negation, union_of_joins};
use crate::logic::{Formula, Symbol, Term};
use crate::sql::syntax::{Block, Expr, Query, Type};

/// One question to the interpolation engine.
#[derive(Clone, Copy)]
pub(super) struct Flat<'f> {
    pub(super) multiplicity: Multiplicity,
    /// So many columns, from the first, must be read. The rest may come from hidden columns.
    pub(super) shown: usize,
    /// What may be read beside the usual, each with its cost.
    pub(super) extras: &'f [(Query, usize)],
    pub(super) negation: Negation,
}

/// A query with its hidden columns shown, and how it is to be rewritten.
struct Widened<'w> {
    query: Query,
    flat: Flat<'w>,
    answers: Vec<Symbol>,
    usable: Vec<usize>,
}

impl Flat<'_> {
    pub(super) fn of(query: &Query, multiplicity: Multiplicity) -> Self {
        Flat { multiplicity, shown: query.width, extras: &[], negation: Negation::Never }
    }
}

impl Rewriter<'_> {
    pub(super) fn flat(&mut self, query: &Query, flat: Flat) -> Found {
        let hidden = query
            .identity
            .iter()
            .copied()
            .filter(|own| flat.multiplicity == Multiplicity::Bag && *own >= query.width)
            .unique()
            .collect_vec();
        let mut tried = Vec::new();
        for order in [hidden.iter().rev().copied().collect(), hidden] {
            let found = self.attempt(|this| {
                let key = this.least_key(query, order)?;
                if tried.contains(&key) {
                    return Ok(None);
                }
                tried.push(key.clone());
                this.widened(query.project((0..query.width).chain(key)), flat)
            })?;
            if let Some(found) = found {
                return Ok(Some(found.project(0..query.width)));
            }
        }
        Ok(None)
    }

    /// Those of the hidden columns that the others do not determine, trying them in this order.
    fn least_key(&mut self, query: &Query, mut key: Vec<usize>) -> Result<Vec<usize>, Exhausted> {
        for spare in key.clone() {
            let rest = (0..query.width).chain(key.iter().copied().filter(|own| *own != spare)).collect_vec();
            if self.logic.determines(query, &rest, &[spare])? {
                key = rest[query.width..].to_vec();
            }
        }
        key.sort_unstable();
        Ok(key)
    }

    fn widened(&mut self, query: Query, flat: Flat) -> Found {
        let is_readable = |own: &Query| self.menu.is_readable(own);
        let mut gatherer = Gatherer {
            offers: &mut self.offers,
            logic: &mut self.logic,
            is_readable: &is_readable,
            places: Vec::new(),
        };
        self.menu.near(&query).chain(flat.extras).for_each(|(source, cost)| gatherer.source(source, *cost));
        gatherer.query(&query);
        let answers = (0..query.width as u32).map(|place| Symbol::numbered("#A", place)).collect();
        let wide = &Widened { usable: gatherer.places.into_iter().unique().collect(), query, flat, answers };
        let asked = self.logic.has(&wide.query, &terms(wide));
        let Some(joins) = self.joins(asked, wide, &wide.usable)? else { return Ok(None) };
        let found = match flat.multiplicity {
            Multiplicity::Set => Some(union(self.blocks(&joins, wide)?, &wide.query)),
            Multiplicity::Bag => self.as_set(&joins, wide)?,
        };
        match found {
            Some(found)
                if has_types_of(&found, &wide.query, flat.shown)
                    && self.logic.are_alike(&wide.query, &found)? =>
            {
                Ok(Some(found))
            }
            _ => Ok(None),
        }
    }

    fn joins(
        &mut self,
        formula: Formula,
        wide: &Widened,
        usable: &[usize],
    ) -> Result<Option<Vec<Join>>, Exhausted> {
        let (logic, Flat { shown, negation, .. }) = (&mut self.logic, wide.flat);
        let (answers, context, accesses) = (wide.answers.clone(), &logic.context, &self.offers.accesses);
        let goal = Goal {
            premise: formula.clone(),
            conclusion: formula,
            answers,
            shown,
            context,
            accesses,
            usable,
            negation,
            effort: logic.effort,
        };
        union_of_joins(&goal, &mut logic.knowledge, logic.budget)
    }

    fn blocks(&mut self, joins: &[Join], wide: &Widened) -> Result<Vec<Block>, Exhausted> {
        joins
            .iter()
            .map(|own| assemble::block(own, &wide.query, &self.offers, &mut self.logic))
            .try_collect()
            .map(assemble::merged)
    }

    /// The union of the joins in a form that is proved to have no row twice.
    fn as_set(&mut self, joins: &[Join], wide: &Widened) -> Found {
        let blocks = self.blocks(joins, wide)?;
        let plain = union(blocks.clone(), &wide.query);
        if self.logic.is_set(&plain)? {
            return Ok(Some(plain));
        }
        let distinct = (plain.width > 0).then(|| plain.distinct()).filter(|own| self.menu.is_readable(own));
        if distinct.is_some() && wide.query.width == wide.flat.shown {
            return Ok(distinct);
        }
        if let Some(found) = self.repaired(blocks, wide)? {
            return Ok(Some(found));
        }
        for order in
            [joins.to_vec(), joins.iter().rev().cloned().collect()].into_iter().filter(|_| joins.len() > 1)
        {
            if let Some(apart) = self.apart(&order, wide)?
                && let blocks = self.blocks(&apart, wide)?
                && let Some(found) = self.repaired(blocks, wide)?
            {
                return Ok(Some(found));
            }
        }
        Ok(distinct)
    }

    /// Keeps the sources that only test a row from multiplying it.
    fn repaired(&mut self, blocks: Vec<Block>, wide: &Widened) -> Found {
        let mut all = Vec::new();
        'blocks: for block in blocks {
            let semi = assemble::with_semi_join(&block);
            for form in [
                Some(block.clone()),
                semi.clone(),
                Some(assemble::with_distinct_sources(&semi.unwrap_or(block))),
            ]
            .into_iter()
            .flatten()
            .unique()
            {
                if self.logic.is_set(&form.clone().build())? {
                    all.push(form);
                    continue 'blocks;
                }
            }
            return Ok(None);
        }
        let (count, whole) = (all.len(), union(all, &wide.query));
        Ok((count == 1 || self.logic.is_set(&whole)?).then_some(whole))
    }

    /// Each join without the rows of those before it: by tests on its own sources if those will do.
    fn apart(&mut self, joins: &[Join], wide: &Widened) -> Result<Option<Vec<Join>>, Exhausted> {
        let formulas = joins.iter().map(|own| own.formula(&self.offers.accesses, &terms(wide))).collect_vec();
        let mut all = vec![joins[0].clone()];
        for (place, join) in joins.iter().enumerate().skip(1) {
            let rest = Formula::and([formulas[place].clone(), !Formula::or(formulas[..place].to_vec())])
                .with_distinct_variables();
            let is_own = |access: &usize| {
                self.offers.accesses[*access].cost() == 0
                    || join.reads.iter().any(|own| own.access == *access)
            };
            let own = wide.usable.iter().copied().filter(is_own).collect_vec();
            let usable = if wide.flat.negation == Negation::Never { &own } else { &wide.usable };
            let Some(found) = self.joins(rest, wide, usable)? else { return Ok(None) };
            all.extend(found);
        }
        Ok(Some(all))
    }
}

/// Equal numbers may stand for each other, and so may equal strings of one type. A date is no string.
fn has_types_of(found: &Query, query: &Query, shown: usize) -> bool {
    found.columns.iter().zip(&query.columns).take(shown).all(|(&(own, _), &(kind, _))| {
        [kind, Type::UNKNOWN].contains(&own) || own.is_like(kind) && kind.family() != Type::Timestamp
    })
}

fn terms(wide: &Widened) -> Vec<Term> {
    wide.answers.iter().map(Term::from).collect()
}

/// Without any block, it has no row.
fn union(blocks: Vec<Block>, like: &Query) -> Query {
    let nothing = || Block {
        sources: Vec::new(),
        filter: vec![Expr::Or(Vec::new())],
        outputs: like.columns[..like.width].iter().map(|(kind, _)| Expr::NULL.retyped(*kind)).collect(),
    };
    Query::union(blocks.into_iter().pad_using(1, |_| nothing()).map(Block::build).collect())
}
