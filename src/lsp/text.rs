//! Positions, edits and addresses as the protocol has them. A column counts units of UTF-16.

use std::path::{self, Path, PathBuf};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use serde_json::{Value, json};

use crate::base::{BYTE_ORDER_MARK, Span};

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

/// A document that is no file has its address for a path.
pub(super) fn path_of(uri: &str) -> PathBuf {
    let Some(path) = uri.strip_prefix("file:") else { return uri.into() };
    let path = path.strip_prefix("//").unwrap_or(path);
    let path = percent_decode_str(path.trim_start_matches("localhost")).decode_utf8_lossy();
    (if cfg!(windows) { path.trim_start_matches('/') } else { &path }).into()
}

pub(super) fn uri_of(name: &Path) -> String {
    let path = path::absolute(name)
        .unwrap_or_else(|_| name.into())
        .display()
        .to_string()
        .trim_start_matches(r"\\?\")
        .replace(path::MAIN_SEPARATOR, "/");
    format!("file:///{}", utf8_percent_encode(path.trim_start_matches('/'), ESCAPED))
}

/// A line ends in a line feed, a carriage return, or both.
fn line_starts(text: &str) -> impl Iterator<Item = usize> {
    let bytes = text.as_bytes();
    let is_end = |place: &usize| {
        bytes[*place] == b'\n' || bytes[*place] == b'\r' && bytes.get(place + 1) != Some(&b'\n')
    };
    [0].into_iter().chain((0..bytes.len()).filter(is_end).map(|place| place + 1))
}

/// A position beyond its line is the line's end.
pub(super) fn offset(text: &str, position: &Value) -> usize {
    let [line, mut units] = ["line", "character"].map(|key| position[key].as_u64().unwrap_or(0) as usize);
    let Some(start) = line_starts(text).nth(line) else { return text.len() };
    let is_before = |letter: &char| {
        !matches!(letter, '\n' | '\r')
            && units.checked_sub(letter.len_utf16()).map(|rest| units = rest).is_some()
    };
    start + text[start..].chars().take_while(is_before).map(char::len_utf8).sum::<usize>()
}

pub(super) fn range(text: &str, span: Span) -> Value {
    let position = |offset: u32| {
        let offset = text.floor_char_boundary(offset as usize);
        let (line, start) =
            line_starts(text).take_while(|start| *start <= offset).enumerate().last().unwrap_or_default();
        json!({ "line": line, "character": text[start..offset].encode_utf16().count() })
    };
    json!({ "start": position(span.start), "end": position(span.end) })
}

/// Returns the range in a text that was read from disk. An editor does not count a byte-order mark.
pub(super) fn range_in_file(text: &str, span: Span) -> Value {
    let shown = text.strip_prefix(BYTE_ORDER_MARK).unwrap_or(text);
    let mark = (text.len() - shown.len()) as u32;
    range(shown, Span { start: span.start.saturating_sub(mark), end: span.end.saturating_sub(mark) })
}

pub(super) fn apply(text: &mut String, change: &Value) {
    let ends = change
        .get("range")
        .filter(|own| !own.is_null())
        .map(|own| [offset(text, &own["start"]), offset(text, &own["end"])]);
    let [start, end] = ends.unwrap_or([0, text.len()]);
    text.replace_range(start..end.max(start), change["text"].as_str().unwrap_or_default());
}

/// The least part of the old text that has to be replaced, in whole words, and what takes its place.
pub(super) fn difference<'n>(old: &str, new: &'n str) -> (Span, &'n str) {
    let is_inside = |own: char| own.is_alphanumeric() || own == '_' || own == '\r';
    let prefix: usize = old
        .chars()
        .zip(new.chars())
        .take_while(|(one, other)| one == other)
        .map(|(own, _)| own.len_utf8())
        .sum();
    let start = if old[prefix..].starts_with(is_inside) {
        old[..prefix].trim_end_matches(is_inside).len()
    } else {
        prefix
    };
    let same =
        old[start..].chars().rev().zip(new[start..].chars().rev()).take_while(|(one, other)| one == other);
    let suffix: usize = same.map(|(own, _)| own.len_utf8()).sum();
    let suffix = suffix
        - usize::from(
            old[..old.len() - suffix].ends_with('\r') && old[old.len() - suffix..].starts_with('\n'),
        );
    (Span::new(start, old.len() - suffix), &new[start..new.len() - suffix])
}
