//! First-order formulas in TPTP.
//!
//! [`syntax`] reads a [`theory`], [`encode`] turns its formulas into negation normal form, and [`decode`]
//! writes results back. [`semantics`] judges a finite model, which [`witness`] prints. The questions are
//! [`prove`], [`interpolate`] and [`equiv`], which decide an [`entailment`], and [`forget`] with its
//! relatives. [`export`] writes the classical problem of any language's question for other provers.

pub(crate) mod decode;
pub(crate) mod encode;
mod entailment;
pub(crate) mod equiv;
pub(crate) mod export;
pub(crate) mod forget;
pub(crate) mod interpolate;
pub(crate) mod prove;
mod semantics;
pub(crate) mod syntax;
pub(crate) mod theory;
mod witness;
