//! `forget` in a first-order theory: the strongest theory that follows from it and lacks some predicates.
//!
//! That is `∃p F` (Lin and Reiter). Statements that the elimination does not touch stay as they are written.
//! If a predicate cannot be eliminated, the partial result is the theory without the others.
//!
//! Trusted: it states what is eliminated, and puts the result together.

use std::slice;

use itertools::Itertools;

use super::eliminator::{TheoryEliminator, copy, fixpoint_definitions, relation, sentence, statement_text};
use crate::answer::{Answer, Cause, PredicateName, Stop, Verdict};
use crate::base::{BYTE_ORDER_MARK, Diagnostic, Map, Set};
use crate::engine::eliminate::{Elimination, Relation};
use crate::fol::syntax::{Role, Vocabulary};
use crate::fol::theory::LocatedStatement;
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

/// The predicates to forget. Where only one polarity is to go, the value says whether that is the positive
/// one.
type Targets = Map<Relation, Option<bool>>;

/// Answers `forget` with the theory in which the listed predicates, or the listed polarities of them, are
/// eliminated. If some are left, the answer is unknown, and may have the theory so far as a partial result.
pub(crate) fn forget(
    eliminator: &TheoryEliminator,
    list: &[(PredicateName, Polarity)],
) -> Result<Answer, Stop> {
    let theory = eliminator.theory;
    // The targets are the predicates to forget, each with a sign if only that polarity is to go.
    let targets = resolve_targets(eliminator, list)?;
    eliminator.ensure_no_fixpoint_has(|relation| targets.contains_key(relation))?;
    // Encode each statement. If time runs out already here, the partial result is the unchanged text.
    let mut inputs = Vec::new();
    for statement in &theory.statements {
        if eliminator.budget.check_time().is_err() {
            let partial = Some(theory.source.text.trim_start_matches(BYTE_ORDER_MARK).into());
            return Ok(Answer {
                partial,
                ..Answer::unknown(Cause::Timeout, "all the predicates are left; time ran out")
            });
        }
        inputs.push(elimination_input(statement, &targets)?);
    }
    // To forget one polarity of `p`, a copy of `p` is added to the inputs and eliminated in its place.
    let origins = InputOrigins::add_polarity_copies(&targets, &mut inputs);
    let relations = targets
        .iter()
        .map(|(relation, sign)| if sign.is_some() { copy(relation) } else { relation.clone() })
        .collect_vec();
    let elimination = eliminator.eliminate(inputs, &relations);
    ensure_polarities_are_gone(&targets, &elimination)?;

    // Write the theory, with the untouched statements as they were written.
    let is_kept = origins.kept_statements(&elimination, theory.statements.len());
    let text = result_text(eliminator, &elimination, &origins.statements, &is_kept);
    let mut answer = match eliminator
        .ensure_complete(&elimination, |input| theory.statements.get(origins.statements[input]))
    {
        Ok(()) => {
            let is_empty = elimination.statements_from(0).next().is_none() && !is_kept.contains(&true);
            let remarks =
                Vec::from_iter(is_empty.then(|| "The theory says nothing without these predicates.".into()));
            Answer { remarks, ..Verdict::Yes(Some(text)).into() }
        }
        Err(stop) => {
            // The text is offered as a partial result if some predicate is gone, or if time ran out.
            let is_useful =
                elimination.remaining.len() < relations.len() || eliminator.budget.check_time().is_err();
            Answer { partial: is_useful.then_some(text), ..stop.into_answer()? }
        }
    };
    answer.explanation = elimination.explanation;
    Ok(answer)
}

/// Looks the listed predicates up. To name both polarities of a predicate is to name the predicate.
fn resolve_targets(
    eliminator: &TheoryEliminator,
    list: &[(PredicateName, Polarity)],
) -> Result<Targets, Diagnostic> {
    // This error shows the whole list.
    eliminator.resolve("--predicates", &list.iter().map(|(name, _)| name.clone()).collect_vec())?;
    let mut targets = Targets::default();
    for (name, polarity) in list {
        let sign = (*polarity != Polarity::Both).then_some(*polarity == Polarity::Positive);
        for predicate in eliminator.resolve("--predicates", slice::from_ref(name))? {
            let earlier = targets.entry(relation(&predicate)).or_insert(sign);
            if *earlier != sign {
                *earlier = None;
            }
        }
    }
    Ok(targets)
}

