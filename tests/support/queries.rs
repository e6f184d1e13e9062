//! Random views and queries that have enough in common to be worth asking about.

use fastrand::Rng;
use itertools::Itertools;

pub const TABLES: [&str; 3] = [
    "CREATE TABLE r (k INTEGER PRIMARY KEY, a INTEGER, n TEXT CHECK (n <> 'z'))",
    "CREATE TABLE s (k INTEGER NOT NULL REFERENCES r (k), b INTEGER, c INTEGER NOT NULL)",
    "CREATE TABLE t (u INTEGER UNIQUE, k INTEGER REFERENCES r (k), d INTEGER)",
];

/// What a query reads, and its columns of numbers.
const SOURCES: [(&str, &[&str]); 10] = [
    ("r", &["r.k", "r.a"]),
    ("s", &["s.k", "s.b", "s.c"]),
    ("t", &["t.u", "t.k", "t.d"]),
    ("r JOIN s ON s.k = r.k", &["r.k", "r.a", "s.b", "s.c"]),
    ("r LEFT JOIN s ON s.k = r.k", &["r.k", "r.a", "s.b", "s.c"]),
    ("r JOIN t ON t.k = r.k", &["r.k", "r.a", "t.u", "t.d"]),
    ("t RIGHT JOIN r ON t.k = r.k AND t.d > 1", &["r.k", "r.a", "t.u", "t.d"]),
    ("s JOIN t ON t.d = s.b", &["s.k", "s.b", "s.c", "t.u", "t.d"]),
    ("s FULL JOIN t ON t.d = s.b", &["s.k", "s.b", "s.c", "t.u", "t.d"]),
    ("s", &["s.k", "s.b", "s.c"]),
];

/// Views that know nothing of the query.
const SUMMARIES: [&str; 3] = [
    "SELECT k, a FROM r",
    "SELECT k, c, COUNT(*) AS n, COUNT(b) AS m, SUM(b) AS total, MIN(b) AS low, MAX(b) AS high FROM s GROUP BY k, c",
    "SELECT k, d, COUNT(*) AS n, COUNT(u) AS m, SUM(u) AS total, MIN(u) AS low, MAX(u) AS high FROM t GROUP BY k, d",
];

const SWAPS: [(&str, &str); 14] = [
    (" 1", " 2"),
    (", 0)", ", 1)"),
    (" + ", " - "),
    (" * ", " + "),
    (" = 1", " <> 1"),
    (" = 2", " >= 2"),
    (" < ", " <= "),
    (" > 1", " = 1"),
    ("IS NULL", "IS NOT NULL"),
    ("EXISTS", "NOT EXISTS"),
    ("SELECT ", "SELECT DISTINCT "),
    ("UNION ", "UNION ALL "),
    ("MIN(", "MAX("),
    ("r JOIN", "r LEFT JOIN"),
];

struct Writer {
    random: Rng,
    source: usize,
}

impl Writer {
    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.random.usize(..items.len())]
    }

    fn value(&mut self) -> String {
        let [one, other] = [(); 2].map(|()| self.pick(SOURCES[self.source].1));
        match self.random.u8(..14) {
            0 => format!("{one} + 1"),
            1 => format!("{one} * {other}"),
            2 => format!("COALESCE({one}, 0)"),
            3 => format!("CASE WHEN {one} > 1 THEN {other} {}END", self.pick(&["", "ELSE 0 ", "ELSE 1 "])),
            _ => one.to_owned(),
        }
    }

    fn condition(&mut self) -> String {
        let (value, number) = (self.value(), self.random.u8(1..3));
        match self.random.u8(..14) {
            0 => format!("{value} IS NULL"),
            1 => format!("{value} IS NOT NULL"),
            2 => format!("({} OR {})", self.condition(), self.condition()),
            3 => format!("NOT ({})", self.condition()),
            4 => format!("{value} {} {}", self.pick(&["=", "<"]), self.value()),
            5 => format!(
                "{value} {}IN (SELECT {} FROM t x)",
                self.pick(&["", "NOT "]),
                self.pick(&["x.d", "x.k"])
            ),
            6 => format!("{}EXISTS (SELECT 1 FROM s x WHERE x.k = {value})", self.pick(&["", "NOT "])),
            7 => format!("{value} BETWEEN 1 AND {number}"),
            _ => format!("{value} {} {number}", self.pick(&["=", "<>", "<", ">", ">=", "<="])),
        }
    }

    fn select(&mut self, items: &[String], filter: &[String], rest: &str) -> String {
        let items = items.iter().enumerate().map(|(place, own)| format!("{own} AS c{place}")).join(", ");
        let filter =
            if filter.is_empty() { String::new() } else { format!(" WHERE {}", filter.join(" AND ")) };
        let distinct = if self.random.u8(..7) == 0 { "DISTINCT " } else { "" };
        format!("SELECT {distinct}{items} FROM {}{filter}{rest}", SOURCES[self.source].0)
    }

    fn aggregate(&mut self) -> String {
        let fold = self.pick(&[
            "COUNT(*)",
            "COUNT(*)",
            "COUNT(_)",
            "SUM(_)",
            "SUM(_)",
            "MIN(_)",
            "MAX(_)",
            "AVG(_)",
            "COUNT(DISTINCT _)",
        ]);
        fold.replace('_', &self.value())
    }

    fn some(&mut self, items: &[String], of_eight: u8) -> Vec<String> {
        items.iter().filter(|_| self.random.u8(..8) < of_eight).cloned().collect()
    }

    fn grouped(
        &mut self,
        keys: Vec<String>,
        aggregates: &[String],
        filter: &[String],
        of_eight: u8,
    ) -> String {
        let mut rest = if keys.is_empty() { String::new() } else { format!(" GROUP BY {}", keys.join(", ")) };
        if self.random.u8(..8) == 0 {
            rest += &format!(" HAVING {} > 1", aggregates[0]);
        }
        let items =
            [self.some(&keys, 7), aggregates[..1].to_vec(), self.some(&aggregates[1..], of_eight)].concat();
        self.select(&items, filter, &rest)
    }

    fn columns(&self) -> Vec<String> {
        SOURCES[self.source].1.iter().map(|own| own.to_string()).collect()
    }

    fn view(&mut self, aggregates: &[String], filter: &[String]) -> String {
        let columns = self.columns();
        if aggregates.is_empty() || self.random.u8(..4) == 0 {
            let items = [self.some(&columns, 7), vec![self.value()]].concat();
            return self.select(&items, filter, "");
        }
        let keys = self.some(&columns, 5);
        self.grouped(keys, aggregates, filter, 7)
    }
}

