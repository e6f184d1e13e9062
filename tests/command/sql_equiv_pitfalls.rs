//! Pairs of queries that look equivalent and are not, or the reverse, because of what an engine really does.

use crate::sql_equiv::compare;

const TABLES: &str = "
CREATE TABLE t (id INT PRIMARY KEY, a INT, b INT, c INT NOT NULL, g BIGINT, n NUMERIC(8, 2), f BOOLEAN,
  d DATE, at TIMESTAMP, s TEXT);
CREATE TABLE u (x INT);";

/// Checks that no pair gets this verdict. Each row has a dialect and two queries.
#[track_caller]
fn assert_never(verdict: &str, rows: &[(&str, &str, &str)]) {
    for &(dialect, left, right) in rows {
        // A column that betwixt cannot compute keeps a witness from hiding a wrong proof.
        let opaque = if dialect == "sqlite" { "hex(1)" } else { "md5('a')" };
        let [left, right] = [left, right].map(|query| match verdict {
            "yes" => format!("SELECT {opaque}, z.* FROM ({query}) z"),
            _ => query.to_owned(),
        });
        let answer = compare(TABLES, [&left, &right], &format!("--dialect={dialect}"));
        assert_ne!(answer["verdict"], verdict, "{dialect}: {left}\n{right}");
    }
}

#[test]
fn a_sum_of_no_rows_is_zero_even_if_its_factor_is_null() {
    assert_never(
        "yes",
        &[(
            "duckdb",
            "SELECT SUM(CASE WHEN c < b THEN b ELSE 0 END) FROM t GROUP BY b",
            "SELECT b * SUM(CASE WHEN c < b THEN 1 ELSE 0 END) FROM t GROUP BY b",
        )],
    );
}

#[test]
fn a_subquery_that_is_not_run_may_have_many_rows() {
    let guarded = |default| {
        format!(
            "SELECT CASE WHEN (SELECT COUNT(*) FROM u) <= 1 THEN (SELECT x FROM u) ELSE {default} END FROM t"
        )
    };
    assert_never(
        "yes",
        &[
            (
                "postgresql",
                "SELECT (SELECT x FROM u) FROM t UNION ALL SELECT x FROM u",
                "SELECT (SELECT x FROM u) FROM t UNION ALL SELECT DISTINCT x FROM u",
            ),
            ("postgresql", &guarded(1), &guarded(2)),
        ],
    );
    assert_never("no", &[("duckdb", &guarded(1), &guarded(2))]);
}

#[test]
fn equal_numbers_may_divide_differently() {
    assert_never(
        "yes",
        &[
            ("sqlite", "SELECT CAST(a AS FLOAT(53)) / 2 FROM t", "SELECT a / 2 FROM t"),
            (
                "sqlite",
                "SELECT SUM(CASE WHEN b > 0 THEN a ELSE a * 1.0 END) / 2 FROM t",
                "SELECT SUM(CASE WHEN c > 0 THEN a ELSE a * 1.0 END) / 2 FROM t",
            ),
            (
                "sqlite",
                "SELECT (SUM(CASE WHEN b > 0 THEN 0.0 ELSE 0 END) + 1) / 2 FROM t",
                "SELECT (SUM(CASE WHEN c > 0 THEN 0.0 ELSE 0 END) + 1) / 2 FROM t",
            ),
            (
                "sqlite",
                "SELECT SUM(x) / 2 FROM (SELECT a * 1.0 x FROM t WHERE c > 1 UNION ALL SELECT a FROM t WHERE c <= 1)",
                "SELECT SUM(x) / 2 FROM (SELECT a * 1.0 x FROM t WHERE c > 2 UNION ALL SELECT a FROM t WHERE c <= 2)",
            ),
            ("postgresql", "SELECT SUM(a % 2) / 2 FROM t", "SELECT SUM(a::bigint % 2) / 2 FROM t"),
            (
                "postgresql",
                "SELECT SUM(abs(g)) / 2 FROM t WHERE g = a",
                "SELECT SUM(abs(a)) / 2 FROM t WHERE g = a",
            ),
        ],
    );
}

