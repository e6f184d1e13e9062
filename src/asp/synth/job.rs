//! A rule that has to change, and how far it has got.

use std::borrow::Cow;
use std::collections::BTreeSet;

use itertools::Itertools;

use super::vocabulary::Permissions;
use crate::answer::Stop;
use crate::asp::program::{Item, Place};
use crate::asp::syntax::{
    Conjunct, Directive, DirectiveKind, Head, Literal, Predicate, Rule, Sign, StatementKind, general_atom,
};
use crate::asp::witness::Hint;

pub(super) struct Job<'p> {
    /// As it was written.
    pub(super) item: Item<'p>,
    /// The rule with synonyms for its hidden atoms.
    pub(super) renamed: Rule,
    /// What replaces it, once that is known.
    pub(super) result: Option<Vec<Rule>>,
    /// The places of the premises that the result rests on.
    pub(super) used: BTreeSet<usize>,
    /// How many attempts have ended without a usable result.
    pub(super) attempts: usize,
    /// Whether one of them found that some formula over the allowed predicates does say it.
    pub(super) is_definable: bool,
    pub(super) hint: Hint,
}

impl<'p> Job<'p> {
    pub(super) fn new(item: Item<'p>) -> Job<'p> {
        let (result, used, attempts, is_definable, hint) = Default::default();
        Job { renamed: Rule::clone(&item.rule), item, result, used, attempts, is_definable, hint }
    }

    /// `#show p/2.` is `#show p(X,Y) : p(X,Y).`, whose condition can be rewritten.
    pub(super) fn showing(place: Place<'p>, predicate: &Predicate) -> Job<'p> {
        let atom = general_atom(predicate);
        let head = Head::Directive(Box::new(Directive {
            kind: DirectiveKind::Show,
            atom: None,
            terms: vec![atom.to_term()],
        }));
        let rule = Rule {
            head,
            body: vec![Conjunct::Literal(Literal::atom(Sign::Plain, atom))],
            origin: Default::default(),
        };
        Job::new(Item { place, rule: Cow::Owned(rule) })
    }

    /// Whether the statement can stay as it is if all attempts fail: it names a predicate only to say
    /// how answer sets are found or printed, and the background still has that predicate.
    pub(super) fn is_optional(&self) -> bool {
        self.is_signature()
            || matches!(
                self.item.rule.directive_kind(),
                Some(DirectiveKind::Heuristic | DirectiveKind::Project)
            )
    }

    pub(super) fn is_signature(&self) -> bool {
        matches!(self.item.place.statement.kind, StatementKind::ShowSignature(_))
    }

    pub(super) fn is_by_synonyms(&self) -> bool {
        self.result.as_deref() == Some(std::slice::from_ref(&self.renamed))
    }

    pub(super) fn stop(&self, reason: impl std::fmt::Display) -> Stop {
        Stop::incomplete(format_args!("`{}` {reason}", self.item.rule)).at(self.item.place)
    }

    pub(super) fn give_up(&self, vocabulary: &Permissions) -> Stop {
        let offenders = vocabulary.offenders(&self.item.rule).iter().join("`, `");
        self.stop(match self.is_definable {
            true => format!("can be said with the allowed predicates, but no safe rules were found that say it without `{offenders}`"),
            false => format!("could not be rid of `{offenders}`, and no small instance shows that it cannot be"),
        })
    }
}
