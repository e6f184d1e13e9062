//! Safety as clingo judges it: the grounder must be able to list the values of every variable.
//!
//! [`block`] lays a rule out as nested blocks of literals, and [`binding`] finds the variables that
//! the literals of one block bind. Whatever is safe here is safe in clingo, unless it has a
//! [`confused_variable`]. The converse fails only
//! where clingo looks no further because it has found a rule void (`p(X) :- 1/0 = 2.`), and for a
//! positive `_` in a disjunction, which clingo accepts and then misreads.

mod binding;
mod block;
mod linear;

use std::sync::Arc;

use self::binding::Known;
use self::block::Block;
use self::linear::Names;
use super::tree::*;
use super::unpool::{TooManyRules, unpool};
use super::walk::{Scope, global_variables, has_term, variables};
use crate::base::{Diagnostic, Map, Name, Origin, Set, Source};

/// The quick test is quadratic, so it looks at only so many.
const MOST_ARGUMENTS: usize = 64;

/// The variables that nothing binds, each with its first place. An anonymous one is called `_`.
type Unbound = Map<Name, (Origin, Scope)>;

/// The unsafe variables of a rule as it stands, where no name is a number.
pub(crate) fn unsafe_variables(rule: &Rule) -> Set<Name> {
    unbound(rule, Names::Symbols).unwrap_or_default().into_keys().collect()
}

/// Whether clingo accepts the rule, whatever the constants are.
pub(crate) fn is_safe(rule: &Rule) -> bool {
    unbound(rule, Names::Symbols).is_ok_and(|unbound| unbound.is_empty())
}

/// An error for each unsafe variable. The `n` of `0 < X < n` counts as a number, because its
/// `#const` may well be in another file.
pub(crate) fn check_safety(source: &Arc<Source>, statement: &Statement) -> Vec<Diagnostic> {
    let unbound = statement.rules().iter().flat_map(|rule| unbound(rule, Names::Numbers).unwrap_or_default());
    let complain = |(name, (origin, scope)): (Name, (Origin, Scope))| {
        let help = match scope {
            _ if name == "_" => {
                "`_` may stand in an atom of a body, outside arithmetic and `not -p(…)`".into()
            }
            Scope::Global => {
                format!("`{name}` must occur in a positive atom of the body, or be given a value by `=`")
            }
            Scope::Local => {
                format!("`{name}` must occur in a positive atom after the colon, or in one of the body")
            }
        };
        let span = origin.0.unwrap_or(statement.span);
        Diagnostic::error(format!("the variable `{name}` is unsafe")).at(source, span).help(help)
    };
    unbound.map(complain).collect()
}

/// A local variable of the head that clingo 5.8 mixes up with a namesake in the body.
///
/// It moves the condition of a lone element without bounds into the body, and renames nothing. So
/// `{ h(Y) : c(Y) } :- #count { Y : b(Y) } = 2.` never derives anything.
pub(crate) fn confused_variable(rule: &Rule) -> Option<Name> {
    let Head::Aggregate(choice) = &rule.head else { return None };
    let ([element], None) = (&choice.elements[..], choice.guards().next()) else { return None };
    if rule.body.iter().all(|conjunct| conjunct.literal().is_some()) {
        return None;
    }
    let (in_body, globals) = (variables(&rule.body[..]), global_variables(rule));
    variables(element).into_iter().find(|name| in_body.contains(name) && !globals.contains(name))
}

fn unbound(rule: &Rule, names: Names) -> Result<Unbound, TooManyRules> {
    let mut unbound = Unbound::default();
    if !is_plainly_safe(rule) {
        // A variable that is global in one alternative of a pool is global in all of them.
        let globals = global_variables(rule);
        for rule in unpool(rule)?.iter() {
            Block::of_rule(rule, &globals).check(&Known::new(names), &mut unbound);
        }
        unbound.sort_by_key(|_, (origin, _)| origin.0.map(|span| span.start));
    }
    Ok(unbound)
}

/// Most rules have each of their variables as a whole argument of a positive atom of the body.
fn is_plainly_safe(rule: &Rule) -> bool {
    let atoms =
        rule.body.iter().filter_map(Conjunct::literal).filter_map(|own| match (own.sign, &own.proposition) {
            (Sign::Plain, Proposition::Atom(atom)) => Some(atom),
            _ => None,
        });
    let arguments = || atoms.clone().flat_map(|own| &own.arguments).take(MOST_ARGUMENTS);
    !has_term(rule, |term| match term {
        Term::Variable(..) => !arguments().any(|own| own == term),
        Term::Anonymous(_) => !arguments().any(|own| std::ptr::eq(own, term)),
        _ => false,
    })
}
