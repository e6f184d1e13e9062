//! `equiv` on queries in SQL: its language, its output and its errors.

use betwixt::{Cell, Options, SqlComparison, Verdict, Witness, Workspace};
use serde_json::{Value, json};

use crate::{ask, run, text, texts};

const TABLES: &str = "
CREATE TABLE club (id INT PRIMARY KEY, name VARCHAR(9) NOT NULL);
CREATE TABLE player (
  id INT PRIMARY KEY,
  club_id INT REFERENCES club (id),
  age INT NOT NULL,
  goals INT
);";

pub(crate) fn compare(schema: &str, [left, right]: [&str; 2], flags: &str) -> Value {
    let files = [("s.sql", schema), ("a.sql", left), ("b.sql", right)];
    ask(format!("equiv a.sql b.sql --given=s.sql {flags}").trim_end(), &files)
}

/// Each row has a dialect, two queries, and their verdict.
#[track_caller]
fn check(schema: &str, rows: &[(&str, &str, &str, &str)]) {
    let mut failures = Vec::new();
    for &(dialect, left, right, verdict) in rows {
        let answer = compare(schema, [left, right], &format!("--dialect={dialect}"));
        if answer["verdict"] != verdict {
            failures.push(format!("{left}\n{right}\nshould be {verdict} in {dialect}: {answer}"));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n\n"));
}

/// Each row has a query, one that is equivalent to it, and one that is not.
#[track_caller]
fn check_triples(dialect: &str, rows: &[[&str; 3]]) {
    let pairs = rows
        .iter()
        .flat_map(|&[query, same, other]| [(dialect, query, same, "yes"), (dialect, query, other, "no")]);
    check(TABLES, &Vec::from_iter(pairs));
}

#[test]
fn windows_and_limits() {
    check_triples(
        "duckdb",
        &[
            [
                "SELECT id, SUM(goals) OVER (PARTITION BY age) FROM player",
                "SELECT id, (SELECT SUM(goals) FROM player q WHERE q.age = p.age) FROM player p",
                "SELECT id, SUM(goals) OVER (PARTITION BY age ORDER BY id) FROM player",
            ],
            [
                "SELECT id FROM player QUALIFY RANK() OVER (ORDER BY age) = 1",
                "SELECT id FROM player WHERE age = (SELECT MIN(age) FROM player)",
                "SELECT id FROM player QUALIFY ROW_NUMBER() OVER (ORDER BY age, id) = 1",
            ],
            [
                "SELECT age FROM (SELECT * FROM player ORDER BY id LIMIT 2) p WHERE goals > 0",
                "SELECT age FROM (SELECT age, goals FROM player ORDER BY id LIMIT 2) p WHERE goals >= 1",
                "SELECT age FROM (SELECT * FROM player WHERE goals > 0 ORDER BY id LIMIT 2) p",
            ],
        ],
    );
}

#[test]
fn groupings_and_aggregates() {
    check_triples(
        "postgresql",
        &[
            [
                "SELECT age, goals, COUNT(*) FROM player GROUP BY ROLLUP (age, goals)",
                "SELECT age, goals, COUNT(*) FROM player GROUP BY GROUPING SETS ((), (age), (goals, age))",
                "SELECT age, goals, COUNT(*) FROM player GROUP BY CUBE (age, goals)",
            ],
            [
                "SELECT COUNT(*) FILTER (WHERE goals > 0) FROM player",
                "SELECT COUNT(*) FROM player WHERE goals > 0",
                "SELECT SUM(CASE WHEN goals > 0 THEN 1 ELSE 0 END) FROM player",
            ],
        ],
    );
}

#[test]
fn an_aggregate_that_is_not_computed_has_proofs_and_no_witnesses() {
    let having = "SELECT age, bit_or(goals) FROM player GROUP BY age HAVING age > 20";
    let [same, other] = [">", ">="]
        .map(|test| format!("SELECT age, bit_or(goals) FROM player WHERE age {test} 20 GROUP BY age"));
    check(TABLES, &[("postgresql", having, &same, "yes"), ("postgresql", having, &other, "unknown")]);
}

#[test]
fn subqueries_rows_and_set_operations() {
    check_triples(
        "postgresql",
        &[
            [
                "SELECT id FROM club WHERE id > ALL (SELECT age FROM player)",
                "SELECT id FROM club c WHERE NOT EXISTS (SELECT 1 FROM player WHERE age >= c.id)",
                "SELECT id FROM club WHERE id > (SELECT MAX(age) FROM player)",
            ],
            [
                "SELECT name, n FROM club c, LATERAL (SELECT COUNT(*) AS n FROM player WHERE club_id = c.id) p",
                "SELECT name, (SELECT COUNT(*) FROM player WHERE club_id = c.id) FROM club c",
                "SELECT name, COUNT(*) FROM club c JOIN player ON club_id = c.id GROUP BY c.id",
            ],
            [
                "SELECT id FROM player WHERE (age, goals) < (20, 3)",
                "SELECT id FROM player WHERE age < 20 OR age = 20 AND goals < 3",
                "SELECT id FROM player WHERE age < 20 AND goals < 3",
            ],
            [
                "SELECT id FROM player JOIN (VALUES (1), (2)) v (n) ON age = n",
                "SELECT id FROM player WHERE age IN (1, 2)",
                "SELECT id FROM player JOIN (VALUES (1), (2), (2)) v (n) ON age = n",
            ],
            [
                "SELECT age FROM player INTERSECT ALL SELECT goals FROM player",
                "SELECT goals FROM player INTERSECT ALL SELECT age FROM player",
                "SELECT age FROM player INTERSECT SELECT goals FROM player",
            ],
            [
                "SELECT age FROM player EXCEPT ALL SELECT id FROM club",
                "SELECT age FROM player WHERE age IS NOT NULL EXCEPT ALL SELECT DISTINCT id FROM club",
                "SELECT age FROM player EXCEPT SELECT id FROM club",
            ],
        ],
    );
}

#[test]
fn recursions() {
    let reached =
        |step: &str| format!("WITH RECURSIVE r (n) AS (SELECT id FROM club UNION {step}) SELECT n FROM r");
    check_triples(
        "sqlite",
        &[[
            &reached("SELECT age FROM r JOIN player ON id = n"),
            &reached("SELECT age FROM player, r WHERE n = id"),
            "SELECT id FROM club UNION SELECT age FROM club c JOIN player p ON p.id = c.id",
        ]],
    );
}

#[test]
fn parameters() {
    let query = |condition| format!("SELECT id FROM player WHERE {condition}");
    for (dialect, left, right, verdict) in [
        ("sqlite", "age = ? AND goals > ?", "? = age AND ? < goals", "yes"),
        ("sqlite", "age = ? AND goals > ?", "goals > ? AND age = ?", "no"),
        ("sqlite", "age = :x AND goals = ?", "goals = ? AND age = :x", "unknown"),
        ("postgresql", "age=%s AND goals > %(least)s", "goals > %(least)s AND age = %s", "yes"),
        ("postgresql", "age = ANY($1) AND goals > 0", "goals >= 1 AND age = ANY($1)", "yes"),
    ] {
        check(TABLES, &[(dialect, &query(left), &query(right), verdict)]);
    }
    let answer = compare(TABLES, [&query("age < $1"), &query("age <= $1")], "--dialect=postgresql");
    assert!(text(&answer["remarks"][0]).starts_with("The parameter $1 is "), "{answer}");
}

#[test]
fn an_enum_has_one_of_its_labels() {
    let declared = "CREATE TYPE mood AS ENUM ('up', 'down', 'flat'); CREATE TABLE t (m mood NOT NULL);";
    let inline = "CREATE TABLE t (m ENUM('up', 'down', 'flat') NOT NULL)";
    let [not_up, down, others] = ["m <> 'up'", "m = 'down'", "m IN ('down', 'flat')"]
        .map(|test| format!("SELECT m FROM t WHERE {test}"));
    for (schema, dialect) in [(declared, "postgresql"), (declared, "duckdb"), (inline, "duckdb")] {
        check(schema, &[(dialect, &not_up, &others, "yes"), (dialect, &not_up, &down, "no")]);
    }
    check(inline, &[("mysql", &not_up, &down, "no")]);
    let extended = format!("{declared} ALTER TYPE mood ADD VALUE 'odd'");
    check(&extended, &[("postgresql", &not_up, &others, "unknown"), ("postgresql", &not_up, &down, "no")]);
    let renamed = format!("{declared} ALTER TYPE mood RENAME VALUE 'flat' TO 'odd'");
    check(
        &renamed,
        &[("postgresql", &not_up, &others, "unknown"), ("postgresql", &not_up, &down, "unknown")],
    );
}

#[test]
fn order_and_duplicates_count() {
    let [plain, distinct] = ["SELECT age FROM player", "SELECT DISTINCT age FROM player"];
    assert_eq!(compare(TABLES, [plain, distinct], "")["verdict"], "no");
    assert_eq!(compare(TABLES, [plain, distinct], "--distinct")["verdict"], "yes");
    let [up, down] = ["age", "age DESC"].map(|key| format!("{plain} ORDER BY {key}"));
    assert_eq!(
        compare(TABLES, [&up, &down], "")["remarks"],
        json!(["The rows are the same, but their order is not."])
    );
    assert_eq!(compare(TABLES, [&up, plain], "")["remarks"], json!(["Only the first query sorts its rows."]));
}

#[test]
fn a_missing_constraint_is_named() {
    for (left, right, constraint) in [
        (
            "SELECT p.id FROM player p JOIN club c ON c.id = club_id",
            "SELECT id FROM player",
            "`player.club_id` is NOT NULL",
        ),
        ("SELECT DISTINCT name FROM club", "SELECT name FROM club", "`club.name` is UNIQUE"),
        (
            "SELECT age FROM player WHERE age IN (SELECT id FROM club)",
            "SELECT age FROM player",
            "`player.age` REFERENCES `club.id`",
        ),
    ] {
        let answer = compare(TABLES, [left, right], "");
        assert_eq!(texts(&answer["remarks"]), [format!("The queries are equivalent if {constraint}.")]);
    }
}

#[test]
fn the_symbolic_search_finds_what_chance_does_not() {
    let rare = "SELECT id FROM player WHERE 7 * age + 3 * goals = 10007 AND age - goals = 601";
    let answer = compare(TABLES, [rare, "SELECT id FROM player WHERE false"], "");
    assert!(text(&answer["witness"]["database"]).contains("1181, 580)"), "{answer}");
}

#[test]
fn an_unknown_says_what_is_left() {
    let answer = compare(
        TABLES,
        ["SELECT md5(name) FROM club", "SELECT md5(lower(name)) FROM club"],
        "--dialect=duckdb",
    );
    assert_eq!(answer["verdict"], "unknown");
    assert!(text(&answer["remarks"][0]).contains("MD5(LOWER(club.name))"), "{answer}");
}

#[test]
fn without_a_schema_there_are_no_constraints() {
    let ask = |left, right| ask("equiv a.sql b.sql", &[("a.sql", left), ("b.sql", right)]);
    let answer = ask("SELECT t.a FROM t JOIN u ON t.k = u.k", "SELECT t.a FROM u, t WHERE u.k = t.k");
    assert_eq!(answer["verdict"], "yes");
    assert!(text(&answer["remarks"][0]).starts_with("No schema was given"), "{answer}");
    let answer = ask("SELECT DISTINCT id FROM t", "SELECT id FROM t");
    assert_eq!(answer["witness"]["database"], "INSERT INTO t VALUES\n  (0),\n  (0);\n");
    // A table may have columns that neither query names.
    assert_eq!(ask("SELECT * FROM t", "SELECT id FROM t")["verdict"], "no");
    assert_eq!(ask("SELECT a FROM t WHERE b > 1", "SELECT a FROM t WHERE b >= 2")["verdict"], "no");
}

#[test]
fn mistakes_in_both_queries_have_their_places() {
    let files = [("s.sql", TABLES), ("a.sql", "SELECT aeg FROM player"), ("b.sql", "SELECT 1\nFROM plyer")];
    let printed = run("equiv a.sql b.sql --given=s.sql", &files);
    assert!(
        ["a.sql:1:8", "b.sql:2:6", "[exit status 2]"].iter().all(|part| printed.contains(part)),
        "{printed}"
    );
    for arguments in ["equiv a.sql p.lp", "equiv a.sql a.sql --on-inputs", "equiv p.lp p.lp --distinct"] {
        let printed = run(arguments, &[("a.sql", "SELECT 1"), ("p.lp", "p.")]);
        assert!(printed.ends_with("[exit status 2]"), "{printed}");
    }
}

#[test]
fn the_library_gives_the_rows_of_a_witness() {
    let mut workspace = Workspace::new();
    workspace.set("s.sql", "CREATE TABLE t (a INT)");
    workspace.set("a.sql", "SELECT COUNT(*) FROM t");
    workspace.set("b.sql", "SELECT COUNT(a) FROM t");
    let answer =
        workspace.equiv_sql("a.sql", "b.sql", Some("s.sql"), SqlComparison::default(), &Options::default());
    let Verdict::No(Witness::Rows { left, right, .. }) = answer.unwrap().verdict else {
        panic!("no witness")
    };
    assert_eq!([left, right], [[[Cell::Integer(1)]], [[Cell::Integer(0)]]]);
}

#[test]
fn foreign_keys_are_followed_in_a_chain() {
    let schema = |place: &str| {
        format!(
            "CREATE TABLE hall (id INT PRIMARY KEY);
        CREATE TABLE seat (hall INT REFERENCES hall, place INT, PRIMARY KEY (hall, place));
        CREATE TABLE ticket (hall INT NOT NULL, place {place}, FOREIGN KEY (hall, place) REFERENCES seat)"
        )
    };
    let plain = "SELECT place FROM ticket";
    let joined = "SELECT t.place FROM ticket t JOIN seat s USING (hall, place) JOIN hall h ON h.id = s.hall";
    check(&schema("INT NOT NULL"), &[("postgresql", plain, joined, "yes")]);
    check(&schema("INT"), &[("postgresql", plain, joined, "no")]);
}

#[test]
fn a_sum_over_a_join_is_a_sum_times_a_count() {
    let joined =
        "SELECT p.age, SUM(p.goals), SUM(q.id) FROM player p JOIN player q ON q.goals = p.age GROUP BY p.age";
    let in_two_stages = "SELECT p.age, SUM(total), SUM(q.id * n)
        FROM (SELECT age, SUM(goals) AS total, COUNT(*) AS n FROM player GROUP BY age) p
        JOIN player q ON q.goals = p.age GROUP BY p.age";
    check(TABLES, &[("sqlite", joined, in_two_stages, "yes")]);
}

#[test]
fn a_witness_may_have_ties_if_all_their_orders_give_one_result() {
    let repeated = "SELECT DISTINCT goals FROM \
        (SELECT *, ROW_NUMBER() OVER (PARTITION BY goals) AS n FROM player) p WHERE n > 1";
    let any_goals = "SELECT goals FROM (SELECT id, goals FROM player LIMIT 1) p";
    check(
        TABLES,
        &[
            ("sqlite", repeated, "SELECT goals FROM player GROUP BY goals HAVING COUNT(goals) > 1", "no"),
            // The engine may well keep the player with the least `id`.
            ("sqlite", any_goals, "SELECT goals FROM player ORDER BY id LIMIT 1", "unknown"),
        ],
    );
}

#[test]
fn a_division_by_zero_is_null_only_where_the_engine_says_so() {
    let [bare, guarded] = ["0 * age / age", "0"].map(|value| format!("SELECT {value} FROM player"));
    let verdicts = [("sqlite", "no"), ("mysql", "no"), ("postgresql", "unknown")];
    check(TABLES, &verdicts.map(|(dialect, verdict)| (dialect, &bare[..], &guarded[..], verdict)));
    // MySQL stores no such row.
    let schema = "CREATE TABLE player (age INT NOT NULL, CHECK (1 / age <> 2))";
    assert_ne!(compare(schema, [&bare, &guarded], "--dialect=mysql")["verdict"], "no");
}
