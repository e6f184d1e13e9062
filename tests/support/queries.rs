//! Random views and queries that have enough in common to be worth asking about.
//!
//! A query has one right result, up to the choices that its `Select` records. So no function sees which of
//! several equal values a grouping has picked, and a `LIMIT` comes only after an order by all columns.

use itertools::Itertools;

use crate::sql_block::Block;
use crate::sql_expressions::{Expression, Generator};
use crate::sql_question::{Question, Select, numbered};
use crate::sql_vocabulary::Dialect::{Mysql, Postgresql, Spark};
use crate::sql_vocabulary::{Dialect, PREREQUISITES, TIMES, TypeFamily};

/// A near miss replaces one text of a pair by the other.
const SWAPS: [(&str, &str); 9] = [
    (" < ", " <= "),
    (" > ", " >= "),
    (" = ", " <> "),
    (" = ", " >= "),
    (" 1", " 2"),
    ("'a'", "'A'"),
    ("'a'", "'a '"),
    ("IS NULL", "IS NOT NULL"),
    ("01-31", "02-01"),
];

/// What the query and its views are both made of.
struct Material {
    /// The tables that are joined, with the conditions that all share.
    base: Block,
    columns: Vec<Expression>,
    /// The columns that the join or the filter equates. A view often has only one of them.
    equated: Vec<Expression>,
    conditions: Vec<String>,
    aggregates: Vec<Expression>,
}

impl Generator {
    fn material(&mut self) -> Material {
        let first = self.pick(&["r", "s", "t"]);
        let mut base = Block { from: first.to_owned(), ..Block::default() };
        let mut columns = self.columns(first, first);
        let mut equated = Vec::new();
        if self.chance(3) {
            let second = self.pick(&["r", "s", "t"]);
            let alias = if second == first { "x" } else { second };
            let joined = self.columns(second, alias);
            let by_key = first != second && [first, second].contains(&"r") && self.chance(4);
            equated = if by_key {
                vec![columns[0].clone(), joined[0].clone()]
            } else {
                self.comparable(&columns, &joined).into()
            };
            let joins = ["JOIN", "JOIN", "JOIN", "JOIN", "LEFT JOIN", "RIGHT JOIN", "FULL JOIN"];
            let join = self.pick(&joins[..if self.dialect == Mysql { 6 } else { 7 }]);
            let table = if alias == second { second.to_owned() } else { format!("{second} {alias}") };
            base.from += &format!(" {join} {table} ON {} = {}", equated[0].sql, equated[1].sql);
            columns.extend(joined);
        } else if self.chance(3) {
            equated = self.comparable(&columns, &columns).into();
            base.filter.push(format!("{} = {}", equated[0].sql, equated[1].sql));
        }
        // Expressions keep to a few columns, so that they meet.
        self.scope = [&columns[..1], &equated, &equated].concat();
        let typed = columns.iter().filter(|column| !column.sql.ends_with(".k")).cloned();
        let favourites = self.random.choose_multiple(typed, 2);
        self.scope.extend([&favourites[..], &favourites, &favourites[..1]].concat());
        let conditions = vec![self.condition(), self.condition()];
        let aggregates = if self.chance(4) { (0..2).map(|_| self.aggregate()).collect() } else { Vec::new() };
        Material { base, columns, equated, conditions, aggregates }
    }

    fn query_block(&mut self, material: &Material) -> Block {
        let mut block = material.base.clone();
        block.filter.extend(self.subset(&material.conditions, 3));
        block.is_distinct = self.chance(1);
        if material.aggregates.is_empty() {
            block.items = (0..self.random.usize(1..4)).map(|_| self.value()).collect();
            return block;
        }
        let keys = (0..self.pick(&[0, 1, 1, 1, 2])).map(|_| self.value()).collect_vec();
        for key in &keys {
            // MySQL knows an expression that is a key only as a whole item, or by that item's name.
            let is_known = self.dialect != Mysql || key.is_column();
            let is_computed = is_known && self.chance(2);
            if self.chance(2) {
                let name = if is_known { key.operand() } else { format!("c{}", block.items.len()) };
                let comparison =
                    format!("{name} {} {}", self.pick(&[">", "=", "<="]), self.constant(key.family));
                block.having.push(format!("({comparison}{})", self.pick(&["", " OR COUNT(*) > 1"])));
            }
            block.items.push(if is_computed { self.arithmetic(key.clone()) } else { key.clone() });
        }
        for aggregate in &material.aggregates[..self.random.usize(1..3)] {
            let item = if self.chance(2) { self.arithmetic(aggregate.clone()) } else { aggregate.clone() };
            block.items.push(item);
        }
        if self.chance(1) {
            block.having.push("COUNT(*) > 1".to_owned());
        }
        Block { keys: Some(keys), ..block }
    }

