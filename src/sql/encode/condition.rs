//! Encodes conditions in SQL's three-valued logic, by one formula for "is true" and one for "is false". A
//! condition that is neither is `NULL`.
//!
//! ```text
//! a < b is true       A ≠ null ∧ B ≠ null ∧ A < B
//! a < b is false      A ≠ null ∧ B ≠ null ∧ B ≤ A
//! ```
//!
//! Not trusted: these formulas only guide the search, whose result `equiv` proves.

use itertools::Itertools;

use super::value::{parse_exact, real};
use super::{Scope, SqlEncoder, exists, is_null, null, signed};
use crate::base::effort::MAX_ENCODED_IN_LIST_ITEMS;
use crate::logic::{Formula, Term};
use crate::sql::syntax::{Comparison, Constant, Expr, Subquery, Type};

impl SqlEncoder<'_> {
    /// Returns the formula that the condition has the value `truth`.
    ///
    /// Both values are needed, since a condition that is not true may be `NULL` rather than false. What
    /// cannot be encoded, or is too long, becomes an uninterpreted function.
    pub(super) fn condition(&mut self, expr: &Expr, truth: bool, scope: &Scope) -> Formula {
        self.add_boolean_laws(expr, scope);
        let formula = match expr {
            Expr::Not(operand) => Some(self.condition(operand, !truth, scope)),
            Expr::Or(operands) if operands.len() > MAX_ENCODED_IN_LIST_ITEMS => None,
            Expr::And(operands) | Expr::Or(operands) => {
                let parts =
                    operands.iter().map(|operand| self.condition(operand, truth, scope)).collect_vec();
                // An `AND` is true if all operands are, and an `OR` is false if all operands are.
                let needs_all = matches!(expr, Expr::And(_)) == truth;
                Some(if needs_all { Formula::and(parts) } else { Formula::or(parts) })
            }
            Expr::IsNull(operand) => Some(signed(is_null(&self.value(operand, scope)), truth)),
            Expr::IsTrue(operand) => Some(signed(self.condition(operand, true, scope), truth)),
            Expr::Compare(comparison, sides) => self.comparison(*comparison, sides, truth, scope),
            Expr::Subquery(subquery, operands) if expr.is_condition() => {
                self.subquery(subquery, operands, truth, scope)
            }
            // Any other value is a number that is used as a condition, as in `WHERE a`. Zero is false.
            _ if expr.ty().is_integer() => Some(has_truth(&self.value(expr, scope), Term::Number(0), truth)),
            _ => Some(has_truth(&self.value_as(expr, Type::REAL, scope), real(0.0), truth)),
        };
        formula.unwrap_or_else(|| self.opaque_condition(expr, truth, scope))
    }

    /// Adds the law that a Boolean column is `NULL`, 0 or 1, if the condition is or compares such a column.
    fn add_boolean_laws(&mut self, condition: &Expr, scope: &Scope) {
        let tested = if let Expr::Compare(_, sides) = condition {
            &sides[..]
        } else {
            std::slice::from_ref(condition)
        };
        for column in tested {
            if let Expr::Column(.., Type::Boolean) = column {
                let term = self.value(column, scope);
                let cases =
                    [null(), Term::Number(0), Term::Number(1)].map(|value| Formula::equal(&term, &value));
                self.add_law(Formula::or(cases), scope);
            }
        }
    }

    /// Encodes a condition as an uninterpreted function of the values in it. All that is known is that a
    /// comparison with `NULL` is `NULL`.
    fn opaque_condition(&mut self, expr: &Expr, truth: bool, scope: &Scope) -> Formula {
        let term = self.opaque_value(expr, scope);
        if let Expr::Compare(comparison, sides) = expr
            && *comparison != Comparison::NotDistinct
        {
            let has_null = Formula::or(self.values(&sides[..], scope).iter().map(is_null));
            self.add_law(has_null.implies(is_null(&term)), scope);
        }
        has_truth(&term, Term::Number(0), truth)
    }

    /// Returns the formula that a comparison has the value `truth`, or `None` if engines convert its sides in
    /// different ways.
    fn comparison(
        &mut self,
        comparison: Comparison,
        sides: &[Expr; 2],
        truth: bool,
        scope: &Scope,
    ) -> Option<Formula> {
        let [left, right] = &self.compared_terms(comparison, sides, scope)?;
        let holds = match comparison {
            Comparison::NotDistinct => return Some(signed(Formula::equal(left, right), truth)),
            // What equals a constant is not `NULL`. Leaving that unsaid keeps a long `IN` one clause.
            Comparison::Equal if truth && is_null(right) == Formula::FALSE => {
                return Some(Formula::equal(left, right));
            }
            Comparison::Equal => Formula::equal(left, right),
            Comparison::NotEqual => !Formula::equal(left, right),
            Comparison::Less => Formula::less(left, right),
            Comparison::LessOrEqual => Formula::at_most(left, right),
            Comparison::Greater => Formula::less(right, left),
            Comparison::GreaterOrEqual => Formula::at_most(right, left),
        };
        Some(Formula::and([!is_null(left), !is_null(right), signed(holds, truth)]))
    }

    /// Returns two terms that compare as the sides do: two integers, two ranks, or two values of one type.
    ///
    /// A *rank* is what a value is compared by where the logic's own equality or order would be wrong, as for
    /// text under a collation. Returns `None` if engines convert the sides in different ways.
    fn compared_terms(
        &mut self,
        comparison: Comparison,
        sides: &[Expr; 2],
        scope: &Scope,
    ) -> Option<[Term; 2]> {
        let operands = sides.each_ref();
        if let [Some(left), Some(right)] = operands.map(as_integer) {
            let integers = [self.value(&left, scope), self.value(&right, scope)];
            // `IS NOT DISTINCT FROM` always goes by the types of its sides.
            if comparison != Comparison::NotDistinct {
                return Some(integers);
            }
        }
        if let Some(ty) = self.ranked_type(comparison, sides) {
            return Some(operands.map(|side| self.rank_of_side(side, ty, comparison, scope)));
        }
        let [left, right] = sides;
        let ty = imposed_type(left, right).or_else(|| imposed_type(right, left))?;
        Some(operands.map(|side| self.value_as(side, ty, scope)))
    }

    /// Returns the formula that an `EXISTS` or an `IN` has the value `truth`. Returns `None` if a parameter
    /// gets a value of another type, or reaches into a source, whose relation would then depend on it.
    fn subquery(
        &mut self,
        subquery: &Subquery,
        operands: &[Expr],
        truth: bool,
        scope: &Scope,
    ) -> Option<Formula> {
        let block = subquery.query().to_block();
        let is_mistyped = |part: &Expr| match *part {
            Expr::Parameter(index, ty) => ty.argument_class() != operands[index].ty().argument_class(),
            _ => false,
        };
        if block.sources.iter().any(|source| source.has_parameters)
            || block.exprs().flat_map(Expr::subexpressions).any(is_mistyped)
        {
            return None;
        }
        // The subquery is encoded in place, with the terms of the outer operands for its parameters.
        let parameters = Some(self.values(operands, scope));
        let inner = &mut Scope { sources: Vec::new(), parameters, atoms: scope.atoms.clone() };
        let mut row = self.join(&block.sources, &block.filter, inner);
        // `x IN (…)` is true if `x = y` is true of some row, and false if there is no row of which it is not
        // false.
        if let (Subquery::In(_), [arguments @ .., sought]) = (subquery, operands) {
            let sought = Expr::Parameter(arguments.len(), sought.ty());
            let equation = sought.compare(Comparison::Equal, block.outputs[0].clone());
            row = Formula::and([row, signed(self.condition(&equation, truth, inner), truth)]);
        }
        Some(signed(exists(&inner.sources.concat(), row), truth))
    }
}

