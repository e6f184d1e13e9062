//! Recognises the rules that clingo 5.8 grounds wrongly, so that no verdict depends on one.
//!
//! Some rules trigger a bug on their own, and others only inside a recursion. The book's page on the language
//! has a table of the bugs, whose examples the tests put to clingo.
//!
//! Trusted: a rule that is missed here could get a verdict that the semantics supports but clingo
//! contradicts.

use std::cell::LazyCell;

use itertools::Itertools;

use super::dependencies::{
    positive_head_conditions, positive_predicates, positively_read_predicates, read_predicates,
};
use super::{DependencyGraph, Fact, derived_predicates, head_elements};
use crate::asp::syntax::*;
use crate::base::Set;

/// Returns the indices of the rules that clingo may ground wrongly in this program.
pub(crate) fn find_clingo_bug_triggers(rules: &[&Rule]) -> Vec<usize> {
    find_triggers_in_context(rules, &[])
}

/// Returns the indices of the rules that clingo may ground wrongly once the atoms of `cycle` derive each
/// other, as the context of a witness makes them do. That matters because some bugs strike only inside a
/// recursion, which the cycle may close.
pub(super) fn find_triggers_in_context(rules: &[&Rule], cycle: &[Fact]) -> Vec<usize> {
    let build_graph = |read| DependencyGraph::with_cycle(rules.iter().copied(), cycle, read);
    let full_graph = LazyCell::new(|| build_graph(read_predicates));
    let positive_graph = LazyCell::new(|| build_graph(positively_read_predicates));
    // These are the rules through which clingo grounds a recursion in several stages.
    let staged_rules = LazyCell::new(|| {
        rules.iter().filter(|rule| has_staged_recursion(rule, &positive_graph)).collect_vec()
    });

    // `a. b :- a. a : a :- b.` has no answer set in clingo.
    let recurses_through_condition = |rule| {
        let conditions = risky_condition_predicates(rule);
        !conditions.is_empty() && full_graph.recurses_through(rule, &conditions)
    };
    // `p(1). g; p(2) : a :- p(X), N = { q }.` loses its `g` in clingo.
    let may_lose_disjuncts = |rule| {
        has_staged_disjunction(rule)
            && positive_graph.recurses_through(rule, &positively_read_predicates(rule))
            && staged_rules
                .iter()
                .any(|staged| positive_graph.recurses_through(rule, &derived_predicates(staged)))
    };
    let is_trigger = |&rule| {
        always_triggers_clingo_bug(rule) || recurses_through_condition(rule) || may_lose_disjuncts(rule)
    };
    rules.iter().positions(is_trigger).collect()
}

/// Returns whether other rules can make this one trigger a bug, by closing a recursion through it.
pub(crate) fn may_trigger_clingo_bug(rule: &Rule) -> bool {
    !risky_condition_predicates(rule).is_empty() || has_staged_disjunction(rule)
}

/// Returns whether the rule triggers a bug whatever other rules there are.
pub(crate) fn always_triggers_clingo_bug(rule: &Rule) -> bool {
    has_faulty_head(rule) || bounds_negated_variable(rule) || rule.aggregates().any(may_count_literal_twice)
}

/// Returns the predicates in the conditions of the head, if a recursion through them triggers a bug.
fn risky_condition_predicates(rule: &Rule) -> Set<Predicate> {
    match &rule.head {
        Head::Aggregate(aggregate) if is_met_by_one_element(aggregate) => Set::default(),
        _ => head_elements(rule).flat_map(|(_, condition)| predicates(condition)).collect(),
    }
}

/// Returns whether one element is enough to reach the bounds of a head aggregate. clingo takes its atoms to
/// be possible only once the bounds can be met, so `{ a; b : a } = 2.` never gets its second element.
fn is_met_by_one_element(aggregate: &Aggregate) -> bool {
    let is_count = matches!(aggregate.function, AggregateFunction::Braces | AggregateFunction::Count);
    let needs_at_most_one = |guard: &Guard| match guard.relation {
        Relation::Less | Relation::LessOrEqual => true,
        Relation::Equal | Relation::GreaterOrEqual => matches!(guard.term, Term::Integer(..=1)),
        Relation::Greater => matches!(guard.term, Term::Integer(..=0)),
        Relation::NotEqual => aggregate.guards().count() == 1,
    };
    aggregate.guards().all(|guard| is_count && needs_at_most_one(guard))
}

/// Returns whether the head is a disjunction with a condition or a pool. clingo collects such disjuncts in a
/// grounding stage of their own, which other stages of the same recursion can cut short.
fn has_staged_disjunction(rule: &Rule) -> bool {
    matches!(rule.head, Head::Disjunction(_))
        && head_elements(rule).any(|(_, condition)| !condition.is_empty())
        || is_pooled_disjunction(rule)
}

/// Returns whether the head is a disjunction with a pool but no condition, like `p(2;3); g`. clingo grounds
/// it like one with a condition, which cannot be seen any more once the pool is expanded.
pub(crate) fn is_pooled_disjunction(rule: &Rule) -> bool {
    let Head::Disjunction(disjuncts) = &rule.head else { return false };
    disjuncts.len() > 1
        && disjuncts.iter().all(|disjunct| disjunct.condition.is_empty())
        && disjuncts.iter().any(|disjunct| disjunct.literal.alternatives().len() > 1)
}

