//! Ontologies in OWL 2.

pub(crate) mod semantics;
pub(crate) mod syntax;
