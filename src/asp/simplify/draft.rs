//! A program that changes only into equivalent ones that ground no larger.

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;

use itertools::Itertools;

use super::domains::{Domains, Validity};
use super::edits::Tendency;
use super::guards;
use crate::asp::encode::{Constants, Encoding, encode};
use crate::asp::entail::{Effort, Entailment, Premises, Question};
use crate::asp::syntax::{Conjunct, Head, Rule, Sign, unpool};
use crate::base::{BATCH, Budget, Exhausted, in_parallel};

/// The steps of one attempt at a proof. Nearly all attempts fail, and those that succeed are short.
const STEPS: u64 = 10_000;

/// Up to so many rules, each attempt follows all that the program entails.
const SMALL_PROGRAM: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Standing {
    /// Proofs may rest on it, and it stays.
    Background,
    Open,
    /// Whether grounding ends may depend on it. It grounds no larger even on an instance that has no
    /// answer set.
    Delicate,
}

impl Standing {
    fn weakest_premise(self) -> Validity {
        if self == Standing::Delicate { Validity::Always } else { Validity::IfSatisfiable }
    }
}

/// The numbers of the other rules that some proofs used, if they were found.
type Reasons = Option<BTreeSet<usize>>;

#[derive(Clone)]
struct Entry {
    /// None once it is dropped.
    rule: Option<Arc<Rule>>,
    standing: Standing,
    validity: Validity,
    /// Only those of a rule that may change are kept.
    encodings: Arc<[Encoding]>,
    /// One for each alternative of its pools. Those of its earlier versions no longer count.
    premises: Range<usize>,
}

#[derive(Clone)]
pub(crate) struct Draft<'d> {
    entries: Vec<Entry>,
    premises: Premises,
    /// The entry of each premise.
    owners: Vec<usize>,
    constants: &'d Constants,
    /// The classes of the predicates, unless the size of the grounding is of no concern.
    domains: Option<&'d Domains>,
    pub(super) budget: Budget,
}

/// A change to one rule that leaves the program equivalent, for as long as the rules behind it stay.
pub(super) struct Revision {
    number: usize,
    /// None if the rule goes.
    new: Option<(Rule, Vec<Encoding>)>,
    /// The other rules that its proofs used.
    pub(super) because: BTreeSet<usize>,
}

/// A question about one entry's new version.
#[derive(Default)]
struct Claim<'c> {
    about: usize,
    conclusions: &'c [Encoding],
    assumed: &'c [Encoding],
    /// The entries that may not be used.
    without: &'c [usize],
    /// Whether only rules that hold of the grounder's atoms may be used.
    is_about_grounding: bool,
    /// Whether it is worth a proof from what aggregates mean, even in a large program.
    may_count: bool,
}

impl<'d> Draft<'d> {
    pub(crate) fn new(constants: &'d Constants, budget: &Budget) -> Self {
        Draft {
            entries: Vec::new(),
            premises: Premises::new(constants),
            owners: Vec::new(),
            constants,
            domains: None,
            budget: budget.clone(),
        }
    }

    /// A draft that refuses each change by which a program with these domains could ground larger.
    pub(crate) fn keeping_guards(constants: &'d Constants, domains: &'d Domains, budget: &Budget) -> Self {
        Draft { domains: Some(domains), ..Draft::new(constants, budget) }
    }

    /// Returns the rules' numbers.
    pub(crate) fn add<'r>(
        &mut self,
        rules: impl IntoIterator<Item = (&'r Rule, Standing)>,
    ) -> Result<Range<usize>, Exhausted> {
        let (first, constants) = (self.entries.len(), self.constants);
        for batch in rules.into_iter().collect_vec().chunks(BATCH) {
            let ready = in_parallel(batch, |&(rule, _)| (rule.clone(), encoded(rule, constants)));
            for ((rule, encodings), (_, standing)) in ready.into_iter().zip(batch) {
                self.budget.spend(16)?;
                let standing = if encodings.is_some() { *standing } else { Standing::Background };
                self.entries.push(Entry {
                    rule: None,
                    standing,
                    validity: Validity::Always,
                    encodings: Arc::default(),
                    premises: 0..0,
                });
                self.install(self.entries.len() - 1, rule, encodings.unwrap_or_default());
            }
        }
        Ok(first..self.entries.len())
    }

