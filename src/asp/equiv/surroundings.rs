//! The statements that are no rules: scripts, theories, libraries and what is shown.

use itertools::{EitherOrBoth, Itertools};

use crate::asp::program::{Item, Place, Program, is_live_external};
use crate::asp::syntax::{DirectiveKind, StatementKind, canonical};
use crate::base::{Diagnostic, Set};

/// Why no proof about the rules would make the programs interchangeable.
pub(super) fn difference(sides: [&Program; 2]) -> Option<String> {
    reordered_external(sides).or_else(|| foreign_statement(sides))
}

/// Of two declarations of one atom the later counts, so their order matters once one is true or free.
fn reordered_external(sides: [&Program; 2]) -> Option<String> {
    let is_external = |item: &Item| item.rule.directive_kind() == Some(DirectiveKind::External);
    let [left, right] = sides.map(|side| side.written_rules().filter(is_external).collect::<Vec<_>>());
    let differs = |pair: &EitherOrBoth<&Item>| {
        pair.clone().both().is_none_or(|(one, other)| canonical(&one.rule) != canonical(&other.rule))
    };
    let first = left.iter().zip_longest(&right).find(differs)?.into_left();
    let is_live = left.iter().chain(&right).any(|item| is_live_external(&item.rule));
    is_live.then(|| {
        format!(
            "{}: the other side has another `#external` in this place, and some are true or free",
            first.place
        )
    })
}

fn foreign_statement(sides: [&Program; 2]) -> Option<String> {
    use StatementKind::{IncludeLibrary, Script, Theory};
    let place =
        unmatched(sides, |kind| matches!(kind, Script { .. } | Theory(_) | IncludeLibrary(_))).next()?;
    let what = match place.statement.kind {
        Script { .. } => "script",
        Theory(_) => "`#theory`",
        _ => "library",
    };
    Some(format!("{place}: the other side lacks this {what}, and its effect is beyond proof"))
}

pub(super) fn output_differences(sides: [&Program; 2]) -> impl Iterator<Item = Diagnostic> {
    use StatementKind::{ProjectSignature, ShowSignature};
    unmatched(sides, |kind| matches!(kind, ShowSignature(_) | ProjectSignature(_))).map(unmatched_output)
}

pub(super) fn unmatched_output(place: Place) -> Diagnostic {
    let warning = Diagnostic::warning("the other side has nothing like this directive");
    place.mark(warning.help("the verdict is about whole answer sets, but clingo may print them differently"))
}

/// Where the program takes grounding and solving out of the hands of plain clingo.
pub(super) fn own_control(program: &Program) -> Option<Place<'_>> {
    program.places().find(|place| match &place.statement.kind {
        StatementKind::Script { code, .. } => code.contains("main"),
        kind => matches!(kind, StatementKind::IncludeLibrary(_)),
    })
}

/// The statements of these kinds that one side alone has.
fn unmatched(sides: [&Program; 2], wanted: fn(&StatementKind) -> bool) -> impl Iterator<Item = Place<'_>> {
    [(sides[0], sides[1]), (sides[1], sides[0])].into_iter().flat_map(move |(side, other)| {
        let theirs: Set<&StatementKind> = other.kinds().filter(|kind| wanted(kind)).collect();
        side.places()
            .filter(move |place| wanted(&place.statement.kind) && !theirs.contains(&place.statement.kind))
    })
}
