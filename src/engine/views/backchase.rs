//! Finds a rewriting that is a union of joins, one model at a time, in the manner of chase and backchase.
//!
//! The prover gives a model of the premise with an answer that no join so far has. All that can be read in it
//! is the universal plan. If the plan implies the conclusion, its cheapest part that still does is one more
//! join. If not, there is no union of joins. A *core* is a set of the plan's subgoals that can be run and
//! that implies the conclusion.
//!
//! The premise and the conclusion are in separate proofs, so no lemma of arithmetic mixes their terms.

use itertools::Itertools;

use super::hitting_set::HittingSetSearch;
use super::theory::{ModelAtom, Satisfiability, SchemaTheory};
use super::universal_plan::{Schedule, UniversalPlan};
use super::{
    Join, Mode, Negation, Preference, RewritingProblem, SearchResult, skolem_constant, skolem_constants,
};
use crate::base::effort::{
    MAX_BACKCHASE_JOINS, MAX_BACKCHASE_RESTARTS, MAX_VARIABLE_SPLITS, PROOFS_PER_HITTING_SET_SEARCH,
};
use crate::base::{Budget, Exhausted, Map};
use crate::logic::{Formula, Symbol, Term};

/// The name of a relation whose one atom shows which values some terms have in a model.
const MARKER: &str = "#marked";

/// One run of the backchase.
struct Backchase<'b> {
    problem: &'b RewritingProblem<'b>,
    theory: &'b mut SchemaTheory,
    /// The usable accesses to each relation.
    usable: &'b Map<Symbol, Vec<usize>>,
    budget: &'b Budget,
}

/// Where a variable occurs in a universal plan.
#[derive(Clone, Copy)]
enum Occurrence {
    Answer(usize),
    /// The index of a subgoal, and a position among its arguments.
    Argument(usize, usize),
}

/// Returns joins whose union follows from the problem's premise and implies its conclusion.
///
/// What is true of the first model by chance can lead to several joins where one would do. So if there are
/// several, the search starts again without the first join's less preferred tests, or else without its views.
pub(crate) fn find_union_of_joins(
    problem: &RewritingProblem,
    theory: &mut SchemaTheory,
    budget: &Budget,
) -> SearchResult<Vec<Join>> {
    let accesses = problem.accesses;
    // One backchase, over the accesses (views, tests and functions) with these indices.
    let mut search = |indices: &[usize]| {
        let mut usable: Map<Symbol, Vec<usize>> = Map::default();
        for &index in indices {
            usable.entry(accesses[index].relation.clone()).or_default().push(index);
        }
        Backchase { problem, theory, usable: &usable, budget }.run()
    };
    let cost = |joins: &[Join]| -> usize {
        joins.iter().flat_map(|join| &join.subgoals).map(|subgoal| accesses[subgoal.access].cost()).sum()
    };
    let mut usable = problem.usable.to_vec();
    let Some(mut best) = search(&usable)? else { return Ok(None) };
    let mut latest = best.clone();
    for _ in 0..MAX_BACKCHASE_RESTARTS {
        if latest.len() < 2 || best.len() < 2 {
            break;
        }
        let used = latest[0].subgoals.iter().map(|subgoal| &accesses[subgoal.access]);
        // `Second` and `Last` are greater than `First`. A view has the preference `None`, which is less.
        let mut omitted =
            used.clone().filter(|access| access.preference() > Some(Preference::First)).collect_vec();
        if omitted.is_empty() {
            omitted.extend(used.filter(|access| access.is_stored()));
        }
        usable.retain(|&index| omitted.iter().all(|access| access.relation != accesses[index].relation));
        let Some(joins) = search(&usable)? else { break };
        if cost(&joins) < cost(&best) {
            best = joins.clone();
        }
        latest = joins;
    }
    Ok(Some(best))
}

fn marker(terms: Vec<Term>) -> Formula {
    Formula::atom(Symbol::named(MARKER), terms)
}

