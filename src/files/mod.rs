//! Reading files and all that they include, and writing one.

mod charset;
mod stamps;

use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::{env, fs};

pub(crate) use self::charset::Charset;
pub(crate) use self::stamps::Stamps;
use crate::logic::Map;
use crate::syntax::Diagnostic;
use crate::syntax::tptp::looks_like_tptp;
use crate::workspace::{Language, Workspace};

const MOST_MEBIBYTES: u64 = 128;

/// A file's name in the workspace is the first path by which it was read.
pub(crate) struct Files {
    pub(crate) workspace: Workspace,
    /// The texts that an editor has in place of the files.
    pub(crate) open: Map<PathBuf, String>,
    /// By canonical path, so that a file is one however it is named.
    read: Map<PathBuf, String>,
    charsets: Map<String, Charset>,
    /// The files whose includes are still to be read, with their folders.
    pending: Vec<(String, PathBuf)>,
    stamps: Stamps,
}

pub(crate) fn is_standard_input(path: &Path) -> bool {
    path == Path::new("-")
}

pub(crate) fn name_of(path: &Path) -> String {
    if is_standard_input(path) { "<stdin>".to_owned() } else { path.display().to_string() }
}

pub(crate) fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|own| extensions.iter().any(|extension| own.eq_ignore_ascii_case(extension)))
}

pub(crate) fn language_by_extension(path: &Path) -> Option<Language> {
    let all: [(_, &[_]); _] = [
        (Language::Asp, &["lp", "asp", "dl"]),
        (Language::Tptp, &["p", "ax", "tptp"]),
        (Language::Sql, &["sql"]),
    ];
    all.into_iter().find(|(_, extensions)| has_extension(path, extensions)).map(|(language, _)| language)
}

impl Files {
    pub(crate) fn new(workspace: Workspace) -> Files {
        let (open, read, charsets, pending, stamps) = Default::default();
        Files { workspace, open, read, charsets, pending, stamps }
    }

    /// Each file will be read again. The result tells when one of those has been saved since.
    pub(crate) fn start_afresh(&mut self) -> Stamps {
        (self.read, self.pending, self.stamps) = Default::default();
        self.stamps.clone()
    }

    /// By its extension, or else by how it starts.
    pub(crate) fn language_of(&mut self, path: &Path) -> Result<Language, Diagnostic> {
        let name = self.read(path)?;
        let is_tptp = || self.workspace.source(&name).is_some_and(|own| looks_like_tptp(&own.text));
        let named = language_by_extension(path).filter(|own| *own != Language::Sql);
        Ok(named.unwrap_or_else(|| if is_tptp() { Language::Tptp } else { Language::Asp }))
    }

    /// Reads a file and all that it includes, and gives its name.
    pub(crate) fn load(&mut self, path: &Path, language: Language) -> Result<String, Diagnostic> {
        let name = self.read(path)?;
        while let Some((includer, folder)) = self.pending.pop() {
            for (written, span) in self.workspace.includes(&includer, language) {
                let target = self
                    .read(&locate(&written, &folder, language))
                    .inspect_err(|_| self.stamps.note(&folder.join(&written)));
                let target = target.map_err(|error| {
                    self.workspace.source(&includer).into_iter().fold(error, |error, own| error.at(own, span))
                })?;
                self.workspace.link(&includer, written, target);
            }
        }
        Ok(name)
    }

    pub(crate) fn charset(&self, name: &str) -> Charset {
        self.charsets[name]
    }

    pub(crate) fn has_read(&self, path: &Path) -> bool {
        path.canonicalize().is_ok_and(|identity| self.read.contains_key(&identity))
    }

