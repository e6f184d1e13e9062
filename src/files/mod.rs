//! Reads files and all that they include into a workspace, and writes files. The command and the server share
//! it.
//!
//! A text gives back the very bytes of its file, and a file is read once however it is named.
//!
//! Trusted: a verdict is about the files that are found here for each include.

mod catalog;
mod charset;
mod imports;
mod signals;
mod timestamps;
mod write;

pub(crate) use self::charset::Charset;
pub(crate) use self::signals::DeferredSignals;
pub(crate) use self::timestamps::Timestamps;
pub(crate) use self::write::{replace, write};

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::{env, fs};

use indexmap::IndexMap;

use crate::api::bytes::{from_bytes, raw_byte, to_bytes};
use crate::api::{Diagnostic, Language, Workspace};

/// Some editors start a file with this character. It is kept in the text, but is no part of a program.
pub(crate) const BYTE_ORDER_MARK: char = '\u{feff}';

/// The file beside a dbt manifest that has the columns of its tables.
const DBT_CATALOG: &str = "catalog.json";

/// A larger file is refused, since a device or a pipe may never end.
const MAX_FILE_MEBIBYTES: u64 = 128;

/// A workspace, and the files that its texts come from.
///
/// A file's name in the workspace is the first path by which it was read.
pub(crate) struct Files {
    pub(crate) workspace: Workspace,
    /// The texts that an editor has in place of the files.
    pub(crate) open: IndexMap<PathBuf, String>,
    /// The name of each file that has been read, by its canonical path.
    names: IndexMap<PathBuf, String>,
    charsets: IndexMap<String, Charset>,
    /// The files whose includes are still to be read, with their folders.
    pending: Vec<(String, PathBuf)>,
    timestamps: Timestamps,
    readable: Readable,
}

/// Which kinds of file may be read.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Readable {
    /// Pipes and devices too, for which a reader may have to wait for ever.
    Anything,
    RegularFiles,
}

pub(crate) fn is_standard_input(path: &Path) -> bool {
    path == Path::new("-")
}

/// Returns the name of a file in the workspace. Different paths have different names, even if not UTF-8.
pub(crate) fn name_of(path: &Path) -> String {
    if is_standard_input(path) {
        "<stdin>".to_owned()
    } else {
        from_bytes(path.as_os_str().as_encoded_bytes())
    }
}

/// Returns the path that a name or an include stands for.
pub(crate) fn path_named(name: &str) -> PathBuf {
    #[cfg(unix)]
    return <std::ffi::OsString as std::os::unix::ffi::OsStringExt>::from_vec(to_bytes(name)).into();
    #[cfg(not(unix))]
    return String::from_utf8(to_bytes(name)).unwrap_or_else(|_| crate::api::bytes::legible(name)).into();
}

/// Returns the one path of a file that has several, or else the path as it is.
pub(crate) fn canonical(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

pub(crate) fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension()
        .is_some_and(|actual| extensions.iter().any(|extension| actual.eq_ignore_ascii_case(extension)))
}

pub(crate) fn language_by_extension(path: &Path) -> Option<Language> {
    let table: [(_, &[_]); _] = [
        (Language::Asp, &["lp", "asp", "dl"]),
        (Language::Tptp, &["p", "ax", "tptp"]),
        (Language::Sql, &["sql"]),
        (Language::Owl, &["owl", "ofn", "owx", "ttl", "rdf", "omn", "obo"]),
    ];
    table.into_iter().find(|(_, extensions)| has_extension(path, extensions)).map(|(language, _)| language)
}

impl Files {
    pub(crate) fn new(workspace: Workspace, readable: Readable) -> Files {
        let (open, names, charsets, pending, timestamps) = Default::default();
        Files { workspace, open, names, charsets, pending, timestamps, readable }
    }

    /// Forgets which files have been read. Returns the timestamps of those that are read from now on.
    pub(crate) fn start_afresh(&mut self) -> Timestamps {
        (self.names, self.pending, self.timestamps) = Default::default();
        self.timestamps.clone()
    }

    /// Tells TPTP and OWL from a program by the file's extension, or else by how it starts.
    pub(crate) fn language_of(&mut self, path: &Path) -> Result<Language, Diagnostic> {
        let name = self.read(path)?;
        let by_extension = language_by_extension(path).filter(|language| *language != Language::Sql);
        Ok(by_extension.unwrap_or_else(|| Language::of_text(self.text(&name))))
    }

