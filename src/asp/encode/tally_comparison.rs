//! Axioms that relate the values of two tallies, given how their tuples relate.
//!
//! For example, `#count { X : p(X) }` is at most `#count { X : q(X) }` if every `p` is a `q`.
//!
//! Trusted: proofs about aggregates that are written differently use these axioms.

use itertools::Itertools;

use super::tally::{Tally, TallyFunction, TupleSet, ZERO, axiom_variables, same_tuple, value_variable};
use crate::base::effort::MAX_REARRANGED_TUPLE_TERMS;
use crate::logic::{Formula, Term};

/// How the tuples of one tally are matched with those of another.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum TupleMatching {
    /// A tuple matches only itself.
    SameOrder,
    /// A tuple also matches one with its terms in another order, or with more terms. A `#sum` may be compared
    /// with a `#sum+`.
    AnyOrder,
}

/// What has to be proved to treat two tallies as one.
pub(crate) struct Identification {
    /// Together these say that each tally has all the tuples of the other that count, in both worlds.
    pub(crate) conditions: Vec<Formula>,
    /// Says that the two tallies have the same values, which follows from the conditions.
    pub(crate) consequence: Formula,
}

impl Tally {
    /// Returns what it takes to identify the two tallies, unless their functions or their arities differ.
    ///
    /// Parameters are paired by the names of their global variables if that is possible, or else by position.
    pub(crate) fn identification(&self, other: &Self) -> Option<Identification> {
        if self.function != other.function || self.parameters.len() != other.parameters.len() {
            return None;
        }
        let namesake =
            |global| Some(self.parameters[self.globals.iter().position(|name| name == global)?].clone());
        let by_name: Option<Vec<_>> = other.globals.iter().map(namesake).collect();
        let arguments = by_name.as_ref().unwrap_or(&self.parameters);
        let mut conditions = Vec::new();
        let mut consequences = Vec::new();
        for &world in self.worlds {
            let left = self.tuples(world);
            let right = TupleSet { arguments, ..other.tuples(world) };
            // Each element of either tally must give only tuples that the other tally has too.
            for (subset, superset) in [(left, right), (right, left)] {
                for element in &subset.tally.elements {
                    let element = element.rename("local", &subset.tally.parameters, subset.arguments);
                    let mut premises = vec![element.condition.at(world)];
                    // A tuple of weight zero adds nothing to a sum.
                    if matches!(self.function, TallyFunction::Sum | TallyFunction::SumPlus) {
                        premises.push(!Formula::equal(&element.tuple[0], ZERO));
                    }
                    conditions.push(
                        Formula::and(premises).implies(superset.contains(&element.tuple)).universal_closure(),
                    );
                }
                consequences.push(subset.has_value(0).implies(superset.has_value(0)).universal_closure());
            }
        }
        Some(Identification { conditions, consequence: Formula::and(consequences) })
    }

    /// Returns axioms that say when one of two counts, or of two sums, is at most the other.
    pub(crate) fn comparison_axioms(&self, other: &Self, matching: TupleMatching) -> Formula {
        use TallyFunction::{Count, Sum, SumPlus};
        match (self.function, other.function) {
            (Count, Count) | (Sum, Sum) | (SumPlus, SumPlus) => {}
            (Sum, SumPlus) | (SumPlus, Sum) if matching == TupleMatching::AnyOrder => {}
            _ => return Formula::TRUE,
        }
        // `None` matches whole tuples. Any other entry lists the positions of `other` to match, in order.
        let mut column_orders = vec![None];
        if matching == TupleMatching::AnyOrder
            && let Some((narrow, wide)) = self.tuple_width().zip(other.tuple_width())
        {
            if narrow > wide {
                return other.comparison_axioms(self, matching);
            }
            // Only the terms after the weight may change places.
            let weight = self.function.weight_width();
            if wide <= weight + MAX_REARRANGED_TUPLE_TERMS {
                let orders = (weight..wide).permutations(narrow - weight);
                column_orders = orders.map(|rest| Some((0..weight).chain(rest).collect_vec())).collect();
            }
        }
        let arguments = &axiom_variables("other", other.parameters.len());
        Formula::and(column_orders.iter().cartesian_product(self.worlds).map(|(columns, &world)| {
            let right = TupleSet { tally: other, world, arguments, columns: columns.as_deref() };
            self.tuples(world).comparison_axioms(right, matching)
        }))
    }

