//! `betwixt lsp`: a language server for clingo programs, on standard input and output.
//!
//! Errors follow each edit at once. The search for what is redundant runs on a thread of its own, and the next edit
//! cancels it.

mod actions;
mod hints;
mod text;
mod wire;

use std::io;
use std::path::{Path, PathBuf};
use std::sync::mpsc;
use std::thread;

use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use serde_json::{Value, json};

use self::hints::{Hinter, Hints};
use self::text::{offset, path_of, range, range_in_file, uri_of};
use crate::api::{Language, Workspace, workspace::no_thread};
use crate::asp::program::{Occurrence, occurrences};
use crate::base::{Diagnostic, Map, Span, legible};
use crate::files::{Files, Readable, has_extension, name_of, path_named};

enum Event {
    Message(Message),
    Hints(Hints),
    End,
}

struct Document {
    path: PathBuf,
    version: Value,
    /// Counts the edits of all documents, so that hints for an older text are known.
    revision: u64,
    errors: Vec<Value>,
    hints: Hints,
}

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    Starting,
    Running,
    ShutDown,
}

struct Server {
    /// It has the text of each open document.
    files: Files,
    documents: Map<String, Document>,
    /// The server works without hints if their thread could not start.
    hinter: io::Result<Hinter>,
    revision: u64,
    phase: Phase,
}

/// Says whether the client shut the server down before it ended it, as the protocol asks.
pub(crate) fn serve() -> io::Result<bool> {
    let (events, queue) = mpsc::channel();
    let for_hints = events.clone();
    thread::Builder::new().spawn(move || {
        wire::messages().map(Event::Message).chain([Event::End]).try_for_each(|own| events.send(own).ok())
    })?;
    let hinter = Hinter::start(move |hints| drop(for_hints.send(Event::Hints(hints))));
    let files = Files::new(Workspace::on_callers_stack(), Readable::RegularFiles);
    let mut server = Server { files, documents: Map::default(), hinter, revision: 0, phase: Phase::Starting };
    for event in queue {
        match event {
            Event::Message(Message::Request(request)) => server.answer(request),
            Event::Message(Message::Notification(own)) if server.phase == Phase::Running => server.hear(&own),
            Event::Message(_) => {}
            Event::Hints(hints) => server.add_hints(hints),
            Event::End => break,
        }
    }
    Ok(server.phase == Phase::ShutDown)
}

fn introduction() -> Value {
    let capabilities = json!({
        "positionEncoding": "utf-16",
        "textDocumentSync": { "openClose": true, "change": 2, "save": true },
        "definitionProvider": true,
        "referencesProvider": true,
        "codeActionProvider": { "codeActionKinds": ["quickfix", "refactor.inline"] },
    });
    json!({ "capabilities": capabilities, "serverInfo": { "name": "betwixt", "version": env!("CARGO_PKG_VERSION") } })
}

impl Server {
    fn hear(&mut self, Notification { method, params }: &Notification) {
        if let ("initialized", Err(error)) = (&**method, &self.hinter) {
            let params = json!({ "type": 2, "message": format!("betwixt gives no hints, since {}", no_thread(error)) });
            wire::send(Notification { method: "window/showMessage".to_owned(), params });
        }
        if method == "workspace/didChangeWatchedFiles" {
            return self.check_all("");
        }
        let document = &params["textDocument"];
        let Some((uri, path)) = document["uri"].as_str().map(|own| (own, path_of(own))) else { return };
        match (&**method, self.files.open.get_mut(&path)) {
            _ if has_extension(&path, &["p", "ax", "tptp", "sql"]) => return,
            ("textDocument/didOpen", _) => {
                self.files
                    .open
                    .insert(path.clone(), document["text"].as_str().unwrap_or_default().to_owned());
                self.documents.insert(
                    uri.to_owned(),
                    Document {
                        path,
                        version: Value::Null,
                        revision: 0,
                        errors: Vec::new(),
                        hints: Hints::default(),
                    },
                );
            }
            ("textDocument/didChange", Some(text)) => params["contentChanges"]
                .as_array()
                .into_iter()
                .flatten()
                .for_each(|change| text::apply(text, change)),
            ("textDocument/didClose", Some(_)) => {
                self.files.open.shift_remove(&path);
                self.documents.shift_remove(uri);
                self.notify(json!({ "uri": uri, "diagnostics": [] }));
            }
            ("textDocument/didSave", Some(_)) => {}
            _ => return,
        }
        if let (Some(own), false) = (self.documents.get_mut(uri), document["version"].is_null()) {
            own.version = document["version"].clone();
        }
        self.check_all(uri);
    }

    /// Checks the document that has changed, and each that includes a file.
    fn check_all(&mut self, changed: &str) {
        self.revision += 1;
        let has_include =
            |own: &Document| self.files.open.get(&own.path).is_some_and(|text| text.contains("#include"));
        let others = self
            .documents
            .iter()
            .filter(|(uri, own)| *uri != changed && has_include(own))
            .map(|(uri, _)| uri.clone());
        let uris: Vec<String> = self
            .documents
            .contains_key(changed)
            .then(|| changed.to_owned())
            .into_iter()
            .chain(others)
            .collect();
        for uri in uris {
            let diagnostics =
                self.load(&uri).map_or_else(Vec::from, |name| self.files.workspace.check(&name));
            let errors = diagnostics.iter().map(|own| self.diagnostic(&uri, own)).collect();
            let document = &mut self.documents[&uri];
            (document.errors, document.hints, document.revision) = (errors, Hints::default(), self.revision);
            self.publish(&uri);
        }
        // A search that an edit of another document cancels starts again.
        let is_waiting = |own: &Document| {
            own.hints.revision != own.revision && own.errors.iter().all(|error| error["severity"] != 1)
        };
        let waiting = self
            .documents
            .iter()
            .filter(|(_, own)| is_waiting(own))
            .map(|(uri, own)| (uri.clone(), own.revision));
        if let Ok(hinter) = &mut self.hinter {
            hinter.restart(waiting.collect(), self.files.open.clone());
        }
    }

