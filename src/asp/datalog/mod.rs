//! `rewrite` on a Datalog schema.

mod accesses;
mod intervals;
mod job;
mod refusal;
mod schema;
mod twins;

use std::borrow::Cow;

use itertools::Itertools;

pub use self::accesses::View;
use self::job::{Job, Rewriting};
use self::schema::{Cause, Constraints, Obstacle, Schema};
use crate::answer;
use crate::answer::{Answer, Omissions, PredicateName, ROUNDS, Stop, Verdict};
use crate::asp::encode::Constants;
use crate::asp::program::{Definitions, Item, Program, Setting, Symbols};
use crate::asp::syntax::Predicate;
use crate::base::{Diagnostic, Exhausted};
use crate::engine::views::{Effort, Negation};

pub(crate) fn rewrite_datalog(
    program: &Program,
    query: &PredicateName,
    views: &[View],
    further: usize,
    setting: &Setting,
) -> Result<Answer, Diagnostic> {
    let definitions = match Definitions::of(program, setting, Symbols::AsDeclared) {
        Ok(definitions) => definitions,
        Err(stop) => return stop.into_answer(),
    };
    let constants = Constants {
        fixed: definitions.fixing(&definitions.defaults.keys().collect_vec()).fixed,
        ..Constants::default()
    };
    let program = program.joined(setting.given);
    let mut items = Vec::new();
    for Item { place, mut rule } in program.written_rules() {
        if let Cow::Owned(fixed) = constants.substitute(&rule) {
            rule = Cow::Owned(fixed);
        }
        items.extend(place.items(intervals::as_pools(&rule).map_or(rule, Cow::Owned))?);
    }
    let known = program.known_predicates();
    let schema = Schema::read(&program, &items, Constraints::All);
    let query = known.resolve::<Predicate>("--query", std::slice::from_ref(query))?.into_iter().exactly_one();
    let query = query.map_err(|_| {
        Diagnostic::error("`--query` takes one predicate").help("write it with its arity, as in `q/2`")
    })?;
    let mut using = accesses::listed(&known, views)?;
    if using.iter().any(|(own, _)| *own == query) {
        return Err(Diagnostic::error(format!("`{query}` is the query, so it cannot be in `--using`")));
    }
    if let Some(obstacle) = schema.obstacles.get(&query) {
        return beyond_datalog(&query, obstacle).into_answer();
    }
    let mut warnings = schema.gaps.iter().map(|own| own.warning("this statement")).unique().collect_vec();
    using.retain(|(own, _)| {
        schema
            .obstacles
            .get(own)
            .inspect(|obstacle| warnings.push(obstacle.warning(&format!("`{own}`"))))
            .is_none()
    });
    let fixed = schema.fixed();
    let accesses = using.into_iter().map(accesses::stored).collect_vec();
    let job_on = |schema| Job::new(schema, query.clone(), accesses.clone(), program.predicates(), setting);
    let relaxed = schema
        .has_constraints_on_views()
        .then_some(|| job_on(Schema::read(&program, &items, Constraints::OnTables)));
    let mut answer =
        search(&mut job_on(schema), relaxed, further, warnings.is_empty()).or_else(Stop::into_answer)?;
    answer.remarks.extend((!fixed.is_empty()).then(|| {
        format!(
            "A predicate that has facts is no table, and holds of those alone: `{}`.",
            fixed.iter().format("`, `")
        )
    }));
    answer.remarks.extend((!constants.fixed.is_empty()).then(|| {
        format!(
            "The answer is for {}.",
            constants.fixed.iter().map(|(name, term)| format!("{name} = {term}")).format(", ")
        )
    }));
    Ok(Answer { warnings, ..answer })
}

fn beyond_datalog(query: &Predicate, obstacle: &Obstacle) -> Stop {
    match obstacle.cause {
        Cause::Recursion(_) => obstacle
            .place
            .mark(Diagnostic::error(format!("`{query}` needs this rule, and {}", obstacle.reason())))
            .into(),
        Cause::Construct(_) => {
            Stop::incomplete(format_args!("`{query}` needs this rule, and {}", obstacle.reason()))
                .at(obstacle.place)
        }
    }
}

/// A union of joins first, then a quick look for a witness, then negation. "No" needs the whole schema.
///
/// A constraint on a view draws all that the view rests on into each proof. If the first search fails, the next one
/// is therefore on the `relaxed` job, which has no such constraints.
fn search<'j>(
    job: &mut Job,
    mut relaxed: Option<impl FnOnce() -> Job<'j>>,
    further: usize,
    is_whole: bool,
) -> Result<Answer, Stop> {
    for round in 0..ROUNDS {
        let effort = Effort::in_round(round);
        for (negation, fresh) in [(Negation::Never, 1..3), (Negation::OfAtoms, 2..round + 4)] {
            if let Some(first) = job.rewriting(&[], negation, effort)? {
                return accept(job, first, further, effort);
            }
            if let Some(mut relaxed) = relaxed.take().map(|make| make())
                && let Some(first) = relaxed.rewriting(&[], negation, effort)?
            {
                return accept(&mut relaxed, first, further, effort);
            }
            if let Some(witness) =
                is_whole.then(|| refusal::witness(job, fresh, effort)).transpose()?.flatten()
            {
                return Ok(Verdict::No(witness).into());
            }
        }
    }
    Err(Stop::incomplete(match is_whole {
        true => "no rewriting was found, and no two small databases show that there is none".to_owned(),
        false => "no rewriting was found, but there may be one with what is left out".to_owned(),
    }))
}

fn accept(job: &mut Job, first: Rewriting, further: usize, effort: Effort) -> Result<Answer, Stop> {
    answer::exhibit(&first.claims, &mut job.schema.knowledge, job.setting.exhibits, job.setting.budget)?;
    let used = answer::constraints(&first.claims)
        .into_iter()
        .map(|number| format!("\n  {}", job.schema.constraints[number]))
        .join("");
    let explanation = vec![if used.is_empty() {
        "It relies on no constraint.".to_owned()
    } else {
        format!("It relies on:{used}")
    }];
    let mut answer = Answer { explanation, ..Verdict::Yes(Some(first.text())).into() };
    answer
        .remarks
        .extend(first.rules.is_empty().then(|| "The query has no answer on any legal database.".to_owned()));
    let mut all = vec![first];
    answer.is_partial = others(job, &mut all, further, effort).is_err();
    answer.alternatives = all[1..].iter().sorted_by_key(|own| own.size()).map(Rewriting::text).collect();
    Ok(answer)
}

/// Each other rewriting does without a view that those before it read.
fn others(job: &mut Job, all: &mut Vec<Rewriting>, further: usize, effort: Effort) -> Result<(), Exhausted> {
    let mut omissions = Omissions::after(job.accesses_of(&all[0]), further);
    while let Some(omitted) = omissions.next().filter(|_| all.len() <= further) {
        let plain = job.rewriting(&omitted, Negation::Never, effort)?;
        if let Some(found) =
            plain.map_or_else(|| job.rewriting(&omitted, Negation::OfAtoms, effort), |own| Ok(Some(own)))?
        {
            omissions.note(&omitted, job.accesses_of(&found));
            let read = |own: &Rewriting| job.accesses_of(own);
            all.extend(all.iter().all(|own| read(own) != read(&found)).then_some(found));
        }
    }
    Ok(())
}
