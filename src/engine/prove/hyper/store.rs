//! A table of true atoms, indexed by their predicate, by each single argument, and by all arguments together.
//!
//! The atoms are *evaluated*: their arguments are values, so `p(1+1)` is stored as `p(2)`.

use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::{Functor, GroundBank, GroundId, INITIAL_CAPACITY};

/// An uninterpreted predicate, perhaps with the value of one argument: `p(_,_)` or `p(_,1)`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct AtomKey {
    pub(super) predicate: u32,
    /// The position of the argument, and its value.
    argument: Option<(u32, GroundId)>,
}

impl AtomKey {
    /// Returns `None` for an interpreted predicate.
    pub(super) fn new(predicate: Functor, argument: Option<(usize, GroundId)>) -> Option<Self> {
        let Functor::Predicate(predicate) = predicate else { return None };
        Some(Self { predicate, argument: argument.map(|(position, value)| (position as u32, value)) })
    }

    /// Returns all keys of an evaluated atom: for `p(1,2)` they are `p(_,_)`, `p(1,_)` and `p(_,2)`.
    pub(super) fn all_of(bank: &GroundBank, atom: GroundId) -> SmallVec<[Self; 6]> {
        let (predicate, values) = bank.decompose(atom);
        let arguments = values.iter().copied().enumerate().map(Some);
        std::iter::once(None).chain(arguments).filter_map(|argument| Self::new(predicate, argument)).collect()
    }
}

/// The indices of some entries, in ascending order.
type Rows = SmallVec<[u32; 4]>;

/// Evaluated atoms, each with a `T`, numbered in the order of their insertion.
#[derive(Clone)]
pub(super) struct AtomStore<T> {
    pub(super) entries: Vec<(GroundId, T)>,
    by_key: FxHashMap<AtomKey, Rows>,
    by_atom: FxHashMap<GroundId, Rows>,
}

impl<T> Default for AtomStore<T> {
    fn default() -> Self {
        Self {
            entries: Vec::with_capacity(INITIAL_CAPACITY),
            by_key: FxHashMap::with_capacity_and_hasher(2 * INITIAL_CAPACITY, FxBuildHasher),
            by_atom: FxHashMap::with_capacity_and_hasher(INITIAL_CAPACITY, FxBuildHasher),
        }
    }
}

impl<T: Copy> AtomStore<T> {
    pub(super) fn insert(&mut self, bank: &GroundBank, atom: GroundId, data: T) {
        let row = self.len();
        self.entries.push((atom, data));
        self.by_atom.entry(atom).or_default().push(row);
        for key in AtomKey::all_of(bank, atom) {
            self.by_key.entry(key).or_default().push(row);
        }
    }

    pub(super) fn len(&self) -> u32 {
        self.entries.len() as u32
    }

    pub(super) fn entry(&self, row: u32) -> (GroundId, T) {
        self.entries[row as usize]
    }

    pub(super) fn rows_of(&self, atom: GroundId) -> &[u32] {
        self.by_atom.get(&atom).map_or(&[], |rows| rows)
    }

    pub(super) fn rows_under(&self, key: AtomKey) -> &[u32] {
        self.by_key.get(&key).map_or(&[], |rows| rows)
    }

    /// Returns a short list of rows that includes every atom with these values at these positions.
    pub(super) fn candidates(&self, predicate: Functor, known: &[(usize, GroundId)]) -> &[u32] {
        let rows = |argument| AtomKey::new(predicate, argument).map_or(&[][..], |key| self.rows_under(key));
        let lists = known.iter().map(|&argument| rows(Some(argument)));
        lists.min_by_key(|list| list.len()).unwrap_or_else(|| rows(None))
    }
}