    fn read(&mut self, path: &Path) -> Result<String, Diagnostic> {
        self.stamps.note(path);
        let identity = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        if let Some(name) = self.read.get(&identity) {
            return Ok(name.clone());
        }
        let name = name_of(path);
        let (text, charset) = match self.open.get(path).or_else(|| self.open.get(&identity)) {
            Some(text) => (text.clone(), Charset::Utf8),
            None => Charset::decode(contents(path).map_err(|error| failure("read", &name, &error))?)
                .ok_or_else(|| Diagnostic::error(format!("`{name}` is not a text file")))?,
        };
        self.workspace.set(&name, text);
        self.read.insert(identity, name.clone());
        self.charsets.insert(name.clone(), charset);
        self.pending.push((name.clone(), path.parent().map(Path::to_owned).unwrap_or_default()));
        Ok(name)
    }
}

/// A device or a pipe may never end.
fn contents(path: &Path) -> io::Result<Vec<u8>> {
    let reader: Box<dyn Read> =
        if is_standard_input(path) { Box::new(io::stdin()) } else { Box::new(fs::File::open(path)?) };
    let mut bytes = Vec::new();
    if reader.take((MOST_MEBIBYTES << 20) + 1).read_to_end(&mut bytes)? as u64 > MOST_MEBIBYTES << 20 {
        return Err(io::Error::other(format!("it has over {MOST_MEBIBYTES} megabytes")));
    }
    Ok(bytes)
}

/// clingo looks in the working folder, then beside the including file, then along `CLINGOPATH`. TPTP's
/// provers look beside the file, then in `TPTP`. The last resort is the working folder.
fn locate(written: &str, folder: &Path, language: Language) -> PathBuf {
    let search_path =
        env::var_os(if language == Language::Asp { "CLINGOPATH" } else { "TPTP" }).unwrap_or_default();
    let here = if written == "-" { Path::new(".") } else { Path::new("") };
    let (beside, elsewhere) = ([here.join(folder)], env::split_paths(&search_path));
    let first = (language == Language::Asp).then(|| here.to_owned());
    let folders = first.into_iter().chain(beside).chain(elsewhere);
    folders
        .map(|folder| folder.join(written))
        .find(|path| path.exists())
        .unwrap_or_else(|| here.join(written))
}

/// Replaces the file at once or not at all. It keeps its permissions, and a link stays a link.
pub(crate) fn replace(path: &Path, old: &[u8], new: &[u8]) -> Result<(), Diagnostic> {
    let is_unchanged = |target: &Path| {
        if fs::read(target)? == old {
            Ok(())
        } else {
            Err(io::Error::other("it has changed since it was read"))
        }
    };
    put(path, new, is_unchanged).map_err(|error| failure("write", &path.display().to_string(), &error))
}

/// Writes a file that is no input, at once or not at all. It may also be a device or a pipe.
pub(crate) fn write(path: &Path, text: &str) -> Result<(), Diagnostic> {
    let is_special = fs::metadata(path).is_ok_and(|own| !own.is_file());
    let outcome = if is_special { fs::write(path, text) } else { put(path, text.as_bytes(), |_| Ok(())) };
    outcome.map_err(|error| failure("write", &path.display().to_string(), &error))
}

/// Writes a draft beside the file, and renames it if the file passes a last check.
fn put(path: &Path, bytes: &[u8], check: impl FnOnce(&Path) -> io::Result<()>) -> io::Result<()> {
    let target = path.canonicalize().or_else(|_| std::path::absolute(path))?;
    let permissions = fs::metadata(&target).map(|own| own.permissions()).ok();
    if permissions.as_ref().is_some_and(fs::Permissions::readonly) {
        return Err(io::Error::other("it is read-only"));
    }
    let mut draft = tempfile::Builder::new()
        .make_in(target.parent().unwrap_or(&target), |own| fs::File::create_new(own))?;
    permissions.map_or(Ok(()), |own| draft.as_file().set_permissions(own))?;
    draft.write_all(bytes)?;
    draft.as_file().sync_all()?;
    check(&target)?;
    draft.persist(&target).map(drop).map_err(|failure| failure.error)
}

fn failure(action: &str, name: &str, error: &io::Error) -> Diagnostic {
    let cause = error.to_string();
    let cause = cause.split(" (os error").next().unwrap_or_default().to_lowercase();
    Diagnostic::error(format!("cannot {action} `{name}`: {cause}"))
}
