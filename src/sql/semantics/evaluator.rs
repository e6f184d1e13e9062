//! Evaluates statements, queries, expressions and constraints on one small database, by nested loops.
//!
//! Only the visible columns of a query are computed. Where engines differ, evaluation fails with `Opaque`.
//!
//! Trusted: a "no" is given because this evaluator finds two results different and two databases legal.

use std::cmp::Ordering;

use itertools::Itertools;

use super::SqlValue::{self, Null, Number, Text};
use super::functions::apply;
use super::value::{Evaluated, are_equal, compare, engine_order, total_order};
use super::{QueryResult, Row, parse_time, time_value};
use crate::base::{Budget, Map, Set};
use crate::logic::EvaluationError::{Opaque, Unbounded};
use crate::sql::syntax::{
    Aggregate, AggregateFunction, Block, Comparison, Constant, ConstraintRule, Dialect, Expr, Function,
    Group, OuterJoinKind, Query, SetOperationKind, Shape, SortKey, Statement, Subquery, Table, Type,
};

/// The rows of each table, by the table's number. A table without an entry is empty.
pub(crate) type Database = Map<usize, Vec<Row>>;

/// What a result depends on besides the database.
#[derive(Clone, Copy)]
pub(crate) struct Session {
    dialect: Dialect,
    /// The current time. Without one, an expression that reads the clock has no value.
    now: Option<&'static str>,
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
}

/// What an expression can refer to: the current row of each source, and the values of the parameters.
type Bindings<'b> = (&'b [&'b [SqlValue]], &'b [SqlValue]);

// Statements and constraints.
impl Evaluator<'_> {
    /// Evaluates a statement. It fails if `LIMIT` or `OFFSET` drops rows whose order is up to the engine.
    pub(crate) fn statement(self, statement: &Statement) -> Evaluated<QueryResult> {
        let Statement { query, names, order, limit, offset } = statement;
        let mut rows = self.query(query, &[])?;
        rows.sort_by(|left, right| row_order(order, left, right));
        // Engines differ on where `NULL` is sorted, and on the order of rows with equal keys.
        let are_keys_sortable = order.iter().all(|key| {
            self.is_sortable(rows.iter().map(|row| &row[key.column]), query.column_type(key.column))
        });
        let has_ties = rows.iter().tuple_windows().any(|(row, next)| row_order(order, row, next).is_eq());
        let is_order_fixed = are_keys_sortable && !has_ties;
        let limit = limit.unwrap_or(u64::MAX) as usize;
        if !is_order_fixed && (*offset > 0 || limit < rows.len()) {
            return Err(Opaque);
        }
        // Columns beyond the named ones are there only to be sorted by.
        let rows =
            rows.iter().skip(*offset as usize).take(limit).map(|row| row[..names.len()].to_vec()).collect();
        Ok(if is_order_fixed && !order.is_empty() {
            QueryResult::ordered(rows)
        } else {
            QueryResult::unordered(rows)
        })
    }

    /// Whether the engine sorts these values as `total_order` does. That fails if one of several is `NULL`.
    fn is_sortable<'v>(self, values: impl Iterator<Item = &'v SqlValue> + Clone, ty: Type) -> bool {
        values.tuple_combinations().all(|(left, right)| {
            engine_order(left, right, ty, self.session.dialect).ok() == Some(total_order(left, right))
        })
    }

    /// Whether `rows[index]` satisfies a constraint of its table. Of two rows with the same key, it is the
    /// later one that violates it.
    pub(crate) fn satisfies(
        self,
        rule: &ConstraintRule,
        table: &Table,
        rows: &[Row],
        index: usize,
    ) -> Evaluated<bool> {
        let row = &rows[index];
        // `None` stands for a condition that is `NULL` or a key with a `NULL`, and violates nothing.
        Ok(match rule {
            ConstraintRule::NotNull(column) => row[*column] != Null,
            ConstraintRule::Check(condition) => self.truth(condition, (&[row], &[]))? != Some(false),
            ConstraintRule::Unique(key) => {
                let pairs = key.iter().map(|&column| (column, column)).collect_vec();
                has_matching_key(row, table, &rows[..index], &pairs)? != Some(true)
            }
            ConstraintRule::References(parent, pairs) => {
                let parent_rows = self.database.get(parent).map_or(&[][..], Vec::as_slice);
                has_matching_key(row, table, parent_rows, pairs)? != Some(false)
            }
        })
    }
}

