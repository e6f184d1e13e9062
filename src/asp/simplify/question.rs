//! `simplify`: the same program, shorter, with a remark on each change.
//!
//! Only the rules of the main file change. The included files and the background serve as premises.
//!
//! Trusted: the result rests on the choice of the premises, and of the rules that may change.

use std::borrow::Cow;
use std::collections::BTreeSet;

use itertools::Itertools;

use super::editor::Change;
use super::sequent::CachingProver;
use super::{Domains, Draft, EditPolicy, EditSet, Simplifier};
use crate::answer::{Answer, ArtifactOptions, Edit, Stop, Verdict};
use crate::asp::encode::Constants;
use crate::asp::entail::{Comparison, collect_members, export_comparison};
use crate::asp::program::{
    ConstDefinitions, Hazards, Item, Part, Program, Replacements, Setting, SymbolicConstants,
    intrinsic_hazard,
};
use crate::asp::syntax::Rule;
use crate::base::{Diagnostic, Exhausted, Map, Set};

/// Simplifies each `#program` part. If time runs out, the result has the changes proved so far.
pub(crate) fn simplify(program: &Program, setting: &Setting) -> Result<Answer, Stop> {
    // Pools that multiply beyond reason are refused here, as in every question.
    program.unpooled_rules().and(setting.given.unpooled_rules())?;
    let items = program.written_rules().chain(setting.given.written_rules()).collect_vec();
    let rules = items.iter().map(|item| &*item.rule).collect_vec();
    let mut simplification = Simplification {
        program,
        setting,
        definitions: ConstDefinitions::collect(program, setting, SymbolicConstants::Overridable)?,
        hazards: Hazards::new(&rules),
        domains: &Domains::new(&rules),
        replacements: Replacements::default(),
        answer: Verdict::Yes(None).into(),
    };
    let parts: Set<&Part> = items.iter().map(|item| item.place.part()).dedup().collect();
    let outcome = parts.into_iter().try_for_each(|part| simplification.simplify_part(part, &items));
    let mut answer = simplification.answer;
    if outcome.is_err() {
        answer.remarks.push("Time ran out. Every change so far is proved, and more may be possible.".into());
        answer.is_partial = true;
    }
    let text = simplification.replacements.apply(program);
    if program.main_file().is_some_and(|file| file.source.text != text) {
        answer.remarks.extend(setting.caveat());
    }
    answer.remarks = answer.remarks.into_iter().unique().collect();
    Ok(Answer { verdict: Verdict::Yes(Some(text)), ..answer })
}

/// What is known of the whole program, and the result so far.
struct Simplification<'s> {
    program: &'s Program,
    setting: &'s Setting<'s>,
    definitions: ConstDefinitions,
    hazards: Hazards,
    domains: &'s Domains,
    replacements: Replacements,
    answer: Answer,
}

