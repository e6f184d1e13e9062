//! Tests `rewrite` on SQL.

use itertools::Itertools;
use serde_json::Value;

use crate::{ask, run};

const TABLES: &str = "CREATE TABLE team (id INTEGER PRIMARY KEY, name TEXT NOT NULL, town TEXT);
    CREATE TABLE game (team INTEGER NOT NULL REFERENCES team, day INTEGER NOT NULL, score INTEGER, fee REAL);";

pub(crate) fn rewrite(schema: &str, query: &str, flags: &str) -> Value {
    ask(&format!("rewrite s.sql q.sql {flags}"), &[("s.sql", schema), ("q.sql", query)])
}

/// Returns the result on one line, or the reason for an unknown verdict, or "no". If only parts of the query
/// are rewritten, the remark that says why comes first.
pub(crate) fn outcome(schema: &str, query: &str, flags: &str) -> String {
    let answer = rewrite(schema, query, flags);
    let why_in_parts = answer["remarks"][0].as_str().filter(|remark| remark.contains("only parts"));
    let outcome = answer["result"].as_str().or(answer["reason"].as_str()).unwrap_or("no");
    why_in_parts.into_iter().chain(outcome.trim_end_matches(";\n").split_whitespace()).join(" ")
}

/// Asserts the outcome of the query. The views are called `v`, `w` and `x`.
#[track_caller]
fn check(views: &[&str], query: &str, flags: &str, expected: &str) {
    let views = views
        .iter()
        .zip(["v", "w", "x"])
        .map(|(definition, name)| format!("CREATE VIEW {name} AS {definition};\n"))
        .join("");
    assert_eq!(outcome(&format!("{TABLES}\n{views}"), query, flags), expected);
}

#[test]
fn duplicates_count() {
    let view = ["SELECT DISTINCT team, day FROM game"];
    check(&view, "SELECT day FROM game", "", "no");
    check(&view, "SELECT day FROM game", "--distinct", "SELECT day FROM v");
    check(&view, "SELECT DISTINCT day FROM game", "", "SELECT DISTINCT day FROM v");
    check(
        &["SELECT day, name FROM game JOIN team ON id = team"],
        "SELECT day FROM game",
        "",
        "SELECT day FROM v",
    );
}

#[test]
fn null_is_neither_low_nor_high() {
    let [low, high] = ["SELECT day FROM game WHERE score < 5", "SELECT day FROM game WHERE score >= 5"];
    check(&[low, high], "SELECT day FROM game", "", "no");
    check(
        &[low],
        "SELECT day FROM game",
        "--partial",
        "SELECT day FROM v UNION ALL SELECT day FROM game WHERE (score < 5) IS NOT TRUE",
    );
    check(
        &["SELECT town, id FROM team WHERE town IS NULL"],
        "SELECT id, town FROM team WHERE town IS NULL",
        "",
        "SELECT id, town FROM v",
    );
}

#[test]
fn reals_are_dense_and_integers_are_not() {
    check(
        &["SELECT day FROM game WHERE score >= 3"],
        "SELECT day FROM game WHERE score > 2",
        "",
        "SELECT day FROM v",
    );
    check(&["SELECT day FROM game WHERE fee >= 3"], "SELECT day FROM game WHERE fee > 2", "", "no");
}

#[test]
fn outer_joins() {
    let padded = "SELECT name, day, score FROM team LEFT JOIN game ON team = id";
    check(
        &[padded],
        "SELECT name FROM team WHERE id NOT IN (SELECT team FROM game)",
        "",
        "SELECT name FROM v WHERE day IS NULL",
    );
    check(
        &["SELECT name, score FROM team LEFT JOIN game ON team = id"],
        "SELECT name FROM team JOIN game ON team = id",
        "",
        "no",
    );
    let sides = ["SELECT id, name FROM team", "SELECT team, day, score FROM game"];
    check(&sides, padded, "", "SELECT v.name, w.day, w.score FROM v LEFT JOIN w ON w.team = v.id");
}

