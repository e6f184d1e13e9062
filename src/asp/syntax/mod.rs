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
#[cfg(test)]
mod tests;
mod token;
mod tree;
mod unpool;
mod walk;

pub(crate) use self::canonical::canonical;
#[cfg(test)]
pub(crate) use self::parse::rules;
pub(crate) use self::parse::{Parsed, parse, parse_definition};
pub(crate) use self::reprint::reprint;
pub(crate) use self::reshape::{general_atom, over_tuples, rename_apart, without_intervals};
pub(crate) use self::safety::{check_safety, confused_variable, is_safe, unsafe_variables};
pub(crate) use self::tree::{
    Aggregate, AggregateFunction, Atom, BinaryOperator, Conditional, Conjunct, Directive, DirectiveKind,
    Element, Guard, Head, Literal, Precedence, Predicate, Proposition, Relation, Rule, Sign, Statement,
    StatementKind, Term, TheoryAtom, TheoryElement, UnaryOperator,
};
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
