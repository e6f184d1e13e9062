//! Queries and schemas in SQL, and their rewriting over views.
//!
//! | Folder | Its job | Start at |
//! |---|---|---|
//! | [`syntax`] | Reads text into a small algebra of queries, and prints that algebra | `query.rs` |
//! | [`semantics`] | Evaluates a query on one small database | `evaluator.rs` |
//! | [`encode`] | Turns queries and constraints into first-order formulas | `mod.rs` |
//! | [`witness`] | Searches for small databases that show a "no" | `search.rs` |
//! | [`rewrite`] | Answers the question, with the help of the other four | `mod.rs` |
//!
//! A "yes" is a rewriting that is proved on the encoding, printed, read again and compared with what was
//! proved. A "no" is two databases that agree on the views and differ on the query.
//!
//! Engines disagree on much. What is known of each is listed in `syntax/dialect`, and whatever is not listed
//! gets the weakest reading: the encoding assumes nothing of it, and the evaluator gives it no value.

pub(crate) mod calculus;
pub(crate) mod derive;
pub(crate) mod encode;
pub(crate) mod equiv;
pub(crate) mod rewrite;
pub(crate) mod semantics;
pub(crate) mod syntax;
pub(crate) mod translate;
pub(crate) mod witness;
