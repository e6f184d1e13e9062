//! Evaluates queries on one small database, by nested loops.
//!
//! Only the visible columns of a query are computed. Where engines differ, evaluation fails with `Opaque`.
//!
//! Trusted: a "no" is given because this evaluator finds two results different.

use itertools::Itertools;

use super::Row;
use super::SqlValue::{self, Null, Number, Text};
use super::functions::{keeps_digits, other_aggregate};
use super::ties::TieOrders;
use super::value::{Evaluated, are_equal, engine_order, total_order};
use crate::base::{Budget, Map, Set};
use crate::logic::EvaluationError::{Opaque, Unbounded};
use crate::sql::syntax::{
    Aggregate, AggregateFunction, Block, Dialect, Expr, Group, Lateral, OuterJoinKind, Query, Recursion,
    SetOperationKind, Shape, Type,
};

/// The rows of each table, by the table's number. A table without an entry is empty.
pub(crate) type Database = Map<usize, Vec<Row>>;

/// The entry of a database that has a row for each parameter of a query, with its name and its value.
pub(crate) const PARAMETERS: usize = usize::MAX;

/// A recursion that takes more rounds is taken not to end.
const MAX_RECURSION_ROUNDS: usize = 200;

/// What a result depends on besides the database.
#[derive(Clone, Copy)]
pub(crate) struct Session {
    pub(super) dialect: Dialect,
    /// The current time. Without one, an expression that reads the clock has no value.
    pub(super) now: Option<&'static str>,
}

impl Session {
    /// Returns the session for a witness, which must hold whenever it is run.
    pub(crate) fn without_clock(dialect: Dialect) -> Session {
        Session { dialect, now: None }
    }

    /// Returns the session for a test of two queries that are to agree at all times, and so at this one.
    pub(crate) fn with_fixed_clock(dialect: Dialect) -> Session {
        Session { dialect, now: Some("2020-02-15 09:30:00") }
    }
}

/// Evaluates queries on one database, and spends a step of the budget for each row that it handles.
#[derive(Clone, Copy)]
pub(crate) struct Evaluator<'e> {
    pub(crate) database: &'e Database,
    pub(crate) session: Session,
    pub(crate) budget: &'e Budget,
    /// The order of ties in this run. Without it, evaluation fails wherever that order could matter.
    pub(super) tie_orders: Option<&'e TieOrders>,
}

impl<'e> Evaluator<'e> {
    pub(crate) fn new(database: &'e Database, session: Session, budget: &'e Budget) -> Self {
        Evaluator { database, session, budget, tie_orders: None }
    }

    /// Returns the rows of a query, with the given values for its parameters.
    pub(crate) fn query(self, query: &Query, parameters: &[SqlValue]) -> Evaluated<Vec<Row>> {
        // A view is replaced by its definition, so `Named` below is a table.
        let query = query.unfold();
        if let Shape::Recursion(recursion) = &query.shape {
            return self.recursion(recursion);
        }
        let mut inputs: Vec<_> =
            query.shape.sources().iter().map(|source| self.query(source, parameters)).try_collect()?;
        self.budget.spend(2 + inputs.iter().map(Vec::len).sum::<usize>())?;
        let mut rows = Vec::new();
        match &query.shape {
            Shape::Named(table) => rows = self.database.get(&table.number).cloned().unwrap_or_default(),
            Shape::Block(block) => {
                let needed = block.filter.iter().map(sources_needed).collect_vec();
                self.join(block, &inputs, &needed, &mut Vec::new(), parameters, &mut rows)?;
            }
            Shape::OuterJoin(join, sides, on) => {
                rows = self.outer_join(*join, sides, &inputs, on, parameters)?
            }
            Shape::Group(group) => rows = self.group(group, &inputs[0])?,
            Shape::Union(_) => {
                for row in inputs.into_iter().flatten() {
                    let values = row.into_iter().zip(&query.columns);
                    rows.push(values.map(|(value, (ty, _))| self.unconverted(value, || *ty)).try_collect()?);
                }
            }
            Shape::SetOperation(operator, _) => {
                for (index, &(ty, _)) in query.columns[..query.width].iter().enumerate() {
                    check_duplicates_are_clear(inputs.iter().flatten().map(|row| &row[index]), ty)?;
                }
                rows = set_operation(*operator, &inputs[0], &inputs[1]);
            }
            Shape::Window(window) => rows = self.window(window, inputs.remove(0))?,
            Shape::Limit(limit) => rows = self.limit(limit, inputs.remove(0))?,
            Shape::Lateral(lateral) => rows = self.lateral(lateral, &inputs[0], parameters)?,
            Shape::WorkingTable(..) | Shape::Recursion(_) => {
                rows = self.database.get(&working_table_number(query)).ok_or(Unbounded)?.clone();
            }
        }
        Ok(rows)
    }

