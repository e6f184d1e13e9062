//! Prints window functions, limits within a query, lateral joins and recursions.
//!
//! Not trusted: the printed text is read again, and proved equivalent to the query.

use itertools::Itertools;

use super::expression::Sql;
use super::{BREAK, Body, Draft, Printer, Scope, clause, join_words, order_clause, parenthesize};
use crate::sql::syntax::{
    Block, Frame, FrameUnit, Identifier, Limit, Query, Recursion, Shape, Statement, Window, WindowCall,
    WindowFunction,
};

impl Printer<'_> {
    /// Prints `top`, which has no filter and whose only source is `window`, as one `SELECT`.
    pub(super) fn window_select(&mut self, top: &Block, window: &Window, parameters: &[Sql]) -> Draft {
        // Window functions see the rows before `DISTINCT`, and cannot be nested.
        let has_window =
            window.input.to_block().sources.iter().any(|source| matches!(source.shape, Shape::Window(_)));
        let input = match self.query(&window.input, parameters, &[]) {
            draft @ Draft { is_distinct: false, body: Body::Select(..) } if !has_window => draft,
            _ => self.plain_select(&window.input.select_all(), parameters, &[]),
        };
        let Body::Select(values, clauses) = input.body else { return input };
        let calls = window.calls.iter().map(|call| self.window_call(call, &values)).collect_vec();
        let scope = Scope { sources: vec![[values, calls].concat()], parameters: parameters.to_vec() };
        Draft { is_distinct: false, body: Body::Select(self.exprs(&top.outputs, &scope), clauses) }
    }

    /// Prints a call, given the text of each column of its input.
    fn window_call(&self, call: &WindowCall, values: &[Sql]) -> Sql {
        use WindowFunction::*;
        let text = |index: usize| &values[index].text;
        let function = match call.function {
            RowNumber => "ROW_NUMBER()".to_owned(),
            Rank => "RANK()".to_owned(),
            DenseRank => "DENSE_RANK()".to_owned(),
            PercentRank => "PERCENT_RANK()".to_owned(),
            CumeDist => "CUME_DIST()".to_owned(),
            Ntile(buckets) => format!("NTILE({buckets})"),
            Lead { value, distance, default } => {
                let name = if distance < 0 { "LAG" } else { "LEAD" };
                match (distance.abs(), values[default].is_null()) {
                    (1, true) => format!("{name}({})", text(value)),
                    (count, true) => format!("{name}({}, {count})", text(value)),
                    (count, false) => format!("{name}({}, {count}, {})", text(value), text(default)),
                }
            }
            NthValue { value, position: 1 } => format!("FIRST_VALUE({})", text(value)),
            NthValue { value, position } => format!("NTH_VALUE({}, {position})", text(value)),
            LastValue { value } => format!("LAST_VALUE({})", text(value)),
            Aggregate(aggregate) => self.aggregate(&aggregate, values).text,
        };
        let partition = clause("PARTITION BY", call.partition.iter().map(|&key| text(key)).join(", "));
        Sql::atom(format!(
            "{function} OVER ({})",
            join_words([partition, order_clause(&call.order, values), frame_clause(call.frame)])
        ))
    }

    /// Prints a limit as a subquery in `FROM`, and returns the names of its columns too.
    pub(super) fn limited_source(
        &mut self,
        limit: &Limit,
        parameters: &[Sql],
    ) -> (String, Vec<Option<Identifier>>) {
        let aliases = self.aliases.clone();
        let names = super::from::unique_column_names(&self.query(&limit.input, parameters, &[]));
        self.aliases = aliases;
        let Limit { input, order, count, offset } = limit.clone();
        let statement = Statement { names, order, limit: count, offset, ..Statement::of(input) };
        (parenthesize(&self.statement(&statement, parameters)), statement.names)
    }

    /// Prints a recursion as a subquery in `FROM`.
    pub(super) fn recursive_source(&mut self, recursion: &Recursion) -> String {
        let (name, columns) = working_table_names(&recursion.working_table);
        let [seed, step] = recursion.parts.each_ref().map(|part| {
            let draft = self.set_operand(part, &[]);
            self.finish(&draft, &[])
        });
        let union = if recursion.is_distinct { "UNION" } else { "UNION ALL" };
        let body = parenthesize(&format!("{seed}{BREAK}{union}{BREAK}{step}"));
        let columns = columns.iter().flatten().map(|column| &column.text).join(", ");
        parenthesize(&format!("WITH RECURSIVE {name} ({columns}) AS {body}{BREAK}SELECT * FROM {name}"))
    }
}

/// Returns the name of a working table, and those of its columns.
pub(super) fn working_table_names(working_table: &Query) -> (String, Vec<Option<Identifier>>) {
    let depth = if let Shape::WorkingTable(depth, _) = working_table.shape { depth } else { 0 };
    let columns = (1..=working_table.width).map(|number| Some(Identifier::unquoted(format!("c{number}"))));
    (format!("recursion{}", depth + 1), columns.collect())
}

/// Prints a frame, or nothing if it is the default.
fn frame_clause(frame: Frame) -> String {
    let bound = |distance: Option<i64>, side| match distance {
        None => format!("UNBOUNDED {side}"),
        Some(0) => "CURRENT ROW".to_owned(),
        Some(distance) => {
            format!("{} {}", distance.abs(), if distance < 0 { "PRECEDING" } else { "FOLLOWING" })
        }
    };
    let unit = if frame.unit == FrameUnit::Rows { "ROWS" } else { "RANGE" };
    if frame == Frame::DEFAULT {
        return String::new();
    }
    format!("{unit} BETWEEN {} AND {}", bound(frame.start, "PRECEDING"), bound(frame.end, "FOLLOWING"))
}
