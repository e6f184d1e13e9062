//! Small legal databases at random, over so few values that joins, filters and groups have rows to work on.

use fastrand::Rng;
use itertools::Itertools;

use crate::logic::{Budget, Map, Name, Set};
use crate::semantics::{Cell, Database, Engine, Row, Unjudged};
use crate::syntax::sql::{Catalog, Expr, Query, Relation, Rule, Shape, Type};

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
    /// Whether a value must fit the type of its column as it is declared, which SQLite does not ask.
    pub(crate) is_typed: bool,
    budget: &'s Budget,
}

impl<'s> Sampler<'s> {
    /// Takes tables with all their parents, and the queries whose constants matter.
    pub(crate) fn new(
        catalog: &'s Catalog,
        tables: &Set<usize>,
        queries: &[&Query],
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
            is_typed: false,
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
            let own = test
                .parts()
                .into_iter()
                .filter_map(|own| if let Expr::Constant(own) = own { Cell::of(own).ok() } else { None })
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
    fn near(random: &mut Rng, hints: &[Cell], (written, kind): &(Name, Type)) -> Cell {
        let (step, plain) = (f64::from(random.i8(-1..=1)), random.u8(1..=4));
        let is_time =
            |text: &str| text.len() >= 10 && text.as_bytes()[4] == b'-' && text[..4].parse::<u16>().is_ok();
        let family = if *kind == Type::Boolean { *kind } else { kind.family() };
        let has_fraction = family == Type::REAL
            && (!written.contains('(') || written.contains(',') && !written.ends_with("0)"));
        let fitting = hints.iter().filter_map(|hint| match (hint, family) {
            (Cell::Number(number), Type::Real(_)) if has_fraction => Some(Cell::Number(number + step / 2.0)),
            (Cell::Number(number), Type::Integer | Type::Real(_)) => {
                Some(Cell::Number(number.round() + step))
            }
            (Cell::Text(text), Type::Text) => Some(Cell::Text(text.replace('%', "").into())),
            (Cell::Text(text), Type::Date | Type::Timestamp) if is_time(text) => {
                let month = text
                    .get(..8)
                    .filter(|_| step != 0.0)
                    .map(|month| format!("{month}{}", if step < 0.0 { "02" } else { "27" }));
                Some(Cell::Text(month.unwrap_or_else(|| text.chars().take(10).collect()).into()))
            }
            _ => None,
        });
        random.choice(fitting.collect_vec()).unwrap_or_else(|| match family {
            Type::Text | Type::Collated => Cell::Text(["a", "b", "c", "z"][usize::from(plain) - 1].into()),
            Type::Date | Type::Timestamp => {
                Cell::Text(format!("{}-01-0{plain}", [1999, 2020, 2020, 2040][usize::from(plain) - 1]).into())
            }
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
                shared.entry(kind.clone()).or_insert_with(|| draw(constants)).clone()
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
            (5, Cell::Number(first), Cell::Number(second)) if table.table.types[place].1 != Type::Boolean => {
                (rows[one][place], rows[other][place]) =
                    (Cell::Number(first + 1.0), Cell::Number(second - 1.0));
            }
            // This keeps the joins.
            (6, old, _) if old != Cell::Null => {
                let name = &table.columns[place];
                for own in &self.tables {
                    let is_alike = |column: usize| {
                        own.table.types[column] == table.table.types[place]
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
        for table in self.tables.iter().filter(|_| self.is_typed) {
            let cells =
                database[&table.number].iter_mut().flat_map(|row| row.iter_mut().zip(&table.table.types));
            cells
                .filter(|(cell, (written, kind))| !fits(cell, written, *kind))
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
                if !(Engine { database, budget: self.budget }).obeys(&rule.rule, rows, place)? {
                    return Ok(Some((table.number, place)));
                }
            }
        }
        Ok(None)
    }
}

/// Whether a column of this type stores the value as it is.
fn fits(cell: &Cell, written: &str, kind: Type) -> bool {
    let (name, sizes) = written.split_once('(').unwrap_or((written, ""));
    let size = |place: usize| sizes.split([',', ')']).nth(place)?.trim().parse::<i32>().ok();
    match (cell, kind) {
        (Cell::Null, _) => true,
        (Cell::Text(text), _) if kind.family() == Type::Text => {
            let most = size(0).or(["CHAR", "CHARACTER"].contains(&name).then_some(1));
            most.is_none_or(|most| text.chars().count() as i32 <= most) && !text.ends_with(' ')
        }
        (Cell::Text(_), _) => true,
        (Cell::Number(_), Type::Other(_)) => ["UUID", "JSON", "JSONB", "BYTEA", "BLOB"].contains(&name),
        (Cell::Number(number), Type::Real(_)) if ["REAL", "FLOAT", "FLOAT4"].contains(&name) => {
            f64::from(*number as f32) == *number
        }
        (Cell::Number(number), Type::Real(_)) if !name.starts_with("DOUBLE") && name != "FLOAT8" => {
            // The least that an engine gives a decimal without sizes.
            let (digits, scale) = size(0).map_or((18, 3), |digits| (digits, size(1).unwrap_or(0)));
            let scaled = number * 10f64.powi(scale);
            (scaled - scaled.round()).abs() < 1e-6 && scaled.abs() < 10f64.powi(digits)
        }
        (Cell::Number(number), Type::Integer) => {
            let bits = [("TINY", 7), ("SMALL", 15), ("INT2", 15), ("MEDIUM", 23)];
            number.abs()
                < 2f64.powi(bits.iter().find(|(start, _)| name.starts_with(start)).map_or(31, |own| own.1))
        }
        (Cell::Number(_), _) => true,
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