    /// Checks a value that a `UNION` or a `CASE` gives the type `ty`. It fails on text among values of
    /// another type, which each engine but SQLite would convert.
    pub(super) fn unconverted(self, value: SqlValue, ty: impl FnOnce() -> Type) -> Evaluated {
        match value {
            Text(_)
                if self.session.dialect != Dialect::Sqlite
                    && matches!(ty(), Type::Exact(_) | Type::Other(_)) =>
            {
                Err(Opaque)
            }
            _ => Ok(value),
        }
    }

    fn lateral(self, lateral: &Lateral, left_rows: &[Row], parameters: &[SqlValue]) -> Evaluated<Vec<Row>> {
        let mut results = Vec::new();
        for left in left_rows {
            let mut matches =
                self.query(&lateral.right, &self.values(&lateral.arguments, (&[left], parameters))?)?;
            if matches.is_empty() && lateral.keeps_unmatched {
                matches.push(vec![Null; lateral.right.width]);
            }
            results.extend(matches.iter().map(|right| [&left[..], right].concat()));
        }
        Ok(results)
    }

    /// Runs the step on the rows of the last round, until that adds no more.
    fn recursion(self, recursion: &Recursion) -> Evaluated<Vec<Row>> {
        let [seed, step] = &recursion.parts;
        let mut database = self.database.clone();
        let mut results = Vec::new();
        let mut added = self.query(seed, &[])?;
        for _ in 0..MAX_RECURSION_ROUNDS {
            if recursion.is_distinct {
                self.budget.spend(added.len() * results.len())?;
                added = added.into_iter().unique().filter(|row| !results.contains(row)).collect();
            }
            if added.is_empty() {
                return Ok(results);
            }
            results.extend_from_slice(&added);
            database.insert(working_table_number(&recursion.working_table), added);
            added = Evaluator { database: &database, ..self }.query(step, &[])?;
        }
        Err(Unbounded)
    }

