//! Where a program names its predicates.

use super::Program;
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

pub(crate) fn occurrences(program: &Program) -> Vec<Occurrence> {
    let mut all = Vec::new();
    for place in program.places() {
        let source = place.source();
        let mut add = |predicate: Predicate, within: Span, is_definition| {
            let (text, name) = (&source.text[within.range()], predicate.name.trim_start_matches('-'));
            let is_letter = |own: char| own.is_alphanumeric() || "_'#".contains(own);
            let mut starts = text.match_indices(name).map(|(start, _)| start);
            let start = starts.find(|start| {
                !text[..*start].ends_with(is_letter) && !text[start + name.len()..].starts_with(is_letter)
            });
            let span = start.map_or(within, |start| {
                Span::new(within.range().start + start, within.range().start + start + name.len())
            });
            let predicate = PredicateName::new(predicate.name, predicate.arity);
            all.push(Occurrence { predicate, location: source.locate(span), is_definition });
        };
        place.signature().into_iter().for_each(|own| add(own.clone(), place.statement.span, false));
        for rule in place.statement.rules() {
            rule.literals(|literal| {
                let is_derived = literal.sign == Sign::Plain
                    && head_elements(rule).any(|(own, _)| std::ptr::eq(own, literal));
                literal
                    .atoms()
                    .iter()
                    .zip(literal.origin.0)
                    .for_each(|(atom, span)| add(atom.predicate(), span, is_derived));
            });
        }
    }
    all
}
