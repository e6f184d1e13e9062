//! An interpolant that is a union of joins, found one model at a time.
//!
//! Take a model of the left side that the joins so far do not cover, and let all cross that can be read of it. If
//! the right side then closes, the fewest crossings that close it are one more join. If it does not, there is no
//! union of joins. The two sides are separate proofs, so a theory's lemmas never mix their terms.

use itertools::Itertools;

use super::diagram::{Atoms, Diagram};
use super::fewest::Fewest;
use super::knowledge::{Effort, Finding, Knowledge};
use super::{Access, Join, Kind, Mode, constant, constants};
use crate::base::{Budget, Exhausted, Map};
use crate::logic::{Formula, Symbol, Term};

/// More models than this suggest that the union would never end.
const MOST_JOINS: usize = 40;

const MOST_RESTARTS: usize = 3;
const MOST_SPLITS: usize = 15;

/// How often the right side's model may suggest negated atoms for one join.
const MOST_DENIALS: usize = 6;

/// The search for fewer crossings may take as many steps as so many proofs that fail.
const PROOFS_FOR_FEWEST: u64 = 20;

/// Find a formula between the premise and the conclusion, whose free variables are the answers.
#[derive(Clone)]
pub(crate) struct Goal<'g> {
    pub(crate) premise: Formula,
    pub(crate) conclusion: Formula,
    pub(crate) answers: Vec<Symbol>,
    /// So many answers, from the first, must come from values that can be read. The others may be hidden.
    pub(crate) shown: usize,
    /// A sentence that holds on both sides.
    pub(crate) context: &'g Formula,
    pub(crate) accesses: &'g [Access],
    /// The places of the accesses that may be used.
    pub(crate) usable: &'g [usize],
    pub(crate) negation: Negation,
    pub(crate) effort: Effort,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Negation {
    Never,
    /// Of single atoms, where a join cannot do without.
    OfAtoms,
}

struct Search<'s> {
    goal: &'s Goal<'s>,
    knowledge: &'s mut Knowledge,
    usable: Map<Symbol, Vec<usize>>,
}

type Core = Result<Option<Vec<usize>>, Exhausted>;

/// What is true of the first model by chance can lead to several joins where one would do. So if there are several,
/// the search starts again without the tests of the first, or without its sources.
pub(crate) fn union_of_joins(
    goal: &Goal,
    knowledge: &mut Knowledge,
    budget: &Budget,
) -> Result<Option<Vec<Join>>, Exhausted> {
    let Some(mut best) = model_by_model(goal, knowledge, budget)? else { return Ok(None) };
    let cost = |joins: &[Join]| {
        joins.iter().flat_map(|own| &own.reads).map(|own| goal.accesses[own.access].cost()).sum::<usize>()
    };
    let (mut usable, mut last) = (goal.usable.to_vec(), best.clone());
    for _ in 0..MOST_RESTARTS {
        let ([first, _, ..], 2..) = (&last[..], best.len()) else { break };
        let read = first.reads.iter().map(|own| &goal.accesses[own.access]);
        let tests =
            read.clone().filter(|own| matches!(own.kind, Kind::Computed { rank: 1.., .. })).collect_vec();
        let omitted = if tests.is_empty() { read.filter(|own| own.cost() > 0).collect() } else { tests };
        usable.retain(|own| omitted.iter().all(|other| other.relation != goal.accesses[*own].relation));
        let Some(found) = model_by_model(&Goal { usable: &usable, ..goal.clone() }, knowledge, budget)?
        else {
            break;
        };
        last = found;
        best = if cost(&last) < cost(&best) { last.clone() } else { best };
    }
    Ok(Some(best))
}

fn model_by_model(
    goal: &Goal,
    knowledge: &mut Knowledge,
    budget: &Budget,
) -> Result<Option<Vec<Join>>, Exhausted> {
    let mut usable: Map<Symbol, Vec<usize>> = Map::default();
    goal.usable
        .iter()
        .for_each(|own| usable.entry(goal.accesses[*own].relation.clone()).or_default().push(*own));
    let (watched, mut search) = (usable.keys().cloned().collect_vec(), Search { goal, knowledge, usable });
    let mut joins: Vec<Join> = Vec::new();
    while joins.len() < MOST_JOINS {
        let atoms =
            match search.knowledge.examine(&search.uncovered(&joins), &watched, goal.effort, budget)? {
                Finding::Refuted(_) => return search.without_spare(joins, budget).map(Some),
                Finding::Open(atoms) => atoms,
                Finding::Undecided => break,
            };
        match search.join(&atoms, budget)? {
            Some(join) if !joins.contains(&join) => joins.push(join),
            _ => break,
        }
    }
    Ok(None)
}

