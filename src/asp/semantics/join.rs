//! The bindings in a range, found by always taking the binder with the fewest ways to go on.

use std::ops::{Range, RangeInclusive};

use super::bounds::narrowest;
use super::evaluate::{Binding, compare};
use super::grounder::Grounder;
use super::schema::{Aggregation, Binder};
use super::value::Value;
use crate::asp::syntax as asp;
use crate::asp::syntax::{Atom, Relation, Term};
use crate::base::Name;
use crate::logic::Unjudged;

/// A binder that is still to be met. An atom must match a fact with one of these numbers.
#[derive(Clone, Debug)]
pub(crate) struct Goal<'r> {
    pub(crate) binder: &'r Binder,
    pub(crate) numbers: Range<usize>,
}

impl Goal<'_> {
    pub(crate) fn all(range: &[Binder]) -> Vec<Goal<'_>> {
        range.iter().map(|binder| Goal { binder, numbers: 0..usize::MAX }).collect()
    }
}

/// Where the variables of atoms get their values.
#[derive(Clone, Copy)]
pub(crate) enum Source<'s> {
    Facts,
    /// Every atom counts as possible. The function offers values for a variable, given the number of
    /// variables that were made up before it, which is the second field.
    Invention(&'s dyn Fn(usize) -> Vec<Value>, usize),
}

pub(super) type Visit<'v> = &'v mut dyn FnMut(&mut Binding) -> Result<(), Unjudged>;

/// What a goal can do under the binding so far.
enum Outlook<'a> {
    Met,
    Failed,
    Waiting,
    Ready(Step<'a>),
}

enum Step<'a> {
    Solve(&'a Term, Value),
    Scan(&'a Atom, &'a [usize]),
    Count(&'a Name, RangeInclusive<i64>),
    Total(&'a Term, &'a Aggregation),
}

impl Step<'_> {
    fn ways(&self) -> usize {
        match self {
            Step::Solve(..) => 1,
            Step::Scan(_, rows) => rows.len(),
            Step::Count(_, integers) => integers.size_hint().0,
            Step::Total(..) => usize::MAX,
        }
    }
}