    /// Extends `chosen`, which has a row of each of the first inputs, in every way that passes the block's
    /// filter, and adds the block's outputs to `results`. Condition `i` is tested as soon as `needed[i]` rows
    /// are chosen.
    fn join<'r>(
        self,
        block: &Block,
        inputs: &'r [Vec<Row>],
        needed: &[usize],
        chosen: &mut Vec<&'r [SqlValue]>,
        parameters: &[SqlValue],
        results: &mut Vec<Row>,
    ) -> Evaluated<()> {
        self.budget.spend(1)?;
        for (condition, &count) in block.filter.iter().zip(needed) {
            if count == chosen.len() && self.truth(condition, (chosen, parameters))? != Some(true) {
                return Ok(());
            }
        }
        // If no input is left, each has its row, and together they give one result.
        let Some(rows) = inputs.get(chosen.len()) else {
            results.push(self.values(&block.outputs, (chosen, parameters))?);
            return Ok(());
        };
        for row in rows {
            chosen.push(row);
            self.join(block, inputs, needed, chosen, parameters, results)?;
            chosen.pop();
        }
        Ok(())
    }

    /// Returns the matching pairs of rows, and then the unmatched rows padded with `NULL`. `inputs` has the
    /// rows of `sides`.
    fn outer_join(
        self,
        join: OuterJoinKind,
        sides: &[Query; 2],
        inputs: &[Vec<Row>],
        on: &[Expr],
        parameters: &[SqlValue],
    ) -> Evaluated<Vec<Row>> {
        let mut results = Vec::new();
        // The side and the index of each row that has a match.
        let mut matched = Set::default();
        for (left_index, left) in inputs[0].iter().enumerate() {
            'pairs: for (right_index, right) in inputs[1].iter().enumerate() {
                self.budget.spend(1)?;
                for condition in on {
                    if self.truth(condition, (&[left, right], parameters))? != Some(true) {
                        continue 'pairs;
                    }
                }
                results.push([&left[..], right].concat());
                matched.extend([(0, left_index), (1, right_index)]);
            }
        }
        for (kept, padded) in [(0, 1), (1, 0)] {
            let nulls = vec![Null; sides[padded].width];
            for (index, row) in inputs[kept].iter().enumerate() {
                if join.pads(padded) && !matched.contains(&(kept, index)) {
                    results.push(if kept == 0 { [&row[..], &nulls] } else { [&nulls[..], row] }.concat());
                }
            }
        }
        Ok(results)
    }

    /// Groups `rows`, which are those of the grouping's input.
    fn group(self, group: &Group, rows: &[Row]) -> Evaluated<Vec<Row>> {
        for key in 0..group.key_count {
            check_duplicates_are_clear(rows.iter().map(|row| &row[key]), group.input.column_type(key))?;
        }
        let mut groups: Map<&[SqlValue], Vec<&Row>> = Map::default();
        // Without keys there is one group, even if there are no rows.
        if group.key_count == 0 {
            groups.insert(&[], Vec::new());
        }
        for row in rows {
            groups.entry(&row[..group.key_count]).or_default().push(row);
        }
        let mut results = Vec::new();
        for (keys, members) in groups {
            let mut result = keys.to_vec();
            for aggregate in &group.aggregates {
                result.push(self.aggregate(aggregate, &group.input, &members)?);
            }
            results.push(result);
        }
        Ok(results)
    }

    /// Whether the engine sorts these values as `total_order` does. That fails if one of several is `NULL`.
    pub(super) fn is_sortable<'v>(
        self,
        values: impl Iterator<Item = &'v SqlValue> + Clone,
        ty: Type,
    ) -> bool {
        values.tuple_combinations().all(|(left, right)| {
            engine_order(left, right, ty, self.session.dialect).ok() == Some(total_order(left, right))
        })
    }

    /// Evaluates an aggregate on one group, whose members are rows of `input`.
    pub(super) fn aggregate(self, aggregate: &Aggregate, input: &Query, members: &[&Row]) -> Evaluated {
        // Only `COUNT(*)` has no argument.
        let Some(column) = aggregate.argument else { return Ok(Number(members.len() as f64)) };
        let ty = input.column_type(column);
        let non_null = members.iter().map(|row| &row[column]).filter(|value| **value != Null);
        let values = if aggregate.is_distinct { non_null.unique().collect_vec() } else { non_null.collect() };
        let count = values.len() as f64;
        let values = values.iter().copied();
        let sum = || values.clone().map(SqlValue::to_number).sum::<Evaluated<f64>>();
        // `Opaque` means that engines may differ, here on the order of the values or on which are equal.
        match aggregate.function {
            AggregateFunction::Min | AggregateFunction::Max if !self.is_sortable(values.clone(), ty) => {
                Err(Opaque)
            }
            AggregateFunction::Min => Ok(values.min_by(total_order).cloned().unwrap_or(Null)),
            AggregateFunction::Max => Ok(values.max_by(total_order).cloned().unwrap_or(Null)),
            _ if aggregate.is_distinct && check_duplicates_are_clear(values.clone(), ty).is_err() => {
                Err(Opaque)
            }
            AggregateFunction::Other("total") => SqlValue::from_number(sum()?),
            AggregateFunction::Other(name) => {
                other_aggregate(name, &values.map(SqlValue::to_number).collect::<Evaluated<Vec<_>>>()?)
            }
            AggregateFunction::Ordered(_) => Err(Opaque),
            AggregateFunction::Count => Ok(Number(count)),
            _ if count == 0.0 => Ok(Null),
            AggregateFunction::Sum => SqlValue::from_number(sum()?),
            AggregateFunction::Avg if !keeps_digits(sum()? / count, self.session.dialect) => Err(Opaque),
            AggregateFunction::Avg => SqlValue::from_number(sum()? / count),
        }
    }
}

/// Returns how many of a block's first sources must have a row before the expression has a value.
fn sources_needed(expr: &Expr) -> usize {
    match expr {
        Expr::Column(source, ..) => source + 1,
        _ => expr.operands().iter().map(sources_needed).max().unwrap_or(0),
    }
}

/// Returns the entry of a database that has the rows of a working table, which no table of a schema has.
fn working_table_number(working_table: &Query) -> usize {
    if let Shape::WorkingTable(depth, _) = working_table.shape { PARAMETERS - 1 - depth } else { PARAMETERS }
}

fn set_operation(operator: SetOperationKind, left: &[Row], right: &[Row]) -> Vec<Row> {
    let mut unmatched = right.iter().counts();
    let candidates =
        if operator.keeps_duplicates() { left.iter().collect() } else { left.iter().unique().collect_vec() };
    // Each row on the right matches one on the left.
    let mut take_match = |row| unmatched.get_mut(row).filter(|count| **count > 0).map(|count| *count -= 1);
    candidates
        .into_iter()
        .filter(|row| take_match(*row).is_some() == operator.is_intersection())
        .cloned()
        .collect()
}

/// Fails unless all engines agree on which of these values of the type `ty` are duplicates.
///
/// Grouping and set operations compare values as Rust does, which would be wrong for `'a'` and `'A'` under a
/// collation that takes them to be equal, and for the decimals `0.1 + 0.2` and `0.3`.
pub(super) fn check_duplicates_are_clear<'v>(
    values: impl Iterator<Item = &'v SqlValue> + Clone,
    ty: Type,
) -> Evaluated<()> {
    if ty.is_exact() && (ty.is_integer() || !ty.may_be_numeric()) {
        return Ok(());
    }
    values
        .unique()
        .collect_vec()
        .into_iter()
        .tuple_combinations()
        .try_for_each(|(left, right)| are_equal(left, right, ty).map(drop))
}
