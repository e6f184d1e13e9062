//! The differences that no proof about rules can see: scripts, theories, libraries, what is shown, and the
//! order of `#external` statements.
//!
//! Trusted: a yes rests on each such difference being found here.

use itertools::Itertools;

use crate::answer::Stop;
use crate::asp::program::{Place, Program, is_external, is_true_or_free_external};
use crate::asp::syntax::StatementKind::{
    self, IncludeLibrary, ProjectSignature, Script, ShowSignature, Theory,
};
use crate::asp::syntax::canonical_form;
use crate::base::Set;

/// Returns a doubt if the sides differ in their `#external` statements, and one of those is true or free.
/// Of two declarations of one atom the later counts, so their order matters then.
pub(crate) fn reordered_external(sides: [&Program; 2]) -> Option<Stop> {
    let [left, right] =
        sides.map(|side| side.written_rules().filter(|item| is_external(&item.rule)).collect_vec());
    let equal_count = left
        .iter()
        .zip(&right)
        .take_while(|(left, right)| canonical_form(&left.rule) == canonical_form(&right.rule))
        .count();
    let first_difference = left.get(equal_count).or(right.get(equal_count))?;
    // If all externals are false, their order does not matter, and there is no doubt.
    left.iter().chain(&right).find(|item| is_true_or_free_external(&item.rule))?;
    let stop =
        Stop::unsupported("the other side has another `#external` in this place, and some are true or free");
    Some(stop.at(first_difference.place))
}

/// Returns a doubt if one side alone has a script, a `#theory` or a library such as `#include <incmode>.`
pub(crate) fn unmatched_extension(sides: [&Program; 2]) -> Option<Stop> {
    let place =
        *unmatched(sides, |kind| matches!(kind, Script { .. } | Theory(_) | IncludeLibrary(_))).first()?;
    let noun = match place.statement.kind {
        Script { .. } => "script",
        Theory(_) => "`#theory`",
        _ => "library",
    };
    Some(
        Stop::unsupported(format!("the other side lacks this {noun}, and its effect is beyond proof"))
            .at(place),
    )
}

/// Returns the statements such as `#show p/1.` and `#project p/1.` that one side alone has.
pub(crate) fn unmatched_signatures(sides: [&Program; 2]) -> Vec<Place<'_>> {
    unmatched(sides, |kind| matches!(kind, ShowSignature(_) | ProjectSignature(_)))
}

/// Returns the first statement that may take grounding and solving out of the hands of plain clingo.
pub(crate) fn custom_control(program: &Program) -> Option<Place<'_>> {
    program.places().find(|place| match &place.statement.kind {
        Script { code, .. } => code.contains("main"),
        kind => matches!(kind, IncludeLibrary(_)),
    })
}

/// Returns the statements that pass `is_wanted` and that one side alone has.
fn unmatched([left, right]: [&Program; 2], is_wanted: fn(&StatementKind) -> bool) -> Vec<Place<'_>> {
    let mut places = Vec::new();
    for (side, opposite) in [(left, right), (right, left)] {
        let matched: Set<_> = opposite.statement_kinds().filter(|kind| is_wanted(kind)).collect();
        let wanted = side.places().filter(|place| is_wanted(&place.statement.kind));
        places.extend(wanted.filter(|place| !matched.contains(&place.statement.kind)));
    }
    places
}
