//! Hidden predicates that the background makes another name for one allowed atom.
//!
//! Such an atom can stand wherever the hidden one did, in any construct, so the rule keeps its shape.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::carriers::GOAL;
use super::interpolator::{Breadth, Failure, Interpolator};
use crate::asp::syntax::{
    Aggregate, AggregateFunction, Atom, Conjunct, Literal, Predicate, Proposition, Rule, Sign, WalkMut,
    general_atom, has_term, is_safe, occurrences, predicates, substitute, variables,
};
use crate::base::{Budget, Exhausted, Map, Name, steps_in};
use crate::engine::prove::Reach;

struct Synonym {
    parameters: Vec<Name>,
    /// It has each parameter once, outside arithmetic, so `_`, intervals and safety carry over.
    atom: Atom,
    /// The places of the premises that show it.
    used: BTreeSet<usize>,
}

#[derive(Default)]
pub(super) struct Synonyms(Map<Predicate, Option<Synonym>>);

impl Synonyms {
    /// The rule with a synonym for each hidden atom that has one, and the premises that show them.
    pub(super) fn apply(
        &mut self,
        rule: &Rule,
        interpolator: &mut Interpolator,
        budget: &Budget,
    ) -> Result<(Rule, BTreeSet<usize>), Exhausted> {
        let mut used = BTreeSet::new();
        for predicate in
            predicates(rule).into_iter().filter(|own| interpolator.vocabulary.hides(own)).collect_vec()
        {
            if !self.0.contains_key(&predicate) {
                self.0.insert(predicate.clone(), find(&predicate, interpolator, budget)?);
            }
            used.extend(self.0[&predicate].iter().flat_map(|synonym| &synonym.used));
        }
        let (old, mut rule) = (rule, rule.clone());
        rule.literals_mut(|literal| match &mut literal.proposition {
            Proposition::Atom(atom) => *atom = self.renamed(atom),
            Proposition::Pool(atoms) => {
                let renamed = atoms.iter().map(|atom| self.renamed(atom)).collect_vec();
                if renamed.iter().map(|atom| &atom.name).all_equal() {
                    *atoms = renamed;
                }
            }
            _ => {}
        });
        let is_faithful = counted_names(&rule) == counted_names(old) && (is_safe(&rule) || !is_safe(old));
        Ok(if is_faithful { (rule, used) } else { (old.clone(), BTreeSet::new()) })
    }

    fn renamed(&self, atom: &Atom) -> Atom {
        let Some(Some(synonym)) = self.0.get(&atom.predicate()) else { return atom.clone() };
        let mut renamed = synonym.atom.clone();
        let argument =
            |name: &Name| atom.arguments.get(synonym.parameters.iter().position(|own| own == name)?);
        substitute(&mut renamed.arguments[..], argument);
        renamed
    }
}

/// How many kinds of atom the braces of a rule count. Two synonyms are two atoms to them, not one.
fn counted_names(rule: &Rule) -> usize {
    let kinds = |aggregate: &Aggregate| {
        let literals = aggregate.elements.iter().filter_map(|element| element.literal.as_ref());
        literals.flat_map(Literal::atoms).map(Atom::predicate).unique().count()
    };
    rule.aggregates()
        .filter(|own| own.function == AggregateFunction::Braces && own.guards().next().is_some())
        .map(kinds)
        .sum()
}

/// Rewrites `goal(X̄) :- p(X̄)`, and sees whether one atom comes out.
fn find(
    predicate: &Predicate,
    interpolator: &mut Interpolator,
    budget: &Budget,
) -> Result<Option<Synonym>, Exhausted> {
    let atom = general_atom(predicate);
    let goal = Literal::atom(Sign::Plain, Atom { name: GOAL.into(), ..atom.clone() });
    let parameters = variables(&goal).into_iter().collect_vec();
    let rule = Rule::plain([goal.clone()], [Literal::atom(Sign::Plain, atom)]);
    let interpolant =
        match interpolator.express(&rule, Breadth::Background, Reach::Local, &budget.turn(steps_in(0))) {
            Ok(interpolant) => interpolant,
            Err(Failure::Exhausted(Exhausted::Time)) => return Err(Exhausted::Time),
            Err(_) => return Ok(None),
        };
    let [rule] = &interpolant.rules[..] else { return Ok(None) };
    let [Conjunct::Literal(body @ Literal { sign: Sign::Plain, proposition: Proposition::Atom(atom), .. })] =
        &rule.body[..]
    else {
        return Ok(None);
    };
    let is_rearrangement = rule.single_head() == Some(&goal)
        && parameters.iter().all(|name| occurrences(body, name) == 1)
        && variables(body).len() == parameters.len()
        && !has_term(body, |term| term.is_plural() || term.is_computed() && !variables(term).is_empty());
    Ok(is_rearrangement.then(|| Synonym { parameters, atom: atom.clone(), used: interpolant.used }))
}
