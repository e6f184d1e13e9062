//! The *forms* of a view: the joins whose rows it has.
//!
//! The first is its definition. It also has the rows of that join without a left join on a key, which neither
//! adds nor drops a row. Where duplicates do not count, a grouped view has the rows that it groups. A union
//! has the rows of each branch that a constant column tells from the others.

use std::rc::Rc;

use itertools::Itertools;

use super::fingerprint::are_interchangeable;
use super::{Matcher, try_map_columns};
use crate::sql::rewrite::keys::is_lookup;
use crate::sql::rewrite::rewriter::Multiplicity;
use crate::sql::rewrite::sources::is_named;
use crate::sql::syntax::{
    Aggregate, AggregateFunction, Block, Comparison, Constant, Expr, Function, OuterJoinKind, Query, Shape,
    SortKey,
};

/// A join whose rows a view has.
#[derive(Clone)]
pub(super) struct Form {
    /// The join, with the values that can be read from the view as its outputs.
    pub(super) rows: Block,
    /// How each of those values is read from the view, which is the source 0.
    pub(super) readings: Vec<Expr>,
    /// The conditions by which those rows are picked from the view.
    pub(super) selection: Vec<Expr>,
    /// The number of the view's visible columns. The readings of others are hidden.
    pub(super) width: usize,
}

impl Matcher<'_> {
    /// Returns the forms of a view, or of a part of one.
    pub(super) fn forms(&mut self, view: &Query, multiplicity: Multiplicity) -> Rc<[Form]> {
        let all_forms = || {
            let simpler = |form: &Form| match multiplicity {
                Multiplicity::Bag => form.without_left_join(multiplicity),
                Multiplicity::Set => form.without_left_join(multiplicity).or_else(|| form.without_grouping()),
            };
            let forms = std::iter::successors(Some(Form::of(view)), simpler).chain(Form::of(view).branches());
            forms.map(Form::with_implied_values).collect()
        };
        self.forms.entry((view.clone(), multiplicity)).or_insert_with(all_forms).clone()
    }
}

impl Form {
    fn of(view: &Query) -> Form {
        let definition = view.unfold().to_block();
        let is_readable = |&index: &usize| index >= view.width || is_named(view, index);
        let columns = (0..definition.outputs.len()).filter(is_readable);
        let (outputs, readings) =
            columns.map(|index| (definition.outputs[index].clone(), view.column(0, index))).unzip();
        Form { rows: Block { outputs, ..definition }, readings, selection: Vec::new(), width: view.width }
    }

    /// Returns the form with `source` replaced by a query that has its first `kept` columns, unless the
    /// filter uses others.
    fn with_source(&self, source: usize, replacement: &Query, kept: usize) -> Option<Form> {
        let if_kept = |expr: &Expr| {
            try_map_columns(expr, |number, index, ty| {
                (number != source || index < kept).then_some(Expr::Column(number, index, ty))
            })
        };
        let filter = self.rows.filter.iter().map(if_kept).collect::<Option<_>>()?;
        let values = self.rows.outputs.iter().zip(&self.readings);
        let (outputs, readings) =
            values.filter_map(|(value, reading)| Some((if_kept(value)?, reading.clone()))).unzip();
        let mut sources = self.rows.sources.clone();
        sources[source] = replacement.clone();
        let rows = Block { sources, filter, outputs }.build().to_block();
        Some(Form { rows, readings, selection: self.selection.clone(), width: self.width })
    }

    /// Returns a form for each branch of a union that has a constant of its own in a visible column, as
    /// `'web'` and `'shop'` may be.
    fn branches(&self) -> Vec<Form> {
        let mut forms = Vec::new();
        for (value, reading) in self.rows.outputs.iter().zip(&self.readings) {
            let Expr::Column(source, index, _) = *value else { continue };
            let union = &self.rows.sources[source];
            let Shape::Union(branches) = &union.shape else { continue };
            let tags =
                branches.iter().map(|branch| branch.to_block().outputs.swap_remove(index)).collect_vec();
            let is_tag = |tag: &Expr| matches!(tag, Expr::Constant(_)) && *tag != Expr::NULL;
            if !tags.iter().all(is_tag) || reading.columns().any(|(_, column)| column >= self.width) {
                continue;
            }
            for (branch, tag) in branches.iter().zip(&tags) {
                let is_own = tags.iter().filter(|other| *other == tag).count() == 1;
                let form = self.with_source(source, branch, union.width).filter(|_| is_own);
                let selection = vec![reading.clone().compare(Comparison::Equal, tag.clone())];
                forms.extend(form.map(|form| Form { selection, ..form }));
            }
        }
        forms
    }

