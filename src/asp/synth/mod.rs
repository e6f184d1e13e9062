//! `synth`: the same program over other predicates.
//!
//! A rule that is already allowed stays. Any other gets `synonyms` for its hidden atoms where there
//! are some, and is interpolated where there are not (`translate`). The new rules are shortened and
//! proved equivalent to the old ones (`part`), and then written in their places.

mod carriers;
mod interpolator;
mod job;
mod likeness;
mod mediator;
mod part;
mod refusal;
mod synonyms;
mod translate;
mod vocabulary;

pub(crate) use self::mediator::Mediator;
pub use self::vocabulary::Restrictions;

use itertools::Itertools;

use self::job::Job;
use self::part::Synthesis;
use self::refusal::Refuter;
use self::vocabulary::Permissions;
use crate::answer::{Answer, Stop, Verdict};
use crate::asp::encode::Constants;
use crate::asp::program::{
    Definitions, Hazards, Item, Part, Place, Program, Rewriting, Setting, Symbols, is_live_external,
};
use crate::asp::simplify::{Domains, Standing};
use crate::asp::syntax::{Predicate, Rule, StatementKind, Term, has_term};
use crate::base::{Diagnostic, Map};

pub(crate) fn synth(
    program: &Program,
    lists: &Restrictions,
    setting: &Setting,
) -> Result<Answer, Diagnostic> {
    synthesise(program, lists, setting).or_else(Stop::into_answer)
}

fn synthesise(program: &Program, lists: &Restrictions, setting: &Setting) -> Result<Answer, Stop> {
    let vocabulary = &Permissions::new(lists, &program.joined(setting.given))?;
    let definitions = Definitions::of(program, setting, Symbols::Overridable)?;
    let declared = Definitions::of(program, setting, Symbols::AsDeclared)?;
    let (items, given) = (program.items()?, setting.given.items()?);
    let rules = items.iter().chain(&given).map(|item| &*item.rule).collect_vec();
    let hazards = &Hazards::among(&rules);
    let domains = &Domains::of(&rules);
    let (mut answer, mut done) = (Answer::from(Verdict::Yes(None)), Vec::new());
    for (part, mut jobs) in jobs(program, setting.given, vocabulary, &definitions) {
        let own = &items.iter().filter(|item| item.place.part() == part).collect_vec();
        let background =
            &given.iter().filter(|item| [part, &Part::BASE].contains(&item.place.part())).collect_vec();
        ensure_no_capture(part, background, &declared.constants(&Part::BASE, []))?;
        let [constants, as_declared] =
            &[&definitions, &declared].map(|own| own.constants(part, items.iter().chain(&given)));
        let can_refute =
            *part == Part::BASE && !own.iter().chain(background).any(|item| is_live_external(&item.rule));
        let placeholders = declared.placeholders(as_declared);
        let refuter = can_refute.then_some(Refuter {
            background,
            program: own,
            vocabulary,
            constants: as_declared,
            placeholders,
        });
        let synthesis =
            Synthesis { background, program: own, vocabulary, constants, hazards, domains, refuter, setting };
        if let Some(refusal) = synthesis.run(&mut jobs)? {
            return Ok(refusal);
        }
        if *part != Part::BASE && !background.is_empty() {
            answer.remarks.push(format!(
                "Ground the background with `#program {part}.` too: the rules of that part rest on it."
            ));
        }
        let premises = synthesis.premises();
        answer
            .remarks
            .extend(definitions.caveat(constants).filter(|_| !jobs.iter().all(Job::is_by_synonyms)));
        for job in jobs.iter().filter(|job| hazards.standing(&job.item.rule) == Standing::Delicate) {
            if job.used.iter().any(|place| !premises[*place].0.rule.is_definite()) {
                let warning =
                    Diagnostic::warning("check that clingo still finishes grounding what replaces this rule");
                let help =
                    "a recursion that builds terms depends on it, and the grounder cannot follow the proof";
                answer.warnings.push(job.item.place.mark(warning.help(help)));
            }
        }
        answer.explanation.extend(jobs.iter().filter_map(|job| explanation(job, |place| premises[place].0)));
        done.extend(jobs.into_iter().map(|job| (job.item, job.result)));
    }
    answer.remarks = answer.remarks.into_iter().unique().chain(setting.caveat()).collect();
    let rewriting = rewritten(program, vocabulary, &done, &mut answer.warnings);
    Ok(rewriting.result(program, answer))
}

