//! Chooses the order in which a canonical form numbers its variables.
//!
//! The order should not depend on their old names. So they are kept in a list of classes, each with the
//! variables that nothing has told apart yet, and the classes are split until each has one variable.
//!
//! Not trusted: any order gives a rule with the same meaning, and `canonical` checks that it is an order.

use std::collections::BTreeMap;

use itertools::Itertools;
use smol_str::format_smolstr;

use super::canonical::rename;
use super::tree::Term;
use super::walk::{Walk, WalkMut};
use crate::base::effort::MAX_TIED_VARIABLES;
use crate::base::{Map, Name, Set};

/// Orders `names`, which are the variables of the normalized `node` that start with `prefix`, by how they are
/// used, so that rules which differ only in their variables' names get the same canonical form.
///
/// A *class* holds variables that nothing has told apart yet. `normalize` sorts the parts of a node, so that
/// renamed copies can be compared. If too many variables are tied, the ties stay in their old order.
pub(super) fn order_variables<N: Walk + WalkMut + Clone + Ord>(
    node: &N,
    names: &Set<Name>,
    prefix: char,
    normalize: fn(&mut N),
) -> Set<Name> {
    let mut classes = classes_by_argument_position(node, names);
    let tied_count: usize = classes.iter().map(Vec::len).filter(|&size| size > 1).sum();
    while tied_count <= MAX_TIED_VARIABLES
        && let Some(first_tie) = classes.iter().position(|class| class.len() > 1)
    {
        // The role of a variable is the node in which it is starred, and all others have their class's name.
        let role = |variable: &Name| {
            let mut renaming = class_names(&classes, prefix);
            renaming.insert(variable.clone(), format_smolstr!("{prefix}*"));
            let mut starred = node.clone();
            rename(&mut starred, |name| renaming.get(name).cloned());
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
    classes.into_iter().flatten().collect()
}

/// Groups the variables by the predicates, arguments and signs at which they occur.
fn classes_by_argument_position(node: &impl Walk, names: &Set<Name>) -> Vec<Vec<Name>> {
    let mut positions: Map<Name, Vec<_>> = names.iter().map(|name| (name.clone(), Vec::new())).collect();
    node.literals(|literal| {
        for atom in literal.atoms() {
            for (index, argument) in atom.arguments.iter().enumerate() {
                argument.visit_subterms(&mut |term| {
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
fn class_names(classes: &[Vec<Name>], prefix: char) -> Map<Name, Name> {
    let mut renaming = Map::default();
    for (index, class) in classes.iter().enumerate() {
        for name in class {
            renaming.insert(name.clone(), format_smolstr!("{prefix}{index}"));
        }
    }
    renaming
}
