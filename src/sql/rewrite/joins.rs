//! Asks the interpolation engine for the joins that make up a query, and turns them into blocks.
//!
//! Not trusted: `whole_query` proves that their union has the query's rows and, for bags, no duplicates.

use itertools::Itertools;

use super::assemble::{join_to_block, merge_filters};
use super::rewriter::Rewriter;
use super::whole_query::Target;
use crate::base::Exhausted;
use crate::engine::views::{Join, Negation, RewritingProblem, SearchResult, find_union_of_joins, to_terms};
use crate::logic::Formula;
use crate::sql::syntax::Block;

impl Rewriter<'_> {
    /// Asks the interpolation engine for joins whose union is equivalent to a formula about the answers.
    ///
    /// `usable` has the indices of the views, tests and functions that the joins may use.
    pub(super) fn find_joins(
        &mut self,
        formula: Formula,
        target: &Target,
        usable: &[usize],
    ) -> SearchResult<Vec<Join>> {
        let prover = &mut self.prover;
        // An interpolant follows from the premise and implies the conclusion. With the same formula for both,
        // it is equivalent to that formula.
        let problem = RewritingProblem {
            premise: formula.clone(),
            conclusion: formula,
            answers: target.answers.clone(),
            visible_answers: target.options.visible_columns,
            context: &prover.context,
            accesses: &self.candidates.accesses,
            usable,
            negation: target.options.negation,
            limits: prover.limits(),
        };
        find_union_of_joins(&problem, &mut prover.theory, &prover.budget)
    }

    /// Turns joins into blocks, and merges those that differ only in their filters.
    pub(super) fn assemble(&mut self, joins: &[Join], target: &Target) -> Result<Vec<Block>, Exhausted> {
        let to_block = |join| join_to_block(join, &target.query, &self.candidates, &mut self.prover);
        joins.iter().map(to_block).try_collect().map(merge_filters)
    }

    /// Rewrites each join without the rows of those before it. Unless negation is allowed, it may use only
    /// its own sources for that, with more tests: `a > 1` and `a > 0` become `a > 1` and
    /// `a > 0 AND NOT a > 1`.
    ///
    /// The joins can then be put together by `UNION ALL` without giving a row twice.
    pub(super) fn make_disjoint(&mut self, joins: &[Join], target: &Target) -> SearchResult<Vec<Join>> {
        let answers = to_terms(&target.answers);
        let formulas =
            joins.iter().map(|join| join.to_formula(&self.candidates.accesses, &answers)).collect_vec();
        let mut disjoint = vec![joins[0].clone()];
        for (index, join) in joins.iter().enumerate().skip(1) {
            let earlier = Formula::or(formulas[..index].to_vec());
            let new_rows = Formula::and([formulas[index].clone(), !earlier]).with_distinct_variables();
            let mut usable = target.usable.clone();
            if target.options.negation == Negation::Never {
                // Keep all tests and functions, and of the stored accesses (views and tables) those of this
                // join.
                usable.retain(|&access| {
                    !self.candidates.accesses[access].is_stored()
                        || join.subgoals.iter().any(|subgoal| subgoal.access == access)
                });
            }
            let Some(joins) = self.find_joins(new_rows, target, &usable)? else { return Ok(None) };
            disjoint.extend(joins);
        }
        Ok(Some(disjoint))
    }
}
