//! Guesses which tuples of the weak constraints belong together, where the two sides write them differently.
//!
//! Each weak constraint is paired with the most similar one of the other side. Their variables are matched by
//! their names, as in `[M,T,R]` and `[M,job,T]`, or else by their order.

use itertools::Itertools;
use smol_str::format_smolstr;

use crate::asp::inputs::lower::COST;
use crate::asp::inputs::module::{Module, bare_name, qualified};
use crate::asp::syntax::{Term, predicates, replace_terms, substitute, variables};
use crate::base::{Name, Set};

/// A weak constraint, as far as it matters for finding its partner.
struct WeakConstraint {
    tuple: Term,
    /// The names of the predicates that it reads, and its weight and priority if those are numbers.
    features: Set<(usize, Term)>,
}

/// Returns the lists of matches to try.
pub(super) fn matchings(source: &Module, target: &Module) -> Vec<Vec<[Term; 2]>> {
    let [own, others] = [source, target].map(weak_constraints);
    let partner = |constraint: &WeakConstraint, position: usize, candidates: &[WeakConstraint]| {
        let distance = |&index: &usize| {
            (
                constraint.features.symmetric_difference(&candidates[index].features).count(),
                index.abs_diff(position),
            )
        };
        (0..candidates.len()).min_by_key(distance)
    };
    let forward = own
        .iter()
        .enumerate()
        .filter_map(|(index, constraint)| Some((index, partner(constraint, index, &others)?)));
    let backward = others
        .iter()
        .enumerate()
        .filter_map(|(index, constraint)| Some((partner(constraint, index, &own)?, index)));
    let by_name = forward
        .chain(backward)
        .unique()
        .map(|(from, to)| [own[from].tuple.clone(), others[to].tuple.clone()])
        .collect_vec();
    let by_order = by_name.iter().map(|tuples| tuples.clone().map(with_numbered_variables)).collect();
    [by_name, by_order].into_iter().unique().collect()
}

fn weak_constraints(module: &Module) -> Vec<WeakConstraint> {
    let mut constraints = Vec::new();
    for &index in &module.definitions[&qualified(&module.name, &COST)] {
        let rule = &module.rules[index].rule;
        for head in rule.single_head().into_iter().flat_map(|head| head.atoms()) {
            let read =
                predicates(&rule.body[..]).into_iter().map(|read| (2, Term::constant(bare_name(&read.name))));
            let numbers = head.arguments[..2]
                .iter()
                .cloned()
                .enumerate()
                .filter(|(_, term)| variables(term).is_empty());
            let mut tuple = head.arguments[2].clone();
            // An operation becomes a variable that is named after it.
            replace_terms(&mut tuple, |term| {
                term.is_computed().then(|| Term::variable(format_smolstr!("V{term}")))
            });
            constraints.push(WeakConstraint { tuple, features: numbers.chain(read).collect() });
        }
    }
    constraints
}

fn with_numbered_variables(mut tuple: Term) -> Term {
    let names: Set<Name> = variables(&tuple);
    let numbered = (0..names.len()).map(|number| Term::variable(format_smolstr!("V{number}"))).collect_vec();
    substitute(&mut tuple, |name| Some(&numbered[names.get_index_of(name)?]));
    tuple
}
