//! Rewrites a whole query as a union of joins, by interpolation.
//!
//! First-order logic is about sets. For bags, the query is widened by as many of its hidden columns as make
//! its rows distinct, and a rewriting must give those too, from the hidden columns of its sources if need be.
//! If both are then sets, and the same set, their rows match one to one. The hidden columns are dropped at
//! the end.

use itertools::Itertools;

use super::assemble::{with_distinct_sources, with_semi_join};
use super::rewriter::{Method, Multiplicity, Rewriter};
use crate::base::{Exhausted, unless_out_of_steps};
use crate::engine::views::{Join, Negation, SearchResult, numbered_variables, to_terms};
use crate::logic::Symbol;
use crate::sql::syntax::{Block, Expr, Query, Type};

/// What a rewriting as a union of joins must keep, and what it may use.
#[derive(Clone, Copy)]
pub(crate) struct JoinOptions<'o> {
    pub(super) multiplicity: Multiplicity,
    /// How many columns, from the first, must be readable. The rest may come from hidden columns.
    pub(super) visible_columns: usize,
    /// Temporary views that may be read besides the allowed sources, each with its cost.
    pub(super) extra_sources: &'o [(Query, usize)],
    pub(super) negation: Negation,
}

/// A query that is to be rewritten as a set, with all that its search needs.
pub(super) struct Target<'t> {
    pub(super) query: Query,
    pub(super) options: JoinOptions<'t>,
    /// A variable for each column.
    pub(super) answers: Vec<Symbol>,
    /// The indices of the candidates that may be used.
    pub(super) usable: Vec<usize>,
}

impl JoinOptions<'_> {
    pub(super) fn new(query: &Query, multiplicity: Multiplicity) -> Self {
        Self { multiplicity, visible_columns: query.width, extra_sources: &[], negation: Negation::Never }
    }
}

