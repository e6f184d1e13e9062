//! Turns statements of description logic back into axioms.
//!
//! Not trusted: `plain` is trusted, but the axioms that an editor gets are encoded again and compared with
//! the statements by proof.

mod axioms;
mod groups;
mod plain;

pub(crate) use self::axioms::to_axiom;
pub(crate) use self::groups::to_axioms;
pub(crate) use self::plain::{datatype_definitions, plain_axiom, to_expression};
