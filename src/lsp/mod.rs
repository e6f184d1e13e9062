//! `betwixt lsp`: a language server for clingo programs, on standard input and output.
//!
//! Errors are published at once after each edit. The search for redundant rules runs on a thread of its own,
//! and the next edit cancels it. The messages are those of the Language Server Protocol 3.17.

#![allow(clippy::field_reassign_with_default, reason = "an embedder has no other way to build the options")]

mod actions;
mod hints;
mod params;
mod text;
mod transport;

use std::sync::mpsc;
use std::{io, thread};

use indexmap::IndexMap;
use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use lsp_types::notification::{Notification as _, *};
use lsp_types::request::{CodeActionRequest, GotoDefinition, Initialize, References, Request as _, Shutdown};
use lsp_types::*;

use self::actions::ACTION_KINDS;
use self::hints::{HintWorker, Hints};
use self::params::Params;
use self::text::{offset, path_of, range, range_in_file, uri_of};
use self::transport::{notify, send};
use crate::api::{self, Language, Occurrence, Workspace};
use crate::files::{Files, Readable, canonical, language_by_extension, name_of, path_named};

/// What the server waits for.
enum Event {
    Message(Message),
    Hints(Uri, Hints),
    EndOfInput,
}

/// A program that is open in the editor. Its text is in [`Files::open`].
#[derive(Default)]
struct Document {
    version: Option<i32>,
    /// The server's revision at the last check. Hints from another revision are for an older text.
    revision: u64,
    /// The errors and warnings, which take no search.
    diagnostics: Vec<Diagnostic>,
    hints: Hints,
}

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    Starting,
    Running,
    ShutDown,
}

struct Server {
    files: Files,
    documents: IndexMap<Uri, Document>,
    /// The server works without hints if their thread could not start.
    hint_worker: io::Result<HintWorker>,
    /// Counts the edits of all documents.
    revision: u64,
    phase: Phase,
}

/// Serves until the client ends. Returns whether it shut the server down first, as the protocol asks.
pub(crate) fn serve() -> io::Result<bool> {
    let (events, queue) = mpsc::channel();
    let hint_events = events.clone();
    thread::Builder::new().spawn(move || {
        let mut messages = transport::messages().map(Event::Message).chain([Event::EndOfInput]);
        messages.try_for_each(|event| events.send(event).ok())
    })?;
    let mut server = Server {
        files: Files::new(Workspace::on_callers_stack(), Readable::RegularFiles),
        documents: IndexMap::new(),
        hint_worker: HintWorker::start(move |uri, hints| drop(hint_events.send(Event::Hints(uri, hints)))),
        revision: 0,
        phase: Phase::Starting,
    };
    for event in queue {
        match event {
            Event::Message(Message::Request(request)) => send(server.respond(request)),
            Event::Message(Message::Notification(notification)) if server.phase == Phase::Running => {
                server.handle_notification(notification);
            }
            Event::Message(_) => {}
            Event::Hints(uri, hints) => server.add_hints(&uri, hints),
            Event::EndOfInput => break,
        }
    }
    Ok(server.phase == Phase::ShutDown)
}

fn initialize_result() -> InitializeResult {
    let synchronisation = TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(TextDocumentSyncKind::INCREMENTAL),
        save: Some(true.into()),
        ..Default::default()
    };
    let actions = CodeActionOptions { code_action_kinds: Some(ACTION_KINDS.into()), ..Default::default() };
    let capabilities = ServerCapabilities {
        position_encoding: Some(PositionEncodingKind::UTF16),
        text_document_sync: Some(synchronisation.into()),
        definition_provider: Some(OneOf::Left(true)),
        references_provider: Some(OneOf::Left(true)),
        code_action_provider: Some(actions.into()),
        ..Default::default()
    };
    let server = ServerInfo { name: "betwixt".into(), version: Some(env!("CARGO_PKG_VERSION").into()) };
    InitializeResult { capabilities, server_info: Some(server) }
}

/// Makes a diagnostic whose source is betwixt. The message may have raw bytes.
fn new_diagnostic(range: Range, severity: DiagnosticSeverity, message: &str) -> Diagnostic {
    let message = api::bytes::legible(message);
    Diagnostic {
        range,
        severity: Some(severity),
        source: Some("betwixt".into()),
        message,
        ..Default::default()
    }
}

