//! Small legal databases at random, over so few values that joins, filters and groups have rows to work on.

use chrono::{Datelike, NaiveDateTime, TimeDelta};
use fastrand::Rng;
use itertools::Itertools;

use crate::base::{Budget, Map, Set, has_raw_bytes};
use crate::logic::Unjudged;
use crate::sql::semantics::{Cell, Database, Engine, Row, Session, parse_time, time_cell};
use crate::sql::syntax::{Catalog, ColumnType, Domain, Expr, Query, Relation, Rule, Shape, Type};

/// The constants that are worth a place in a column, by its table and its place.
type Hints = Map<(usize, usize), Vec<Cell>>;

pub(crate) struct Sampler<'s> {
    /// Parents come before their children, as far as they can.
    pub(crate) tables: Vec<&'s Relation>,
    hints: Hints,
    constants: Vec<Cell>,
    random: Rng,
    /// The values for each column in the database at hand.
    pools: Hints,
    session: Session,
    budget: &'s Budget,
}

impl<'s> Sampler<'s> {
    /// Takes tables with all their parents, and the queries whose constants matter.
    pub(crate) fn new(
        catalog: &'s Catalog,
        tables: &Set<usize>,
        queries: &[&Query],
        session: Session,
        budget: &'s Budget,
    ) -> Self {
        let depth = |own: &usize| catalog.with_parents(Set::from_iter([*own])).len();
        let tables = tables
            .iter()
            .sorted_by_cached_key(|own| depth(own))
            .map(|own| &*catalog.relations[own])
            .collect_vec();
        let mut sampler = Sampler {
            tables,
            hints: Map::default(),
            constants: Vec::new(),
            random: Rng::with_seed(0),
            pools: Map::default(),
            session,
            budget,
        };
        for query in queries.iter().flat_map(|own| own.unfolded().descendants()) {
            query.shape.exprs().into_iter().for_each(|own| sampler.note(own, query.shape.sources()));
        }
        for table in sampler.tables.clone() {
            let checks = table
                .table
                .rules()
                .filter_map(|rule| if let Rule::Check(own) = rule { Some(own) } else { None });
            checks.for_each(|own| {
                sampler.note(own, &[Query::new(Shape::Named(catalog.relations[&table.number].clone()))])
            });
        }
        sampler
    }

    fn note(&mut self, expr: &Expr, sources: &[Query]) {
        for test in expr.parts().into_iter().filter(|own| matches!(own, Expr::Compare(..) | Expr::Apply(..)))
        {
            let is_closed = |part: &&Expr| {
                part.parts().iter().all(|inner| matches!(inner, Expr::Constant(_) | Expr::Apply(..)))
            };
            let engine =
                Engine { database: &Database::default(), session: self.session, budget: self.budget };
            let is_printable = |cell: &Cell| !matches!(cell, Cell::Text(text) if text.contains(char::is_control) || has_raw_bytes(text));
            let own = test
                .parts()
                .into_iter()
                .filter(is_closed)
                .filter_map(|part| engine.constant(part).ok())
                .filter(is_printable)
                .collect_vec();
            let numbers = own
                .iter()
                .filter_map(|own| if let Cell::Number(number) = own { Some(*number) } else { None })
                .take(3);
            let solutions = numbers
                .tuple_combinations()
                .flat_map(|(one, other)| [one + other, other - one, one - other, other / one, one / other])
                .filter(|own| own.is_finite());
            let values =
                own.iter().cloned().chain(solutions.map(|own| Cell::Number(own.round()))).collect_vec();
            for column in test.columns().flat_map(|(source, place)| origins(&sources[source], place)) {
                self.hints.entry(column).or_default().extend(values.iter().cloned());
            }
            self.constants.extend(values);
        }
    }

    /// A value of this type: one of the hints or next to one, if any fits, and else a plain one.
    fn near(random: &mut Rng, hints: &[Cell], ColumnType { written, kind, .. }: &ColumnType) -> Cell {
        let (step, plain) = (f64::from(random.i8(-1..=1)), random.u8(1..=4));
        let family = if *kind == Type::Boolean { *kind } else { kind.family() };
        let has_fraction = family == Type::REAL
            && (!written.contains('(') || written.contains(',') && !written.ends_with("0)"));
        let fitting = hints.iter().filter_map(|hint| match (hint, family) {
            (Cell::Number(number), Type::Real(..)) if has_fraction => Some(Cell::Number(number + step / 2.0)),
            (Cell::Number(number), Type::Integer | Type::Real(..)) => {
                Some(Cell::Number(number.round() + step))
            }
            (Cell::Text(text), _) if kind.is_text() => Some(Cell::Text(text.replace('%', "").into())),
            (Cell::Text(text), Type::Date | Type::Timestamp) => parse_time(text).map(time_cell),
            _ => None,
        });
        let chosen = random.choice(fitting.collect_vec());
        if kind.is_time() {
            let hint =
                chosen.and_then(|cell| if let Cell::Text(text) = cell { parse_time(&text) } else { None });
            return time_cell(time_near(random, hint, *kind));
        }
        chosen.unwrap_or_else(|| match family {
            _ if kind.is_text() => Cell::Text(["a", "b", "c", "z"][usize::from(plain) - 1].into()),
            Type::Boolean => Cell::Number(f64::from(plain % 2)),
            _ if plain == 4 && step == 0.0 => Cell::Number(0.0),
            _ => Cell::Number(plain.into()),
        })
    }

