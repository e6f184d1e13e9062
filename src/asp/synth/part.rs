//! The rules of one `#program` part over the allowed predicates: interpolated, shortened, and proved again.

use std::borrow::Cow;

use itertools::Itertools;

use super::interpolator::{Breadth, Failure, Interpolator, Premise};
use super::job::Job;
use super::refusal::Refuter;
use super::synonyms::Synonyms;
use super::translate::{STRATEGIES, Translator};
use super::vocabulary::Permissions;
use crate::answer::{Answer, Exhibits, Stop};
use crate::asp::encode::Constants;
use crate::asp::entail::{Comparison, members};
use crate::asp::program::{Hazards, Item, Setting, opacity};
use crate::asp::simplify::{Domains, Draft, Repertoire, Shortener, Standing};
use crate::asp::syntax::{DirectiveKind, Rule};
use crate::base::{Exhausted, after_turn, steps_in};

/// Every strategy is tried so often, with more steps each time.
const PASSES: usize = 2;

pub(super) struct Synthesis<'s> {
    /// These two have their pools expanded.
    pub(super) background: &'s [&'s Item<'s>],
    pub(super) program: &'s [&'s Item<'s>],
    pub(super) vocabulary: &'s Permissions,
    pub(super) constants: &'s Constants,
    pub(super) hazards: &'s Hazards,
    pub(super) domains: &'s Domains,
    pub(super) refuter: Option<Refuter<'s>>,
    pub(super) setting: &'s Setting<'s>,
}

impl<'s> Synthesis<'s> {
    /// Gives each job its result, unless it is optional, or else says "no".
    pub(super) fn run(&self, jobs: &mut [Job]) -> Result<Option<Answer>, Stop> {
        let premises = self.premises();
        let mut interpolator = Interpolator::new(
            premises.iter().map(|(item, from)| Premise { rule: &item.rule, from: *from }).collect(),
            self.vocabulary,
            self.constants,
            self.setting.exhibits,
        );
        self.setting.exhibits.pose(|| interpolator.posed());
        self.rename(jobs, &mut interpolator)?;
        for attempt in 0..PASSES * STRATEGIES.len() {
            let mut is_changed = false;
            for job in jobs.iter_mut().filter(|job| job.result.is_none()) {
                job.attempts = attempt;
                let refusal = self
                    .attempt(job, &mut interpolator)
                    .map_err(|_| job.stop("was being rewritten when time ran out"))?;
                if refusal.is_some() {
                    return Ok(refusal);
                }
                is_changed |= job.result.is_some();
            }
            if is_changed {
                self.shorten(jobs)?;
            }
        }
        match jobs.iter().find(|job| job.result.is_none() && !job.is_optional()) {
            Some(job) => Err(job.give_up(self.vocabulary)),
            None => self.verify(jobs).map(|()| None),
        }
    }

    /// What proofs may rest on. A job's `used` has places in this list.
    pub(super) fn premises(&self) -> Vec<(&'s Item<'s>, Breadth)> {
        let own = self.program.iter().map(|item| {
            (*item, if self.vocabulary.allows(&item.rule) { Breadth::KeptRules } else { Breadth::Everything })
        });
        let all = self.background.iter().map(|item| (*item, Breadth::Background)).chain(own);
        all.filter(|(item, _)| item.rule.directive_kind().is_none() && self.hazards.admits(&item.rule))
            .collect()
    }

    /// Synonyms that definite rules establish leave the ground program as it is, but for names. That
    /// is the one change that is open to a rule whose effect goes beyond its logic.
    fn rename(&self, jobs: &mut [Job], interpolator: &mut Interpolator) -> Result<(), Stop> {
        let mut synonyms = Synonyms::default();
        for job in jobs {
            (job.renamed, job.used) = synonyms.apply(&job.item.rule, interpolator, self.setting.budget)?;
            job.result = self.vocabulary.allows(&job.renamed).then(|| vec![job.renamed.clone()]);
            let is_external = job.item.rule.directive_kind() == Some(DirectiveKind::External);
            if is_external && self.vocabulary.restricts(&job.item.rule.head) {
                return Err(
                    job.stop("declares atoms that are not allowed, and whoever sets them uses their names")
                );
            }
            let is_by_name = job.result.is_some()
                && job.used.iter().all(|place| interpolator.premises[*place].rule.is_definite());
            if let Some(hazard) = self.hazards.of_changing(&job.item.rule)
                && (hazard.is_fault_of_clingo() || !is_by_name)
            {
                return Err(job.stop(format_args!("would have to change, and {hazard}")));
            }
        }
        Ok(())
    }

