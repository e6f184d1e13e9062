//! Tracks what an engine knows of a number beyond its value and its type here.
//!
//! SQLite holds each number as an integer or in floating point, and `1 / 2` differs from `1.0 / 2`. A column
//! may have both kinds. PostgreSQL's `SUM` is an integer for an `INT`, but a decimal for a `BIGINT`.
//!
//! Trusted: no function may be translated as one of values alone if it could see such a difference.

use crate::base::{Map, Set};
use crate::sql::syntax::{AggregateFunction, Expr, Function, Type};

/// Which numbers of a type SQLite may hold both as integers and in floating point.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Mixed {
    /// As in `CASE WHEN … THEN 1.5 ELSE 0 END`.
    Zero,
    Any,
}

/// What is known of the types of the expressions that have been translated.
#[derive(Default)]
pub(super) struct Storage {
    /// In SQLite, the types whose values are all in floating point.
    pub(super) float_types: Set<Type>,
    mixed_types: Map<Type, Mixed>,
    /// Each type without a name, with whether it was computed from a `BIGINT`.
    widths: Set<(Type, bool)>,
}

impl Storage {
    /// Records the type of a call whose operands have been recorded.
    pub(super) fn record_call(&mut self, call: &Expr, is_sqlite: bool) {
        let Expr::Apply(function, operands) = call else { return };
        let ty = call.ty();
        if matches!(ty, Type::Exact(_)) {
            let is_long = |ty: Type| ty == Type::Long || self.widths.contains(&(ty, true));
            self.widths.insert((ty, operands.iter().map(Expr::ty).any(is_long)));
        }
        let is_float = |value: &Expr| self.float_types.contains(&value.ty());
        let has_float = operands.iter().any(is_float);
        let inherited = operands.iter().filter_map(|value| self.mixed_types.get(&value.ty())).max().copied();
        let mixed = match function {
            _ if !is_sqlite || !ty.is_real() => None,
            _ if call.is_mixed_choice() && (has_float || inherited.is_some()) => {
                let is_result = |index: usize| {
                    *function != Function::Case || index % 2 == 1 || index + 1 == operands.len()
                };
                let results = operands.iter().enumerate().filter(|(index, _)| is_result(*index));
                let kinds = results.filter_map(|(_, result)| match result {
                    _ if is_float(result) || *result == Expr::NULL => None,
                    _ if *result == Expr::integer(0) => Some(Mixed::Zero),
                    _ => Some(self.mixed_types.get(&result.ty()).copied().unwrap_or(Mixed::Any)),
                });
                kinds.max()
            }
            _ if call.is_float_in_sqlite()
                || has_float && (function.is_total() || *function == Function::Divide) =>
            {
                None
            }
            Function::Multiply | Function::Divide | Function::Negate => inherited,
            _ => inherited.map(|_| Mixed::Any),
        };
        if call.is_float_in_sqlite() || has_float && (function.is_total() || *function == Function::Divide) {
            self.float_types.insert(ty);
        }
        self.record_mixed(ty, mixed);
    }

    /// Records that a union in SQLite has real numbers beside values of another type.
    pub(super) fn record_mixed_union(&mut self, ty: Type) {
        self.record_mixed(ty, Some(Mixed::Any));
    }

    /// Records the type of an aggregate of values of the type `argument`.
    pub(super) fn record_aggregate(&mut self, function: AggregateFunction, argument: Type) {
        let ty = function.result_type(argument);
        let is_sum = function == AggregateFunction::Sum;
        if function == AggregateFunction::Avg || is_sum && self.float_types.contains(&argument) {
            self.float_types.insert(ty);
        } else if function != AggregateFunction::Count {
            self.record_mixed(ty, self.mixed_types.get(&argument).copied());
        }
    }

    fn record_mixed(&mut self, ty: Type, mixed: Option<Mixed>) {
        if let Some(mixed) = mixed.max(self.mixed_types.get(&ty).copied()) {
            self.mixed_types.insert(ty, mixed);
        }
    }

    /// Whether a call may see how SQLite holds a number that comes from a column or a subquery.
    pub(super) fn sees_mixed_column(&self, call: &Expr) -> bool {
        let parts = call.subexpressions();
        // A zero stays one under these, and they do not tell 0 from 0.0.
        let keeps_zero = |part: &&Expr| match part {
            Expr::Apply(function, _) => {
                matches!(function, Function::Multiply | Function::Divide | Function::Negate)
                    || function.is_choice()
                    || matches!(function.name(), Some("round" | "nullif" | "abs"))
                    || !part.subexpressions().iter().any(|inner| self.mixed_types.contains_key(&inner.ty()))
            }
            _ => true,
        };
        let columns = parts
            .iter()
            .filter(|part| matches!(part, Expr::Column(..) | Expr::Parameter(..) | Expr::Subquery(..)));
        match columns.filter_map(|column| self.mixed_types.get(&column.ty())).max() {
            None => false,
            Some(Mixed::Zero) => !parts.iter().all(keeps_zero),
            Some(Mixed::Any) => true,
        }
    }

    /// Whether a type without a name has been computed both from an `INT` and from a `BIGINT`.
    pub(super) fn has_two_widths(&self, ty: Type) -> bool {
        self.widths.contains(&(ty, true)) && self.widths.contains(&(ty, false))
    }
}