/// Returns whether clingo grounds a positive recursion through this rule in several stages. It does so if the
/// recursion passes through [`staged_predicates`], or through two atoms of the body.
fn has_staged_recursion(rule: &Rule, positive_graph: &DependencyGraph) -> bool {
    let is_recursive =
        |literal: &&Literal| positive_graph.recurses_through(rule, &positive_predicates(*literal));
    positive_graph.recurses_through(rule, &staged_predicates(rule))
        || rule.body.iter().filter_map(Conjunct::literal).filter(is_recursive).count() > 1
}

/// Returns the predicates that the rule reads in a grounding stage which other stages wait for. They are
/// those of its conditions, and of aggregates with more than lower bounds. If its body has a conditional
/// literal or an aggregate, or its head has bounds, they include those of its positive atoms.
fn staged_predicates(rule: &Rule) -> Set<Predicate> {
    let has_bounded_head = matches!(&rule.head, Head::Aggregate(aggregate) if aggregate.has_guard());
    let has_stages = has_bounded_head || !rule.has_only_literals_in_body();
    let is_lower_bound =
        |guard: &Guard| matches!(guard.relation, Relation::Greater | Relation::GreaterOrEqual);
    let mut staged = positive_head_conditions(rule);
    for conjunct in &rule.body {
        staged.extend(match conjunct {
            // `has_stages` says that the head has bounds, or the body has more than plain literals.
            Conjunct::Literal(_) if has_stages => positive_predicates(conjunct),
            Conjunct::Conditional(conditional) => positive_predicates(&conditional.condition[..]),
            Conjunct::Aggregate(_, aggregate) if !aggregate.guards().all(is_lower_bound) => {
                positive_predicates(conjunct)
            }
            _ => continue,
        });
    }
    staged
}

/// Returns whether the rule is like `h :- q(X), X > 0, -X > -5.`: it has an inequality, and a comparison of a
/// negated variable shares a variable with another comparison. clingo solves inequalities as if all their
/// variables were integers, though `-X` is defined for symbols too.
fn bounds_negated_variable(rule: &Rule) -> bool {
    if !has_term(rule, is_negated_variable) {
        return false;
    }
    let mut comparisons = Vec::new();
    rule.literals(|literal| comparisons.extend(literal.comparisons()));
    let variables_of = |(left, _, right): (&Term, _, &Term)| &variables(left) | &variables(right);
    comparisons.iter().any(|(_, relation, _)| !matches!(relation, Relation::Equal | Relation::NotEqual))
        && comparisons.into_iter().permutations(2).any(|pair| {
            let (left, _, right) = pair[0];
            (is_negated_variable(left) || is_negated_variable(right))
                && !variables_of(pair[0]).is_disjoint(&variables_of(pair[1]))
        })
}

/// Returns whether the term is `-X`, `--X` or the like.
fn is_negated_variable(term: &Term) -> bool {
    let Term::Unary(UnaryOperator::Minus, operand) = term else { return false };
    matches!(**operand, Term::Variable(..)) || is_negated_variable(operand)
}

/// Returns whether the aggregate has two different negated atoms with `_`, of the same sign and predicate.
/// clingo counts `not p(_,X)` and `not p(_,1)` as two literals, even where `X` is 1.
fn may_count_literal_twice(aggregate: &Aggregate) -> bool {
    let literals = aggregate.elements.iter().flat_map(|element| &element.literal);
    let projected = literals
        .filter(|&literal| literal.sign != Sign::Plain && has_term(literal, Term::is_anonymous_variable));
    let signature = |literal: Literal| Some((literal.sign, literal.atoms().first()?.predicate()));
    !projected.flat_map(Literal::alternatives).unique().filter_map(signature).all_unique()
}

/// Returns whether clingo grounds the head wrongly, whatever the body is.
fn has_faulty_head(rule: &Rule) -> bool {
    match &rule.head {
        // A pool before a colon has different variables in its alternatives: `h(Z;3) : Z = 1..2`.
        Head::Disjunction(disjuncts) => disjuncts.iter().any(|Conditional { literal, condition, .. }| {
            !condition.is_empty() && !literal.alternatives().iter().map(variables).all_equal()
        }),
        // A weight in a bounded `#sum+` may be negative: `#sum+ { -1 : a; 2 : b } >= 2`.
        Head::Aggregate(aggregate) if aggregate.has_guard() => {
            aggregate.function == AggregateFunction::SumPlus
                && !aggregate
                    .elements
                    .iter()
                    .all(|element| matches!(element.tuple[..], [Term::Integer(0..), ..]))
        }
        // Without bounds, a tuple may be undefined or have no weight: `#sum { X : a; 1 : b }`.
        Head::Aggregate(aggregate) if aggregate.function != AggregateFunction::Braces => {
            let needs_weight = aggregate.function != AggregateFunction::Count;
            aggregate.elements.iter().any(|Element { tuple, .. }| {
                needs_weight && !matches!(tuple[..], [Term::Integer(_), ..])
                    || has_term(&tuple[..], Term::is_computed)
            })
        }
        _ => false,
    }
}
