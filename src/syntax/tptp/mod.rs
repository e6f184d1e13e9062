//! TPTP's untyped first-order languages, FOF and CNF.

mod lexer;
mod mistake;
mod parse;
mod print;
mod tree;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all)]
    grammar,
    "/tptp.rs"
);

pub(crate) use lexer::quoted;
#[cfg(test)]
pub(crate) use parse::formula;
pub(crate) use parse::{Parsed, looks_like_tptp, parse};
pub(crate) use tree::*;

#[cfg(test)]
mod tests;
