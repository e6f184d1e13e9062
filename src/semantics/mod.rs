//! What a rule means on one finite interpretation: the judge of witnesses.
//!
//! The meaning is clingo 5's, in the logic of here-and-there. A rule is read as a [`Schema`], whose
//! instances are [`Ground`] formulas, which an [`Interpretation`] makes true or false. Nothing here
//! knows how the prover encodes a program, so a fault in that encoding cannot make a wrong "no".

mod bounds;
mod calendar;
mod cell;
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
mod sql;
mod structure;
mod tables;
#[cfg(test)]
mod tests;
mod value;
mod witness;

pub(crate) use calendar::{interval, parse_time, time_cell};
pub(crate) use cell::Cell;
pub(crate) use dependencies::{Dependencies, builds_terms, derived_predicates, head_elements};
pub(crate) use derivation::Derivation;
pub(crate) use evaluate::{Binding, overflows};
pub(crate) use facts::{Facts, Interpretation, World};
pub(crate) use ground::{Ground, Tally};
pub(crate) use grounder::Grounder;
pub(crate) use join::{Goal, Source};
pub(crate) use misread::{is_always_misread, is_pooled_disjunction, may_be_misread, misread_by_clingo};
pub(crate) use schema::{Binder, Schema};
pub(crate) use sql::{Database, Engine, Outcome, Row, Session, bag};
pub use structure::Structure;
pub(crate) use value::{Fact, Value};
pub(crate) use witness::{Judge, Lookalikes, Owner, Separation, Visibility};

use crate::logic::Exhausted;

/// Why there is no telling whether a rule holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unjudged {
    Exhausted(Exhausted),
    /// It depends on a theory atom or a script.
    Opaque,
    /// An integer leaves clingo's 32 bits, or a term grows beyond reason.
    Overflow,
    /// Nothing confines some variable to finitely many values.
    Unbounded,
}

impl From<Exhausted> for Unjudged {
    fn from(exhausted: Exhausted) -> Unjudged {
        Unjudged::Exhausted(exhausted)
    }
}