    pub(crate) fn empty(&self) -> Database {
        self.tables.iter().map(|own| (own.number, Vec::new())).collect()
    }

    /// A new database, over new values.
    pub(crate) fn fresh(&mut self) -> Result<Database, Unjudged> {
        let (random, mut shared) = (&mut self.random, Map::default());
        let [width, nulls, aim, most] =
            [&[1, 2, 2, 3, 5][..], &[0, 0, 30, 70], &[0, 50, 90], &[1, 2, 2, 3, 4, 5]]
                .map(|own| own[random.usize(..own.len())]);
        let constants = if random.bool() { &self.constants[..] } else { &[] };
        for (table, (place, kind)) in self
            .tables
            .iter()
            .flat_map(|own| own.table.types.iter().enumerate().map(move |column| (own, column)))
        {
            let hints = self.hints.get(&(table.number, place)).filter(|_| random.usize(..100) < aim);
            let mut draw =
                |hints: &[Cell]| (0..width).map(|_| Sampler::near(random, hints, kind)).collect_vec();
            let mut pool = if let Some(hints) = hints {
                draw(hints)
            } else {
                shared.entry((&kind.written, kind.kind)).or_insert_with(|| draw(constants)).clone()
            };
            pool.extend(
                (table.table.may_be_null(place) && random.usize(..100) < nulls).then_some(Cell::Null),
            );
            self.pools.insert((table.number, place), pool);
        }
        let mut database = self.empty();
        for table in self.tables.clone() {
            for _ in usize::from(self.random.u8(..6) == 0)..self.random.usize(1..=most) {
                self.add_row(&mut database, table);
            }
        }
        self.legal(database)
    }

    /// Mostly from the column's pool, so that it meets its like.
    fn cell(&mut self, table: &Relation, place: usize) -> Cell {
        let (pool, hints) = (&self.pools[&(table.number, place)], self.hints.get(&(table.number, place)));
        match self.random.u8(..12) {
            0 if table.table.may_be_null(place) => Cell::Null,
            1 | 2 => Sampler::near(&mut self.random, &[], &table.table.types[place]),
            3 | 4 if let Some(hints) = hints => {
                Sampler::near(&mut self.random, hints, &table.table.types[place])
            }
            _ => pool[self.random.usize(..pool.len())].clone(),
        }
    }

    fn add_row(&mut self, database: &mut Database, table: &Relation) {
        let pools = (0..table.columns.len()).map(|place| &self.pools[&(table.number, place)]);
        let mut row: Row = pools.map(|pool| pool[self.random.usize(..pool.len())].clone()).collect();
        for rule in table.table.rules() {
            if let Rule::References(parent, pairs) = rule
                && !pairs.iter().any(|(own, _)| row[*own] == Cell::Null)
            {
                let other = self
                    .random
                    .choice(&database[parent])
                    .cloned()
                    .or_else(|| (*parent == table.number).then(|| row.clone()));
                other
                    .into_iter()
                    .cartesian_product(pairs)
                    .for_each(|(other, (own, theirs))| row[*own] = other[*theirs].clone());
            }
        }
        database[&table.number].push(row);
    }

    /// The database after a few small changes.
    pub(crate) fn changed(&mut self, database: &Database) -> Result<Database, Unjudged> {
        if self.pools.is_empty() {
            return self.fresh();
        }
        let mut database = database.clone();
        for _ in 0..[1, 1, 1, 2, 2, 3][self.random.usize(..6)] {
            self.random
                .choice(self.tables.clone())
                .filter(|own| !own.columns.is_empty())
                .inspect(|table| self.change(&mut database, table));
        }
        self.legal(database)
    }

    fn change(&mut self, database: &mut Database, table: &Relation) {
        let (count, place) = (database[&table.number].len(), self.random.usize(..table.columns.len()));
        let (kind, cell) = (self.random.u8(..10), self.cell(table, place));
        if count == 0 || kind == 0 && count < 6 {
            return self.add_row(database, table);
        }
        let ([one, other], rows) =
            ([(); 2].map(|()| self.random.usize(..count)), &mut database[&table.number]);
        match (kind, rows[one][place].clone(), rows[other][place].clone()) {
            (1, ..) => _ = rows.remove(one),
            (2 | 3, ..) if count < 6 => {
                rows.push(rows[one].clone());
                if kind == 3 {
                    rows[count][place] = cell;
                }
            }
            (4, first, second) => (rows[one][place], rows[other][place]) = (second, first),
            // This keeps a sum.
            (5, Cell::Number(first), Cell::Number(second))
                if table.table.types[place].kind != Type::Boolean =>
            {
                (rows[one][place], rows[other][place]) =
                    (Cell::Number(first + 1.0), Cell::Number(second - 1.0));
            }
            // This keeps the joins.
            (6, old, _) if old != Cell::Null => {
                let name = &table.columns[place];
                for own in &self.tables {
                    let is_alike = |column: usize| {
                        own.table.types[column].written == table.table.types[place].written
                            && (one % 2 == 0 || own.columns[column] == *name)
                    };
                    let cells = database[&own.number].iter_mut().flat_map(|row| row.iter_mut().enumerate());
                    cells
                        .filter(|(column, own)| **own == old && is_alike(*column))
                        .for_each(|(_, own)| *own = cell.clone());
                }
            }
            _ => rows[one][place] = cell,
        }
    }

