//! Tells whether files have been saved since they were read.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::SystemTime;

/// When a file was modified and created, and its size. A missing file has `None`.
type Timestamp = Option<(Option<SystemTime>, Option<SystemTime>, u64)>;

/// The timestamps of some files at the time when they were read. Clones share one table.
#[derive(Clone, Default)]
pub(crate) struct Timestamps(Arc<Mutex<HashMap<PathBuf, Timestamp>>>);

fn timestamp(path: &Path) -> Timestamp {
    fs::metadata(path).ok().map(|file| (file.modified().ok(), file.created().ok(), file.len()))
}

impl Timestamps {
    fn table(&self) -> MutexGuard<'_, HashMap<PathBuf, Timestamp>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Adds a file. This must come before the file is read, or a save in between would be missed.
    pub(super) fn record(&self, path: &Path) {
        self.table().entry(path.to_owned()).or_insert_with(|| timestamp(path));
    }

    pub(crate) fn have_changed(&self) -> bool {
        self.table().iter().any(|(path, old)| timestamp(path) != *old)
    }

    /// Waits until a file changes and then stays as it is, since an editor may empty or move it before
    /// writing it.
    pub(crate) fn wait_for_change(&self, pause: impl Fn()) {
        while !self.have_changed() {
            pause();
        }
        while self.have_changed() {
            for (path, old) in self.table().iter_mut() {
                *old = timestamp(path);
            }
            pause();
        }
    }
}