/// The query with one word or sign for another.
fn near_miss(query: &str, random: &mut Rng) -> String {
    let swaps = SWAPS.into_iter().flat_map(|(one, other)| [(one, other), (other, one)]);
    let places =
        swaps.flat_map(|(old, new)| query.match_indices(old).map(move |(place, _)| (place, old, new)));
    let changed =
        places.map(|(place, old, new)| [&query[..place], new, &query[place + old.len()..]].concat());
    let is_valid =
        |own: &String| !["ALL ALL", "DISTINCT DISTINCT", "NOT NOT"].iter().any(|twice| own.contains(twice));
    random.choice(changed.filter(is_valid).collect_vec()).unwrap()
}

/// The definitions of some views, and a query. Every third has a view that is nearly the query.
pub fn question(seed: u64) -> (Vec<String>, String) {
    let mut writer = Writer { random: Rng::with_seed(seed), source: seed as usize % SOURCES.len() };
    let (filter, columns) = ([writer.condition(), writer.condition()], writer.columns());
    let mut aggregates =
        (0..if writer.random.u8(..5) < 2 { 3 } else { 0 }).map(|_| writer.aggregate()).collect_vec();
    let (own, items) = (writer.some(&filter, 4), [writer.value(), writer.value()]);
    let query = match writer.random.u8(..8) {
        _ if !aggregates.is_empty() => {
            let keys = writer.some(&columns, 2);
            writer.grouped(keys, &aggregates, &own, 4)
        }
        0 | 1 => {
            let word = writer.pick(&["UNION ALL", "UNION", "EXCEPT", "INTERSECT"]);
            format!("{} {word} {}", writer.select(&items, &own, ""), writer.select(&items, &filter[1..], ""))
        }
        _ => writer.select(&items, &own, ""),
    };
    let parts = aggregates
        .iter()
        .filter(|own| own.starts_with("AVG"))
        .flat_map(|own| ["SUM", "COUNT"].map(|fold| own.replace("AVG", fold)));
    aggregates.extend(parts.collect_vec());
    let first = writer.some(&filter, 2);
    let mut views = vec![writer.view(&aggregates, &first)];
    if let ([only], true) = (&first[..], writer.random.bool()) {
        let rest = writer.pick(&["NOT (_)", "(_) IS NOT TRUE"]).replace('_', only);
        views.push(writer.view(&aggregates, &[rest]));
    }
    for _ in 0..writer.random.u8(..3) {
        writer.source = writer.pick(&[0, 1, 2, 0, 1, 2, 3, 4, 5]);
        views.push(writer.view(&[], &[]));
    }
    if seed.is_multiple_of(3) {
        views[0] = near_miss(&query, &mut writer.random);
    } else if !aggregates.is_empty() && writer.random.bool() {
        views = SUMMARIES.map(str::to_owned).into();
    }
    (views, query)
}

/// One `INSERT` a row, some of which break a constraint.
pub fn database(random: &mut Rng) -> Vec<String> {
    let most = random.u8(1..4);
    let rows = ["r VALUES (#, ?, 'a')", "s VALUES (#, ?, #)", "t VALUES (?, ?, ?)"]
        .map(|own| vec![own; random.usize(..5)])
        .concat();
    let mut cell = |letter| match letter {
        '?' if random.u8(..4) == 0 => "NULL".to_owned(),
        '?' | '#' => random.u8(1..=most).to_string(),
        _ => letter.to_string(),
    };
    rows.iter().map(|row| format!("INSERT INTO {}", row.chars().map(&mut cell).join(""))).collect()
}
