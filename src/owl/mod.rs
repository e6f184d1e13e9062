//! Ontologies in OWL 2.
//!
//! [`syntax`] reads and writes them, [`encode`] turns their axioms into the statements of the description
//! logic in [`dl`], and [`decode`] turns statements back. [`prove`] searches for refutations, which
//! [`derivation`] checks, and for models, which [`semantics`] judges.

mod decode;
mod derivation;
mod dl;
mod encode;
pub(crate) mod equiv;
pub(crate) mod export;
pub(crate) mod forget;
pub(crate) mod imports;
pub(crate) mod names;
mod prove;
pub(crate) mod semantics;
pub(crate) mod syntax;
mod unshared;
mod witness;
