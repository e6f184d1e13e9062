//! Each engine confirms the rows of its table: types, collations, functions and precedences. The reader's tests
//! confirm the harmless statements, and the command's random tests the lexical rules and reserved words.

use std::cmp::Ordering;

use itertools::{Itertools, iproduct};
use serde_json::{Value, json};

use super::functions::{Argument, Returns, Signature};
use super::types::{Domain, Storage, TypeName};
use super::{Dialect, Operator};
use crate::sql::syntax::engines::Engine;
use crate::sql::syntax::kind::{Type, are_apart, usual_order};

fn confirm(dialect: Dialect) {
    let engine = &mut Engine::start(&dialect.rules().engine.to_lowercase());
    let faults = [
        types(dialect, engine),
        collations(dialect, engine),
        functions(dialect, engine),
        precedences(dialect, engine),
    ];
    assert_eq!(faults.concat(), Vec::<String>::new());
}

/// Makes the table `t` with one column, and gives what it has once each value has been inserted, if it could be.
fn stored(engine: &mut Engine, column: &str, values: &[String]) -> Result<Vec<Value>, String> {
    engine.reset();
    engine.run(&format!("CREATE TABLE t (c {column})"))?;
    if engine.run(&format!("INSERT INTO t VALUES ({})", values.join("), ("))).is_err() {
        values.iter().for_each(|value| _ = engine.run(&format!("INSERT INTO t VALUES ({value})")));
    }
    Ok(engine.run("SELECT c FROM t")?.concat())
}

/// A column keeps the values at the ends of its domain, and an exact type has no equal values that differ.
fn types(dialect: Dialect, engine: &mut Engine) -> Vec<String> {
    let mut faults = Vec::new();
    let rows = dialect
        .rules()
        .types
        .iter()
        .flat_map(|(names, storage)| names.split(',').map(move |name| (name.trim(), *storage)));
    // MySQL has these names only in casts.
    for (name, storage) in
        rows.filter(|(name, _)| !name.starts_with("SIGNED") && !name.starts_with("UNSIGNED"))
    {
        let column = match storage {
            _ if ["ENUM", "SET"].contains(&name) => format!("{name}('a', 'b')"),
            Storage::Text(None) | Storage::Padded | Storage::Bytes
                if name.contains("CHAR") || name == "VARBINARY" =>
            {
                format!("{name}(3)")
            }
            _ => name.to_owned(),
        };
        let (kind, domain) = dialect.type_of(&TypeName::new(&column));
        let typed =
            |text: String| if dialect == Dialect::Spark { format!("CAST({text} AS {column})") } else { text };
        let ends = match &domain {
            Domain::Integers(range) => {
                [range.start().max(-1e15), range.end().min(1e15)].map(|end| json!(end as i64)).to_vec()
            }
            Domain::Decimals { digits, scale } => vec![json!(10i64.pow(digits - scale) - 1)],
            Domain::Floats => vec![json!(0.5)],
            Domain::Years(years) => {
                [years.start().max(&1900), years.end()].map(|year| json!(format!("{year}-06-15"))).to_vec()
            }
            _ => Vec::new(),
        };
        let ends = ends.into_iter().filter(|end| !name.contains("SERIAL") || *end != 0).collect_vec();
        let confusable =
            ["'a'", "'A'", "'á'", "'a '", "'1.0'", "'1.00'", "'1 day'", "'24 hours'"].map(str::to_owned);
        let values = if ends.is_empty() {
            confusable.to_vec()
        } else {
            ends.iter().map(|end| typed(end.to_string().replace('"', "'"))).collect()
        };
        let is_kept = |end: &Value, found: &Value| {
            end == found || end.as_str().zip(found.as_str()).is_some_and(|(day, time)| time.starts_with(day))
        };
        match stored(engine, &column, &values) {
            Err(message) => faults.push(format!("{column}: {message}")),
            Ok(found) if !ends.iter().all(|end| found.iter().any(|value| is_kept(end, value))) => {
                faults.push(format!("{column} keeps {found:?}"))
            }
            Ok(found) if kind.is_exact() && !kind.is_real() => {
                let groups = engine.run("SELECT DISTINCT c FROM t").unwrap();
                faults.extend(
                    (groups.len() != found.iter().unique().count())
                        .then(|| format!("{column} merges {found:?}")),
                );
            }
            Ok(_) => {}
        }
    }
    faults
}

