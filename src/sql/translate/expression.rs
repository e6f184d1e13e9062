//! Translates values and conditions. A condition of SQL has three truth values, and so becomes two
//! conditions of the calculus: that it is true, and that it is false.
//!
//! Trusted: each term must have the value of its expression, in every engine of the dialect.

use std::hash::Hash;

use itertools::Itertools;

use super::{Scope, Translator};
use crate::sql::calculus::{Comprehension, Extremum, Law, Nulls, Op, Sort, Term, parse_decimal};
use crate::sql::syntax::{Comparison, Constant, Expr, Function, Origin, Query, Subquery, Type};

/// A value with the type that it has in SQL.
pub(crate) type Typed<'t> = (Term<'t>, Type);

impl<'t> Translator<'_, 't> {
    /// Returns the condition that `expr` has the value `truth`.
    pub(super) fn condition(&mut self, expr: &Expr, truth: bool, scope: Scope<'_, 't>) -> Term<'t> {
        let terms = self.terms;
        let signed = |condition| if truth { condition } else { terms.not(condition) };
        match expr {
            _ if terms.check().is_err() => terms.truth(true),
            Expr::Not(operand) => self.condition(operand, !truth, scope),
            Expr::And(operands) | Expr::Or(operands) => {
                let parts =
                    operands.iter().map(|operand| self.condition(operand, truth, scope)).collect_vec();
                // An `AND` is true if all operands are, and an `OR` is false if all operands are.
                if matches!(expr, Expr::And(_)) == truth { terms.and(parts) } else { terms.or(parts) }
            }
            Expr::IsNull(operand) => signed(terms.is_null(self.value(operand, scope))),
            Expr::IsTrue(operand) => signed(self.condition(operand, true, scope)),
            Expr::Compare(comparison, sides) => {
                let values = sides.each_ref().map(|side| self.value(side, scope));
                self.comparison(*comparison, sides, values, truth)
            }
            Expr::Subquery(Subquery::Exists(query), operands) => {
                let arguments = self.values(operands, scope);
                signed(terms.has_rows(self.bag(query, &arguments)))
            }
            // `x IN (…)` is true if `x = y` is true of some row, and false if it is false of all.
            Expr::Subquery(Subquery::In(query), operands) if let [.., sought] = &operands[..] => {
                let values = self.values(operands, scope);
                let (arguments, sought_value) = values.split_at(values.len() - 1);
                let sides = &[sought.clone(), query.column(0, 0)];
                let deciding = self.rows(query, arguments).into_iter().map(|rows| {
                    let outcome =
                        self.comparison(Comparison::Equal, sides, [sought_value[0], rows.outputs[0]], truth);
                    terms.exists(rows.filtered(terms, signed(outcome)))
                });
                signed(terms.or(deciding.collect_vec()))
            }
            // Any other value is used as a condition, as in `WHERE a`. Zero is false.
            _ => {
                let mut value = self.value(expr, scope);
                if !value.sort.is_numeric() {
                    value = self.call("as a condition", expr.ty(), Nulls::Total, Sort::Integer, vec![value]);
                }
                let is_zero = terms.same(value, terms.integer(0));
                if truth { terms.and([terms.is_not_null(value), terms.not(is_zero)]) } else { is_zero }
            }
        }
    }

    pub(super) fn values(&mut self, exprs: &[Expr], scope: Scope<'_, 't>) -> Vec<Term<'t>> {
        exprs.iter().map(|expr| self.value(expr, scope)).collect()
    }

    pub(super) fn value(&mut self, expr: &Expr, scope: Scope<'_, 't>) -> Term<'t> {
        let terms = self.terms;
        match expr.without_lossless_casts() {
            Expr::Column(source, index, _) => scope.sources[*source][*index],
            Expr::Parameter(index, _) => scope.parameters[*index],
            Expr::Constant(constant) => self.constant(constant),
            Expr::Subquery(Subquery::Scalar(query), operands) => {
                let arguments = self.values(operands, scope);
                self.scalar_subquery(query, &arguments, scope)
            }
            choice @ Expr::Apply(function, operands) if function.is_choice() => {
                let known = self.single_rows.len();
                let value = self.choice(function, operands, choice.ty(), scope);
                // A subquery in a branch that is not taken may have any number of rows.
                self.single_rows.truncate(known);
                self.storage.record_call(choice, self.is_sqlite());
                value
            }
            call @ Expr::Apply(function, operands) => self.function(call, function, operands, scope),
            condition => {
                let [is_true, is_false] = [true, false].map(|truth| self.condition(condition, truth, scope));
                if is_false == terms.not(is_true) {
                    return terms.indicator(is_true);
                }
                terms.choose(
                    is_true,
                    terms.integer(1),
                    terms.choose(is_false, terms.integer(0), terms.null()),
                )
            }
        }
    }

    fn constant(&mut self, constant: &Constant) -> Term<'t> {
        let terms = self.terms;
        let ty = Expr::Constant(constant.clone()).ty();
        match constant {
            Constant::Null => terms.null(),
            Constant::Boolean(truth) => terms.integer((*truth).into()),
            // From 2^53 on, different integers may be the same double.
            Constant::Integer(number) if number.unsigned_abs() < 1 << 53 => terms.integer(*number),
            Constant::Real(digits) if let Some(number) = parse_decimal(digits) => {
                self.storage.float_types.insert(ty);
                terms.number(number, Sort::Real)
            }
            Constant::Text(text, _) if ty.is_text() || ty.is_canonical(text) => terms.text(text),
            _ if let Some(folded) = self.fold(&Expr::Constant(constant.clone())) => folded,
            // Any other constant may equal one that is written differently.
            _ => self.call("constant", constant, Nulls::Total, Sort::of(ty), Vec::new()),
        }
    }

    /// Applies a function of which only its `nulls` are known. `name` and `details` tell it from all others.
    pub(super) fn call(
        &self,
        name: &str,
        details: impl Hash,
        nulls: Nulls,
        sort: Sort,
        arguments: Vec<Term<'t>>,
    ) -> Term<'t> {
        let origin = Origin::of((name, details, sort));
        self.terms.names.borrow_mut().entry(origin).or_insert_with(|| name.to_owned());
        self.terms.apply(Op::Call(origin, nulls), sort, arguments)
    }

    /// Returns the value of a subquery. It has at most one row, since the engine would fail otherwise.
    fn scalar_subquery(&mut self, query: &Query, arguments: &[Term<'t>], scope: Scope<'_, 't>) -> Term<'t> {
        let terms = self.terms;
        let bag = self.bag(query, arguments);
        let parts = terms.open_all(bag);
        let is_single = query.identity.is_empty()
            || matches!(&parts[..], [rows] if terms.are_determined(&rows.variables, rows.filter, &[]));
        if !is_single && !parts.is_empty() {
            terms.apply_law(Law::SingleRow);
            // The engine need not run the subquery if a table that it is computed for is empty.
            let variables = scope.sources.iter().copied().flatten().flat_map(|column| column.free).unique();
            let has_row = |variable: &Term<'t>| {
                let variables = vec![terms.fresh(variable.sort, false)];
                matches!(variable.sort, Sort::Row(_)).then(|| {
                    terms.exists(Comprehension { variables, filter: terms.truth(true), outputs: Vec::new() })
                })
            };
            if bag.free.is_empty()
                && let Some(have_rows @ [_, ..]) =
                    variables.map(has_row).collect::<Option<Vec<_>>>().as_deref()
            {
                let is_run = terms.and(have_rows.iter().copied());
                let is_single = terms.less(terms.count(parts.clone()), terms.integer(2));
                self.single_rows.push(terms.or([terms.not(is_run), is_single]));
            }
        }
        terms.extremum(Extremum::Any, None, parts)
    }

    /// Translates `CASE` or `COALESCE`, whose result has the type `ty`.
    fn choice(&mut self, function: &Function, operands: &[Expr], ty: Type, scope: Scope<'_, 't>) -> Term<'t> {
        let terms = self.terms;
        let mut conditions = Vec::new();
        let mut results = Vec::new();
        // A branch is a condition and a result, or just a result, which is then chosen unless it is `NULL`.
        for branch in operands.chunks(if *function == Function::Case { 2 } else { 1 }) {
            let result = &branch[branch.len() - 1];
            let value = self.value(result, scope);
            let is_chosen = match branch {
                [condition, _] => self.condition(condition, true, scope),
                _ if std::ptr::eq(result, &operands[operands.len() - 1]) => terms.truth(true),
                _ => terms.is_not_null(value),
            };
            if !is_chosen.is_false() {
                conditions.push(is_chosen);
                results.push((value, result.ty()));
            }
            if is_chosen.is_true() {
                break;
            }
        }
        let branches = conditions.into_iter().zip(self.in_common_type(&results, ty));
        branches
            .rev()
            .fold(terms.null(), |otherwise, (condition, then)| terms.choose(condition, then, otherwise))
    }

    /// Converts values to the type `target` that a union or a choice gives them all. They get one sort.
    pub(super) fn in_common_type(&self, values: &[Typed<'t>], target: Type) -> Vec<Term<'t>> {
        let terms = self.terms;
        let sorts = values
            .iter()
            .filter(|(value, _)| value.op != Op::Null)
            .map(|(value, _)| value.sort)
            .collect_vec();
        let are_numbers =
            sorts.iter().all(|sort| sort.is_numeric()) && (target.may_be_numeric() || self.is_sqlite());
        let convert = |&(value, ty): &Typed<'t>| {
            let keeps_value = ty == target
                || self.is_sqlite()
                || ty.compares_exactly_with(target)
                || matches!((ty, target), (Type::Text | Type::Collated(_), Type::Collated(_)));
            match value.sort {
                _ if are_numbers && sorts.contains(&Sort::Real) => terms.to_real(value),
                _ if are_numbers => value,
                Sort::Other if keeps_value => value,
                _ => {
                    let types = (!self.is_sqlite()).then_some((ty.argument_class(), target));
                    self.call("CAST", types, Nulls::Total, Sort::Other, vec![value])
                }
            }
        };
        values.iter().map(convert).collect()
    }
}
