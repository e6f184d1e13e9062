//! The next change to one rule: the first of its edits that can be proved.

use std::collections::BTreeSet;
use std::mem::take;

use itertools::Itertools;

use super::edits::RuleEdit;
use super::index::RuleProof;
use super::verifier::Verifier;
use super::{aggregates, edits};
use crate::asp::syntax::{Rule, is_safe};
use crate::base::effort::MAX_DROPPED_CONJUNCT_SETS;
use crate::base::{Exhausted, unless_out_of_steps};

/// Which kinds of edit are made.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum EditSet {
    /// Rules, conjuncts and disjuncts go, and choices are restored. Terms and aggregates stay as written.
    Basic,
    /// Terms, comparisons, conditions and aggregates are rewritten too.
    All,
}

/// A change to one rule. It leaves the program equivalent for as long as the rules behind it stay.
pub(crate) struct Change {
    /// The rule's number in the draft.
    pub(super) number: usize,
    /// The edit, or `None` if the rule goes.
    pub(super) edit: Option<RuleEdit>,
    /// The numbers of the other rules that the proofs used.
    pub(super) used: BTreeSet<usize>,
    /// The proofs that justify the change, among others that were found on the way to it.
    pub(super) proofs: Vec<RuleProof>,
}

/// A change that is proved and not yet made, if one was found.
pub(super) type Proposal = Result<Option<Change>, Exhausted>;

/// Chooses the edits to try, and their order.
pub(super) struct Editor<'e> {
    pub(super) edit_set: EditSet,
    /// The caller's condition on each new rule.
    pub(super) accepts: &'e (dyn Fn(&Rule) -> bool + Sync),
}

impl Editor<'_> {
    /// Proposes to drop the rule, if the others entail it.
    pub(super) fn find_removal(&self, verifier: &mut Verifier, number: usize) -> Proposal {
        // Nothing further is assumed, and the rule is excluded from its own proof.
        let used = unless_out_of_steps(verifier.prove_redundant(number, &[], &[number]))?;
        Ok(used.map(|used| Change { number, edit: None, used, proofs: take(&mut verifier.proofs) }))
    }

    /// Proposes a shorter or plainer version of the rule.
    pub(super) fn find_shortening(&self, verifier: &mut Verifier, number: usize) -> Proposal {
        verifier.draft.budget.check_time()?;
        let Some(rule) = &verifier.draft.rule(number) else { return Ok(None) };
        // A conjunct is dispensable if the program entails the rule without it.
        let mut dispensable = Vec::new();
        for position in (0..rule.body.len()).rev() {
            let shorter = edits::drop_conjuncts(rule, &[position]).rule;
            if self.is_acceptable(rule, &shorter)
                && unless_out_of_steps(verifier.prove_entailed(number, shorter))?.is_some()
            {
                dispensable.push(position);
            }
        }
        // The largest sets of those are tried first, and in the end each alone.
        let sets_of = |size| dispensable.iter().copied().combinations(size);
        let sets =
            (2..=dispensable.len()).rev().flat_map(sets_of).take(MAX_DROPPED_CONJUNCT_SETS).chain(sets_of(1));
        let basic =
            sets.map(|positions| edits::drop_conjuncts(rule, &positions)).chain(edits::basic_edits(rule));
        let change = self.find_first_provable(verifier, number, rule, basic)?;
        if change.is_some() || self.edit_set == EditSet::Basic {
            return Ok(change);
        }
        // Only if no basic edit is proved are comparisons, aggregates and terms rewritten.
        let further = edits::comparison_and_condition_edits(rule)
            .chain(aggregates::plainer_aggregates(rule))
            .chain(edits::shorter_terms(rule));
        self.find_first_provable(verifier, number, rule, further)
    }

    /// Proposes the first of the `edits` of `rule` that is acceptable and can be proved.
    fn find_first_provable(
        &self,
        verifier: &mut Verifier,
        number: usize,
        rule: &Rule,
        edits: impl Iterator<Item = RuleEdit>,
    ) -> Proposal {
        for edit in edits {
            if self.is_acceptable(rule, &edit.rule)
                && let Some(used) =
                    unless_out_of_steps(verifier.prove_replaceable(number, &edit.rule, edit.tendency))?
            {
                return Ok(Some(Change {
                    number,
                    edit: Some(edit),
                    used,
                    proofs: take(&mut verifier.proofs),
                }));
            }
        }
        Ok(None)
    }

    /// Whether the caller accepts the `new` rule, and it is safe. A basic edit may keep a rule unsafe.
    pub(super) fn is_acceptable(&self, old: &Rule, new: &Rule) -> bool {
        (self.accepts)(new) && (is_safe(new) || self.edit_set == EditSet::Basic && !is_safe(old))
    }
}
