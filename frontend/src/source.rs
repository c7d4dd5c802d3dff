//! Source files, as editors and terminals of every age saved them.

use std::collections::BTreeMap;
use std::ops::Range;

use rcc_core::abi::TextId;
use rcc_core::text::{self, Encoding};
use rcc_core::{Error, Site};

use crate::{Language, saved};

/// A range of bytes in a [`Source`]'s text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Span {
    pub start: usize,
    pub end: usize,
}

impl Span {
    pub fn new(start: usize, end: usize) -> Span {
        Span { start, end }
    }

    /// From the start of this span to the end of another.
    pub fn to(self, last: Span) -> Span {
        Span::new(self.start, last.end)
    }

    pub fn range(self) -> Range<usize> {
        self.start..self.end
    }
}

/// A decoded file, whose lines all end in LF.
pub struct Source {
    name: String,
    text: String,
    encoding: Encoding,
    line_starts: Vec<usize>,
}

impl Source {
    /// The largest program.
    pub const MAX_BYTES: usize = 8 << 20;
    const MAX_LINES: usize = 500_000;
    /// How many times larger an isel stream may be: CAM programs write millions of moves.
    const STREAM_FACTOR: usize = 32;
    /// Diagnostics show whole lines, and the work on a line may grow faster than its length.
    const MAX_LINE_BYTES: usize = 4000;

    /// The most bytes for a file of this name that starts so.
    pub fn limit(name: &str, start: &[u8]) -> usize {
        let language = Language::of_extension(name.as_ref());
        let is_stream = language.map_or(start.starts_with(b"@"), |language| language == Language::Isel);
        Source::MAX_BYTES * if is_stream { Source::STREAM_FACTOR } else { 1 }
    }

    pub fn decode(name: &str, bytes: impl AsRef<[u8]>) -> Result<Source, Error> {
        let too_large =
            |limit: String| Error::new(format!("{name} has over {limit}, the most that rcc reads; split it"));
        let limit = Source::limit(name, bytes.as_ref());
        if bytes.as_ref().len() > limit {
            return Err(too_large(format!("{} MB", limit >> 20)));
        }
        let (text, encoding) = text::decode(bytes.as_ref());
        if let Some(kind) = saved::foreign_kind(bytes.as_ref(), &text) {
            let remedy = "rcc needs the program as plain text, such as a capture of the controller's listing";
            return Err(Error::new(format!("{name} is {kind}; {remedy}")));
        }
        drop(bytes);
        let (text, most_lines) = (saved::tidy(text), Source::MAX_LINES * (limit / Source::MAX_BYTES));
        let ends = text.match_indices('\n').map(|(at, _)| at + 1);
        let line_starts: Vec<usize> = [0].into_iter().chain(ends.take(most_lines + 1)).collect();
        if line_starts.len() > most_lines + 1 {
            return Err(too_large(format!("{most_lines} lines")));
        }
        let source = Source { name: name.into(), text, encoding, line_starts };
        let overlong = source.lines().position(|line| line.range().len() > Source::MAX_LINE_BYTES);
        match overlong {
            Some(index) => Err(too_large(format!("{} bytes in line {}", Source::MAX_LINE_BYTES, index + 1))),
            None => Ok(source),
        }
    }

    /// For a console's text, whose lines already end in LF.
    pub(crate) fn of_text(name: &str, text: String, encoding: Encoding) -> Source {
        let line_starts = [0].into_iter().chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect();
        Source { name: name.into(), text, encoding, line_starts }
    }

    pub fn encoding(&self) -> Encoding {
        self.encoding
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn slice(&self, span: Span) -> &str {
        &self.text[span.range()]
    }

    /// Each line without its end.
    pub fn lines(&self) -> impl Iterator<Item = Span> {
        let ends = self.line_starts[1..].iter().map(|next| next - 1).chain([self.text.len()]);
        self.line_starts.iter().zip(ends).map(|(&start, end)| Span::new(start, end))
    }

    /// The line of an offset, from 1.
    pub fn line_of(&self, offset: usize) -> usize {
        self.line_starts.partition_point(|&start| start <= offset)
    }

    /// The line and the column of an offset, both from 1.
    pub fn position(&self, offset: usize) -> (usize, usize) {
        let line = self.line_of(offset);
        (line, self.text[self.line_starts[line - 1]..offset].chars().count() + 1)
    }

    /// A place for run-time messages. `number` and `excerpt` are what the controller would show.
    pub(crate) fn site(&self, offset: usize, number: u32, excerpt: TextId) -> Site {
        let (line, column) = self.position(offset);
        Site { line: line as u32, column: column as u32, number, excerpt }
    }

    pub(crate) fn line_starts(&self) -> &[usize] {
        &self.line_starts
    }

    pub(crate) fn charset(&self) -> Charset {
        Charset { encoding: self.encoding, glyphs: BTreeMap::new() }
    }
}

/// Turns the characters of a program's strings into the controller's bytes, one for each, and
/// remembers them so that standard output can show them again.
pub(crate) struct Charset {
    encoding: Encoding,
    glyphs: BTreeMap<u8, char>,
}

impl Charset {
    pub(crate) fn encode(&mut self, text: &str) -> Vec<u8> {
        text.chars()
            .map(|character| if character.is_ascii() { character as u8 } else { self.byte_for(character) })
            .collect()
    }

    pub(crate) fn into_glyphs(self) -> Vec<(u8, char)> {
        self.glyphs.into_iter().collect()
    }

    /// A character that the code page lacks borrows a byte that the program does not use.
    fn byte_for(&mut self, character: char) -> u8 {
        let mut candidates = self.encoding.byte_for(character).into_iter().chain((0x80..=0xFF).rev());
        let byte = candidates.find(|byte| self.glyphs.get(byte).is_none_or(|&taken| taken == character));
        byte.inspect(|&byte| _ = self.glyphs.insert(byte, character)).unwrap_or(b'?')
    }
}
