//! From the bytes of a file to its text.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

/// The text of a file, or nothing if it has over `limit` bytes.
pub(super) fn read(path: &Path, limit: usize) -> io::Result<Option<String>> {
    let mut bytes = Vec::new();
    let enough = (limit as u64).saturating_add(1);
    File::open(path)?.take(enough).read_to_end(&mut bytes)?;
    Ok((bytes.len() <= limit).then(|| decode(&bytes)))
}

/// The text of a file, however it was saved: UTF-8, UTF-16, UTF-32 or else Windows-1252, with or
/// without a byte-order mark. Every line ends in a line feed.
pub fn decode(bytes: &[u8]) -> String {
    // Without a mark, the zeros of the first character give the wide encodings away.
    let text = match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [1..=0xFF, 0, 0, 0, ..] => utf32(bytes, u32::from_le_bytes),
        [0, 0, 0xFE, 0xFF, ..] | [0, 0, 0, 1..=0xFF, ..] => utf32(bytes, u32::from_be_bytes),
        [0xFF, 0xFE, ..] | [1..=0xFF, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0xFE, 0xFF, ..] | [0, 1..=0xFF, ..] => utf16(bytes, u16::from_be_bytes),
        _ => narrow(bytes),
    };
    unify_lines(text.trim_start_matches('\u{feff}'))
}

pub(super) fn unify_lines(text: &str) -> String {
    let text = text.replace("\r\r\n", "\n").replace("\r\n", "\n");
    text.replace('\r', "\n")
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> String {
    let character = |&bytes| char::from_u32(unit(bytes)).unwrap_or(char::REPLACEMENT_CHARACTER);
    bytes.as_chunks().0.iter().map(character).collect()
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let units: Vec<_> = bytes.as_chunks().0.iter().copied().map(unit).collect();
    String::from_utf16_lossy(&units)
}

/// Byte by byte, because a file that two editors have saved may mix the two encodings.
fn narrow(bytes: &[u8]) -> String {
    const FROM_0X80: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";
    let windows_1252 = |&byte: &u8| {
        let special = FROM_0X80.chars().nth(usize::from(byte & 0x7f));
        special.unwrap_or(char::from(byte))
    };
    let mut text = String::new();
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().map(windows_1252));
    }
    text
}
