//! Encodes a ground formula as a circuit over literals for its atoms.
//!
//! Trusted: a checked refutation of such a circuit is taken to be about the formula.

use crate::asp::semantics::{Fact, GroundAggregate, GroundFormula, Value, World};
use crate::base::effort::MAX_CIRCUIT_PARTIAL_TOTALS;
use crate::base::{Budget, Map};
use crate::engine::sat::{Circuit, Lit};
use crate::logic::EvaluationError;

/// A circuit with a literal for each atom in each world of here-and-there.
pub(crate) trait FormulaEncoder<'a>: Sized {
    fn circuit(&mut self) -> &mut Circuit<'a>;

    fn budget(&self) -> &Budget;

    /// Returns the literal that says that the atom is true in this world.
    fn atom(&mut self, fact: &Fact, world: World) -> Lit;

    /// Returns a literal that says that the formula holds in this world.
    fn encode(&mut self, formula: &GroundFormula, world: World) -> Result<Lit, EvaluationError> {
        self.budget().spend(1)?;
        match formula {
            GroundFormula::Atom(fact) => Ok(self.atom(fact, world)),
            // `not` looks at the *there* world, whichever world was asked for.
            GroundFormula::Not(inner) => Ok(!self.encode(inner, World::There)?),
            GroundFormula::All(parts) => {
                self.encode_each(parts, world).map(|parts| self.circuit().and(parts))
            }
            GroundFormula::Any(parts) => self.encode_each(parts, world).map(|parts| self.circuit().or(parts)),
            GroundFormula::Implies(sides) => self.here_and_there(world, |encoder, world| {
                let sides = encoder.encode_each(&**sides, world)?;
                Ok(encoder.circuit().or(vec![!sides[0], sides[1]]))
            }),
            GroundFormula::Aggregate(tally) => {
                self.here_and_there(world, |encoder, world| encoder.aggregate(tally, world))
            }
        }
    }

    fn encode_each<'f>(
        &mut self,
        formulas: impl IntoIterator<Item = &'f GroundFormula>,
        world: World,
    ) -> Result<Vec<Lit>, EvaluationError> {
        formulas.into_iter().map(|formula| self.encode(formula, world)).collect()
    }

    /// Encodes an implication or an aggregate, which holds here only if `classically` holds in both worlds.
    fn here_and_there(
        &mut self,
        world: World,
        classically: impl Fn(&mut Self, World) -> Result<Lit, EvaluationError>,
    ) -> Result<Lit, EvaluationError> {
        let mut conjuncts = vec![classically(self, World::There)?];
        if world == World::Here {
            conjuncts.push(classically(self, world)?);
        }
        Ok(self.circuit().and(conjuncts))
    }

    /// Encodes an aggregate in one world, tuple by tuple, with a literal for each total that is possible so
    /// far.
    ///
    /// Returns a literal that is true if the final total lies within the bounds. Fails if there are too many
    /// partial totals.
    fn aggregate(&mut self, tally: &GroundAggregate, world: World) -> Result<Lit, EvaluationError> {
        // If a total only grows, all totals above the greatest bound are alike.
        let greatest_bound =
            tally.bounds.iter().filter_map(|(_, bound)| bound.as_integer()).fold(0, i64::max);
        let cap = if tally.is_monotone_sum() { Value::Integer(greatest_bound + 1) } else { Value::Supremum };
        let mut totals = vec![(tally.empty_total(), self.circuit().truth())];
        let mut size = 0;
        for (weight, condition) in &tally.weights {
            self.budget().spend(totals.len())?;
            // One total is free, so tuples whose conditions are already decided do not use up the limit by
            // themselves.
            size += totals.len() - 1;
            if size > MAX_CIRCUIT_PARTIAL_TOTALS {
                return Err(EvaluationError::Overflow);
            }
            let present = self.encode(condition, world)?;
            let mut cases: Map<_, Vec<_>> = Map::default();
            let mut add_case = |total, case| cases.entry(total).or_default().push(case);
            for (total, reached) in totals {
                let with_weight = tally.accumulate(&total, weight).min(cap.clone());
                if with_weight == total {
                    add_case(total, reached);
                } else {
                    add_case(total, self.circuit().and(vec![reached, !present]));
                    add_case(with_weight, self.circuit().and(vec![reached, present]));
                }
            }
            totals = cases.into_iter().map(|(total, cases)| (total, self.circuit().or(cases))).collect();
            totals.retain(|&(_, reached)| self.circuit().fixed_value(reached) != Some(false));
        }
        totals.retain(|(total, _)| tally.accepts(total));
        Ok(self.circuit().or(totals.into_iter().map(|(_, reached)| reached).collect()))
    }
}

/// An encoder whose atoms all have their literals already.
pub(crate) struct KnownAtoms<'e, 'a, F> {
    pub(crate) circuit: &'e mut Circuit<'a>,
    pub(crate) budget: &'e Budget,
    pub(crate) literal_of: F,
}

impl<'a, F: Fn(&Fact, World) -> Lit> FormulaEncoder<'a> for KnownAtoms<'_, 'a, F> {
    fn circuit(&mut self) -> &mut Circuit<'a> {
        self.circuit
    }

    fn budget(&self) -> &Budget {
        self.budget
    }

    fn atom(&mut self, fact: &Fact, world: World) -> Lit {
        (self.literal_of)(fact, world)
    }
}
