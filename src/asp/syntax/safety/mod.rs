//! Safety as clingo judges it: the grounder must be able to list the values of every variable.
//!
//! [`block`] lays a rule out as nested blocks of literals, [`binding`] finds the variables that the literals
//! of one block bind, and [`linear`] knows the arithmetic that clingo can solve.
//!
//! Whatever is safe here is safe in clingo, unless it has a [`clashing_local_variable`]. The converse fails
//! only where clingo looks no further because it has found that a rule has no instance
//! (`p(X) :- 1/0 = 2.`), and for a positive `_` in a disjunction, which clingo accepts and then grounds
//! wrongly.
//!
//! Trusted: proofs take the rules to be safe, and so each aggregate to range over finitely many tuples.

mod binding;
mod block;
mod linear;

use std::ptr::from_ref;

use smallvec::SmallVec;

use self::binding::BoundVariables;
use self::block::Block;
pub(super) use self::linear::ConstantReading;
use super::unpool::TooManyRules;
use super::*;
use crate::base::{Map, Name, Origin, Set};

/// The variables that nothing binds, each with its first occurrence. An anonymous one is called `_`.
type Unbound = Map<Name, (Origin, Scope)>;

/// Returns the unsafe variables of a rule, where no symbolic constant is taken for a number.
pub(crate) fn unsafe_variables(rule: &Rule) -> Set<Name> {
    find_unbound(rule, ConstantReading::Symbol).unwrap_or_default().into_keys().collect()
}

/// Returns whether clingo accepts the rule, whatever values the constants have.
pub(crate) fn is_safe(rule: &Rule) -> bool {
    find_unbound(rule, ConstantReading::Symbol).is_ok_and(|unbound| unbound.is_empty())
}

/// Returns a local variable of the head that clingo 5.8 mixes up with a local one of that name in the body.
///
/// If a head aggregate has one element and no bounds, clingo moves the element's condition into the body
/// and renames nothing. So `{ h(Y) : c(Y) } :- #count { Y : b(Y) } = 2.` never derives anything.
pub(crate) fn clashing_local_variable(rule: &Rule) -> Option<Name> {
    let Head::Aggregate(choice) = &rule.head else { return None };
    let [element] = &choice.elements[..] else { return None };
    if choice.has_guard() || rule.has_only_literals_in_body() {
        return None;
    }
    let in_body = variables(&rule.body[..]);
    let globals = global_variables(rule);
    variables(element).into_iter().find(|name| in_body.contains(name) && !globals.contains(name))
}

/// Returns the unsafe variables of a rule, in the order of the text. `constants` says whether the `n` of
/// `0 < X < n` is a number, and so helps to bind `X`. Fails if the rule's pools are too large to expand.
pub(super) fn find_unbound(rule: &Rule, constants: ConstantReading) -> Result<Unbound, TooManyRules> {
    let mut unbound = Unbound::default();
    if !is_plainly_safe(rule) {
        // A variable that is global in one alternative of a pool is global in all of them.
        let globals = global_variables(rule);
        for rule in unpool(rule)?.iter() {
            Block::from_rule(rule, &globals).check(&BoundVariables::default(), constants, &mut unbound);
        }
        unbound.sort_by_key(|_, (origin, _)| origin.0.map(|span| span.start));
    }
    Ok(unbound)
}

/// Returns whether each variable is a whole argument of a positive atom of the body, as in most rules.
fn is_plainly_safe(rule: &Rule) -> bool {
    let positive_atoms = rule.body.iter().filter_map(|conjunct| match conjunct.literal()? {
        Literal { sign: Sign::Plain, proposition: Proposition::Atom(atom), .. } => Some(atom),
        _ => None,
    });
    let mut names = SmallVec::<[&Name; 8]>::new();
    let mut anonymous = Set::default();
    for argument in positive_atoms.flat_map(|atom| &atom.arguments) {
        match argument {
            Term::Variable(name, _) => names.push(name),
            Term::Anonymous(_) => _ = anonymous.insert(from_ref(argument)),
            _ => {}
        }
    }
    names.sort_unstable();
    !has_term(rule, |term| match term {
        Term::Variable(name, _) => names.binary_search(&name).is_err(),
        // Each `_` is a variable of its own, so this very occurrence must be the argument.
        Term::Anonymous(_) => !anonymous.contains(&from_ref(term)),
        _ => false,
    })
}
