//! Tests `rewrite` on queries that have something which betwixt does not know.

use crate::rewrite_sql::{outcome, rewrite};
use crate::sql_warehouse::{Case, DAILY, check_results, confirm_results, schema};

const LATE: &str =
    "SELECT s.id, s.amount, s.kind, s.price, p.city FROM sale s JOIN shop p ON p.id = s.shop WHERE s.day > 1";
const SALES: &str = "SELECT id, day, kind, amount FROM sale";

/// Each case has a part of its result in PostgreSQL.
const CASES: &[Case] = &[
    (
        &[DAILY],
        "SELECT shop, quote_nullable(SUM(amount)) AS q FROM sale WHERE day > 1 GROUP BY 1 ORDER BY q DESC",
        "SELECT grouped.shop, quote_nullable(grouped.value2) AS q FROM (SELECT shop,",
    ),
    (
        &[DAILY],
        "WITH d AS (SELECT day, COUNT(*) AS n FROM sale GROUP BY day) SELECT percentile_disc(0.5) WITHIN GROUP (ORDER BY n) FROM d",
        "FROM v0 v GROUP BY v.day) SELECT percentile_disc(0.5) WITHIN GROUP (ORDER BY n) FROM d",
    ),
    (
        &[LATE],
        "SELECT quote_ident(p.city), s.price FROM sale s JOIN shop p ON p.id = s.shop
            WHERE s.day > 1 AND num_nulls(s.amount) = 0 AND kind BETWEEN 'a' AND 'az'",
        "WHERE kind BETWEEN 'a' AND 'az') joined WHERE num_nulls(joined.amount) = 0",
    ),
    (
        &[SALES],
        "SELECT kind FROM sale WHERE day = 1 AND amount > 0 OR num_nulls(amount) = 1",
        "sale WHERE day = 1 AND amount > 0 OR num_nulls(amount) = 1",
    ),
    (
        &[SALES],
        "SELECT s.id, g FROM sale s CROSS JOIN generate_series(1, s.day) g WHERE s.amount > 0",
        "FROM v0) s CROSS JOIN generate_series(1, s.day) g",
    ),
    (
        &[SALES],
        "SELECT id FROM sale s WHERE EXISTS (SELECT 1 FROM sale t WHERE num_nulls(t.amount, s.amount) = t.day)",
        "FROM v0) t WHERE num_nulls(t.amount, s.amount) = t.day)",
    ),
    (
        &[SALES],
        "SELECT num_nulls(amount) FROM sale WHERE day = 1 UNION ALL SELECT day FROM sale ORDER BY 1",
        "FROM v0 WHERE day = 1) sale UNION ALL SELECT day FROM (SELECT day FROM v0) sale ORDER BY 1",
    ),
    (
        &[SALES],
        "SELECT id FROM (SELECT id FROM sale ORDER BY id DESC) z LIMIT 1",
        "FROM v0 ORDER BY id DESC) z LIMIT 1",
    ),
    (
        &[SALES],
        "SELECT day FROM sale WHERE(amount > 0)AND num_nulls(day) = 0 AND(id > 1)ORDER BY day",
        "sale WHERE num_nulls(day) = 0 ORDER BY day",
    ),
];

#[test]
fn the_largest_part_is_rewritten_and_the_rest_stays() {
    check_results(CASES, "postgresql");
}

#[test]
#[ignore = "needs the engines"]
fn postgresql_agrees() {
    confirm_results(CASES.iter(), "postgresql");
}

