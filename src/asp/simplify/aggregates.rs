//! The changes that are worth trying on a rule's aggregates and choices.

use itertools::Itertools;

use super::edits::{Edit, Tendency, edited, link};
use crate::asp::syntax::{
    Aggregate, AggregateFunction, Conjunct, Element, Guard, Head, Literal, Relation, Rule, Sign, Term,
    global_variables, occurrences, replace_terms,
};

/// Drops an element or a bound, bounds an aggregate directly, or writes an atom for a count or a choice.
pub(super) fn plainer(rule: &Rule) -> impl Iterator<Item = Edit> {
    let lengths = rule.aggregates().map(|aggregate| aggregate.elements.len()).collect_vec();
    let bounds = (0..lengths.len()).cartesian_product(0..2).map(|(aggregate, end)| {
        edited(rule, Tendency::Weaker, |rule| {
            let is_choice = aggregate == 0 && matches!(rule.head, Head::Aggregate(_));
            let aggregate =
                aggregates(rule).nth(aggregate).filter(|own| is_choice || own.guards().count() == 2)?;
            let bound = if end == 0 { &mut aggregate.left } else { &mut aggregate.right };
            Some(format!("dropped the bound `{}`", bound.take()?))
        })
    });
    let sites = lengths.into_iter().enumerate().filter(|(_, length)| *length > 1);
    let elements =
        sites.flat_map(|(aggregate, length)| (0..length).rev().map(move |place| (aggregate, place)));
    let elements = elements.map(|(aggregate, place)| {
        edited(rule, Tendency::Weaker, |rule| {
            Some(format!("dropped the element `{}`", aggregates(rule).nth(aggregate)?.elements.remove(place)))
        })
    });
    let is_bounded = matches!(&rule.head, Head::Aggregate(choice) if choice.guards().next().is_some());
    let forced = is_bounded.then(|| edited(rule, Tendency::Stronger, without_choice));
    let in_body =
        rule.body.iter().positions(|own| matches!(own, Conjunct::Aggregate(..))).flat_map(|place| {
            [with_its_bound, as_atom]
                .map(|change| edited(rule, Tendency::Stronger, |rule| change(rule, place)))
        });
    elements.chain(forced).chain(bounds).chain(in_body).flatten()
}

/// Stronger choices: a fact, or with a bound that one of these rules has on the same elements.
pub(super) fn stricter<'r>(rule: &'r Rule, others: &'r [&'r Rule]) -> impl Iterator<Item = Edit> {
    let bounds = others.iter().flat_map(|other| demands(other)).map(|(theirs, guards)| {
        edited(rule, Tendency::Stronger, |rule| {
            let Head::Aggregate(choice) = &mut rule.head else { return None };
            let all = choice.guards().cloned().chain(guards).unique().collect_vec();
            if theirs.elements.len() != choice.elements.len() || all.len() == choice.guards().count() {
                return None;
            }
            let old = choice.to_string();
            [choice.left, choice.right] = arranged(all)?;
            Some(format!("wrote `{old}` as `{choice}`"))
        })
    });
    edited(rule, Tendency::Stronger, without_choice).into_iter().chain(bounds.flatten())
}

/// The bounds that a choice or a constraint holds an aggregate to.
fn demands(rule: &Rule) -> Vec<(&Aggregate, Vec<Guard>)> {
    let kept = |aggregate: &Aggregate| aggregate.guards().cloned().collect_vec();
    let demand = |conjunct| match conjunct {
        &Conjunct::Aggregate(Sign::Not, ref own) => Some((&**own, kept(own))),
        Conjunct::Aggregate(_, own) => {
            let only = own.guards().exactly_one().ok()?;
            let opposite = match (only.relation.opposite(), &only.term) {
                (Relation::Less, Term::Integer(bound)) => {
                    Guard { relation: Relation::LessOrEqual, term: Term::Integer(bound - 1) }
                }
                (relation, term) => Guard { relation, term: term.clone() },
            };
            Some((&**own, vec![opposite]))
        }
        _ => None,
    };
    match &rule.head {
        Head::Aggregate(choice) => vec![(choice, kept(choice))],
        Head::Disjunction(none) if none.is_empty() => rule.body.iter().filter_map(demand).collect(),
        _ => Vec::new(),
    }
}

