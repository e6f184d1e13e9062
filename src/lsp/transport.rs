//! Reads the client's messages from standard input, and writes the server's to standard output.

use std::io::{self, BufRead, ErrorKind, Read, Write};

use lsp_server::{ErrorCode, Message};
use lsp_types::notification::{Exit, Notification};
use serde_json::json;

/// The largest message that is read. It has room for the largest file, with its escapes.
const MAX_MESSAGE_MEBIBYTES: u64 = 256;

/// Only this much of the end of a line is kept while headers are sought.
const MAX_HEADER_BYTES: usize = 1024;

/// Returns the client's messages, up to its `exit` or its end. One that cannot be read gets an error, and is
/// skipped.
pub(super) fn messages() -> impl Iterator<Item = Message> {
    let next = || loop {
        match read_message(&mut io::stdin().lock()) {
            Err(error) if error.kind() == ErrorKind::InvalidData => send_parse_error(&error),
            outcome => return outcome.ok(),
        }
    };
    std::iter::from_fn(next).take_while(
        |message| !matches!(message, Message::Notification(notification) if notification.method == Exit::METHOD),
    )
}

/// Reads one message. Unlike `Message::read`, it takes memory only for the bytes that do arrive.
fn read_message(input: &mut impl BufRead) -> io::Result<Message> {
    let length = read_headers(input)?;
    let mut body = Vec::new();
    if (input.take(length).read_to_end(&mut body)? as u64) < length {
        return Err(ErrorKind::UnexpectedEof.into());
    }
    serde_json::from_slice(&body).map_err(|error| invalid(format!("the message is malformed: {error}")))
}

/// Returns the length of the body that follows.
///
/// The header may stand at the end of a longer line, since the body of a message with a bad length comes
/// before it.
fn read_headers(input: &mut impl BufRead) -> io::Result<u64> {
    let mut length = None;
    loop {
        let line = read_line_end(input)?.to_ascii_lowercase();
        if let Some((_, value)) = line.rsplit_once("content-length:") {
            length = Some(value.trim().parse().ok().filter(|length| *length <= MAX_MESSAGE_MEBIBYTES << 20));
        } else if line.trim().is_empty() {
            return length.flatten().ok_or_else(|| {
                invalid(format!(
                    "a message needs a `Content-Length` of at most {MAX_MESSAGE_MEBIBYTES} megabytes"
                ))
            });
        }
    }
}

/// Reads a line of any length, and returns its end.
fn read_line_end(input: &mut impl BufRead) -> io::Result<String> {
    let mut line = Vec::new();
    while !line.ends_with(b"\n") {
        line.drain(..line.len().saturating_sub(MAX_HEADER_BYTES));
        if input.take(MAX_HEADER_BYTES as u64).read_until(b'\n', &mut line)? == 0 {
            return Err(ErrorKind::UnexpectedEof.into());
        }
    }
    Ok(String::from_utf8_lossy(&line).into_owned())
}

fn invalid(reason: String) -> io::Error {
    io::Error::new(ErrorKind::InvalidData, reason)
}

pub(super) fn notify<N: Notification>(params: N::Params) {
    send(lsp_server::Notification::new(N::METHOD.into(), params));
}

/// Writes a message. A failure is ignored, since a client that has gone is noticed on reading.
pub(super) fn send(message: impl Into<Message>) {
    drop(message.into().write(&mut io::stdout().lock()));
}

/// Answers a message that cannot be read. This is raw JSON, since a `Message` cannot have `null` for its id.
fn send_parse_error(cause: &io::Error) {
    let error = json!({ "code": ErrorCode::ParseError as i32, "message": cause.to_string() });
    let text = json!({ "jsonrpc": "2.0", "id": null, "error": error }).to_string();
    let mut output = io::stdout().lock();
    drop(write!(output, "Content-Length: {}\r\n\r\n{text}", text.len()).and_then(|()| output.flush()));
}