impl Grounder<'_> {
    /// Visits each extension of the binding that meets all the goals, which it may reorder.
    pub(crate) fn join(
        &self,
        goals: &mut [Goal],
        source: Source,
        binding: &mut Binding,
        visit: Visit,
    ) -> Result<(), Unjudged> {
        self.budget.spend(1 + goals.len())?;
        let mut met = 0;
        let mut best: Option<(usize, Step)> = None;
        for place in (0..goals.len()).rev() {
            match self.outlook(&goals[place], source, binding)? {
                Outlook::Failed => return Ok(()),
                Outlook::Met => {
                    met += 1;
                    let last = goals.len() - met;
                    goals.swap(place, last);
                    best = best.map(|(at, step)| (if at == last { place } else { at }, step));
                }
                Outlook::Ready(step) if best.as_ref().is_none_or(|(_, best)| step.ways() <= best.ways()) => {
                    best = Some((place, step));
                }
                Outlook::Ready(_) | Outlook::Waiting => {}
            }
        }
        let open = goals.len() - met;
        let goals = &mut goals[..open];
        match best {
            Some((place, step)) => {
                goals.swap(0, place);
                self.take(step, binding, &mut |binding| self.join(&mut goals[1..], source, binding, visit))
            }
            None if goals.is_empty() => visit(binding),
            None => self.guess(goals, source, binding, visit),
        }
    }

    fn outlook<'a, 'r: 'a>(
        &'a self,
        goal: &Goal<'r>,
        source: Source,
        binding: &Binding,
    ) -> Result<Outlook<'a>, Unjudged> {
        let verdict = |holds| if holds { Outlook::Met } else { Outlook::Failed };
        Ok(match goal.binder {
            Binder::Match(atom) => match (source, atom.arguments.iter().all(|term| binding.covers(term))) {
                (Source::Invention(..), true) => Outlook::Met,
                (Source::Invention(..), false) => Outlook::Waiting,
                (Source::Facts, true) => {
                    let number = self.facts.number(&binding.fact(atom)?);
                    verdict(number.is_some_and(|number| goal.numbers.contains(&number)))
                }
                (Source::Facts, false) => match self.candidates(atom, &goal.numbers, binding)? {
                    [] => Outlook::Failed,
                    rows => Outlook::Ready(Step::Scan(atom, rows)),
                },
            },
            Binder::Compare(left, relation, right) => match (binding.covers(left), binding.covers(right)) {
                (true, true) => {
                    let values = binding.evaluate(left)?.zip(binding.evaluate(right)?);
                    verdict(values.is_some_and(|(left, right)| compare(&left, *relation, &right)))
                }
                (true, false) if *relation == Relation::Equal => equation(left, right, binding)?,
                (false, true) if *relation == Relation::Equal => equation(right, left, binding)?,
                _ => Outlook::Waiting,
            },
            Binder::Within(name, low, high) if binding.covers(low) && binding.covers(high) => {
                match (binding.integer(low)?.zip(binding.integer(high)?), binding.get(name)) {
                    (Some((low, high)), None) => Outlook::Ready(Step::Count(name, low..=high)),
                    (Some((low, high)), Some(Value::Integer(value))) => verdict((low..=high).contains(value)),
                    _ => Outlook::Failed,
                }
            }
            // The aggregate stands in the formula too, so a term that has its value needs no test.
            Binder::Assign(term, ..) if binding.covers(term) => Outlook::Met,
            Binder::Assign(term, aggregation, needed)
                if needed.iter().all(|name| binding.get(name).is_some()) =>
            {
                Outlook::Ready(Step::Total(term, aggregation))
            }
            Binder::Within(..) | Binder::Assign(..) => Outlook::Waiting,
        })
    }

    /// The shortest list of rows that holds all matches of the atom.
    fn candidates(
        &self,
        atom: &Atom,
        numbers: &Range<usize>,
        binding: &Binding,
    ) -> Result<&[usize], Unjudged> {
        let predicate = atom.predicate();
        let mut rows = self.facts.rows(&predicate);
        for (column, term) in atom.arguments.iter().enumerate().filter(|(_, term)| binding.covers(term)) {
            let fewer = self.facts.rows_with(&predicate, column, &binding.value(term)?);
            rows = std::cmp::min_by_key(rows, fewer, |rows| rows.len());
        }
        let position = |number| rows.partition_point(|&row| row < number);
        Ok(&rows[position(numbers.start)..position(numbers.end)])
    }

    fn take(&self, step: Step, binding: &mut Binding, go_on: Visit) -> Result<(), Unjudged> {
        let mut attempt = |binding: &mut Binding, terms: &[Term], values: &[Value]| {
            self.budget.spend(1)?;
            binding.briefly(|binding| if binding.solve_all(terms, values)? { go_on(binding) } else { Ok(()) })
        };
        let one = std::slice::from_ref;
        match step {
            Step::Solve(term, value) => attempt(binding, one(term), &[value]),
            Step::Scan(atom, rows) => {
                rows.iter().try_for_each(|&row| attempt(binding, &atom.arguments, &self.facts[row].arguments))
            }
            Step::Count(name, mut integers) => {
                let variable = [Term::variable(name.clone())];
                integers.try_for_each(|integer| attempt(binding, &variable, &[Value::Integer(integer)]))
            }
            Step::Total(term, aggregation) => {
                let totals = self.totals(aggregation, binding)?;
                totals.into_iter().try_for_each(|total| attempt(binding, one(term), &[total]))
            }
        }
    }

    /// With no goal ready, tries values for one variable: made up, or between its inequalities.
    fn guess(
        &self,
        goals: &mut [Goal],
        source: Source,
        binding: &mut Binding,
        visit: Visit,
    ) -> Result<(), Unjudged> {
        if let Source::Invention(offer, earlier) = source
            && let Some(name) = freest_variable(goals, binding)
        {
            return offer(earlier).into_iter().try_for_each(|value| {
                binding.briefly(|binding| {
                    binding.bind(&name, value);
                    self.join(goals, Source::Invention(offer, earlier + 1), binding, visit)
                })
            });
        }
        let (name, integers) = narrowest(goals, binding).ok_or(Unjudged::Unbounded)?;
        self.take(Step::Count(&name, integers), binding, &mut |binding| {
            self.join(goals, source, binding, visit)
        })
    }
}

fn equation<'a>(known: &Term, open: &'a Term, binding: &Binding) -> Result<Outlook<'a>, Unjudged> {
    Ok(match binding.evaluate(known)? {
        None => Outlook::Failed,
        Some(value) if binding.can_solve(open) => Outlook::Ready(Step::Solve(open, value)),
        Some(_) => Outlook::Waiting,
    })
}

/// An unbound variable of an atom, if possible one that no other goal is waiting to compute.
fn freest_variable(goals: &[Goal], binding: &Binding) -> Option<Name> {
    let is_computed = |name: &Name| {
        let is_it = |term: &Term| matches!(term, Term::Variable(found, _) if found == name);
        goals.iter().any(|goal| match goal.binder {
            Binder::Compare(left, Relation::Equal, right) => is_it(left) || is_it(right),
            Binder::Within(variable, ..) => variable == name,
            Binder::Assign(term, ..) => is_it(term),
            _ => false,
        })
    };
    let atoms = goals.iter().filter_map(|goal| goal.binder.atom());
    let variables = atoms.flat_map(|atom| asp::variables(atom.arguments.as_slice()));
    variables.filter(|name| binding.get(name).is_none()).min_by_key(is_computed)
}
