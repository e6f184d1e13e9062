//! One step of an elimination: one method is tried on one predicate, and its result is checked.
//!
//! If `p` does not occur in `B`, then `∃p (A ∧ B)` is `(∃p A) ∧ B`. So a step replaces only the conjuncts
//! that have the predicate, and may assume the others in its proofs.
//!
//! Trusted: this module chooses what a step replaces, and what its proofs may assume.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::parameter::parameter;
use super::{Elimination, EliminationTask, Fixpoint, MAX_ELIMINATION_LITERALS, Relation};
use crate::base::effort::{ELIMINATION_CHECK_STEPS, ELIMINATION_METHOD_STEPS, ELIMINATION_SHORTENING_STEPS};
use crate::base::{Budget, Exhausted, Set, unless_out_of_steps};
use crate::engine::prove::entails;
use crate::engine::shorten::{shorten_sentence, tidy_sentence};
use crate::logic::{Formula, Function, Symbol};

/// The sentence that a method has found, or `None` if the method does not apply.
pub(super) type MethodResult = Result<Option<Formula>, Exhausted>;

/// A method that one step can use.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Stage {
    /// Substitutes an explicit definition or a truth value.
    Definition,
    /// The same, or else Ackermann's lemma, if it applies to the sentence as it stands.
    Ackermann,
    Dls,
    Behmann,
    Scan,
    /// SCAN on the predicate and all its neighbours that should go too. Skolem functions can then stay in
    /// between.
    JointScan,
    /// DLS, which may introduce fixpoints.
    Fixpoint,
}

impl EliminationTask<'_> {
    /// Tries to eliminate `relation` from `theory` by `stage`. Returns the predicates whose statements have
    /// changed, which are none if the stage has failed.
    ///
    /// A stage is a method, such as Ackermann's lemma or SCAN. On success, the statements with the predicate
    /// are replaced in `theory` by the checked result, and the explanation for the user gets a line. A method
    /// that runs out of its steps has failed, and leaves `theory` as it was.
    pub(super) fn step(
        &self,
        theory: &mut Elimination,
        relation: &Relation,
        stage: Stage,
    ) -> Result<Set<Relation>, Exhausted> {
        // The targets are the predicates that go in this step. Their neighbours share a statement with one.
        let Some(targets) = targets(theory, relation, stage) else { return Ok(Set::default()) };
        let indices: BTreeSet<_> = targets.iter().flat_map(|target| theory.indices_with(target)).collect();
        let neighbours = targets.iter().flat_map(|target| theory.neighbours(target)).collect();

        // Only the conjuncts with a target are replaced. The others become statements of their own.
        let mut context = theory.context(&neighbours, &indices);
        let mut replaced = vec![];
        let mut origins = vec![];
        let mut new_statements = vec![];
        for (sentence, origin) in theory.statements_at(&indices) {
            for conjunct in tidy_sentence(sentence).conjuncts() {
                if Relation::any_occurs_in(&targets, &conjunct) {
                    replaced.push(conjunct);
                    origins.push(*origin);
                } else {
                    context.push(conjunct.clone());
                    new_statements.push((conjunct, *origin));
                }
            }
        }

        // Run the method, within its own share of the steps.
        let mut eliminator = Eliminator {
            context,
            name_fixpoint: self.name_fixpoint.filter(|_| stage == Stage::Fixpoint),
            fixpoints: vec![],
            last_parameter: 0,
            budget: &self.budget.turn(ELIMINATION_METHOD_STEPS),
        };
        let outcome = eliminator.apply_and_check(stage, &targets, Formula::and(replaced));
        let Some(result) = unless_out_of_steps(outcome)?.flatten() else { return Ok(Set::default()) };

        // Put the result into the theory. It counts as coming from the first input statement that it
        // replaces.
        let origin = origins.into_iter().min().unwrap_or(0);
        new_statements.extend(result.conjuncts().into_iter().map(|conjunct| (conjunct, origin)));
        for index in indices {
            theory.remove(index);
        }
        for (sentence, origin) in new_statements {
            theory.add(sentence, origin);
        }
        for target in &targets {
            theory.remaining.swap_remove(target);
        }
        theory.fixpoints.extend(eliminator.fixpoints);
        let names = targets.iter().map(|target| &target.symbol.name).format("`, `");
        theory.explanation.push(format!("Eliminated `{names}` by {}.", stage.description()));
        Ok(neighbours)
    }
}

/// Returns the predicates that `stage` would eliminate at once, starting with `relation`, unless the stage
/// should not be tried.
fn targets(theory: &Elimination, relation: &Relation, stage: Stage) -> Option<Vec<Relation>> {
    let mut targets = vec![relation.clone()];
    if let Stage::JointScan | Stage::Fixpoint = stage {
        let neighbours = theory.neighbours(relation).into_iter();
        targets.extend(neighbours.filter(|other| other != relation && theory.remaining.contains(other)));
    }
    // A joint SCAN is for several predicates. A fixpoint is for one that has no neighbour left to eliminate,
    // since a predicate in the fixpoint's definition could not be eliminated afterwards.
    ((stage == Stage::JointScan) == (targets.len() > 1)).then_some(targets)
}

/// The state of one step, on which all methods of elimination work. All its formulas are sentences, in which
/// parameters take the place of free variables.
pub(super) struct Eliminator<'e> {
    /// Sentences that may be assumed, and that do not have the predicate.
    pub(super) context: Vec<Formula>,
    /// Returns a new name for a fixpoint of the given predicate. It is `None` if no fixpoint may be used.
    pub(super) name_fixpoint: Option<&'e dyn Fn(&Relation) -> Symbol>,
    /// The fixpoints that the step has introduced.
    pub(super) fixpoints: Vec<Fixpoint>,
    /// The serial number of the last parameter that the step has made.
    last_parameter: u32,
    pub(super) budget: &'e Budget,
}

impl Eliminator<'_> {
    /// Eliminates `relations` from `sentence` by `stage`, shortens the result, and proves that it follows.
    ///
    /// A result with a fixpoint needs induction, so it has been proved where the fixpoint was introduced.
    fn apply_and_check(&mut self, stage: Stage, relations: &[Relation], sentence: Formula) -> MethodResult {
        let relation = &relations[0];
        let result = match stage {
            Stage::Definition => self.by_definition(relation, &sentence),
            Stage::Ackermann => self.by_definition_or_ackermann(relation, &sentence),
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
            && (!self.fixpoints.is_empty()
                || self.entails(&sentence.conjuncts(), &result, ELIMINATION_CHECK_STEPS)?);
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

    /// Moves the quantifiers of `sentence` inwards and drops duplicates. A sentence that is too large uses up
    /// the budget, and so ends the step.
    pub(super) fn tidy(&self, sentence: &Formula) -> Result<Formula, Exhausted> {
        let size = sentence.size();
        // `usize::MAX / 2` stands for more steps than the method has.
        self.budget.spend(if size > MAX_ELIMINATION_LITERALS { usize::MAX / 2 } else { 20 * size })?;
        Ok(tidy_sentence(sentence))
    }
}
