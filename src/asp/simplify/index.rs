//! Rules in a prover, and the short searches by which `simplify` proves a rule from some of them.
//!
//! Trusted: a [`RuleProof`] rests on each alternative of its conclusion being proved, and on its premises
//! being listed in full.

use std::collections::BTreeSet;
use std::sync::Arc;

use itertools::Itertools;

use crate::asp::encode::{Constants, Encoding, encode};
use crate::asp::entail::{Effort, Entailment, PremiseIndex, ProofRequest};
use crate::asp::syntax::{Rule, unpool};
use crate::base::effort::PARALLEL_BATCH_SIZE;
use crate::base::{Budget, Exhausted, in_parallel, unless_out_of_steps};

/// The numbers of the rules that a proof used, and the proof. An error is [`NO_PROOF`], unless time is out.
pub(crate) type SearchResult = Result<(BTreeSet<usize>, RuleProof), Exhausted>;

/// A search has ended without a proof. Like a turn that has used its steps, it lets the question go on.
pub(super) const NO_PROOF: Exhausted = Exhausted::Steps;

/// A rule to prove, and how hard to try.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct RuleGoal {
    pub(super) conclusion: Arc<Rule>,
    /// Further premises, for this goal only.
    pub(super) assumed: Vec<Arc<Rule>>,
    /// Whether `-p` excludes `p`.
    pub(super) assumes_consistency: bool,
    /// The effort of a second attempt, after a quick one.
    pub(super) second_effort: Option<Effort>,
    /// The steps of each attempt.
    pub(super) steps: u64,
}

/// The record that the checker has accepted a proof of a rule from some others. Only [`RuleIndex::prove`] can
/// make one.
#[derive(Clone)]
pub(crate) struct RuleProof {
    conclusion: Arc<Rule>,
    premises: Vec<Arc<Rule>>,
    constants: Arc<Constants>,
}

impl RuleProof {
    /// Whether this is a proof of `rule`, from premises that all pass `is_present`.
    pub(super) fn derives(&self, rule: &Rule, is_present: impl Fn(&Rule) -> bool) -> bool {
        *self.conclusion == *rule && self.premises.iter().all(|premise| is_present(premise))
    }

    /// Returns what the proof takes the names in its rules to mean.
    pub(super) fn constants(&self) -> &Arc<Constants> {
        &self.constants
    }
}

/// A list of rules that only grows. A rule's number is its position, and it is indexed when a search is due.
#[derive(Clone)]
pub(super) struct RuleIndex {
    rules: Vec<Arc<Rule>>,
    constants: Arc<Constants>,
    /// How many of the rules are indexed.
    indexed_count: usize,
    /// A rule has one premise for each alternative of its pools.
    premises: PremiseIndex,
    /// The number of the rule that each premise comes from.
    rule_of_premise: Vec<usize>,
}

impl RuleIndex {
    pub(super) fn new(constants: Arc<Constants>) -> RuleIndex {
        let premises = PremiseIndex::new(&constants);
        RuleIndex { rules: Vec::new(), constants, indexed_count: 0, premises, rule_of_premise: Vec::new() }
    }

    pub(super) fn rules(&self) -> &[Arc<Rule>] {
        &self.rules
    }

    pub(super) fn constants(&self) -> &Arc<Constants> {
        &self.constants
    }

    pub(super) fn push(&mut self, rule: Arc<Rule>) {
        self.rules.push(rule);
    }

    /// Returns an encoding for each alternative of the rule's pools, unless they are too many.
    pub(super) fn encode(rule: &Rule, constants: &Constants) -> Option<Vec<Encoding>> {
        Some(unpool(rule).ok()?.iter().map(|alternative| encode(alternative, constants)).collect())
    }

    /// Indexes the rules that have been added since the last search.
    ///
    /// Indexing is put off until a search needs it, since a proof that comes from the cache does not.
    pub(super) fn update(&mut self, budget: &Budget) -> Result<(), Exhausted> {
        for batch in self.rules[self.indexed_count..].chunks(PARALLEL_BATCH_SIZE) {
            for encodings in in_parallel(batch, |rule| Self::encode(rule, &self.constants)) {
                // Each rule is charged a flat 16 steps.
                budget.spend(16)?;
                for encoding in encodings.iter().flatten() {
                    self.premises.add(self.rule_of_premise.len(), encoding);
                    self.rule_of_premise.push(self.indexed_count);
                }
                self.premises.assume_tally_meanings();
                self.indexed_count += 1;
            }
        }
        Ok(())
    }

    /// Searches for a proof of `goal` from the rules whose numbers it `admits`.
    ///
    /// The goal's aggregates are compared with those of the assumed rules. If there are none, they are
    /// compared with those of the rule `partner`, or else of the most similar rule.
    pub(super) fn prove(
        &mut self,
        goal: &RuleGoal,
        admits: &dyn Fn(usize) -> bool,
        partner: Option<usize>,
        budget: &Budget,
    ) -> SearchResult {
        self.update(budget)?;
        let encode = |rule: &Arc<Rule>| Self::encode(rule, &self.constants);
        let conclusions = encode(&goal.conclusion).ok_or(NO_PROOF)?;
        let assumed = &goal.assumed.iter().filter_map(encode).concat();
        let admits = &|premise: usize| admits(self.rule_of_premise[premise]);
        let is_partner = |premise| {
            assumed.is_empty()
                && admits(premise)
                && partner.is_none_or(|rule| rule == self.rule_of_premise[premise])
        };
        let mut used = BTreeSet::new();
        // Each alternative of the goal's pools needs a proof, first quickly and then with the second effort.
        'conclusions: for conclusion in &conclusions {
            let partner = self.premises.similar_premises(conclusion, is_partner).next();
            for effort in [Effort::Quick].into_iter().chain(goal.second_effort) {
                let request = ProofRequest {
                    goal: conclusion,
                    admits,
                    assumes_consistency: goal.assumes_consistency,
                    assumed,
                    partners: partner.as_slice(),
                    effort,
                    observer: None,
                };
                let outcome = self.premises.entail(&request, &budget.turn(goal.steps));
                if let Some(Entailment::Proved(premises)) = unless_out_of_steps(outcome)? {
                    used.extend(premises.into_iter().map(|premise| self.rule_of_premise[premise]));
                    continue 'conclusions;
                }
            }
            return Err(NO_PROOF);
        }
        let premises = used.iter().map(|&number| &self.rules[number]).chain(&goal.assumed).cloned().collect();
        Ok((
            used,
            RuleProof { conclusion: goal.conclusion.clone(), premises, constants: self.constants.clone() },
        ))
    }
}
