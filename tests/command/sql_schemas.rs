//! Tests what a schema's statements declare, in their order, and how unlisted statements are treated.

use crate::rewrite_sql::outcome;
use crate::sql_pitfalls::{NOT_FOUND, check};
use crate::{ask, run, text, texts};

#[test]
fn a_view_keeps_what_it_was_bound_to() {
    check(
        "CREATE TABLE t (a INT); CREATE TABLE u (b INT); CREATE VIEW w AS SELECT * FROM u;
        CREATE VIEW v AS SELECT a FROM t WHERE EXISTS (SELECT 1 FROM u WHERE b = a); ALTER TABLE u ADD COLUMN a INT",
        &[
            ("postgresql", "SELECT a FROM t WHERE a IN (SELECT b FROM u)", "SELECT a FROM v"),
            ("postgresql", "SELECT a FROM u", "no"),
            ("sqlite", "SELECT a FROM u", "SELECT a FROM w"),
            ("duckdb", "SELECT b FROM u", NOT_FOUND),
        ],
    );
    check(
        "CREATE TABLE s1.t (a INT); CREATE TABLE public.t (a INT); SET search_path = s1; CREATE VIEW v AS SELECT a FROM t",
        &[
            ("postgresql", "SELECT a FROM public.t", "no"),
            ("postgresql", "SELECT a FROM s1.t", "SELECT a FROM v"),
        ],
    );
    check(
        "USE a; CREATE TABLE t (x INT); CREATE VIEW v AS SELECT x FROM t; USE b; CREATE TABLE t (x INT); CREATE VIEW v AS SELECT x FROM t",
        &[("mysql", "SELECT x FROM b.t", "SELECT x FROM b.v")],
    );
    check(
        "CREATE TABLE t (a INT); CREATE VIEW v AS SELECT a FROM t; DROP TABLE t CASCADE; CREATE TABLE t (a INT)",
        &[("postgresql", "SELECT a FROM t", NOT_FOUND)],
    );
    check(
        "CREATE TABLE t (day INT, id INT) USING parquet PARTITIONED BY (day); CREATE VIEW v (x, y) AS SELECT * FROM t",
        &[("spark", "SELECT id FROM t", "SELECT x AS id")],
    );
}

#[test]
fn row_security_hides_rows_from_the_query_alone() {
    let schema = "CREATE TABLE p (id INT PRIMARY KEY); CREATE TABLE c (id INT NOT NULL REFERENCES p);
        ALTER TABLE p ENABLE ROW LEVEL SECURITY; CREATE VIEW v AS SELECT id FROM p; CREATE VIEW w AS SELECT id FROM c";
    let query = "SELECT c.id FROM c JOIN p ON p.id = c.id";
    check(schema, &[("postgresql", "SELECT id FROM p", NOT_FOUND), ("postgresql", query, NOT_FOUND)]);
    assert!(outcome(schema, query, "--dialect=postgresql --partial").contains("FROM w JOIN p"));
}

#[test]
fn a_statement_that_is_not_listed_costs_only_what_it_names() {
    for (dialect, statement, warning) in [
        ("postgresql", "ALTER TABLE t RENAME a TO b", "does not read `RENAME a TO`"),
        ("postgresql", "DO $$ BEGIN ALTER TABLE t DROP a; END $$", "does not read `DO $$"),
        ("postgresql", "BEGIN; ALTER TABLE t ADD UNIQUE (a); ROLLBACK", "undoes a change"),
        ("postgresql", "CREATE TEMP TABLE t (a INT UNIQUE)", "declared twice"),
        ("mysql", "ALTER TABLE t ADD b INT DEFAULT NULL /*!80023 INVISIBLE */", "does not read `/*!80023"),
        (
            "mysql",
            "DROP TABLE t; CREATE TABLE t (a INT) ENGINE=BLACKHOLE",
            "does not read `ENGINE=BLACKHOLE`",
        ),
        (
            "mysql",
            "DROP TABLE t; SET sql_mode = 'ANSI_QUOTES'; CREATE TABLE t (a INT)",
            "does not read `SET sql_mode",
        ),
    ] {
        let schema = format!(
            "CREATE TABLE t (a INT); CREATE TABLE u (a INT); CREATE VIEW v AS SELECT a FROM u; {statement}"
        );
        let answer = |query| {
            ask(&format!("rewrite s.sql q.sql --dialect={dialect}"), &[("s.sql", &schema), ("q.sql", query)])
        };
        assert!(
            text(&answer("SELECT a FROM t")["reason"]).ends_with("`t`, which is left out"),
            "{statement}"
        );
        let other = answer("SELECT a FROM u");
        assert!(other["verdict"] == "yes" && texts(&other["remarks"])[0].contains(warning), "{other}");
    }
}

