//! The two sorts of witness for a "no", and the checks that each must pass.
//!
//! A [`SeparatingContext`] shows that two programs are not strongly equivalent. Its facts and its cycle
//! follow the construction of Lifschitz, Pearce and Valverde. [`IndistinguishableModels`] show that a program
//! cannot be written over some predicates.
//!
//! Trusted: these checks are all that stands between the search for a witness and a "no".

use itertools::Itertools;

use super::clingo_bugs::find_triggers_in_context;
use super::translate::evaluable_constraint;
use super::*;
use crate::asp::syntax::{Predicate, Rule};
use crate::base::{Name, Set};

/// A context in which one of two programs has an answer set that the other lacks.
///
/// It comes from an interpretation that is a model of one program, the *satisfied* one, but not of the other,
/// the *falsified* one. The answer set is the world there, and all of it but the cycle is the world here.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct SeparatingContext {
    /// The values that the context gives to constants.
    pub(crate) constants: Vec<(Name, Value)>,
    pub(crate) facts: Vec<Fact>,
    /// Atoms that the context makes derive each other, by the rules `a :- b. b :- c. c :- a.`
    pub(crate) cycle: Vec<Fact>,
    pub(crate) answer_set: Vec<Fact>,
    pub(crate) owner: AnswerSetOwner,
    /// The index of the violated rule in the falsified program.
    pub(crate) violated_rule: usize,
    /// The values of the global variables in the violated instance.
    pub(crate) instance: Vec<(Name, Value)>,
    /// Whether clingo can be expected to finish grounding both programs in this context.
    pub(crate) grounds_finitely: bool,
}

/// Which of the two programs has the answer set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum AnswerSetOwner {
    Satisfied,
    Falsified,
}

impl SeparatingContext {
    /// Returns the text of the rules to add to both programs, one a line.
    pub(crate) fn to_program_text(&self) -> String {
        let mut text = String::new();
        for (name, value) in &self.constants {
            text += &format!("#const {name} = {value}. [override]\n");
        }
        for fact in &self.facts {
            text += &format!("{fact}.\n");
        }
        for (head, body) in self.cycle.iter().circular_tuple_windows() {
            if head != body {
                text += &format!("{head} :- {body}.\n");
            }
        }
        text
    }

    /// Returns the interpretation that has the answer set there, and all of it but the cycle here.
    fn interpretation(&self) -> Interpretation {
        let cycle: Set<_> = self.cycle.iter().collect();
        let world = |fact| if cycle.contains(fact) { World::There } else { World::Here };
        self.answer_set.iter().map(|fact| (fact.clone(), world(fact))).collect()
    }
}

/// Two models of the background that the given program tells apart, though no program over the visible
/// predicates can.
#[derive(Clone, Debug)]
pub(crate) struct IndistinguishableModels {
    pub(crate) constants: Vec<(Name, Value)>,
    /// The model that satisfies the given program.
    pub(crate) satisfying: Interpretation,
    /// The model that violates one of its rules.
    pub(crate) falsifying: Interpretation,
    /// The values of the global variables in the violated instance.
    pub(crate) instance: Vec<(Name, Value)>,
}

/// Where a synthesised program may use a predicate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Visibility {
    Hidden,
    Everywhere,
    NotInHead,
    NotInPositiveBody,
    OnlyUnderNot,
}

impl Visibility {
    /// Returns whether the predicate may stand in a head. Only then can a rule be violated because one of its
    /// atoms is missing from the world here.
    pub(crate) fn allows_head(self) -> bool {
        matches!(self, Visibility::Everywhere | Visibility::NotInPositiveBody)
    }

    /// Returns whether the predicate may stand in a body without `not`. Only then can a rule be violated
    /// because one of its atoms is present in the world here.
    pub(crate) fn allows_positive_body(self) -> bool {
        matches!(self, Visibility::Everywhere | Visibility::NotInHead)
    }
}