impl Simplification<'_> {
    /// Simplifies one `#program` part. Parts are ground at different times, so no proof rests on another.
    fn simplify_part(&mut self, part: &Part, all_items: &[Item]) -> Result<(), Exhausted> {
        let items = all_items.iter().filter(|item| item.place.part() == part);
        let constants = self.definitions.constants(part, all_items);
        // The draft gets the rules that proofs may rest on. Only those of the main file may change, and not
        // if their effect goes beyond their logic (a *hazard*).
        let premises = items
            .clone()
            .filter(|item| item.rule.directive_kind().is_none() && self.hazards.allows_as_premise(&item.rule))
            .collect_vec();
        let mut draft = Draft::with_domains(&constants, self.domains, self.setting.budget);
        draft.add(premises.iter().map(|item| {
            let policy = if self.is_main_rule(item) {
                self.hazards.edit_policy(&item.rule)
            } else {
                EditPolicy::Background
            };
            (&*item.rule, policy)
        }))?;
        // No edit may give a rule an effect beyond its logic.
        let mut simplifier =
            Simplifier::new(&mut draft, EditSet::All, &|rule| intrinsic_hazard(rule).is_none());
        simplifier.verifier.caching_prover = self.setting.cache.map(CachingProver::new);
        // If time runs out, the changes so far are still reported, and the error is returned last.
        let outcome = simplifier.run();

        // Report the changes rule by rule. The sort is stable, so each rule's stay in order.
        let mut log = simplifier.log;
        log.sort_by_key(|change| change.number);
        for changes in log.chunk_by(|change, next| change.number == next.number) {
            self.report_changes(changes, &premises, &draft);
        }
        if !log.is_empty() {
            self.answer.remarks.extend(self.definitions.caveat(&constants));
        }
        self.report_hazards(items);
        if self.setting.exhibits.options() != ArtifactOptions::default() {
            self.export(&premises, &draft, &constants)?;
        }
        outcome
    }

    /// Whether the item is a rule of the main file, and not a directive.
    fn is_main_rule(&self, item: &Item) -> bool {
        self.program.is_in_main_file(item.place) && item.rule.directive_kind().is_none()
    }

    /// Puts the `changes` to one rule into the answer. The `premises` are the draft's rules as they were.
    fn report_changes(&mut self, changes: &[Change], premises: &[&Item], draft: &Draft) {
        let item = premises[changes[0].number];
        let new = draft.rule(changes[0].number).as_deref().cloned();
        self.replacements.replace_by_rules(item.place, new.as_slice());
        let description = if new.is_some() {
            let edits = changes.iter().filter_map(|change| Some((change.edit.as_ref()?, &change.used)));
            edits.map(|(edit, used)| self.report_step(item, &edit.description, used, premises)).join("; ")
        } else {
            // What happened to a dropped rule on the way is of no interest.
            let used = changes.iter().flat_map(|change| &change.used).copied().collect();
            self.report_step(item, &format!("dropped `{}`", item.rule), &used, premises)
        };
        if let Some(edit) = self.replacements.edit_at(item.place) {
            self.answer.edits.push(Edit {
                description,
                has_switches: self.definitions.has_switches(),
                ..edit
            });
        }
    }

    /// Remarks on and explains an `action` on `item`, such as "dropped `p(X)`". Returns it with its reason.
    fn report_step(
        &mut self,
        item: &Item,
        action: &str,
        used: &BTreeSet<usize>,
        premises: &[&Item],
    ) -> String {
        let place = item.place;
        let description = if used.is_empty() {
            format!("{action}, which makes no difference in any program")
        } else {
            let rules = used.iter().map(|&number| premises[number]);
            let lines = rules.clone().format("\n    ");
            self.answer.explanation.push(format!("{place}: {action}\n  rests on\n    {lines}"));
            format!("{action}, because of {}", rules.map(|rule| rule.place.to_string()).unique().join(", "))
        };
        self.answer.remarks.push(format!("{place}: {description}"));
        description
    }

    /// Makes one remark for each reason why some of the `items` were left alone.
    fn report_hazards<'i>(&mut self, items: impl Iterator<Item = &'i Item<'i>>) {
        let mut places_by_hazard: Map<_, Vec<_>> = Map::default();
        for item in items.filter(|item| self.is_main_rule(item)) {
            if let Some(hazard) = self.hazards.hazard_of_changing(&item.rule) {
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
    /// Most proofs of single changes are about rules that are gone, so the `old` rules are compared with the
    /// new ones.
    fn export(&mut self, old: &[&Item], draft: &Draft, constants: &Constants) -> Result<(), Exhausted> {
        let mut before = Vec::new();
        let mut after = Vec::new();
        for (number, item) in old.iter().enumerate() {
            before.extend(item.place.unpool(item.rule.clone()).unwrap_or_default());
            if let Some(rule) = draft.rule(number) {
                after.extend(item.place.unpool(Cow::Owned(Rule::clone(&rule))).unwrap_or_default());
            }
        }
        let setting = self.setting;
        // `&[]` is the background, which needs no place of its own: it is among the rules of both sides.
        let members = collect_members(&[], [&before.iter().collect_vec(), &after.iter().collect_vec()]);
        export_comparison(&members, constants, setting);
        if setting.exhibits.options().draw_proof
            && let Some((item, _)) =
                Comparison::new(members, constants, setting)?.find_unproved(setting.budget)
        {
            let message = "the picture ends before this rule, whose steps were not found as one proof";
            self.answer.warnings.push(item.place.mark(Diagnostic::warning(message)));
        }
        Ok(())
    }
}
