//! `simplify`: the same program, shorter, with a remark on each change.
//!
//! Only the rules of the main file change. The included files and the background serve as premises.
//!
//! Trusted: the result rests on the choice of the premises, and of the rules that may change.

use itertools::Itertools;

use super::report::PartReport;
use super::sequent::CachingProver;
use super::{Domains, Draft, EditPolicy, EditSet, Simplifier, check_changes};
use crate::answer::{Answer, ArtifactOptions, Edit, Stop, Verdict};
use crate::asp::program::{
    ConstDefinitions, Hazards, Item, Part, Program, Replacements, Setting, SymbolicConstants,
    intrinsic_hazard,
};
use crate::base::Set;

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
    for part in parts {
        if !simplification.answer.is_partial {
            simplification.simplify_part(part, &items)?;
        }
    }
    let mut answer = simplification.answer;
    if answer.is_partial {
        answer.remarks.push("Time ran out. Every change so far is proved, and more may be possible.".into());
    }
    let text = simplification.replacements.apply(program)?;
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
    ///
    /// If time runs out, the answer gets the changes so far, and is marked as partial.
    fn simplify_part(&mut self, part: &Part, all_items: &[Item]) -> Result<(), Stop> {
        let is_in_main_file = |item: &Item| self.program.is_in_main_file(item.place);
        let items =
            all_items.iter().filter(|item| item.place.part() == part && item.rule.directive_kind().is_none());
        let constants = self.definitions.constants(part, all_items);
        // The draft gets the rules that proofs may rest on. Only those of the main file may change, and not
        // if their effect goes beyond their logic (a *hazard*).
        let premises = items.clone().filter(|item| self.hazards.allows_as_premise(&item.rule)).collect_vec();
        let policy = |item: &Item| {
            if is_in_main_file(item) { self.hazards.edit_policy(&item.rule) } else { EditPolicy::Background }
        };
        let rules = premises.iter().map(|item| (&*item.rule, policy(item))).collect_vec();
        let mut draft = Draft::with_domains(&constants, self.domains, self.setting.budget);
        if draft.add(rules.iter().copied()).is_err() {
            self.answer.is_partial = true;
            return Ok(());
        }
        // No edit may give a rule an effect beyond its logic.
        let mut simplifier =
            Simplifier::new(&mut draft, EditSet::All, &|rule| intrinsic_hazard(rule).is_none());
        simplifier.verifier.caching_prover = self.setting.cache.map(CachingProver::new);
        self.answer.is_partial = simplifier.run().is_err();
        let changed = check_changes(&rules, &simplifier.log, &constants)?;

        // Make and report the changes rule by rule. The sort is stable, so each rule's stay in order.
        let mut report = PartReport { premises: &premises, answer: &mut self.answer };
        let log = simplifier.log.iter().sorted_by_key(|change| change.number).collect_vec();
        for changes in log.chunk_by(|change, next| change.number == next.number) {
            let number = changes[0].number;
            let place = premises[number].place;
            self.replacements.replace_by_rules(place, changed[&number].into_iter().cloned().collect());
            let description = report.describe_changes(changes);
            let has_switches = self.definitions.has_switches();
            let edit = self.replacements.edit_at(place);
            report.answer.edits.extend(edit.map(|edit| Edit { description, has_switches, ..edit }));
        }
        if !log.is_empty() {
            report.answer.remarks.extend(self.definitions.caveat(&constants));
        }
        report.remark_on_hazards(items.filter(|item| is_in_main_file(item)), &self.hazards);
        if self.setting.artifacts.options() != ArtifactOptions::default() {
            report.answer.is_partial |= report.export(&changed, &constants, self.setting).is_err();
        }
        Ok(())
    }
}
