//! Translates arithmetic, casts and calls of functions.
//!
//! Trusted: each term must have the value of its call, in every engine of the dialect.

use itertools::Itertools;
use num_traits::{CheckedAdd, One};

use super::expression::Typed;
use super::{Scope, Translator};
use crate::sql::calculus::{Law, Nulls, Op, Rational, Sort, Term};
use crate::sql::semantics::{Database, Evaluator, Session, SqlValue};
use crate::sql::syntax::{Comparison, Dialect, Domain, Expr, Function, Type};

/// The functions that return a number.
const NUMERIC_FUNCTIONS: [&str; 10] =
    ["abs", "ceil", "ceiling", "floor", "round", "sign", "trunc", "mod", "date_part", "truncate"];

/// The functions that are `NULL` just if an argument is.
const TOTAL_FUNCTIONS: [&str; 3] = ["lower", "upper", "length"];

impl<'t> Translator<'_, 't> {
    /// Translates `call`, which applies `function` to `operands`, and is no choice.
    pub(super) fn function(
        &mut self,
        call: &Expr,
        function: &Function,
        operands: &[Expr],
        scope: Scope<'_, 't>,
    ) -> Term<'t> {
        let result_type = call.ty();
        if !result_type.is_numeric()
            && let Some(folded) = self.fold(call)
        {
            return folded;
        }
        let values = operands.iter().map(|operand| (self.value(operand, scope), operand.ty())).collect_vec();
        let has_float = values.iter().any(|(_, ty)| self.storage.float_types.contains(ty));
        self.storage.record_call(call, self.is_sqlite());
        let are_numbers = values.iter().all(|(value, _)| value.sort.is_numeric());
        let known = match function {
            _ if function.is_strict(operands) && values.iter().any(|(value, _)| value.op == Op::Null) => {
                Some(self.terms.null())
            }
            Function::Named(name, _) if name == "nullif" => self.null_if(operands, &values, result_type),
            Function::Cast(name, target) if are_numbers => self.cast_number(name, *target, values[0]),
            _ if are_numbers && !values.is_empty() => self.arithmetic(function, &values, has_float),
            _ => self.time_function(call, function, &values),
        };
        known.unwrap_or_else(|| self.unknown_function(call, function, &values, scope))
    }

    /// Returns the text or the time that an expression of constants evaluates to, if engines agree on it.
    pub(super) fn fold(&self, expr: &Expr) -> Option<Term<'t>> {
        if !expr.subexpressions().iter().all(|part| matches!(part, Expr::Constant(_) | Expr::Apply(..))) {
            return None;
        }
        let session = Session::without_clock(self.settings.dialect);
        let no_rows = Database::default();
        let evaluator = Evaluator::new(&no_rows, session, self.budget);
        match evaluator.value(expr, (&[], &[])) {
            Ok(SqlValue::Text(text)) if expr.ty() != Type::INTERVAL => Some(self.terms.text(&text)),
            _ => None,
        }
    }

    /// Translates a function on numbers, if its laws are known.
    fn arithmetic(&self, function: &Function, values: &[Typed<'t>], has_float: bool) -> Option<Term<'t>> {
        use Function::*;
        let terms = self.terms;
        let numbers = values.iter().map(|&(value, _)| value).collect_vec();
        let are_integers = numbers.iter().all(|number| number.sort == Sort::Integer);
        let name = function.name().unwrap_or_default();
        Some(match (function, &numbers[..]) {
            (Negate, &[number]) => terms.negate(number),
            (Add, &[left, right]) => self.add(left, right),
            (Subtract, &[left, right]) => self.add(left, terms.negate(right)),
            (Multiply, &[left, right]) => self.multiply(left, right),
            (Quotient, &[left, right]) if are_integers => self.quotient(left, right),
            (Divide, &[left, right]) if self.is_sqlite() && are_integers => self.quotient(left, right),
            (Divide, &[left, right]) if self.divides_reals(values, has_float) => {
                self.unless_by_zero(left, right, self.divide_reals(left, right))
            }
            (Remainder, &[left, right])
                if are_integers && right.as_number().is_some_and(|divisor| divisor >= One::one()) =>
            {
                terms.subtract(left, self.multiply(self.quotient(left, right), right))
            }
            (_, &[number]) if name == "abs" => {
                terms.choose(terms.less(number, terms.integer(0)), terms.negate(number), number)
            }
            (_, &[number, ..])
                if name == "round" && numbers[1..].iter().all(|&digits| digits == terms.integer(0)) =>
            {
                self.round(values[0], 0, number)
            }
            (_, &[number, digits]) if name == "round" && digits.sort == Sort::Integer => {
                self.round(values[0], digits.as_number()?.to_integer(), number)
            }
            _ => return None,
        })
    }

    fn round(&self, (_, ty): Typed<'t>, digits: i128, number: Term<'t>) -> Term<'t> {
        let terms = self.terms;
        match number.op {
            _ if number.sort == Sort::Integer && digits >= 0 => terms.to_real(number),
            Op::Null => number,
            Op::ToReal if digits >= 0 => number,
            Op::Number(constant) if constant.is_integer() && digits >= 0 => number,
            Op::If => {
                let [then, otherwise] =
                    [1, 2].map(|branch| self.round((number, ty), digits, number.arguments[branch]));
                terms.choose(number.arguments[0], then, otherwise)
            }
            // SQLite has one way to round, and other engines have one for each type.
            _ => self.call(
                "ROUND",
                (digits, (!self.is_sqlite()).then_some(ty)),
                Nulls::Total,
                Sort::Real,
                vec![number],
            ),
        }
    }

    /// Whether laws may regroup the arithmetic on these numbers.
    fn is_exact(&self, numbers: [Term<'t>; 2]) -> bool {
        let are_integers = numbers.iter().all(|number| number.sort != Sort::Real);
        if !are_integers && self.settings.has_exact_reals {
            self.terms.apply_law(Law::RealArithmetic);
        }
        are_integers || self.settings.has_exact_reals
    }

    /// Applies an operator of floating point, of which it is only known that it commutes.
    fn commutative_call(&self, name: &str, operands: [Term<'t>; 2]) -> Term<'t> {
        let reals = operands.map(|operand| self.terms.to_real(operand));
        self.call(
            name,
            (),
            Nulls::Total,
            Sort::Real,
            reals.into_iter().sorted_by_key(|real| real.shape).collect(),
        )
    }

    fn add(&self, left: Term<'t>, right: Term<'t>) -> Term<'t> {
        if is_exact_sum(left, right) == Some(true) || self.is_exact([left, right]) {
            self.terms.sum([left, right])
        } else {
            self.commutative_call("+", [left, right])
        }
    }

    fn multiply(&self, left: Term<'t>, right: Term<'t>) -> Term<'t> {
        let has_one =
            [left, right].iter().any(|factor| factor.as_number().is_some_and(|number| number.is_one()));
        if has_one || self.is_exact([left, right]) {
            self.terms.product(Rational::one(), [left, right])
        } else {
            self.commutative_call("*", [left, right])
        }
    }

    /// Whether `/` keeps the remainder on these numbers.
    fn divides_reals(&self, values: &[Typed<'t>], has_float: bool) -> bool {
        match self.settings.dialect {
            Dialect::Sqlite => has_float,
            Dialect::Postgresql => values.iter().any(|(_, ty)| ty.is_real() || *ty == Type::Wide),
            _ => true,
        }
    }

    /// Returns the quotient of two numbers with its fraction, wherever the divisor is not zero.
    pub(super) fn divide_reals(&self, dividend: Term<'t>, divisor: Term<'t>) -> Term<'t> {
        let terms = self.terms;
        let reals @ [dividend, divisor] = [dividend, divisor].map(|number| terms.to_real(number));
        // MySQL rounds a quotient after four more digits than the dividend has, so `1 / 100000` is 0.
        if self.settings.dialect != Dialect::Mysql && self.is_exact(reals) {
            terms.product(Rational::one(), [dividend, terms.apply(Op::Reciprocal, Sort::Real, vec![divisor])])
        } else {
            self.call("/", (), Nulls::Total, Sort::Real, reals.into())
        }
    }

    /// Returns the quotient of two integers without the remainder.
    fn quotient(&self, dividend: Term<'t>, divisor: Term<'t>) -> Term<'t> {
        let terms = self.terms;
        if let Some(constant @ 1..) =
            divisor.as_number().and_then(|number| i64::try_from(number.to_integer()).ok())
        {
            return terms.apply(Op::Quotient(constant), Sort::Integer, vec![dividend]);
        }
        let quotient = self.call("/", (), Nulls::Total, Sort::Integer, vec![dividend, divisor]);
        self.unless_by_zero(dividend, divisor, if dividend == terms.integer(0) { dividend } else { quotient })
    }

    /// Returns `quotient`, or what the engine gives if the divisor is zero.
    fn unless_by_zero(&self, dividend: Term<'t>, divisor: Term<'t>, quotient: Term<'t>) -> Term<'t> {
        let terms = self.terms;
        let by_zero = match self.settings.dialect {
            Dialect::Sqlite | Dialect::Mysql => terms.null(),
            _ => self.call(
                "a division by zero",
                (),
                Nulls::Strict,
                quotient.sort,
                vec![terms.to_real(dividend)],
            ),
        };
        let result = terms.choose(terms.same(divisor, terms.integer(0)), by_zero, quotient);
        terms.choose(
            terms.and([terms.is_not_null(dividend), terms.is_not_null(divisor)]),
            result,
            terms.null(),
        )
    }

    /// Returns a real number as an integer, if it is seen to be one wherever it is not `NULL`.
    fn as_integer(&self, number: Term<'t>) -> Option<Term<'t>> {
        match (number.op, number.arguments) {
            _ if !self.settings.has_exact_reals => None,
            (Op::Null, _) => Some(number),
            (Op::ToReal, &[integer]) => Some(integer),
            (Op::Number(constant), _) if constant.is_integer() => {
                Some(self.terms.number(constant, Sort::Integer))
            }
            (Op::If, &[condition, then, otherwise]) => {
                Some(self.terms.choose(condition, self.as_integer(then)?, self.as_integer(otherwise)?))
            }
            _ => None,
        }
    }

    /// Translates a cast of a number, if it keeps the value.
    fn cast_number(&self, name: &str, target: Type, (number, ty): Typed<'t>) -> Option<Term<'t>> {
        let number = if target.is_integer() { self.as_integer(number).unwrap_or(number) } else { number };
        let is_integer = number.sort == Sort::Integer;
        let is_double = matches!(name, "DOUBLE" | "DOUBLE PRECISION" | "FLOAT8")
            || self.is_sqlite() && self.storage.float_types.contains(&target);
        // MySQL wraps or clamps a number that does not fit, where the other engines fail.
        let may_clamp = self.settings.dialect == Dialect::Mysql
            && (matches!(ty, Type::Unsigned | Type::Exact(_)) && !self.fits_signed(number)
                || name != "SIGNED" && name != "DECIMAL(65)");
        match target {
            _ if is_double => Some(self.terms.to_real(number)),
            _ if self.is_sqlite() => {
                (is_integer && (target.is_numeric() || name == "SIGNED")).then_some(number)
            }
            Type::Boolean => (ty == Type::Boolean).then_some(number),
            _ if may_clamp || !is_integer => None,
            _ if target.is_integer() => Some(number),
            // A negative scale rounds.
            _ => (target.is_real() && name.contains(['N', 'C']) && !name.contains('-'))
                .then(|| self.terms.to_real(number)),
        }
    }

    /// Whether a number is a column whose declared type has no values beyond those of a signed `BIGINT`.
    fn fits_signed(&self, number: Term<'t>) -> bool {
        let (Op::Column { index, .. }, [row]) = (number.op, number.arguments) else { return false };
        let Sort::Row(table) = row.sort else { return false };
        let relation = self.tables.get_index(table).and_then(|(query, _)| query.as_relation());
        relation.and_then(|relation| relation.table.types.get(index)).is_some_and(
            |column| matches!(&column.domain, Domain::Integers(range) if *range.end() <= f64::from(u32::MAX)),
        )
    }

    /// Translates `NULLIF(a, b)`, if its result has the type of `a`.
    fn null_if(&self, operands: &[Expr], values: &[Typed<'t>], result_type: Type) -> Option<Term<'t>> {
        let &[(value, ty), (other, _)] = values else { return None };
        let are_numbers = value.sort.is_numeric() && other.sort.is_numeric();
        let is_equal = self.comparison(Comparison::Equal, operands.try_into().ok()?, [value, other], true);
        let is_plain = are_numbers || ty == result_type && ty.is_text();
        is_plain.then(|| self.terms.choose(is_equal, self.terms.null(), value))
    }

    /// Translates a call of which only its type and its treatment of `NULL` are known.
    fn unknown_function(
        &mut self,
        call: &Expr,
        function: &Function,
        values: &[Typed<'t>],
        scope: Scope<'_, 't>,
    ) -> Term<'t> {
        use Function::*;
        let terms = self.terms;
        let name = function.name().unwrap_or_default();
        let mut arguments = values.iter().map(|&(value, _)| value).collect_vec();
        if self.storage.sees_mixed_column(call) {
            self.obstacle =
                Some("a function of a column with both integers and real numbers, which SQLite keeps apart");
        }
        // In SQLite, the value of `COALESCE(a, 2.5)` does not tell whether it is an integer, as `/` would.
        let is_sqlite = self.is_sqlite();
        for choice in call.subexpressions().into_iter().filter(|part| is_sqlite && part.is_mixed_choice()) {
            let Expr::Apply(function, operands) = choice else { continue };
            for operand in operands.iter().step_by(if *function == Case { 2 } else { 1 }) {
                arguments.push(terms.indicator(match function {
                    Case => self.condition(operand, true, scope),
                    _ => terms.is_null(self.value(operand, scope)),
                }));
            }
        }
        let result_type = call.ty();
        let is_arithmetic =
            matches!(function, Add | Subtract | Multiply | Divide | Quotient | Remainder | Negate);
        let are_numbers = values.iter().all(|(value, _)| value.sort.is_numeric());
        let is_number = is_arithmetic && (are_numbers || is_sqlite)
            || NUMERIC_FUNCTIONS.contains(&name) && are_numbers
            || matches!(function, Extract(..));
        let sort = match Sort::of(result_type) {
            Sort::Other if is_number && result_type.is_exact() => Sort::Real,
            sort => sort,
        };
        let are_plain = values.iter().all(|(value, ty)| ty.is_text() || value.sort.is_numeric());
        let is_total = are_plain
            && (TOTAL_FUNCTIONS.contains(&name) || matches!(function, Like | Concatenate))
            || are_numbers && matches!(name, "floor" | "ceil" | "ceiling")
            || is_sqlite && matches!(function, Add | Subtract)
            || are_numbers && matches!(function, Cast(_, target) if target.is_numeric())
            || matches!(function, Clock(..) | Interval(_));
        let nulls = match function.is_strict(call.operands()) && !matches!(function, Placeholder(_)) {
            true if is_total => Nulls::Total,
            true => Nulls::Strict,
            false => Nulls::Unknown,
        };
        // SQLite and MySQL compute with all signed integers alike.
        let has_one_width = matches!(self.settings.dialect, Dialect::Sqlite | Dialect::Mysql);
        let class = |ty: Type| {
            if has_one_width && ty.is_integer() && ty != Type::Unsigned && (is_sqlite || ty != Type::Wide) {
                Type::Integer
            } else {
                ty.argument_class()
            }
        };
        let canonical = match function {
            Cast(name, _) => Cast(name.replace("NUMERIC", "DECIMAL").replace(' ', "").into(), Type::UNKNOWN),
            _ => function.without_result_type(),
        };
        let details = (canonical, values.iter().map(|&(_, ty)| class(ty)).collect_vec());
        let result = self.call(&display_name(function), details, nulls, sort, arguments);
        match result_type {
            Type::Boolean if !self.is_sqlite() || matches!(function, Like) => terms.choose(
                terms.is_not_null(result),
                terms.indicator(terms.not(terms.same(result, terms.integer(0)))),
                terms.null(),
            ),
            _ => self.with_alignment(call, result),
        }
    }
}

/// Whether two constants have the same sum as decimals and in floating point. `1 - 0.24` has, and `0.1 + 0.7`
/// has not.
fn is_exact_sum(left: Term, right: Term) -> Option<bool> {
    let (left, right) = left.as_number().zip(right.as_number())?;
    // A quotient of two exact doubles is rounded correctly.
    let to_double = |number: Rational| {
        let is_small = number.numer().unsigned_abs().max(number.denom().unsigned_abs()) < 1 << 53;
        is_small.then(|| *number.numer() as f64 / *number.denom() as f64)
    };
    Some(to_double(left)? + to_double(right)? == to_double(left.checked_add(&right)?)?)
}

/// Returns what messages call a function.
fn display_name(function: &Function) -> String {
    match function {
        Function::Named(name, _) | Function::Clock(name, _) | Function::Placeholder(name) => {
            name.to_uppercase()
        }
        _ => format!("{function:?}")
            .chars()
            .take_while(char::is_ascii_alphabetic)
            .collect::<String>()
            .to_uppercase(),
    }
}
