//! Two sets of rules, and the proofs that each entails what the other has beyond it.
//!
//! A rule that both sides have, up to renaming and order, needs no proof. Each other rule is a *goal*. For
//! `p :- q. q.` against `p. q.` the goals are `p :- q.` and `p.`
//!
//! Trusted: a yes rests on each goal being proved only from the rules of the other side.

use std::sync::Arc;

use itertools::Itertools;

use super::premises::{Effort, Entailment, PremiseIndex, ProofObserver, ProofRequest};
use crate::answer::Problem;
use crate::asp::encode::{Constants, Encoding, encode, export_axioms};
use crate::asp::program::{Item, RuleKey, Setting};
use crate::asp::syntax::{Rule, Statement, canonical_form};
use crate::base::effort::{MAX_COUNTERPART_RULES, MAX_EAGERLY_INDEXED_FACTS, PARALLEL_BATCH_SIZE};
use crate::base::{
    Budget, Exhausted, Map, Set, in_parallel, search_in_parallel, steps_in_round, unless_out_of_steps,
};
use crate::engine::interpolate::Side;
use crate::logic::Formula;

/// A rule that one side has or both have, up to renaming and order.
pub(crate) struct Member<'c> {
    /// The first occurrence of the rule.
    pub(crate) item: &'c Item<'c>,
    /// The canonical form of the rule.
    pub(crate) key: RuleKey,
    /// The side that alone has the rule, or `None` if both have it.
    pub(crate) only_on: Option<Side>,
    /// Whether proofs may rest on the rule.
    pub(crate) is_premise: bool,
}

/// The index of a member that one side alone has, and that side.
type Goal = (usize, Side);

impl Member<'_> {
    pub(crate) fn is_on(&self, side: Side) -> bool {
        self.only_on != Some(side.other())
    }

    /// Whether a proof of `goal` may use this rule. A rule that is no premise may still prove another
    /// version of its own statement.
    fn supports(&self, goal: &Member) -> bool {
        self.only_on != goal.only_on
            && (self.is_premise || self.item.place.identity() == goal.item.place.identity())
    }
}

/// Returns each rule of the background and of the two sides, once.
///
/// Rules that differ only in the names of variables and in order count as one. Each member notes whether just
/// one side has it, since only those need a proof. The background counts as on both sides.
pub(crate) fn collect_members<'c>(
    background: &[&'c Item<'c>],
    sides: [&[&'c Item<'c>]; 2],
) -> Vec<Member<'c>> {
    // Most rules are written alike on both sides, which is quicker to see than their canonical forms.
    let mut distinct: Set<&Rule> = Set::default();
    let mut occurrences = Vec::new();
    for (items, only_on) in [(background, None), (sides[0], Some(Side::Left)), (sides[1], Some(Side::Right))]
    {
        for item in items {
            occurrences.push((item, only_on, distinct.insert_full(&item.rule).0));
        }
    }
    let keys = in_parallel(&Vec::from_iter(distinct), |rule| RuleKey::new(canonical_form(rule).into()));
    let mut members: Map<&RuleKey, Member> = Map::default();
    for (item, only_on, index) in occurrences {
        let key = &keys[index];
        let member =
            members.entry(key).or_insert(Member { item, key: key.clone(), only_on, is_premise: true });
        if member.only_on != only_on {
            member.only_on = None;
        }
    }
    members.into_values().collect()
}

/// Exports the problem, if that was asked for: given what both sides have, each entails the other's rest.
///
/// The `members` are the distinct rules of both sides. Without any, the conjecture is trivially true.
pub(crate) fn export_comparison(members: &[Member], constants: &Constants, setting: &Setting) {
    setting.artifacts.export(|| {
        let encodings = members.iter().map(|member| encode(&member.item.rule, constants)).collect_vec();
        let only_on = |side| members.iter().zip(&encodings).filter(move |(member, _)| member.only_on == side);
        let premises = |side| {
            only_on(side)
                .filter(|(member, _)| member.is_premise)
                .map(|(_, encoding)| encoding.premise.clone())
        };
        let implications = Side::BOTH.map(|side| {
            let goals = only_on(Some(side.other())).flat_map(|(_, encoding)| encoding.goals.clone());
            Formula::and(premises(Some(side))).implies(Formula::and(goals))
        });
        // The side `None` selects the rules that both sides have.
        let axioms =
            premises(None).chain(export_axioms(&encodings.iter().collect_vec())).chain([constants.axioms()]);
        Problem::new(axioms.collect(), &Formula::and(implications))
    });
}

