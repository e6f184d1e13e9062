//! The passes over a draft: drop rules, shorten rules, drop rules again, and merge rules.
//!
//! Changes are found in parallel, so one is made only if no rule behind it has changed since.
//!
//! Not trusted: `check` goes through the changes again, with their proofs.

use std::collections::BTreeSet;
use std::mem::take;

use itertools::Itertools;

use super::draft::Draft;
use super::editor::{Change, EditSet, Editor, Proposal};
use super::verifier::Verifier;
use super::{aggregates, edits};
use crate::asp::syntax::{Predicate, Rule, predicates, symbol_count};
use crate::base::effort::{MAX_RULES_LENDING_BOUNDS, PARALLEL_BATCH_SIZE};
use crate::base::{Exhausted, Map, Set, search_in_parallel, unless_out_of_steps};

/// Simplifies a draft, and keeps a log of the changes.
pub(crate) struct Simplifier<'s, 'd> {
    pub(super) verifier: Verifier<'s, 'd>,
    editor: Editor<'s>,
    /// The changes that have been made, in order.
    pub(crate) log: Vec<Change>,
}

/// Finds one change of some kind to the rule with the given number.
type ChangeFinder<'s> = fn(&Editor<'s>, &mut Verifier, usize) -> Proposal;

impl<'s, 'd> Simplifier<'s, 'd> {
    /// Makes a simplifier whose new rules are all safe, and all rules that it `accepts`.
    pub(crate) fn new(
        draft: &'s mut Draft<'d>,
        edit_set: EditSet,
        accepts: &'s (dyn Fn(&Rule) -> bool + Sync),
    ) -> Self {
        Self { verifier: Verifier::new(draft), editor: Editor { edit_set, accepts }, log: Vec::new() }
    }

    /// Runs the passes. If time runs out, the draft keeps the changes that were proved by then.
    ///
    /// Whether a rule follows from the whole program does not change on the way, so one pass of edits is
    /// enough. Whether it follows from the other rules does change.
    pub(crate) fn run(&mut self) -> Result<(), Exhausted> {
        self.drop_rules()?;
        let dropped_count = self.log.len();
        let numbers = self.verifier.draft.editable_rules().map(|(number, _)| number).collect_vec();
        self.sweep(&numbers, Editor::find_shortening)?;
        if self.log.len() > dropped_count {
            self.drop_rules()?;
        }
        self.merge_rules()
    }

    /// Drops the rules that the others entail. Of two that entail each other the longer goes, or the later.
    fn drop_rules(&mut self) -> Result<(), Exhausted> {
        let by_size =
            self.verifier.draft.editable_rules().sorted_by_cached_key(|(_, rule)| symbol_count(&**rule));
        self.sweep(&by_size.rev().map(|(number, _)| number).collect_vec(), Editor::find_removal)
    }

    /// Changes each of these rules for as long as `find` finds a change.
    ///
    /// Most rules have none, so the first search runs for a whole batch before any change is made.
    fn sweep(&mut self, numbers: &[usize], find: ChangeFinder<'s>) -> Result<(), Exhausted> {
        for batch in numbers.chunks(PARALLEL_BATCH_SIZE) {
            let Self { verifier, editor, .. } = self;
            // The database belongs to this thread.
            let proposals = if verifier.caching_prover.is_some() {
                batch.iter().map(|&number| find(editor, verifier, number)).collect()
            } else {
                verifier.draft.versions.update(&verifier.draft.budget)?;
                search_in_parallel(verifier.draft, batch, |draft, &number| {
                    find(editor, &mut Verifier::new(draft), number)
                })
            };
            // Once time is out, what has been proved is still done.
            let mut changed = BTreeSet::new();
            let mut outcome = Ok(());
            for proposal in proposals {
                outcome = outcome.and(self.keep_changing(proposal, find, &mut changed));
            }
            outcome?;
        }
        Ok(())
    }

    /// Makes the proposed change, and then each further one that `find` finds for the same rule.
    /// The proposal is from before the `changed` rules changed, so it is dropped if it rests on one of them.
    fn keep_changing(
        &mut self,
        mut proposal: Proposal,
        find: ChangeFinder<'s>,
        changed: &mut BTreeSet<usize>,
    ) -> Result<(), Exhausted> {
        if let Ok(Some(change)) = &proposal
            && !change.used.is_disjoint(changed)
        {
            proposal = find(&self.editor, &mut self.verifier, change.number);
        }
        while let Some(change) = proposal? {
            let number = change.number;
            self.apply(change);
            changed.insert(number);
            proposal = find(&self.editor, &mut self.verifier, number);
        }
        Ok(())
    }

    fn apply(&mut self, change: Change) {
        self.verifier.draft.set(change.number, change.edit.as_ref().map(|edit| edit.rule.clone()));
        self.log.push(change);
    }

    /// Makes a rule stronger where that lets another rule over the same predicates go.
    ///
    /// `a(X) :- d(X), X < 3.` and `a(X) :- d(X), X >= 3.` become `a(X) :- d(X).`
    fn merge_rules(&mut self) -> Result<(), Exhausted> {
        // A *family* is the rules with the same predicates. Facts are left out.
        let mut families: Map<BTreeSet<Predicate>, Vec<usize>> = Map::default();
        for (number, rule) in self.verifier.draft.editable_rules() {
            if !(rule.body.is_empty() && rule.is_definite()) {
                families.entry(predicates(&*rule).into_iter().collect()).or_default().push(number);
            }
        }
        for family in families.values().filter(|family| family.len() > 1) {
            let rules = family.iter().filter_map(|&number| self.verifier.draft.rule(number));
            let negated = rules.flat_map(|rule| edits::negated_predicates(&rule)).collect();
            for &number in family {
                while self.merge_into(number, family, &negated)? {
                    self.sweep(&[number], Editor::find_shortening)?;
                }
            }
        }
        Ok(())
    }

    /// Makes the rule `number` take over the instances of another rule, and returns whether it could.
    /// Its `family` has the same predicates, and negates those in `negated`.
    fn merge_into(
        &mut self,
        number: usize,
        family: &[usize],
        negated: &Set<Predicate>,
    ) -> Result<bool, Exhausted> {
        let draft = &self.verifier.draft;
        let Some(rule) = draft.rule(number) else { return Ok(false) };
        // Collect stronger versions of the rule, and take the first that makes another rule redundant.
        let mut candidates = edits::drop_case_distinctions(&rule, negated).collect_vec();
        if self.editor.edit_set == EditSet::All {
            let relatives =
                family.iter().take(MAX_RULES_LENDING_BOUNDS).filter_map(|&relative| draft.rule(relative));
            candidates.extend(edits::wider_comparisons(&rule));
            candidates.extend(aggregates::stricter_choices(&rule, relatives));
        }
        for edit in candidates {
            if self.editor.is_acceptable(&rule, &edit.rule)
                && let Some((absorbed, used)) =
                    unless_out_of_steps(self.verifier.prove_merge(number, &edit.rule))?
            {
                let proofs = take(&mut self.verifier.proofs);
                self.apply(Change { number, edit: Some(edit), used, proofs: proofs.clone() });
                self.apply(Change { number: absorbed, edit: None, used: [number].into(), proofs });
                return Ok(true);
            }
        }
        Ok(false)
    }
}