#[test]
fn what_is_no_sql_refuses_the_schema() {
    for (schema, part) in [
        ("CREAT TABLE t (a INT)", "expected a statement, found `CREAT`"),
        ("CREATE TABLE t (a INT; CREATE TABLE u (a INT)", "this parenthesis is never closed"),
        ("CREATE TABLE t (a INT DEFAULT ');", "this string is never closed"),
        ("CREATE TABLE t (a INT); /* CREATE", "this comment is never closed"),
    ] {
        let printed = run("rewrite s.sql q.sql", &[("s.sql", schema), ("q.sql", "SELECT a FROM t")]);
        assert!(
            printed.contains(part) && printed.contains("s.sql:1:") && printed.ends_with("[exit status 2]"),
            "{printed}"
        );
    }
}

#[test]
fn what_dumps_have_costs_no_table() {
    for (dialect, table) in [
        ("spark", "CREATE TABLE t (s STRUCT<x: INT, y: MAP<INT, ARRAY<INT>>>, a INT) USING parquet"),
        (
            "mysql",
            "SET CHARACTER SET utf8mb4; CREATE TABLE t (2fa INT, a INT) PARTITION BY HASH (a) PARTITIONS 4",
        ),
        ("mysql", "CREATE TABLE t (p POINT NOT NULL /*!80003 SRID 4326 */, a INT, SPATIAL KEY (p))"),
        (
            "postgresql",
            "SET timezone = 'UTC'; CREATE TABLE t (s TEXT[] DEFAULT ARRAY['a'::text, 'b'], a INT)",
        ),
        ("postgresql", "CREATE TABLE t (a INT); DROP FUNCTION IF EXISTS f CASCADE"),
        ("sqlite", "PRAGMA main.journal_mode = WAL; CREATE TABLE t (key CHECK (a > 0), a INT)"),
        ("duckdb", "CREATE TABLE t (a INT, b AS (a + 1))"),
    ] {
        check(
            &format!("{table}; CREATE VIEW v AS SELECT * FROM t"),
            &[(dialect, "SELECT a FROM t", "SELECT a FROM v")],
        );
    }
    let table = "CREATE TABLE t (a INT)";
    let query = "SELECT COUNT(*) FROM t";
    check(
        &format!("{table}; CREATE VIEW v AS SELECT count_star() AS n FROM t"),
        &[("duckdb", query, "SELECT n FROM v")],
    );
    check(
        &format!("{table}; CREATE VIEW v (n COMMENT 'x') WITH SCHEMA COMPENSATION AS {query}"),
        &[("spark", query, "SELECT n FROM v")],
    );
}

