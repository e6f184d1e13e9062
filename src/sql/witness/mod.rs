//! The search for small databases that show a "no".
//!
//! No rewriting exists if two legal databases agree on all views and differ on the query. `search` looks for
//! such a pair among the random databases of `sampler`, and `check` confirms it. The sampler takes its values
//! from `values`, which prefers the constants that `hints` finds in the queries. `repair` makes each database
//! legal.

mod check;
mod hints;
mod repair;
mod sampler;
mod search;
mod values;

pub(crate) use self::check::DatabaseSearch;
pub(crate) use self::sampler::DatabaseSampler;
