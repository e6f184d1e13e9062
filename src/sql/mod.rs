//! Queries and schemas in SQL.

pub(crate) mod encode;
pub(crate) mod rewrite;
pub(crate) mod semantics;
pub(crate) mod syntax;
pub(crate) mod witness;
