//! The small databases on their own: they must refute a wrong law, and must not offer a doubtful witness.

use std::time::Duration;

use super::SqlOptions;
use super::menu::Menu;
use super::refusal::{Judge, Trial};
use crate::base::{Budget, Source};
use crate::sql::syntax::Dialect::{Duckdb, Mysql, Postgresql, Spark, Sqlite};
use crate::sql::syntax::{Dialect, Statement, read_query, read_schema};

/// What the work makes of the first query's judge and the second query.
fn judged<T>(
    dialect: Dialect,
    schema: &str,
    queries: [&str; 2],
    work: impl FnOnce(&Judge, &Statement) -> T,
) -> T {
    let catalog = &read_schema(&Source::new("s.sql", schema), dialect).unwrap();
    let [statement, other] =
        &queries.map(|query| read_query(&Source::new("q.sql", query), catalog, dialect).ok().expect(query));
    let question = &SqlOptions { dialect, ..SqlOptions::default() };
    let menu = Menu::new(catalog, None, false).unwrap().0;
    work(&Judge { statement, question, menu, budget: &Budget::lasting(Duration::MAX) }, other)
}

#[test]
fn a_wrong_law_of_the_calendar_is_refuted() {
    // Each row has a value or a condition, the same by a true law, and the same by a false one.
    let rows = [
        (
            Postgresql,
            "date_trunc('month', ts)",
            "date_trunc('month', date_trunc('day', ts))",
            "date_trunc('month', date_trunc('week', ts))",
        ),
        (
            Postgresql,
            "date_trunc('week', ts)",
            "date_trunc('week', date_trunc('day', ts))",
            "date_trunc('week', date_trunc('month', ts))",
        ),
        (
            Duckdb,
            "EXTRACT(HOUR FROM ts)",
            "EXTRACT(HOUR FROM date_trunc('hour', ts))",
            "EXTRACT(HOUR FROM date_trunc('day', ts))",
        ),
        (Spark, "quarter(ts)", "quarter(date_trunc('month', ts))", "quarter(date_trunc('year', ts))"),
        (Mysql, "EXTRACT(MINUTE FROM ts)", "minute(ts)", "minute(date(ts))"),
        (Sqlite, "strftime('%Y-%m', ts)", "strftime('%Y-%m', date(ts))", "strftime('%Y-%d', date(ts))"),
        (Sqlite, "strftime('%d %H', ts)", "strftime('%d %H', ts)", "strftime('%d %H', date(ts))"),
        (
            Postgresql,
            "to_char(ts, 'IYYY')",
            "to_char(date(ts), 'IYYY')",
            "to_char(date_trunc('month', ts), 'IYYY')",
        ),
        (Postgresql, "ts < '2024-04-01'", "date(ts) < '2024-04-01'", "date(ts) <= '2024-04-01'"),
        (Postgresql, "ts <= '2024-04-01'", "ts <= '2024-04-01'", "date(ts) <= '2024-04-01'"),
        (
            Postgresql,
            "ts >= CURRENT_DATE - 30",
            "date(ts) >= CURRENT_DATE - 30",
            "date_trunc('month', ts) >= CURRENT_DATE - 30",
        ),
        (
            Duckdb,
            "ts < now() - INTERVAL '1 day'",
            "ts < now() - INTERVAL 1 DAY",
            "date(ts) < now() - INTERVAL '1 day'",
        ),
    ];
    for (dialect, value, right, wrong) in rows {
        let trial = |other: &str| {
            let queries = [value, other].map(|value| format!("SELECT {value} FROM t"));
            judged(dialect, "CREATE TABLE t (ts TIMESTAMP)", [&queries[0], &queries[1]], |judge, other| {
                judge.trial(other)
            })
        };
        assert_eq!([right, wrong].map(trial), [Ok(Trial::Passed), Ok(Trial::Failed)], "{value}");
    }
}

#[test]
fn numbers_that_differ_very_little_are_no_witness() {
    let schema = "CREATE TABLE t (a INT); CREATE VIEW v AS SELECT a * 0.000001 AS a FROM t";
    assert_eq!(judged(Sqlite, schema, ["SELECT a FROM t"; 2], |judge, _| judge.witness(0)), Ok(None));
}

#[test]
fn a_trial_that_computes_nothing_says_so() {
    let query = "SELECT md5(s) FROM t";
    let trial =
        judged(Postgresql, "CREATE TABLE t (s TEXT NOT NULL)", [query; 2], |judge, other| judge.trial(other));
    assert_eq!(trial, Ok(Trial::NotRun));
}

#[test]
fn no_witness_rests_on_what_an_engine_would_store_or_compare_otherwise() {
    // Each row has a column `c`, a condition on it that has a witness, and one whose witnesses would be wrong.
    let rows = [
        (Postgresql, "VARCHAR(2)", "c = 'ab'", "c = 'long'"),
        (Postgresql, "DATE", "c = '2020-02-01'", "c = '2020-2-1'"),
        (Postgresql, "INT", "COALESCE(c, 0) = 0", "COALESCE(c, '0') = 0 AND c IS NULL"),
        (
            Postgresql,
            "TEXT",
            "c >= 'a' AND c < 'b'",
            "c >= 'B' AND c < 'a' AND c > 'A' AND c <= 'B' AND c < 'b'",
        ),
        (Postgresql, "SMALLINT", "c = 200 AND c + c > 0", "c = 200 AND c * c > 0"),
        (Mysql, "VARCHAR(9)", "c = 'a' AND c <> 'b'", "c = 'a' AND c <> 'A'"),
        (Mysql, "TIMESTAMP", "c > '2030-01-01'", "c > '2039-01-01'"),
        (Mysql, "INT AUTO_INCREMENT UNIQUE", "c = 1", "c = 0"),
        (Mysql, "INT UNSIGNED", "c - 1 = 0", "c - 1 < 0"),
    ];
    for (dialect, column, sound, doubtful) in rows {
        let has_witness = |condition: &str| {
            let schema = format!("CREATE TABLE t (c {column}, x INT); CREATE VIEW v AS SELECT c FROM t");
            let query = format!("SELECT x FROM t WHERE {condition}");
            judged(dialect, &schema, [&query; 2], |judge, _| judge.witness(0).unwrap().is_some())
        };
        assert_eq!([sound, doubtful].map(has_witness), [true, false], "{doubtful}");
    }
}
