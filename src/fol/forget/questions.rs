//! `eliminate`, `circumscribe` and `abduce`: each builds a second-order formula, and has it made first-order.

use itertools::Itertools;

use super::job::{Job, copy, relation, sentence, stated, too_large};
use crate::answer::PredicateName;
use crate::answer::{Answer, Stop, Verdict};
use crate::base::{Diagnostic, Map, Name};
use crate::engine::eliminate::{Elimination, MOST_LITERALS, Relation, with_parameters};
use crate::engine::shorten::shortened;
use crate::fol::encode;
use crate::fol::syntax::Role;
use crate::fol::theory::Written;
use crate::logic::Formula;

const SHORTENING_STEPS: u64 = 300_000;

/// Each statement without its quantifiers on predicates, which go from the inside out.
pub(crate) fn eliminate(job: &Job) -> Result<Answer, Stop> {
    job.ensure_no_fixpoint_has(|own| own.symbol.name.starts_with(char::is_uppercase))?;
    let (mut texts, mut explanation) = (Map::default(), Vec::new());
    for (place, written) in job.theory.statements.iter().enumerate() {
        let statement = &written.statement;
        if !statement.formula.is_second_order() {
            continue;
        }
        let (mut fixpoints, mut failure) = (Vec::new(), None);
        let mut without = |names: &[Name], body: Formula| {
            let relations = Relation::all_in(&body)
                .into_iter()
                .filter(|own| names.contains(&own.symbol.name))
                .collect_vec();
            with_parameters(&body, |sentence| {
                let elimination = job.forget(sentence.conjuncts(), &relations);
                failure = failure.take().or_else(|| job.failure(&elimination, |_| Some(written)));
                explanation.extend(elimination.steps.iter().cloned());
                fixpoints.extend(elimination.fixpoints.iter().cloned());
                elimination.sentence_from(0)
            })
        };
        let result = encode::expanded(&statement.formula, MOST_LITERALS, &mut without)
            .ok_or_else(|| too_large(written))?;
        failure.map_or(Ok(()), |reason| Err(Stop::incomplete(reason)))?;
        // A fixpoint's definition is outside the scope of the quantifiers.
        let mut read = fixpoints.iter().flat_map(|own| own.definition[1].relations());
        if read.any(|(symbol, _)| symbol.name.starts_with(char::is_uppercase) && symbol.is_plain()) {
            return Err(Stop::incomplete(format!(
                "{written} needs a fixpoint that depends on a quantified predicate"
            )));
        }
        let result = shortened(&result, &[], &job.budget.turn(SHORTENING_STEPS));
        texts.insert(
            place,
            job.definitions(&fixpoints, &result) + &stated(&statement.name, statement.role.name(), &result),
        );
    }
    let text = job.theory.rewritten(|place| texts.get(&place).cloned());
    Ok(Answer { explanation, ..Verdict::Yes(Some(text)).into() })
}

/// The theory, and that no smaller extensions of the minimised predicates satisfy it, whatever the varied ones are.
pub(crate) fn circumscribe(
    job: &Job,
    minimize: &[PredicateName],
    vary: &[PredicateName],
) -> Result<Answer, Stop> {
    let (minimised, varied) = (job.listed("--minimize", minimize)?, job.listed("--vary", vary)?);
    if let Some((name, _)) = minimised.intersection(&varied).next() {
        return Err(Diagnostic::error(format!("`{name}` is both minimised and varied")).into());
    }
    let [minimised, free] =
        [minimised.clone(), &minimised | &varied].map(|own| own.iter().map(relation).collect_vec());
    job.ensure_no_fixpoint_has(|own| free.contains(own))?;
    minimal(job, &minimised, &free)
}

fn minimal(job: &Job, minimised: &[Relation], free: &[Relation]) -> Result<Answer, Stop> {
    let axioms =
        job.theory.statements.iter().filter(|own| own.statement.role != Role::Conjecture).collect_vec();
    let known: Vec<Formula> = axioms.iter().map(|own| sentence(own)).try_collect()?;
    let (touched, copies): (Vec<&Written>, Vec<Formula>) = (axioms.iter().zip(&known))
        .filter(|(_, own)| free.iter().any(|relation| relation.is_in(own)))
        .map(|(written, own)| {
            (*written, free.iter().fold(own.clone(), |own, relation| relation.renamed(&own, &copy(relation))))
        })
        .unzip();
    let within = minimised.iter().map(|own| copy(own).is_within(own));
    let strictly = !Formula::and(minimised.iter().map(|own| own.is_within(&copy(own))));
    let inputs = known.iter().cloned().chain(copies).chain(within).chain([strictly]).collect();
    let elimination = job.forget(inputs, &free.iter().map(copy).collect_vec());
    let written = |input: usize| touched.get(input.checked_sub(known.len())?).copied();
    let (definitions, minimality) = denied(job, &elimination, known.len(), written, &known)?;
    let statements =
        minimality.conjuncts().iter().map(|own| stated(&job.fresh("minimal", ""), "axiom", own)).join("");
    let source = &job.theory.source;
    let gap = if source.text.is_empty() || source.text.ends_with('\n') { "" } else { source.line_end() };
    let text =
        format!("{}{gap}{}", source.text, (definitions + &statements).replace('\n', source.line_end()));
    Ok(Answer { explanation: elimination.steps, ..Verdict::Yes(Some(text)).into() })
}

/// That whatever the other predicates are, the axioms imply the conjecture.
pub(crate) fn abduce(job: &Job, using: &[PredicateName]) -> Result<Answer, Stop> {
    let allowed = job.listed("--using", using)?;
    let others = &job.predicates().filter(|own| !allowed.contains(*own)).map(relation).collect_vec();
    // The condition is a negation of the axioms, so it would be too strong even if the definition stayed.
    job.ensure_no_fixpoint_has(|_| true)?;
    let (goals, mut written): (Vec<&Written>, Vec<_>) =
        job.theory.statements.iter().partition(|own| own.statement.role == Role::Conjecture);
    let mut inputs: Vec<Formula> = written.iter().map(|own| sentence(own)).try_collect()?;
    if let Some(first) = goals.first() {
        inputs.push(!Formula::and(goals.iter().map(|own| sentence(own)).collect::<Result<Vec<_>, _>>()?));
        written.push(first);
    }
    let elimination = job.forget(inputs, others);
    let (definitions, condition) = denied(job, &elimination, 0, |input| written.get(input).copied(), &[])?;
    let remark = match condition {
        _ if condition == Formula::TRUE => Some("The conjecture follows without any condition."),
        _ if condition == Formula::FALSE => Some("No consistent condition on these predicates is enough."),
        _ => None,
    };
    let text = definitions + &stated(&job.fresh("condition", ""), "axiom", &condition);
    Ok(Answer {
        explanation: elimination.steps,
        remarks: remark.map(str::to_owned).into_iter().collect(),
        ..Verdict::Yes(Some(text)).into()
    })
}

/// The negation of what has become of the inputs from the first on, and the fixpoints that it needs.
fn denied<'w>(
    job: &Job,
    elimination: &Elimination,
    first: usize,
    written: impl Fn(usize) -> Option<&'w Written>,
    context: &[Formula],
) -> Result<(String, Formula), Stop> {
    if let Some(reason) = job.failure(elimination, written) {
        return Err(Stop::incomplete(reason));
    }
    let result = shortened(&!elimination.sentence_from(first), context, &job.budget.turn(SHORTENING_STEPS));
    Ok((job.definitions(&elimination.fixpoints, &result), result))
}
