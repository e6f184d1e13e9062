//! Classical first-order logic: terms, formulas, clauses, and the budget that every search spends.
//!
//! Some symbols have a fixed meaning. For programs, the [`Universe`] is that of clingo's ground terms, totally
//! ordered, with the integers among them; [`Constructor`]s build its other elements and
//! [`Operator`]s compute integers. Every other symbol is free.

mod budget;
mod bytes;
mod clause;
mod clausify;
mod definition;
mod display;
mod formula;
mod laws;
mod multiply;
mod normalize;
#[cfg(test)]
pub(crate) mod notation;
mod parallel;
mod skolemize;
mod term;

pub(crate) use budget::{Budget, Exhausted, Limits, Pacer};
pub(crate) use bytes::{Bytewise, as_latin1, from_bytes, has_raw_bytes, legible, raw_byte, to_bytes};
pub(crate) use clause::{Clause, ClauseSet, Group, Universe};
pub(crate) use definition::{Case, Definition};
pub(crate) use formula::{Atom, Formula, Literal, Predicate, Quantifier};
pub(crate) use laws::Law;
pub(crate) use multiply::Disjuncts;
pub(crate) use parallel::{BATCH, in_parallel, search_in_parallel};
pub(crate) use term::{Constructor, Function, Operator, Symbol, Term};

/// The name of a predicate, function or variable. Cheap to clone.
pub(crate) type Name = smol_str::SmolStr;

/// A map that iterates in the order of insertion, so that no output depends on a hash.
pub(crate) type Map<K, V> = indexmap::IndexMap<K, V, rustc_hash::FxBuildHasher>;

/// A set that iterates in the order of insertion.
pub(crate) type Set<T> = indexmap::IndexSet<T, rustc_hash::FxBuildHasher>;
