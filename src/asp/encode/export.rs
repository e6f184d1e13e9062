//! The axioms that a question about programs needs when it is exported for other provers.
//!
//! Not trusted: no verdict rests on an exported problem.

use itertools::Itertools;

use super::{Encoding, TupleMatching, axioms_of};
use crate::base::effort::MAX_EXPORTED_TALLIES_COMPARED;
use crate::logic::Formula;

/// Returns what holds of these rules' predicates and aggregates in every program. Another prover needs these
/// axioms beside the rules, since to it the symbols for the two worlds and for aggregates mean nothing.
pub(crate) fn export_axioms(rules: &[&Encoding]) -> Vec<Formula> {
    let mut axioms = rules.iter().flat_map(|rule| &rule.predicates).unique().map(axioms_of).collect_vec();
    // A tally is the relation for an aggregate's value. Each gets its axioms, and so does each pair, unless
    // there are too many.
    let tallies = rules.iter().flat_map(|rule| &rule.tallies).collect_vec();
    for tally in &tallies {
        axioms.extend([tally.basic_axioms(), tally.value_axioms()]);
    }
    if tallies.len() <= MAX_EXPORTED_TALLIES_COMPARED {
        for (left, right) in tallies.iter().tuple_combinations() {
            if !left.has_same_definition(right) {
                axioms.push(left.comparison_axioms(right, TupleMatching::SameOrder));
            }
        }
    }
    axioms.extend(rules.iter().map(|rule| rule.totality.clone()));
    axioms
}
