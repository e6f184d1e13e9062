//! Two sets of rules, and the proofs that each entails what the other has beyond it.

use std::collections::BTreeSet;
use std::sync::Arc;

use itertools::Itertools;

use super::{Effort, Entailment, Premises, Question};
use crate::answer::Problem;
use crate::asp::encode::axioms_for;
use crate::asp::encode::{Constants, Encoding, encode};
use crate::asp::equiv::Key;
use crate::asp::program::{Item, Setting};
use crate::asp::syntax::{Rule, Statement};
use crate::base::{
    BATCH, Budget, Exhausted, Map, Set, after_turn, in_parallel, search_in_parallel, steps_in,
};
use crate::engine::interpolate::Side;
use crate::logic::{Formula, Group};
use crate::proof::Proof;

/// Up to so many, the rules that replace a statement are all compared with its aggregates.
const MOST_VERSIONS: usize = 4;

/// More facts than this are an instance, which becomes a premise only once a proof fails without it.
const MOST_FACTS: usize = 1000;

/// A rule that one side or both have, up to renaming and order.
pub(crate) struct Member<'c> {
    pub(crate) item: &'c Item<'c>,
    pub(crate) key: Key,
    /// `None` if both sides have it.
    pub(crate) only_on: Option<Side>,
    /// Whether proofs may rest on it.
    pub(crate) is_premise: bool,
}

impl Member<'_> {
    pub(crate) fn is_on(&self, side: Side) -> bool {
        self.only_on != Some(side.other())
    }

    /// Whether a proof of that rule of this side may use it.
    fn supports(&self, goal: &Member, side: Side) -> bool {
        self.is_on(side.other())
            && (self.is_premise || self.item.place.identity() == goal.item.place.identity())
    }
}

/// Each rule of the background and the two sides, once.
pub(crate) fn members<'c>(background: &[&'c Item<'c>], sides: [&[&'c Item<'c>]; 2]) -> Vec<Member<'c>> {
    let mut found: Map<Key, Member> = Map::default();
    // Most rules are written alike on both sides, which is found out faster than a key.
    let mut written: Set<&Rule> = Set::default();
    let all = [(background, None), (sides[0], Some(Side::Left)), (sides[1], Some(Side::Right))];
    let places =
        all.map(|(items, _)| items.iter().map(|item| written.insert_full(&item.rule).0).collect_vec());
    let keys = in_parallel(&written.into_iter().collect_vec(), |rule| Key::of(rule));
    for ((items, only_on), places) in all.into_iter().zip(places) {
        for (item, key) in items.iter().zip(places.into_iter().map(|place| &keys[place])) {
            let member = found.entry(key.clone()).or_insert_with_key(|key| Member {
                item,
                key: key.clone(),
                only_on,
                is_premise: true,
            });
            member.only_on = member.only_on.filter(|side| Some(*side) == only_on);
        }
    }
    found.into_values().collect()
}

/// Exhibits the problem: given what both sides have, each entails what the other has beyond it.
pub(crate) fn pose(members: &[Member], constants: &Constants, setting: &Setting) {
    setting.exhibits.pose(|| {
        let encodings = members.iter().map(|member| encode(&member.item.rule, constants)).collect_vec();
        let on = |side| members.iter().zip(&encodings).filter(move |(member, _)| member.only_on == side);
        let premises = |side| {
            on(side).filter(|(member, _)| member.is_premise).map(|(_, encoding)| encoding.premise.clone())
        };
        let entails = |side: Side| {
            Formula::and(premises(Some(side)))
                .implies(Formula::and(on(Some(side.other())).flat_map(|(_, own)| own.goals.clone())))
        };
        let axioms =
            premises(None).chain(axioms_for(&encodings.iter().collect_vec())).chain([constants.axioms()]);
        Problem::new(axioms.collect(), &Formula::and(Side::BOTH.map(entails)))
    });
}

pub(crate) struct Comparison<'c> {
    pub(crate) members: Vec<Member<'c>>,
    /// For the members that are goals.
    encodings: Map<usize, Arc<Encoding>>,
    premises: Premises,
    /// The members that are not yet among the premises.
    facts: Vec<usize>,
    constants: Arc<Constants>,
    setting: &'c Setting<'c>,
    /// The members that each statement stands for on the one side or the other.
    versions: Map<*const Statement, Vec<usize>>,
}

impl<'c> Comparison<'c> {
    pub(crate) fn new(
        members: Vec<Member<'c>>,
        constants: &Constants,
        setting: &'c Setting,
    ) -> Result<Self, Exhausted> {
        let has_goals = members.iter().any(|member| member.only_on.is_some());
        let is_fact = |own: &Member| {
            own.only_on.is_none() && own.item.rule.body.is_empty() && own.item.rule.is_definite()
        };
        let is_instance = members.iter().filter(|own| is_fact(own)).count() > MOST_FACTS;
        let (facts, rules): (Vec<usize>, Vec<usize>) =
            (0..members.len()).filter(|_| has_goals).partition(|own| is_instance && is_fact(&members[*own]));
        let (premises, constants) = (Premises::new(constants), Arc::new(constants.clone()));
        let (encodings, versions) = Default::default();
        let mut comparison = Comparison { members, encodings, premises, facts, constants, setting, versions };
        comparison.load(&rules)?;
        Ok(comparison)
    }

