//! What a rule means on one finite interpretation: the judge of witnesses.
//!
//! The meaning is clingo 5's, in the logic of here-and-there. A rule is read as a [`Schema`], whose
//! instances are [`Ground`] formulas, which an [`Interpretation`] makes true or false. Nothing here
//! knows how the prover encodes a program, so a fault in that encoding cannot make a wrong "no".

mod bounds;
mod database;
mod dependencies;
mod derivation;
mod evaluate;
mod facts;
mod ground;
mod grounder;
mod join;
mod misread;
mod reading;
mod schema;
#[cfg(test)]
mod tests;
mod value;
mod witness;

pub(crate) use self::dependencies::{Dependencies, builds_terms, derived_predicates, head_elements};
pub(crate) use self::derivation::Derivation;
pub(crate) use self::evaluate::{Binding, overflows};
pub(crate) use self::facts::{Facts, Interpretation, World};
pub(crate) use self::ground::{Ground, Tally};
pub(crate) use self::grounder::Grounder;
pub(crate) use self::join::{Goal, Source};
pub(crate) use self::misread::{is_always_misread, is_pooled_disjunction, may_be_misread, misread_by_clingo};
pub(crate) use self::schema::{Binder, Schema};
pub(crate) use self::value::{Fact, Value};
pub(crate) use self::witness::{Judge, Lookalikes, Owner, Separation, Visibility};
