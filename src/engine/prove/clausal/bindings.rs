//! Unification and matching, with a trail that undoes bindings as in Prolog.
//!
//! Clauses are never copied to rename their variables apart. Instead each use of a clause has a *scope*,
//! which is an offset into one array of slots: variable `n` in scope `s` is slot `s + n`.
//!
//! The bindings `X1 = f(X0,X0)`, `X2 = f(X1,X1)`, … stand for exponentially large terms, and nothing here
//! spends steps. So a long walk through terms remembers where it has been, and goes there only once.

use std::hash::Hash;

use rustc_hash::FxHashSet;

use super::{MAX_VARIABLES, TermBank, TermId};
use crate::base::Map;
use crate::base::effort::MAX_UNRECORDED_TERM_VISITS;

/// A term with the scope of its variables.
pub(crate) type ScopedTerm = (TermId, u32);

/// The terms, or pairs of terms, that one walk has visited.
struct Visits<T> {
    count: u32,
    recorded: FxHashSet<T>,
}

type PairVisits = Visits<[ScopedTerm; 2]>;

impl<T: Eq + Hash> Visits<T> {
    fn new() -> Self {
        Visits { count: 0, recorded: FxHashSet::default() }
    }

    /// Counts a visit to `item`, and returns whether an earlier one is on record.
    fn is_repeated(&mut self, item: T) -> bool {
        self.count += 1;
        self.count > MAX_UNRECORDED_TERM_VISITS && !self.recorded.insert(item)
    }
}

/// Returns the slot of the term, if it is a variable.
fn slot_of((term, scope): ScopedTerm) -> Option<u32> {
    Some(scope + term.variable()?)
}

/// A substitution that can be rewound to an earlier state.
#[derive(Default)]
pub(crate) struct Bindings {
    slots: Vec<Option<ScopedTerm>>,
    /// The bound slots, in the order in which they were bound.
    trail: Vec<u32>,
}

/// Turns unbound slots into the variables of a new clause, numbered from 0 in the order in which they are
/// met. It must be cleared when the bindings change.
#[derive(Default)]
pub(crate) struct Renaming {
    slots: Vec<u32>,
    /// The large instances that have been made so far.
    instances: Map<ScopedTerm, TermId>,
}

impl Renaming {
    pub(crate) fn clear(&mut self) {
        self.slots.clear();
        self.instances.clear();
    }

    /// Returns whether there were more slots than a clause may have variables. The last variable then stood
    /// for all the rest.
    pub(crate) fn has_overflowed(&self) -> bool {
        self.slots.len() > MAX_VARIABLES as usize
    }

    fn variable_for(&mut self, slot: u32) -> TermId {
        let number = self.slots.iter().position(|&renamed| renamed == slot).unwrap_or_else(|| {
            self.slots.push(slot);
            self.slots.len() - 1
        });
        TermId((number as u32).min(MAX_VARIABLES - 1))
    }
}

impl Bindings {
    /// Returns the present state, for [`Bindings::rewind`]. The state without bindings is 0.
    pub(crate) fn mark(&self) -> usize {
        self.trail.len()
    }

    /// Undoes the bindings made since the mark.
    pub(crate) fn rewind(&mut self, mark: usize) {
        for slot in self.trail.drain(mark..) {
            self.slots[slot as usize] = None;
        }
    }

    fn get(&self, slot: u32) -> Option<ScopedTerm> {
        *self.slots.get(slot as usize)?
    }

    fn bind(&mut self, slot: u32, value: ScopedTerm) {
        if self.slots.len() <= slot as usize {
            self.slots.resize((slot + MAX_VARIABLES) as usize, None);
        }
        self.slots[slot as usize] = Some(value);
        self.trail.push(slot);
    }

    /// Follows bindings until the term is an unbound variable or no variable.
    fn dereference(&self, mut term: ScopedTerm) -> ScopedTerm {
        while let Some(value) = slot_of(term).and_then(|slot| self.get(slot)) {
            term = value;
        }
        term
    }

    /// Unifies two terms, with the occurs check. On failure, some bindings may have been made.
    pub(crate) fn unify(&mut self, terms: &TermBank, left: ScopedTerm, right: ScopedTerm) -> bool {
        self.unify_pair(terms, [left, right], &mut Visits::new())
    }