    /// The rule as it is now, unless it has been dropped.
    pub(crate) fn rule(&self, number: usize) -> Option<Arc<Rule>> {
        self.entries[number].rule.clone()
    }

    /// The rules that may change, with their numbers.
    pub(super) fn open_rules(&self) -> Vec<(usize, Arc<Rule>)> {
        let open =
            self.entries.iter().enumerate().filter(|(_, entry)| entry.standing != Standing::Background);
        open.filter_map(|(number, entry)| Some((number, entry.rule.clone()?))).collect()
    }

    /// Whether the program entails this version of one of its rules.
    pub(super) fn entails(&mut self, about: usize, version: &Rule) -> Result<Reasons, Exhausted> {
        let Some(conclusions) = encoded(version, self.constants) else { return Ok(None) };
        self.prove(Claim { about, conclusions: &conclusions, ..Claim::default() })
    }

    /// The rule can go if the others entail it.
    pub(super) fn removal(&mut self, number: usize) -> Result<Option<Revision>, Exhausted> {
        let Some(reasons) = self.is_covered(number, &[], &[number])? else { return Ok(None) };
        let Some(used) = self.keeps_facts(number, &[], &[number], &reasons)? else { return Ok(None) };
        Ok(Some(Revision { number, new: None, because: &reasons | &used }))
    }

    /// The rule can be replaced if that makes no difference. The direction that is in doubt is tried first.
    pub(super) fn replacement(
        &mut self,
        number: usize,
        new: Rule,
        tendency: Tendency,
    ) -> Result<Option<Revision>, Exhausted> {
        let Some(encodings) = encoded(&new, self.constants) else { return Ok(None) };
        let may_count = tallies(&encodings) != tallies(&self.entries[number].encodings);
        let mut reasons = BTreeSet::new();
        for is_forward in [tendency == Tendency::Stronger, tendency != Tendency::Stronger] {
            let used = match is_forward {
                true => self.prove(Claim {
                    about: number,
                    conclusions: &encodings,
                    may_count,
                    ..Claim::default()
                })?,
                false => self.is_covered(number, &encodings, &[number])?,
            };
            let Some(used) = used else { return Ok(None) };
            reasons.extend(used);
        }
        let Some(used) = self.keeps_guards(number, None, &new)? else { return Ok(None) };
        let Some(used_for_facts) = self.keeps_facts(number, &encodings, &[number], &reasons)? else {
            return Ok(None);
        };
        reasons.extend(used_for_facts);
        Ok(Some(Revision { number, new: Some((new, encodings)), because: &reasons | &used }))
    }

    /// Makes the change, and returns the rules behind it. None of them may have changed since its proofs.
    pub(super) fn revise(&mut self, Revision { number, new, because }: Revision) -> BTreeSet<usize> {
        match new {
            Some((rule, encodings)) => self.install(number, rule, encodings),
            None => self.entries[number].rule = None,
        }
        because
    }

    /// Puts the new rule for the old one and for another that its proof used, and returns that one.
    pub(super) fn absorb(
        &mut self,
        number: usize,
        new: Rule,
    ) -> Result<Option<(usize, BTreeSet<usize>)>, Exhausted> {
        let (Some(encodings), Some(reasons)) = (encoded(&new, self.constants), self.entails(number, &new)?)
        else {
            return Ok(None);
        };
        for &other in &reasons {
            if self.entries[other].standing != Standing::Background
                && self.is_superseded(other, &encodings, &[number, other])?
                && self.is_superseded(number, &encodings, &[number, other])?
                && self.keeps_guards(number, Some(other), &new)?.is_some()
            {
                self.entries[other].rule = None;
                self.install(number, new, encodings);
                return Ok(Some((other, reasons)));
            }
        }
        Ok(None)
    }

