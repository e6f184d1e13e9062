//! Finds rules that follow from one program and entail those of another, which is synthesis in one direction.
//!
//! The caller checks the result.

use std::borrow::Cow;
use std::collections::BTreeSet;

use itertools::Itertools;

use super::interpolator::{Failure, Premise, PremiseLevel, RuleInterpolator};
use super::rewriter::{RuleRewriter, STRATEGIES};
use super::vocabulary::AllowedPredicates;
use crate::answer::{Artifacts, Stop};
use crate::asp::encode::Constants;
use crate::asp::entail::{Comparison, Effort, Entailment, collect_members};
use crate::asp::program::{Item, Setting};
use crate::asp::syntax::{Predicate, Rule, is_safe};
use crate::base::effort::PROGRAM_INTERPOLATION_ROUND;
use crate::base::{Exhausted, Set, steps_in_round, unless_out_of_steps};
use crate::engine::interpolate::Side;

/// The rules that were found, or `None` if the attempt failed before the question ran out of time.
type Attempted = Result<Option<Vec<Rule>>, Exhausted>;

/// The left side of an entailment between two programs.
pub(crate) struct ProgramInterpolator<'p> {
    pub(crate) background: &'p [&'p Item<'p>],
    pub(crate) left: &'p [Item<'p>],
    pub(crate) constants: &'p Constants,
    pub(crate) setting: &'p Setting<'p>,
}

impl ProgramInterpolator<'_> {
    /// Returns rules without the `private` predicates that follow from the left and entail `right`.
    ///
    /// The left must entail `right`. The last resort for a rule is the shared rules of the left that entail
    /// it.
    pub(crate) fn interpolate(&self, right: &[Item], private: Set<Predicate>) -> Result<Vec<Rule>, Stop> {
        let allowed = &AllowedPredicates::hiding(private);
        let background = self.background.iter().map(|item| Premise { item, level: PremiseLevel::Background });
        let left = self.left.iter().map(|item| Premise { item, level: PremiseLevel::Everything });
        let premises = background.chain(left).collect_vec();
        let mut interpolator =
            RuleInterpolator::new(&premises, allowed, self.constants, self.setting.artifacts);
        let mut interpolant = Vec::new();
        for item in right {
            // Three ways are tried in turn: drop the private conjuncts, interpolate, or copy rules of the
            // left.
            let mut rules = self.drop_private_conjuncts(item, allowed)?;
            if rules.is_none() {
                rules = self.interpolate_rule(&item.rule, &mut interpolator)?;
            }
            if rules.is_none() {
                rules = self.entailing_rules(item, |rule| allowed.allows(rule))?;
            }
            let reason = format_args!(
                "`{}` follows from the left, but no safe rules over the shared predicates were found that \
                 entail it",
                item.rule
            );
            interpolant.extend(rules.ok_or_else(|| Stop::incomplete(reason).at(item.place))?);
        }
        Ok(interpolant)
    }

    /// Returns the rule without the conjuncts that have private predicates, if the left entails that too.
    fn drop_private_conjuncts(&self, item: &Item, allowed: &AllowedPredicates) -> Attempted {
        let mut rule = Rule::clone(&item.rule);
        rule.body.retain(|conjunct| !allowed.restricts(conjunct));
        let stronger = Item { place: item.place, rule: Cow::Borrowed(&rule) };
        // `|_| true` admits every rule of the left, even a private one, since only `rule` goes into the
        // result.
        let is_entailed = allowed.allows(&rule)
            && is_safe(&rule)
            && (rule == *item.rule || self.entailing_rules(&stronger, |_| true)?.is_some());
        Ok(is_entailed.then_some(vec![rule]))
    }

    /// Rewrites the rule as `synth` would, with the whole left side for premises.
    fn interpolate_rule(&self, rule: &Rule, interpolator: &mut RuleInterpolator) -> Attempted {
        let allowed = interpolator.allowed;
        for strategy in STRATEGIES.into_iter().filter(|strategy| strategy.level == PremiseLevel::Everything) {
            let budget = &self.setting.budget.turn(steps_in_round(PROGRAM_INTERPOLATION_ROUND));
            let mut rewriter =
                RuleRewriter { interpolator, domains: None, strategy, budget, used: BTreeSet::new() };
            match rewriter.rewrite(rule).map(|rules| allowed.make_safe(rules, rule)) {
                Ok(Some(rules)) => return Ok(Some(rules)),
                Err(Failure::Exhausted(Exhausted::Time)) => return Err(Exhausted::Time),
                _ => {}
            }
        }
        Ok(None)
    }

    /// Proves `item` from the rules of the left that are usable, and returns those that the proof has used.
    fn entailing_rules(&self, item: &Item, is_usable: impl Fn(&Rule) -> bool) -> Attempted {
        let premises = self.left.iter().filter(|premise| is_usable(&premise.rule)).collect_vec();
        // This proof is a side step, so it is neither drawn nor exported.
        let setting = &Setting { artifacts: &Artifacts::new(Default::default()), ..*self.setting };
        let mut comparison =
            Comparison::new(collect_members(self.background, [&premises, &[item]]), self.constants, setting)?;
        // There is no goal if the left has the very same rule.
        let Some(goal) = comparison.goals().into_iter().find(|(_, side)| *side == Side::Right) else {
            return Ok(Some(vec![Rule::clone(&item.rule)]));
        };
        let turn = setting.budget.turn(steps_in_round(PROGRAM_INTERPOLATION_ROUND));
        let Some(Entailment::Proved(used)) =
            unless_out_of_steps(comparison.entail(goal, Effort::Thorough, &turn))?
        else {
            return Ok(None);
        };
        // The background, which is on both sides, stays out of the result.
        let used = used.into_iter().map(|index| &comparison.members[index]);
        Ok(Some(
            used.filter(|member| member.only_on.is_some())
                .map(|member| Rule::clone(&member.item.rule))
                .collect(),
        ))
    }
}
