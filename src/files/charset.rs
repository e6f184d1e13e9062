//! Converts the bytes of a file to text and back, in the character sets in which editors save.
//!
//! Trusted: a verdict is about the text that is decoded here.

use crate::api::bytes::{from_bytes, to_bytes};

/// How a file was saved. A byte-order mark is part of the text, so it is written back with it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Charset {
    /// UTF-8, a code page such as Latin-1, or a mixture. What is not UTF-8 is kept as raw bytes.
    Bytes,
    Utf16Little,
    Utf16Big,
}

impl Charset {
    /// Returns the text and its character set, or why the bytes are no text.
    pub(crate) fn decode(bytes: &[u8]) -> Result<(String, Charset), String> {
        let (text, charset) = match bytes {
            [0xff, 0xfe, ..] | [1..=255, 0, 1..=255, 0, ..] => {
                (from_utf16(bytes, u16::from_le_bytes), Charset::Utf16Little)
            }
            [0xfe, 0xff, ..] | [0, 1..=255, 0, 1..=255, ..] => {
                (from_utf16(bytes, u16::from_be_bytes), Charset::Utf16Big)
            }
            _ => (Some(from_bytes(bytes)), Charset::Bytes),
        };
        let text = text.ok_or("it starts as UTF-16, but does not go on so")?;
        match text.split_once('\0') {
            Some((before, _)) => {
                Err(format!("line {} has a NUL character", before.matches('\n').count() + 1))
            }
            None => Ok((text, charset)),
        }
    }

    /// Returns the bytes of the text. UTF-16 cannot hold raw bytes, so a text that has gained some is written
    /// as bytes.
    pub(crate) fn encode(self, text: &str) -> Vec<u8> {
        let bytes = to_bytes(text);
        let unit = match self {
            Charset::Bytes => return bytes,
            Charset::Utf16Little => u16::to_le_bytes,
            Charset::Utf16Big => u16::to_be_bytes,
        };
        match String::from_utf8(bytes) {
            Ok(text) => text.encode_utf16().flat_map(unit).collect(),
            Err(error) => error.into_bytes(),
        }
    }
}

fn from_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Option<String> {
    let (pairs, []) = bytes.as_chunks() else { return None };
    let text: String = char::decode_utf16(pairs.iter().copied().map(unit)).collect::<Result<_, _>>().ok()?;
    Some(from_bytes(text.as_bytes()))
}

#[cfg(test)]
mod tests {
    use super::Charset;
    use super::Charset::*;

    #[test]
    fn reads_back_what_it_writes() {
        for charset in [Bytes, Utf16Little, Utf16Big] {
            let text = "p(\"café\").\r\n";
            assert_eq!(Charset::decode(&charset.encode(text)), Ok((text.to_owned(), charset)));
        }
    }

    #[test]
    fn refuses_what_is_no_text() {
        assert_eq!(Charset::decode(b"p.\nq.\0"), Err("line 2 has a NUL character".to_owned()));
        assert!(Charset::decode(b"\xff\xfea").unwrap_err().contains("UTF-16"));
    }
}
