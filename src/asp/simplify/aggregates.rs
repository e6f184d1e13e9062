//! The edits that are worth trying on a rule's aggregates and choices.
//!
//! Like all edits they are only guesses, which the verifier proves or rejects.

use std::sync::Arc;

use itertools::Itertools;

use super::edits::{RuleEdit, body_comparison, replace_conjunct, strengthen, weaken};
use crate::asp::syntax::Relation::{Equal, Greater, GreaterOrEqual, Less, LessOrEqual, NotEqual};
use crate::asp::syntax::{
    Aggregate, AggregateFunction, Conjunct, Element, Guard, Head, Literal, Rule, Sign, Term,
    count_occurrences, global_variables, replace_terms,
};

/// Drops an element or a bound, bounds an aggregate directly, or writes an atom for a count or a choice.
pub(super) fn plainer_aggregates(rule: &Rule) -> impl Iterator<Item = RuleEdit> {
    // An aggregate can have very many elements, so these edits are made only as they are tried.
    let with_several = rule.aggregates().enumerate().filter(|(_, aggregate)| aggregate.elements.len() > 1);
    let without_element = with_several.flat_map(move |(index, aggregate)| {
        (0..aggregate.elements.len()).rev().filter_map(move |position| {
            weaken(rule, |rule| {
                Some(format!(
                    "dropped the element `{}`",
                    nth_aggregate(rule, index)?.elements.remove(position)
                ))
            })
        })
    });
    let mut edits = Vec::new();
    for (index, aggregate) in rule.aggregates().enumerate() {
        // `rule.aggregates()` gives the head's first.
        let is_choice = index == 0 && matches!(rule.head, Head::Aggregate(_));
        let bound_count = aggregate.guards().count();
        if is_choice && bound_count > 0 {
            edits.extend(strengthen(rule, choice_to_atom));
        }
        // An aggregate in a body says nothing without a bound.
        if is_choice || bound_count == 2 {
            let describe = |bound| format!("dropped the bound `{bound}`");
            edits.extend(weaken(rule, |rule| nth_aggregate(rule, index)?.left.take().map(describe)));
            edits.extend(weaken(rule, |rule| nth_aggregate(rule, index)?.right.take().map(describe)));
        }
    }
    for position in rule.body.iter().positions(|conjunct| matches!(conjunct, Conjunct::Aggregate(..))) {
        edits.extend(strengthen(rule, |rule| inline_bound(rule, position)));
        edits.extend(strengthen(rule, |rule| count_to_atom(rule, position)));
    }
    without_element.chain(edits)
}

/// Makes a choice stricter. It becomes an atom, or gets the bounds that one of the `relatives` imposes.
///
/// Beside `:- 2 { p(X) : d(X) }.` the rule `{ p(X) : d(X) }.` becomes `{ p(X) : d(X) } 1.`
pub(super) fn stricter_choices(rule: &Rule, relatives: impl Iterator<Item = Arc<Rule>>) -> Vec<RuleEdit> {
    let mut edits = Vec::from_iter(strengthen(rule, choice_to_atom));
    for relative in relatives {
        for (bounded, bounds) in imposed_bounds(&relative) {
            edits.extend(strengthen(rule, |rule| {
                let Head::Aggregate(choice) = &mut rule.head else { return None };
                let bounds = choice.guards().cloned().chain(bounds).unique().collect_vec();
                // The relative has to bound what may be the same elements, and to add a bound.
                if bounded.elements.len() != choice.elements.len() || bounds.len() == choice.guards().count()
                {
                    return None;
                }
                let old = choice.to_string();
                [choice.left, choice.right] = arrange_bounds(bounds)?;
                Some(format!("wrote `{old}` as `{choice}`"))
            }));
        }
    }
    edits
}

/// Returns the aggregates of a choice rule or a constraint, each with the bounds that the rule holds it to.
///
/// `:- 2 { p(X) : d(X) }.` holds its aggregate to `<= 1`. `stricter_choices` moves such bounds to a choice,
/// so that the constraint can go.
fn imposed_bounds(rule: &Rule) -> Vec<(&Aggregate, Vec<Guard>)> {
    let bounds_of = |aggregate: &Aggregate| aggregate.guards().cloned().collect_vec();
    let in_constraint = |conjunct| {
        let &Conjunct::Aggregate(sign, ref aggregate) = conjunct else { return None };
        let mut bounds = bounds_of(aggregate);
        if sign != Sign::Not {
            // The constraint forbids its bound, so the opposite holds. Two bounds have no single opposite.
            let [Guard { relation, term }] = &mut bounds[..] else { return None };
            *relation = relation.opposite();
            // `< 2` reads better as `<= 1`.
            if let (Less, Term::Integer(limit)) = (*relation, term) {
                *relation = LessOrEqual;
                *limit -= 1;
            }
        }
        Some((&**aggregate, bounds))
    };
    match &rule.head {
        Head::Aggregate(choice) => vec![(choice, bounds_of(choice))],
        Head::Disjunction(disjuncts) if disjuncts.is_empty() => {
            rule.body.iter().filter_map(in_constraint).collect()
        }
        _ => Vec::new(),
    }
}