impl Rewriter<'_> {
    /// Searches for a union of joins by interpolation, for no longer than the round allows.
    pub(super) fn interpolate_joins(&mut self, query: &Query, options: JoinOptions) -> SearchResult<Query> {
        if self.method == Method::Matching {
            return Ok(None);
        }
        let turn = self.prover.budget.turn(self.steps_per_interpolation.min(self.prover.budget.steps_left()));
        let whole = std::mem::replace(&mut self.prover.budget, turn);
        let outcome = self.interpolate_with_keys(query, options);
        let turn = std::mem::replace(&mut self.prover.budget, whole);
        self.prover.budget.spend(turn.spent() as usize)?;
        unless_out_of_steps(outcome).map(Option::flatten)
    }

    /// Rewrites a query as a union of joins. For a bag, it tries up to two minimal keys among the hidden
    /// columns, since the views may have only one of them.
    ///
    /// Hidden columns, such as the keys of the tables, tell a query's duplicate rows apart. With a key added
    /// to its outputs, the query is a set, which first-order logic can reason about. The key is dropped from
    /// the result.
    fn interpolate_with_keys(&mut self, query: &Query, options: JoinOptions) -> SearchResult<Query> {
        let hidden = match options.multiplicity {
            Multiplicity::Bag => {
                query.identity.iter().copied().filter(|&column| column >= query.width).unique().collect()
            }
            Multiplicity::Set => Vec::new(),
        };
        let mut tried_key = None;
        // Minimising from either end may give two keys. For a set both are empty, and one search is made.
        for order in [hidden.iter().rev().copied().collect(), hidden] {
            let key = self.minimize_key(query, order)?;
            if tried_key.as_ref() == Some(&key) {
                continue;
            }
            tried_key = Some(key.clone());
            let widened = self.rewrite_widened(query.project((0..query.width).chain(key)), options)?;
            if let Some(rewriting) = widened {
                return Ok(Some(rewriting.project(0..query.width)));
            }
        }
        Ok(None)
    }

    /// Drops in turn each hidden column of `key` that the rest of it and the visible columns determine.
    ///
    /// A rewriting must supply each column of the key, so a smaller key asks less of the views. The order of
    /// `key` decides which minimal key is found.
    fn minimize_key(&mut self, query: &Query, mut key: Vec<usize>) -> Result<Vec<usize>, Exhausted> {
        for dropped in key.clone() {
            let rest = key.iter().copied().filter(|&column| column != dropped).collect_vec();
            if self.prover.determines(
                query,
                &(0..query.width).chain(rest.clone()).collect_vec(),
                &[dropped],
            )? {
                key = rest;
            }
        }
        key.sort_unstable();
        Ok(key)
    }

    /// Rewrites a query as a set, and proves that the result has the same rows. For a bag, the caller has
    /// *widened* the query by the hidden columns that tell its duplicates apart, and the result must have no
    /// row twice.
    fn rewrite_widened(&mut self, query: Query, options: JoinOptions) -> SearchResult<Query> {
        // Gather the views, tests and functions that may be used, and search for joins of them.
        let usable = self.collect_candidates(&query, options.extra_sources);
        let answers = numbered_variables("#A", query.width);
        let has_answer = self.prover.has_row(&query, &to_terms(&answers));
        let target = &Target { query, options, answers, usable };
        let Some(joins) = self.find_joins(has_answer, target, &target.usable)? else { return Ok(None) };
        // Turn the joins into SQL. For a bag, this also proves that no row occurs twice.
        let rewriting = match options.multiplicity {
            Multiplicity::Set => Some(union(self.assemble(&joins, target)?, target)),
            Multiplicity::Bag => self.assemble_without_duplicates(joins, target)?,
        };
        // The search is not trusted, so the SQL is proved to have the query's rows.
        if let Some(rewriting) = rewriting
            && has_target_types(&rewriting, target)
            && self.prover.have_same_rows(&target.query, &rewriting)?
        {
            return Ok(Some(rewriting));
        }
        Ok(None)
    }

    /// Returns the union of the joins in a form that is proved to have no row twice. `DISTINCT` is the last
    /// choice if there are hidden columns, since it cannot be written for those.
    fn assemble_without_duplicates(&mut self, mut joins: Vec<Join>, target: &Target) -> SearchResult<Query> {
        let blocks = self.assemble(&joins, target)?;
        let plain = union(blocks.clone(), target);
        if self.prover.is_set(&plain)? {
            return Ok(Some(plain));
        }
        // `DISTINCT` needs a column, and is taken at once if the target has only columns that SQL can name.
        let distinct = (plain.width > 0).then(|| plain.distinct()).filter(|query| self.sources.allows(query));
        if distinct.is_some() && target.query.width == target.options.visible_columns {
            return Ok(distinct);
        }
        if let Some(rewriting) = self.remove_duplicates(blocks, target)? {
            return Ok(Some(rewriting));
        }
        // The joins may overlap. They are made disjoint in their order, and then in the opposite one.
        for _ in 0..2 {
            if joins.len() > 1
                && let Some(disjoint) = self.make_disjoint(&joins, target)?
                && let blocks = self.assemble(&disjoint, target)?
                && let Some(rewriting) = self.remove_duplicates(blocks, target)?
            {
                return Ok(Some(rewriting));
            }
            joins.reverse();
        }
        Ok(distinct)
    }

    /// Keeps the sources that only test a row from multiplying it, by `EXISTS` or by `DISTINCT` on a source.
    /// Returns the union of the blocks, if it is then proved to have no row twice.
    fn remove_duplicates(&mut self, mut blocks: Vec<Block>, target: &Target) -> SearchResult<Query> {
        'blocks: for block in &mut blocks {
            let semi_join = with_semi_join(block).unwrap_or(block.clone());
            let distinct = with_distinct_sources(semi_join.clone());
            for form in [block.clone(), semi_join, distinct].into_iter().unique() {
                if self.prover.is_set(&form.clone().build())? {
                    *block = form;
                    continue 'blocks;
                }
            }
            return Ok(None);
        }
        let is_single = blocks.len() == 1;
        let rewriting = union(blocks, target);
        Ok((is_single || self.prover.is_set(&rewriting)?).then_some(rewriting))
    }
}

/// Returns whether the visible columns of a rewriting have types that may stand for those of the target.
/// Equal numbers may stand for each other, and so may equal strings of one type. A date is not a string.
fn has_target_types(rewriting: &Query, target: &Target) -> bool {
    let columns = rewriting.columns.iter().zip(&target.query.columns);
    columns.take(target.options.visible_columns).all(|(&(actual, _), &(wanted, _))| {
        [wanted, Type::UNKNOWN].contains(&actual)
            || actual.compares_exactly_with(wanted) && wanted.comparison_class() != Type::Timestamp
    })
}

/// Returns `UNION ALL` of the blocks. For no blocks, it returns a query with the target's types and no row.
fn union(mut blocks: Vec<Block>, target: &Target) -> Query {
    if blocks.is_empty() {
        let outputs =
            target.query.visible_columns(0).iter().map(|column| Expr::NULL.with_type(column.ty())).collect();
        // An `OR` of nothing is false.
        blocks.push(Block { sources: Vec::new(), filter: vec![Expr::Or(Vec::new())], outputs });
    }
    Query::union(blocks.into_iter().map(Block::build).collect())
}
