//! The assumed clauses, filed so that an attempt meets only those that can matter to it.
//!
//! A clause cannot be violated before each literal of its body has an atom, so it sleeps on one of them.
//! A predicate that has atoms without any goal is *supplied*; a clause whose whole body is supplied
//! has to watch all of it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::store::{Key, Store};
use super::template::{Source, Template};
use crate::engine::prove::bank::Bank;

#[derive(Clone, Default)]
pub(super) struct Index {
    /// The positive unit clauses whose terms are their own values.
    pub(super) facts: Store<Source>,
    /// The largest magnitude of a number in any clause.
    pub(super) largest: u64,
    templates: Vec<Template>,
    /// The clauses that have only interpreted literals.
    axioms: Vec<usize>,
    /// The other clauses whose body is supplied or empty.
    roots: Vec<usize>,
    watches: FxHashMap<Key, Vec<usize>>,
    /// How many of the clauses have their watches.
    watching: usize,
    /// The clauses and places of the heads that are found only by asking for them.
    offers: FxHashMap<Key, Vec<(usize, usize)>>,
    offered: FxHashSet<u32>,
    supplied: FxHashSet<u32>,
    slept_on: FxHashSet<u32>,
}

impl Index {
    pub(super) fn add(&mut self, bank: &mut Bank, template: Template) {
        self.largest = self.largest.max(template.largest);
        if let ([literal], 0) = (&template.literals[..], template.variables)
            && let (true, Some(key)) = (literal.positive, literal.key)
            && let atom = literal.fill(bank, &[]).atom
            && bank.is_pure(atom)
        {
            self.facts.insert(bank, atom, template.source);
            return self.supply(key.predicate);
        }
        let number = self.templates.len();
        if template.literals.iter().all(|literal| literal.key.is_none()) {
            self.axioms.push(number);
        }
        for (place, key) in template.offers() {
            self.offers.entry(key).or_default().push((number, place));
            self.offered.insert(key.predicate);
            self.supply(key.predicate);
        }
        self.templates.push(template);
    }

    fn supply(&mut self, predicate: u32) {
        if self.supplied.insert(predicate) && self.slept_on.contains(&predicate) {
            (self.watches, self.roots, self.slept_on, self.watching) = Default::default();
        }
    }

    pub(super) fn has_watches(&self) -> bool {
        self.watching == self.templates.len()
    }

    /// Must come between adding clauses and searching.
    pub(super) fn place_watches(&mut self) {
        for (number, template) in self.templates.iter().enumerate().skip(self.watching) {
            let body = template.body().map(|(_, key)| key);
            let unsupplied = body.clone().filter(|key| !self.supplied.contains(&key.predicate));
            // The shortest list, lest a predicate that is in every body wake every clause.
            if let Some(key) = unsupplied.min_by_key(|key| self.watches.get(key).map_or(0, Vec::len)) {
                self.watches.entry(key).or_default().push(number);
                self.slept_on.insert(key.predicate);
            } else if template.literals.iter().any(|literal| literal.key.is_some()) {
                body.for_each(|key| self.watches.entry(key).or_default().push(number));
                self.roots.push(number);
            }
        }
        self.watching = self.templates.len();
    }

    fn select<'i>(&'i self, numbers: &'i [usize]) -> impl Iterator<Item = &'i Template> {
        numbers.iter().map(|&number| &self.templates[number])
    }

    pub(super) fn axioms(&self) -> impl Iterator<Item = &Template> {
        self.select(&self.axioms)
    }

    pub(super) fn roots(&self) -> impl Iterator<Item = &Template> {
        self.select(&self.roots)
    }

    pub(super) fn watchers(&self, key: Key) -> impl Iterator<Item = &Template> {
        self.select(self.watches.get(&key).map_or(&[], |numbers| numbers))
    }

    pub(super) fn is_offered(&self, predicate: u32) -> bool {
        self.offered.contains(&predicate)
    }

    pub(super) fn offers(&self, key: Key) -> impl Iterator<Item = (&Template, usize)> {
        self.offers.get(&key).into_iter().flatten().map(|&(number, place)| (&self.templates[number], place))
    }
}
