//! SQLite, DuckDB and PostgreSQL run queries, their rewritings and the witnesses.

use std::io::Write;
use std::process::{Command, Stdio};

use fastrand::Rng;
use itertools::Itertools;
use serde_json::{Value, json};

use crate::against_e::expect_shares;
use crate::clingo::seeds;
use crate::engines::Engine;
use crate::queries::{TABLES, database, question};
use crate::{ask, text, texts};

fn output(program: &str, arguments: &[&str], input: &str) -> String {
    let mut child =
        Command::new(program).args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success(), "{program} {arguments:?}");
    String::from_utf8(output.stdout).unwrap()
}

fn agrees_with(engine: &str, count: u64, offset: u64) {
    let (mut jobs, mut outcomes) = (Vec::new(), Vec::new());
    for seed in seeds(count).map(|seed| seed + offset) {
        let ((views, query), random) = (question(seed), &mut Rng::with_seed(seed));
        // SQLite 3.40 gives such a view other rows than its definition has.
        if engine == "sqlite"
            && views.iter().any(|own| own.contains("FULL JOIN") && own.contains("UNION ALL"))
        {
            continue;
        }
        let definitions =
            views.iter().enumerate().map(|(number, own)| format!("CREATE VIEW v{number} AS {own}"));
        let schema = TABLES.into_iter().map(str::to_owned).chain(definitions).collect_vec();
        let flags =
            format!("--dialect={engine} --timeout=1 {}", if seed % 7 == 0 { "--partial" } else { "" });
        let answer = ask(
            &format!("rewrite s.sql q.sql {flags}"),
            &[("s.sql", &schema.join(";\n")), ("q.sql", &query)],
        );
        assert!(!answer["reason"].to_string().contains("bug"), "seed {seed}: {answer}\n{views:#?}\n{query}");
        outcomes.extend(["yes", "no", "unknown"].into_iter().find(|own| answer["verdict"] == *own));
        let (databases, others): (Vec<Vec<String>>, Vec<String>) = match text(&answer["verdict"]) {
            "yes" => ((0..12).map(|_| database(random)).collect(), vec![text(&answer["result"]).to_owned()]),
            "no" => {
                let statements = |script: &str| script.split_terminator(";\n").map(str::to_owned).collect();
                (
                    texts(&answer["witness"]["databases"]).into_iter().map(statements).collect(),
                    (0..views.len()).map(|own| format!("SELECT * FROM v{own}")).collect(),
                )
            }
            _ => {
                println!("seed {seed}: {answer}\n{views:#?}\n{query}");
                continue;
            }
        };
        jobs.push(json!({ "seed": seed, "verdict": answer["verdict"], "schema": schema, "databases": databases, "queries": ([vec![query], others].concat()) }));
    }
    confirm(engine, &jobs);
    expect_shares(&outcomes, &[("yes", 10), ("no", 2)], engine);
}

/// Runs each job's `queries` on its `schema` and each of its `databases`, which must bear out its `verdict`.
pub(crate) fn confirm(name: &str, jobs: &[Value]) {
    let mut engine = Engine::start(name);
    let cell =
        |value: &Value| value.as_f64().map_or(value.to_string(), |number| format!("{:.5}", number + 0.0));
    for job in jobs {
        engine.reset();
        let mut run = |sql: &str| {
            let rows = engine.run(sql)?;
            Ok::<_, String>(rows.iter().map(|row| row.iter().map(cell).collect_vec()).sorted().collect_vec())
        };
        for statement in texts(&job["schema"]) {
            run(statement).unwrap();
        }
        let mut results = Vec::new();
        for database in job["databases"].as_array().unwrap() {
            for table in ["t", "s", "r"] {
                run(&format!("DELETE FROM {table}")).unwrap();
            }
            for statement in texts(database) {
                assert!(run(statement).is_ok() || job["verdict"] == "yes", "{statement} in {job}");
            }
            results.push(texts(&job["queries"]).into_iter().map(|sql| run(sql).expect(sql)).collect_vec());
        }
        let holds = match text(&job["verdict"]) {
            "yes" => results.iter().all(|bags| bags[0] == bags[1]),
            _ => results[0][0] != results[1][0] && results[0][1..] == results[1][1..],
        };
        assert!(holds, "{job}\n{results:?}");
    }
}

#[test]
#[ignore = "needs the engines"]
fn sqlite_agrees() {
    agrees_with("sqlite", 100, 0);
}

#[test]
#[ignore = "needs the engines"]
fn duckdb_agrees() {
    agrees_with("duckdb", 40, 1 << 20);
}

#[test]
#[ignore = "needs the engines"]
fn postgresql_agrees() {
    agrees_with("postgresql", 60, 2 << 20);
}

#[test]
#[ignore = "needs the engines"]
fn a_real_dump_is_read() {
    let schema = r#"DROP DATABASE IF EXISTS dumped; CREATE DATABASE dumped;
        \connect dumped
        CREATE TYPE mood AS ENUM ('up', 'down');
        CREATE TABLE diary (id SERIAL PRIMARY KEY, mood mood, tags TEXT[], at TIMESTAMPTZ DEFAULT now());
        CREATE TABLE "Shop" (id BIGINT GENERATED ALWAYS AS IDENTITY PRIMARY KEY, name VARCHAR(20) NOT NULL UNIQUE);
        CREATE TABLE sale (shop BIGINT NOT NULL REFERENCES "Shop" ON DELETE CASCADE, day DATE, price NUMERIC(8,2),
            way VARCHAR(4) NOT NULL CHECK (way IN ('cash', 'card')));
        CREATE INDEX ON sale (day);
        CREATE FUNCTION one() RETURNS INT LANGUAGE plpgsql AS $$ BEGIN CREATE TABLE x (); RETURN 1; END $$;
        COMMENT ON TABLE sale IS 'it''s; sales';
        CREATE VIEW cash AS SELECT name, day, price FROM sale JOIN "Shop" ON id = shop WHERE way = 'cash' AND price > 10;
        CREATE MATERIALIZED VIEW card AS SELECT day, COUNT(*) AS n FROM sale
            WHERE way <> 'cash' AND price > 10 AND day >= '2020-01-01' GROUP BY day;"#;
    let psql = |database: &str, script: &str| {
        output("psql", &["--quiet", "--tuples-only", "--no-align", "--set=ON_ERROR_STOP=1", database], script)
    };
    psql("postgres", schema);
    let dump = output("pg_dump", &["--schema-only", "dumped"], "");
    let rows = r#"INSERT INTO "Shop" (name) VALUES ('a'); INSERT INTO sale VALUES (1, '2021-05-05', 11, 'cash'),
        (1, '2021-05-05', 12, 'card'), (1, '2021-05-05', 12, 'card'), (1, NULL, 30, 'cash'); REFRESH MATERIALIZED VIEW card;"#;
    psql("dumped", rows);
    let query = "SELECT COUNT(*) / 2 FROM sale WHERE price > 10 AND day > DATE '2021-01-01';";
    let answer = ask("rewrite s.sql q.sql --dialect=postgresql", &[("s.sql", &dump), ("q.sql", query)]);
    assert!(answer["verdict"] == "yes" && answer.get("remarks").is_none(), "{answer}\n{dump}");
    assert_eq!([query, text(&answer["result"])].map(|own| psql("dumped", own)), ["1\n"; 2]);
}
