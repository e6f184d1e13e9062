//! Turns a rule's schema and a binding of its global variables into a ground formula.
//!
//! An inner range, such as that of an aggregate's element, is expanded over the given facts. So the formula
//! is exact for every interpretation whose true atoms are among those facts. Extra values only make it exact
//! for more interpretations.
//!
//! Trusted: every witness is evaluated on these ground formulas.

use super::join::Visitor;
use super::schema::{OpenAggregate, OpenFormula};
use super::*;
use crate::asp::syntax::Guard;
use crate::base::{Budget, Map, Set};
use crate::logic::EvaluationError;

/// Grounds formulas over a fixed set of atoms.
pub(crate) struct Grounder<'a> {
    /// The atoms that may be true.
    pub(crate) facts: &'a Facts,
    /// Gives an atom's truth value in the world there, if it is known. That narrows the values which an
    /// aggregate can assign to a variable.
    pub(crate) known_truth: &'a dyn Fn(&Fact) -> Option<bool>,
    /// Values that local variables take even where no fact suggests them.
    pub(crate) extra_values: &'a [Value],
    pub(crate) budget: &'a Budget,
}

impl Grounder<'_> {
    /// Returns the ground instance `body → head` of a rule, for a binding that lies in its range.
    pub(crate) fn instantiate(&self, schema: &RuleSchema, binding: &mut Binding) -> Result<GroundFormula> {
        Ok(self.ground(&schema.body, binding)?.implies(self.ground(&schema.head, binding)?))
    }

    /// Grounds a formula whose free variables are bound.
    fn ground(&self, formula: &OpenFormula, binding: &mut Binding) -> Result<GroundFormula> {
        use OpenFormula::*;
        Ok(match formula {
            Atom(atom) => GroundFormula::Atom(binding.fact(atom)?),
            Not(inner) => GroundFormula::Not(Box::new(self.ground(inner, binding)?)),
            All(parts) | Any(parts) if parts.len() == 1 => self.ground(&parts[0], binding)?,
            All(parts) => GroundFormula::All(self.ground_each(parts, binding)?),
            Any(parts) => GroundFormula::Any(self.ground_each(parts, binding)?),
            Implies(premise, conclusion) => {
                self.ground(premise, binding)?.implies(self.ground(conclusion, binding)?)
            }
            ForAll(range, inner) => GroundFormula::All(self.ground_over(range, inner, binding)?),
            Exists(range, inner) => GroundFormula::Any(self.ground_over(range, inner, binding)?),
            Aggregate(aggregate, guards) => {
                GroundFormula::Aggregate(Box::new(self.ground_aggregate(aggregate, guards, binding)?))
            }
        })
    }

    fn ground_each(&self, formulas: &[OpenFormula], binding: &mut Binding) -> Result<Vec<GroundFormula>> {
        self.budget.spend(formulas.len())?;
        formulas.iter().map(|formula| self.ground(formula, binding)).collect()
    }

    /// Grounds the formula once for each binding in the range.
    fn ground_over(
        &self,
        range: &[Binder],
        formula: &OpenFormula,
        binding: &mut Binding,
    ) -> Result<Vec<GroundFormula>> {
        let mut instances = Vec::new();
        self.visit_local_bindings(range, binding, &mut |binding| {
            instances.push(self.ground(formula, binding)?);
            Ok(())
        })?;
        Ok(instances)
    }

    /// Grounds an aggregate. Equal tuples count once, so each tuple gets the disjunction of its conditions.
    fn ground_aggregate(
        &self,
        aggregate: &OpenAggregate,
        guards: &[Guard],
        binding: &mut Binding,
    ) -> Result<GroundAggregate> {
        let mut conditions_by_tuple: Map<_, Vec<_>> = Map::default();
        for element in &aggregate.elements {
            self.visit_local_bindings(&element.range, binding, &mut |binding| {
                // A tuple with an undefined term is dropped.
                if let Some(tuple) = binding.evaluate_all(&element.tuple)? {
                    conditions_by_tuple
                        .entry(tuple)
                        .or_default()
                        .push(self.ground(&element.condition, binding)?);
                }
                Ok(())
            })?;
        }
        let mut result =
            GroundAggregate { function: aggregate.function, weights: Vec::new(), bounds: Vec::new() };
        for guard in guards {
            result.bounds.push((guard.relation, binding.value(&guard.term)?));
        }
        for (tuple, conditions) in conditions_by_tuple {
            if let Some(weight) = result.weight_of(&tuple) {
                result.weights.push((weight, GroundFormula::Any(conditions)));
            }
        }
        // clingo would wrap a larger sum around, so no witness may depend on one.
        if result.fits_32_bits() { Ok(result) } else { Err(EvaluationError::Overflow) }
    }

    /// Returns the values to try for the `N` of `N = #sum { 1 : a; 2 : b }`: 1 and 3, if `a` is known to be
    /// true and `b` is unknown.
    ///
    /// `aggregate` is *open*: it still has variables, and `binding` gives the global ones their values. What
    /// is known comes from `self.known_truth`, and is about the *there* world of here-and-there, the
    /// candidate answer set.
    ///
    /// The set may be too large, since each unknown condition is taken to be independent of the others. That
    /// is harmless: the aggregate also stands in the rule's body, where a wrong `N` makes it false.
    pub(super) fn possible_totals(
        &self,
        aggregate: &OpenAggregate,
        binding: &mut Binding,
    ) -> Result<Set<Value>> {
        // Only the weights are needed, so no guards are passed.
        let aggregate = self.ground_aggregate(aggregate, &[], binding)?;
        let mut totals = Set::from_iter([aggregate.empty_total()]);
        for (weight, condition) in &aggregate.weights {
            self.budget.spend(totals.len())?;
            let with_tuple = totals.iter().map(|total| aggregate.accumulate(total, weight));
            totals = match condition.partial_truth(self.known_truth) {
                Some(true) => with_tuple.collect(),
                Some(false) => continue,
                // The tuple may or may not count, so the totals with and without it are both kept.
                None => totals.iter().cloned().chain(with_tuple).collect(),
            };
        }
        Ok(totals)
    }

    /// Visits the bindings of the local variables of an element or a condition, whose binders are `range`.
    /// First come those that match the facts. Then come those made of `self.extra_values`, whose atoms need
    /// not be facts yet. A binding may be visited twice.
    fn visit_local_bindings(&self, range: &[Binder], binding: &mut Binding, visit: Visitor) -> Result<()> {
        self.join(&mut JoinGoal::for_range(range), ValueSource::Facts, binding, visit)?;
        if self.extra_values.is_empty() || range.iter().all(|binder| binder.atom().is_none()) {
            return Ok(());
        }
        // Only the first variable takes every extra value, or a wide atom would have thousands of instances.
        let guesses = |guessed_count| {
            let count = match guessed_count {
                0 => usize::MAX,
                1 | 2 => 2,
                _ => 1,
            };
            self.extra_values.iter().take(count).cloned().collect()
        };
        self.join(&mut JoinGoal::for_range(range), ValueSource::Guesses(&guesses, 0), binding, visit)
    }
}
