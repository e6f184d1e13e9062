//! The comparison of one part: each rule that one side alone has gets a proof, a counterexample or a doubt.
//!
//! The prover and the search for a counterexample take turns of growing length, goal after goal, so a hard
//! goal starves no other.
//!
//! Trusted: a goal without a proof must rule out a yes here, unless it is only about output.

use std::sync::Arc;

use itertools::Itertools;

use super::Findings;
use super::counterexample::{Counterexample, CounterexampleSearch};
use crate::answer::{Cause, Stop};
use crate::asp::encode::Constants;
use crate::asp::entail::{Comparison, Effort, Entailment, Member, collect_members, export_comparison};
use crate::asp::program::scenario::Scenario;
use crate::asp::program::{Hazards, Item, Part, RuleKey, Setting};
use crate::asp::syntax::DirectiveKind;
use crate::asp::witness::Hint;
use crate::base::effort::MAX_COUNTEREXAMPLE_WIDTH;
use crate::base::{Exhausted, Set, steps_in_round, unless_out_of_steps};
use crate::engine::interpolate::Side;

/// A rule of one side that the other is not yet known to entail.
struct OpenGoal {
    /// The index of the member.
    index: usize,
    side: Side,
    /// The values at which the last search for a proof got stuck.
    hint: Hint,
    /// The effort to try next, until the prover has nothing left.
    effort: Option<Effort>,
    /// The search for a counterexample gets wider each time it ends without one.
    width: usize,
}

/// Compares the two programs' rules in one `#program` part. Returns a counterexample, or else notes proofs
/// and doubts in `findings`.
///
/// The `scenario` is both programs and the background under one way to set their constants. The `setting` has
/// the question's time limit, its cache and what it is to export.
///
/// A *doubt* is a reason why the answer cannot be yes, such as a rule with neither a proof nor a
/// counterexample. So `Ok(None)` means equivalent only if `findings` has no doubt.
pub(super) fn compare_part(
    scenario: &Scenario,
    part: &Part,
    setting: &Setting,
    findings: &mut Findings,
) -> Result<Option<Counterexample>, Stop> {
    let [left, right, background] = scenario.items_in(part);
    let constants = Arc::new(scenario.constants(part));
    // List each rule once, up to renaming and order. Such a *member* knows if just one side has it.
    let mut members = collect_members(&background, [&left, &right]);
    if members.iter().all(|member| member.only_on.is_none()) {
        // Nothing is left to prove. An export that was asked for still gets a problem, a trivially true one.
        export_comparison(&[], &constants, setting);
        return Ok(None);
    }
    // Tell the user of undeclared names that proofs take to be integers, as the `n` of `p(1..n).`
    findings.answer.remarks.extend(scenario.definitions.caveat(&constants));
    // No proof may rest on a rule whose effect goes beyond its logic (a *hazard*), such as an `#external`.
    let hazards = Hazards::new(&scenario.items().map(|item| &*item.rule).collect_vec());
    for member in &mut members {
        member.is_premise = hazards.allows_as_premise(&member.item.rule);
    }
    export_comparison(&members, &constants, setting);
    // The goals are the rules that one side alone has, less those with a cached proof that still holds.
    let mut rounds = Rounds { constants: &constants, setting, findings };
    let goals = rounds.open_goals(&members, &hazards);
    if goals.is_empty() {
        return Ok(None);
    }
    if let Some(cache) = setting.cache {
        cache.count_goals(goals.len());
    }
    // In rounds of growing length, the prover and the search for a counterexample take turns on each goal.
    let search = CounterexampleSearch::new(scenario, part, &constants, &members, setting);
    rounds.run(goals, Comparison::new(members, &constants, setting)?, search)
}

/// What all rounds of one comparison share.
struct Rounds<'r> {
    constants: &'r Arc<Constants>,
    setting: &'r Setting<'r>,
    findings: &'r mut Findings,
}

