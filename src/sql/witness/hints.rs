//! Collects the constants that are worth trying in each column. Random values would hardly ever pass
//! `WHERE a + 10 = 500`, so that condition suggests 10, 500, 490 and a few more for `a`.

use itertools::Itertools;

use crate::base::{Map, Name, Set, has_raw_bytes};
use crate::sql::semantics::{Evaluator, SqlValue};
use crate::sql::syntax::{Aggregate, Expr, Function, Query, Shape, WindowFunction};

/// The number of a table, and the index of a column in it.
pub(crate) type TableColumn = (usize, usize);

/// The values that the queries and constraints suggest.
#[derive(Default)]
pub(super) struct Hints {
    /// For each column, the values from the comparisons and calls that it occurs in.
    pub(super) by_column: Map<TableColumn, Vec<SqlValue>>,
    /// The values from all comparisons and calls.
    pub(super) for_any_column: Vec<SqlValue>,
    /// The parameters of the queries, each with a column that it is compared with, if there is one.
    pub(super) parameters: Map<Name, Option<TableColumn>>,
}

impl Hints {
    /// Adds the hints from each comparison and call in `expr`, whose columns are those of `sources`.
    pub(super) fn collect(&mut self, expr: &Expr, sources: &[Query], evaluator: Evaluator) {
        for part in expr.subexpressions() {
            if let Expr::Compare(..) | Expr::Apply(..) = part {
                let values = suggested_values(part, evaluator);
                for column in part.columns().flat_map(|(source, index)| base_columns(&sources[source], index))
                {
                    self.by_column.entry(column).or_default().extend_from_slice(&values);
                }
                self.for_any_column.extend(values);
            }
            for operand in part.operands().iter().chain([part]) {
                if let Expr::Apply(Function::Placeholder(name), _) = operand {
                    let column = part
                        .columns()
                        .flat_map(|(source, index)| base_columns(&sources[source], index))
                        .next();
                    let known = self.parameters.entry(name.clone()).or_default();
                    *known = known.or(column);
                }
            }
        }
    }
}

/// Returns the printable values of an expression's constant parts. After them come the sums, differences and
/// quotients of its first three numbers, one of which may solve a simple equation.
fn suggested_values(expr: &Expr, evaluator: Evaluator) -> Vec<SqlValue> {
    let is_unprintable = |text: &str| text.contains(char::is_control) || has_raw_bytes(text);
    let mut values = Vec::new();
    for part in expr.subexpressions() {
        // A constant part has no column and no parameter, so it is evaluated with empty bindings.
        if part.subexpressions().iter().all(|inner| matches!(inner, Expr::Constant(_) | Expr::Apply(..)))
            && let Ok(value) = evaluator.value(part, (&[], &[]))
            && !matches!(&value, SqlValue::Text(text) if is_unprintable(text))
        {
            values.push(value);
        }
    }
    let numbers = values.iter().flat_map(SqlValue::to_number).take(3).collect_vec();
    for (a, b) in numbers.iter().tuple_combinations() {
        for solution in [a + b, b - a, a - b, b / a, a / b] {
            if solution.is_finite() {
                values.push(SqlValue::Number(solution.round()));
            }
        }
    }
    values
}

/// Returns the columns of tables that the queries test, compute with or return.
pub(crate) fn read_columns(queries: &[&Query]) -> Set<TableColumn> {
    let mut columns = Set::default();
    for part in queries.iter().flat_map(|query| query.descendants()) {
        // A block that only passes a column on does not read it.
        let exprs = part.shape.exprs().into_iter().filter(|expr| !matches!(expr, Expr::Column(..)));
        columns.extend(
            exprs
                .flat_map(Expr::columns)
                .flat_map(|(source, index)| base_columns(&part.shape.sources()[source], index)),
        );
        let is_result =
            queries.contains(&part) || !matches!(part.shape, Shape::Named(_) | Shape::OuterJoin(..));
        columns.extend((0..part.width).filter(|_| is_result).flat_map(|index| base_columns(part, index)));
    }
    columns
}

/// Returns the columns of tables that the query's column `index` is computed from.
pub(crate) fn base_columns(query: &Query, index: usize) -> Vec<TableColumn> {
    match &query.unfold().shape {
        Shape::Named(table) => vec![(table.number, index)],
        Shape::Block(block) => {
            let columns = block.outputs.get(index).into_iter().flat_map(Expr::columns);
            columns.flat_map(|(source, index)| base_columns(&block.sources[source], index)).collect()
        }
        Shape::OuterJoin(_, [left, _], _) if index < left.width => base_columns(left, index),
        Shape::OuterJoin(_, [left, right], _) => base_columns(right, index - left.width),
        // After the keys come the aggregates, each of which leads to its argument. `COUNT(*)` has none.
        Shape::Group(group) if index >= group.key_count => {
            match group.aggregates[index - group.key_count].argument {
                Some(argument) => base_columns(&group.input, argument),
                None => Vec::new(),
            }
        }
        Shape::Window(window) if index >= window.input.width => {
            match window.calls[index - window.input.width].function {
                WindowFunction::Aggregate(Aggregate { argument: Some(value), .. })
                | WindowFunction::Lead { value, .. }
                | WindowFunction::NthValue { value, .. }
                | WindowFunction::LastValue { value } => base_columns(&window.input, value),
                _ => Vec::new(),
            }
        }
        Shape::Lateral(lateral) if index >= lateral.left.width => {
            base_columns(&lateral.right, index - lateral.left.width)
        }
        // A key of a grouping, or a column of a set operation, has the same index in the sources.
        shape => shape.sources().iter().flat_map(|source| base_columns(source, index)).collect(),
    }
}
