//! Maps triples to axioms and back, as the W3C's *OWL 2 Mapping to RDF Graphs* says.
//!
//! Not trusted: it only names its parts.

mod graph;
mod read;
mod words;
mod write;

pub(super) use self::graph::{Graph, Term};
pub(super) use self::read::to_ontology;
pub(super) use self::words::Word;
pub(super) use self::write::{Description, Properties, Triples, Value};
