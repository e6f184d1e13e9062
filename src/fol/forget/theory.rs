//! `forget` in a first-order theory.

use itertools::Itertools;

use super::job::{Job, copy, relation, sentence, stated};
use crate::answer::PredicateName;
use crate::answer::{Answer, Stop, Verdict};
use crate::base::{BYTE_ORDER_MARK, Diagnostic, Map, Set};
use crate::engine::eliminate::{Elimination, Relation};
use crate::fol::syntax::{Role, Vocabulary};
use crate::fol::theory::Written;
use crate::logic::Formula;

/// Which occurrences of a predicate are forgotten.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Polarity {
    /// All occurrences, as `p` says on the command line.
    Both,
    /// The positive ones, as `+p` says.
    Positive,
    /// The negative ones, as `-p` says.
    Negative,
}

pub(crate) fn forget(job: &Job, list: &[(PredicateName, Polarity)]) -> Result<Answer, Stop> {
    let targets = targets(job, list)?;
    let written = &job.theory.statements;
    job.ensure_no_fixpoint_has(|relation| targets.contains_key(relation))?;
    let mut inputs = Vec::new();
    for statement in written {
        if job.budget.check_time().is_err() {
            return Ok(untouched(job));
        }
        inputs.push(input(statement, &targets)?);
    }
    let layout = Layout::set_apart(&targets, &mut inputs);
    let relations = targets
        .iter()
        .map(|(relation, sign)| if sign.is_some() { copy(relation) } else { relation.clone() })
        .collect_vec();
    let elimination = job.forget(inputs, &relations);
    ensure_polarities_are_gone(&targets, &elimination)?;
    let is_kept = layout.kept(&elimination, written.len());
    let text = rewritten(job, &elimination, &layout.origins, &is_kept);
    let text = definitions(job, &elimination) + text.trim_start_matches(BYTE_ORDER_MARK);
    let mut answer = match job.failure(&elimination, |number| written.get(layout.origins[number])) {
        None => {
            let is_empty = elimination.statements_from(0).next().is_none() && !is_kept.contains(&true);
            let remark = is_empty.then(|| "The theory says nothing without these predicates.".to_owned());
            Answer { remarks: remark.into_iter().collect(), ..Verdict::Yes(Some(text)).into() }
        }
        Some(reason) => {
            let is_of_use = elimination.resisting.len() < relations.len() || job.budget.check_time().is_err();
            Answer { partial: is_of_use.then_some(text), ..Verdict::Unknown(reason).into() }
        }
    };
    answer.explanation = elimination.steps;
    Ok(answer)
}

/// Returns the answer for a theory so large that time ran out while it was being read.
fn untouched(job: &Job) -> Answer {
    let reason = "all the predicates are left; time ran out".to_owned();
    let text = job.theory.source.text.trim_start_matches(BYTE_ORDER_MARK).to_owned();
    Answer { partial: Some(text), ..Verdict::Unknown(reason).into() }
}

/// Fails if a polarity whose copy was eliminated is still written in the result.
fn ensure_polarities_are_gone(
    targets: &Map<Relation, Option<bool>>,
    elimination: &Elimination,
) -> Result<(), Stop> {
    let remains = |(relation, sign): &(&Relation, &Option<bool>)| {
        sign.is_some_and(|sign| {
            !elimination.resisting.contains(&copy(relation))
                && elimination.with(relation).any(|(sentence, _)| relation.has_sign_in(sentence, sign))
        })
    };
    match targets.iter().find(remains) {
        Some((relation, _)) => Err(Stop::incomplete(format!(
            "a result was found, but `{}` is written in it with the polarity that was to go",
            relation.symbol.name
        ))),
        None => Ok(()),
    }
}

/// Returns the definitions of the fixpoints that the result needs.
fn definitions(job: &Job, elimination: &Elimination) -> String {
    if elimination.fixpoints.is_empty() {
        return String::new();
    }
    // A statement that is false does not take the others away, since all of them are printed.
    let result = Formula::And(elimination.statements_from(0).map(|(sentence, _)| sentence.clone()).collect());
    job.definitions(&elimination.fixpoints, &result).replace('\n', job.theory.source.line_end())
}

