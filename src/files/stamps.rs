//! Whether files have been saved since they were read.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::SystemTime;

use crate::base::Map;

/// When a file was written and made, and its size. A file that is not there has none.
type Stamp = Option<(Option<SystemTime>, Option<SystemTime>, u64)>;

/// Its clones are the same.
#[derive(Clone, Default)]
pub(crate) struct Stamps(Arc<Mutex<Map<PathBuf, Stamp>>>);

fn stamp(path: &Path) -> Stamp {
    fs::metadata(path).ok().map(|own| (own.modified().ok(), own.created().ok(), own.len()))
}

impl Stamps {
    /// Must come before the file is read.
    pub(super) fn note(&self, path: &Path) {
        self.0
            .lock()
            .into_iter()
            .for_each(|mut all| _ = all.entry(path.to_owned()).or_insert_with(|| stamp(path)));
    }

    pub(crate) fn have_changed(&self) -> bool {
        self.0.lock().is_ok_and(|all| all.iter().any(|(path, old)| stamp(path) != *old))
    }

    /// Also waits for the save to end, since an editor may empty or move a file before it writes it.
    pub(crate) fn wait_for_change(&self, pause: impl Fn()) {
        while !self.have_changed() {
            pause();
        }
        while self.have_changed() {
            self.0
                .lock()
                .into_iter()
                .for_each(|mut all| all.iter_mut().for_each(|(path, old)| *old = stamp(path)));
            pause();
        }
    }
}
