//! Shifts a disjunction, so that plain rules define a predicate.
//!
//! ```text
//! p; a :- b.      becomes      p :- b, not a.  a :- b, not p.
//! ```
//!
//! That keeps the answer sets if no positive loop can run through `p`, and none can if nothing is derived
//! from it.
//!
//! Trusted: the shifted rules are taken to keep the answer sets, and no proof checks that.

use super::TracedRule;
use super::definition::is_simple_atom;
use crate::asp::syntax::{Conditional, Conjunct, Head, Literal, Predicate, Rule, Sign, predicates};

/// Shifts the predicate out of each disjunction, if that is sound. `rules` must be all those that have it.
pub(super) fn shift_disjunctions(rules: Vec<&TracedRule>, predicate: &Predicate) -> Vec<TracedRule> {
    let is_sound = !rules.iter().any(|traced| derives_from(&traced.rule, predicate));
    let mut shifted = Vec::new();
    for traced in rules {
        match shift(&traced.rule, predicate) {
            Some(halves) if is_sound => shifted.extend(halves.map(|rule| TracedRule { rule, ..*traced })),
            _ => shifted.push(traced.clone()),
        }
    }
    shifted
}

/// Whether the rule may derive something from a positive occurrence of the predicate.
fn derives_from(rule: &Rule, predicate: &Predicate) -> bool {
    let body_reads_it = rule.body.iter().any(|conjunct| {
        predicates(conjunct).contains(predicate)
            && conjunct.literal().is_none_or(|literal| literal.sign == Sign::Plain)
    });
    match &rule.head {
        Head::Directive(_) => false,
        Head::Disjunction(disjuncts) => disjuncts
            .iter()
            .any(|disjunct| body_reads_it || predicates(&disjunct.condition[..]).contains(predicate)),
        head => body_reads_it || predicates(head).contains(predicate),
    }
}

/// Returns a rule for the predicate and one for the other disjuncts.
///
/// The head must be a disjunction of two or more simple atoms, exactly one of which has the predicate.
///
/// For `p`, the rule `p; a :- b.` gives `p :- b, not a.` and `a :- b, not p.` Unfolding needs that, since it
/// can only use rules with a single head atom as a definition.
fn shift(rule: &Rule, predicate: &Predicate) -> Option<[Rule; 2]> {
    let Head::Disjunction(disjuncts) = &rule.head else { return None };
    if disjuncts.len() < 2
        || !disjuncts
            .iter()
            .all(|disjunct| disjunct.condition.is_empty() && is_simple_atom(&disjunct.literal))
    {
        return None;
    }
    let (shifted, rest): (Vec<_>, _) =
        disjuncts.iter().cloned().partition(|disjunct| predicates(disjunct).contains(predicate));
    let derive_unless = |head: &[Conditional], unless: &[Conditional]| {
        let mut half = Rule { head: Head::Disjunction(head.to_vec()), ..rule.clone() };
        for disjunct in unless {
            half.body.push(Conjunct::Literal(Literal::new(Sign::Not, disjunct.literal.proposition.clone())));
        }
        half
    };
    (shifted.len() == 1).then(|| [derive_unless(&shifted, &rest), derive_unless(&rest, &shifted)])
}
