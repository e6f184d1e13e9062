//! One step of an elimination: one method is tried on one predicate, and its result is checked.
//!
//! If `p` does not occur in `B`, then `∃p (A ∧ B)` is `(∃p A) ∧ B`. So a step replaces only the conjuncts
//! that have the predicate, and may assume the others in its proofs.
//!
//! Trusted: this module chooses what a step replaces, and what its proofs may assume.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::problem::Problem;
use super::{Elimination, EliminationTask, Relation};
use crate::base::{Exhausted, Set};
use crate::engine::shorten::tidy_sentence;

/// A method that one step can use.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Stage {
    /// Substitutes an explicit definition or a truth value.
    Definition,
    /// The same, or else Ackermann's lemma, if it applies to the sentence as it stands.
    Ackermann,
    /// Substitutes a bound or a neighbour for a recursive predicate, if that provably does as well as any
    /// value.
    Candidate,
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
        let neighbours: Set<_> = targets.iter().flat_map(|target| theory.neighbours(target)).collect();

        // Only the conjuncts with a target are replaced. The others become statements of their own.
        let mut context = theory.context(&neighbours, &indices);
        if stage == Stage::Candidate {
            let nearby = theory.nearby(relation).into_iter().filter(|index| !indices.contains(index));
            let nearby = nearby.filter_map(|index| theory.sentence_at(index).cloned());
            context = nearby.chain(context).unique().collect();
        }
        let mut replaced = vec![];
        let mut new_statements = vec![];
        for (sentence, origin) in theory.statements_at(&indices) {
            for conjunct in tidy_sentence(sentence).conjuncts() {
                if Relation::any_occurs_in(&targets, &conjunct) {
                    replaced.push((conjunct, *origin));
                } else {
                    context.push(conjunct.clone());
                    new_statements.push((conjunct, *origin));
                }
            }
        }
        let problem = Problem { stage, targets: &targets, replaced, context, may_group: theory.may_group };
        let solution = match self.solve(&problem)? {
            Ok(solution) => solution,
            Err(limit) => {
                if let Some(limit) = limit {
                    theory.note_limit(relation, stage, limit);
                }
                return Ok(Set::default());
            }
        };

        // Put the result into the theory.
        new_statements.extend(solution.statements);
        for index in indices {
            theory.remove(index);
        }
        for (sentence, origin) in new_statements {
            theory.add(sentence, origin);
        }
        for target in &targets {
            theory.remaining.swap_remove(target);
        }
        for neighbour in &neighbours {
            theory.limits.swap_remove(neighbour);
        }
        theory.fixpoints.extend(solution.fixpoints);
        let names = targets.iter().map(|target| &target.symbol.name).format("`, `");
        theory.explanation.push(format!("Eliminated `{names}` by {}.", stage.description()));
        Ok(neighbours)
    }
}

/// Returns the predicates that `stage` would eliminate at once, starting with `relation`, unless the stage
/// should not be tried.
fn targets(theory: &Elimination, relation: &Relation, stage: Stage) -> Option<Vec<Relation>> {
    if stage == Stage::Candidate && !theory.is_recursive(relation) {
        return None;
    }
    let mut targets = vec![relation.clone()];
    if let Stage::JointScan | Stage::Fixpoint = stage {
        let neighbours = theory.neighbours(relation).into_iter();
        targets.extend(neighbours.filter(|other| other != relation && theory.remaining.contains(other)));
    }
    // A joint SCAN is for several predicates. A fixpoint is for one that has no neighbour left to eliminate,
    // since a predicate in the fixpoint's definition could not be eliminated afterwards.
    ((stage == Stage::JointScan) == (targets.len() > 1)).then_some(targets)
}
