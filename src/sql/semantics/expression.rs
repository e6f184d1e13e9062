//! Evaluates an expression on the current row of each source. Where engines differ, it fails with `Opaque`.
//!
//! Trusted: the results that a "no" shows are made of these values.

use itertools::Itertools;

use super::SqlValue::{self, Null, Text};
use super::functions::apply;
use super::value::{Evaluated, compare};
use super::{Evaluator, PARAMETERS, Row, parse_time, time_value};
use crate::logic::EvaluationError::{Opaque, Unbounded};
use crate::sql::syntax::{Comparison, Constant, Dialect, Expr, Function, Subquery, Type};

/// What an expression can refer to: the current row of each source, and the values of the parameters.
type Bindings<'b> = (&'b [&'b [SqlValue]], &'b [SqlValue]);

impl Evaluator<'_> {
    /// Returns the value of an expression. It must have no columns or parameters but those in `bindings`.
    pub(crate) fn value(self, expr: &Expr, bindings @ (rows, parameters): Bindings) -> Evaluated {
        let dialect = self.session.dialect;
        let truths =
            |operands: &[Expr]| operands.iter().map(|operand| self.truth(operand, bindings)).try_collect();
        Ok(match expr.without_lossless_casts() {
            // A hidden column has no value here.
            Expr::Column(source, index, _) => rows[*source].get(*index).ok_or(Unbounded)?.clone(),
            Expr::Parameter(index, _) => parameters[*index].clone(),
            Expr::Constant(Constant::Text(text, Type::Date | Type::Timestamp))
                if dialect != Dialect::Sqlite =>
            {
                // A `DATE` must be the 10 characters of `YYYY-MM-DD`. Each time then gets its one spelling,
                // except in SQLite, where a time is just its text.
                let time = parse_time(text).filter(|_| expr.ty() != Type::Date || text.len() == 10);
                time_value(time.ok_or(Opaque)?)
            }
            Expr::Constant(constant) => SqlValue::from_constant(constant)?,
            Expr::Compare(comparison, sides) => {
                let [left, right] = &**sides;
                let values = [&self.value(left, bindings)?, &self.value(right, bindings)?];
                compare(*comparison, values, [left.ty(), right.ty()], dialect)?.into()
            }
            Expr::And(operands) => combine(truths(operands)?, false),
            Expr::Or(operands) => combine(truths(operands)?, true),
            Expr::Not(operand) => self.truth(operand, bindings)?.map(|truth| !truth).into(),
            Expr::IsNull(operand) => Some(self.value(operand, bindings)? == Null).into(),
            Expr::IsTrue(operand) => Some(self.truth(operand, bindings)? == Some(true)).into(),
            Expr::Apply(Function::Clock(_, ty), _) => {
                let now = self.session.now.ok_or(Opaque)?;
                // The first 10 characters of the time are its date.
                Text(if *ty == Type::Date { &now[..10] } else { now }.into())
            }
            Expr::Apply(Function::Placeholder(name), _) => {
                let mut parameters = self.database.get(&PARAMETERS).into_iter().flatten();
                parameters.find(|row| row[0] == Text(name.clone())).ok_or(Opaque)?[1].clone()
            }
            // Any value but `NULL` will do, since `+` and `-` read an interval from its expression.
            Expr::Apply(Function::Interval(_), _) => Text("interval".into()),
            Expr::Apply(Function::Case, operands) => {
                self.unconverted(self.case(operands, bindings)?, || expr.ty())?
            }
            Expr::Apply(function, operands) => {
                let value = apply(function, operands, &self.values(operands, bindings)?, dialect)?;
                let ty = || expr.ty();
                if function.is_choice() { self.unconverted(value, ty)? } else { value.check_range(ty)? }
            }
            Expr::Subquery(subquery, operands) => self.subquery(subquery, operands, bindings)?,
        })
    }

    pub(super) fn values(self, exprs: &[Expr], bindings: Bindings) -> Evaluated<Row> {
        exprs.iter().map(|expr| self.value(expr, bindings)).collect()
    }

    /// Returns the truth value of a condition, with `None` for `NULL`.
    pub(super) fn truth(self, condition: &Expr, bindings: Bindings) -> Evaluated<Option<bool>> {
        self.value(condition, bindings)?.to_truth()
    }

    /// Evaluates a `CASE`, but not the branches that it does not take.
    fn case(self, operands: &[Expr], bindings: Bindings) -> Evaluated {
        // These engines turn a subquery into a join, which may fail for a branch that is not taken.
        if matches!(self.session.dialect, Dialect::Duckdb | Dialect::Spark) {
            for part in operands.iter().flat_map(Expr::subexpressions) {
                if matches!(part, Expr::Subquery(Subquery::Scalar(_), _)) {
                    self.value(part, bindings)?;
                }
            }
        }
        for (condition, result) in operands.iter().tuples() {
            if self.truth(condition, bindings)? == Some(true) {
                return self.value(result, bindings);
            }
        }
        // The operands are pairs of a condition and a result, and last the result for `ELSE`.
        self.value(operands.last().ok_or(Opaque)?, bindings)
    }

    /// Evaluates a subquery, whose parameters get the values of `operands`.
    fn subquery(self, subquery: &Subquery, operands: &[Expr], bindings: Bindings) -> Evaluated {
        let arguments = self.values(operands, bindings)?;
        let rows = self.query(subquery.query(), &arguments)?;
        Ok(match subquery {
            Subquery::Exists(_) => Some(!rows.is_empty()).into(),
            // An engine fails on several rows.
            Subquery::Scalar(_) if rows.len() > 1 => return Err(Opaque),
            Subquery::Scalar(_) => rows.first().map_or(Null, |row| row[0].clone()),
            // `x IN (…)` is the `OR` of `x = y` over all rows `y`.
            Subquery::In(query) => {
                // The last operand is `x`, and those before it are the subquery's parameters.
                let sought = operands.len() - 1;
                let types = [operands[sought].ty(), query.column_type(0)];
                let equalities = rows.iter().map(|row| {
                    compare(Comparison::Equal, [&arguments[sought], &row[0]], types, self.session.dialect)
                });
                combine(equalities.try_collect()?, true)
            }
        })
    }
}

/// Evaluates an `OR` if `dominant` is true, and an `AND` if it is false. One operand with the dominant value
/// decides the result. Failing that, one `NULL` makes it `NULL`.
fn combine(truths: Vec<Option<bool>>, dominant: bool) -> SqlValue {
    if truths.contains(&Some(dominant)) {
        Some(dominant).into()
    } else if truths.contains(&None) {
        Null
    } else {
        Some(!dominant).into()
    }
}
