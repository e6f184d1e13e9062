//! `equiv`: can one program replace the other in every context?

mod ledger;
mod scenario;
mod separate;
mod slice;
mod surroundings;

pub(crate) use self::ledger::{Key, Ledger};
pub(crate) use self::slice::{Digest, equiv_again};

use std::collections::BTreeSet;

use itertools::Itertools;

use self::scenario::Scenario;
use self::separate::Separation;
use crate::answer::{Answer, Stop, Verdict};
use crate::asp::entail::{Comparison, Effort, Entailment, Member, explain, members, pose};
use crate::asp::program::{Hazards, Item, Part, Program, Setting};
use crate::asp::syntax::{DirectiveKind, Head};
use crate::asp::witness::Hint;
use crate::base::{Diagnostic, Map, after_turn, steps_in};
use crate::engine::interpolate::Side;

/// After so many rounds without running out of steps, neither search has anything new to try.
const LAST_ROUND: usize = 5;

pub(crate) fn equiv(sides: [&Program; 2], setting: &Setting) -> Result<Answer, Diagnostic> {
    decide(sides, setting).or_else(Stop::into_answer)
}

fn decide(sides: [&Program; 2], setting: &Setting) -> Result<Answer, Stop> {
    let mut findings = Findings { answer: Verdict::Yes(None).into(), doubt: surroundings::difference(sides) };
    surroundings::output_differences(sides).for_each(|warning| findings.note_output(warning));
    for scenario in scenario::all(sides, setting, &mut findings)? {
        let scenario = scenario.load(sides, setting)?;
        for part in scenario.parts() {
            compare(&scenario, part, setting, &mut findings)?;
            if matches!(findings.answer.verdict, Verdict::No(_)) {
                findings.answer.explanation.clear();
                return Ok(findings.answer);
            }
        }
    }
    let Findings { mut answer, doubt } = findings;
    answer.explanation = answer.explanation.into_iter().unique().collect();
    answer.remarks = answer.remarks.into_iter().unique().collect();
    answer.warnings = answer.warnings.into_iter().unique().collect();
    if let Some(reason) = doubt {
        answer.verdict = Verdict::Unknown(reason);
        answer.remarks.clear();
    } else if answer.explanation.is_empty() && setting.is_explained {
        answer.explanation.push("Both sides have the same rules, up to renaming and order.".to_owned());
    }
    Ok(answer)
}

/// The answer so far. A doubt stands in the way of "yes", but a witness may still turn up.
struct Findings {
    answer: Answer,
    doubt: Option<String>,
}

impl Findings {
    /// Records that a directive about output has no match on the other side.
    fn note_output(&mut self, warning: Diagnostic) {
        self.answer.warnings.push(warning);
        self.answer.may_print_differently = true;
    }

    fn doubt(&mut self, item: &Item, reason: impl std::fmt::Display) {
        self.doubt.get_or_insert_with(|| format!("{}: `{}` {reason}", item.place, item.rule));
    }
}

/// A rule of one side that the other is not yet known to entail.
struct Goal {
    member: (usize, Side),
    hint: Hint,
    /// The effort to try next, until the prover has nothing left.
    effort: Option<Effort>,
    /// The search for a witness gets wider each time it ends without one.
    width: usize,
}

fn compare(scenario: &Scenario, part: &Part, setting: &Setting, findings: &mut Findings) -> Result<(), Stop> {
    let (background, [left, right]) = scenario.items_in(part);
    let constants = scenario.constants(part);
    setting.with_ledger(|ledger| ledger.open(&constants, scenario.definitions.caveat(&constants)));
    let mut members = members(&background, [&left, &right]);
    if members.iter().all(|member| member.only_on.is_none()) {
        pose(&[], &constants, setting);
        return Ok(());
    }
    findings.answer.remarks.extend(scenario.definitions.caveat(&constants));
    let hazards = Hazards::among(&scenario.rules());
    members.iter_mut().for_each(|member| member.is_premise = hazards.admits(&member.item.rule));
    pose(&members, &constants, setting);
    let goals = goals(&members, &hazards, setting, findings);
    if goals.is_empty() {
        return Ok(());
    }
    setting.with_ledger(|ledger| ledger.attempts += goals.len());
    let comparison = Comparison::new(members, &constants, setting)?;
    let separation = Separation::new(scenario, part, &constants, &comparison.members);
    settle(goals, comparison, separation, setting, findings)
}

