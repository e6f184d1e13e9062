//! The steps that give a predicate of the target a value: as a copy, by its rules, or by a guess.
//!
//! Trusted: a predicate that gets its value here is taken to be stable, unless it is noted as unverified.

use std::sync::Arc;

use itertools::Itertools;

use super::{Derivation, Image};
use crate::asp::program::intrinsic_hazard;
use crate::asp::semantics::builds_terms;
use crate::asp::syntax::{Predicate, Rule, Sign, canonical_form, has_predicate, is_safe, predicates};
use crate::base::Set;

/// A value for a predicate that the target's rules do not determine.
#[derive(Clone, Debug)]
pub(in crate::asp::inputs) enum Guess {
    Same(Image),
    /// The atoms that these normal rules derive.
    Rules(Vec<Rule>),
}

impl Derivation<'_> {
    /// Gives the predicates of a component of the target the values of `originals`, which are the source's
    /// and have the same rules.
    pub(in crate::asp::inputs) fn copy(&mut self, component: usize, originals: &[Predicate]) -> bool {
        let copies = &self.target.components[component].predicates;
        let distinct: Set<_> = originals.iter().collect();
        let is_one_to_one = originals.len() == copies.len()
            && distinct.len() == copies.len()
            && copies.iter().zip(originals).all(|(copy, original)| {
                self.is_new(copy) && self.source.owns(original) && copy.arity == original.arity
            });
        // What the component holds fixed must not stand for something that the source minimises.
        let rules =
            self.target.components[component].rules.iter().map(|&index| &*self.target.rules[index].rule);
        let stands_for_original = |predicate: &Predicate| {
            self.image(predicate).is_some_and(|image| distinct.contains(&image.predicate))
        };
        if !is_one_to_one || rules.clone().any(|rule| has_predicate(rule, stands_for_original)) {
            return false;
        }
        let valued_count = self.images.len();
        self.images.extend(copies.iter().cloned().zip(originals.iter().map(Image::of)));
        let translated: Option<Set<Rule>> =
            rules.map(|rule| Some(canonical_form(&self.translate(rule.clone())?))).collect();
        let forms = self.source.canonical_forms();
        let expected: Set<&Rule> =
            self.source.rules_for(originals).into_iter().map(|index| &forms[index]).collect();
        let is_copy = translated.is_some_and(|rules| {
            rules.len() == expected.len() && rules.iter().all(|rule| expected.contains(rule))
        });
        if !is_copy {
            self.images.truncate(valued_count);
        }
        is_copy
    }

    /// Gives predicates of the target the least values that satisfy their rules.
    pub(in crate::asp::inputs) fn define(&mut self, defined: &[Predicate]) -> bool {
        if !defined.iter().all(|predicate| self.is_new(predicate)) || !self.target.is_determined(defined) {
            return false;
        }
        let rules =
            self.target.rules_for(defined).into_iter().map(|index| &self.target.rules[index]).collect_vec();
        // The target grounds finitely on what it can derive itself. On an unchecked guess it may not.
        self.drop_proved_goals();
        let rests_on_guess = !self.unverified.is_empty() || !self.goals.is_empty();
        if rests_on_guess && rules.iter().any(|rule| may_be_infinite(&rule.rule, defined)) {
            return false;
        }
        let rules = rules.into_iter().map(|rule| (Rule::clone(&rule.rule), rule.hazard.is_none())).collect();
        if !self.add_definitions(defined, rules) {
            return false;
        }
        // A least fixpoint is stable, unless a positive cycle also passes through other predicates.
        for predicate in defined {
            let members =
                self.target.positive_component(predicate).map_or(&[][..], |component| &component.predicates);
            if !members.iter().all(|member| defined.contains(member)) {
                self.unverified.insert(predicate.clone());
            }
        }
        true
    }

    /// Gives a predicate of the target a value that has yet to be shown stable.
    pub(in crate::asp::inputs) fn guess(&mut self, predicate: &Predicate, guess: &Guess) -> bool {
        let has_value = |read: &Predicate| {
            self.source.owns(read) || self.pair.inputs.contains(read) || self.images.contains_key(read)
        };
        let is_definition = |rule: &Rule| {
            rule.single_head()
                .is_some_and(|head| head.sign == Sign::Plain && predicates(head).iter().eq([predicate]))
                && predicates(&rule.body[..]).iter().all(has_value)
                && intrinsic_hazard(rule).is_none()
                && is_safe(rule)
        };
        match guess {
            _ if !self.is_new(predicate) => return false,
            Guess::Same(image) if image.fits(predicate) && self.source.owns(&image.predicate) => {
                self.images.insert(predicate.clone(), image.clone());
            }
            Guess::Rules(rules) if rules.iter().all(is_definition) => {
                let rules = rules.iter().map(|rule| (rule.clone(), true)).collect();
                if !self.add_definitions(std::slice::from_ref(predicate), rules) {
                    return false;
                }
            }
            _ => return false,
        }
        self.unverified.insert(predicate.clone());
        true
    }

    /// Writes `image` for a predicate of the target from now on, if the two have been proved equal.
    pub(in crate::asp::inputs) fn identify(&mut self, predicate: &Predicate, image: &Image) -> bool {
        let is_proved = self.image(predicate) == Some(&Image::of(predicate))
            && image.fits(predicate)
            && (self.source.owns(&image.predicate) || self.pair.inputs.contains(&image.predicate))
            && image.inclusions(predicate).iter().all(|rule| self.holds(rule));
        if is_proved {
            self.images.insert(predicate.clone(), image.clone());
        }
        is_proved
    }

    /// Makes each of the `defined` predicates its own image, with these rules, unless they read a predicate
    /// without a value. Each rule comes with whether proofs may rest on it.
    fn add_definitions(&mut self, defined: &[Predicate], rules: Vec<(Rule, bool)>) -> bool {
        let valued_count = self.images.len();
        self.images.extend(defined.iter().map(|predicate| (predicate.clone(), Image::of(predicate))));
        let translate =
            |(rule, is_premise): (Rule, bool)| Some(is_premise.then_some(Arc::new(self.translate(rule)?)));
        let Some(rules) = rules.into_iter().map(translate).collect() else {
            self.images.truncate(valued_count);
            return false;
        };
        self.theory.add_definitions(defined, rules);
        true
    }
}

/// Whether the rule reads one of the `defined` predicates, and may make ever new terms from its atoms.
fn may_be_infinite(rule: &Rule, defined: &[Predicate]) -> bool {
    has_predicate(&rule.body[..], |predicate| defined.contains(predicate))
        && (builds_terms(rule) || intrinsic_hazard(rule).is_some())
}
