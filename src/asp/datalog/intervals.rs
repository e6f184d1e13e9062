//! Short intervals as pools, so that `day(1..5).` is five facts.

use itertools::Itertools;

use crate::asp::encode::{bounds, range};
use crate::asp::syntax::{Conjunct, Head, Literal, Rule, Term, has_term, replace_terms, unpool};

/// The intervals of a rule may multiply to so many rules.
const MOST_RULES: i64 = 100;

/// None if it has no such interval. One that only tests what an atom has bound stays, as two comparisons.
pub(super) fn as_pools(rule: &Rule) -> Option<Rule> {
    if !has_term(rule, |term| bounds(term).is_some()) {
        return None;
    }
    let body = rule.body.iter().filter_map(Conjunct::literal).collect_vec();
    let (mut new, mut count) = (rule.clone(), 1_i64);
    let mut expand = |literal: &mut Literal| {
        replace_terms(literal, |term| {
            let [low, high] = bounds(term).filter(|[low, high]| low <= high)?;
            count = count.saturating_mul(high - low + 1);
            (count <= MOST_RULES).then(|| Term::Pool((low..=high).map(Term::Integer).collect()))
        })
    };
    if let Head::Disjunction(disjuncts) = &mut new.head
        && let [only] = &mut disjuncts[..]
    {
        expand(&mut only.literal);
    }
    for conjunct in &mut new.body {
        match conjunct {
            Conjunct::Literal(own) if range(own, &body).is_none() => expand(own),
            _ => {}
        }
    }
    unpool(&new).is_ok().then_some(new)
}
