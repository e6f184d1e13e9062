//! Checks and proves the rules that `search` finds for one `#program` part.
//!
//! Trusted: a yes of `synth` rests on the final proof here, and on the refusal to change rules whose effect
//! goes beyond their logic.

use std::borrow::Cow;

use itertools::Itertools;

use super::counterexample::CounterexampleSearch;
use super::interpolator::Premise;
use super::replacement::Replacement;
use super::vocabulary::{AllowedPredicates, is_safe_enough};
use crate::answer::{Answer, Artifacts, Cause, Stop};
use crate::asp::encode::Constants;
use crate::asp::entail::{Comparison, collect_members};
use crate::asp::program::{Hazards, Item, Setting};
use crate::asp::simplify::Domains;
use crate::asp::syntax::DirectiveKind;
use crate::base::Exhausted;

/// The question of `synth` for one part. All rules have their pools expanded.
pub(super) struct PartSynthesis<'s> {
    pub(super) background: &'s [&'s Item<'s>],
    pub(super) program: &'s [&'s Item<'s>],
    pub(super) premises: &'s [Premise<'s>],
    pub(super) allowed: &'s AllowedPredicates,
    pub(super) constants: &'s Constants,
    pub(super) hazards: &'s Hazards,
    pub(super) domains: &'s Domains,
    /// `None` if no witness could be trusted, as outside the base part or beside an `#external` that is true.
    pub(super) counterexamples: Option<CounterexampleSearch<'s>>,
    pub(super) setting: &'s Setting<'s>,
}

impl PartSynthesis<'_> {
    /// Gives each *replacement*, a rule that has to change, a proved result, or else returns the answer no.
    /// `Ok(None)` means success. Only an optional one, such as a `#heuristic`, may stay without a result.
    pub(super) fn run(&self, replacements: &mut [Replacement]) -> Result<Option<Answer>, Stop> {
        if let Some(no) = self.search(replacements)? {
            return Ok(Some(no));
        }
        // The search is not trusted, so its results are checked here and then proved.
        for replacement in &*replacements {
            self.ensure_changeable(replacement)?;
            if replacement.result.is_none() && !replacement.is_optional() {
                return Err(replacement.give_up(self.allowed));
            }
            for rule in replacement.result.iter().flatten() {
                if !self.allowed.allows(rule) || !is_safe_enough(rule, &replacement.renamed) {
                    return Err(Stop::bug(format!("`{rule}` is unsafe or not allowed")));
                }
            }
        }
        self.verify(replacements).map(|()| None)
    }

    /// Fails if the rule has an effect beyond its logic, which its replacement might not keep.
    ///
    /// Synonyms that definite rules establish leave the ground program as it is, but for names. That is the
    /// one change that is open to such a rule.
    pub(super) fn ensure_changeable(&self, replacement: &Replacement) -> Result<(), Stop> {
        let rule = &replacement.item.rule;
        if rule.directive_kind() == Some(DirectiveKind::External) && self.allowed.restricts(&rule.head) {
            let complaint = "declares atoms that are not allowed, and whoever sets them uses their names";
            return Err(replacement.stop(Cause::Unsupported, complaint));
        }
        let changes_only_names =
            replacement.is_only_renamed() && replacement.rests_on_definite_rules(self.premises);
        match self.hazards.hazard_of_changing(rule) {
            Some(hazard) if hazard.is_clingo_bug() || !changes_only_names => {
                Err(replacement.stop(Cause::Unsupported, format!("would have to change, and {hazard}")))
            }
            _ => Ok(()),
        }
    }

    /// Proves that each old rule follows from the new program, and each new rule from the old one.
    ///
    /// This final proof trusts nothing that went before. It leaves out a `#heuristic` or a `#project` that
    /// only got synonyms.
    fn verify(&self, replacements: &[Replacement]) -> Result<(), Stop> {
        // Collect the rules that go and those that come, with their pools expanded.
        let mut old = Vec::new();
        let mut new = Vec::new();
        for replacement @ Replacement { item, result, .. } in replacements {
            if let Some(rules) = result
                && !(replacement.only_steers_solver() && replacement.is_only_renamed())
            {
                for rule in rules {
                    new.extend(item.place.unpool(Cow::Borrowed(rule))?);
                }
                old.extend(item.place.unpool(item.rule.clone())?);
            }
        }
        let kept = self.program.iter().filter(|item| self.allowed.allows(&item.rule));
        let shared = self.background.iter().chain(kept).copied().collect_vec();
        // A new rule must not run into a bug of clingo's grounder.
        let hazards = Hazards::new(&shared.iter().copied().chain(&new).map(|item| &*item.rule).collect_vec());
        for Item { place, rule } in &new {
            if let Some(hazard) = hazards.hazard_of_changing(rule)
                && hazard.is_clingo_bug()
            {
                return Err(Stop::unsupported(format!("`{rule}` would replace it, but {hazard}")).at(*place));
            }
        }
        // Compare the two, with the unchanged rules on both sides. A *member* is one distinct rule.
        let mut members = collect_members(&shared, [&old.iter().collect_vec(), &new.iter().collect_vec()]);
        for member in &mut members {
            member.is_premise = self.hazards.allows_as_premise(&member.item.rule);
        }
        // The picture shows the proofs that were interpolated, and not these.
        let setting = &Setting { artifacts: &Artifacts::new(Default::default()), ..*self.setting };
        let (item, cause, problem) =
            match Comparison::new(members, self.constants, setting)?.find_unproved(setting.budget) {
                None => return Ok(()),
                Some((item, Exhausted::Time)) => (item, Cause::Timeout, "time ran out on the final proof of"),
                Some((item, _)) => (item, Cause::Incomplete, "the final proof failed on"),
            };
        Err(Stop::new(cause, format!("a rewriting was found, but {problem} `{}`", item.rule)).at(item.place))
    }
}
