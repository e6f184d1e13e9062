//! One step of an elimination: one method is tried on one predicate, and its result is checked.
//!
//! If `p` does not occur in `B`, then `∃p (A ∧ B)` is `(∃p A) ∧ B`. So a step replaces only the conjuncts
//! that have the predicate, and may assume the others in its proofs.
//!
//! Trusted: this module chooses what a step replaces, and what its proofs may assume.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::abbreviation::Abbreviations;
use super::eliminator::Eliminator;
use super::group::{group, split};
use super::parameter::is_parameter;
use super::theory::Statement;
use super::{Elimination, EliminationTask, Fixpoint, MAX_ELIMINATION_LITERALS, Obstacle, Relation};
use crate::base::effort::{
    ELIMINATION_METHOD_STEPS, ELIMINATION_SHORTENING_STEPS, ELIMINATION_STEPS_PER_LITERAL,
    MIN_ABBREVIATION_SAVING,
};
use crate::base::{Exhausted, Set, unless_out_of_steps};
use crate::engine::shorten::{shorten_sentence, tidy_sentence};
use crate::logic::Formula;

/// A method that one step can use.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Stage {
    /// Substitutes an explicit definition or a truth value.
    Definition,
    /// The same, or else Ackermann's lemma, if it applies to the sentence as it stands.
    Ackermann,
    /// Substitutes a bound or a neighbour for a recursive predicate, if that provably does as well as any value.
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

/// What a step is to do.
struct Problem<'p> {
    stage: Stage,
    /// The predicates that go in this step.
    targets: &'p [Relation],
    /// The sentences that have a target.
    replaced: Vec<Statement>,
    /// Sentences that may be assumed, and that have no target.
    context: Vec<Formula>,
}

/// What takes the place of the sentences that have a target.
struct Solution {
    statements: Vec<Statement>,
    fixpoints: Vec<Fixpoint>,
}

/// A solution, or else the limit at which the method has failed, if it was a limit.
type Outcome = Result<Solution, Option<Obstacle>>;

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
        let solution = match self.solve(&Problem { stage, targets: &targets, replaced, context })? {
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

    /// Runs the method on the abbreviated sentences if that is promising, and otherwise on them as they are.
    fn solve(&self, problem: &Problem) -> Result<Outcome, Exhausted> {
        let abbreviated = match self.solve_abbreviated(problem)? {
            Some(outcome @ (Ok(_) | Err(Some(Obstacle::Size)))) => return Ok(outcome),
            failure => failure,
        };
        // A method may need to see what an abbreviation hides. If it fails again, the first failure says more.
        let outcome = self.run_method(problem)?;
        Ok(outcome.or_else(|limit| abbreviated.unwrap_or(Err(limit))))
    }

    /// Runs the method, within its own share of the steps.
    fn run_method(&self, problem: &Problem) -> Result<Outcome, Exhausted> {
        let sentence = problem.sentence();
        let budget = self.budget.turn(ELIMINATION_METHOD_STEPS + problem.extra_steps());
        let name_fixpoint = self.name_fixpoint.filter(|_| problem.stage == Stage::Fixpoint);
        let mut eliminator = Eliminator::new(problem.context.clone(), name_fixpoint, &budget);
        let outcome = eliminator.apply_and_check(problem.stage, problem.targets, sentence);
        Ok(match unless_out_of_steps(outcome)? {
            Some(Some(result)) => {
                Ok(Solution { statements: problem.statements(result), fixpoints: eliminator.fixpoints })
            }
            Some(None) => Err(eliminator.limit.get()),
            None => Err(eliminator.limit.get().or(Some(Obstacle::Steps))),
        })
    }

    /// Groups the clauses, abbreviates what has no target, runs the method, and writes its result out again.
    /// Returns `None` if that is not worth trying.
    fn solve_abbreviated(&self, problem: &Problem) -> Result<Option<Outcome>, Exhausted> {
        let &Problem { stage, targets, .. } = problem;
        if !problem.is_worth_abbreviating() {
            return Ok(None);
        }
        // A clause without a target stays in the place of the statement that it comes from.
        let mut statements = vec![];
        let mut clauses = vec![];
        for (sentence, origin) in &problem.replaced {
            for clause in split(targets, sentence) {
                if Relation::any_occurs_in(targets, &clause) {
                    clauses.push(clause);
                } else {
                    statements.push((tidy_sentence(&clause), *origin));
                }
            }
        }
        let mut abbreviations = Abbreviations::default();
        let abbreviate = |clause: Formula| {
            abbreviations.abbreviate(targets, &tidy_sentence(&clause).with_distinct_variables())
        };
        let sentence = tidy_sentence(&Formula::and(group(targets, clauses).into_iter().map(abbreviate)));
        if sentence.size() + MIN_ABBREVIATION_SAVING > problem.size() {
            return Ok(None);
        }
        let visible = Relation::all_in(&sentence);
        let context = problem.context.iter().filter(|premise| Relation::all_in(premise).is_subset(&visible));
        let small = Problem {
            stage,
            targets,
            replaced: problem.statements(sentence),
            context: context.cloned().collect(),
        };
        let Solution { statements: results, mut fixpoints } = match self.run_method(&small)? {
            Ok(solution) => solution,
            failure => return Ok(Some(failure)),
        };

        let result = Formula::and(results.into_iter().map(|(sentence, _)| sentence));
        if abbreviations.expanded_size(&result) > problem.size() + MAX_ELIMINATION_LITERALS {
            return Ok(Some(Err(Some(Obstacle::Size))));
        }
        for Fixpoint { definition: [_, body], .. } in &mut fixpoints {
            *body = abbreviations.expand(body);
        }
        let budget = self.budget.turn(ELIMINATION_SHORTENING_STEPS);
        statements.extend(problem.statements(shorten_sentence(
            &abbreviations.expand(&result),
            &problem.context,
            &budget,
        )));
        Ok(Some(Ok(Solution { statements, fixpoints })))
    }
}