#[test]
fn a_key_that_may_not_hold_is_not_used() {
    for (dialect, table, expected) in [
        ("postgresql", "(a INT NOT NULL); CREATE UNIQUE INDEX ON t (a)", "FROM v"),
        ("postgresql", "(a INT NOT NULL); CREATE UNIQUE INDEX ON t (a); DROP INDEX t_a_idx", NOT_FOUND),
        (
            "postgresql",
            "(a INT NOT NULL); CREATE UNIQUE INDEX i ON t (a); ALTER INDEX i RENAME TO j; DROP INDEX j",
            NOT_FOUND,
        ),
        ("duckdb", "(a TEXT COLLATE NOCASE PRIMARY KEY)", NOT_FOUND),
        ("mysql", "(a SERIAL)", "FROM v"),
        (
            "sqlite",
            "(a INT); CREATE TRIGGER g BEFORE INSERT ON t BEGIN SELECT RAISE(ABORT, 'no'); END",
            "not understood",
        ),
        ("postgresql", "(a INT) PARTITION BY RANGE (a)", "not understood"),
    ] {
        let schema = format!("CREATE TABLE t {table}; CREATE VIEW v AS SELECT DISTINCT a FROM t");
        check(&schema, &[(dialect, "SELECT a FROM t", expected)]);
    }
}

#[test]
fn a_table_of_another_database_is_not_the_local_one() {
    let schema = "CREATE TABLE t (a INT); CREATE VIEW v AS SELECT a FROM archive.t";
    check(
        schema,
        &[("mysql", "SELECT a FROM t", NOT_FOUND), ("sqlite", "SELECT a FROM archive.t", "another database")],
    );
    check(
        &format!("-- Host: localhost    Database: archive\n{schema}"),
        &[("mysql", "SELECT a FROM t", "SELECT a FROM v")],
    );
    check(
        "CREATE TABLE t (a INT); CREATE VIEW v AS SELECT a FROM t; ALTER TABLE t RENAME TO old; DROP TABLE IF EXISTS t;
        CREATE TABLE t (a INT)",
        &[("sqlite", "SELECT a FROM t", NOT_FOUND)],
    );
    check(
        "CREATE TABLE t (a INT, p INT) USING parquet PARTITIONED BY (p); ALTER TABLE t ADD COLUMN c INT",
        &[("spark", "SELECT * FROM t", "left out")],
    );
}

#[test]
fn what_no_engine_would_run_costs_only_what_it_names() {
    let schema = "CREATE TABLE t (a INT, UNIQUE (b)); hello world; CREATE VIEW v AS SELECT a FROM t";
    let printed = run("rewrite s.sql q.sql", &[("s.sql", schema), ("q.sql", "SELECT a FROM t")]);
    for part in ["`t` has no column `b`", "does not read `hello world`", "FROM v;\n[exit status 0]"] {
        assert!(printed.contains(part), "{printed}");
    }
    // The warning comes with the error that it explains.
    let schema = "CREATE TABLE u (a INT); CREAT TABLE t (a INT)";
    let printed = run("rewrite s.sql q.sql", &[("s.sql", schema), ("q.sql", "SELECT a FROM t")]);
    assert!(printed.contains("no table or view `t`") && printed.contains("`CREAT TABLE t`"), "{printed}");
}

#[test]
fn indexes_and_client_commands_cost_nothing() {
    let schema = r"\connect shop
        CREATE TABLE t (a INT, b INT AS (a + 1) VIRTUAL, p VARCHAR(40) BINARY, d BLOB SUB_TYPE TEXT, s TEXT,
            KEY k (b) INVISIBLE, FULLTEXT KEY f (s) WITH PARSER ngram);
        \qecho next
        CREATE UNIQUE INDEX i ON t (a) INVISIBLE; ALTER TABLE t MODIFY a INT NOT NULL;
        ALTER TABLE t ALTER INDEX i VISIBLE;
        CREATE VIEW v AS SELECT DISTINCT a, b FROM t";
    let printed =
        run("rewrite s.sql q.sql --dialect=mysql", &[("s.sql", schema), ("q.sql", "SELECT b FROM t")]);
    assert_eq!(printed, "SELECT b\nFROM v;\n[exit status 0]");
}

