//! Tests `rewrite` on files and folders of many queries.

use itertools::Itertools;
use serde_json::{Value, json};

use crate::{command, folder, run};

const SCHEMA: (&str, &str) = (
    "s.sql",
    "CREATE TABLE t (a INT, b INT); CREATE TABLE u (a INT);
    CREATE VIEW idle AS SELECT a FROM u; CREATE VIEW v AS SELECT a FROM t",
);

#[test]
fn each_query_of_a_file_gets_a_verdict_and_the_views_a_table() {
    let queries =
        "SELECT a FROM t;\n-- The largest.\nSELECT MAX(a) FROM t WHERE ';' <> '';\nSELECT random();";
    insta::assert_snapshot!(run("rewrite s.sql q.sql", &[SCHEMA, ("q.sql", queries)]), @r"
    -- q.sql:1
    SELECT a
    FROM v;

    -- q.sql:3
    SELECT MAX(a)
    FROM v
    WHERE ';' <> '';

    -- q.sql:4
    -- unknown: q.sql:4: the query has the function `random`, which is not known to depend on its arguments alone

    -- 2 yes, 0 no, 1 unknown
    --   view  queries
    --   v     2
    --   idle  unused
    [exit status 3]
    ");
}

#[test]
fn a_folder_gives_a_line_of_json_for_each_query_in_order() {
    let many = (0..40).map(|number| format!("SELECT a + {number} FROM t;\n")).join("");
    let files = folder(&[
        SCHEMA,
        ("q/b/deep.sql", "SELECT b FROM t; SELECT c FROM t"),
        ("q/a.sql", &many),
        ("q/c.sql", "SELECT 'never closed"),
        ("q/notes.txt", "not SQL"),
        ("q/.hidden/x.sql", "not SQL"),
    ]);
    let output = command(files.path(), "rewrite s.sql q --json").output().unwrap();
    let lines = String::from_utf8(output.stdout).unwrap();
    let lines: Vec<Value> = lines.lines().map(serde_json::from_str).try_collect().unwrap();
    for (number, line) in lines[..40].iter().enumerate() {
        let result = format!("SELECT a + {number}\nFROM v;\n");
        assert_eq!(
            *line,
            json!({ "file": "q/a.sql", "line": number + 1, "verdict": "yes", "result": result, "views": ["v"] })
        );
    }
    let rest =
        lines[40..43].iter().map(|line| json!([line["file"], line["verdict"], line["error"]])).collect_vec();
    assert_eq!(
        rest,
        [
            json!(["q/b/deep.sql", "no", null]),
            json!(["q/b/deep.sql", "unknown", true]),
            json!(["q/c.sql", "unknown", true])
        ]
    );
    assert_eq!(lines[43]["summary"], json!({ "yes": 40, "no": 1, "unknown": 0, "errors": 2 }));
    assert_eq!(lines[43]["views"], json!({ "v": 40, "idle": 0 }));
    assert!(String::from_utf8_lossy(&output.stderr).contains("q/b/deep.sql:1:25"));
    assert_eq!(output.status.code(), Some(2));
}

#[test]
fn the_exit_status_is_that_of_the_worst_verdict() {
    let files =
        [SCHEMA, ("yes.sql", "SELECT a FROM t"), ("no.sql", "SELECT b FROM t"), ("empty/notes.txt", "")];
    for (arguments, end) in [
        ("yes.sql yes.sql", "[exit status 0]"),
        ("yes.sql no.sql", "[exit status 1]"),
        ("empty", "has no `.sql` file\n\n[exit status 2]"),
        ("yes.sql no.sql --proof=p.svg", "there are several\n\n[exit status 2]"),
    ] {
        let printed = run(&format!("rewrite s.sql {arguments}"), &files);
        assert!(printed.ends_with(end), "{printed}");
    }
    assert!(run("rewrite s.sql yes.sql no.sql --using=w", &files).ends_with("[exit status 2]"));
}
