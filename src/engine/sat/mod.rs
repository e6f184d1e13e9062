//! Propositional satisfiability.

mod circuit;
mod solver;

pub(crate) use self::circuit::Circuit;
pub(crate) use self::solver::{Sat, is_satisfiable, new_solver};