    /// Finishes the block as a query, perhaps within a larger one.
    fn query(&mut self, block: &Block, material: &Material) -> Select {
        let ties = block.ties(self.dialect);
        let mut select = block.select(self.dialect, &[]);
        let mut indices = (0..block.items.len()).collect_vec();
        self.random.shuffle(&mut indices);
        let mut names = (0..indices.len()).map(|index| format!("c{index}")).collect_vec();
        match self.random.u8(..16) {
            0..3 if block.keys.is_none() => {
                let operator = self.pick(&["UNION ALL", "UNION", "EXCEPT", "INTERSECT"]);
                let filter = [&material.base.filter[..], &material.conditions[1..]].concat();
                let second = Block { filter, ..block.clone() };
                select.sql += &format!(" {operator} {}", second.sql(&[]));
                if operator != "UNION ALL" {
                    select.comparisons = ties.clone();
                }
            }
            3 if block.keys.is_none() && !block.is_distinct => {
                let order = self.order(&indices, &names);
                let outer =
                    self.pick(&["SELECT * FROM ($q) z LIMIT 2", "WITH z AS ($q) SELECT * FROM z LIMIT 1"]);
                let sql = outer.replace("$q", &format!("{} ORDER BY {order}", select.sql));
                return Select { sql, comparisons: ties, ..select };
            }
            4 | 5 => {
                let inner = block.items.iter().zip(&names);
                let merges_rows = block.keys.is_some() || block.is_distinct;
                let outer = |(item, name): (&Expression, &String)| {
                    let column = Expression { sql: format!("z.{name}"), ..item.clone() };
                    // SQLite shows either of `1` and `1.0` for a group that has both, and their halves
                    // differ.
                    let is_choice = ["CASE", "COALESCE"].iter().any(|word| item.sql.contains(word));
                    let is_ambiguous = self.dialect == Dialect::Sqlite
                        && merges_rows
                        && is_choice
                        && item.family == TypeFamily::Real;
                    if is_ambiguous { column } else { self.arithmetic(column) }
                };
                let items = inner.map(outer).collect();
                select.sql =
                    Block { items, from: format!("({}) z", select.sql), ..Block::default() }.sql(&[]);
            }
            6..11 if block.having.is_empty() => {
                select = block.select(self.dialect, &self.subset(&indices, 6));
                // Spark finds no expression or qualified name behind a `DISTINCT`.
                let by_position = block.is_distinct || self.chance(2);
                for (index, item) in block.items.iter().enumerate() {
                    names[index] = if by_position { (index + 1).to_string() } else { item.sql.clone() };
                }
            }
            _ => {}
        }
        if self.chance(5) {
            return select;
        }
        let has_limit = self.chance(3);
        if !has_limit {
            indices.truncate(self.random.usize(1..3));
        }
        select.sql += &format!(" ORDER BY {}", self.order(&indices, &names));
        select.order = indices.iter().map(|index| (*index, ties[*index])).collect();
        if has_limit {
            select.sql += self.pick(&[" LIMIT 1", " LIMIT 2", " LIMIT 2 OFFSET 1"]);
            select.comparisons = ties;
        }
        select
    }

    pub fn order(&mut self, indices: &[usize], names: &[String]) -> String {
        let directions = ["", "", " DESC", " DESC", " NULLS LAST", " DESC NULLS FIRST"];
        let directions = &directions[..if self.dialect == Mysql { 4 } else { 6 }];
        indices.iter().map(|index| format!("{}{}", names[*index], self.pick(directions))).join(", ")
    }

    /// Makes a view with the query's joins, which has most of what the query needs.
    fn close_view(&mut self, query: &Block, material: &Material) -> Block {
        let mut view = material.base.clone();
        view.filter.extend(self.subset(&query.filter[view.filter.len()..], 4));
        if self.chance(1) {
            view.filter.push(self.pick(&material.conditions));
        }
        let text = query.sql(&[]);
        let mut items = material.columns.clone();
        items.retain(|column| self.chance(if text.contains(&column.sql) { 7 } else { 3 }));
        if !material.equated.is_empty() && self.chance(5) {
            let dropped = self.random.usize(..2);
            items.retain(|column| !material.equated.contains(column));
            items.push(material.equated[1 - dropped].clone());
        }
        for item in &mut items {
            if TIMES.contains(&item.family) && self.chance(5) {
                *item = self.truncation(item.clone());
            }
        }
        items.extend(self.subset(query.keys.as_ref().unwrap_or(&query.items), 2));
        if self.chance(1) || items.is_empty() {
            items.push(Expression::new(self.pick(&material.conditions), TypeFamily::Boolean));
            items.retain(|item| !item.sql.contains("SELECT"));
            items.push(material.columns[0].clone());
        }
        view.items = items.into_iter().unique_by(|item| item.sql.clone()).collect();
        if (query.keys.is_some() || query.is_distinct) && self.chance(6) {
            view = view.counted();
            for aggregate in self.subset(&material.aggregates, 6) {
                let Some(argument) = aggregate.sql.strip_prefix("AVG") else {
                    view.items.push(aggregate);
                    continue;
                };
                let parts = ["SUM", "COUNT"]
                    .map(|name| Expression::new(format!("{name}{argument}"), TypeFamily::Real));
                view.items.extend(parts);
            }
        } else {
            view.is_distinct = self.chance(1);
        }
        view
    }

