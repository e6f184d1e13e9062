//! Tests `rewrite` on a warehouse's everyday queries and summaries, and at a warehouse's size. The engines
//! run each result beside its query.

use fastrand::Rng;
use itertools::Itertools;

use crate::engines::Engine;
use crate::rewrite_sql::{outcome, rewrite};
use crate::sql_question::Select;
use crate::sql_results::difference;

pub(crate) const TABLES: [&str; 3] = [
    "CREATE TABLE shop (id INTEGER PRIMARY KEY, city TEXT NOT NULL)",
    "CREATE TABLE sale (id INTEGER PRIMARY KEY, shop INTEGER NOT NULL REFERENCES shop, day INTEGER NOT NULL,
        kind TEXT NOT NULL, amount INTEGER, price DECIMAL(10, 2) NOT NULL, cut DECIMAL(4, 2) NOT NULL,
        pickup INTEGER REFERENCES shop)",
    "CREATE TABLE web (shop INTEGER NOT NULL, day INTEGER NOT NULL, amount INTEGER)",
];

pub(crate) const DAILY: &str =
    "SELECT shop, day, kind, COUNT(*) AS n, COUNT(amount) AS priced, SUM(amount) AS total
    FROM sale GROUP BY shop, day, kind";
const SHOPS: &str = "SELECT id, city FROM shop";
const WEB: &str = "SELECT shop, day, COUNT(*) AS n, SUM(amount) AS total FROM web GROUP BY shop, day";
const ZEROED: &str = "SELECT shop, day, COALESCE(SUM(amount), 0) AS total FROM sale GROUP BY shop, day";
const COUNTED: &str = "SELECT shop, day, COALESCE(SUM(amount), 0) AS total, COUNT(amount) AS priced FROM sale GROUP BY shop, day";
const MEANS: &str =
    "SELECT shop, day, AVG(amount) AS mean, COUNT(amount) AS priced FROM sale GROUP BY shop, day";
const PRICES: &str = "SELECT shop, SUM(price) AS gross, SUM(price * cut) AS given FROM sale GROUP BY shop";
const CHANNELS: &str = "SELECT way, shop, SUM(amount) AS total
    FROM (SELECT 'till' AS way, shop, amount FROM sale UNION ALL SELECT 'web', shop, amount FROM web) u GROUP BY way, shop";
const RANKED: &str =
    "SELECT * FROM (SELECT id, shop, amount, ROW_NUMBER() OVER (PARTITION BY shop ORDER BY day, id) AS place,
    LAG(amount) OVER (PARTITION BY shop ORDER BY id) AS earlier FROM sale) r WHERE place <= 5";
const BEST: &str = "SELECT id, day, price FROM sale ORDER BY price - day DESC, id LIMIT 4";
const STAR: &str = "SELECT s.id, s.day, s.amount, a.city, b.city AS pickup_city
    FROM sale s LEFT JOIN shop a ON a.id = s.shop LEFT JOIN shop b ON b.id = s.pickup";
const JOINED: &str = "SELECT s.shop, s.amount FROM sale s JOIN shop p ON p.id = s.shop WHERE s.day > 1";

/// Each case has the views, a query, and a part of its result in DuckDB.
pub(crate) type Case = (&'static [&'static str], &'static str, &'static str);

