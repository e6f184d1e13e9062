//! Guesses which of many premises the proof of a goal needs, by the rare symbols that they share.
//!
//! To prove each of n goals from all of n premises would take quadratic time. The idea is that of Hoder and
//! Voronkov's SInE.
//!
//! Not trusted: it gives only indices of premises, and a wrong guess can only make a proof fail.

use itertools::{Either, Itertools, chain};

use crate::base::effort::MAX_RARE_SYMBOL_OCCURRENCES;
use crate::base::{Map, Set};
use crate::logic::{Formula, Predicate, Term};

/// A predicate or a constant.
type Key = Either<Predicate, Term>;

pub(super) struct Relevance {
    /// The premises that have each rare symbol.
    by_symbol: Map<Key, Vec<usize>>,
    /// The premises that have no rare symbol.
    general: Vec<usize>,
}

impl Relevance {
    pub(super) fn new(premises: &[Formula]) -> Relevance {
        let mut by_symbol: Map<Key, Vec<usize>> = Map::default();
        for (index, premise) in premises.iter().enumerate() {
            for symbol in symbols(premise) {
                by_symbol.entry(symbol).or_default().push(index);
            }
        }
        by_symbol.retain(|_, indices| indices.len() <= MAX_RARE_SYMBOL_OCCURRENCES);
        let special: Set<usize> = by_symbol.values().flatten().copied().collect();
        let general = (0..premises.len()).filter(|index| !special.contains(index)).collect();
        Relevance { by_symbol, general }
    }

    /// Returns the indices of the premises that share a rare symbol with `goal`, or have none.
    pub(super) fn premises_for(&self, goal: &Formula) -> impl Iterator<Item = usize> {
        let sharing = symbols(goal).into_iter().filter_map(|symbol| self.by_symbol.get(&symbol)).flatten();
        chain(&self.general, sharing).copied().sorted().dedup()
    }
}

fn symbols(formula: &Formula) -> Set<Key> {
    let constants = formula.find_terms(|term| term.as_variable().is_none() && term.arguments().is_empty());
    let mut symbols: Set<Key> = constants.into_iter().map(Either::Right).collect();
    formula.for_each_literal(|literal| _ = symbols.insert(Either::Left(literal.atom.predicate.clone())));
    symbols
}
