//! Enumerates the bindings in a range, by a backtracking join.
//!
//! At each point the join takes the binder that has the fewest ways to extend the binding. For
//! `p(X), q(X,Y), Z = Y+1` it might scan `p`, look `X` up in `q`, and then compute `Z`.
//!
//! Trusted: a binding that the join missed would be an instance of a rule that no witness is tested against.

use std::ops::{Range, RangeInclusive};
use std::slice;

use super::binding::compare;
use super::bounds::find_narrowest_range;
use super::schema::OpenAggregate;
use super::{Binder, Binding, Grounder, Result, Value};
use crate::asp::syntax::{Atom, Relation, Term, variables};
use crate::base::Name;
use crate::logic::EvaluationError;

/// A binder that a join has yet to satisfy.
#[derive(Clone, Debug)]
pub(crate) struct JoinGoal<'r> {
    pub(crate) binder: &'r Binder,
    /// An atom matches only the facts with these numbers. Semi-naive evaluation sets them to the new facts.
    pub(crate) fact_numbers: Range<usize>,
}

impl JoinGoal<'_> {
    /// Returns a goal for each binder of the range. Their atoms may match any fact.
    pub(crate) fn for_range(range: &[Binder]) -> Vec<JoinGoal<'_>> {
        range.iter().map(|binder| JoinGoal { binder, fact_numbers: 0..usize::MAX }).collect()
    }
}

/// Where the variables of atoms get their values.
#[derive(Clone, Copy)]
pub(crate) enum ValueSource<'s> {
    /// An atom must match one of the grounder's facts.
    Facts,
    /// Every atom counts as possible, and its variables are guessed. The second field is the number of
    /// variables guessed so far. The function maps that number to the values to try for the next one.
    Guesses(&'s dyn Fn(usize) -> Vec<Value>, usize),
}

/// What a join calls with each binding that it finds.
pub(crate) type Visitor<'v> = &'v mut dyn FnMut(&mut Binding) -> Result<()>;

/// The state of a goal under the binding so far.
enum GoalState<'a> {
    Satisfied,
    Failed,
    /// The goal can do nothing until other goals have bound more variables.
    Waiting,
    Ready(Step<'a>),
}

/// A way in which a goal can bind variables.
enum Step<'a> {
    /// Solves a term for one value, as in `X+1 = 3`.
    Solve(&'a Term, Value),
    /// Matches an atom against the facts with these numbers.
    Scan(&'a Atom, &'a [usize]),
    /// Gives a variable each of these integers.
    Enumerate(&'a Name, RangeInclusive<i64>),
    /// Solves a term for each value that an aggregate may have.
    Assign(&'a Term, &'a OpenAggregate),
}

impl Step<'_> {
    /// Returns how many bindings the step tries. An aggregate is costly to evaluate, so it comes last.
    fn branch_count(&self) -> usize {
        match self {
            Step::Solve(..) => 1,
            Step::Scan(_, rows) => rows.len(),
            Step::Enumerate(_, integers) => integers.size_hint().0,
            Step::Assign(..) => usize::MAX,
        }
    }
}