    /// Drops the right side of a left join, if that leaves the same rows.
    fn without_left_join(&self, multiplicity: Multiplicity) -> Option<Form> {
        self.rows.sources.iter().enumerate().find_map(|(index, source)| {
            let Shape::OuterJoin(OuterJoinKind::Left, [left, right], on) = &source.shape else { return None };
            let is_lossless = multiplicity == Multiplicity::Set || is_lookup(right, on);
            self.with_source(index, left, left.width).filter(|_| is_lossless)
        })
    }

    /// Replaces a grouping by the rows that it groups, which have the same keys as a set.
    fn without_grouping(&self) -> Option<Form> {
        self.rows.sources.iter().enumerate().find_map(|(index, source)| {
            let Shape::Group(group) = &source.shape else { return None };
            let has_exact_keys =
                group.key_count > 0 && (0..group.key_count).all(|key| group.is_exact_key(key));
            self.with_source(index, &group.input, group.key_count).filter(|_| has_exact_keys)
        })
    }

    /// Adds the values that the view does not show and yet tells: a column that its filter equates with a
    /// constant, a sum that it shows with 0 for `NULL`, and what its limit sorts by.
    fn with_implied_values(mut self) -> Form {
        let constants = self.rows.filter.iter().filter_map(fixed_column);
        let sums = self.rows.outputs.iter().zip(&self.readings);
        let sums = sums.filter_map(|(value, reading)| self.sum_within(value, reading));
        let (values, readings): (Vec<_>, Vec<_>) = constants.chain(sums).chain(self.sort_keys()).unzip();
        self.rows.outputs.extend(values);
        self.readings.extend(readings);
        self
    }

    /// Returns the sort keys of a limit that are computed from the view's columns, each with its reading. A
    /// view may show `a` and `b`, and be sorted by `a - b`.
    fn sort_keys(&self) -> Vec<(Expr, Expr)> {
        let [source] = &self.rows.sources[..] else { return Vec::new() };
        let Shape::Limit(limit) = &source.shape else { return Vec::new() };
        let values = source.computed_values(&mut 0);
        let inline = |output: &Expr| output.map_columns(|_, index, _| values[index].clone());
        let shown = self.rows.outputs.iter().map(inline).collect_vec();
        let read = |key: &SortKey| {
            Some((source.column(0, key.column), values[key.column].in_terms_of(&shown, &self.readings)?))
        };
        limit.order.iter().filter_map(read).collect()
    }

    /// Returns `SUM(x)` and its reading, if `value` is `COALESCE(SUM(x), 0)` and it is known when the sum is
    /// `NULL`: never, or where the view's `COUNT(x)` is 0.
    fn sum_within(&self, value: &Expr, reading: &Expr) -> Option<(Expr, Expr)> {
        let Expr::Apply(Function::Coalesce, operands) = value else { return None };
        let [sum @ Expr::Column(source, index, _), Expr::Constant(_)] = &operands[..] else { return None };
        if !self.rows.may_be_null(sum) {
            return Some((sum.clone(), reading.clone()));
        }
        let grouping = &self.rows.sources[*source];
        let group = grouping.as_aggregation()?;
        let summed = group.aggregates[index.checked_sub(group.key_count)?];
        let wanted = Aggregate { function: AggregateFunction::Count, ..summed };
        let count = group.key_count + group.aggregates.iter().position(|aggregate| *aggregate == wanted)?;
        let shown = self.rows.outputs.iter().position(|output| *output == grouping.column(*source, count))?;
        let has_values = self.readings[shown].clone().compare(Comparison::Greater, Expr::integer(0));
        Some((sum.clone(), Expr::Apply(Function::Case, vec![has_values, reading.clone(), Expr::NULL])))
    }
}

/// Returns a column and the constant that may stand for it, if the condition equates them.
pub(crate) fn fixed_column(condition: &Expr) -> Option<(Expr, Expr)> {
    let Expr::Compare(Comparison::Equal, sides) = condition else { return None };
    let ([column @ Expr::Column(..), constant @ Expr::Constant(value)]
    | [constant @ Expr::Constant(value), column @ Expr::Column(..)]) = &**sides
    else {
        return None;
    };
    (*value != Constant::Null && are_interchangeable(column.ty(), constant.ty()))
        .then(|| (column.clone(), constant.clone()))
}