    fn unify_pair(&mut self, terms: &TermBank, pair: [ScopedTerm; 2], visits: &mut PairVisits) -> bool {
        let pair @ [(left, left_scope), (right, right_scope)] = pair.map(|term| self.dereference(term));
        let (slot, value) = match pair.map(slot_of) {
            [Some(left_slot), Some(right_slot)] if left_slot == right_slot => return true,
            [Some(slot), _] => (slot, pair[1]),
            [_, Some(slot)] => (slot, pair[0]),
            // Each term is stored once, so two ground terms unify only if they have the same number.
            _ if terms.is_ground(left) && terms.is_ground(right) => return left == right,
            _ if !terms.have_same_symbol(left, right) => return false,
            _ if visits.is_repeated(pair) => return true,
            _ => {
                return terms.argument_pairs(left, right).all(|[left, right]| {
                    self.unify_pair(terms, [(left, left_scope), (right, right_scope)], visits)
                });
            }
        };
        if self.occurs(terms, slot, value, &mut Visits::new()) {
            return false;
        }
        self.bind(slot, value);
        true
    }

    fn occurs(&self, terms: &TermBank, slot: u32, term: ScopedTerm, visits: &mut Visits<ScopedTerm>) -> bool {
        let value @ (id, scope) = self.dereference(term);
        match slot_of(value) {
            Some(other) => other == slot,
            None if terms.is_ground(id) || visits.is_repeated(value) => false,
            None => terms.arguments(id).iter().any(|&part| self.occurs(terms, slot, (part, scope), visits)),
        }
    }

    /// Returns whether the two are the same term without further bindings, as Prolog's `==` does.
    pub(crate) fn are_identical(&self, terms: &TermBank, left: ScopedTerm, right: ScopedTerm) -> bool {
        self.is_identical_pair(terms, [left, right], &mut Visits::new())
    }

    fn is_identical_pair(&self, terms: &TermBank, pair: [ScopedTerm; 2], visits: &mut PairVisits) -> bool {
        let pair @ [(left, left_scope), (right, right_scope)] = pair.map(|term| self.dereference(term));
        match pair.map(slot_of) {
            [None, None] if terms.is_ground(left) && terms.is_ground(right) => left == right,
            [None, None] if !terms.have_same_symbol(left, right) => false,
            [None, None] if visits.is_repeated(pair) => true,
            [None, None] => terms.argument_pairs(left, right).all(|[left, right]| {
                self.is_identical_pair(terms, [(left, left_scope), (right, right_scope)], visits)
            }),
            [left_slot, right_slot] => left_slot == right_slot,
        }
    }

    /// Applies the unifier to the term. The renaming numbers the variables that remain.
    ///
    /// The result may be exponentially large when written out, so test its size before walking through it.
    pub(crate) fn instantiate(
        &self,
        terms: &mut TermBank,
        term: ScopedTerm,
        renaming: &mut Renaming,
    ) -> TermId {
        let value @ (id, scope) = self.dereference(term);
        match slot_of(value) {
            Some(slot) => renaming.variable_for(slot),
            None if terms.is_ground(id) => id,
            None if let Some(&instance) = renaming.instances.get(&value) => instance,
            None => {
                let instance =
                    terms.map_arguments(id, |terms, part| self.instantiate(terms, (part, scope), renaming));
                if terms.size(instance) > MAX_UNRECORDED_TERM_VISITS {
                    renaming.instances.insert(value, instance);
                }
                instance
            }
        }
    }

    /// Binds the pattern's variables, in scope 0, so that it becomes the term. The term's variables count as
    /// constants. On failure, some bindings may have been made.
    pub(crate) fn matches(&mut self, terms: &TermBank, pattern: TermId, term: TermId) -> bool {
        if let Some(variable) = pattern.variable() {
            if let Some((value, _)) = self.get(variable) {
                return value == term;
            }
            self.bind(variable, (term, 0));
            return true;
        }
        if terms.is_ground(pattern) {
            return pattern == term;
        }
        terms.have_same_symbol(pattern, term)
            // Substitution never shrinks a term, so a larger pattern cannot match.
            && terms.size(pattern) <= terms.size(term)
            && terms.argument_pairs(pattern, term).all(|[pattern, term]| self.matches(terms, pattern, term))
    }

    /// Returns the term to which matching has bound the variable, or else the variable itself.
    pub(crate) fn matched(&self, variable: u32) -> TermId {
        self.get(variable).map_or(TermId(variable), |(term, _)| term)
    }
}
