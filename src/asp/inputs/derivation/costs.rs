//! The step that the target's answer set costs no more than the source's, where their tuples differ.
//!
//! Either the tuples of the two sides are paired one to one. Or the cost at each priority is taken as a
//! `#sum` over its tuples, and the goal is a constraint with two sums, which the prover compares by the laws
//! of aggregates:
//!
//! ```text
//! :~ late(T,M). [M,T]   against   :~ late(T,M). [M,job,T]
//! :- Cost = #sum { M,T : late(T,M) }, #sum { M,job,T : late(T,M) } > Cost.
//! ```
//!
//! Trusted: these goals are taken to compare the costs.

use std::collections::BTreeMap;
use std::sync::Arc;

use smol_str::format_smolstr;

use super::{Derivation, Strategy};
use crate::asp::inputs::lower::COST;
use crate::asp::inputs::module::{Module, qualified};
use crate::asp::semantics::Value;
use crate::asp::syntax::{
    Aggregate, AggregateFunction, Atom, Conjunct, Element, Guard, Literal, Predicate, Relation, Rule, Sign,
    Term, has_term,
};
use crate::base::{Budget, Exhausted, Name, Origin};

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

    /// Proves that the costs are equal, since the `matches` pair the tuples of the source one to one with
    /// those of the target, at the same weight and priority. A match is two terms, whose variables say which
    /// tuples belong together: `(T,R)` and `(job,T)`. Tuples of weight zero need no partner.
    pub(in crate::asp::inputs) fn prove_costs_by_bijection(
        &mut self,
        matches: &[[Term; 2]],
        strategy: Strategy,
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        let [weight, priority, own, other_own, twin, other_twin] =
            ["#W", "#P", "#S", "#S'", "#T", "#T'"].map(Term::variable);
        let atom = |name: &Name, sign: Sign, tuples: &[&Term]| {
            let arguments = [&weight, &priority].into_iter().chain(tuples.iter().copied()).cloned().collect();
            Literal::atom(sign, Atom { name: name.clone(), arguments })
        };
        let [source, target] = [self.source, self.target].map(|module| qualified(&module.name, &COST).name);
        let paired = Predicate { name: format_smolstr!("#match{}", self.theory.premise_count()), arity: 4 };
        let pair = |sign, tuples: [&Term; 2]| atom(&paired.name, sign, &tuples);
        let mut definition = Vec::new();
        for [from, to] in matches {
            let body = [atom(&source, Sign::Plain, &[from]), atom(&target, Sign::Plain, &[to])];
            let rule = Rule::from_literals([pair(Sign::Plain, [from, to])], body);
            if has_term(&rule, |term| term.is_computed() || term.is_multivalued()) {
                return Ok(false);
            }
            let Some(rule) = self.translate(rule) else { return Ok(false) };
            definition.push(Some(Arc::new(rule)));
        }
        self.theory.add_definitions(std::slice::from_ref(&paired), definition);

        let any = Term::Anonymous(Origin::default());
        let differs =
            |left: &Term, right: &Term| Literal::comparison(left.clone(), Relation::NotEqual, right.clone());
        let counts = differs(&weight, &Term::Integer(0));
        for body in [
            [atom(&source, Sign::Plain, &[&own]), counts.clone(), pair(Sign::Not, [&own, &any])],
            [atom(&target, Sign::Plain, &[&twin]), counts, pair(Sign::Not, [&any, &twin])],
            [
                pair(Sign::Plain, [&own, &twin]),
                pair(Sign::Plain, [&own, &other_twin]),
                differs(&twin, &other_twin),
            ],
            [
                pair(Sign::Plain, [&own, &twin]),
                pair(Sign::Plain, [&other_own, &twin]),
                differs(&own, &other_own),
            ],
        ] {
            let Some(goal) = self.translate(Rule::from_literals([], body)) else { return Ok(false) };
            if !self.entails(&goal, strategy, budget)? {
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
            // A condition cannot have an aggregate. The head stands for such a body, if its terms have one
            // value.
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
