//! The Knuth-Bendix order, with all symbols of weight one.

use std::cmp::{Ordering, Reverse};

use itertools::Itertools;

use crate::engine::prove::clausal::{Id, Lit, Symbol, Terms};

/// How the symbols are ranked, from small to great.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Precedence {
    /// The frequent ones first, and constants before all others.
    ByFrequency,
    /// The same, and atoms compare by their predicates before their size, so definitions unfold.
    PredicatesFirst,
    ByArity,
}

pub(super) struct Order {
    ranks: Vec<u32>,
    precedence: Precedence,
}

impl Order {
    pub(super) fn new<'c>(
        terms: &Terms,
        literals: impl Iterator<Item = &'c Lit>,
        precedence: Precedence,
    ) -> Order {
        let mut counts = vec![0_u32; terms.symbols().len()];
        literals.for_each(|lit| terms.walk(lit.atom, &mut |term| counts[terms.symbol(term).0 as usize] += 1));
        let key = |symbol: &Symbol| {
            let arity =
                terms.arity(*symbol).min(if precedence == Precedence::ByArity { usize::MAX } else { 1 });
            (arity, Reverse(counts[symbol.0 as usize]))
        };
        let mut ranks = vec![0; counts.len()];
        terms
            .symbols()
            .sorted_by_key(key)
            .zip(0..)
            .for_each(|(symbol, rank)| ranks[symbol.0 as usize] = rank);
        Order { ranks, precedence }
    }

    fn rank(&self, terms: &Terms, term: Id) -> u32 {
        self.ranks[terms.symbol(term).0 as usize]
    }

    pub(super) fn is_greater(&self, terms: &Terms, one: Id, other: Id) -> bool {
        if other.variable().is_some() || one.variable().is_some() {
            return one != other && terms.contains(one, other);
        }
        let is_ahead = match (terms.size(one), self.rank(terms, one))
            .cmp(&(terms.size(other), self.rank(terms, other)))
        {
            Ordering::Equal => {
                let mut pairs = terms.arguments(one).iter().zip(terms.arguments(other));
                pairs
                    .find(|(left, right)| left != right)
                    .is_some_and(|(&left, &right)| self.is_greater(terms, left, right))
            }
            order => order.is_gt(),
        };
        is_ahead && covers_variables(terms, one, other)
    }

    /// Equations are below all other atoms, and compare as the multisets of their sides.
    pub(super) fn is_greater_literal(&self, terms: &Terms, one: Lit, other: Lit) -> bool {
        match (terms.sides(one.atom), terms.sides(other.atom)) {
            _ if one.atom == other.atom => !one.positive && other.positive,
            (None, None)
                if self.precedence == Precedence::PredicatesFirst
                    && terms.symbol(one.atom) != terms.symbol(other.atom) =>
            {
                self.rank(terms, one.atom) > self.rank(terms, other.atom)
            }
            (None, None) => self.is_greater(terms, one.atom, other.atom),
            (Some(ours), Some(theirs)) => {
                let is_above = |own: Id, their: Id| {
                    self.is_greater(terms, own, their) || own == their && !one.positive && other.positive
                };
                let shared = |[own, our_rest]: [Id; 2], [their, their_rest]: [Id; 2]| {
                    own == their
                        && one.positive == other.positive
                        && self.is_greater(terms, our_rest, their_rest)
                };
                let both_ways = |[left, right]: [Id; 2]| [[left, right], [right, left]];
                theirs.iter().all(|&their| ours.iter().any(|&own| is_above(own, their)))
                    || both_ways(ours)
                        .into_iter()
                        .cartesian_product(both_ways(theirs))
                        .any(|(own, their)| shared(own, their))
            }
            (own, _) => own.is_none(),
        }
    }
}

/// Whether each variable occurs in the one at least as often as in the other.
pub(super) fn covers_variables(terms: &Terms, one: Id, other: Id) -> bool {
    fn count(terms: &Terms, term: Id, by: i32, balance: &mut [i32]) {
        match term.variable() {
            Some(variable) => balance[variable as usize] += by,
            None if terms.is_ground(term) => {}
            None => terms.arguments(term).iter().for_each(|&argument| count(terms, argument, by, balance)),
        }
    }
    terms.is_ground(other)
        || terms.variables(other) <= terms.variables(one) && {
            let mut balance: smallvec::SmallVec<[i32; 16]> =
                smallvec::smallvec![0; terms.variables(one) as usize];
            count(terms, one, 1, &mut balance);
            count(terms, other, -1, &mut balance);
            balance.iter().all(|surplus| *surplus >= 0)
        }
}
