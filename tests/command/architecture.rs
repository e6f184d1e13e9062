//! The source is arranged as the book says: its folders, what is trusted, and where clocks and threads are.

use std::collections::BTreeSet;
use std::path::Path;

use itertools::Itertools;

use crate::documents::{ROOT, files, read, rows};

/// A file of the library or of its grammars.
struct SourceFile {
    /// Its path from the project's root, such as `src/logic/term.rs`.
    path: String,
    text: String,
}

/// Returns the source files, without the files and modules of tests.
fn sources() -> Vec<SourceFile> {
    let mut sources = Vec::new();
    for path in files("src").into_iter().chain(files("grammar")) {
        let parts = path.strip_prefix(ROOT).unwrap().iter().map(|part| part.to_str().unwrap()).collect_vec();
        let is_test = parts.iter().any(|part| ["tests", "tests.rs", "snapshots"].contains(part));
        let text = read(&path).split("#[cfg(test)]\nmod tests {").next().unwrap().to_owned();
        sources.extend((!is_test).then(|| SourceFile { path: parts.join("/"), text }));
    }
    sources
}

impl SourceFile {
    /// Returns the folder of `src` that the file is in.
    fn folder(&self) -> Option<&str> {
        Some(self.path.strip_prefix("src/")?.split_once('/')?.0)
    }

    /// Returns the lines that are neither blank nor comments.
    fn code(&self) -> impl Iterator<Item = &str> {
        self.text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with("//"))
    }

    fn says(&self, start: &str) -> bool {
        self.text.lines().any(|line| line.trim_start_matches(['/', '!']).starts_with(start))
    }

    fn is_trusted(&self) -> bool {
        self.says(" Trusted: ")
    }

    /// Returns the first segment of each path that starts with `crate::`, also in `crate::{a, b::c}`.
    fn imported_folders(&self) -> Vec<String> {
        let code = self.code().join(" ");
        let first_segment = |path: &str| path.trim().split([':', ' ', ';']).next().unwrap().to_owned();
        let paths = code.split("crate::").skip(1).flat_map(|rest| match rest.strip_prefix('{') {
            Some(group) => group.split('}').next().unwrap().split(',').collect(),
            None => vec![rest],
        });
        paths.map(first_segment).collect()
    }
}

/// Folders in one row, such as the languages, may not import each other either.
#[test]
fn folders_import_only_from_rows_above() {
    let rows = rows("architecture.md", "Folders");
    let row_of = |folder: &str| {
        let row = rows.iter().position(|row| row[0].split(", ").contains(&folder));
        row.unwrap_or_else(|| panic!("`{folder}` has no row in the book"))
    };
    for file in sources() {
        let Some(folder) = file.folder() else { continue };
        for imported in file.imported_folders() {
            assert!(
                imported == folder || row_of(&imported) < row_of(folder),
                "{} imports {imported}",
                file.path
            );
        }
        let depth = file.path.matches('/').count() - usize::from(file.path.ends_with("/mod.rs"));
        assert!(
            !file.code().any(|line| line.contains(&"super::".repeat(depth))),
            "{} leaves {folder}",
            file.path
        );
    }
}

#[test]
fn only_base_has_clocks_and_threads_and_the_library_does_no_io() {
    for file in sources() {
        let forbidden: &[&str] = match file.folder() {
            None | Some("cli" | "lsp" | "files") => continue,
            Some("base") => &["std::time::Instant", "std::fs", "println!"],
            Some(_) => &["Instant::now", "SystemTime", "thread::", "std::fs", "println!"],
        };
        for (line, word) in file.code().cartesian_product(forbidden) {
            assert!(!line.contains(word), "{} has `{word}`", file.path);
        }
    }
}

#[test]
fn the_book_lists_the_trusted_files_and_their_size() {
    let mut listed = BTreeSet::new();
    for row in rows("trusted.md", "The files") {
        listed.extend(row[1].split(", ").map(|name| format!("{}/{name}", row[0])));
    }
    let trusted = sources().into_iter().filter(SourceFile::is_trusted).collect_vec();
    let marked: BTreeSet<String> = trusted.iter().map(|file| file.path.clone()).collect();
    let differences = listed.symmetric_difference(&marked).collect_vec();
    assert!(differences.is_empty(), "the book and the `Trusted:` comments disagree on {differences:#?}");

    let lines: usize = trusted.iter().map(|file| file.code().count()).sum();
    let hundreds = (lines + 50) / 100;
    let sentence =
        format!("{} files have about {},{}00 lines of code", trusted.len(), hundreds / 10, hundreds % 10);
    assert!(read("book/src/trusted.md").contains(&sentence), "the book should say: {sentence}");
}

/// A new reader, encoding or evaluator cannot be left off the list by an oversight.
#[test]
fn readers_encodings_and_evaluators_say_whether_they_are_trusted() {
    for file in sources() {
        let folders = ["syntax", "semantics", "encode", "logic", "proof"];
        let must_say = Path::new(&file.path)
            .with_extension("")
            .iter()
            .any(|part| folders.iter().any(|name| part == *name));
        if must_say && file.code().any(|line| line.contains("fn ")) {
            assert!(file.is_trusted() || file.says(" Not trusted: "), "{} does not say", file.path);
        }
    }
}

#[test]
fn each_constant_in_the_table_of_effort_has_its_reason() {
    let table = read("src/base/effort.rs");
    for (before, line) in table.lines().tuple_windows().filter(|(_, line)| line.contains("const ")) {
        assert!(before.starts_with("/// "), "{line}");
    }
}
