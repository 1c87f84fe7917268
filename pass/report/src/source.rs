//! The text of source files, decoded from whatever people save: a byte-order mark, any line ending, Latin-1.
//!
//! The compiler counts columns in the bytes of the file, so a line remembers enough to map those into its text.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::{Location, span};

const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";

/// Source files by the names that a report uses. A finding in any other file is shown without an excerpt.
#[derive(Debug, Default)]
pub struct Sources(BTreeMap<String, Vec<Line>>);

#[derive(Debug)]
pub(crate) struct Line {
    pub text: String,
    /// Bytes of the file before the text.
    skipped: usize,
    /// Each character was one byte in the file.
    latin1: bool,
}

/// A line, and the bytes of it that a location stands for.
pub(crate) struct Excerpt<'s> {
    pub text: &'s str,
    pub span: Range<usize>,
}

impl Sources {
    pub fn insert(&mut self, name: String, contents: &[u8]) {
        let mut rest = contents.strip_prefix(BYTE_ORDER_MARK).unwrap_or(contents);
        let mut skipped = contents.len() - rest.len();
        let mut lines = Vec::new();
        while !rest.is_empty() {
            let (bytes, after) = rest.split_at(rest.iter().position(|b| b"\r\n".contains(b)).unwrap_or(rest.len()));
            lines.push(match str::from_utf8(bytes) {
                Ok(text) => Line { text: text.into(), skipped, latin1: false },
                Err(_) => Line { text: bytes.iter().copied().map(char::from).collect(), skipped, latin1: true },
            });
            rest = after.strip_prefix(b"\r\n").or(after.get(1..)).unwrap_or_default();
            skipped = 0;
        }
        self.0.insert(name, lines);
    }

    pub(crate) fn files(&self) -> impl Iterator<Item = (&str, &[Line])> {
        self.0.iter().map(|(name, lines)| (name.as_str(), lines.as_slice()))
    }

    pub(crate) fn lines(&self, file: &str) -> &[Line] {
        self.0.get(file).map_or(&[], Vec::as_slice)
    }

    pub(crate) fn line(&self, file: &str, number: u32) -> Option<&Line> {
        self.lines(file).get((number as usize).checked_sub(1)?)
    }

    pub(crate) fn excerpt(&self, location: &Location) -> Option<Excerpt<'_>> {
        let line = self.line(&location.file, location.line)?;
        let span = match line.offset(location.column) {
            Some(offset) => span::expression(&line.text, offset),
            None => line.text.len() - line.text.trim_start().len()..line.text.len(),
        };
        Some(Excerpt { text: &line.text, span })
    }
}

impl Line {
    /// Where in the text a column is, if it is in the text at all.
    fn offset(&self, column: u32) -> Option<usize> {
        let bytes = (column as usize).checked_sub(1 + self.skipped)?;
        if self.latin1 {
            self.text.char_indices().nth(bytes).map(|(offset, _)| offset)
        } else {
            (bytes < self.text.len()).then(|| self.text.floor_char_boundary(bytes))
        }
    }
}

impl Excerpt<'_> {
    /// The span in UTF-16 code units, as editors and browsers count.
    pub fn utf16_span(&self) -> Range<usize> {
        let units = |end| self.text[..end].encode_utf16().count();
        units(self.span.start)..units(self.span.end)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn marked(contents: &[u8], line: u32, column: u32) -> Option<String> {
        let mut sources = Sources::default();
        sources.insert("a.c".into(), contents);
        let excerpt = sources.excerpt(&Location { file: "a.c".into(), line, column })?;
        Some(excerpt.text[excerpt.span].into())
    }

    #[test]
    fn columns_count_the_bytes_of_the_file() {
        assert_eq!(marked(b"\xef\xbb\xbfx = a[i];", 1, 8).unwrap(), "a[i]");
        assert_eq!(marked(b"/* \xe9\xe9 */ a[i];", 1, 10).unwrap(), "a[i]");
        assert_eq!(marked("/* éé */ a[i];".as_bytes(), 1, 12).unwrap(), "a[i]");
    }

    #[test]
    fn every_line_ending_counts_once() {
        assert_eq!(marked(b"a\r\nb\rc\n\nd", 5, 1).unwrap(), "d");
    }

    #[test]
    fn a_place_that_the_file_lacks_is_survived() {
        assert_eq!(marked(b"  a[i];", 1, 99).unwrap(), "a[i];");
        assert_eq!(marked(b"  a[i];", 1, 0).unwrap(), "a[i];");
        assert_eq!(marked(b"a", 2, 1), None);
        assert_eq!(marked(b"a", 0, 0), None);
    }
}
