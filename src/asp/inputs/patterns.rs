//! The *patterns* of the atoms in some rules: their constants and constructors, with variables for all else.
//!
//! Not trusted: the patterns only guide the searches for witnesses, assumptions and proofs.

use itertools::Itertools;
use smol_str::format_smolstr;

use super::module::{Module, bare_name};
use super::pair::Pair;
use crate::asp::syntax::{Atom, Term, Walk, substitute, variables};
use crate::base::Set;
use crate::base::effort::MAX_PERMUTED_ARITY;

/// Returns the patterns of the atoms of the inputs in all rules.
pub(super) fn input_patterns(pair: &Pair) -> Vec<Atom> {
    let modules = pair.sides.iter().chain([&pair.assumed]);
    let bare =
        modules.flat_map(patterns).map(|pattern| Atom { name: bare_name(&pattern.name).into(), ..pattern });
    let of_inputs = bare.filter(|pattern| pair.inputs.contains(&pattern.predicate())).unique();
    of_inputs.sorted_by(|one, other| one.name.cmp(&other.name)).collect()
}

/// Returns each atom of the module's rules, with a variable of its own for each term that is not just a
/// constructor: `at((X,Y+1),X,up)` gives `at((X1,X2),X3,up)`.
pub(super) fn patterns(module: &Module) -> Set<Atom> {
    let mut patterns = Set::default();
    for rule in &module.rules {
        rule.rule.literals(|literal| patterns.extend(literal.atoms().iter().map(pattern_of)));
    }
    patterns
}

pub(super) fn pattern_of(atom: &Atom) -> Atom {
    let mut pattern = atom.clone();
    let mut count = 0;
    pattern.arguments.iter_mut().for_each(|term| generalize(term, &mut count));
    pattern
}

/// Whether the pattern has only variables as its arguments.
pub(super) fn is_most_general(pattern: &Atom) -> bool {
    pattern.arguments.iter().all(|term| matches!(term, Term::Variable(..)))
}

/// Returns the `other` pattern with the variables of `pattern` in each order, if the two have equally many.
pub(super) fn alignments(pattern: &Atom, other: &Atom) -> Vec<Atom> {
    let [own, others] = [pattern, other].map(|atom| variables(&atom.arguments[..]));
    if own.len() != others.len() || own.len() > MAX_PERMUTED_ARITY {
        return Vec::new();
    }
    let align = |order: Vec<Term>| {
        let mut aligned = other.clone();
        substitute(&mut aligned.arguments[..], |name| Some(&order[others.get_index_of(name)?]));
        aligned
    };
    own.iter().cloned().map(Term::variable).permutations(own.len()).map(align).collect()
}

/// Puts the next numbered variables for the variables and the operations of a term.
fn generalize(term: &mut Term, count: &mut usize) {
    let is_open =
        matches!(term, Term::Variable(..) | Term::Anonymous(_) | Term::Interval(..) | Term::Call(..));
    if is_open || term.is_computed() && !(term.is_atomic() && variables(term).is_empty()) {
        *count += 1;
        *term = Term::variable(format_smolstr!("X{count}"));
    } else {
        term.children_mut().for_each(|child| generalize(child, count));
    }
}
