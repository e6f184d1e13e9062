//! Easy questions in hard spellings: the strings, comments, operators and names that engines read
//! differently.

use fastrand::Rng;
use itertools::Itertools;

use crate::sql_question::{Column, Comparison, Question, Select, Table, numbered};
use crate::sql_vocabulary::Dialect::{Duckdb, Mysql, Postgresql, Spark, Sqlite};
use crate::sql_vocabulary::{ALL, Dialect, NOT_MYSQL, NOT_SQLITE, SMALL_INTEGERS};

type Spellings = [(&'static [Dialect], &'static [&'static str])];

#[rustfmt::skip]
const STRINGS: &Spellings = &[
    (ALL, &["'a'", "'ab'", "''", "'it''s'", "''''", "'a\"b'", "'a`b'", "'a\nb'", "'a\r\nb'", "'a\tb'", "'100%'", "'a_b'",
        "'--a'", "'/* a'", "'a */'", "'#a'", "'a;b'", "'?'", "':a'", "'$1'", "'{a}'", "'é😀'"]),
    (ALL, &[r"'a\\b'", r"'a\nb'", r"'a\tb'", r"'a\%'", r"'a\_b'", r"'\a'", r"'a\Z'", r"'a\u0062'", r"'a\142'", r"'a\\'",
        r"'a\x62'", r"'a\b'", r#"'a\"b'"#, r"'a\U00000062'"]),
    (&[Sqlite, Duckdb, Postgresql], &[r"'a\'", r"'\''a'"]),
    (&[Mysql, Spark], &[r"'it\'s'", r"'a\0b'", "\"ab\"", "\"it's\"", "\"a\"\"b\"", r#""a\"b""#, "'a' 'b'", "'a' \"b\""]),
    (NOT_SQLITE, &["'a'\n'b'"]),
    (&[Duckdb, Postgresql], &[r"E'a\nb'", r"E'it\'s'", r"e'a\\b'", r"E'a\x62'", r"E'a\142'", "$$it's$$", r"$q$a\b$q$"]),
    (&[Postgresql], &[r"U&'a\0062'", "U&'a!0062' UESCAPE '!'", r"E'a\u0062'", "N'ab'"]),
    (&[Mysql], &["N'ab'", "_utf8mb4'ab'", "_utf8mb4 'a' 'b'", "_utf8mb4 X'6162'"]),
    (&[Spark], &[r"r'a\nb'", r"R'a\'", r#"r"a\b""#]),
];

/// Each of these may follow a condition that ends in a number. Most hide some text from some engines only.
#[rustfmt::skip]
const COMMENTS: &Spellings = &[
    (ALL, &["--1\n", "-- AND a = 1\n", "-- it's\n", "-- c\rAND a = 1\n", "-- c\r\nAND a = 1", "-- c \\\nAND a = 1\n",
        "/* AND a = 1 */", "/* it's -- */ AND a = 1", "/* /* */ AND a = 1 -- */\n", "/**/", "/***/ AND a = 1", "/*/ AND a = 1 */",
        "/*! AND a = 1 */", "/*!50000 AND a = 1 */", "-- /*\nAND a = 1 -- */\n", "--\tc\n", "-- c\u{2028}AND a = 1\n"]),
    (NOT_MYSQL, &["--x\n", "--AND a = 1\n"]),
    (&[Duckdb, Postgresql, Spark], &["/* a /* b */ AND a = 1 */"]),
    (&[Mysql], &["# AND a = 1\n", "#c\rAND a = 1\n", "# it's\n", "--b\n", "/*!99999 AND a = 1 */"]),
];

#[rustfmt::skip]
const VALUES: &Spellings = &[
    (ALL, &["a - -b", "- -a", "a - (b - 1)", "-a * -b", "a % 2 * 3", "a * (b % 2)", "a * 1e1", "a * .5", "a + 1.", "a + 010",
        "+a", "a & 1 + 2", "a | b & 1", "~a & 3", "(a = 1) = (b = 1)", "NOT a = 1", "(NOT a = 1) IS NULL", "a != b",
        "a BETWEEN 1 AND 2 AND b = 1", "(SELECT 1) + a"]),
    (&[Sqlite, Duckdb, Spark], &["a == b"]),
    (&[Sqlite, Duckdb, Postgresql], &["a NOTNULL", "a ISNULL", "'1' || a + 1 IS NULL", "1 << 2 + a % 2"]),
    (&[Sqlite], &["a || b * 2", "a IS b", "a IS NOT 1", "a NOT NULL", "a + 0x10", "a = b < 2", "\"no column\"", "[a] + `b`"]),
    (&[Duckdb, Postgresql], &["-a ^ 2", "2 * a ^ 2", "-a::TEXT::INT", "a::FLOAT / 2", "@ a"]),
    (&[Postgresql], &["a # b", "a BETWEEN SYMMETRIC 2 AND 1"]),
    (&[Duckdb], &["a // 2 * 2", "a ** 2", "a + 1_000"]),
    (&[Mysql], &["a MOD 2", "a MOD 2 + 1", "!a", "!a + 1", "!a = b", "a || b", "a && b", "a XOR b", "a = 1 XOR b = 1 AND a = 2",
        "a + 0x10", "a + b'11'", "(SELECT 1 FROM DUAL) + a", "EXISTS (SELECT 1 FROM DUAL WHERE a = 1)", "a = b < 2", "BINARY a = 1"]),
    (&[Mysql, Spark], &["a DIV 2 * 2", "a <=> b", "a ^ b * 2", "2 * a ^ b"]),
    (&[Spark], &["a + 1L", "a * 2D", "a * 1.5BD", "a + 1S", "!(a = 1)", "a::STRING"]),
];

#[rustfmt::skip]
const NAMES: &Spellings = &[
    (ALL, &["x", "Total", "_x", "b"]),
    (&[Sqlite, Duckdb, Postgresql], &["\"Two words\"", "\"a\"\"b\"", "\"a.b\"", "\"1\"", "\"a`b\"", "\"--\"", "\"X\"", "Été", "a$b"]),
    (&[Sqlite, Mysql, Spark], &["`Two words`", "`a``b`", "`a.b`", "`1`", "`a\"b`", r"`a\b`"]),
    (&[Sqlite, Mysql, Duckdb], &["'x y'"]),
    (&[Mysql, Spark], &["1x"]),
    (&[Sqlite], &["[x y]"]),
];

struct Speller {
    dialect: Dialect,
    random: Rng,
    /// The table holds these strings, as the engine reads them.
    strings: Vec<&'static str>,
}

impl Speller {
    fn pick(&mut self, spellings: &Spellings) -> &'static str {
        let known = spellings.iter().filter(|(dialects, _)| dialects.contains(&self.dialect));
        self.random.choice(known.flat_map(|(_, texts)| *texts).collect_vec()).unwrap()
    }

    fn string(&mut self) -> &'static str {
        self.random.choice(&self.strings).unwrap()
    }

    fn condition(&mut self) -> String {
        match self.random.u8(..8) {
            0 => format!("s = {}", self.string()),
            1 => format!("s <> {}", self.string()),
            2 => format!("s IN ({}, {})", self.string(), self.string()),
            3 => format!(
                "s LIKE {}",
                self.random.choice([r"'a\%'", r"'a\_b'", r"'%\\%'", "'a!_b' ESCAPE '!'", "'%''%'"]).unwrap()
            ),
            4 => "b > 0".to_owned(),
            _ => format!("b > 1 {}", self.pick(COMMENTS)),
        }
    }
}

pub fn question(dialect: Dialect, seed: u64) -> Question {
    let mut speller = Speller { dialect, random: Rng::with_seed(seed), strings: Vec::new() };
    speller.strings = (0..3).map(|_| speller.pick(STRINGS)).collect();
    let declaration = match dialect {
        Mysql => "VARCHAR(20) COLLATE utf8mb4_0900_bin",
        Spark => "STRING",
        _ => "TEXT",
    };
    let mut strings = Column::new("s", declaration, "'ab'; 'a_b'; 'a%'");
    strings.values.extend(speller.strings.iter().map(|string| string.to_string()));
    let numbers = ["a", "b"].map(|name| Column::new(name, "INTEGER", SMALL_INTEGERS));
    let table = Table::new("t", numbers.into_iter().chain([strings]).collect());

    let condition = speller.condition();
    let name = if speller.random.u8(..3) == 0 { speller.pick(NAMES) } else { "c" };
    let item = if speller.random.bool() { speller.pick(VALUES) } else { speller.string() };
    let mut query = Select::exact(format!("SELECT a, {item} AS {name} FROM t WHERE {condition}"));
    if speller.random.u8(..4) == 0 {
        query.sql += " ORDER BY 1";
        query.order = vec![(0, Comparison::Exact)];
    }
    let alias = if speller.random.u8(..3) == 0 { speller.pick(NAMES) } else { "b" };
    let columns = format!("SELECT a, b AS {alias}, s FROM t");
    let view = match speller.random.u8(..6) {
        0 => format!("{columns} WHERE {condition}"),
        1 => format!("{columns} WHERE {}", speller.condition()),
        _ => columns,
    };
    Question::new(dialect, vec![table], numbered([Select::exact(view)]), query)
}
