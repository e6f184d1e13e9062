//! The warnings that go with a result of `synth`.
//!
//! Not trusted: they change neither the verdict nor the result.

use super::interpolator::Premise;
use super::replacement::Replacement;
use super::vocabulary::AllowedPredicates;
use crate::asp::program::{Hazards, Place};
use crate::asp::simplify::EditPolicy;
use crate::asp::syntax::StatementKind;
use crate::base::Diagnostic;

/// Warns if grounding might not end once the rule is replaced.
pub(super) fn about_grounding(
    replacement: &Replacement,
    premises: &[Premise],
    hazards: &Hazards,
) -> Option<Diagnostic> {
    if hazards.edit_policy(&replacement.item.rule) != EditPolicy::TerminationCritical
        || replacement.rests_on_definite_rules(premises)
    {
        return None;
    }
    let warning = Diagnostic::warning("check that clingo still finishes grounding what replaces this rule")
        .help("a recursion that builds terms depends on it, and the grounder cannot follow the proof");
    Some(replacement.item.place.mark(warning))
}

/// Warns if a statement that stays as it is has a predicate that is not allowed.
pub(super) fn about_kept_directive(place: Place, allowed: &AllowedPredicates) -> Option<Diagnostic> {
    let is_misplaced = place.signature().is_some_and(|predicate| allowed.hides(predicate))
        || !place.statement.rules().iter().all(|rule| allowed.allows(rule));
    if !is_misplaced || matches!(place.statement.kind, StatementKind::Defined(_)) {
        return None;
    }
    let warning = Diagnostic::warning("this directive still names a predicate that is not allowed")
        .help("it does not affect which answer sets there are, so it stays");
    Some(place.mark(warning))
}
