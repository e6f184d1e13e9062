//! Forgetting many predicates in a large theory: which one goes next, and by which method.
//!
//! The cheapest method that has not failed on some predicate is always tried first, and a predicate is
//! tried anew whenever its statements change.

use std::collections::BTreeSet;
use std::time::Duration;

use itertools::Itertools;

use super::relation::Relation;
use super::{Attempt, CHECKING, Eliminator, Fixpoint};
use crate::base::{Budget, Exhausted, Map, Set};
use crate::engine::shorten::{shortened, tidied};
use crate::logic::{Formula, Symbol};

/// The steps of one method on one predicate, and of shortening its result.
const METHOD_STEPS: u64 = 4_000_000;
const SHORTENING_STEPS: u64 = 150_000;

/// The time that is kept back for each literal, so that a large result is written out before the deadline.
const WRITING_TIME: Duration = Duration::from_micros(1);

/// Of a predicate's other statements, so many are looked at for context.
const MOST_NEIGHBOURS: usize = 24;

/// If predicates resist, so many of them are each tried as the first, in a problem with no more than so many.
const MOST_RESTARTS: usize = 3;
const FEW_PREDICATES: usize = 30;

/// How predicates are eliminated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Method {
    /// All methods, the cheapest first.
    #[default]
    Auto,
    /// The algorithm of Doherty, Łukaszewicz and Szałas, which rewrites until Ackermann's lemma applies.
    Dls,
    /// Constraint resolution, after Gabbay and Ohlbach.
    Scan,
    /// Behmann's normal form, for monadic formulas.
    Behmann,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Stage {
    Definition,
    Bound,
    Dls,
    Behmann,
    Scan,
    /// On all the predicates of its statements at once, so that Skolem functions can stay in between.
    JointScan,
    Fixpoint,
}

pub(crate) struct Forgetting<'f> {
    pub(crate) relations: &'f [Relation],
    pub(crate) method: Method,
    /// Names the fixpoints of a predicate, if there may be any.
    pub(crate) name_fixpoint: Option<&'f dyn Fn(&Relation) -> Symbol>,
    pub(crate) budget: &'f Budget,
}

/// A theory on its way to one without the predicates. It is equivalent to the input but for them.
#[derive(Clone, Default)]
pub(crate) struct Elimination {
    /// The input's statements come first. Each has the number of the one that it comes from.
    statements: Vec<Option<(Formula, usize)>>,
    places: Map<Relation, BTreeSet<usize>>,
    /// Those of the statements that have no predicate but equality.
    equations: BTreeSet<usize>,
    /// The number of literals in the statements.
    literals: usize,
    pub(crate) fixpoints: Vec<Fixpoint>,
    /// The predicates that are still there.
    pub(crate) resisting: Set<Relation>,
    /// A line for each step.
    pub(crate) steps: Vec<String>,
}

impl Elimination {
    pub(crate) fn is_kept(&self, input: usize) -> bool {
        self.statements[input].is_some()
    }

    /// The statements from this input on and the new ones, each with the number of an input that it comes from.
    pub(crate) fn statements_from(&self, first: usize) -> impl Iterator<Item = &(Formula, usize)> {
        self.statements[first..].iter().flatten().filter(|(own, _)| *own != Formula::TRUE)
    }

    pub(crate) fn sentence_from(&self, first: usize) -> Formula {
        Formula::and(self.statements_from(first).map(|(own, _)| own.clone()))
    }

    /// The input behind the statement that is most in the predicate's way: one that has it most often.
    pub(crate) fn obstacle(&self, relation: &Relation) -> Option<usize> {
        let signs =
            |own: &Formula| [true, false].into_iter().filter(|sign| relation.has_sign_in(own, *sign)).count();
        self.with(relation).rev().max_by_key(|(own, _)| signs(own)).map(|(_, origin)| *origin)
    }

    /// Returns the statements that have the predicate.
    pub(crate) fn with(&self, relation: &Relation) -> impl DoubleEndedIterator<Item = &(Formula, usize)> {
        self.places.get(relation).into_iter().flatten().filter_map(|place| self.statements[*place].as_ref())
    }

    fn add(&mut self, sentence: Formula, origin: usize) {
        let relations = Relation::all_in(&sentence);
        self.equations.extend((relations.is_empty() && sentence.size() > 0).then_some(self.statements.len()));
        relations
            .into_iter()
            .for_each(|own| _ = self.places.entry(own).or_default().insert(self.statements.len()));
        self.literals += sentence.size();
        self.statements.push(Some((sentence, origin)));
    }