fn collations(dialect: Dialect, engine: &mut Engine) -> Vec<String> {
    let letters = ('0'..='9').chain('a'..='z').chain('A'..='Z').chain("_-.@".chars()).map(String::from);
    let words = ["", "aa", "ab", "ch", "ci", "ss", "a b", "a-b", "a_b", "a.b", "a1", "aB", "10", " a"]
        .map(String::from);
    let strings = letters.chain(words).collect_vec();
    let rules = dialect.rules();
    let mut faults = Vec::new();
    for name in rules.collations.split_whitespace().chain(rules.binary_collation.split_whitespace()) {
        let column = match dialect {
            Dialect::Postgresql | Dialect::Duckdb => format!("TEXT COLLATE \"{name}\""),
            Dialect::Mysql if !name.contains('_') => format!("VARCHAR(3) CHARACTER SET {name}"),
            Dialect::Mysql => format!("VARCHAR(3) COLLATE {name}"),
            Dialect::Spark => format!("STRING COLLATE {name}"),
            _ => format!("TEXT COLLATE {name}"),
        };
        stored(engine, &column, &strings.iter().map(|text| format!("'{text}'")).collect_vec()).unwrap();
        let pairs = engine
            .run(
                "SELECT x.c, y.c, CASE WHEN x.c < y.c THEN -1 WHEN x.c = y.c THEN 0 ELSE 1 END FROM t x, t y",
            )
            .unwrap();
        assert_eq!(pairs.len(), strings.len().pow(2), "{name}");
        for pair in pairs {
            let [one, other] = [0, 1].map(|place| pair[place].as_str().unwrap());
            let found = pair[2].as_i64().unwrap().cmp(&0);
            let is_binary = dialect.collated(name) == Type::Text && rules.sorts_by_bytes;
            let expected = if is_binary { Some(one.cmp(other)) } else { usual_order(one, other) };
            let holds = expected.is_none_or(|order| order == found)
                && !(are_apart(one, other) && found == Ordering::Equal);
            faults.extend((!holds).then(|| format!("{name}: {one:?} is {found:?} than {other:?}")));
        }
    }
    faults
}

/// An argument of this kind that the function takes.
fn sample(function: &str, place: usize, argument: Argument, dialect: Dialect) -> &'static str {
    match (argument, function, place) {
        (Argument::Text, "date_trunc" | "date_part" | "datediff" | "date_sub" | "trunc", _) => "'month'",
        (Argument::Text, "strftime", _) => "'%Y'",
        (Argument::Text, "to_char" | "to_date" | "date_format", 1) => "'yyyy'",
        (Argument::Text, "to_date" | "to_number", _) => "'9999'",
        (Argument::Text, "json_extract", _) => "'$'",
        (Argument::Any, "json_extract", _) => "'1'",
        (Argument::Text | Argument::Any, ..) => "s",
        (Argument::Whole, ..) => "2",
        (Argument::Number, "log", _) => "2.5",
        (Argument::Number, ..) => "0.5",
        (Argument::Of(Type::INTERVAL), ..) => "INTERVAL 1 DAY",
        (Argument::Of(Type::Date), ..) => "CAST(ts AS DATE)",
        (Argument::Of(Type::Instant), ..) => "CAST(ts AS TIMESTAMPTZ)",
        (Argument::Time, "strftime", 0) if dialect == Dialect::Sqlite => "'%Y'",
        (Argument::Time, _, 1) if dialect == Dialect::Sqlite && function != "strftime" => "'+1 day'",
        (Argument::Time | Argument::Of(_), ..) => "ts",
    }
}

/// The engine's name for the type of a value, in upper case.
fn type_name(value: &str, dialect: Dialect, engine: &mut Engine) -> Result<String, String> {
    let rows = match dialect {
        Dialect::Mysql => {
            engine.run(&format!("CREATE OR REPLACE VIEW v AS SELECT {value} AS c FROM t"))?;
            engine.run("SELECT data_type FROM information_schema.columns WHERE table_name = 'v' AND table_schema = DATABASE()")?
        }
        Dialect::Postgresql => engine.run(&format!("SELECT pg_typeof({value})::text FROM t"))?,
        _ => engine.run(&format!("SELECT typeof({value}) FROM t"))?,
    };
    Ok(rows[0][0].as_str().unwrap().to_uppercase())
}