    fn load(&mut self, numbers: &[usize]) -> Result<(), Exhausted> {
        for batch in numbers.chunks(BATCH) {
            self.setting.budget.spend(16 * batch.len())?;
            let rules = batch.iter().map(|own| &*self.members[*own].item.rule).collect_vec();
            for (&number, encoding) in batch.iter().zip((self.setting.encodings)(&rules, &self.constants)) {
                self.premises.add_as(number, &encoding);
                if self.members[number].only_on.is_some() {
                    self.versions.entry(self.members[number].item.place.identity()).or_default().push(number);
                    self.encodings.insert(number, encoding);
                }
            }
        }
        Ok(())
    }

    /// The members that one side alone has, and that side.
    pub(crate) fn goals(&self) -> Vec<(usize, Side)> {
        self.members
            .iter()
            .enumerate()
            .filter_map(|(number, member)| Some((number, member.only_on?)))
            .collect()
    }

    /// Whether the other side entails the goal.
    pub(crate) fn entail(
        &mut self,
        goal: (usize, Side),
        effort: Effort,
        budget: &Budget,
    ) -> Result<Entailment, Exhausted> {
        let outcome = self.attempt(goal, effort, budget);
        if self.facts.is_empty() || matches!(outcome, Ok(Entailment::Proved(_))) {
            return outcome;
        }
        let facts = std::mem::take(&mut self.facts);
        self.load(&facts)?;
        self.attempt(goal, effort, budget)
    }

    fn attempt(
        &mut self,
        goal: (usize, Side),
        effort: Effort,
        budget: &Budget,
    ) -> Result<Entailment, Exhausted> {
        let partners = self.partners(goal, if effort == Effort::Thorough { 3 } else { 1 });
        let members = &self.members;
        let admits = |number: usize| members[number].supports(&members[goal.0], goal.1);
        let draw = |proof: &Proof, side_of: &dyn Fn(Group) -> Side| {
            let legend = ["the rules that it follows from", "the rule, denied"];
            self.setting.exhibits.draw_by_groups(
                &members[goal.0].item.to_string(),
                legend,
                proof,
                side_of,
                budget,
            );
        };
        let question = Question {
            observer: self.setting.exhibits.wishes().figures.then_some(&draw),
            rule: &self.encodings[&goal.0],
            admits: &admits,
            assumes_consistency: true,
            assumed: &[],
            partners: &partners,
            effort,
        };
        self.premises.entail(&question, budget)
    }

    /// The first goal that the other side is not found to entail, and whether that is for lack of time.
    pub(crate) fn unproved(&mut self, budget: &Budget) -> Option<(&'c Item<'c>, Exhausted)> {
        let is_drawn = self.setting.exhibits.wishes().figures;
        let goals = if is_drawn { self.goals() } else { self.hard_goals(budget) };
        goals.into_iter().find_map(|goal| {
            let efforts = [Effort::Quick, Effort::Counting, Effort::Thorough];
            let mut turns = (1..=3)
                .cartesian_product(efforts)
                .map(|(round, effort)| after_turn(self.entail(goal, effort, &budget.turn(steps_in(round)))));
            let end = turns.find(|turn| !matches!(turn, Ok(None | Some(Entailment::Open(_)))));
            Some((self.members[goal.0].item, end.unwrap_or(Err(Exhausted::Steps)).err()?))
        })
    }

    /// The goals that a quick attempt at each does not prove.
    fn hard_goals(&mut self, budget: &Budget) -> Vec<(usize, Side)> {
        let goals = self.goals().into_iter().map(|goal| (goal, self.partners(goal, 1))).collect_vec();
        let (members, encodings) = (&self.members, &self.encodings);
        let mut searcher = (std::mem::take(&mut self.premises), budget.clone());
        let hard = search_in_parallel(&mut searcher, &goals, |(premises, budget), (goal, partners)| {
            let admits = &|number: usize| members[number].supports(&members[goal.0], goal.1);
            let (rule, effort) = (&encodings[&goal.0], Effort::Quick);
            let question = Question {
                rule,
                admits,
                assumes_consistency: true,
                assumed: &[],
                partners,
                effort,
                observer: None,
            };
            let outcome = premises.entail(&question, &budget.turn(steps_in(0)));
            (!matches!(outcome, Ok(Entailment::Proved(_)))).then_some(*goal)
        });
        self.premises = searcher.0;
        hard.into_iter().flatten().collect()
    }

    /// The rules of the other side whose aggregates are most likely the goal's in other words.
    fn partners(&self, (goal, side): (usize, Side), most: usize) -> Vec<usize> {
        let is_new = |number: usize| self.members[number].only_on == Some(side.other());
        let versions = self.versions[&self.members[goal].item.place.identity()].iter().copied();
        let (own, counterparts) =
            (&self.encodings[&goal], versions.filter(|number| is_new(*number)).collect_vec());
        if (1..=MOST_VERSIONS).contains(&counterparts.len()) {
            return counterparts;
        }
        let shared = self.premises.similar(own, |number| self.members[number].only_on.is_none());
        self.premises.similar(own, is_new).chain(shared).take(most).collect()
    }
}

/// One line for a goal, and one for each rule that its proof used.
pub(crate) fn explain(members: &[Member], goal: usize, used: &BTreeSet<usize>) -> String {
    let premises = used.iter().map(|number| format!("\n    {}", members[*number].item)).join("");
    let how = if used.is_empty() { "holds in every program" } else { "follows from" };
    format!("{}\n  {how}{premises}", members[goal].item)
}
