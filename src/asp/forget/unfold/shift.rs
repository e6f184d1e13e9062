//! A disjunction `p; a :- B` as `p :- B, not a` and `a :- B, not p`, so that plain rules define `p`.
//!
//! That keeps the answer sets if no positive loop can run through `p`, and none can if nothing is derived from it.

use std::borrow::Cow;

use itertools::Itertools;

use super::Entry;
use super::ways::is_simple;
use crate::asp::syntax::{Conditional, Conjunct, Head, Literal, Predicate, Rule, Sign, predicates};

/// Takes all the rules that have the predicate.
pub(super) fn shifted<'e>(entries: Vec<&'e Entry>, predicate: &Predicate) -> Vec<(Cow<'e, Rule>, usize)> {
    let is_sound = entries.iter().all(|(rule, _)| !derives_from(rule, predicate));
    let versions = |(rule, origin): &'e Entry| match halves(rule, predicate).filter(|_| is_sound) {
        Some(halves) => halves.map(|own| (Cow::Owned(own), *origin)).to_vec(),
        None => vec![(Cow::Borrowed(rule), *origin)],
    };
    entries.into_iter().flat_map(versions).collect()
}

fn derives_from(rule: &Rule, predicate: &Predicate) -> bool {
    let is_positive = |own: &Conjunct| {
        predicates(own).contains(predicate) && own.literal().is_none_or(|own| own.sign == Sign::Plain)
    };
    match &rule.head {
        Head::Directive(_) => false,
        Head::Disjunction(disjuncts) => {
            disjuncts.iter().any(|own| predicates(&own.condition[..]).contains(predicate))
                || !disjuncts.is_empty() && rule.body.iter().any(is_positive)
        }
        head => predicates(head).contains(predicate) || rule.body.iter().any(is_positive),
    }
}

/// None unless its head is a disjunction of simple atoms, just one of which has the predicate.
fn halves(rule: &Rule, predicate: &Predicate) -> Option<[Rule; 2]> {
    let Head::Disjunction(disjuncts) = &rule.head else { return None };
    let is_atom = |Conditional { literal, condition, .. }: &Conditional| {
        condition.is_empty()
            && literal.sign == Sign::Plain
            && !literal.atoms().is_empty()
            && is_simple(literal)
    };
    if disjuncts.len() < 2 || !disjuncts.iter().all(is_atom) {
        return None;
    }
    let (own, others): (Vec<_>, Vec<_>) =
        disjuncts.iter().partition(|own| predicates(*own).contains(predicate));
    let half = |head: &[&Conditional], unless: &[&Conditional]| {
        let denied =
            |own: &&Conditional| Conjunct::Literal(Literal::new(Sign::Not, own.literal.proposition.clone()));
        let body = rule.body.iter().cloned().chain(unless.iter().map(denied)).collect();
        Rule {
            head: Head::Disjunction(head.iter().copied().cloned().collect_vec()),
            body,
            origin: rule.origin,
        }
    };
    (own.len() == 1).then(|| [half(&own, &others), half(&others, &own)])
}
