//! The language of clingo 5.

mod build;
mod canonical;
mod lexer;
mod mistake;
mod nesting;
mod parse;
mod print;
mod reparse;
mod reprint;
mod reshape;
mod safety;
mod token;
mod tree;
mod unpool;
mod walk;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all)]
    grammar,
    "/asp.rs"
);

pub(crate) use canonical::canonical;
#[cfg(test)]
pub(crate) use parse::rules;
pub(crate) use parse::{Parsed, parse, parse_definition};
pub(crate) use reprint::reprint;
pub(crate) use reshape::{general_atom, over_tuples, rename_apart, without_intervals};
pub(crate) use safety::{check_safety, confused_variable, is_safe, unsafe_variables};
pub(crate) use tree::*;
pub(crate) use unpool::{has_pool, unpool};
pub(crate) use walk::*;

#[cfg(test)]
mod tests;
