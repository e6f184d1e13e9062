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
        (&[SALES], "sqlite", "SELECT f(rowid) FROM sale"),
        (&[SALES], "duckdb", "SELECT f(COLUMNS('a.*')) FROM sale"),
        (&[SALES], "postgresql", "SELECT id, f(day) FROM sale GROUP BY id"),
        // The function may be an aggregate, which sees each row.
        (&[DAILY], "postgresql", "SELECT f(shop), SUM(amount) AS s FROM sale GROUP BY shop"),
        (&[DAILY], "postgresql", "SELECT f(g(shop), SUM(amount)) AS s FROM sale GROUP BY shop"),
        // A common table expression hides the table, or the view.
        (&[SALES], "postgresql", "WITH sale AS (SELECT f() AS day) SELECT day FROM sale"),
        (&[SALES], "postgresql", "WITH v0 AS (SELECT f() AS day) SELECT day FROM sale"),
        // The rest reads a table, draws at random, or has parameters that are known by their order.
        (&[SALES], "postgresql", "SELECT f(s.day) FROM sale s, web w"),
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
fn with_partial_the_rest_may_read_tables() {
    let query = "SELECT f(s.day) FROM sale s JOIN web w ON g(w.day)";
    let result = outcome(&schema(&[SALES]).join(";\n"), query, "--partial");
    assert!(result.ends_with("FROM (SELECT day FROM v0) s JOIN web w ON g(w.day)"), "{result}");
}
