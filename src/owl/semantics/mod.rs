//! Evaluates axioms and class expressions in a finite interpretation, by the direct semantics of OWL 2.
//!
//! An answer is `None` if it rests on what is not implemented: a datatype or facet that `datatype` lacks, an
//! ill-formed literal, or a built-in predicate of a rule. The work is about linear in the extensions that an
//! axiom touches, and does not depend on the size of the domain.
//!
//! Not trusted: this file only lists the parts.

mod axiom;
mod class;
mod datatype;
mod interpretation;
mod interval;
mod rule;
mod sample;
#[cfg(test)]
mod tests;
mod truth;
mod value;

pub(crate) use self::datatype::is_in_range;
pub(crate) use self::interpretation::{Evaluator, Interpretation};
pub(crate) use self::interval::leave_no_value;
