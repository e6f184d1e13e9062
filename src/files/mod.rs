//! Reading files and all that they include, and writing one.

mod charset;
mod signals;
mod stamps;
mod write;

pub(crate) use self::charset::Charset;
pub(crate) use self::signals::DeferredSignals;
pub(crate) use self::stamps::Stamps;
pub(crate) use self::write::{replace, write};

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::{env, fs};

use crate::api::{Language, Workspace};
use crate::base::{Diagnostic, Map, from_bytes, has_raw_bytes, to_bytes};
use crate::fol::syntax::looks_like_tptp;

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

/// Different paths have different names, also if they are not UTF-8.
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
    return String::from_utf8(to_bytes(name)).unwrap_or_else(|_| crate::base::legible(name)).into();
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
    pub(crate) fn new(workspace: Workspace, readable: Readable) -> Files {
        let (open, read, charsets, pending, stamps) = Default::default();
        Files { workspace, open, read, charsets, pending, stamps, readable }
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
                let included = path_named(&written);
                let target = self
                    .read(&locate(&included, &folder, language))
                    .inspect_err(|_| self.stamps.note(&folder.join(&included)));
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

    /// Whether strings in an editor's text may be meant to equal strings of other bytes in a file that was read.
    ///
    /// An editor sends the `é` of a Latin-1 document in UTF-8, which differs from the `é` of a Latin-1 include.
    pub(crate) fn mixes_charsets(&self) -> bool {
        let mut texts = self.read.values().filter_map(|name| self.workspace.source(name));
        let is_converted = |path: &PathBuf| {
            contents(path, Readable::RegularFiles).is_ok_and(|bytes| str::from_utf8(&bytes).is_err())
        };
        texts.any(|source| has_raw_bytes(&source.text))
            && self.open.keys().filter(|path| self.has_read(path)).any(is_converted)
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
            Some(text) => (text.clone(), Charset::Bytes),
            None => Charset::decode(
                &contents(path, self.readable).map_err(|error| failure("read", &name, &error))?,
            )
            .map_err(|cause| Diagnostic::error(format!("`{name}` is not a text file: {cause}")))?,
        };
        self.workspace.set(&name, text);
        self.read.insert(identity, name.clone());
        self.charsets.insert(name.clone(), charset);
        self.pending.push((name.clone(), path.parent().map(Path::to_owned).unwrap_or_default()));
        Ok(name)
    }
}

/// A device or a pipe may never end.
fn contents(path: &Path, readable: Readable) -> io::Result<Vec<u8>> {
    if readable == Readable::RegularFiles && (is_standard_input(path) || !fs::metadata(path)?.is_file()) {
        return Err(io::Error::other("it is not a regular file"));
    }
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
fn locate(written: &Path, folder: &Path, language: Language) -> PathBuf {
    let search_path =
        env::var_os(if language == Language::Asp { "CLINGOPATH" } else { "TPTP" }).unwrap_or_default();
    let here = if is_standard_input(written) { Path::new(".") } else { Path::new("") };
    let (beside, elsewhere) = ([here.join(folder)], env::split_paths(&search_path));
    let first = (language == Language::Asp).then(|| here.to_owned());
    let folders = first.into_iter().chain(beside).chain(elsewhere);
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
