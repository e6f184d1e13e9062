//! The axioms that a question about programs needs when it is exported for other provers.
//!
//! Not trusted: no verdict rests on an exported problem.

use itertools::Itertools;

use super::{Encoding, Matching, axioms_of};
use crate::logic::Formula;

// EFFORT
/// An exported problem with more tallies does not compare them, since each pair would add axioms.
const MAX_EXPORTED_TALLIES_COMPARED: usize = 40;

/// Returns what holds of these rules' predicates and aggregates in every program.
// RENAME axioms_for -> export_axioms
pub(crate) fn axioms_for(rules: &[&Encoding]) -> Vec<Formula> {
    let mut axioms = rules.iter().flat_map(|rule| &rule.predicates).unique().map(axioms_of).collect_vec();
    let tallies = rules.iter().flat_map(|rule| &rule.tallies).collect_vec();
    for tally in &tallies {
        axioms.extend([tally.basic_axioms(), tally.meaning()]);
    }
    if tallies.len() <= MAX_EXPORTED_TALLIES_COMPARED {
        for (left, right) in tallies.iter().tuple_combinations() {
            if !left.is(right) {
                axioms.push(left.compared_with(right, Matching::SameOrder));
            }
        }
    }
    axioms.extend(rules.iter().map(|rule| rule.totality.clone()));
    axioms
}
