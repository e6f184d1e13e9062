//! From a schema and a binding of its global variables to a ground formula.
//!
//! An inner range is expanded over the given facts. The formula is therefore exact for every
//! interpretation whose true atoms are among them, and made-up values only add to its reach.

use super::evaluate::Binding;
use super::facts::Facts;
use super::ground::{Ground, Tally};
use super::join::{Goal, Source, Visit};
use super::schema::{Aggregation, Binder, Schema, Sentence};
use super::value::{Fact, Value};
use crate::asp::syntax::Guard;
use crate::base::{Budget, Map, Set};
use crate::logic::Unjudged;

pub(crate) struct Grounder<'a> {
    /// The atoms that may be true.
    pub(crate) facts: &'a Facts,
    /// What is known about an atom's truth there. It narrows the values that an aggregate can assign.
    pub(crate) known: &'a dyn Fn(&Fact) -> Option<bool>,
    /// Values that local variables take even where no fact suggests them.
    pub(crate) spare: &'a [Value],
    pub(crate) budget: &'a Budget,
}

impl Grounder<'_> {
    pub(crate) fn instance(&self, schema: &Schema, binding: &mut Binding) -> Result<Ground, Unjudged> {
        self.implication(&schema.body, &schema.head, binding)
    }

    pub(super) fn ground(&self, sentence: &Sentence, binding: &mut Binding) -> Result<Ground, Unjudged> {
        Ok(match sentence {
            Sentence::Atom(atom) => Ground::Atom(binding.fact(atom)?),
            Sentence::Not(inner) => Ground::Not(Box::new(self.ground(inner, binding)?)),
            Sentence::All(parts) | Sentence::Any(parts) if parts.len() == 1 => {
                self.ground(&parts[0], binding)?
            }
            Sentence::All(parts) => Ground::All(self.each(parts, binding)?),
            Sentence::Any(parts) => Ground::Any(self.each(parts, binding)?),
            Sentence::Implies(premise, conclusion) => self.implication(premise, conclusion, binding)?,
            Sentence::ForAll(range, inner) => Ground::All(self.expand(range, inner, binding)?),
            Sentence::Exists(range, inner) => Ground::Any(self.expand(range, inner, binding)?),
            Sentence::Aggregate(aggregation, guards) => {
                Ground::Aggregate(Box::new(self.tally(aggregation, guards, binding)?))
            }
        })
    }

    fn implication(&self, from: &Sentence, to: &Sentence, binding: &mut Binding) -> Result<Ground, Unjudged> {
        Ok(Ground::Implies(Box::new([self.ground(from, binding)?, self.ground(to, binding)?])))
    }

    fn each(&self, parts: &[Sentence], binding: &mut Binding) -> Result<Vec<Ground>, Unjudged> {
        self.budget.spend(parts.len())?;
        parts.iter().map(|part| self.ground(part, binding)).collect()
    }

    fn expand(
        &self,
        range: &[Binder],
        inner: &Sentence,
        binding: &mut Binding,
    ) -> Result<Vec<Ground>, Unjudged> {
        let mut instances = Vec::new();
        self.local_bindings(range, binding, &mut |binding| {
            instances.push(self.ground(inner, binding)?);
            Ok(())
        })?;
        Ok(instances)
    }

    fn tally(
        &self,
        aggregation: &Aggregation,
        guards: &[Guard],
        binding: &mut Binding,
    ) -> Result<Tally, Unjudged> {
        let mut conditions: Map<Vec<Value>, Vec<Ground>> = Map::default();
        for member in &aggregation.members {
            self.local_bindings(&member.range, binding, &mut |binding| {
                if let Some(tuple) = binding.evaluate_all(&member.tuple)? {
                    conditions.entry(tuple).or_default().push(self.ground(&member.condition, binding)?);
                }
                Ok(())
            })?;
        }
        let function = aggregation.function;
        let weigh =
            |(tuple, ways): (Vec<Value>, _)| Some((Tally::weight(function, &tuple)?, Ground::Any(ways)));
        let bound = |guard: &Guard| binding.value(&guard.term).map(|value| (guard.relation, value));
        let bounds = guards.iter().map(bound).collect::<Result<_, _>>()?;
        let tally = Tally { function, weights: conditions.into_iter().filter_map(weigh).collect(), bounds };
        if tally.fits() { Ok(tally) } else { Err(Unjudged::Overflow) }
    }

    /// The values that the aggregate can have there, for all that is known.
    pub(super) fn totals(
        &self,
        aggregation: &Aggregation,
        binding: &mut Binding,
    ) -> Result<Set<Value>, Unjudged> {
        let tally = self.tally(aggregation, &[], binding)?;
        let mut totals = Set::from_iter([tally.neutral()]);
        for (weight, when) in &tally.weights {
            self.budget.spend(totals.len())?;
            totals = tally.extend(totals, weight, when.settled(self.known));
        }
        Ok(totals)
    }

    fn local_bindings(&self, range: &[Binder], binding: &mut Binding, visit: Visit) -> Result<(), Unjudged> {
        self.join(&mut Goal::all(range), Source::Facts, binding, visit)?;
        if self.spare.is_empty() || range.iter().all(|binder| binder.atom().is_none()) {
            return Ok(());
        }
        // Only the first variable takes every spare value, or a wide atom would have thousands of instances.
        let offer = |earlier: usize| {
            let most = [usize::MAX, 2, 2].get(earlier).copied().unwrap_or(1);
            self.spare.iter().take(most).cloned().collect()
        };
        self.join(&mut Goal::all(range), Source::Invention(&offer, 0), binding, visit)
    }
}
