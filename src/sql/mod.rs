//! Queries and schemas in SQL: their equivalence, and their rewriting over views.
//!
//! | Folder | Its job | Start at |
//! |---|---|---|
//! | [`syntax`] | Reads text into a small algebra of queries, and prints that algebra | `query.rs` |
//! | [`semantics`] | Evaluates a query on one small database | `evaluator.rs` |
//! | [`calculus`] | Has the terms in which queries are compared, and their laws | `mod.rs` |
//! | [`translate`] | Turns queries and constraints into those terms | `query.rs` |
//! | [`derive`] | Searches for derivations, and checks their steps | `checker.rs` |
//! | [`witness`] | Searches for small databases that show a "no" | `search.rs` |
//! | [`equiv`] | Answers whether two queries are equivalent | `mod.rs` |
//! | [`encode`] | Turns queries into first-order formulas, for the search for a rewriting | `mod.rs` |
//! | [`rewrite`] | Finds a query over views, and asks `equiv` about its text | `mod.rs` |
//!
//! Engines disagree on much. What is known of each is listed in `syntax/dialect`, and whatever is not listed
//! gets the weakest reading: proofs assume nothing of it, and the evaluator gives it no value.

pub(crate) mod calculus;
pub(crate) mod derive;
pub(crate) mod encode;
pub(crate) mod equiv;
pub(crate) mod rewrite;
pub(crate) mod semantics;
pub(crate) mod syntax;
pub(crate) mod translate;
pub(crate) mod witness;
