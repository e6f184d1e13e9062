//! A program that changes only into equivalent ones.

use std::collections::BTreeSet;
use std::ops::Range;
use std::rc::Rc;

use itertools::Itertools;

use super::edits::Tendency;
use super::grounding::{self, makes_facts};
use crate::encode::{Constants, Encoding, encode};
use crate::entail::{Effort, Entailment, Premises, Question};
use crate::logic::{Budget, Exhausted};
use crate::syntax::asp::{Rule, unpool};

/// The steps of one attempt at a proof. Nearly all attempts fail, and those that succeed are short.
const STEPS: u64 = 10_000;

/// Up to so many rules, each attempt follows all that the program entails.
const SMALL_PROGRAM: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Standing {
    /// Proofs may rest on it, and it stays.
    Background,
    Open,
    /// Whether grounding ends may depend on it. It changes only for reasons that the grounder can
    /// follow, and never so that more atoms become possible.
    Delicate,
}

/// The numbers of the other rules that some proofs used, if they were found.
type Reasons = Option<BTreeSet<usize>>;

struct Entry {
    /// None once it is dropped.
    rule: Option<Rc<Rule>>,
    standing: Standing,
    /// Only those of a rule that may change are kept.
    encodings: Rc<[Encoding]>,
    /// One for each alternative of its pools. Those of its earlier versions no longer count.
    premises: Range<usize>,
}

pub(crate) struct Draft<'d> {
    entries: Vec<Entry>,
    premises: Premises,
    /// The entry of each premise.
    owners: Vec<usize>,
    constants: &'d Constants,
    budget: &'d Budget,
}

/// A question about one entry's new version.
#[derive(Default)]
struct Claim<'c> {
    about: usize,
    conclusions: &'c [Encoding],
    assumed: &'c [Encoding],
    /// The entries that may not be used.
    without: &'c [usize],
    /// Then only definite rules may be used.
    is_about_grounding: bool,
}

impl<'d> Draft<'d> {
    pub(crate) fn new(constants: &'d Constants, budget: &'d Budget) -> Self {
        Draft {
            entries: Vec::new(),
            premises: Premises::new(constants),
            owners: Vec::new(),
            constants,
            budget,
        }
    }

    /// Returns the rule's number.
    pub(crate) fn add(&mut self, rule: Rule, standing: Standing) -> Result<usize, Exhausted> {
        self.budget.spend(16)?;
        let (number, encodings) = (self.entries.len(), self.encodings(&rule));
        let standing = if encodings.is_some() { standing } else { Standing::Background };
        self.entries.push(Entry { rule: None, standing, encodings: Rc::default(), premises: 0..0 });
        self.install(number, rule, encodings.unwrap_or_default());
        Ok(number)
    }

    /// The rule as it is now, unless it has been dropped.
    pub(crate) fn rule(&self, number: usize) -> Option<Rc<Rule>> {
        self.entries[number].rule.clone()
    }

    /// The rules that may change, with their numbers.
    pub(super) fn open_rules(&self) -> Vec<(usize, Rc<Rule>)> {
        let open =
            self.entries.iter().enumerate().filter(|(_, entry)| entry.standing != Standing::Background);
        open.filter_map(|(number, entry)| Some((number, entry.rule.clone()?))).collect()
    }

    /// Whether the program entails this version of one of its rules.
    pub(super) fn entails(&mut self, about: usize, version: &Rule) -> Result<Reasons, Exhausted> {
        let Some(conclusions) = self.encodings(version) else { return Ok(None) };
        self.prove(Claim { about, conclusions: &conclusions, ..Claim::default() })
    }

    /// Drops the rule if the others entail it.
    pub(super) fn remove(&mut self, number: usize) -> Result<Reasons, Exhausted> {
        let reasons = self.is_covered(number, &[], &[number])?;
        if reasons.is_some() {
            self.entries[number].rule = None;
        }
        Ok(reasons)
    }

