//! What a query returns on one small database, wherever all engines agree on that.

mod calendar;
mod cell;

pub(crate) use self::calendar::{interval, parse_time, time_cell};
pub(crate) use self::cell::Cell;

use std::cmp::Ordering;

use itertools::Itertools;

use self::cell::{applied, are_equal, compared, decided, order};
use crate::base::{Budget, Map, Set};
use crate::logic::Unjudged;
use crate::sql::syntax::{
    Aggregate, Block, Comparison, Constant, Dialect, Expr, Fold, Function, Group, Order, Padding, Query,
    Rule, SetTest, Shape, Statement, Subquery, Table, Type,
};

pub(crate) type Row = Vec<Cell>;

/// The rows of each table that has any, by its number.
pub(crate) type Database = Map<usize, Vec<Row>>;

/// A bag of rows, and their order if the query fixes it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Outcome {
    pub(crate) rows: Vec<Row>,
    pub(crate) order: Option<Vec<Row>>,
}

/// What a result depends on beside the database.
#[derive(Clone, Copy)]
pub(crate) struct Session {
    dialect: Dialect,
    /// The current time. Without one, what reads the clock has no value.
    now: Option<&'static str>,
}

impl Session {
    /// For a witness, which must hold whenever it is run.
    pub(crate) fn at_any_time(dialect: Dialect) -> Session {
        Session { dialect, now: None }
    }

    /// For a test of two queries that are to agree at all times.
    pub(crate) fn at_some_time(dialect: Dialect) -> Session {
        Session { dialect, now: Some("2020-02-15 09:30:00") }
    }
}

/// Where engines differ, the result is [`Unjudged::Opaque`].
#[derive(Clone, Copy)]
pub(crate) struct Engine<'e> {
    pub(crate) database: &'e Database,
    pub(crate) session: Session,
    pub(crate) budget: &'e Budget,
}

/// A row of each source, and the parameters.
type Rows<'r> = (&'r [&'r [Cell]], &'r [Cell]);

/// The rows in one order, with numbers rounded only so far that the order of a sum makes no difference.
pub(crate) fn bag(rows: Vec<Row>) -> Vec<Row> {
    rounded(rows, 1e11)
        .into_iter()
        .sorted_by(|one, other| one.partial_cmp(other).unwrap_or(Ordering::Equal))
        .collect()
}

/// Results differ only if they do so when rounded this coarsely.
const COARSE: f64 = 1e5;

fn rounded(mut rows: Vec<Row>, scale: f64) -> Vec<Row> {
    for cell in rows.iter_mut().flatten() {
        if let Cell::Number(number) = cell {
            *number = number.trunc() + (number.fract() * scale).round() / scale;
        }
    }
    rows
}

impl Outcome {
    pub(crate) fn differs_from(&self, other: &Outcome) -> bool {
        self.rows != other.rows
            || self.order.as_ref().zip(other.order.as_ref()).is_some_and(|(one, other)| one != other)
    }
}

