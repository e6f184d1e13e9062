//! Checks each dialect table against its real engine: types, collations, functions, aggregates, the order of
//! `NULL`, and precedence.
//!
//! The schema reader's tests check the harmless statements, and the command's random tests check the lexical
//! rules and the reserved words. Each `check_` function returns a description of every mismatch.

use itertools::{Itertools, iproduct};
use serde_json::{Value, json};

use super::Dialect::{self, *};
use super::Operator;
use super::functions::{Argument, Returns, Signature};
use super::types::{Domain, Storage};
use crate::sql::syntax::engines::Engine;
use crate::sql::syntax::{SortKey, Type, differ_in_all_collations, order_in_all_collations};

fn check_table(dialect: Dialect) {
    let engine = &mut Engine::start(&dialect.table().engine.to_lowercase());
    let checks = [
        check_types,
        check_collations,
        check_functions,
        check_aggregates,
        check_null_order,
        check_precedence,
    ];
    let mismatches = checks.map(|check| check(dialect, engine)).concat();
    assert!(mismatches.is_empty(), "{mismatches:#?}");
}

/// Creates the table `t` with one column `c`, inserts those of `literals` that the engine accepts, and
/// returns what the column then holds.
fn store(engine: &mut Engine, column_type: &str, literals: &[String]) -> Result<Vec<Value>, String> {
    engine.reset();
    engine.run(&format!("CREATE TABLE t (c {column_type})"))?;
    if engine.run(&format!("INSERT INTO t VALUES ({})", literals.join("), ("))).is_err() {
        for literal in literals {
            _ = engine.run(&format!("INSERT INTO t VALUES ({literal})"));
        }
    }
    Ok(engine.run("SELECT c FROM t")?.concat())
}

fn check_types(dialect: Dialect, engine: &mut Engine) -> Vec<String> {
    let mut mismatches = Vec::new();
    for (names, storage) in dialect.table().types {
        for name in names.split(',').map(str::trim) {
            let needs_length = matches!(storage, Storage::Text(None) | Storage::Padded | Storage::Bytes)
                && (name.contains("CHAR") || name == "VARBINARY");
            let written = match name {
                // MySQL accepts these names only in casts.
                _ if name.starts_with("SIGNED") || name.starts_with("UNSIGNED") => continue,
                "ENUM" | "SET" => format!("{name}('a', 'b')"),
                _ if needs_length => format!("{name}(3)"),
                _ => name.to_owned(),
            };
            if let Err(message) = check_type(&written, dialect, engine) {
                mismatches.push(format!("{written}: {message}"));
            }
        }
    }
    mismatches
}

/// Returns values at the boundaries of `domain`, for the domains that have any.
fn boundary_values(domain: Domain) -> Vec<Value> {
    match domain {
        Domain::Integers(range) => {
            [range.start().max(-1e15), range.end().min(1e15)].map(|bound| json!(bound as i64)).to_vec()
        }
        Domain::Decimals { digits, scale } => vec![json!(10i64.pow(digits - scale) - 1)],
        Domain::Floats => vec![json!(0.5)],
        Domain::Years(years) => {
            [years.start().max(&1900), years.end()].map(|year| json!(format!("{year}-06-15"))).to_vec()
        }
        _ => Vec::new(),
    }
}

