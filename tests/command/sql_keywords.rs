//! Checks that every keyword of each engine can be a name: in quotes, and without them where the engine
//! allows it.

use std::time::Duration;

use itertools::Itertools;

use crate::sql_oracle::{Oracle, Outcome};
use crate::sql_question::{Column, Question, Select, Table, View, numbered};
use crate::sql_vocabulary::{Dialect, SMALL_INTEGERS};

/// The questions are easy, and no machine is so slow that it needs this long.
const TIMEOUT: Duration = Duration::from_secs(600);

/// What a keyword is the name of.
#[derive(Clone, Copy, Debug)]
enum Role {
    TableColumn,
    ViewColumn,
    Alias,
    AliasWithoutAs,
    Table,
    View,
    TableAlias,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Spelling {
    Quoted,
    Bare,
}

impl Role {
    /// Returns a query that gives 7 if the engine takes `word` for a name in this role.
    fn probe(self, word: &str, quoted: &str) -> String {
        match self {
            Role::TableColumn => format!("SELECT {word} FROM (SELECT 7 AS {quoted}) z"),
            Role::ViewColumn | Role::Alias => format!("SELECT {quoted} FROM (SELECT 7 AS {word}) z"),
            Role::AliasWithoutAs => format!("SELECT {quoted} FROM (SELECT 7 {word}, 8 AS c0) z"),
            Role::Table | Role::View => format!("WITH {quoted} AS (SELECT 7 AS c0) SELECT c0 FROM {word}"),
            Role::TableAlias => format!("SELECT {word}.c0 FROM (SELECT 7 AS c0) {word}"),
        }
    }

    /// Returns how many names one question tests. Each name of a relation needs a separate branch of a union.
    fn batch_size(self) -> usize {
        if matches!(self, Role::Table | Role::View | Role::TableAlias) { 8 } else { 60 }
    }

    fn question(self, dialect: Dialect, names: &[String]) -> Question {
        let each = |template: &str| {
            let fill = |(number, name): (usize, &String)| {
                template.replace('#', &number.to_string()).replace('$', name)
            };
            names.iter().enumerate().map(fill).collect_vec()
        };
        let table = |name: &str, columns: &[String]| {
            Table::new(
                name,
                columns.iter().map(|column| Column::new(column, "INTEGER", SMALL_INTEGERS)).collect(),
            )
        };
        let select = |template: &str| Select::exact(format!("SELECT {} FROM t", each(template).join(", ")));
        let union = |template: &str| Select::exact(each(template).join(" UNION ALL "));
        let mut tables = vec![table("t", &each("c#"))];
        let mut views = numbered([select("c#")]);
        let query = match self {
            Role::TableColumn => {
                tables = vec![table("t", names)];
                views = numbered([select("$ AS c#")]);
                select("$")
            }
            Role::ViewColumn => {
                views = numbered([select("c# AS $")]);
                select("c#")
            }
            Role::Alias => select("c# AS $"),
            Role::AliasWithoutAs => select("c# $"),
            Role::Table => {
                tables = names.iter().map(|name| table(name, &["c0".to_owned()])).collect();
                views = numbered(each("SELECT c0 FROM $").into_iter().map(Select::exact));
                union("SELECT c0 FROM $")
            }
            Role::View => {
                let selects = each("SELECT c# FROM t").into_iter().map(Select::exact);
                views = names
                    .iter()
                    .zip(selects)
                    .map(|(name, select)| View { name: name.clone(), select })
                    .collect();
                union("SELECT c# FROM t")
            }
            Role::TableAlias => union("SELECT $.c# FROM t $"),
        };
        Question::new(dialect, tables, views, query)
    }
}

/// Checks a batch of names at once. If that does not end in "yes", checks each half, down to the single name.
fn check(oracle: &mut Oracle, dialect: Dialect, role: Role, spelling: Spelling, names: &[String]) {
    let question = role.question(dialect, names);
    let outcome = match oracle.check(&question, 0, TIMEOUT) {
        Outcome::Yes => Outcome::Yes,
        _ if names.len() > 1 => {
            names
                .chunks(names.len().div_ceil(2))
                .for_each(|half| check(oracle, dialect, role, spelling, half));
            return;
        }
        Outcome::Unknown(reason) if spelling == Spelling::Quoted => {
            Outcome::Fault(format!("unknown: {reason}"))
        }
        Outcome::No => Outcome::Fault("no, although the views have all that the query reads".to_owned()),
        outcome => outcome,
    };
    oracle.record(&format!("{role:?} {}", names[0]), &question, &outcome);
}

fn keywords_are_names(dialect: Dialect) {
    let mut oracle = Oracle::start(dialect);
    oracle.databases = 1;
    let keywords = oracle.engine.keywords();
    assert!(keywords.len() > 100 && keywords.contains(&"select".to_owned()), "{keywords:?}");
    let quoted = keywords.iter().map(|word| dialect.quote(word)).collect_vec();
    let roles = [
        Role::TableColumn,
        Role::ViewColumn,
        Role::Alias,
        Role::AliasWithoutAs,
        Role::Table,
        Role::View,
        Role::TableAlias,
    ];
    for role in roles {
        oracle.engine.reset();
        let mut bare = keywords.clone();
        bare.retain(|word| {
            oracle.engine.run(&role.probe(word, &dialect.quote(word))).is_ok_and(|rows| rows == [[7]])
        });
        // DuckDB takes no keyword for an alias without `AS`.
        assert!(!bare.is_empty() || matches!(role, Role::AliasWithoutAs), "{role:?}");
        for (spelling, names) in [(Spelling::Quoted, &quoted), (Spelling::Bare, &bare)] {
            for batch in names.chunks(role.batch_size()) {
                check(&mut oracle, dialect, role, spelling, batch);
            }
        }
    }
    oracle.finish();
}

#[test]
#[ignore = "needs the engines"]
fn sqlite() {
    keywords_are_names(Dialect::Sqlite);
}

#[test]
#[ignore = "needs the engines"]
fn duckdb() {
    keywords_are_names(Dialect::Duckdb);
}

#[test]
#[ignore = "needs the engines"]
fn postgresql() {
    keywords_are_names(Dialect::Postgresql);
}

#[test]
#[ignore = "needs the engines"]
fn mysql() {
    keywords_are_names(Dialect::Mysql);
}

#[test]
#[ignore = "needs the engines"]
fn spark() {
    keywords_are_names(Dialect::Spark);
}