/// Returns the sentence that the elimination gets for a statement. It is `⊤` for a conjecture, and for a
/// statement that is too large and has no *target*, that is, no predicate to forget. A target in a conjecture
/// is an error.
fn elimination_input(located: &LocatedStatement, targets: &Targets) -> Result<Formula, Stop> {
    let predicates = Vocabulary::of(&located.statement.formula).predicates;
    let occurrences = predicates.iter().map(|(predicate, sign)| (relation(predicate), *sign));
    let occurrences = occurrences.filter(|(relation, _)| targets.contains_key(relation)).collect_vec();
    match (located.statement.role, occurrences.first()) {
        (Role::Conjecture, Some((relation, _))) => {
            let message =
                format!("`{}` cannot be forgotten, since a conjecture has it", relation.symbol.name);
            Err(located.mark(Diagnostic::error(message)).into())
        }
        (Role::Conjecture, None) => Ok(Formula::TRUE),
        // This statement stays in the result as it is written. The elimination uses it only as context, and
        // can do without it if `sentence` fails, which it does only for size.
        (_, None) => Ok(sentence(located).unwrap_or(Formula::TRUE)),
        (_, Some(_)) => {
            let sentence = sentence(located)?;
            // A target, or one polarity of it, can vanish from the normal form, as `p` does from `p | $true`.
            // The elimination would then keep the statement, whose text has `p`. The tautology `p => p`
            // brings both polarities back, so that the statement is replaced.
            let vanished =
                occurrences.iter().filter(|(relation, sign)| !relation.occurs_with_sign(&sentence, *sign));
            let tautologies = vanished.map(|(relation, _)| relation.inclusion_in(relation)).collect_vec();
            Ok(Formula::and([sentence].into_iter().chain(tautologies)))
        }
    }
}

/// Fails if the result still has a polarity that was to be forgotten, such as a positive `p` after `+p`. The
/// elimination removes only the copy of `p` (see [`InputOrigins`]), which does not ensure that.
fn ensure_polarities_are_gone(targets: &Targets, elimination: &Elimination) -> Result<(), Stop> {
    for (relation, sign) in targets {
        if let Some(sign) = *sign
            && !elimination.remaining.contains(&copy(relation))
            && elimination
                .statements_with(relation)
                .any(|(sentence, _)| relation.occurs_with_sign(sentence, sign))
        {
            let name = &relation.symbol.name;
            return Err(Stop::incomplete(format!(
                "a result was found, but `{name}` is written in it with the polarity that was to go"
            )));
        }
    }
    Ok(())
}

/// How the inputs of the elimination relate to the theory's statements, which are the first of them.
///
/// To forget `+p` is to forget a copy of `p` that may hold more often, and for `-p` one that may hold less
/// often. Each input with `p` gets a *variant* with the copy. It stays beside that only if it lacks the
/// forgotten polarity.
struct InputOrigins {
    /// For each input, the index of the statement that it comes from.
    statements: Vec<usize>,
    /// The inputs that have been replaced by their variants.
    replaced: Set<usize>,
    /// The inputs that are variants.
    variants: Vec<usize>,
}

impl InputOrigins {
    /// For each target of which one polarity is to go, adds the variants and the axiom that bounds its copy.
    ///
    /// To forget `+p` in `q => p` and `p => r`, the inputs become `p => r`, the variants `q => p'` and
    /// `p' => r`, and the bound `p => p'`. The caller then eliminates the copy `p'`.
    fn add_polarity_copies(targets: &Targets, inputs: &mut Vec<Formula>) -> Self {
        let mut origins =
            Self { statements: (0..inputs.len()).collect(), replaced: Set::default(), variants: Vec::new() };
        // The inputs that have each predicate, among the first `indexed` inputs.
        let mut inputs_with: Map<Relation, Vec<usize>> = Map::default();
        let mut indexed = 0;
        for (target, sign) in targets {
            let Some(sign) = *sign else { continue };
            for (index, input) in inputs.iter().enumerate().skip(indexed) {
                for relation in Relation::all_in(input) {
                    inputs_with.entry(relation).or_default().push(index);
                }
            }
            indexed = inputs.len();
            // Find the inputs that have the target, and those among them that have the polarity to forget.
            let mut affected = inputs_with.swap_remove(target).unwrap_or_default();
            affected.retain(|index| !origins.replaced.contains(index));
            let with_polarity = affected
                .iter()
                .copied()
                .filter(|&index| target.occurs_with_sign(&inputs[index], sign))
                .collect_vec();
            let Some(&first) = with_polarity.first() else { continue };
            // Each gets a variant, with the copy for the target. Those with the polarity then become `⊤`.
            let copy = copy(target);
            for index in affected {
                origins.variants.push(inputs.len());
                origins.statements.push(origins.statements[index]);
                inputs.push(target.rename_in(&inputs[index], &copy));
            }
            for index in with_polarity {
                inputs[index] = Formula::TRUE;
                origins.replaced.insert(index);
            }
            // The axiom that bounds the copy counts as coming from the first statement with the polarity.
            origins.statements.push(origins.statements[first]);
            inputs.push(if sign { target.inclusion_in(&copy) } else { copy.inclusion_in(target) });
        }
        origins
    }

    /// Says for each of the `count` statements whether it stays as it is written.
    ///
    /// A variant that is left has only copies that could not be eliminated. With those undone, it is its
    /// statement.
    fn kept_statements(&self, elimination: &Elimination, count: usize) -> Vec<bool> {
        let is_left = |input| elimination.is_kept(input) && !self.replaced.contains(&input);
        let mut is_kept = (0..count).map(is_left).collect_vec();
        for &variant in &self.variants {
            is_kept[self.statements[variant]] |= is_left(variant);
        }
        is_kept
    }
}