impl Engine<'_> {
    /// Engines differ on where `NULL` is sorted, and on which of several equal rows a limit keeps.
    pub(crate) fn run(self, statement: &Statement) -> Result<Outcome, Unjudged> {
        let mut rows = self.rows(&statement.query, &[])?;
        let compare = |one: &Row, other: &Row| {
            let each = statement.order.iter().map(|own| {
                let order = one[own.column].partial_cmp(&other[own.column]).unwrap_or(Ordering::Equal);
                if own.is_descending { order.reverse() } else { order }
            });
            each.fold(Ordering::Equal, Ordering::then)
        };
        rows.sort_by(compare);
        let is_sortable = |key: &Order| {
            let kind = statement.query.columns[key.column].0;
            self.is_sortable(rows.iter().map(|row| &row[key.column]), kind)
        };
        let is_fixed = rows.len() < 2
            || statement.order.iter().all(is_sortable)
                && rows.iter().tuple_windows().all(|(one, next)| compare(one, next).is_ne());
        let limit = statement.limit.unwrap_or(u64::MAX) as usize;
        if !is_fixed && (statement.offset > 0 || limit < rows.len()) {
            return Err(Unjudged::Opaque);
        }
        let shown = rows
            .into_iter()
            .skip(statement.offset as usize)
            .take(limit)
            .map(|own| own[..statement.names.len()].to_vec())
            .collect_vec();
        let shown = rounded(shown, COARSE);
        Ok(Outcome {
            order: (is_fixed && !statement.order.is_empty()).then(|| shown.clone()),
            rows: bag(shown),
        })
    }

    /// Whether the values have the order in every engine that they have as cells. `NULL` has none.
    fn is_sortable<'c>(self, values: impl Iterator<Item = &'c Cell> + Clone, kind: Type) -> bool {
        values.tuple_combinations().all(|(one, other)| {
            order(one, other, kind, self.session.dialect)
                .is_ok_and(|order| Some(order) == one.partial_cmp(other))
        })
    }

    /// The value of an expression without columns.
    pub(crate) fn constant(self, expr: &Expr) -> Result<Cell, Unjudged> {
        self.value(expr, (&[], &[]))
    }

    /// Whether the row at this place of a table obeys a rule, given the rows before it.
    pub(crate) fn obeys(
        self,
        rule: &Rule,
        table: &Table,
        rows: &[Row],
        place: usize,
    ) -> Result<bool, Unjudged> {
        let row = &rows[place];
        let has_match = |others: &[Row], pairs: &[(usize, usize)]| {
            let matches = |other: &Row| {
                let each = pairs
                    .iter()
                    .map(|(ours, theirs)| are_equal(&row[*ours], &other[*theirs], table.types[*ours].kind));
                each.process_results(|mut all| all.all(|is_equal| is_equal))
            };
            others.iter().map(matches).process_results(|mut all| all.any(|is_match| is_match))
        };
        Ok(match rule {
            Rule::NotNull(column) => row[*column] != Cell::Null,
            Rule::Check(condition) => self.value(condition, (&[row], &[]))?.truth()? != Some(false),
            Rule::Unique(key) => {
                key.iter().any(|column| row[*column] == Cell::Null)
                    || !has_match(&rows[..place], &key.iter().map(|column| (*column, *column)).collect_vec())?
            }
            Rule::References(parent, pairs) => {
                pairs.iter().any(|(column, _)| row[*column] == Cell::Null)
                    || has_match(self.database.get(parent).map_or(&[], Vec::as_slice), pairs)?
            }
        })
    }

    /// The columns that the query shows, of each of its rows.
    pub(crate) fn rows(self, query: &Query, parameters: &[Cell]) -> Result<Vec<Row>, Unjudged> {
        let query = query.unfolded();
        let mut sources: Vec<Vec<Row>> =
            query.shape.sources().iter().map(|own| self.rows(own, parameters)).try_collect()?;
        self.budget.spend(2 + sources.iter().map(Vec::len).sum::<usize>())?;
        Ok(match &query.shape {
            Shape::Named(table) => self.database.get(&table.number).cloned().unwrap_or_default(),
            Shape::Union(_) => {
                let row = |row: Row| {
                    row.into_iter().zip(&query.columns).map(|(own, (kind, _))| own.among(|| *kind)).collect()
                };
                sources.into_iter().flatten().map(row).collect::<Result<_, _>>()?
            }
            Shape::SetTest(..) if !are_distinguishable(sources.iter().flatten(), &query.columns) => {
                return Err(Unjudged::Opaque);
            }
            Shape::SetTest(test, _) => sources
                .remove(0)
                .into_iter()
                .unique()
                .filter(|own| sources[0].contains(own) == (*test == SetTest::Intersect))
                .collect(),
            Shape::Group(group) => self.grouped(group, &sources[0])?,
            Shape::Outer(padding, sides, on) => {
                self.outer(*padding, [sides[0].width, sides[1].width], &sources, on, parameters)?
            }
            Shape::Block(block) => {
                let (due, mut found) = (block.filter.iter().map(last_source).collect_vec(), Vec::new());
                self.join(block, (&sources, &due), &mut Vec::new(), parameters, &mut found)?;
                found
            }
        })
    }

    /// Each condition is due once so many sources have a row.
    fn join<'r>(
        self,
        block: &Block,
        (sources, due): (&'r [Vec<Row>], &[usize]),
        chosen: &mut Vec<&'r [Cell]>,
        parameters: &[Cell],
        found: &mut Vec<Row>,
    ) -> Result<(), Unjudged> {
        self.budget.spend(1)?;
        if !self.passes(
            block.filter.iter().zip(due).filter(|(_, due)| **due == chosen.len()).map(|(own, _)| own),
            (chosen, parameters),
        )? {
            return Ok(());
        }
        let Some(rows) = sources.get(chosen.len()) else {
            found.push(block.outputs.iter().map(|own| self.value(own, (chosen, parameters))).try_collect()?);
            return Ok(());
        };
        for row in rows {
            chosen.push(row);
            self.join(block, (sources, due), chosen, parameters, found)?;
            chosen.pop();
        }
        Ok(())
    }

    fn outer(
        self,
        padding: Padding,
        widths: [usize; 2],
        sides: &[Vec<Row>],
        on: &[Expr],
        parameters: &[Cell],
    ) -> Result<Vec<Row>, Unjudged> {
        let (mut found, mut matched) = (Vec::new(), Set::default());
        for ((left, one), (right, other)) in
            sides[0].iter().enumerate().cartesian_product(sides[1].iter().enumerate())
        {
            self.budget.spend(1)?;
            if self.passes(on.iter(), (&[one, other], parameters))? {
                found.push([&one[..], other].concat());
                matched.extend([(0, left), (1, right)]);
            }
        }
        for side in 0..if padding == Padding::Full { 2 } else { 1 } {
            let (nulls, alone) = (
                vec![Cell::Null; widths[1 - side]],
                sides[side].iter().enumerate().filter(|(place, _)| !matched.contains(&(side, *place))),
            );
            found.extend(alone.map(|(_, row)| {
                if side == 0 { [&row[..], &nulls].concat() } else { [&nulls[..], row].concat() }
            }));
        }
        Ok(found)
    }

    fn passes<'c>(self, conditions: impl Iterator<Item = &'c Expr>, rows: Rows) -> Result<bool, Unjudged> {
        conditions
            .map(|own| self.value(own, rows)?.truth())
            .process_results(|mut all| all.all(|own| own == Some(true)))
    }

    fn value(self, expr: &Expr, rows: Rows) -> Result<Cell, Unjudged> {
        let truths = |parts: &[Expr]| {
            parts.iter().map(|own| self.value(own, rows)?.truth()).collect::<Result<Vec<_>, _>>()
        };
        Ok(match expr.uncast() {
            Expr::Column(source, place, _) => rows.0[*source].get(*place).ok_or(Unjudged::Unbounded)?.clone(),
            Expr::Parameter(place, _) => rows.1[*place].clone(),
            Expr::Constant(Constant::Text(text, Type::Date | Type::Timestamp))
                if self.session.dialect != Dialect::Sqlite =>
            {
                let time = parse_time(text).filter(|_| expr.kind() != Type::Date || text.len() == 10);
                time_cell(time.ok_or(Unjudged::Opaque)?)
            }
            Expr::Constant(constant) => Cell::of(constant)?,
            Expr::Apply(Function::Clock(_, kind), _) => {
                let now = self.session.now.ok_or(Unjudged::Opaque)?;
                Cell::Text(if *kind == Type::Date { &now[..10] } else { now }.into())
            }
            // Only the sum or difference that it stands in reads it.
            Expr::Apply(Function::Interval(_), _) => Cell::Text("interval".into()),
            Expr::Compare(comparison, sides) => compared(
                *comparison,
                &[self.value(&sides[0], rows)?, self.value(&sides[1], rows)?],
                [sides[0].kind(), sides[1].kind()],
                self.session.dialect,
            )?
            .into(),
            Expr::And(parts) => decided(&truths(parts)?, false).into(),
            Expr::Or(parts) => decided(&truths(parts)?, true).into(),
            Expr::Not(inner) => self.value(inner, rows)?.truth()?.map(|own| !own).into(),
            Expr::IsNull(inner) => Some(self.value(inner, rows)? == Cell::Null).into(),
            Expr::IsTrue(inner) => Some(self.value(inner, rows)?.truth()? == Some(true)).into(),
            Expr::Apply(Function::Case, operands) => {
                let mut cases = operands.chunks(2).map(|own| {
                    Ok((own.len() == 1 || self.passes(own[..1].iter(), rows)?).then_some(&own[own.len() - 1]))
                });
                self.value(cases.find_map(Result::transpose).unwrap_or(Err(Unjudged::Opaque))?, rows)?
                    .among(|| expr.kind())?
            }
            Expr::Apply(function, operands) => {
                let values: Row = operands.iter().map(|operand| self.value(operand, rows)).try_collect()?;
                let value = applied(function, operands, &values, self.session.dialect)?;
                if function.is_choice() {
                    value.among(|| expr.kind())?
                } else {
                    value.within(|| expr.kind())?
                }
            }
            Expr::Subquery(subquery, operands) => {
                let values: Row = operands.iter().map(|own| self.value(own, rows)).try_collect()?;
                let found = self.rows(subquery.query(), &values)?;
                match subquery {
                    Subquery::Exists(_) => Some(!found.is_empty()).into(),
                    Subquery::Scalar(_) => found.first().map_or(Cell::Null, |own| own[0].clone()),
                    Subquery::In(query) => {
                        let (last, kind) = (values.len() - 1, query.columns[0].0);
                        let each = found.iter().map(|own| {
                            compared(
                                Comparison::Equal,
                                &[values[last].clone(), own[0].clone()],
                                [operands[last].kind(), kind],
                                self.session.dialect,
                            )
                        });
                        decided(&each.collect::<Result<Vec<_>, _>>()?, true).into()
                    }
                }
            }
        })
    }
}

