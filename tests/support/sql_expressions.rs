//! Random tables, and random expressions over them that are well typed on one engine.

use fastrand::Rng;
use itertools::Itertools;

use crate::sql_question::{Column, Table};
use crate::sql_vocabulary::Dialect::{Duckdb, Mysql, Postgresql, Spark, Sqlite};
use crate::sql_vocabulary::{
    ANY, ARITHMETIC, CONDITIONS, Dialect, Equality, FUNCTIONS, NUMBERS, SMALL_INTEGERS, TIMES, TRUNCATIONS,
    TYPES, Templates, TypeFamily, constants, list,
};

/// Each question takes its types from one of these, so that its columns have much to do with each other. The
/// empty theme has only `INTEGER`, which leaves the most room for joins and constraints.
const THEMES: [&[TypeFamily]; 9] = [
    &[],
    NUMBERS,
    NUMBERS,
    &[TypeFamily::Text],
    &[TypeFamily::Text],
    TIMES,
    TIMES,
    ANY,
    &[TypeFamily::Boolean, TypeFamily::Enum, TypeFamily::Interval],
];

#[derive(Clone, Copy)]
struct Type {
    family: TypeFamily,
    equality: Equality,
    declaration: &'static str,
    values: &'static str,
}

const INTEGER: Type = Type {
    family: TypeFamily::Integer,
    equality: Equality::Identity,
    declaration: "INTEGER",
    values: SMALL_INTEGERS,
};

#[derive(Clone, PartialEq)]
pub struct Expression {
    pub sql: String,
    pub family: TypeFamily,
    pub equality: Equality,
}

impl Expression {
    pub fn new(sql: String, family: TypeFamily) -> Expression {
        Expression { sql, family, equality: Equality::Identity }
    }

    pub fn is_column(&self) -> bool {
        self.sql.chars().all(|letter| letter.is_alphanumeric() || letter == '.')
    }

    pub fn operand(&self) -> String {
        if self.is_column() { self.sql.clone() } else { format!("({})", self.sql) }
    }
}

pub struct Generator {
    pub random: Rng,
    pub dialect: Dialect,
    pub tables: Vec<Table>,
    /// The columns that expressions may use. A column that is listed twice is chosen twice as often.
    pub scope: Vec<Expression>,
    /// The types of the columns, table by table.
    types: Vec<Vec<Type>>,
    may_overflow: bool,
}

/// Chooses up to three types that the engine can compare with each other, where their families allow it.
fn random_types(dialect: Dialect, theme: &[TypeFamily], random: &mut Rng) -> Vec<Type> {
    let rows =
        TYPES.iter().filter(|(dialects, family, ..)| dialects.contains(&dialect) && theme.contains(family));
    let known = rows.flat_map(|&(_, family, equality, declarations, values)| {
        list(declarations).map(move |declaration| Type { family, equality, declaration, values })
    });
    let known = known.collect_vec();
    let mut types: Vec<Type> = Vec::new();
    for _ in 0..random.usize(2..4) {
        let candidate = random.choice(&known).copied().unwrap_or(INTEGER);
        let clashes = |earlier: &Type| {
            let collated = [earlier, &candidate].map(|chosen| chosen.declaration.contains("COLLATE"));
            let is_mixed = earlier.family == candidate.family && earlier.declaration != candidate.declaration;
            match dialect {
                Spark => is_mixed && collated.contains(&true),
                Duckdb | Mysql => is_mixed && collated == [true; 2],
                Sqlite | Postgresql => false,
            }
        };
        if !types.iter().any(clashes) {
            types.push(candidate);
        }
    }
    types
}

impl Generator {
    /// Makes the tables `r (k, a, b)`, `s (k, c, d)` and `t (k, e, f)`, in which `k` is the key of `r`.
    pub fn new(dialect: Dialect, seed: u64) -> Generator {
        let mut random = Rng::with_seed(seed);
        let theme = THEMES[seed as usize % THEMES.len()];
        let choices = random_types(dialect, theme, &mut random);
        let mut cycle = choices.iter().copied().cycle();
        let mut choose = || cycle.next().unwrap();
        let types = (0..3).map(|_| vec![INTEGER, choose(), choose()]).collect_vec();
        let may_overflow = choices.iter().any(|chosen| NUMBERS.contains(&chosen.family)) && !theme.is_empty();
        let mut generator =
            Generator { random, dialect, tables: Vec::new(), scope: Vec::new(), types, may_overflow };
        for (name, columns) in [("r", ["k", "a", "b"]), ("s", ["k", "c", "d"]), ("t", ["k", "e", "f"])] {
            let table = generator.table(name, columns);
            generator.tables.push(table);
        }
        generator
    }

