//! A canonical form for rules that differ only in their wording. These two rules have the same one:
//!
//! ```text
//! a(X) :- c(X,Y), X < Y.        a(B) :- not A <= B, c(B,A), c(B,A).
//! ```
//!
//! The `normalize` functions only reorder, drop repetitions and respell, and variables are renamed one to
//! one. So the form means the same as its rule. The order in which the variables are numbered decides only
//! how many rewordings are recognised. That order is found by partition refinement, as in the canonical
//! labelling of graphs.
//!
//! Trusted: rules with the same canonical form are taken to be strongly equivalent without a proof.

use smol_str::format_smolstr;

use super::actions::disjunction;
use super::variable_order::order_variables;
use super::*;
use crate::base::Name;

/// The first letter of each variable of a canonical form tells its scope, so no renaming can capture one.
const GLOBAL_PREFIX: char = 'G';
const LOCAL_PREFIX: char = 'L';

/// Returns the canonical form of a rule without pools. It is itself a rule, with the same meaning in logic.
pub(crate) fn canonical_form(rule: &Rule) -> Rule {
    let mut rule = rule.clone();
    prefix_variables_and_fold_signs(&mut rule);
    // If local variables clash, what clingo makes of the rule depends on their names.
    if clashing_local_variable(&rule).is_none() {
        number_variables(&mut rule, GLOBAL_PREFIX, normalize_rule);
    }
    rule
}

/// Prefixes each variable with the letter of its scope, and turns `-(1)` into the number `-1`.
fn prefix_variables_and_fold_signs(rule: &mut Rule) {
    let globals = global_variables(rule);
    replace_terms(rule, |term| match term {
        Term::Variable(name, origin) => {
            let prefix = if globals.contains(name) { GLOBAL_PREFIX } else { LOCAL_PREFIX };
            Some(Term::Variable(format_smolstr!("{prefix}{name}"), *origin))
        }
        Term::Unary(UnaryOperator::Minus, operand) => match **operand {
            Term::Integer(value) => value.checked_neg().map(Term::Integer),
            _ => None,
        },
        _ => None,
    });
}

/// Sorts all parts of the rule and numbers its local variables. The global variables keep their names.
fn normalize_rule(rule: &mut Rule) {
    match &mut rule.head {
        Head::Disjunction(disjuncts) => {
            normalize_set(disjuncts, normalize_conditional);
            // `not #true` has just become `#false`, and a lone `#false` is the empty head of a constraint.
            rule.head = disjunction(std::mem::take(disjuncts));
        }
        Head::Aggregate(aggregate) => normalize_aggregate(aggregate),
        Head::Theory(atom) => normalize_theory_atom(atom),
        Head::Directive(_) => {}
    }
    normalize_set(&mut rule.body, |conjunct| match conjunct {
        Conjunct::Literal(literal) => normalize_literal(literal),
        Conjunct::Conditional(conditional) => normalize_conditional(conditional),
        Conjunct::Aggregate(_, aggregate) => normalize_aggregate(aggregate),
        Conjunct::Theory(_, atom) => normalize_theory_atom(atom),
    });
}

/// Normalizes a list in which neither order nor repetition matters.
fn normalize_set<T: Ord>(items: &mut Vec<T>, normalize_item: impl FnMut(&mut T)) {
    items.iter_mut().for_each(normalize_item);
    items.sort_unstable();
    items.dedup();
}

/// Puts the guards and the elements in a fixed order, and drops repeated elements. Each guard has the
/// aggregate on its left, whichever side it was written on, so the two can be swapped.
fn normalize_aggregate(Aggregate { left, right, elements, .. }: &mut Aggregate) {
    if left > right {
        std::mem::swap(left, right);
    }
    elements.iter_mut().for_each(normalize_element);
    elements.sort_unstable();
    // Braces count an atom once, but a comparison or `#true` as often as it is written.
    elements.dedup_by(|element, previous| {
        element == previous && element.literal.iter().all(|literal| !literal.atoms().is_empty())
    });
}

fn normalize_element(element: &mut Element) {
    number_variables(element, LOCAL_PREFIX, |element| {
        if let Some(literal) = &mut element.literal {
            normalize_literal(literal);
        }
        normalize_set(&mut element.condition, normalize_literal);
    });
}

fn normalize_conditional(conditional: &mut Conditional) {
    number_variables(conditional, LOCAL_PREFIX, |conditional| {
        normalize_literal(&mut conditional.literal);
        normalize_set(&mut conditional.condition, normalize_literal);
    });
}

/// Normalizes the conditions, but leaves the elements in their order, which a theory may care about.
fn normalize_theory_atom(atom: &mut TheoryAtom) {
    number_variables(atom, LOCAL_PREFIX, |atom| {
        for element in &mut atom.elements {
            normalize_set(&mut element.condition, normalize_literal);
        }
    });
}

/// Removes the `not`s before a Boolean or a comparison, so `not X < Y` becomes `X >= Y`, and orients the
/// comparison. A single `not` before a longer chain has to stay.
fn normalize_literal(literal: &mut Literal) {
    match (literal.sign, &mut literal.proposition) {
        (_, Proposition::Atom(_) | Proposition::Pool(_)) => return,
        (Sign::Not, Proposition::Boolean(value)) => *value = !*value,
        (Sign::Not, Proposition::Comparison(_, guards)) => match &mut guards[..] {
            [guard] => guard.relation = guard.relation.opposite(),
            _ => return orient_chain(literal),
        },
        _ => {}
    }
    literal.sign = Sign::Plain;
    orient_chain(literal);
}

/// Chooses between `X < Y <= Z` and `Z >= Y > X`: whichever is less as a tree.
fn orient_chain(literal: &mut Literal) {
    let Some((.., last)) = literal.comparisons().last() else { return };
    let mut guards = Vec::new();
    for (left, relation, _) in literal.comparisons() {
        guards.push(Guard { relation: relation.converse(), term: left.clone() });
    }
    guards.reverse();
    let backwards = Proposition::Comparison(last.clone(), guards);
    if backwards < literal.proposition {
        literal.proposition = backwards;
    }
}

/// Renames the variables that start with `prefix` to `G0`, `G1`, … (or `L0`, …), in an order that depends on
/// how they are used, so that the user's names do not matter.
///
/// `normalize` sorts the node's parts. It runs again after the renaming, which may change their order.
fn number_variables<N: Walk + WalkMut + Clone + Ord>(node: &mut N, prefix: char, normalize: fn(&mut N)) {
    normalize(node);
    let mut names = variables(node);
    names.retain(|name| name.starts_with(prefix));
    if names.is_empty() {
        return;
    }
    let order = order_variables(node, &names, prefix, normalize);
    assert!(order == names, "an order has the same variables");
    rename(node, |name| Some(format_smolstr!("{prefix}{}", order.get_index_of(name)?)));
    normalize(node);
}

/// Renames the variables for which `new_name` returns a name, and keeps their origins.
pub(super) fn rename(node: &mut impl WalkMut, new_name: impl Fn(&Name) -> Option<Name>) {
    replace_terms(node, |term| match term {
        Term::Variable(name, origin) => Some(Term::Variable(new_name(name)?, *origin)),
        _ => None,
    });
}
