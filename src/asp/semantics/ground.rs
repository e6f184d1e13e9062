//! Formulas without variables, and their truth here and there.

use super::evaluate::compare;
use super::facts::{Interpretation, World};
use super::value::{Fact, Value};
use crate::asp::syntax::{AggregateFunction, Relation};
use crate::base::Set;

#[derive(Clone, Debug)]
pub(crate) enum Ground {
    Atom(Fact),
    Not(Box<Ground>),
    All(Vec<Ground>),
    Any(Vec<Ground>),
    Implies(Box<[Ground; 2]>),
    Aggregate(Box<Tally>),
}

/// An aggregate without variables. It is true here if its bounds hold in both worlds.
#[derive(Clone, Debug)]
pub(crate) struct Tally {
    pub(super) function: AggregateFunction,
    /// For each distinct tuple, what it contributes and when. The weights of a sum are integers.
    pub(crate) weights: Vec<(Value, Ground)>,
    pub(crate) bounds: Vec<(Relation, Value)>,
}

impl Ground {
    pub(crate) fn holds(&self, model: &Interpretation, world: World) -> bool {
        let from_here_on = |holds: &dyn Fn(World) -> bool| {
            holds(World::There) && (world == World::There || holds(World::Here))
        };
        match self {
            Ground::Atom(fact) => model.holds(fact, world),
            Ground::Not(inner) => !inner.holds(model, World::There),
            Ground::All(parts) => parts.iter().all(|part| part.holds(model, world)),
            Ground::Any(parts) => parts.iter().any(|part| part.holds(model, world)),
            Ground::Implies(sides) => {
                from_here_on(&|world| !sides[0].holds(model, world) || sides[1].holds(model, world))
            }
            Ground::Aggregate(tally) => from_here_on(&|world| {
                let present = tally.weights.iter().filter(|(_, when)| when.holds(model, world));
                tally.accepts(&present.fold(tally.neutral(), |total, (weight, _)| tally.add(&total, weight)))
            }),
        }
    }

    /// The truth value there, if the known atoms settle it.
    pub(crate) fn settled(&self, known: &dyn Fn(&Fact) -> Option<bool>) -> Option<bool> {
        let each = |part: &Ground| part.settled(known);
        let negated = |part: &Ground| each(part).map(|truth| !truth);
        match self {
            Ground::Atom(fact) => known(fact),
            Ground::Not(inner) => negated(inner),
            Ground::All(parts) => settle_any(parts.iter().map(negated)).map(|truth| !truth),
            Ground::Any(parts) => settle_any(parts.iter().map(each)),
            Ground::Implies(sides) => settle_any([negated(&sides[0]), each(&sides[1])]),
            Ground::Aggregate(tally) => {
                let mut total = tally.neutral();
                for (weight, when) in &tally.weights {
                    if each(when)? {
                        total = tally.add(&total, weight);
                    }
                }
                Some(tally.accepts(&total))
            }
        }
    }

    /// Visits the atoms that a rule can derive, but for those behind a premise that is ruled out.
    pub(crate) fn conclusions<'a>(
        &'a self,
        ruled_out: &impl Fn(&Ground) -> bool,
        visit: &mut impl FnMut(&'a Fact),
    ) {
        match self {
            Ground::Atom(fact) => visit(fact),
            Ground::All(parts) | Ground::Any(parts) => {
                parts.iter().for_each(|part| part.conclusions(ruled_out, visit));
            }
            Ground::Implies(sides) if !ruled_out(&sides[0]) => sides[1].conclusions(ruled_out, visit),
            Ground::Implies(_) | Ground::Not(_) | Ground::Aggregate(_) => {}
        }
    }

    /// Each occurrence of an atom.
    pub(crate) fn atoms(&self) -> Vec<&Fact> {
        match self {
            Ground::Atom(fact) => vec![fact],
            Ground::Not(inner) => inner.atoms(),
            Ground::All(parts) | Ground::Any(parts) => parts.iter().flat_map(Ground::atoms).collect(),
            Ground::Implies(sides) => sides.iter().flat_map(Ground::atoms).collect(),
            Ground::Aggregate(tally) => tally.weights.iter().flat_map(|(_, when)| when.atoms()).collect(),
        }
    }

