//! Goes up through the components of the target, and gives each a value, as checkers of circuits do.
//!
//! Wherever a predicate of the target is proved equal to one of the source, that one is written for it. The
//! components above it are then copies again, so an edit costs only the goals near it.

use itertools::Itertools;

use super::Proof;
use super::copies::Originals;
use super::cost_tuples::matchings;
use super::guesses::rules_of;
use super::samples::Samples;
use super::steps::{Step, steps};
use super::tactics::Tactics;
use crate::asp::inputs::derivation::{Derivation, Guess, Image, Subject};
use crate::asp::inputs::module::{Component, bare_name};
use crate::asp::inputs::pair::Pair;
use crate::asp::syntax::{Atom, Predicate, most_general_atom};
use crate::base::{Budget, Exhausted, Set};

type Result<T> = std::result::Result<T, Exhausted>;

/// One attempt at a derivation.
pub(super) struct Sweep<'s> {
    pub(super) pair: &'s Pair<'s>,
    pub(super) tactics: Tactics<'s>,
    /// The index of the source's components, once a component is no copy of its namesakes.
    pub(super) originals: Option<Originals>,
    /// The patterns of the source and of the target, once a predicate is no other one under a new name.
    pub(super) patterns: Option<[Set<Atom>; 2]>,
    /// The predicates of the source that have a copy.
    copied: Set<Predicate>,
    /// What is being worked on.
    pub(super) subject: Option<Subject>,
    pub(super) explanation: Vec<String>,
}

impl<'s> Sweep<'s> {
    pub(super) fn new(
        pair: &'s Pair<'s>,
        derivation: Derivation<'s>,
        samples: &'s Samples,
        round: usize,
        budget: &'s Budget,
    ) -> Self {
        let tactics = Tactics::new(derivation, samples, round, budget);
        Sweep {
            pair,
            tactics,
            originals: None,
            patterns: None,
            copied: Set::default(),
            subject: None,
            explanation: Vec::new(),
        }
    }

    /// Returns the proof, or else sets `subject` to the part of the target that is left.
    pub(super) fn run(mut self, subject: &mut Option<Subject>) -> Result<Option<Proof>> {
        let is_done = self.derive();
        *subject = self.subject;
        let Some(inclusion) = is_done?.then(|| self.tactics.derivation.finish()).flatten() else {
            return Ok(None);
        };
        let mut explanation = self.explanation;
        explanation.extend(self.tactics.inductions.iter().map(|lemma| format!("by induction, {lemma}")));
        Ok(Some(Proof { inclusion, explanation }))
    }

    fn derive(&mut self) -> Result<bool> {
        self.tactics.prove_underivable_empty()?;
        for (index, component) in self.tactics.derivation.target.components.iter().enumerate() {
            self.tactics.budget.spend(component.rules.len())?;
            if !self.copy(index, component) && !self.give_values(component)? {
                return Ok(false);
            }
        }
        if !(self.tactics.derivation.require_constraints_and_outputs() && self.prove_goals()?) {
            return Ok(false);
        }
        self.subject = Some(Subject::Costs);
        let Tactics { derivation, strategy, budget, .. } = &mut self.tactics;
        if derivation.has_no_greater_costs() {
            return Ok(true);
        }
        for matches in matchings(derivation.source, derivation.target) {
            if derivation.prove_costs_by_bijection(&matches, *strategy, budget)? {
                let lines = matches.iter().map(|[from, to]| format!("the cost tuple {from} is paid as {to}"));
                self.explanation.extend(lines);
                return Ok(true);
            }
        }
        derivation.prove_costs(*strategy, budget)
    }

    /// Makes the component a copy of some predicates of the source, if it is one.
    fn copy(&mut self, index: usize, component: &Component) -> bool {
        let derivation = &self.tactics.derivation;
        let namesakes: Option<Vec<_>> =
            component.predicates.iter().map(|copy| derivation.source.namesake(copy).cloned()).collect();
        if namesakes.is_some_and(|namesakes| self.copy_from(index, &namesakes)) {
            return true;
        }
        let derivation = &self.tactics.derivation;
        let originals = self.originals.get_or_insert_with(|| Originals::new(derivation.source));
        let mut candidates = originals.candidates(derivation, component);
        // Two choices with the same rules are most likely copies of two choices.
        candidates.sort_by_key(|originals| self.copied.contains(&originals[0]));
        candidates.iter().any(|originals| self.copy_from(index, originals))
    }