/// Checks that a column of the type `written` keeps the values at the boundaries of its domain. If the type
/// is exact, also checks that `DISTINCT` merges no values that differ.
fn check_type(written: &str, dialect: Dialect, engine: &mut Engine) -> Result<(), String> {
    let (column_type, domain) = dialect.resolve_type(written);
    let mut boundaries = boundary_values(domain);
    boundaries.retain(|boundary| !written.contains("SERIAL") || *boundary != 0);
    let to_literal = |boundary: &Value| {
        let literal = boundary.to_string().replace('"', "'");
        if dialect == Spark { format!("CAST({literal} AS {written})") } else { literal }
    };
    let mut literals = boundaries.iter().map(to_literal).collect_vec();
    if literals.is_empty() {
        let confusable = ["'a'", "'A'", "'á'", "'a '", "'1.0'", "'1.00'", "'1 day'", "'24 hours'"];
        literals.extend(confusable.map(String::from));
    }
    let stored = store(engine, written, &literals)?;
    for boundary in boundaries {
        // A timestamp column appends a time of day to a date.
        let is_same_day = |value: &Value| {
            boundary.as_str().zip(value.as_str()).is_some_and(|(day, time)| time.starts_with(day))
        };
        if !stored.contains(&boundary) && !stored.iter().any(is_same_day) {
            return Err(format!("it keeps {stored:?}"));
        }
    }
    if column_type.is_exact()
        && !column_type.is_real()
        && engine.run("SELECT DISTINCT c FROM t")?.len() != stored.iter().unique().count()
    {
        return Err(format!("it merges {stored:?}"));
    }
    Ok(())
}

/// Checks that each listed collation distinguishes and orders short strings as betwixt assumes.
fn check_collations(dialect: Dialect, engine: &mut Engine) -> Vec<String> {
    let letters = ('0'..='9').chain('a'..='z').chain('A'..='Z').chain("_-.@".chars());
    let words = ["", "aa", "ab", "ch", "ci", "ss", "a b", "a-b", "a_b", "a.b", "a1", "aB", "10", " a"];
    let mut literals = letters.map(|letter| format!("'{letter}'")).collect_vec();
    literals.extend(words.map(|word| format!("'{word}'")));
    let table = dialect.table();
    let mut mismatches = Vec::new();
    for name in table.collations.split_whitespace().chain(table.binary_collation.split_whitespace()) {
        let column_type = match dialect {
            Postgresql | Duckdb => format!("TEXT COLLATE \"{name}\""),
            Mysql if !name.contains('_') => format!("VARCHAR(3) CHARACTER SET {name}"),
            Mysql => format!("VARCHAR(3) COLLATE {name}"),
            Spark => format!("STRING COLLATE {name}"),
            Sqlite => format!("TEXT COLLATE {name}"),
        };
        store(engine, &column_type, &literals).unwrap();
        let query =
            "SELECT x.c, y.c, CASE WHEN x.c < y.c THEN -1 WHEN x.c = y.c THEN 0 ELSE 1 END FROM t x, t y";
        let rows = engine.run(query).unwrap();
        assert_eq!(rows.len(), literals.len().pow(2), "{name}");
        let is_binary = dialect.resolve_collation(name) == Type::Text && table.sorts_by_bytes;
        for row in rows {
            let left = row[0].as_str().unwrap();
            let right = row[1].as_str().unwrap();
            let actual = row[2].as_i64().unwrap().cmp(&0);
            let expected =
                if is_binary { Some(left.cmp(right)) } else { order_in_all_collations(left, right) };
            if expected.is_some_and(|order| order != actual)
                || differ_in_all_collations(left, right) && actual.is_eq()
            {
                mismatches.push(format!("{name}: {left:?} is {actual:?} than {right:?}"));
            }
        }
    }
    mismatches
}

/// Returns a value that `function` accepts at `index`. It may read the columns `s` and `ts` of the table `t`.
fn sample_argument(function: &str, index: usize, argument: Argument, dialect: Dialect) -> &'static str {
    use Argument::*;
    match (argument, function, index) {
        (Text, "date_trunc" | "date_part" | "datediff" | "date_sub" | "trunc", _) => "'month'",
        (Text, "strftime", _) => "'%Y'",
        (Text, "to_char" | "to_date" | "date_format", 1) => "'yyyy'",
        (Text, "to_date" | "to_number", _) => "'9999'",
        (Text, "json_extract", _) => "'$'",
        (Any, "json_extract", _) => "'1'",
        (Text | Any, ..) => "s",
        (Integer, ..) => "2",
        (Number, "log", _) => "2.5",
        (Number, ..) => "0.5",
        (Of(Type::INTERVAL), ..) => "INTERVAL 1 DAY",
        (Of(Type::Date), ..) => "CAST(ts AS DATE)",
        (Of(Type::Instant), ..) => "CAST(ts AS TIMESTAMPTZ)",
        (Time, "strftime", 0) if dialect == Sqlite => "'%Y'",
        (Time, _, 1) if dialect == Sqlite && function != "strftime" => "'+1 day'",
        (Time | Of(_), ..) => "ts",
    }
}