impl Server {
    /// Follows the opening, editing, saving and closing of programs, and checks what they may have changed.
    fn handle_notification(&mut self, Notification { method, params }: Notification) {
        if let (Initialized::METHOD, Err(error)) = (&*method, &self.hint_worker) {
            let message = format!("betwixt gives no hints, since their thread could not start: {error}");
            notify::<ShowMessage>(ShowMessageParams { typ: MessageType::WARNING, message });
        }
        if method == DidChangeWatchedFiles::METHOD {
            return self.check_documents(None);
        }
        let Ok(Params { text_document: Some(document), content_changes, .. }) =
            serde_json::from_value(params)
        else {
            return;
        };
        let uri = document.uri;
        let path = path_of(&uri);
        match (&*method, self.files.open.get_mut(&path)) {
            _ if language_by_extension(&path).is_some_and(|language| language != Language::Asp) => return,
            (DidOpenTextDocument::METHOD, _) => {
                self.files.open.insert(path, document.text);
                self.documents.insert(uri.clone(), Document::default());
            }
            (DidChangeTextDocument::METHOD, Some(text)) => {
                content_changes.iter().for_each(|change| text::apply(text, change));
            }
            (DidCloseTextDocument::METHOD, Some(_)) => {
                self.files.open.shift_remove(&path);
                self.documents.shift_remove(&uri);
                notify::<PublishDiagnostics>(PublishDiagnosticsParams::new(uri.clone(), Vec::new(), None));
            }
            (DidSaveTextDocument::METHOD, Some(_)) => {}
            _ => return,
        }
        if let Some(open) = self.documents.get_mut(&uri) {
            open.version = document.version.or(open.version);
        }
        self.check_documents(Some(&uri));
    }

    /// Checks the changed document and each that includes a file, and then restarts the search for hints.
    fn check_documents(&mut self, changed: Option<&Uri>) {
        self.revision += 1;
        let includers =
            self.documents.keys().filter(|uri| Some(*uri) != changed && self.text(uri).contains("#include"));
        let changed = changed.filter(|uri| self.documents.contains_key(*uri));
        let affected: Vec<Uri> = changed.into_iter().chain(includers).cloned().collect();
        for uri in affected {
            let problems = self.load(&uri).map_or_else(Vec::from, |name| self.files.workspace.check(&name));
            let diagnostics = problems.iter().map(|problem| self.convert_diagnostic(&uri, problem)).collect();
            let document = &mut self.documents[&uri];
            *document =
                Document { revision: self.revision, diagnostics, hints: Hints::default(), ..*document };
            self.publish(&uri);
        }
        // These include a document whose search was cancelled by an edit of another.
        let lacking_hints = self.documents.iter().filter(|(_, document)| {
            document.hints.revision != document.revision
                && document
                    .diagnostics
                    .iter()
                    .all(|problem| problem.severity != Some(DiagnosticSeverity::ERROR))
        });
        if let Ok(worker) = &mut self.hint_worker {
            let documents = lacking_hints.map(|(uri, document)| (uri.clone(), document.revision)).collect();
            worker.restart(documents, self.files.open.clone());
        }
    }

    /// Reads a document and what it includes. Returns its name in the workspace.
    fn load(&mut self, uri: &Uri) -> Result<String, api::Diagnostic> {
        self.files.start_afresh();
        self.files.load(&path_of(uri), Language::Asp)
    }

    fn text(&self, uri: &Uri) -> &str {
        self.files.open.get(&path_of(uri)).map_or("", String::as_str)
    }

    /// Converts an error or a warning to the protocol's form. One about another file goes at the top of this
    /// one.
    fn convert_diagnostic(&self, uri: &Uri, problem: &api::Diagnostic) -> Diagnostic {
        let (mut message, bytes) = match problem.place() {
            Some((name, bytes)) if name == name_of(&path_of(uri)) => (problem.message().to_owned(), bytes),
            _ => (problem.one_line(), 0..0),
        };
        message.extend(problem.advice().map(|advice| format!("\n{advice}")));
        let severity =
            if problem.is_error() { DiagnosticSeverity::ERROR } else { DiagnosticSeverity::WARNING };
        new_diagnostic(range(self.text(uri), bytes), severity, &message)
    }

