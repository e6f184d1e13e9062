//! Operators and functions: when their result is `NULL`, and which type it has.
//!
//! An operator with a syntax of its own, such as `LIKE`, has its own variant. Only ordinary calls are known
//! by their names.
//!
//! Trusted: the encoding and the evaluator rest on these types and on these rules for `NULL`.

use itertools::Itertools;

use self::Function::*;
use super::types::{Origin, Scale};
use super::{Expr, SortKey, Type};
use crate::base::Name;

/// An operator or a function that computes a value from its operands.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Function {
    Add,
    Subtract,
    Multiply,
    Divide,
    /// `/` on two integers, in an engine that drops the remainder.
    Quotient,
    Remainder,
    Negate,
    Concatenate,
    Coalesce,
    /// `CASE`. Its operands are conditions and results by turns, and then the result of `ELSE`.
    Case,
    /// A cast, with the target type as it was written and as it is understood.
    Cast(Name, Type),
    /// The value of the operand, with the type of the expression that the operand replaces. It is printed as
    /// a cast if the engine needs one.
    Retyped(Type),
    /// An ordinary call, with the name in lower case and the type of the result.
    Named(Name, Type),
    /// `LIKE`. Its operands are the text, the pattern, and perhaps the escape character.
    Like,
    /// `ILIKE`, with the same operands as `LIKE`.
    CaseInsensitiveLike,
    /// `EXTRACT`, with the field in upper case and the type of the result.
    Extract(Name, Type),
    /// `POSITION(a IN b)`, with the type of the result.
    Position(Type),
    /// `INTERVAL`, with the unit in upper case. The unit is empty if the operand has it, as `'3 days'` does.
    Interval(Name),
    /// The current date or time, as it was written.
    Clock(Name, Type),
    /// A parameter of the whole query, such as `$1`.
    Placeholder(Name),
    /// `x = ANY (array)`, where the array is a parameter.
    IsElement,
    /// The arguments of an aggregate that has several, or has an `ORDER BY`. The values to sort by come last.
    Arguments(Vec<SortKey>),
    /// `GROUPING`, which only the binder has.
    Grouping,
}

impl Function {
    /// Returns the name of an ordinary call.
    pub(crate) fn name(&self) -> Option<&str> {
        if let Named(name, _) = self { Some(name) } else { None }
    }

    /// Whether the result is `NULL` exactly if an operand is. That fails for `/`, as `1 / 0` may be `NULL`.
    pub(crate) fn is_total(&self) -> bool {
        matches!(self, Add | Subtract | Multiply | Negate | Retyped(_))
    }

    /// Whether the result is one of the operands.
    pub(crate) fn is_choice(&self) -> bool {
        matches!(self, Coalesce | Case)
    }

    /// Whether the result is `NULL` whenever one of these operands is.
    pub(crate) fn is_strict(&self, operands: &[Expr]) -> bool {
        match self {
            Named(name, _) => matches!(
                &**name,
                "abs"
                    | "lower"
                    | "upper"
                    | "length"
                    | "round"
                    | "floor"
                    | "ceil"
                    | "ceiling"
                    | "substr"
                    | "sqrt"
            ),
            // An operand of unknown type may be an array, for which `||` takes `NULL` to be empty.
            Concatenate => !operands.iter().any(|operand| matches!(operand.ty(), Type::Other(_))),
            // With `NULL` for the escape character, Spark and MySQL use the default.
            Function::Like | Function::CaseInsensitiveLike => operands.len() == 2,
            IsElement | Arguments(_) => false,
            _ => !self.is_choice(),
        }
    }

    /// Returns the function as its text has it, without the type that its operands give its result.
    pub(crate) fn without_result_type(&self) -> Function {
        let mut function = if *self == Quotient { Divide } else { self.clone() };
        if let Cast(_, ty) | Named(_, ty) | Extract(_, ty) | Position(ty) = &mut function {
            *ty = Type::UNKNOWN;
        }
        function
    }

    /// Returns the types that the result's type depends on: those of all operands but the constant `NULL` and
    /// the conditions of a `CASE`.
    pub(super) fn operand_types(&self, operands: &[Expr]) -> impl Iterator<Item = Type> {
        // In a `CASE`, the second of each pair is a result, and so is the single last operand.
        let values = operands.chunks(if *self == Case { 2 } else { 1 }).filter_map(<[Expr]>::last);
        values.filter(|value| **value != Expr::NULL).map(Expr::ty)
    }

