//! Has the prover solve for a database with at most so many rows in each table.
//!
//! The queries are evaluated on a symbolic database, and the prover gets the ground condition that they
//! differ. Its model is only a candidate, since the prover knows many functions by name alone. If it has a
//! proof instead, there is no such database.
//!
//! Not trusted for a verdict: the evaluator confirms each candidate.

use bumpalo::Bump;
use chrono::NaiveDate;
use itertools::Itertools;

use super::grounding::{Cells, Grounder};
use super::values::plain_value;
use crate::base::{Budget, Exhausted, Map, Set};
use crate::logic::{self, Constructor};
use crate::sql::calculus::{Term, Terms};
use crate::sql::derive::{Axioms, Satisfiability};
use crate::sql::semantics::{Database, SqlValue, time_value};
use crate::sql::syntax::{Catalog, ColumnType, Query, Shape, Statement};
use crate::sql::translate::{Settings, Translator};

/// A search for rows of some tables, which must include all that their foreign keys refer to.
pub(crate) struct SymbolicSearch<'s> {
    pub(crate) catalog: &'s Catalog,
    pub(crate) tables: &'s Set<usize>,
    pub(crate) settings: Settings<'s>,
}

/// What the prover has found out about the databases of one size.
pub(crate) enum SymbolicOutcome<Found> {
    /// This may be what is sought, and need not even be legal.
    Candidate(Found),
    /// It is proved that there is none.
    Excluded,
    Unknown,
}

/// The values that a model gives the unknowns.
type Model<'t> = Map<Term<'t>, logic::Term>;

