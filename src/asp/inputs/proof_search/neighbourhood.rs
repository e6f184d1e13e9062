//! The predicates near a goal, and what their rules are like. That decides which tactics and lemmas are
//! tried.

use itertools::Itertools;

use super::lemmas::Vocabulary;
use super::tactics::Tactics;
use crate::asp::inputs::derivation::is_derived_part;
use crate::asp::syntax::{Predicate, Relation, Rule, Term, Walk, has_term, predicates};
use crate::base::effort::{MAX_CONJECTURE_CONSTANTS, MAX_CONJECTURE_PREDICATES};
use crate::base::{Map, Set};

impl<'t> Tactics<'t> {
    /// Returns the predicates that are positively recursive with this one, if it is recursive and complete.
    pub(super) fn recursion_of(&self, predicate: &Predicate) -> Option<&'t [Predicate]> {
        self.derivation.definition(predicate)?;
        let component = [self.derivation.source, self.derivation.target]
            .into_iter()
            .find_map(|module| module.positive_component(predicate))?;
        component.is_recursive.then_some(&component.predicates)
    }

    /// Returns what the conjectures for a goal may mention.
    pub(super) fn vocabulary(&self, goal: &Rule) -> Vocabulary {
        let predicates = self.predicates_near(goal);
        let recursive: Set<_> =
            predicates.iter().filter(|predicate| self.recursion_of(predicate).is_some()).cloned().collect();
        let mut constants: Map<_, Set<_>> = Map::default();
        let modules = [self.derivation.source, self.derivation.target];
        for rule in modules.into_iter().flat_map(|module| &module.rules) {
            rule.rule.literals(|literal| {
                for atom in literal.atoms().iter().filter(|atom| recursive.contains(&atom.predicate())) {
                    for (position, term) in atom.arguments.iter().enumerate() {
                        if term.is_atomic() && !matches!(term, Term::Variable(..)) {
                            constants.entry(term.clone()).or_default().insert((atom.predicate(), position));
                        }
                    }
                }
            });
        }
        constants.truncate(MAX_CONJECTURE_CONSTANTS);
        Vocabulary { has_order: self.has_order(&predicates), predicates, recursive, constants }
    }

    /// Returns the predicates of the goal, and then those on which they depend, the nearest first. Then come
    /// the recursions of the source that read these.
    pub(super) fn predicates_near(&self, goal: &Rule) -> Set<Predicate> {
        let read_by = |predicate: &Predicate| {
            let definition = self.derivation.definition(predicate).unwrap_or_default();
            definition.iter().flat_map(|rule| predicates(&**rule)).collect_vec()
        };
        let mut near = predicates(goal);
        near.retain(|predicate| !is_derived_part(predicate));
        let mut index = 0;
        while index < near.len() && near.len() < MAX_CONJECTURE_PREDICATES {
            near.extend(read_by(&near[index]));
            index += 1;
        }
        let recursions = self.derivation.source.components.iter().filter(|component| component.is_recursive);
        let readers = recursions
            .flat_map(|component| &component.predicates)
            .filter(|reader| read_by(reader).iter().any(|read| near.contains(read)));
        near.extend(readers.take(MAX_CONJECTURE_PREDICATES).cloned().collect_vec());
        near.truncate(MAX_CONJECTURE_PREDICATES);
        near
    }

    /// Whether a rule for one of the predicates computes or compares by size.
    pub(super) fn has_order(&self, predicates: &Set<Predicate>) -> bool {
        let mut rules =
            predicates.iter().filter_map(|predicate| self.derivation.definition(predicate)).flatten();
        rules.any(|rule| {
            let mut has_inequality = false;
            rule.literals(|literal| {
                has_inequality |= literal
                    .comparisons()
                    .any(|(_, relation, _)| !matches!(relation, Relation::Equal | Relation::NotEqual));
            });
            has_inequality || has_term(&**rule, Term::is_computed)
        })
    }
}
