//! Searches for a correspondence between the rows of two bags.
//!
//! Blocks are paired off where they can be. For the rest it chooses an *identity*: variables of the same
//! sorts in each block, which with the outputs tell its rows apart. The other variables must then be
//! determined, as the row of a table that is joined on its key is.
//!
//! Not trusted: the checker tests each step.

use std::cmp::Reverse;

use itertools::Itertools;

use super::checker::{Derived, Goal, Rule};
use super::search::{DerivationSearch, attempt, similarity};
use crate::base::Set;
use crate::base::effort::MAX_IDENTITY_ASSIGNMENTS;
use crate::sql::calculus::{Comprehension, Sort, Term};

impl<'t> DerivationSearch<'_, 't> {
    pub(super) fn prove_same_bag(&mut self, goal: Goal<'t>) -> Derived<'t> {
        let sides = [0, 1].map(|side| goal.conclusion.arguments[side].arguments);
        let [left, right] = sides;
        let identical = left.iter().enumerate().find_map(|(index, block)| {
            Some([vec![index], vec![right.iter().position(|other| other == block)?]])
        });
        if let Some(pair) = identical {
            return self.apply(&Rule::Partition(pair), goal);
        }
        if left.is_empty() || right.is_empty() {
            return self.apply(&Rule::Bijection(sides.map(|blocks| vec![Vec::new(); blocks.len()])), goal);
        }
        let is_single_pair = left.len() + right.len() == 2;
        if is_single_pair {
            attempt!(self.prove_by_identities(goal));
        }
        // Split off any part that can be proved by itself.
        for part in
            self.likely_parts(sides).into_iter().filter(|part| part.concat().len() < left.len() + right.len())
        {
            let [first, second] =
                [0, 1].map(|side| self.terms.bag_of(part[side].iter().map(|&index| sides[side][index])));
            let lemma = Goal { conclusion: self.terms.same_bag(first, second), ..goal };
            if self.guess(|search| search.prove(lemma))?.is_some() {
                return self.apply(&Rule::Partition(part), goal);
            }
        }
        if is_single_pair { Ok(None) } else { self.guess(|search| search.prove_by_identities(goal)) }
    }

    /// Returns parts of two bags that may be equal by themselves: pairs of similar blocks, single blocks that
    /// may be empty, and the blocks that have the same smallest identity.
    fn likely_parts(&self, sides @ [left, right]: [&'t [Term<'t>]; 2]) -> Vec<[Vec<usize>; 2]> {
        let mut parts = Vec::new();
        for (index, &block) in left.iter().enumerate() {
            let partners =
                (0..right.len()).sorted_by_cached_key(|&other| Reverse(similarity(block, right[other])));
            parts.extend(partners.take(self.breadth()).map(|partner| [vec![index], vec![partner]]));
        }
        let pairs = std::mem::take(&mut parts);
        parts.extend((0..left.len()).map(|index| [vec![index], Vec::new()]));
        parts.extend((0..right.len()).map(|index| [Vec::new(), vec![index]]));
        // Where one side has more blocks, some of them are likely to be empty.
        parts.splice(if left.len() == right.len() { 0..0 } else { parts.len()..parts.len() }, pairs);
        let signatures = sides.map(|blocks| {
            blocks.iter().map(|&block| self.smallest_identity(&self.terms.open(block), &[])).collect_vec()
        });
        for signature in signatures[0].iter().unique() {
            parts.push(
                signatures.each_ref().map(|side| side.iter().positions(|other| other == signature).collect()),
            );
        }
        parts.into_iter().unique().collect()
    }

    /// Returns the sorts of a minimal identity of the rows that has all variables of the sorts `kept`.
    fn smallest_identity(&self, rows: &Comprehension<'t>, kept: &[Sort]) -> Vec<Sort> {
        let mut identity = rows.variables.clone();
        let mut kept = kept.to_vec();
        for &variable in rows.variables.iter().rev() {
            if let Some(index) = kept.iter().position(|sort| *sort == variable.sort) {
                kept.remove(index);
                continue;
            }
            let rest = identity.iter().copied().filter(|other| *other != variable).collect_vec();
            if self.is_identity(rows, &rest) {
                identity = rest;
            }
        }
        identity.iter().map(|variable| variable.sort).collect()
    }

    fn is_identity(&self, rows: &Comprehension<'t>, variables: &[Term<'t>]) -> bool {
        self.terms.are_determined(&rows.variables, rows.filter, &[variables, &rows.outputs].concat())
    }

    /// Tries identities of several sorts for all blocks of both bags.
    fn prove_by_identities(&mut self, goal: Goal<'t>) -> Derived<'t> {
        let left_count = goal.conclusion.arguments[0].arguments.len();
        let blocks = goal.conclusion.arguments.iter().flat_map(|bag| bag.arguments).copied().collect_vec();
        let parts = blocks.iter().map(|&block| self.terms.open(block)).collect_vec();
        let shared = |sorts: Vec<Sort>| {
            parts.iter().fold(sorts, |sorts, rows| {
                intersection(&sorts, rows.variables.iter().map(|variable| variable.sort))
            })
        };
        let shared_rows = shared(
            parts[0]
                .variables
                .iter()
                .map(|variable| variable.sort)
                .filter(|sort| matches!(sort, Sort::Row(_)))
                .collect(),
        );
        let mut signatures = Vec::new();
        for kept in [&shared_rows[..], &[]] {
            signatures.extend(parts.iter().map(|rows| shared(self.smallest_identity(rows, kept))));
        }
        signatures.push(Vec::new());
        for signature in signatures.into_iter().unique() {
            let Some(reference) = self.likely_identities(blocks[0], &signature, None).into_iter().next()
            else {
                continue;
            };
            let alternatives = blocks[1..]
                .iter()
                .map(|&block| self.likely_identities(block, &signature, Some((&parts[0], &reference))));
            for others in
                alternatives.collect_vec().into_iter().multi_cartesian_product().take(2 * self.breadth())
            {
                let mut left = [vec![reference.clone()], others].concat();
                let right = left.split_off(left_count);
                attempt!(self.apply(&Rule::Bijection([left, right]), goal));
            }
        }
        Ok(None)
    }

    /// Returns the ways to choose variables of a block with the sorts of `signature`. Those come first that
    /// are seen to be an identity, and then those under which the block is most like `reference` under its
    /// own.
    fn likely_identities(
        &self,
        block: Term<'t>,
        signature: &[Sort],
        reference: Option<(&Comprehension<'t>, &Vec<usize>)>,
    ) -> Vec<Vec<usize>> {
        let rows = self.terms.open(block);
        let choices_by_sort = signature.iter().dedup_with_count().map(|(count, sort)| {
            rows.variables
                .iter()
                .positions(|variable| variable.sort == *sort)
                .permutations(count)
                .take(MAX_IDENTITY_ASSIGNMENTS)
                .collect_vec()
        });
        let assignments = choices_by_sort
            .multi_cartesian_product()
            .take(MAX_IDENTITY_ASSIGNMENTS)
            .map(|choices| choices.concat())
            .collect_vec();
        if assignments.len() == 1 {
            return assignments;
        }
        let parts_of = |rows: &Comprehension<'t>| {
            rows.outputs
                .iter()
                .chain([&rows.filter])
                .flat_map(|part| part.subterms(|_| true))
                .unique()
                .collect_vec()
        };
        let score = |indexes: &Vec<usize>| {
            let is_identity =
                self.is_identity(&rows, &indexes.iter().map(|&index| rows.variables[index]).collect_vec());
            let Some((other, other_indexes)) = reference else { return Reverse((is_identity, 0)) };
            let mut variables = rows.variables.clone();
            for (&index, &counterpart) in indexes.iter().zip(other_indexes) {
                variables[index] = other.variables[counterpart];
            }
            let renamed = self.terms.open_with(block, variables);
            let same_outputs =
                renamed.outputs.iter().zip(&other.outputs).filter(|(left, right)| left == right).count();
            let known: Set<_> = parts_of(other).into_iter().collect();
            Reverse((
                is_identity,
                4 * same_outputs + parts_of(&renamed).iter().filter(|part| known.contains(*part)).count(),
            ))
        };
        assignments.into_iter().sorted_by_cached_key(score).collect()
    }
}

/// Returns the sorts that are among `others` too, each as often as both have it.
fn intersection(sorts: &[Sort], others: impl Iterator<Item = Sort>) -> Vec<Sort> {
    let mut available = others.counts();
    let mut take = |sort: &Sort| available.get_mut(sort).filter(|count| **count > 0).map(|count| *count -= 1);
    sorts.iter().copied().filter(|sort| take(sort).is_some()).collect()
}
