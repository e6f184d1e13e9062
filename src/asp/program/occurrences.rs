//! The places where a program names its predicates, for an editor's definitions and references.

use super::{Place, Program};
use crate::answer::PredicateName;
use crate::asp::semantics::head_elements;
use crate::asp::syntax::{Predicate, Sign, Walk};
use crate::base::{Location, Span};

/// A place where a program names a predicate.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Occurrence {
    /// The predicate, with its arity.
    pub predicate: PredicateName,
    /// Where its name stands, without its arguments.
    pub location: Location,
    /// Whether a rule derives the predicate there.
    pub is_definition: bool,
}

/// Returns the occurrences in the program's rules, and in signatures such as `#show p/2.`
pub(crate) fn occurrences(program: &Program) -> Vec<Occurrence> {
    let mut occurrences = Vec::new();
    for place in program.places() {
        if let Some(predicate) = place.signature() {
            occurrences.push(reference(predicate.clone(), place, place.statement.span));
        }
        for rule in place.statement.rules() {
            rule.literals(|literal| {
                // A literal is in the head by its address, since an equal one may stand in the body.
                let is_definition = literal.sign == Sign::Plain
                    && head_elements(rule).any(|(in_head, _)| std::ptr::eq(in_head, literal));
                if let (Some(atom), Some(span)) = (literal.atoms().first(), literal.origin.0) {
                    occurrences
                        .push(Occurrence { is_definition, ..reference(atom.predicate(), place, span) });
                }
            });
        }
    }
    occurrences
}

/// Returns the occurrence of the predicate's name as a whole word within `span`, or else at all of `span`.
fn reference(predicate: Predicate, place: Place, mut span: Span) -> Occurrence {
    let text = &place.source().text[span.range()];
    // The `-` of `-p` is not part of the word.
    let name = predicate.name.trim_start_matches('-');
    let is_letter = |character: char| character.is_alphanumeric() || "_'#".contains(character);
    let word = text.match_indices(name).find(|&(offset, _)| {
        !text[..offset].ends_with(is_letter) && !text[offset + name.len()..].starts_with(is_letter)
    });
    if let Some((offset, _)) = word {
        let start = span.range().start + offset;
        span = Span::new(start, start + name.len());
    }
    Occurrence {
        predicate: PredicateName::new(predicate.name, predicate.arity),
        location: place.source().locate(span),
        is_definition: false,
    }
}
