//! Rules that follow from one program and entail those of another: synthesis in one direction.

use std::borrow::Cow;
use std::collections::BTreeSet;

use itertools::Itertools;

use super::interpolator::{Breadth, Failure, Interpolator, Premise};
use super::translate::{STRATEGIES, Translator};
use super::vocabulary::Permissions;
use crate::answer::{Exhibits, Stop};
use crate::asp::encode::Constants;
use crate::asp::entail::{Comparison, Effort, Entailment, members};
use crate::asp::program::{Item, Setting};
use crate::asp::syntax::{Predicate, Rule, is_safe};
use crate::base::{Exhausted, Set, after_turn, steps_in};
use crate::engine::interpolate::Side;

const ROUND: usize = 3;

pub(crate) struct Mediator<'m> {
    pub(crate) background: &'m [&'m Item<'m>],
    pub(crate) left: &'m [Item<'m>],
    /// The predicates that one side alone has.
    pub(crate) private: &'m Set<Predicate>,
    pub(crate) constants: &'m Constants,
    pub(crate) setting: &'m Setting<'m>,
}

impl Mediator<'_> {
    /// Takes rules that the left entails. The last resort for each is the shared rules of the left that entail it.
    pub(crate) fn rules(&self, right: &[Item]) -> Result<Vec<Rule>, Stop> {
        let vocabulary = Permissions::without(self.private);
        let background =
            self.background.iter().map(|item| Premise { rule: &item.rule, from: Breadth::Background });
        let left = self.left.iter().map(|item| Premise { rule: &item.rule, from: Breadth::Everything });
        let mut interpolator = Interpolator::new(
            background.chain(left).collect(),
            &vocabulary,
            self.constants,
            self.setting.exhibits,
        );
        let mut found = Vec::new();
        for item in right {
            let mut rules = self.stripped(item, &vocabulary)?;
            if rules.is_none() {
                rules = self.interpolated(&item.rule, &mut interpolator)?;
            }
            if rules.is_none() {
                rules = self.reasons(item, self.left.iter().filter(|own| vocabulary.allows(&own.rule)))?;
            }
            let reason = format_args!(
                "`{}` follows from the left, but no safe rules over the shared predicates were found that entail it",
                item.rule
            );
            found.extend(rules.ok_or_else(|| Stop::incomplete(reason).at(item.place))?);
        }
        Ok(found)
    }

    /// The rule without the conjuncts that have private predicates, if the left entails that too.
    fn stripped(&self, item: &Item, vocabulary: &Permissions) -> Result<Option<Vec<Rule>>, Exhausted> {
        let mut rule = Rule::clone(&item.rule);
        rule.body.retain(|conjunct| !vocabulary.restricts(conjunct));
        let stronger = Item { place: item.place, rule: Cow::Borrowed(&rule) };
        let holds = vocabulary.allows(&rule)
            && is_safe(&rule)
            && (rule == *item.rule || self.reasons(&stronger, self.left.iter())?.is_some());
        Ok(holds.then(|| vec![rule]))
    }

    fn interpolated(
        &self,
        rule: &Rule,
        interpolator: &mut Interpolator,
    ) -> Result<Option<Vec<Rule>>, Exhausted> {
        for strategy in STRATEGIES.into_iter().filter(|strategy| strategy.breadth == Breadth::Everything) {
            let budget = &self.setting.budget.turn(steps_in(ROUND));
            match (Translator { interpolator, domains: None, strategy, budget, used: BTreeSet::new() })
                .rule(rule)
            {
                Ok(rules) => {
                    let safe =
                        rules.into_iter().map(|new| interpolator.vocabulary.guarded(new, rule)).collect();
                    if let safe @ Some(_) = safe {
                        return Ok(safe);
                    }
                }
                Err(Failure::Exhausted(Exhausted::Time)) => return Err(Exhausted::Time),
                Err(_) => {}
            }
        }
        Ok(None)
    }

    /// Those of the premises that entail the rule, if a proof is found.
    fn reasons<'i>(
        &self,
        item: &'i Item,
        premises: impl Iterator<Item = &'i Item<'i>>,
    ) -> Result<Option<Vec<Rule>>, Exhausted> {
        let (allowed, setting) = (
            premises.collect_vec(),
            &Setting { exhibits: &Exhibits::new(Default::default()), ..*self.setting },
        );
        let mut comparison =
            Comparison::new(members(self.background, [&allowed, &[item]]), self.constants, setting)?;
        let Some(goal) = comparison.goals().into_iter().find(|(_, side)| *side == Side::Right) else {
            return Ok(Some(vec![Rule::clone(&item.rule)]));
        };
        let Some(Entailment::Proved(used)) = after_turn(comparison.entail(
            goal,
            Effort::Thorough,
            &self.setting.budget.turn(steps_in(ROUND)),
        ))?
        else {
            return Ok(None);
        };
        let own = used
            .into_iter()
            .map(|number| &comparison.members[number])
            .filter(|member| member.only_on.is_some());
        Ok(Some(own.map(|member| Rule::clone(&member.item.rule)).collect()))
    }
}