    /// Whether the rule and the facts that it makes follow from the assumed rules and those that are not left out.
    fn is_superseded(
        &mut self,
        about: usize,
        assumed: &[Encoding],
        without: &[usize],
    ) -> Result<bool, Exhausted> {
        let Some(reasons) = self.is_covered(about, assumed, without)? else { return Ok(false) };
        Ok(self.keeps_facts(about, assumed, without, &reasons)?.is_some())
    }

    /// Whether the new rule has no more ground instances than the old one and the one that it absorbs.
    fn keeps_guards(
        &mut self,
        about: usize,
        absorbed: Option<usize>,
        new: &Rule,
    ) -> Result<Reasons, Exhausted> {
        let mut reasons = BTreeSet::new();
        let Some((domains, old)) = self.domains.zip(self.rule(about)) else { return Ok(Some(reasons)) };
        let absorbed = absorbed.and_then(|number| self.rule(number));
        let Some(obligations) = guards::obligations(domains, &old, absorbed.as_deref(), new) else {
            return Ok(None);
        };
        for obligation in obligations {
            let Some(conclusions) = &encoded(&obligation.goal, self.constants) else { return Ok(None) };
            let assumed = obligation.assumed.iter().filter_map(|rule| encoded(rule, self.constants));
            let assumed = &assumed.flatten().collect_vec();
            let may_count = tallies(assumed) != tallies(conclusions);
            let claim =
                Claim { about, conclusions, assumed, without: &[], is_about_grounding: true, may_count };
            let Some(used) = self.prove(claim)? else { return Ok(None) };
            reasons.extend(used);
        }
        Ok(Some(reasons))
    }

    /// Whether the grounder still finds the facts that the rule makes, given that it follows for these reasons.
    ///
    /// `d(X) :- e(X).` follows from `{ d(X) } :- e(X). :- e(X), not d(X).`, but those leave `d` to the solver.
    fn keeps_facts(
        &mut self,
        about: usize,
        assumed: &[Encoding],
        without: &[usize],
        reasons: &BTreeSet<usize>,
    ) -> Result<Reasons, Exhausted> {
        let Some(rule) = self.rule(about).filter(|rule| self.may_lose_facts(about, rule, reasons)) else {
            return Ok(Some(BTreeSet::new()));
        };
        let mut rule = Rule::clone(&rule);
        for conjunct in &mut rule.body {
            // The grounder is sure of `not not a` only if `a` is a fact.
            if let Conjunct::Literal(literal) = conjunct
                && literal.sign == Sign::NotNot
            {
                literal.sign = Sign::Plain;
            }
        }
        let Some(conclusions) = &encoded(&rule, self.constants) else { return Ok(None) };
        let may_count = tallies(assumed) != tallies(conclusions);
        let claim = Claim { about, conclusions, assumed, without, is_about_grounding: true, may_count };
        let used = self.prove(claim)?;
        if used.is_some() || self.entries[about].standing == Standing::Delicate {
            return Ok(used);
        }
        // A body that holds in no answer set is certain only for an instance that has none.
        self.entails(about, &Rule { head: Head::Disjunction(Vec::new()), ..rule })
    }

    /// Whether the rule makes facts, and the grounder may be unable to follow a proof of it from these reasons.
    fn may_lose_facts(&self, about: usize, rule: &Rule, reasons: &BTreeSet<usize>) -> bool {
        let Some(domains) = self.domains.filter(|domains| domains.makes_facts(rule)) else { return false };
        let weakest = self.entries[about].standing.weakest_premise();
        let is_followed = |premise: &usize| {
            let entry = &self.entries[*premise];
            // A rule that subsumes this one has no part that is harder to decide.
            let subsumes =
                reasons.len() == 1 && entry.rule.as_ref().is_some_and(|rule| domains.makes_facts(rule));
            entry.validity <= weakest || subsumes
        };
        domains.has_classical_negation || !reasons.iter().all(is_followed)
    }

