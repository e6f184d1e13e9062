//! A minimal client for the language server.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout, Command, Stdio};

use serde_json::{Value, json};

pub struct Editor {
    server: Child,
    output: BufReader<ChildStdout>,
}

impl Editor {
    pub fn start() -> Editor {
        let mut server = Command::new(env!("CARGO_BIN_EXE_betwixt"))
            .arg("lsp")
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let mut editor = Editor { output: BufReader::new(server.stdout.take().unwrap()), server };
        editor.ask("initialize", json!({ "capabilities": {} }));
        editor.tell("initialized", json!({}));
        editor
    }

    fn send(&mut self, message: Value) {
        let text = message.to_string();
        self.server
            .stdin
            .as_mut()
            .unwrap()
            .write_all(format!("Content-Length: {}\r\n\r\n{text}", text.len()).as_bytes())
            .unwrap();
    }

    pub fn tell(&mut self, method: &str, params: Value) {
        self.send(json!({ "jsonrpc": "2.0", "method": method, "params": params }));
    }

    pub fn ask(&mut self, method: &str, params: Value) -> Value {
        self.send(json!({ "jsonrpc": "2.0", "id": 1, "method": method, "params": params }));
        self.next(|message| message["id"] == 1)["result"].take()
    }

    /// Returns the next message that passes the test, and skips those before it.
    pub fn next(&mut self, test: impl Fn(&Value) -> bool) -> Value {
        loop {
            let mut header = String::new();
            (0..2).for_each(|_| _ = self.output.read_line(&mut header).unwrap());
            let mut body = vec![0; header.trim().rsplit(' ').next().unwrap().parse().unwrap()];
            self.output.read_exact(&mut body).unwrap();
            let message = serde_json::from_slice(&body).unwrap();
            if test(&message) {
                return message;
            }
        }
    }

    /// Opens or replaces a document, and returns the first diagnostics of that version.
    pub fn show(&mut self, uri: &str, version: usize, text: &str) -> Value {
        let params = json!({
            "textDocument": { "uri": uri, "version": version, "text": text },
            "contentChanges": [{ "text": text }],
        });
        self.tell(if version == 0 { "textDocument/didOpen" } else { "textDocument/didChange" }, params);
        let is_for_version =
            |message: &Value| message["params"]["version"] == version && message["params"]["uri"] == uri;
        self.next(is_for_version)["params"]["diagnostics"].take()
    }

    pub fn finish(mut self) {
        self.ask("shutdown", Value::Null);
        self.tell("exit", Value::Null);
        assert!(self.server.wait().unwrap().success());
    }
}
