//! The step that the target's answer set costs no more than the source's, where their tuples differ.
//!
//! The cost at a priority is a `#sum` over the tuples of the weak constraints. So the goal is a constraint
//! with two sums, which the prover compares by the laws of aggregates:
//!
//! ```text
//! :~ late(T,M). [M,T]   against   :~ late(T,M). [M,job,T]
//! :- Cost = #sum { M,T : late(T,M) }, #sum { M,job,T : late(T,M) } > Cost.
//! ```
//!
//! Trusted: this constraint is taken to compare the costs.

use std::collections::BTreeMap;

use super::{Derivation, Strategy};
use crate::asp::inputs::lower::COST;
use crate::asp::inputs::module::{Module, qualified};
use crate::asp::semantics::Value;
use crate::asp::syntax::{
    Aggregate, AggregateFunction, Conjunct, Element, Guard, Relation, Rule, Sign, Term, has_term,
};
use crate::base::{Budget, Exhausted, Origin};

impl Derivation<'_> {
    /// Proves that the target's cost is at most the source's at each priority.
    pub(in crate::asp::inputs) fn prove_costs(
        &mut self,
        strategy: Strategy,
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        let (Some(mut own), Some(mut twin)) = (self.sums(self.target), self.sums(self.source)) else {
            return Ok(false);
        };
        let priorities: Vec<Value> = own.keys().chain(twin.keys()).cloned().collect();
        for priority in priorities {
            let [own, twin] = [&mut own, &mut twin].map(|sums| sums.remove(&priority).unwrap_or_default());
            let body = vec![sum(twin, Relation::Equal), sum(own, Relation::Greater)];
            if !self.entails(&Rule { body, ..Rule::from_literals([], []) }, strategy, budget)? {
                return Ok(false);
            }
        }
        self.are_costs_proved = true;
        Ok(true)
    }

    /// Returns the elements of the module's sum at each priority, if the priorities are numbers.
    fn sums(&self, module: &Module) -> Option<BTreeMap<Value, Vec<Element>>> {
        let mut sums: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for &index in &module.definitions[&qualified(&module.name, &COST)] {
            let rule = &module.rules[index].rule;
            let head = rule.single_head().filter(|_| module.rules[index].hazard.is_none())?;
            let [weight, priority, Term::Function(_, rest)] = &head.atoms().first()?.arguments[..] else {
                return None;
            };
            // A condition cannot have an aggregate. The head stands for such a body, if its terms have one value.
            let literals: Option<Vec<_>> =
                rule.body.iter().map(|conjunct| conjunct.literal().cloned()).collect();
            let condition =
                literals.or_else(|| (!has_term(head, Term::is_multivalued)).then(|| vec![head.clone()]))?;
            let tuple = [std::slice::from_ref(weight), rest].concat();
            let element =
                self.translate(Element { tuple, literal: None, condition, origin: Origin::default() })?;
            // A priority with a placeholder or a variable has no value here.
            sums.entry(Value::from_term(priority)?).or_default().push(element);
        }
        Some(sums)
    }
}

/// Returns the conjunct that compares the sum of the elements with a variable that no program can have.
fn sum(elements: Vec<Element>, relation: Relation) -> Conjunct {
    let guard = Guard { relation, term: Term::variable("#Cost") };
    let function = AggregateFunction::Sum;
    let aggregate =
        Aggregate { function, elements, left: None, right: Some(guard), origin: Origin::default() };
    Conjunct::Aggregate(Sign::Plain, Box::new(aggregate))
}
