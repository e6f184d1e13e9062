//! The string, map and set types that all folders use.

/// The name of a predicate, function or variable. Cheap to clone.
pub(crate) type Name = smol_str::SmolStr;

/// A map that iterates in the order of insertion, so that no output depends on a hash.
pub(crate) type Map<K, V> = indexmap::IndexMap<K, V, rustc_hash::FxBuildHasher>;

/// A set that iterates in the order of insertion.
pub(crate) type Set<T> = indexmap::IndexSet<T, rustc_hash::FxBuildHasher>;