impl Problem<'_> {
    fn sentence(&self) -> Formula {
        Formula::and(self.replaced.iter().map(|(sentence, _)| sentence.clone()))
    }

    fn size(&self) -> usize {
        self.replaced.iter().map(|(sentence, _)| sentence.size()).sum()
    }

    /// Returns the further steps for the methods that do no search, whose work grows with the sentence.
    fn extra_steps(&self) -> u64 {
        let is_search = !matches!(self.stage, Stage::Definition | Stage::Ackermann);
        if is_search { 0 } else { ELIMINATION_STEPS_PER_LITERAL * self.size() as u64 }
    }

    /// Splits `result` into statements, which count as coming from the first one that is replaced.
    fn statements(&self, result: Formula) -> Vec<Statement> {
        let origin = self.replaced.iter().map(|(_, origin)| *origin).min().unwrap_or(0);
        result.conjuncts().into_iter().map(|conjunct| (conjunct, origin)).collect()
    }

    fn is_worth_abbreviating(&self) -> bool {
        let sentences = || self.replaced.iter().map(|(sentence, _)| sentence);
        let size_with = |sign| -> usize {
            let has_sign = |sentence: &&Formula| {
                self.targets.iter().any(|target| target.occurs_with_sign(sentence, sign))
            };
            sentences().filter(has_sign).map(Formula::size).sum()
        };
        let may_hide = match self.stage {
            // Grouping would hide a definition, and an abbreviation that a bound is transitive.
            Stage::Definition | Stage::Candidate => false,
            // The parameters in a fixpoint's definition must be seen, since they become its arguments.
            Stage::Fixpoint => !sentences().any(|sentence| sentence.any_term(is_parameter)),
            _ => true,
        };
        // If one sign has just a clause such as `p → q`, substituting `q` multiplies nothing.
        may_hide && self.size() > MIN_ABBREVIATION_SAVING && size_with(true).min(size_with(false)) > 2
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
