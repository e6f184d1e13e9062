//! The proofs that a change to a draft leaves the program equivalent, and its grounding no larger.
//!
//! A rule may go if the others entail it. It may be replaced if the program entails the new rule, and the
//! new rule and the others entail the old one. In either case the grounder has to keep its guards, and to
//! find the same facts.
//!
//! Not trusted: `check` goes through the changes again, with their proofs.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::domains::Validity;
use super::draft::{Draft, EditPolicy};
use super::edits::Tendency;
use super::guards;
use super::index::{NO_PROOF, RuleGoal, RuleProof};
use super::sequent::CachingProver;
use crate::asp::entail::Effort;
use crate::asp::syntax::{Conjunct, Head, Rule, Sign};
use crate::base::effort::{MAX_RULES_SIMPLIFIED_THOROUGHLY, SIMPLIFY_PROOF_STEPS};
use crate::base::{Exhausted, unless_out_of_steps};

/// The numbers of the other rules that some proofs used. An error is [`NO_PROOF`], unless time is out.
type UsedRules = Result<BTreeSet<usize>, Exhausted>;

/// Proves changes to a draft.
pub(super) struct Verifier<'v, 'd> {
    pub(super) draft: &'v mut Draft<'d>,
    /// Without this, each search runs in the draft's own index.
    pub(super) caching_prover: Option<CachingProver<'v>>,
    /// The proofs that have been found since a change last took them.
    pub(super) proofs: Vec<RuleProof>,
}

/// The claim that a rule follows from the draft, made in order to change one of the draft's rules.
struct EntailmentClaim<'c> {
    /// The number of the rule that is to change.
    subject: usize,
    conclusion: Arc<Rule>,
    /// Further premises.
    assumed: &'c [Arc<Rule>],
    /// The numbers of the rules that may not be used.
    excluded: &'c [usize],
    /// Whether the claim is about the grounder's atoms, so that only rules which hold of those may be used.
    is_about_grounding: bool,
    /// Whether the claim is worth a proof from what aggregates mean, even in a large program.
    may_count: bool,
}

impl<'v, 'd> Verifier<'v, 'd> {
    pub(super) fn new(draft: &'v mut Draft<'d>) -> Self {
        Self { draft, caching_prover: None, proofs: Vec::new() }
    }

    /// Proves that the draft entails `rule`, which is meant as a new version of the rule `subject`.
    pub(super) fn prove_entailed(&mut self, subject: usize, rule: Arc<Rule>) -> UsedRules {
        // Nothing further is assumed, and no rule is excluded: the old version may be a premise.
        self.prove(EntailmentClaim { may_count: false, ..self.claim(subject, rule, &[], &[]) })
    }

    /// Proves that the rule `subject`, and the facts that it makes, follow from the `assumed` rules and from
    /// the rules that are not `excluded`.
    pub(super) fn prove_redundant(
        &mut self,
        subject: usize,
        assumed: &[Arc<Rule>],
        excluded: &[usize],
    ) -> UsedRules {
        let rule = self.draft.rule(subject).ok_or(NO_PROOF)?;
        let mut claim = self.claim(subject, rule.clone(), assumed, excluded);
        // A rule that is to go outright is always worth a proof from what aggregates mean.
        claim.may_count |= assumed.is_empty();
        let used = self.prove(claim)?;
        self.prove_facts_kept(subject, &rule, assumed, excluded, used)
    }

    /// Proves that `new` can take the place of the rule `subject`. The direction in doubt is tried first.
    ///
    /// *Forward*, the draft entails `new`. *Backward*, `new` and the other rules entail the old one. Besides,
    /// the grounder must keep no more instances and find the same facts.
    pub(super) fn prove_replaceable(
        &mut self,
        subject: usize,
        new: &Arc<Rule>,
        tendency: Tendency,
    ) -> UsedRules {
        let old = self.draft.rule(subject).ok_or(NO_PROOF)?;
        let assumed = std::slice::from_ref(new);
        let excluded = &[subject];
        let backward = self.claim(subject, old.clone(), assumed, excluded);
        let forward = EntailmentClaim { conclusion: new.clone(), assumed: &[], excluded: &[], ..backward };
        let mut used = BTreeSet::new();
        for claim in if tendency == Tendency::Stronger { [forward, backward] } else { [backward, forward] } {
            used.extend(self.prove(claim)?);
        }
        let used_for_guards = self.prove_guards_kept(subject, None, new)?;
        Ok(&used_for_guards | &self.prove_facts_kept(subject, &old, assumed, excluded, used)?)
    }