/// How many sources must have a row before the expression has a value.
fn last_source(expr: &Expr) -> usize {
    if let Expr::Column(source, ..) = expr {
        source + 1
    } else {
        expr.operands().iter().map(last_source).max().unwrap_or(0)
    }
}

/// Whether the rows' values are equal only where they are the same, in each of these first columns.
fn are_distinguishable<'r>(rows: impl Iterator<Item = &'r Row> + Clone, columns: &[(Type, bool)]) -> bool {
    let mut inexact = columns.iter().enumerate().filter(|(_, (kind, _))| !kind.is_exact());
    inexact.all(|(place, (kind, _))| {
        rows.clone()
            .tuple_combinations()
            .all(|(one, other)| are_equal(&one[place], &other[place], *kind).is_ok())
    })
}

impl Engine<'_> {
    fn grouped(self, group: &Group, rows: &[Row]) -> Result<Vec<Row>, Unjudged> {
        if !are_distinguishable(rows.iter(), &group.rows.columns[..group.keys]) {
            return Err(Unjudged::Opaque);
        }
        let mut groups: Map<&[Cell], Vec<&Row>> =
            (group.keys == 0).then(Default::default).into_iter().collect();
        rows.iter().for_each(|row| groups.entry(&row[..group.keys]).or_default().push(row));
        let row = |(keys, rows): (&[Cell], Vec<&Row>)| {
            let aggregates = group.aggregates.iter().map(|aggregate| self.folded(aggregate, group, &rows));
            keys.iter().cloned().map(Ok).chain(aggregates).collect()
        };
        groups.into_iter().map(row).collect()
    }

    fn folded(self, aggregate: &Aggregate, group: &Group, rows: &[&Row]) -> Result<Cell, Unjudged> {
        let Some(place) = aggregate.argument else { return Ok(Cell::Number(rows.len() as f64)) };
        let kind = group.rows.columns[place].0;
        let known = rows.iter().map(|row| &row[place]).filter(|value| **value != Cell::Null);
        let values = if aggregate.is_distinct { known.unique().collect_vec() } else { known.collect() };
        let is_clear = match aggregate.fold {
            Fold::Min | Fold::Max => self.is_sortable(values.iter().copied(), kind),
            _ => {
                !aggregate.is_distinct
                    || values
                        .iter()
                        .tuple_combinations()
                        .all(|(one, other)| are_equal(one, other, kind).is_ok())
            }
        };
        let order = |one: &&&Cell, other: &&&Cell| one.partial_cmp(other).unwrap_or(Ordering::Equal);
        let sum = || values.iter().map(|value| value.number()).sum::<Result<f64, _>>();
        match aggregate.fold {
            _ if !is_clear => Err(Unjudged::Opaque),
            Fold::Count => Ok(Cell::Number(values.len() as f64)),
            Fold::Min => Ok(values.iter().min_by(order).map_or(Cell::Null, |value| (*value).clone())),
            Fold::Max => Ok(values.iter().max_by(order).map_or(Cell::Null, |value| (*value).clone())),
            _ if values.is_empty() => Ok(Cell::Null),
            Fold::Sum => Cell::exact(sum()?),
            Fold::Avg => Cell::exact(sum()? / values.len() as f64),
        }
    }
}
