//! True atoms, found by their predicate, by the value of one argument, or by the values of all.

use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::ground::USUAL_SIZE;
use crate::engine::prove::bank::{Bank, Head, Id};

/// A predicate, perhaps with the value at one place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Key {
    pub(super) predicate: u32,
    argument: Option<(u32, Id)>,
}

impl Key {
    /// None for an interpreted predicate.
    pub(super) fn new(predicate: Head, argument: Option<(usize, Id)>) -> Option<Key> {
        let Head::Predicate(predicate) = predicate else { return None };
        Some(Key { predicate, argument: argument.map(|(place, value)| (place as u32, value)) })
    }

    /// All that an atom of values is filed under.
    pub(super) fn all(bank: &Bank, atom: Id) -> SmallVec<[Key; 6]> {
        let arguments = bank.arguments(atom).iter().copied().enumerate().map(Some);
        [None]
            .into_iter()
            .chain(arguments)
            .filter_map(|argument| Key::new(bank.head(atom), argument))
            .collect()
    }
}

/// Ascending places of entries.
pub(super) type Places = SmallVec<[u32; 4]>;

/// Atoms of values, each with a `T`, in the order of their arrival.
#[derive(Clone)]
pub(super) struct Store<T> {
    entries: Vec<(Id, T)>,
    by_key: FxHashMap<Key, Places>,
    by_atom: FxHashMap<Id, Places>,
}

impl<T> Default for Store<T> {
    fn default() -> Self {
        Store {
            entries: Vec::with_capacity(USUAL_SIZE),
            by_key: FxHashMap::with_capacity_and_hasher(2 * USUAL_SIZE, FxBuildHasher),
            by_atom: FxHashMap::with_capacity_and_hasher(USUAL_SIZE, FxBuildHasher),
        }
    }
}

impl<T: Copy> Store<T> {
    pub(super) fn insert(&mut self, bank: &Bank, atom: Id, with: T) {
        let place = self.entries.len() as u32;
        self.entries.push((atom, with));
        self.by_atom.entry(atom).or_default().push(place);
        for key in Key::all(bank, atom) {
            self.by_key.entry(key).or_default().push(place);
        }
    }

    pub(super) fn len(&self) -> u32 {
        self.entries.len() as u32
    }

    pub(super) fn entry(&self, place: u32) -> (Id, T) {
        self.entries[place as usize]
    }

    pub(super) fn places_of(&self, atom: Id) -> &[u32] {
        self.by_atom.get(&atom).map_or(&[], |places| places)
    }

    pub(super) fn under(&self, key: Key) -> &[u32] {
        self.by_key.get(&key).map_or(&[], |places| places)
    }

    /// A short list that has every atom with these values at these places.
    pub(super) fn candidates(&self, predicate: Head, known: &[(usize, Id)]) -> &[u32] {
        let under = |argument| Key::new(predicate, argument).map_or(&[][..], |key| self.under(key));
        let lists = known.iter().map(|&argument| under(Some(argument)));
        lists.min_by_key(|places| places.len()).unwrap_or_else(|| under(None))
    }
}
