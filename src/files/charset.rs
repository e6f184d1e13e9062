//! Bytes to text and back, as editors save them.

/// A byte-order mark is part of the text, so it is written back with it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Charset {
    Utf8,
    Utf16Little,
    Utf16Big,
    /// Any code page of one byte a character. Taking each byte for a character loses nothing.
    Latin1,
}

impl Charset {
    /// The text, unless the bytes are none.
    pub(crate) fn decode(bytes: Vec<u8>) -> Option<(String, Charset)> {
        let wide = |unit: fn([u8; 2]) -> u16| {
            let (pairs, []) = bytes.as_chunks() else { return None };
            char::decode_utf16(pairs.iter().copied().map(unit)).collect::<Result<String, _>>().ok()
        };
        let decoded = match bytes[..] {
            [0xff, 0xfe, ..] | [1..=255, 0, 1..=255, 0, ..] => {
                (wide(u16::from_le_bytes)?, Charset::Utf16Little)
            }
            [0xfe, 0xff, ..] | [0, 1..=255, 0, 1..=255, ..] => (wide(u16::from_be_bytes)?, Charset::Utf16Big),
            _ => match String::from_utf8(bytes) {
                Ok(text) => (text, Charset::Utf8),
                Err(error) => (error.into_bytes().into_iter().map(char::from).collect(), Charset::Latin1),
            },
        };
        (!decoded.0.contains('\0')).then_some(decoded)
    }

    /// Falls back on UTF-8 for a text that the code page cannot hold.
    pub(crate) fn encode(self, text: &str) -> Vec<u8> {
        let narrow = || text.chars().map(|character| u8::try_from(character).ok()).collect::<Option<_>>();
        match self {
            Charset::Utf8 => text.into(),
            Charset::Utf16Little => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            Charset::Utf16Big => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            Charset::Latin1 => narrow().unwrap_or_else(|| text.into()),
        }
    }

    /// The nearest that clingo reads.
    pub(crate) fn for_clingo(self) -> Charset {
        if self == Charset::Latin1 { self } else { Charset::Utf8 }
    }
}

#[cfg(test)]
mod tests {
    use super::Charset::{self, *};

    #[test]
    fn reads_back_what_it_writes() {
        for charset in [Utf8, Utf16Little, Utf16Big, Latin1] {
            let text = "p(\"café\").\r\n";
            assert_eq!(Charset::decode(charset.encode(text)), Some((text.to_owned(), charset)));
        }
    }

    #[test]
    fn refuses_what_is_no_text() {
        assert_eq!(Charset::decode(b"\x7fELF\x02\x01\x01\0\0\0".into()), None);
        assert_eq!(Charset::decode(b"\xff\xfea".into()), None);
    }
}
