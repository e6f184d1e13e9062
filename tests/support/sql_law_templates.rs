//! For each law of the calculus for SQL, pairs of queries that it proves equivalent, and a near miss of each.
//!
//! The tables are described in `sql_pairs.rs`. Spark is left out, since it has no constraints.

use crate::sql_vocabulary::Dialect::{Duckdb, Mysql, Postgresql};
use crate::sql_vocabulary::{Dialect, NOT_SPARK};

/// The parts of a template, each with its choices.
pub const PARTS: &[(&str, &str)] = &[
    ("$table", "r; s; t"),
    ("$keyless", "s; t"),
    ("$filter", "x.b > 0; x.b <> 1; x.b IN (1, 2); (x.b < 2 OR x.a IS NULL); x.b BETWEEN 0 AND 2"),
    ("$value", "x.b; x.b + 1; x.a - x.b; COALESCE(x.b, 1)"),
    ("$compare", "=; <; <=; >; <>"),
    ("$extremum", "MIN; MAX"),
    ("$aggregate", "SUM; MIN; MAX; COUNT"),
    ("$number", "2; 3"),
    ("$year", "2023; 2024"),
];

/// A pair of queries that a law proves equivalent.
pub struct Template {
    /// The name of the law in the explanation, which ends at a colon.
    pub law: &'static str,
    pub dialects: &'static [Dialect],
    pub sides: [&'static str; 2],
    /// The near miss has the second text wherever a side has the first.
    pub slip: [&'static str; 2],
}

pub const TEMPLATES: &[Template] = &[
    Template {
        law: "outer join",
        dialects: NOT_SPARK,
        sides: [
            "SELECT x.a, y.b FROM $table x LEFT JOIN t y ON x.k $compare y.k WHERE $filter",
            "SELECT x.a, y.b FROM $table x JOIN t y ON x.k $compare y.k WHERE $filter UNION ALL SELECT \
             x.a, NULL FROM $table x WHERE $filter AND NOT EXISTS (SELECT 1 FROM t y WHERE x.k $compare \
             y.k)",
        ],
        // The two parts may have duplicates.
        slip: ["UNION ALL", "UNION"],
    },
    Template {
        law: "outer join",
        dialects: NOT_SPARK,
        sides: [
            "SELECT $value, y.a FROM s x LEFT JOIN r y ON x.k = y.k",
            "SELECT $value, y.a FROM s x JOIN r y ON x.k = y.k",
        ],
        // Only a foreign key gives each row a match.
        slip: ["FROM s", "FROM t"],
    },
    Template {
        law: "window",
        dialects: NOT_SPARK,
        sides: [
            "SELECT x.k, $aggregate(x.a) OVER (PARTITION BY x.b) FROM r x",
            "SELECT x.k, (SELECT $aggregate(y.a) FROM r y WHERE y.b = x.b) FROM r x",
        ],
        // The rows with `NULL` form a partition, but are not equal.
        slip: ["FROM r", "FROM $keyless"],
    },
    Template {
        law: "window",
        dialects: NOT_SPARK,
        sides: [
            "SELECT $value, RANK() OVER (ORDER BY x.b) FROM r x",
            "SELECT $value, 1 + (SELECT COUNT(*) FROM r y WHERE y.b < x.b) FROM r x",
        ],
        // Ties leave gaps only in `RANK`.
        slip: ["RANK", "DENSE_RANK"],
    },
    Template {
        law: "limit",
        dialects: NOT_SPARK,
        sides: [
            "SELECT z.a FROM (SELECT x.a FROM r x ORDER BY x.k LIMIT $number) z",
            "SELECT x.a FROM r x WHERE (SELECT COUNT(*) FROM r y WHERE y.k < x.k) < $number",
        ],
        // A row is not before itself.
        slip: ["y.k < x.k", "y.k <= x.k"],
    },
    Template {
        law: "decorrelation",
        dialects: NOT_SPARK,
        sides: [
            "SELECT x.k, g.v FROM $table x JOIN (SELECT y.k, $aggregate(y.a) AS v FROM t y GROUP BY y.k) g \
             ON g.k = x.b",
            "SELECT x.k, (SELECT $aggregate(y.a) FROM t y WHERE y.k = x.b) FROM $table x WHERE EXISTS \
             (SELECT 1 FROM t y WHERE y.k = x.b)",
        ],
        // The join leaves out a key of the grouping.
        slip: ["GROUP BY y.k", "GROUP BY y.k, y.b"],
    },
    Template {
        law: "grouping of a union",
        dialects: NOT_SPARK,
        sides: [
            "SELECT 1, $aggregate(x.a) FROM $table x UNION SELECT 2, $aggregate($value) FROM t x",
            "SELECT 1, $aggregate(x.a) FROM $table x UNION ALL SELECT 2, $aggregate($value) FROM t x",
        ],
        // With the same constant, the two rows may be duplicates.
        slip: ["SELECT 2,", "SELECT 1,"],
    },
    Template {
        law: "self-join",
        dialects: NOT_SPARK,
        sides: [
            "SELECT $value, y.a FROM r x JOIN r y ON x.k = y.k WHERE $filter",
            "SELECT $value, x.a FROM r x WHERE $filter",
        ],
        // The column is no key.
        slip: ["x.k = y.k", "x.b = y.b"],
    },
    Template {
        law: "self-join",
        dialects: NOT_SPARK,
        sides: [
            "SELECT $value, y.k FROM r x JOIN r y ON x.a = y.a",
            "SELECT $value, x.k FROM r x WHERE x.a IS NOT NULL",
        ],
        // A unique column may be `NULL`.
        slip: [" WHERE x.a IS NOT NULL", ""],
    },
    Template {
        law: "grouping by a key",
        dialects: NOT_SPARK,
        sides: [
            "SELECT x.b, $aggregate(y.a) FROM r x JOIN $keyless y ON y.k = x.k GROUP BY x.k, x.b",
            "SELECT x.b, (SELECT $aggregate(y.a) FROM $keyless y WHERE y.k = x.k) FROM r x WHERE x.k IN \
             (SELECT y.k FROM $keyless y)",
        ],
        // The table has no key.
        slip: ["FROM r", "FROM t"],
    },
    Template {
        law: "semi-join",
        dialects: NOT_SPARK,
        sides: [
            "SELECT $value FROM r x JOIN t y ON x.a $compare y.a WHERE EXISTS (SELECT 1 FROM t z \
             WHERE x.a $compare z.a)",
            "SELECT $value FROM r x JOIN t y ON x.a $compare y.a",
        ],
        // The join supplies a row of another table.
        slip: ["FROM t z", "FROM s z"],
    },
    Template {
        law: "duplicates",
        dialects: NOT_SPARK,
        sides: [
            "SELECT DISTINCT $value FROM s x JOIN t y ON x.a $compare y.a",
            "SELECT DISTINCT $value FROM s x WHERE EXISTS (SELECT 1 FROM t y WHERE x.a $compare y.a)",
        ],
        // A bag sees duplicates.
        slip: ["DISTINCT ", ""],
    },
    Template {
        law: "duplicates",
        dialects: NOT_SPARK,
        sides: [
            "SELECT $extremum($value) FROM s x JOIN t y ON x.a = y.a",
            "SELECT $extremum($value) FROM s x WHERE x.a IN (SELECT y.a FROM t y)",
        ],
        // A sum sees duplicates.
        slip: ["$extremum", "SUM"],
    },
    Template {
        law: "sum of cases",
        dialects: NOT_SPARK,
        sides: [
            "SELECT COALESCE(SUM(CASE WHEN $filter THEN x.k ELSE 0 END), 0) FROM $table x",
            "SELECT COALESCE(SUM(x.k), 0) FROM $table x WHERE $filter",
        ],
        // The other branch adds something.
        slip: ["ELSE 0", "ELSE 1"],
    },
    Template {
        law: "sum of terms",
        dialects: NOT_SPARK,
        sides: [
            "SELECT SUM($number * x.k + x.b) FROM r x WHERE $filter",
            "SELECT $number * SUM(x.k) + SUM(x.b) FROM r x WHERE $filter",
        ],
        // A `NULL` in one term drops the other term too.
        slip: ["x.k", "x.a"],
    },
    Template {
        law: "roll-up",
        dialects: NOT_SPARK,
        sides: [
            "SELECT g.k, SUM(g.v) FROM (SELECT x.k, SUM($value) AS v FROM $keyless x GROUP BY x.k, x.a) g \
             GROUP BY g.k",
            "SELECT x.k, SUM($value) FROM $keyless x GROUP BY x.k",
        ],
        // Two groups may have the same sum.
        slip: ["SUM(g.v)", "SUM(DISTINCT g.v)"],
    },
    Template {
        law: "roll-up",
        dialects: NOT_SPARK,
        sides: [
            "SELECT MAX(g.v) FROM (SELECT MAX($value) AS v FROM $keyless x GROUP BY x.k) g",
            "SELECT MAX($value) FROM $keyless x",
        ],
        // The two aggregates are of different kinds.
        slip: ["MAX(g.v)", "MIN(g.v)"],
    },
    Template {
        law: "count as a quantifier",
        dialects: NOT_SPARK,
        sides: [
            "SELECT $value FROM $table x WHERE (SELECT COUNT(*) FROM t y WHERE x.k $compare y.k) > 0",
            "SELECT $value FROM $table x WHERE EXISTS (SELECT 1 FROM t y WHERE x.k $compare y.k)",
        ],
        // A count of a column skips `NULL`.
        slip: ["COUNT(*)", "COUNT(y.a)"],
    },
    Template {
        law: "`MIN` and `MAX` as quantifiers",
        dialects: NOT_SPARK,
        sides: [
            "SELECT $value FROM $table x WHERE x.k < (SELECT MAX(y.a) FROM $keyless y)",
            "SELECT $value FROM $table x WHERE EXISTS (SELECT 1 FROM $keyless y WHERE x.k < y.a)",
        ],
        // The least value is no upper bound.
        slip: ["MAX", "MIN"],
    },
    Template {
        law: "calendar",
        dialects: &[Duckdb, Postgresql, Mysql],
        sides: [
            "SELECT $value FROM t x WHERE EXTRACT(YEAR FROM x.d) = $year",
            "SELECT $value FROM t x WHERE x.d >= DATE '$year-01-01' AND x.d <= DATE '$year-12-31'",
        ],
        // The last day belongs to the year.
        slip: ["<= DATE", "< DATE"],
    },
    Template {
        law: "calendar",
        dialects: &[Duckdb, Postgresql],
        sides: [
            "SELECT x.a FROM t x WHERE date_trunc('year', date_trunc('month', x.d)) = DATE '$year-01-01'",
            "SELECT x.a FROM t x WHERE date_trunc('year', x.d) = DATE '$year-01-01'",
        ],
        // A quarter is not the whole year.
        slip: ["'year', date_trunc", "'quarter', date_trunc"],
    },
    Template {
        law: "real arithmetic",
        dialects: NOT_SPARK,
        sides: [
            "SELECT (x.f + x.a) * $number FROM t x WHERE $filter",
            "SELECT x.f * $number + x.a * $number FROM t x WHERE $filter",
        ],
        // The factor belongs to both terms.
        slip: ["x.a * $number", "x.a"],
    },
    Template {
        law: "scalar subquery",
        dialects: &[Duckdb, Postgresql, Mysql],
        sides: [
            "SELECT $value FROM $table x WHERE x.a = (SELECT y.k FROM r y WHERE y.b = $number)",
            "SELECT $value FROM $table x WHERE x.a IN (SELECT y.k FROM r y WHERE y.b = $number)",
        ],
        // Without a row, the subquery is `NULL`, while `IN` is false.
        slip: ["WHERE x.a", "WHERE NOT x.a"],
    },
    Template {
        law: "bijection",
        dialects: NOT_SPARK,
        sides: [
            "SELECT x.a FROM $table x JOIN t y ON x.k = y.k WHERE x.k > 1 AND y.a < x.k",
            "SELECT x.a FROM t y JOIN $table x ON x.k = y.k WHERE y.k >= 2 AND y.a < y.k AND y.a <> x.k",
        ],
        // Corresponding rows show different values.
        slip: ["SELECT x.a FROM t y", "SELECT y.a FROM t y"],
    },
    Template {
        law: "equal bags",
        dialects: NOT_SPARK,
        sides: [
            "SELECT $aggregate(x.a) FROM $table x WHERE x.k < x.b AND x.b < $number",
            "SELECT $aggregate(x.a) FROM $table x WHERE x.k < x.b AND x.b < $number AND x.k < $number",
        ],
        // One bag has fewer rows.
        slip: ["AND x.k < $number", "AND x.k < 0"],
    },
    Template {
        law: "same query",
        dialects: NOT_SPARK,
        sides: [
            "SELECT x.k FROM $table x WHERE x.a < $number",
            "SELECT y.k FROM (SELECT x.a, x.k FROM $table x) y WHERE y.a < $number",
        ],
        // The subquery's other column is tested.
        slip: ["y.a <", "y.k <"],
    },
    Template {
        law: "recursion",
        dialects: NOT_SPARK,
        sides: [
            "WITH RECURSIVE p (n) AS (SELECT x.k FROM r x WHERE $filter UNION SELECT y.a FROM p JOIN \
             $keyless y ON y.k = p.n) SELECT n FROM p",
            "WITH RECURSIVE q (m) AS (SELECT x.k FROM r x WHERE $filter UNION SELECT z.a FROM $keyless z, \
             q WHERE q.m = z.k) SELECT m FROM q",
        ],
        // The steps differ.
        slip: ["q.m = z.k", "q.m = z.b"],
    },
    Template {
        law: "first-order logic with equality and linear arithmetic, by a checked tableau",
        dialects: NOT_SPARK,
        sides: [
            "SELECT $value FROM $table x WHERE x.a < x.k AND x.k < $number",
            "SELECT $value FROM $table x WHERE x.a < x.k AND x.k < $number AND x.a + 1 < $number",
        ],
        // The integers leave a gap of only one.
        slip: ["x.a + 1", "x.a + 2"],
    },
];