const CASES: &[Case] = &[
    (&[DAILY], "SELECT SUM(CASE WHEN kind LIKE 'a%' THEN amount END) FROM sale", "LIKE 'a%' THEN total END)"),
    (&[DAILY], "SELECT day, SUM(SUM(amount)) OVER (ORDER BY day) FROM sale GROUP BY day", "OVER (ORDER BY day) FROM v0"),
    (
        &[DAILY],
        "SELECT shop, day, COUNT(*), AVG(amount), GROUPING(day) FROM sale GROUP BY ROLLUP (shop, day) HAVING COUNT(*) <> 1",
        "GROUP BY ROLLUP (v.shop, v.day) HAVING",
    ),
    (&[DAILY], "SELECT shop, kind, SUM(amount) FROM sale GROUP BY CUBE (shop, kind)", "GROUP BY CUBE"),
    (&[DAILY], "SELECT shop, COUNT(DISTINCT day) FROM sale GROUP BY GROUPING SETS ((), (shop))", "FROM v0"),
    (&[ZEROED], "SELECT shop, COALESCE(SUM(amount), 0) FROM sale GROUP BY shop", "SUM(total)"),
    (&[COUNTED], "SELECT shop, SUM(amount), AVG(amount) FROM sale GROUP BY shop", "WHEN priced > 0 THEN total"),
    (&[MEANS], "SELECT shop, AVG(amount) FROM sale GROUP BY shop", "SUM(mean * priced) / SUM(priced)"),
    (&[MEANS], "SELECT shop, SUM(amount) FROM sale GROUP BY shop", "ROUND(mean * priced)"),
    (&[PRICES], "SELECT SUM(price * (1 - cut)), SUM(3 * cut * price) FROM sale", "SUM(gross - given), SUM(3 * given)"),
    (
        &[DAILY, WEB],
        "SELECT day, SUM(amount), COUNT(*) FROM (SELECT day, amount FROM sale UNION ALL SELECT day, amount FROM web) u GROUP BY day",
        "FROM v0 UNION ALL SELECT day, total, n FROM v1",
    ),
    (
        &[DAILY, WEB, SHOPS],
        "SELECT city, SUM(amount) FROM (SELECT shop, amount FROM sale UNION ALL SELECT shop, amount FROM web) u
            JOIN shop ON id = u.shop GROUP BY city",
        "JOIN v2",
    ),
    (&[CHANNELS], "SELECT SUM(amount) FROM web", "WHERE way = 'web'"),
    (
        &[RANKED],
        "SELECT id, amount - e FROM (SELECT id, amount, ROW_NUMBER() OVER (ORDER BY day, id) AS p,
            LAG(amount) OVER (ORDER BY id) AS e FROM sale WHERE shop = 1) r WHERE p <= 2",
        "amount - earlier FROM v0 WHERE place <= 2 AND shop = 1",
    ),
    (
        &["SELECT shop, kind, MIN(day) AS opened FROM sale GROUP BY shop, kind"],
        "SELECT shop, day FROM (SELECT *, ROW_NUMBER() OVER (PARTITION BY shop ORDER BY day) AS p FROM sale) r WHERE p = 1",
        "MIN(opened)",
    ),
    (&[BEST], "SELECT id FROM sale ORDER BY price - day DESC, id LIMIT 2 OFFSET 1", "LIMIT 2 OFFSET 1"),
    (&[BEST], "SELECT SUM(day) FROM (SELECT day FROM sale ORDER BY price - day DESC, id LIMIT 3) b", "FROM v0"),
    (&["SELECT id, amount FROM sale"], "SELECT SUM(amount) FROM (SELECT * FROM sale ORDER BY id LIMIT 3) f", "FROM v0"),
    (&[STAR], "SELECT day, SUM(amount) FROM sale GROUP BY day", "FROM v0 GROUP BY day"),
    (&[STAR], "SELECT p.city, s.amount FROM sale s LEFT JOIN shop p ON p.id = s.pickup", "pickup_city AS city"),
    (&[JOINED], "SELECT amount FROM sale WHERE day >= 2", "SELECT amount FROM v0"),
    (&[JOINED, SHOPS], "SELECT city, amount FROM sale JOIN shop p ON p.id = shop WHERE day > 1", "FROM v0 v JOIN v1"),
    (
        &["SELECT shop, day FROM sale WHERE amount > 0"],
        "WITH RECURSIVE r (n) AS (SELECT 1 UNION SELECT day FROM sale JOIN r ON shop = n WHERE amount > 0) SELECT n FROM r",
        "FROM v0",
    ),
];

pub(crate) fn schema(views: &[&str]) -> Vec<String> {
    let views = views.iter().enumerate().map(|(number, view)| format!("CREATE VIEW v{number} AS {view}"));
    TABLES.iter().map(|table| (*table).to_owned()).chain(views).collect()
}