/// Returns the values that the terms of the [`marker`] have in a model.
fn marked_values(model: &[ModelAtom]) -> Option<&Vec<usize>> {
    model.iter().find(|(relation, _)| relation.name == MARKER).map(|(_, values)| values)
}

/// Returns the constant that stands for a variable of the plan in proofs.
fn freeze(variable: usize) -> Term {
    skolem_constant("v", variable)
}

impl Backchase<'_> {
    /// Adds a join for each model with an answer that the joins miss, until there is no such model.
    ///
    /// Returns `None` if a model gives no new join, the prover cannot decide, or there are too many joins.
    fn run(&mut self) -> SearchResult<Vec<Join>> {
        // Each model must show the atoms of all readable relations, since joins are made of those.
        let watched = self.usable.keys().cloned().collect_vec();
        let mut joins = Vec::new();
        while joins.len() < MAX_BACKCHASE_JOINS {
            match self.solve(&self.some_answer_is_missed(&joins), &watched)? {
                Satisfiability::Refuted(_) => return self.remove_redundant_joins(joins).map(Some),
                Satisfiability::Model(model) => match self.find_join(&model)? {
                    Some(join) if !joins.contains(&join) => joins.push(join),
                    _ => break,
                },
                Satisfiability::Undecided => break,
            }
        }
        Ok(None)
    }

    fn solve(&mut self, sentences: &[Formula], watched: &[Symbol]) -> Result<Satisfiability, Exhausted> {
        self.theory.solve(sentences, watched, self.problem.limits, self.budget)
    }

    /// Returns sentences that say that the premise has an answer, which is marked, and that no join has it.
    fn some_answer_is_missed(&self, joins: &[Join]) -> Vec<Formula> {
        let RewritingProblem { premise, answers, context, accesses, .. } = self.problem;
        let tuple = skolem_constants("c", answers.len());
        let mut sentences =
            vec![premise.substitute(answers, &tuple), Formula::clone(context), marker(tuple.clone())];
        sentences.extend(joins.iter().map(|join| !join.to_formula(accesses, &tuple)));
        sentences
    }

    /// Removes each join whose answers the others have. The last is needed, since the others missed its
    /// model.
    fn remove_redundant_joins(&mut self, mut joins: Vec<Join>) -> Result<Vec<Join>, Exhausted> {
        let mut index = 0;
        while index + 1 < joins.len() {
            let mut rest = joins.clone();
            rest.remove(index);
            match self.solve(&self.some_answer_is_missed(&rest), &[])? {
                Satisfiability::Refuted(_) => joins = rest,
                _ => index += 1,
            }
        }
        Ok(joins)
    }

    /// Returns a cheap join that has the model's marked answer and implies the conclusion.
    fn find_join(&mut self, model: &[ModelAtom]) -> SearchResult<Join> {
        let Some(tuple) = marked_values(model) else { return Ok(None) };
        // The plan joins all that can be read in the model. A core is a part that implies the conclusion.
        let plan = &mut UniversalPlan::new(model, tuple, self.problem, self.usable, self.theory);
        let Some(mut core) = self.find_first_core(plan, model)? else { return Ok(None) };
        // Shrink the core: first by the cost of its views, and then subgoal by subgoal.
        core = self.find_cheapest_core(plan, core)?;
        self.minimize(plan, &mut core)?;
        // Settle on one variable for each answer, and then undo the joins that hold only by chance.
        if !self.choose_answers(plan, &core)? {
            return Ok(None);
        }
        if self.generalize(plan, &core)? {
            self.minimize(plan, &mut core)?;
        }
        Ok(plan.schedule(&core).map(|schedule| Join {
            subgoals: schedule.order.iter().map(|&subgoal| plan.subgoals[subgoal].clone()).collect(),
            answers: plan.answers.iter().map(|choices| choices[0]).collect(),
        }))
    }

    /// Returns sentences that say that the scheduled subgoals hold and yet the conclusion does not, whichever
    /// variables are chosen for the answers. The subgoals come first, in their order.
    fn conclusion_fails(&self, plan: &UniversalPlan, schedule: &Schedule) -> Vec<Formula> {
        let RewritingProblem { conclusion, answers, context, accesses, .. } = self.problem;
        let mut tuple = Vec::new();
        let mut conjuncts = Vec::new();
        for (answer, choices) in answers.iter().zip(&plan.answers) {
            let bound = choices.iter().copied().filter(|variable| schedule.binders.contains_key(variable));
            // The plan's variables are frozen into constants. An answer with several to choose from stays a
            // variable that equals one of them, and is quantified universally below.
            match bound.map(freeze).exactly_one() {
                Ok(term) => tuple.push(term),
                Err(terms) => {
                    tuple.push(answer.into());
                    conjuncts.push(Formula::or(terms.map(|term| Formula::equal(&answer.into(), &term))));
                }
            }
        }
        conjuncts.push(conclusion.substitute(answers, &tuple));
        let subgoals = schedule.order.iter().map(|&index| plan.subgoals[index].to_formula(accesses, freeze));
        subgoals.chain([(!Formula::and(conjuncts)).universal_closure(), Formula::clone(context)]).collect()
    }

    /// Tries to prove the conclusion from the subgoals, and returns the core that the proof uses.
    ///
    /// A *core* is a set of subgoals that can be run and implies the conclusion.
    fn find_core(&mut self, plan: &UniversalPlan, subgoals: &[usize]) -> SearchResult<Vec<usize>> {
        self.budget.spend(subgoals.len())?;
        if let Some(schedule) = plan.schedule(subgoals)
            && let Satisfiability::Refuted(used) = self.solve(&self.conclusion_fails(plan, &schedule), &[])?
        {
            // The first sentences are the subgoals in their order. The later ones have no entry, and drop
            // out.
            let used = used.into_iter().filter_map(|index| schedule.order.get(index).copied()).collect_vec();
            return Ok(Some(plan.with_binders(&used, &schedule.order)));
        }
        Ok(None)
    }

    /// Finds a core among the `stored` subgoals and the computed ones, which are let in by preference.
    ///
    /// Stored subgoals read views or tables, and computed ones are tests, functions and constants. A *core*
    /// is a set of subgoals that implies the conclusion.
    fn find_preferred_core(&mut self, plan: &UniversalPlan, stored: &[usize]) -> SearchResult<Vec<usize>> {
        let (_, computed) = plan.stored_and_computed();
        let mut subgoals = stored.to_vec();
        for preference in [Preference::First, Preference::Second, Preference::Last] {
            let old_count = subgoals.len();
            subgoals.extend(computed.iter().filter(|&&subgoal| plan.preference(subgoal) == Some(preference)));
            // A later preference that adds no subgoal would only repeat the proof that has just failed.
            if (preference == Preference::First || subgoals.len() > old_count)
                && let Some(core) = self.find_core(plan, &subgoals)?
            {
                return Ok(Some(core));
            }
        }
        Ok(None)
    }

    /// Finds any core. While there is none, it adds negated subgoals to the plan, if the problem allows them.
    /// That ends, since they have no new variables and none is added twice.
    fn find_first_core(&mut self, plan: &mut UniversalPlan, model: &[ModelAtom]) -> SearchResult<Vec<usize>> {
        loop {
            let (stored, _) = plan.stored_and_computed();
            let core = self.find_preferred_core(plan, &stored)?;
            if core.is_some()
                || self.problem.negation == Negation::Never
                || !self.add_negations(plan, model)?
            {
                return Ok(core);
            }
        }
    }

    /// Finds a model in which the plan holds and the conclusion fails, and adds to the plan the negations of
    /// its atoms that `left_model` lacks. Returns whether there were any.
    ///
    /// `left_model` is the model of the premise that the plan was built from.
    fn add_negations(
        &mut self,
        plan: &mut UniversalPlan,
        left_model: &[ModelAtom],
    ) -> Result<bool, Exhausted> {
        let old_count = plan.subgoals.len();
        let Some(schedule) = plan.schedule(&Vec::from_iter(0..old_count)) else { return Ok(false) };
        let variables = plan.outputs(&schedule.order).unique().collect_vec();
        let mut sentences = self.conclusion_fails(plan, &schedule);
        // The marker atom shows which value each variable of the plan has in the new model.
        sentences.push(marker(variables.iter().copied().map(freeze).collect()));
        let stored = self.usable.iter().filter(|(_, indices)| self.problem.accesses[indices[0]].is_stored());
        let watched = stored.map(|(relation, _)| relation.clone()).collect_vec();
        let Satisfiability::Model(right_model) = self.solve(&sentences, &watched)? else { return Ok(false) };
        let variable_of = marked_values(&right_model).into_iter().flatten().copied().zip(variables).collect();
        for (relation, values) in &right_model {
            for &access in self.usable.get(relation).into_iter().flatten() {
                plan.add_negation(access, values, &variable_of, left_model);
            }
        }
        Ok(plan.subgoals.len() > old_count)
    }

    /// Returns the core whose stored subgoals cost least, which a minimal core need not be. If the search is
    /// cut short, it returns the best so far.
    ///
    /// A *core* is a set of subgoals that implies the conclusion. Stored subgoals read views or tables.
    fn find_cheapest_core(
        &mut self,
        plan: &UniversalPlan,
        core: Vec<usize>,
    ) -> Result<Vec<usize>, Exhausted> {
        let (stored, computed) = plan.stored_and_computed();
        let cost = &|subgoals: &[usize]| plan.cost(subgoals);
        // No set of stored subgoals is cheaper if not even a single one is.
        if stored.iter().all(|&subgoal| cost(&[subgoal]) >= cost(&core)) {
            return Ok(core);
        }
        let stored_part =
            |core: Vec<usize>| core.into_iter().filter(|&subgoal| plan.access(subgoal).is_stored()).collect();
        let cores = &mut vec![stored_part(core.clone())];
        // Search the sets of stored subgoals. The computed ones cost nothing, so each test gets them all.
        self.budget.share(self.problem.limits.steps_for(PROOFS_PER_HITTING_SET_SEARCH), |budget| {
            let mut backchase = Backchase { theory: self.theory, budget, ..*self };
            let test = &mut |subset: &[usize]| {
                Ok(backchase.find_core(plan, &[subset, &computed].concat())?.map(stored_part))
            };
            HittingSetSearch { cost, test, cores, budget }.run(&stored)
        })?;
        match cores.iter().min_by_key(|subgoals| cost(subgoals)) {
            Some(best) if cost(best) < cost(&core) => {
                // `best` has only stored subgoals, so the tests and functions that it needs are found again.
                Ok(self.find_preferred_core(plan, best)?.unwrap_or(core))
            }
            _ => Ok(core),
        }
    }

    /// Removes each subgoal that the core can do without, the least preferred first and the stored ones last.
    fn minimize(&mut self, plan: &UniversalPlan, core: &mut Vec<usize>) -> Result<(), Exhausted> {
        for dropped in core.iter().copied().sorted_by_key(|&index| (plan.preference(index), index)).rev() {
            let rest = core.iter().copied().filter(|&subgoal| subgoal != dropped).collect_vec();
            if rest.len() < core.len()
                && let Some(smaller) = self.find_core(plan, &rest)?
            {
                *core = smaller;
            }
        }
        Ok(())
    }

    /// Leaves each answer the first of its variables with which the core still implies the conclusion.
    /// Returns `false` if some answer has no such variable.
    fn choose_answers(&mut self, plan: &mut UniversalPlan, core: &[usize]) -> Result<bool, Exhausted> {
        let Some(schedule) = plan.schedule(core) else { return Ok(false) };
        for choices in &mut plan.answers {
            choices.retain(|variable| schedule.binders.contains_key(variable));
        }
        'answers: for (answer, choices) in plan.answers.clone().into_iter().enumerate() {
            for &variable in &choices {
                plan.answers[answer] = vec![variable];
                if choices.len() == 1 || self.find_core(plan, core)?.is_some() {
                    continue 'answers;
                }
            }
            return Ok(false);
        }
        Ok(true)
    }

    /// Undoes the joins on values that are equal in the model only by chance, and returns whether there were
    /// any. For example, `v(X,Y), w(Y)` becomes `v(X,Y), w(_)` if that still implies the conclusion.
    fn generalize(&mut self, plan: &mut UniversalPlan, core: &[usize]) -> Result<bool, Exhausted> {
        let (stored, computed): (Vec<usize>, Vec<usize>) =
            core.iter().partition(|&&subgoal| plan.access(subgoal).is_stored());
        let mut has_changed = false;
        for subgoal in stored.into_iter().rev() {
            for position in plan.access(subgoal).modes.iter().positions(|mode| *mode == Mode::Output).rev() {
                let Some(variable) = plan.subgoals[subgoal].arguments[position] else { continue };
                // Something else must bind the variable. A negated subgoal does not count among its binders.
                let bindings_here = usize::from(!plan.subgoals[subgoal].is_negated);
                if plan.outputs(core).filter(|&output| output == variable).count() <= bindings_here {
                    continue;
                }
                // Try `_` here, and put the variable back if the conclusion no longer follows.
                plan.subgoals[subgoal].arguments[position] = None;
                if self.find_core(plan, core)?.is_some() {
                    has_changed = true;
                    continue;
                }
                let arguments = &mut plan.subgoals[subgoal].arguments;
                arguments[position] = Some(variable);
                // An outer join may show a value twice, and pad only one of the two with `NULL`.
                if arguments[..position].contains(&Some(variable)) {
                    has_changed |= self.split(plan, core, variable, subgoal, position)?;
                }
            }
        }
        // A function may happen to have a value that some other subgoal binds too.
        for subgoal in computed {
            // Asking for two arguments or more leaves out the constants.
            if let modes @ [_, _, ..] = &plan.access(subgoal).modes[..]
                && let Some(position) = modes.iter().position(|mode| *mode == Mode::Output)
                && let Some(variable) = plan.subgoals[subgoal].arguments[position]
                && plan.outputs(core).filter(|&output| output == variable).count() > 1
            {
                has_changed |= self.split(plan, core, variable, subgoal, position)?;
            }
        }
        Ok(has_changed)
    }

    /// Puts a new variable for `variable` at `position` of `subgoal`, and at some of its occurrences in
    /// answers and computed subgoals. Keeps the first such change with which the core still implies the
    /// conclusion, and returns whether there is one.
    fn split(
        &mut self,
        plan: &mut UniversalPlan,
        core: &[usize],
        variable: usize,
        subgoal: usize,
        position: usize,
    ) -> Result<bool, Exhausted> {
        let mut occurrences = plan
            .answers
            .iter()
            .positions(|choices| choices[0] == variable)
            .map(Occurrence::Answer)
            .collect_vec();
        for &user in core.iter().filter(|&&user| user != subgoal && !plan.access(user).is_stored()) {
            let positions = plan.subgoals[user].arguments.iter().positions(|&used| used == Some(variable));
            occurrences.extend(positions.map(|position| Occurrence::Argument(user, position)));
        }
        // Try the subsets of the occurrences, smallest first. `skip(1)` leaves out the empty one.
        for renamed in occurrences.into_iter().rev().powerset().skip(1).take(MAX_VARIABLE_SPLITS) {
            let mut changed = plan.clone();
            let new = changed.new_variable();
            changed.subgoals[subgoal].arguments[position] = Some(new);
            for occurrence in renamed {
                match occurrence {
                    Occurrence::Answer(answer) => changed.answers[answer] = vec![new],
                    Occurrence::Argument(user, position) => {
                        changed.subgoals[user].arguments[position] = Some(new)
                    }
                }
            }
            if self.find_core(&changed, core)?.is_some() {
                *plan = changed;
                return Ok(true);
            }
        }
        Ok(false)
    }
}