    /// Proves that `new` can take the place of the rule `subject` and of one more, which its proof uses.
    /// Returns the number of that rule, and of all that the proof of `new` used.
    ///
    /// It takes both `a(X) :- d(X), X < 3.` and `a(X) :- d(X), X >= 3.` to prove `a(X) :- d(X).`, which then
    /// makes both redundant.
    pub(super) fn prove_merge(
        &mut self,
        subject: usize,
        new: &Arc<Rule>,
    ) -> Result<(usize, BTreeSet<usize>), Exhausted> {
        let used = self.prove_entailed(subject, new.clone())?;
        let assumed = std::slice::from_ref(new);
        for &absorbed in &used {
            let both = &[subject, absorbed];
            if self.draft.entries[absorbed].policy != EditPolicy::Background
                && unless_out_of_steps(self.prove_redundant(absorbed, assumed, both))?.is_some()
                && unless_out_of_steps(self.prove_redundant(subject, assumed, both))?.is_some()
                && unless_out_of_steps(self.prove_guards_kept(subject, self.draft.rule(absorbed), new))?
                    .is_some()
            {
                return Ok((absorbed, used));
            }
        }
        Err(NO_PROOF)
    }

    /// Proves that `new` has no more ground instances than the rule `subject` and the `absorbed` rule.
    fn prove_guards_kept(&mut self, subject: usize, absorbed: Option<Arc<Rule>>, new: &Rule) -> UsedRules {
        let mut used = BTreeSet::new();
        let Some(domains) = self.draft.domains else { return Ok(used) };
        let old = self.draft.rule(subject).ok_or(NO_PROOF)?;
        for obligation in guards::obligations(domains, &old, absorbed.as_deref(), new).ok_or(NO_PROOF)? {
            let assumed: Vec<_> = obligation.assumed.into_iter().map(Arc::new).collect();
            // `&[]` excludes no rule, so the old version may be a premise too.
            let claim = self.claim(subject, obligation.goal.into(), &assumed, &[]);
            used.extend(self.prove(EntailmentClaim { is_about_grounding: true, ..claim })?);
        }
        Ok(used)
    }

    /// Proves that the grounder still finds the facts that the `old` version of `subject` makes, given that
    /// it follows from the rules in `used`. Returns those rules, and the ones that this proof uses.
    ///
    /// `d(X) :- e(X).` follows from `{ d(X) } :- e(X). :- e(X), not d(X).`, but those leave `d` to the
    /// solver.
    fn prove_facts_kept(
        &mut self,
        subject: usize,
        old: &Rule,
        assumed: &[Arc<Rule>],
        excluded: &[usize],
        used: BTreeSet<usize>,
    ) -> UsedRules {
        if !self.may_lose_facts(subject, old, &used) {
            return Ok(used);
        }
        let mut rule = old.clone();
        for conjunct in &mut rule.body {
            // The grounder is sure of `not not a` only if `a` is a fact.
            if let Conjunct::Literal(literal) = conjunct
                && literal.sign == Sign::NotNot
            {
                literal.sign = Sign::Plain;
            }
        }
        let claim = self.claim(subject, rule.clone().into(), assumed, excluded);
        let mut premises = self.prove(EntailmentClaim { is_about_grounding: true, ..claim });
        if premises == Err(NO_PROOF) && self.draft.entries[subject].policy != EditPolicy::TerminationCritical
        {
            // A body that holds in no answer set is certain only for an instance that has none.
            rule.head = Head::Disjunction(Vec::new());
            premises = self.prove_entailed(subject, rule.into());
        }
        Ok(&premises? | &used)
    }

