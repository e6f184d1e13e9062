//! Compares random queries with their rewritings, some of which have a slip, and lets the engines judge.
//!
//! A yes must hold on random databases, and the witness of a no must tell the queries apart on the engine.
//! The variables that `against_engines` describes choose the pairs and the build.

use crate::against_engines::seeds_in_time;
use crate::frequencies::check_frequencies;
use crate::sql_oracle::{Oracle, Outcome};
use crate::sql_pairs::{Pair, with_uncomputable_column};
use crate::sql_rewrites::Rewriter;
use crate::sql_vocabulary::{ALL, Dialect};
use crate::text;

/// A shorter run, such as that of one seed, says little about how often each verdict occurs.
const MIN_PAIRS: usize = 20;

/// The least percentage of the pairs that each verdict must have.
const MIN_PERCENTAGES: [(&str, usize); 2] = [("yes", 40), ("no", 20)];

fn verdicts_hold_on(dialect: Dialect, count: u64) {
    let mut oracle = Oracle::start(dialect);
    let mut labels = Vec::new();
    for seed in seeds_in_time(count) {
        let mut rewriter = Rewriter::new(dialect, seed);
        let mut queries = rewriter.equivalent_queries();
        let has_slip = !seed.is_multiple_of(2);
        if has_slip {
            rewriter.slip(&mut queries[1]);
        }
        let pair = Pair::new(dialect, queries);
        let outcome = match pair.check(&mut oracle, seed) {
            Outcome::No if !has_slip => Outcome::Fault("a rewriting changes the meaning".to_owned()),
            outcome => outcome,
        };
        if !matches!(outcome, Outcome::Yes | Outcome::No) {
            println!("== seed {seed}\n{pair}\n-- {outcome}\n");
        }
        oracle.tally(&outcome);
        labels.push(outcome.label());
    }
    oracle.finish();
    if labels.len() >= MIN_PAIRS {
        check_frequencies(&labels, &MIN_PERCENTAGES, &dialect.name()).expect("enough pairs are decided");
    }
}

/// A witness is sought before a proof, and so would hide a wrong one.
#[test]
fn no_pair_that_has_a_witness_is_proved() {
    let mut refuted = 0;
    for seed in seeds_in_time(10) {
        let dialect = ALL[seed as usize % ALL.len()];
        let mut rewriter = Rewriter::new(dialect, seed);
        let mut queries = rewriter.equivalent_queries();
        rewriter.slip(&mut queries[1]);
        if Pair::new(dialect, queries.clone()).ask("").unwrap()["verdict"] != "no" {
            continue;
        }
        refuted += 1;
        let pair = Pair::new(dialect, queries.map(|query| with_uncomputable_column(&query, &dialect.name())));
        let answer = pair.ask("").unwrap();
        assert_eq!(answer["verdict"], "unknown", "seed {seed}\n{pair}");
        assert!(!text(&answer["reason"]).contains("the query has"), "seed {seed}\n{answer}");
    }
    println!("{refuted} pairs with a witness were not proved");
    assert!(refuted > 0);
}

#[test]
#[ignore = "needs the engines"]
fn verdicts_hold_on_sqlite() {
    verdicts_hold_on(Dialect::Sqlite, 30);
}

#[test]
#[ignore = "needs the engines"]
fn verdicts_hold_on_duckdb() {
    verdicts_hold_on(Dialect::Duckdb, 30);
}

#[test]
#[ignore = "needs the engines"]
fn verdicts_hold_on_postgresql() {
    verdicts_hold_on(Dialect::Postgresql, 30);
}

#[test]
#[ignore = "needs the engines"]
fn verdicts_hold_on_mysql() {
    verdicts_hold_on(Dialect::Mysql, 30);
}

#[test]
#[ignore = "needs the engines"]
fn verdicts_hold_on_spark() {
    verdicts_hold_on(Dialect::Spark, 30);
}
