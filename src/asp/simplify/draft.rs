//! A program while it is being simplified: the present version of each rule, and how freely it may change.
//!
//! Not trusted: `check` goes through the changes again, with their proofs.

use std::ops::Range;
use std::sync::Arc;

use super::domains::{Domains, Validity};
use super::index::RuleIndex;
use crate::asp::encode::Constants;
use crate::asp::syntax::{Aggregate, Rule};
use crate::base::{Budget, Exhausted};

/// How freely a rule may be changed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum EditPolicy {
    /// Proofs may rest on the rule, and it stays as it is.
    Background,
    /// The rule may change in any way that grounds no larger on an instance that has an answer set.
    Editable,
    /// Whether grounding ends may depend on the rule. So it has to ground no larger even on an instance that
    /// has no answer set.
    TerminationCritical,
}

/// One rule of a draft.
#[derive(Clone)]
pub(super) struct DraftEntry {
    /// The number of the rule's present version in the index, or `None` once the rule is dropped.
    pub(super) version: Option<usize>,
    pub(super) policy: EditPolicy,
    pub(super) validity: Validity,
}

/// Numbered rules, which change only in ways that leave the program equivalent and its grounding no larger.
#[derive(Clone)]
pub(crate) struct Draft<'d> {
    pub(super) entries: Vec<DraftEntry>,
    /// Every version that a rule has had.
    pub(super) versions: RuleIndex,
    /// The number of the entry that each version belongs to.
    pub(super) entry_of_version: Vec<usize>,
    /// Whether any version has an aggregate with bounds.
    pub(super) has_tallies: bool,
    /// The classes of the predicates, unless the size of the grounding is of no concern.
    pub(super) domains: Option<&'d Domains>,
    pub(super) budget: Budget,
}

impl<'d> Draft<'d> {
    /// Makes an empty draft, for which the size of the grounding is of no concern.
    pub(crate) fn new(constants: &Constants, budget: &Budget) -> Self {
        Draft {
            entries: Vec::new(),
            versions: RuleIndex::new(Arc::new(constants.clone())),
            entry_of_version: Vec::new(),
            has_tallies: false,
            domains: None,
            budget: budget.clone(),
        }
    }

    /// Makes an empty draft that refuses each change that could ground larger, given these `domains`.
    pub(crate) fn with_domains(constants: &Constants, domains: &'d Domains, budget: &Budget) -> Self {
        Draft { domains: Some(domains), ..Draft::new(constants, budget) }
    }

    /// Adds the rules, and returns their numbers.
    pub(crate) fn add<'r>(
        &mut self,
        rules: impl IntoIterator<Item = (&'r Rule, EditPolicy)>,
    ) -> Result<Range<usize>, Exhausted> {
        let first = self.entries.len();
        for (rule, policy) in rules {
            self.budget.spend(16)?;
            self.entries.push(DraftEntry { version: None, policy, validity: Validity::Always });
            self.set(self.entries.len() - 1, Some(Arc::new(rule.clone())));
        }
        Ok(first..self.entries.len())
    }

    /// Returns the present version of a rule, unless it has been dropped.
    pub(crate) fn rule(&self, number: usize) -> Option<Arc<Rule>> {
        Some(self.versions.rules()[self.entries[number].version?].clone())
    }

    /// Returns the rules that may change, with their numbers.
    pub(super) fn editable_rules(&self) -> impl Iterator<Item = (usize, Arc<Rule>)> {
        let editable =
            (0..self.entries.len()).filter(|&number| self.entries[number].policy != EditPolicy::Background);
        editable.filter_map(|number| Some((number, self.rule(number)?)))
    }

    /// Gives a rule a new version, or drops it.
    pub(super) fn set(&mut self, number: usize, rule: Option<Arc<Rule>>) {
        self.entries[number].version = None;
        let Some(rule) = rule else { return };
        self.has_tallies = self.has_tallies || self.count_tallies(&rule) > 0;
        let entry = &mut self.entries[number];
        entry.version = Some(self.entry_of_version.len());
        entry.validity = self.domains.map_or(Validity::Always, |domains| domains.validity(&rule));
        self.entry_of_version.push(number);
        self.versions.push(rule);
    }

    /// Returns how many functions stand for the values of the rule's aggregates in its encoding.
    pub(super) fn count_tallies(&self, rule: &Rule) -> usize {
        if !rule.aggregates().any(Aggregate::has_guard) {
            return 0;
        }
        let encodings = RuleIndex::encode(rule, self.versions.constants());
        encodings.iter().flatten().map(|encoding| encoding.tallies.len()).sum()
    }
}
