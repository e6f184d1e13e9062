//! `forget` in a program.

use std::borrow::Cow;

use itertools::Itertools;

use super::consequences::consequences;
use super::ground::{Decision, decide};
use super::persistence::Omega;
use super::unfold::{Entry, MOST_RULES, Obstacle, unfold};
use crate::answer::{Answer, PredicateName, Stop, Verdict, Witness};
use crate::asp::encode::Constants;
use crate::asp::program::{
    Definitions, Hazards, Item, Part, Place, Program, Rewriting, Setting, Symbols, opacity,
};
use crate::asp::semantics::Fact;
use crate::asp::simplify::{Domains, Draft, Repertoire, Shortener, Standing};
use crate::asp::syntax::{
    DirectiveKind, Head, Literal, Predicate, Rule, Sign, StatementKind, general_atom, is_safe, predicates,
};
use crate::base::{Diagnostic, Exhausted, Set};
use crate::logic::Unjudged;

/// What stays as it was, but for the forgotten predicates.
///
/// ```
/// # let mut workspace = betwixt::Workspace::new();
/// workspace.set("a.lp", "a :- p. b :- q. p :- not q. q :- not p.");
/// let mut forget = |keep| workspace.forget_in_program("a.lp", "p,q", keep, &Default::default());
/// assert!(forget(betwixt::Keep::AnswerSets)?.result().is_none());
/// assert!(forget(betwixt::Keep::Closest)?.result().is_some());
/// # Ok::<(), betwixt::BadInput>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Keep {
    /// The answer sets, in every context.
    AnswerSets,
    /// The same, but where that is impossible there may be more.
    Closest,
    /// The consequences in the logic of here-and-there.
    Consequences,
}

pub(crate) fn forget_in_program(
    program: &Program,
    list: &[PredicateName],
    keep: Keep,
    setting: &Setting,
) -> Result<Answer, Diagnostic> {
    let forgotten: Set<Predicate> =
        program.joined(setting.given).known_predicates().resolve("--predicates", list)?;
    if let Some(item) =
        setting.given.written_rules().find(|item| !predicates(&*item.rule).is_disjoint(&forgotten))
    {
        return Err(item.place.mark(Diagnostic::error(
            "the background stays as it is, so it may not have a forgotten predicate",
        )));
    }
    let (items, given) = (program.items()?, setting.given.items()?);
    let definitions = match Definitions::of(program, setting, Symbols::Overridable) {
        Ok(definitions) => definitions,
        Err(stop) => return stop.into_answer(),
    };
    let constants = &definitions.constants(&Part::BASE, items.iter().chain(&given));
    let (written, unaffected): (Vec<Item>, Vec<Item>) =
        program.written_rules().partition(|item| !predicates(&*item.rule).is_disjoint(&forgotten));
    let mut others = given;
    for item in unaffected {
        others.extend(item.place.items(item.rule)?);
    }
    let job = Job { program, forgotten, written, others, constants, setting };
    let mut answer = job.run(keep).or_else(Stop::into_answer)?;
    answer.remarks.extend(
        definitions
            .caveat(constants)
            .into_iter()
            .chain(setting.caveat())
            .filter(|_| matches!(answer.verdict, Verdict::Yes(_))),
    );
    Ok(answer)
}

/// Whether a program has too many answer sets, or why that is not known.
type Excess = Result<Option<Omega>, Stop>;

struct Job<'j> {
    program: &'j Program,
    forgotten: Set<Predicate>,
    /// The rules that have a forgotten predicate. An origin is a place in this list.
    written: Vec<Item<'j>>,
    /// The other rules and the background, with their pools expanded.
    others: Vec<Item<'j>>,
    constants: &'j Constants,
    setting: &'j Setting<'j>,
}

