//! Source files, as editors and terminals of every age saved them.
//!
//! A `dump` gives a listing, and `foreign` refuses whatever else is not text. `normalise` does the work of a
//! line editor. Then `log`, `typography` and `forth_log` each `rewrite` the text, in a way that `saved` can
//! trace back to the bytes.

pub(crate) mod capture;
mod charset;
mod dump;
pub(crate) mod foreign;
mod forth_log;
mod log;
pub(crate) mod normalise;
mod rewrite;
mod saved;
mod typography;

use std::borrow::Cow;
use std::iter;
use std::ops::Range;
use std::sync::OnceLock;

pub(crate) use charset::{Charset, LINE_FEED};
use rcc_core::abi::TextId;
use rcc_core::coverage::{Passage, Point};
use rcc_core::text::{self, Encoding};
use rcc_core::{Error, Site};
pub use saved::SavedBytes;

use crate::{Diagnostic, Dump, Language};

/// A range of bytes in a [`Source`], or in a file that it includes.
///
/// As in rustc, the files lie end to end in one space of offsets, so a span knows its file: see
/// [`Source::file_at`].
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
    /// From the start of this file.
    line_starts: Vec<usize>,
    /// Warnings of what reading it had to guess, with spans from the start of this file.
    doubts: Vec<Diagnostic>,
    /// What the text is a listing of, and what is wrong with that.
    dump: Option<(Dump, Vec<Diagnostic>)>,
    /// The text as a terminal may be shown it, if that is not the text itself.
    printable: OnceLock<Option<String>>,
    /// The offset of its first byte.
    base: usize,
    /// The directive that included it.
    included_at: Option<Span>,
    /// The file that was included next, from whichever file.
    next: OnceLock<Box<Source>>,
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
        if let Some(dump) = Dump::read(name, bytes.as_ref(), &text)? {
            return Source::of_dump(name, dump);
        }
        if let Some(kind) = foreign::kind(name, bytes.as_ref(), &text) {
            return Err(foreign::refusal(name, kind));
        }
        drop(bytes);
        let (text, most_lines) =
            (normalise::normalise(text), Source::MAX_LINES * (limit / Source::MAX_BYTES));
        let line_starts: Vec<usize> = line_starts(&text).take(most_lines + 2).collect();
        if line_starts.len() > most_lines + 1 {
            return Err(too_large(format!("{most_lines} lines")));
        }
        let mut source = Source::new(name, text, encoding, line_starts);
        let overlong = source.lines().position(|line| line.range().len() > Source::MAX_LINE_BYTES);
        if let Some(index) = overlong {
            return Err(too_large(format!("{} bytes in line {}", Source::MAX_LINE_BYTES, index + 1)));
        }
        source.mend(None);
        Ok(source)
    }

    /// For showing findings in a text that is not a program, and whose offsets must stay as they are.
    pub fn verbatim(name: &str, text: &str) -> Option<Source> {
        let is_fit = |line: &str| line.len() <= Source::MAX_LINE_BYTES && !line.contains('\0');
        text.lines().all(is_fit).then(|| Source::of_text(name, text.into(), Encoding::Unicode))
    }

    /// For a console's text, whose lines already end in LF.
    pub(crate) fn of_text(name: &str, text: String, encoding: Encoding) -> Source {
        let line_starts = line_starts(&text).collect();
        Source::new(name, text, encoding, line_starts)
    }

    fn new(name: &str, text: String, encoding: Encoding, line_starts: Vec<usize>) -> Source {
        Source {
            name: name.into(),
            text,
            encoding,
            line_starts,
            doubts: Vec::new(),
            dump: None,
            printable: OnceLock::new(),
            base: 0,
            included_at: None,
            next: OnceLock::new(),
        }
    }

    /// Adds to a console's text, and returns where the line starts.
    pub(crate) fn append_line(&mut self, line: &str) -> usize {
        let start = self.text.len();
        self.printable.take();
        self.text.extend([line, "\n"]);
        self.line_starts.extend(self.text[start..].match_indices('\n').map(|(at, _)| start + at + 1));
        start
    }

    pub(crate) fn truncate(&mut self, length: usize) {
        self.printable.take();
        self.text.truncate(length);
        self.line_starts.truncate(self.line_starts.partition_point(|&start| start <= length));
    }

    /// Returns the file that a directive includes. It is read only once, however often this is compiled.
    pub(crate) fn include(
        &self,
        directive: Span,
        read: impl FnOnce() -> Result<Source, Error>,
    ) -> Result<&Source, Error> {
        if let Some(file) = self.files().find(|file| file.included_at == Some(directive)) {
            return Ok(file);
        }
        let mut file = Box::new(read()?);
        file.included_at = Some(directive);
        loop {
            let last = self.files().last().unwrap_or(self);
            let base = last.end() + 1;
            if base + file.text.len() > Source::MAX_BYTES * Source::STREAM_FACTOR {
                return Err(Error::new("the included files are too large together"));
            }
            file.base = base;
            match last.next.set(file) {
                Ok(()) => return Ok(self.file_at(base)),
                // Another thread that compiles this source has got there first.
                Err(refused) => file = refused,
            }
        }
    }

    /// This file, and then those that it has included.
    pub(crate) fn files(&self) -> impl Iterator<Item = &Source> {
        iter::successors(Some(self), |file| file.next.get().map(Box::as_ref))
    }

    /// What reading this file, and those that it has included, had to guess.
    pub(crate) fn doubts(&self) -> impl Iterator<Item = Diagnostic> {
        self.files().flat_map(|file| {
            file.doubts.iter().map(|doubt| {
                let span = Span::new(file.base + doubt.span.start, file.base + doubt.span.end);
                Diagnostic { span, ..doubt.clone() }
            })
        })
    }

    /// Returns the file that an offset lies in.
    pub fn file_at(&self, offset: usize) -> &Source {
        self.files().find(|file| offset <= file.end()).unwrap_or(self)
    }

    /// Returns the span, and then each directive by which it was included, innermost first.
    pub(crate) fn inclusion_chain(&self, span: Span) -> impl Iterator<Item = Span> {
        iter::successors(Some(span), |span| self.file_at(span.start).included_at)
    }

    /// Returns the place in the main file that a span comes from.
    pub(crate) fn outermost(&self, span: Span) -> Span {
        self.inclusion_chain(span).last().unwrap_or(span)
    }

    /// Returns a key that sorts what is included at the place of its directive.
    pub(crate) fn reading_order(&self, span: Span) -> Vec<usize> {
        let mut starts: Vec<usize> = self.inclusion_chain(span).map(|span| span.start).collect();
        starts.reverse();
        starts
    }

    /// From one span to another, or only the first if the two are in different files.
    pub(crate) fn join(&self, first: Span, last: Span) -> Span {
        if self.file_at(first.start).base == self.file_at(last.start).base { first.to(last) } else { first }
    }

    pub(crate) fn base(&self) -> usize {
        self.base
    }

    fn end(&self) -> usize {
        self.base + self.text.len()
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

    /// Every offset is as in [`text`](Self::text).
    pub(crate) fn printable(&self) -> &str {
        let changed = || match text::printable(&self.text) {
            Cow::Owned(printable) => Some(printable),
            Cow::Borrowed(_) => None,
        };
        self.printable.get_or_init(changed).as_deref().unwrap_or(&self.text)
    }

    pub fn slice(&self, span: Span) -> &str {
        let file = self.file_at(span.start);
        &file.text[span.start - file.base..span.end - file.base]
    }

    /// Each line without its end.
    pub fn lines(&self) -> impl Iterator<Item = Span> {
        let ends = self.line_starts[1..].iter().map(|next| next - 1).chain([self.text.len()]);
        self.line_starts.iter().zip(ends).map(|(&start, end)| Span::new(self.base + start, self.base + end))
    }

    /// Returns the line of an offset in its own file, from 1.
    pub fn line_of(&self, offset: usize) -> usize {
        let file = self.file_at(offset);
        file.line_starts.partition_point(|&start| file.base + start <= offset)
    }

    /// The line and the column of an offset, both from 1.
    pub fn position(&self, offset: usize) -> (usize, usize) {
        let (file, line) = (self.file_at(offset), self.line_of(offset));
        (line, file.text[file.line_starts[line - 1]..offset - file.base].chars().count() + 1)
    }

    /// A place for run-time messages. `number` and `excerpt` are what the controller would show.
    pub(crate) fn site(&self, offset: usize, number: u32, excerpt: TextId) -> Site {
        let (line, column) = self.position(offset);
        Site { line: line as u32, column: column as u32, number, excerpt }
    }

    /// A place for coverage.
    pub(crate) fn point(&self, offset: usize, passage: Passage) -> Point {
        Point { line: self.line_of(offset) as u32, offset: offset as u32, passage }
    }

    pub(crate) fn line_starts(&self) -> &[usize] {
        &self.line_starts
    }

    pub(crate) fn charset(&self) -> Charset {
        Charset::new(self.encoding, self.dump.is_none())
    }
}

fn line_starts(text: &str) -> impl Iterator<Item = usize> {
    [0].into_iter().chain(text.match_indices('\n').map(|(at, _)| at + 1))
}