    fn table(&mut self, name: &str, names: [&str; 3]) -> Table {
        let types = self.types[self.tables.len()].clone();
        let columns = names
            .iter()
            .zip(&types)
            .map(|(name, chosen)| Column::new(name, chosen.declaration, chosen.values));
        let mut table = Table::new(name, columns.collect());
        if self.chance(3) {
            table.columns[2].constraints = "NOT NULL".to_owned();
        }
        if name != "t" {
            table.columns[0].constraints = "NOT NULL".to_owned();
        }
        // Spark enforces no other constraints.
        if self.dialect == Spark {
            return table;
        }
        if name == "r" {
            let counts_itself = self.dialect == Mysql && self.chance(2);
            let key = if counts_itself { "PRIMARY KEY AUTO_INCREMENT" } else { "PRIMARY KEY" };
            table.columns[0] = Column::new("k", "INTEGER", "1; 2; 3; 4; 5; 6");
            table.columns[0].constraints = key.to_owned();
        } else {
            table.columns[0].values = ["1", "2", "3"].map(str::to_owned).into();
            table.constraints.push("FOREIGN KEY (k) REFERENCES r (k)".to_owned());
        }
        let can_be_key = types[1].family != TypeFamily::Interval
            && (self.dialect != Mysql || types[1].declaration != "TEXT");
        if can_be_key && self.chance(if name == "t" { 4 } else { 1 }) {
            table.constraints.push(format!("UNIQUE ({})", names[1]));
        }
        if self.chance(1) {
            let allowed = self.random.choose_multiple(list(types[2].values), 3).join(", ");
            table.constraints.push(format!("CHECK ({} IN ({allowed}))", names[2]));
        }
        table
    }

    /// Returns true with a probability of so many eighths.
    pub fn chance(&mut self, eighths: u8) -> bool {
        self.random.u8(..8) < eighths
    }