    /// Returns the language of a file whose name or content shows that it is no program, unless it is named
    /// as one.
    pub(crate) fn evident_language_of(&mut self, path: &Path) -> Result<Option<Language>, Diagnostic> {
        let name = self.read(path)?;
        let text = self.text(&name);
        Ok(match language_by_extension(path) {
            Some(Language::Asp) => None,
            Some(Language::Owl) => Some(Language::Owl),
            Some(Language::Tptp) if Language::of_text(text) == Language::Tptp => Some(Language::Tptp),
            _ => Language::evident_in(text),
        })
    }

    /// Reads a file and all that it includes. Returns its name in the workspace.
    pub(crate) fn load(&mut self, path: &Path, language: Language) -> Result<String, Diagnostic> {
        let name = self.read(path)?;
        if language == Language::Owl {
            self.load_imports(&name, path.parent().unwrap_or(Path::new("")))?;
        } else if language == Language::Sql {
            // SQL includes nothing, but a dbt manifest may have its catalog beside it.
            let catalog = path.with_file_name(DBT_CATALOG);
            if has_extension(path, &["json"]) && catalog.exists() {
                let target = self.read(&catalog)?;
                self.workspace.link(&name, DBT_CATALOG.to_owned(), target);
            }
            self.pending.clear();
        }
        while let Some((includer, folder)) = self.pending.pop() {
            for (written, bytes) in self.workspace.includes(&includer, language) {
                let included = path_named(&written);
                match self.read(&find_include(&included, &folder, language)) {
                    Ok(target) => self.workspace.link(&includer, written, target),
                    Err(error) => {
                        // `--watch` notices when the missing file is made.
                        self.timestamps.record(&folder.join(included));
                        return Err(self.workspace.locate(error, &includer, bytes));
                    }
                }
            }
        }
        Ok(name)
    }

    /// Returns how a manifest that has been loaded refers to its catalog, and the name of that, if it has
    /// one.
    pub(crate) fn dbt_catalog_of(&self, manifest: &str) -> Option<(String, String)> {
        let catalog = canonical(&path_named(manifest).with_file_name(DBT_CATALOG));
        Some((DBT_CATALOG.to_owned(), self.names.get(&catalog)?.clone()))
    }

