//! The axioms that a question about programs needs when it is exported for other provers.
//!
//! Not trusted: no verdict rests on an exported problem.

use itertools::Itertools;

use super::{Encoding, Matching, Tally, axioms_of};
use crate::logic::Formula;

/// With more aggregates than this, their pairs are not compared.
const MOST_TALLIES: usize = 40;

/// What holds of these rules' predicates and aggregates in every program.
pub(crate) fn axioms_for(rules: &[&Encoding]) -> Vec<Formula> {
    let predicates = rules.iter().flat_map(|rule| &rule.predicates).unique().map(axioms_of);
    let tallies: Vec<&Tally> = rules.iter().flat_map(|rule| &rule.tallies).collect();
    let own = tallies.iter().flat_map(|tally| [tally.basic_axioms(), tally.meaning()]);
    let pairs = tallies
        .iter()
        .filter(|_| tallies.len() <= MOST_TALLIES)
        .tuple_combinations()
        .filter(|(one, other)| !one.is(other));
    let compared = pairs.map(|(one, other)| one.compared_with(other, Matching::SameOrder));
    predicates.chain(own).chain(compared).chain(rules.iter().map(|rule| rule.totality.clone())).collect()
}