/// On two equal rows, a function gives two equal values of the type that its row says.
fn functions(dialect: Dialect, engine: &mut Engine) -> Vec<String> {
    engine.reset();
    let (text, time) = if dialect == Dialect::Spark { ("STRING", "TIMESTAMP ") } else { ("VARCHAR(9)", "") };
    engine.run(&format!("CREATE TABLE t (s {text}, ts TIMESTAMP)")).unwrap();
    engine
        .run(&format!(
            "INSERT INTO t VALUES ('ab', {time}'2020-02-03 04:05:06'), ('ab', {time}'2020-02-03 04:05:06')"
        ))
        .unwrap();
    let mut faults = Vec::new();
    for Signature(names, arguments, returns) in dialect.rules().functions {
        for name in names.split_whitespace() {
            let samples = (0..arguments.least())
                .map(|place| sample(name, place, arguments.at(place).unwrap(), dialect))
                .collect_vec();
            let call = match name {
                "extract" => format!("EXTRACT(YEAR FROM {})", samples[0]),
                "position" => format!("POSITION({})", samples.join(" IN ")),
                _ => format!("{name}({})", samples.join(", ")),
            };
            let values = engine.run(&format!("SELECT {call} FROM t"));
            let found =
                type_name(&call, dialect, engine).map(|name| dialect.type_of(&TypeName::new(&name)).0);
            let has_type = |kind: Type| match *returns {
                Returns::Of(Type::Text) => kind.is_text(),
                Returns::Of(Type::TRUNCATED) => matches!(kind, Type::Date | Type::Timestamp),
                Returns::Of(Type::Integer) if dialect == Dialect::Mysql => {
                    kind.is_whole() && kind != Type::Unsigned
                }
                Returns::Of(expected) => kind == expected,
                Returns::Real | Returns::Number => kind.is_real(),
                Returns::Rounded => kind.is_numeric() || name == "year",
                Returns::Choice | Returns::Other => true,
            };
            let is_too_old = dialect == Dialect::Sqlite && name.starts_with("concat") && values.is_err();
            let holds = is_too_old
                || matches!((&values, &found), (Ok(rows), Ok(kind)) if rows.len() == 2 && rows[0] == rows[1] && has_type(*kind));
            faults.extend((!holds).then(|| format!("{call} gives {values:?} of {found:?}")));
        }
    }
    faults
}

/// An operator with `#` for its operands, and values for them that it takes in every engine.
const OPERATORS: [(Operator, &str, [&str; 2]); 11] = [
    (Operator::Or, "# OR #", ["TRUE", "FALSE"]),
    (Operator::And, "# AND #", ["TRUE", "FALSE"]),
    (Operator::Not, "NOT #", ["TRUE", "NULL"]),
    (Operator::Is, "# IS NULL", ["NULL", "FALSE"]),
    (Operator::Equality, "# = #", ["2", "FALSE"]),
    (Operator::Order, "# < #", ["2", "TRUE"]),
    (Operator::Predicate, "# IN (2, 0)", ["2", "3"]),
    (Operator::Concatenation, "# || #", ["'2'", "'3'"]),
    (Operator::Sum, "# - #", ["2", "3"]),
    (Operator::Product, "# * #", ["2", "3"]),
    (Operator::Sign, "- #", ["2", "3"]),
];

/// Wherever the table lets an operand go without parentheses, they change nothing.
fn precedences(dialect: Dialect, engine: &mut Engine) -> Vec<String> {
    let level = |operator| dialect.rules().precedence.iter().position(|level| level.contains(&operator));
    let mut faults = Vec::new();
    let mut confirmed = 0;
    let operators = OPERATORS
        .iter()
        .filter(|(operator, ..)| *operator != Operator::Concatenation || dialect != Dialect::Mysql);
    for (outer, inner) in
        iproduct!(operators.clone(), operators).filter(|(outer, inner)| level(inner.0) > level(outer.0))
    {
        for (place, beside, within) in iproduct!(0..outer.1.matches('#').count(), outer.2, inner.2) {
            let written = |operand: String| {
                let operands =
                    (0..outer.1.matches('#').count()).map(|at| if at == place { &*operand } else { beside });
                format!("SELECT {}", outer.1.split('#').interleave(operands).join(""))
            };
            let operand = inner.1.replace('#', within);
            let Ok(expected) = engine.run(&written(format!("({operand})"))) else { continue };
            let bare = written(operand);
            confirmed += 1;
            faults.extend((engine.run(&bare) != Ok(expected)).then_some(bare));
        }
    }
    assert!(confirmed > 50, "{confirmed}");
    faults
}

#[test]
#[ignore = "needs the engines"]
fn sqlite_confirms_its_table() {
    confirm(Dialect::Sqlite);
}

#[test]
#[ignore = "needs the engines"]
fn duckdb_confirms_its_table() {
    confirm(Dialect::Duckdb);
}

#[test]
#[ignore = "needs the engines"]
fn postgresql_confirms_its_table() {
    confirm(Dialect::Postgresql);
}

#[test]
#[ignore = "needs the engines"]
fn mysql_confirms_its_table() {
    confirm(Dialect::Mysql);
}

#[test]
#[ignore = "needs the engines"]
fn spark_confirms_its_table() {
    confirm(Dialect::Spark);
}
