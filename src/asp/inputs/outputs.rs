//! What each side shows, as predicates that both sides have.
//!
//! A predicate that both sides show is an output as it stands. Anything else is shown through a predicate of
//! its own: `#show f(X) : p(X).` derives `#show f` of `X`. If some term has no fixed name, as in
//! `#show X : p(X).`, all goes through one predicate, `#show`, since any two terms may then be equal.
//!
//! Trusted: two answer sets are taken to have the same answer exactly if they agree on these predicates.

use smol_str::format_smolstr;

use super::module::bare_name;
use crate::asp::encode::Constants;
use crate::asp::semantics::{Fact, Value};
use crate::asp::syntax::{Atom, Predicate, Term, UnaryOperator, most_general_atom};
use crate::base::Set;

const SHOW: &str = "#show";

/// What one side shows.
#[derive(Clone)]
pub(super) struct Shown {
    pub(super) predicates: Set<Predicate>,
    /// Whether its statements such as `#show f(X) : p(X).` count.
    pub(super) has_terms: bool,
}

/// The predicates on which two answer sets must agree, without the name of a module.
pub(super) struct Outputs {
    pub(super) predicates: Set<Predicate>,
    /// Whether each shown term has a fixed name and arity.
    pub(super) are_named: bool,
}

impl Outputs {
    /// Finds the outputs of two sides that show these predicates, and between them these terms.
    pub(super) fn new([left, right]: [&Shown; 2], terms: &[&Term], constants: &Constants) -> Outputs {
        // A placeholder looks like an atom, but has any value.
        let has_name = |term: &&Term| {
            as_atom(term).is_some_and(|atom| !constants.open.contains_key(atom.name.trim_start_matches('-')))
        };
        let mut outputs = Outputs { predicates: Set::default(), are_named: terms.iter().all(has_name) };
        let term_predicates: Set<_> = terms.iter().map(|term| outputs.atom_for(term).predicate()).collect();
        for predicate in left.predicates.union(&right.predicates) {
            let indirect = outputs.atom_for(&most_general_atom(predicate).to_term()).predicate();
            let is_direct = left.predicates.contains(predicate)
                && right.predicates.contains(predicate)
                && !term_predicates.contains(&indirect);
            outputs.predicates.insert(if is_direct { predicate.clone() } else { indirect });
        }
        outputs.predicates.extend(term_predicates);
        outputs
    }

    /// Returns the atom that says that this term is shown.
    pub(super) fn atom_for(&self, term: &Term) -> Atom {
        match as_atom(term).filter(|_| self.are_named) {
            Some(Atom { name, arguments }) => Atom { name: format_smolstr!("{SHOW} {name}"), arguments },
            None => Atom { name: SHOW.into(), arguments: vec![term.clone()] },
        }
    }
}

/// Returns the term that clingo prints for an atom of an output.
pub(super) fn shown_term(fact: &Fact) -> String {
    match bare_name(&fact.name) {
        SHOW => fact.arguments[0].to_string(),
        name => Value::function(shown_name(name).into(), fact.arguments.clone()).to_string(),
    }
}

/// Returns an output in the user's words, such as `p/2`.
pub(super) fn describe_output(output: &Predicate) -> String {
    match bare_name(&output.name) {
        SHOW => "the shown terms".to_owned(),
        name if shown_name(name).is_empty() => format!("the shown tuples of length {}", output.arity),
        name => format!("{}/{}", shown_name(name), output.arity),
    }
}

/// Returns the name of the terms that an output other than `#show` shows.
fn shown_name(bare: &str) -> &str {
    bare.strip_prefix(SHOW).map_or(bare, str::trim_start)
}

/// Returns the atom that is spelt like the term, if there is one. A tuple gives an atom without a name.
fn as_atom(term: &Term) -> Option<Atom> {
    match term {
        Term::Function(name, arguments) => Some(Atom { name: name.clone(), arguments: arguments.clone() }),
        Term::Unary(UnaryOperator::Minus, operand) => match &**operand {
            Term::Function(name, arguments) if !name.is_empty() => {
                Some(Atom { name: format_smolstr!("-{name}"), arguments: arguments.clone() })
            }
            _ => None,
        },
        _ => None,
    }
}