    fn remove(&mut self, place: usize) {
        let Some((sentence, _)) = self.statements[place].take() else { return };
        self.literals -= sentence.size();
        Relation::all_in(&sentence).iter().for_each(|relation| _ = self.places[relation].remove(&place));
    }

    /// About how much eliminating it adds.
    fn cost(&self, relation: &Relation) -> usize {
        [true, false]
            .map(|sign| self.with(relation).filter(|(own, _)| relation.has_sign_in(own, sign)).count())
            .into_iter()
            .product()
    }

    /// Other statements that have no predicate but these.
    fn context(&self, near: &Set<Relation>, own: &BTreeSet<usize>) -> Vec<Formula> {
        let lists = near.iter().map(|relation| &self.places[relation]).chain([&self.equations]);
        let places = lists.flat_map(|places| places.iter().take(MOST_NEIGHBOURS)).unique();
        let others =
            places.filter(|place| !own.contains(place)).filter_map(|place| self.statements[*place].as_ref());
        let is_near = |sentence: &Formula| {
            !sentence.any(&mut |literal| Relation::of(&literal.atom).is_some_and(|own| !near.contains(&own)))
        };
        others.map(|(sentence, _)| sentence).filter(|sentence| is_near(sentence)).cloned().collect()
    }
}

impl Forgetting<'_> {
    /// If time runs out, the predicates that are left count as resisting.
    pub(crate) fn run(&self, statements: Vec<Formula>) -> Elimination {
        let mut start =
            Elimination { resisting: self.relations.iter().cloned().collect(), ..Elimination::default() };
        statements.into_iter().enumerate().for_each(|(number, sentence)| start.add(sentence, number));
        let stages: &[Stage] = match self.method {
            Method::Auto => {
                &[Stage::Definition, Stage::Bound, Stage::Dls, Stage::Behmann, Stage::Scan, Stage::JointScan]
            }
            Method::Dls => &[Stage::Definition, Stage::Bound, Stage::Dls],
            Method::Scan => &[Stage::Scan, Stage::JointScan],
            Method::Behmann => &[Stage::Behmann],
        };
        let spare = (2..=FEW_PREDICATES).contains(&self.relations.len()).then(|| start.clone());
        let mut best = start;
        _ = self.work(&mut best, stages, |_| true);
        for first in best.resisting.iter().take(MOST_RESTARTS).cloned().collect_vec() {
            let is_worthwhile = !best.resisting.is_empty() && self.budget.check_time().is_ok();
            let Some(mut other) = spare.as_ref().filter(|_| is_worthwhile).cloned() else { break };
            if self.work(&mut other, stages, |relation| *relation == first).is_ok()
                && !other.resisting.contains(&first)
            {
                _ = self.work(&mut other, stages, |_| true);
                best = std::cmp::min_by_key(best, other, |own| own.resisting.len());
            }
        }
        if self.name_fixpoint.is_some() {
            _ = self.work(&mut best, &[Stage::Bound, Stage::Fixpoint], |_| true);
        }
        best
    }

    fn work(
        &self,
        theory: &mut Elimination,
        stages: &[Stage],
        is_due: impl Fn(&Relation) -> bool,
    ) -> Result<(), Exhausted> {
        self.budget.check_time()?;
        let due: Set<Relation> = theory.resisting.iter().filter(|own| is_due(own)).cloned().collect();
        let mut turns: Vec<(usize, usize)> = due.iter().map(|own| (0, theory.cost(own))).collect();
        let mut queue: BTreeSet<((usize, usize), usize)> = turns.iter().copied().zip(0..).collect();
        while let Some(((stage, cost), number)) = queue.pop_first() {
            self.budget.check_time()?;
            if turns[number] != (stage, cost)
                || stage == stages.len()
                || !theory.resisting.contains(&due[number])
            {
                continue;
            }
            self.budget.reserve(WRITING_TIME.saturating_mul(theory.literals.try_into().unwrap_or(u32::MAX)));
            let changed = self.step(theory, &due[number], stages[stage])?;
            turns[number].0 += 1;
            queue.insert((turns[number], number));
            for number in changed.iter().filter_map(|own| due.get_index_of(own)) {
                self.budget.check_time()?;
                turns[number] = (0, theory.cost(&due[number]));
                queue.insert((turns[number], number));
            }
        }
        Ok(())
    }

    /// Returns the predicates whose statements have changed.
    fn step(
        &self,
        theory: &mut Elimination,
        relation: &Relation,
        stage: Stage,
    ) -> Result<Set<Relation>, Exhausted> {
        let beside = |own: &Relation| {
            theory.with(own).flat_map(|(sentence, _)| Relation::all_in(sentence)).collect::<Set<_>>()
        };
        let others =
            || beside(relation).into_iter().filter(|own| own != relation && theory.resisting.contains(own));
        let gone = [relation.clone()]
            .into_iter()
            .chain((stage == Stage::JointScan).then(others).into_iter().flatten())
            .collect_vec();
        // What a fixpoint's definition has cannot be forgotten afterwards.
        if stage == Stage::JointScan && gone.len() == 1
            || stage == Stage::Fixpoint && others().next().is_some()
        {
            return Ok(Set::default());
        }
        let places: BTreeSet<usize> =
            gone.iter().filter_map(|own| theory.places.get(own)).flatten().copied().collect();
        let (old, near) = (
            places.iter().filter_map(|place| theory.statements[*place].clone()).collect_vec(),
            gone.iter().flat_map(beside).collect(),
        );
        let mut eliminator = Eliminator {
            context: theory.context(&near, &places),
            name_fixpoint: self.name_fixpoint.filter(|_| stage == Stage::Fixpoint),
            fixpoints: Vec::new(),
            last_symbol: 0,
            budget: &self.budget.turn(METHOD_STEPS),
        };
        let conjuncts = old
            .iter()
            .flat_map(|(own, origin)| tidied(own).conjuncts().into_iter().map(move |part| (part, *origin)));
        let (with, without): (Vec<_>, Vec<_>) =
            conjuncts.partition(|(own, _)| gone.iter().any(|relation| relation.is_in(own)));
        eliminator.context.extend(without.iter().map(|(own, _)| own.clone()));
        let result =
            match eliminator.checked(stage, &gone, &Formula::and(with.iter().map(|(own, _)| own.clone()))) {
                Ok(Some(result)) => result,
                Ok(None) | Err(Exhausted::Steps) => return Ok(Set::default()),
                Err(Exhausted::Time) => return Err(Exhausted::Time),
            };
        let (fixpoints, origin) =
            (eliminator.fixpoints, with.iter().map(|(_, origin)| *origin).min().unwrap_or(0));
        theory.steps.push(format!(
            "`{}` went by {}.",
            gone.iter().map(|own| &own.symbol.name).format("`, `"),
            stage.name()
        ));
        theory.fixpoints.extend(fixpoints);
        places.into_iter().for_each(|place| theory.remove(place));
        without
            .into_iter()
            .chain(result.conjuncts().into_iter().map(|own| (own, origin)))
            .for_each(|(own, origin)| theory.add(own, origin));
        gone.iter().for_each(|own| _ = theory.resisting.swap_remove(own));
        Ok(near)
    }
}

