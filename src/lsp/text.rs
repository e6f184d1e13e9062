//! Converts between the protocol's positions and URIs, and our byte offsets and paths.
//!
//! A column of the protocol counts units of UTF-16.

use std::ops;
use std::path::{self, Path, PathBuf};

use lsp_types::{Position, Range, TextDocumentContentChangeEvent, Uri};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

use crate::files::BYTE_ORDER_MARK;

/// The characters that are escaped in the path of a URI.
const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

/// Returns the path of a document. One that is not a file, such as `untitled:1`, has its URI for a path.
pub(super) fn path_of(uri: &Uri) -> PathBuf {
    let Some(path) = uri.as_str().strip_prefix("file:") else { return uri.as_str().into() };
    let path = path.strip_prefix("//").unwrap_or(path);
    let path = percent_decode_str(path.trim_start_matches("localhost")).decode_utf8_lossy();
    (if cfg!(windows) { path.trim_start_matches('/') } else { &path }).into()
}

pub(super) fn uri_of(path: &Path) -> Option<Uri> {
    let path = path::absolute(path).ok()?.display().to_string();
    let path = path.trim_start_matches(r"\\?\").replace(path::MAIN_SEPARATOR, "/");
    format!("file:///{}", utf8_percent_encode(path.trim_start_matches('/'), ESCAPED)).parse().ok()
}

/// Parses a URI. If the client has left characters such as spaces unescaped, they are escaped.
pub(super) fn parse_uri(text: &str) -> Option<Uri> {
    const ILLEGAL: &AsciiSet = &ESCAPED.remove(b':').remove(b'%');
    text.parse().or_else(|_| utf8_percent_encode(text, ILLEGAL).to_string().parse()).ok()
}

/// Returns the offset of each line. A line ends in a line feed, a carriage return, or both.
fn line_starts(text: &str) -> impl Iterator<Item = usize> {
    let bytes = text.as_bytes();
    let ends_line = |&index: &usize| {
        bytes[index] == b'\n' || bytes[index] == b'\r' && bytes.get(index + 1) != Some(&b'\n')
    };
    [0].into_iter().chain((0..bytes.len()).filter(ends_line).map(|index| index + 1))
}

/// Returns the byte offset of a position. A position beyond its line stands for the line's end.
pub(super) fn offset(text: &str, position: Position) -> usize {
    let Some(mut offset) = line_starts(text).nth(position.line as usize) else { return text.len() };
    let mut column = 0;
    for character in text[offset..].chars() {
        column += character.len_utf16();
        if matches!(character, '\n' | '\r') || column > position.character as usize {
            break;
        }
        offset += character.len_utf8();
    }
    offset
}

/// Returns the lines and columns of some bytes of the text.
pub(super) fn range(text: &str, bytes: ops::Range<usize>) -> Range {
    let position = |offset| {
        let offset = text.floor_char_boundary(offset);
        let (line, start) =
            (0..).zip(line_starts(text).take_while(|start| *start <= offset)).last().unwrap_or_default();
        Position::new(line, text[start..offset].encode_utf16().count() as u32)
    };
    Range::new(position(bytes.start), position(bytes.end))
}

/// Returns the range in a text that was read from disk. An editor does not count a byte-order mark.
pub(super) fn range_in_file(text: &str, bytes: ops::Range<usize>) -> Range {
    let shown = text.strip_prefix(BYTE_ORDER_MARK).unwrap_or(text);
    let mark = text.len() - shown.len();
    range(shown, bytes.start.saturating_sub(mark)..bytes.end.saturating_sub(mark))
}

/// Makes one of the editor's changes. A change without a range replaces the whole text.
pub(super) fn apply(text: &mut String, change: &TextDocumentContentChangeEvent) {
    let [start, end] =
        change.range.map_or([0, text.len()], |range| [offset(text, range.start), offset(text, range.end)]);
    text.replace_range(start..end.max(start), &change.text);
}

/// Returns the bytes of `old` that have to be replaced to get `new`, and their replacement.
///
/// The range does not start within a word, and never parts a carriage return from its line feed.
pub(super) fn difference<'n>(old: &str, new: &'n str) -> (ops::Range<usize>, &'n str) {
    let is_in_word = |character: char| character.is_alphanumeric() || character == '_' || character == '\r';
    let mut start = common_length(old.chars(), new.chars());
    if old[start..].starts_with(is_in_word) {
        start = old[..start].trim_end_matches(is_in_word).len();
    }
    let mut suffix = common_length(old[start..].chars().rev(), new[start..].chars().rev());
    let (before, after) = old.split_at(old.len() - suffix);
    if before.ends_with('\r') && after.starts_with('\n') {
        suffix -= 1;
    }
    (start..old.len() - suffix, &new[start..new.len() - suffix])
}

/// Returns the number of bytes in the characters with which both sequences start.
fn common_length(left: impl Iterator<Item = char>, right: impl Iterator<Item = char>) -> usize {
    left.zip(right).take_while(|(left, right)| left == right).map(|(character, _)| character.len_utf8()).sum()
}