    /// Reads a document and what it includes, and gives its name in the workspace.
    fn load(&mut self, uri: &str) -> Result<String, Diagnostic> {
        self.files.start_afresh();
        self.files.load(&path_of(uri), Language::Asp)
    }

    fn text(&self, uri: &str) -> &str {
        self.files.open.get(&path_of(uri)).map_or("", String::as_str)
    }

    /// One that is about another file stands at the top of this one.
    fn diagnostic(&self, uri: &str, diagnostic: &Diagnostic) -> Value {
        let own = diagnostic.span().filter(|(source, _)| source.name == name_of(&self.documents[uri].path));
        let message = if own.is_some() { diagnostic.message().to_owned() } else { diagnostic.one_line() };
        json!({
            "range": range(self.text(uri), own.map_or(Span::default(), |(_, span)| span)),
            "severity": if diagnostic.is_error() { 1 } else { 2 },
            "source": "betwixt",
            "message": legible(&diagnostic.advice().map_or(message.clone(), |help| format!("{message}\n{help}"))),
        })
    }

    fn add_hints(&mut self, hints: Hints) {
        let uri = hints.uri.clone();
        if let Some(document) = self.documents.get_mut(&uri).filter(|own| own.revision == hints.revision) {
            document.hints = hints;
            if !document.hints.changes.is_empty() {
                self.publish(&uri);
            }
        }
    }

    fn publish(&self, uri: &str) {
        let document = &self.documents[uri];
        let hints = document.hints.changes.iter().map(|own| hints::diagnostic(self.text(uri), own));
        let diagnostics: Vec<Value> = document.errors.iter().cloned().chain(hints).collect();
        self.notify(json!({ "uri": uri, "version": document.version, "diagnostics": diagnostics }));
    }

    fn notify(&self, params: Value) {
        wire::send(Notification { method: "textDocument/publishDiagnostics".to_owned(), params });
    }

    fn answer(&mut self, Request { id, method, params }: Request) {
        let uri = params["textDocument"]["uri"].as_str().filter(|own| self.documents.contains_key(*own));
        let result = match (&*method, uri) {
            ("initialize", _) if self.phase == Phase::Starting => {
                self.phase = Phase::Running;
                Ok(introduction())
            }
            _ if self.phase == Phase::Starting => {
                Err((ErrorCode::ServerNotInitialized, "`initialize` must come first".to_owned()))
            }
            _ if self.phase == Phase::ShutDown => {
                Err((ErrorCode::InvalidRequest, "the server has been shut down".to_owned()))
            }
            ("shutdown", _) => {
                self.phase = Phase::ShutDown;
                Ok(Value::Null)
            }
            ("textDocument/definition" | "textDocument/references", _) if !params["position"].is_object() => {
                Err((ErrorCode::InvalidParams, "the position is missing".to_owned()))
            }
            ("textDocument/definition", Some(uri)) => {
                Ok(self.locations(uri, &params["position"], |own| own.is_definition))
            }
            ("textDocument/references", Some(uri)) => Ok(self.locations(uri, &params["position"], |own| {
                !own.is_definition || params["context"]["includeDeclaration"] != false
            })),
            ("textDocument/codeAction", Some(uri)) => Ok(self.actions(uri, &params).into()),
            ("textDocument/definition" | "textDocument/references" | "textDocument/codeAction", None) => {
                Ok(Value::Null)
            }
            _ => Err((ErrorCode::MethodNotFound, format!("betwixt has no method `{method}`"))),
        };
        wire::send(match result {
            Ok(result) => Response::new_ok(id, result),
            Err((code, message)) => Response::new_err(id, code as i32, message),
        });
    }

    /// All places of the predicate at this position, in the document and in what it includes.
    fn namesakes(&mut self, uri: &str, position: &Value) -> Vec<Occurrence> {
        let Ok((name, program)) =
            self.load(uri).and_then(|name| Ok((name.clone(), self.files.workspace.program(&name)?)))
        else {
            return Vec::new();
        };
        let (mut all, at) = (occurrences(&program), offset(self.text(uri), position) as u32);
        let meant = all
            .iter()
            .find(|own| own.source.name == name && (own.span.start..=own.span.end).contains(&at))
            .map(|own| own.predicate.clone());
        all.retain(|own| Some(&own.predicate) == meant.as_ref());
        all
    }

    fn locations(&mut self, uri: &str, position: &Value, is_wanted: impl Fn(&Occurrence) -> bool) -> Value {
        let all = self.namesakes(uri, position);
        let location = |own: &Occurrence| {
            let identity = |path: &Path| path.canonicalize().unwrap_or_else(|_| path.to_owned());
            let path = identity(&path_named(&own.source.name));
            let open = self.documents.iter().find(|(_, document)| identity(&document.path) == path);
            match open {
                Some((uri, _)) => json!({ "uri": uri, "range": range(&own.source.text, own.span) }),
                None => json!({ "uri": uri_of(&path), "range": range_in_file(&own.source.text, own.span) }),
            }
        };
        all.iter().filter(|own| is_wanted(own)).map(location).collect()
    }
}
