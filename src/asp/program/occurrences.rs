//! Where a program names its predicates.

use std::sync::Arc;

use super::Program;
use crate::asp::semantics::head_elements;
use crate::asp::syntax::{Predicate, Sign, Walk};
use crate::base::{Source, Span};

pub(crate) struct Occurrence {
    pub(crate) predicate: Predicate,
    pub(crate) source: Arc<Source>,
    /// Of the name alone.
    pub(crate) span: Span,
    /// Whether the rule derives it there.
    pub(crate) is_definition: bool,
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
            all.push(Occurrence { predicate, source: source.clone(), span, is_definition });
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
