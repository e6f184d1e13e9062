//! Formulas without variables, and their truth in the two worlds of here-and-there.
//!
//! A negation always looks at the world there. An implication or an aggregate is true here only if it holds
//! in both worlds. For aggregates that is the semantics of Ferraris, which clingo follows.
//!
//! Trusted: this is the definition of truth by which every witness is confirmed.

use itertools::Itertools;

use super::binding::compare;
use super::{Fact, Interpretation, Value, World};
use crate::asp::syntax::AggregateFunction::{self, *};
use crate::asp::syntax::Relation;

/// A formula without variables.
#[derive(Clone, Debug)]
pub(crate) enum GroundFormula {
    Atom(Fact),
    Not(Box<GroundFormula>),
    All(Vec<GroundFormula>),
    Any(Vec<GroundFormula>),
    /// The premise and the conclusion.
    Implies(Box<[GroundFormula; 2]>),
    Aggregate(Box<GroundAggregate>),
}

/// An aggregate without variables.
#[derive(Clone, Debug)]
pub(crate) struct GroundAggregate {
    pub(super) function: AggregateFunction,
    /// For each distinct tuple, its weight and the condition under which it counts. The weights of a count or
    /// a sum are integers.
    pub(crate) weights: Vec<(Value, GroundFormula)>,
    /// The comparisons that the total must pass, with the total on the left.
    pub(crate) bounds: Vec<(Relation, Value)>,
}

impl GroundFormula {
    pub(super) fn implies(self, conclusion: GroundFormula) -> GroundFormula {
        GroundFormula::Implies(Box::new([self, conclusion]))
    }

    /// Returns whether the formula is true in one world of the interpretation.
    pub(crate) fn holds(&self, model: &Interpretation, world: World) -> bool {
        // In here-and-there, an implication or an aggregate holds *here* only if it also holds *there*.
        let in_this_world_and_there =
            |test: &dyn Fn(World) -> bool| test(World::There) && (world == World::There || test(World::Here));
        match self {
            GroundFormula::Atom(fact) => model.holds(fact, world),
            GroundFormula::Not(inner) => !inner.holds(model, World::There),
            GroundFormula::All(parts) => parts.iter().all(|part| part.holds(model, world)),
            GroundFormula::Any(parts) => parts.iter().any(|part| part.holds(model, world)),
            GroundFormula::Implies(sides) => {
                let [premise, conclusion] = &**sides;
                in_this_world_and_there(&|world| {
                    !premise.holds(model, world) || conclusion.holds(model, world)
                })
            }
            GroundFormula::Aggregate(aggregate) => in_this_world_and_there(&|world| {
                aggregate.evaluate(|condition| Some(condition.holds(model, world))) == Some(true)
            }),
        }
    }

    /// Returns the classical truth value, which is that in the *there* world of here-and-there, or `None` if
    /// the atoms to which `known` gives a value do not decide it. An aggregate needs all its conditions
    /// decided.
    pub(crate) fn partial_truth(&self, known: &dyn Fn(&Fact) -> Option<bool>) -> Option<bool> {
        let is_true = |part: &GroundFormula| part.partial_truth(known);
        let is_false = |part: &GroundFormula| Some(!is_true(part)?);
        match self {
            GroundFormula::Atom(fact) => known(fact),
            GroundFormula::Not(inner) => is_false(inner),
            GroundFormula::All(parts) => Some(!partial_or(parts.iter().map(is_false))?),
            GroundFormula::Any(parts) => partial_or(parts.iter().map(is_true)),
            GroundFormula::Implies(sides) => partial_or([is_false(&sides[0]), is_true(&sides[1])]),
            GroundFormula::Aggregate(aggregate) => aggregate.evaluate(is_true),
        }
    }

    /// Visits the atoms that the formula can derive, which a grounder must then count as possible: `a` and
    /// `b` for `c → a ∨ b`. It skips the conclusion of an implication whose premise passes `is_ruled_out`.
    pub(crate) fn visit_conclusions<'a>(
        &'a self,
        is_ruled_out: &impl Fn(&GroundFormula) -> bool,
        visit: &mut impl FnMut(&'a Fact),
    ) {
        match self {
            GroundFormula::Atom(fact) => visit(fact),
            GroundFormula::All(parts) | GroundFormula::Any(parts) => {
                for part in parts {
                    part.visit_conclusions(is_ruled_out, visit);
                }
            }
            GroundFormula::Implies(sides) if !is_ruled_out(&sides[0]) => {
                sides[1].visit_conclusions(is_ruled_out, visit)
            }
            _ => {}
        }
    }

    /// Visits the atoms that the formula, as a head, forces to be derived in the world here. A disjunction
    /// forces one only if it has no other part that is true there.
    pub(super) fn visit_forced_atoms<'a>(&'a self, model: &Interpretation, visit: &mut impl FnMut(&'a Fact)) {
        match self {
            GroundFormula::Atom(fact) => visit(fact),
            GroundFormula::All(parts) => parts.iter().for_each(|part| part.visit_forced_atoms(model, visit)),
            GroundFormula::Any(parts) => {
                let true_parts = parts.iter().filter(|part| part.holds(model, World::There));
                if let Ok(only) = true_parts.unique_by(|part| part.atoms()).exactly_one() {
                    only.visit_forced_atoms(model, visit);
                }
            }
            GroundFormula::Implies(sides) if sides[0].holds(model, World::Here) => {
                sides[1].visit_forced_atoms(model, visit)
            }
            _ => {}
        }
    }

