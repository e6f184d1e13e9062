//! What the provers that unify have in common: terms with variables, substitutions, an index, and subsumption.

mod bindings;
mod index;
mod subsume;
mod terms;

pub(super) use bindings::{Bindings, Renaming, Scoped};
pub(super) use index::{Index, Retrieval};
pub(super) use subsume::{Features, Overlap, overlap};
pub(super) use terms::{Id, Lit, MOST_VARIABLES, Symbol, Terms};
