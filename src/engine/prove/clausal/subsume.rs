//! Tests for subsumption and subsumption resolution, both in one search.
//!
//! `p(X) ∨ q(X)` subsumes `p(a) ∨ q(a) ∨ r`, and it shortens `p(a) ∨ ¬q(a) ∨ r` to `p(a) ∨ r`. The test may
//! give up, and it never maps two literals to the same one.

use super::{Bindings, Lit, TermBank};
use crate::base::effort::MAX_SUBSUMPTION_ATTEMPTS;

/// Measures of a clause that rule out most subsumptions at once: a subsumer exceeds in none of them.
#[derive(Clone, Copy, Default)]
pub(crate) struct Features {
    /// A bit for each symbol that occurs, by its index modulo 64.
    symbols: u64,
    size: u32,
    length: u32,
}

impl Features {
    pub(crate) fn of(terms: &TermBank, clause: &[Lit]) -> Features {
        let mut symbols = 0;
        terms.visit_symbols(clause, |symbol| symbols |= 1 << (symbol % 64));
        Features { symbols, size: terms.clause_size(clause), length: clause.len() as u32 }
    }

    pub(crate) fn may_subsume(self, other: Features) -> bool {
        self.symbols & !other.symbols == 0 && self.size <= other.size && self.length <= other.length
    }
}

/// How a pattern simplifies a clause.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Subsumption {
    /// An instance of the pattern is a part of the clause, so the clause is redundant.
    Subsumes,
    /// The pattern would subsume the clause if the literal at this position were complemented, so that
    /// literal is redundant.
    Resolves(usize),
}

/// Matches the pattern's literals to distinct literals of the clause. Returns how the pattern simplifies the
/// clause, if it does, and the number of attempts that this took. On success the bindings hold the match.
pub(crate) fn test_subsumption(
    terms: &TermBank,
    bindings: &mut Bindings,
    pattern: &[Lit],
    clause: &[Lit],
) -> (Option<Subsumption>, usize) {
    bindings.rewind(0);
    let has_target =
        |literal: &Lit| clause.iter().any(|target| terms.have_same_symbol(literal.atom, target.atom));
    // The matcher keeps a set of the clause's literals in 64 bits.
    if clause.len() > 64 || !pattern.iter().all(has_target) {
        return (None, 1);
    }
    let mut matcher = ClauseMatcher { terms, bindings, clause, attempts: 0 };
    (matcher.match_literals(pattern, 0, Subsumption::Subsumes), matcher.attempts)
}

/// A backtracking search for a match of some literals into a clause.
struct ClauseMatcher<'m> {
    terms: &'m TermBank,
    bindings: &'m mut Bindings,
    clause: &'m [Lit],
    attempts: usize,
}

impl ClauseMatcher<'_> {
    /// Matches the rest of a pattern. `used` has a bit for each literal of the clause that is taken, and
    /// `so_far` tells whether one of them had the opposite sign, which only one may.
    fn match_literals(&mut self, pattern: &[Lit], used: u64, so_far: Subsumption) -> Option<Subsumption> {
        let [literal, rest @ ..] = pattern else { return Some(so_far) };
        let terms = self.terms;
        let mark = self.bindings.mark();
        for (position, target) in self.clause.iter().enumerate() {
            let bit = 1 << position;
            let is_opposite = literal.positive != target.positive;
            if used & bit != 0
                || !terms.have_same_symbol(literal.atom, target.atom)
                || is_opposite && so_far != Subsumption::Subsumes
            {
                continue;
            }
            let outcome = if is_opposite { Subsumption::Resolves(position) } else { so_far };
            // An equation is also tried with its sides swapped.
            for is_swapped in [false, true] {
                self.attempts += 1;
                // Giving up looks like finding no match, which only leaves a clause unsimplified.
                if self.attempts > MAX_SUBSUMPTION_ATTEMPTS {
                    return None;
                }
                let is_match = if !is_swapped {
                    self.bindings.matches(terms, literal.atom, target.atom)
                } else if let Some([left, right]) = terms.sides(literal.atom) {
                    let [target_left, target_right] = terms.sides(target.atom)?;
                    self.bindings.matches(terms, left, target_right)
                        && self.bindings.matches(terms, right, target_left)
                } else {
                    break;
                };
                if is_match && let Some(outcome) = self.match_literals(rest, used | bit, outcome) {
                    return Some(outcome);
                }
                self.bindings.rewind(mark);
            }
        }
        None
    }
}
