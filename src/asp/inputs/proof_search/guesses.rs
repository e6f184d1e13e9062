//! Finds values for the predicates that the target guesses, such that each sample becomes an answer set of
//! it.
//!
//! An output has the source's value, and any other predicate one of the `guess_forms`.
//! The search backjumps: a sample that fails blames only the guesses on which the failing rule depends.

use itertools::Itertools;

use super::guess_forms::GuessForms;
use super::samples::{Sample, Samples};
use super::steps::{Step, steps};
use crate::asp::inputs::costs::{cost_of, is_cheaper};
use crate::asp::inputs::derivation::{Guess, Image};
use crate::asp::inputs::lower::COST;
use crate::asp::inputs::module::{Module, qualified};
use crate::asp::inputs::pair::Pair;
use crate::asp::inputs::turns::split_error;
use crate::asp::semantics::{DependencyGraph, Evaluator, RuleSchema, World};
use crate::asp::syntax::{Literal, Predicate, Rule, Sign, most_general_atom, predicates};
use crate::base::{Budget, Exhausted, Set};
use crate::engine::interpolate::Side;
use crate::logic::EvaluationError;

/// The search for one guess for each guessed predicate.
pub(super) struct GuessSearch<'s> {
    pair: &'s Pair<'s>,
    source: &'s Module<'s>,
    target: &'s Module<'s>,
    /// The steps of each component of the target.
    steps: Vec<Vec<Step>>,
    guessed: Set<Predicate>,
    /// The guess for each guessed predicate so far, with its rules.
    chosen: Vec<(Guess, Vec<RuleSchema>)>,
    dependencies: DependencyGraph,
    /// The predicates of the source that its rules do not determine from the inputs.
    undetermined: Set<Predicate>,
    samples: Vec<Sample>,
    budget: &'s Budget,
}

/// The extended samples, or else the guessed predicates of which one at least must get another value.
type Outcome = Result<Vec<Sample>, Set<Predicate>>;

impl<'s> GuessSearch<'s> {
    pub(super) fn new(pair: &'s Pair<'s>, source: Side, samples: Vec<Sample>, budget: &'s Budget) -> Self {
        let [source, target] = [source, source.other()].map(|side| pair.side(side));
        let steps = target
            .components
            .iter()
            .map(|component| steps(pair, [source, target], &component.predicates))
            .collect_vec();
        let guessed = steps
            .iter()
            .flatten()
            .filter_map(|step| if let Step::Guess(guessed) = step { Some(guessed.clone()) } else { None });
        let graph = |module: &Module| DependencyGraph::new(module.rules.iter().map(|rule| &*rule.rule));
        let open = source.components.iter().filter(|component| !source.is_determined(&component.predicates));
        let undetermined =
            graph(source).with_dependents(open.flat_map(|component| component.predicates.clone()).collect());
        let guessed = guessed.collect();
        GuessSearch {
            pair,
            source,
            target,
            steps,
            guessed,
            chosen: Vec::new(),
            dependencies: graph(target),
            undetermined,
            samples,
            budget,
        }
    }

    /// Returns the samples with the guesses, or else the first guessed predicate that is no output, if any.
    pub(super) fn run(mut self) -> Result<Result<Samples, Option<Predicate>>, Exhausted> {
        Ok(match self.choose_next()? {
            Ok(all) => {
                let guesses =
                    self.guessed.into_iter().zip(self.chosen.into_iter().map(|(guess, _)| guess)).collect();
                Ok(Samples { all, guesses })
            }
            Err(_) => Err(self.guessed.into_iter().find(|predicate| !self.pair.is_output(predicate))),
        })
    }

    /// Tries the candidates for the next guessed predicate.
    fn choose_next(&mut self) -> Result<Outcome, Exhausted> {
        let Some(predicate) = self.guessed.get_index(self.chosen.len()).cloned() else { return self.test() };
        let mut blamed = Set::default();
        let mut candidates = self.namesake(&predicate).into_iter().collect_vec();
        let mut has_all = self.pair.is_output(&predicate);
        for index in 0.. {
            if index == candidates.len() && !std::mem::replace(&mut has_all, true) {
                let forms =
                    GuessForms { source: self.source, target: self.target, undetermined: &self.undetermined };
                candidates.extend(forms.candidates(&predicate));
            }
            let Some(guess) = candidates.get(index) else { break };
            let schemas = rules_of(&predicate, guess).iter().map(RuleSchema::new).collect();
            self.chosen.push((guess.clone(), schemas));
            match self.choose_next()? {
                Err(culprits) if culprits.contains(&predicate) => blamed.extend(culprits),
                Err(culprits) => {
                    self.chosen.pop();
                    return Ok(Err(culprits));
                }
                extended => return Ok(extended),
            }
            self.chosen.pop();
        }
        blamed.swap_remove(&predicate);
        Ok(Err(blamed))
    }

