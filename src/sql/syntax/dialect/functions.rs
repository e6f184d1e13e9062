//! The type of a call, from the function's name and the types of its arguments.

use itertools::Itertools;

use super::{Dialect, lists};
use crate::sql::syntax::expression::{Constant, Expr};
use crate::sql::syntax::kind::{Origin, Scale, Type};

/// Some functions, in lower case, with the arguments that they take and what they then return.
pub(super) struct Signature(pub(super) &'static str, pub(super) Arguments, pub(super) Returns);

pub(super) enum Arguments {
    Just(&'static [Argument]),
    /// Two or more of this kind.
    Several(Argument),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Argument {
    Text,
    Whole,
    Number,
    /// A date or a timestamp. Where an engine reads those from text, text too.
    Time,
    Of(Type),
    /// Anything. The function may write it as text.
    Any,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Returns {
    /// A value of this type. Text inherits a collation from the arguments.
    Of(Type),
    /// A number that is written in only one way, of a type that depends on the arguments.
    Rounded,
    /// A floating-point number or a decimal.
    Real,
    /// A number that is an integer if all arguments are.
    Number,
    /// One of the arguments.
    Choice,
    /// A value of a type that is not known.
    Other,
}

/// What is known of a call of a listed function.
pub(crate) struct Call {
    pub(crate) result: Type,
    /// Whether it may write its arguments as text, and so tell `5.0` from `5.00`.
    pub(crate) writes_arguments: bool,
}

impl Dialect {
    /// Whether the table lists the function with at most so many arguments. With fewer it may be an aggregate, as
    /// SQLite's `max` is, or read the clock.
    pub(crate) fn lists_function(self, name: &str, count: usize) -> bool {
        self.signatures(name).any(|Signature(_, expected, _)| expected.least() <= count)
    }

    fn signatures(self, name: &str) -> impl Iterator<Item = &'static Signature> {
        self.rules().functions.iter().filter(move |Signature(names, ..)| lists(names, name))
    }

    /// Takes a function that the table lists.
    pub(crate) fn call(self, name: &str, arguments: &[Expr]) -> Call {
        let kinds = arguments.iter().filter(|value| **value != Expr::NULL).map(Expr::kind).collect_vec();
        // A string may choose the type, as the field of `date_part` does.
        let strings = arguments.iter().filter(|value| matches!(value, Expr::Constant(Constant::Text(..))));
        let classes = kinds.iter().map(|kind| kind.class()).collect_vec();
        let origin = Origin::of((name, &classes, strings.collect_vec()));
        let Some(Signature(_, expected, returns)) =
            self.signatures(name).find(|Signature(_, expected, _)| expected.accept(arguments, self))
        else {
            return Call { result: Type::Other(origin), writes_arguments: true };
        };
        let result = match *returns {
            Returns::Of(Type::Text) => self.rules().string.text_from(&kinds, || Origin::of((name, &classes))),
            Returns::Of(kind) => kind,
            Returns::Number if !kinds.iter().any(|kind| kind.is_real()) => Type::Exact(origin),
            Returns::Rounded => Type::Exact(origin),
            Returns::Real | Returns::Number => Type::Real(origin, Scale::Floating),
            Returns::Choice if kinds.iter().any(|kind| kind.is_text() && *kind != Type::Text) => {
                Type::Other(origin)
            }
            Returns::Choice => Type::of_all(&kinds, || origin),
            Returns::Other => Type::Other(origin),
        };
        let takes_any = (0..arguments.len()).any(|place| expected.at(place) == Some(Argument::Any));
        let is_choice = *returns == Returns::Choice && (result.is_numeric() || result.is_time());
        Call { result, writes_arguments: takes_any && !is_choice }
    }
}

impl Arguments {
    pub(super) fn least(&self) -> usize {
        match self {
            Arguments::Just(all) => all.len(),
            Arguments::Several(_) => 2,
        }
    }

    pub(super) fn at(&self, place: usize) -> Option<Argument> {
        match self {
            Arguments::Just(all) => all.get(place).copied(),
            Arguments::Several(each) => Some(*each),
        }
    }

    fn accept(&self, arguments: &[Expr], dialect: Dialect) -> bool {
        let fits = |(place, value): (usize, &Expr)| {
            // A parameter may stand for anything, and in MySQL a string for a time.
            let is_free = *value == Expr::NULL || value.kind() == Type::PARAMETER;
            let is_string = matches!(value, Expr::Constant(Constant::Text(_, kind)) if kind.is_text());
            self.at(place).is_some_and(|expected| {
                is_free
                    || expected.accepts(value.kind(), dialect)
                    || is_string && expected == Argument::Time && dialect == Dialect::Mysql
            })
        };
        arguments.len() >= self.least() && arguments.iter().enumerate().all(fits)
    }
}

impl Argument {
    fn accepts(self, kind: Type, dialect: Dialect) -> bool {
        match self {
            Argument::Text => kind.is_text(),
            Argument::Whole => kind.is_whole(),
            Argument::Number => kind.is_numeric() || matches!(kind, Type::Exact(_)),
            Argument::Time => kind.is_time() || kind.is_text() && dialect == Dialect::Sqlite,
            Argument::Of(expected) => kind == expected,
            Argument::Any => true,
        }
    }
}