fn inserts(random: &mut Rng) -> [String; 3] {
    let mut pick = |values: &[&'static str]| random.choice(values).copied().unwrap();
    let shops = ["1", "2", "3"];
    let amounts = ["NULL", "-1", "2", "7"];
    let sales = (1..=12).map(|id| {
        let choices = [
            &shops[..],
            &shops,
            &["'a'", "'ab'", "'b'"],
            &amounts,
            &["1.5", "4"],
            &["0", "0.25"],
            &["NULL", "1", "2"],
        ];
        format!("({id}, {})", choices.map(&mut pick).join(", "))
    });
    let sales = sales.collect_vec().join(", ");
    let web =
        (0..5).map(|_| format!("({})", [&shops[..], &shops, &amounts].map(&mut pick).join(", "))).join(", ");
    [
        "INSERT INTO shop VALUES (1, 'Ghent'), (2, 'Porto'), (3, 'Porto')".to_owned(),
        format!("INSERT INTO sale VALUES {sales}"),
        format!("INSERT INTO web VALUES {web}"),
    ]
}

#[track_caller]
pub(crate) fn check_results(cases: &[Case], dialect: &str) {
    let failures = cases.iter().filter_map(|(views, query, part)| {
        let actual = outcome(&schema(views).join(";\n"), query, &format!("--dialect={dialect}"));
        (!actual.contains(part)).then(|| format!("{query}\n  expected: {part}\n  actual: {actual}"))
    });
    assert_eq!(failures.collect_vec().join("\n"), "");
}

/// Has an engine run each query and its rewriting, on the empty database and on random ones.
pub(crate) fn confirm_results<'c>(cases: impl Iterator<Item = &'c Case>, dialect: &str) {
    let mut engine = Engine::start(dialect);
    let random = &mut Rng::with_seed(1);
    for (views, query, _) in cases {
        let answer = rewrite(&schema(views).join(";\n"), query, &format!("--dialect={dialect}"));
        let result = answer["result"].as_str().unwrap_or_else(|| panic!("{dialect}: {query}\n{answer}"));
        engine.reset();
        let mut run =
            |sql: &str| engine.run(sql).unwrap_or_else(|message| panic!("{dialect}: {message}\n{sql}"));
        for statement in schema(views) {
            run(&statement);
        }
        for _ in 0..5 {
            let [expected, actual] = [*query, result].map(&mut run);
            assert_eq!(
                difference(&Select::default(), &expected, &actual),
                None,
                "{dialect}: {query}\n{result}"
            );
            let deletions = ["web", "sale", "shop"].map(|table| format!("DELETE FROM {table}"));
            for statement in deletions.into_iter().chain(inserts(random)) {
                run(&statement);
            }
        }
    }
}

#[test]
fn everyday_queries_are_rewritten() {
    check_results(CASES, "duckdb");
}

#[test]
#[ignore = "needs the engines"]
fn the_engines_agree() {
    for dialect in ["duckdb", "postgresql"] {
        confirm_results(CASES.iter(), dialect);
    }
    let has_grouping_sets =
        |query: &str| ["ROLLUP", "CUBE", "GROUPING"].iter().any(|word| query.contains(word));
    confirm_results(CASES.iter().filter(|(_, query, _)| !has_grouping_sets(query)), "sqlite");
}

#[test]
fn a_view_that_is_only_like_the_query_is_not_taken() {
    let cases: &[(&[&str], &str)] = &[
        (&[ZEROED], "SELECT shop, SUM(amount) FROM sale GROUP BY shop"),
        (
            &["SELECT id, SUM(amount) OVER (PARTITION BY shop) AS whole, day FROM sale"],
            "SELECT id, SUM(amount) OVER (PARTITION BY shop) FROM sale WHERE day = 1",
        ),
        (
            &["SELECT id, day FROM sale ORDER BY id LIMIT 1"],
            "SELECT id FROM sale WHERE day > 1 ORDER BY id LIMIT 1",
        ),
        (&["SELECT id FROM sale ORDER BY id LIMIT 1"], "SELECT id FROM sale ORDER BY id DESC LIMIT 1"),
        (&["SELECT s.day FROM sale s LEFT JOIN web w ON w.shop = s.shop"], "SELECT day FROM sale"),
        (&["SELECT s.day FROM sale s JOIN shop p ON p.id = s.pickup"], "SELECT day FROM sale"),
    ];
    for (views, query) in cases {
        assert_eq!(outcome(&schema(views).join(";\n"), query, ""), "no", "{query}");
    }
}

