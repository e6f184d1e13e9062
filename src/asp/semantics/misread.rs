//! The rules that clingo 5.8 grounds wrongly. No verdict may depend on one.
//!
//! The book's page on the language has a table of them, whose examples the tests put to clingo.

use std::cell::LazyCell;

use itertools::Itertools;

use super::dependencies::{Dependencies, derived_predicates, head_elements, read_predicates};
use super::value::Fact;
use crate::asp::syntax::{
    Aggregate, AggregateFunction, Atom, Conjunct, Guard, Head, Literal, Predicate, Relation, Rule, Sign,
    Term, UnaryOperator, Walk, has_term, predicates, variables,
};
use crate::base::Set;

/// The places of such rules.
pub(crate) fn misread_by_clingo(rules: &[&Rule]) -> Vec<usize> {
    misread_beside(rules, &[])
}

/// The same, once the atoms of the cycle derive each other.
pub(super) fn misread_beside(rules: &[&Rule], cycle: &[Fact]) -> Vec<usize> {
    let all = LazyCell::new(|| Dependencies::with_cycle(rules.iter().copied(), cycle, read_predicates));
    let positive = LazyCell::new(|| Dependencies::with_cycle(rules.iter().copied(), cycle, read_positively));
    let is_stepwise = |rule: &&&Rule| {
        let recurs = |own: &&Conjunct| {
            own.literal().is_some_and(|own| positive.loops_through(rule, &positive_predicates(own)))
        };
        positive.loops_through(rule, &read_in_steps(rule)) || rule.body.iter().filter(recurs).count() > 1
    };
    let stepwise = LazyCell::new(|| rules.iter().filter(is_stepwise).collect_vec());
    let is_misread = |rule: &&Rule| {
        let risky = must_not_recur(rule);
        is_always_misread(rule)
            || !risky.is_empty() && all.loops_through(rule, &risky)
            || is_gathered(rule)
                && positive.loops_through(rule, &read_positively(rule))
                && stepwise.iter().any(|other| positive.loops_through(rule, &derived_predicates(other)))
    };
    rules.iter().positions(is_misread).collect()
}

/// Whether it depends on other rules if the rule is misread.
pub(crate) fn may_be_misread(rule: &Rule) -> bool {
    !must_not_recur(rule).is_empty() || is_gathered(rule)
}

/// Whether clingo gathers the disjuncts in steps of their own, which other such steps of a recursion can cut short.
fn is_gathered(rule: &Rule) -> bool {
    matches!(&rule.head, Head::Disjunction(disjuncts) if disjuncts.iter().any(|own| !own.condition.is_empty()))
        || is_pooled_disjunction(rule)
}

/// Whether it does so only for a pool, which the rule's expansion no longer shows.
pub(crate) fn is_pooled_disjunction(rule: &Rule) -> bool {
    matches!(&rule.head, Head::Disjunction(disjuncts) if disjuncts.len() > 1
        && disjuncts.iter().all(|own| own.condition.is_empty())
        && disjuncts.iter().any(|own| own.literal.alternatives().len() > 1))
}

fn positive_predicates(node: &(impl Walk + ?Sized)) -> Set<Predicate> {
    let mut found = Set::default();
    node.literals(|own| {
        found.extend(own.atoms().iter().filter(|_| own.sign == Sign::Plain).map(Atom::predicate))
    });
    found
}

fn read_positively(rule: &Rule) -> Set<Predicate> {
    let conditions = head_elements(rule).flat_map(|(_, condition)| positive_predicates(condition));
    conditions.chain(positive_predicates(&rule.body[..])).collect()
}

/// What the rule reads in a step that others wait for: a condition, a sum that can become too large, or its
/// plain atoms if it also has any condition or aggregate.
fn read_in_steps(rule: &Rule) -> Set<Predicate> {
    let is_bounded = matches!(&rule.head, Head::Aggregate(own) if own.guards().next().is_some());
    let has_steps = is_bounded || rule.body.iter().any(|own| own.literal().is_none());
    let is_lower = |guard: &Guard| matches!(guard.relation, Relation::Greater | Relation::GreaterOrEqual);
    let in_body = rule.body.iter().flat_map(|conjunct| match conjunct {
        Conjunct::Literal(own) if has_steps => positive_predicates(own),
        Conjunct::Conditional(own) => positive_predicates(&own.condition[..]),
        Conjunct::Aggregate(_, own) if !own.guards().all(is_lower) => positive_predicates(conjunct),
        _ => Set::default(),
    });
    in_body.chain(head_elements(rule).flat_map(|(_, condition)| positive_predicates(condition))).collect()
}

