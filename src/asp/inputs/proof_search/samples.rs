//! Answer sets of the source on small instances, each extended by the values that the target's predicates
//! get.
//!
//! A conjecture that a sample violates needs no attempt at a proof, and one that none violates is worth one.

use itertools::Itertools;

use super::guesses::GuessSearch;
use crate::asp::inputs::confirm::Instance;
use crate::asp::inputs::derivation::{Guess, Image, is_derived_part};
use crate::asp::inputs::pair::Pair;
use crate::asp::inputs::turns::split_error;
use crate::asp::semantics::{Evaluator, Fact, Interpretation, RuleSchema, Value, World};
use crate::asp::syntax::{Predicate, Rule, has_predicate};
use crate::base::{Budget, Exhausted, Map, Name};
use crate::engine::interpolate::Side;

/// The atoms of the inputs and of both sides, with the values of the placeholders.
#[derive(Clone)]
pub(super) struct Sample {
    pub(super) constants: Vec<(Name, Value)>,
    pub(super) model: Interpretation,
}

/// Some samples, and the guesses that make each an answer set of the target too.
#[derive(Default)]
pub(super) struct Samples {
    pub(super) all: Vec<Sample>,
    pub(super) guesses: Map<Predicate, Guess>,
}

impl Sample {
    pub(super) fn evaluator<'e>(&'e self, budget: &'e Budget) -> Evaluator<'e> {
        Evaluator { constants: &self.constants, budget }
    }

    /// Whether each atom of `predicate` is true of the image too.
    pub(super) fn is_within(&self, predicate: &Predicate, image: &Image) -> bool {
        let facts = &self.model.there;
        facts.of(predicate).all(|fact| {
            let arguments = image.order.iter().map(|&position| fact.arguments[position].clone()).collect();
            facts.contains(&Fact { name: image.predicate.name.clone(), arguments })
        })
    }

    pub(super) fn are_equal(&self, predicate: &Predicate, image: &Image) -> bool {
        let facts = &self.model.there;
        facts.of(predicate).count() == facts.of(&image.predicate).count() && self.is_within(predicate, image)
    }
}

impl Samples {
    /// Finds guesses under which the answer sets of `source` are the target's too. If there are none, the
    /// error has a predicate of the target that lacks one, if any does.
    pub(super) fn with_guesses(
        pair: &Pair,
        source: Side,
        answer_sets: Vec<Instance>,
        budget: &Budget,
    ) -> Result<Result<Samples, Option<Predicate>>, Exhausted> {
        let sample = |Instance { constants, facts }| Sample {
            constants,
            model: facts.into_iter().map(|fact| (fact, World::Here)).collect(),
        };
        GuessSearch::new(pair, source, answer_sets.into_iter().map(sample).collect_vec(), budget).run()
    }

    /// Whether some sample violates the rule.
    pub(super) fn refute(&self, rule: &Rule, budget: &Budget) -> Result<bool, Exhausted> {
        if self.all.is_empty() || has_predicate(rule, is_derived_part) {
            return Ok(false);
        }
        let schema = RuleSchema::new(rule);
        for sample in &self.all {
            if let Some(Some(_)) =
                split_error(sample.evaluator(budget).find_violation(&sample.model, &schema, World::There))?
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    pub(super) fn are_equal(&self, predicate: &Predicate, image: &Image) -> bool {
        self.all.iter().all(|sample| sample.are_equal(predicate, image))
    }

    /// Whether the predicate has an atom in some sample.
    pub(super) fn show(&self, predicate: &Predicate) -> bool {
        self.all.iter().any(|sample| sample.model.there.of(predicate).next().is_some())
    }
}
