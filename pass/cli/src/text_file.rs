//! Reads a file that a person or a shell may have saved again: as UTF-8, UTF-16 or Latin-1, with or without a mark.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

/// Refuses a file of `size` bytes if that is more than `limit`.
pub fn ensure_within(size: u64, limit: u64) -> io::Result<()> {
    if size <= limit {
        return Ok(());
    }
    Err(io::Error::new(io::ErrorKind::FileTooLarge, format!("it is larger than the limit of {} MiB", limit >> 20)))
}

/// The bytes of a file that has at most `limit`.
pub fn read_bytes(path: &Path, limit: u64) -> io::Result<Vec<u8>> {
    let (file, mut bytes) = (File::open(path)?, Vec::new());
    ensure_within(file.metadata()?.len(), limit)?;
    // A pipe does not tell its size.
    file.take(limit + 1).read_to_end(&mut bytes)?;
    ensure_within(bytes.len() as u64, limit)?;
    Ok(bytes)
}

pub fn read(path: &Path, limit: u64) -> io::Result<String> {
    let bytes = read_bytes(path, limit)?;
    // The files that come here start with ASCII, so a zero shows UTF-16 where the mark is missing.
    let unit: fn([u8; 2]) -> u16 = match bytes[..] {
        [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => u16::from_le_bytes,
        [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => u16::from_be_bytes,
        _ => {
            let latin1 = |bytes: &[u8]| bytes.iter().copied().map(char::from).collect();
            return Ok(without_mark(String::from_utf8(bytes).unwrap_or_else(|error| latin1(error.as_bytes()))));
        }
    };
    let units: Vec<u16> = bytes.as_chunks().0.iter().copied().map(unit).collect();
    let text = String::from_utf16(&units).map_err(|_| io::Error::new(io::ErrorKind::InvalidData, "broken UTF-16"))?;
    Ok(without_mark(text))
}

fn without_mark(text: String) -> String {
    text.strip_prefix('\u{feff}').map(String::from).unwrap_or(text)
}
