//! `simplify`: the same program, shorter.

use std::borrow::Cow;

use itertools::Itertools;

use super::domains::Domains;
use super::draft::{Draft, Standing};
use super::{Repertoire, Shortener, Step};
use crate::answer::{Answer, Edit, Verdict, Wishes};
use crate::asp::encode::Constants;
use crate::asp::entail::{Comparison, members, pose};
use crate::asp::program::{Definitions, Hazards, Item, Part, Program, Rewriting, Setting, Symbols, opacity};
use crate::asp::syntax::{Rule, StatementKind};
use crate::base::{Diagnostic, Exhausted, Set};

pub(crate) fn simplify(program: &Program, setting: &Setting) -> Result<Answer, Diagnostic> {
    // Pools that multiply beyond reason are refused here, as in every task.
    program.items().and(setting.given.items())?;
    let items: Vec<Item> = program.written_rules().chain(setting.given.written_rules()).collect();
    let rules: Vec<&Rule> = items.iter().map(|item| &*item.rule).collect();
    let definitions = match Definitions::of(program, setting, Symbols::Overridable) {
        Ok(definitions) => definitions,
        Err(stop) => return stop.into_answer(),
    };
    let mut job = Job {
        program,
        setting,
        definitions,
        hazards: Hazards::among(&rules),
        domains: &Domains::of(&rules),
        rewriting: Rewriting::default(),
        answer: Verdict::Yes(None).into(),
    };
    let parts: Set<&Part> = items.iter().map(|item| item.place.part()).dedup().collect();
    if parts.into_iter().try_for_each(|part| job.shorten(part, &items)).is_err() {
        job.answer
            .remarks
            .push("Time ran out. Every change so far is proved, and more may be possible.".to_owned());
        job.answer.is_partial = true;
    }
    let (text, mut answer) = (job.rewriting.text(program), job.answer);
    if program.main_file().is_some_and(|file| file.source.text != text) {
        answer.remarks.extend(setting.caveat());
    }
    answer.remarks = answer.remarks.into_iter().unique().collect();
    Ok(Answer { verdict: Verdict::Yes(Some(text)), ..answer })
}

struct Job<'j> {
    program: &'j Program,
    setting: &'j Setting<'j>,
    definitions: Definitions,
    hazards: Hazards,
    domains: &'j Domains,
    rewriting: Rewriting,
    answer: Answer,
}

impl Job<'_> {
    /// Parts are ground at different times, so a proof about one rests on no other.
    fn shorten(&mut self, part: &Part, all: &[Item]) -> Result<(), Exhausted> {
        let items = &all.iter().filter(|item| item.place.part() == part).collect_vec();
        let constants = self.definitions.constants(part, all);
        let mut draft = Draft::keeping_guards(&constants, self.domains, self.setting.budget);
        let is_premise =
            |item: &&Item| item.rule.directive_kind().is_none() && self.hazards.admits(&item.rule);
        let premises: Vec<&Item> = items.iter().copied().filter(is_premise).collect();
        let standing = |item: &Item| {
            if self.is_own(item) { self.hazards.standing(&item.rule) } else { Standing::Background }
        };
        draft.add(premises.iter().map(|item| (&*item.rule, standing(item))))?;
        let mut shortener =
            Shortener::new(&mut draft, Repertoire::Everything, &|rule| opacity(rule).is_none());
        let outcome = shortener.run();
        let steps = shortener.steps.into_iter().sorted_by_key(|step| step.rule).collect_vec();
        for own in steps.chunk_by(|one, other| one.rule == other.rule) {
            let (number, item) = (own[0].rule, premises[own[0].rule]);
            let new = draft.rule(number).map(|rule| Rule::clone(&rule));
            self.rewriting.replace(item.place, new.as_slice());
            let reported = self.answer.remarks.len();
            if new.is_some() {
                own.iter().for_each(|step| self.report(step, &premises));
            } else {
                // What happened to it on the way is of no interest.
                let because = own.iter().flat_map(|step| &step.because).copied().collect();
                self.report(
                    &Step { rule: number, what: format!("dropped `{}`", item.rule), because },
                    &premises,
                );
            }
            let reason = self.answer.remarks[reported..]
                .iter()
                .filter_map(|own| own.strip_prefix(&format!("{}: ", item.place)))
                .join("; ");
            let has_switches = self.definitions.has_switches();
            let edit = self.rewriting.edit_at(item.place);
            self.answer.edits.extend(edit.map(|edit| Edit { description: reason, has_switches, ..edit }));
        }
        self.answer.remarks.extend(self.definitions.caveat(&constants).filter(|_| !steps.is_empty()));
        self.note_untouchable(items);
        if self.setting.exhibits.wishes() != Wishes::default() {
            self.exhibit(&premises, &draft, &constants)?;
        }
        outcome
    }

    /// Most steps' proofs are about rules that are no longer there, so the old rules are compared with the new.
    fn exhibit(&mut self, old: &[&Item], draft: &Draft, constants: &Constants) -> Result<(), Exhausted> {
        let (mut before, mut after) = (Vec::new(), Vec::new());
        for (number, item) in old.iter().enumerate() {
            before.extend(item.place.items(item.rule.clone()).into_iter().flatten());
            after.extend(
                draft
                    .rule(number)
                    .and_then(|rule| item.place.items(Cow::Owned(Rule::clone(&rule))).ok())
                    .into_iter()
                    .flatten(),
            );
        }
        let members = members(&[], [&before.iter().collect_vec(), &after.iter().collect_vec()]);
        pose(&members, constants, self.setting);
        if self.setting.exhibits.wishes().figures
            && let Some((item, _)) =
                Comparison::new(members, constants, self.setting)?.unproved(self.setting.budget)
        {
            self.answer.warnings.push(item.place.mark(Diagnostic::warning(
                "the picture ends before this rule, whose steps were not found as one proof",
            )));
        }
        Ok(())
    }

    fn is_own(&self, item: &Item) -> bool {
        self.program.is_in_main_file(item.place)
            && matches!(&item.place.statement.kind, StatementKind::Rule(rule) if rule.directive_kind().is_none())
    }

    fn report(&mut self, step: &Step, premises: &[&Item]) {
        let (place, used) = (premises[step.rule].place, step.because.iter().map(|number| premises[*number]));
        let why = match step.because.is_empty() {
            true => "which makes no difference in any program".to_owned(),
            false => {
                format!("because of {}", used.clone().map(|item| item.place.to_string()).unique().join(", "))
            }
        };
        self.answer.remarks.push(format!("{place}: {}, {why}", step.what));
        if !step.because.is_empty() {
            let rules = used.map(|item| format!("\n    {item}")).join("");
            self.answer.explanation.push(format!("{place}: {}\n  rests on{rules}", step.what));
        }
    }

    /// One remark for each reason why rules were not looked at.
    fn note_untouchable(&mut self, items: &[&Item]) {
        let own = items.iter().filter(|item| self.is_own(item));
        let barred =
            own.filter_map(|item| Some((self.hazards.of_changing(&item.rule)?.to_string(), item.place)));
        for (hazard, places) in
            barred.into_group_map().into_iter().sorted_by_key(|(_, places)| places[0].statement.span.start)
        {
            let others =
                if places.len() > 1 { format!(" (so are {} more)", places.len() - 1) } else { String::new() };
            self.answer
                .remarks
                .push(format!("{}: the rule is left alone{others}, since {hazard}", places[0]));
        }
    }
}