impl Rounds<'_> {
    /// Returns the rules that one side alone has, except those whose last proof still holds.
    ///
    /// A rule with an effect beyond its logic, such as an `#external`, is noted in the findings as a reason
    /// against a yes. No proof is sought for it, but it stays a goal, since it may have a counterexample.
    fn open_goals(&mut self, members: &[Member], hazards: &Hazards) -> Vec<OpenGoal> {
        // No two members have the same key, so a key's position in this ordered set is that of its member.
        let keys: Set<_> = members.iter().map(|member| &member.key).collect();
        let mut goals = Vec::new();
        for (index, Member { item, key, only_on, .. }) in members.iter().enumerate() {
            let Some(side) = *only_on else { continue };
            // A cached proof holds if each of its premises is still a usable rule of the other side.
            let index_of_premise = |premise: &RuleKey| {
                let position = keys.get_index_of(premise)?;
                (members[position].is_on(side.other()) && members[position].is_premise).then_some(position)
            };
            let mut effort = Some(Effort::Quick);
            if let Some(hazard) = hazards.hazard_of_changing(&item.rule)
                && !only_affects_output(item)
            {
                self.doubt(item, Cause::Unsupported, format!("is on one side only, and {hazard}"));
                effort = None;
            } else if let Some(cache) = self.setting.cache
                && let Some(used) = cache.last_proof(key, self.constants).find_premises(index_of_premise)
            {
                self.explain(item, used.into_iter().sorted().map(|premise| members[premise].item));
                continue;
            }
            goals.push(OpenGoal { index, side, hint: Hint::default(), effort, width: 0 });
        }
        goals
    }

    /// Runs rounds until a goal has a counterexample, or each has a proof or has nothing left to try.
    fn run(
        &mut self,
        mut goals: Vec<OpenGoal>,
        mut comparison: Comparison,
        mut search: CounterexampleSearch,
    ) -> Result<Option<Counterexample>, Stop> {
        let mut round = 0;
        while !goals.is_empty() {
            for mut goal in std::mem::take(&mut goals) {
                let item = comparison.members[goal.index].item;
                let timeout = |_| Stop::timeout(format!("time ran out on `{}`", item.rule)).at(item.place);
                // The prover goes first.
                if self.try_to_prove(&mut goal, &mut comparison, round).map_err(timeout)? {
                    continue;
                }
                // Then the search for a counterexample gets a turn, with extra steps for the program's size.
                let is_refutable = search.applies_to(item);
                if is_refutable && goal.width <= MAX_COUNTEREXAMPLE_WIDTH {
                    // The first turn is short, since the prover has not yet tried in earnest on aggregates.
                    let steps = if round == 0 { steps_in_round(0) / 2 } else { steps_in_round(round + 1) };
                    let turn = self.setting.budget.turn(steps + 64 * comparison.members.len() as u64);
                    let outcome = search.find(goal.index, goal.side, &goal.hint, goal.width, &turn);
                    match unless_out_of_steps(outcome).map_err(timeout)? {
                        // The search has ended without a counterexample, so the next one is wider.
                        Some(None) => goal.width += 1,
                        Some(counterexample) => return Ok(counterexample),
                        // Its steps ran out, so the next round tries this width again with more.
                        None => {}
                    }
                }
                // Still undecided. A `#show` or the like only gets a warning. Any other goal waits for the
                // next round, or rules out a yes if both searches have given up.
                if only_affects_output(item) {
                    self.findings.warn_of_output(item.place);
                } else if goal.effort.is_some() || is_refutable && goal.width <= MAX_COUNTEREXAMPLE_WIDTH {
                    goals.push(goal);
                } else {
                    self.doubt(item, Cause::Incomplete, search.explain_failure(item));
                }
            }
            round += 1;
        }
        // The fallback is a counterexample that clingo may never finish grounding, if one was met.
        Ok(search.fallback)
    }

    /// Gives the prover its turn on the goal, and returns whether it has found a proof.
    ///
    /// After a failure, `goal` has the effort for its next turn. If the search came to an end, it also has
    /// the values at which that got stuck, as a hint for the search for a counterexample.
    fn try_to_prove(
        &mut self,
        goal: &mut OpenGoal,
        comparison: &mut Comparison,
        round: usize,
    ) -> Result<bool, Exhausted> {
        while let Some(effort) = goal.effort {
            let turn = self.setting.budget.turn(steps_in_round(round));
            match unless_out_of_steps(comparison.entail((goal.index, goal.side), effort, &turn))? {
                Some(Entailment::Proved(used)) => {
                    let member = &comparison.members[goal.index];
                    let premises = used.iter().map(|&index| &comparison.members[index]);
                    if let Some(cache) = self.setting.cache {
                        let keys = premises.clone().map(|premise| cache.intern(premise.key.rule.clone()));
                        cache.last_proof(&member.key, self.constants).record(keys.collect());
                    }
                    self.explain(member.item, premises.map(|premise| premise.item));
                    return Ok(true);
                }
                Some(Entailment::Open(hint)) => {
                    goal.hint = hint;
                    goal.effort = effort.next();
                    // Most counterexamples turn up at once. Later, the next effort is the better bet.
                    if round == 0 {
                        break;
                    }
                }
                None => {
                    // The steps ran out. The greatest effort stays, to be tried again in a longer turn.
                    goal.effort = effort.next().or(goal.effort);
                    break;
                }
            }
        }
        Ok(false)
    }

    /// Says which `premises` the proof of `goal` used, if the answer is to be explained.
    fn explain<'i>(&mut self, goal: &Item, premises: impl Iterator<Item = &'i Item<'i>>) {
        if self.setting.is_explained {
            let lines: String = premises.map(|premise| format!("\n    {premise}")).collect();
            let verb = if lines.is_empty() { "holds in every program" } else { "follows from" };
            self.findings.answer.explanation.push(format!("{goal}\n  {verb}{lines}"));
        }
    }

    /// Notes that `item` rules out a yes. The `complaint` is the rest of a sentence about the rule.
    fn doubt(&mut self, item: &Item, cause: Cause, complaint: String) {
        self.findings
            .doubt
            .get_or_insert(Stop::new(cause, format!("`{}` {complaint}", item.rule)).at(item.place));
    }
}

/// Whether the rule is a `#show`, `#project` or `#heuristic`. Those change how answer sets are found and
/// printed, but not which there are.
fn only_affects_output(item: &Item) -> bool {
    use DirectiveKind::{Heuristic, Project, Show};
    matches!(item.rule.directive_kind(), Some(Show | Heuristic | Project))
}
