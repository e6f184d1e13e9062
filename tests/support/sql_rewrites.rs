//! Draws a random query in two spellings that mean the same, and makes slips in one of them.
//!
//! A rule has two spellings of a query, a condition or a value, with holes for smaller ones. Each query has
//! the integer columns `k`, `a` and `b`, so any query can stand for a table in another.
//!
//! | Hole | What fills it |
//! |---|---|
//! | `$R`, `$S`, `$T` | A table, or a query in brackets |
//! | `$p`, `$q` | A filter on the row `x`, whose spellings are true of the same rows |
//! | `$c`, `$d` | A condition on `x`, whose spellings are also `NULL` for the same rows |
//! | `$v`, `$w` | An integer that is computed from `x` |
//! | `$o`, `$g`, `$j`, `$n` | A comparison, an aggregate, a kind of join and a number |

use fastrand::Rng;
use itertools::Itertools;

use crate::sql_vocabulary::Dialect::{Duckdb, Mysql, Postgresql, Spark};
use crate::sql_vocabulary::{ALL, Dialect, NOT_MYSQL, NOT_SPARK, NOT_SQLITE, list};

/// The dialects that have a construct, and its two spellings.
type Rule = (&'static [Dialect], &'static str, &'static str);

const WITH_GROUPING_SETS: &[Dialect] = &[Duckdb, Postgresql, Spark];

#[rustfmt::skip]
const QUERIES: &[Rule] = &[
    (ALL, "SELECT x.k, $v AS a, $w AS b FROM $R x WHERE $p",
        "SELECT x.k, $v AS a, $w AS b FROM (SELECT x.k, x.a, x.b FROM $R x WHERE $p) x"),
    (ALL, "SELECT x.k, x.a, $v AS b FROM $R x WHERE $p AND $q",
        "WITH w AS (SELECT x.k, x.a, x.b FROM $R x WHERE $q) SELECT x.k, x.a, $v AS b FROM w x WHERE $p"),
    (ALL, "SELECT DISTINCT x.k, x.a, x.b FROM $R x WHERE $p",
        "SELECT x.k, x.a, x.b FROM $R x WHERE $p GROUP BY x.b, x.a, x.k"),
    // Joins.
    (ALL, "SELECT x.k, y.a, $v AS b FROM $R x JOIN $S y ON x.a $o y.k WHERE $p",
        "SELECT x.k, y.a, $v AS b FROM $S y, $R x WHERE $p AND x.a $o y.k"),
    (ALL, "SELECT x.k, y.a, z.b FROM $R x JOIN $S y ON x.k = y.k $j $T z ON y.a = z.a",
        "SELECT x.k, y.a, z.b FROM $S y JOIN $R x USING (k) $j $T z ON z.a = y.a"),
    (ALL, "SELECT x.k, y.a, y.b FROM $R x LEFT JOIN $S y ON x.a $o y.k AND $c",
        "SELECT x.k, y.a, y.b FROM $S y RIGHT JOIN $R x ON $c AND x.a $o y.k"),
    (ALL, "SELECT x.k, x.a, y.b FROM $R y LEFT JOIN $S x ON x.k = y.k WHERE x.a $o $n",
        "SELECT x.k, x.a, y.b FROM $R y JOIN $S x ON x.k = y.k AND x.a $o $n"),
    (ALL, "SELECT x.k, x.a, $v AS b FROM $R x LEFT JOIN $S y ON x.a = y.k WHERE y.k IS NULL",
        "SELECT x.k, x.a, $v AS b FROM $R x WHERE NOT EXISTS (SELECT 1 FROM $S y WHERE x.a = y.k)"),
    (NOT_SPARK, "SELECT x.k, x.a, x.b FROM $R x LEFT JOIN r y ON x.a = y.k WHERE $p",
        "SELECT x.k, x.a, x.b FROM $R x WHERE $p"),
    (NOT_MYSQL, "SELECT x.k, y.a, y.b FROM $R x FULL JOIN $S y ON x.k = y.k",
        "SELECT x.k, y.a, y.b FROM $R x LEFT JOIN $S y ON x.k = y.k UNION ALL \
         SELECT NULL, y.a, y.b FROM $S y WHERE NOT EXISTS (SELECT 1 FROM $R x WHERE x.k = y.k)"),
    (ALL, "SELECT DISTINCT x.k, x.a, $v AS b FROM $R x JOIN $S y ON x.a = y.a",
        "SELECT DISTINCT x.k, x.a, $v AS b FROM $R x WHERE x.a IN (SELECT y.a FROM $S y)"),
    // Groupings.
    (ALL, "SELECT x.k, $g($v) AS a, COUNT(x.a) AS b FROM $R x GROUP BY x.k HAVING x.k $o $n",
        "SELECT x.k, $g($v) AS a, COUNT(x.a) AS b FROM $R x WHERE x.k $o $n GROUP BY x.k"),
    (ALL, "SELECT x.k, x.a, $g($v) AS b FROM $R x GROUP BY x.k, x.a HAVING COUNT(x.b) $o $n",
        "SELECT g.k, g.a, g.b FROM (SELECT x.k, x.a, $g($v) AS b, COUNT(x.b) AS n FROM $R x \
         GROUP BY x.a, x.k) g WHERE g.n $o $n"),
    (ALL, "SELECT x.k, SUM($v) AS a, COUNT(x.a) AS b FROM $R x WHERE $p GROUP BY x.k",
        "SELECT g.k, SUM(g.a) AS a, SUM(g.b) AS b FROM (SELECT x.k, SUM($v) AS a, COUNT(x.a) AS b \
         FROM $R x WHERE $p GROUP BY x.k, x.b) g GROUP BY g.k"),
    (ALL, "SELECT x.k, COUNT(DISTINCT x.a) AS a, MAX(x.a) AS b FROM $R x GROUP BY x.k",
        "SELECT x.k, COUNT(x.a) AS a, MAX(x.a) AS b FROM (SELECT DISTINCT x.k, x.a FROM $R x) x \
         GROUP BY x.k"),
    (ALL, "SELECT COUNT(x.a) AS k, $g($v) AS a, MIN(x.b) AS b FROM $R x WHERE $c",
        "SELECT COUNT(CASE WHEN $c THEN x.a END) AS k, $g(CASE WHEN $c THEN $v END) AS a, \
         MIN(CASE WHEN $c THEN x.b END) AS b FROM $R x"),
    (NOT_MYSQL, "SELECT x.k, $g(x.a) FILTER (WHERE $c) AS a, COUNT(x.b) AS b FROM $R x GROUP BY x.k",
        "SELECT x.k, $g(CASE WHEN $c THEN x.a END) AS a, \
         SUM(CASE WHEN x.b IS NULL THEN 0 ELSE 1 END) AS b FROM $R x GROUP BY x.k"),
    (ALL, "SELECT x.k, x.a, (SELECT COUNT(y.a) FROM $S y WHERE y.k = x.b) AS b FROM $R x",
        "SELECT x.k, x.a, COALESCE(g.n, 0) AS b FROM $R x \
         LEFT JOIN (SELECT y.k, COUNT(y.a) AS n FROM $S y GROUP BY y.k) g ON g.k = x.b"),
    (ALL, "SELECT x.k, SUM(y.a) AS a, MIN(y.b) AS b FROM $R x JOIN $S y ON x.a = y.k GROUP BY x.k",
        "SELECT x.k, SUM(g.a) AS a, MIN(g.b) AS b FROM $R x JOIN (SELECT y.k, SUM(y.a) AS a, MIN(y.b) AS b \
         FROM $S y GROUP BY y.k) g ON x.a = g.k GROUP BY x.k"),
    (WITH_GROUPING_SETS, "SELECT x.k, x.a, $g($v) AS b FROM $R x GROUP BY GROUPING SETS ((x.k, x.a), (x.k))",
        "SELECT x.k, x.a, $g($v) AS b FROM $R x GROUP BY x.k, ROLLUP (x.a)"),
    (&[Spark], "SELECT x.k, GROUPING(x.k) AS a, $g(x.b) AS b FROM $R x GROUP BY ROLLUP (x.k)",
        "SELECT x.k, 0 AS a, $g(x.b) AS b FROM $R x GROUP BY x.k \
         UNION ALL SELECT NULL, 1, $g(x.b) FROM $R x HAVING COUNT(*) > 0"),
    (&[Duckdb, Postgresql], "SELECT x.k, GROUPING(x.k) AS a, $g(x.b) AS b FROM $R x GROUP BY ROLLUP (x.k)",
        "SELECT x.k, 0 AS a, $g(x.b) AS b FROM $R x GROUP BY x.k \
         UNION ALL SELECT NULL, 1, $g(x.b) FROM $R x"),
    (&[Mysql], "SELECT x.k, COUNT(x.a) AS a, $g(x.b) AS b FROM $R x GROUP BY x.k WITH ROLLUP",
        "SELECT x.k, COUNT(x.a) AS a, $g(x.b) AS b FROM $R x GROUP BY x.k \
         UNION ALL SELECT NULL, COUNT(x.a), $g(x.b) FROM $R x"),
    // Set operations.
    (ALL, "SELECT x.k, x.a, x.b FROM $R x WHERE $p UNION ALL SELECT x.k, $v, x.b FROM $S x",
        "SELECT x.k, $v AS a, x.b FROM $S x UNION ALL SELECT x.k, x.a, x.b FROM $R x WHERE $p"),
    (ALL, "SELECT x.k, x.a, x.b FROM $R x WHERE $p UNION SELECT x.k, x.a, x.b FROM $R x WHERE $q",
        "SELECT DISTINCT x.k, x.a, x.b FROM $R x WHERE $p OR $q"),
    (ALL, "SELECT x.k, x.a, x.b FROM $R x WHERE $c UNION ALL \
         SELECT x.k, x.a, x.b FROM $R x WHERE ($c) IS NOT TRUE",
        "SELECT x.k, x.a, x.b FROM $R x"),
    (ALL, "SELECT x.k, x.a, x.b FROM $R x INTERSECT SELECT x.k, x.a, x.b FROM $S x WHERE $p",
        "SELECT x.k, x.a, x.b FROM $S x WHERE $p INTERSECT SELECT x.k, x.a, x.b FROM $R x"),
    (ALL, "SELECT x.k, x.a, x.b FROM $R x EXCEPT SELECT x.k, x.a, x.b FROM $R x WHERE $c",
        "SELECT DISTINCT x.k, x.a, x.b FROM $R x WHERE ($c) IS NOT TRUE"),
    (NOT_SQLITE, "SELECT x.k, x.a, x.b FROM $R x EXCEPT ALL SELECT x.k, x.a, x.b FROM $S x",
        "SELECT x.k, x.a, x.b FROM $R x EXCEPT ALL SELECT y.k, y.a, y.b FROM $S y"),
    // Windows and limits. Rows that tie in an order are equal, so no result is left to the engine.
    (ALL, "SELECT x.k, x.a, $g(x.b) OVER (PARTITION BY x.k) AS b FROM $R x",
        "SELECT x.k, x.a, (SELECT $g(y.b) FROM $R y WHERE y.k = x.k OR y.k IS NULL AND x.k IS NULL) AS b \
         FROM $R x"),
    (ALL, "SELECT x.k, x.a, $g($v) OVER (PARTITION BY x.k ORDER BY x.a) AS b FROM $R x",
        "SELECT x.k, x.a, $g($v) OVER (PARTITION BY x.k ORDER BY x.a \
         RANGE BETWEEN UNBOUNDED PRECEDING AND CURRENT ROW) AS b FROM $R x"),
    (ALL, "SELECT z.k, z.a, z.b FROM (SELECT x.k, x.a, x.b, RANK() OVER (PARTITION BY x.k ORDER BY x.a DESC) \
         AS n FROM $R x WHERE x.a IS NOT NULL AND x.k IS NOT NULL) z WHERE z.n = 1",
        "SELECT x.k, x.a, x.b FROM $R x WHERE x.a = (SELECT MAX(y.a) FROM $R y WHERE y.k = x.k)"),
    (ALL, "SELECT z.k, z.a, z.b FROM (SELECT x.k, x.a, x.b FROM $R x WHERE $p \
         ORDER BY x.a DESC, x.k, x.b LIMIT 2) z",
        "SELECT z.k, z.a, z.b FROM (SELECT x.k, x.a, x.b, ROW_NUMBER() OVER (ORDER BY x.a DESC, x.k, x.b) \
         AS n FROM $R x WHERE $p) z WHERE z.n <= 2"),
];

#[rustfmt::skip]
const FILTERS: &[Rule] = &[
    (ALL, "$c", "($c) IS TRUE"),
    (ALL, "$c", "CASE WHEN $c THEN 1 ELSE 0 END = 1"),
    (ALL, "($c AND $d)", "($d AND $c)"),
    (ALL, "x.b IN (SELECT y.a FROM $R y)", "EXISTS (SELECT 1 FROM $R y WHERE y.a = x.b)"),
    (ALL, "x.b NOT IN (SELECT y.a FROM $R y)",
        "NOT EXISTS (SELECT 1 FROM $R y WHERE y.a = x.b OR y.a IS NULL OR x.b IS NULL)"),
    (ALL, "EXISTS (SELECT 1 FROM $R y WHERE y.k $o x.a AND y.a IS NOT NULL)",
        "(SELECT COUNT(y.a) FROM $R y WHERE y.k $o x.a) > 0"),
    (ALL, "x.a < (SELECT MAX(y.b) FROM $R y)", "EXISTS (SELECT 1 FROM $R y WHERE x.a < y.b)"),
    (&[Duckdb, Postgresql, Mysql], "x.a $o ALL (SELECT y.b FROM $R y)",
        "NOT EXISTS (SELECT 1 FROM $R y WHERE (x.a $o y.b) IS NOT TRUE)"),
];

#[rustfmt::skip]
const CONDITIONS: &[Rule] = &[
    (ALL, "x.a < $v", "$v > x.a"),
    (ALL, "$v <= $n", "$v < $n + 1"),
    (ALL, "x.k <> x.b", "NOT (x.k = x.b)"),
    (ALL, "x.b BETWEEN 1 AND $n", "(x.b >= 1 AND x.b <= $n)"),
    (ALL, "x.a IN (0, $n)", "(x.a = $n OR x.a = 0)"),
    (ALL, "x.b IS NOT NULL", "NOT (x.b IS NULL)"),
    (ALL, "NOT (x.a $o $n AND x.k < x.b)", "(NOT (x.a $o $n) OR x.k >= x.b)"),
    (NOT_MYSQL, "(x.a IS DISTINCT FROM x.b)",
        "(COALESCE(x.a <> x.b, x.a IS NOT NULL OR x.b IS NOT NULL))"),
];

#[rustfmt::skip]
const VALUES: &[Rule] = &[
    (ALL, "x.a", "x.a"),
    (ALL, "x.b", "(x.b + 0)"),
    (ALL, "(x.a + x.b)", "(x.b + x.a)"),
    (ALL, "(2 * x.b)", "(x.b + x.b)"),
    (ALL, "COALESCE(x.a, $n)", "CASE WHEN x.a IS NULL THEN $n ELSE x.a END"),
    (ALL, "NULLIF(x.b, $n)", "CASE WHEN x.b <> $n THEN x.b END"),
    (ALL, "CASE WHEN x.k $o $n THEN x.a ELSE x.b END",
        "CASE WHEN NOT (x.k $o $n) OR x.k IS NULL THEN x.b ELSE x.a END"),
];

/// A slip replaces the first text by the second, in one place. It need not change the meaning.
const SLIPS: &[(&str, &str)] = &[
    ("SELECT DISTINCT", "SELECT"),
    ("(DISTINCT ", "("),
    ("SELECT x.k, x.a, x.b", "SELECT DISTINCT x.k, x.a, x.b"),
    (" < ", " <= "),
    (" >= ", " > "),
    (" > ", " >= "),
    ("LEFT JOIN", "JOIN"),
    ("RIGHT JOIN", "LEFT JOIN"),
    ("FULL JOIN", "LEFT JOIN"),
    (" y JOIN", " y LEFT JOIN"),
    (" x JOIN", " x LEFT JOIN"),
    (" OR y.a IS NULL", ""),
    (" OR x.b IS NULL", ""),
    (" OR x.k IS NULL", ""),
    (" AND x.k IS NOT NULL", ""),
    ("IS NOT TRUE", "IS FALSE"),
    ("NOT EXISTS", "EXISTS"),
    ("COUNT(x.a)", "COUNT(*)"),
    ("COUNT(x.b)", "COUNT(*)"),
    ("COUNT(y.a)", "COUNT(*)"),
    ("COALESCE(g.n, 0)", "g.n"),
    ("MAX(", "MIN("),
    ("SUM(", "MAX("),
    ("UNION ALL", "UNION"),
    ("UNION SELECT", "UNION ALL SELECT"),
    ("EXCEPT ALL", "EXCEPT"),
    ("INTERSECT", "UNION"),
    ("ROLLUP (x.a)", "x.a"),
    (" HAVING COUNT(*) > 0", ""),
    (" RANK()", " DENSE_RANK()"),
    ("ROW_NUMBER()", "RANK()"),
    ("PARTITION BY x.k", "PARTITION BY x.b"),
    (" DESC", ""),
    ("LIMIT 2", "LIMIT 1"),
    (" s ", " t "),
    (" r ", " s "),
];

/// Draws pairs of queries in one dialect.
pub struct Rewriter {
    dialect: Dialect,
    random: Rng,
    /// How many more tables may be replaced by queries.
    subqueries: usize,
}

impl Rewriter {
    pub fn new(dialect: Dialect, seed: u64) -> Rewriter {
        let mut random = Rng::with_seed(5 * seed + dialect as u64);
        let subqueries = random.usize(..=2);
        Rewriter { dialect, random, subqueries }
    }

    /// Returns two queries that have the same rows on every legal database.
    pub fn equivalent_queries(&mut self) -> [String; 2] {
        self.expand(QUERIES)
    }

    /// Makes one slip in the query, unless it has no place for any.
    pub fn slip(&mut self, query: &mut String) {
        let possible = SLIPS.iter().filter(|(old, _)| query.contains(old)).collect_vec();
        let Some((old, new)) = self.random.choice(possible) else { return };
        let (start, _) = self.random.choice(query.match_indices(old).collect_vec()).unwrap();
        query.replace_range(start..start + old.len(), new);
    }

    /// Chooses a rule and its spelling on each side, and fills its holes.
    fn expand(&mut self, rules: &[Rule]) -> [String; 2] {
        let available = rules.iter().filter(|(dialects, ..)| dialects.contains(&self.dialect)).collect_vec();
        let &(_, first, second) = self.random.choice(available).unwrap();
        let choices = [[first, second], [second, first], [first, second], [second, first], [first; 2]];
        let spellings = self.random.choice(choices).unwrap();
        let mut sides = spellings.map(str::to_owned);
        let holes =
            spellings.iter().flat_map(|text| text.match_indices('$').map(|(at, _)| &text[at..at + 2]));
        for hole in holes.unique() {
            for (side, filling) in sides.iter_mut().zip(self.filling(hole)) {
                *side = side.replace(hole, &filling);
            }
        }
        sides
    }

    fn filling(&mut self, hole: &str) -> [String; 2] {
        let words = match hole {
            "$R" | "$S" | "$T" if self.subqueries > 0 && self.random.bool() => {
                self.subqueries -= 1;
                return self.expand(QUERIES).map(|query| format!("({query})"));
            }
            "$p" | "$q" => return self.expand(FILTERS),
            "$c" | "$d" => return self.expand(CONDITIONS),
            "$v" | "$w" => return self.expand(VALUES),
            "$R" | "$S" | "$T" => "r; s; t",
            "$o" => "=; <; >=; <>",
            "$g" => "SUM; MIN; MAX; COUNT",
            "$j" => "JOIN; LEFT JOIN; RIGHT JOIN",
            "$n" => "1; 2; 3",
            _ => panic!("a rule has the unknown hole {hole}"),
        };
        let word = self.random.choice(list(words).collect_vec()).unwrap();
        [word; 2].map(str::to_owned)
    }
}
