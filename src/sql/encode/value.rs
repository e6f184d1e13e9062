//! Encodes values as terms. A function of SQL becomes an uninterpreted function, whose laws say what all
//! engines agree on. For integers `a` and `b`:
//!
//! ```text
//! a + b      f(A, B), which is null exactly if A or B is, and otherwise equals A + B
//! ```
//!
//! Two expressions get the same function exactly if they have the same template, types included.
//!
//! Not trusted: these formulas only guide the search, whose result `equiv` proves.

use itertools::Itertools;

use super::{Scope, SqlEncoder, is_null, null, parameter_constant, string, uninterpreted};
use crate::logic::{Formula, Operator, Symbol, Term};
use crate::sql::syntax::{Constant, Expr, Function, Type};

/// No two decimals with this many significant digits or fewer have the same nearest double.
const EXACT_DIGITS: usize = 15;

/// Parses a decimal constant, if doubles and decimals agree on how it compares with other such constants.
pub(super) fn parse_exact(digits: &str) -> Option<f64> {
    let mantissa = digits.split(['e', 'E']).next()?.replace(['-', '.'], "");
    let significant_digits = mantissa.trim_matches('0').len();
    let number: f64 = digits.parse().ok()?;
    (significant_digits == 0 || significant_digits <= EXACT_DIGITS && number.is_normal()).then_some(number)
}

/// Encodes a real constant as a string that sorts as the number does. The logic has no real numbers, but its
/// strings are ordered, and there are others between any two of one length.
pub(super) fn real(number: f64) -> Term {
    // Adding zero turns `-0.0` into `0.0`.
    let number = number + 0.0;
    let bits = number.to_bits();
    // The bits of a negative double sort backwards, so they are inverted. The others move above those.
    let sort_key = if number < 0.0 { !bits } else { bits | 1 << 63 };
    string(format!("{sort_key:016x} {number}"))
}

