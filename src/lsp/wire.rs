//! Messages on standard input and output.

use std::io::{self, ErrorKind, Write};

use lsp_server::{ErrorCode, Message};
use serde_json::json;

/// The client's messages, up to its `exit` or its end. One that cannot be read gets an error, and is passed over.
pub(super) fn messages() -> impl Iterator<Item = Message> {
    let next = || loop {
        match Message::read(&mut io::stdin().lock()) {
            Err(error) if error.kind() == ErrorKind::InvalidData => refuse(&error),
            outcome => return outcome.ok().flatten(),
        }
    };
    std::iter::from_fn(next)
        .take_while(|own| !matches!(own, Message::Notification(own) if own.method == "exit"))
}

/// A client that has gone is noticed on reading.
pub(super) fn send(message: impl Into<Message>) {
    drop(message.into().write(&mut io::stdout().lock()));
}

/// A `Message` cannot have `null` for its id.
fn refuse(cause: &io::Error) {
    let error = json!({ "code": ErrorCode::ParseError as i32, "message": cause.to_string() });
    let (text, mut output) =
        (json!({ "jsonrpc": "2.0", "id": null, "error": error }).to_string(), io::stdout().lock());
    drop(write!(output, "Content-Length: {}\r\n\r\n{text}", text.len()).and_then(|()| output.flush()));
}