    /// Returns how many terms the tuples have, if all have equally many.
    fn tuple_width(&self) -> Option<usize> {
        self.elements.iter().map(|element| element.tuple.len()).all_equal_value().ok()
    }
}

impl TupleSet<'_> {
    /// Says that the tally's value on this set is the value variable with this serial number.
    fn has_value(self, serial: u32) -> Formula {
        self.tally.atom(self.world, self.arguments, &value_variable(serial))
    }

    /// Returns the terms by which a tuple of this set is matched.
    fn project(self, tuple: &[Term]) -> Vec<Term> {
        self.columns
            .map_or(tuple.to_vec(), |columns| columns.iter().map(|&index| tuple[index].clone()).collect())
    }

    /// Says that some tuple of the set has this projection.
    fn contains(self, projection: &[Term]) -> Formula {
        self.exists("match", &|tuple| same_tuple(projection, &self.project(tuple)))
    }

    /// Says that `superset` has a match for each tuple that passes `test`.
    fn is_subset_where(self, superset: Self, test: fn(&[Term]) -> Formula) -> Formula {
        !self.exists("local", &|tuple| Formula::and([test(tuple), !superset.contains(&self.project(tuple))]))
    }

    fn is_subset(self, superset: Self) -> Formula {
        self.is_subset_where(superset, |_| Formula::TRUE)
    }

    /// Says that different tuples of the set have different projections.
    fn projection_is_injective(self) -> Formula {
        !self.exists("local", &|first| {
            let projection = self.project(first);
            if projection.len() == first.len() {
                return Formula::FALSE;
            }
            self.exists("match", &|second| {
                Formula::and([same_tuple(&projection, &self.project(second)), !same_tuple(first, second)])
            })
        })
    }

    /// Returns a condition under which the value of this set is at most that of `greater`.
    ///
    /// For sums, `greater` has every positive weight of this set, and this set has every negative weight that
    /// counts in `greater`.
    fn is_outweighed_by(self, greater: Self) -> Formula {
        let is_negative = |tuple: &[Term]| Formula::less(&tuple[0], ZERO);
        // `losses` is the condition on negative weights, which only a plain `#sum` counts.
        let losses = match (self.tally.function, greater.tally.function) {
            (TallyFunction::Count, _) => {
                return Formula::and([self.is_subset(greater), self.projection_is_injective()]);
            }
            (TallyFunction::Sum, TallyFunction::Sum) => greater.is_subset_where(self, is_negative),
            (_, TallyFunction::Sum) => !greater.exists("local", &is_negative),
            _ => Formula::TRUE,
        };
        let gains = self.is_subset_where(greater, |tuple| Formula::less(ZERO, &tuple[0]));
        Formula::and([gains, losses, self.projection_is_injective(), greater.projection_is_injective()])
    }

    /// Returns axioms that compare the values of the two sets.
    fn comparison_axioms(self, other: Self, matching: TupleMatching) -> Formula {
        let [left, right] = &[0, 1].map(value_variable).map(Term::Variable);
        let laws = if self.tally.function == TallyFunction::Sum && matching == TupleMatching::SameOrder {
            // The signs of the weights would burden the many proofs that need only equal sets.
            vec![
                Formula::and([self.is_subset(other), other.is_subset(self)])
                    .implies(Formula::equal(left, right)),
            ]
        } else {
            vec![
                self.is_outweighed_by(other).implies(Formula::at_most(left, right)),
                other.is_outweighed_by(self).implies(Formula::at_most(right, left)),
            ]
        };
        let have_values = Formula::and([self.has_value(0), other.has_value(1)]);
        Formula::and(laws.into_iter().map(|law| have_values.clone().implies(law).universal_closure()))
    }
}
