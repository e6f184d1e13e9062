//! The syntax of clingo 5: from text to trees and back.
//!
//! Text passes through [`lexer`], [`mod@parse`] and the grammar `grammar/asp.lalrpop`, and becomes the types
//! of [`tree`]. [`print`] writes a tree out, and [`mod@reprint`] does so in the layout of the input.
//! [`mod@read_back`] checks such a text. The other modules inspect or rewrite trees without the prover.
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
mod read_back;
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

pub(crate) use self::canonical::canonical_form;
pub(crate) use self::errors::check_safety;
#[cfg(test)]
pub(crate) use self::parse::parse_rules;
pub(crate) use self::parse::{ParsedText, parse, parse_definition};
pub(crate) use self::read_back::{print_and_read_back, read_back};
pub(crate) use self::reprint::reprint;
pub(crate) use self::reshape::{extract_intervals, most_general_atom, rename_apart, with_explicit_tuples};
pub(crate) use self::safety::{clashing_local_variable, is_safe, unsafe_variables};
pub(crate) use self::tree::*;
pub(crate) use self::unpool::{has_pool, unpool};
pub(crate) use self::walk::{
    Scope, Walk, WalkMut, count_occurrences, fresh_variable, global_variables, has_predicate, has_term,
    predicates, replace_terms, substitute, symbol_count, variables,
};

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all)]
    grammar,
    "/asp.rs"
);
