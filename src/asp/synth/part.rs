//! Synthesises one `#program` part: its rules are renamed or interpolated, shortened, and proved again.
//!
//! Trusted: a yes of `synth` rests on the final proof here, and on the refusal to change rules whose effect
//! goes beyond their logic.

use std::borrow::Cow;

use itertools::Itertools;

use super::counterexample::CounterexampleSearch;
use super::interpolator::{Failure, Premise, PremiseLevel, RuleInterpolator};
use super::replacement::Replacement;
use super::rewriter::{RuleRewriter, STRATEGIES};
use super::synonyms::Synonyms;
use super::vocabulary::AllowedPredicates;
use crate::answer::{Answer, Cause, Exhibits, Stop};
use crate::asp::encode::Constants;
use crate::asp::entail::{Comparison, members};
use crate::asp::program::{Hazards, Item, Setting, opacity};
use crate::asp::simplify::{Domains, Draft, Repertoire, Shortener, Standing};
use crate::asp::syntax::{DirectiveKind, Rule};
use crate::base::{Exhausted, after_turn, steps_in};

// EFFORT
/// How often `synth` tries each of its strategies on a rule, with more steps each time.
const SYNTHESIS_PASSES: usize = 2;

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

/// Returns the rules that proofs may rest on, with the background first.
pub(super) fn usable_premises<'p>(
    background: &[&'p Item],
    program: &[&'p Item],
    allowed: &AllowedPredicates,
    hazards: &Hazards,
) -> Vec<Premise<'p>> {
    let mut premises =
        background.iter().map(|item| Premise { item, level: PremiseLevel::Background }).collect_vec();
    for item in program {
        let level =
            if allowed.allows(&item.rule) { PremiseLevel::KeptRules } else { PremiseLevel::Everything };
        premises.push(Premise { item, level });
    }
    premises
        .retain(|Premise { item, .. }| item.rule.directive_kind().is_none() && hazards.admits(&item.rule));
    premises
}

