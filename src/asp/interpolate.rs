//! A program between two others in here-and-there, over the predicates that both have.
//!
//! One program entails another if adding the other changes nothing, so `equiv` decides that, finds the
//! witnesses, and has the last word on the result.

use std::sync::Arc;

use itertools::Itertools;

use crate::answer::{Answer, Exhibits, Stop, Verdict, Witness};
use crate::asp::equiv::equiv;
use crate::asp::program::{Definitions, File, Item, Part, Place, Program, Setting, Symbols, opacity};
use crate::asp::simplify::{Draft, Repertoire, Shortener, Standing};
use crate::asp::syntax::{DirectiveKind, Predicate, Rule, StatementKind, predicates};
use crate::asp::synth::Mediator;
use crate::base::{Diagnostic, Set, Source};

pub(crate) fn interpolate_programs(sides: [&Program; 2], setting: &Setting) -> Result<Answer, Diagnostic> {
    mediate(sides, setting).or_else(Stop::into_answer)
}

fn mediate(sides: [&Program; 2], setting: &Setting) -> Result<Answer, Stop> {
    if let Some(place) = sides.iter().flat_map(|side| side.places()).find(|place| !is_understood(*place)) {
        return Err(
            Stop::incomplete("only rules and constants of the base part can be interpolated").at(place)
        );
    }
    let given = setting.given.joined(&constants_of(sides));
    let [left, right] = &sides.map(|side| {
        side.filtered(|place| place.statement.rules().iter().any(|rule| rule.directive_kind().is_none()))
    });
    let entails = |one: &Program, other: &Program, exhibits: &Exhibits| {
        equiv([one, &one.joined(other)], &Setting { given: &given, exhibits, ..*setting })
    };
    let first = entails(left, right, setting.exhibits)?;
    match first.verdict {
        Verdict::Yes(_) => {}
        Verdict::No(Witness::Context { rules, answer_set, only_in }) => {
            return Ok(Answer {
                verdict: Verdict::No(Witness::Entailment { rules, answer_set, only_in }),
                ..first
            });
        }
        _ => return Ok(first),
    }
    let rules = between([left, right], &Setting { given: &given, ..*setting })?;
    let text: String = rules.iter().map(|rule| format!("{rule}\n")).collect();
    let middle = Program::of(Arc::new(File::read(Source::new("the interpolant", &text))));
    for (one, other) in [(left, &middle), (&middle, right)] {
        match entails(one, other, &Exhibits::new(Default::default()))?.verdict {
            Verdict::Yes(_) => {}
            Verdict::Unknown(reason) => {
                return Err(Stop::incomplete(format!(
                    "an interpolant was found, but not confirmed: {reason}"
                )));
            }
            Verdict::No(_) => return Err(Stop::bug("an interpolant was found, but its check failed")),
        }
    }
    let declarations = constants_of(sides).kinds().map(|kind| format!("{kind}\n")).join("");
    Ok(Answer { verdict: Verdict::Yes(Some(declarations + &text)), ..first })
}

/// Directives about output change no answer set, and have no part in the result.
fn is_understood(place: Place) -> bool {
    use DirectiveKind::{Heuristic, Project, Show};
    let is_plain = |rule: &Rule| {
        opacity(rule).is_none() && matches!(rule.directive_kind(), None | Some(Heuristic | Project | Show))
    };
    let is_code = matches!(place.statement.kind, StatementKind::Script { .. });
    !is_code && place.statement.rules().iter().all(|rule| is_plain(rule) && *place.part() == Part::BASE)
}

/// The `#const` statements of both sides, but not twice if they agree.
fn constants_of(sides: [&Program; 2]) -> Program {
    let mut seen = Set::default();
    let mut is_new = |place: Place| {
        matches!(place.statement.kind, StatementKind::Const(..))
            && seen.insert(place.statement.kind.to_string())
    };
    sides[0].filtered(&mut is_new).joined(&sides[1].filtered(&mut is_new))
}

/// Rules for each rule of the right, shortened together.
fn between(sides: [&Program; 2], setting: &Setting) -> Result<Vec<Rule>, Stop> {
    let (given, left, right) = (setting.given.items()?, sides[0].items()?, sides[1].items()?);
    let used = |items: &[Item]| -> Set<Predicate> {
        given.iter().chain(items).flat_map(|item| predicates(&*item.rule)).collect()
    };
    let private = &used(&left) ^ &used(&right);
    let constants = Definitions::of(&Program::default(), setting, Symbols::AsDeclared)?
        .constants(&Part::BASE, given.iter().chain(&left).chain(&right));
    let background = given
        .iter()
        .filter(|item| item.rule.directive_kind().is_none() && opacity(&item.rule).is_none())
        .collect_vec();
    let mut draft = Draft::new(&constants, setting.budget);
    draft.add(background.iter().map(|item| (&*item.rule, Standing::Background)))?;
    let rules =
        Mediator { background: &background, left: &left, private: &private, constants: &constants, setting }
            .rules(&right)?;
    let numbers = draft.add(rules.iter().map(|rule| (rule, Standing::Open)))?;
    Shortener::new(&mut draft, Repertoire::Tidying, &|rule| opacity(rule).is_none()).run()?;
    Ok(numbers.filter_map(|number| Some(Rule::clone(&*draft.rule(number)?))).collect())
}