    pub fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        self.random.choice(items).unwrap().clone()
    }

    pub fn subset<T: Clone>(&mut self, items: &[T], eighths: u8) -> Vec<T> {
        items.iter().filter(|_| self.chance(eighths)).cloned().collect()
    }

    /// Returns the columns of a table, as seen under an alias.
    pub fn columns(&self, name: &str, alias: &str) -> Vec<Expression> {
        let index = self.tables.iter().position(|table| table.name == name).unwrap();
        let columns = self.tables[index].columns.iter().zip(&self.types[index]);
        columns
            .map(|(column, chosen)| Expression {
                sql: format!("{alias}.{}", column.name),
                family: chosen.family,
                equality: chosen.equality,
            })
            .collect()
    }

    pub fn column(&mut self) -> Expression {
        self.random.choice(&self.scope).unwrap().clone()
    }

    /// Chooses a column from each side such that the engine can equate the two. Each side has a key `k`,
    /// which is the last resort.
    pub fn comparable(&mut self, left: &[Expression], right: &[Expression]) -> [Expression; 2] {
        let converts_freely = matches!(self.dialect, Sqlite | Mysql) && self.chance(1);
        let related = [NUMBERS, TIMES];
        let pairs = left.iter().cartesian_product(right).filter(|(left, right)| {
            let operand_families = [left.family, right.family];
            let are_related =
                related.iter().any(|group| operand_families.iter().all(|family| group.contains(family)));
            let are_scalars = operand_families.iter().all(|family| !TIMES.contains(family));
            let are_keys = left.sql.ends_with(".k") && right.sql.ends_with(".k");
            left != right
                && !are_keys
                && (left.family == right.family || are_related || converts_freely && are_scalars)
        });
        let (left, right) = self.random.choice(pairs.collect_vec()).unwrap_or((&left[0], &right[0]));
        [left.clone(), right.clone()]
    }

    pub fn constant(&mut self, family: TypeFamily) -> String {
        self.pick(&list(constants(self.dialect, family)).collect_vec()).to_owned()
    }

    /// Applies a template from one of the tables to the operand, which stays as it is if none fits.
    fn apply(&mut self, tables: &[&[Templates]], operand: Expression) -> Expression {
        let partners = self.scope.iter().filter(|column| column.family == operand.family).collect_vec();
        let partner = self.random.choice(partners).unwrap_or(&operand).clone();
        // PostgreSQL searches in no string that has a nondeterministic collation.
        let can_search = !self.types.iter().flatten().any(|chosen| chosen.declaration.ends_with("folded"));
        let rows = tables.iter().copied().flatten();
        let templates = rows
            .filter(|(dialects, operand_families, ..)| {
                dialects.contains(&self.dialect) && operand_families.contains(&operand.family)
            })
            .flat_map(|&(_, _, result, templates)| list(templates).map(move |template| (template, result)))
            .filter(|(template, _)| {
                can_search || !template.contains("LIKE") && !template.contains("REPLACE")
            });
        let Some((template, result)) = self.random.choice(templates.collect_vec()) else { return operand };
        let mut sql = template.replace("$x", &operand.operand()).replace("$y", &partner.operand());
        while sql.contains("$c") {
            sql = sql.replacen("$c", &self.constant(operand.family), 1);
        }
        let is_partner_coarse = template.contains("$y") && partner.equality == Equality::Coarse;
        let family = result.unwrap_or(operand.family);
        // MySQL gives the text of anything else the default collation.
        let is_new_text =
            self.dialect == Mysql && family == TypeFamily::Text && operand.family != TypeFamily::Text;
        let equality = if is_partner_coarse || is_new_text { Equality::Coarse } else { operand.equality };
        Expression { sql, family, equality }
    }

    pub fn truncation(&mut self, operand: Expression) -> Expression {
        self.apply(&[TRUNCATIONS], operand)
    }

    /// Applies a function that never fails.
    pub fn function(&mut self, operand: Expression) -> Expression {
        self.apply(&[FUNCTIONS, TRUNCATIONS], operand)
    }

    pub fn predicate(&mut self, operand: Expression) -> String {
        self.apply(&[CONDITIONS], operand).sql
    }

    /// Makes a value for a `SELECT` list, where an overflow stops the query whatever plan the engine has.
    pub fn value(&mut self) -> Expression {
        let mut value = self.column();
        match self.random.u8(..16) {
            0 => return self.apply(&[CONDITIONS], value),
            1..5 => return value,
            5 | 6 => value = self.apply(&[ARITHMETIC, FUNCTIONS, TRUNCATIONS], value),
            _ => {}
        }
        self.apply(&[ARITHMETIC, ARITHMETIC, FUNCTIONS, TRUNCATIONS, TRUNCATIONS], value)
    }

    /// Makes a value that cannot fail, since an engine may test conditions in any order.
    fn total_value(&mut self) -> Expression {
        let column = self.column();
        match self.random.u8(..8) {
            0 if !self.may_overflow => self.apply(&[ARITHMETIC], column),
            1 | 2 => self.function(column),
            _ => column,
        }
    }

    pub fn condition(&mut self) -> String {
        let negation = self.pick(&["", "NOT "]);
        let table = self.pick(&["s", "t"]);
        let [outer, inner] = self.comparable(&self.scope.clone(), &self.columns(table, "y"));
        match self.random.u8(..16) {
            0 => format!("({} OR {})", self.condition(), self.condition()),
            1 => format!("NOT ({})", self.condition()),
            2 => format!("{} {negation}IN (SELECT {} FROM {table} y)", outer.sql, inner.sql),
            3 => format!("{negation}EXISTS (SELECT 1 FROM {table} y WHERE {} = {})", inner.sql, outer.sql),
            _ => {
                let value = self.total_value();
                self.predicate(value)
            }
        }
    }

    pub fn aggregate(&mut self) -> Expression {
        let value = self.value();
        let mut templates = vec!["COUNT(*)", "COUNT($x)", "COUNT(DISTINCT $x)"];
        if value.family != TypeFamily::Boolean {
            templates.extend(["MIN($x)", "MAX($x)"]);
        }
        if NUMBERS.contains(&value.family) {
            templates.extend(["SUM($x)", "SUM($x)", "SUM($x)", "AVG($x)", "AVG($x)", "AVG(DISTINCT $x)"]);
        }
        let template = self.pick(&templates);
        let sql = template.replace("$x", &value.sql);
        match &template[..3] {
            "MIN" | "MAX" => Expression { sql, ..value },
            "COU" => Expression::new(sql, TypeFamily::Integer),
            _ => Expression { sql, family: TypeFamily::Real, ..value },
        }
    }

    /// Computes with a key or an aggregate. The result never shows which of several equal values the engine
    /// picked for it.
    pub fn arithmetic(&mut self, operand: Expression) -> Expression {
        if !NUMBERS.contains(&operand.family) {
            return operand;
        }
        let cast =
            if self.dialect == Mysql { "CAST($x * 0.5 AS SIGNED)" } else { "CAST($x * 0.5 AS INTEGER)" };
        let templates = ["$x * 2", "300 - $x", "$x + 1", "$x / 2", "$x / 2", cast];
        let count = if operand.equality == Equality::Coarse { 3 } else { templates.len() };
        let sql = self.pick(&templates[..count]).replace("$x", &operand.operand());
        Expression { sql, family: TypeFamily::Real, ..operand }
    }
}