    /// Whether `rule` makes facts, and the grounder may be unable to follow its proof from the rules `used`.
    ///
    /// If so, the change keeps the answer sets but could leave to the solver what was a fact, and
    /// `prove_facts_kept` has to rule that out.
    fn may_lose_facts(&self, subject: usize, rule: &Rule, used: &BTreeSet<usize>) -> bool {
        let Some(domains) = self.draft.domains.filter(|domains| domains.makes_facts(rule)) else {
            return false;
        };
        let is_followed = |&premise: &usize| {
            // A rule that subsumes this one has no part that is harder to decide.
            let subsumes =
                used.len() == 1 && self.draft.rule(premise).is_some_and(|rule| domains.makes_facts(&rule));
            subsumes || self.draft.entries[premise].validity <= self.weakest_validity(subject)
        };
        // A proof may have used that `-p` excludes `p`, which the grounder does not.
        domains.has_classical_negation || !used.iter().all(is_followed)
    }

    /// Returns the weakest validity that a premise may have in a claim about the grounding of `subject`.
    fn weakest_validity(&self, subject: usize) -> Validity {
        match self.draft.entries[subject].policy {
            EditPolicy::TerminationCritical => Validity::Always,
            _ => Validity::IfSatisfiable,
        }
    }

    /// Makes the claim that `conclusion` follows from the `assumed` rules and the draft's rules that are not
    /// `excluded`, in order to change the rule `subject`.
    ///
    /// If the assumed rules and the conclusion differ in their number of tallies (the functions for the
    /// values of aggregates), those cannot simply be matched. Then `may_count` allows a costlier proof from
    /// what aggregates mean.
    fn claim<'c>(
        &self,
        subject: usize,
        conclusion: Arc<Rule>,
        assumed: &'c [Arc<Rule>],
        excluded: &'c [usize],
    ) -> EntailmentClaim<'c> {
        let assumed_tallies: usize = assumed.iter().map(|rule| self.draft.count_tallies(rule)).sum();
        let may_count = assumed_tallies != self.draft.count_tallies(&conclusion);
        EntailmentClaim { subject, conclusion, assumed, excluded, is_about_grounding: false, may_count }
    }

    /// Searches for a proof of the claim, with an effort that suits the size of the program.
    fn prove(&mut self, claim: EntailmentClaim) -> UsedRules {
        let weakest_validity = self.weakest_validity(claim.subject);
        let Draft { entries, versions, entry_of_version, has_tallies, budget, .. } = self.draft;
        // The index keeps old versions of rules too. Only a rule's present version may be a premise.
        let admits = &|version: usize| {
            let number = entry_of_version[version];
            entries[number].version == Some(version)
                && !claim.excluded.contains(&number)
                && (!claim.is_about_grounding || entries[number].validity <= weakest_validity)
        };
        let is_small = entries.len() <= MAX_RULES_SIMPLIFIED_THOROUGHLY;
        let goal = RuleGoal {
            conclusion: claim.conclusion,
            assumed: claim.assumed.to_vec(),
            assumes_consistency: !claim.is_about_grounding,
            // If a quick search fails, a small program gets a thorough one. A large one gets a second search
            // only where aggregates matter: `Counting` adds the axioms for their values.
            second_effort: if is_small {
                Some(Effort::Thorough)
            } else {
                (claim.may_count && *has_tallies).then_some(Effort::Counting)
            },
            steps: SIMPLIFY_PROOF_STEPS * if is_small && claim.may_count { 4 } else { 1 },
        };
        // The aggregates of a new version are most likely those of the old one.
        let partner = entries[claim.subject].version.filter(|_| claim.excluded.is_empty());
        let (used, proof) = match &mut self.caching_prover {
            Some(prover) => prover.prove(versions, goal, admits, partner, budget)?,
            None => versions.prove(&goal, admits, partner, budget)?,
        };
        self.proofs.push(proof);
        let numbers = used.into_iter().map(|version| entry_of_version[version]);
        // The subject is no reason for its own change.
        Ok(numbers.filter(|&number| number != claim.subject).collect())
    }
}
