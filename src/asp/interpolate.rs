//! Finds a program between two others in here-and-there, over the predicates that both have.
//!
//! ```text
//! a :- p. p :- b.     entails     a :- b, q.     and between them is     a :- b.
//! ```
//!
//! One program entails another if adding the other changes nothing. So `equiv` decides entailment, finds the
//! witnesses, and checks the text of the result.

use std::sync::Arc;

use itertools::Itertools;

use crate::answer::{Answer, Artifacts, Cause, Stop, Verdict, Witness};
use crate::asp::equiv::equiv;
use crate::asp::program::{
    ConstDefinitions, File, Item, Part, Place, Program, Setting, SymbolicConstants, intrinsic_hazard,
};
use crate::asp::simplify::{Draft, EditPolicy, EditSet, Simplifier};
use crate::asp::syntax::{DirectiveKind, Rule, StatementKind, predicates, read_back};
use crate::asp::synth::ProgramInterpolator;
use crate::base::{Diagnostic, Set, Source};

/// Answers with a program that the first side entails and that entails the second side.
pub(crate) fn interpolate_programs(sides: [&Program; 2], setting: &Setting) -> Result<Answer, Diagnostic> {
    interpolate(sides, setting).or_else(Stop::into_answer)
}

/// Decides whether the left side entails the right. If so, finds rules between them, and checks the printed
/// text of those against both sides.
fn interpolate(sides: [&Program; 2], setting: &Setting) -> Result<Answer, Stop> {
    if let Some(place) = sides.iter().flat_map(|side| side.places()).find(|place| !is_supported(*place)) {
        return Err(
            Stop::unsupported("only rules and constants of the base part can be interpolated").at(place)
        );
    }
    // The `#const` statements move to the background, so that they hold for the interpolant too.
    let declarations = constant_declarations(sides);
    let setting = &Setting { given: &setting.given.concat(&declarations), ..*setting };
    // Only the rules are compared. The directives that remain change no answer set.
    let [left, right] = &sides.map(|side| {
        side.filter(|place| place.statement.rules().iter().any(|rule| rule.directive_kind().is_none()))
    });
    // The left entails the right exactly if adding the right to it changes nothing.
    let mut answer = equiv([left, &left.concat(right)], setting)?;
    if let Verdict::No(Witness::Context { rules, answer_set, only_in, costs: None }) = answer.verdict {
        answer.verdict = Verdict::No(Witness::Entailment { rules, answer_set, only_in });
    } else if let Verdict::Yes(_) = answer.verdict {
        let text = rules_between(left, right, setting)?.iter().map(|rule| format!("{rule}\n")).join("");
        // The text is parsed again, so that what is checked is what the user gets.
        let middle = &Program::from_file(Arc::new(File::read(Source::new("the interpolant", &text))));
        confirm_entailment(left, middle, setting)?;
        confirm_entailment(middle, right, setting)?;
        let header = declarations.statement_kinds().map(|declaration| format!("{declaration}\n")).join("");
        answer.verdict = Verdict::Yes(Some(read_back(header, declarations.statement_kinds())? + &text));
    }
    Ok(answer)
}

/// Fails unless `premises` is proved to entail `conclusions`. One of the two is the interpolant.
fn confirm_entailment(premises: &Program, conclusions: &Program, setting: &Setting) -> Result<(), Stop> {
    let setting = &Setting { artifacts: &Artifacts::new(Default::default()), ..*setting };
    let answer = equiv([premises, &premises.concat(conclusions)], setting)?;
    match answer.verdict {
        Verdict::Yes(_) => Ok(()),
        Verdict::Unknown(message) => {
            let cause = answer.reason.map_or(Cause::Incomplete, |reason| reason.cause);
            Err(Stop::new(cause, format!("an interpolant was found, but not confirmed: {message}")))
        }
        Verdict::No(_) => Err(Stop::bug("an interpolant was found, but its check failed")),
    }
}

/// Whether the statement can be interpolated, or ignored as a directive that changes no answer set.
fn is_supported(place: Place) -> bool {
    use DirectiveKind::{Heuristic, Project, Show};
    !matches!(place.statement.kind, StatementKind::Script { .. })
        && place.statement.rules().iter().all(|rule| {
            *place.part() == Part::BASE
                && intrinsic_hazard(rule).is_none()
                && matches!(rule.directive_kind(), None | Some(Heuristic | Project | Show))
        })
}

/// Returns the `#const` statements of both sides, without repetitions.
fn constant_declarations([left, right]: [&Program; 2]) -> Program {
    let mut seen = Set::default();
    left.concat(right).filter(|place| {
        matches!(place.statement.kind, StatementKind::Const(..)) && seen.insert(place.statement.kind.clone())
    })
}

/// Interpolates each rule of the right side, and shortens the results together.
fn rules_between(left: &Program, right: &Program, setting: &Setting) -> Result<Vec<Rule>, Stop> {
    let given = setting.given.unpooled_rules()?;
    let left = &left.unpooled_rules()?;
    let right = &right.unpooled_rules()?;
    let vocabulary =
        |items: &[Item]| Set::from_iter(given.iter().chain(items).flat_map(|item| predicates(&*item.rule)));
    // A predicate is private if just one side has it and the background does not.
    let private = &vocabulary(left) ^ &vocabulary(right);
    // The program is empty here, since the `#const` statements have moved to the background.
    let definitions = ConstDefinitions::collect(&Program::default(), setting, SymbolicConstants::AsDeclared)?;
    let constants = &definitions.constants(&Part::BASE, given.iter().chain(left).chain(right));
    let is_premise =
        |item: &&Item| item.rule.directive_kind().is_none() && intrinsic_hazard(&item.rule).is_none();
    let background = &given.iter().filter(is_premise).collect_vec();
    // The draft shortens the new rules, with only the background for premises.
    let mut draft = Draft::new(constants, setting.budget);
    draft.add(background.iter().map(|item| (&*item.rule, EditPolicy::Background)))?;
    let rules = ProgramInterpolator { background, left, constants, setting }.interpolate(right, private)?;
    let numbers = draft.add(rules.iter().map(|rule| (rule, EditPolicy::Editable)))?;
    Simplifier::new(&mut draft, EditSet::Basic, &|rule| intrinsic_hazard(rule).is_none()).run()?;
    Ok(numbers.filter_map(|number| Some(Rule::clone(&*draft.rule(number)?))).collect())
}
