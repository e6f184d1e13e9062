//! Classical first-order logic: terms, formulas, clauses, and the budget that every search spends.
//!
//! Some symbols have a fixed meaning. For programs, the [`Universe`] is that of clingo's ground terms, totally
//! ordered, with the integers among them; [`Constructor`]s build its other elements and
//! [`Operator`]s compute integers. Every other symbol is free.

mod clause;
mod clausify;
mod definition;
mod display;
mod evaluation;
mod formula;
mod laws;
mod multiply;
mod naming;
mod normalize;
#[cfg(test)]
pub(crate) mod notation;
mod skolemize;
mod structure;
mod symbol;
mod term;

pub(crate) use self::clause::{Clause, ClauseSet, Group, Universe};
pub(crate) use self::definition::{Case, Definition, without_equations};
pub(crate) use self::evaluation::Unjudged;
pub(crate) use self::formula::{Atom, Formula, Literal, Predicate, Quantifier};
pub(crate) use self::laws::Law;
pub(crate) use self::multiply::Disjuncts;
pub(crate) use self::naming::Naming;
pub(crate) use self::structure::Signature;
pub use self::structure::Structure;
pub(crate) use self::symbol::{Symbol, Tag, World};
pub(crate) use self::term::{Constructor, Function, Operator, Term};
