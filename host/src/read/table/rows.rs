//! The rows of a table, through csv-core.
//!
//! That parser never refuses: a stray quote can swallow the rows after it. So each row is compared with the text that
//! it came from, which also gives each cell its place.

use std::borrow::Cow;

use csv_core::{ReadRecordResult, Reader, ReaderBuilder, Terminator};

use crate::read::Misread;
use crate::read::scanner::is_space;

pub struct Cell<'a> {
    pub at: usize,
    pub text: Cow<'a, str>,
    pub is_quoted: bool,
}

impl Cell<'_> {
    #[inline]
    pub fn trimmed(&self) -> &str {
        match self.text.as_bytes() {
            [b'!'..0x7F] | [b'!'..0x7F, .., b'!'..0x7F] => &self.text,
            _ => self.text.trim_matches(is_space),
        }
    }
}

pub struct Rows<'a> {
    text: &'a str,
    /// Where the next row begins.
    pub at: usize,
    /// Those of the row that was read last.
    pub cells: Vec<Cell<'a>>,
    reader: Reader,
    content: Vec<u8>,
    ends: Vec<usize>,
}

impl<'a> Rows<'a> {
    pub fn new(text: &'a str, delimiter: u8, at: usize) -> Self {
        let mut reader = ReaderBuilder::new().delimiter(delimiter).terminator(Terminator::Any(b'\n')).build();
        // It would drop a byte-order mark at the start of its first input.
        reader.read_record(b"\n", &mut [0], &mut [0]);
        Self { text, at, cells: Vec::new(), reader, content: vec![0; 1024], ends: vec![0; 64] }
    }

    /// Reads the next row that is not empty, if there is one. It moves on even if the row is wrong.
    #[inline]
    pub fn advance(&mut self) -> Result<bool, Misread> {
        loop {
            self.at += self.text.as_bytes()[self.at..].iter().take_while(|byte| **byte == b'\n').count();
            if self.at == self.text.len() {
                return Ok(false);
            }
            let start = self.at;
            let cells = self.parse();
            self.locate(start, cells)?;
            if self.cells.iter().any(|cell| !cell.trimmed().is_empty()) || self.is_empty_text() {
                return Ok(true);
            }
        }
    }

    /// A table with one column writes an empty text as `""`, so that it is no empty row.
    fn is_empty_text(&self) -> bool {
        matches!(&self.cells[..], [only] if only.is_quoted)
    }

    /// Returns the number of cells.
    #[inline]
    fn parse(&mut self) -> usize {
        let (mut written, mut cells) = (0, 0);
        loop {
            let input = &self.text.as_bytes()[self.at..];
            let (result, read, more, ended) =
                self.reader.read_record(input, &mut self.content[written..], &mut self.ends[cells..]);
            (self.at, written, cells) = (self.at + read, written + more, cells + ended);
            match result {
                ReadRecordResult::InputEmpty => {}
                ReadRecordResult::OutputFull => self.content.resize(2 * self.content.len(), 0),
                ReadRecordResult::OutputEndsFull => self.ends.resize(2 * self.ends.len(), 0),
                ReadRecordResult::Record | ReadRecordResult::End => return cells,
            }
        }
    }

    #[inline]
    fn locate(&mut self, mut at: usize, cells: usize) -> Result<(), Misread> {
        self.cells.clear();
        let mut start = 0;
        for &end in &self.ends[..cells] {
            let content = &self.content[std::mem::replace(&mut start, end)..end];
            let is_quoted = self.text.as_bytes().get(at) == Some(&b'"');
            let (text, length) = match is_quoted {
                true => self.unquote(at, content).ok_or_else(|| Misread::new(at, STRAY_QUOTE))?,
                false => (self.text[at..at + content.len()].into(), content.len()),
            };
            self.cells.push(Cell { at, text, is_quoted });
            at += length + 1;
        }
        Ok(())
    }

    /// The cell and the bytes that it takes, if the text has exactly `content` in quotes at `at`.
    fn unquote(&self, at: usize, content: &[u8]) -> Option<(Cow<'a, str>, usize)> {
        let quotes = memchr::memchr_iter(b'"', content).count();
        let (inside, after) = self.text[at + 1..].split_at_checked(content.len() + quotes)?;
        let text = if quotes == 0 { Cow::from(inside) } else { inside.replace(r#""""#, "\"").into() };
        (after.starts_with('"') && text.as_bytes() == content).then_some((text, inside.len() + 2))
    }
}

const STRAY_QUOTE: &str =
    r#"this cell begins with a quote, and does not end with the one that closes it; inside quotes, write `""` for one"#;