/// Each predicate, with the one polarity that is to go if not both are. Naming both polarities of a predicate is naming the predicate.
fn targets(job: &Job, list: &[(PredicateName, Polarity)]) -> Result<Map<Relation, Option<bool>>, Diagnostic> {
    let mut targets: Map<Relation, Option<bool>> = Map::default();
    for (name, polarity) in list {
        let sign = (*polarity != Polarity::Both).then_some(*polarity == Polarity::Positive);
        for signature in job.listed("--predicates", std::slice::from_ref(name))? {
            let known = targets.entry(relation(&signature)).or_insert(sign);
            *known = known.filter(|_| *known == sign);
        }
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

/// How the inputs of the elimination relate to the written statements, which are the first of them.
///
/// Forgetting `+p` is forgetting a copy of `p` that may hold more often, and `-p` one that may hold less often.
/// Each statement with `p` gets a version with the copy. It stays beside that if it has only the other polarity.
struct Layout {
    /// The written statement that each input comes from.
    origins: Vec<usize>,
    /// The inputs that have given way to their versions.
    replaced: Set<usize>,
    /// The inputs that are versions of written statements.
    versions: Vec<usize>,
}

impl Layout {
    /// Adds to the inputs a copy of each predicate of which one polarity is to go.
    fn set_apart(targets: &Map<Relation, Option<bool>>, inputs: &mut Vec<Formula>) -> Layout {
        let mut layout =
            Layout { origins: (0..inputs.len()).collect(), replaced: Set::default(), versions: Vec::new() };
        let mut occurrences: Map<Relation, Vec<usize>> = Map::default();
        let mut indexed = 0;
        for (relation, sign) in targets.iter().filter_map(|(relation, sign)| Some((relation, (*sign)?))) {
            for (number, input) in inputs.iter().enumerate().skip(indexed) {
                Relation::all_in(input)
                    .into_iter()
                    .for_each(|key| occurrences.entry(key).or_default().push(number));
            }
            indexed = inputs.len();
            let mut numbers = occurrences.swap_remove(relation).unwrap_or_default();
            numbers.retain(|number| !layout.replaced.contains(number));
            let gone = numbers
                .iter()
                .copied()
                .filter(|number| relation.has_sign_in(&inputs[*number], sign))
                .collect_vec();
            let Some(&first) = gone.first() else { continue };
            let new = copy(relation);
            for number in numbers {
                layout.versions.push(inputs.len());
                layout.origins.push(layout.origins[number]);
                inputs.push(relation.renamed(&inputs[number], &new));
            }
            gone.iter().for_each(|number| inputs[*number] = Formula::TRUE);
            layout.replaced.extend(gone);
            layout.origins.push(layout.origins[first]);
            inputs.push(if sign { relation.is_within(&new) } else { new.is_within(relation) });
        }
        layout
    }

    /// Says for each written statement whether it stays as it is.
    ///
    /// A version that is left has only copies that resist. With the predicates in their place, it is its origin.
    fn kept(&self, elimination: &Elimination, statements: usize) -> Vec<bool> {
        let is_left = |number: &usize| elimination.is_kept(*number) && !self.replaced.contains(number);
        let mut is_kept = (0..statements).map(|number| is_left(&number)).collect_vec();
        for version in self.versions.iter().filter(|version| is_left(version)) {
            is_kept[self.origins[*version]] = true;
        }
        is_kept
    }
}

/// Puts each predicate in the place of its copy, which undoes the forgetting of a polarity that resists.
fn without_copies(sentence: &Formula) -> Formula {
    let original = |copy: &Relation| relation(&(copy.symbol.name.clone(), copy.arity));
    let copies = Relation::all_in(sentence).into_iter().filter(|relation| *relation == copy(relation));
    copies.fold(sentence.clone(), |sentence, copy| copy.renamed(&sentence, &original(&copy)))
}

/// Each new statement stands in the place of one that it comes from, and has its name if that is free.
fn rewritten(job: &Job, elimination: &Elimination, origins: &[usize], is_kept: &[bool]) -> String {
    let has_copies = elimination.resisting.iter().any(|relation| *relation == copy(relation));
    let new = elimination
        .statements_from(origins.len())
        .map(|(sentence, input)| (origins[*input], sentence))
        .into_group_map();
    let text = |number: usize| {
        let Written { source, statement } = &job.theory.statements[number];
        let mut text = if is_kept[number] {
            format!("{}\n", &source.text[statement.span.range()])
        } else {
            String::new()
        };
        for sentence in new.get(&number).into_iter().flatten() {
            let name = if text.is_empty() { statement.name.clone() } else { job.fresh(&statement.name, "") };
            let restored = has_copies.then(|| without_copies(sentence));
            text += &stated(&name, statement.role.name(), restored.as_ref().unwrap_or(sentence));
        }
        text
    };
    job.theory.rewritten(|number| (!is_kept[number] || new.contains_key(&number)).then(|| text(number)))
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;
    use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
    use std::time::Duration;

    use super::*;
    use crate::answer::Wishes;
    use crate::base::Source;
    use crate::base::{Budget, Limits};
    use crate::fol::export::Exhibits;
    use crate::fol::forget::job::Technique;
    use crate::fol::syntax::{Entry, parse};
    use crate::fol::theory::Theory;

    const LINKS: usize = 40;

    /// Forgets the inner predicates of `p0 => p1`, `p1 => p2` and so on. Time runs out after so many steps.
    fn forget_in_chain(prefix: &str, steps: u64) -> Answer {
        let text =
            (0..LINKS).map(|link| format!("fof(a{link}, axiom, p{link} => p{}).\n", link + 1)).join("");
        let source = Source::new("chain.p", text);
        let written = |entry: Entry| match entry {
            Entry::Statement(statement) => Some(Written { source: source.clone(), statement }),
            Entry::Include(_) => None,
        };
        let statements = parse(&source).entries.into_iter().filter_map(written).collect();
        let theory = Theory { source: source.clone(), statements };
        let is_over = Arc::new(AtomicBool::new(steps == 0));
        let spent = AtomicU64::new(0);
        let budget =
            Budget::within(Limits::new(Duration::MAX, None, is_over.clone())).paced(Arc::new(move |more| {
                is_over.fetch_or(spent.fetch_add(more, Ordering::Relaxed) >= steps, Ordering::Relaxed);
                true
            }));
        let exhibits = Exhibits::new(Wishes::default());
        let polarity = if prefix.is_empty() {
            Polarity::Both
        } else if prefix == "+" {
            Polarity::Positive
        } else {
            Polarity::Negative
        };
        let list =
            (1..LINKS).map(|link| (PredicateName::any_arity(format!("p{link}")), polarity)).collect_vec();
        forget(&Job::new(&theory, Technique::default(), &exhibits, &budget), &list).unwrap()
    }

    /// Returns the numbers of premise and conclusion for each implication. `(p1 | p2) => p3` counts as two.
    fn implications(text: &str) -> Set<(usize, usize)> {
        let numbers = |side: &str| {
            assert!(!side.contains(['&', '~', '$']), "{text}");
            let digits = side.split(|character: char| !character.is_ascii_digit());
            digits.filter_map(|number| number.parse().ok()).collect::<Vec<usize>>()
        };
        let pairs = |statement: &str| {
            let (premises, conclusion) = statement.split_once("axiom,").unwrap().1.split_once("=>").unwrap();
            let conclusion = numbers(conclusion).into_iter().exactly_one().unwrap();
            numbers(premises).into_iter().map(move |premise| (premise, conclusion))
        };
        text.split_terminator(".\n").flat_map(pairs).collect()
    }

    #[test]
    fn a_timeout_leaves_the_theory_with_some_predicates_forgotten() {
        let answer = forget_in_chain("", 20_000);
        assert!(matches!(&answer.verdict, Verdict::Unknown(reason) if reason.ends_with("time ran out")));
        let links = implications(&answer.partial.unwrap());
        let left = links.iter().flat_map(|(from, to)| [*from, *to]).chain([0, LINKS]).sorted().dedup();
        assert_eq!(links, left.tuple_windows().collect::<Set<_>>());
        assert!((2..LINKS).contains(&links.len()), "{links:?}");
    }

    #[test]
    fn a_timeout_before_the_first_step_leaves_the_theory_as_it_is() {
        for prefix in ["", "+", "-"] {
            let partial = forget_in_chain(prefix, 0).partial.unwrap();
            assert!(implications(&partial).into_iter().eq((0..LINKS).zip(1..)), "{partial}");
        }
    }

    #[test]
    fn a_timeout_leaves_no_copy_of_a_predicate() {
        let links = implications(&forget_in_chain("+", 20_000).partial.unwrap());
        // Each predicate still leads to the last, but only those that have kept their polarity are led to.
        let heads: Set<usize> = links.iter().map(|(_, to)| *to).collect();
        assert!((2..LINKS).contains(&heads.len()), "{links:?}");
        assert!(links.iter().all(|(from, to)| from < to), "{links:?}");
        for from in 0..LINKS {
            let next = (from + 1..=LINKS).find(|to| heads.contains(to));
            assert!(links.contains(&(from, next.unwrap())), "{links:?}");
        }
    }
}
