//! What small databases have to say: that no rewriting exists, or that one is wrong.

use itertools::Itertools;

use super::SqlOptions;
use super::menu::Menu;
use crate::answer::Witness;
use crate::base::{Budget, Exhausted, Set, Span};
use crate::sql::semantics::{Cell, Database, Outcome, Row, Session};
use crate::sql::syntax::{
    ColumnType, Constant, Dialect, Domain, Expr, Query, Relation, Rule, Statement, Type, insert, literal,
};
use crate::sql::witness::{Observer, Sampler};

/// The steps of the first round's search for a witness.
const STEPS: u64 = 1_500_000;

/// On so many databases, within so many steps, each result is held against the query.
const TRIALS: usize = 16;
const TRIAL_STEPS: u64 = 50_000;

/// Times need more databases, as few of their rows lie at the edge of a unit.
const TRIALS_WITH_TIMES: usize = 100;

/// What came of running a result and its query on small databases.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Trial {
    Passed,
    Failed,
    /// On no database with rows could both be computed.
    NotRun,
}

pub(super) struct Judge<'j> {
    pub(super) statement: &'j Statement,
    pub(super) question: &'j SqlOptions,
    pub(super) menu: Menu<'j>,
    pub(super) budget: &'j Budget,
}

impl Judge<'_> {
    fn own_tables(&self) -> Set<usize> {
        self.menu.catalog.with_parents(self.statement.query.tables())
    }

    /// The place of something that may rule out rows of the query's tables.
    pub(super) fn gap(&self) -> Option<Span> {
        self.own_tables().iter().find_map(|own| self.menu.catalog.relations[own].table.gap)
    }

    /// The work's result on databases that have rows in these tables alone. A view on none of them is the same in all.
    fn on_tables<T>(
        &self,
        tables: &Set<usize>,
        session: Session,
        work: impl FnOnce(&Observer, &mut Sampler) -> T,
    ) -> T {
        let views = self
            .menu
            .sources
            .iter()
            .map(|(own, _)| own)
            .filter(|own| !own.tables().is_disjoint(tables))
            .collect_vec();
        let queries: Vec<&Query> = [&views[..], &[&self.statement.query]].concat();
        let observer = Observer {
            statement: self.statement,
            is_distinct: self.question.is_distinct,
            views: &views,
            session,
            budget: self.budget,
        };
        let mut sampler = Sampler::new(self.menu.catalog, tables, &queries, session, self.budget);
        work(&observer, &mut sampler)
    }

    pub(super) fn trial(&self, result: &Statement) -> Result<Trial, Exhausted> {
        let tables = self.menu.catalog.with_parents(&self.own_tables() | &result.query.tables());
        let exprs = self.statement.query.descendants().into_iter().flat_map(|node| node.shape.exprs());
        let has_times = exprs
            .flat_map(Expr::parts)
            .any(|part| part.operands().iter().any(|operand| operand.kind().is_time()));
        let count = if has_times { TRIALS_WITH_TIMES } else { TRIALS };
        let mut compared = 0;
        let difference = self.budget.share(TRIAL_STEPS, |turn| {
            self.on_tables(&tables, Session::at_some_time(self.question.dialect), |observer, sampler| {
                Observer { budget: turn, ..*observer }.difference(result, sampler, count, &mut compared)
            })
        })?;
        Ok(match difference.flatten() {
            Some(_) => Trial::Failed,
            None if compared == 0 => Trial::NotRun,
            None => Trial::Passed,
        })
    }

    /// First with rows in the query's tables, then in the views' too, which may hide a difference.
    pub(super) fn witness(&self, round: usize) -> Result<Option<Witness>, Exhausted> {
        let (catalog, own) = (self.menu.catalog, self.own_tables());
        let near = catalog.with_parents(
            self.menu
                .near(&self.statement.query)
                .flat_map(|(view, _)| view.tables())
                .chain(own.clone())
                .collect(),
        );
        for tables in [own, near]
            .into_iter()
            .dedup()
            .filter(|own| own.iter().all(|table| catalog.relations[table].table.gap.is_none()))
        {
            let found =
                self.on_tables(&tables, Session::at_any_time(self.question.dialect), |observer, sampler| {
                    let twins =
                        self.budget.share(STEPS << (2 * round), |turn| observer.twins(sampler, turn))?;
                    Ok(twins.and_then(|twins| {
                        let [first, second] =
                            twins.each_ref().map(|own| observer.outcome(self.statement, own).ok());
                        let databases = twins.each_ref().map(|own| self.script(own, &sampler.tables));
                        Some(Witness::Databases {
                            databases,
                            difference: difference([first?, second?], self.question.dialect),
                        })
                    }))
                })?;
            if found.is_some() {
                return Ok(found);
            }
        }
        Ok(None)
    }

    fn script(&self, database: &Database, tables: &[&Relation]) -> String {
        let dialect = self.question.dialect;
        let inserts = tables.iter().filter(|own| !database[&own.number].is_empty()).map(|table| {
            let row = |row: &Row| {
                row.iter()
                    .zip(&table.table.types)
                    .map(|(cell, declared)| constant(cell, declared, dialect))
                    .collect()
            };
            // DuckDB looks for a row's parent only among those of earlier statements.
            let is_own_parent = table
                .table
                .rules()
                .any(|own| matches!(own, Rule::References(parent, _) if *parent == table.number));
            let at_once = if is_own_parent && dialect == Dialect::Duckdb { 1 } else { usize::MAX };
            database[&table.number]
                .chunks(at_once)
                .map(|rows| insert(table, rows.iter().map(row), self.menu.catalog, dialect))
                .join("")
        });
        inserts.collect()
    }
}

/// A value of a type that is not a number is a string, which the engine converts. Spark converts none to a time.
fn constant(cell: &Cell, declared: &ColumnType, dialect: Dialect) -> Constant {
    let string = |text: String| Constant::Text(text.into(), Type::Text);
    match (cell, &declared.domain) {
        (Cell::Null, _) => Constant::Null,
        (Cell::Text(text), _) if dialect == Dialect::Spark => Constant::Text(text.clone(), declared.kind),
        (Cell::Text(text), _) => string(text.to_string()),
        (Cell::Number(number), _) if declared.kind == Type::Boolean => Constant::Boolean(*number != 0.0),
        (Cell::Number(number), Domain::Uuids) => {
            string(format!("00000000-0000-0000-0000-{:012}", *number as u32))
        }
        (Cell::Number(number), Domain::Digits) => string((number + 0.0).to_string()),
        (Cell::Number(number), _) => Constant::Real((number + 0.0).to_string().into()),
    }
}

fn difference(outcomes: [Outcome; 2], dialect: Dialect) -> String {
    let is_in_order = outcomes[0].rows == outcomes[1].rows;
    let cell = |own: &Cell| match own {
        Cell::Null => "NULL".to_owned(),
        Cell::Number(number) => (number + 0.0).to_string(),
        Cell::Text(text) => literal(&Constant::Text(text.clone(), Type::Text), dialect),
    };
    let [first, second] = outcomes.map(|Outcome { rows, order }| {
        let rows = order.filter(|_| is_in_order).unwrap_or(rows);
        if rows.is_empty() {
            "no row".to_owned()
        } else {
            rows.iter().map(|row| format!("({})", row.iter().map(cell).format(", "))).join(", ")
        }
    });
    format!("The query gives {first} on the first, and {second} on the second.")
}
