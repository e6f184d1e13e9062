//! Hints on redundant rules and literals, which `simplify` finds in the background.
//!
//! The worker keeps one workspace for as long as it lives, so a search redoes only what an edit has touched.

use std::path::PathBuf;
use std::sync::mpsc::{self, Sender};
use std::time::Duration;
use std::{io, thread};

use indexmap::IndexMap;
use lsp_types::{Diagnostic, DiagnosticSeverity, DiagnosticTag, Uri};

use super::new_diagnostic;
use super::text::{difference, path_of, range};
use crate::api::{Canceller, Edit, Language, Options, STACK_BYTES, Workspace};
use crate::files::{Files, Readable, Timestamps};

/// How long typing must pause before a search starts.
const TYPING_PAUSE: Duration = Duration::from_millis(100);

/// How long the search on one document may take.
const HINT_TIME: Duration = Duration::from_secs(10);

/// The result of `simplify` on one revision of a document.
#[derive(Default)]
pub(super) struct Hints {
    pub(super) revision: u64,
    pub(super) edits: Vec<Edit>,
    /// The document with all the edits made.
    pub(super) result: String,
    /// The files that the result rests on.
    pub(super) timestamps: Timestamps,
}

struct HintRequest {
    /// The documents to search, with their revisions.
    documents: Vec<(Uri, u64)>,
    /// The texts of all open documents, since one may include another.
    open: IndexMap<PathBuf, String>,
    canceller: Canceller,
}

/// The thread that searches for hints.
pub(super) struct HintWorker {
    requests: Sender<HintRequest>,
    /// Ends the search that is under way.
    canceller: Canceller,
}

impl HintWorker {
    /// Starts the thread, which calls `report` with the hints of each document that it finishes.
    pub(super) fn start(report: impl Fn(Uri, Hints) + Send + 'static) -> io::Result<HintWorker> {
        let (requests, queue) = mpsc::channel::<HintRequest>();
        thread::Builder::new().stack_size(STACK_BYTES).spawn(move || {
            let mut files = Files::new(Workspace::on_callers_stack(), Readable::RegularFiles);
            let mut options = Options::default();
            options.timeout = HINT_TIME;
            for request in queue.into_iter().filter(|request| !request.canceller.is_cancelled()) {
                thread::sleep(TYPING_PAUSE);
                files.open = request.open;
                options.canceller = request.canceller;
                for (uri, revision) in request.documents {
                    if let Some(hints) = find_hints(&mut files, &uri, revision, &options)
                        && !options.canceller.is_cancelled()
                    {
                        report(uri, hints);
                    }
                }
            }
        })?;
        Ok(HintWorker { requests, canceller: Canceller::default() })
    }

    /// Cancels the search that is under way, and starts one on these documents.
    pub(super) fn restart(&mut self, documents: Vec<(Uri, u64)>, open: IndexMap<PathBuf, String>) {
        std::mem::take(&mut self.canceller).cancel();
        drop(self.requests.send(HintRequest { documents, open, canceller: self.canceller.clone() }));
    }
}

/// Runs `simplify` on a document. Returns nothing if it has errors, or if its strings cannot be compared.
fn find_hints(files: &mut Files, uri: &Uri, revision: u64, options: &Options) -> Option<Hints> {
    let timestamps = files.start_afresh();
    let name = files.load(&path_of(uri), Language::Asp).ok()?;
    if options.canceller.is_cancelled() || files.mixes_charsets() {
        return None;
    }
    let mut answer = files.workspace.simplify(&name, options).ok()?;
    answer.edits.retain(|edit| edit.location.file == name);
    Some(Hints { revision, result: answer.result()?.to_owned(), edits: answer.edits, timestamps })
}

/// Returns the hint for an edit. It marks just the text that changes, which editors fade if it is only
/// deleted.
pub(super) fn diagnostic(text: &str, edit: &Edit) -> Diagnostic {
    let statement = &edit.location.bytes;
    let (changed, replacement) = difference(&text[statement.clone()], &edit.text);
    let bytes = statement.start + changed.start..statement.start + changed.end;
    let message = match edit.description.strip_prefix("dropped ") {
        Some(rest) => format!("redundant: {rest}"),
        None => format!("can be shorter: {}", edit.description),
    };
    let tags = Vec::from_iter(replacement.is_empty().then_some(DiagnosticTag::UNNECESSARY));
    Diagnostic { tags: Some(tags), ..new_diagnostic(range(text, bytes), DiagnosticSeverity::HINT, &message) }
}
