//! Tests everyday queries on a shop. Engines that are strict about types and reserved words run the results.

use fastrand::Rng;
use itertools::Itertools;
use serde_json::json;

use crate::against_engines::confirm;
use crate::rewrite_sql::outcome;

/// Customers, their terms of payment, and sales.
const TABLES: [&str; 3] = [
    "CREATE TABLE r (id INTEGER PRIMARY KEY, name TEXT, vip BOOLEAN NOT NULL, token UUID)",
    "CREATE TABLE s (days BIGINT PRIMARY KEY)",
    "CREATE TABLE t (buyer INTEGER NOT NULL, d DATE NOT NULL, ts TIMESTAMP, n INTEGER, state TEXT)",
];

const BY_DAYS: &str = "SELECT date(ts) AS day, SUM(n) AS total, COUNT(n) AS known FROM t GROUP BY 1";
const BY_MONTHS: &str = "SELECT date_trunc('month', d)::date AS month, SUM(n) AS total FROM t GROUP BY 1";
const BY_BUYERS: &str =
    "SELECT buyer AS user, MAX(d) AS end, SUM(n) AS total, COUNT(n) AS known FROM t GROUP BY 1";
const BUYERS: &str = "SELECT * FROM r";

/// Each case has the views, a query, and a part of its result in PostgreSQL.
const CASES: &[(&[&str], &str, &str)] = &[
    (&[BY_BUYERS], "SELECT buyer, MAX(d) FROM t GROUP BY buyer", r#""user" AS buyer, "end" AS max"#),
    (&[BUYERS], "SELECT LEFT(name, 1) FROM r ORDER BY 1", r#"ORDER BY "left""#),
    (&[BY_BUYERS], "SELECT SUM(n * 10000000000) / 7 FROM t", "AS NUMERIC) * 10000000000) / 7"),
    (&[BY_BUYERS], "SELECT AVG(n::double precision), SUM(-n) FROM t", "FROM v0"),
    (&[BUYERS, BY_BUYERS], "SELECT id, d FROM r LEFT JOIN t ON buyer = id WHERE buyer IS NULL", "NOT EXISTS"),
    (
        &[BUYERS, BY_BUYERS],
        "SELECT EXTRACT(YEAR FROM d) FROM r LEFT JOIN t ON buyer = id WHERE d IS NULL",
        "NULL AS DATE",
    ),
    (
        &["SELECT days FROM r JOIN s ON length(name) = days"],
        "SELECT length(name) + 1 FROM r JOIN s ON length(name) = days",
        "FROM v0",
    ),
    (&[BUYERS], "SELECT x FROM (SELECT 1 AS x FROM r ORDER BY COUNT(*)) u", "SELECT 1 AS x"),
    (
        &["SELECT id, CASE WHEN vip THEN 1 ELSE 0 END AS f FROM r"],
        "SELECT id FROM r WHERE NOT vip",
        "FROM v0",
    ),
    (&["SELECT d, state = 'paid' AS paid FROM t"], "SELECT d FROM t WHERE state = 'paid'", "WHERE paid"),
    (
        &["SELECT CASE WHEN n > 2 THEN 'big' ELSE 'small' END AS size, COUNT(*) AS c FROM t GROUP BY 1"],
        "SELECT COUNT(*) FROM t WHERE n > 2",
        "size = 'big'",
    ),
    (
        &["SELECT d, days FROM t JOIN s ON days = n"],
        "SELECT d + n FROM t JOIN s ON days = n",
        "CAST(days AS INTEGER)",
    ),
    (
        &["SELECT id FROM r WHERE name IS NULL"],
        "SELECT COALESCE(MAX(name), 'a') FROM r WHERE name IS NULL",
        "AS TEXT",
    ),
    (
        &["SELECT id FROM r WHERE token IS NULL"],
        "SELECT id, token FROM r WHERE token IS NULL",
        "CAST(NULL AS UUID)",
    ),
    (&[BY_DAYS], "SELECT SUM(n) FROM t WHERE ts >= DATE '2024-03-01' - 30", "day >= DATE '2024-03-01' - 30"),
    (&[BY_DAYS], "SELECT SUM(n) FROM t WHERE '2024-02-01' <= ts", "day >= '2024-02-01'"),
    (&[BY_DAYS], "SELECT SUM(n) FROM t WHERE ts < date_trunc('month', now())", "day < DATE_TRUNC"),
    (&[BY_DAYS], "SELECT EXTRACT(DOW FROM ts), AVG(n) FROM t GROUP BY 1", "EXTRACT(DOW FROM day)"),
    (&[BY_DAYS], "SELECT DISTINCT date_trunc('month', ts) FROM t", "SELECT DISTINCT DATE_TRUNC"),
    (
        &[BY_MONTHS],
        "SELECT SUM(n) FROM t WHERE d BETWEEN '2024-01-01' AND '2024-02-29'",
        "month < '2024-03-01'",
    ),
    (&[BY_MONTHS], "SELECT SUM(n) FROM t WHERE d < DATE '2024-01-01' + INTERVAL '1 month'", "month < DATE"),
    (&[BY_MONTHS], "SELECT date_trunc('year', d), SUM(n) FROM t GROUP BY 1", "DATE_TRUNC('year', month)"),
    (&[BY_MONTHS], "SELECT to_char(d, 'YYYY-MM'), SUM(n) FROM t GROUP BY 1", "TO_CHAR(month, 'YYYY-MM')"),
];

fn schema(views: &[&str]) -> Vec<String> {
    let views =
        views.iter().enumerate().map(|(number, definition)| format!("CREATE VIEW v{number} AS {definition}"));
    TABLES.into_iter().map(str::to_owned).chain(views).collect()
}

fn database(random: &mut Rng) -> Vec<String> {
    let days =
        ["2023-12-31", "2024-01-01", "2024-01-30", "2024-01-31", "2024-02-01", "2024-02-29", "2024-03-01"];
    let mut pick = |values: &[&'static str]| *random.choice(values).unwrap();
    let mut rows = vec!["INSERT INTO s VALUES (1), (3)".to_owned()];
    for id in 1..6 {
        rows.push(format!(
            "INSERT INTO r VALUES ({id}, {}, {}, NULL)",
            pick(&["NULL", "'ab'"]),
            pick(&["TRUE", "FALSE"])
        ));
    }
    for _ in 0..12 {
        let buyer = pick(&["1", "2", "3"]);
        let day = pick(&days);
        let time = pick(&["00:00:00", "23:59:59"]);
        let n = pick(&["NULL", "1", "3", "4"]);
        let state = pick(&["NULL", "'paid'", "'open'"]);
        rows.push(format!("INSERT INTO t VALUES ({buyer}, '{day}', '{day} {time}', {n}, {state})"));
    }
    rows
}

#[test]
fn each_is_rewritten() {
    for (views, query, part) in CASES {
        let actual = outcome(&schema(views).join(";\n"), query, "--dialect=postgresql");
        assert!(actual.contains(part), "{actual}\n{query}");
    }
}

#[test]
#[ignore = "needs the engines"]
fn the_engines_agree() {
    for engine in ["postgresql", "duckdb"] {
        let random = &mut Rng::with_seed(1);
        let cases = CASES.iter().filter(|(_, query, _)| engine == "postgresql" || !query.contains("to_char"));
        let jobs = cases.map(|(views, query, _)| {
            let result = outcome(&schema(views).join(";\n"), query, &format!("--dialect={engine}"));
            let databases = (0..4).map(|_| database(random)).collect_vec();
            json!({ "verdict": "yes", "schema": schema(views), "databases": databases, "queries": [query, result] })
        });
        confirm(engine, &jobs.collect_vec());
    }
}
