//! Tests each law of the calculus for SQL on random instances, and on near misses of them.
//!
//! `equiv` must prove an instance by the law, and the engines must find the same rows for its two sides. A
//! near miss breaks a condition of the law: `equiv` must refute it, and the engines must confirm the witness.
//! `BETWIXT_SEEDS=first..end` chooses the instances.

use fastrand::Rng;
use itertools::Itertools;

use crate::clingo::seeds;
use crate::documents::read;
use crate::sql_law_templates::{PARTS, TEMPLATES, Template};
use crate::sql_oracle::{Oracle, Outcome};
use crate::sql_pairs::Pair;
use crate::sql_vocabulary::{Dialect, list};
use crate::texts;

/// Fills the template with the parts that the seed chooses. Returns the instance and its near miss.
fn instantiate(template: &Template, dialect: Dialect, seed: u64) -> [Pair; 2] {
    let mut random = Rng::with_seed(seed);
    let mut choose = |choices| random.choice(list(choices).collect_vec()).unwrap();
    let parts = PARTS.iter().map(|(hole, choices)| (*hole, choose(choices))).collect_vec();
    let fill = |side: String| parts.iter().fold(side, |side, (hole, part)| side.replace(hole, part));
    let [old, new] = template.slip;
    let instance = template.sides.map(str::to_owned);
    let near_miss = template.sides.map(|side| side.replace(old, new));
    [instance, near_miss].map(|sides| Pair::new(dialect, sides.map(fill)))
}

#[test]
fn each_law_has_a_template() {
    let source = read("src/sql/calculus/laws.rs");
    let (_, variants) = source.split_once("enum Law {").unwrap();
    let variants = variants.lines().take_while(|line| *line != "}").map(str::trim);
    let variant_count = variants.filter(|line| line.starts_with(char::is_uppercase)).count();
    // Each template's law is found in an explanation below, so these are all names of laws.
    let laws = TEMPLATES.iter().map(|template| template.law).unique().collect_vec();
    assert_eq!(laws.len(), variant_count, "the templates are for {laws:#?}");
}

#[test]
fn an_instance_is_proved_by_its_law_and_a_near_miss_is_refuted() {
    for (seed, (number, template)) in seeds(2).cartesian_product(TEMPLATES.iter().enumerate()) {
        let dialect = template.dialects[(seed as usize + number) % template.dialects.len()];
        let [instance, near_miss] = instantiate(template, dialect, seed);
        let ask = |pair: &Pair, flags| {
            pair.ask(flags).unwrap_or_else(|printed| panic!("seed {seed}\n{pair}\n{printed}"))
        };

        let answer = ask(&instance, "--explain");
        assert_eq!(answer["verdict"], "yes", "seed {seed}\n{instance}\n{answer}");
        let mut lines = texts(&answer["remarks"]).into_iter().flat_map(str::lines);
        let is_named = lines.any(|line| line.trim_start().split(':').next() == Some(template.law));
        assert!(is_named, "seed {seed} does not use {}\n{instance}\n{answer}", template.law);

        let answer = ask(&near_miss, "");
        assert_eq!(answer["verdict"], "no", "seed {seed}\n{near_miss}\n{answer}");
    }
}

fn laws_hold_on(dialect: Dialect) {
    let mut oracle = Oracle::start(dialect);
    let templates = TEMPLATES.iter().filter(|template| template.dialects.contains(&dialect));
    for (round, template) in seeds(1).cartesian_product(templates) {
        // Each engine gets other instances.
        let seed = 5 * round + dialect as u64;
        let [instance, near_miss] = instantiate(template, dialect, seed);
        let outcome = instance.check(&mut oracle, seed);
        assert!(matches!(outcome, Outcome::Yes), "seed {round}\n{instance}\n{outcome}");
        let outcome = near_miss.check(&mut oracle, seed);
        assert!(matches!(outcome, Outcome::No), "seed {round}\n{near_miss}\n{outcome}");
    }
}

#[test]
#[ignore = "needs the engines"]
fn the_laws_hold_on_sqlite() {
    laws_hold_on(Dialect::Sqlite);
}

#[test]
#[ignore = "needs the engines"]
fn the_laws_hold_on_duckdb() {
    laws_hold_on(Dialect::Duckdb);
}

#[test]
#[ignore = "needs the engines"]
fn the_laws_hold_on_postgresql() {
    laws_hold_on(Dialect::Postgresql);
}

#[test]
#[ignore = "needs the engines"]
fn the_laws_hold_on_mysql() {
    laws_hold_on(Dialect::Mysql);
}
