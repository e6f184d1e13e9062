//! Prints a query as one `SELECT` or one set operation, with subqueries only where an engine needs them.
//!
//! Not trusted: the printed text is read again, and proved equivalent to the query.

use itertools::Itertools;

use super::expression::Sql;
use super::from::{ColumnStyle, has_column, inline_left_sides};
use super::{Body, ColumnNames, Draft, Printer, Scope, clause, condition_clause, has_subquery};
use crate::sql::syntax::{Aggregate, Block, Dialect, Expr, Group, Query, SetOperationKind, Shape};

impl Printer<'_> {
    /// Prints any query. `names` has what its columns will be called, if that is known yet. `parameters` has
    /// the text of each outer value that the query uses, if it is a correlated subquery.
    pub(super) fn query(&mut self, query: &Query, parameters: &[Sql], names: &ColumnNames) -> Draft {
        if let Some(input) = query.as_distinct().filter(|input| input.width > 0 && !is_bag_operation(input)) {
            return Draft { is_distinct: true, ..self.query(input, parameters, names) };
        }
        if let Some(draft) = self.grouping_sets_select(query, parameters) {
            return draft;
        }
        match &query.shape {
            Shape::Union(branches) => {
                let branches = branches.iter().map(|branch| with_typed_nulls(branch, query));
                let operands = branches.map(|branch| self.set_operand(&branch, parameters)).collect();
                Draft { is_distinct: false, body: Body::SetOperation("UNION", operands) }
            }
            Shape::SetOperation(operator, [left, right]) => {
                let left = self.set_operand(left, parameters);
                let mut right = self.set_operand(right, parameters);
                let is_except = !operator.is_intersection();
                // Spark turns `EXCEPT` of a plain `SELECT` into a filter, whose columns it looks up by name
                // among those of the result. It does not if that `SELECT` has `DISTINCT`.
                right.is_distinct |= *operator == SetOperationKind::Except && self.dialect == Dialect::Spark;
                let keyword = if is_except { "EXCEPT" } else { "INTERSECT" };
                Draft {
                    is_distinct: !operator.keeps_duplicates(),
                    body: Body::SetOperation(keyword, vec![left, right]),
                }
            }
            _ => {
                let block = query.to_block();
                match &block.sources[..] {
                    [source]
                        if let Shape::Group(group) = &source.shape
                            && fits_one_select(&block, group, names, self.dialect) =>
                    {
                        self.grouped_select(&block, group, parameters, names)
                    }
                    [source]
                        if let Shape::Window(window) = &source.shape
                            && block.filter.is_empty()
                            && !has_correlated_subquery(&block) =>
                    {
                        self.window_select(&block, window, parameters)
                    }
                    _ => self.plain_select(&block, parameters, names),
                }
            }
        }
    }

    /// Prints an operand of a set operation as a `SELECT`. Engines differ on how set operations nest, so an
    /// inner one becomes a subquery in `FROM`.
    pub(super) fn set_operand(&mut self, operand: &Query, parameters: &[Sql]) -> Draft {
        let draft = self.query(operand, parameters, &[]);
        match draft.body {
            Body::Select(..) => draft,
            Body::SetOperation(..) => self.plain_select(&operand.to_block(), parameters, &[]),
        }
    }

    /// Prints a block as a `SELECT` without `GROUP BY`.
    pub(super) fn plain_select(&mut self, block: &Block, parameters: &[Sql], names: &ColumnNames) -> Draft {
        let style = self.column_style(block, parameters, names, |index| block.outputs.get(index));
        let (from, items) = self.block(block, parameters, style);
        Draft { is_distinct: false, body: Body::Select(items, from.clauses(self.dialect)) }
    }

    /// Prints a block whose only source is `group` as one `SELECT`. The block's filter becomes `HAVING`.
    fn grouped_select(
        &mut self,
        top: &Block,
        group: &Group,
        parameters: &[Sql],
        names: &ColumnNames,
    ) -> Draft {
        let input = groupable_input(group);
        let keys = &input.outputs[..group.key_count];
        // This gives the key that a column of the result repeats, or `None` if the column is no plain key.
        let copied_key = |index| match top.outputs.get(index)? {
            Expr::Column(_, key, _) => keys.get(*key),
            _ => None,
        };
        // A subquery's columns get their names later, and in `HAVING` those names could hide a bare column.
        let style = if names.is_empty() && !top.filter.is_empty() {
            ColumnStyle::Qualified
        } else {
            self.column_style(&input, parameters, names, copied_key)
        };
        // Print the input, and from its values the grouping's columns: the keys and then the aggregates.
        let (from, values) = self.block(&input, parameters, style);

        let mut columns = values[..group.key_count].to_vec();
        columns.extend(group.aggregates.iter().map(|aggregate| self.aggregate(aggregate, &values)));
        let scope = Scope { sources: vec![columns], parameters: parameters.to_vec() };

        // A constant in `GROUP BY` would be taken for the number of a column, and splits no group.
        let varying_keys = keys.iter().positions(|key| has_column(&input, key));
        let mut clauses = from.clauses(self.dialect);
        clauses.push(clause("GROUP BY", varying_keys.map(|key| &values[key].text).unique().join(", ")));
        clauses.push(condition_clause("HAVING", &self.conditions(&top.filter, &scope)));
        Draft { is_distinct: false, body: Body::Select(self.exprs(&top.outputs, &scope), clauses) }
    }

    /// Prints an aggregate, given the text of each column of the grouping's input.
    pub(super) fn aggregate(&self, aggregate: &Aggregate, values: &[Sql]) -> Sql {
        let argument = match aggregate.argument.map(|index| &values[index]) {
            None => "*",
            // PostgreSQL has no aggregate for a `NULL` without a type.
            Some(value) if value.is_null() && self.dialect == Dialect::Postgresql => "CAST(NULL AS INTEGER)",
            Some(value) => &value.text,
        };
        let quantifier = if aggregate.is_distinct { "DISTINCT " } else { "" };
        Sql::atom(format!("{}({quantifier}{argument})", aggregate.function.name().to_uppercase()))
    }

    /// Chooses bare column names only if none could be taken for a column of another source, of another
    /// scope, or of the result, as `a` could in `SELECT b AS a FROM t WHERE a > 0`.
    ///
    /// `result_value` gives the value of the result's column with an index, unless that is computed after a
    /// grouping.
    fn column_style<'b>(
        &self,
        block: &Block,
        parameters: &[Sql],
        names: &ColumnNames,
        result_value: impl Fn(usize) -> Option<&'b Expr>,
    ) -> ColumnStyle {
        let [source] = &block.sources[..] else { return ColumnStyle::Qualified };
        let Some(relation) = source.as_relation() else { return ColumnStyle::Qualified };
        // Look for an alias that is also the name of a used column, and stands for something else.
        for (index, name) in names.iter().enumerate() {
            if let Some(name) = name
                && let Some(namesake) = relation
                    .columns
                    .iter()
                    .position(|column| column.iter().any(|column| column.matches(name)))
                && block.used_columns(0).contains(&namesake)
                && result_value(index) != Some(&source.column(0, namesake))
            {
                return ColumnStyle::Qualified;
            }
        }
        let has_other_scope = !parameters.is_empty() || has_correlated_subquery(block);
        if has_other_scope || self.has_extra_sort_keys { ColumnStyle::Qualified } else { ColumnStyle::Bare }
    }
}