    /// The database with `NULL` for each value that does not fit, and without the rows that break a rule.
    pub(crate) fn legal(&self, mut database: Database) -> Result<Database, Unjudged> {
        for table in &self.tables {
            let cells =
                database[&table.number].iter_mut().flat_map(|row| row.iter_mut().zip(&table.table.types));
            cells
                .filter(|(cell, declared)| !fits(cell, &declared.domain))
                .for_each(|(cell, _)| *cell = Cell::Null);
        }
        while let Some((table, place)) = self.offender(&database)? {
            database[&table].remove(place);
        }
        Ok(database)
    }

    fn offender(&self, database: &Database) -> Result<Option<(usize, usize)>, Unjudged> {
        for table in &self.tables {
            let rows = &database[&table.number];
            self.budget.spend(1 + rows.len())?;
            for (place, rule) in (0..rows.len()).cartesian_product(&table.table.constraints) {
                if !(Engine { database, session: self.session, budget: self.budget }).obeys(
                    &rule.rule,
                    &table.table,
                    rows,
                    place,
                )? {
                    return Ok(Some((table.number, place)));
                }
            }
        }
        Ok(None)
    }
}

/// A time at or beside the hint, or elsewhere in its month. Without one, a time at the edge of some unit.
fn time_near(random: &mut Rng, hint: Option<NaiveDateTime>, kind: Type) -> NaiveDateTime {
    let days = [
        "1999-01-01",
        "2019-12-31",
        "2020-01-01",
        "2020-01-02",
        "2020-01-31",
        "2020-02-01",
        "2020-04-01",
        "2036-01-04",
    ];
    let start = hint.or_else(|| parse_time(days[random.usize(..days.len())])).unwrap_or_default();
    let day = match random.u8(..if hint.is_some() { 6 } else { 1 }) {
        1 => start - TimeDelta::days(1),
        2 => start + TimeDelta::days(1),
        3 => start.with_day(2).unwrap_or(start),
        4 => start.with_day(27).unwrap_or(start),
        _ => start,
    };
    let seconds = [0, 0, 0, 12 * 3600, 12 * 3600 + 1830, 24 * 3600 - 1][random.usize(..6)];
    if kind == Type::Date { day.date().into() } else { day + TimeDelta::seconds(seconds) }
}

/// Whether a column stores the value as it is.
fn fits(cell: &Cell, domain: &Domain) -> bool {
    match (cell, domain) {
        (Cell::Null, _) | (_, Domain::All) => true,
        (Cell::Text(text), Domain::Text(length)) => {
            text.chars().count() <= *length as usize && !text.ends_with(' ')
        }
        (Cell::Text(text), Domain::Years(years)) => {
            parse_time(text).is_some_and(|time| years.contains(&time.year()))
        }
        (Cell::Number(number), Domain::Integers(range)) => range.contains(number),
        (Cell::Number(number), Domain::Floats) => f64::from(*number as f32) == *number && number.abs() < 1e5,
        (Cell::Number(number), Domain::Decimals { digits, scale }) => {
            let scaled = number * 10f64.powi(*scale as i32);
            (scaled - scaled.round()).abs() < 1e-6 && scaled.abs() < 10f64.powi(*digits as i32)
        }
        (Cell::Number(number), Domain::Uuids | Domain::Digits) => (0.0..10.0).contains(number),
        _ => false,
    }
}

/// The columns of tables that a column is made from.
fn origins(query: &Query, place: usize) -> Vec<(usize, usize)> {
    match &query.unfolded().shape {
        Shape::Named(table) => vec![(table.number, place)],
        Shape::Block(block) => block
            .outputs
            .get(place)
            .into_iter()
            .flat_map(Expr::columns)
            .flat_map(|(source, own)| origins(&block.sources[source], own))
            .collect(),
        Shape::Outer(_, [left, right], _) => {
            place.checked_sub(left.width).map_or_else(|| origins(left, place), |own| origins(right, own))
        }
        Shape::Group(group) => place
            .checked_sub(group.keys)
            .map_or(Some(place), |own| group.aggregates[own].argument)
            .map_or_else(Vec::new, |own| origins(&group.rows, own)),
        shape => shape.sources().iter().flat_map(|own| origins(own, place)).collect(),
    }
}
