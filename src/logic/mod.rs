//! Classical first-order logic: terms, formulas, clauses, normal forms and finite structures.
//!
//! Some symbols have a fixed meaning. For programs, the [`Universe`] is the set of clingo's ground terms,
//! which is totally ordered and includes the integers. A [`Constructor`] builds one of its other elements,
//! and an [`Operator`] computes an integer. Every other symbol is *free*: a model may give it any meaning.

mod clause;
mod clausify;
mod definition;
mod display;
mod distribution;
mod evaluation;
mod formula;
mod laws;
mod naming;
mod normal_form;
mod normalize;
#[cfg(test)]
pub(crate) mod notation;
mod skolemize;
mod structure;
mod symbol;
mod term;

pub(crate) use self::clause::{Clause, ClauseSet, Group, Universe};
pub(crate) use self::definition::{Case, Definition, inline_equations};
pub(crate) use self::evaluation::EvaluationError;
pub(crate) use self::formula::{Atom, Formula, Literal, Predicate, Quantifier};
pub(crate) use self::laws::Law;
pub(crate) use self::naming::Naming;
pub(crate) use self::normal_form::Disjuncts;
pub(crate) use self::structure::Signature;
pub use self::structure::Structure;
pub(crate) use self::symbol::{Symbol, Tag, World};
pub(crate) use self::term::{Constructor, Function, Operator, Term};