/// Whether the rule is misread whatever other rules there are.
pub(crate) fn is_always_misread(rule: &Rule) -> bool {
    has_misread_head(rule) || bounds_a_negated_variable(rule) || rule.aggregates().any(counts_by_wording)
}

/// clingo solves inequalities as if all their variables were integers, though `-X` is defined for symbols too.
fn bounds_a_negated_variable(rule: &Rule) -> bool {
    fn is_negated(term: &Term) -> bool {
        matches!(term, Term::Unary(UnaryOperator::Minus, own) if matches!(**own, Term::Variable(..)) || is_negated(own))
    }
    if !has_term(rule, is_negated) {
        return false;
    }
    let mut links = Vec::new();
    rule.literals(|literal| links.extend(literal.links()));
    let of = |(left, _, right): &(&Term, _, &Term)| &variables(*left) | &variables(*right);
    let is_order =
        |(_, relation, _): &(_, Relation, _)| !matches!(relation, Relation::Equal | Relation::NotEqual);
    links.iter().any(is_order)
        && links.iter().permutations(2).any(|pair| {
            let (left, _, right) = pair[0];
            (is_negated(left) || is_negated(right)) && !of(pair[0]).is_disjoint(&of(pair[1]))
        })
}

/// Braces count `not p(_,X)` and `not p(_,1)` apart, even where `X` is 1.
fn counts_by_wording(aggregate: &Aggregate) -> bool {
    let is_projected =
        |own: &&Literal| own.sign != Sign::Plain && has_term(*own, |term| matches!(term, Term::Anonymous(_)));
    let literals = aggregate.elements.iter().filter_map(|own| own.literal.as_ref()).filter(is_projected);
    let kinds = |own: Literal| own.atoms().first().map(|atom| (own.sign, atom.predicate()));
    !literals.flat_map(Literal::alternatives).unique().filter_map(kinds).all_unique()
}

fn has_misread_head(rule: &Rule) -> bool {
    match &rule.head {
        Head::Disjunction(disjuncts) => disjuncts
            .iter()
            .filter(|own| !own.condition.is_empty())
            .any(|own| !own.literal.alternatives().iter().map(variables).all_equal()),
        Head::Aggregate(sum)
            if sum.function == AggregateFunction::SumPlus && sum.guards().next().is_some() =>
        {
            !sum.elements.iter().all(|element| matches!(element.tuple[..], [Term::Integer(0..), ..]))
        }
        Head::Aggregate(free)
            if free.guards().next().is_none() && free.function != AggregateFunction::Braces =>
        {
            let has_weight = |tuple: &[Term]| matches!(tuple, [Term::Integer(_), ..]);
            let is_sure = |tuple: &[Term]| has_weight(tuple) || free.function == AggregateFunction::Count;
            free.elements
                .iter()
                .any(|own| !is_sure(&own.tuple) || has_term(&own.tuple[..], Term::is_computed))
        }
        _ => false,
    }
}

/// The predicates that the rule is misread through, if they depend on its head.
fn must_not_recur(rule: &Rule) -> Set<Predicate> {
    match &rule.head {
        Head::Aggregate(aggregate) if is_met_by_one_element(aggregate) => Set::default(),
        _ => head_elements(rule).flat_map(|(_, condition)| predicates(condition)).collect(),
    }
}

/// clingo takes the atoms of a head aggregate to be possible only once its bounds can be met.
fn is_met_by_one_element(aggregate: &Aggregate) -> bool {
    let counts = matches!(aggregate.function, AggregateFunction::Braces | AggregateFunction::Count);
    let is_modest = |guard: &Guard| match guard.relation {
        Relation::Less | Relation::LessOrEqual => true,
        Relation::Equal | Relation::GreaterOrEqual => matches!(guard.term, Term::Integer(..=1)),
        Relation::Greater => matches!(guard.term, Term::Integer(..=0)),
        Relation::NotEqual => aggregate.guards().count() == 1,
    };
    aggregate.guards().all(|guard| counts && is_modest(guard))
}