    /// Stores and publishes the result of a search, unless its document has changed since.
    fn add_hints(&mut self, uri: &Uri, hints: Hints) {
        if let Some(document) =
            self.documents.get_mut(uri).filter(|document| document.revision == hints.revision)
        {
            document.hints = hints;
            if !document.hints.edits.is_empty() {
                self.publish(uri);
            }
        }
    }

    fn publish(&self, uri: &Uri) {
        let document = &self.documents[uri];
        let mut diagnostics = document.diagnostics.clone();
        diagnostics.extend(document.hints.edits.iter().map(|edit| hints::diagnostic(self.text(uri), edit)));
        notify::<PublishDiagnostics>(PublishDiagnosticsParams::new(
            uri.clone(),
            diagnostics,
            document.version,
        ));
    }

    /// Answers a request. One about a document that is not open gets `null`.
    fn respond(&mut self, Request { id, method, params }: Request) -> Response {
        let fail =
            |code: ErrorCode, message: &str| Response::new_err(id.clone(), code as i32, message.into());
        match (&*method, self.phase) {
            (Initialize::METHOD, Phase::Starting) => {
                self.phase = Phase::Running;
                return Response::new_ok(id, initialize_result());
            }
            (_, Phase::Starting) => {
                return fail(ErrorCode::ServerNotInitialized, "`initialize` must come first");
            }
            (_, Phase::ShutDown) => return fail(ErrorCode::InvalidRequest, "the server has been shut down"),
            (Shutdown::METHOD, _) => {
                self.phase = Phase::ShutDown;
                return Response::new_ok(id, ());
            }
            (GotoDefinition::METHOD | References::METHOD | CodeActionRequest::METHOD, _) => {}
            _ => return fail(ErrorCode::MethodNotFound, &format!("betwixt has no method `{method}`")),
        }
        let params: Params = match serde_json::from_value(params) {
            Ok(params) => params,
            Err(error) => return fail(ErrorCode::InvalidParams, &error.to_string()),
        };
        let uri =
            params.text_document.map(|document| document.uri).filter(|uri| self.documents.contains_key(uri));
        if method == CodeActionRequest::METHOD {
            return Response::new_ok(
                id,
                uri.map(|uri| self.actions(&uri, params.range, params.context.only)),
            );
        }
        let Some(position) = params.position else {
            return fail(ErrorCode::InvalidParams, "the position is missing");
        };
        let is_wanted = |occurrence: &Occurrence| match &*method {
            GotoDefinition::METHOD => occurrence.is_definition,
            _ => !occurrence.is_definition || params.context.include_declaration != Some(false),
        };
        let locations = uri.map(|uri| {
            let occurrences = self.occurrences_at(&uri, position).into_iter().filter(is_wanted);
            occurrences
                .filter_map(|occurrence| self.convert_location(occurrence.location))
                .collect::<Vec<_>>()
        });
        Response::new_ok(id, locations)
    }

    /// Returns all occurrences of the predicate at this position, in the document and in what it includes.
    fn occurrences_at(&mut self, uri: &Uri, position: Position) -> Vec<Occurrence> {
        let Ok(name) = self.load(uri) else { return Vec::new() };
        let mut occurrences = self.files.workspace.occurrences(&name);
        let cursor = offset(self.text(uri), position);
        let under_cursor = occurrences.iter().find(|Occurrence { location, .. }| {
            location.file == name && (location.bytes.start..=location.bytes.end).contains(&cursor)
        });
        let predicate = under_cursor.map(|occurrence| occurrence.predicate.clone());
        occurrences.retain(|occurrence| Some(&occurrence.predicate) == predicate.as_ref());
        occurrences
    }

    /// Converts a location to the protocol's form. An open document keeps the URI that the editor gave it.
    fn convert_location(&self, location: api::Location) -> Option<Location> {
        let path = canonical(&path_named(&location.file));
        let text = self.files.text(&location.file);
        Some(match self.documents.keys().find(|uri| canonical(&path_of(uri)) == path) {
            Some(uri) => Location::new(uri.clone(), range(text, location.bytes)),
            None => Location::new(uri_of(&path)?, range_in_file(text, location.bytes)),
        })
    }
}
