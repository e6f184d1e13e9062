//! Operators and functions: when their result is `NULL`, and which type it has.

use itertools::Itertools;

use super::expression::Expr;
use super::kind::{Origin, Scale, Type};
use crate::base::Name;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Function {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Negate,
    Concatenate,
    Coalesce,
    /// Conditions and results by turns, then the result if none holds.
    Case,
    /// To the type as it was written, which is of this kind.
    Cast(Name, Type),
    /// The same value with the type of what it stands for.
    Retyped(Type),
    /// In lower case, with the type of its result.
    Named(Name, Type),
    /// The text, the pattern, and perhaps the escape character.
    Like,
    /// `ILIKE`.
    LikeInAnyCase,
    /// With the field in upper case, and the type of the result.
    Extract(Name, Type),
    Position(Type),
    /// With the unit in upper case, unless the one operand is a string that has it.
    Interval(Name),
    /// The current date or time, as it was written.
    Clock(Name, Type),
    /// A parameter of the whole query, such as `$1`.
    Placeholder(Name),
}

impl Function {
    /// Whether its result is `NULL` exactly if an operand is.
    pub(crate) fn is_total(&self) -> bool {
        matches!(
            self,
            Function::Add | Function::Subtract | Function::Multiply | Function::Negate | Function::Retyped(_)
        )
    }

    /// Whether its result is one of its operands.
    pub(crate) fn is_choice(&self) -> bool {
        matches!(self, Function::Coalesce | Function::Case)
    }

    /// Whether its result is `NULL` if an operand is. Arrays are joined with `NULL` as with an empty one.
    pub(crate) fn is_strict(&self, operands: &[Expr]) -> bool {
        match self {
            Function::Named(name, _) => ["abs", "lower", "upper", "length", "round"].contains(&&**name),
            Function::Concatenate => !operands.iter().any(|operand| matches!(operand.kind(), Type::Other(_))),
            // With `NULL` for its escape character, Spark and MySQL use the default.
            Function::Like | Function::LikeInAnyCase => operands.len() == 2,
            _ => !self.is_choice(),
        }
    }

    /// The function as its text has it, without the type that its operands give its result.
    pub(super) fn untyped(&self) -> Function {
        let mut function = self.clone();
        if let Function::Cast(_, kind)
        | Function::Named(_, kind)
        | Function::Extract(_, kind)
        | Function::Position(kind) = &mut function
        {
            *kind = Type::UNKNOWN;
        }
        function
    }

    /// Whether the operand at this place is a condition of `CASE`.
    fn is_condition_at(&self, place: usize, count: usize) -> bool {
        *self == Function::Case && place.is_multiple_of(2) && place + 1 < count
    }

    /// The operands that the type of the result depends on.
    pub(super) fn values<'e>(&self, operands: &'e [Expr]) -> impl Iterator<Item = &'e Expr> {
        let is_value = |(place, operand): &(usize, &Expr)| {
            !self.is_condition_at(*place, operands.len()) && **operand != Expr::NULL
        };
        operands.iter().enumerate().filter(is_value).map(|(_, operand)| operand)
    }

    pub(super) fn result(&self, operands: &[Expr]) -> Type {
        match self {
            Function::Retyped(kind)
            | Function::Cast(_, kind)
            | Function::Named(_, kind)
            | Function::Extract(_, kind)
            | Function::Position(kind)
            | Function::Clock(_, kind) => return *kind,
            Function::Like | Function::LikeInAnyCase => return Type::Boolean,
            Function::Interval(_) => return Type::INTERVAL,
            Function::Placeholder(_) => return Type::PARAMETER,
            _ => {}
        }
        let kinds = self.values(operands).map(Expr::kind).collect_vec();
        let origin = || {
            let mut parts = kinds.iter().map(|kind| Origin::of(kind.class())).collect_vec();
            if matches!(self, Function::Add | Function::Multiply) {
                parts.sort();
            }
            // In SQLite a value keeps the type of the branch that it comes from.
            let conditions =
                operands.iter().enumerate().filter(|(place, _)| self.is_condition_at(*place, operands.len()));
            Origin::of((self, parts, conditions.map(|(_, condition)| condition.template().0).collect_vec()))
        };
        let is_number = |kind: &Type| kind.is_numeric() || matches!(kind, Type::Exact(_));
        match (self, &kinds[..]) {
            (Function::Coalesce | Function::Case, _) => match Type::of_all(&kinds, origin) {
                // Engines differ on whether a choice hands on a collation.
                kind @ Type::Collated(_) if kind != Type::CONNECTION => {
                    Type::Text.text_from(&kinds, || Origin::of(kind))
                }
                kind @ Type::Enum(_) => Type::Other(Origin::of(kind)),
                kind => kind,
            },
            (Function::Concatenate, _)
                if kinds.iter().any(|kind| kind.is_text())
                    && !kinds.iter().any(|kind| matches!(kind, Type::Other(_))) =>
            {
                Type::Text.text_from(&kinds, origin)
            }
            (Function::Concatenate, _) => Type::Other(origin()),
            _ if kinds.iter().all(is_number) && kinds.iter().any(|kind| kind.is_real()) => {
                Type::Real(origin(), Scale::Floating)
            }
            // Engines differ on whether a quotient of integers is one.
            (Function::Divide | Function::Remainder, _) if kinds.iter().all(is_number) => {
                Type::Exact(origin())
            }
            _ if kinds.iter().all(|kind| kind.is_whole()) && !kinds.is_empty() => {
                match Type::of_all(&kinds, origin) {
                    Type::Boolean => Type::Integer,
                    // DuckDB gives a literal the type of the other operand.
                    Type::Integer
                        if operands.iter().any(|operand| matches!(operand, Expr::Constant(_)))
                            && kinds
                                .iter()
                                .any(|kind| matches!(kind, Type::Tiny | Type::Small | Type::Narrow)) =>
                    {
                        Type::Narrow
                    }
                    kind => kind,
                }
            }
            _ if kinds.iter().all(is_number) => Type::Exact(origin()),
            (Function::Subtract, [Type::Date, Type::Date]) => Type::Exact(origin()),
            (Function::Add | Function::Subtract, [time, length])
                if (time.is_time() || matches!(time, Type::Exact(_)))
                    && (length.is_whole() || *length == Type::INTERVAL) =>
            {
                Type::Exact(origin())
            }
            _ => Type::Other(origin()),
        }
    }
}
