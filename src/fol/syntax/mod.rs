//! Reads and prints TPTP's untyped first-order languages, FOF and CNF.
//!
//! A statement looks like `fof(name, axiom, ![X]: (p(X) => q(X))).` As an extension, a variable may be a
//! predicate.

mod detect;
mod errors;
mod lexer;
mod parse;
mod print;
#[cfg(test)]
mod tests;
mod tree;

pub(crate) use self::detect::{is_evidently_tptp, looks_like_tptp};
pub(crate) use self::lexer::quoted;
#[cfg(test)]
pub(crate) use self::parse::formula;
pub(crate) use self::parse::{Parsed, parse};
pub(crate) use self::tree::{
    Entry, FixpointKind, Formula, Include, Role, Statement, Term, Vocabulary, is_distinct_object,
};

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all)]
    grammar,
    "/tptp.rs"
);
