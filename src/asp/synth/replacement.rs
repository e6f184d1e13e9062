//! Keeps track of a rule that has to be replaced, and says what became of it.
//!
//! Trusted: it decides which results need the final proof, and which rules may stay as they are.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::fmt::Display;

use itertools::Itertools;

use super::interpolator::Premise;
use super::vocabulary::AllowedPredicates;
use crate::answer::{Cause, Stop};
use crate::asp::program::{Item, Place};
use crate::asp::syntax::{
    Directive, DirectiveKind, Head, Literal, Predicate, Rule, Sign, StatementKind, most_general_atom,
};
use crate::asp::witness::Hint;

/// A rule that has a predicate where it is not allowed, and how far its replacement has got.
pub(super) struct Replacement<'p> {
    /// The rule as it was written.
    pub(super) item: Item<'p>,
    /// The rule with synonyms for its hidden atoms.
    pub(super) renamed: Rule,
    /// The rules that replace it, once they are known.
    pub(super) result: Option<Vec<Rule>>,
    /// The indices of the premises that the result rests on.
    pub(super) used: BTreeSet<usize>,
    /// Whether an attempt has proved that some formula over the allowed predicates says the rule.
    pub(super) is_definable: bool,
    /// Values from the last failed proof, for the search for a counterexample.
    pub(super) hint: Hint,
}

impl<'p> Replacement<'p> {
    pub(super) fn new(item: Item<'p>) -> Self {
        let (result, used, is_definable, hint) = Default::default();
        Self { renamed: Rule::clone(&item.rule), item, result, used, is_definable, hint }
    }

    /// Treats `#show p/2.` as `#show p(X,Y) : p(X,Y).`, whose condition can be rewritten.
    pub(super) fn of_show_signature(place: Place<'p>, predicate: &Predicate) -> Self {
        let atom = most_general_atom(predicate);
        let show = Directive { kind: DirectiveKind::Show, atom: None, terms: vec![atom.to_term()] };
        let rule = Rule {
            head: Head::Directive(show.into()),
            ..Rule::from_literals([], [Literal::atom(Sign::Plain, atom)])
        };
        Self::new(Item { place, rule: Cow::Owned(rule) })
    }

    /// Whether the statement can stay as it is if all attempts fail.
    ///
    /// Such a statement only says how answer sets are found or printed, and the background still has its
    /// predicate.
    pub(super) fn is_optional(&self) -> bool {
        is_show_signature(self.item.place) || self.only_steers_solver()
    }

    /// Whether the rule is a `#heuristic` or a `#project`.
    pub(super) fn only_steers_solver(&self) -> bool {
        matches!(self.item.rule.directive_kind(), Some(DirectiveKind::Heuristic | DirectiveKind::Project))
    }

    /// Whether synonyms alone gave the result.
    pub(super) fn is_only_renamed(&self) -> bool {
        self.result.as_deref() == Some(std::slice::from_ref(&self.renamed))
    }

    /// Whether the proofs have used only definite rules, which the grounder can follow too.
    pub(super) fn rests_on_definite_rules(&self, premises: &[Premise]) -> bool {
        self.used.iter().all(|&index| premises[index].item.rule.is_definite())
    }

    /// Ends the question with a message that starts with the rule and goes on with `complaint`.
    pub(super) fn stop(&self, cause: Cause, complaint: impl Display) -> Stop {
        Stop::new(cause, format!("`{}` {complaint}", self.item.rule)).at(self.item.place)
    }

    /// Ends the question after all attempts at this rule have failed.
    pub(super) fn give_up(&self, allowed: &AllowedPredicates) -> Stop {
        let misplaced = allowed.misplaced_predicates(&self.item.rule).iter().join("`, `");
        let complaint = if self.is_definable {
            format!(
                "can be said with the allowed predicates, but no safe rules were found that say it without \
                 `{misplaced}`"
            )
        } else {
            format!("could not be rid of `{misplaced}`, and no small instance shows that it cannot be")
        };
        self.stop(Cause::Incomplete, complaint)
    }

    /// Tells the user what the rule became, and because of which premises.
    pub(super) fn explain(&self, premises: &[Premise]) -> Option<String> {
        let rules = self.result.as_ref()?;
        let outcome = if rules.is_empty() { "is not needed" } else { "became" };
        let mut lines = vec![format!("{}\n  {outcome}", self.item)];
        lines.extend(rules.iter().map(|rule| format!("    {rule}")));
        if !self.used.is_empty() {
            lines.push("  because of".into());
        }
        lines.extend(self.used.iter().map(|&index| format!("    {}", premises[index].item)));
        Some(lines.join("\n"))
    }
}

/// Whether the statement is `#show p/1.` or `#show.`
pub(super) fn is_show_signature(place: Place) -> bool {
    matches!(place.statement.kind, StatementKind::ShowSignature(_))
}