#[test]
fn a_conversion_may_change_a_value() {
    assert_never(
        "yes",
        &[
            ("postgresql", "SELECT CAST(a AS NUMERIC(5, -1)) FROM t", "SELECT a FROM t"),
            ("postgresql", "SELECT CAST(f AS INT) FROM t", "SELECT f FROM t"),
            ("postgresql", "SELECT '01' = ANY(ARRAY[a]::text[]) FROM t", "SELECT '01' = a FROM t"),
            (
                "duckdb",
                "SELECT LAG(n, 1, 0.125) OVER () FROM t WHERE id = 1",
                "SELECT 0.125 FROM t WHERE id = 1",
            ),
            ("duckdb", "SELECT a IN ('1.4', 2.5) FROM t", "SELECT a = '1.4' OR a = 2.5 FROM t"),
            (
                "duckdb",
                "SELECT d IN ('2020-01-01 10:00:00', at) FROM t",
                "SELECT d = '2020-01-01 10:00:00' OR d = at FROM t",
            ),
            ("sqlite", "SELECT '1' IN (a, b) FROM t", "SELECT '1' = a OR '1' = b FROM t"),
            ("sqlite", "SELECT ceil(s) IS NULL FROM t", "SELECT s IS NULL FROM t"),
            ("sqlite", "SELECT 1 IN (s, s) FROM t", "SELECT 1 = s FROM t"),
            ("sqlite", "SELECT '!' < 5", "SELECT CAST('!' AS TEXT) < 5"),
            (
                "sqlite",
                "WITH RECURSIVE q (k) AS (SELECT true UNION ALL SELECT k + 1 FROM q WHERE k < 3) SELECT k FROM q",
                "WITH RECURSIVE q (k) AS (SELECT true UNION ALL SELECT k + 1 FROM q WHERE k < 3)
                 SELECT k FROM q WHERE k < 2 OR k IS NULL",
            ),
        ],
    );
}

#[test]
fn the_keys_of_grouping_sets_are_matched_as_they_are_written() {
    assert_never(
        "yes",
        &[
            (
                "duckdb",
                "SELECT a AS p, a AS q FROM t GROUP BY ROLLUP (p, q)",
                "SELECT a AS p, a AS q FROM t GROUP BY ROLLUP (a, a)",
            ),
            (
                "postgresql",
                "SELECT a IN (1, 2) FROM t GROUP BY GROUPING SETS ((a = 1), (a))",
                "SELECT a = 1 OR a = 2 FROM t GROUP BY GROUPING SETS ((a = 1), (a))",
            ),
        ],
    );
}

#[test]
fn decimals_are_not_rounded_as_doubles_are() {
    assert_never(
        "no",
        &[
            ("postgresql", "SELECT 0.1 + 0.2 UNION SELECT 0.3", "SELECT 0.3"),
            (
                "duckdb",
                "SELECT n * 3 FROM t WHERE n = 0.1 INTERSECT SELECT 0.3",
                "SELECT DISTINCT 0.3 FROM t WHERE n = 0.1",
            ),
        ],
    );
}

#[test]
fn an_enum_is_not_ordered_as_its_labels_are() {
    let schema = "CREATE TYPE size AS ENUM ('small', 'large'); CREATE TABLE t (p size, q size)";
    let pairs = "SELECT 1 FROM t WHERE p = 'small' AND q = 'large'";
    let answer = compare(schema, [pairs, &format!("{pairs} AND p > q")], "--dialect=postgresql");
    assert_ne!(answer["verdict"], "yes");
}

#[test]
fn in_duckdb_no_row_is_its_own_parent() {
    let schema = "CREATE TABLE t (x INT PRIMARY KEY, parent INT REFERENCES t (x))";
    let queries = ["SELECT x FROM t WHERE parent = x", "SELECT x FROM t WHERE false"];
    assert_eq!(compare(schema, queries, "--dialect=postgresql")["verdict"], "no");
    assert_eq!(compare(schema, queries, "--dialect=duckdb")["verdict"], "unknown");
}

#[test]
fn a_text_that_doubles_does_not_use_up_the_memory() {
    let doubling =
        "WITH RECURSIVE q (s) AS (SELECT 'a' UNION ALL SELECT s || s FROM q) SELECT s FROM q LIMIT 3";
    let answer = compare(TABLES, [doubling, "SELECT 'a'"], "--memory=500");
    assert!(crate::text(&answer["reason"]).starts_with("no proof was found"), "{answer}");
}

#[test]
fn spark_has_no_total_of_no_rows() {
    let rollup = "SELECT x, COUNT(*) FROM u GROUP BY ROLLUP (x)";
    let union = "SELECT x, COUNT(*) FROM u GROUP BY x UNION ALL SELECT NULL, COUNT(*) FROM u";
    let verdict = |flag| compare("CREATE TABLE u (x INT)", [rollup, union], flag)["verdict"].clone();
    assert_eq!([verdict("--dialect=duckdb"), verdict("--dialect=spark")], ["yes", "no"]);
}