    /// Returns the direct subformulas. Those of an aggregate are the conditions of its tuples.
    fn children(&self) -> impl Iterator<Item = &GroundFormula> {
        let (parts, weights): (&[_], &[_]) = match self {
            GroundFormula::Atom(_) => (&[], &[]),
            GroundFormula::Not(inner) => (std::slice::from_ref(&**inner), &[]),
            GroundFormula::All(parts) | GroundFormula::Any(parts) => (parts, &[]),
            GroundFormula::Implies(sides) => (&**sides, &[]),
            GroundFormula::Aggregate(aggregate) => (&[], &aggregate.weights),
        };
        parts.iter().chain(weights.iter().map(|(_, condition)| condition))
    }

    /// Returns each occurrence of an atom.
    pub(crate) fn atoms(&self) -> Vec<&Fact> {
        match self {
            GroundFormula::Atom(fact) => vec![fact],
            _ => self.children().flat_map(GroundFormula::atoms).collect(),
        }
    }

    /// Visits the atoms outside `not`, which are those whose truth in the world here can matter.
    pub(crate) fn visit_positive_atoms(&self, visit: &mut impl FnMut(&Fact)) {
        match self {
            GroundFormula::Atom(fact) => visit(fact),
            GroundFormula::Not(_) => {}
            _ => self.children().for_each(|child| child.visit_positive_atoms(visit)),
        }
    }

    /// Visits the atoms under `not`.
    pub(crate) fn visit_negated_atoms(&self, visit: &mut impl FnMut(&Fact)) {
        match self {
            GroundFormula::Not(inner) => inner.atoms().into_iter().for_each(visit),
            _ => self.children().for_each(|child| child.visit_negated_atoms(visit)),
        }
    }

    /// Splits the formula into several that together say the same. `a → b ∧ c` gives `a → b` and `a → c`.
    pub(crate) fn into_conjuncts(self) -> Vec<GroundFormula> {
        match self {
            GroundFormula::All(parts) => parts.into_iter().flat_map(GroundFormula::into_conjuncts).collect(),
            GroundFormula::Implies(sides) => {
                let [premise, conclusion] = *sides;
                conclusion.into_conjuncts().into_iter().map(|part| premise.clone().implies(part)).collect()
            }
            _ => vec![self],
        }
    }
}

/// Returns the disjunction of some truth values, where `None` stands for an unknown one.
fn partial_or(truths: impl IntoIterator<Item = Option<bool>>) -> Option<bool> {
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

impl GroundAggregate {
    /// Returns what a tuple contributes to the total, unless the function skips it, as `#sum` skips `(a,1)`.
    pub(super) fn weight_of(&self, tuple: &[Value]) -> Option<Value> {
        match (self.function, tuple.first()) {
            (Braces | Count, _) => Some(Value::Integer(1)),
            (Sum, Some(weight @ Value::Integer(_)))
            | (SumPlus, Some(weight @ Value::Integer(1..)))
            | (Min | Max, Some(weight)) => Some(weight.clone()),
            _ => None,
        }
    }

    /// Returns the total of no tuples.
    pub(crate) fn empty_total(&self) -> Value {
        match self.function {
            Min => Value::Supremum,
            Max => Value::Infimum,
            _ => Value::Integer(0),
        }
    }

    /// Returns the total after one more tuple with this weight.
    pub(crate) fn accumulate(&self, total: &Value, weight: &Value) -> Value {
        match (self.function, total, weight) {
            (Min, ..) => total.min(weight).clone(),
            (Max, ..) => total.max(weight).clone(),
            (_, Value::Integer(total), Value::Integer(weight)) => Value::Integer(total + weight),
            _ => total.clone(),
        }
    }

    /// Returns whether the total lies within the bounds.
    pub(crate) fn accepts(&self, total: &Value) -> bool {
        self.bounds.iter().all(|(relation, bound)| compare(total, *relation, bound))
    }

    /// Returns whether the total of the tuples whose condition `is_true` lies within the bounds. Returns
    /// `None` if the truth of some condition is unknown.
    fn evaluate(&self, is_true: impl Fn(&GroundFormula) -> Option<bool>) -> Option<bool> {
        let mut total = self.empty_total();
        for (weight, condition) in &self.weights {
            if is_true(condition)? {
                total = self.accumulate(&total, weight);
            }
        }
        Some(self.accepts(&total))
    }

    fn is_sum(&self) -> bool {
        !matches!(self.function, Min | Max)
    }

    /// Returns whether this is a count or a sum that no further tuple can lower.
    pub(crate) fn is_monotone_sum(&self) -> bool {
        self.is_sum() && self.weights.iter().all(|(weight, _)| *weight >= Value::Integer(0))
    }

    /// Returns whether every partial sum stays within clingo's 32 bits.
    pub(super) fn fits_32_bits(&self) -> bool {
        let magnitudes = self.weights.iter().filter_map(|(weight, _)| weight.as_integer()).map(i64::abs);
        !self.is_sum() || i32::try_from(magnitudes.sum::<i64>()).is_ok()
    }
}