#[test]
fn what_is_stored_comes_first_and_then_what_is_coarse() {
    let schema = "CREATE TABLE t (k INT, j INT, at TIMESTAMP, x INT);
        CREATE VIEW plain AS SELECT k, SUM(x) AS s FROM t GROUP BY k;
        CREATE MATERIALIZED VIEW single_rows AS SELECT k, j, x FROM t;
        CREATE MATERIALIZED VIEW days AS SELECT k, date_trunc('day', at) AS d, SUM(x) AS s FROM t GROUP BY 1, 2;
        CREATE MATERIALIZED VIEW months AS SELECT k, date_trunc('month', at) AS m, SUM(x) AS s FROM t GROUP BY 1, 2";
    for (query, flags, view) in [
        ("SELECT k, SUM(x) FROM t GROUP BY k", "", "months"),
        ("SELECT k, SUM(x) FROM t GROUP BY k", "--using=plain,single_rows,days", "days"),
        ("SELECT k, SUM(x) FROM t GROUP BY k", "--using=plain,single_rows", "single_rows"),
        ("SELECT date_trunc('year', at), SUM(x) FROM t GROUP BY 1", "", "months"),
    ] {
        let answer = rewrite(schema, query, &format!("--dialect=postgresql {flags}"));
        assert_eq!(answer["views"], serde_json::json!([view]), "{query} {flags}");
    }
}

/// Joins `count` copies of the pattern, each with its index in the place of `@`.
fn copies(count: usize, pattern: &str, separator: &str) -> String {
    (0..count).map(|index| pattern.replace('@', &index.to_string())).join(separator)
}

#[test]
fn what_the_query_and_the_view_have_alike_may_be_large() {
    let plain = "CREATE TABLE t (k INT, a INT); CREATE VIEW v AS SELECT * FROM t";
    let wide = format!("CREATE TABLE t ({}); CREATE VIEW v AS SELECT * FROM t", copies(1000, "c@ INT", ", "));
    let linked =
        copies(30, "CREATE TABLE t@ (id INT PRIMARY KEY, a INT); CREATE VIEW v@ AS SELECT * FROM t@", ";");
    let items = copies(60, "@", ", ");
    for (schema, query) in [
        (plain, format!("SELECT CASE k {} END FROM t", copies(200, "WHEN @ THEN 2 * @", " "))),
        (plain, format!("SELECT a FROM t WHERE k NOT IN ({items}) AND a IN ({items})")),
        (&wide, "SELECT * FROM t WHERE c1 > 0".to_owned()),
        (&linked, format!("SELECT 1 FROM t0 x {}", copies(30, "LEFT JOIN t@ ON t@.a = x.id", " "))),
    ] {
        assert_eq!(rewrite(schema, &query, "")["verdict"], "yes", "{query}");
    }
}

#[test]
fn the_rest_of_a_schema_does_not_count() {
    let regions =
        copies(200, "CREATE VIEW v@ AS SELECT k, a FROM t WHERE k >= 10 * @ AND k < 10 * @ + 10", ";");
    let others =
        copies(500, "CREATE TABLE u@ (id INT PRIMARY KEY); CREATE VIEW w@ AS SELECT id FROM u@", ";");
    let schema = format!("CREATE TABLE t (k INT, a INT); {regions}; {others}");
    assert_eq!(outcome(&schema, "SELECT a FROM t WHERE k = 1775", ""), "SELECT a FROM v177 WHERE k = 1775");

    // It takes interpolation to put two halves together, and a counterexample to see that a column is
    // missing.
    let columns = copies(300, "c@ INT", ", ");
    let halves = format!(
        "CREATE TABLE t (id INT PRIMARY KEY, {columns}, rest INT);
        CREATE VIEW v AS SELECT id, {} FROM t; CREATE VIEW w AS SELECT id, c299 FROM t",
        copies(299, "c@", ", ")
    );
    assert!(outcome(&halves, "SELECT c7, c299 FROM t", "").contains(" JOIN "));
    assert_eq!(outcome(&halves, "SELECT c7, rest FROM t", ""), "no");
}
