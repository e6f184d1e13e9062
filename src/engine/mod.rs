//! The searches and methods of classical logic, which know no input language.
//!
//! Each language encodes its question as formulas of `logic`, and hands them to one of these folders.
//!
//! | Folder | Takes | Gives |
//! |---|---|---|
//! | `graph` | a directed graph | its strongly connected components |
//! | `sat` | propositional clauses or gates | a model, or an unsatisfiable core |
//! | `prove` | first-order sentences or clauses | a tableau for `proof::check`, or a model |
//! | `interpolate` | a checked proof whose clauses are split into two sides | a Craig-Lyndon interpolant |
//! | `shorten` | a formula | an equivalent formula that is shorter |
//! | `eliminate` | a formula, and predicates to forget | a formula without those predicates |
//! | `views` | a query, and the relations that may be read | the query over those relations alone |
//!
//! Start with `prove`: all folders below it in the table rest on it or on its proofs. Every search counts its
//! work in the steps of a `Budget`, so the same input gives the same output on any machine.

pub(crate) mod eliminate;
pub(crate) mod graph;
pub(crate) mod interpolate;
pub(crate) mod prove;
pub(crate) mod sat;
pub(crate) mod shorten;
pub(crate) mod views;
