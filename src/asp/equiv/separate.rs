//! The "no" of `equiv`: rules to add, and an answer set that one side alone then has.

use super::scenario::Scenario;
use crate::answer::{Answer, Verdict, Witness};
use crate::asp::encode::Constants;
use crate::asp::entail::Member;
use crate::asp::program::{Item, Part, assignment, is_live_external};
use crate::asp::semantics;
use crate::asp::semantics::Owner;
use crate::asp::syntax::{DirectiveKind, Head, has_term, predicates};
use crate::asp::witness::{Hint, Placeholder, Separator};
use crate::base::{Budget, Exhausted, Map};
use crate::engine::interpolate::Side;

pub(super) struct Separation<'c> {
    scenario: &'c Scenario<'c>,
    /// Why plain clingo could confirm no witness.
    obstacle: Option<String>,
    placeholders: Vec<Placeholder>,
    /// The rules of each side, by their number among the members.
    sides: [Map<usize, &'c Item<'c>>; 2],
    separators: [Option<Separator<'c>>; 2],
    fallback: Option<Found>,
}

pub(super) struct Found {
    witness: Witness,
    remarks: Vec<String>,
}

impl Found {
    pub(super) fn report(self, answer: &mut Answer) {
        answer.verdict = Verdict::No(self.witness);
        answer.remarks = self.remarks;
    }
}

impl<'c> Separation<'c> {
    pub(super) fn new(
        scenario: &'c Scenario<'c>,
        part: &Part,
        constants: &Constants,
        members: &[Member<'c>],
    ) -> Self {
        let live = members.iter().find(|member| is_live_external(&member.item.rule));
        let obstacle = (*part != Part::BASE)
            .then(|| format!("the part `{part}` is ground only when a script asks for it"))
            .or(scenario.own_control.map(|place| format!("{place} takes control of solving")))
            .or(live.map(|member| format!("the external at {} is true or free", member.item.place)));
        let rules_on = |side| {
            let is_wanted = |(_, member): &(usize, &Member)| member.is_on(side) && !is_directive(member.item);
            members
                .iter()
                .enumerate()
                .filter(is_wanted)
                .map(|(number, member)| (number, member.item))
                .collect()
        };
        Separation {
            scenario,
            obstacle,
            placeholders: scenario.definitions.placeholders(constants),
            sides: Side::BOTH.map(rules_on),
            separators: [None, None],
            fallback: None,
        }
    }

    pub(super) fn may_blame(&self, item: &Item) -> bool {
        self.obstacle.is_none() && !is_directive(item)
    }

    /// Why a rule without a proof has no witness either.
    pub(super) fn why_none(&self, item: &Item) -> String {
        match (&item.rule.head, &self.obstacle) {
            (Head::Directive(directive), _) if directive.kind == DirectiveKind::Cost => {
                "has no provable match on the other side, so the best answer sets may differ".to_owned()
            }
            (Head::Directive(_), _) => "has no provable match on the other side".to_owned(),
            (_, Some(obstacle)) => {
                format!("has no proof from the other side, and no witness counts, because {obstacle}")
            }
            (_, None) => {
                "has no proof from the other side, and no small instance tells the sides apart".to_owned()
            }
        }
    }

    /// Seeks a model of the other side that violates the member.
    pub(super) fn seek(
        &mut self,
        (member, side): (usize, Side),
        hint: &Hint,
        width: usize,
        budget: &Budget,
    ) -> Result<Option<Found>, Exhausted> {
        let rules = |side: Side| {
            self.sides[side as usize]
                .values()
                .map(|item| &*item.rule)
                .chain(&self.scenario.no_edges)
                .collect()
        };
        let separator = self.separators[side as usize]
            .get_or_insert_with(|| Separator::new(rules(side.other()), rules(side), &self.placeholders));
        let (suspect, _, item) = self.sides[side as usize].get_full(&member).expect("a goal is on its side");
        let Some(separation) = separator.separate(suspect, hint, width, budget)? else { return Ok(None) };
        if self.uses_defined_name(&separation) {
            return Ok(None);
        }
        let mut found = self.describe(&separation, item, side);
        if separation.grounds_finitely {
            return Ok(Some(found));
        }
        found
            .remarks
            .push("With these rules, clingo may never finish grounding one of the sides.".to_owned());
        self.fallback.get_or_insert(found);
        Ok(None)
    }

    /// A witness that is right, but that clingo may not be able to confirm.
    pub(super) fn fallback(self) -> Option<Found> {
        self.fallback
    }

    /// In a context, clingo would replace such a name by its value.
    fn uses_defined_name(&self, separation: &semantics::Separation) -> bool {
        let mut values = separation.facts.iter().chain(&separation.cycle).flat_map(|fact| &fact.arguments);
        values.any(|value| {
            let term = value.to_term();
            has_term(&term, |term| term.as_name().is_some_and(|name| self.scenario.replaces(name)))
        })
    }

    fn describe(&self, separation: &semantics::Separation, blamed: &Item, side: Side) -> Found {
        let flags = self
            .scenario
            .overrides
            .iter()
            .map(|(name, term)| format!("#const {name} = {term}. [override]\n"));
        let probes = self.scenario.probes.iter().map(|probe| format!("{}\n", probe.fact));
        let resets = self
            .scenario
            .parts()
            .iter()
            .any(|part| **part != Part::BASE)
            .then(|| "#program base.\n".to_owned());
        let witness = Witness::Context {
            rules: flags.chain(resets).chain([separation.context()]).chain(probes).collect(),
            answer_set: separation.answer_set.iter().map(ToString::to_string).collect(),
            only_in: if separation.owner == Owner::Falsified { side } else { side.other() },
        };
        let instance = assignment(&separation.instance);
        let mut remarks: Vec<String> =
            self.scenario.probes.iter().map(|probe| probe.remark.clone()).collect();
        if self.scenario.probes.iter().all(|probe| predicates(&probe.fact) != predicates(&*blamed.rule)) {
            remarks.push(format!("{blamed}\n  does not follow from the other side{instance}"));
        }
        Found { witness, remarks }
    }
}

fn is_directive(item: &Item) -> bool {
    matches!(item.rule.head, Head::Directive(_))
}