#[test]
fn a_table_that_is_filled_from_a_query_is_a_view_that_is_taken_to_be_fresh() {
    let schema = "CREATE TABLE t (k INT, x INT); CREATE TABLE s AS SELECT k, SUM(x) AS total FROM t GROUP BY k;
        ALTER TABLE s ADD PRIMARY KEY (k); CREATE VIEW v AS SELECT total FROM s; INSERT INTO t SELECT * FROM s";
    let files = [("s.sql", schema), ("q.sql", "SELECT SUM(x) FROM t"), ("r.sql", "SELECT SUM(total) FROM v")];
    for (question, result) in [
        ("rewrite s.sql q.sql", "FROM s;"),
        ("rewrite s.sql q.sql --using=v", "FROM v;"),
        ("equiv q.sql r.sql --given s.sql", "-- yes"),
    ] {
        let printed = run(question, &files);
        assert!(printed.contains(result) && printed.contains("`s` is taken to be fresh"), "{printed}");
    }
}

#[test]
fn a_table_that_need_not_have_the_rows_of_its_query_is_left_out() {
    for (dialect, rest, warning) in [
        ("postgresql", "AS SELECT * FROM t WITH NO DATA", "only its columns"),
        ("sqlite", "AS SELECT * FROM t WHERE 1 = 0", "only its columns"),
        ("duckdb", "AS SELECT * FROM t LIMIT 0", "only its columns"),
        ("sqlite", "AS SELECT * FROM t; INSERT INTO s VALUES (1)", "changes the rows"),
        ("mysql", "SELECT * FROM t; DELETE FROM s WHERE a = 1", "changes the rows"),
        ("mysql", "SELECT * FROM t; CREATE VIEW w AS SELECT * FROM s; DELETE FROM w", "changes the rows"),
        ("postgresql", "AS SELECT * FROM t; CREATE TABLE child () INHERITS (s)", "changes the rows"),
        ("mysql", "(a TINYINT) SELECT * FROM t", "does not read"),
    ] {
        let schema = format!("CREATE TABLE t (a INT); CREATE TABLE s {rest}");
        let files = [("s.sql", &*schema), ("q.sql", "SELECT a FROM t")];
        let printed = run(&format!("rewrite s.sql q.sql --dialect={dialect}"), &files);
        assert!(printed.contains(warning) && printed.ends_with("[exit status 3]"), "{printed}");
    }
}

#[test]
fn a_filled_table_has_only_the_columns_that_it_stores_unchanged() {
    let schema = "CREATE TABLE t (a INT, n TEXT COLLATE NOCASE); CREATE TABLE s AS SELECT * FROM t; ALTER TABLE t ADD b INT";
    check(
        schema,
        &[
            ("sqlite", "SELECT a FROM t", "SELECT a FROM s"),
            ("sqlite", "SELECT a FROM t WHERE n = 'x'", NOT_FOUND),
            ("sqlite", "SELECT b FROM t", "no"),
        ],
    );
    let schema = "CREATE TABLE t (a INT, b INT); CREATE TABLE s AS SELECT a, a / b AS share FROM t";
    check(
        schema,
        &[
            ("mysql", "SELECT a / b * 3 FROM t", NOT_FOUND),
            ("duckdb", "SELECT a / b * 3 FROM t", "share * 3"),
        ],
    );
    for (dialect, query) in [
        ("mysql", "SELECT AVG(a) AS x FROM t"),
        ("sqlite", "SELECT CAST(r AS NUMERIC) AS x FROM t"),
        ("sqlite", "SELECT a AS x FROM t UNION ALL SELECT r FROM t"),
    ] {
        let schema = format!("CREATE TABLE t (a INT, r REAL); CREATE TABLE s AS {query}");
        check(&schema, &[(dialect, query, NOT_FOUND), ("postgresql", query, "FROM s")]);
    }
    let schema = "CREATE TABLE t (u COLLATE NOCASE); CREATE TABLE s AS SELECT * FROM t";
    check(schema, &[("sqlite", "SELECT COUNT(DISTINCT u) FROM t", NOT_FOUND)]);
}
