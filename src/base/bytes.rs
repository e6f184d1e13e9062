//! Text that may hold bytes which are not UTF-8.
//!
//! To clingo a string is a sequence of bytes, so the `é` of Latin-1 (0xE9) and that of UTF-8 (0xC3 0xA9)
//! differ. A *raw byte* is a byte that belongs to no UTF-8 character. In a text it is one of the private-use
//! characters U+EF80 to U+EFFF. Where a file has one of those characters itself, it is read as three raw
//! bytes. So texts from [`from_bytes`] are equal exactly if their bytes are, and [`to_bytes`] gives the bytes
//! back.
//!
//! Trusted: every verdict is about the bytes of its files.

use std::cmp::Ordering;

/// The raw byte `b` is the character with the code `RAW_BASE + b`.
const RAW_BASE: u32 = 0xef00;

/// The first byte of each of those characters in UTF-8.
const RAW_LEAD: u8 = 0xee;

/// Returns the byte that the character stands for, if it is a raw byte.
pub fn raw_byte(character: char) -> Option<u8> {
    let offset = u32::from(character).checked_sub(RAW_BASE)?;
    u8::try_from(offset).ok().filter(|byte| !byte.is_ascii())
}

pub(crate) fn has_raw_bytes(text: &str) -> bool {
    text.as_bytes().contains(&RAW_LEAD) && text.chars().any(|character| raw_byte(character).is_some())
}

/// Reads the bytes as UTF-8 wherever they are that, and keeps the others as raw bytes.
pub fn from_bytes(bytes: &[u8]) -> String {
    if let Ok(text) = str::from_utf8(bytes)
        && !has_raw_bytes(text)
    {
        return text.to_owned();
    }
    let raw = |byte: &u8| char::from_u32(RAW_BASE + u32::from(*byte));
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        for character in chunk.valid().chars() {
            match raw_byte(character) {
                Some(_) => text.extend(character.encode_utf8(&mut [0; 4]).as_bytes().iter().filter_map(raw)),
                None => text.push(character),
            }
        }
        text.extend(chunk.invalid().iter().filter_map(raw));
    }
    text
}

/// Returns the bytes that a text stands for.
pub fn to_bytes(text: &str) -> Vec<u8> {
    if has_raw_bytes(text) { bytes_of(text).collect() } else { text.into() }
}

fn bytes_of(text: &str) -> impl Iterator<Item = u8> {
    text.chars().flat_map(|character| {
        let mut buffer = [raw_byte(character).unwrap_or(0), 0, 0, 0];
        let length = if raw_byte(character).is_some() { 1 } else { character.encode_utf8(&mut buffer).len() };
        buffer.into_iter().take(length)
    })
}

/// Returns the character that a raw byte is in Latin-1, and any other character as it is.
pub fn as_latin1(character: char) -> char {
    raw_byte(character).map_or(character, char::from)
}

/// Returns the text for people to read, with raw bytes shown as in Latin-1. Each character stays one
/// character.
pub fn legible(text: &str) -> String {
    let show = |character: char| match as_latin1(character) {
        shown if shown != character && shown.is_control() => char::REPLACEMENT_CHARACTER,
        shown => shown,
    };
    text.chars().map(show).collect()
}

/// A text that sorts by the bytes that it stands for, as clingo's strings do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Bytewise<T>(pub(crate) T);

impl<T: AsRef<str> + Eq> Ord for Bytewise<T> {
    fn cmp(&self, other: &Self) -> Ordering {
        let left = self.0.as_ref();
        let right = other.0.as_ref();
        if left.is_ascii() || right.is_ascii() {
            return left.cmp(right);
        }
        // Only texts that do not come from `from_bytes` can differ and yet have the same bytes.
        bytes_of(left).cmp(bytes_of(right)).then_with(|| left.cmp(right))
    }
}

impl<T: AsRef<str> + Eq> PartialOrd for Bytewise<T> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;

    use super::*;

    /// Returns all sequences of up to three bytes from which ASCII, `é`, U+EF80 and broken characters arise.
    fn samples() -> Vec<Vec<u8>> {
        let alphabet = [b'z', 0x80, 0xa9, 0xbe, 0xc3, 0xee, 0xff];
        (0..=3).flat_map(|length| std::iter::repeat_n(alphabet, length).multi_cartesian_product()).collect()
    }

    #[test]
    fn all_bytes_come_back() {
        for bytes in samples() {
            assert_eq!(to_bytes(&from_bytes(&bytes)), bytes);
        }
    }

    #[test]
    fn texts_sort_as_their_bytes_do() {
        let texts = samples().into_iter().map(|bytes| (Bytewise(from_bytes(&bytes)), bytes)).collect_vec();
        for ((left, left_bytes), (right, right_bytes)) in texts.iter().cartesian_product(&texts) {
            assert_eq!(left.cmp(right), left_bytes.cmp(right_bytes), "{left_bytes:x?} {right_bytes:x?}");
        }
    }

    #[test]
    fn people_read_raw_bytes_as_latin1() {
        assert_eq!(legible(&from_bytes(b"\xe9 \xc3\xa9 \x93")), "é é \u{fffd}");
    }
}