    /// One turn for a proof and, if there is none, one for a witness.
    fn attempt(&self, job: &mut Job, interpolator: &mut Interpolator) -> Result<Option<Answer>, Exhausted> {
        let (round, strategy) =
            (job.attempts / STRATEGIES.len(), STRATEGIES[job.attempts % STRATEGIES.len()]);
        let budget = &self.setting.budget.turn(steps_in(2 * round + 1));
        let mut translator = Translator {
            interpolator,
            domains: Some(self.domains),
            strategy,
            budget,
            used: job.used.clone(),
        };
        match translator.rule(&job.renamed) {
            Ok(rules) => (job.result, job.used, job.is_definable) = (Some(rules), translator.used, true),
            Err(Failure::Inexpressible) => job.is_definable = true,
            Err(Failure::Open(hint)) => job.hint = hint,
            Err(Failure::Exhausted(exhausted)) => drop(after_turn::<()>(Err(exhausted))?),
        }
        let Some(refuter) = self.refuter.as_ref().filter(|_| job.result.is_none()) else { return Ok(None) };
        let size = self.background.len() + self.program.len();
        let turn = self.setting.budget.turn(steps_in(2 + round) + 64 * size as u64);
        Ok(after_turn(refuter.refute(job.item.place, &job.hint, job.attempts / 2, &turn))?.flatten())
    }

    /// Shortens what interpolation has made, and takes back each result that is unsafe even then.
    fn shorten(&self, jobs: &mut [Job]) -> Result<(), Exhausted> {
        let mut draft = Draft::keeping_guards(self.constants, self.domains, self.setting.budget);
        let kept = self.premises().into_iter().filter(|(_, from)| *from != Breadth::Everything);
        draft.add(kept.map(|(item, _)| (&*item.rule, Standing::Background)))?;
        let mut numbers = Vec::new();
        for job in jobs
            .iter()
            .filter(|job| job.item.rule.directive_kind().is_none() && opacity(&job.item.rule).is_none())
        {
            let standing = if job.is_by_synonyms() {
                Standing::Background
            } else {
                self.hazards.standing(&job.item.rule)
            };
            numbers.push(draft.add(job.result.iter().flatten().map(|rule| (rule, standing)))?);
        }
        let vocabulary = self.vocabulary;
        Shortener::new(&mut draft, Repertoire::Tidying, &|rule| {
            vocabulary.allows(rule) && opacity(rule).is_none()
        })
        .run()?;
        let shortened = jobs
            .iter_mut()
            .filter(|job| job.item.rule.directive_kind().is_none() && opacity(&job.item.rule).is_none());
        for (job, numbers) in shortened.zip(numbers).filter(|(job, _)| job.result.is_some()) {
            job.result =
                Some(numbers.filter_map(|number| Some(Rule::clone(&*draft.rule(number)?))).collect());
        }
        for job in jobs.iter_mut().filter(|job| !job.is_by_synonyms()) {
            let guarded = |rules: Vec<Rule>| {
                rules.into_iter().map(|rule| self.vocabulary.guarded(rule, &job.renamed)).collect()
            };
            job.result = job.result.take().and_then(guarded);
        }
        Ok(())
    }

    /// The final proof, which trusts nothing that went before: each old rule follows from the new
    /// program, and each new rule from the old one.
    fn verify(&self, jobs: &[Job]) -> Result<(), Stop> {
        let is_hint = |job: &Job| {
            matches!(job.item.rule.directive_kind(), Some(DirectiveKind::Heuristic | DirectiveKind::Project))
        };
        let (mut old, mut new) = (Vec::new(), Vec::new());
        for job in jobs.iter().filter(|job| !(is_hint(job) && job.is_by_synonyms())) {
            for rule in job.result.iter().flatten() {
                new.extend(job.item.place.items(Cow::Owned(rule.clone()))?);
            }
            old.extend(
                job.item.place.items(job.item.rule.clone())?.into_iter().filter(|_| job.result.is_some()),
            );
        }
        let kept = self.program.iter().filter(|item| self.vocabulary.allows(&item.rule));
        let shared = self.background.iter().chain(kept).copied().collect_vec();
        let hazards =
            Hazards::among(&shared.iter().copied().chain(&new).map(|item| &*item.rule).collect_vec());
        for item in &new {
            if let Some(hazard) = hazards.of_changing(&item.rule).filter(|hazard| hazard.is_fault_of_clingo())
            {
                return Err(Stop::incomplete(format_args!("`{}` would replace it, but {hazard}", item.rule))
                    .at(item.place));
            }
        }
        let mut members = members(&shared, [&old.iter().collect_vec(), &new.iter().collect_vec()]);
        members.iter_mut().for_each(|member| member.is_premise = self.hazards.admits(&member.item.rule));
        // The picture has the proofs that were interpolated.
        let setting = &Setting { exhibits: &Exhibits::new(Default::default()), ..*self.setting };
        let Some((item, cause)) = Comparison::new(members, self.constants, setting)?.unproved(setting.budget)
        else {
            return Ok(());
        };
        let why = if cause == Exhausted::Time {
            "time ran out on the final proof of"
        } else {
            "the final proof failed on"
        };
        Err(Stop::incomplete(format_args!("a rewriting was found, but {why} `{}`", item.rule)).at(item.place))
    }
}
