//! The cost of an answer set, as the atoms of a module's `#cost` give it.
//!
//! Trusted: a witness that one side is cheaper compares these costs.

use std::collections::BTreeMap;

use super::lower::COST;
use super::module::{Module, qualified};
use crate::asp::semantics::{Fact, Facts};
use crate::engine::sat::{Circuit, Lit};

/// The sum of the weights at each priority. No sum is zero.
pub(super) type Cost = BTreeMap<i64, i64>;

/// A weight at a priority, which counts if its literal is true.
#[derive(Clone, Copy)]
pub(super) struct Summand {
    pub(super) priority: i64,
    pub(super) weight: i64,
    pub(super) literal: Lit,
}

/// Returns each of the module's cost tuples among the atoms, with its priority and its weight.
fn tuples<'f>(module: &Module, atoms: &'f Facts) -> impl Iterator<Item = (&'f Fact, i64, i64)> {
    let tuples = atoms.of(&qualified(&module.name, &COST));
    tuples.filter_map(|fact| Some((fact, fact.arguments[1].as_integer()?, fact.arguments[0].as_integer()?)))
}

/// Returns the cost of an answer set of the module.
pub(super) fn cost_of(module: &Module, answer_set: &Facts) -> Cost {
    let mut cost = Cost::new();
    for (_, priority, weight) in tuples(module, answer_set) {
        *cost.entry(priority).or_default() += weight;
    }
    cost.retain(|_, sum| *sum != 0);
    cost
}

/// Whether the first cost is less at the highest priority at which the two differ.
pub(super) fn is_cheaper(one: &Cost, other: &Cost) -> bool {
    let sums = |priority: &i64| [one, other].map(|cost| cost.get(priority).copied().unwrap_or(0));
    let differing = one.keys().chain(other.keys()).filter(|priority| sums(priority)[0] != sums(priority)[1]);
    differing.max().map(sums).is_some_and(|[own, rival]| own < rival)
}

/// Returns the summands of the module's cost. `literals` has one for each of the possible `atoms`.
pub(super) fn summands(module: &Module, atoms: &Facts, literals: &[Lit]) -> Vec<Summand> {
    let summand = |(fact, priority, weight)| {
        Some(Summand { priority, weight, literal: literals[atoms.number_of(fact)?] })
    };
    tuples(module, atoms).filter_map(summand).collect()
}

/// Returns a literal that says what [`is_cheaper`] does.
pub(super) fn encode_is_cheaper(circuit: &mut Circuit, one: &[Summand], other: &[Summand]) -> Lit {
    let mut differences: BTreeMap<i64, Vec<_>> = BTreeMap::new();
    for (sign, summands) in [(1, one), (-1, other)] {
        for &Summand { priority, weight, literal } in summands {
            differences.entry(priority).or_default().push((sign * weight, literal));
        }
    }
    // The priorities ascend, and each overrules those before it.
    let mut is_less = !circuit.truth();
    for difference in differences.into_values() {
        let [is_negative, is_positive] = circuit.sign_of_sum(difference);
        let stays_less = circuit.and(vec![!is_positive, is_less]);
        is_less = circuit.or(vec![is_negative, stays_less]);
    }
    is_less
}