impl Evaluator<'_> {
    /// Returns whether, in the witness's context, its owner has the answer set and the other program does
    /// not.
    ///
    /// Without a cycle, the owner is the satisfied program. It derives the answer set, which violates a rule
    /// of the other program. With a cycle, the owner is the falsified program, and derives all but the cycle.
    /// The cycle holds as a whole or not at all. The violated rule excludes the second, so the answer set is
    /// minimal for the owner. The satisfied program allows the second, so for it the set is not minimal.
    pub(crate) fn confirms_separation(
        self,
        witness: &SeparatingContext,
        satisfied: &[RuleSchema],
        falsified: &[RuleSchema],
    ) -> Result<bool> {
        let model = witness.interpretation();
        let satisfied_is_owner = witness.owner == AnswerSetOwner::Satisfied;
        // The *there* world is the answer set, and the *here* world is that set without the cycle.
        let is_well_formed = model.is_consistent()
            && witness.facts.iter().all(|fact| model.holds(fact, World::Here))
            && witness.cycle.iter().all(|fact| model.holds(fact, World::There))
            && witness.cycle.is_empty() == satisfied_is_owner;
        let is_violated =
            self.find_violation(&model, &falsified[witness.violated_rule], World::Here)?.is_some();
        if !(is_well_formed && is_violated && self.satisfies(&model, satisfied)?) {
            return Ok(false);
        }
        let owner = if satisfied_is_owner { satisfied } else { falsified };
        // For minimality, the owner must derive the whole world here from the context's facts.
        let mut chaining = ForwardChaining::new(&model, owner, self)?;
        for fact in &witness.facts {
            chaining.assume(fact);
        }
        let derives_world_here = model.here().all(|fact| chaining.is_derived(fact));
        // With a cycle, the answer set must also be a classical model of its owner, the falsified program.
        Ok(derives_world_here && (satisfied_is_owner || self.satisfies(&model.into_total(), falsified)?))
    }

    /// Returns whether the answer set may make the body of a rule true that clingo grounds wrongly in this
    /// context. clingo might then not reproduce the witness.
    pub(crate) fn may_hit_clingo_bug(self, witness: &SeparatingContext, program: &[&Rule]) -> Result<bool> {
        let mut constraints = Vec::new();
        // Each such rule becomes a constraint on its body, which is violated if that body may be true.
        for index in find_triggers_in_context(program, &witness.cycle) {
            constraints.push(RuleSchema::new(&evaluable_constraint(program[index])));
        }
        Ok(!constraints.is_empty() && !self.satisfies(&witness.interpretation(), &constraints)?)
    }

    /// Returns whether both interpretations are models of the background, the first satisfies the program,
    /// and the second violates its rule `suspect`, although it satisfies every rule over the visible
    /// predicates that the first does.
    pub(crate) fn confirms_indistinguishable(
        self,
        IndistinguishableModels { satisfying, falsifying, .. }: &IndistinguishableModels,
        (background, program): (&[RuleSchema], &[RuleSchema]),
        suspect: &RuleSchema,
        visibility: &dyn Fn(&Predicate) -> Visibility,
    ) -> Result<bool> {
        // A visible atom must agree there. Here it may differ only in a way that cannot violate a rule.
        let is_indistinguishable = |fact: &Fact| {
            let visibility = visibility(&fact.predicate());
            let agrees_there = satisfying.holds(fact, World::There) == falsifying.holds(fact, World::There);
            let is_harmless_here =
                match (satisfying.holds(fact, World::Here), falsifying.holds(fact, World::Here)) {
                    (true, false) => !visibility.allows_head(),
                    (false, true) => !visibility.allows_positive_body(),
                    _ => true,
                };
            visibility == Visibility::Hidden || agrees_there && is_harmless_here
        };
        Ok(satisfying.there().chain(falsifying.there()).all(is_indistinguishable)
            && satisfying.is_consistent()
            && falsifying.is_consistent()
            && self.satisfies(satisfying, background)?
            && self.satisfies(satisfying, program)?
            && self.satisfies(falsifying, background)?
            && self.find_violation(falsifying, suspect, World::Here)?.is_some())
    }
}