    /// Replaces the rule if that makes no difference. The direction that is in doubt is tried first.
    pub(super) fn replace(
        &mut self,
        number: usize,
        new: Rule,
        tendency: Tendency,
    ) -> Result<Reasons, Exhausted> {
        let Some(encodings) = self.encodings(&new) else { return Ok(None) };
        let mut reasons = BTreeSet::new();
        for is_forward in [tendency == Tendency::Stronger, tendency != Tendency::Stronger] {
            let used = match is_forward {
                true => self.prove(Claim { about: number, conclusions: &encodings, ..Claim::default() })?,
                false => self.is_covered(number, &encodings, &[number])?,
            };
            let Some(used) = used else { return Ok(None) };
            reasons.extend(used);
        }
        if !self.reaches_no_further(&[number], &new)? {
            return Ok(None);
        }
        self.install(number, new, encodings);
        Ok(Some(reasons))
    }

    /// Puts the new rule for the old one and for another that its proof used, and returns that one.
    pub(super) fn absorb(
        &mut self,
        number: usize,
        new: Rule,
    ) -> Result<Option<(usize, BTreeSet<usize>)>, Exhausted> {
        let (Some(encodings), Some(reasons)) = (self.encodings(&new), self.entails(number, &new)?) else {
            return Ok(None);
        };
        for &other in &reasons {
            if self.entries[other].standing != Standing::Background
                && self.is_covered(other, &encodings, &[number, other])?.is_some()
                && self.is_covered(number, &encodings, &[number, other])?.is_some()
                && self.reaches_no_further(&[number, other], &new)?
            {
                self.entries[other].rule = None;
                self.install(number, new, encodings);
                return Ok(Some((other, reasons)));
            }
        }
        Ok(None)
    }

    /// Whether the new rule makes no atom possible that the old ones did not, where that matters.
    fn reaches_no_further(&mut self, old: &[usize], new: &Rule) -> Result<bool, Exhausted> {
        if self.entries[old[0]].standing != Standing::Delicate {
            return Ok(true);
        }
        let encoded = |rule: &Rule| {
            grounding::reach(rule).iter().flat_map(|own| self.encodings(own)).flatten().collect_vec()
        };
        let assumed =
            old.iter().filter_map(|number| self.rule(*number)).flat_map(|rule| encoded(&rule)).collect_vec();
        let conclusions = encoded(new);
        Ok(self
            .prove(Claim {
                about: old[0],
                conclusions: &conclusions,
                assumed: &assumed,
                without: old,
                is_about_grounding: true,
            })?
            .is_some())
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
        let conclusions = encodings.clone();
        self.prove(Claim { about, conclusions: &conclusions, assumed, without, is_about_grounding: false })
    }

    fn prove(&mut self, claim: Claim) -> Result<Reasons, Exhausted> {
        let (entries, owners) = (&self.entries, &self.owners);
        let own = &entries[claim.about];
        // A fact can be what ends a recursion, so a rule that makes facts yields only to others that do.
        let needs_facts = own.standing == Standing::Delicate && own.rule.as_deref().is_some_and(makes_facts);
        let admits = |premise: usize| {
            let (owner, entry) = (owners[premise], &entries[owners[premise]]);
            entry.premises.contains(&premise)
                && !claim.without.contains(&owner)
                && entry.rule.as_deref().is_some_and(|rule| !needs_facts || makes_facts(rule))
                && (!claim.is_about_grounding || entry.rule.as_deref().is_some_and(Rule::is_definite))
        };
        let efforts = [Effort::Quick, Effort::Thorough];
        let efforts = &efforts[..if entries.len() <= SMALL_PROGRAM { 2 } else { 1 }];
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
                    assumed: claim.assumed,
                    partners: &partners,
                    effort,
                    observer: None,
                };
                self.premises.entail(&question, &self.budget.turn(STEPS))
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

    fn encodings(&self, rule: &Rule) -> Option<Vec<Encoding>> {
        Some(unpool(rule).ok()?.iter().map(|rule| encode(rule, self.constants)).collect())
    }

    fn install(&mut self, number: usize, rule: Rule, encodings: Vec<Encoding>) {
        let first = self.owners.len();
        for encoding in &encodings {
            self.premises.add(encoding);
            self.owners.push(number);
        }
        let entry = &mut self.entries[number];
        (entry.rule, entry.premises) = (Some(Rc::new(rule)), first..self.owners.len());
        if entry.standing != Standing::Background {
            entry.encodings = encodings.into();
        }
    }
}
