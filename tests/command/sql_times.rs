//! Tests dates and times in SQL: ranges, the clock, and views that truncate to days or months.

use crate::sql_pitfalls::{NOT_FOUND, check};

#[test]
fn times_and_parameters() {
    check(
        "CREATE TABLE t (k INT, at TIMESTAMP NOT NULL, x INT); CREATE TABLE u (at TIMESTAMP, x INT);
        CREATE VIEW recent AS SELECT k, at FROM t WHERE at >= '2024-01-01 00:00:00'::timestamp without time zone;
        CREATE VIEW days AS SELECT date_trunc('day', at) AS d, SUM(x) AS s FROM t GROUP BY 1;
        CREATE VIEW months AS SELECT date_trunc('month', at) AS m, SUM(x) AS s FROM u GROUP BY 1",
        &[
            ("postgresql", "SELECT k FROM t WHERE at >= '2024-01-01'", "SELECT k FROM recent"),
            ("postgresql", "SELECT at FROM t WHERE at > '2024-03-01 00:00:00' AND k = $1", "k = $1"),
            ("postgresql", "SELECT k FROM t WHERE at > '2024-03-01' AND at < now() - INTERVAL '1 day'", "at < NOW() - INTERVAL"),
            ("postgresql", "SELECT k FROM t WHERE at > now()", NOT_FOUND),
            ("postgresql", "SELECT now() FILTER (WHERE k > 0) FROM t", "the function `now`"),
            ("postgresql", "SELECT k FROM t WHERE k = %s AND at > '2024-03-01'", "WHERE k = %s AND"),
            ("postgresql", "SELECT SUM(x) FROM t GROUP BY date_trunc('week', at)", "GROUP BY DATE_TRUNC('week', d)"),
            ("duckdb", "SELECT SUM(x) FROM u WHERE EXTRACT(YEAR FROM at) = 2024", "WHERE EXTRACT(YEAR FROM m) = 2024"),
            ("postgresql", "SELECT SUM(x) FROM u GROUP BY date_trunc('week', at)", NOT_FOUND),
            ("postgresql", "SELECT SUM(x) FROM t GROUP BY EXTRACT(HOUR FROM at)", NOT_FOUND),
        ],
    );
    check(
        "CREATE TABLE t (d DATE); CREATE VIEW v AS SELECT d FROM t WHERE d < CURRENT_DATE",
        &[("postgresql", "SELECT d FROM t WHERE d < CURRENT_DATE", NOT_FOUND)],
    );
    check(
        "CREATE TABLE t (at DATETIME); CREATE TABLE u (at DATETIME);
        CREATE VIEW v AS SELECT date(at) AS d, COUNT(*) AS n FROM t GROUP BY 1;
        CREATE VIEW w AS SELECT CAST(at AS DATE) AS d, COUNT(*) AS n FROM u GROUP BY 1",
        &[
            (
                "sqlite",
                "SELECT COUNT(*) FROM t GROUP BY strftime('%Y-%m', at)",
                "GROUP BY STRFTIME('%Y-%m', d)",
            ),
            ("sqlite", "SELECT COUNT(*) FROM t GROUP BY strftime('%d %H', at)", NOT_FOUND),
            ("sqlite", "SELECT COUNT(*) FROM u GROUP BY strftime('%Y-%m', at)", NOT_FOUND),
        ],
    );
}

#[test]
fn a_range_of_whole_days_or_months() {
    check(
        "CREATE TABLE t (at TIMESTAMP, x INT); CREATE TABLE u (at TIMESTAMP, x INT);
        CREATE VIEW days AS SELECT CAST(at AS DATE) AS d, SUM(x) AS s FROM t GROUP BY 1;
        CREATE VIEW months AS SELECT date_trunc('month', at) AS m, SUM(x) AS s FROM u GROUP BY 1",
        &[
            (
                "postgresql",
                "SELECT SUM(x) FROM t WHERE at >= '2024-03-05' AND at < '2024-04-01'",
                "d >= '2024-03-05' AND d < '2024-04-01'",
            ),
            (
                "duckdb",
                "SELECT SUM(x) FROM t GROUP BY date_trunc('month', at)",
                "DATE_TRUNC('month', CAST(d AS TIMESTAMP))",
            ),
            ("postgresql", "SELECT SUM(x) FROM u WHERE at < '2024-04-01'", "m < '2024-04-01'"),
            ("postgresql", "SELECT SUM(x) FROM u WHERE at < '2024-04-02'", NOT_FOUND),
            ("postgresql", "SELECT SUM(x) FROM t WHERE at <= '2024-04-01'", NOT_FOUND),
            ("sqlite", "SELECT SUM(x) FROM t WHERE at < '2024-04-01'", NOT_FOUND),
            (
                "sqlite",
                "SELECT (SELECT COUNT(t.x) FILTER (WHERE u.x > 0) FROM u) FROM t",
                "outer query's columns",
            ),
        ],
    );
}

#[test]
fn a_bound_that_need_not_be_the_start_of_a_unit() {
    check(
        "CREATE TABLE t (at TIMESTAMP, x INT); CREATE TABLE u (d DATE, x INT);
        CREATE VIEW days AS SELECT date(at) AS d, SUM(x) AS s FROM t GROUP BY 1;
        CREATE VIEW months AS SELECT date_trunc('month', d) AS m, SUM(x) AS s FROM u GROUP BY 1",
        &[
            ("postgresql", "SELECT SUM(x) FROM t WHERE at >= now() - INTERVAL '1 day'", NOT_FOUND),
            (
                "postgresql",
                "SELECT SUM(x) FROM t WHERE at >= CURRENT_DATE - INTERVAL '1 day 2 hours'",
                NOT_FOUND,
            ),
            ("mysql", "SELECT SUM(x) FROM t WHERE at >= CURRENT_DATE - 30", NOT_FOUND),
            ("postgresql", "SELECT SUM(x) FROM t GROUP BY to_char(at, 'DD HH24')", NOT_FOUND),
            ("postgresql", "SELECT SUM(x) FROM u WHERE d <= '2024-02-28'", NOT_FOUND),
            ("postgresql", "SELECT SUM(x) FROM u WHERE d < DATE '2024-02-01' + INTERVAL '1 week'", NOT_FOUND),
        ],
    );
}
