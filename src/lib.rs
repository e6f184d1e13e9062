//! Compares, rewrites and shortens logic programs, queries, ontologies and formulas, with proof.
//!
//! A [`Workspace`] holds named texts, and answers a [`Question`] about them. It also has a method for each
//! question. An [`Answer`] is yes with a checked proof, no with a checked witness, or else unknown.
//!
//! ```
//! let mut workspace = betwixt::Workspace::new();
//! workspace.set("reach.lp", "reach(Y) :- reach(X), edge(X,Y), edge(X,_).");
//! let answer = workspace.simplify("reach.lp", &betwixt::Options::default())?;
//! assert_eq!(answer.result(), Some("reach(Y) :- reach(X), edge(X,Y)."));
//! # Ok::<(), betwixt::BadInput>(())
//! ```
//!
//! The default feature `cli` builds the command and the language server, and `owl` adds ontologies. An
//! embedder can do without them.

// The modules stand in rows, and each imports only from the rows above it. The book's page on the
// architecture says what holds of each.
mod base;

mod logic;

mod proof;

mod engine;

mod answer;

mod asp;
mod fol;
#[cfg(feature = "owl")]
mod owl;
mod sql;

mod api;

#[cfg(feature = "cli")]
mod files;

#[cfg(feature = "cli")]
mod lsp;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;

pub use api::*;

#[cfg(test)]
#[path = "../tests/support"]
mod support {
    pub(crate) mod clingo;
    pub(crate) mod generator;
}
