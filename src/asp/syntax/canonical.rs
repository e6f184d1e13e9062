//! One spelling for rules that differ only in their wording.
//!
//! Rules with equal keys are taken to be strongly equivalent without a proof. That rests on the
//! `tidy` functions, which only reorder, drop repetitions and respell, and on renaming variables one
//! to one. The order in which [`number`] names them decides only how many rewordings are recognised.

use itertools::Itertools;
use smol_str::format_smolstr;

use super::build::disjunction;
use super::safety::confused_variable;
use super::tree::*;
use super::walk::{Walk, WalkMut, global_variables, replace_terms, variables};
use crate::base::{Map, Name, Set};

/// The first letter of every variable here tells its scope, so that no renaming can capture one.
const GLOBAL: char = 'G';
const LOCAL: char = 'L';

/// Telling look-alike variables apart takes time cubic in their number, so more are left in order.
const MOST_LOOK_ALIKES: usize = 10;

/// The key of a rule without pools. It is itself a rule, with the same meaning in logic.
pub(crate) fn canonical(rule: &Rule) -> Rule {
    let mut rule = rule.clone();
    let globals = global_variables(&rule);
    respell(&mut rule, &globals);
    // What clingo makes of such a rule depends on the names of its local variables.
    if confused_variable(&rule).is_none() {
        number(&mut rule, GLOBAL, tidy_rule);
    }
    rule
}

/// Marks each variable with its scope, and folds the signs of numbers.
fn respell(node: &mut impl WalkMut, globals: &Set<Name>) {
    replace_terms(node, |term| match term {
        Term::Variable(name, origin) => {
            let scope = if globals.contains(name) { GLOBAL } else { LOCAL };
            Some(Term::Variable(format_smolstr!("{scope}{name}"), *origin))
        }
        Term::Unary(UnaryOperator::Minus, operand) => match **operand {
            Term::Integer(value) => value.checked_neg().map(Term::Integer),
            _ => None,
        },
        _ => None,
    });
}

fn tidy_rule(rule: &mut Rule) {
    match &mut rule.head {
        Head::Disjunction(disjuncts) => {
            tidy_set(disjuncts, |disjunct| drop(number(disjunct, LOCAL, tidy_conditional)));
            rule.head = disjunction(std::mem::take(disjuncts));
        }
        Head::Aggregate(aggregate) => tidy_aggregate(aggregate),
        Head::Theory(atom) => drop(number(&mut **atom, LOCAL, tidy_theory_atom)),
        Head::Directive(_) => {}
    }
    tidy_set(&mut rule.body, |conjunct| match conjunct {
        Conjunct::Literal(literal) => tidy_literal(literal),
        Conjunct::Conditional(conditional) => drop(number(conditional, LOCAL, tidy_conditional)),
        Conjunct::Aggregate(_, aggregate) => tidy_aggregate(aggregate),
        Conjunct::Theory(_, atom) => drop(number(&mut **atom, LOCAL, tidy_theory_atom)),
    });
}

fn tidy_set<T: Ord>(items: &mut Vec<T>, tidy: impl FnMut(&mut T)) {
    items.iter_mut().for_each(tidy);
    items.sort_unstable();
    items.dedup();
}

fn tidy_aggregate(aggregate: &mut Aggregate) {
    if aggregate.left > aggregate.right {
        std::mem::swap(&mut aggregate.left, &mut aggregate.right);
    }
    aggregate.elements.iter_mut().for_each(|element| drop(number(element, LOCAL, tidy_element)));
    aggregate.elements.sort_unstable();
    // Braces count an atom once, but a comparison or `#true` as often as it is written.
    aggregate
        .elements
        .dedup_by(|one, other| one == other && one.literal.iter().all(|it| !it.atoms().is_empty()));
}

fn tidy_element(element: &mut Element) {
    element.literal.iter_mut().for_each(tidy_literal);
    tidy_set(&mut element.condition, tidy_literal);
}

fn tidy_conditional(conditional: &mut Conditional) {
    tidy_literal(&mut conditional.literal);
    tidy_set(&mut conditional.condition, tidy_literal);
}

/// A theory may care about the order of its elements.
fn tidy_theory_atom(atom: &mut TheoryAtom) {
    atom.elements.iter_mut().for_each(|element| tidy_set(&mut element.condition, tidy_literal));
}

