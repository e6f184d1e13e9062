//! Finds the result type of a function call from the function's name and the types of its arguments.
//!
//! Nothing is known about what a function computes, except that it is deterministic. The result type says
//! whether equal results are identical: those of `round(x)` are, and those of `sqrt(x)` need not be.
//!
//! Trusted: a result type that is wrongly exact would let a proof replace a value by one that is only equal.

use itertools::Itertools;

use super::{Dialect, contains_word};
use crate::sql::syntax::types::{Origin, Scale};
use crate::sql::syntax::{Constant, Expr, Type};

/// The names of some functions in lower case, the arguments that they accept, and what they then return.
pub(super) struct Signature(pub(super) &'static str, pub(super) Arguments, pub(super) Returns);

/// The argument lists that a signature accepts.
pub(super) enum Arguments {
    Exactly(&'static [Argument]),
    TwoOrMore(Argument),
}

/// The values that a signature accepts as one argument.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Argument {
    Text,
    Integer,
    Number,
    /// A date or a timestamp, or text in an engine that reads times from text.
    Time,
    /// A value of exactly this type.
    Of(Type),
    /// Any value. The function may convert it to text.
    Any,
}

/// What a function returns.
#[derive(PartialEq)]
pub(super) enum Returns {
    /// A value of this type. Text inherits a collation from the arguments.
    Of(Type),
    /// A number that has only one printed form, of a type that depends on the arguments.
    Rounded,
    /// A floating-point number or a decimal.
    Real,
    /// A number that is an integer if all arguments are integers.
    Number,
    /// One of the arguments.
    Choice,
    /// A value of unknown type.
    Other,
}

pub(super) const TEXT: Returns = Returns::Of(Type::Text);
pub(super) const INTEGER: Returns = Returns::Of(Type::Integer);
pub(super) const LONG: Returns = Returns::Of(Type::Long);
pub(super) const DATE: Returns = Returns::Of(Type::Date);

/// What is known about one call of a listed function.
pub(crate) struct CallTyping {
    pub(crate) result_type: Type,
    /// Whether the call may convert its arguments to text, and so tell `5.0` from `5.00`.
    pub(crate) prints_arguments: bool,
}

impl Dialect {
    /// Returns whether the table lists the function with at most `arity` arguments. With fewer arguments than
    /// listed, a function may be an aggregate, as SQLite's `max(x)` is, or may read the clock.
    pub(crate) fn lists_function(self, name: &str, arity: usize) -> bool {
        self.signatures(name).any(|Signature(_, expected, _)| expected.min_count() <= arity)
    }

    fn signatures(self, name: &str) -> impl Iterator<Item = &'static Signature> {
        self.table().functions.iter().filter(move |Signature(names, ..)| contains_word(names, name))
    }

    /// Returns the type of a call of a function that the dialect's table lists. If no signature accepts the
    /// arguments, nothing is known of the result, not even that its equal values are identical.
    pub(crate) fn type_call(self, name: &str, arguments: &[Expr]) -> CallTyping {
        let types = arguments.iter().filter(|&value| *value != Expr::NULL).map(Expr::ty).collect_vec();
        let classes = types.iter().copied().map(Type::argument_class).collect_vec();
        // A string may decide the result type, as the field does in `date_part('year', t)`.
        let strings = arguments.iter().filter(|value| matches!(value, Expr::Constant(Constant::Text(..))));
        let origin = Origin::of((name, &classes, strings.collect_vec()));
        let Some(Signature(_, expected, returns)) =
            self.signatures(name).find(|Signature(_, expected, _)| expected.accept(arguments, self))
        else {
            return CallTyping { result_type: Type::Other(origin), prints_arguments: true };
        };
        // Special text has a collation or is padded with blanks.
        let has_special_text = types.iter().any(|&operand| operand.is_text() && operand != Type::Text);
        // `Exact` and `Other` are types without a name, told apart by the fingerprint `origin`. Equal values
        // of the first are identical, and those of the second need not be.
        let result_type = match *returns {
            TEXT => self.table().text_type.inherit_collation(&types, || Origin::of((name, &classes))),
            Returns::Of(result_type) => result_type,
            Returns::Number if !types.iter().copied().any(Type::is_real) => Type::Exact(origin),
            // `round(1, 2)` is printed as `1.00`, and `round(1, 1)` as `1.0`.
            Returns::Rounded => {
                let digits = arguments.iter().skip(1).filter(|value| matches!(value, Expr::Constant(_)));
                Type::Exact(Origin::of((origin, digits.collect_vec())))
            }
            Returns::Real | Returns::Number => Type::Real(origin, Scale::Floating),
            Returns::Choice if !has_special_text => Type::supertype(&types, || origin),
            Returns::Choice | Returns::Other => Type::Other(origin),
        };
        let accepts_any = (0..arguments.len()).any(|index| expected.get(index) == Some(Argument::Any));
        // A function that returns one of its numbers or times turns none of them into text.
        let only_selects = *returns == Returns::Choice && (result_type.is_numeric() || result_type.is_time());
        CallTyping { result_type, prints_arguments: accepts_any && !only_selects }
    }
}

impl Arguments {
    /// Returns the smallest number of arguments that is accepted.
    pub(super) fn min_count(&self) -> usize {
        match self {
            Arguments::Exactly(arguments) => arguments.len(),
            Arguments::TwoOrMore(_) => 2,
        }
    }

    /// Returns what is accepted as the argument at `index`.
    pub(super) fn get(&self, index: usize) -> Option<Argument> {
        match *self {
            Arguments::Exactly(arguments) => arguments.get(index).copied(),
            Arguments::TwoOrMore(argument) => Some(argument),
        }
    }

    /// Returns whether `values` has an accepted length and each value is accepted at its position.
    fn accept(&self, values: &[Expr], dialect: Dialect) -> bool {
        let is_accepted =
            |(index, value)| self.get(index).is_some_and(|expected| expected.accepts(value, dialect));
        values.len() >= self.min_count() && values.iter().enumerate().all(is_accepted)
    }
}

impl Argument {
    /// Returns whether `value` may be passed as this argument. `NULL` and a parameter such as `$1` always
    /// may.
    fn accepts(self, value: &Expr, dialect: Dialect) -> bool {
        let actual = value.ty();
        if *value == Expr::NULL || actual == Type::PARAMETER {
            return true;
        }
        match self {
            Argument::Text => actual.is_text(),
            Argument::Integer => actual.is_integer(),
            Argument::Number => actual.is_numeric() || matches!(actual, Type::Exact(_)),
            // SQLite reads a time from any text, and MySQL from a string literal.
            Argument::Time if actual.is_text() => {
                dialect == Dialect::Sqlite || dialect == Dialect::Mysql && matches!(value, Expr::Constant(_))
            }
            Argument::Time => actual.is_time(),
            Argument::Of(expected) => actual == expected,
            Argument::Any => true,
        }
    }
}
