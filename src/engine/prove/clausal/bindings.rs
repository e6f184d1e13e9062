//! Unification and matching, on a trail that rewinds.

use super::terms::{Id, MOST_VARIABLES, Terms};

/// A term, and the slot of its variable 0. Copies of a clause differ only in that slot.
pub(crate) type Scoped = (Id, u32);

#[derive(Default)]
pub(crate) struct Bindings {
    slots: Vec<Option<Scoped>>,
    trail: Vec<u32>,
}

/// Numbers the unbound slots from 0, in the order in which they are met.
#[derive(Default)]
pub(crate) struct Renaming(Vec<u32>);

impl Renaming {
    pub(crate) fn clear(&mut self) {
        self.0.clear();
    }

    /// Whether there were more slots than there are variables. The last variable then stood for them.
    pub(crate) fn is_full(&self) -> bool {
        self.0.len() > MOST_VARIABLES as usize
    }

    fn variable(&mut self, slot: u32) -> Id {
        let number = self.0.iter().position(|known| *known == slot).unwrap_or_else(|| {
            self.0.push(slot);
            self.0.len() - 1
        });
        Id((number as u32).min(MOST_VARIABLES - 1))
    }
}

impl Bindings {
    pub(crate) fn mark(&self) -> usize {
        self.trail.len()
    }

    pub(crate) fn rewind(&mut self, mark: usize) {
        self.trail.drain(mark..).for_each(|slot| self.slots[slot as usize] = None);
    }

    fn get(&self, slot: u32) -> Option<Scoped> {
        self.slots.get(slot as usize).copied().flatten()
    }

    fn bind(&mut self, slot: u32, value: Scoped) {
        if self.slots.len() <= slot as usize {
            self.slots.resize(slot as usize + MOST_VARIABLES as usize, None);
        }
        self.slots[slot as usize] = Some(value);
        self.trail.push(slot);
    }

    fn resolve(&self, mut term: Scoped) -> Scoped {
        while let Some(value) = term.0.variable().and_then(|variable| self.get(term.1 + variable)) {
            term = value;
        }
        term
    }

    /// On failure, some bindings may have been made.
    pub(crate) fn unify(&mut self, terms: &Terms, one: Scoped, other: Scoped) -> bool {
        let (one, other) = (self.resolve(one), self.resolve(other));
        let (slot, value) = match (one.0.variable(), other.0.variable()) {
            (Some(left), Some(right)) if one.1 + left == other.1 + right => return true,
            (Some(variable), _) => (one.1 + variable, other),
            (_, Some(variable)) => (other.1 + variable, one),
            _ if terms.is_ground(one.0) && terms.is_ground(other.0) => return one.0 == other.0,
            _ => {
                let mut pairs = terms.arguments(one.0).iter().zip(terms.arguments(other.0));
                return terms.symbol(one.0) == terms.symbol(other.0)
                    && pairs.all(|(&left, &right)| self.unify(terms, (left, one.1), (right, other.1)));
            }
        };
        let is_free = !self.occurs(terms, slot, value);
        if is_free {
            self.bind(slot, value);
        }
        is_free
    }

    fn occurs(&self, terms: &Terms, slot: u32, term: Scoped) -> bool {
        let (term, scope) = self.resolve(term);
        match term.variable() {
            Some(variable) => scope + variable == slot,
            None => {
                !terms.is_ground(term)
                    && terms.arguments(term).iter().any(|&own| self.occurs(terms, slot, (own, scope)))
            }
        }
    }

    /// Whether the two are the same term under the bindings as they are.
    pub(crate) fn are_same(&self, terms: &Terms, one: Scoped, other: Scoped) -> bool {
        let (one, other) = (self.resolve(one), self.resolve(other));
        if let (Some(left), Some(right)) = (one.0.variable(), other.0.variable()) {
            return one.1 + left == other.1 + right;
        }
        let mut pairs = terms.arguments(one.0).iter().zip(terms.arguments(other.0));
        terms.symbol(one.0) == terms.symbol(other.0)
            && pairs.all(|(&left, &right)| self.are_same(terms, (left, one.1), (right, other.1)))
    }

    /// The term under the unifier.
    pub(crate) fn instantiate(&self, terms: &mut Terms, term: Scoped, renaming: &mut Renaming) -> Id {
        let (term, scope) = self.resolve(term);
        match term.variable() {
            Some(variable) => renaming.variable(scope + variable),
            None if terms.is_ground(term) => term,
            None => terms.map(term, |terms, argument| self.instantiate(terms, (argument, scope), renaming)),
        }
    }

    /// Binds the pattern's variables alone, in the first slots. On failure, some may have been bound.
    pub(crate) fn matches(&mut self, terms: &Terms, pattern: Id, term: Id) -> bool {
        match pattern.variable() {
            Some(variable) => match self.get(variable) {
                Some((value, _)) => value == term,
                None => {
                    self.bind(variable, (term, 0));
                    true
                }
            },
            None if terms.is_ground(pattern) => pattern == term,
            None => {
                let mut pairs = terms.arguments(pattern).iter().zip(terms.arguments(term));
                terms.symbol(pattern) == terms.symbol(term)
                    && terms.size(pattern) <= terms.size(term)
                    && pairs.all(|(&pattern, &term)| self.matches(terms, pattern, term))
            }
        }
    }

    /// What a match has bound the variable to, or else the variable itself.
    pub(crate) fn matched(&self, variable: u32) -> Id {
        self.get(variable).map_or(Id(variable), |(term, _)| term)
    }
}