impl Job<'_> {
    fn run(&self, keep: Keep) -> Result<Answer, Stop> {
        let mut answer = Answer::from(Verdict::Yes(None));
        let mut entries = self.entries(&mut answer.remarks)?;
        self.ensure_changeable(&entries)?;
        if keep == Keep::Consequences {
            entries = consequences(&entries, &self.forgotten, self.constants, self.setting.budget)
                .map_err(|(origin, reason)| self.stop(origin, reason))?;
        } else {
            let omega;
            (entries, omega) = self.persistent(entries)?;
            match (omega, keep) {
                (Ok(None), _) => {}
                (Ok(Some(omega)), Keep::AnswerSets) => return Ok(refusal(omega)),
                (Err(stop), Keep::AnswerSets) => return Err(stop),
                (Ok(Some(_)), _) => answer.remarks.push(
                    "No program keeps the answer sets. This one has them all, and in some contexts more."
                        .to_owned(),
                ),
                (Err(_), _) => answer.remarks.push(
                    "This program has all the answer sets, and in some contexts perhaps more.".to_owned(),
                ),
            }
        }
        self.ensure_changeable(&entries)?;
        answer.is_partial = self.shorten(&mut entries).is_err();
        if let Some((rule, origin)) = entries.iter().find(|(rule, _)| !is_safe(rule)) {
            return Err(self.stop(*origin, format_args!("the result would have `{rule}`, which is not safe")));
        }
        answer.remarks.extend(
            answer.is_partial.then(|| "Time ran out while the result was being shortened.".to_owned()),
        );
        let text = self.rewritten(entries, &mut answer.explanation).text(self.program);
        Ok(Answer { verdict: Verdict::Yes(Some(text)), ..answer })
    }

    fn stop(&self, origin: usize, reason: impl std::fmt::Display) -> Stop {
        Stop::incomplete(reason).at(self.written[origin].place)
    }

    /// The rules without pools, and with the constraint that clingo has for each pair `p` and `-p`.
    fn entries(&self, remarks: &mut Vec<String>) -> Result<Vec<Entry>, Stop> {
        let gone = |place: Place| {
            format!("{place}: the directive is about a forgotten predicate, and has gone with it")
        };
        let is_projection = |place: &Place| matches!(&place.statement.kind, StatementKind::ProjectSignature(own) if self.forgotten.contains(own));
        remarks.extend(self.program.places().filter(is_projection).map(gone));
        let mut entries = Vec::new();
        for (origin, item) in self.written.iter().enumerate() {
            let about = if let Head::Directive(own) = &item.rule.head {
                own.atom.as_ref().filter(|_| own.kind != DirectiveKind::External)
            } else {
                None
            };
            if about.is_some_and(|atom| !predicates(atom).is_disjoint(&self.forgotten)) {
                remarks.push(gone(item.place));
            } else if *item.place.part() != Part::BASE {
                return Err(self.stop(
                    origin,
                    "a forgotten predicate stands outside the base part, which is ground on its own",
                ));
            } else {
                entries.extend(
                    item.place
                        .items(item.rule.clone())?
                        .into_iter()
                        .map(|own| (Cow::into_owned(own.rule), origin)),
                );
            }
        }
        let known = self.program.joined(self.setting.given).predicates();
        let pairs = known.iter().filter_map(|own| {
            Some([own, known.get(&Predicate { name: own.name.strip_prefix('-')?.into(), arity: own.arity })?])
        });
        for pair in pairs.filter(|pair| pair.iter().any(|own| self.forgotten.contains(*own))) {
            let is_about = |(rule, _): &&Entry| {
                rule.directive_kind().is_none() && predicates(rule).iter().any(|own| pair.contains(&own))
            };
            let origin = entries.iter().find(is_about).map(|(_, origin)| *origin);
            let is_apart = |item: &&Item| {
                *item.place.part() != Part::BASE
                    && predicates(&*item.rule).iter().any(|own| pair.contains(&own))
            };
            if let Some(item) = self.others.iter().find(is_apart) {
                return Err(Stop::incomplete(
                    "the classical opposite of a forgotten predicate stands outside the base part",
                )
                .at(item.place));
            }
            entries.extend(origin.map(|origin| {
                (Rule::plain([], pair.map(|own| Literal::atom(Sign::Plain, general_atom(own)))), origin)
            }));
        }
        Ok(entries)
    }

    /// The whole program, with these entries for the rules that have a forgotten predicate.
    fn rules<'r>(&'r self, entries: &'r [Entry]) -> Vec<&'r Rule> {
        self.others.iter().map(|item| &*item.rule).chain(entries.iter().map(|(rule, _)| rule)).collect()
    }

    fn ensure_changeable(&self, entries: &[Entry]) -> Result<(), Stop> {
        let hazards = Hazards::among(&self.rules(entries));
        match entries.iter().find_map(|(rule, origin)| Some((rule, *origin, hazards.of_changing(rule)?))) {
            Some((rule, origin, hazard)) => {
                Err(self.stop(origin, format_args!("`{rule}` is in the way, since {hazard}")))
            }
            None => Ok(()),
        }
    }

    /// The closest program, and whether it has too many answer sets.
    fn persistent(&self, written: Vec<Entry>) -> Result<(Vec<Entry>, Excess), Stop> {
        let (entries, obstacles) =
            unfold(written.clone(), &self.forgotten, self.constants, self.setting.budget)?;
        let Some((predicate, Obstacle { origin, reason })) = obstacles.first() else {
            return Ok((entries, Ok(None)));
        };
        let (open, done): (Vec<Entry>, Vec<Entry>) =
            entries.into_iter().partition(|(rule, _)| !predicates(rule).is_disjoint(&self.forgotten));
        let obstacle = |more: &str| self.stop(*origin, format_args!("`{predicate}` {reason}{more}"));
        let stop = |cause, more| match cause {
            Unjudged::Exhausted(Exhausted::Time) => Stop::from(Exhausted::Time),
            Unjudged::Exhausted(_) | Unjudged::Overflow => obstacle(&format!(
                ", and deciding it would take over {MOST_RULES} rules or too large a search"
            )),
            Unjudged::Opaque => Stop::bug("the check of a result without variables failed"),
            Unjudged::Unbounded => obstacle(more),
        };
        if open.iter().any(|(rule, _)| rule.directive_kind().is_some()) {
            return Err(obstacle(", and a directive reads what is forgotten"));
        }
        let is_base = |item: &&Item| *item.place.part() == Part::BASE;
        let decided = |open: &[Entry], done: &[Entry]| {
            let others = self
                .others
                .iter()
                .filter(is_base)
                .map(|item| &*item.rule)
                .chain(done.iter().map(|(rule, _)| rule));
            let others = others.filter(|rule| rule.directive_kind().is_none()).collect_vec();
            decide(open, &others, &self.forgotten, self.constants, self.setting.budget)
        };
        let Decision { entries, mut omega } = decided(&open, &done).map_err(|cause| stop(cause, ""))?;
        // Unfolding has taken atoms away that the reader of a witness would miss.
        if matches!(omega, Ok(Some(_)))
            && written != open
            && written.iter().all(|(rule, _)| rule.directive_kind().is_none())
            && let Ok(Decision { omega: whole @ Ok(Some(_)), .. }) = decided(&written, &[])
        {
            omega = whole;
        }
        let undecided = ", and its rules alone meet the criterion Ω; whether the others rescue them is not decided, and `--closest` gives a result anyway";
        let is_whole = self.others.iter().all(|item| {
            is_base(&item)
                && opacity(&item.rule).is_none()
                && item.rule.directive_kind() != Some(DirectiveKind::Edge)
        });
        let omega = omega
            .and_then(|omega| if omega.is_none() || is_whole { Ok(omega) } else { Err(Unjudged::Unbounded) });
        Ok(([done, entries].concat(), omega.map_err(|cause| stop(cause, undecided))))
    }

    /// If time runs out, the rules are as short as they have got.
    fn shorten(&self, entries: &mut Vec<Entry>) -> Result<(), Exhausted> {
        let hazards = Hazards::among(&self.rules(entries));
        let domains = Domains::of(&self.rules(entries));
        let mut draft = Draft::keeping_guards(self.constants, &domains, self.setting.budget);
        let near: Set<Predicate> = entries.iter().flat_map(|(rule, _)| predicates(rule)).collect();
        let is_proper = |rule: &&Rule| rule.directive_kind().is_none();
        let others =
            self.others.iter().filter(|item| *item.place.part() == Part::BASE).map(|item| &*item.rule);
        let background = others
            .filter(|rule| is_proper(rule) && hazards.admits(rule) && predicates(*rule).is_subset(&near));
        draft.add(background.map(|rule| (rule, Standing::Background)))?;
        let own = entries.iter().map(|(rule, _)| rule).filter(is_proper);
        let mut numbers = draft.add(own.map(|rule| (rule, hazards.standing(rule))))?;
        let outcome =
            Shortener::new(&mut draft, Repertoire::Everything, &|rule| opacity(rule).is_none()).run();
        let shortened = |(rule, origin): Entry| match is_proper(&&rule) {
            true => Some((Rule::clone(&*draft.rule(numbers.next()?)?), origin)),
            false => Some((rule, origin)),
        };
        *entries = std::mem::take(entries).into_iter().filter_map(shortened).collect();
        outcome
    }

    fn rewritten(&self, entries: Vec<Entry>, explanation: &mut Vec<String>) -> Rewriting {
        let (mut new, mut rewriting) =
            (entries.into_iter().map(|(rule, origin)| (origin, rule)).into_group_map(), Rewriting::default());
        let mut origins = self.written.iter().enumerate().peekable();
        let is_shown = |place: Place| matches!(&place.statement.kind, StatementKind::ShowSignature(own) if own.as_ref().is_none_or(|own| !self.forgotten.contains(own)));
        let mut hides_the_rest = self.program.places().any(is_shown);
        for place in self.program.places() {
            let mut rules = Vec::new();
            for old in place.statement.rules() {
                let Some((origin, item)) = origins.next_if(|(_, item)| std::ptr::eq(&*item.rule, old)) else {
                    rules.push(old.clone());
                    continue;
                };
                let own = new.remove(&origin).unwrap_or_default();
                let outcome = if own.is_empty() { "has gone" } else { "became" };
                explanation.push(format!(
                    "{item}\n  {outcome}{}",
                    own.iter().map(|rule| format!("\n    {rule}")).join("")
                ));
                rules.extend(own);
            }
            rewriting.replace(place, &rules);
            if place.signature().is_some_and(|own| self.forgotten.contains(own)) {
                // Without any signature, clingo would show every atom.
                let is_last = matches!(place.statement.kind, StatementKind::ShowSignature(_))
                    && !std::mem::replace(&mut hides_the_rest, true);
                rewriting.write(place, if is_last { "#show." } else { "" }.to_owned());
            }
        }
        rewriting
    }
}

fn refusal(Omega { kept, alternatives }: Omega) -> Answer {
    let texts = |atoms: Vec<Fact>| atoms.iter().map(Fact::to_string).collect_vec();
    let alternatives = alternatives.into_iter().map(|(set, reached)| (texts(set), texts(reached))).collect();
    Verdict::No(Witness::Omega { kept: texts(kept), alternatives }).into()
}