#[test]
fn no_part_is_replaced_if_the_rest_could_see_that() {
    let cases: &[(&[&str], &str, &str)] = &[
        // The rest sees a whole row, all columns, a system column, or a key.
        (&[SALES], "postgresql", "SELECT to_json(sale) FROM sale"),
        (&[SALES], "postgresql", "SELECT to_json(s.*) FROM sale s"),
        (&[SALES], "postgresql", "SELECT *, f(day) FROM sale"),
        (&[SALES], "postgresql", "SELECT f(day) AS count, * FROM sale"),
        (&[SALES], "sqlite", "SELECT f(rowid) FROM sale"),
        (&[SALES], "duckdb", "SELECT f(COLUMNS('a.*')) FROM sale"),
        (&[SALES], "postgresql", "SELECT id, f(day) FROM sale GROUP BY id"),
        // The rest names a column in an unusual way, or by a name that the engine has made up.
        (&[SALES], "duckdb", "SELECT kind.upper() FROM sale"),
        (&[SALES], "duckdb", "SELECT {'a':day} FROM sale"),
        (&[SALES], "postgresql", r#"SELECT f(U&"d\0061y") FROM sale"#),
        (&[DAILY], "duckdb", "SELECT to_json(x) FROM (SELECT COUNT(*) FROM sale) x"),
        (&[DAILY], "duckdb", "WITH x AS (SELECT f(COUNT(*)) FROM sale) SELECT * FROM x"),
        (&[DAILY], "spark", "SELECT to_json(struct(day, COUNT(*))) AS j FROM sale GROUP BY day"),
        // A word is not the keyword, or not the column, that it seems.
        (&[SALES], "sqlite", "SELECT f(id) FROM sale WHERE day > 1 AND id > offset OR day = 1"),
        (&[SALES], "mysql", "SELECT offset.id FROM sale offset"),
        (&[SALES], "mysql", "SELECT f(id) FROM sale WHERE day > 1 /*! OR 1 */"),
        (&[DAILY], "mysql", "SELECT TIMESTAMPADD(DAY, COUNT(*), '2020-01-01') AS t FROM sale GROUP BY day"),
        // The function could tell a truth value from an integer, or a count from a sum.
        (&[DAILY], "mysql", "SELECT json_array(SUM(amount) > 100) AS j FROM sale GROUP BY day"),
        (&[DAILY], "mysql", "SELECT json_type(json_array(COUNT(*))) AS j FROM sale GROUP BY day"),
        // The function may be an aggregate, which sees each row.
        (&[DAILY], "postgresql", "SELECT f(shop), SUM(amount) AS s FROM sale GROUP BY shop"),
        (&[DAILY], "postgresql", "SELECT f(g(shop), SUM(amount)) AS s FROM sale GROUP BY shop"),
        // A common table expression hides the table, or the view.
        (&[SALES], "postgresql", "WITH sale AS (SELECT f() AS day) SELECT day FROM sale"),
        (&[SALES], "postgresql", "WITH v0 AS (SELECT f() AS day) SELECT day FROM sale"),
        // The rest reads a table, draws at random, or has parameters that are known by their order.
        (&[SALES], "postgresql", "SELECT f(s.day) FROM sale s, web w"),
        (&[SALES], "duckdb", "SELECT f(day) FROM sale, query_table('web')"),
        (&[SALES], "postgresql", "SELECT day FROM sale WHERE random() < 0.5"),
        (&[SALES], "sqlite", "SELECT f(?) FROM sale WHERE day = ?"),
        // Equal numbers may have different digits.
        (
            &["SELECT price FROM sale WHERE price = cut"],
            "postgresql",
            "SELECT f(cut) FROM sale WHERE price = cut",
        ),
    ];
    for (views, dialect, query) in cases {
        let answer = rewrite(&schema(views).join(";\n"), query, &format!("--dialect={dialect}"));
        assert_eq!(answer["verdict"], "unknown", "{query}\n{answer}");
    }
}

#[test]
fn a_column_called_end_closes_no_case() {
    let schema = "CREATE TABLE t (a INT, end INT); CREATE VIEW v AS SELECT * FROM t";
    let filter = "WHERE CASE WHEN end > 0 AND a > 1 AND f(a) THEN 0 ELSE 1 END = 1";
    let result = outcome(schema, &format!("SELECT a FROM t {filter}"), "--dialect=mysql");
    assert!(result.ends_with(&format!("FROM v) t {filter}")), "{result}");
}

#[test]
fn an_unknown_function_gets_a_sum_as_wide_as_the_engine_makes_it() {
    let query = "SELECT bit_count(SUM(amount)) AS s, hex(COUNT(*)) AS n FROM sale GROUP BY day";
    let result = outcome(&schema(&[DAILY]).join(";\n"), query, "--dialect=duckdb");
    assert!(result.contains("(SELECT SUM(total) AS value1, CAST(SUM(n) AS BIGINT) AS value2"), "{result}");
}

#[test]
fn with_partial_the_rest_may_read_tables() {
    let query = "SELECT f(s.day) FROM sale s JOIN web w ON g(w.day)";
    let result = outcome(&schema(&[SALES]).join(";\n"), query, "--partial");
    assert!(result.ends_with("FROM (SELECT day FROM v0) s JOIN web w ON g(w.day)"), "{result}");
}