    /// Returns the files of SQL in a folder and below it, in the order of their names. Any other path is
    /// returned as it is.
    pub(crate) fn queries_at(&mut self, path: &Path) -> Result<Vec<PathBuf>, Diagnostic> {
        if !path.is_dir() {
            return Ok(vec![path.to_owned()]);
        }
        let mut queries = Vec::new();
        let mut folders = vec![path.to_owned()];
        while let Some(folder) = folders.pop() {
            self.timestamps.record(&folder);
            let entries = fs::read_dir(&folder).and_then(Iterator::collect::<io::Result<Vec<_>>>);
            for entry in entries.map_err(|error| failure("read", &name_of(&folder), &error))? {
                // A link to a folder is not followed, since it may lead back.
                if entry.file_name().as_encoded_bytes().starts_with(b".") {
                    continue;
                } else if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                    folders.push(entry.path());
                } else if has_extension(&entry.path(), &["sql"]) && entry.path().is_file() {
                    queries.push(entry.path());
                }
            }
        }
        if queries.is_empty() {
            return Err(Diagnostic::error(format!("the folder `{}` has no `.sql` file", name_of(path))));
        }
        queries.sort();
        Ok(queries)
    }

    /// Joins the values of a flag that takes a list, and may be repeated. A value `@FILE` stands for the
    /// lines of that file.
    pub(crate) fn list(&mut self, values: &[String]) -> Result<Option<String>, Diagnostic> {
        let mut lists = Vec::new();
        for value in values {
            lists.push(match value.strip_prefix('@') {
                Some(path) => self
                    .read_list(path)?
                    .trim_start_matches(BYTE_ORDER_MARK)
                    .lines()
                    .collect::<Vec<_>>()
                    .join(","),
                None => value.clone(),
            });
        }
        Ok((!lists.is_empty()).then(|| lists.join(",")))
    }

    /// Returns the text of a file that has a list.
    pub(crate) fn read_list(&mut self, path: &str) -> Result<&str, Diagnostic> {
        let name = self.read(Path::new(path))?;
        // A list includes nothing.
        self.pending.clear();
        Ok(self.text(&name))
    }

    /// Returns the text of a file that has been read.
    pub(crate) fn text(&self, name: &str) -> &str {
        self.workspace.text(name).unwrap_or_default()
    }

    pub(crate) fn charset(&self, name: &str) -> Charset {
        self.charsets[name]
    }

    /// Whether strings in an editor's text may be meant to equal strings of other bytes in a file that was
    /// read.
    ///
    /// An editor sends the `é` of a Latin-1 document in UTF-8, which differs from the `é` of a Latin-1
    /// include.
    pub(crate) fn mixes_charsets(&self) -> bool {
        let is_converted = |path: &PathBuf| {
            contents(path, Readable::RegularFiles).is_ok_and(|bytes| str::from_utf8(&bytes).is_err())
        };
        self.names
            .values()
            .flat_map(|name| self.text(name).chars())
            .any(|character| raw_byte(character).is_some())
            && self.open.keys().filter(|path| self.has_read(path)).any(is_converted)
    }

    pub(crate) fn has_read(&self, path: &Path) -> bool {
        path.canonicalize().is_ok_and(|identity| self.names.contains_key(&identity))
    }

    /// Puts one file into the workspace, unless it is there. Returns its name.
    fn read(&mut self, path: &Path) -> Result<String, Diagnostic> {
        self.timestamps.record(path);
        let identity = canonical(path);
        if let Some(name) = self.names.get(&identity) {
            return Ok(name.clone());
        }
        let name = name_of(path);
        let (text, charset) = match self.open.get(path).or_else(|| self.open.get(&identity)) {
            Some(text) => (text.clone(), Charset::Bytes),
            None => {
                let bytes = contents(path, self.readable).map_err(|error| failure("read", &name, &error))?;
                Charset::decode(&bytes)
                    .map_err(|cause| Diagnostic::error(format!("`{name}` is not a text file: {cause}")))?
            }
        };
        self.workspace.set(&name, text);
        self.names.insert(identity, name.clone());
        self.charsets.insert(name.clone(), charset);
        self.pending.push((name.clone(), path.parent().map(Path::to_owned).unwrap_or_default()));
        Ok(name)
    }
}

/// Returns the bytes of a file, or of standard input.
fn contents(path: &Path, readable: Readable) -> io::Result<Vec<u8>> {
    if readable == Readable::RegularFiles && (is_standard_input(path) || !fs::metadata(path)?.is_file()) {
        return Err(io::Error::other("it is not a regular file"));
    }
    let reader: Box<dyn Read> =
        if is_standard_input(path) { Box::new(io::stdin()) } else { Box::new(fs::File::open(path)?) };
    let mut bytes = Vec::new();
    if reader.take((MAX_FILE_MEBIBYTES << 20) + 1).read_to_end(&mut bytes)? as u64 > MAX_FILE_MEBIBYTES << 20
    {
        return Err(io::Error::other(format!("it has over {MAX_FILE_MEBIBYTES} megabytes")));
    }
    Ok(bytes)
}

/// Returns the file that an include stands for, given the folder of the file that has it.
///
/// clingo looks in the working folder, then beside the including file, then along `CLINGOPATH`. TPTP's
/// provers look beside the file, then in `TPTP`. The last resort is the working folder.
fn find_include(written: &Path, folder: &Path, language: Language) -> PathBuf {
    let search_path =
        env::var_os(if language == Language::Asp { "CLINGOPATH" } else { "TPTP" }).unwrap_or_default();
    let here = if is_standard_input(written) { Path::new(".") } else { Path::new("") };
    let working_folder = (language == Language::Asp).then(|| here.to_owned());
    let folders = working_folder.into_iter().chain([here.join(folder)]).chain(env::split_paths(&search_path));
    folders
        .map(|folder| folder.join(written))
        .find(|path| path.exists())
        .unwrap_or_else(|| here.join(written))
}

fn failure(action: &str, name: &str, error: &io::Error) -> Diagnostic {
    Diagnostic::error(format!("cannot {action} `{name}`: {}", cause_of(error)))
}

/// Returns the system's message as part of a sentence, without its number.
fn cause_of(error: &io::Error) -> String {
    let message = error.to_string();
    match message.split_once(" (os error") {
        Some((cause, _)) => cause.to_lowercase(),
        None => message,
    }
}