/// Compares two rows by the keys of an `ORDER BY`.
fn row_order(keys: &[SortKey], left: &Row, right: &Row) -> Ordering {
    let orders = keys.iter().map(|key| {
        let order = total_order(&left[key.column], &right[key.column]);
        if key.is_descending { order.reverse() } else { order }
    });
    orders.fold(Ordering::Equal, Ordering::then)
}

/// Whether some candidate has the same key as `row`, which is a row of `table`. `pairs` has each column of
/// the key with its counterpart in the candidates. Returns `None` if the key has a `NULL`.
fn has_matching_key(
    row: &Row,
    table: &Table,
    candidates: &[Row],
    pairs: &[(usize, usize)],
) -> Evaluated<Option<bool>> {
    if pairs.iter().any(|&(column, _)| row[column] == Null) {
        return Ok(None);
    }
    'candidates: for candidate in candidates {
        for &(column, counterpart) in pairs {
            if !are_equal(&row[column], &candidate[counterpart], table.types[column].ty)? {
                continue 'candidates;
            }
        }
        return Ok(Some(true));
    }
    Ok(Some(false))
}

// Queries.
impl Evaluator<'_> {
    /// Returns the rows of a query, with the given values for its parameters.
    pub(crate) fn query(self, query: &Query, parameters: &[SqlValue]) -> Evaluated<Vec<Row>> {
        // A view is replaced by its definition, so `Named` below is a table.
        let query = query.unfold();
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
                    rows.push(values.map(|(value, (ty, _))| value.check_unconverted(|| *ty)).try_collect()?);
                }
            }
            Shape::SetOperation(operator, _) => {
                check_duplicates_are_clear(inputs.iter().flatten(), &query.columns)?;
                rows.extend(inputs.remove(0).into_iter().unique());
                // The left input has just been removed, so `inputs[0]` is now the right one.
                rows.retain(|row| inputs[0].contains(row) == (*operator == SetOperationKind::Intersect));
            }
        }
        Ok(rows)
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
        check_duplicates_are_clear(rows.iter(), &group.input.columns[..group.key_count])?;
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

    /// Evaluates an aggregate on one group, whose members are rows of `input`.
    fn aggregate(self, aggregate: &Aggregate, input: &Query, members: &[&Row]) -> Evaluated {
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
            _ if aggregate.is_distinct && !is_equality_clear(values.clone(), ty) => Err(Opaque),
            AggregateFunction::Count => Ok(Number(count)),
            _ if count == 0.0 => Ok(Null),
            AggregateFunction::Sum => SqlValue::from_number(sum()?),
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

/// Whether these values of the type `ty` are equal only where they are identical, unlike `'a'` and `'A'`
/// under a collation.
fn is_equality_clear<'v>(values: impl Iterator<Item = &'v SqlValue> + Clone, ty: Type) -> bool {
    ty.is_exact() || values.tuple_combinations().all(|(left, right)| are_equal(left, right, ty).is_ok())
}

/// Fails unless all engines agree on which of the rows are duplicates in their first columns, whose types
/// `columns` gives.
///
/// Grouping and set operations compare values as Rust does, which would be wrong for `'a'` and `'A'` under a
/// collation that takes them to be equal.
fn check_duplicates_are_clear<'r>(
    rows: impl Iterator<Item = &'r Row> + Clone,
    columns: &[(Type, bool)],
) -> Evaluated<()> {
    for (index, &(ty, _)) in columns.iter().enumerate() {
        if !is_equality_clear(rows.clone().map(|row| &row[index]), ty) {
            return Err(Opaque);
        }
    }
    Ok(())
}