    /// Formulas that say the same together. A conjunction is split also where it is a conclusion.
    pub(crate) fn conjuncts(self) -> Vec<Ground> {
        match self {
            Ground::All(parts) => parts.into_iter().flat_map(Ground::conjuncts).collect(),
            Ground::Implies(sides) => {
                let [premise, conclusion] = *sides;
                conclusion
                    .conjuncts()
                    .into_iter()
                    .map(|own| Ground::Implies(Box::new([premise.clone(), own])))
                    .collect()
            }
            _ => vec![self],
        }
    }

    /// Visits the atoms outside `not`: those whose truth here can matter.
    pub(super) fn positive_atoms(&self, visit: &mut impl FnMut(&Fact)) {
        match self {
            Ground::Atom(fact) => visit(fact),
            Ground::Not(_) => {}
            Ground::All(parts) | Ground::Any(parts) => {
                parts.iter().for_each(|part| part.positive_atoms(visit))
            }
            Ground::Implies(sides) => sides.iter().for_each(|side| side.positive_atoms(visit)),
            Ground::Aggregate(tally) => tally.weights.iter().for_each(|(_, when)| when.positive_atoms(visit)),
        }
    }
}

/// The disjunction of truth values, some of which are unknown.
fn settle_any(truths: impl IntoIterator<Item = Option<bool>>) -> Option<bool> {
    let mut result = Some(false);
    for truth in truths {
        match truth {
            Some(true) => return truth,
            Some(false) => {}
            None => result = None,
        }
    }
    result
}

impl Tally {
    /// What a tuple contributes, unless the function skips it.
    pub(super) fn weight(function: AggregateFunction, tuple: &[Value]) -> Option<Value> {
        match (function, tuple.first()) {
            (AggregateFunction::Braces | AggregateFunction::Count, _) => Some(Value::Integer(1)),
            (AggregateFunction::Sum, Some(weight @ Value::Integer(_)))
            | (AggregateFunction::SumPlus, Some(weight @ Value::Integer(1..)))
            | (AggregateFunction::Min | AggregateFunction::Max, Some(weight)) => Some(weight.clone()),
            _ => None,
        }
    }

    /// The value on no tuples.
    pub(crate) fn neutral(&self) -> Value {
        match self.function {
            AggregateFunction::Min => Value::Supremum,
            AggregateFunction::Max => Value::Infimum,
            _ => Value::Integer(0),
        }
    }

    pub(crate) fn add(&self, total: &Value, weight: &Value) -> Value {
        match (self.function, total, weight) {
            (AggregateFunction::Min, ..) => total.min(weight).clone(),
            (AggregateFunction::Max, ..) => total.max(weight).clone(),
            (_, Value::Integer(total), Value::Integer(weight)) => Value::Integer(total + weight),
            _ => total.clone(),
        }
    }

    pub(crate) fn accepts(&self, total: &Value) -> bool {
        self.bounds.iter().all(|(relation, bound)| compare(total, *relation, bound))
    }

    /// Whether it is a count or sum that no further tuple can lower.
    pub(crate) fn only_adds(&self) -> bool {
        self.neutral() == Value::Integer(0)
            && self.weights.iter().all(|(weight, _)| *weight >= Value::Integer(0))
    }

    /// Whether every partial sum stays within clingo's 32 bits.
    pub(super) fn fits(&self) -> bool {
        let sizes = self.weights.iter().filter_map(|(weight, _)| weight.integer()).map(i64::abs);
        self.neutral() != Value::Integer(0) || i32::try_from(sizes.sum::<i64>()).is_ok()
    }

    /// The totals after one more tuple, which may or may not be known to be present.
    pub(super) fn extend(&self, totals: Set<Value>, weight: &Value, present: Option<bool>) -> Set<Value> {
        let with = totals.iter().map(|total| self.add(total, weight));
        match present {
            Some(true) => with.collect(),
            Some(false) => totals,
            None => totals.iter().cloned().chain(with).collect(),
        }
    }
}