impl PartSynthesis<'_> {
    /// Gives each replacement that is not optional a proved result, or else returns the answer no.
    pub(super) fn run(&self, replacements: &mut [Replacement]) -> Result<Option<Answer>, Stop> {
        let exhibits = self.setting.exhibits;
        let interpolator = &mut RuleInterpolator::new(self.premises, self.allowed, self.constants, exhibits);
        exhibits.pose(|| interpolator.export_problem());
        let mut synonyms = Synonyms::default();
        for replacement in &mut *replacements {
            (replacement.renamed, replacement.used) =
                synonyms.apply(&replacement.item.rule, interpolator, self.setting.budget)?;
            if self.allowed.allows(&replacement.renamed) {
                replacement.result = Some(vec![replacement.renamed.clone()]);
            }
            self.ensure_changeable(replacement)?;
        }
        for attempt in 0..SYNTHESIS_PASSES * STRATEGIES.len() {
            let mut has_new_result = false;
            for replacement in replacements.iter_mut().filter(|replacement| replacement.result.is_none()) {
                match self.attempt(attempt, replacement, interpolator) {
                    Ok(None) => has_new_result |= replacement.result.is_some(),
                    Ok(no) => return Ok(no),
                    Err(_) => {
                        return Err(replacement.stop(Cause::Timeout, "was being rewritten when time ran out"));
                    }
                }
            }
            if has_new_result {
                self.shorten(replacements)?;
            }
        }
        match replacements
            .iter()
            .find(|replacement| replacement.result.is_none() && !replacement.is_optional())
        {
            Some(failed) => Err(failed.give_up(self.allowed)),
            None => self.verify(replacements).map(|()| None),
        }
    }

    /// Fails if the rule has an effect beyond its logic, which its replacement might not keep.
    ///
    /// Synonyms that definite rules establish leave the ground program as it is, but for names. That is the
    /// one change that is open to such a rule.
    fn ensure_changeable(&self, replacement: &Replacement) -> Result<(), Stop> {
        let rule = &replacement.item.rule;
        if rule.directive_kind() == Some(DirectiveKind::External) && self.allowed.restricts(&rule.head) {
            let complaint = "declares atoms that are not allowed, and whoever sets them uses their names";
            return Err(replacement.stop(Cause::Unsupported, complaint));
        }
        let changes_only_names =
            replacement.result.is_some() && replacement.rests_on_definite_rules(self.premises);
        match self.hazards.of_changing(rule) {
            Some(hazard) if hazard.is_fault_of_clingo() || !changes_only_names => {
                Err(replacement.stop(Cause::Unsupported, format!("would have to change, and {hazard}")))
            }
            _ => Ok(()),
        }
    }

    /// Spends one turn on a proof and, if there is none, one on a counterexample. Returns the no for that.
    fn attempt(
        &self,
        attempt: usize,
        replacement: &mut Replacement,
        interpolator: &mut RuleInterpolator,
    ) -> Result<Option<Answer>, Exhausted> {
        let pass = attempt / STRATEGIES.len();
        let mut rewriter = RuleRewriter {
            interpolator,
            domains: Some(self.domains),
            strategy: STRATEGIES[attempt % STRATEGIES.len()],
            budget: &self.setting.budget.turn(steps_in(2 * pass + 1)),
            used: replacement.used.clone(),
        };
        match rewriter.rewrite(&replacement.renamed) {
            Ok(rules) => {
                replacement.result = Some(rules);
                replacement.used = rewriter.used;
                replacement.is_definable = true;
                return Ok(None);
            }
            Err(Failure::Inexpressible) => replacement.is_definable = true,
            Err(Failure::Unproved(hint)) => replacement.hint = hint,
            Err(Failure::Exhausted(Exhausted::Steps)) => {}
            Err(Failure::Exhausted(exhausted)) => return Err(exhausted),
        }
        let Some(search) = &self.counterexamples else { return Ok(None) };
        let size = self.background.len() + self.program.len();
        let turn = self.setting.budget.turn(steps_in(2 + pass) + 64 * size as u64);
        Ok(after_turn(search.refute(replacement, attempt / 2, &turn))?.flatten())
    }

    /// Shortens the results that interpolation has made, and takes back each one that is unsafe even then.
    fn shorten(&self, replacements: &mut [Replacement]) -> Result<(), Exhausted> {
        let mut draft = Draft::keeping_guards(self.constants, self.domains, self.setting.budget);
        let kept = self.premises.iter().filter(|premise| premise.level != PremiseLevel::Everything);
        draft.add(kept.map(|premise| (&*premise.item.rule, Standing::Background)))?;
        let mut drafted = Vec::new();
        for replacement in &mut *replacements {
            let old = &replacement.item.rule;
            if old.directive_kind().is_none() && opacity(old).is_none() {
                let standing = if replacement.is_only_renamed() {
                    Standing::Background
                } else {
                    self.hazards.standing(old)
                };
                let numbers = draft.add(replacement.result.iter().flatten().map(|rule| (rule, standing)))?;
                drafted.extend(replacement.result.as_mut().map(|rules| (rules, numbers)));
            }
        }
        let allowed = self.allowed;
        Shortener::new(&mut draft, Repertoire::Tidying, &|rule| {
            allowed.allows(rule) && opacity(rule).is_none()
        })
        .run()?;
        for (rules, numbers) in drafted {
            *rules = numbers.filter_map(|number| Some(Rule::clone(&*draft.rule(number)?))).collect();
        }
        for replacement in replacements {
            if !replacement.is_only_renamed() {
                replacement.result = replacement
                    .result
                    .take()
                    .and_then(|rules| allowed.make_safe(rules, &replacement.renamed));
            }
        }
        Ok(())
    }

    /// Proves that each old rule follows from the new program, and each new rule from the old one.
    ///
    /// This final proof trusts nothing that went before. It leaves out a `#heuristic` or a `#project` that
    /// only got synonyms.
    fn verify(&self, replacements: &[Replacement]) -> Result<(), Stop> {
        let mut old = Vec::new();
        let mut new = Vec::new();
        for replacement @ Replacement { item, result, .. } in replacements {
            if let Some(rules) = result
                && !(replacement.only_steers_solver() && replacement.is_only_renamed())
            {
                for rule in rules {
                    new.extend(item.place.items(Cow::Borrowed(rule))?);
                }
                old.extend(item.place.items(item.rule.clone())?);
            }
        }
        let kept = self.program.iter().filter(|item| self.allowed.allows(&item.rule));
        let shared = self.background.iter().chain(kept).copied().collect_vec();
        let hazards =
            Hazards::among(&shared.iter().copied().chain(&new).map(|item| &*item.rule).collect_vec());
        for Item { place, rule } in &new {
            if let Some(hazard) = hazards.of_changing(rule)
                && hazard.is_fault_of_clingo()
            {
                return Err(Stop::unsupported(format!("`{rule}` would replace it, but {hazard}")).at(*place));
            }
        }
        let mut members = members(&shared, [&old.iter().collect_vec(), &new.iter().collect_vec()]);
        for member in &mut members {
            member.is_premise = self.hazards.admits(&member.item.rule);
        }
        // The picture shows the proofs that were interpolated, and not these.
        let setting = &Setting { exhibits: &Exhibits::new(Default::default()), ..*self.setting };
        let (item, cause, problem) =
            match Comparison::new(members, self.constants, setting)?.unproved(setting.budget) {
                None => return Ok(()),
                Some((item, Exhausted::Time)) => (item, Cause::Timeout, "time ran out on the final proof of"),
                Some((item, _)) => (item, Cause::Incomplete, "the final proof failed on"),
            };
        Err(Stop::new(cause, format!("a rewriting was found, but {problem} `{}`", item.rule)).at(item.place))
    }
}