impl SymbolicSearch<'_> {
    /// Looks for a database with at most `size` rows in each table, on which two statements have other rows.
    pub(crate) fn find_difference(
        &self,
        statements: [&Statement; 2],
        is_distinct: bool,
        size: usize,
        budget: &Budget,
    ) -> Result<SymbolicOutcome<Database>, Exhausted> {
        let queries = statements.map(|statement| statement.limited_query().project(0..statement.names.len()));
        let solve = |cells| {
            self.solve(&queries, size, cells, budget, |_, [grounder], bags| {
                let [left, right] = [bags[0], bags[1]].map(|bag| grounder.rows(bag));
                grounder.differ([&left, &right], is_distinct)
            })
        };
        // The order of the rows is not compared here.
        let has_order = !is_distinct && statements.iter().all(|statement| !statement.order.is_empty());
        Ok(match solve(Cells::Integers)? {
            SymbolicOutcome::Candidate([database]) => SymbolicOutcome::Candidate(database),
            // That rules out only integers.
            SymbolicOutcome::Excluded
                if !has_order && matches!(solve(Cells::Any)?, SymbolicOutcome::Excluded) =>
            {
                SymbolicOutcome::Excluded
            }
            _ => SymbolicOutcome::Unknown,
        })
    }

    /// Looks for two databases with at most `size` rows in each table, on which all `views` have the same
    /// rows and the statement has not. It considers only databases in which each
    /// row of a view comes from the same positions in the tables.
    pub(crate) fn find_pair(
        &self,
        statement: &Statement,
        views: &[&Query],
        is_distinct: bool,
        size: usize,
        budget: &Budget,
    ) -> Result<SymbolicOutcome<[Database; 2]>, Exhausted> {
        let result = statement.limited_query().project(0..statement.names.len());
        let queries = [result].into_iter().chain(views.iter().copied().cloned()).collect_vec();
        self.solve(&queries, size, Cells::Integers, budget, |terms, [first, second], bags| {
            let mut conditions = Vec::new();
            for &view in &bags[1..] {
                for ((left, left_row), (right, right_row)) in
                    first.rows(view).into_iter().zip(second.rows(view))
                {
                    let are_present = terms.and([left, right, terms.all_same(&left_row, &right_row)]);
                    conditions.push(terms.or([are_present, terms.and([terms.not(left), terms.not(right)])]));
                }
            }
            let [left, right] = [first.rows(bags[0]), second.rows(bags[0])];
            terms.and(conditions.into_iter().chain([first.differ([&left, &right], is_distinct)]))
        })
    }

    /// Solves for `N` legal databases that meet `condition`, which gets the bags of the `queries`.
    fn solve<const N: usize>(
        &self,
        queries: &[Query],
        size: usize,
        cells: Cells,
        budget: &Budget,
        condition: impl for<'t> Fn(&Terms<'t>, &mut [Grounder<'_, 't>; N], &[Term<'t>]) -> Term<'t>,
    ) -> Result<SymbolicOutcome<[Database; N]>, Exhausted> {
        let arena = Bump::new();
        let terms = &Terms::new(&arena, budget);
        let mut translator = Translator::new(terms, self.settings, budget);
        // The tables of the schema get the first indexes, in their order.
        for table in self.tables {
            translator.table(&Query::new(Shape::Named(self.catalog.relations[table].clone())));
        }
        let bags = queries.iter().map(|query| translator.statement(query)).collect_vec();
        let facts = terms.and(translator.facts());
        // A recursion would be taken for a small table.
        if translator.obstacle.is_some() || translator.tables.len() > self.tables.len() {
            return Ok(SymbolicOutcome::Unknown);
        }
        let mut grounders = std::array::from_fn(|_| Grounder::new(terms, size, cells));
        let mut conditions = vec![condition(terms, &mut grounders, &bags)];
        for grounder in &mut grounders {
            conditions.extend([grounder.ground(facts), grounder.is_legal()]);
        }
        Ok(match Axioms::new(Vec::new()).refute(terms, terms.and(conditions), 0, budget)? {
            Satisfiability::Refuted(_) => SymbolicOutcome::Excluded,
            Satisfiability::Open(model) => {
                let mut anonymous = Set::default();
                SymbolicOutcome::Candidate(
                    grounders.each_ref().map(|grounder| self.to_database(grounder, &model, &mut anonymous)),
                )
            }
        })
    }

    /// Reads a database off a model. `anonymous` numbers the values that stand for no particular one.
    fn to_database<'t>(
        &self,
        grounder: &Grounder<'_, 't>,
        model: &Model<'t>,
        anonymous: &mut Set<logic::Term>,
    ) -> Database {
        let mut database = Database::default();
        for (table, places) in self.tables.iter().zip(&grounder.places) {
            let mut rows = Vec::new();
            for place in places
                .iter()
                .filter(|place| model.get(&place.filling).is_some_and(|value| value.as_number() != Some(0)))
            {
                let row =
                    self.catalog.relations[table].table.types.iter().enumerate().map(|(index, column)| {
                        match grounder.cells.get(&(place.row, index)).and_then(|cell| model.get(cell)) {
                            Some(value) => to_value(value, column, anonymous),
                            None => plain_value(rows.len() + 1, column),
                        }
                    });
                let row = row.collect();
                rows.push(row);
            }
            database.insert(*table, rows);
        }
        database
    }
}

/// Returns the value for a column that a term of the prover's model stands for.
fn to_value(term: &logic::Term, column: &ColumnType, anonymous: &mut Set<logic::Term>) -> SqlValue {
    let date = term.as_number().and_then(|days| NaiveDate::from_num_days_from_ce_opt(days.try_into().ok()?));
    match (term.constructor(), term.as_number()) {
        (Some(Constructor::Named(name)), _) if name == "null" => SqlValue::Null,
        (Some(Constructor::String(text)), _) if column.ty.is_text() => SqlValue::Text(text.clone()),
        (_, Some(number)) if column.ty.is_numeric() => SqlValue::Number(number as f64),
        (_, Some(700_000..800_000)) if let Some(date) = date => time_value(date.into()),
        (_, Some(days @ -10_000..10_000)) if column.ty.is_time() => {
            plain_value((days + 10_001) as usize, column)
        }
        _ => plain_value(anonymous.insert_full(term.clone()).0 + 1, column),
    }
}
