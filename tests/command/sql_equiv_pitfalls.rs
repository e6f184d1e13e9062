//! Pairs of queries that look equivalent and are not, or the reverse, because of what an engine really does.

use crate::sql_equiv::compare;
use crate::sql_pairs::with_uncomputable_column;

const TABLES: &str = "
CREATE TABLE t (id INT PRIMARY KEY, a INT, b INT, c INT NOT NULL, g BIGINT, n NUMERIC(8, 2), f BOOLEAN,
  d DATE, at TIMESTAMP, s TEXT);
CREATE TABLE u (x INT);";

const MYSQL_TABLES: &str = "
CREATE TABLE t (id INT PRIMARY KEY, a INT, s VARCHAR(9), k VARCHAR(9) COLLATE utf8mb4_bin, bytes VARBINARY(9),
  d DATE, yr YEAR, big BIGINT UNSIGNED, e ENUM('z', 'a'), raw VARCHAR(9) CHARACTER SET binary);
CREATE TABLE u (x INT, w VARCHAR(9));
CREATE TABLE v (e ENUM('z', 'a')) COLLATE utf8mb4_bin;";

/// Checks that no pair gets this verdict. Each row has a dialect and two queries.
#[track_caller]
fn assert_never(verdict: &str, rows: &[(&str, &str, &str)]) {
    for &(dialect, left, right) in rows {
        assert_never_on(TABLES, dialect, verdict, &[[left, right]]);
    }
}

