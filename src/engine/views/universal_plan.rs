//! The universal plan of a model: one join of everything that can be read in it.
//!
//! Each value of the model becomes the variable with the same number. If the model has `v(a,b)` and `v(b,c)`,
//! the plan is `v(A,B), v(B,C)`. A hidden argument gets a new variable each time, so nothing is joined on it.

use itertools::Itertools;

use super::theory::{ModelAtom, SchemaTheory};
use super::{Access, AccessKind, Mode, Preference, RewritingProblem, Subgoal};
use crate::base::{Map, Set};
use crate::logic::Symbol;

/// The subgoals from which the backchase picks a join. They are referred to by their indices.
#[derive(Clone)]
pub(super) struct UniversalPlan<'p> {
    accesses: &'p [Access],
    pub(super) subgoals: Vec<Subgoal>,
    /// For each answer, the variables that have its value: the readable one, then the hidden ones.
    pub(super) answers: Vec<Vec<usize>>,
    variable_count: usize,
}

/// An order in which subgoals can be run.
pub(super) struct Schedule {
    pub(super) order: Vec<usize>,
    /// For each variable that gets bound, the first subgoal that binds it.
    pub(super) binders: Map<usize, usize>,
}

impl<'p> UniversalPlan<'p> {
    /// Builds the plan of a model in which the query has the answer `tuple`.
    /// `usable` lists the usable accesses to each relation.
    ///
    /// The plan has a subgoal for each atom of the model that can be read, with a variable for each value:
    /// `v(a,b)` and `v(b,c)` give `v(A,B), v(B,C)`.
    pub(super) fn new(
        model: &[ModelAtom],
        tuple: &[usize],
        problem: &RewritingProblem<'p>,
        usable: &Map<Symbol, Vec<usize>>,
        theory: &SchemaTheory,
    ) -> Self {
        let accesses = problem.accesses;
        let occurrences = model.iter().flat_map(|(_, values)| values).counts();
        // Pair each atom of the model with each access, or way to read a relation, that can read it.
        let mut readable = Vec::new();
        for (relation, values) in model {
            for &index in usable.get(relation).into_iter().flatten() {
                // A constant is of no use if no other atom has its value.
                let is_constant = !accesses[index].is_stored() && accesses[index].modes == [Mode::Output];
                if !is_constant || occurrences[&values[0]] > 1 {
                    readable.push((index, values));
                }
            }
        }
        readable.sort_by_key(|(index, _)| *index);
        // Of several views with the same definition, the first is enough. A table is known by its name.
        let distinct = readable.into_iter().unique_by(|&(index, values)| {
            let Access { relation, modes, kind } = &accesses[index];
            // `Err` is no failure here. It holds the name of a table, as `Ok` holds a definition.
            let content = match kind {
                AccessKind::Stored(_) => {
                    theory.definition(relation).map(|view| view.canonical_form()).ok_or(relation)
                }
                AccessKind::Computed { meaning, .. } => Ok(vec![meaning.clone()]),
            };
            (content, modes, accesses[index].cost(), values)
        });
        let mut plan = UniversalPlan {
            accesses,
            subgoals: Vec::new(),
            answers: tuple.iter().map(|&value| vec![value]).collect(),
            variable_count: occurrences.into_keys().max().map_or(0, |greatest| greatest + 1),
        };
        // Make the subgoals. A readable argument gets the variable that has the number of its value.
        for (access, values) in distinct {
            let mut arguments = Vec::new();
            for (&value, mode) in values.iter().zip(&accesses[access].modes) {
                if *mode != Mode::Hidden {
                    arguments.push(Some(value));
                    continue;
                }
                // A hidden argument needs a variable only if it can supply an answer that is not shown.
                let mut variable = None;
                for answer in (problem.visible_answers..tuple.len()).filter(|&answer| tuple[answer] == value)
                {
                    let hidden = *variable.get_or_insert_with(|| plan.new_variable());
                    plan.answers[answer].push(hidden);
                }
                arguments.push(variable);
            }
            plan.subgoals.push(Subgoal { access, is_negated: false, arguments });
        }
        plan
    }

    pub(super) fn new_variable(&mut self) -> usize {
        self.variable_count += 1;
        self.variable_count - 1
    }

