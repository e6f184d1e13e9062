//! Runs random queries, their rewritings and the witnesses on five SQL engines.
//!
//! `BETWIXT_SEEDS=first..end` chooses the questions. With `BETWIXT_SECONDS=600`, a test goes on from the
//! first seed until that time has passed. `BETWIXT_BINARY` names another build of the command, and
//! `BETWIXT_TIMEOUT` gives its seconds for a question: 0.15 suits a release build.

use std::env;
use std::io::Write;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::Value;

use crate::clingo::seeds;
use crate::engines::Engine;
use crate::sql_oracle::Oracle;
use crate::sql_question::{Question, Select};
use crate::sql_results::difference;
use crate::sql_vocabulary::Dialect;
use crate::{ask, queries, sql_spellings, text, texts};

/// Any run of at least this many questions has some that are easy to answer with "yes".
const MIN_QUESTIONS: u64 = 20;

/// Most of a run goes to the questions that use up their time, so the limit is short.
const DEFAULT_TIMEOUT: Duration = Duration::from_millis(500);

fn output(program: &str, arguments: &[&str], input: &str) -> String {
    let mut child =
        Command::new(program).args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success(), "{program} {arguments:?}");
    String::from_utf8(output.stdout).unwrap()
}

fn seconds(variable: &str) -> Option<Duration> {
    env::var(variable).ok().map(|number| Duration::from_secs_f64(number.parse().expect(variable)))
}

/// Returns the chosen seeds, or under `BETWIXT_SECONDS` all from the first until that time has passed.
pub(crate) fn seeds_in_time(count: u64) -> impl Iterator<Item = u64> {
    let (range, duration, started) = (seeds(count), seconds("BETWIXT_SECONDS"), Instant::now());
    (range.start..)
        .take_while(move |seed| duration.map_or(*seed < range.end, |duration| started.elapsed() < duration))
}

fn agrees_with(dialect: Dialect, generate: fn(Dialect, u64) -> Question, count: u64) {
    let mut oracle = Oracle::start(dialect);
    let timeout = seconds("BETWIXT_TIMEOUT").unwrap_or(DEFAULT_TIMEOUT);
    let mut asked = 0;
    for seed in seeds_in_time(count) {
        asked += 1;
        let question = generate(dialect, seed);
        // The time limit grows until the first "yes", so that a slow machine gets one too.
        let factor = if oracle.count("yes") == 0 { asked } else { 1 };
        let outcome = oracle.check(&question, seed, timeout.mul_f64(factor as f64));
        oracle.record(&format!("seed {seed}"), &question, &outcome);
    }
    println!("{}, {asked} seeds from {}", dialect.name(), seeds(count).start);
    oracle.finish();
    assert!(oracle.count("yes") > 0 || asked < MIN_QUESTIONS, "no question was answered");
}

/// Checks the jobs on an engine.
///
/// Each job has a `schema` with the tables `r`, `s` and `t`, some `databases`, and two `queries` that must
/// give the same bag of rows on each.
pub(crate) fn confirm(name: &str, jobs: &[Value]) {
    let mut engine = Engine::start(name);
    for job in jobs {
        engine.reset();
        let mut run =
            |sql: &str| engine.run(sql).unwrap_or_else(|message| panic!("{name}: {message}\n{sql}\n{job}"));
        for statement in texts(&job["schema"]) {
            run(statement);
        }
        for database in job["databases"].as_array().unwrap() {
            for statement in
                ["DELETE FROM t", "DELETE FROM s", "DELETE FROM r"].into_iter().chain(texts(database))
            {
                run(statement);
            }
            let [expected, actual] = [0, 1].map(|index| run(text(&job["queries"][index])));
            assert_eq!(
                difference(&Select::default(), &expected, &actual),
                None,
                "{name}: {job}\n{expected:?}\n{actual:?}"
            );
        }
    }
}

#[test]
#[ignore = "needs the engines"]
fn sqlite_agrees() {
    agrees_with(Dialect::Sqlite, queries::question, 300);
}

#[test]
#[ignore = "needs the engines"]
fn duckdb_agrees() {
    agrees_with(Dialect::Duckdb, queries::question, 150);
}

#[test]
#[ignore = "needs the engines"]
fn postgresql_agrees() {
    agrees_with(Dialect::Postgresql, queries::question, 200);
}

#[test]
#[ignore = "needs the engines"]
fn mysql_agrees() {
    agrees_with(Dialect::Mysql, queries::question, 200);
}

#[test]
#[ignore = "needs the engines"]
fn spark_agrees() {
    agrees_with(Dialect::Spark, queries::question, 150);
}

#[test]
#[ignore = "needs the engines"]
fn sqlite_agrees_on_spellings() {
    agrees_with(Dialect::Sqlite, sql_spellings::question, 300);
}

#[test]
#[ignore = "needs the engines"]
fn duckdb_agrees_on_spellings() {
    agrees_with(Dialect::Duckdb, sql_spellings::question, 200);
}

#[test]
#[ignore = "needs the engines"]
fn postgresql_agrees_on_spellings() {
    agrees_with(Dialect::Postgresql, sql_spellings::question, 200);
}

#[test]
#[ignore = "needs the engines"]
fn mysql_agrees_on_spellings() {
    agrees_with(Dialect::Mysql, sql_spellings::question, 300);
}

#[test]
#[ignore = "needs the engines"]
fn spark_agrees_on_spellings() {
    agrees_with(Dialect::Spark, sql_spellings::question, 150);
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
    assert_eq!([query, text(&answer["result"])].map(|sql| psql("dumped", sql)), ["1\n"; 2]);
}
