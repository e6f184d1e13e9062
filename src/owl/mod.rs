//! Ontologies in OWL 2.

pub(crate) mod syntax;