/// Returns the formula that a number has the value `truth` as a condition. It is false if it is `zero`, and
/// true if it is any other number.
fn has_truth(number: &Term, zero: Term, truth: bool) -> Formula {
    let is_zero = Formula::equal(number, &zero);
    if truth { Formula::and([!is_null(number), !is_zero]) } else { is_zero }
}

/// Returns the expression if its type is an integer, and `2` for a constant such as `2.0`.
fn as_integer(expr: &Expr) -> Option<Expr> {
    if let Expr::Constant(Constant::Real(digits)) = expr {
        let number = parse_exact(digits)?;
        // Below 10^15, a double holds every integer exactly.
        return (number.fract() == 0.0 && number.abs() < 1e15).then(|| Expr::integer(number as i64));
    }
    expr.ty().is_integer().then(|| expr.clone())
}

/// Returns the type that every engine compares the two as, if the type of `side` decides it. For example, a
/// date column makes the string `'2020-01-01'` a date.
fn imposed_type(side: &Expr, opposite: &Expr) -> Option<Type> {
    let ty = side.ty().comparison_class();
    let opposite_type = opposite.ty();
    match (ty, opposite_type, opposite) {
        _ if *opposite == Expr::NULL || ty.compares_exactly_with(opposite_type) => Some(ty),
        _ if ty.is_numeric() && opposite_type.may_be_numeric() => Some(Type::REAL),
        (Type::Date | Type::Timestamp | Type::Padded(_), Type::Text, Expr::Constant(_))
        | (Type::Timestamp, Type::Date, Expr::Constant(_)) => Some(ty),
        _ => None,
    }
}
