//! The Knuth-Bendix order with all symbols of weight one, and its extension to literals.
//!
//! A term is greater than another if it is larger, or else has a greater outermost symbol, or else greater
//! arguments from left to right. It must also have each variable at least as often, so that the same holds of
//! all instances. The order is therefore partial: `f(X)` and `g(Y)` are incomparable.

use std::cmp::{Ordering, Reverse};

use itertools::{Itertools, iproduct};
use smallvec::{SmallVec, smallvec};

use super::{Lit, Problem, TermBank, TermId};

/// How the symbols are ranked, from the least to the greatest.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Precedence {
    /// Constants come before all other symbols, and frequent symbols before rare ones.
    ByFrequency,
    /// As `ByFrequency`, but atoms compare by their predicates before their size, so that definitions unfold.
    PredicatesFirst,
    /// Symbols with few arguments come first, and among those the frequent ones.
    ByArity,
}

/// The order on the terms and literals of one problem.
pub(super) struct TermOrder {
    /// The rank of each symbol in the precedence.
    ranks: Vec<u32>,
    precedence: Precedence,
}

impl TermOrder {
    /// Ranks the problem's symbols as `precedence` says, by their arities and by how often they occur.
    pub(super) fn new(problem: &Problem, precedence: Precedence) -> Self {
        let terms = &problem.terms;
        let mut counts = vec![0_u32; terms.symbols().len()];
        for input in &problem.inputs {
            terms.visit_symbols(&input.literals, |symbol| counts[symbol] += 1);
        }
        // With the cap 1, arities only tell constants from all other symbols.
        let arity_cap = if precedence == Precedence::ByArity { usize::MAX } else { 1 };
        let ascending = terms
            .symbols()
            .sorted_by_key(|&symbol| (terms.arity(symbol).min(arity_cap), Reverse(counts[symbol.index()])));
        let mut ranks = vec![0; counts.len()];
        for (symbol, rank) in ascending.zip(0..) {
            ranks[symbol.index()] = rank;
        }
        TermOrder { ranks, precedence }
    }

    /// Returns the rank of the term's outermost symbol.
    fn rank(&self, terms: &TermBank, term: TermId) -> u32 {
        self.ranks[terms.symbol(term).index()]
    }

    /// Returns whether `left` is greater than `right` under every substitution.
    pub(super) fn is_greater(&self, terms: &TermBank, left: TermId, right: TermId) -> bool {
        // A variable is greater than nothing, and less only than the terms that contain it.
        if left.is_variable() || right.is_variable() {
            return left != right && terms.contains(left, right);
        }
        let weight = |term| (terms.size(term), self.rank(terms, term));
        let is_heavier = match weight(left).cmp(&weight(right)) {
            Ordering::Equal => terms
                .argument_pairs(left, right)
                .find(|[left, right]| left != right)
                .is_some_and(|[left, right]| self.is_greater(terms, left, right)),
            order => order.is_gt(),
        };
        // `f(a,a)` is heavier than `g(X)`, but not than all its instances, so the variables have to be
        // compared too.
        is_heavier && covers_variables(terms, left, right)
    }

    /// Compares two literals. `¬A` is greater than `A`, and equations are below all other atoms.
    pub(super) fn is_greater_literal(&self, terms: &TermBank, left: Lit, right: Lit) -> bool {
        let wins_by_sign = !left.positive && right.positive;
        if left.atom == right.atom {
            return wins_by_sign;
        }
        let is_greater = |left, right| self.is_greater(terms, left, right);
        match (terms.sides(left.atom), terms.sides(right.atom)) {
            (None, None)
                if self.precedence == Precedence::PredicatesFirst
                    && !terms.have_same_symbol(left.atom, right.atom) =>
            {
                self.rank(terms, left.atom) > self.rank(terms, right.atom)
            }
            (None, None) => is_greater(left.atom, right.atom),
            (None, Some(_)) => true,
            (Some(_), None) => false,
            // The equations `s = t` and `u = v` compare as the multisets of their sides.
            (Some([s, t]), Some([u, v])) => {
                let dominates = |side, other| is_greater(side, other) || side == other && wins_by_sign;
                let is_dominated = |other| dominates(s, other) || dominates(t, other);
                // If they have one side in common, the remaining sides decide.
                let wins_by_rest = |((side, rest), (other_side, other_rest))| {
                    side == other_side && left.positive == right.positive && is_greater(rest, other_rest)
                };
                is_dominated(u) && is_dominated(v)
                    || iproduct!([(s, t), (t, s)], [(u, v), (v, u)]).any(wins_by_rest)
            }
        }
    }
}

/// Returns whether each variable occurs in `left` at least as often as in `right`.
pub(super) fn covers_variables(terms: &TermBank, left: TermId, right: TermId) -> bool {
    if terms.is_ground(right) {
        return true;
    }
    if terms.variable_count(right) > terms.variable_count(left) {
        return false;
    }
    let mut balance: SmallVec<[i32; 16]> = smallvec![0; terms.variable_count(left) as usize];
    count_variables(terms, left, 1, &mut balance);
    count_variables(terms, right, -1, &mut balance);
    balance.iter().all(|&surplus| surplus >= 0)
}

/// Adds `weight` to a variable's balance for each of its occurrences in the term.
fn count_variables(terms: &TermBank, term: TermId, weight: i32, balance: &mut [i32]) {
    if let Some(variable) = term.variable() {
        balance[variable as usize] += weight;
    } else if !terms.is_ground(term) {
        for &argument in terms.arguments(term) {
            count_variables(terms, argument, weight, balance);
        }
    }
}
