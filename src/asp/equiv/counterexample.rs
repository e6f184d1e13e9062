//! The no of `equiv`: rules to add to both sides, and an answer set that one side alone then has.
//!
//! The folder `witness` finds and evaluates the counterexample. This file decides where plain clingo could
//! confirm one, and prints it.
//!
//! Trusted: a no rests on the evaluator getting all rules of each side, and on the printed context being the
//! one that it evaluated.

use itertools::Itertools;

use crate::answer::{Costs, Witness};
use crate::asp::encode::Constants;
use crate::asp::entail::Member;
use crate::asp::inputs::find_factual_context;
use crate::asp::program::scenario::Scenario;
use crate::asp::program::{Item, Part, Program, Setting, format_assignment, is_true_or_free_external};
use crate::asp::semantics::{AnswerSetOwner, Fact, SeparatingContext, derived_predicates};
use crate::asp::syntax::{DirectiveKind, Rule, has_term, predicates, print_and_read_back};
use crate::asp::witness::{ContextSearch, Hint, Placeholder};
use crate::base::effort::COST_WITNESS_ROUNDS;
use crate::base::{Budget, Exhausted, Map, Set};
use crate::engine::interpolate::Side;

/// A context in which the sides differ.
pub(super) struct Counterexample {
    /// The facts and rules of the context, and the answer set.
    pub(super) separation: SeparatingContext,
    /// The text of further facts of the context, which show the values of constants.
    probes: String,
    /// Whether a side has parts beside the base, so that the context has to return to the base part.
    has_parts: bool,
    /// The side that has the answer set.
    only_in: Side,
    /// The costs of the answer set, if both sides have it. `only_in` is then the cheaper side.
    pub(super) costs: Option<Costs>,
    pub(super) remarks: Vec<String>,
}

impl Counterexample {
    /// Prints the counterexample. Its context repeats the `-c` flags, so clingo confirms it without them.
    pub(super) fn to_witness(&self, setting: &Setting) -> Witness {
        let mut rules = String::new();
        for (name, term) in setting.overrides {
            rules += &format!("#const {name} = {term}. [override]\n");
        }
        if self.has_parts {
            rules += "#program base.\n";
        }
        rules += &self.separation.to_program_text();
        rules += &self.probes;
        let answer_set = self.separation.answer_set.iter().map(ToString::to_string).collect();
        Witness::Context { rules, answer_set, only_in: self.only_in, costs: self.costs.clone() }
    }

    /// Suggests `--on-inputs` if the context derives a predicate that a side defines, which no instance
    /// would.
    pub(super) fn advice(&self, sides: [&Program; 2]) -> Option<String> {
        let SeparatingContext { facts, cycle, .. } = &self.separation;
        // A cycle of one atom has no rule.
        let added: Set<_> =
            facts.iter().chain(cycle.iter().filter(|_| cycle.len() > 1)).map(Fact::predicate).collect();
        let [left, right] = sides.map(|side| -> Set<_> {
            side.written_rules()
                .flat_map(|item| derived_predicates(&item.rule))
                .filter(|derived| added.contains(derived))
                .collect()
        });
        // A helper, which one side alone defines, is the most telling.
        let defined = left.symmetric_difference(&right).min().or(left.iter().min())?;
        Some(format!(
            "The witness derives `{defined}`, which a side defines. If instances never do, try `--on-inputs`."
        ))
    }
}

/// The search for a counterexample to any goal of one part.
pub(super) struct CounterexampleSearch<'c> {
    scenario: &'c Scenario<'c>,
    setting: &'c Setting<'c>,
    /// How many rounds the search for a difference in costs has had. It serves all weak constraints at once.
    cost_rounds: usize,
    /// Why plain clingo could confirm no counterexample, if it could not.
    obstacle: Option<String>,
    placeholders: Vec<Placeholder>,
    /// The rules of each side, without directives, by their indices among the members.
    sides: [Map<usize, &'c Item<'c>>; 2],
    /// The search against the rules of each side, once it is needed.
    separators: [Option<ContextSearch<'c>>; 2],
    /// The first counterexample that is right, but that clingo may never finish grounding.
    pub(super) fallback: Option<Counterexample>,
}

