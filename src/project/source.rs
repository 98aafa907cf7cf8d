//! A file's text, decoded so that encoding it again gives the same bytes.

use std::{fs::File, io::Read, path::Path, sync::OnceLock};

/// Larger files are generated bundles or data.
pub const MAX_FILE_BYTES: u64 = 32 << 20;

/// A byte that is not UTF-8 is held as the private-use character at this offset.
const STRAY_BYTES: u32 = 0x10_FE00;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Encoding {
    form: Form,
    has_mark: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Form {
    #[default]
    Utf8,
    Utf8WithStrayBytes,
    Utf16Le,
    Utf16Be,
}

impl Encoding {
    /// The text stands for bytes that are not UTF-8.
    pub fn has_stray_bytes(self) -> bool {
        self.form == Form::Utf8WithStrayBytes
    }

    /// An encoding that can hold text taken from files of both.
    pub fn union(self, other: Self) -> Self {
        if other.has_stray_bytes() { other } else { self }
    }
}

#[derive(Debug, Default)]
pub struct Source {
    /// Without the byte-order mark.
    pub text: String,
    pub encoding: Encoding,
    line_starts: OnceLock<Vec<u32>>,
}

impl Source {
    pub fn new(text: String, encoding: Encoding) -> Self {
        Self { text, encoding, line_starts: OnceLock::new() }
    }

    /// The error is the cause, worded for the user.
    pub fn read(path: &Path) -> Result<Self, String> {
        let unreadable = |error: std::io::Error| format!("it cannot be read: {error}");
        let file = File::open(path).map_err(unreadable)?;
        let size = file.metadata().map_err(unreadable)?.len();
        if size > MAX_FILE_BYTES {
            return Err(format!("it is larger than the limit of {} MiB", MAX_FILE_BYTES >> 20));
        }
        let mut bytes = Vec::with_capacity(size as usize);
        file.take(size).read_to_end(&mut bytes).map_err(unreadable)?;
        Self::decode(bytes)
    }

    pub fn decode(mut bytes: Vec<u8>) -> Result<Self, String> {
        match bytes.as_slice() {
            [0xFF, 0xFE, rest @ ..] => return decode_utf16(rest, Form::Utf16Le, true),
            [0xFE, 0xFF, rest @ ..] => return decode_utf16(rest, Form::Utf16Be, true),
            [1..=127, 0, 1..=127, 0, ..] => return decode_utf16(&bytes, Form::Utf16Le, false),
            [0, 1..=127, 0, 1..=127, ..] => return decode_utf16(&bytes, Form::Utf16Be, false),
            _ => {}
        }
        let has_mark = bytes.starts_with(&[0xEF, 0xBB, 0xBF]);
        if has_mark {
            bytes.drain(..3);
        }
        let bytes = match String::from_utf8(bytes) {
            Ok(text) => return Ok(Self::new(text, Encoding { form: Form::Utf8, has_mark })),
            Err(error) => error.into_bytes(),
        };
        let mut text = String::with_capacity(bytes.len());
        for chunk in bytes.utf8_chunks() {
            if chunk.valid().chars().any(|character| stray_byte(character).is_some()) {
                return Err("it is not valid UTF-8; save it as UTF-8".into());
            }
            text.push_str(chunk.valid());
            let strays = chunk.invalid().iter();
            text.extend(strays.filter_map(|&byte| char::from_u32(STRAY_BYTES + u32::from(byte))));
        }
        Ok(Self::new(text, Encoding { form: Form::Utf8WithStrayBytes, has_mark }))
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let text = if self.encoding.has_mark { format!("\u{FEFF}{}", self.text) } else { self.text.clone() };
        match self.encoding.form {
            Form::Utf8 => text.into_bytes(),
            Form::Utf16Le => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            Form::Utf16Be => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            Form::Utf8WithStrayBytes => {
                let mut bytes = Vec::with_capacity(text.len());
                for character in text.chars() {
                    match stray_byte(character) {
                        Some(byte) => bytes.push(byte),
                        None => bytes.extend(character.encode_utf8(&mut [0; 4]).bytes()),
                    }
                }
                bytes
            }
        }
    }

    /// The line and column of a byte offset, both from 1. Columns count UTF-16 units, as Node does.
    pub fn position(&self, offset: u32) -> (usize, usize) {
        let starts = self.line_starts.get_or_init(|| {
            let bytes = self.text.as_bytes();
            let ends = memchr::memchr2_iter(b'\n', b'\r', bytes).filter(|&at| !bytes[at..].starts_with(b"\r\n"));
            std::iter::once(0).chain(ends.map(|at| at as u32 + 1)).collect()
        });
        let line = starts.partition_point(|&start| start <= offset);
        let before = self.text.get(starts[line - 1] as usize..offset as usize).unwrap_or_default();
        (line, before.encode_utf16().count() + 1)
    }

    pub fn line(&self, offset: u32) -> usize {
        self.position(offset).0
    }
}

fn stray_byte(character: char) -> Option<u8> {
    u8::try_from(u32::from(character).checked_sub(STRAY_BYTES)?).ok()
}

fn decode_utf16(bytes: &[u8], form: Form, has_mark: bool) -> Result<Source, String> {
    let (pairs, odd) = bytes.as_chunks::<2>();
    let unit = if form == Form::Utf16Le { u16::from_le_bytes } else { u16::from_be_bytes };
    match char::decode_utf16(pairs.iter().copied().map(unit)).collect() {
        Ok(text) if odd.is_empty() => Ok(Source::new(text, Encoding { form, has_mark })),
        _ => Err("it starts as UTF-16 but is not valid UTF-16; save it as UTF-8".into()),
    }
}

/// Reads a JSON file that may have comments and trailing commas.
pub fn read_json(path: &Path) -> Result<serde_json::Value, String> {
    let mut text = Source::read(path)?.text;
    json_strip_comments::strip(&mut text).map_err(|error| format!("it is not valid JSON: {error}"))?;
    if text.trim().is_empty() {
        return Ok(serde_json::json!({}));
    }
    serde_json::from_str(&text).map_err(|error| format!("it is not valid JSON: {error}"))
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    proptest! {
        #[test]
        fn whatever_decodes_encodes_to_the_same_bytes(
            mark in prop::sample::select(vec![&b""[..], b"\xEF\xBB\xBF", b"\xFF\xFE", b"\xFE\xFF"]),
            body in prop::collection::vec(any::<u8>(), 0..40),
        ) {
            let bytes = [mark, &body].concat();
            if let Ok(source) = Source::decode(bytes.clone()) {
                prop_assert_eq!(source.to_bytes(), bytes);
            }
        }
    }

    #[test]
    fn positions_count_every_kind_of_line_end_once() {
        let source = Source::new("a\r\nb\ré😀c".into(), Encoding::default());
        assert_eq!(source.position(3), (2, 1));
        assert_eq!(source.position(11), (3, 4));
    }
}