/// Puts each predicate in the place of its copy, which undoes the forgetting of a polarity that has failed.
fn undo_copies(sentence: &Formula) -> Formula {
    let original = |copy: &Relation| relation(&(copy.symbol.name.clone(), copy.arity));
    let copies = Relation::all_in(sentence).into_iter().filter(|relation| *relation == copy(relation));
    copies.fold(sentence.clone(), |sentence, copy| copy.rename_in(&sentence, &original(&copy)))
}

/// Writes the theory after the elimination, below the definitions of the fixpoints that it needs.
///
/// Each new statement stands in the place of one that it comes from, and has that one's name if it is free.
/// `origins` has the statement of each input, and `is_kept` says which statements stay.
fn result_text(
    eliminator: &TheoryEliminator,
    elimination: &Elimination,
    origins: &[usize],
    is_kept: &[bool],
) -> String {
    let theory = eliminator.theory;
    // A copy stands for one polarity of a predicate. One that is left is printed as that predicate.
    let has_copies = elimination.remaining.iter().any(|relation| *relation == copy(relation));
    // The sentences beyond the inputs are the new ones. They are grouped by the statement that they come
    // from.
    let new_sentences = elimination
        .statements_from(origins.len())
        .map(|(sentence, input)| (origins[*input], sentence))
        .into_group_map();
    let replacement = |index: usize| {
        let statement = &theory.statements[index].statement;
        let mut text = if is_kept[index] { theory.statements[index].text() } else { String::new() };
        for sentence in new_sentences.get(&index).into_iter().flatten() {
            let name = if text.is_empty() {
                statement.name.clone()
            } else {
                eliminator.fresh_name(statement.name.trim_matches('\''))
            };
            let restored = has_copies.then(|| undo_copies(sentence));
            text += &statement_text(&name, statement.role, restored.as_ref().unwrap_or(sentence));
        }
        text
    };
    let text = theory.replace_statements(|index| {
        (!is_kept[index] || new_sentences.contains_key(&index)).then(|| replacement(index))
    });
    let mut definitions = String::new();
    if !elimination.fixpoints.is_empty() {
        // `Formula::and` would drop all statements beside a false one, but all of them are printed.
        let result =
            Formula::And(elimination.statements_from(0).map(|(sentence, _)| sentence.clone()).collect());
        definitions =
            fixpoint_definitions(&elimination.fixpoints, &result).replace('\n', theory.source.line_end());
    }
    definitions + text.trim_start_matches(BYTE_ORDER_MARK)
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;
    use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
    use std::time::Duration;

    use super::*;
    use crate::answer::ArtifactOptions;
    use crate::base::{Budget, Limits, Source};
    use crate::fol::export::TptpArtifacts;
    use crate::fol::forget::EliminationOptions;
    use crate::fol::syntax::{Entry, parse};
    use crate::fol::theory::Theory;

    const LINKS: usize = 40;

    /// Forgets the inner predicates of `p0 => p1`, `p1 => p2` and so on. Time runs out after this many steps.
    fn forget_in_chain(polarity: Polarity, steps: u64) -> Answer {
        let text =
            (0..LINKS).map(|link| format!("fof(a{link}, axiom, p{link} => p{}).\n", link + 1)).join("");
        let source = Source::new("chain.p", text);
        let written = |entry: Entry| match entry {
            Entry::Statement(statement) => Some(LocatedStatement { source: source.clone(), statement }),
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
        let artifacts = TptpArtifacts::new(ArtifactOptions::default());
        let list =
            (1..LINKS).map(|link| (PredicateName::any_arity(format!("p{link}")), polarity)).collect_vec();
        forget(&TheoryEliminator::new(&theory, EliminationOptions::default(), &artifacts, &budget), &list)
            .unwrap()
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
        let answer = forget_in_chain(Polarity::Both, 20_000);
        assert!(matches!(&answer.verdict, Verdict::Unknown(reason) if reason.ends_with("time ran out")));
        let links = implications(&answer.partial.unwrap());
        let left = links.iter().flat_map(|(from, to)| [*from, *to]).chain([0, LINKS]).sorted().dedup();
        assert_eq!(links, left.tuple_windows().collect::<Set<_>>());
        assert!((2..LINKS).contains(&links.len()), "{links:?}");
    }

    #[test]
    fn a_timeout_before_the_first_step_leaves_the_theory_as_it_is() {
        for polarity in [Polarity::Both, Polarity::Positive, Polarity::Negative] {
            let partial = forget_in_chain(polarity, 0).partial.unwrap();
            assert!(implications(&partial).into_iter().eq((0..LINKS).zip(1..)), "{partial}");
        }
    }

    #[test]
    fn a_timeout_leaves_no_copy_of_a_predicate() {
        let links = implications(&forget_in_chain(Polarity::Positive, 20_000).partial.unwrap());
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