    pub(super) fn access(&self, subgoal: usize) -> &'p Access {
        &self.accesses[self.subgoals[subgoal].access]
    }

    pub(super) fn cost(&self, subgoals: &[usize]) -> usize {
        subgoals.iter().map(|&subgoal| self.access(subgoal).cost()).sum()
    }

    /// Returns the preference of a computed subgoal, and `None` for a stored one.
    pub(super) fn preference(&self, subgoal: usize) -> Option<Preference> {
        self.access(subgoal).preference()
    }

    /// Returns the stored subgoals and the computed ones.
    pub(super) fn stored_and_computed(&self) -> (Vec<usize>, Vec<usize>) {
        (0..self.subgoals.len()).partition(|&subgoal| self.access(subgoal).is_stored())
    }

    /// Returns the variables that have this mode in a subgoal. A negated subgoal has only inputs.
    fn variables(&self, subgoal: usize, wanted: Mode) -> impl Iterator<Item = usize> {
        let Subgoal { is_negated, arguments, .. } = &self.subgoals[subgoal];
        arguments.iter().zip(&self.access(subgoal).modes).filter_map(move |(argument, &mode)| {
            let mode = if *is_negated { Mode::Input } else { mode };
            argument.filter(|_| mode == wanted)
        })
    }

    /// Returns the variables that the subgoals output, as often as they do.
    pub(super) fn outputs(&self, subgoals: &[usize]) -> impl Iterator<Item = usize> {
        subgoals.iter().flat_map(|&subgoal| self.variables(subgoal, Mode::Output))
    }

    /// Orders the subgoals so that each comes after those that bind its inputs, and otherwise as given.
    /// Leaves out those whose inputs are never bound. Returns `None` if some answer stays unbound.
    pub(super) fn schedule(&self, subgoals: &[usize]) -> Option<Schedule> {
        let mut waiting = subgoals.to_vec();
        let mut order = Vec::new();
        let mut binders = Map::default();
        while let Some(ready) = waiting.iter().position(|&subgoal| {
            self.variables(subgoal, Mode::Input).all(|input| binders.contains_key(&input))
        }) {
            let subgoal = waiting.remove(ready);
            for variable in self.variables(subgoal, Mode::Output).chain(self.variables(subgoal, Mode::Hidden))
            {
                binders.entry(variable).or_insert(subgoal);
            }
            order.push(subgoal);
        }
        let is_bound = |choices: &Vec<usize>| choices.iter().any(|variable| binders.contains_key(variable));
        self.answers.iter().all(is_bound).then_some(Schedule { order, binders })
    }

    /// Returns `core` with those of the `available` subgoals that it takes to bind its inputs and the
    /// answers.
    ///
    /// A proof may use only the test `X < 3`, but a join that can be run also needs a subgoal that binds `X`.
    pub(super) fn with_binders(&self, core: &[usize], available: &[usize]) -> Vec<usize> {
        let core_first = core.iter().chain(available).copied().unique().collect_vec();
        let Some(Schedule { order, binders }) = self.schedule(&core_first) else { return core_first };
        let mut needed: Set<usize> = core.iter().copied().collect();
        // Each answer needs one binder, if possible one that is needed anyway.
        for choices in &self.answers {
            let candidates = choices.iter().filter_map(|variable| binders.get(variable).copied());
            needed.extend(candidates.min_by_key(|binder| !needed.contains(binder)));
        }
        // Binders come before their users, so one pass backwards finds the binders of binders too.
        for subgoal in order.into_iter().rev() {
            if needed.contains(&subgoal) {
                needed.extend(self.variables(subgoal, Mode::Input).map(|input| binders[&input]));
            }
        }
        needed.into_iter().sorted().collect()
    }

    /// Adds a negated subgoal that rules out an atom of the right model, if it is true in the left model.
    /// The atom has `values` and is read by `access`. `variable_of` has the plan's variables for such values.
    ///
    /// The left model is the one that the plan was built from. In the right one the plan holds and the
    /// conclusion fails, so the plan is too weak: `not w(X)` may tell the two apart.
    pub(super) fn add_negation(
        &mut self,
        access: usize,
        values: &[usize],
        variable_of: &Map<usize, usize>,
        left_model: &[ModelAtom],
    ) {
        let Access { relation, modes, kind: AccessKind::Stored(_) } = &self.accesses[access] else { return };
        let mut arguments = Vec::new();
        for (value, mode) in values.iter().zip(modes) {
            // A value for which the plan has no variable becomes `_`, which an input cannot be.
            arguments.push(match (mode, variable_of.get(value)) {
                (Mode::Input, None) => return,
                (Mode::Hidden, _) => None,
                (_, variable) => variable.copied(),
            });
        }
        // A variable's number is its value in the left model.
        let agrees = |(argument, &value): (&Option<usize>, _)| argument.is_none_or(|known| known == value);
        let is_refuted = left_model
            .iter()
            .any(|(name, values)| name == relation && arguments.iter().zip(values).all(agrees));
        let subgoal = Subgoal { access, is_negated: true, arguments };
        if !is_refuted && !self.subgoals.contains(&subgoal) {
            self.subgoals.push(subgoal);
        }
    }
}