/// The members of two sides, indexed as premises under their positions in `members`.
pub(crate) struct Comparison<'c> {
    pub(crate) members: Vec<Member<'c>>,
    /// The encodings of the members that are goals.
    encodings: Map<usize, Arc<Encoding>>,
    premises: PremiseIndex,
    /// The members that are facts of a large instance, and are not yet among the premises.
    deferred_facts: Vec<usize>,
    constants: Arc<Constants>,
    setting: &'c Setting<'c>,
    /// The goals that come from each statement, on either side.
    goals_by_statement: Map<*const Statement, Vec<usize>>,
}

impl<'c> Comparison<'c> {
    /// Indexes the members, unless there is nothing to prove.
    pub(crate) fn new(
        members: Vec<Member<'c>>,
        constants: &Constants,
        setting: &'c Setting,
    ) -> Result<Self, Exhausted> {
        // Indexing thousands of facts is costly, so they wait until a proof fails without them.
        let is_shared_fact = |member: &Member| {
            member.only_on.is_none() && member.item.rule.body.is_empty() && member.item.rule.is_definite()
        };
        let has_instance = members.iter().positions(is_shared_fact).count() > MAX_EAGERLY_INDEXED_FACTS;
        let (deferred_facts, rules): (Vec<_>, Vec<_>) =
            (0..members.len()).partition(|&index| has_instance && is_shared_fact(&members[index]));
        let mut comparison = Comparison {
            members,
            encodings: Map::default(),
            premises: PremiseIndex::new(constants),
            deferred_facts,
            constants: Arc::new(constants.clone()),
            setting,
            goals_by_statement: Map::default(),
        };
        if !comparison.goals().is_empty() {
            comparison.add_premises(&rules)?;
        }
        Ok(comparison)
    }

    /// Encodes the rules at these indices of `members`, and adds them to the premises.
    fn add_premises(&mut self, indices: &[usize]) -> Result<(), Exhausted> {
        for batch in indices.chunks(PARALLEL_BATCH_SIZE) {
            // Each rule is charged a flat 16 steps.
            self.setting.budget.spend(16 * batch.len())?;
            let rules = batch.iter().map(|&index| &*self.members[index].item.rule).collect_vec();
            let encodings = match self.setting.cache {
                Some(cache) => rules.iter().map(|rule| cache.encode(rule, &self.constants)).collect(),
                None => in_parallel(&rules, |rule| Arc::new(encode(rule, &self.constants))),
            };
            for (&index, encoding) in batch.iter().zip(encodings) {
                self.premises.add(index, &encoding);
                let member = &self.members[index];
                if member.only_on.is_some() {
                    self.goals_by_statement.entry(member.item.place.identity()).or_default().push(index);
                    self.encodings.insert(index, encoding);
                }
            }
        }
        Ok(())
    }

    /// Returns the index of each member that one side alone has, with that side.
    pub(crate) fn goals(&self) -> Vec<Goal> {
        self.members.iter().enumerate().filter_map(|(index, member)| Some((index, member.only_on?))).collect()
    }