#[test]
fn groupings_roll_up() {
    let view = ["SELECT team, day, COUNT(*) AS n, SUM(score) AS total FROM game GROUP BY team, day"];
    check(
        &view,
        "SELECT COUNT(*), SUM(day) FROM game",
        "",
        "SELECT COALESCE(SUM(n), 0), SUM(day * n) FROM v",
    );
    check(
        &view,
        "SELECT COUNT(*) / 2 FROM game GROUP BY day",
        "--dialect=postgresql",
        "SELECT CAST(SUM(n) AS BIGINT) / 2 FROM v GROUP BY day",
    );
    check(&view, "SELECT AVG(score) FROM game GROUP BY team, day", "", "no");
    let apart = [
        "SELECT day, MIN(score) AS low FROM game GROUP BY day",
        "SELECT day, MAX(score) AS high FROM game GROUP BY day",
    ];
    check(
        &apart,
        "SELECT MAX(score) - MIN(score) FROM game GROUP BY day",
        "",
        "SELECT w.high - v.low FROM w JOIN v ON w.day = v.day",
    );
}

#[test]
fn order_and_limit_stay() {
    let view = ["SELECT name AS town, town AS name FROM team"];
    check(
        &view,
        "SELECT name FROM team ORDER BY town DESC LIMIT 3",
        "",
        "SELECT v.town AS name FROM v ORDER BY v.name DESC LIMIT 3",
    );
    check(&["SELECT name FROM team"], "SELECT name FROM team ORDER BY id", "", "no");
}

#[test]
fn names_and_strings_stay_text() {
    let schema = r#"CREATE TABLE t (a TEXT); CREATE VIEW "x"";--`" AS SELECT a AS "from" FROM t"#;
    assert_eq!(
        outcome(schema, r"SELECT 1 FROM t WHERE a = 'it''s\'", ""),
        r#"SELECT 1 FROM "x"";--`" WHERE "from" = 'it''s\'"#
    );
    let schema = "CREATE TABLE t (a TEXT); CREATE VIEW `x``y` AS SELECT a AS `from` FROM t";
    assert_eq!(
        outcome(schema, r"SELECT 1 FROM t WHERE a <=> 'it''s\\'", "--dialect=mysql"),
        r"SELECT 1 FROM `x``y` WHERE `from` <=> 'it''s\\'"
    );
}

#[test]
fn a_mysql_dump() {
    let dump = "-- MySQL dump 10.13
/*!40101 SET NAMES utf8mb4 */;
DROP TABLE IF EXISTS `pet`;
CREATE TABLE `pet` (
  `id` int unsigned NOT NULL AUTO_INCREMENT,
  `owner` int NOT NULL,
  `name` varchar(20) COLLATE utf8mb4_bin DEFAULT NULL COMMENT 'it\\'s',
  PRIMARY KEY (`id`),
  KEY `owner` (`owner`),
  CONSTRAINT `pet_ibfk_1` FOREIGN KEY (`owner`) REFERENCES `who` (`id`)
) ENGINE=InnoDB AUTO_INCREMENT=3 DEFAULT CHARSET=utf8mb4 /*!50100 PARTITION BY HASH (`id`) */;
/*!50001 CREATE VIEW `owned` AS SELECT 1 AS `name`*/;
CREATE TABLE `who` (`id` int NOT NULL, PRIMARY KEY (`id`)) ENGINE=InnoDB;
DELIMITER ;;
/*!50003 CREATE*/ /*!50003 TRIGGER `t` BEFORE INSERT ON `pet` FOR EACH ROW BEGIN IF 1 THEN SET @a = 1; END IF; END */;;
DELIMITER ;
/*!50001 DROP VIEW IF EXISTS `owned`*/;
/*!50001 CREATE ALGORITHM=UNDEFINED */
/*!50013 DEFINER=`root`@`localhost` SQL SECURITY DEFINER */
/*!50001 VIEW `owned` AS select `p`.`name` AS `name` from (`pet` `p` join `who` `w` on((`w`.`id` = `p`.`owner`))) */;";
    assert_eq!(
        outcome(dump, "SELECT name FROM pet WHERE id >= 0", "--dialect=mysql"),
        "SELECT `name` FROM `owned`"
    );
}

