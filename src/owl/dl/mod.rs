//! The description logic SROIQ, in which the questions on ontologies are worked out.
//!
//! A class expression becomes a [`Concept`] in negation normal form, and an axiom one or more
//! [`Statement`]s. `SubClassOf(:A ObjectSomeValuesFrom(:r :B))` says that everything is in `¬A ⊔ ∃r.B`. Each
//! statement can be written in OWL again, so no step of a question leaves the language.

mod concept;
mod features;
mod statement;
mod theory;

pub(crate) use self::concept::{Atom, Concept, Concepts, Role, Shape, Symbol};
pub(crate) use self::features::Feature;
pub(crate) use self::statement::{Opaque, Statement};
pub(crate) use self::theory::{StatementId, Theory};
