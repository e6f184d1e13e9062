//! The search for what is redundant, in the background.

use std::io;
use std::path::PathBuf;
use std::sync::mpsc::{self, Sender};
use std::thread;
use std::time::Duration;

use serde_json::{Value, json};

use super::text::{difference, path_of, range};
use crate::answer::Edit;
use crate::api::{Canceller, Language, Options, STACK_BYTES, Workspace};
use crate::base::{Map, Span, legible};
use crate::files::{Files, Readable, Stamps};

/// A search starts once the typing has paused for so long, and may then take so long.
const PAUSE: Duration = Duration::from_millis(100);
const TIME: Duration = Duration::from_secs(10);

/// What `simplify` makes of one revision of a document.
#[derive(Default)]
pub(super) struct Hints {
    pub(super) uri: String,
    pub(super) revision: u64,
    pub(super) changes: Vec<Edit>,
    pub(super) result: String,
    /// The files that it rests on.
    pub(super) stamps: Stamps,
}

/// The addresses and revisions of some documents, and the texts of all that are open.
type Job = (Vec<(String, u64)>, Map<PathBuf, String>, Canceller);

pub(super) struct Hinter {
    jobs: Sender<Job>,
    running: Canceller,
}

impl Hinter {
    pub(super) fn start(report: impl Fn(Hints) + Send + 'static) -> io::Result<Hinter> {
        let (jobs, queue) = mpsc::channel::<Job>();
        thread::Builder::new().stack_size(STACK_BYTES).spawn(move || {
            let mut files = Files::new(Workspace::on_callers_stack(), Readable::RegularFiles);
            for (documents, open, canceller) in queue.into_iter().filter(|(_, _, own)| !own.is_cancelled()) {
                thread::sleep(PAUSE);
                files.open = open;
                let options = Options { timeout: TIME, canceller, ..Options::default() };
                let found = documents
                    .into_iter()
                    .filter_map(|(uri, revision)| hints(&mut files, uri, revision, &options));
                found.take_while(|_| !options.canceller.is_cancelled()).for_each(&report);
            }
        })?;
        Ok(Hinter { jobs, running: Canceller::default() })
    }

    /// Cancels the search at hand, and starts one on these documents.
    pub(super) fn restart(&mut self, documents: Vec<(String, u64)>, open: Map<PathBuf, String>) {
        std::mem::take(&mut self.running).cancel();
        drop(self.jobs.send((documents, open, self.running.clone())));
    }
}

fn hints(files: &mut Files, uri: String, revision: u64, options: &Options) -> Option<Hints> {
    let stamps = files.start_afresh();
    let name =
        files.load(&path_of(&uri), Language::Asp).ok().filter(|_| !options.canceller.is_cancelled())?;
    if files.mixes_charsets() {
        return None;
    }
    let answer = files.workspace.simplify(&name, options).ok()?;
    Some(Hints { uri, revision, result: answer.result()?.to_owned(), changes: answer.edits, stamps })
}

/// It marks just what goes, and has that faded if nothing takes its place.
pub(super) fn diagnostic(text: &str, change: &Edit) -> Value {
    let (part, new) = difference(&text[change.location.bytes.clone()], &change.text);
    let span = Span {
        start: change.location.bytes.start as u32 + part.start,
        end: change.location.bytes.start as u32 + part.end,
    };
    let tags: &[u8] = if new.is_empty() { &[1] } else { &[] };
    let message = match change.description.strip_prefix("dropped ") {
        Some(rest) => format!("redundant: {rest}"),
        None => format!("can be shorter: {}", change.description),
    };
    json!({ "range": range(text, span), "severity": 4, "source": "betwixt", "tags": tags, "message": legible(&message) })
}