/// Inside the part, a name of the background would stand for the part's parameter.
fn ensure_no_capture(part: &Part, background: &[&Item], constants: &Constants) -> Result<(), Stop> {
    let is_parameter = |term: &Term| term.as_name().is_some_and(|name| part.parameters.contains(name));
    let has_one =
        |rule: &Rule| has_term(rule, is_parameter) || has_term(&*constants.substitute(rule), is_parameter);
    match background.iter().find(|item| item.place.part() != part && has_one(&item.rule)) {
        Some(item) => Err(Stop::incomplete(format_args!(
            "a name in this rule is also a parameter of `#program {part}.`"
        ))
        .at(item.place)),
        None => Ok(()),
    }
}

/// What has to change, in each part.
fn jobs<'p>(
    program: &'p Program,
    given: &Program,
    vocabulary: &Permissions,
    definitions: &Definitions,
) -> Map<&'p Part, Vec<Job<'p>>> {
    let rules = program.written_rules().filter(|item| !vocabulary.allows(&item.rule)).map(Job::new);
    // A signature holds in all parts, and a `#show` with a condition only in its own.
    let has_one_part =
        program.sections.iter().chain(&given.sections).all(|section| section.part == Part::BASE);
    let is_constant = |shown: &Predicate| {
        shown.arity == 0 && definitions.defines(&shown.name.trim_start_matches('-').into())
    };
    let shown = program.places().filter_map(|place| match &place.statement.kind {
        StatementKind::ShowSignature(Some(shown))
            if has_one_part && vocabulary.hides(shown) && !is_constant(shown) =>
        {
            Some(Job::showing(place, shown))
        }
        _ => None,
    });
    let mut jobs: Map<&Part, Vec<Job>> = Map::default();
    rules.chain(shown).for_each(|job| jobs.entry(job.item.place.part()).or_default().push(job));
    jobs
}

fn explanation<'p>(job: &Job, premise: impl Fn(usize) -> &'p Item<'p>) -> Option<String> {
    let rules = job.result.as_ref()?.iter().map(|rule| format!("\n    {rule}")).join("");
    let reasons = job.used.iter().map(|place| format!("\n    {}", premise(*place))).join("");
    let outcome = if rules.is_empty() { "is not needed" } else { "became" };
    Some(format!(
        "{}\n  {outcome}{rules}{}{reasons}",
        job.item,
        if reasons.is_empty() { "" } else { "\n  because of" }
    ))
}

/// Warns of each directive that still names a hidden predicate.
fn rewritten(
    program: &Program,
    vocabulary: &Permissions,
    done: &[(Item, Option<Vec<Rule>>)],
    warnings: &mut Vec<Diagnostic>,
) -> Rewriting {
    let results = done
        .iter()
        .filter_map(|(item, result)| Some((item.place.identity(), (&*item.rule, result.as_ref()?))))
        .into_group_map();
    let is_signature = |place: &Place| matches!(place.statement.kind, StatementKind::ShowSignature(_));
    // Without any signature, clingo would show every atom.
    let mut hides_the_rest =
        program.places().filter(is_signature).any(|place| !results.contains_key(&place.identity()));
    let mut rewriting = Rewriting::default();
    for place in program.places() {
        let (kind, old) = (&place.statement.kind, place.statement.rules());
        match results.get(&place.identity()) {
            Some(results) if is_signature(&place) => {
                let lead = if std::mem::replace(&mut hides_the_rest, true) { "" } else { "#show.\n" };
                rewriting.write(place, format!("{lead}{}", results[0].1.iter().format("\n")));
            }
            Some(results) => {
                let new = |old| {
                    results
                        .iter()
                        .find(|(own, _)| std::ptr::eq::<Rule>(*own, old as &Rule))
                        .map_or(std::slice::from_ref(old), |(_, new)| new)
                };
                rewriting.replace(place, &old.iter().flat_map(new).cloned().collect_vec());
            }
            None if matches!(kind, StatementKind::Defined(_)) => {}
            None if place.signature().is_some_and(|own| vocabulary.hides(own))
                || !old.iter().all(|rule| vocabulary.allows(rule)) =>
            {
                let warning =
                    Diagnostic::warning("this directive still names a predicate that is not allowed");
                warnings.push(
                    place.mark(warning.help("it does not affect which answer sets there are, so it stays")),
                );
            }
            None => {}
        }
    }
    rewriting
}