    /// Searches for a proof that the other side entails the goal, and draws it if that was asked for.
    pub(crate) fn entail(
        &mut self,
        goal: Goal,
        effort: Effort,
        budget: &Budget,
    ) -> Result<Entailment, Exhausted> {
        let member = &self.members[goal.0];
        let artifacts = self.setting.artifacts;
        let draw: ProofObserver = &|proof, side_of| {
            let legend = ["the rules that it follows from", "the rule, denied"];
            artifacts.draw_by_groups(&member.item.to_string(), legend, proof, side_of, budget);
        };
        let request = ProofRequest {
            goal: &self.encodings[&goal.0],
            admits: &|index| self.members[index].supports(member),
            assumes_consistency: true,
            assumed: &[],
            // Partners are rules whose aggregates may be the goal's in other words.
            partners: &self.partners(goal, if effort == Effort::Thorough { 3 } else { 1 }),
            effort,
            observer: artifacts.options().draw_proof.then_some(draw),
        };
        let outcome = self.premises.entail(&request, budget);
        if self.deferred_facts.is_empty() || matches!(outcome, Ok(Entailment::Proved(_))) {
            return outcome;
        }
        // The proof may need the facts that were left out of the index. Add them, and try once more.
        let facts = std::mem::take(&mut self.deferred_facts);
        self.add_premises(&facts)?;
        self.entail(goal, effort, budget)
    }

    /// Returns the first goal that is not proved in three rounds, and whether steps or time ran out on it.
    pub(crate) fn find_unproved(&mut self, budget: &Budget) -> Option<(&'c Item<'c>, Exhausted)> {
        let is_drawn = self.setting.artifacts.options().draw_proof;
        // The quick parallel pass draws nothing, so it is skipped if the proofs are to be drawn.
        let goals = if is_drawn { self.goals() } else { self.hard_goals(budget) };
        goals.into_iter().find_map(|goal| Some((self.members[goal.0].item, self.prove(goal, budget).err()?)))
    }

    /// Tries each effort on the goal, in three rounds of growing length: without what aggregates mean
    /// (`Quick`), with it (`Counting`), and also with the consequences of facts (`Thorough`).
    /// `Exhausted::Steps` stands for any failure but a timeout.
    fn prove(&mut self, goal: Goal, budget: &Budget) -> Result<(), Exhausted> {
        for round in 1..=3 {
            for effort in [Effort::Quick, Effort::Counting, Effort::Thorough] {
                let outcome = self.entail(goal, effort, &budget.turn(steps_in_round(round)));
                if let Some(Entailment::Proved(_)) = unless_out_of_steps(outcome)? {
                    return Ok(());
                }
            }
        }
        Err(Exhausted::Steps)
    }

    /// Makes a quick attempt at all goals in parallel, and returns those that it does not prove.
    fn hard_goals(&mut self, budget: &Budget) -> Vec<Goal> {
        let goals = self.goals().into_iter().map(|goal| (goal, self.partners(goal, 1))).collect_vec();
        // The index is moved out for the search, which changes it while it reads `self`. It is put back
        // below.
        let mut prover = (std::mem::take(&mut self.premises), budget.clone());
        let hard = search_in_parallel(&mut prover, &goals, |(premises, budget), (goal, partners)| {
            let request = ProofRequest {
                goal: &self.encodings[&goal.0],
                admits: &|index| self.members[index].supports(&self.members[goal.0]),
                assumes_consistency: true,
                assumed: &[],
                partners,
                effort: Effort::Quick,
                observer: None,
            };
            let outcome = premises.entail(&request, &budget.turn(steps_in_round(0)));
            (!matches!(outcome, Ok(Entailment::Proved(_)))).then_some(*goal)
        });
        self.premises = prover.0;
        hard.into_iter().flatten().collect()
    }

    /// Returns the rules of the other side whose aggregates are most likely the goal's in other words: those
    /// that come from the same statement, or else up to `max_similar` with similar predicates.
    ///
    /// The prover relates the goal's aggregates only to those of these *partners*.
    fn partners(&self, (goal, side): Goal, max_similar: usize) -> Vec<usize> {
        let is_opposite = |index: usize| self.members[index].only_on == Some(side.other());
        let mut counterparts = self.goals_by_statement[&self.members[goal].item.place.identity()].clone();
        counterparts.retain(|&index| is_opposite(index));
        if (1..=MAX_COUNTERPART_RULES).contains(&counterparts.len()) {
            return counterparts;
        }
        let encoding = &self.encodings[&goal];
        let shared = self.premises.similar_premises(encoding, |index| self.members[index].only_on.is_none());
        self.premises.similar_premises(encoding, is_opposite).chain(shared).take(max_similar).collect()
    }
}