fn tidy_literal(literal: &mut Literal) {
    match (literal.sign, &mut literal.proposition) {
        (_, Proposition::Atom(_) | Proposition::Pool(_)) => return,
        (Sign::Not, Proposition::Boolean(value)) => *value = !*value,
        (Sign::Not, Proposition::Comparison(_, guards)) => match &mut guards[..] {
            [only] => only.relation = only.relation.opposite(),
            _ => return orient(literal),
        },
        _ => {}
    }
    literal.sign = Sign::Plain;
    orient(literal);
}

/// Of a chain and the same chain read backwards, keeps the lesser.
fn orient(literal: &mut Literal) {
    let Some((.., last)) = literal.links().last() else { return };
    let turned = |(left, relation, _): (&Term, Relation, _)| Guard {
        relation: relation.converse(),
        term: left.clone(),
    };
    let mut guards = literal.links().map(turned).collect_vec();
    guards.reverse();
    let backwards = Proposition::Comparison(last.clone(), guards);
    if backwards < literal.proposition {
        literal.proposition = backwards;
    }
}

/// Tidies the node and numbers the variables of one scope. Returns their old names in the new order.
fn number<N: Walk + WalkMut + Clone + Ord>(node: &mut N, scope: char, tidy: fn(&mut N)) -> Vec<Name> {
    tidy(node);
    let mut classes = classes_by_place(node, scope);
    if classes.is_empty() {
        return Vec::new();
    }
    let look_alikes: usize = classes.iter().map(Vec::len).filter(|&size| size > 1).sum();
    while look_alikes <= MOST_LOOK_ALIKES
        && let Some(tied) = classes.iter().position(|class| class.len() > 1)
    {
        let role = |variable: &Name| {
            let mut names = numbering(&classes, scope);
            names.insert(variable.clone(), format_smolstr!("{scope}*"));
            let mut marked = node.clone();
            rename(&mut marked, &names);
            tidy(&mut marked);
            marked
        };
        let refined = classes.iter().flat_map(|class| split(class, role)).collect_vec();
        if refined.len() > classes.len() {
            classes = refined;
        } else {
            // Nothing tells them apart, so any one may be first.
            let rest = classes[tied].split_off(1);
            classes.insert(tied + 1, rest);
        }
    }
    let order = classes.concat();
    rename(node, &numbering(&order.chunks(1).collect_vec(), scope));
    tidy(node);
    order
}

/// The variables of a scope, grouped by the arguments of atoms in which they occur.
fn classes_by_place(node: &impl Walk, scope: char) -> Vec<Vec<Name>> {
    let names = variables(node).into_iter().filter(|name| name.starts_with(scope));
    let mut places: Map<Name, Vec<_>> = names.map(|name| (name, Vec::new())).collect();
    node.literals(|literal| {
        for atom in literal.atoms() {
            for (index, argument) in atom.arguments.iter().enumerate() {
                argument.subterms(&mut |term| {
                    if let Term::Variable(name, _) = term
                        && let Some(places) = places.get_mut(name)
                    {
                        places.push((&atom.name, index, literal.sign));
                    }
                });
            }
        }
    });
    places.values_mut().for_each(|places| places.sort_unstable());
    split(&places.keys().cloned().collect_vec(), |name| &places[name])
}

/// The names with equal keys, in the order of the keys.
fn split<K: Ord>(names: &[Name], key: impl Fn(&Name) -> K) -> Vec<Vec<Name>> {
    if let [_] = names {
        return vec![names.to_vec()];
    }
    let keyed =
        names.iter().map(|name| (key(name), name)).sorted_by(|one, other| one.0.cmp(&other.0)).collect_vec();
    let runs = keyed.chunk_by(|one, other| one.0 == other.0);
    runs.map(|run| run.iter().map(|&(_, name)| name.clone()).collect()).collect()
}

/// Calls each variable by the number of its class.
fn numbering(classes: &[impl AsRef<[Name]>], scope: char) -> Map<Name, Name> {
    let numbered = classes.iter().enumerate().flat_map(|(index, class)| {
        class.as_ref().iter().map(move |name| (name.clone(), format_smolstr!("{scope}{index}")))
    });
    numbered.collect()
}

fn rename(node: &mut impl WalkMut, names: &Map<Name, Name>) {
    replace_terms(node, |term| match term {
        Term::Variable(name, origin) => Some(Term::Variable(names.get(name)?.clone(), *origin)),
        _ => None,
    });
}