/// An atom that shows which values some terms have in a model.
fn marker(terms: Vec<Term>) -> Formula {
    Formula::atom(Symbol::named("#marked"), terms)
}

fn marked(atoms: &Atoms) -> Option<&[usize]> {
    atoms.iter().find(|(relation, _)| relation.name == "#marked").map(|(_, values)| &values[..])
}

fn variable(number: usize) -> Term {
    constant("v", number)
}

impl Search<'_> {
    /// The left side, with an answer that none of the joins has.
    fn uncovered<'j>(&self, joins: impl IntoIterator<Item = &'j Join>) -> Vec<Formula> {
        let Goal { premise, answers, context, accesses, .. } = self.goal;
        let tuple = constants("c", answers.len());
        let own = [premise.substitute(answers, &tuple), Formula::clone(context), marker(tuple.clone())];
        own.into_iter().chain(joins.into_iter().map(|join| !join.formula(accesses, &tuple))).collect()
    }

    /// The last join is needed, since the others left its model uncovered.
    fn without_spare(&mut self, mut joins: Vec<Join>, budget: &Budget) -> Result<Vec<Join>, Exhausted> {
        let mut place = 0;
        while place + 1 < joins.len() {
            let rest = self.uncovered(joins[..place].iter().chain(&joins[place + 1..]));
            match self.knowledge.examine(&rest, &[], self.goal.effort, budget)? {
                Finding::Refuted(_) => _ = joins.remove(place),
                _ => place += 1,
            }
        }
        Ok(joins)
    }

    fn join(&mut self, atoms: &Atoms, budget: &Budget) -> Result<Option<Join>, Exhausted> {
        let Some(values) = marked(atoms) else { return Ok(None) };
        let mut diagram =
            Diagram::of(atoms, (values, self.goal.shown), self.goal.accesses, &self.usable, self.knowledge);
        let Some(core) = self.first_core(&mut diagram, atoms, budget)? else { return Ok(None) };
        let core = self.cheapest(&diagram, core, budget)?;
        let mut core = self.minimal(&diagram, core, budget)?;
        if !self.choose_answers(&mut diagram, &core, budget)? {
            return Ok(None);
        }
        if self.detach(&mut diagram, &core, budget)? {
            core = self.minimal(&diagram, core, budget)?;
        }
        Ok(diagram.plan(&core).map(|(plan, _)| Join {
            reads: plan.into_iter().map(|read| diagram.reads[read].clone()).collect(),
            answers: diagram.answers.iter().map(|choices| choices[0]).collect(),
        }))
    }

    /// The right side: the planned reads first, then that no choice of answers satisfies the conclusion.
    fn right_side(&self, diagram: &Diagram, plan: &[usize], givers: &Map<usize, usize>) -> Vec<Formula> {
        let (mut terms, mut chosen) = (Vec::new(), Vec::new());
        for (answer, choices) in self.goal.answers.iter().zip(&diagram.answers) {
            match choices
                .iter()
                .filter(|own| givers.contains_key(*own))
                .map(|own| variable(*own))
                .exactly_one()
            {
                Ok(only) => terms.push(only),
                Err(several) => {
                    terms.push(answer.into());
                    chosen.push(Formula::or(several.map(|own| Formula::equal(&answer.into(), &own))));
                }
            }
        }
        chosen.push(self.goal.conclusion.substitute(&self.goal.answers, &terms));
        let reads = plan.iter().map(|read| diagram.reads[*read].formula(diagram.accesses, variable));
        reads.chain([(!Formula::and(chosen)).closed(), self.goal.context.clone()]).collect()
    }

    /// Some of these reads that close the right side and can be run, if all of them do.
    fn test(&mut self, diagram: &Diagram, reads: &[usize], budget: &Budget) -> Core {
        budget.spend(reads.len())?;
        let Some((plan, givers)) = diagram.plan(reads) else { return Ok(None) };
        let sentences = self.right_side(diagram, &plan, &givers);
        let Finding::Refuted(used) = self.knowledge.examine(&sentences, &[], self.goal.effort, budget)?
        else {
            return Ok(None);
        };
        Ok(Some(
            diagram
                .completed(&used.iter().filter_map(|place| plan.get(*place).copied()).collect_vec(), &plan),
        ))
    }

    /// The same for some stored reads, beside computed ones of as low a rank as will do.
    fn preferred(&mut self, diagram: &Diagram, stored: &[usize], budget: &Budget) -> Core {
        let all = || 0..diagram.reads.len();
        for most in all().filter_map(|read| diagram.rank(read)).chain([0]).sorted().dedup() {
            let computed = all().filter(|read| diagram.rank(*read).is_some_and(|rank| rank <= most));
            let reads = stored
                .iter()
                .copied()
                .chain(computed.sorted_by_key(|read| diagram.rank(*read)))
                .collect_vec();
            if let Some(core) = self.test(diagram, &reads, budget)? {
                return Ok(Some(core));
            }
        }
        Ok(None)
    }

    fn first_core(&mut self, diagram: &mut Diagram, left: &Atoms, budget: &Budget) -> Core {
        for _ in 0..=MOST_DENIALS {
            let stored = (0..diagram.reads.len()).filter(|read| diagram.rank(*read).is_none()).collect_vec();
            let core = self.preferred(diagram, &stored, budget)?;
            if core.is_some() || self.goal.negation == Negation::Never || !self.deny(diagram, left, budget)? {
                return Ok(core);
            }
        }
        Ok(None)
    }

    /// Lets cross the absence of atoms that the right side's model has and the left's has not. Says if there are any.
    fn deny(&mut self, diagram: &mut Diagram, left: &Atoms, budget: &Budget) -> Result<bool, Exhausted> {
        let Some((plan, givers)) = diagram.plan(&(0..diagram.reads.len()).collect_vec()) else {
            return Ok(false);
        };
        let known = plan
            .iter()
            .flat_map(|read| diagram.reads[*read].variables(diagram.accesses, Mode::Output))
            .unique()
            .collect_vec();
        let mut sentences = self.right_side(diagram, &plan, &givers);
        sentences.push(marker(known.iter().copied().map(variable).collect()));
        let stored = self.usable.iter().filter(|(_, own)| diagram.accesses[own[0]].cost() > 0);
        let watched = stored.map(|(relation, _)| relation.clone()).collect_vec();
        let Finding::Open(right) = self.knowledge.examine(&sentences, &watched, self.goal.effort, budget)?
        else {
            return Ok(false);
        };
        let (known, before) =
            (marked(&right).into_iter().flatten().copied().zip(known).collect(), diagram.reads.len());
        for (relation, tuple) in &right {
            for access in self.usable.get(relation).into_iter().flatten() {
                let denial = diagram.denial(*access, tuple, &known, left);
                diagram.reads.extend(denial);
            }
        }
        Ok(diagram.reads.len() > before)
    }

    /// A minimal core is not yet a smallest one. If the search is cut short, the result is the best so far.
    fn cheapest(
        &mut self,
        diagram: &Diagram,
        core: Vec<usize>,
        budget: &Budget,
    ) -> Result<Vec<usize>, Exhausted> {
        let is_stored = |read: &usize| diagram.rank(*read).is_none();
        let (items, computed): (Vec<usize>, Vec<usize>) = (0..diagram.reads.len()).partition(is_stored);
        let mut best = core.iter().copied().filter(is_stored).collect_vec();
        if items.iter().all(|read| diagram.cost(&[*read]) >= diagram.cost(&core)) {
            return Ok(core);
        }
        budget.share(self.goal.effort.steps.saturating_mul(PROOFS_FOR_FEWEST), |turn| {
            let test = |stored: &[usize]| {
                let core = self.test(diagram, &[stored, &computed].concat(), turn)?;
                Ok(core.map(|core| core.into_iter().filter(is_stored).collect()))
            };
            let mut fewest = Fewest {
                items: &items,
                cost: &|reads| diagram.cost(reads),
                test,
                best: best.clone(),
                budget: turn,
            };
            let outcome = fewest.run();
            best = fewest.best;
            outcome
        })?;
        if diagram.cost(&best) < diagram.cost(&core) {
            Ok(self.preferred(diagram, &best, budget)?.unwrap_or(core))
        } else {
            Ok(core)
        }
    }

    /// The core without each computed read that it can spare, the least wanted first.
    fn minimal(
        &mut self,
        diagram: &Diagram,
        mut core: Vec<usize>,
        budget: &Budget,
    ) -> Result<Vec<usize>, Exhausted> {
        for spare in core.clone().into_iter().sorted_by_key(|read| (diagram.rank(*read), *read)).rev() {
            let rest = core.iter().copied().filter(|read| *read != spare).collect_vec();
            if rest.len() < core.len()
                && let Some(smaller) = self.test(diagram, &rest, budget)?
            {
                core = smaller;
            }
        }
        Ok(core)
    }

    /// Leaves each answer one variable, if one will do.
    fn choose_answers(
        &mut self,
        diagram: &mut Diagram,
        core: &[usize],
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        let Some((_, givers)) = diagram.plan(core) else { return Ok(false) };
        diagram.answers.iter_mut().for_each(|choices| choices.retain(|own| givers.contains_key(own)));
        'answers: for answer in 0..diagram.answers.len() {
            let choices = diagram.answers[answer].clone();
            for choice in &choices {
                diagram.answers[answer] = vec![*choice];
                if choices.len() == 1 || self.test(diagram, core, budget)?.is_some() {
                    continue 'answers;
                }
            }
            return Ok(false);
        }
        Ok(true)
    }

    /// Values may be equal in the model by chance. This gives each place that can do without a variable of its own.
    fn detach(&mut self, diagram: &mut Diagram, core: &[usize], budget: &Budget) -> Result<bool, Exhausted> {
        let mut has_changed = false;
        for &read in core.iter().rev().filter(|read| diagram.rank(**read).is_none()).collect_vec() {
            for (place, mode) in diagram.access(read).modes.iter().enumerate().rev() {
                let (Some(own), Mode::Output) = (diagram.reads[read].arguments[place], mode) else {
                    continue;
                };
                let given = core
                    .iter()
                    .flat_map(|read| diagram.reads[*read].variables(diagram.accesses, Mode::Output));
                if given.filter(|other| *other == own).count() > usize::from(!diagram.reads[read].is_negated)
                {
                    diagram.reads[read].arguments[place] = None;
                    match self.test(diagram, core, budget)? {
                        Some(_) => has_changed = true,
                        None => {
                            diagram.reads[read].arguments[place] = Some(own);
                            has_changed |= self.split(diagram, core, (read, place), budget)?;
                        }
                    }
                }
            }
        }
        for &read in core
            .iter()
            .filter(|read| diagram.rank(**read).is_some() && diagram.access(**read).modes.len() > 1)
            .collect_vec()
        {
            let place = diagram.access(read).modes.iter().position(|own| *own == Mode::Output);
            has_changed |=
                place.map_or(Ok(false), |place| self.split(diagram, core, (read, place), budget))?;
        }
        Ok(has_changed)
    }

    /// An outer join may show a value twice, once padded, and a function may have a value that is there anyway. This
    /// gives the later place a variable of its own, and tries each way to share out the uses of the old one.
    fn split(
        &mut self,
        diagram: &mut Diagram,
        core: &[usize],
        (read, place): (usize, usize),
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        let arguments = &diagram.reads[read].arguments;
        let given =
            || core.iter().flat_map(|own| diagram.reads[*own].variables(diagram.accesses, Mode::Output));
        let is_twice = |own: &usize| {
            if diagram.rank(read).is_some() {
                given().filter(|other| other == own).count() > 1
            } else {
                arguments[..place].contains(&Some(*own))
            }
        };
        let Some(old) = arguments[place].filter(is_twice) else { return Ok(false) };
        let answers = diagram.answers.iter().positions(|own| own[0] == old).map(|own| (None, own));
        let computed = core.iter().filter(|own| **own != read && diagram.rank(**own).is_some());
        let inputs = computed.flat_map(|own| {
            diagram.reads[*own]
                .arguments
                .iter()
                .positions(|own| *own == Some(old))
                .map(|place| (Some(*own), place))
        });
        let uses = answers.chain(inputs).collect_vec();
        for moved in uses.iter().rev().powerset().skip(1).take(MOST_SPLITS) {
            let mut changed = diagram.clone();
            let new = changed.fresh();
            for &(read, place) in moved.into_iter().chain([&(Some(read), place)]) {
                match read {
                    Some(read) => changed.reads[read].arguments[place] = Some(new),
                    None => changed.answers[place] = vec![new],
                }
            }
            if self.test(&changed, core, budget)?.is_some() {
                *diagram = changed;
                return Ok(true);
            }
        }
        Ok(false)
    }
}
