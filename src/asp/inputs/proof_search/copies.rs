//! Finds the predicates of the source that may have the rules of a component of the target, under other
//! names.
//!
//! The source's components are indexed by a hash of what renaming leaves alone: their constants, their sizes
//! and the predicates that they read from below.

use std::hash::{BuildHasher, Hash};

use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use crate::asp::inputs::derivation::Derivation;
use crate::asp::inputs::module::{Component, Module};
use crate::asp::syntax::{Predicate, Term, Walk};
use crate::base::Map;
use crate::base::effort::MAX_COPY_CANDIDATES;

/// The components of the source, by their hashes.
pub(super) struct Originals(Map<u64, Vec<usize>>);

impl Originals {
    pub(super) fn new(source: &Module) -> Originals {
        let mut by_hash: Map<u64, Vec<usize>> = Map::default();
        for (index, component) in source.components.iter().enumerate() {
            by_hash.entry(invariant(source, component, |read| read.clone())).or_default().push(index);
        }
        Originals(by_hash)
    }

    /// Returns lists of predicates to try as the originals of a component of the target, in its order.
    pub(super) fn candidates(&self, derivation: &Derivation, component: &Component) -> Vec<Vec<Predicate>> {
        let image = |read: &Predicate| derivation.image(read).map_or(read, |image| &image.predicate).clone();
        let alike = self.0.get(&invariant(derivation.target, component, image)).into_iter().flatten();
        let orders = alike.flat_map(|&index| {
            let originals = &derivation.source.components[index].predicates;
            originals.iter().cloned().permutations(originals.len()).take(MAX_COPY_CANDIDATES)
        });
        let mut candidates = orders.take(MAX_COPY_CANDIDATES).collect_vec();
        // A predicate that has kept its name has most likely kept its meaning.
        let namesakes =
            component.predicates.iter().map(|copy| derivation.source.namesake(copy)).collect_vec();
        for originals in &mut candidates {
            for (position, namesake) in namesakes.iter().enumerate() {
                if let Some(other) = originals.iter().position(|original| Some(original) == *namesake)
                    && position < originals.len()
                {
                    originals.swap(position, other);
                }
            }
        }
        candidates.into_iter().unique().collect()
    }
}

/// Returns a hash that does not depend on the order of anything, nor on the names of variables and of the
/// component's own predicates. `rename` gives the name that counts for any other predicate.
fn invariant(module: &Module, component: &Component, rename: impl Fn(&Predicate) -> Predicate) -> u64 {
    let mut sum = hash((component.predicates.len(), component.rules.len()));
    for &index in &component.rules {
        let rule = &module.rules[index].rule;
        rule.literals(|literal| {
            for predicate in literal.atoms().iter().map(|atom| atom.predicate()) {
                let name = (module.component_index(&predicate)
                    != module.component_index(&component.predicates[0]))
                .then(|| rename(&predicate).name);
                sum = sum.wrapping_add(hash((literal.sign, name, predicate.arity)));
            }
        });
        rule.terms(|term, _| {
            term.visit_subterms(&mut |term| {
                if term.is_atomic() && !matches!(term, Term::Variable(..)) {
                    sum = sum.wrapping_add(hash(term));
                }
            });
        });
    }
    sum
}

fn hash(value: impl Hash) -> u64 {
    FxBuildHasher.hash_one(value)
}
