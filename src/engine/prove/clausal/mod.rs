//! What the provers that unify have in common: terms with variables, substitutions, indexes and subsumption.

mod bindings;
mod index;
mod subsume;
mod terms;

pub(super) use self::bindings::{Bindings, Renaming, ScopedTerm};
pub(super) use self::index::{DiscriminationTree, LiteralIndex, Retrieval};
pub(super) use self::subsume::{Features, Subsumption, test_subsumption};
pub(super) use self::terms::{Functor, Lit, MAX_VARIABLES, SymbolId, TermBank, TermId};