impl Grounder<'_> {
    /// Visits each extension of the binding that satisfies all the goals, and so finds the instances of a
    /// rule or an element. A goal is an atom to match, a comparison, an interval, or an aggregate that
    /// assigns.
    ///
    /// Each level of the recursion drops the goals that hold, and takes the step with the fewest branches. It
    /// may reorder the goals. It fails if some variable has no finite set of values to try.
    pub(crate) fn join(
        &self,
        goals: &mut [JoinGoal],
        source: ValueSource,
        binding: &mut Binding,
        visit: Visitor,
    ) -> Result<()> {
        self.budget.spend(1 + goals.len())?;
        // The satisfied goals are moved to the end, and the first `open_count` goals remain.
        let mut open_count = goals.len();
        let mut best_step: Option<Step> = None;
        let mut best_index = 0;
        for index in (0..goals.len()).rev() {
            match self.goal_state(&goals[index], source, binding)? {
                GoalState::Failed => return Ok(()),
                GoalState::Satisfied => {
                    open_count -= 1;
                    goals.swap(index, open_count);
                    // The swap has moved the best goal so far.
                    if best_index == open_count {
                        best_index = index;
                    }
                }
                GoalState::Ready(step)
                    if best_step.as_ref().is_none_or(|best| step.branch_count() <= best.branch_count()) =>
                {
                    best_step = Some(step);
                    best_index = index;
                }
                GoalState::Ready(_) | GoalState::Waiting => {}
            }
        }
        let goals = &mut goals[..open_count];
        match best_step {
            Some(step) => {
                goals.swap(0, best_index);
                self.take_step(step, binding, &mut |binding| {
                    self.join(&mut goals[1..], source, binding, visit)
                })
            }
            None if goals.is_empty() => visit(binding),
            // Each remaining goal waits for a variable that none of them can bind.
            None => self.guess_variable(goals, source, binding, visit),
        }
    }

    /// Visits each binding in the range that needs the fact with the number `since` or a later one, as
    /// semi-naive evaluation does. `None` stands for all bindings.
    pub(crate) fn join_since(
        &self,
        range: &[Binder],
        since: Option<usize>,
        constants: &[(Name, Value)],
        visit: Visitor,
    ) -> Result<()> {
        let binding = &mut Binding::new(constants);
        let Some(since) = since else {
            return self.join(&mut JoinGoal::for_range(range), ValueSource::Facts, binding, visit);
        };
        // There is one join for each atom that can be the first to match a new fact.
        for (first_new, binder) in range.iter().enumerate() {
            if binder.atom().is_some() {
                let mut goals = JoinGoal::for_range(range);
                // Earlier atoms match only old facts, so that no binding is visited twice.
                for goal in &mut goals[..first_new] {
                    goal.fact_numbers.end = since;
                }
                goals[first_new].fact_numbers.start = since;
                self.join(&mut goals, ValueSource::Facts, binding, visit)?;
            }
        }
        Ok(())
    }

    /// Tests a goal if its variables are bound, and otherwise finds the step by which it could bind them.
    fn goal_state<'a>(
        &'a self,
        goal: &JoinGoal<'a>,
        source: ValueSource,
        binding: &Binding,
    ) -> Result<GoalState<'a>> {
        use GoalState::*;
        let satisfied_if = |holds| if holds { Satisfied } else { Failed };
        Ok(match goal.binder {
            Binder::Match(atom) => match (source, atom.arguments.iter().all(|term| binding.is_bound(term))) {
                // When values are guessed, any atom counts as possible, and `guess_variable` binds it.
                (ValueSource::Guesses(..), true) => Satisfied,
                (ValueSource::Guesses(..), false) => Waiting,
                (ValueSource::Facts, true) => {
                    let number = self.facts.number_of(&binding.fact(atom)?);
                    satisfied_if(number.is_some_and(|number| goal.fact_numbers.contains(&number)))
                }
                (ValueSource::Facts, false) => {
                    match self.candidate_rows(atom, &goal.fact_numbers, binding)? {
                        [] => Failed,
                        rows => Ready(Step::Scan(atom, rows)),
                    }
                }
            },
            Binder::Compare(left, relation, right) => match (binding.is_bound(left), binding.is_bound(right))
            {
                (true, true) => {
                    let values = binding.evaluate(left)?.zip(binding.evaluate(right)?);
                    satisfied_if(values.is_some_and(|(left, right)| compare(&left, *relation, &right)))
                }
                (true, false) if *relation == Relation::Equal => equation_state(left, right, binding)?,
                (false, true) if *relation == Relation::Equal => equation_state(right, left, binding)?,
                _ => Waiting,
            },
            Binder::InInterval(name, low, high) if binding.is_bound(low) && binding.is_bound(high) => {
                match (binding.integer(low)?.zip(binding.integer(high)?), binding.get(name)) {
                    (Some((low, high)), None) => Ready(Step::Enumerate(name, low..=high)),
                    (Some((low, high)), Some(Value::Integer(value))) => {
                        satisfied_if((low..=high).contains(value))
                    }
                    _ => Failed,
                }
            }
            // The aggregate also stands in the formula, so a term that has a value needs no test here.
            Binder::Assign(term, ..) if binding.is_bound(term) => Satisfied,
            Binder::Assign(term, aggregate, needed)
                if needed.iter().all(|name| binding.get(name).is_some()) =>
            {
                Ready(Step::Assign(term, aggregate))
            }
            Binder::InInterval(..) | Binder::Assign(..) => Waiting,
        })
    }

    /// Returns the numbers, within `numbers`, of some facts that include all matches of the atom. They come
    /// from the index of the bound argument that leaves the fewest.
    fn candidate_rows(&self, atom: &Atom, numbers: &Range<usize>, binding: &Binding) -> Result<&[usize]> {
        let predicate = atom.predicate();
        let mut rows = self.facts.rows(&predicate);
        for (column, term) in atom.arguments.iter().enumerate() {
            if binding.is_bound(term) {
                let matching = self.facts.rows_with(&predicate, column, &binding.value(term)?);
                if matching.len() < rows.len() {
                    rows = matching;
                }
            }
        }
        // The rows are in ascending order, so those within `numbers` are one slice.
        let position = |number| rows.partition_point(|&row| row < number);
        Ok(&rows[position(numbers.start)..position(numbers.end)])
    }

    /// Visits each extension of the binding that the step makes.
    fn take_step(&self, step: Step, binding: &mut Binding, visit: Visitor) -> Result<()> {
        let mut try_match = |binding: &mut Binding, terms: &[Term], values: &[Value]| {
            self.budget.spend(1)?;
            binding.scoped(|binding| if binding.solve_all(terms, values)? { visit(binding) } else { Ok(()) })
        };
        match step {
            Step::Solve(term, value) => try_match(binding, slice::from_ref(term), &[value])?,
            Step::Scan(atom, rows) => {
                for &row in rows {
                    try_match(binding, &atom.arguments, &self.facts[row].arguments)?;
                }
            }
            Step::Enumerate(name, integers) => {
                let variable = [Term::variable(name.clone())];
                for integer in integers {
                    try_match(binding, &variable, &[Value::Integer(integer)])?;
                }
            }
            Step::Assign(term, aggregate) => {
                for total in self.possible_totals(aggregate, binding)? {
                    try_match(binding, slice::from_ref(term), &[total])?;
                }
            }
        }
        Ok(())
    }

    /// Continues a join in which all goals are waiting, by trying values for one variable. They are the
    /// source's guesses if it has any, and otherwise the integers that inequalities leave, as in `0 < X < 5`.
    fn guess_variable(
        &self,
        goals: &mut [JoinGoal],
        source: ValueSource,
        binding: &mut Binding,
        visit: Visitor,
    ) -> Result<()> {
        if let ValueSource::Guesses(guesses, guessed_count) = source
            && let Some(name) = variable_to_guess(goals, binding)
        {
            for value in guesses(guessed_count) {
                binding.scoped(|binding| {
                    binding.bind(&name, value);
                    self.join(goals, ValueSource::Guesses(guesses, guessed_count + 1), binding, visit)
                })?;
            }
            return Ok(());
        }
        let (name, integers) = find_narrowest_range(goals, binding).ok_or(EvaluationError::Unbounded)?;
        let step = Step::Enumerate(&name, integers);
        self.take_step(step, binding, &mut |binding| self.join(goals, source, binding, visit))
    }
}

