//! Arranges a new rule so that it resembles the one that it replaces.
//!
//! A part of a rule remembers where it was written, and the printer copies the text between such places. So a
//! new part that takes over an old part's origin also takes over its line breaks and comments.

use std::cmp::Reverse;

use itertools::Itertools;

use crate::asp::syntax::{Conjunct, Head, Rule, Sign, Walk, variables};

/// Gives each conjunct and disjunct of `new` the position and the origin of the one in `old` that is most
/// like it.
pub(super) fn arrange_like(old: &Rule, mut new: Rule) -> Rule {
    let is_positive = |conjunct: &Conjunct| conjunct.literal().map(|literal| literal.sign == Sign::Plain);
    arrange(&old.body, &mut new.body, is_positive, |conjunct, counterpart| {
        if let Conjunct::Literal(literal) = conjunct {
            literal.origin = counterpart.origin();
        }
    });
    if let (Head::Disjunction(old_head), Head::Disjunction(new_head)) = (&old.head, &mut new.head) {
        arrange(old_head, new_head, |_| None, |disjunct, counterpart| disjunct.origin = counterpart.origin);
    }
    Rule { origin: old.origin, ..new }
}

/// Sorts the `new` parts by the positions of their counterparts among the `old` ones. One without any comes
/// last.
///
/// A part's counterpart is its equal, or else the removed part that shares the most variables with it. Among
/// those, one of the same polarity is preferred, and then the first.
fn arrange<T: Walk + PartialEq + Clone>(
    old: &[T],
    new: &mut Vec<T>,
    polarity: fn(&T) -> Option<bool>,
    copy_origin: fn(&mut T, &T),
) {
    let removed = old.iter().positions(|part| !new.contains(part)).collect_vec();
    let positioned = new.drain(..).map(|mut part| {
        if let Some(index) = old.iter().position(|old_part| *old_part == part) {
            return (index, old[index].clone());
        }
        let similarity = |&index: &usize| {
            let shared = &variables(&old[index]) & &variables(&part);
            (shared.len(), polarity(&old[index]) == polarity(&part), Reverse(index))
        };
        let Some(index) = removed.iter().copied().max_by_key(similarity) else { return (old.len(), part) };
        copy_origin(&mut part, &old[index]);
        (index, part)
    });
    *new = positioned.sorted_by_key(|(index, _)| *index).map(|(_, part)| part).collect();
}