    /// Makes a view that is the query but for one small change, which may not matter.
    fn near_miss(&mut self, query: &Block) -> Block {
        let mut view = query.clone();
        let swaps = SWAPS.into_iter().flat_map(|(left, right)| [(left, right), (right, left)]);
        let filter = view.filter.join(" AND ");
        let swap = self.random.choice(swaps.filter(|(old, _)| filter.contains(old)).collect_vec());
        match (self.random.u8(..6), swap) {
            (0, _) => view.is_distinct ^= true,
            (1, _) => view.filter.push(self.condition()),
            (2, _) => view.from = view.from.replace("LEFT ", "").replace("FULL ", "LEFT "),
            (_, Some((old, new))) => view.filter = vec![filter.replacen(old, new, 1)],
            (_, None) => {}
        }
        view
    }

    fn copy(&mut self, table: &str) -> Block {
        Block { items: self.columns(table, table), from: table.to_owned(), ..Block::default() }
    }

    /// Makes a view that knows nothing of the query, and sums up a table's last column by the others.
    fn summary(&mut self, table: &str) -> Block {
        let mut view = self.copy(table);
        let measure = view.items.pop().unwrap();
        view = view.counted();
        let names = match measure.family {
            TypeFamily::Integer | TypeFamily::Real => &["COUNT", "MIN", "MAX", "SUM"][..],
            TypeFamily::Boolean => &["COUNT"],
            _ => &["COUNT", "MIN", "MAX"],
        };
        let aggregate = |name| Expression { sql: format!("{name}({})", measure.sql), ..measure.clone() };
        view.items.extend(names.iter().map(aggregate));
        view
    }

    fn views(&mut self, query: &Block, material: &Material, tables: &[&str]) -> Vec<Block> {
        let mut views = match self.random.u8(..16) {
            0 | 1 => return tables.iter().map(|table| self.copy(table)).collect(),
            2 | 3 if query.keys.is_some() => {
                let (last, others) = tables.split_last().unwrap();
                let copies = others.iter().map(|table| self.copy(table)).collect_vec();
                return [copies, vec![self.summary(last)]].concat();
            }
            4..7 => vec![self.near_miss(query)],
            7..9 => {
                let mut halves = vec![self.close_view(query, material); 2];
                let condition = self.pick(&material.conditions);
                halves[1].filter.push(self.pick(&["NOT ($x)", "($x) IS NOT TRUE"]).replace("$x", &condition));
                halves[0].filter.push(condition);
                halves
            }
            _ => vec![self.close_view(query, material)],
        };
        // A subquery in a condition needs a separate view.
        let subqueried = tables.iter().filter(|table| query.sql(&[]).contains(&format!("FROM {table} y")));
        for table in self.subset(&subqueried.collect_vec(), 5) {
            views.push(self.copy(table));
        }
        views
    }

    fn composite(&mut self) -> (Vec<Block>, Select) {
        let material = self.material();
        let block = self.query_block(&material);
        let query = self.query(&block, &material);
        let read = ["r", "s", "t"].into_iter().filter(|table| mentions(&query.sql, table)).collect_vec();
        (self.views(&block, &material, &read), query)
    }
}

fn mentions(sql: &str, table: &str) -> bool {
    sql.split([' ', '.', ',', '(']).any(|word| word == table)
}

/// An even seed gives a question of many parts, and an odd seed a small one about a single substitution.
pub fn question(dialect: Dialect, seed: u64) -> Question {
    let mut generator = Generator::new(dialect, seed);
    let (views, query) =
        if seed.is_multiple_of(2) { generator.composite() } else { generator.substitution() };
    let views = numbered(views.iter().map(|view| view.select(dialect, &[])));
    let text = views.iter().map(|view| &view.select.sql).chain([&query.sql]).join(" ");
    let flags = if generator.chance(1) { "--partial" } else { "" };
    let mut tables = generator.tables;
    tables.retain(|table| mentions(&text, &table.name) || table.name == "r" && dialect != Spark);
    let definitions = tables.iter().map(|table| table.definition()).join(" ");
    let needed = PREREQUISITES.iter().filter(|(word, _)| dialect == Postgresql && definitions.contains(word));
    let prerequisites = needed.map(|(_, statement)| statement.to_string()).collect();
    Question { dialect, prerequisites, tables, views, query, flags }
}
