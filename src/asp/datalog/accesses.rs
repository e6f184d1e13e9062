//! Turns the list of `--using` into the accesses that a rewriting may make.
//!
//! Trusted: both verdicts of `rewrite` are about these views and binding patterns.

use crate::answer::{KnownPredicates, PredicateName};
use crate::asp::encode::relation_of;
use crate::asp::syntax::Predicate;
use crate::base::{Diagnostic, Set};
use crate::engine::views::{Access, AccessKind, Mode};

/// A predicate that a rewriting in Datalog may read.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct View {
    /// The view, or all views of one name.
    pub predicate: PredicateName,
    /// The binding pattern: for each argument, whether it must be known before the view is read.
    pub inputs: Option<Vec<bool>>,
}

impl From<PredicateName> for View {
    fn from(predicate: PredicateName) -> View {
        View { predicate, inputs: None }
    }
}

/// Returns the predicates that `views` name, each with the modes of its arguments.
pub(super) fn resolve_views(
    known: &KnownPredicates,
    views: &[View],
) -> Result<Set<(Predicate, Vec<Mode>)>, Diagnostic> {
    let mut resolved = Set::default();
    for View { predicate: name, inputs } in views {
        let predicates: Set<Predicate> = known.resolve("--using", std::slice::from_ref(name))?;
        let Some(inputs) = inputs else {
            // Without a pattern, no argument has to be known.
            for predicate in predicates {
                resolved.insert((predicate.clone(), vec![Mode::Output; predicate.arity]));
            }
            continue;
        };
        let Some(predicate) = predicates.into_iter().find(|predicate| predicate.arity == inputs.len()) else {
            let pattern: String = inputs.iter().map(|&is_input| if is_input { 'i' } else { 'o' }).collect();
            let error =
                Diagnostic::error(format!("the pattern `{pattern}` has the wrong length for `{name}`"));
            return Err(error.help("write `i` for each argument that must be known, and `o` for each other"));
        };
        let modes = inputs.iter().map(|&is_input| if is_input { Mode::Input } else { Mode::Output });
        resolved.insert((predicate, modes.collect()));
    }
    Ok(resolved)
}

/// Returns the access to a view. All views cost the same.
pub(super) fn stored_access(view: &Predicate, modes: Vec<Mode>) -> Access {
    Access { relation: relation_of(view), modes, kind: AccessKind::Stored(1) }
}