/// Asks the engine for the type of `expression` over the table `t`.
fn query_type(expression: &str, dialect: Dialect, engine: &mut Engine) -> Result<Type, String> {
    let query = match dialect {
        Mysql => {
            engine.run(&format!("CREATE OR REPLACE VIEW v AS SELECT {expression} AS c FROM t"))?;
            "SELECT data_type FROM information_schema.columns \
                WHERE table_name = 'v' AND table_schema = DATABASE()"
        }
        Postgresql => &format!("SELECT pg_typeof({expression})::text FROM t"),
        _ => &format!("SELECT typeof({expression}) FROM t"),
    };
    let name = engine.run(query)?[0][0].as_str().unwrap().to_uppercase();
    Ok(dialect.resolve_type(&name).0)
}

/// Checks that each listed function maps two equal rows to two equal values of the listed type.
fn check_functions(dialect: Dialect, engine: &mut Engine) -> Vec<String> {
    engine.reset();
    let text_type = if dialect == Spark { "STRING" } else { "VARCHAR(9)" };
    let prefix = if dialect == Spark { "TIMESTAMP " } else { "" };
    let row = format!("('ab', {prefix}'2020-02-03 04:05:06')");
    engine.run(&format!("CREATE TABLE t (s {text_type}, ts TIMESTAMP)")).unwrap();
    engine.run(&format!("INSERT INTO t VALUES {row}, {row}")).unwrap();
    let mut mismatches = Vec::new();
    for Signature(names, arguments, returns) in dialect.table().functions {
        for name in names.split_whitespace() {
            let samples = (0..arguments.min_count())
                .map(|index| sample_argument(name, index, arguments.get(index).unwrap(), dialect))
                .collect_vec();
            let call = match name {
                "extract" => format!("EXTRACT(YEAR FROM {})", samples[0]),
                "position" => format!("POSITION({})", samples.join(" IN ")),
                _ => format!("{name}({})", samples.join(", ")),
            };
            let rows = engine.run(&format!("SELECT {call} FROM t"));
            let result_type = query_type(&call, dialect, engine);
            let is_expected = |actual: Type| match *returns {
                Returns::Of(Type::Text) => actual.is_text(),
                Returns::Of(Type::TRUNCATED) => matches!(actual, Type::Date | Type::Timestamp),
                Returns::Of(Type::Integer) if dialect == Mysql => {
                    actual.is_integer() && actual != Type::Unsigned
                }
                Returns::Of(expected) => actual == expected,
                Returns::Real | Returns::Number => actual.is_real(),
                Returns::Rounded => actual.is_numeric() || name == "year",
                Returns::Choice | Returns::Other => true,
            };
            match (rows.as_deref(), &result_type) {
                (Ok([first, second]), Ok(actual)) if first == second && is_expected(*actual) => {}
                // The installed SQLite may be too old for these functions.
                (Err(_), _) if dialect == Sqlite && name.starts_with("concat") => {}
                _ => mismatches.push(format!("{call} gives {rows:?} of {result_type:?}")),
            }
        }
    }
    mismatches
}

