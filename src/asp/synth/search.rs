//! Searches for the new rules of one `#program` part: by synonyms, then by interpolation and shortening.
//!
//! Not trusted: `part` checks and proves the results, and the evaluator confirms a counterexample.

use itertools::Itertools;

use super::interpolator::{Failure, Premise, PremiseLevel, RuleInterpolator};
use super::part::PartSynthesis;
use super::replacement::Replacement;
use super::rewriter::{RuleRewriter, STRATEGIES};
use super::synonyms::Synonyms;
use super::vocabulary::{AllowedPredicates, is_safe_enough};
use crate::answer::{Answer, Cause, Stop};
use crate::asp::program::{Hazards, Item, intrinsic_hazard};
use crate::asp::simplify::{Draft, EditPolicy, EditSet, Simplifier};
use crate::asp::syntax::{Conjunct, Literal, Rule, Sign, unsafe_variables, variables};
use crate::base::effort::SYNTHESIS_PASSES;
use crate::base::{Exhausted, steps_in_round, unless_out_of_steps};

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
    premises.retain(|Premise { item, .. }| {
        item.rule.directive_kind().is_none() && hazards.allows_as_premise(&item.rule)
    });
    premises
}

impl PartSynthesis<'_> {
    /// Gives a result to as many replacements as it can, or else returns the answer no.
    ///
    /// A *replacement* is a rule that has a predicate where it is not allowed. Synonyms are tried first. The
    /// rules that remain take turns under each strategy, with more steps in each pass, so that a hard rule
    /// starves no other.
    pub(super) fn search(&self, replacements: &mut [Replacement]) -> Result<Option<Answer>, Stop> {
        let artifacts = self.setting.artifacts;
        let interpolator = &mut RuleInterpolator::new(self.premises, self.allowed, self.constants, artifacts);
        artifacts.export(|| interpolator.export_problem());
        // A synonym is an allowed atom that the background makes equivalent to a hidden one.
        let mut synonyms = Synonyms::default();
        for replacement in &mut *replacements {
            (replacement.renamed, replacement.used) =
                synonyms.apply(&replacement.item.rule, interpolator, self.setting.budget)?;
            if self.allowed.allows(&replacement.renamed) {
                replacement.result = Some(vec![replacement.renamed.clone()]);
            }
            self.ensure_changeable(replacement)?;
        }
        // Interpolate the rules that synonyms have not settled.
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
        Ok(None)
    }

    /// Spends one turn on rewriting a rule and, if that fails, one on a counterexample. The number `attempt`
    /// selects the strategy and the length of the turns.
    ///
    /// A rewriting is stored in `replacement`, so `Ok(None)` stands for success as well as failure. Only a
    /// counterexample gives an answer, which is no.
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
            budget: &self.setting.budget.turn(steps_in_round(2 * pass + 1)),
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
        // The search for a counterexample gets extra steps for the program's size, and its next round after
        // every second attempt.
        let size = self.background.len() + self.program.len();
        let turn = self.setting.budget.turn(steps_in_round(2 + pass) + 64 * size as u64);
        Ok(unless_out_of_steps(search.refute(replacement, attempt / 2, &turn))?.flatten())
    }

    /// Shortens the results that interpolation has made, and takes back each one that is unsafe even then.
    fn shorten(&self, replacements: &mut [Replacement]) -> Result<(), Exhausted> {
        // The rules that stay are only premises.
        let mut draft = Draft::with_domains(self.constants, self.domains, self.setting.budget);
        let kept = self.premises.iter().filter(|premise| premise.level != PremiseLevel::Everything);
        draft.add(kept.map(|premise| (&*premise.item.rule, EditPolicy::Background)))?;
        // Add the results. One that only got synonyms keeps its shape, so it is only a premise too.
        let mut drafted = Vec::new();
        for replacement in &mut *replacements {
            let old = &replacement.item.rule;
            if old.directive_kind().is_none() && intrinsic_hazard(old).is_none() {
                let standing = if replacement.is_only_renamed() {
                    EditPolicy::Background
                } else {
                    self.hazards.edit_policy(old)
                };
                let numbers = draft.add(replacement.result.iter().flatten().map(|rule| (rule, standing)))?;
                drafted.extend(replacement.result.as_mut().map(|rules| (rules, numbers)));
            }
        }
        let allowed = self.allowed;
        Simplifier::new(&mut draft, EditSet::Basic, &|rule| {
            allowed.allows(rule) && intrinsic_hazard(rule).is_none()
        })
        .run()?;
        // Read the shortened rules back.
        for (rules, numbers) in drafted {
            *rules = numbers.filter_map(|number| Some(Rule::clone(&*draft.rule(number)?))).collect();
        }
        // A result that cannot be made safe becomes `None`, so the next attempt tries its rule again.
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
}

impl AllowedPredicates {
    /// Whether the literal may stand in a body or a condition.
    pub(super) fn allows_reading(&self, literal: &Literal) -> bool {
        self.allows(&Rule::from_literals([], [literal.clone()]))
    }

    /// Makes the rules that replace `old` safe by adding allowed literals of its body, or fails.
    ///
    /// An interpolant can lose the atom that bound a variable: `a(X) :- not q(X).` gets the `d(X)` of `old`
    /// back.
    pub(super) fn make_safe(&self, mut rules: Vec<Rule>, old: &Rule) -> Option<Vec<Rule>> {
        for rule in &mut rules {
            for literal in old.body.iter().filter_map(Conjunct::literal) {
                if literal.sign == Sign::Plain
                    && !variables(literal).is_disjoint(&unsafe_variables(rule))
                    && self.allows_reading(literal)
                {
                    rule.body.push(Conjunct::Literal(literal.clone()));
                }
            }
        }
        rules.iter().all(|rule| is_safe_enough(rule, old)).then_some(rules)
    }
}
