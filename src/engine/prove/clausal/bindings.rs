//! Unification and matching, with a trail that undoes bindings as in Prolog.
//!
//! Clauses are never copied to rename their variables apart. Instead each use of a clause has a *scope*,
//! which is an offset into one array of slots: variable `n` in scope `s` is slot `s + n`.
//!
//! The bindings `X1 = f(X0,X0)`, `X2 = f(X1,X1)`, … stand for exponentially large terms, and nothing here
//! spends steps. So each walk through terms remembers what it has reached through a binding, and goes there
//! only once.

use smallvec::{SmallVec, smallvec};

use super::{MAX_VARIABLES, TermBank, TermId};
use crate::base::{Map, Set};

/// A term with the scope of its variables.
pub(crate) type ScopedTerm = (TermId, u32);

type Pair = [ScopedTerm; 2];
type Pairs = SmallVec<[Pair; 8]>;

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
    /// What the values of bound slots have become.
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

    /// Compares the `pending` pairs from left to right, and returns the first subterms that differ. A later call
    /// goes on after those. `seen` has the pairs that were reached through a binding.
    fn next_difference(&self, terms: &TermBank, pending: &mut Pairs, seen: &mut Set<Pair>) -> Option<Pair> {
        loop {
            let pair = pending.pop()?;
            let values @ [(left, left_scope), (right, right_scope)] = pair.map(|term| self.dereference(term));
            let [left_slot, right_slot] = values.map(slot_of);
            // Each term is stored once, so two ground terms are the same only if they have the same number.
            let are_ground = terms.is_ground(left) && terms.is_ground(right);
            if left_slot != right_slot || !terms.have_same_symbol(left, right) || are_ground && left != right
            {
                return Some(values);
            }
            if !are_ground && left_slot.is_none() && (values == pair || seen.insert(values)) {
                let arguments = terms.arguments(left).iter().zip(terms.arguments(right)).rev();
                pending.extend(arguments.map(|(&left, &right)| [(left, left_scope), (right, right_scope)]));
            }
        }
    }

    /// Unifies two terms, with the occurs check. On failure, some bindings may have been made.
    pub(crate) fn unify(&mut self, terms: &TermBank, left: ScopedTerm, right: ScopedTerm) -> bool {
        let mut pending = smallvec![[left, right]];
        let mut seen = Set::default();
        while let Some([left, right]) = self.next_difference(terms, &mut pending, &mut seen) {
            let [variable, value] = if left.0.is_variable() { [left, right] } else { [right, left] };
            match slot_of(variable) {
                Some(slot) if !self.occurs(terms, slot, value, &mut Set::default()) => self.bind(slot, value),
                _ => return false,
            }
        }
        true
    }

    fn occurs(&self, terms: &TermBank, slot: u32, term: ScopedTerm, seen: &mut Set<ScopedTerm>) -> bool {
        let value @ (id, scope) = self.dereference(term);
        match slot_of(value) {
            Some(other) => other == slot,
            None if terms.is_ground(id) || value != term && !seen.insert(value) => false,
            None => terms.arguments(id).iter().any(|&part| self.occurs(terms, slot, (part, scope), seen)),
        }
    }

    /// Returns whether the two are the same term without further bindings, as Prolog's `==` does.
    pub(crate) fn are_identical(&self, terms: &TermBank, left: ScopedTerm, right: ScopedTerm) -> bool {
        self.next_difference(terms, &mut smallvec![[left, right]], &mut Set::default()).is_none()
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
                renaming.instances.extend((value != term).then_some((value, instance)));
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
