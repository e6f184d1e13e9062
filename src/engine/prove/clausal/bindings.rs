//! Unification and matching, with a trail that undoes bindings as in Prolog.
//!
//! Clauses are never copied to rename their variables apart. Instead each use of a clause has a *scope*,
//! which is an offset into one array of slots: variable `n` in scope `s` is slot `s + n`.

use super::{MAX_VARIABLES, TermBank, TermId};

/// A term with the scope of its variables.
pub(crate) type ScopedTerm = (TermId, u32);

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
/// met.
#[derive(Default)]
pub(crate) struct Renaming {
    slots: Vec<u32>,
}

impl Renaming {
    pub(crate) fn clear(&mut self) {
        self.slots.clear();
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
        let left @ (left_term, left_scope) = self.dereference(left);
        let right @ (right_term, right_scope) = self.dereference(right);
        let (slot, value) = match (slot_of(left), slot_of(right)) {
            (Some(left_slot), Some(right_slot)) if left_slot == right_slot => return true,
            (Some(slot), _) => (slot, right),
            (_, Some(slot)) => (slot, left),
            // Each term is stored once, so two ground terms unify only if they have the same number.
            _ if terms.is_ground(left_term) && terms.is_ground(right_term) => return left_term == right_term,
            _ => {
                let mut pairs = terms.argument_pairs(left_term, right_term);
                return terms.have_same_symbol(left_term, right_term)
                    && pairs
                        .all(|[left, right]| self.unify(terms, (left, left_scope), (right, right_scope)));
            }
        };
        if self.occurs(terms, slot, value) {
            return false;
        }
        self.bind(slot, value);
        true
    }

    fn occurs(&self, terms: &TermBank, slot: u32, term: ScopedTerm) -> bool {
        let (term, scope) = self.dereference(term);
        slot_of((term, scope)) == Some(slot)
            || !terms.is_ground(term)
                && terms.arguments(term).iter().any(|&argument| self.occurs(terms, slot, (argument, scope)))
    }

    /// Returns whether the two are the same term without further bindings, as Prolog's `==` does.
    pub(crate) fn are_identical(&self, terms: &TermBank, left: ScopedTerm, right: ScopedTerm) -> bool {
        let left @ (left_term, left_scope) = self.dereference(left);
        let right @ (right_term, right_scope) = self.dereference(right);
        slot_of(left) == slot_of(right)
            && terms.have_same_symbol(left_term, right_term)
            && terms
                .argument_pairs(left_term, right_term)
                .all(|[left, right]| self.are_identical(terms, (left, left_scope), (right, right_scope)))
    }

    /// Applies the unifier to the term. The renaming numbers the variables that remain.
    pub(crate) fn instantiate(
        &self,
        terms: &mut TermBank,
        term: ScopedTerm,
        renaming: &mut Renaming,
    ) -> TermId {
        let (term, scope) = self.dereference(term);
        match term.variable() {
            Some(variable) => renaming.variable_for(scope + variable),
            None if terms.is_ground(term) => term,
            None => terms.map_arguments(term, |terms, part| self.instantiate(terms, (part, scope), renaming)),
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
