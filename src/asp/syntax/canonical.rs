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

use std::collections::BTreeMap;

use itertools::Itertools;
use smol_str::format_smolstr;

use super::actions::disjunction;
use super::*;
use crate::base::{Map, Name};

/// The first letter of each variable of a canonical form tells its scope, so no renaming can capture one.
const GLOBAL_PREFIX: char = 'G';
const LOCAL_PREFIX: char = 'L';

// EFFORT
/// Telling apart the variables that occur in the same argument positions takes time cubic in their number.
/// If a rule has more of them than this, its canonical form numbers them in the order of their occurrence.
const MAX_TIED_VARIABLES: usize = 10;

/// Returns the canonical form of a rule without pools. It is itself a rule, with the same meaning in logic.
// RENAME canonical -> canonical_form
pub(crate) fn canonical(rule: &Rule) -> Rule {
    let mut rule = rule.clone();
    prefix_variables_and_fold_signs(&mut rule);
    // If local variables clash, what clingo makes of the rule depends on their names.
    if confused_variable(&rule).is_none() {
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
    let Some((.., last)) = literal.links().last() else { return };
    let mut guards = Vec::new();
    for (left, relation, _) in literal.links() {
        guards.push(Guard { relation: relation.converse(), term: left.clone() });
    }
    guards.reverse();
    let backwards = Proposition::Comparison(last.clone(), guards);
    if backwards < literal.proposition {
        literal.proposition = backwards;
    }
}

/// Normalizes the node, and renames the variables that start with `prefix` to `G0`, `G1`, … (or `L0`, …).
///
/// Their order should not depend on their old names. So they are kept in a list of classes, each with the
/// variables that nothing has told apart yet, and the classes are split until each has one variable.
fn number_variables<N: Walk + WalkMut + Clone + Ord>(node: &mut N, prefix: char, normalize: fn(&mut N)) {
    normalize(node);
    let mut classes = classes_by_argument_position(node, prefix);
    if classes.is_empty() {
        return;
    }
    let tied_count: usize = classes.iter().map(Vec::len).filter(|&size| size > 1).sum();
    while tied_count <= MAX_TIED_VARIABLES
        && let Some(first_tie) = classes.iter().position(|class| class.len() > 1)
    {
        // The role of a variable is the node in which it is starred, and all others have their class's name.
        let role = |variable: &Name| {
            let mut renaming = class_names(&classes, prefix);
            renaming.insert(variable.clone(), format_smolstr!("{prefix}*"));
            let mut starred = node.clone();
            rename(&mut starred, &renaming);
            normalize(&mut starred);
            starred
        };
        let refined = classes.iter().flat_map(|class| split_class(class, role)).collect_vec();
        if refined.len() > classes.len() {
            classes = refined;
        } else {
            // Nothing tells the variables of the class apart, so any one of them may come first.
            let rest = classes[first_tie].split_off(1);
            classes.insert(first_tie + 1, rest);
        }
    }
    let order = classes.concat();
    rename(node, &class_names(&order.chunks(1).collect_vec(), prefix));
    normalize(node);
}

/// Groups the variables that start with `prefix` by the predicates, arguments and signs at which they occur.
fn classes_by_argument_position(node: &impl Walk, prefix: char) -> Vec<Vec<Name>> {
    let names = variables(node).into_iter().filter(|name| name.starts_with(prefix));
    let mut positions: Map<Name, Vec<_>> = names.map(|name| (name, Vec::new())).collect();
    node.literals(|literal| {
        for atom in literal.atoms() {
            for (index, argument) in atom.arguments.iter().enumerate() {
                argument.subterms(&mut |term| {
                    if let Term::Variable(name, _) = term
                        && let Some(list) = positions.get_mut(name)
                    {
                        list.push((&atom.name, index, literal.sign));
                    }
                });
            }
        }
    });
    for list in positions.values_mut() {
        list.sort_unstable();
    }
    split_class(&positions.keys().cloned().collect_vec(), |name| &positions[name])
}

/// Splits a class into the groups of variables with equal keys, in the order of the keys.
fn split_class<K: Ord>(class: &[Name], key: impl Fn(&Name) -> K) -> Vec<Vec<Name>> {
    if class.len() == 1 {
        return vec![class.to_vec()];
    }
    let mut groups: BTreeMap<K, Vec<Name>> = BTreeMap::new();
    for name in class {
        groups.entry(key(name)).or_default().push(name.clone());
    }
    groups.into_values().collect()
}

/// Maps each variable to the name of its class, which is the prefix and the index of the class.
fn class_names(classes: &[impl AsRef<[Name]>], prefix: char) -> Map<Name, Name> {
    let mut renaming = Map::default();
    for (index, class) in classes.iter().enumerate() {
        for name in class.as_ref() {
            renaming.insert(name.clone(), format_smolstr!("{prefix}{index}"));
        }
    }
    renaming
}

/// Renames the variables that the map has, and keeps their origins.
fn rename(node: &mut impl WalkMut, renaming: &Map<Name, Name>) {
    replace_terms(node, |term| match term {
        Term::Variable(name, origin) => Some(Term::Variable(renaming.get(name)?.clone(), *origin)),
        _ => None,
    });
}
