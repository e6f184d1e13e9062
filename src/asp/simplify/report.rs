//! Words what `simplify` has done to one `#program` part: its remarks, its explanation and its picture.
//!
//! Not trusted: it only describes changes that have passed their check.

use std::borrow::Cow;
use std::collections::BTreeSet;

use itertools::Itertools;

use super::check::ChangedRules;
use super::editor::Change;
use crate::answer::Answer;
use crate::asp::encode::Constants;
use crate::asp::entail::{Comparison, collect_members, export_comparison};
use crate::asp::program::{Hazards, Item, Setting};
use crate::base::{Diagnostic, Exhausted, Map};

/// Adds to an answer what there is to say about one part.
pub(super) struct PartReport<'r> {
    /// The rules that the changes number by position, as they were written.
    pub(super) premises: &'r [&'r Item<'r>],
    pub(super) answer: &'r mut Answer,
}

impl PartReport<'_> {
    /// Remarks on and explains the `changes` to one rule, and returns a description of them all.
    pub(super) fn describe_changes(&mut self, changes: &[&Change]) -> String {
        let item = self.premises[changes[0].number];
        if changes.iter().any(|change| change.edit.is_none()) {
            // What happened to a dropped rule on the way is of no interest.
            let used = changes.iter().flat_map(|change| &change.used).copied().collect();
            return self.describe_step(item, &format!("dropped `{}`", item.rule), &used);
        }
        let edits = changes.iter().filter_map(|change| Some((change.edit.as_ref()?, &change.used)));
        edits.map(|(edit, used)| self.describe_step(item, &edit.description, used)).join("; ")
    }

    /// Remarks on and explains an `action` on `item`, such as "dropped `p(X)`". Returns it with its reason.
    fn describe_step(&mut self, item: &Item, action: &str, used: &BTreeSet<usize>) -> String {
        let place = item.place;
        let description = if used.is_empty() {
            format!("{action}, which makes no difference in any program")
        } else {
            let rules = used.iter().map(|&number| self.premises[number]);
            let lines = rules.clone().format("\n    ");
            self.answer.explanation.push(format!("{place}: {action}\n  rests on\n    {lines}"));
            format!("{action}, because of {}", rules.map(|rule| rule.place.to_string()).unique().join(", "))
        };
        self.answer.remarks.push(format!("{place}: {description}"));
        description
    }

    /// Makes one remark for each reason why some of the `items` were left alone.
    pub(super) fn remark_on_hazards<'i>(
        &mut self,
        items: impl Iterator<Item = &'i Item<'i>>,
        hazards: &Hazards,
    ) {
        let mut places_by_hazard: Map<_, Vec<_>> = Map::default();
        for item in items {
            if let Some(hazard) = hazards.hazard_of_changing(&item.rule) {
                places_by_hazard.entry(hazard).or_default().push(item.place);
            }
        }
        for (hazard, places) in places_by_hazard {
            let others = match places.len() - 1 {
                0 => String::new(),
                count => format!(" (so are {count} more)"),
            };
            self.answer
                .remarks
                .push(format!("{}: the rule is left alone{others}, since {hazard}", places[0]));
        }
    }

    /// Exports the problem and draws the proofs, as far as that was asked for.
    ///
    /// Most proofs of single changes are about rules that are gone, so the rules as they were written are
    /// compared with the final ones.
    pub(super) fn export(
        &mut self,
        changed: &ChangedRules,
        constants: &Constants,
        setting: &Setting,
    ) -> Result<(), Exhausted> {
        let mut before = Vec::new();
        let mut after = Vec::new();
        for (number, item) in self.premises.iter().enumerate() {
            before.extend(item.place.unpool(item.rule.clone()).unwrap_or_default());
            if let Some(rule) = changed.get(&number).copied().unwrap_or(Some(&item.rule)) {
                after.extend(item.place.unpool(Cow::Borrowed(rule)).unwrap_or_default());
            }
        }
        // `&[]` is the background, which needs no place of its own: it is among the rules of both sides.
        let members = collect_members(&[], [&before.iter().collect_vec(), &after.iter().collect_vec()]);
        export_comparison(&members, constants, setting);
        if setting.artifacts.options().draw_proof
            && let Some((item, _)) =
                Comparison::new(members, constants, setting)?.find_unproved(setting.budget)
        {
            let message = "the picture ends before this rule, whose steps were not found as one proof";
            self.answer.warnings.push(item.place.mark(Diagnostic::warning(message)));
        }
        Ok(())
    }
}