    fn is_covered(
        &mut self,
        about: usize,
        assumed: &[Encoding],
        without: &[usize],
    ) -> Result<Reasons, Exhausted> {
        let Entry { rule: Some(_), standing: Standing::Open | Standing::Delicate, encodings, .. } =
            &self.entries[about]
        else {
            return Ok(None);
        };
        let conclusions = &encodings.clone();
        let may_count = assumed.is_empty() || tallies(assumed) != tallies(conclusions);
        self.prove(Claim { about, conclusions, assumed, without, is_about_grounding: false, may_count })
    }

    fn prove(&mut self, claim: Claim) -> Result<Reasons, Exhausted> {
        let (entries, owners) = (&self.entries, &self.owners);
        let admits = |premise: usize| {
            let (owner, entry) = (owners[premise], &entries[owners[premise]]);
            entry.premises.contains(&premise)
                && !claim.without.contains(&owner)
                && entry.rule.is_some()
                && (!claim.is_about_grounding
                    || entry.validity <= entries[claim.about].standing.weakest_premise())
        };
        let (efforts, steps) =
            match (entries.len() <= SMALL_PROGRAM, claim.may_count && self.premises.has_tallies()) {
                (true, _) => {
                    (&[Effort::Quick, Effort::Thorough][..], if claim.may_count { 4 * STEPS } else { STEPS })
                }
                (false, true) => (&[Effort::Quick, Effort::Counting][..], STEPS),
                (false, false) => (&[Effort::Quick][..], STEPS),
            };
        let mut reasons = BTreeSet::new();
        for rule in claim.conclusions {
            let is_near = |premise: usize| {
                admits(premise) && (owners[premise] == claim.about || claim.without == [claim.about])
            };
            let partners: Vec<usize> =
                self.premises.similar(rule, is_near).take(usize::from(claim.assumed.is_empty())).collect();
            let mut outcomes = efforts.iter().map(|&effort| {
                let question = Question {
                    rule,
                    admits: &admits,
                    assumes_consistency: !claim.is_about_grounding,
                    assumed: claim.assumed,
                    partners: &partners,
                    effort,
                    observer: None,
                };
                self.premises.entail(&question, &self.budget.turn(steps))
            });
            let outcome =
                outcomes.find(|outcome| matches!(outcome, Ok(Entailment::Proved(_)) | Err(Exhausted::Time)));
            let Some(Entailment::Proved(used)) = outcome.transpose()? else { return Ok(None) };
            reasons.extend(
                used.into_iter().map(|premise| owners[premise]).filter(|owner| *owner != claim.about),
            );
        }
        Ok(Some(reasons))
    }

    fn install(&mut self, number: usize, rule: Rule, encodings: Vec<Encoding>) {
        let first = self.owners.len();
        for encoding in &encodings {
            self.premises.add(encoding);
            self.owners.push(number);
        }
        self.premises.explain_tallies();
        let entry = &mut self.entries[number];
        entry.validity = self.domains.map_or(Validity::Always, |domains| domains.validity(&rule));
        (entry.rule, entry.premises) = (Some(Arc::new(rule)), first..self.owners.len());
        if entry.standing != Standing::Background {
            entry.encodings = encodings.into();
        }
    }
}

/// One for each alternative of its pools, unless they are too many.
fn encoded(rule: &Rule, constants: &Constants) -> Option<Vec<Encoding>> {
    Some(unpool(rule).ok()?.iter().map(|rule| encode(rule, constants)).collect())
}

fn tallies(encodings: &[Encoding]) -> usize {
    encodings.iter().map(|own| own.tallies.len()).sum()
}