#[test]
fn a_sqlite_schema() {
    let schema = "CREATE TABLE IF NOT EXISTS \"a b\" (id INTEGER NOT NULL, x, y TEXT COLLATE NOCASE) STRICT;
        CREATE TABLE sqlite_sequence(name,seq);
        CREATE UNIQUE INDEX i ON \"a b\"(id);
        CREATE TRIGGER t AFTER INSERT ON \"a b\" BEGIN DELETE FROM \"a b\"; SELECT 1; END;
        CREATE VIEW v AS SELECT DISTINCT id, x FROM [a b] /* v(id,x) */;
        CREATE VIEW w AS SELECT id FROM [a b] WHERE y = 'a';";
    assert_eq!(outcome(schema, "SELECT x FROM \"a b\"", ""), "SELECT x FROM v");
    assert_eq!(outcome(schema, "SELECT id FROM \"a b\" WHERE y = 'a'", ""), "SELECT id FROM w");
}

#[test]
fn an_operator_that_no_view_has_is_applied_to_the_views() {
    let schema = format!(
        "{TABLES} CREATE VIEW v AS SELECT team, day, score FROM game; CREATE VIEW w AS SELECT id, name FROM team"
    );
    for (query, expected) in [
        (
            "SELECT RANK() OVER (PARTITION BY team ORDER BY day) FROM game",
            "SELECT RANK() OVER (PARTITION BY team ORDER BY day) FROM v",
        ),
        (
            "SELECT day FROM game INTERSECT ALL SELECT id FROM team",
            "SELECT day FROM v INTERSECT ALL SELECT id FROM w",
        ),
        (
            "SELECT team, day, SUM(score) FROM game GROUP BY ROLLUP (team, day)",
            "FROM v GROUP BY ROLLUP (v.team, v.day)",
        ),
        (
            "SELECT COUNT(*) FILTER (WHERE day > 1), stddev(score) FROM game",
            "SELECT COUNT(CASE WHEN day > 1 THEN 1 END), STDDEV(score) FROM v",
        ),
        ("SELECT name FROM team WHERE id > ALL (SELECT score FROM game)", "WHERE NOT EXISTS ("),
        (
            "SELECT SUM(day) FROM (SELECT day FROM game ORDER BY day LIMIT 3) g",
            "(SELECT day FROM v ORDER BY day LIMIT 3)",
        ),
        (
            "SELECT day FROM game QUALIFY RANK() OVER (ORDER BY score) = 1",
            "RANK() OVER (ORDER BY score) AS c3 FROM v",
        ),
        (
            "SELECT name, g.day FROM team, LATERAL (SELECT day FROM game WHERE team = id ORDER BY day LIMIT 2) g",
            "FROM w CROSS JOIN LATERAL",
        ),
        (
            "WITH RECURSIVE r (n) AS (SELECT id FROM team UNION SELECT day FROM r JOIN game ON team = n) SELECT n FROM r",
            "FROM recursion1 r JOIN v",
        ),
    ] {
        let actual = outcome(&schema, query, "--dialect=duckdb");
        assert!(actual.contains(expected), "{actual}");
    }
}

#[test]
fn what_is_not_understood_is_named() {
    let view = ["SELECT * FROM game"];
    check(
        &view,
        "SELECT day FROM game TABLESAMPLE (5)",
        "",
        "q.sql:1: the query has `game TABLESAMPLE (5)` as a source",
    );
    let answer = rewrite(
        &format!("{TABLES} CREATE VIEW v AS SELECT random() AS r FROM game"),
        "SELECT day FROM game",
        "",
    );
    assert!(
        answer["verdict"] == "unknown" && answer["remarks"].to_string().contains("`v` is left out"),
        "{answer}"
    );
}

#[test]
fn mistakes_have_their_place() {
    for (query, part) in [
        ("SELECT dya FROM game", "q.sql:1:8"),
        ("SELECT day FROM game WHERE", "q.sql:1:"),
        ("SELECT ‘a’", "curly quote"),
        ("", "no query"),
    ] {
        let printed = run("rewrite s.sql q.sql", &[("s.sql", TABLES), ("q.sql", query)]);
        assert!(printed.contains(part) && printed.ends_with("[exit status 2]"), "{printed}");
    }
}

