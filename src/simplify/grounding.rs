//! A rule as the grounder sees it: which atoms it makes possible, and whether it can make facts.

use smol_str::format_smolstr;

use crate::semantics::head_elements;
use crate::syntax::asp::{Atom, Conjunct, Literal, Rule, Sign};

/// Whether the grounder can take its head for a fact.
pub(super) fn makes_facts(rule: &Rule) -> bool {
    rule.single_head().is_some_and(|head| head.sign == Sign::Plain && !head.atoms().is_empty())
}

/// A definite rule for each atom of the head, from what narrows its instances, to say that it is possible.
pub(super) fn reach(rule: &Rule) -> Vec<Rule> {
    let narrows = |literal: &&Literal| literal.sign == Sign::Plain || literal.atoms().is_empty();
    let derived = head_elements(rule).filter(|(literal, _)| literal.sign == Sign::Plain);
    let rules = derived.flat_map(|(literal, condition)| {
        literal.atoms().iter().map(move |atom| {
            let possible = Atom { name: format_smolstr!("?{}", atom.name), ..atom.clone() };
            let body = rule.body.iter().filter_map(Conjunct::literal).chain(condition).filter(narrows);
            Rule::plain([Literal::atom(Sign::Plain, possible)], body.cloned())
        })
    });
    rules.collect()
}
