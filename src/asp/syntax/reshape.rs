//! Other ways to write the same: with other variables, or with tuples for the literals in braces.

use super::tree::*;
use super::walk::*;
use crate::base::{Name, Set};

/// `p(X,Y)` for `p/2`.
pub(crate) fn general_atom(predicate: &Predicate) -> Atom {
    let mut taken = Set::default();
    let arguments = (0..predicate.arity).map(|_| Term::variable(fresh_variable("X", &mut taken))).collect();
    Atom { name: predicate.name.clone(), arguments }
}

/// Gives other names to those of these variables that are taken.
pub(crate) fn rename_apart(node: &mut (impl Walk + WalkMut + ?Sized), names: &Set<Name>, taken: &Set<Name>) {
    let mut all = taken | &variables(node);
    let renamed: Vec<_> = names
        .intersection(taken)
        .map(|name| (name, Term::variable(fresh_variable(name, &mut all))))
        .collect();
    substitute(node, |name| renamed.iter().find(|(old, _)| *old == name).map(|(_, new)| new));
}

/// The literal with a variable for each interval, so that it can be written twice.
pub(crate) fn without_intervals(mut literal: Literal, taken: &mut Set<Name>) -> (Literal, Vec<Literal>) {
    let mut equations = Vec::new();
    replace_terms(&mut literal, |term| {
        let variable =
            Term::variable(matches!(term, Term::Interval(..)).then(|| fresh_variable("X", taken))?);
        equations.push(Literal::comparison(variable.clone(), Relation::Equal, term.clone()));
        Some(variable)
    });
    (literal, equations)
}

/// The aggregate with each element's literal moved into its condition. That may change what braces count,
/// unless all their literals are atoms.
pub(crate) fn over_tuples(aggregate: &Aggregate, rule: &Rule) -> Aggregate {
    let is_bare = aggregate.function == AggregateFunction::Braces;
    let mut taken = variables(rule);
    let element = |old: &Element| {
        let Some(literal) = old.literal.clone() else { return old.clone() };
        let (mut literal, equations) = without_intervals(literal, &mut taken);
        if is_bare && literal.sign == Sign::Plain {
            replace_terms(&mut literal, |term| {
                matches!(term, Term::Anonymous(_)).then(|| Term::variable(fresh_variable("X", &mut taken)))
            });
        }
        let tuple = if is_bare { identity(&literal, aggregate) } else { old.tuple.clone() };
        let condition = [vec![literal], equations, old.condition.clone()].concat();
        Element { tuple, literal: None, condition, origin: old.origin }
    };
    let function = if is_bare { AggregateFunction::Count } else { aggregate.function };
    Aggregate { function, elements: aggregate.elements.iter().map(element).collect(), ..aggregate.clone() }
}

/// A tuple that tells the literal from all others in the braces: its arguments, and a number for its
/// sign and predicate if those vary.
fn identity(literal: &Literal, braces: &Aggregate) -> Vec<Term> {
    let Proposition::Atom(atom) = &literal.proposition else {
        return vec![Term::String(literal.to_string().into())];
    };
    let kind = |literal: &Literal| (literal.sign, literal.atoms().first().map(Atom::predicate));
    let kinds: Set<_> =
        braces.elements.iter().filter_map(|element| element.literal.as_ref()).map(kind).collect();
    let number = kinds.get_index_of(&kind(literal)).filter(|_| kinds.len() > 1 || atom.arguments.is_empty());
    atom.arguments.iter().cloned().chain(number.map(|number| Term::Integer(number as i64 + 1))).collect()
}
