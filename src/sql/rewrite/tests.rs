//! Tests the evaluator by itself: it must refute a wrong law, and must not offer a doubtful counterexample.

use std::time::Duration;

use super::SqlOptions;
use super::evaluator::Evaluator;
use super::sources::AllowedSources;
use super::trial::TestOutcome;
use crate::base::{Budget, Source};
use crate::sql::syntax::Dialect::{self, Duckdb, Mysql, Postgresql, Spark, Sqlite};
use crate::sql::syntax::{QueryText, read_query, read_schema};

/// Calls `run` with the evaluator of a query over a schema.
fn with_evaluator<T>(dialect: Dialect, schema: &str, query: &str, run: impl FnOnce(Evaluator) -> T) -> T {
    let catalog = &read_schema(&Source::new("s.sql", schema), dialect).unwrap();
    let statement =
        &read_query(&QueryText::whole(&Source::new("q.sql", query)), catalog, dialect).ok().expect(query);
    let options = &SqlOptions { dialect, ..SqlOptions::default() };
    let (sources, _) = &AllowedSources::new(catalog, options).unwrap();
    run(Evaluator { statement, options, sources, budget: &Budget::lasting(Duration::MAX) })
}

/// Tests whether `SELECT rewritten FROM t` is a rewriting of `SELECT original FROM t`.
fn test_values(dialect: Dialect, schema: &str, original: &str, rewritten: &str) -> TestOutcome {
    with_evaluator(dialect, schema, &format!("SELECT {original} FROM t"), |evaluator| {
        let source = Source::new("r.sql", format!("SELECT {rewritten} FROM t"));
        let rewriting =
            read_query(&QueryText::whole(&source), evaluator.sources.catalog, dialect).ok().expect(rewritten);
        evaluator.test(&rewriting).unwrap()
    })
}

fn has_counterexample(dialect: Dialect, schema: &str, query: &str) -> bool {
    with_evaluator(dialect, schema, query, |evaluator| evaluator.find_counterexample(0).unwrap().is_some())
}

#[test]
fn a_wrong_law_of_the_calendar_is_refuted() {
    // Each case has a value or a condition, the same by a true law, and the same by a false one.
    let cases = [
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
    for (dialect, value, right, wrong) in cases {
        let test = |rewritten| test_values(dialect, "CREATE TABLE t (ts TIMESTAMP)", value, rewritten);
        assert_eq!([right, wrong].map(test), [TestOutcome::Passed, TestOutcome::Failed], "{value}");
    }
}

#[test]
fn numbers_that_differ_very_little_are_no_witness() {
    let schema = "CREATE TABLE t (a INT); CREATE VIEW v AS SELECT a * 0.000001 AS a FROM t";
    assert!(!has_counterexample(Sqlite, schema, "SELECT a FROM t"));
}

#[test]
fn a_test_that_evaluates_nothing_says_so() {
    let outcome = test_values(Postgresql, "CREATE TABLE t (s TEXT NOT NULL)", "md5(s)", "md5(s)");
    assert_eq!(outcome, TestOutcome::NotRun);
}

#[test]
fn no_witness_rests_on_what_an_engine_would_store_or_compare_otherwise() {
    // Each case has a column `c`, a condition on it that has a witness, and one whose witnesses would be
    // wrong.
    let cases = [
        (Postgresql, "VARCHAR(2)", "c = 'ab'", "c = 'long'"),
        (Postgresql, "DATE", "c = '2020-02-01'", "c = '20-2-1'"),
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
    for (dialect, column, sound, doubtful) in cases {
        let schema = format!("CREATE TABLE t (c {column}, x INT); CREATE VIEW v AS SELECT c FROM t");
        let has_witness =
            |condition| has_counterexample(dialect, &schema, &format!("SELECT x FROM t WHERE {condition}"));
        assert_eq!([sound, doubtful].map(has_witness), [true, false], "{doubtful}");
    }
}