    /// Extends each sample by the chosen guesses. One that fails moves to the front, as it may well fail
    /// again.
    fn test(&mut self) -> Result<Outcome, Exhausted> {
        let mut extended = Vec::new();
        for index in 0..self.samples.len() {
            let mut sample = self.samples[index].clone();
            self.budget.spend(sample.model.there.len())?;
            match split_error(self.extend(&mut sample))? {
                Some(None) => extended.push(sample),
                Some(Some(faulty)) => {
                    self.samples[..=index].rotate_right(1);
                    return Ok(Err(&self.dependencies.with_dependencies(faulty) & &self.guessed));
                }
                // The sample is beyond the evaluator, and is dropped.
                None => {}
            }
        }
        Ok(Ok(extended))
    }

    /// Adds the target's atoms to a sample. Returns the predicates of what goes wrong, if something does.
    fn extend(&self, sample: &mut Sample) -> Result<Option<Set<Predicate>>, EvaluationError> {
        let constants = sample.constants.clone();
        let evaluator = Evaluator { constants: &constants, budget: self.budget };
        let schemas =
            |rules: &[usize]| rules.iter().map(|&index| &self.target.schemas()[index]).collect_vec();
        let find_violated = |sample: &Sample, rules: &[usize]| -> Result<_, EvaluationError> {
            for (&index, schema) in rules.iter().zip(schemas(rules)) {
                if evaluator.find_violation(&sample.model, schema, World::There)?.is_some() {
                    return Ok(Some(predicates(&*self.target.rules[index].rule)));
                }
            }
            Ok(None)
        };
        for (component, steps) in self.target.components.iter().zip(&self.steps) {
            for step in steps {
                let (rules, is_recursive) = match step {
                    Step::Guess(guessed) => (
                        self.chosen[self.guessed.get_index_of(guessed).unwrap_or(0)].1.iter().collect(),
                        false,
                    ),
                    Step::Define(defined) => {
                        (schemas(&self.target.rules_for(defined)), component.is_recursive)
                    }
                };
                while evaluator.apply_once(&mut sample.model, &rules)? && is_recursive {}
            }
            let members = || component.predicates.iter().cloned().collect();
            if !matches!(steps[..], [Step::Define(_)]) {
                if let Some(faulty) = find_violated(sample, &component.rules)? {
                    return Ok(Some(faulty));
                }
                if !evaluator.are_founded(&sample.model, &component.predicates, &schemas(&component.rules))? {
                    return Ok(Some(members()));
                }
            }
            let differs = |output: &Predicate| {
                self.source.namesake(output).is_some_and(|twin| !sample.are_equal(output, &Image::of(twin)))
            };
            if component
                .predicates
                .iter()
                .any(|predicate| self.pair.is_output(predicate) && differs(predicate))
            {
                return Ok(Some(members()));
            }
        }
        let [own, target] = [self.source, self.target].map(|module| cost_of(module, &sample.model.there));
        if is_cheaper(&own, &target) {
            return Ok(Some(Set::from_iter([qualified(&self.target.name, &COST)])));
        }
        find_violated(sample, &self.target.constraints)
    }

    fn namesake(&self, predicate: &Predicate) -> Option<Guess> {
        self.source.namesake(predicate).map(|namesake| Guess::Same(Image::of(namesake)))
    }
}

/// Returns the rules that derive the atoms of a guess.
pub(super) fn rules_of(predicate: &Predicate, guess: &Guess) -> Vec<Rule> {
    match guess {
        Guess::Same(image) => {
            let atom = most_general_atom(predicate);
            let body = Literal::atom(Sign::Plain, image.apply(&atom));
            vec![Rule::from_literals([Literal::atom(Sign::Plain, atom)], [body])]
        }
        Guess::Rules(rules) => rules.clone(),
    }
}
