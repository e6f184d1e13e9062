//! Checks that what a dialect's table lists is read as its engine reads it, and that everything else gets
//! the weakest reading.

use crate::engines::Engine;
use crate::rewrite_sql::outcome;
use crate::sql_pitfalls::{NOT_FOUND, check};

const WHOLE: &str = "CREATE TABLE t (a INT, b INT, s VARCHAR(9)); CREATE VIEW v AS SELECT * FROM t";

#[test]
fn comments_and_strings() {
    check(
        WHOLE,
        &[
            ("duckdb", "SELECT a FROM t -- c\rWHERE a = 1", "WHERE a = 1"),
            ("sqlite", "SELECT a FROM t WHERE a = 1 -- c\r+ 1\n+ 2", "a = 1 + 2"),
            ("mysql", "SELECT a --5\n, 1 # 2\nFROM t", "a - -5, 1 FROM"),
            ("spark", "SELECT a --5\\\n+ 1\nFROM t", "SELECT a FROM"),
            ("postgresql", "SELECT a /* /* */ + 1 */ FROM t", "SELECT a FROM"),
            ("mysql", "SELECT a /*! + 1 */ FROM t", "a + 1"),
            (
                "mysql",
                "SELECT a /*!80000 + 1 */ FROM t",
                "`/*!80000 + 1 */`, which betwixt does not read in MySQL",
            ),
            ("postgresql", "SELECT 'a'\n'b', E'\\x41\\'', $q$'$q$ FROM t", "SELECT 'ab', 'A''', '''' FROM"),
            ("mysql", r#"SELECT 'a' "b", '\q\%' FROM t"#, r"SELECT 'ab', 'q\\%' FROM"),
            ("spark", r"SELECT 'a\u0041\'', r'\n', '$\{x}' FROM t", r"SELECT 'aA\'', '\\n', '$\{x}' FROM"),
            ("spark", "SELECT 'a''b' FROM t", "does not read in Spark"),
            ("spark", "SELECT '${x}' FROM t", "does not read in Spark"),
            ("postgresql", "SELECT N'a' FROM t", "`N'a'`"),
            ("duckdb", "SELECT 0x10 FROM t", "`0x10`"),
            ("sqlite", "SELECT a FROM t WHERE s = \"x\"", "may take it for a string"),
            ("postgresql", r"SELECT INTERVAL '1 day\''; --' FROM t", r"INTERVAL '1 day\''; --' FROM v"),
            ("duckdb", "SELECT CAST(s AS ENUM('a','b')) FROM t", "the query has `CAST"),
        ],
    );
}

#[test]
fn operators_and_reserved_words() {
    check(
        WHOLE,
        &[
            (
                "mysql",
                "SELECT a MOD 2, !a + 1, MOD(a, 2) FROM t",
                "SELECT a % 2, (NOT a) + 1, MOD(a, 2) FROM v",
            ),
            ("mysql", "SELECT a FROM t WHERE EXISTS (SELECT 1 FROM DUAL WHERE a = 1 && b = 2)", "FROM v"),
            ("mysql", "SELECT a FROM t WHERE BINARY s = 'A'", "`BINARY`"),
            ("mysql", "SELECT x.a FROM t x FULL JOIN t y ON x.a = y.b", "which MySQL lacks"),
            ("mysql", "SELECT a FROM t ORDER BY a NULLS LAST", "which MySQL lacks"),
            ("mysql", "SELECT utc_date FROM t", "`utc_date`"),
            ("spark", "SELECT a FROM t WHERE !(a == 1)", "WHERE a <> 1"),
            ("postgresql", "SELECT s || a + 1 FROM t", "s || (a + 1)"),
            ("sqlite", "SELECT 2 * a || s FROM t", "without parentheses"),
            ("sqlite", "SELECT a ISNULL FROM t", "`ISNULL`"),
            ("spark", "SELECT a limit FROM t", "`limit` as a name without quotes"),
        ],
    );
    check(
        "CREATE TABLE t (top INT, d DATE); CREATE VIEW v AS SELECT top AS prior, d AS `utc_date` FROM t",
        &[("mysql", "SELECT top - 1, d FROM t", "SELECT prior - 1, `utc_date` AS d FROM v")],
    );
}

/// Each dialect with queries that its engine runs and sqlparser does not read.
const UNPARSED: &[(&str, &[&str])] = &[
    (
        "sqlite",
        &["SELECT a FROM t WHERE s NOT GLOB 'a*'", "SELECT CAST(a AS UNSIGNED INT) FROM t", EXCLUSION],
    ),
    (
        "postgresql",
        &["SELECT a FROM t GROUP BY DISTINCT a", "SELECT xmlelement(name b, s) FROM t", EXCLUSION],
    ),
    (
        "duckdb",
        &[
            "SELECT a FROM t WHERE a IN [1, 2]",
            "SELECT [x + 1 FOR x IN [a, b]] FROM t",
            "SELECT a FROM t LIMIT 10%",
            "SELECT a FROM t USING SAMPLE 10",
            "SELECT COUNT(*) FILTER (a > 1) FROM t",
            "SELECT a FROM ONLY t",
            EXCLUSION,
        ],
    ),
    (
        "mysql",
        &[
            "SELECT CAST(a AS CHAR(3) CHARSET utf8mb4) FROM t",
            "SELECT CAST(a AS UNSIGNED INT) FROM t",
            "SELECT CHAR(a USING utf8mb4) FROM t",
            "SELECT a FROM t WHERE s SOUNDS LIKE 'a'",
            "SELECT WEIGHT_STRING(s AS CHAR(2)) FROM t",
        ],
    ),
    (
        "spark",
        &[
            "SELECT datediff(DAY, s, s) FROM t",
            "SELECT INTERVAL 1 YEAR 2 MONTHS FROM t",
            "SELECT a FROM t ORDER BY ALL",
            "SELECT * FROM VALUES 1, 2 AS z (a)",
        ],
    ),
];

const EXCLUSION: &str = "SELECT SUM(a) OVER (ORDER BY b ROWS 1 PRECEDING EXCLUDE CURRENT ROW) FROM t";

#[test]
fn syntax_that_only_the_engine_has_is_no_mistake() {
    for (dialect, queries) in UNPARSED {
        for query in *queries {
            check(WHOLE, &[(dialect, query, "which betwixt does not read in")]);
        }
    }
    check(WHOLE, &[("duckdb", "SELECT a FROM t LIMIT 10 PERCENT", "`LIMIT 10 PERCENT`, which")]);
}

fn run_unparsed(is_chosen: fn(&str) -> bool) {
    for (dialect, queries) in UNPARSED.iter().filter(|(dialect, _)| is_chosen(dialect)) {
        let mut engine = Engine::start(dialect);
        engine.reset();
        for statement in WHOLE.split(';').chain(queries.iter().copied()) {
            assert_eq!(engine.run(statement).err(), None, "{dialect}: {statement}");
        }
    }
}

#[test]
#[ignore = "needs the engines"]
fn the_engines_run_what_is_not_parsed() {
    run_unparsed(|dialect| dialect != "spark");
}

#[test]
#[ignore = "needs the engines"]
fn spark_runs_what_is_not_parsed() {
    run_unparsed(|dialect| dialect == "spark");
}

#[test]
fn orders_and_scopes() {
    check(
        WHOLE,
        &[
            ("sqlite", "SELECT x.a FROM t x JOIN t y ON y.b = x.a ORDER BY x.a", "ORDER BY v.a"),
            ("sqlite", "SELECT a, b AS a FROM t ORDER BY a", "a name that several columns have"),
            (
                "duckdb",
                "WITH r AS (SELECT a FROM t ORDER BY a) SELECT * FROM r LIMIT 1",
                "beneath its `LIMIT`",
            ),
            ("duckdb", "SELECT a FROM t WHERE a IN (SELECT b FROM t ORDER BY b) LIMIT 1", "LIMIT 1"),
            ("duckdb", "SELECT 1 FROM t, (SELECT a + 1) z", "LATERAL"),
            (
                "duckdb",
                "SELECT 1 FROM t WHERE EXISTS (SELECT 1 FROM v, (SELECT 1 WHERE a = 1) z)",
                "(SELECT a FROM v) t CROSS JOIN LATERAL (SELECT 1 AS c1 WHERE t.a = 1)",
            ),
            (
                "mysql",
                "SELECT a + 1 AS k FROM t GROUP BY k HAVING k > COUNT(*)",
                "FROM v GROUP BY a + 1) t WHERE t.c1 > t.c2",
            ),
            (
                "mysql",
                "SELECT k * 2, n FROM (SELECT a + 1 AS k, SUM(b) AS n FROM t GROUP BY k) z",
                "t.c1 * 2",
            ),
        ],
    );
    check(
        "CREATE TABLE t (id INT PRIMARY KEY, a INT); CREATE VIEW v AS SELECT * FROM t ORDER BY a",
        &[
            ("sqlite", "SELECT id FROM v LIMIT 1", "beneath its `LIMIT`"),
            ("sqlite", "SELECT id FROM v ORDER BY id LIMIT 1", "LIMIT 1"),
        ],
    );
}

#[test]
fn keys_in_having() {
    check(
        "CREATE TABLE t (a INT, b INT); CREATE VIEW v AS SELECT a AS n, b * 2 AS twice FROM t",
        &[
            (
                "duckdb",
                "SELECT a + 1 AS k, COUNT(a) AS n FROM t GROUP BY a + 1 HAVING a + 1 > COUNT(*)",
                "HAVING v.n + 1 > COUNT(*)",
            ),
            (
                "mysql",
                "SELECT b * 2 AS k FROM t GROUP BY k HAVING k > COUNT(*)",
                "GROUP BY twice) t WHERE t.twice > t.c2",
            ),
        ],
    );
}

#[test]
fn spark_gets_no_except_that_it_would_make_a_filter() {
    let query = "SELECT HEX(x.s) AS s FROM t x EXCEPT SELECT HEX(y.s) FROM t y WHERE y.s <= 'b'";
    check(WHOLE, &[("spark", query, "EXCEPT SELECT DISTINCT HEX(s) FROM v WHERE")]);
}

#[test]
fn an_equation_is_no_named_argument() {
    check(
        WHOLE,
        &[
            ("duckdb", "SELECT COUNT(DISTINCT t.a = 3) FROM t", "COUNT(DISTINCT a = 3) FROM v"),
            ("duckdb", "SELECT COUNT(ALL a = 3) FROM t", "COUNT(a = 3) FROM v"),
            ("duckdb", "SELECT COUNT('x' = s) FROM t", "FROM v"),
        ],
    );
}

#[test]
fn equal_text_is_compared_grouped_and_copied() {
    check(
        "CREATE TABLE land (code CHAR(2) PRIMARY KEY, name VARCHAR(9));
        CREATE TABLE t (land CHAR(2) NOT NULL REFERENCES land (code), s VARCHAR(9), k INT, x INT);
        CREATE VIEW lands AS SELECT code, name FROM land;
        CREATE VIEW v AS SELECT land, s, k, COUNT(*) AS n, SUM(x) AS total FROM t GROUP BY land, s, k",
        &[
            (
                "mysql",
                "SELECT s, SUM(x) FROM t WHERE s > 'a' GROUP BY s",
                "SELECT s, SUM(total) FROM v WHERE s > 'a' GROUP BY s",
            ),
            (
                "mysql",
                "SELECT DISTINCT s FROM t WHERE land = 'de'",
                "SELECT DISTINCT s FROM v WHERE land = 'de'",
            ),
            ("mysql", "SELECT DISTINCT k FROM t WHERE s = 'a'", "SELECT DISTINCT k FROM v WHERE s = 'a'"),
            ("mysql", "SELECT COUNT(DISTINCT s), MIN(s) FROM t", "SELECT COUNT(DISTINCT s), MIN(s) FROM v"),
            ("mysql", "SELECT name, COUNT(*) FROM t JOIN land ON code = land GROUP BY name", "SUM(v.n)"),
            ("mysql", "SELECT COUNT(*) FROM t JOIN land ON code = land GROUP BY k", "SUM("),
            ("mysql", "SELECT name FROM land WHERE name IN (SELECT s FROM t)", "FROM lands"),
            (
                "mysql",
                "SELECT UPPER(s), COUNT(*) FROM t GROUP BY s",
                "SELECT UPPER(s), SUM(n) FROM v GROUP BY s",
            ),
            (
                "mysql",
                "SELECT SUM(CASE WHEN s = 'a' THEN x END) FROM t",
                "SUM(CASE WHEN s = 'a' THEN total END) FROM v",
            ),
            ("mysql", "SELECT SUM(LENGTH(s)) FROM t", NOT_FOUND),
            ("mysql", "SELECT COUNT(*) FROM t WHERE s LIKE '_'", NOT_FOUND),
            ("mysql", "SELECT COUNT(*) FROM t GROUP BY HEX(s)", NOT_FOUND),
            ("mysql", "SELECT SUM(CASE WHEN LENGTH(s) = 1 THEN x END) FROM t", NOT_FOUND),
        ],
    );
    check(
        "CREATE TABLE t (id INT, s VARCHAR(9) NOT NULL CHECK (s IN ('open', 'done')));
        CREATE VIEW v AS SELECT id FROM t WHERE s = 'open'; CREATE VIEW w AS SELECT id FROM t WHERE s = 'done'",
        &[
            ("mysql", "SELECT id FROM t", "UNION ALL"),
            ("mysql", "SELECT id FROM t WHERE s = 'OPEN'", NOT_FOUND),
            ("mysql", "SELECT s FROM t WHERE s = 'open'", NOT_FOUND),
            ("sqlite", "SELECT s FROM t WHERE s = 'open'", "SELECT 'open' AS s FROM v"),
        ],
    );
}

#[test]
fn nothing_stands_in_for_a_value_that_is_merely_equal() {
    for (dialect, [first, second], query, expected) in [
        ("mysql", ["VARCHAR(9)", "VARCHAR(9)"], "SELECT DISTINCT d", NOT_FOUND),
        ("mysql", ["VARCHAR(9)", "VARCHAR(9) COLLATE utf8mb4_bin"], "SELECT COUNT(DISTINCT d)", NOT_FOUND),
        ("postgresql", ["CHAR(3)", "CHAR(5)"], "SELECT d LIKE 'a__'", NOT_FOUND),
        ("postgresql", ["CHAR(3)", "CHAR(3)"], "SELECT d LIKE 'a__'", "c LIKE 'a__'"),
        ("postgresql", ["INTERVAL", "INTERVAL"], "SELECT d", NOT_FOUND),
        ("postgresql", ["UUID", "UUID"], "SELECT d", "SELECT c AS d"),
        ("postgresql", ["NUMERIC", "NUMERIC"], "SELECT d::text", "no fixed scale"),
        ("postgresql", ["NUMERIC(4,2)", "NUMERIC(4,2)"], "SELECT d::text", "CAST(c AS TEXT)"),
        ("postgresql", ["SMALLINT", "INT"], "SELECT d * d", "CAST(c AS INTEGER) * CAST(c AS INTEGER)"),
        ("mysql", ["INT UNSIGNED", "INT"], "SELECT d - 5", "CAST(c AS SIGNED) - 5"),
        ("sqlite", ["", ""], "SELECT d / 2", NOT_FOUND),
        ("sqlite", ["TEXT", "TEXT COLLATE NOCASE"], "SELECT 1", "two collations"),
        ("spark", ["STRING", "STRING"], "SELECT upper(d)", "UPPER(c)"),
    ] {
        let schema =
            format!("CREATE TABLE t (c {first}, d {second}); CREATE VIEW v AS SELECT c FROM t WHERE c = d");
        check(&schema, &[(dialect, &format!("{query} FROM t WHERE c = d"), expected)]);
    }
}

#[test]
fn types_that_are_not_what_they_seem() {
    check(
        "CREATE TABLE t (id INT, r INT4RANGE, s TEXT); CREATE VIEW v AS SELECT r FROM t WHERE lower(r) > '10';
        CREATE VIEW w AS SELECT s FROM t WHERE s > 'B'; CREATE VIEW x AS SELECT id, s FROM t WHERE s >= 'm'",
        &[
            ("postgresql", "SELECT r FROM t WHERE lower(r) > '9'", NOT_FOUND),
            ("postgresql", "SELECT s FROM t WHERE s > 'a'", NOT_FOUND),
            ("duckdb", "SELECT s FROM t WHERE s > 'a'", "FROM w"),
            ("postgresql", "SELECT id FROM t WHERE s > 'n'", "FROM x"),
        ],
    );
    check(
        "CREATE TABLE t (id INT PRIMARY KEY, f BOOLEAN NOT NULL, p ENUM('low', 'high'));
        CREATE VIEW v AS SELECT id FROM t WHERE f = TRUE; CREATE VIEW a AS SELECT id, p FROM t WHERE id < 2;
        CREATE VIEW b AS SELECT id, p FROM t WHERE id >= 2",
        &[
            ("mysql", "SELECT id FROM t WHERE f", NOT_FOUND),
            ("mysql", "SELECT p FROM t ORDER BY p", NOT_FOUND),
            ("mysql", "SELECT MAX(p) FROM t", "of an enum"),
        ],
    );
    check(
        "CREATE TABLE t (a INT); CREATE VIEW v AS SELECT a, COUNT(*) AS n FROM t GROUP BY a",
        &[
            ("duckdb", "SELECT AVG(DISTINCT a) FROM t GROUP BY a", "SELECT a / 1 FROM v"),
            ("mysql", "SELECT AVG(a) FROM t", "SELECT SUM(a * n) / SUM("),
        ],
    );
    check(
        "CREATE TABLE t (a BIGINT); CREATE VIEW v AS SELECT a, COUNT(*) AS n FROM t GROUP BY a",
        &[("postgresql", "SELECT SUM(a) FROM t", "SUM(CAST(a AS NUMERIC) * n)")],
    );
    check(
        "CREATE TABLE t (a INT); CREATE TABLE u (b BIGINT); CREATE VIEW v AS SELECT b FROM t, u WHERE a = b",
        &[
            ("postgresql", "SELECT 1 FROM t, u WHERE a = b AND a / 4 = 1", "WHERE b / 4 = 1"),
            ("postgresql", "SELECT 1 FROM t, u WHERE a = b AND chr(a) = 'a'", NOT_FOUND),
        ],
    );
    check(
        "CREATE TABLE t (s TEXT COLLATE NOCASE); CREATE VIEW v AS SELECT s, COUNT(*) AS n FROM t GROUP BY s",
        &[("sqlite", "SELECT COUNT(DISTINCT COALESCE(s, s)) FROM t GROUP BY s", NOT_FOUND)],
    );
    check(
        "CREATE TABLE t (a INT, k INT); CREATE VIEW v AS SELECT k FROM t",
        &[
            ("postgresql", "SELECT abs(a) FROM t WHERE k < k", "SELECT NULL AS abs WHERE 1 = 0"),
            ("postgresql", "SELECT SUM(abs(a)) FROM t WHERE k < k", NOT_FOUND),
        ],
    );
    check(
        "CREATE FUNCTION abs(text) RETURNS float AS 'SELECT random()' LANGUAGE sql; CREATE TYPE pair AS (x INT, y INT);
        CREATE TABLE t (s TEXT, p pair); CREATE VIEW v AS SELECT * FROM t",
        &[
            ("postgresql", "SELECT abs(s) FROM t", "which the schema defines"),
            ("postgresql", "SELECT s FROM t WHERE p IS NOT NULL", "a composite value"),
        ],
    );
}

#[test]
fn views_that_double_cost_a_query_nothing() {
    for step in
        ["SELECT x.a, y.b FROM # x JOIN # y ON x.b = y.a", "SELECT * FROM # UNION ALL SELECT * FROM #"]
    {
        let views = (1..=60).map(|number| {
            format!("CREATE VIEW v{number} AS {};", step.replace('#', &format!("v{}", number - 1)))
        });
        let schema = format!(
            "CREATE TABLE t (a INT, b INT); CREATE VIEW v0 AS SELECT * FROM t; {}",
            String::from_iter(views)
        );
        assert_eq!(outcome(&schema, "SELECT a FROM t WHERE b = 1", ""), "SELECT a FROM v0 WHERE b = 1");
    }
}

#[test]
fn a_literal_keeps_its_type() {
    check(
        "CREATE TABLE t (s VARCHAR(3), c CHAR(3), n CITEXT, j JSONB); CREATE VIEW v AS SELECT * FROM t",
        &[
            (
                "postgresql",
                "SELECT 1 FROM t WHERE s::text = 'a'::text AND c = 'b'::bpchar",
                "= 'a' AND c = 'b'",
            ),
            ("postgresql", "SELECT 1 FROM t WHERE n = 'A'::text", "n = CAST('A' AS TEXT)"),
            ("postgresql", "SELECT 1 FROM t, (SELECT 'A' AS k) p WHERE n = k", "n = CAST('A' AS TEXT)"),
            ("postgresql", "SELECT 1 FROM t WHERE s = 'a'::bpchar", "s = CAST('a' AS BPCHAR)"),
            (
                "postgresql",
                "SELECT j || '1'::text, COALESCE(c, 'x'::text) FROM t",
                "CAST('1' AS TEXT), COALESCE(c, CAST(",
            ),
        ],
    );
    check(
        "CREATE TABLE t (s VARCHAR(3), a INT); CREATE VIEW v AS SELECT concat(s, 1.0) AS x, ROUND(a * 5e-1) AS y FROM t",
        &[
            ("mysql", "SELECT concat(s, 1.0) FROM t", "SELECT x"),
            ("mysql", "SELECT concat(s, 1.00) FROM t", NOT_FOUND),
            ("mysql", "SELECT ROUND(a * 0.5) FROM t", NOT_FOUND),
        ],
    );
    check(
        "CREATE TABLE t (a SMALLINT, d DATETIME(6)); CREATE VIEW v AS SELECT * FROM t",
        &[
            ("duckdb", "SELECT a * k FROM t, (SELECT 1000 AS k) p", "CAST(a AS INTEGER) * 1000"),
            ("mysql", "SELECT concat(d, '') FROM t", "fractions of a second"),
        ],
    );
}

#[test]
fn a_result_is_written_so_that_its_engine_runs_it() {
    check(
        "CREATE TABLE t (a INT, b INT); CREATE TABLE u (a INT, c INT); CREATE VIEW v AS SELECT * FROM t;
        CREATE VIEW w AS SELECT * FROM u",
        &[
            ("sqlite", "SELECT b IS NOT DISTINCT FROM NULL FROM t", "b IS NULL"),
            ("mysql", "SELECT * FROM t RIGHT JOIN u USING (a)", "SELECT w.a, w.c, v.b"),
            ("mysql", "SELECT * FROM t JOIN t x USING (b, a)", ".a, v"),
            ("mysql", "SELECT a IN (SELECT c FROM u) AS k, COUNT(*) FROM t GROUP BY 1", "GROUP BY t.c1"),
            ("spark", "SELECT 'x', COUNT(*) FROM t GROUP BY ALL", "GROUP BY t.c1"),
            (
                "spark",
                "SELECT b FROM t, u WHERE t.a = u.a AND c = (SELECT MAX(b) FROM t y WHERE y.a = t.b)",
                "WHERE w.c = (",
            ),
            ("spark", "SELECT a FROM t GROUP BY a HAVING COUNT(*) > 1 ORDER BY SUM(b)", "ORDER BY t.c2"),
            ("postgresql", "SELECT b FROM t JOIN u ON t.a = c WHERE b / c > 1", "v.b / w.c"),
            (
                "postgresql",
                "SELECT NULL FROM t UNION ALL (SELECT NULL FROM u UNION ALL SELECT a FROM t)",
                "NULL AS INTEGER",
            ),
            (
                "postgresql",
                "SELECT k AND COUNT(*) > 0 FROM (SELECT a > 1 AND b > 1 AS k FROM t) x GROUP BY k",
                "t.c1 AND",
            ),
        ],
    );
    check(
        "CREATE TABLE t (id INT PRIMARY KEY, j JSON, s TEXT COLLATE NOCASE); CREATE VIEW v AS SELECT * FROM t",
        &[
            ("postgresql", "SELECT id, j, COUNT(*) FROM t GROUP BY id", "may have no equality"),
            ("postgresql", "SELECT COUNT(t) FROM t", "a whole row"),
            ("duckdb", "SELECT COUNT(DISTINCT s) FROM t", "ignores the collation"),
            ("duckdb", "SELECT s FROM t UNION SELECT s FROM t", "collations it may change"),
        ],
    );
}
