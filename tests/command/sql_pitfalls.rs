//! Tests SQL that is easy to misread: what a name stands for, which type a value has, and what a schema
//! has declared.

use crate::rewrite_sql::outcome;

/// The expected outcome of a query that has no rewriting, whether or not a witness shows that.
pub(crate) const NOT_FOUND: &str = "unknown";

/// With a view that is left out there can be no witness, so the search ends once it has found no rewriting.
const LEFT_OUT: &str = "; CREATE VIEW left_out AS SELECT random()";

/// Each row has a dialect, a query, and either "no" or a part of the result or of the reason for unknown.
#[track_caller]
pub(crate) fn check(schema: &str, rows: &[(&str, &str, &str)]) {
    let mut failures = Vec::new();
    for &(dialect, query, part) in rows {
        let schema = if part == NOT_FOUND { &format!("{schema}{LEFT_OUT}") } else { schema };
        let actual = outcome(schema, query, &format!("--dialect={dialect} "));
        let fits = match part {
            "no" => actual == "no",
            NOT_FOUND => actual.starts_with("no rewriting was found"),
            _ => actual.contains(part),
        };
        if !fits {
            failures.push(format!("{dialect}: {query}\n  expected: {part}\n  actual: {actual}"));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn tables_of_one_name_in_two_schemas() {
    check(
        "CREATE TABLE t (a INT); CREATE TABLE old.t (a INT);
        CREATE VIEW v AS SELECT a FROM t; CREATE VIEW w AS SELECT a FROM old.t",
        &[
            ("postgresql", "SELECT a FROM t", "FROM v"),
            ("postgresql", "SELECT a FROM old.t", "FROM w"),
            ("postgresql", "SELECT old.t.a FROM public.t, old.t WHERE public.t.a = 1", "SELECT w.a FROM"),
        ],
    );
}

#[test]
fn what_an_order_sorts_by() {
    check(
        "CREATE TABLE t (a INT, b INT); CREATE VIEW v AS SELECT a, b FROM t",
        &[
            ("sqlite", "SELECT a, b FROM t ORDER BY (2)", "ORDER BY b"),
            ("sqlite", "SELECT -a AS a FROM t ORDER BY (a)", "ORDER BY a"),
            ("sqlite", "SELECT a, b FROM t ORDER BY +2", "only some engines"),
            ("duckdb", "(SELECT a FROM t ORDER BY b) LIMIT 1", "within parentheses"),
            ("postgresql", "SELECT a::text FROM t ORDER BY a", "CAST(v.a AS TEXT) AS a FROM v ORDER BY a"),
            ("postgresql", "SELECT a::text FROM t ORDER BY t.a", "ORDER BY v.a"),
        ],
    );
}

#[test]
fn equal_values_of_other_types() {
    check(
        "CREATE TABLE t (k INT, a INT, big BIGINT);
        CREATE VIEW v AS SELECT k, a > 1 AS high FROM t WHERE a IS NOT NULL;
        CREATE VIEW w AS SELECT k, a, COUNT(*) AS n, SUM(a) AS total FROM t WHERE a = big GROUP BY k, a",
        &[
            (
                "postgresql",
                "SELECT CASE WHEN a > 1 THEN 1 ELSE 0 END FROM t WHERE a IS NOT NULL",
                "CASE WHEN high THEN 1 ELSE 0 END",
            ),
            (
                "postgresql",
                "SELECT SUM(big) / COUNT(*) FROM t WHERE a = big GROUP BY k, a",
                "CAST(total AS NUMERIC) / n",
            ),
            ("postgresql", "SELECT a / 3::float FROM t WHERE a = big GROUP BY k, a", "a / CAST(3 AS FLOAT)"),
        ],
    );
    check(
        "CREATE TABLE t (r REAL, d DECIMAL, q INT, f FLOAT8);
        CREATE VIEW v AS SELECT COALESCE(r, 1.0) AS r FROM t;
        CREATE VIEW w AS SELECT q FROM t WHERE d = 5;
        CREATE VIEW x AS SELECT f FROM t WHERE d = f",
        &[
            ("sqlite", "SELECT COALESCE(r, 1) / 2 FROM t", NOT_FOUND),
            ("sqlite", "SELECT d / q FROM t WHERE d = 5", NOT_FOUND),
            ("sqlite", "SELECT d, q FROM t WHERE d = 5", "SELECT 5.0 AS d, q FROM w"),
            ("postgresql", "SELECT ROUND(d) FROM t WHERE d = f", NOT_FOUND),
            ("postgresql", "SELECT ROUND(MAX(d)) FROM t WHERE d = f", NOT_FOUND),
        ],
    );
    check(
        "CREATE TABLE t (c CHAR(3)); CREATE VIEW v AS SELECT c::text AS c FROM t",
        &[("postgresql", "SELECT 1 FROM t WHERE c LIKE 'a'", NOT_FOUND)],
    );
}

#[test]
fn null_keeps_its_type() {
    check(
        "CREATE TABLE t (k INT, a INT); CREATE VIEW v AS SELECT k FROM t WHERE a IS NULL",
        &[(
            "postgresql",
            "SELECT k, a FROM t WHERE a IS NULL",
            "SELECT k, CAST(NULL AS INTEGER) AS a FROM v",
        )],
    );
}

#[test]
fn what_engines_read_in_their_own_ways() {
    check(
        "CREATE TABLE t (a INT, b INT, s VARCHAR2(9), n TEXT COLLATE 'nocase', d DATE);
        CREATE VIEW v AS SELECT * FROM t",
        &[
            ("sqlite", "SELECT a FROM t WHERE s = 1", "WHERE s = '1'"),
            ("sqlite", "SELECT a FROM t WHERE s = a", "text with a number"),
            ("sqlite", "SELECT MAX(n) FROM t", "loses the collation"),
            ("sqlite", "SELECT a FROM t WHERE 'x' IN (n, s)", "a collation of its own"),
            ("sqlite", "SELECT a FROM t WHERE a = b < 1", "WHERE a = (b < 1)"),
            ("sqlite", "SELECT a FROM t WHERE a IS NOT b", "WHERE a IS NOT b"),
            ("sqlite", "WITH x AS (SELECT a FROM t), t AS (SELECT 1 AS a) SELECT a FROM x", "a later one"),
            ("sqlite", "SELECT 1 FROM t NATURAL JOIN (SELECT a + 1 FROM t)", "has no name"),
            ("postgresql", "SELECT SUBSTRING(s FROM 'x') FROM t", "the query has `SUBSTRING"),
            ("postgresql", "SELECT a FROM t WHERE d < 'today'", "the current time"),
            ("spark", "SELECT COUNT(DISTINCT *) FROM t", "`COUNT(DISTINCT *)`"),
            ("duckdb", "SELECT 1 FROM t POSITIONAL JOIN v", "`POSITIONAL`"),
            (
                "duckdb",
                "SELECT a + 1 AS a FROM t GROUP BY a + 1 HAVING a + 1 > 2",
                "both a column and an alias",
            ),
        ],
    );
}

#[test]
fn which_scope_a_name_is_in() {
    check(
        r#"CREATE TABLE t (a INT, x INT); CREATE TABLE u ("A" INT, b INT);
        CREATE VIEW v AS SELECT x FROM t WHERE EXISTS (SELECT 1 FROM u WHERE t.a = 1);
        CREATE VIEW w AS SELECT x FROM t WHERE EXISTS (SELECT 1 FROM u WHERE b = 1)"#,
        &[
            ("postgresql", "SELECT x FROM t WHERE EXISTS (SELECT 1 FROM u WHERE a = 1)", "FROM v"),
            ("sqlite", "SELECT x FROM t WHERE EXISTS (SELECT b AS x FROM u WHERE x = 1)", "FROM w"),
            ("postgresql", "SELECT x FROM t WHERE EXISTS (SELECT b AS x FROM u WHERE x = 1)", "no"),
        ],
    );
    check(
        "CREATE TABLE a (x INT); CREATE TABLE b (y INT); CREATE TABLE c (x INT);
        CREATE VIEW v AS SELECT y FROM a, b, c WHERE a.x = c.x",
        &[("sqlite", "SELECT y FROM a, b NATURAL JOIN c", "SELECT y FROM v")],
    );
}

#[test]
fn where_a_merged_column_stands() {
    check(
        "CREATE TABLE t (k INT, a INT); CREATE TABLE u (a INT); CREATE VIEW v AS SELECT k, a FROM t JOIN u USING (a)",
        &[
            ("duckdb", "SELECT * FROM t NATURAL JOIN u", "SELECT k, a FROM v"),
            ("postgresql", "SELECT * FROM t NATURAL JOIN u", "SELECT a, k FROM v"),
            ("sqlite", "SELECT t.* FROM t RIGHT JOIN u USING (a)", "the left side"),
        ],
    );
}

#[test]
fn only_what_holds_is_a_constraint() {
    let known = "CREATE VIEW v AS SELECT a FROM t WHERE a >= 0 OR a IS NULL";
    check(
        &format!("CREATE TABLE t (a INT UNSIGNED); {known}"),
        &[
            ("mysql", "SELECT a FROM t WHERE a < 0 OR a > 5", "FROM v"),
            ("sqlite", "SELECT a FROM t WHERE a < 0", "no"),
        ],
    );
    check(
        "CREATE TABLE t (a SERIAL); CREATE VIEW v AS SELECT a FROM t WHERE a IS NOT NULL",
        &[("postgresql", "SELECT a FROM t", "FROM v"), ("sqlite", "SELECT a FROM t", "no")],
    );
    check(
        "CREATE TABLE p (k INT PRIMARY KEY); CREATE TABLE t (a INT NOT NULL REFERENCES p);
        DROP TABLE p CASCADE; CREATE TABLE p (k INT PRIMARY KEY);
        CREATE VIEW v AS SELECT a FROM t JOIN p ON k = a",
        &[("postgresql", "SELECT a FROM t", "not understood")],
    );
    check(
        "CREATE TABLE t (a INT); CREATE TABLE IF NOT EXISTS \"T\" (a INT PRIMARY KEY);
        CREATE INDEX i ON t (a); CREATE UNIQUE INDEX IF NOT EXISTS i ON t (a);
        CREATE TABLE c (LIKE t, b INT); CREATE VIEW v AS SELECT DISTINCT a FROM t",
        &[("sqlite", "SELECT a FROM t", "no"), ("postgresql", "SELECT b FROM c", "left out")],
    );
}

#[test]
fn a_witness_in_sqlite_need_not_fit_its_columns() {
    check(
        "CREATE TABLE t (a VARCHAR(2), b INT); CREATE VIEW v AS SELECT a FROM t",
        &[("sqlite", "SELECT b FROM t WHERE a = 'long'", "no")],
    );
}

#[test]
fn long_lists_and_flags() {
    let list = (1..=200).map(|number| (3 * number).to_string()).collect::<Vec<_>>().join(", ");
    check(
        "CREATE TABLE t (a INT, b INT, on_sale BOOLEAN); CREATE VIEW v AS SELECT a FROM t;
        CREATE VIEW w AS SELECT b FROM t WHERE on_sale",
        &[
            ("sqlite", &format!("SELECT a FROM t WHERE a IN ({list})"), "SELECT a FROM v WHERE a IN (3, 6,"),
            ("postgresql", "SELECT b FROM t WHERE on_sale = TRUE", "SELECT b FROM w"),
        ],
    );
}

#[test]
fn a_function_of_a_column_that_the_filter_fixes() {
    check(
        "CREATE TABLE t (a INT, c INT NOT NULL); CREATE VIEW v AS SELECT a, a + 1 AS b FROM t WHERE c = 1",
        &[("sqlite", "SELECT a, a + 1, c + 1 FROM t WHERE c = 1", "SELECT a, b, 1 + 1 FROM v")],
    );
    check(
        "CREATE TABLE t (a INT, c INT NOT NULL); CREATE VIEW v AS SELECT a + 1 AS b FROM t WHERE c = 1 AND a = 1",
        &[("sqlite", "SELECT a + 1 FROM t WHERE c = 1 AND a = 2", "no")],
    );
}

#[test]
fn null_is_free_of_keys() {
    check(
        "CREATE TABLE p (k INT PRIMARY KEY, u INT UNIQUE); CREATE TABLE c (a INT, k INT REFERENCES p);
        CREATE VIEW v AS SELECT DISTINCT u FROM p; CREATE VIEW w AS SELECT a FROM c JOIN p USING (k)",
        &[
            ("sqlite", "SELECT u FROM p", "no"),
            ("sqlite", "SELECT u FROM p WHERE u > 0", "SELECT u FROM v WHERE u > 0"),
            ("sqlite", "SELECT a FROM c", "no"),
            ("sqlite", "SELECT a FROM c WHERE k IS NOT NULL", "SELECT a FROM w"),
        ],
    );
}

#[test]
fn what_is_left_of_no_rows() {
    check(
        "CREATE TABLE t (k INT, a INT); CREATE TABLE u (b INT); CREATE VIEW v AS SELECT k FROM t",
        &[
            ("sqlite", "SELECT k FROM t WHERE EXISTS (SELECT COUNT(*) FROM u)", "SELECT k FROM v"),
            ("postgresql", "SELECT k, SUM(a) FROM t WHERE a < a GROUP BY k", "CAST(NULL AS INTEGER)"),
        ],
    );
}

#[test]
fn a_parameter_stays_in_its_scope() {
    check(
        "CREATE TABLE t (b INT); CREATE TABLE s (id INT PRIMARY KEY, a INT);
        CREATE TABLE u (a INT, b INT, c INT); CREATE TABLE w (a INT);
        CREATE VIEW vt AS SELECT b FROM t; CREATE VIEW vs AS SELECT id, a FROM s;
        CREATE VIEW vw AS SELECT s.id FROM s JOIN w ON w.a = s.a;
        CREATE VIEW vu AS SELECT a, b, c, COUNT(*) AS n FROM u GROUP BY a, b, c",
        &[(
            "sqlite",
            "SELECT b, (SELECT COUNT(*) FROM s JOIN (SELECT a, b, COUNT(*) AS n FROM u GROUP BY a, b) d ON d.a = s.a
                WHERE d.b = t.b AND d.n > 1 AND EXISTS (SELECT 1 FROM w WHERE w.a = s.a)) FROM t",
            ".b = v.b",
        )],
    );
}

#[test]
fn a_division_sees_the_type_from_afar() {
    check(
        "CREATE TABLE t (n NUMERIC, r REAL, a INT, b INT); CREATE TABLE u (x REAL, y NUMERIC);
        CREATE VIEW v AS SELECT r FROM t WHERE n = r; CREATE VIEW w AS SELECT x, y FROM u;
        CREATE VIEW halves AS SELECT (CASE WHEN a > 0 THEN 1 ELSE 1.0 END) / 2 AS h FROM t",
        &[
            ("sqlite", "SELECT r FROM t WHERE n = r AND EXISTS (SELECT 1 FROM u WHERE x = n / 2)", NOT_FOUND),
            (
                "sqlite",
                "SELECT y FROM (SELECT y FROM u EXCEPT SELECT x FROM u) d WHERE y / 2 = 0",
                "SELECT x FROM w) t",
            ),
            ("sqlite", "SELECT (CASE WHEN b > 0 THEN 1 ELSE 1.0 END) / 2 FROM t", NOT_FOUND),
        ],
    );
    check(
        "CREATE TABLE t (r REAL); CREATE VIEW v AS SELECT 1 AS one FROM t",
        &[("sqlite", "SELECT (CASE WHEN r > 1.5 THEN 1 ELSE 0 END) / 2 FROM t", NOT_FOUND)],
    );
}

#[test]
fn the_alias_of_an_aggregate_has_its_type() {
    check(
        "CREATE TABLE t (k INT, r REAL);
        CREATE VIEW v AS SELECT k, COUNT(*) AS c, AVG(r) AS m FROM t GROUP BY k HAVING AVG(r) = 0.5 AND COUNT(*) = 1",
        &[(
            "sqlite",
            "SELECT k, COUNT(*) AS c, AVG(r) AS m FROM t GROUP BY k HAVING m = 0.5 AND c = 1 AND EXISTS (SELECT 1 WHERE c < m)",
            "FROM v WHERE",
        )],
    );
}

#[test]
fn what_is_written_is_read_as_it_was_meant() {
    check(
        "CREATE TABLE s (k INT, r INT, c INT); CREATE TABLE u (k INT, x INT, a TEXT);
        CREATE VIEW v AS SELECT k, c FROM s WHERE r = -2; CREATE VIEW w AS SELECT k, x, a FROM u",
        &[
            ("sqlite", "SELECT k FROM s WHERE r = -2 ORDER BY -r, c", "ORDER BY v.c"),
            (
                "sqlite",
                "SELECT r, COUNT(x) FROM s LEFT JOIN u ON u.k = s.k WHERE r = -2 GROUP BY r",
                "GROUP BY t.c1",
            ),
            (
                "sqlite",
                "SELECT (SELECT SUM(d.y) FROM (SELECT o.x AS y, k FROM u) d LEFT JOIN u ON u.x = d.k) FROM u o",
                "SELECT SUM(t.x)",
            ),
            (
                "duckdb",
                "SELECT COUNT(*) AS x FROM (SELECT x + 1 AS y FROM u) d GROUP BY y HAVING y > COUNT(*) UNION ALL SELECT k FROM u",
                "HAVING w.x + 1",
            ),
            ("postgresql", "SELECT 'x' || (a || a) FROM u GROUP BY a || a", "'x' || (a || a)"),
            (
                "sqlite",
                "SELECT 1 FROM (SELECT COUNT(*) AS n FROM u) d ORDER BY n",
                "SELECT 1 FROM (SELECT COUNT(*)",
            ),
        ],
    );
}

#[test]
fn values_that_equal_one_constant_are_not_compared() {
    check(
        "CREATE TABLE t (k INT, x INT, b BOOLEAN, r REAL, f DOUBLE PRECISION, d DATE, s TEXT);
        CREATE VIEW v AS SELECT * FROM t",
        &[
            ("postgresql", "SELECT k FROM t WHERE b AND x = 1", "x = 1"),
            ("postgresql", "SELECT k FROM t WHERE NOT b AND x = 0", "x = 0"),
            ("postgresql", "SELECT k IS NULL, 1 FROM t WHERE k IS NULL", "k IS NULL, 1 FROM v"),
            ("duckdb", "SELECT k FROM t WHERE r = 0.1 AND f = 0.1", "f = 0.1"),
            ("sqlite", "SELECT k FROM t WHERE d = '2020-01-01' AND s = '2020-01-01'", "s = '2020-01-01'"),
            ("sqlite", "SELECT k FROM t WHERE k IN ((SELECT k FROM t))", "two pairs of parentheses"),
        ],
    );
}

#[test]
fn a_first_stage_adds_no_row_and_no_error() {
    check(
        "CREATE TABLE t (k INT, x INT, r REAL); CREATE TABLE u (x INT);
        CREATE VIEW v AS SELECT k, r, COUNT(*) AS n, SUM(x) AS s FROM t GROUP BY k, r;
        CREATE VIEW w AS SELECT x, COUNT(*) AS n FROM u GROUP BY x",
        &[
            ("sqlite", "SELECT SUM(1), SUM(2 * x) FROM t", "SELECT SUM("),
            ("sqlite", "SELECT SUM(COALESCE(r, 1) * x) FROM t", "SUM(COALESCE(r, 1) * s) FROM v"),
            (
                "postgresql",
                "SELECT SUM(CASE WHEN k = 0 THEN x WHEN 4 / k > 1 THEN 2 * x END) FROM t",
                "WHEN 4 / k > 1 THEN 2 * s END",
            ),
            ("postgresql", "SELECT SUM(CASE WHEN k <> 0 THEN 100.0 / k * x END) FROM t", NOT_FOUND),
        ],
    );
}

#[test]
fn what_one_engine_reads_in_a_way_of_its_own() {
    check(
        "CREATE TABLE t (x INT, d DATE, c CHAR(3), s VARCHAR(3)); CREATE VIEW v AS SELECT * FROM t",
        &[
            ("duckdb", "SELECT max(x, 2) FROM t", "the function `max`"),
            ("duckdb", "SELECT AVG(d) FROM t", "an average of times"),
            ("duckdb", "SELECT 2 * x AS y, y + 1 FROM t", "2 * x + 1 FROM v"),
            ("duckdb", "SELECT COALESCE(x = 1 AND s = 'a', FALSE) FROM t", "(x = 1 AND s = 'a', FALSE)"),
            ("duckdb", "SELECT x FROM t WHERE pi() = x", "FROM v"),
            ("postgresql", "SELECT CAST(s AS \"Mood\") FROM t", "AS \"Mood\""),
            (
                "postgresql",
                "SELECT * FROM (SELECT 1 AS y FROM t ORDER BY string_agg(s, '')) u",
                "(SELECT STRING_AGG(s, '') AS c1 FROM v)",
            ),
            ("postgresql", "SELECT * FROM (SELECT x FROM t ORDER BY lower(s)) u", "SELECT x FROM v"),
            ("sqlite", "SELECT max(x, 2) FROM t", "MAX(x, 2) FROM v"),
            ("sqlite", "SELECT x FROM t WHERE d > '2024'", "text with a number"),
            ("sqlite", "SELECT x FROM t WHERE x IS NOT DISTINCT FROM TRUE", "`IS TRUE`"),
            ("sqlite", "SELECT x FROM t WHERE x IS NULL + 1", "without parentheses"),
            ("sqlite", "SELECT unixepoch('subsec') FROM t", "the current time"),
            ("postgresql", "SELECT x FROM t WHERE c = s", "`CHAR` with other text"),
            (
                "postgresql",
                "SELECT x FROM t GROUP BY x HAVING EXISTS (SELECT 1 WHERE COUNT(*) > 1)",
                "outer query's rows",
            ),
        ],
    );
}

#[test]
fn a_collation_is_not_lost_and_json_is_not_grouped() {
    check(
        "CREATE TABLE a (y TEXT COLLATE \"und-x-icu\"); CREATE TABLE b (z TEXT); CREATE TABLE c (id INT PRIMARY KEY, j JSON);
        CREATE VIEW v AS SELECT z FROM a JOIN b ON y = z; CREATE VIEW w AS SELECT id, j FROM c, b",
        &[
            ("postgresql", "SELECT MIN(y) FROM a JOIN b ON y = z", NOT_FOUND),
            ("postgresql", "SELECT id, j FROM c WHERE EXISTS (SELECT 1 FROM b)", NOT_FOUND),
            ("postgresql", "SELECT id FROM c WHERE EXISTS (SELECT 1 FROM b)", "SELECT DISTINCT id FROM w"),
        ],
    );
}
