//! Semi-naive grounding: as facts are added, each instance of a rule is made once.
//!
//! The exception is a rule whose conditions gain a fact, as `a :- p(X) : q(X).` does with each `q`. Its
//! instances are then other formulas than before, so they are all made again. No work is spent on rules that
//! the facts do not reach.

use std::cell::Cell;
use std::collections::BTreeSet;

use crate::asp::semantics::{Binder, Fact, Facts, GroundFormula, Grounder, RuleSchema, Value};
use crate::asp::syntax::{Atom, Predicate, Rule, predicates};
use crate::base::{Map, Name, Set};
use crate::logic::EvaluationError;

/// Rules that are prepared and indexed once for all searches. The indices refer to `rules`.
#[derive(Default)]
pub(super) struct IndexedProgram<'a> {
    pub(super) rules: Vec<&'a Rule>,
    pub(super) schemas: Vec<RuleSchema>,
    /// The rules that mention each predicate.
    pub(super) mentions: Map<Predicate, Vec<usize>>,
    /// The rules whose instances depend on each predicate's facts.
    readers: Map<Predicate, Vec<usize>>,
    /// The rules that have instances even without facts.
    unconditional: Vec<usize>,
}

impl<'a> IndexedProgram<'a> {
    pub(super) fn new(rules: Vec<&'a Rule>) -> Self {
        let mut program = Self { rules, ..Self::default() };
        for (index, &rule) in program.rules.iter().enumerate() {
            for predicate in predicates(rule) {
                program.mentions.entry(predicate).or_default().push(index);
            }
            let schema = RuleSchema::new(rule);
            let matched: Set<_> = schema.range.iter().filter_map(Binder::atom).map(Atom::predicate).collect();
            if matched.is_empty() {
                program.unconditional.push(index);
            }
            for predicate in &matched | &schema.quantified_predicates {
                program.readers.entry(predicate).or_default().push(index);
            }
            program.schemas.push(schema);
        }
        program
    }
}

/// A growing set of facts, and the rules that have yet to be grounded over them.
pub(super) struct SemiNaiveGrounder<'p> {
    program: &'p IndexedProgram<'p>,
    pub(super) facts: Facts,
    /// The predicates that have gained facts since their readers were last scheduled.
    grown: Set<Predicate>,
    /// For each rule, the number of facts that it has been grounded over.
    facts_seen: Map<usize, usize>,
    /// The scheduled rules without conditions.
    plain: BTreeSet<usize>,
    /// The scheduled rules with conditions. They wait for the others, since they may have to start again.
    conditional: BTreeSet<usize>,
    /// How many more instances there may be before the grounding counts as endless.
    instances_left: Cell<usize>,
}

/// Some instances of one rule that are due.
#[derive(Clone, Copy)]
pub(super) struct Batch {
    pub(super) rule: usize,
    /// Only the instances that need the fact with this number or a later one are due. `None` stands for all.
    pub(super) since: Option<usize>,
}

impl<'p> SemiNaiveGrounder<'p> {
    pub(super) fn new(program: &'p IndexedProgram, max_instances: usize) -> Self {
        let (facts, grown, facts_seen, plain, conditional) = Default::default();
        Self { program, facts, grown, facts_seen, plain, conditional, instances_left: max_instances.into() }
    }

    pub(super) fn insert(&mut self, fact: &Fact) {
        if self.facts.insert(fact.clone()) {
            self.grown.insert(fact.predicate());
        }
    }

    /// Schedules the rules that no fact would schedule.
    pub(super) fn schedule_unconditional(&mut self) {
        for &rule in &self.program.unconditional {
            self.schedule(rule);
        }
    }

    /// Takes the next rule off the schedule. Returns `None` once all rules are grounded over all facts.
    pub(super) fn next_batch(&mut self) -> Option<Batch> {
        if self.plain.is_empty() {
            self.schedule_readers();
        }
        let rule = self.plain.pop_first().or_else(|| self.conditional.pop_first())?;
        // `insert` returns the old count: how many facts there were when the rule was last grounded.
        Some(Batch { rule, since: self.facts_seen.insert(rule, self.facts.len()) })
    }

    /// Makes the ground instances of the batch's rule that are due: all of them, or those that use a fact
    /// which is new since the rule was last grounded. Fails with `Overflow` once all batches together have
    /// made more instances than the limit allows.
    pub(super) fn instances(
        &self,
        batch: Batch,
        grounder: &Grounder,
        constants: &[(Name, Value)],
    ) -> Result<Vec<GroundFormula>, EvaluationError> {
        let schema = &self.program.schemas[batch.rule];
        let mut instances = Vec::new();
        grounder.join_since(&schema.range, batch.since, constants, &mut |binding| {
            instances.push(grounder.instantiate(schema, binding)?);
            self.instances_left
                .set(self.instances_left.get().checked_sub(1).ok_or(EvaluationError::Overflow)?);
            Ok(())
        })?;
        Ok(instances)
    }

    /// Schedules the rules that read a predicate with new facts.
    fn schedule_readers(&mut self) {
        for predicate in std::mem::take(&mut self.grown) {
            for &rule in self.program.readers.get(&predicate).into_iter().flatten() {
                if self.program.schemas[rule].quantified_predicates.contains(&predicate) {
                    // A condition has gained a fact, so all instances of the rule must be made again.
                    self.facts_seen.swap_remove(&rule);
                }
                self.schedule(rule);
            }
        }
    }

    fn schedule(&mut self, rule: usize) {
        let is_plain = self.program.schemas[rule].quantified_predicates.is_empty();
        let queue = if is_plain { &mut self.plain } else { &mut self.conditional };
        queue.insert(rule);
    }
}
