//! The atoms with which the rules read the inputs, as patterns for the facts of an instance.
//!
//! Not trusted: the patterns only guide the searches for witnesses and for assumptions.

use itertools::Itertools;
use smol_str::format_smolstr;

use super::module::bare_name;
use super::pair::Pair;
use crate::asp::syntax::{Atom, Term, Walk, variables};
use crate::base::Set;

/// Returns each atom of an input in the rules, with a variable of its own for each term that is not just a
/// constructor: `at((X,Y+1),X,up)` gives `at((X1,X2),X3,up)`.
pub(super) fn input_patterns(pair: &Pair) -> Vec<Atom> {
    let mut patterns = Set::default();
    for rule in pair.sides.iter().chain([&pair.assumed]).flat_map(|module| &module.rules) {
        rule.rule.literals(|literal| {
            for atom in literal.atoms() {
                let mut pattern =
                    Atom { name: bare_name(&atom.name).into(), arguments: atom.arguments.clone() };
                if pair.inputs.contains(&pattern.predicate()) {
                    let mut count = 0;
                    pattern.arguments.iter_mut().for_each(|term| generalize(term, &mut count));
                    patterns.insert(pattern);
                }
            }
        });
    }
    patterns.into_iter().sorted_by(|one, other| one.name.cmp(&other.name)).collect()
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