/// Returns the state of the goal `known = unknown`, where only `known` has all its variables bound.
fn equation_state<'a>(known: &Term, unknown: &'a Term, binding: &Binding) -> Result<GoalState<'a>> {
    Ok(match binding.evaluate(known)? {
        None => GoalState::Failed,
        Some(value) if binding.can_solve(unknown) => GoalState::Ready(Step::Solve(unknown, value)),
        Some(_) => GoalState::Waiting,
    })
}

/// Returns an unbound variable of an atom, if possible one that no other goal is waiting to compute. For
/// `p(V), q(X), V = X+1` that is `X`.
fn variable_to_guess(goals: &[JoinGoal], binding: &Binding) -> Option<Name> {
    let is_computed = |name: &Name| {
        let is_the_variable = |term: &Term| matches!(term, Term::Variable(variable, _) if variable == name);
        goals.iter().any(|goal| match goal.binder {
            Binder::Compare(left, Relation::Equal, right) => is_the_variable(left) || is_the_variable(right),
            Binder::InInterval(variable, ..) => variable == name,
            Binder::Assign(term, ..) => is_the_variable(term),
            _ => false,
        })
    };
    let atoms = goals.iter().filter_map(|goal| goal.binder.atom());
    let names = atoms.flat_map(|atom| variables(&atom.arguments[..]));
    // `false` is less than `true`, so a variable that is not computed wins.
    names.filter(|name| binding.get(name).is_none()).min_by_key(is_computed)
}