#[track_caller]
fn assert_never_on(schema: &str, dialect: &str, verdict: &str, pairs: &[[&str; 2]]) {
    for pair in pairs {
        let [left, right] = pair.map(|query| match verdict {
            "yes" => with_uncomputable_column(query, dialect),
            _ => query.to_owned(),
        });
        let answer = compare(schema, [&left, &right], &format!("--dialect={dialect}"));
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
            (
                "duckdb",
                "SELECT a = 1 FROM t GROUP BY GROUPING SETS ((a = 1), (a IN (1)))",
                "SELECT a = 1 FROM t GROUP BY GROUPING SETS ((a = 1), (a = 1))",
            ),
            (
                "postgresql",
                "SELECT 1 AS k, COUNT(*) + 1 FROM t GROUP BY ROLLUP (k)",
                "SELECT 1, COUNT(*) + 1 FROM t HAVING COUNT(*) > 0 UNION ALL SELECT NULL, NULL",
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

#[test]
fn spark_takes_commuted_keys_for_one_and_pads_only_opposite_a_column() {
    let schema = "CREATE TABLE t (a INT, b INT, c CHAR(3))";
    let padded = "SELECT 1 FROM t WHERE c = 'a'";
    assert_never_on(
        schema,
        "spark",
        "yes",
        &[
            [
                "SELECT a + b FROM t GROUP BY GROUPING SETS ((a + b), (b + a))",
                "SELECT a + b FROM t GROUP BY a + b UNION ALL SELECT NULL FROM t GROUP BY b + a",
            ],
            [padded, "SELECT 1 FROM t WHERE COALESCE(c, c) = 'a'"],
            [padded, "SELECT 1 FROM t WHERE 'a' IN (c, c)"],
            [padded, "SELECT 1 FROM (SELECT c, 'a' AS v FROM t) z WHERE c = v"],
        ],
    );
    assert_eq!(
        compare(schema, [padded, "SELECT 1 FROM t WHERE 'a' = c"], "--dialect=spark")["verdict"],
        "yes"
    );
}

#[test]
fn a_rounded_number_is_printed_with_its_digits() {
    assert_never(
        "yes",
        &[
            ("postgresql", "SELECT round(a, 2) || '%' FROM t", "SELECT round(a, 1) || '%' FROM t"),
            (
                "duckdb",
                "SELECT concat(COALESCE(c, round(n, 2)), '') FROM t",
                "SELECT concat(COALESCE(c, round(n, 1)), '') FROM t",
            ),
        ],
    );
}

#[test]
fn an_enum_of_mysql_is_text_in_some_places() {
    assert_never_on(
        MYSQL_TABLES,
        "mysql",
        "yes",
        &[
            [
                "SELECT RANK() OVER (ORDER BY e) FROM t WHERE e IS NOT NULL",
                "SELECT 1 + (SELECT COUNT(*) FROM t y WHERE y.e < t.e) FROM t WHERE e IS NOT NULL",
            ],
            ["SELECT e + 0 FROM t", "SELECT (SELECT y.e FROM t y WHERE y.id = t.id) + 0 FROM t"],
            ["SELECT e + 0 FROM t", "SELECT LAG(e, 0) OVER () + 0 FROM t"],
            [
                "SELECT e + 0 FROM t GROUP BY e WITH ROLLUP",
                "SELECT e + 0 FROM (SELECT e FROM t GROUP BY e WITH ROLLUP) y",
            ],
            [
                "SELECT 1 FROM t, v WHERE t.e = v.e AND t.e = 'A'",
                "SELECT 1 FROM t, v WHERE t.e = v.e AND v.e = 'A'",
            ],
        ],
    );
}

#[test]
fn a_list_has_one_type_for_all_its_comparisons() {
    assert_never_on(
        MYSQL_TABLES,
        "mysql",
        "yes",
        &[
            ["SELECT s BETWEEN '1' AND d FROM t", "SELECT s >= '1' AND s <= d FROM t"],
            ["SELECT s BETWEEN '1' AND abs(a) FROM t", "SELECT s >= '1' AND s <= abs(a) FROM t"],
            ["SELECT s IN ('a', bytes) FROM t", "SELECT s = 'a' OR s = bytes FROM t"],
            [
                "SELECT (a, s) IN ((1, 'a'), (1, 0)) FROM t",
                "SELECT a = 1 AND s = 'a' OR a = 1 AND s = 0 FROM t",
            ],
            [
                "SELECT id FROM t WHERE a > ANY (SELECT w FROM u)",
                "SELECT id FROM t WHERE EXISTS (SELECT 1 FROM u WHERE a > w)",
            ],
            [
                "SELECT s FROM t UNION SELECT w FROM u UNION SELECT k FROM t",
                "SELECT * FROM (SELECT s FROM t UNION SELECT w FROM u) y UNION SELECT k FROM t",
            ],
        ],
    );
    let schema = "CREATE TYPE size AS ENUM ('z', 'a', 'm'); CREATE TABLE t (p size, q size)";
    assert_never_on(
        schema,
        "duckdb",
        "yes",
        &[["SELECT p BETWEEN q AND 'm' FROM t", "SELECT p >= q AND p <= 'm' FROM t"]],
    );
}

#[test]
fn mysql_converts_and_rounds_in_its_own_way() {
    assert_never_on(
        MYSQL_TABLES,
        "mysql",
        "yes",
        &[
            ["SELECT CAST(abs(big) AS SIGNED) FROM t", "SELECT big FROM t"],
            ["SELECT a / 100000 > 0 FROM t", "SELECT a > 0 FROM t"],
            ["SELECT d = 200101 FROM t", "SELECT COALESCE(d, d) = 200101 FROM t"],
            ["SELECT yr = 20 FROM t", "SELECT COALESCE(yr, yr) = 20 FROM t"],
        ],
    );
    assert_never_on(
        MYSQL_TABLES,
        "mysql",
        "no",
        &[
            ["SELECT 1.0 / 3 = 0.33333", "SELECT 1"],
            ["SELECT AVG(a) FROM t", "SELECT round(AVG(a), 4) FROM t"],
            ["SELECT upper(raw) FROM t", "SELECT raw FROM t"],
        ],
    );
}

#[test]
fn mysql_resolves_names_in_its_own_way() {
    assert_never_on(
        MYSQL_TABLES,
        "mysql",
        "yes",
        &[
            [
                "SELECT id FROM t WHERE EXISTS (SELECT y.id FROM t y GROUP BY y.id HAVING a > 1)",
                "SELECT id FROM t WHERE EXISTS (SELECT 1 FROM t WHERE a > 1)",
            ],
            [
                "SELECT id FROM t WHERE (1, 1) IN (SELECT x AS a, (SELECT a) FROM u)",
                "SELECT id FROM t WHERE (1, 1) IN (SELECT x, t.a FROM u)",
            ],
            ["WITH T AS (SELECT 5 AS a) SELECT a FROM t", "SELECT 5"],
            [
                "SELECT a FROM t y WHERE EXISTS (SELECT 1 FROM t Y WHERE y.a = 1)",
                "SELECT a FROM t WHERE EXISTS (SELECT 1 FROM t y WHERE y.a = 1)",
            ],
            [
                "SELECT t.a FROM t JOIN u RIGHT JOIN u y ON u.x = y.x",
                "SELECT t.a FROM t CROSS JOIN (u RIGHT JOIN u y ON u.x = y.x)",
            ],
        ],
    );
    for pair in [
        ["SELECT a AS z, (SELECT z) FROM t", "SELECT a, a FROM t"],
        ["SELECT y.w FROM t JOIN u JOIN u y ON t.a = y.x", "SELECT y.w FROM t, u, u y WHERE t.a = y.x"],
    ] {
        assert_eq!(compare(MYSQL_TABLES, pair, "--dialect=mysql")["verdict"], "yes", "{pair:?}");
    }
}

#[test]
fn a_parameter_may_follow_a_word_that_is_not_reserved() {
    let queries = [
        "SELECT a FROM t WHERE b BETWEEN %s AND %s ORDER BY %s, id",
        "SELECT a FROM t WHERE b >= %s AND b <= %s ORDER BY %s, id",
    ];
    assert_eq!(compare(TABLES, queries, "--dialect=postgresql")["verdict"], "yes");
}

#[test]
fn constants_are_combined_only_where_floating_point_agrees_with_decimals() {
    let [stated, computed] = ["0.76", "(1 - 0.24)"].map(|rate| format!("SELECT round(a * {rate}) FROM t"));
    assert_eq!(compare(TABLES, [&stated, &computed], "")["verdict"], "yes");
    assert_never(
        "yes",
        &[("sqlite", "SELECT floor(a * 0.8) FROM t", "SELECT floor(a * (0.1 + 0.7)) FROM t")],
    );
}

#[test]
fn mysql_matches_null_with_a_column_that_is_never_null() {
    let except = |column| format!("SELECT {column} FROM t EXCEPT SELECT x FROM u");
    let anti_join = |column| {
        format!("SELECT DISTINCT {column} FROM t WHERE NOT EXISTS (SELECT 1 FROM u WHERE x <=> {column})")
    };
    let verdict = |column| {
        compare(MYSQL_TABLES, [&except(column), &anti_join(column)], "--dialect=mysql")["verdict"].clone()
    };
    assert_eq!([verdict("id"), verdict("a")], ["unknown", "yes"]);
    let guarded = except("id") + " WHERE x IS NOT NULL";
    assert_eq!(compare(MYSQL_TABLES, [&guarded, &anti_join("id")], "--dialect=mysql")["verdict"], "yes");
}

#[test]
fn mysql_loses_duplicates_and_totals() {
    let rest = "(SELECT a FROM t EXCEPT ALL SELECT x FROM u) y";
    assert_never_on(
        MYSQL_TABLES,
        "mysql",
        "yes",
        &[
            [
                &format!("SELECT a FROM {rest} WHERE EXISTS (SELECT 1 FROM u WHERE a < x)"),
                &format!("SELECT a FROM {rest} WHERE a < (SELECT MAX(x) FROM u)"),
            ],
            [
                "SELECT a, COUNT(*) FROM t WHERE id = 1 GROUP BY a WITH ROLLUP",
                "SELECT a, 1 FROM t WHERE id = 1 UNION ALL SELECT NULL, COUNT(*) FROM t WHERE id = 1",
            ],
            [
                "SELECT (SELECT COUNT(*) FROM u WHERE x = a) FROM t GROUP BY a WITH ROLLUP",
                "SELECT (SELECT COUNT(*) FROM u WHERE x = a) FROM t GROUP BY a UNION ALL SELECT 0",
            ],
        ],
    );
}

#[test]
fn a_single_row_is_found_through_any_key() {
    let schema = "CREATE TABLE t (id INT PRIMARY KEY, code INT UNIQUE, a INT)";
    for (rows, verdict) in [
        ("t WHERE code = 1", "unknown"),
        ("t, t y WHERE y.id = 1 AND t.id = y.a", "unknown"),
        ("t, t y WHERE t.id = y.a AND y.id = t.a", "yes"),
    ] {
        let rollup = format!("SELECT t.a, COUNT(*) FROM {rows} GROUP BY t.a WITH ROLLUP");
        assert_eq!(compare(schema, [&rollup, &rollup], "--dialect=mysql")["verdict"], verdict, "{rows}");
    }
}
