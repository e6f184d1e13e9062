//! The checker of the claim that each answer of one module, the *source*, is an answer of another, the
//! *target*, at no greater cost.
//!
//! Fix a legal instance and an answer set of the source. A [`Derivation`] gives each predicate of the target
//! a value in terms of that answer set, and shows that these values are an answer set of the target with the
//! same outputs. By the splitting theorem (Ferraris, Lee, Lifschitz and Palla) it is enough that they satisfy
//! the constraints, and are *stable* for each positive component when all other predicates are held fixed.
//!
//! | Step | What the checker tests | What follows |
//! |---|---|---|
//! | `copy` | The rules are those of predicates of the source. | They have those values, and are stable. |
//! | `define` | The rules are normal and monotone. | They have their least fixpoint as their value. |
//! | `guess` | The definition is safe, and reads only what has a value. | It has that value. |
//! | `identify` | Two predicates have been proved equal. | One is written for the other. |
//! | `require_stability` | All that the component reads has a value. | Some goals are to be proved. |
//! | `prove`, `induct`, `prove_by_order` | A first-order proof of each case. | A lemma holds. |
//! | `finish` | Each component is stable, and each goal is a lemma. | The claim holds. |
//!
//! A step that fails changes nothing, so a search may try any step. Only this module makes an [`Inclusion`].
//!
//! Trusted: every yes of `equiv --on-inputs` is two such derivations.

mod costs;
mod image;
mod induction;
mod relevance;
mod stability;
mod theory;
mod values;

pub(super) use self::image::{Image, inclusion};
pub(super) use self::induction::{Extremum, Induction, first_atom};
pub(super) use self::stability::is_derived_part;
pub(super) use self::theory::Strategy;
pub(super) use self::values::Guess;

use std::sync::Arc;

use self::theory::Theory;
use super::lower::COST;
use super::module::{Module, ModuleRule, qualified};
use super::pair::Pair;
use crate::asp::encode::encode_classically;
use crate::asp::program::intrinsic_hazard;
use crate::asp::syntax::{Predicate, Rule, WalkMut, canonical_form, has_predicate, predicates};
use crate::base::{Budget, Exhausted, Map, Set};
use crate::engine::interpolate::Side;

/// A rule that has to hold, and the part of the target that it comes from.
#[derive(Clone)]
pub(super) struct Goal {
    pub(super) rule: Rule,
    pub(super) subject: Subject,
    canonical: Rule,
}

/// A part of the target.
#[derive(Clone)]
pub(super) enum Subject {
    /// The rule with this index.
    Rule(usize),
    /// That each atom of this predicate is derived.
    Support(Predicate),
    Output(Predicate),
    /// The value of this predicate.
    Value(Predicate),
    Costs,
}

/// The checker's word that the claim holds.
pub(super) struct Inclusion {
    /// The indices of the assumptions that some proof has used.
    pub(super) assumptions: Set<usize>,
}

/// A derivation so far.
pub(super) struct Derivation<'d> {
    pair: &'d Pair<'d>,
    pub(super) source: &'d Module<'d>,
    pub(super) target: &'d Module<'d>,
    theory: Theory<'d>,
    /// For each assumption, the number of premises up to its last.
    assumption_ends: Vec<usize>,
    /// The target's predicates that have a value. One that is defined by rules is its own image.
    images: Map<Predicate, Image>,
    /// Those of them that are not stable even if all goals hold.
    unverified: Set<Predicate>,
    /// The canonical forms of the rules that are known to hold: the source's, and the lemmas.
    source_rules: Set<&'d Rule>,
    lemmas: Set<Rule>,
    goals: Vec<Goal>,
    /// Whether the constraints and the outputs have become goals.
    has_last_goals: bool,
    are_costs_proved: bool,
}

impl<'d> Derivation<'d> {
    /// Starts from an answer set of the side `source`, on an instance that meets the `assumptions`.
    pub(super) fn new(pair: &'d Pair<'d>, source: Side, assumptions: &[&'d Module<'d>]) -> Self {
        let mut theory = Theory::new(&pair.inputs, &pair.constants, pair.setting);
        let mut assumption_ends = Vec::new();
        for module in assumptions {
            assume_answer_set(module, &mut theory);
            assumption_ends.push(theory.premise_count());
        }
        let target = &pair.sides[source.other() as usize];
        let source = &pair.sides[source as usize];
        assume_answer_set(source, &mut theory);
        Derivation {
            pair,
            source,
            target,
            theory,
            assumption_ends,
            images: Map::default(),
            unverified: Set::default(),
            source_rules: source.canonical_forms().iter().collect(),
            lemmas: Set::default(),
            goals: Vec::new(),
            has_last_goals: false,
            are_costs_proved: false,
        }
    }

    pub(super) fn premise_count(&self) -> usize {
        self.theory.premise_count()
    }

    /// Returns what stands for a predicate of the target, if it has a value.
    pub(super) fn image(&self, predicate: &Predicate) -> Option<&Image> {
        self.images.get(predicate)
    }

    /// Returns the rules that derive a predicate, if it is known to have just the atoms that they give.
    pub(super) fn definition(&self, predicate: &Predicate) -> Option<&[Arc<Rule>]> {
        self.theory.definition(predicate)
    }

    /// Returns the node with each predicate of the target replaced by its image, if each has one.
    pub(super) fn translate<N: WalkMut>(&self, mut node: N) -> Option<N> {
        let mut is_complete = true;
        node.literals_mut(|literal| {
            for atom in literal.atoms_mut() {
                match self.images.get(&atom.predicate()) {
                    Some(image) => *atom = image.apply(atom),
                    None => is_complete &= !self.target.owns(&atom.predicate()),
                }
            }
        });
        is_complete.then_some(node)
    }

