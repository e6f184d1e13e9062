//! `forget` in a first-order theory.

use itertools::Itertools;

use super::job::{Job, copy, relation, sentence, stated};
use crate::eliminate::{Elimination, Relation};
use crate::logic::{Formula, Map, Set};
use crate::syntax::tptp::{Role, Vocabulary};
use crate::syntax::{BYTE_ORDER_MARK, Diagnostic};
use crate::tasks::answer::{Answer, Stop, Verdict};
use crate::tasks::theory::Written;

pub(super) fn forget(job: &Job, list: &str) -> Result<Answer, Stop> {
    let (targets, written) = (targets(job, list)?, &job.theory.statements);
    job.ensure_no_fixpoint_has(|own| targets.contains_key(own))?;
    let mut inputs: Vec<Formula> = written.iter().map(|own| input(own, &targets)).try_collect()?;
    let mut origins = (0..written.len()).collect_vec();
    let (mut relations, mut set_aside) = (Vec::new(), Set::default());
    for (own, sign) in &targets {
        relations.push(sign.map_or_else(|| own.clone(), |_| copy(own)));
        set_aside.extend(sign.iter().flat_map(|sign| set_apart(own, *sign, &mut inputs, &mut origins)));
    }
    let elimination = job.forget(inputs, &relations);
    // A statement that is false does not take the others away, since all of them are printed.
    let result = Formula::And(elimination.statements_from(0).map(|(own, _)| own.clone()).collect());
    if let Some((own, _)) =
        targets.iter().find(|(own, sign)| sign.is_some_and(|sign| own.has_sign_in(&result, sign)))
    {
        return Err(Stop::Unknown(format!(
            "a result was found, but `{}` is written in it with the polarity that was to go",
            own.symbol.name
        )));
    }
    let is_kept = |number: usize| elimination.is_kept(number) && !set_aside.contains(&number);
    let text = rewritten(job, &elimination, &origins, is_kept);
    let definitions =
        job.definitions(&elimination.fixpoints, &result).replace('\n', job.theory.source.line_end());
    let text = definitions + text.trim_start_matches(BYTE_ORDER_MARK);
    let explanation = elimination.steps.clone();
    Ok(match job.failure(&elimination, |number| written.get(origins[number])) {
        None => {
            let is_empty = result.parts().is_empty() && !(0..written.len()).any(is_kept);
            let remark = is_empty.then(|| "The theory says nothing without these predicates.".to_owned());
            Answer { explanation, remarks: remark.into_iter().collect(), ..Verdict::Yes(Some(text)).into() }
        }
        Some(reason) => {
            let is_of_use = elimination.resisting.len() < relations.len()
                && targets.iter().all(|(own, _)| !copy(own).is_in(&result));
            Answer { explanation, partial: is_of_use.then_some(text), ..Verdict::Unknown(reason).into() }
        }
    })
}

/// Each predicate, with the one polarity that is to go if not both are. Naming both polarities of a predicate is naming the predicate.
fn targets(job: &Job, list: &str) -> Result<Map<Relation, Option<bool>>, Diagnostic> {
    let mut targets: Map<Relation, Option<bool>> = Map::default();
    for (name, arity) in job.listed("--predicates", list, &["", "+", "-"])? {
        let sign = name.starts_with(['+', '-']).then(|| name.starts_with('+'));
        let known =
            targets.entry(relation(&(name.trim_start_matches(['+', '-']).into(), arity))).or_insert(sign);
        *known = known.filter(|_| *known == sign);
    }
    Ok(targets)
}

/// What the elimination knows of a statement: nothing, if it is a conjecture or too large to be of help.
///
/// A predicate can vanish from the normal form, as in `p | $true`. The statement has to change even so.
fn input(written: &Written, targets: &Map<Relation, Option<bool>>) -> Result<Formula, Stop> {
    let mut vocabulary = Vocabulary::default();
    vocabulary.add(&written.statement.formula, &[true]);
    let named = vocabulary
        .predicates
        .iter()
        .map(|(own, sign)| (relation(own), *sign))
        .filter(|(own, _)| targets.contains_key(own))
        .collect_vec();
    match (written.statement.role, named.first()) {
        (Role::Conjecture, Some((own, _))) => Err(written
            .mark(Diagnostic::error(format!(
                "`{}` cannot be forgotten, since a conjecture has it",
                own.symbol.name
            )))
            .into()),
        (Role::Conjecture, None) => Ok(Formula::TRUE),
        (_, None) => Ok(sentence(written).unwrap_or(Formula::TRUE)),
        (_, Some(_)) => {
            let own = sentence(written)?;
            let vanished = named
                .iter()
                .filter(|(relation, sign)| !relation.has_sign_in(&own, *sign))
                .map(|(relation, _)| relation.is_within(relation))
                .collect_vec();
            Ok(Formula::and([own].into_iter().chain(vanished)))
        }
    }
}

/// Forgetting `+p` is forgetting a copy of `p` that may hold more often, and `-p` one that may hold less often.
/// A statement with only the other polarity stays, beside its copy. Returns the numbers of those that do not.
fn set_apart(
    relation: &Relation,
    sign: bool,
    inputs: &mut Vec<Formula>,
    origins: &mut Vec<usize>,
) -> Vec<usize> {
    let (new, gone) =
        (copy(relation), inputs.iter().positions(|own| relation.has_sign_in(own, sign)).collect_vec());
    let Some(&first) = gone.first() else { return gone };
    for number in inputs.iter().positions(|own| relation.is_in(own)).collect_vec() {
        inputs.push(relation.renamed(&inputs[number], &new));
        origins.push(origins[number]);
    }
    gone.iter().for_each(|number| inputs[*number] = Formula::TRUE);
    inputs.push(if sign { relation.is_within(&new) } else { new.is_within(relation) });
    origins.push(origins[first]);
    gone
}

/// Each new statement stands in the place of one that it comes from, and has its name if that is free.
fn rewritten(
    job: &Job,
    elimination: &Elimination,
    origins: &[usize],
    is_kept: impl Fn(usize) -> bool,
) -> String {
    let statements = &job.theory.statements;
    let new = elimination
        .statements_from(statements.len())
        .map(|(own, input)| (origins[*input], own))
        .into_group_map();
    let text = |number: usize| {
        let Written { source, statement } = &statements[number];
        let (is_kept, own) = (is_kept(number), new.get(&number).map_or(&[][..], Vec::as_slice));
        let name = |place: usize| {
            if place == 0 && !is_kept { statement.name.clone() } else { job.fresh(&statement.name, "") }
        };

        let old = is_kept.then(|| format!("{}\n", &source.text[statement.span.range()]));
        old.into_iter()
            .chain(
                own.iter().enumerate().map(|(place, own)| stated(&name(place), statement.role.name(), own)),
            )
            .collect::<String>()
    };
    job.theory.rewritten(|number| (!is_kept(number) || new.contains_key(&number)).then(|| text(number)))
}
