//! Runs the method of one step, on a smaller form of its sentences if they are large.
//!
//! With `n` subclasses `aᵢ` and `n` superclasses `bᵢ` of `p`, the method sees only `A → p` and `p → B`. Its
//! result `A → B` is then written out as `a₁ ∨ … ∨ aₙ → b₁ ∧ … ∧ bₙ`.
//!
//! Trusted: this module puts the result together from that of the method and the clauses that it has set
//! aside.

use super::abbreviation::Abbreviations;
use super::eliminator::Eliminator;
use super::group::{group, split};
use super::parameter::is_parameter;
use super::step::Stage;
use super::theory::Statement;
use super::{EliminationTask, Fixpoint, MAX_ELIMINATION_LITERALS, Obstacle, Relation};
use crate::base::effort::{
    ELIMINATION_METHOD_STEPS, ELIMINATION_SHORTENING_STEPS, ELIMINATION_STEPS_PER_LITERAL,
    MIN_ABBREVIATION_SAVING,
};
use crate::base::{Exhausted, unless_out_of_steps};
use crate::engine::shorten::{shorten_sentence, tidy_sentence};
use crate::logic::Formula;

/// What a step is to do.
pub(super) struct Problem<'p> {
    pub(super) stage: Stage,
    /// The predicates that go in this step.
    pub(super) targets: &'p [Relation],
    /// The sentences that have a target.
    pub(super) replaced: Vec<Statement>,
    /// Sentences that may be assumed, and that have no target.
    pub(super) context: Vec<Formula>,
    /// Whether clauses may be merged.
    pub(super) may_group: bool,
}

/// What takes the place of the sentences that have a target.
pub(super) struct Solution {
    pub(super) statements: Vec<Statement>,
    pub(super) fixpoints: Vec<Fixpoint>,
}

/// A solution, or else the limit at which the method has failed, if it was a limit.
pub(super) type Outcome = Result<Solution, Option<Obstacle>>;

impl EliminationTask<'_> {
    /// Runs the method on the abbreviated sentences if that is promising, and otherwise on them as they are.
    pub(super) fn solve(&self, problem: &Problem) -> Result<Outcome, Exhausted> {
        let abbreviated = match self.solve_abbreviated(problem)? {
            Some(outcome @ (Ok(_) | Err(Some(Obstacle::Size)))) => return Ok(outcome),
            failure => failure,
        };
        // A method may need to see what an abbreviation hides. If it fails again, the first failure says
        // more.
        let outcome = self.run_method(problem)?;
        Ok(outcome.or_else(|limit| abbreviated.unwrap_or(Err(limit))))
    }

    /// Runs the method, within its own share of the steps.
    fn run_method(&self, problem: &Problem) -> Result<Outcome, Exhausted> {
        let sentence = problem.sentence();
        let budget = self.budget.turn(ELIMINATION_METHOD_STEPS + problem.extra_steps());
        let name_fixpoint = self.name_fixpoint.filter(|_| problem.stage == Stage::Fixpoint);
        let mut eliminator =
            Eliminator::new(problem.context.clone(), problem.may_group, name_fixpoint, &budget);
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
        let targets = problem.targets;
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
            replaced: problem.statements(sentence),
            context: context.cloned().collect(),
            ..*problem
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
        let is_search = !matches!(self.stage, Stage::Definition | Stage::Ackermann | Stage::Candidate);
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
        self.may_group
            && may_hide
            && self.size() > MIN_ABBREVIATION_SAVING
            && size_with(true).min(size_with(false)) > 2
    }
}
