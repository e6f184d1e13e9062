//! All that is public: texts and a [`Question`] go in, and an [`Answer`] comes out.
//!
//! The [`Workspace`] keeps the texts in a salsa database, so a question after an edit redoes only what the
//! edit touched. Nothing here does I/O. The command and the language server use only what this module
//! exports.

mod database;
mod json;
#[cfg(feature = "owl")]
mod ontologies;
mod options;
mod queries;
mod question;
mod shorthands;
mod theories;
mod workload;
mod workspace;

pub use self::options::{Canceller, Constant, InterpolationSystem, Methods, Options, Progress};
pub use self::question::{Language, Question};
pub use self::shorthands::{Sql, Vocabulary};
pub use self::workload::{QueryAnswer, WorkloadReport};
pub use self::workspace::{BadInput, Work, Workspace};
pub use crate::answer::{
    Answer, Cause, Cell, Compared, Costs, Edit, Model, PredicateName, ProofPicture, Reason, StatedAxiom,
    SzsStatus, Verdict, Witness,
};
pub use crate::asp::datalog::View;
pub use crate::asp::forget::Keep;
pub use crate::asp::inputs::Interface;
pub use crate::asp::program::{Occurrence, Renaming};
pub use crate::asp::synth::Restrictions;
pub use crate::base::{Diagnostic, Location, STACK_BYTES, bytes};
pub use crate::engine::eliminate::EliminationMethod;
pub use crate::engine::interpolate::{EqualityAxioms, InterpolantShape, Side};
pub use crate::engine::prove::{ProverKind, TableauForm};
pub use crate::fol::forget::Polarity;
pub use crate::fol::interpolate::Grounding;
pub use crate::logic::Structure;
#[cfg(feature = "owl")]
pub use crate::owl::{forget::OntologyKeep, names::Selection, syntax::OntologySyntax};
pub use crate::sql::equiv::SqlComparison;
pub use crate::sql::rewrite::SqlOptions;
pub use crate::sql::syntax::Dialect;
