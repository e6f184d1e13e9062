//! Turns short intervals into pools, so that `day(1..5).` becomes five facts, which Datalog has.
//!
//! Trusted: the schema is read from the changed rules, so they must mean what the written ones do.

use itertools::Itertools;

use crate::asp::encode::{as_range_test, interval_bounds};
use crate::asp::syntax::{Conjunct, Head, Literal, Rule, Term, has_term, replace_terms, unpool};
use crate::base::effort::MAX_RULES_FROM_INTERVALS;

/// Returns the rule with pools for its short intervals, or `None` if it is to stay as it is.
/// An interval that only tests a bound variable, as in `p(X), X = 1..5`, stays, and becomes two comparisons.
pub(super) fn to_pools(rule: &Rule) -> Option<Rule> {
    if !has_term(rule, |term| interval_bounds(term).is_some()) {
        return None;
    }
    // The lengths of the intervals multiply. Once the product is too large, further intervals stay.
    let mut rule_count = 1_i64;
    let mut expand = |literal: &mut Literal| {
        replace_terms(literal, |term| {
            let [low, high] = interval_bounds(term).filter(|[low, high]| low <= high)?;
            rule_count = rule_count.saturating_mul(high - low + 1);
            (rule_count <= MAX_RULES_FROM_INTERVALS)
                .then(|| Term::Pool((low..=high).map(Term::Integer).collect()))
        })
    };
    let mut pooled = rule.clone();
    if let Head::Disjunction(disjuncts) = &mut pooled.head
        && let [head] = &mut disjuncts[..]
    {
        expand(&mut head.literal);
    }
    let body = rule.body.iter().filter_map(Conjunct::literal).collect_vec();
    for conjunct in &mut pooled.body {
        if let Conjunct::Literal(literal) = conjunct
            && as_range_test(literal, &body).is_none()
        {
            expand(literal);
        }
    }
    unpool(&pooled).is_ok().then_some(pooled)
}