/// A lower bound goes to the left, and two that meet are one.
fn arranged(guards: Vec<Guard>) -> Option<[Option<Guard>; 2]> {
    let is_lower = |own: &Guard| matches!(own.relation, Relation::Greater | Relation::GreaterOrEqual);
    let (lower, others): (Vec<_>, Vec<_>) = guards.into_iter().partition(is_lower);
    Some(match [lower, others].map(|own| own.into_iter().at_most_one().ok()) {
        [Some(Some(low)), Some(Some(high))] if low.term == high.term => {
            [None, Some(Guard { relation: Relation::Equal, ..high })]
        }
        [left, right] => [left?, right?],
    })
}

fn aggregates(rule: &mut Rule) -> impl Iterator<Item = &mut Aggregate> {
    let in_head = if let Head::Aggregate(aggregate) = &mut rule.head { Some(&mut **aggregate) } else { None };
    in_head.into_iter().chain(rule.body.iter_mut().filter_map(|conjunct| match conjunct {
        Conjunct::Aggregate(_, aggregate) => Some(&mut **aggregate),
        _ => None,
    }))
}

fn without_choice(rule: &mut Rule) -> Option<String> {
    let Head::Aggregate(choice) = &rule.head else { return None };
    let [Element { literal: Some(literal), condition, .. }] = &choice.elements[..] else { return None };
    let what = condition.is_empty().then(|| format!("wrote `{choice}` as `{literal}`"));
    rule.head = Head::Disjunction(vec![literal.clone().into()]);
    what
}

/// `N = #count { … }, N > k` is ground once for each value of `N`, and `#count { … } > k` once.
fn with_its_bound(rule: &mut Rule, place: usize) -> Option<String> {
    let Conjunct::Aggregate(Sign::Plain, aggregate) = &rule.body[place] else { return None };
    let Guard { relation: Relation::Equal, term: value @ Term::Variable(name, _) } =
        aggregate.guards().exactly_one().ok()?
    else {
        return None;
    };
    let bound = |(test, conjunct): (usize, &Conjunct)| match link(conjunct.literal()?)? {
        (left, relation, term) if left == value => Some((test, Guard { relation, term: term.clone() })),
        (term, relation, right) if right == value => {
            Some((test, Guard { relation: relation.converse(), term: term.clone() }))
        }
        _ => None,
    };
    let (test, guard) =
        rule.body.iter().enumerate().find_map(bound).filter(|_| occurrences(rule, name) == 2)?;
    let bounded = Aggregate { left: None, right: Some(guard), ..(**aggregate).clone() };
    rule.body[place] = Conjunct::Aggregate(Sign::Plain, Box::new(bounded));
    Some(format!("made `{}` the bound of its aggregate", rule.body.remove(test)))
}

/// `#count { T : p(P,T) } >= 1` is `p(P,_)`, and `= 0` is `not p(P,_)`.
fn as_atom(rule: &mut Rule, place: usize) -> Option<String> {
    let (globals, old) = (global_variables(rule), &rule.body[place]);
    let Conjunct::Aggregate(sign, aggregate) = old else { return None };
    let ([element], AggregateFunction::Braces | AggregateFunction::Count) =
        (&aggregate.elements[..], aggregate.function)
    else {
        return None;
    };
    let guard = aggregate.guards().exactly_one().ok()?;
    let is_some = match (guard.relation, &guard.term) {
        (Relation::GreaterOrEqual, Term::Integer(1))
        | (Relation::Greater | Relation::NotEqual, Term::Integer(0)) => true,
        (Relation::Less, Term::Integer(1)) | (Relation::LessOrEqual | Relation::Equal, Term::Integer(0)) => {
            false
        }
        _ => return None,
    };
    let counted = element.literal.iter().chain(&element.condition).exactly_one().ok();
    let counted = counted.filter(|own| own.sign == Sign::Plain && own.atoms().len() == 1)?;
    let sign = if is_some == (*sign == Sign::Not) { Sign::Not } else { Sign::Plain };
    let mut new = Literal { sign, origin: Default::default(), ..counted.clone() };
    replace_terms(&mut new, |term| {
        matches!(term, Term::Variable(name, _) if !globals.contains(name))
            .then(|| Term::Anonymous(Default::default()))
    });
    let what = format!("wrote `{old}` as `{new}`");
    rule.body[place] = Conjunct::Literal(new);
    Some(what)
}
