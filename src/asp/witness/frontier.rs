//! Semi-naive grounding: as facts are added, each instance of a rule turns up once.
//!
//! The exception is a rule whose conditions gain a fact. Its instances are then other formulas than
//! before, so they all turn up again. No work is spent on rules that the facts do not reach.

use std::collections::BTreeSet;

use crate::asp::semantics::{Binder, Binding, Fact, Facts, Goal, Ground, Grounder, Schema, Source, Value};
use crate::asp::syntax as asp;
use crate::asp::syntax::{Atom, Predicate, Rule};
use crate::base::{Map, Name, Set};
use crate::logic::Unjudged;

/// Rules, read and indexed once for all searches.
pub(super) struct Program<'a> {
    pub(super) rules: Vec<&'a Rule>,
    pub(super) schemas: Vec<Schema>,
    /// The rules that mention each predicate.
    pub(super) mentions: Map<Predicate, Vec<usize>>,
    /// The rules whose instances depend on each predicate's facts.
    readers: Map<Predicate, Vec<usize>>,
    /// The rules that have instances even without facts.
    unconditional: Vec<usize>,
}

impl<'a> Program<'a> {
    pub(super) fn new(rules: Vec<&'a Rule>) -> Program<'a> {
        let schemas: Vec<Schema> = rules.iter().map(|rule| Schema::new(rule)).collect();
        let (mut mentions, mut readers) = (Map::<_, Vec<_>>::default(), Map::<_, Vec<_>>::default());
        let mut unconditional = Vec::new();
        for (place, (rule, schema)) in rules.iter().zip(&schemas).enumerate() {
            for predicate in asp::predicates(*rule) {
                mentions.entry(predicate).or_default().push(place);
            }
            let matched: Set<Predicate> =
                schema.range.iter().filter_map(Binder::atom).map(Atom::predicate).collect();
            if matched.is_empty() {
                unconditional.push(place);
            }
            for predicate in matched.union(&schema.quantified) {
                readers.entry(predicate.clone()).or_default().push(place);
            }
        }
        Program { rules, schemas, mentions, readers, unconditional }
    }
}

pub(super) struct Frontier<'p> {
    program: &'p Program<'p>,
    facts: Facts,
    /// The predicates whose readers have not yet heard of their new facts.
    grown: Set<Predicate>,
    /// For each rule, the number of facts that it has been grounded over.
    seen: Map<usize, usize>,
    plain: BTreeSet<usize>,
    /// Rules with conditions wait for the others, since they may have to start again.
    quantified: BTreeSet<usize>,
    /// How many more instances there may be, before we take the grounding to be endless.
    allowance: usize,
}

/// The instances of a rule that need a fact with this number or a later one, or else all of them.
#[derive(Clone, Copy)]
pub(super) struct Batch {
    pub(super) rule: usize,
    pub(super) since: Option<usize>,
}

impl<'p> Frontier<'p> {
    pub(super) fn new(program: &'p Program<'p>, allowance: usize) -> Frontier<'p> {
        let (facts, grown, seen, plain, quantified) = Default::default();
        Frontier { program, facts, grown, seen, plain, quantified, allowance }
    }

    pub(super) fn facts(&self) -> &Facts {
        &self.facts
    }

    pub(super) fn insert(&mut self, fact: Fact) {
        let predicate = fact.predicate();
        if self.facts.insert(fact) {
            self.grown.insert(predicate);
        }
    }

    /// Brings in the rules that no fact would wake.
    pub(super) fn wake_unconditional(&mut self) {
        self.program.unconditional.iter().for_each(|&rule| self.wake(rule));
    }

    pub(super) fn next_batch(&mut self) -> Option<Batch> {
        if self.plain.is_empty() {
            self.wake_readers();
        }
        let rule = self.plain.pop_first().or_else(|| self.quantified.pop_first())?;
        Some(Batch { rule, since: self.seen.insert(rule, self.facts.len()) })
    }

    pub(super) fn instances(
        &self,
        batch: Batch,
        grounder: &Grounder,
        constants: &[(Name, Value)],
    ) -> Result<Vec<Ground>, Unjudged> {
        let schema = &self.program.schemas[batch.rule];
        let mut instances = Vec::new();
        for mut goals in joins(&schema.range, batch.since) {
            grounder.join(&mut goals, Source::Facts, &mut Binding::new(constants), &mut |binding| {
                instances.push(grounder.instance(schema, binding)?);
                if instances.len() > self.allowance { Err(Unjudged::Overflow) } else { Ok(()) }
            })?;
        }
        Ok(instances)
    }

    pub(super) fn charge(&mut self, instances: usize) {
        self.allowance = self.allowance.saturating_sub(instances);
    }

    fn wake_readers(&mut self) {
        let program = self.program;
        for predicate in std::mem::take(&mut self.grown) {
            for &rule in program.readers.get(&predicate).into_iter().flatten() {
                if program.schemas[rule].quantified.contains(&predicate) {
                    self.seen.swap_remove(&rule);
                }
                self.wake(rule);
            }
        }
    }

    fn wake(&mut self, rule: usize) {
        let is_plain = self.program.schemas[rule].quantified.is_empty();
        if is_plain { &mut self.plain } else { &mut self.quantified }.insert(rule);
    }
}

/// One join for each atom that can be the first to match a new fact.
fn joins(range: &[Binder], since: Option<usize>) -> Box<dyn Iterator<Item = Vec<Goal<'_>>> + '_> {
    let Some(since) = since else { return Box::new(std::iter::once(Goal::all(range))) };
    Box::new((0..range.len()).filter(|&first| range[first].atom().is_some()).map(move |first| {
        let mut goals = Goal::all(range);
        goals[..first].iter_mut().for_each(|goal| goal.numbers.end = since);
        goals[first].numbers.start = since;
        goals
    }))
}