    fn copy_from(&mut self, index: usize, originals: &[Predicate]) -> bool {
        let Tactics { derivation, samples, .. } = &mut self.tactics;
        let copies = &derivation.target.components[index].predicates;
        let fits = |(copy, original): (&Predicate, &Predicate)| {
            copy.arity == original.arity
                && samples.are_equal(copy, &Image::of(original))
                && (!self.pair.is_output(copy) || derivation.source.namesake(copy) == Some(original))
        };
        if !(copies.iter().zip(originals).all(fits) && derivation.copy(index, originals)) {
            return false;
        }
        let has_rules = !derivation.target.components[index].rules.is_empty();
        self.copied.extend(originals.iter().cloned());
        for (copy, original) in copies.iter().zip(originals) {
            if bare_name(&copy.name) != bare_name(&original.name) && has_rules {
                self.explain(copy, &Image::of(original), "which has the same rules");
            }
        }
        true
    }

    /// Guesses or defines the predicates of a component, and proves that they are stable.
    fn give_values(&mut self, component: &Component) -> Result<bool> {
        let Derivation { source, target, .. } = self.tactics.derivation;
        let mut definitions = Vec::new();
        for step in steps(self.pair, [source, target], &component.predicates) {
            let guessed = match step {
                Step::Define(defined) if self.tactics.derivation.define(&defined) => {
                    definitions.push(defined);
                    continue;
                }
                Step::Define(guessed) => guessed,
                Step::Guess(guessed) => vec![guessed],
            };
            if !guessed.iter().all(|predicate| self.guess(predicate)) {
                return Ok(false);
            }
        }
        for defined in definitions {
            if !self.identify(&defined)? {
                return Ok(false);
            }
        }
        for predicate in &component.predicates {
            self.subject = Some(Subject::Support(predicate.clone()));
            let derivation = &mut self.tactics.derivation;
            if derivation.is_unverified(predicate) && !derivation.require_stability(predicate) {
                return Ok(false);
            }
        }
        self.prove_goals()
    }

    /// Gives the predicate the value that the samples suggest, or else that of its namesake.
    fn guess(&mut self, predicate: &Predicate) -> bool {
        self.subject = Some(Subject::Value(predicate.clone()));
        let namesake = self.tactics.derivation.source.namesake(predicate).map(Image::of).map(Guess::Same);
        let Some(guess) = self.tactics.samples.guesses.get(predicate).cloned().or(namesake) else {
            return false;
        };
        match &guess {
            Guess::Same(image) => {
                self.explain(predicate, image, "a choice that its rules are proved to allow")
            }
            Guess::Rules(rules) if rules.is_empty() => {
                self.explanation.push(format!("{} is left empty", most_general_atom(predicate)))
            }
            Guess::Rules(_) => self.explanation.extend(
                rules_of(predicate, &guess).iter().map(|rule| format!("the choice is made by {rule}")),
            ),
        }
        self.tactics.derivation.guess(predicate, &guess)
    }

    /// Proves the open goals, of which one may need another.
    fn prove_goals(&mut self) -> Result<bool> {
        loop {
            let goals = self.tactics.derivation.open_goals();
            let companions = goals
                .iter()
                .filter(|goal| matches!(goal.subject, Subject::Support(_)))
                .map(|goal| goal.rule.clone())
                .collect_vec();
            let mut unproved = Vec::new();
            for goal in &goals {
                self.subject = Some(goal.subject.clone());
                if !self.tactics.try_simply(&goal.rule, &companions)? {
                    // In the first round the goal may well be false, and the search for a witness should go
                    // first.
                    if !self.tactics.may_try_hard() {
                        return Ok(false);
                    }
                    unproved.push(goal);
                }
            }
            let Some(first) = unproved.first() else { return Ok(true) };
            self.subject = Some(first.subject.clone());
            if unproved.len() == goals.len() && !self.tactics.try_hard(&first.rule, &companions)? {
                return Ok(false);
            }
        }
    }

    /// Notes what stands for a predicate of the target.
    pub(super) fn explain(&mut self, predicate: &Predicate, image: &Image, reason: &str) {
        if self.pair.setting.is_explained {
            let atom = most_general_atom(predicate);
            self.explanation.push(format!("{atom} is {}, {reason}", image.apply(&atom)));
        }
    }
}
