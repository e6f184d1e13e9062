//! Writes a file, so that neither a failure nor a signal leaves it half written.
//!
//! The new contents go to a draft beside the file, which is then renamed. That is impossible if the draft
//! cannot take the file's place in every respect: the file has a second hard link, say, or belongs to someone
//! else. Such a file is overwritten, and a copy of it is kept until that has succeeded.

use std::fs::{self, File, Metadata, OpenOptions};
use std::io::{self, BufReader, Read, Seek, Write};
use std::path::Path;

use tempfile::NamedTempFile;

use super::signals::DeferredSignals;
use super::{cause_of, failure, name_of};
use crate::api::Diagnostic;

/// Replaces the contents of a file, unless they are no longer `old`.
pub(crate) fn replace(path: &Path, old: &[u8], new: &[u8]) -> Result<(), Diagnostic> {
    let is_unchanged = |target: &Path| {
        let bytes = BufReader::new(File::open(target)?).bytes().map(Result::ok);
        match bytes.eq(old.iter().copied().map(Some)) {
            true => Ok(()),
            false => Err(io::Error::other("it has changed since it was read")),
        }
    };
    update(path, new, is_unchanged).map_err(|error| failure("write", &name_of(path), &error))
}

/// Writes a file that is no input. It may also be a device or a pipe.
pub(crate) fn write(path: &Path, bytes: &[u8]) -> Result<(), Diagnostic> {
    let outcome = match fs::metadata(path) {
        Ok(metadata) if metadata.is_file() => update(path, bytes, |_| Ok(())),
        Err(_) if !path.is_symlink() => create(path, bytes),
        _ => fs::write(path, bytes),
    };
    outcome.map_err(|error| failure("write", &name_of(path), &error))
}

fn create(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let _deferred = DeferredSignals::new();
    let target = std::path::absolute(path)?;
    let mut draft = draft_builder().make_in(folder_of(&target), |path| File::create_new(path))?;
    fill(draft.as_file_mut(), bytes)?;
    draft.persist(target).map(drop).map_err(io::Error::from)
}

/// Gives an existing file new contents, if it passes `check` at the last moment.
fn update(path: &Path, bytes: &[u8], check: impl Fn(&Path) -> io::Result<()>) -> io::Result<()> {
    let metadata = fs::metadata(path)?;
    if !metadata.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    }
    if metadata.permissions().readonly() {
        return Err(io::Error::other("it is read-only"));
    }
    let target = path.canonicalize()?;
    let mut file = OpenOptions::new().read(true).write(true).open(&target)?;
    let _deferred = DeferredSignals::new();
    let mut draft = private_draft(&target)?;
    fill(draft.as_file_mut(), bytes)?;
    if copy_attributes(&target, &metadata, &draft).is_ok() {
        check(&target)?;
        match draft.persist(&target) {
            // A file that is mounted by itself, as in a container, cannot be renamed over.
            Err(failure) if failure.error.kind() == io::ErrorKind::ResourceBusy => {}
            outcome => return outcome.map(drop).map_err(io::Error::from),
        }
    } else {
        drop(draft);
    }
    let mut backup = private_draft(&target)?;
    io::copy(&mut file, backup.as_file_mut())?;
    backup.as_file().sync_all()?;
    check(&target)?;
    fill(&mut file, bytes).map_err(|error| restore(&mut file, backup, error))
}

/// Undoes a write that ended in `error`. If that fails too, the backup stays, and the error names it.
fn restore(file: &mut File, mut backup: NamedTempFile, error: io::Error) -> io::Error {
    if fs::read(backup.path()).and_then(|old| fill(file, &old)).is_ok() {
        return error;
    }
    backup.disable_cleanup(true);
    io::Error::other(format!("{}; its old contents are in `{}`", cause_of(&error), name_of(backup.path())))
}

fn fill(file: &mut File, bytes: &[u8]) -> io::Result<()> {
    file.rewind()?;
    file.write_all(bytes)?;
    file.set_len(bytes.len() as u64)?;
    file.sync_all()
}

fn draft_builder() -> tempfile::Builder<'static, 'static> {
    let mut builder = tempfile::Builder::new();
    builder.prefix(".betwixt-");
    builder
}

/// Makes an empty file beside the target, which only its owner can read.
fn private_draft(target: &Path) -> io::Result<NamedTempFile> {
    draft_builder().tempfile_in(folder_of(target))
}

fn folder_of(target: &Path) -> &Path {
    target.parent().unwrap_or(target)
}

/// Gives the draft the owner, group, extended attributes and mode of the target. Fails if a difference
/// remains.
#[cfg(unix)]
fn copy_attributes(target: &Path, metadata: &Metadata, draft: &NamedTempFile) -> io::Result<()> {
    use std::os::unix::fs::{MetadataExt, fchown};

    if metadata.nlink() > 1 {
        return Err(io::Error::other("the file has other hard links"));
    }
    fchown(draft.as_file(), Some(metadata.uid()), Some(metadata.gid()))?;
    // An access control list is an extended attribute, and the draft may have inherited one from its folder.
    let names = [target, draft.path()].into_iter().flat_map(xattr::list).flatten();
    for name in names {
        match xattr::get(target, &name)? {
            value if value == xattr::get(draft.path(), &name)? => {}
            Some(value) => xattr::set(draft.path(), &name, &value)?,
            None => xattr::remove(draft.path(), &name)?,
        }
    }
    draft.as_file().set_permissions(metadata.permissions())
}

#[cfg(not(unix))]
fn copy_attributes(_: &Path, metadata: &Metadata, draft: &NamedTempFile) -> io::Result<()> {
    draft.as_file().set_permissions(metadata.permissions())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_that_has_changed_is_left_alone() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("p.lp");
        fs::write(&path, "saved meanwhile").unwrap();
        assert!(replace(&path, b"saved", b"new").unwrap_err().message().ends_with("since it was read"));
        assert_eq!(fs::read_to_string(&path).unwrap(), "saved meanwhile");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }

    #[test]
    fn the_backup_stays_if_the_file_cannot_be_restored() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("p.lp");
        fs::write(&path, "half").unwrap();
        let mut backup = private_draft(&path).unwrap();
        backup.write_all(b"old").unwrap();
        let backup_path = backup.path().to_owned();
        let mut unwritable = File::open(&path).unwrap();
        let error = restore(&mut unwritable, backup, io::ErrorKind::StorageFull.into());
        assert!(error.to_string().contains(&name_of(&backup_path)));
        assert_eq!(fs::read_to_string(backup_path).unwrap(), "old");
    }
}
