//! Tests which printed texts are accepted for a proved query, and which are not.

use super::*;
use crate::sql::syntax::read_schema;

/// Whether SQLite's reading of `printed` is accepted as the query `proved`.
fn is_accepted(proved: &str, printed: &str) -> bool {
    is_accepted_in(Dialect::Sqlite, proved, printed)
}

/// Whether `printed` is accepted as the query `proved`, when both are read in this dialect.
fn is_accepted_in(dialect: Dialect, proved: &str, printed: &str) -> bool {
    let schema = Source::new("s.sql", "CREATE TABLE t (a INT, b INT, s TEXT); CREATE TABLE u (a INT, c INT)");
    let catalog = read_schema(&schema, dialect).unwrap();
    let statement = read_result(&Source::new("q.sql", proved), &catalog, dialect).ok().unwrap();
    check_text(printed, &statement, &catalog, dialect).is_ok()
}

#[test]
fn another_layout_is_accepted() {
    for (proved, printed) in [
        (
            "SELECT x.b FROM (SELECT a + 1 AS b FROM t WHERE a > 0) x",
            "SELECT a + 1 AS b FROM t WHERE NOT (a <= 0)",
        ),
        ("SELECT a IS NOT DISTINCT FROM NULL FROM t", "SELECT a IS NULL FROM t"),
        ("SELECT b FROM t, u WHERE c = 1 AND t.a = u.a", "SELECT b FROM t JOIN u ON t.a = u.a WHERE c = 1"),
        (
            "SELECT b FROM t LEFT JOIN (SELECT a FROM u WHERE c = 1) x ON x.a = t.a",
            "SELECT b FROM t LEFT JOIN u ON u.a = t.a AND c = 1",
        ),
    ] {
        assert!(is_accepted(proved, printed), "{printed}");
    }
}

#[test]
fn a_damaged_text_is_refused() {
    for (proved, printed) in [
        ("SELECT a - (b - 1) FROM t", "SELECT a - b - 1 FROM t"),
        ("SELECT a = NULL FROM t", "SELECT a IS NULL FROM t"),
        ("SELECT a FROM t", "SELECT a AS b FROM t"),
        ("SELECT a FROM t", "SELECT DISTINCT a FROM t"),
        ("SELECT a FROM t WHERE a > 1 AND b > 1", "SELECT a FROM t WHERE a > 1"),
        ("SELECT a FROM t WHERE a > 1", "SELECT a FROM t WHERE a > 1 AND b > 1"),
        ("SELECT a FROM t WHERE s = 'x'' OR ''1'", "SELECT a FROM t WHERE s = 'x' OR '1'"),
        ("SELECT a FROM t WHERE s = 'x''; --'", "SELECT a FROM t WHERE s = 'x'; --'"),
        ("SELECT x.a FROM t x, t y WHERE x.b = 1", "SELECT x.a FROM t x, t y WHERE y.b = 1"),
        ("SELECT x.a FROM t x, t y ORDER BY x.a", "SELECT x.a FROM t x, t y ORDER BY a"),
        ("SELECT a FROM t ORDER BY b DESC LIMIT 2", "SELECT a FROM t ORDER BY b LIMIT 2"),
        ("SELECT a FROM t LIMIT 2 OFFSET 1", "SELECT a FROM t LIMIT 2"),
        ("SELECT b FROM t LEFT JOIN u ON c = 1", "SELECT b FROM t LEFT JOIN u ON 1 = 1 WHERE c = 1"),
        (
            "SELECT k FROM t LEFT JOIN (SELECT 1 AS k FROM u) x ON b = 1",
            "SELECT 1 AS k FROM t LEFT JOIN u ON b = 1",
        ),
        ("SELECT COUNT(*) FROM (SELECT 1 AS k FROM t) x GROUP BY k", "SELECT COUNT(*) FROM t"),
        ("SELECT SUM(b) FROM t GROUP BY a, s", "SELECT SUM(b) FROM t GROUP BY a"),
        ("SELECT a FROM t EXCEPT SELECT a FROM u", "SELECT a FROM t EXCEPT SELECT DISTINCT c FROM u"),
        ("SELECT a FROM t UNION SELECT a FROM u", "SELECT a FROM t UNION ALL SELECT a FROM u"),
        (
            "SELECT b FROM t WHERE EXISTS (SELECT 1 FROM u WHERE c = t.a)",
            "SELECT b FROM t WHERE EXISTS (SELECT 1 FROM u WHERE c = a)",
        ),
    ] {
        assert!(is_accepted(proved, proved) && !is_accepted(proved, printed), "{printed}");
    }
}

#[test]
fn a_bare_column_that_an_alias_hides_is_refused() {
    for (dialect, text) in [
        (Dialect::Duckdb, "SELECT COUNT(t.a) AS a FROM t GROUP BY t.a + 1 HAVING COLUMN + 1 > COUNT(*)"),
        (Dialect::Spark, "SELECT t.b AS a FROM t ORDER BY COLUMN + 1"),
    ] {
        let qualified = text.replace("COLUMN", "t.a");
        assert!(is_accepted_in(dialect, &qualified, &qualified), "{text}");
        assert!(!is_accepted_in(dialect, &qualified, &text.replace("COLUMN", "a")), "{text}");
    }
}