    /// Whether the rule is a lemma or one of the source's.
    pub(super) fn holds(&self, rule: &Rule) -> bool {
        self.has_canonical(&canonical_form(rule))
    }

    /// Makes the rule a lemma if there is a first-order proof that it holds.
    pub(super) fn prove(
        &mut self,
        rule: &Rule,
        strategy: Strategy,
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        let is_proved = self.entails(rule, strategy, budget)?;
        if is_proved {
            self.add_lemma(rule);
        }
        Ok(is_proved)
    }

    /// Whether there is a first-order proof that the rule holds.
    pub(super) fn entails(
        &mut self,
        rule: &Rule,
        strategy: Strategy,
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        if !self.is_statement(rule) {
            return Ok(false);
        }
        let goal = encode_classically(rule, &self.pair.constants);
        self.theory.proves(&goal, &[], &|| rule.to_string(), strategy, budget)
    }

    /// Makes goals of the target's constraints, and of the equality of the outputs. Fails unless each
    /// predicate has a value.
    pub(super) fn require_constraints_and_outputs(&mut self) -> bool {
        if self.images.len() < self.target.definitions.len() {
            return false;
        }
        for &index in &self.target.constraints {
            self.require_rule(index);
        }
        for output in &self.pair.outputs.predicates {
            let [own, twin] = [self.target, self.source].map(|module| qualified(&module.name, output));
            if self.images[&own] != Image::of(&twin) {
                for rule in Image::of(&twin).inclusions(&own) {
                    self.require(rule, Subject::Output(own.clone()));
                }
            }
        }
        self.has_last_goals = true;
        true
    }

    /// Returns the goals that are not yet lemmas.
    pub(super) fn open_goals(&mut self) -> Vec<Goal> {
        self.drop_proved_goals();
        self.goals.clone()
    }

    /// Whether the target's answer set is known to cost no more than the source's.
    pub(super) fn has_no_greater_costs(&self) -> bool {
        let [own, twin] = [self.target, self.source].map(|module| qualified(&module.name, &COST));
        self.are_costs_proved || self.image(&own) == Some(&Image::of(&twin))
    }

    /// Accepts the claim if nothing is left to show.
    pub(super) fn finish(&mut self) -> Option<Inclusion> {
        self.drop_proved_goals();
        let is_done = self.has_last_goals
            && self.unverified.is_empty()
            && self.goals.is_empty()
            && self.has_no_greater_costs();
        let assumption_of = |premise: &usize| self.assumption_ends.iter().position(|end| premise < end);
        is_done
            .then(|| Inclusion { assumptions: self.theory.used.iter().filter_map(assumption_of).collect() })
    }

    /// Whether the predicate is the target's, and has no value yet.
    fn is_new(&self, predicate: &Predicate) -> bool {
        self.target.owns(predicate) && !self.images.contains_key(predicate)
    }

    /// Whether the rule has a meaning in logic, and only predicates of the theory.
    fn is_statement(&self, rule: &Rule) -> bool {
        rule.directive_kind().is_none()
            && intrinsic_hazard(rule).is_none()
            && !has_predicate(rule, |predicate| !self.theory.knows(predicate))
    }

    fn add_lemma(&mut self, rule: &Rule) {
        if self.lemmas.insert(canonical_form(rule)) {
            self.theory.add_lemma(Arc::new(rule.clone()));
        }
    }

    fn require_rule(&mut self, index: usize) {
        self.require(Rule::clone(&self.target.rules[index].rule), Subject::Rule(index));
    }

    /// Makes a goal of a rule whose predicates all have values.
    fn require(&mut self, rule: Rule, subject: Subject) {
        let rule = self.translate(rule).expect("the caller has tested that each predicate has a value");
        let canonical = canonical_form(&rule);
        if !self.has_canonical(&canonical) {
            self.goals.push(Goal { rule, subject, canonical });
        }
    }

    fn has_canonical(&self, canonical: &Rule) -> bool {
        self.source_rules.contains(canonical) || self.lemmas.contains(canonical)
    }

    fn drop_proved_goals(&mut self) {
        self.goals.retain(|goal| !self.lemmas.contains(&goal.canonical));
    }
}

/// Whether there is a checked proof that no instance meets the assumptions.
pub(super) fn is_contradictory(pair: &Pair, strategy: Strategy, budget: &Budget) -> Result<bool, Exhausted> {
    let mut theory = Theory::new(&pair.inputs, &pair.constants, pair.setting);
    assume_answer_set(&pair.assumed, &mut theory);
    let mut falsehood = encode_classically(&Rule::from_literals([], []), &pair.constants);
    falsehood.predicates = pair.assumed.rules.iter().flat_map(|rule| predicates(&*rule.rule)).collect();
    theory.proves(&falsehood, &[], &|| "the assumptions".to_owned(), strategy, budget)
}

/// Adds to the theory that its atoms are an answer set of the module.
fn assume_answer_set(module: &Module, theory: &mut Theory) {
    let premise = |&index: &usize| {
        let ModuleRule { rule, hazard, .. } = &module.rules[index];
        hazard.is_none().then(|| rule.clone())
    };
    for component in &module.components {
        theory.add_definitions(&component.predicates, component.rules.iter().map(premise).collect());
    }
    for constraint in module.constraints.iter().filter_map(premise) {
        theory.add_lemma(constraint);
    }
}