/// The rules that one side alone has, but for those whose proofs are remembered.
fn goals(members: &[Member], hazards: &Hazards, setting: &Setting, findings: &mut Findings) -> Vec<Goal> {
    let mut remembered = setting.with_ledger(|ledger| remembered(members, ledger)).unwrap_or_default();
    let mut goals = Vec::new();
    for member in members.iter().enumerate().filter_map(|(number, own)| Some((number, own.only_on?))) {
        let item = members[member.0].item;
        let hazard = hazards.of_changing(&item.rule).filter(|_| !only_affects_output(item));
        hazard.inspect(|hazard| findings.doubt(item, format_args!("is on one side only, and {hazard}")));
        if let Some(used) = remembered.swap_remove(&member.0).filter(|_| hazard.is_none()) {
            findings
                .answer
                .explanation
                .extend(setting.is_explained.then(|| explain(members, member.0, &used)));
            continue;
        }
        goals.push(Goal {
            member,
            hint: Hint::default(),
            effort: hazard.is_none().then_some(Effort::Quick),
            width: 0,
        });
    }
    goals
}

/// Gives proof and witness turns of growing length, until each goal has a proof or one has a witness.
fn settle(
    mut goals: Vec<Goal>,
    mut comparison: Comparison,
    mut separation: Separation,
    setting: &Setting,
    findings: &mut Findings,
) -> Result<(), Stop> {
    for round in 0.. {
        let mut open = Vec::new();
        for mut goal in goals {
            let item = comparison.members[goal.member.0].item;
            let out_of_time =
                |_| Stop::incomplete(format_args!("time ran out on `{}`", item.rule)).at(item.place);
            if prove(&mut goal, &mut comparison, round, setting, findings).map_err(out_of_time)? {
                continue;
            }
            if goal.width <= LAST_ROUND && separation.may_blame(item) {
                // The first turn is short, since a goal with aggregates has not had a real attempt at a proof yet.
                let steps = if round == 0 { steps_in(0) / 2 } else { steps_in(round + 1) };
                let turn = setting.budget.turn(steps + 64 * comparison.members.len() as u64);
                match after_turn(separation.seek(goal.member, &goal.hint, goal.width, &turn))
                    .map_err(out_of_time)?
                {
                    Some(Some(found)) => {
                        found.report(&mut findings.answer);
                        return Ok(());
                    }
                    Some(None) => goal.width += 1,
                    None => {}
                }
            }
            if only_affects_output(item) {
                findings.note_output(surroundings::unmatched_output(item.place));
            } else if goal.effort.is_some() || goal.width <= LAST_ROUND && separation.may_blame(item) {
                open.push(goal);
            } else {
                findings.doubt(item, separation.why_none(item));
            }
        }
        goals = open;
        if goals.is_empty() {
            break;
        }
    }
    if let Some(found) = separation.fallback() {
        found.report(&mut findings.answer);
    }
    Ok(())
}

/// The goals that have been proved from rules that the other side still has, each with those.
fn remembered(members: &[Member], ledger: &mut Ledger) -> Map<usize, BTreeSet<usize>> {
    let numbers: Map<&Key, usize> = members.iter().map(|own| &own.key).zip(0..).collect();
    let proof = |(goal, member): (usize, &Member)| {
        let other = member.only_on?.other();
        let premise = |key: &Key| {
            numbers.get(key).copied().filter(|own| members[*own].is_on(other) && members[*own].is_premise)
        };
        Some((goal, ledger.premises(&member.key)?.iter().map(premise).collect::<Option<_>>()?))
    };
    members.iter().enumerate().filter_map(proof).collect()
}

/// One turn of the prover.
fn prove(
    goal: &mut Goal,
    comparison: &mut Comparison,
    round: usize,
    setting: &Setting,
    findings: &mut Findings,
) -> Result<bool, crate::base::Exhausted> {
    let Some(effort) = goal.effort else { return Ok(false) };
    let outcome = after_turn(comparison.entail(goal.member, effort, &setting.budget.turn(steps_in(round))))?;
    match outcome {
        Some(Entailment::Proved(used)) => {
            let members = &comparison.members;
            setting.with_ledger(|ledger| {
                ledger.record(&members[goal.member.0].key, used.iter().map(|own| members[*own].key.clone()))
            });
            findings
                .answer
                .explanation
                .extend(setting.is_explained.then(|| explain(members, goal.member.0, &used)));
            return Ok(true);
        }
        Some(Entailment::Open(hint)) => {
            (goal.hint, goal.effort) = (hint, effort.next());
            // Most witnesses turn up at once. After that, the prover's next effort is the better bet.
            if round > 0 {
                return prove(goal, comparison, round, setting, findings);
            }
        }
        None => goal.effort = effort.next().or(Some(effort)),
    }
    Ok(false)
}

/// `#show`, `#project` and `#heuristic` change how answer sets are found and printed, not which there are.
fn only_affects_output(item: &Item) -> bool {
    use DirectiveKind::{Heuristic, Project, Show};
    matches!(&item.rule.head, Head::Directive(directive) if matches!(directive.kind, Show | Heuristic | Project))
}