/// Whether the block `top` and `group`, which is its only source, can be printed as one `SELECT`. If not, the
/// grouping becomes a subquery in `FROM`.
fn fits_one_select(top: &Block, group: &Group, names: &ColumnNames, dialect: Dialect) -> bool {
    if *top == top.sources[0].select_all() {
        return true;
    }
    // Outputs beyond `names` are only sorted by, and do not stand in the select list.
    let results = if names.is_empty() { &top.outputs[..] } else { &top.outputs[..names.len()] };
    // With neither `GROUP BY` nor an aggregate in its result, a `SELECT` would not group at all.
    let does_group = group.key_count > 0 || results.iter().flat_map(Expr::columns).next().is_some();
    // A union whose duplicates are dropped is left to be printed as `UNION`.
    let is_distinct_union = matches!(group.input.shape, Shape::Union(_)) && group.aggregates.is_empty();
    // A correlated subquery could take an aggregate for its own.
    does_group
        && !is_distinct_union
        && !has_correlated_subquery(top)
        && !has_unrecognised_key(top, group, dialect)
}

/// Returns the input of a grouping as a block whose outputs can be written in place, in `GROUP BY` and in
/// the aggregates. It is wrapped in a subquery where the engine would misread them: a subquery that is
/// written twice is taken for two, a constant key for the number of a column, and an aggregate of outer
/// values alone for one of the outer query.
fn groupable_input(group: &Group) -> Block {
    let input = group.input.to_block();
    let keys = &input.outputs[..group.key_count];
    let has_only_constant_keys = !keys.is_empty() && !keys.iter().any(|key| has_column(&input, key));
    let mut arguments = group.aggregates.iter().filter_map(|aggregate| aggregate.argument);
    let has_outer_argument =
        arguments.any(|index| inline_left_sides(&input, &input.outputs[index]).has_only_parameters());
    if keys.iter().any(has_subquery) || has_only_constant_keys || has_outer_argument {
        Query::new(Shape::Block(input)).select(group.input.visible_columns(0))
    } else {
        input
    }
}