    /// Returns the type of the result on these operands.
    pub(super) fn result_type(&self, operands: &[Expr]) -> Type {
        match self {
            Retyped(ty) | Cast(_, ty) | Named(_, ty) | Extract(_, ty) | Position(ty) | Clock(_, ty) => *ty,
            Function::Like | Function::CaseInsensitiveLike | IsElement => Type::Boolean,
            Grouping => Type::Integer,
            Arguments(_) => Type::Other(Origin::of(self.operand_types(operands).collect_vec())),
            Interval(_) => Type::INTERVAL,
            Placeholder(_) => Type::PARAMETER,
            _ => self.infer_type(operands),
        }
    }

    /// Returns the type of a choice, a concatenation or an arithmetic operation. A *choice* is `CASE` or
    /// `COALESCE`.
    ///
    /// Where no named type is right for all engines, the result is known only by its *origin*, a fingerprint
    /// of the operator and the operands' types. It is then `Exact` if its equal values are identical, and
    /// `Other` if they may not be.
    fn infer_type(&self, operands: &[Expr]) -> Type {
        let types = self.operand_types(operands).collect_vec();
        let is_any = |test: fn(Type) -> bool| types.iter().copied().any(test);
        let are_numbers = types.iter().all(|ty| ty.may_be_numeric());
        let origin = || self.result_origin(operands, &types);
        match (self, &types[..]) {
            (Coalesce | Case, _) => match Type::supertype(&types, origin) {
                // Engines differ on whether a choice passes on a collation.
                ty @ Type::Collated(_) if ty != Type::CONNECTION => {
                    Type::Text.inherit_collation(&types, || Origin::of(ty))
                }
                ty => ty.when_computed(),
            },
            (Concatenate, _) if is_any(Type::is_text) && !is_any(|ty| matches!(ty, Type::Other(_))) => {
                Type::Text.inherit_collation(&types, origin)
            }
            (Concatenate, _) => Type::Other(origin()),
            _ if are_numbers && is_any(Type::is_real) => Type::Real(origin(), Scale::Floating),
            // Engines differ on whether a quotient of integers is an integer.
            (Divide | Remainder, _) if are_numbers => Type::Exact(origin()),
            (_, [_, ..]) if types.iter().all(|ty| ty.is_integer()) => match Type::supertype(&types, origin) {
                Type::Boolean => Type::Integer,
                // DuckDB gives a literal the type of the other operand.
                Type::Integer
                    if operands.iter().any(|operand| matches!(operand, Expr::Constant(_)))
                        && is_any(|ty| matches!(ty, Type::Tiny | Type::Small | Type::Narrow)) =>
                {
                    Type::Narrow
                }
                ty => ty,
            },
            // Some operand is a number of no named type, such as a quotient of integers.
            _ if are_numbers => Type::Exact(origin()),
            (Subtract, [Type::Date, Type::Date]) => Type::Exact(origin()),
            // A time is moved by a number or an interval, as in `day + 1`.
            (Add | Subtract, [time, length])
                if (time.is_time() || matches!(time, Type::Exact(_)))
                    && (length.is_integer() || *length == Type::INTERVAL) =>
            {
                Type::Exact(origin())
            }
            _ => Type::Other(origin()),
        }
    }

    /// Returns the origin (the fingerprint that tells unnamed types apart) for a result whose type is known
    /// only by how it is computed. It is the same for `a + b` and `b + a`, so that these have one type.
    fn result_origin(&self, operands: &[Expr], types: &[Type]) -> Origin {
        // An `INT` and a `BIGINT` are of one class, and so give the same origin.
        let mut origins = types.iter().map(|ty| Origin::of(ty.argument_class())).collect_vec();
        let mut conditions = Vec::new();
        match self {
            Add | Multiply => origins.sort(),
            // In SQLite a value keeps the type of the branch that it comes from, so the conditions count.
            // Their columns are numbered differently in a view and in a query, so only the template of each
            // is taken: `price > 0` and `cost > 0` both become `p0 > 0`.
            Case => {
                conditions.extend(operands.iter().tuples().map(|(condition, _)| condition.split_template().0))
            }
            _ => {}
        }
        Origin::of((self, origins, conditions))
    }
}
