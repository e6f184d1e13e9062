//! The state on which the methods of elimination work, and the check of what they find.
//!
//! Trusted: this module states the goal that a result follows, and chooses the premises of all proofs.

use std::cell::Cell;

use itertools::{Itertools, chain};

use super::parameter::parameter;
use super::relevance::Relevance;
use super::step::Stage;
use super::{Fixpoint, MAX_ELIMINATION_LITERALS, Obstacle, Relation};
use crate::base::effort::{
    ELIMINATION_CHECK_STEPS, ELIMINATION_SHORTENING_STEPS, MAX_UNSELECTED_PREMISES, SELECTED_PROOF_STEPS,
};
use crate::base::{Budget, Exhausted};
use crate::engine::prove::entails;
use crate::engine::shorten::{shorten_sentence, tidy_sentence};
use crate::logic::{Formula, Function, Symbol};

/// The sentence that a method has found, or `None` if the method does not apply.
pub(super) type MethodResult = Result<Option<Formula>, Exhausted>;

/// The state of one step, on which all methods of elimination work. All its formulas are sentences, in which
/// parameters take the place of free variables.
pub(super) struct Eliminator<'e> {
    /// Sentences that may be assumed, and that do not have the predicate.
    pub(super) context: Vec<Formula>,
    /// Whether clauses may be merged.
    pub(super) may_group: bool,
    /// Returns a new name for a fixpoint of the given predicate. It is `None` if no fixpoint may be used.
    pub(super) name_fixpoint: Option<&'e dyn Fn(&Relation) -> Symbol>,
    /// The fixpoints that the step has introduced.
    pub(super) fixpoints: Vec<Fixpoint>,
    /// The serial number of the last parameter that the step has made.
    last_parameter: u32,
    /// The first limit that the step has reached. It serves only to explain a failure.
    pub(super) limit: Cell<Option<Obstacle>>,
    pub(super) budget: &'e Budget,
}

impl<'e> Eliminator<'e> {
    pub(super) fn new(
        context: Vec<Formula>,
        may_group: bool,
        name_fixpoint: Option<&'e dyn Fn(&Relation) -> Symbol>,
        budget: &'e Budget,
    ) -> Self {
        Eliminator {
            context,
            may_group,
            name_fixpoint,
            fixpoints: vec![],
            last_parameter: 0,
            limit: Cell::new(None),
            budget,
        }
    }

    /// Eliminates `relations` from `sentence` by `stage`, shortens the result, and proves that it follows.
    ///
    /// A result with a fixpoint needs induction, so it has been proved where the fixpoint was introduced.
    pub(super) fn apply_and_check(
        &mut self,
        stage: Stage,
        relations: &[Relation],
        sentence: Formula,
    ) -> MethodResult {
        let relation = &relations[0];
        let result = match stage {
            Stage::Definition => self.by_definition(relation, &sentence),
            Stage::Ackermann => self.by_definition_or_ackermann(relation, &sentence),
            Stage::Candidate => self.by_candidate(relation, &sentence),
            Stage::Dls | Stage::Fixpoint => self.by_dls(relation, &sentence),
            Stage::Behmann => self.by_behmann(relation, &sentence),
            Stage::Scan | Stage::JointScan => self.by_scan(relations, &sentence),
        };
        let Some(result) = result? else { return Ok(None) };
        let result = shorten_sentence(
            &self.tidy(&result)?,
            &self.context,
            &self.budget.turn(ELIMINATION_SHORTENING_STEPS),
        );
        let is_accepted = !Relation::any_occurs_in(relations, &result)
            && (!self.fixpoints.is_empty() || self.check(&sentence.conjuncts(), &result)?);
        Ok(is_accepted.then_some(result))
    }

    /// Returns a function symbol that no formula of this step has yet.
    pub(super) fn fresh_parameter(&mut self) -> Function {
        self.last_parameter += 1;
        parameter(self.last_parameter)
    }

    /// Whether a checked proof, found within `steps`, shows that the context and `premises` entail `goal`.
    pub(super) fn entails(
        &self,
        premises: &[Formula],
        goal: &Formula,
        steps: u64,
    ) -> Result<bool, Exhausted> {
        entails(&[&self.context, premises].concat(), goal, steps, self.budget)
    }

    /// Does the same for a large goal. If the premises are many, each conjunct is first tried with those that
    /// seem relevant to it.
    pub(super) fn proves(&self, premises: &[Formula], goal: &Formula, steps: u64) -> Result<bool, Exhausted> {
        let all = chain(&self.context, premises).cloned().flat_map(Formula::conjuncts).collect_vec();
        if all.len() <= MAX_UNSELECTED_PREMISES {
            return self.entails(premises, goal, steps);
        }
        let relevance = Relevance::new(&all);
        for conjunct in goal.clone().conjuncts() {
            let selected = relevance.premises_for(&conjunct).map(|index| all[index].clone()).collect_vec();
            if !entails(&selected, &conjunct, steps.min(SELECTED_PROOF_STEPS), self.budget)?
                && !entails(&all, &conjunct, steps, self.budget)?
            {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Proves a goal that must follow from the context and `premises`.
    pub(super) fn check(&self, premises: &[Formula], goal: &Formula) -> Result<bool, Exhausted> {
        let is_proved = self.proves(premises, goal, ELIMINATION_CHECK_STEPS)?;
        if !is_proved {
            self.note(Obstacle::Steps);
        }
        Ok(is_proved)
    }

    /// Notes that a limit has been reached.
    pub(super) fn note(&self, limit: Obstacle) {
        self.limit.set(self.limit.get().or(Some(limit)));
    }

    /// Moves the quantifiers of `sentence` inwards and drops duplicates. A sentence that is too large ends
    /// the step.
    pub(super) fn tidy(&self, sentence: &Formula) -> Result<Formula, Exhausted> {
        let size = sentence.size();
        if size > MAX_ELIMINATION_LITERALS {
            self.note(Obstacle::Size);
            return Err(Exhausted::Steps);
        }
        self.budget.spend(20 * size)?;
        Ok(tidy_sentence(sentence))
    }
}