impl SqlEncoder<'_> {
    /// Returns the term for an expression's value, and adds the laws of the functions in it.
    ///
    /// A *law* is a formula that holds of an uninterpreted function in every engine, such as that `a + b` is
    /// `NULL` if `a` is. The laws are collected in `self.laws`.
    pub(super) fn value(&mut self, expr: &Expr, scope: &Scope) -> Term {
        let expr = expr.without_lossless_casts();
        match expr {
            Expr::Column(source, index, _) => scope.sources[*source][*index].clone(),
            Expr::Parameter(index, ty) => match &scope.parameters {
                Some(arguments) => arguments[*index].clone(),
                None => parameter_constant(*index, *ty),
            },
            Expr::Constant(constant) => match constant {
                Constant::Null => null(),
                Constant::Boolean(truth) => Term::Number(i64::from(*truth)),
                // From 2^53 on, different integers may be the same double.
                Constant::Integer(number) if number.unsigned_abs() < 1 << 53 => Term::Number(*number),
                Constant::Real(digits) if let Some(number) = parse_exact(digits) => real(number),
                Constant::Text(text, ty) if ty.is_canonical(text) => string(text.clone()),
                // Any other constant may equal one that is written differently.
                _ => {
                    let term = self.opaque_value(expr, scope);
                    self.add_law(!is_null(&term), scope);
                    term
                }
            },
            _ if let Some(constant) = expr.to_decimal_constant() => self.value(&constant, scope),
            Expr::Apply(function, _) if function.is_choice() => self.choice(expr, function, scope),
            // In `COALESCE(1, 2.5) / 2`, the operand's value does not tell its type, on which `/` depends.
            Expr::Apply(function, operands)
                if !(expr.depends_on_operand_types() && operands.iter().any(Expr::is_mixed_choice)) =>
            {
                self.call(function, operands, scope)
            }
            _ => {
                let term = self.opaque_value(expr, scope);
                // A condition that is used as a value is 1 if it is true, 0 if it is false, and else `NULL`.
                if expr.is_condition() {
                    let is_true = self.condition(expr, true, scope);
                    let is_false = self.condition(expr, false, scope);
                    let cases = vec![(is_true, Term::Number(1)), (is_false, Term::Number(0))];
                    self.add_law(equals_first_case(&term, cases), scope);
                }
                term
            }
        }
    }

    pub(super) fn values(&mut self, exprs: &[Expr], scope: &Scope) -> Vec<Term> {
        exprs.iter().map(|expr| self.value(expr, scope)).collect()
    }

    /// Returns the term for an expression's value after the engine has implicitly converted it to `target`.
    ///
    /// For instance, the constant `1` becomes a real number if it is compared with one.
    pub(super) fn value_as(&mut self, expr: &Expr, target: Type, scope: &Scope) -> Term {
        let ty = expr.ty();
        // A change of collation changes no text.
        let only_collates = matches!((ty, target), (Type::Text | Type::Collated(_), Type::Collated(_)));
        if ty == target || ty.compares_exactly_with(target) || *expr == Expr::NULL || only_collates {
            return self.value(expr, scope);
        }
        let constant = match (expr, target.comparison_class()) {
            (Expr::Constant(Constant::Integer(number)), Type::REAL) => {
                Constant::Real(number.to_string().into())
            }
            (Expr::Constant(Constant::Text(text, _)), Type::Date | Type::Timestamp | Type::Padded(_))
                if ty == Type::Text || Type::Date.is_canonical(text) =>
            {
                Constant::Text(text.clone(), target)
            }
            _ => return self.conversion(expr, target, scope),
        };
        self.value(&Expr::Constant(constant), scope)
    }

    /// Encodes an implicit conversion as an uninterpreted function that is `NULL` exactly on `NULL`.
    fn conversion(&mut self, expr: &Expr, target: Type, scope: &Scope) -> Term {
        let operand = self.value(expr, scope);
        // No written cast has the empty name, so this function is none of theirs.
        let cast = Function::Cast("".into(), target.comparison_class());
        let term = self.apply_function(&cast, &[expr.ty().argument_class()], std::slice::from_ref(&operand));
        self.add_law(is_null(&term).iff(is_null(&operand)), scope);
        term
    }

    /// Applies the uninterpreted function that stands for a *template*: an expression with parameters for its
    /// values, such as `p0 + p1`. Equal templates get the same function, so the prover sees that they give
    /// equal results on equal values.
    pub(super) fn apply_template(&mut self, template: Expr, arguments: &[Term]) -> Term {
        let (number, _) = self.templates.insert_full(template);
        uninterpreted(Symbol::numbered("f", number as u32), arguments)
    }

    /// Applies the uninterpreted function that stands for `function` on operands of these types.
    fn apply_function(&mut self, function: &Function, types: &[Type], arguments: &[Term]) -> Term {
        let parameters = types.iter().enumerate().map(|(index, ty)| Expr::Parameter(index, *ty)).collect();
        self.apply_template(Expr::Apply(function.clone(), parameters), arguments)
    }

    /// Encodes an expression as a function of the values in it, without any law.
    pub(super) fn opaque_value(&mut self, expr: &Expr, scope: &Scope) -> Term {
        let (template, values) = expr.split_template();
        let arguments = self.values(&values, scope);
        self.apply_template(template, &arguments)
    }

    /// Encodes `expr`, which applies `CASE` or `COALESCE`, with the law that says which operand it equals.
    ///
    /// For `COALESCE(a, b)`, the term equals `a` if that is not `NULL`, and otherwise `b`.
    fn choice(&mut self, expr: &Expr, function: &Function, scope: &Scope) -> Term {
        // The template is `expr` with parameters for its values, which the scope below binds to their terms.
        let (template, values) = expr.split_template();
        let arguments = self.values(&values, scope);
        let term = self.apply_template(template.clone(), &arguments);
        let ty = expr.ty();
        let scope = &Scope { parameters: Some(arguments), ..scope.clone() };
        let mut cases = Vec::new();
        // A branch is a condition and a result, or just a result, which is then chosen unless it is `NULL`.
        for branch in template.operands().chunks(if *function == Function::Case { 2 } else { 1 }) {
            let result = self.value_as(&branch[branch.len() - 1], ty, scope);
            let is_chosen = match branch {
                [condition, _] => self.condition(condition, true, scope),
                _ => !is_null(&result),
            };
            cases.push((is_chosen, result));
        }
        self.add_law(equals_first_case(&term, cases), scope);
        term
    }

    /// Encodes a call with its laws: when it is `NULL`, its value if it is linear arithmetic on integers, and
    /// otherwise that `+` and `*` commute.
    fn call(&mut self, function: &Function, operands: &[Expr], scope: &Scope) -> Term {
        let mut arguments = self.values(operands, scope);
        let mut types = operands.iter().map(|operand| operand.ty().argument_class()).collect_vec();
        let term = self.apply_function(function, &types, &arguments);
        let has_null = Formula::or(arguments.iter().map(is_null));
        let is_numeric = types.iter().all(|ty| ty.is_numeric());
        let mut laws = Vec::new();
        // A strict function is `NULL` if an operand is, and a total one on numbers only then.
        if function.is_strict(operands) {
            laws.push(has_null.clone().implies(is_null(&term)));
        }
        if function.is_total() && is_numeric {
            laws.push(is_null(&term).implies(has_null.clone()));
        }
        if types.iter().all(|ty| ty.is_integer())
            && let Some(value) = linear_term(function, &arguments)
        {
            let facts = arguments.iter().map(Formula::integer).chain([Formula::equal(&term, &value)]);
            laws.push((!has_null).implies(Formula::and(facts)));
        } else if is_numeric && matches!(function, Function::Add | Function::Multiply) {
            types.reverse();
            arguments.reverse();
            laws.push(Formula::equal(&term, &self.apply_function(function, &types, &arguments)));
        }
        self.add_law(Formula::and(laws), scope);
        term
    }
}

/// Returns the call in the logic's own arithmetic, if it is a sum, a difference or a multiple by a constant.
fn linear_term(function: &Function, arguments: &[Term]) -> Option<Term> {
    Some(match function {
        Function::Add => Term::apply_operator(Operator::Add, arguments),
        Function::Subtract => Term::apply_operator(Operator::Subtract, arguments),
        Function::Negate => {
            Term::apply_operator(Operator::Subtract, &[Term::Number(0), arguments[0].clone()])
        }
        Function::Multiply if arguments.iter().any(|factor| factor.as_number().is_some()) => {
            Term::apply_operator(Operator::Multiply, arguments)
        }
        _ => return None,
    })
}

/// Returns the formula that `term` is the result of the first case whose condition holds, or `NULL` if none
/// does.
fn equals_first_case(term: &Term, mut cases: Vec<(Formula, Term)>) -> Formula {
    cases.push((Formula::TRUE, null()));
    let mut earlier_conditions = Vec::new();
    let mut clauses = Vec::new();
    for (condition, result) in cases {
        let this_case = [!condition.clone(), Formula::equal(term, &result)];
        clauses.push(Formula::or(earlier_conditions.iter().cloned().chain(this_case)));
        earlier_conditions.push(condition);
    }
    Formula::and(clauses)
}
