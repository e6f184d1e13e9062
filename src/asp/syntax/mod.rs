//! The syntax of clingo 5: from text to trees and back.
//!
//! Text passes through [`lexer`], [`mod@parse`] and the grammar `grammar/asp.lalrpop`, and becomes the types
//! of [`tree`]. [`print`] writes a tree out, and [`mod@reprint`] does so in the layout of the input. The
//! other modules inspect or rewrite trees without the prover.
//!
//! Not trusted: this file only declares the modules, among them the one that is generated from the grammar.

mod actions;
mod canonical;
mod errors;
mod layout;
mod lexer;
mod local_scopes;
mod nesting;
mod parse;
mod print;
mod reparse;
mod reprint;
mod reshape;
mod safety;
#[cfg(test)]
mod tests;
mod token;
mod tree;
mod unpool;
mod variable_order;
mod walk;

pub(crate) use self::canonical::canonical;
pub(crate) use self::errors::check_safety;
#[cfg(test)]
pub(crate) use self::parse::rules;
pub(crate) use self::parse::{Parsed, parse, parse_definition};
pub(crate) use self::reprint::reprint;
pub(crate) use self::reshape::{general_atom, over_tuples, rename_apart, without_intervals};
pub(crate) use self::safety::{confused_variable, is_safe, unsafe_variables};
pub(crate) use self::tree::*;
pub(crate) use self::unpool::{has_pool, unpool};
pub(crate) use self::walk::{
    Scope, Walk, WalkMut, fresh_variable, global_variables, has_term, occurrences, predicates, replace_terms,
    size, substitute, variables,
};

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all)]
    grammar,
    "/asp.rs"
);