/// Whether `top` uses a computed key within an expression, where the engine may not recognise it as the key,
/// as in `SELECT (a + 1) * 2 … GROUP BY a + 1`.
///
/// MySQL recognises none, and in `HAVING` not even a column that a view computes. In other engines, a key
/// that is a condition may be merged with the `AND` or `NOT` around it.
fn has_unrecognised_key(top: &Block, group: &Group, dialect: Dialect) -> bool {
    let has_key_in_having =
        top.filter.iter().flat_map(Expr::columns).any(|(_, index)| index < group.key_count);
    if has_key_in_having && dialect == Dialect::Mysql {
        return true;
    }
    let input = group.input.to_block();
    let is_unrecognised = |key| match inline_left_sides(&input, key) {
        Expr::Column(..) | Expr::Constant(_) => false,
        computed => dialect == Dialect::Mysql || computed.is_condition() || has_subquery(&computed),
    };
    let computed_outputs = top.outputs.iter().filter(|output| !matches!(output, Expr::Column(..)));
    let mut used = top.filter.iter().chain(computed_outputs).flat_map(Expr::columns);
    used.any(|(_, index)| index < group.key_count && is_unrecognised(&input.outputs[index]))
}

/// Gives each `NULL` that a branch outputs the type of its column, if the union has more than two branches.
/// PostgreSQL takes the union of two `NULL`s for text, which a third branch may not fit.
fn with_typed_nulls(branch: &Query, union: &Query) -> Query {
    let mut block = branch.to_block();
    if union.shape.sources().len() <= 2 || !block.outputs.contains(&Expr::NULL) {
        return branch.clone();
    }
    for (index, output) in block.outputs.iter_mut().enumerate() {
        if *output == Expr::NULL {
            *output = Expr::NULL.with_type(union.column_type(index));
        }
    }
    Query::new(Shape::Block(block))
}

fn has_correlated_subquery(block: &Block) -> bool {
    block.exprs().flat_map(Expr::subqueries).any(|subquery| subquery.has_parameters)
}

/// Whether the query is `INTERSECT ALL` or `EXCEPT ALL`, whose distinct rows are not those without the `ALL`.
fn is_bag_operation(query: &Query) -> bool {
    matches!(query.shape, Shape::SetOperation(kind, _) if kind.keeps_duplicates())
}
