//! The proofs of `simplify` as queries of the workspace's database.
//!
//! A [`Sequent`] is a goal with all the rules that a search for its proof can reach, and it is the key of the
//! query. So a proof is reused only where its premises are present, under the same constants. A failure is
//! reused only until a rule that could matter comes, goes or changes.
//!
//! A local search starts from the goal's atoms and applies the rules whose bodies hold. For the goal
//! `a :- b.` it can reach `c :- b.` and then `a :- c.`, but not `a :- d.`, unless there is a fact for `d`.
//!
//! Not trusted: `check` looks for the premises of each proof in the program, and a sequent that lacks a
//! useful rule can only lose a simplification.

use std::sync::Arc;

use super::index::{RuleGoal, RuleIndex, SearchResult};
use crate::asp::encode::Constants;
use crate::asp::entail::Effort;
use crate::asp::program::{Cache, Outline, RuleKey, predicate_names};
use crate::asp::syntax::{Conjunct, Rule, Term, has_term, predicates};
use crate::base::effort::MAX_SEQUENT_PREMISES;
use crate::base::{Budget, Map, Name, Set};

/// A goal, with all that the search for its proof depends on.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Sequent {
    goal: RuleGoal,
    premises: Vec<RuleKey>,
    /// The position of the premise whose aggregates are compared with the goal's, if that is prescribed.
    partner: Option<usize>,
    constants: Arc<Constants>,
}

/// Proves sequents. It keeps their premises indexed, since the sequents of one question share most of them.
#[derive(Default)]
pub(crate) struct SequentProver {
    /// For each meaning of the constants, an index and the keys of its rules in the same order.
    indexes: Map<Arc<Constants>, (RuleIndex, Set<RuleKey>)>,
}

impl SequentProver {
    /// Searches for a proof, and numbers its premises by their positions in the sequent.
    pub(crate) fn prove(&mut self, sequent: &Sequent, budget: &Budget) -> SearchResult {
        let (index, keys) = self
            .indexes
            .entry(sequent.constants.clone())
            .or_insert_with_key(|constants| (RuleIndex::new(constants.clone()), Set::default()));
        // The index also has the rules of earlier sequents. Only those in `positions` are admitted.
        let mut positions = Map::default();
        for (position, premise) in sequent.premises.iter().enumerate() {
            let (number, is_new) = keys.insert_full(premise.clone());
            if is_new {
                index.push(premise.rule.clone());
            }
            positions.entry(number).or_insert(position);
        }
        let partner = sequent.partner.and_then(|position| keys.get_index_of(&sequent.premises[position]));
        let (used, proof) =
            index.prove(&sequent.goal, &|number| positions.contains_key(&number), partner, budget)?;
        Ok((used.iter().map(|number| positions[number]).collect(), proof))
    }
}

/// Proves goals from the rules of one [`RuleIndex`], by asking the cache for their sequents.
pub(super) struct CachingProver<'c> {
    cache: &'c dyn Cache,
    /// An outline for each rule of the index.
    outlines: Vec<Outline>,
    /// The numbers of the rules that mention each predicate.
    rules_by_predicate: Map<Name, Vec<usize>>,
    /// The predicates of which a local search may find atoms that do not come from its goal.
    supplied: Set<Name>,
}

impl<'c> CachingProver<'c> {
    pub(super) fn new(cache: &'c dyn Cache) -> Self {
        Self { cache, outlines: Vec::new(), rules_by_predicate: Map::default(), supplied: Set::default() }
    }

    /// Does what [`RuleIndex::prove`] does, but asks the cache, so that a proof outlasts edits of other
    /// rules.
    ///
    /// The cache's key is the *sequent*: the goal with just those admitted rules that its search can reach.
    /// If they are too many, the search runs in `index`, and is not cached.
    pub(super) fn prove(
        &mut self,
        index: &mut RuleIndex,
        goal: RuleGoal,
        admits: &dyn Fn(usize) -> bool,
        partner: Option<usize>,
        budget: &Budget,
    ) -> SearchResult {
        // Catch up with the rules that the index has gained.
        for rule in &index.rules()[self.outlines.len()..] {
            self.add(rule);
        }
        let Some(mut numbers) = self.reachable_rules(&goal, admits) else {
            self.cache.count_goals(1);
            return index.prove(&goal, admits, partner, budget);
        };
        // The partner, whose aggregates are compared with the goal's, is a premise even if it is not reached.
        numbers.extend(partner.filter(|&number| admits(number)));
        numbers.sort();
        let (used, proof) = self.cache.prove(Sequent {
            goal,
            premises: numbers.iter().map(|&number| self.outlines[number].key.clone()).collect(),
            partner: partner.and_then(|number| numbers.get_index_of(&number)),
            constants: index.constants().clone(),
        })?;
        Ok((used.into_iter().map(|position| numbers[position]).collect(), proof))
    }

    /// Takes note of the next rule of the index: which predicates it needs and mentions (its *outline*), and
    /// whether it can supply atoms that do not come from a goal. `reachable_rules` goes by both.
    fn add(&mut self, rule: &Arc<Rule>) {
        let outline = Outline::new(self.cache.intern(rule.clone()));
        for name in &outline.mentions {
            self.rules_by_predicate.entry(name.clone()).or_default().push(self.outlines.len());
        }
        // The prover asks for the heads of `p(1).` and of `p(X,1..3) :- q(X).`, which no atom determines.
        let is_atom =
            |conjunct: &Conjunct| conjunct.literal().is_some_and(|literal| !literal.atoms().is_empty());
        if outline.needs.is_empty() || has_term(&**rule, Term::is_computed) || !rule.body.iter().all(is_atom)
        {
            self.supplied
                .extend(outline.mentions.iter().filter(|name| !outline.needs.contains(name)).cloned());
        }
        self.outlines.push(outline);
    }

    /// Returns the numbers of the admitted rules that a search for `goal` can reach, if they are few.
    ///
    /// It starts from the goal's predicates. A rule is reached if it mentions a reached predicate, and each
    /// predicate of its positive body is reached or supplied. A thorough search can reach every rule, so it
    /// gets them all, however many.
    fn reachable_rules(&self, goal: &RuleGoal, admits: &dyn Fn(usize) -> bool) -> Option<Set<usize>> {
        if goal.second_effort == Some(Effort::Thorough) {
            return Some((0..self.outlines.len()).filter(|&number| admits(number)).collect());
        }
        let seeds = goal.assumed.iter().chain([&goal.conclusion]).flat_map(|rule| predicates(&**rule));
        let mut reached = Set::from_iter(predicate_names(seeds));
        let mut numbers = Set::default();
        let mut visited_count = 0;
        while let Some(predicate) = reached.get_index(visited_count) {
            visited_count += 1;
            for &number in self.rules_by_predicate.get(predicate).into_iter().flatten() {
                let Outline { needs, mentions, .. } = &self.outlines[number];
                let can_fire =
                    needs.iter().all(|name| reached.contains(name) || self.supplied.contains(name));
                if can_fire && admits(number) && numbers.insert(number) {
                    reached.extend(mentions.iter().cloned());
                }
                if numbers.len() > MAX_SEQUENT_PREMISES {
                    return None;
                }
            }
        }
        Some(numbers)
    }
}
