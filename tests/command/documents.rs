//! Checks the examples and tables of the README and the book.

use std::fs;
use std::path::{Path, PathBuf};

use itertools::Itertools;

use crate::clingo::ask_clingo;
use crate::{ask, command, texts};

pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");

pub fn read(path: impl AsRef<Path>) -> String {
    fs::read_to_string(Path::new(ROOT).join(path)).unwrap()
}

/// Returns the files in a folder and below it.
pub fn files(folder: impl AsRef<Path>) -> Vec<PathBuf> {
    let paths = fs::read_dir(Path::new(ROOT).join(folder)).unwrap().map(|entry| entry.unwrap().path());
    paths.sorted().flat_map(|path| if path.is_dir() { files(path) } else { vec![path] }).collect()
}

/// Returns each command of the `console` blocks, with the output that the text shows for it.
fn examples() -> Vec<(String, String)> {
    let pages = files("book/src").into_iter().chain(["README.md".into()]).map(read).join("\n");
    let blocks = pages.split("```console").skip(1).map(|rest| rest.split("\n```").next().unwrap());
    let examples = blocks.flat_map(|block| block.split("\n$ ").skip(1));
    examples
        .map(|example| example.split_once('\n').unwrap_or((example, "")))
        .map(|(line, output)| (line.into(), output.into()))
        .collect()
}

/// Returns the cells of the tables in one section of a page, without their backticks.
pub fn rows(page: &str, heading: &str) -> Vec<Vec<String>> {
    let text = read(format!("book/src/{page}"));
    let section = text.split(&format!("## {heading}\n")).nth(1).unwrap().split("\n## ").next().unwrap();
    let cells = |line: &str| {
        line.split(" | ")
            .map(|cell| cell.trim_matches(['|', ' ']).replace('`', "").replace("\\|", "|"))
            .collect()
    };
    let rows: Vec<_> = section.lines().filter(|line| line.starts_with('|')).skip(2).map(cells).collect();
    assert!(!rows.is_empty());
    rows
}

#[test]
fn examples_print_what_they_say() {
    for (line, expected) in examples() {
        let printed =
            match ["betwixt ", "cargo run -q -- "].iter().find_map(|program| line.strip_prefix(program)) {
                Some(arguments) => {
                    let output = command(Path::new(ROOT), arguments).output().unwrap();
                    String::from_utf8([output.stderr, output.stdout].concat()).unwrap()
                }
                None => read(line.strip_prefix("cat ").unwrap()),
            };
        let trimmed = |text: &str| text.trim_end().lines().map(str::trim_end).join("\n");
        assert_eq!(trimmed(&printed), trimmed(&expected), "{line}");
    }
}

#[test]
fn every_program_is_run_by_an_example() {
    let commands =
        examples().into_iter().map(|(line, _)| line).filter(|line| !line.starts_with("cat ")).join(" ");
    for path in files("programs").into_iter().filter(|path| !path.ends_with("embed.rs")) {
        assert!(commands.contains(&format!("programs/{}", path.file_name().unwrap().display())), "{path:?}");
    }
}

#[test]
fn the_table_of_constructs_has_the_right_verdicts() {
    for row in rows("language.md", "What is exact") {
        let [.., left, right, verdict] = &row[..] else { panic!("{row:?}") };
        assert_eq!(
            ask("equiv l.lp r.lp", &[("l.lp", left), ("r.lp", right)])["verdict"],
            *verdict,
            "{row:?}"
        );
    }
}

#[test]
fn the_table_of_refactorings_is_proved() {
    for row in rows("instances.md", "What is proved") {
        let [_, left, right, shown] = &row[..] else { panic!("{row:?}") };
        let answer = ask(&format!("equiv l.lp r.lp --output={shown}"), &[("l.lp", left), ("r.lp", right)]);
        assert_eq!(answer["verdict"], "yes", "{row:?}");
    }
}

#[test]
fn the_table_of_guards_has_the_right_results() {
    for row in rows("commands.md", "The size of the grounding") {
        let [background, rule, result] = &row[..] else { panic!("{row:?}") };
        crate::simplify::check(&format!("{rule} GIVEN {background}"), result);
    }
}

#[test]
fn the_table_of_collations_has_the_right_verdicts() {
    let schema = "CREATE TABLE t (s VARCHAR(9)); CREATE VIEW v AS SELECT s, COUNT(*) AS n FROM t GROUP BY s";
    let examples = rows("dialects.md", "Equal is not identical")
        .into_iter()
        .filter(|row| row.len() == 3 && row[1].starts_with("SELECT"));
    let count = examples.map(|row| {
        let part = if row[2] == "yes" { "FROM v" } else { crate::sql_pitfalls::NOT_FOUND };
        crate::sql_pitfalls::check(schema, &[(&row[0], &row[1], part)]);
    });
    assert_eq!(count.count(), 5);
}

#[test]
#[ignore = "needs clingo"]
fn clingo_has_the_faults_that_the_book_lists() {
    let rows = rows("language.md", "Where clingo 5.8 departs from its own semantics");
    let answer_sets = ask_clingo("models", &rows.iter().map(|row| row[1].clone()).collect_vec());
    for (row, models) in rows.iter().zip(answer_sets) {
        let sets = models
            .as_array()
            .unwrap()
            .iter()
            .map(|model| format!("{{{}}}", texts(model).join(" ")))
            .join(" ");
        assert_eq!(if sets.is_empty() { "none" } else { &sets }, row[2]);
    }
}