// Expressions.
impl Evaluator<'_> {
    /// Returns the value of an expression. It must have no columns or parameters but those in `bindings`.
    pub(crate) fn value(self, expr: &Expr, bindings @ (rows, parameters): Bindings) -> Evaluated {
        let dialect = self.session.dialect;
        let truths =
            |operands: &[Expr]| operands.iter().map(|operand| self.truth(operand, bindings)).try_collect();
        Ok(match expr.without_lossless_casts() {
            // A hidden column has no value here.
            Expr::Column(source, index, _) => rows[*source].get(*index).ok_or(Unbounded)?.clone(),
            Expr::Parameter(index, _) => parameters[*index].clone(),
            Expr::Constant(Constant::Text(text, Type::Date | Type::Timestamp))
                if dialect != Dialect::Sqlite =>
            {
                // A `DATE` must be the 10 characters of `YYYY-MM-DD`. Each time then gets its one spelling,
                // except in SQLite, where a time is just its text.
                let time = parse_time(text).filter(|_| expr.ty() != Type::Date || text.len() == 10);
                time_value(time.ok_or(Opaque)?)
            }
            Expr::Constant(constant) => SqlValue::from_constant(constant)?,
            Expr::Compare(comparison, sides) => {
                let [left, right] = &**sides;
                let values = [&self.value(left, bindings)?, &self.value(right, bindings)?];
                compare(*comparison, values, [left.ty(), right.ty()], dialect)?.into()
            }
            Expr::And(operands) => combine(truths(operands)?, false),
            Expr::Or(operands) => combine(truths(operands)?, true),
            Expr::Not(operand) => self.truth(operand, bindings)?.map(|truth| !truth).into(),
            Expr::IsNull(operand) => Some(self.value(operand, bindings)? == Null).into(),
            Expr::IsTrue(operand) => Some(self.truth(operand, bindings)? == Some(true)).into(),
            Expr::Apply(Function::Clock(_, ty), _) => {
                let now = self.session.now.ok_or(Opaque)?;
                // The first 10 characters of the time are its date.
                Text(if *ty == Type::Date { &now[..10] } else { now }.into())
            }
            // Any value but `NULL` will do, since `+` and `-` read an interval from its expression.
            Expr::Apply(Function::Interval(_), _) => Text("interval".into()),
            Expr::Apply(Function::Case, operands) => {
                self.case(operands, bindings)?.check_unconverted(|| expr.ty())?
            }
            Expr::Apply(function, operands) => {
                let value = apply(function, operands, &self.values(operands, bindings)?, dialect)?;
                let ty = || expr.ty();
                if function.is_choice() { value.check_unconverted(ty)? } else { value.check_range(ty)? }
            }
            Expr::Subquery(subquery, operands) => self.subquery(subquery, operands, bindings)?,
        })
    }

    fn values(self, exprs: &[Expr], bindings: Bindings) -> Evaluated<Row> {
        exprs.iter().map(|expr| self.value(expr, bindings)).collect()
    }

    /// Returns the truth value of a condition, with `None` for `NULL`.
    fn truth(self, condition: &Expr, bindings: Bindings) -> Evaluated<Option<bool>> {
        self.value(condition, bindings)?.to_truth()
    }

    /// Evaluates a `CASE`, but not the branches that it does not take.
    fn case(self, operands: &[Expr], bindings: Bindings) -> Evaluated {
        for (condition, result) in operands.iter().tuples() {
            if self.truth(condition, bindings)? == Some(true) {
                return self.value(result, bindings);
            }
        }
        // The operands are pairs of a condition and a result, and last the result for `ELSE`.
        self.value(operands.last().ok_or(Opaque)?, bindings)
    }

    /// Evaluates a subquery, whose parameters get the values of `operands`.
    fn subquery(self, subquery: &Subquery, operands: &[Expr], bindings: Bindings) -> Evaluated {
        let arguments = self.values(operands, bindings)?;
        let rows = self.query(subquery.query(), &arguments)?;
        Ok(match subquery {
            Subquery::Exists(_) => Some(!rows.is_empty()).into(),
            Subquery::Scalar(_) => rows.first().map_or(Null, |row| row[0].clone()),
            // `x IN (…)` is the `OR` of `x = y` over all rows `y`.
            Subquery::In(query) => {
                // The last operand is `x`, and those before it are the subquery's parameters.
                let sought = operands.len() - 1;
                let types = [operands[sought].ty(), query.column_type(0)];
                let equalities = rows.iter().map(|row| {
                    compare(Comparison::Equal, [&arguments[sought], &row[0]], types, self.session.dialect)
                });
                combine(equalities.try_collect()?, true)
            }
        })
    }
}

/// Evaluates an `OR` if `dominant` is true, and an `AND` if it is false. One operand with the dominant value
/// decides the result. Failing that, one `NULL` makes it `NULL`.
fn combine(truths: Vec<Option<bool>>, dominant: bool) -> SqlValue {
    if truths.contains(&Some(dominant)) {
        Some(dominant).into()
    } else if truths.contains(&None) {
        Null
    } else {
        Some(!dominant).into()
    }
}
