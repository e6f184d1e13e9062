//! What the questions of all languages share: their answers, their reasons for unknown, and their artifacts.
//!
//! It stands between the engine and the languages, so that no language has to import another, or `api`.

mod alternatives;
mod artifacts;
mod comparison;
mod export;
mod lists;
mod reason;
mod refutations;
mod verdict;

pub(crate) use self::alternatives::Alternatives;
pub use self::artifacts::ProofPicture;
pub(crate) use self::artifacts::{ArtifactOptions, Artifacts};
pub(crate) use self::comparison::{Attempt, AxiomIndex, Sides, compare_axioms};
pub(crate) use self::export::{Abbreviations, Problem};
pub use self::lists::PredicateName;
pub(crate) use self::lists::{KnownPredicates, closest_name};
pub(crate) use self::reason::Stop;
pub use self::reason::{Cause, Reason};
pub(crate) use self::refutations::{SchemaRefutation, record_artifacts, used_constraints};
pub use self::verdict::{
    Answer, Cell, Compared, Costs, Edit, Model, StatedAxiom, SzsStatus, Verdict, Witness,
};
