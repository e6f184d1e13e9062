//! Finds the constraints that a derivation needs, and one that would make two statements equivalent.
//!
//! Not trusted: each answer here is that of a further derivation.

use itertools::Itertools;

use super::{Claim, Outcome};
use crate::base::effort::{MAX_SUGGESTED_CONSTRAINTS, SQL_SUGGESTION_STEPS};
use crate::base::{Budget, Exhausted};
use crate::sql::semantics::{Database, Evaluator, Session};
use crate::sql::syntax::ConstraintRule::{NotNull, References, Unique};
use crate::sql::translate::Assumption;
use crate::sql::witness::read_columns;

/// Drops items for as long as the rest `is_enough`, the earlier ones first. It drops them by halves, so that
/// many items cost few tests.
pub(crate) fn minimize_by_halves<T: Clone>(
    items: &mut Vec<T>,
    is_enough: impl Fn(&[T]) -> Result<bool, Exhausted>,
) -> Result<(), Exhausted> {
    let mut chunk = items.len();
    while chunk > 0 {
        let mut start = 0;
        while start < items.len() {
            let rest = [&items[..start], &items[items.len().min(start + chunk)..]].concat();
            if is_enough(&rest)? {
                *items = rest;
            } else {
                start += chunk;
            }
        }
        chunk = if chunk == 1 { 0 } else { chunk.div_ceil(2) };
    }
    Ok(())
}

impl Claim<'_> {
    /// Returns constraints from which the claim is derived in this round, none of which is found to be
    /// dispensable.
    pub(super) fn needed_constraints(&self, round: usize, budget: &Budget) -> Vec<Assumption> {
        let mut needed = self.constraints();
        let is_enough = |rest: &[Assumption]| {
            Ok(matches!(self.derive_in_round(rest, round, budget)?, Outcome::Derived(_)))
        };
        // If time runs out, those that are left are still enough.
        _ = minimize_by_halves(&mut needed, is_enough);
        needed
    }

    /// Returns a constraint that `witness` breaks, and with which the claim is derived.
    pub(super) fn missing_constraint(&self, witness: &Database, budget: &Budget) -> Option<Assumption> {
        let columns = read_columns(&self.statements.map(|statement| &statement.query));
        let type_of = |&(table, index): &(usize, usize)| self.catalog.relations[&table].table.types[index].ty;
        let is_key = |&&(table, index): &&(usize, usize)| {
            self.catalog.relations[&table].table.rules().contains(&Unique(vec![index]))
        };
        let not_null = columns.iter().map(|&(table, index)| (table, NotNull(index)));
        let unique = columns.iter().map(|&(table, index)| (table, Unique(vec![index])));
        let links = columns.iter().cartesian_product(columns.iter().filter(is_key));
        let links = links.filter(|(child, parent)| child.0 != parent.0 && type_of(child) == type_of(parent));
        let references =
            links.map(|(child, parent)| (child.0, References(parent.0, vec![(child.1, parent.1)])));

        let evaluator = Evaluator::new(witness, Session::without_clock(self.dialect), budget);
        let is_broken = |(table, rule): &Assumption| {
            let rows = &witness[table];
            (0..rows.len()).any(|index| {
                evaluator.satisfies(rule, &self.catalog.relations[table].table, rows, index) == Ok(false)
            })
        };
        let is_enough = |candidate: &Assumption| {
            let constraints = [self.constraints(), vec![candidate.clone()]].concat();
            let outcome = budget.share(SQL_SUGGESTION_STEPS, |turn| self.derive(&constraints, 0, turn));
            matches!(outcome, Ok(Some(Outcome::Derived(_))))
        };
        not_null
            .chain(unique)
            .chain(references)
            .filter(is_broken)
            .take(MAX_SUGGESTED_CONSTRAINTS)
            .find(is_enough)
    }
}