/// Returns the left and the right bound, unless there are too many. A lower bound goes to the left, and two
/// bounds that meet become one equation.
fn arrange_bounds(bounds: Vec<Guard>) -> Option<[Option<Guard>; 2]> {
    let (lower, upper): (Vec<_>, Vec<_>) =
        bounds.into_iter().partition(|bound| matches!(bound.relation, Greater | GreaterOrEqual));
    Some(match [lower.into_iter().at_most_one().ok()?, upper.into_iter().at_most_one().ok()?] {
        [Some(lower), Some(upper)] if lower.term == upper.term => {
            [None, Some(Guard { relation: Equal, ..upper })]
        }
        bounds => bounds,
    })
}

/// Returns the aggregate with this index, counting the head's first.
fn nth_aggregate(rule: &mut Rule, index: usize) -> Option<&mut Aggregate> {
    let in_head = if let Head::Aggregate(aggregate) = &mut rule.head { Some(aggregate) } else { None };
    let in_body = rule.body.iter_mut().filter_map(|conjunct| match conjunct {
        Conjunct::Aggregate(_, aggregate) => Some(aggregate),
        _ => None,
    });
    Some(in_head.into_iter().chain(in_body).nth(index)?)
}

/// Writes the head `1 { a }` as `a`.
fn choice_to_atom(rule: &mut Rule) -> Option<String> {
    let Head::Aggregate(choice) = &rule.head else { return None };
    let [Element { literal: Some(literal), condition, .. }] = &choice.elements[..] else { return None };
    let description = condition.is_empty().then(|| format!("wrote `{choice}` as `{literal}`"));
    rule.head = Head::Disjunction(vec![literal.clone().into()]);
    description
}

/// Writes `N = #count { … }, N > k` as `#count { … } > k`, at this position of the body.
/// The first is ground once for each value of `N`, and the second once.
fn inline_bound(rule: &mut Rule, position: usize) -> Option<String> {
    let Conjunct::Aggregate(Sign::Plain, aggregate) = &rule.body[position] else { return None };
    let Guard { relation: Equal, term: value @ Term::Variable(name, _) } =
        aggregate.guards().exactly_one().ok()?
    else {
        return None;
    };
    // `N` may occur only here and in the comparison.
    if count_occurrences(rule, name) != 2 {
        return None;
    }
    let (test_position, relation, term) =
        rule.body.iter().enumerate().find_map(|(index, conjunct)| match body_comparison(conjunct)? {
            (left, relation, right) if left == value => Some((index, relation, right.clone())),
            (left, relation, right) if right == value => Some((index, relation.converse(), left.clone())),
            _ => None,
        })?;
    let bounded = Aggregate { left: None, right: Some(Guard { relation, term }), ..*aggregate.clone() };
    rule.body[position] = Conjunct::Aggregate(Sign::Plain, bounded.into());
    Some(format!("made `{}` the bound of its aggregate", rule.body.remove(test_position)))
}

/// Writes `#count { T : p(P,T) } >= 1` as `p(P,_)`, and the same with `= 0` as `not p(P,_)`.
fn count_to_atom(rule: &mut Rule, position: usize) -> Option<String> {
    let Conjunct::Aggregate(sign, aggregate) = &rule.body[position] else { return None };
    let ([element], AggregateFunction::Braces | AggregateFunction::Count) =
        (&aggregate.elements[..], aggregate.function)
    else {
        return None;
    };
    let Guard { relation, term: Term::Integer(limit) } = aggregate.guards().exactly_one().ok()? else {
        return None;
    };
    let means_nonempty = match (relation, limit) {
        (GreaterOrEqual, 1) | (Greater | NotEqual, 0) => true,
        (Less, 1) | (LessOrEqual | Equal, 0) => false,
        _ => return None,
    };
    let counted = element.literal.iter().chain(&element.condition).exactly_one().ok()?;
    if counted.sign != Sign::Plain || counted.atoms().len() != 1 {
        return None;
    }
    // The atom is negated if the count says "none", or says "some" under `not`.
    let sign = if means_nonempty == (*sign == Sign::Not) { Sign::Not } else { Sign::Plain };
    let mut new = Literal::new(sign, counted.proposition.clone());
    let globals = global_variables(rule);
    replace_terms(&mut new, |term| match term {
        Term::Variable(name, _) if !globals.contains(name) => Some(Term::Anonymous(Default::default())),
        _ => None,
    });
    replace_conjunct(rule, position, new)
}
