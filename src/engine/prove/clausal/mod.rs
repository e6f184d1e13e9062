//! What the provers that unify have in common: terms with variables, substitutions, an index, and subsumption.

mod bindings;
mod index;
mod subsume;
mod terms;

pub(crate) use self::bindings::{Bindings, Renaming, Scoped};
pub(crate) use self::index::{Index, Retrieval};
pub(crate) use self::subsume::{Features, Overlap, overlap};
pub(crate) use self::terms::{Id, Lit, MOST_VARIABLES, Symbol, Terms};
