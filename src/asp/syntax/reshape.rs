//! Small rewritings of trees: new names for variables, variables for intervals, and tuples for the literals
//! between bare braces.
//!
//! Trusted: `forget` unfolds rules with these functions, and no proof checks those steps.

use super::tree::*;
use super::walk::*;
use crate::base::{Map, Name, Set};

/// Returns the predicate applied to distinct variables: `p(X,Y)` for `p/2`.
pub(crate) fn most_general_atom(predicate: &Predicate) -> Atom {
    let mut taken = Set::default();
    let arguments = (0..predicate.arity).map(|_| fresh_term(&mut taken)).collect();
    Atom { name: predicate.name.clone(), arguments }
}

/// Returns a variable whose name is not in `taken`, and adds the name there.
fn fresh_term(taken: &mut Set<Name>) -> Term {
    Term::variable(fresh_variable("X", taken))
}

/// Renames each variable that is both in `names` and in `taken`. Its new name occurs neither in `taken` nor
/// in the node.
pub(crate) fn rename_apart(node: &mut (impl Walk + WalkMut + ?Sized), names: &Set<Name>, taken: &Set<Name>) {
    let mut in_use = taken | &variables(node);
    let mut renaming = Map::default();
    for name in names.intersection(taken) {
        renaming.insert(name, Term::variable(fresh_variable(name, &mut in_use)));
    }
    substitute(node, |name| renaming.get(name));
}

/// Replaces each interval by a fresh variable, and returns the literal with the equations for those:
/// `p(1..3)` becomes `p(X)` and `X = 1..3`. Two copies of the new literal then speak of the same atom.
pub(crate) fn extract_intervals(mut literal: Literal, taken: &mut Set<Name>) -> (Literal, Vec<Literal>) {
    let mut equations = Vec::new();
    replace_terms(&mut literal, |term| {
        let Term::Interval(..) = term else { return None };
        let variable = fresh_term(taken);
        equations.push(Literal::comparison(variable.clone(), Relation::Equal, term.clone()));
        Some(variable)
    });
    (literal, equations)
}

/// Returns an aggregate of `rule` with each element's literal moved into its condition. Bare braces become a
/// `#count`, so `{ p(X) : q(X) }` becomes `#count { X : p(X), q(X) }`. That may change what braces count,
/// unless all their literals are atoms.
pub(crate) fn with_explicit_tuples(aggregate: &Aggregate, rule: &Rule) -> Aggregate {
    let is_bare = aggregate.function == AggregateFunction::Braces;
    let mut taken = variables(rule);
    let mut result = aggregate.clone();
    if is_bare {
        result.function = AggregateFunction::Count;
    }
    for element in &mut result.elements {
        let Some(literal) = element.literal.take() else { continue };
        let (mut literal, equations) = extract_intervals(literal, &mut taken);
        if is_bare {
            // `{ p(_) }` counts every atom of `p`, so the tuple needs a name for the `_`.
            if literal.sign == Sign::Plain {
                replace_terms(&mut literal, |term| {
                    term.is_anonymous_variable().then(|| fresh_term(&mut taken))
                });
            }
            element.tuple = identifying_tuple(&literal, aggregate);
        }
        element.condition.splice(..0, itertools::chain([literal], equations));
    }
    result
}

/// Returns a tuple that tells the literal from all others in the braces. It has the atom's arguments, and
/// then a number for its sign and predicate if those vary or if there are no arguments.
fn identifying_tuple(literal: &Literal, braces: &Aggregate) -> Vec<Term> {
    let Proposition::Atom(atom) = &literal.proposition else {
        return vec![Term::String(literal.to_string().into())];
    };
    let signature = |literal: &Literal| (literal.sign, literal.atoms().first().map(Atom::predicate));
    let signatures: Set<_> =
        braces.elements.iter().flat_map(|element| &element.literal).map(signature).collect();
    let mut tuple = atom.arguments.clone();
    if let Some(index) = signatures.get_index_of(&signature(literal))
        && (signatures.len() > 1 || tuple.is_empty())
    {
        tuple.push(Term::Integer(index as i64 + 1));
    }
    tuple
}
