//! Makes a new rule resemble the one that it replaces.

use std::cmp::Reverse;

use itertools::Itertools;

use crate::asp::syntax::{Conjunct, Head, Rule, Sign, Walk, variables};

/// Each part takes the place, and so the layout, of the old part that is most like it.
pub(super) fn arranged_like(old: &Rule, mut new: Rule) -> Rule {
    let sign = |conjunct: &Conjunct| conjunct.literal().map(|literal| literal.sign == Sign::Plain);
    new.body = arranged(&old.body, new.body, sign, |conjunct, model| {
        if let Conjunct::Literal(literal) = conjunct {
            literal.origin = model.origin();
        }
    });
    if let (Head::Disjunction(olds), Head::Disjunction(news)) = (&old.head, &mut new.head) {
        *news =
            arranged(olds, std::mem::take(news), |_| None, |disjunct, model| disjunct.origin = model.origin);
    }
    Rule { origin: old.origin, ..new }
}

fn arranged<T: Walk + PartialEq + Clone>(
    old: &[T],
    new: Vec<T>,
    sign: fn(&T) -> Option<bool>,
    adopt: fn(&mut T, &T),
) -> Vec<T> {
    let gone = old.iter().enumerate().filter(|(_, part)| !new.contains(part)).collect_vec();
    let placed = new.iter().map(|part| {
        if let Some(place) = old.iter().position(|same| same == part) {
            return (place, old[place].clone());
        }
        let own = variables(part);
        let likeness = |(place, other): &&(usize, &T)| {
            (variables(*other).intersection(&own).count(), sign(other) == sign(part), Reverse(*place))
        };
        let (mut part, model) = (part.clone(), gone.iter().max_by_key(likeness));
        model.into_iter().for_each(|(_, model)| adopt(&mut part, model));
        (model.map_or(old.len(), |(place, _)| *place), part)
    });
    placed.sorted_by_key(|(place, _)| *place).map(|(_, part)| part).collect()
}