#[test]
fn a_left_join_is_rolled_up_on_its_padded_side() {
    let views = [
        "SELECT id, town FROM team",
        "SELECT team, COUNT(*) AS n, SUM(score) AS points FROM game GROUP BY team",
    ];
    check(
        &views,
        "SELECT id, COUNT(day), COUNT(*), SUM(score) FROM team LEFT JOIN game ON team = id GROUP BY id",
        "",
        "SELECT v.id, COALESCE(w.n, 0), COALESCE(w.n, 1), w.points FROM v LEFT JOIN w ON w.team = v.id",
    );
    check(&views, "SELECT SUM(COALESCE(score, 1)) FROM team LEFT JOIN game ON team = id", "", "no");
}

#[test]
fn conditions_and_factors_move_out_of_a_sum() {
    let view = ["SELECT team, day, SUM(score) AS points FROM game GROUP BY team, day"];
    check(
        &view,
        "SELECT team, SUM(CASE WHEN day < 7 THEN 2 * score ELSE 0 END) FROM game GROUP BY team",
        "",
        "SELECT team, SUM(CASE WHEN day < 7 THEN 2 * points ELSE 0 END) FROM v GROUP BY team",
    );
    check(&view, "SELECT SUM(score * day) FROM game", "", "SELECT SUM(points * day) FROM v");
    check(&view, "SELECT SUM(CASE WHEN day < 7 THEN score ELSE 1 END) FROM game", "", "no");
}

#[test]
fn a_key_makes_one_row() {
    let views = ["SELECT town, COUNT(*) AS n FROM team GROUP BY town"];
    check(&views, "SELECT town, COUNT(DISTINCT id) FROM team GROUP BY town", "", "SELECT town, n FROM v");
    check(&views, "SELECT town, COUNT(DISTINCT name) FROM team GROUP BY town", "", "no");
    let views = ["SELECT id, name FROM team", "SELECT team, day FROM game"];
    check(
        &views,
        "SELECT day, (SELECT name FROM team WHERE id = team) FROM game",
        "",
        "SELECT w.day, (SELECT v.name FROM v WHERE v.id = w.team) FROM w",
    );
    check(
        &views,
        "SELECT (SELECT day FROM game WHERE team = id) FROM team",
        "",
        "SELECT (SELECT t.day FROM (SELECT w.day FROM w WHERE w.team = v.id LIMIT 1) t) FROM v",
    );
}

#[test]
fn a_left_join_is_rolled_up_on_either_side_without_its_table() {
    let views = [
        "SELECT id, name, town FROM team",
        "SELECT team, day, COUNT(*) AS n, SUM(day) AS days, SUM(score) AS points FROM game GROUP BY team, day",
    ];
    let check = |query, flags, expected| check(&views, query, flags, expected);
    check(
        "SELECT name, COUNT(day) FROM team LEFT JOIN game ON team = id GROUP BY id",
        "--partial",
        "SELECT v.name, COALESCE(t.c2, 0) FROM v LEFT JOIN (SELECT team, SUM(n) AS c2 FROM w GROUP BY team) t ON t.team = v.id",
    );
    check(
        "SELECT town, SUM(score) FROM game LEFT JOIN team ON id = day GROUP BY town",
        "",
        "SELECT v.town, SUM(t.c2) FROM (SELECT day, SUM(points) AS c2 FROM w GROUP BY day) t LEFT JOIN v ON v.id = t.day GROUP BY v.town",
    );
    check(
        "SELECT COUNT(*) FILTER (WHERE day > 1) FROM game",
        "",
        "SELECT COALESCE(SUM(CASE WHEN day > 1 THEN n ELSE 0 END), 0) FROM w",
    );
    check("SELECT SUM(score / 2.0) FROM game", "--partial", "SELECT SUM(points / 2.0) FROM w");
}
