//! Finds hidden predicates that the background makes another name for one allowed atom.
//!
//! ```text
//! child(X,Y) :- parent(Y,X).  parent(Y,X) :- child(X,Y).     make parent(Y,X) a synonym of child(X,Y)
//! ```
//!
//! A synonym can stand wherever the hidden atom did, in any construct, so the rule keeps its shape.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::abstraction::GOAL;
use super::interpolator::{Failure, Interpolant, PremiseLevel, RuleInterpolator};
use crate::asp::syntax::{
    AggregateFunction, Atom, Conjunct, Literal, Predicate, Proposition, Rule, Sign, WalkMut,
    count_occurrences, has_term, is_safe, most_general_atom, predicates, substitute, variables,
};
use crate::base::{Budget, Exhausted, Map, Name, Set, steps_in_round};
use crate::engine::prove::SearchScope;

/// An allowed atom that is equivalent to a hidden predicate's atom over `parameters`.
struct Synonym {
    parameters: Set<Name>,
    /// It has each parameter once, outside arithmetic, so `_`, intervals and safety carry over.
    atom: Atom,
    /// The indices of the premises that show the equivalence.
    used: BTreeSet<usize>,
}

/// The outcome of the search for a synonym, for each hidden predicate that has been met.
#[derive(Default)]
pub(super) struct Synonyms(Map<Predicate, Option<Synonym>>);

impl Synonyms {
    /// Returns the rule with a synonym for each hidden atom that has one, and the premises that show them.
    ///
    /// The rule stays as it is if the synonyms would change a count or make it unsafe.
    pub(super) fn apply(
        &mut self,
        rule: &Rule,
        interpolator: &mut RuleInterpolator,
        budget: &Budget,
    ) -> Result<(Rule, BTreeSet<usize>), Exhausted> {
        // Look for a synonym once for each hidden predicate. A failure is remembered too.
        let mut used = BTreeSet::new();
        for predicate in predicates(rule) {
            if interpolator.allowed.hides(&predicate) && !self.0.contains_key(&predicate) {
                self.0.insert(predicate.clone(), find_synonym(&predicate, interpolator, budget)?);
            }
            if let Some(Some(synonym)) = self.0.get(&predicate) {
                used.extend(&synonym.used);
            }
        }
        let mut renamed = rule.clone();
        renamed.literals_mut(|literal| match &mut literal.proposition {
            Proposition::Atom(atom) => *atom = self.rename(atom),
            Proposition::Pool(atoms) => {
                // The atoms of a pool must have one name.
                let new_atoms = atoms.iter().map(|atom| self.rename(atom)).collect_vec();
                if new_atoms.iter().map(|atom| &atom.name).all_equal() {
                    *atoms = new_atoms;
                }
            }
            _ => {}
        });
        let is_faithful =
            counted_predicates(&renamed) == counted_predicates(rule) && (is_safe(&renamed) || !is_safe(rule));
        Ok(if is_faithful { (renamed, used) } else { (rule.clone(), BTreeSet::new()) })
    }

    /// Returns the synonym of the atom, or the atom itself if it has none.
    fn rename(&self, atom: &Atom) -> Atom {
        let Some(Some(synonym)) = self.0.get(&atom.predicate()) else { return atom.clone() };
        let mut renamed = synonym.atom.clone();
        substitute(&mut renamed.arguments[..], |name| {
            atom.arguments.get(synonym.parameters.get_index_of(name)?)
        });
        renamed
    }
}

/// Returns how many predicates the rule's bounded braces count. To `2 { p; q }`, two synonyms are still two
/// atoms.
fn counted_predicates(rule: &Rule) -> usize {
    let mut count = 0;
    for aggregate in rule.aggregates() {
        if aggregate.function == AggregateFunction::Braces && aggregate.guards().next().is_some() {
            count += aggregate
                .elements
                .iter()
                .flat_map(|element| &element.literal)
                .flat_map(predicates)
                .unique()
                .count();
        }
    }
    count
}

/// Interpolates `goal(X,Y) :- p(X,Y).` over the background, and sees whether a body of one atom comes out.
fn find_synonym(
    predicate: &Predicate,
    interpolator: &mut RuleInterpolator,
    budget: &Budget,
) -> Result<Option<Synonym>, Exhausted> {
    let atom = most_general_atom(predicate);
    let goal = Literal::atom(Sign::Plain, Atom { name: GOAL.into(), ..atom.clone() });
    let rule = Rule::from_literals([goal.clone()], [Literal::atom(Sign::Plain, atom)]);
    match interpolator.express(
        &rule,
        PremiseLevel::Background,
        SearchScope::Local,
        &budget.turn(steps_in_round(0)),
    ) {
        Err(Failure::Exhausted(Exhausted::Time)) => Err(Exhausted::Time),
        outcome => Ok(outcome.ok().and_then(|interpolant| as_synonym(interpolant, &goal))),
    }
}

/// Returns the synonym if the interpolant is `goal :- atom.`, and the atom merely rearranges the goal's
/// variables.
fn as_synonym(Interpolant { rules, used }: Interpolant, goal: &Literal) -> Option<Synonym> {
    let [rule] = &rules[..] else { return None };
    let [Conjunct::Literal(body)] = &rule.body[..] else { return None };
    let atom = body.atoms().first()?.clone();
    let parameters = variables(goal);
    let is_rearrangement = rule.single_head() == Some(goal)
        && body.sign == Sign::Plain
        && variables(body) == parameters
        && parameters.iter().all(|name| count_occurrences(body, name) == 1)
        && !has_term(body, |term| term.is_multivalued() || term.is_computed() && !variables(term).is_empty());
    is_rearrangement.then_some(Synonym { parameters, atom, used })
}
