//! `forget` in an ontology: one that lacks some classes and properties, and says the same about the others.
//!
//! Forgetting `Pet` in `Dog ⊑ Pet` and `Pet ⊑ ∃hasOwner.Person` gives `Dog ⊑ ∃hasOwner.Person`. A `module` is
//! extracted, and the names in it go one by one, in the order of the `schedule`. `classes` and `properties`
//! have the methods, `definers` prepares the statements that fit none, and `closest` and `restore`
//! approximate what is left. Each change is a step of a `Derivation`, which checks it. So the search may
//! fail, but it cannot give a wrong result.

mod assembly;
mod bounds;
mod classes;
mod clauses;
mod closest;
mod definers;
mod eliminator;
mod module;
mod predecessors;
mod properties;
mod question;
mod regularity;
mod remarks;
mod restore;
mod schedule;
mod shorten;
mod successors;
mod task;

pub use self::question::OntologyKeep;
pub(crate) use self::question::{ForgetOptions, forget_in_ontology};
use self::task::{Forgetting, Obstacle, Resistance, Task};
use super::derivation::Preservation;