impl Stage {
    fn name(self) -> &'static str {
        match self {
            Stage::Definition => "a definition, or a truth value",
            Stage::Bound => "Ackermann's lemma",
            Stage::Dls => "DLS",
            Stage::Behmann => "Behmann's method",
            Stage::Scan | Stage::JointScan => "SCAN",
            Stage::Fixpoint => "DLS with fixpoints",
        }
    }
}

impl Eliminator<'_> {
    /// The stage's result, shortened, and proved to follow. A fixpoint's has been, as it needs induction.
    fn checked(&mut self, stage: Stage, relations: &[Relation], sentence: &Formula) -> Attempt {
        let relation = &relations[0];
        let result = match stage {
            Stage::Definition => self.by_definition(relation, sentence),
            Stage::Bound => self.directly(relation, sentence),
            Stage::Dls | Stage::Fixpoint => self.by_dls(relation, sentence),
            Stage::Behmann => self.by_behmann(relation, sentence),
            Stage::Scan | Stage::JointScan => self.by_scan(relations, sentence),
        };
        let Some(result) = result? else { return Ok(None) };
        let result = shortened(&self.tidied(&result)?, &self.context, &self.budget.turn(SHORTENING_STEPS));
        let is_rid = !relations.iter().any(|own| own.is_in(&result));
        Ok((is_rid
            && (!self.fixpoints.is_empty()
                || self.entails(&sentence.clone().conjuncts(), &result, CHECKING)?))
        .then_some(result))
    }
}
