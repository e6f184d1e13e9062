//! Evaluates whole rules and programs on a finite interpretation.
//!
//! Trusted: every "no" on programs rests on what the evaluator says of its witness.

use super::*;
use crate::asp::syntax::{Predicate, Rule};
use crate::base::{Budget, Name, Set};
use crate::logic::EvaluationError;

/// Evaluates rules under one choice of values for the constants that `#const` may define.
#[derive(Clone, Copy)]
pub(crate) struct Evaluator<'a> {
    pub(crate) constants: &'a [(Name, Value)],
    pub(crate) budget: &'a Budget,
}

impl Evaluator<'_> {
    /// Returns whether the interpretation is a model of the program in here-and-there.
    pub(crate) fn satisfies(self, model: &Interpretation, program: &[RuleSchema]) -> Result<bool> {
        for schema in program {
            if self.find_violation(model, schema, World::Here)?.is_some() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Returns the values of the global variables in the first instance of the rule that is false in this
    /// world, if there is one. With [`World::Here`], that is an instance that fails in here-and-there.
    ///
    /// An opaque rule, such as one with a script call, can be shown to hold but not to be violated. Where it
    /// seems violated, the result is an error.
    pub(crate) fn find_violation(
        self,
        model: &Interpretation,
        schema: &RuleSchema,
        world: World,
    ) -> Result<Option<Vec<(Name, Value)>>> {
        let mut values = None;
        self.visit_instances(model, schema, |instance, binding| {
            if values.is_none() && !instance.holds(model, world) {
                let with_value = |name: &Name| Some((name.clone(), binding.get(name)?.clone()));
                values = Some(schema.global_variables.iter().filter_map(with_value).collect());
            }
        })?;
        if values.is_some() && schema.is_opaque { Err(EvaluationError::Opaque) } else { Ok(values) }
    }

    /// Returns the facts of a database together with all that the rules derive from them, or `None` if they
    /// violate a constraint. Each rule is applied once, so it must come after those that derive its body.
    ///
    /// This evaluates Datalog without recursion on the databases of a counterexample.
    pub(crate) fn materialize<'r>(
        self,
        facts: &[Fact],
        rules: impl Iterator<Item = &'r Rule>,
    ) -> Result<Option<Set<Fact>>> {
        let mut model: Interpretation = facts.iter().map(|fact| (fact.clone(), World::Here)).collect();
        for rule in rules {
            let head = rule.single_head().and_then(|literal| literal.atoms().first());
            // Each false instance lacks its head atom, unless it is that of a constraint.
            let mut missing_heads = Vec::new();
            self.visit_instances(&model, &RuleSchema::new(rule), |instance, binding| {
                if !instance.holds(&model, World::There) {
                    missing_heads.push(head.map(|atom| binding.fact(atom)));
                }
            })?;
            for missing_head in missing_heads {
                let Some(fact) = missing_head else { return Ok(None) };
                // An atom in `there` is true in both worlds unless it is also listed as true there only.
                model.there.insert(fact?);
            }
        }
        Ok(Some(model.there().cloned().collect()))
    }

    /// Adds to a total interpretation what the normal rules derive in one step, and returns whether that
    /// was anything new.
    pub(crate) fn apply_once(self, model: &mut Interpretation, schemas: &[&RuleSchema]) -> Result<bool> {
        let mut missing = Vec::new();
        for schema in schemas {
            self.visit_instances(model, schema, |instance, _| {
                if !instance.holds(model, World::There) {
                    instance.visit_conclusions(&|_| false, &mut |fact| missing.push(fact.clone()));
                }
            })?;
        }
        let old_count = model.there.len();
        for fact in missing {
            model.there.insert(fact);
        }
        Ok(model.there.len() > old_count)
    }

    /// Whether the rules can derive each atom of these predicates from the other atoms of a model. A
    /// disjunction derives an atom only if its other atoms are false.
    pub(crate) fn are_founded(
        self,
        model: &Interpretation,
        predicates: &[Predicate],
        schemas: &[&RuleSchema],
    ) -> Result<bool> {
        let mut instances = Vec::new();
        for schema in schemas {
            self.visit_instances(model, schema, |instance, _| instances.push(instance.clone()))?;
        }
        let underived = predicates.iter().flat_map(|predicate| model.there.of(predicate)).cloned().collect();
        let mut partial = Interpretation { there: model.there.clone(), only_there: underived };
        loop {
            self.budget.spend(instances.len())?;
            let mut derived = Vec::new();
            for instance in &instances {
                instance.visit_forced_atoms(&partial, &mut |fact| derived.push(fact));
            }
            if derived.into_iter().filter(|fact| partial.only_there.swap_remove(*fact)).count() == 0 {
                return Ok(partial.only_there.is_empty());
            }
        }
    }

    /// Visits the ground instances of a rule whose positive body is true in the model's *there* world, each
    /// with its binding. All other instances hold in both worlds of here-and-there, and need no test.
    pub(super) fn visit_instances(
        self,
        model: &Interpretation,
        schema: &RuleSchema,
        mut visit: impl FnMut(&GroundFormula, &Binding),
    ) -> Result<()> {
        let is_true_there = |fact: &Fact| Some(model.holds(fact, World::There));
        let grounder = Grounder {
            facts: &model.there,
            known_truth: &is_true_there,
            extra_values: &[],
            budget: self.budget,
        };
        let mut binding = Binding::new(self.constants);
        grounder.join(
            &mut JoinGoal::for_range(&schema.range),
            ValueSource::Facts,
            &mut binding,
            &mut |binding| {
                // The body may leave a variable open that the head makes safe, as in `X != 1 :- not q(X).`
                if schema.global_variables.iter().any(|name| binding.get(name).is_none()) {
                    return Err(EvaluationError::Unbounded);
                }
                visit(&grounder.instantiate(schema, binding)?, binding);
                Ok(())
            },
        )
    }
}