impl<'c> CounterexampleSearch<'c> {
    /// Prepares the search in one `#program` part, whose distinct rules are the `members`. It notes an
    /// obstacle if plain clingo could not confirm a counterexample there, since the user must be able to
    /// check a no.
    pub(super) fn new(
        scenario: &'c Scenario<'c>,
        part: &Part,
        constants: &Constants,
        members: &[Member<'c>],
        setting: &'c Setting<'c>,
    ) -> Self {
        let obstacle = if *part != Part::BASE {
            Some(format!("the part `{part}` is ground only when a script asks for it"))
        } else if let Some(place) = scenario.custom_control {
            Some(format!("{place} takes control of solving"))
        } else {
            let external = members.iter().find(|member| is_true_or_free_external(&member.item.rule));
            external.map(|member| format!("the external at {} is true or free", member.item.place))
        };
        let sides = Side::BOTH.map(|side| {
            let mut rules = Map::default();
            for (index, member) in members.iter().enumerate() {
                if member.is_on(side) && member.item.rule.directive_kind().is_none() {
                    rules.insert(index, member.item);
                }
            }
            rules
        });
        let placeholders = scenario.definitions.placeholders(constants);
        Self {
            scenario,
            setting,
            cost_rounds: 0,
            obstacle,
            placeholders,
            sides,
            separators: [None, None],
            fallback: None,
        }
    }

    /// Whether the goal can have a counterexample that counts.
    pub(super) fn applies_to(&self, goal: &Item) -> bool {
        self.obstacle.is_none() && matches!(goal.rule.directive_kind(), None | Some(DirectiveKind::Cost))
    }

    /// Says why a goal without a proof has no counterexample either, as the rest of a sentence about it.
    pub(super) fn explain_failure(&self, goal: &Item) -> String {
        match (goal.rule.directive_kind(), &self.obstacle) {
            (Some(DirectiveKind::Cost), _) => {
                "has no provable match on the other side, so the best answer sets may differ".into()
            }
            (Some(_), _) => "has no provable match on the other side".into(),
            (_, Some(obstacle)) => {
                format!("has no proof from the other side, and no witness counts, because {obstacle}")
            }
            _ => "has no proof from the other side, and no small instance tells the sides apart".into(),
        }
    }

    /// Searches for a model of the other side that violates the rule at index `goal`, which is on `side`.
    ///
    /// `hint` has the values at which the prover got stuck, and a greater `width` widens the search. A
    /// counterexample that clingo may never finish grounding is not returned, but kept in `self.fallback`.
    pub(super) fn find(
        &mut self,
        goal: usize,
        side: Side,
        hint: &Hint,
        width: usize,
        budget: &Budget,
    ) -> Result<Option<Counterexample>, Exhausted> {
        if !self.sides[side as usize].contains_key(&goal) {
            return self.find_cheaper_side(width);
        }
        let scenario = self.scenario;
        // Both sides get constraints that keep the graph of `#edge` empty, so that it has no cycle.
        let rules = |side: Side| {
            self.sides[side as usize].values().map(|item| &*item.rule).chain(&scenario.no_edges).collect()
        };
        let separator = self.separators[side as usize]
            .get_or_insert_with(|| ContextSearch::new(rules(side.other()), rules(side), &self.placeholders));
        let (position, _, item) = self.sides[side as usize].get_full(&goal).expect("a goal is on its side");
        let Some(separation) = separator.separate(position, hint, width, budget)? else { return Ok(None) };
        // In a context, clingo would replace a defined name by its value.
        for value in separation.facts.iter().chain(&separation.cycle).flat_map(|fact| &fact.arguments) {
            if has_term(&value.to_term(), |term| term.as_name().is_some_and(|name| scenario.replaces(name))) {
                return Ok(None);
            }
        }

        // Say what differs. A probe, the made-up fact that shows a constant's value, has its own remark.
        let (probes, mut remarks): (Vec<Rule>, Vec<String>) = scenario.probes.iter().cloned().unzip();
        if !probes.iter().map(predicates).contains(&predicates(&*item.rule)) {
            let instance = format_assignment(&separation.instance);
            remarks.push(format!("{item}\n  does not follow from the other side{instance}"));
        }
        let Ok(probes) = print_and_read_back(&probes) else { return Ok(None) };
        let mut counterexample = Counterexample {
            probes,
            has_parts: scenario.parts().len() > 1,
            only_in: if separation.owner == AnswerSetOwner::Falsified { side } else { side.other() },
            costs: None,
            remarks,
            separation,
        };
        if counterexample.separation.grounds_finitely {
            return Ok(Some(counterexample));
        }
        counterexample
            .remarks
            .push("With these rules, clingo may never finish grounding one of the sides.".into());
        self.fallback.get_or_insert(counterexample);
        Ok(None)
    }

    /// Searches for facts with which both sides have an answer set at different costs. Facts with which one
    /// side alone has an answer set will do too.
    fn find_cheaper_side(&mut self, round: usize) -> Result<Option<Counterexample>, Exhausted> {
        if round < self.cost_rounds || round >= COST_WITNESS_ROUNDS {
            return Ok(None);
        }
        self.cost_rounds = round + 1;
        let Some(context) = find_factual_context(self.scenario, round, self.setting)? else {
            return Ok(None);
        };
        let separation = SeparatingContext {
            constants: context.constants,
            facts: context.facts,
            cycle: Vec::new(),
            answer_set: context.answer_set,
            owner: AnswerSetOwner::Satisfied,
            violated_rule: 0,
            instance: Vec::new(),
            grounds_finitely: true,
        };
        Ok(Some(Counterexample {
            separation,
            probes: String::new(),
            has_parts: self.scenario.parts().len() > 1,
            only_in: context.only_in,
            costs: context.costs,
            remarks: Vec::new(),
        }))
    }
}
