//! Computes the values of a query from the outputs of a view.

use itertools::Itertools;

use super::fingerprint::{EqualColumns, Residue, is_arithmetic};
use super::forms::Form;
use crate::base::{Map, Set};
use crate::sql::syntax::{Expr, Function};

/// Which columns of a view a value may be read from.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Visibility {
    Visible,
    /// Hidden ones too, such as the arguments of the aggregates that a view has.
    Any,
}

/// The outputs of one form of a view, indexed for one query.
///
/// A value to be computed is over the form's sources and then the query's other sources. What it becomes is
/// over the view, as the source 0, and then those others.
pub(super) struct ViewOutputs<'o> {
    form: &'o Form,
    classes: &'o EqualColumns,
    /// The indexes of the outputs with each fingerprint.
    by_fingerprint: Map<u64, Vec<usize>>,
}

impl<'o> ViewOutputs<'o> {
    pub(super) fn new(form: &'o Form, classes: &'o EqualColumns) -> Self {
        let mut by_fingerprint: Map<u64, Vec<usize>> = Map::default();
        for (index, output) in form.rows.outputs.iter().enumerate() {
            by_fingerprint.entry(classes.fingerprint(output)).or_default().push(index);
        }
        ViewOutputs { form, classes, by_fingerprint }
    }

    /// Computes a value from the largest parts of it that the view has.
    pub(super) fn compute(&self, value: &Expr, visibility: Visibility) -> Option<Expr> {
        let source_count = self.form.rows.sources.len();
        if let Expr::Column(source, index, ty) = *value
            && source >= source_count
        {
            return Some(Expr::Column(source - source_count + 1, index, ty));
        }
        if value.columns().next().is_none() && value.subqueries().next().is_none() {
            return Some(value.clone());
        }
        let whole = self.look_up(value, visibility);
        match visibility {
            Visibility::Visible => whole
                .or_else(|| self.by_operands(value, visibility))
                .or_else(|| self.by_arithmetic(value, visibility)),
            // Stored sums can be added up, but not multiplied with each other.
            Visibility::Any => whole
                .or_else(|| self.compute(value, Visibility::Visible))
                .or_else(|| self.by_arithmetic(value, visibility))
                .or_else(|| self.by_operands(value, visibility)),
        }
    }

    fn is_readable(&self, index: usize, visibility: Visibility) -> bool {
        visibility == Visibility::Any
            || self.form.readings[index].columns().all(|(_, column)| column < self.form.width)
    }

    /// Returns the reading of an output that equals the value, and if possible is written as it is.
    fn look_up(&self, value: &Expr, visibility: Visibility) -> Option<Expr> {
        let equal = self.by_fingerprint.get(&self.classes.fingerprint(value))?;
        let readable = equal.iter().filter(|&&index| self.is_readable(index, visibility));
        let best = readable.min_by_key(|&&index| self.form.rows.outputs[index] != *value)?;
        Some(self.form.readings[*best].clone().with_type(value.ty()))
    }

    fn by_operands(&self, value: &Expr, visibility: Visibility) -> Option<Expr> {
        let mut is_complete = !matches!(value, Expr::Column(..));
        let computed = value.map_operands(&mut |operand| {
            let computed = is_complete.then(|| self.compute(operand, visibility)).flatten();
            is_complete = computed.is_some();
            computed.unwrap_or(Expr::NULL)
        });
        is_complete.then_some(computed)
    }

    /// Computes a number as a multiple of an output, or as the sum or the difference of two. None of them may
    /// be `NULL`. If the view has
    /// `a` and `a * b`, then `a * (1 - b)` is their difference.
    fn by_arithmetic(&self, value: &Expr, visibility: Visibility) -> Option<Expr> {
        let Form { rows, readings, .. } = self.form;
        if !is_arithmetic(value)
            || value.columns().any(|(source, _)| source >= rows.sources.len())
            || rows.may_be_null(value)
        {
            return None;
        }
        let evaluate = |number: &Expr| self.classes.evaluate(number, &mut Set::default());
        let is_usable = |&index: &usize| {
            let output = &rows.outputs[index];
            output.ty().is_numeric() && !rows.may_be_null(output) && self.is_readable(index, visibility)
        };
        let usable = (0..readings.len()).filter(is_usable);
        let numbers: Map<Residue, &Expr> =
            usable.map(|index| (evaluate(&rows.outputs[index]), &readings[index])).collect();
        let target = evaluate(value);
        let constants = value.subexpressions().into_iter().filter(|part| matches!(part, Expr::Constant(_)));
        for (factor, (&number, &reading)) in constants.cartesian_product(&numbers) {
            if evaluate(factor) * number == target {
                return Some(Expr::Apply(Function::Multiply, vec![factor.clone(), reading.clone()]));
            }
        }
        numbers.iter().find_map(|(&number, &first)| {
            let [sum, difference] = [(Function::Add, target - number), (Function::Subtract, number - target)]
                .map(|(operator, rest)| Some((operator, *numbers.get(&rest)?)));
            let (operator, second) = sum.or(difference)?;
            Some(Expr::Apply(operator, vec![first.clone(), second.clone()]).with_type(value.ty()))
        })
    }
}
