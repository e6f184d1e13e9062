//! Propositional satisfiability: the one wrapper of the batsat solver, and Boolean circuits on top of it.
//!
//! A variable is known by its positive [`Lit`]. `!literal` is the complement, `literal ^ condition` is the
//! complement if the condition holds, and `literal.sign()` tells whether the literal is positive.

mod adder;
mod circuit;
mod solver;

pub(crate) use batsat::Lit;

pub(crate) use self::circuit::Circuit;
pub(crate) use self::solver::{SatSolver, literal_of, variable_index};
