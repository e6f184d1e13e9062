//! Evaluates queries, expressions and constraints on one small database, by nested loops.
//!
//! Only the visible columns of a query are computed. Where engines differ, evaluation fails with `Opaque`.
//!
//! Trusted: a "no" is given because this evaluator finds two results different and two databases legal.

use itertools::Itertools;

use super::SqlValue::{self, Null, Number, Text};
use super::functions::{apply, other_aggregate};
use super::value::{Evaluated, are_equal, compare, engine_order, total_order};
use super::{Row, parse_time, time_value};
use crate::base::{Budget, Map, Set};
use crate::logic::EvaluationError::{Opaque, Unbounded};
use crate::sql::syntax::{
    Aggregate, AggregateFunction, Block, Comparison, Constant, ConstraintRule, Dialect, Expr, Function,
    Group, Lateral, OuterJoinKind, Query, Recursion, SetOperationKind, Shape, Subquery, Table, Type,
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

// Constraints.
impl Evaluator<'_> {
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
                let mut parent_rows = self.database.get(parent).map_or(&[][..], Vec::as_slice);
                // In DuckDB a row can be inserted only after its parent, and so cannot be its own.
                if self.session.dialect == Dialect::Duckdb && std::ptr::eq(parent_rows, rows) {
                    parent_rows = &rows[..index];
                }
                has_matching_key(row, table, parent_rows, pairs)? != Some(false)
            }
        })
    }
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
    fn unconverted(self, value: SqlValue, ty: impl FnOnce() -> Type) -> Evaluated {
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
            Expr::Apply(Function::Placeholder(name), _) => {
                let mut parameters = self.database.get(&PARAMETERS).into_iter().flatten();
                parameters.find(|row| row[0] == Text(name.clone())).ok_or(Opaque)?[1].clone()
            }
            // Any value but `NULL` will do, since `+` and `-` read an interval from its expression.
            Expr::Apply(Function::Interval(_), _) => Text("interval".into()),
            Expr::Apply(Function::Case, operands) => {
                self.unconverted(self.case(operands, bindings)?, || expr.ty())?
            }
            Expr::Apply(function, operands) => {
                let value = apply(function, operands, &self.values(operands, bindings)?, dialect)?;
                let ty = || expr.ty();
                if function.is_choice() { self.unconverted(value, ty)? } else { value.check_range(ty)? }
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
        // These engines turn a subquery into a join, which may fail for a branch that is not taken.
        if matches!(self.session.dialect, Dialect::Duckdb | Dialect::Spark) {
            for part in operands.iter().flat_map(Expr::subexpressions) {
                if matches!(part, Expr::Subquery(Subquery::Scalar(_), _)) {
                    self.value(part, bindings)?;
                }
            }
        }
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
            // An engine fails on several rows.
            Subquery::Scalar(_) if rows.len() > 1 => return Err(Opaque),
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