/// Checks that each listed aggregate makes one row of many. Unless it is listed as ordered, it must also
/// ignore `NULL` and the order of its rows.
fn check_aggregates(dialect: Dialect, engine: &mut Engine) -> Vec<String> {
    let table = dialect.table();
    let names = table.aggregates.split_whitespace().chain(table.ordered_aggregates.split_whitespace());
    let calls = names.map(|name| match name {
        "corr" | "covar_pop" | "covar_samp" => format!("{name}(c, c * c)"),
        "bool_and" | "bool_or" | "every" => format!("{name}(c > 1)"),
        "string_agg" => format!("{name}(CAST(c AS TEXT), ',')"),
        _ => format!("{name}(c)"),
    });
    let query = format!("SELECT {} FROM t", calls.format(", "));
    let [plain, shuffled] = [&["1", "3", "5"][..], &["5", "NULL", "1", "3"]].map(|values| {
        store(engine, "INTEGER", &values.iter().map(|value| value.to_string()).collect_vec()).unwrap();
        engine.run(&query).unwrap().into_iter().exactly_one().unwrap()
    });
    let results = table.aggregates.split_whitespace().zip(plain.iter().zip(&shuffled));
    let are_close = |left: &Value, right: &Value| {
        left == right
            || left.as_f64().zip(right.as_f64()).is_some_and(|(left, right)| (left - right).abs() < 1e-9)
    };
    let mismatches = results.filter(|(_, (left, right))| !are_close(left, right));
    mismatches.map(|(name, (left, right))| format!("{name} gives {left} or {right}")).collect()
}

/// Checks where `NULL` is sorted in each direction.
fn check_null_order(dialect: Dialect, engine: &mut Engine) -> Vec<String> {
    store(engine, "INTEGER", &["1", "NULL", "2"].map(String::from)).unwrap();
    let is_mismatch = |direction: &&str| {
        let key = SortKey { column: 0, is_descending: *direction == "DESC", nulls_first: None };
        let rows = engine.run(&format!("SELECT c FROM t ORDER BY c {direction}")).unwrap();
        !rows[if dialect.sorts_nulls_first(key) { 0 } else { 2 }][0].is_null()
    };
    ["ASC", "DESC"]
        .into_iter()
        .filter(is_mismatch)
        .map(|direction| format!("NULL under {direction}"))
        .collect()
}

/// For each class of operators: an expression with `#` for its operands, and two operands that every engine
/// accepts there.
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

/// Checks that parentheses around an operand change nothing wherever the table says that they are not needed.
fn check_precedence(dialect: Dialect, engine: &mut Engine) -> Vec<String> {
    let mut mismatches = Vec::new();
    let mut checked = 0;
    for ((outer, outer_form, outer_values), (inner, inner_form, inner_values)) in
        iproduct!(OPERATORS, OPERATORS)
    {
        let is_refused = dialect == Mysql && [outer, inner].contains(&Operator::Concatenation);
        if is_refused || dialect.precedence(inner) <= dialect.precedence(outer) {
            continue;
        }
        let arity = outer_form.matches('#').count();
        for (index, outer_value, inner_value) in iproduct!(0..arity, outer_values, inner_values) {
            let query_with = |operand: &str| {
                let mut operands = vec![outer_value; arity];
                operands[index] = operand;
                format!("SELECT {}", outer_form.split('#').interleave(operands).join(""))
            };
            let operand = inner_form.replace('#', inner_value);
            let Ok(expected) = engine.run(&query_with(&format!("({operand})"))) else { continue };
            let bare_query = query_with(&operand);
            checked += 1;
            if engine.run(&bare_query) != Ok(expected) {
                mismatches.push(bare_query);
            }
        }
    }
    assert!(checked > 50, "{checked}");
    mismatches
}

#[test]
#[ignore = "needs the engines"]
fn sqlite_confirms_its_table() {
    check_table(Sqlite);
}

#[test]
#[ignore = "needs the engines"]
fn duckdb_confirms_its_table() {
    check_table(Duckdb);
}

#[test]
#[ignore = "needs the engines"]
fn postgresql_confirms_its_table() {
    check_table(Postgresql);
}

#[test]
#[ignore = "needs the engines"]
fn mysql_confirms_its_table() {
    check_table(Mysql);
}

#[test]
#[ignore = "needs the engines"]
fn spark_confirms_its_table() {
    check_table(Spark);
}
