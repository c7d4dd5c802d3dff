//! Source files, as editors and terminals of every age saved them.

use std::collections::BTreeMap;
use std::ops::Range;

use rcc_runtime::abi::TextId;
use rcc_runtime::text::{self, Encoding};
use rcc_runtime::{Error, Site};

use crate::Language;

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
    /// The largest file, which only an isel stream may be: CAM programs write millions of moves.
    pub const MAX_BYTES: usize = 256 << 20;
    const MAX_PROGRAM_BYTES: usize = 8 << 20;

    /// The most bytes for a file of this name that starts so.
    fn limit(name: &str, start: &[u8]) -> usize {
        let is_stream =
            Language::of_extension(name.as_ref()) == Some(Language::Isel) || start.starts_with(b"@");
        if is_stream { Source::MAX_BYTES } else { Source::MAX_PROGRAM_BYTES }
    }

    pub fn decode(name: &str, bytes: &[u8]) -> Result<Source, Error> {
        let limit = Source::limit(name, bytes);
        if bytes.len() > limit {
            let limit = limit >> 20;
            return Err(Error::new(format!("{name} is over {limit} MB, the most that rcc reads; split it")));
        }
        let (text, encoding) = text::decode(bytes);
        // Ctrl-Z ends a DOS file, and transfers padded files with NULs.
        let content = text.split('\x1A').next().unwrap_or_default();
        if let Some(kind) = binary_kind(bytes, content) {
            let remedy = "rcc needs the program as text; LIST it on the controller and capture the output";
            return Err(Error::new(format!("{name} is {kind}; {remedy}")));
        }
        let text = unify_line_ends(&content.replace('\0', ""));
        let line_starts = [0].into_iter().chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect();
        Ok(Source { name: name.into(), text, encoding, line_starts })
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

/// Accepts CR, LF, CR LF and LF CR. Where lines end in CR, an LF inside a string is dropped, as the
/// controller's line editor dropped it.
fn unify_line_ends(text: &str) -> String {
    if !text.contains('\r') {
        return text.into();
    }
    let has_open_quote = |line: &str| line.matches('"').count() % 2 == 1;
    let (mut unified, mut rest, mut line_start) = (String::with_capacity(text.len()), text, 0);
    while let Some(end) = rest.find(['\r', '\n']) {
        unified.push_str(&rest[..end]);
        let ending =
            ["\r\n", "\n\r", "\r"].into_iter().find(|ending| rest[end..].starts_with(ending)).unwrap_or("\n");
        rest = &rest[end + ending.len()..];
        let closes_later = || rest.find('\r').is_some_and(|end| has_open_quote(&rest[..end]));
        if !(ending == "\n" && has_open_quote(&unified[line_start..]) && closes_later()) {
            unified.push('\n');
            line_start = unified.len();
        }
    }
    unified + rest
}

fn binary_kind(bytes: &[u8], text: &str) -> Option<&'static str> {
    // BASIC-52 keeps each line as its length, its number, its tokens and a CR, and marks a
    // program in EPROM with 55H.
    let program = bytes.strip_prefix(&[0x55]).unwrap_or(bytes);
    let mut rest = program;
    while let Some((line, after)) = rest.first().and_then(|&length| rest.split_at_checked(length.into()))
        && line.len() > 3
        && line.ends_with(b"\r")
    {
        rest = after;
    }
    if (rest.len() < program.len() && rest.first() == Some(&1))
        || matches!(bytes, [0xFF, second, ..] if *second != 0xFE)
    {
        return Some("a tokenised BASIC program");
    }
    let is_odd = |character: &char| {
        character.is_ascii_control() && !"\t\n\r\x0C\x02\x03\x05\x07\x08\x11\x13\x17\x1B".contains(*character)
    };
    let is_padding =
        |piece: &str| piece.is_empty() || piece.starts_with(['\r', '\n']) || piece.ends_with(['\r', '\n']);
    let odd = text.chars().filter(|&character| character != '\0').filter(is_odd).count();
    let stray_nuls = text.split('\0').filter(|piece| !is_padding(piece)).count().saturating_sub(2);
    let was_cut_early = text.len() < 16 && bytes.len() > 256 && !text.contains(['\r', '\n']);
    ((odd + stray_nuls > 2 && (odd + stray_nuls) * 50 > text.len()) || was_cut_early)
        .then_some("a binary file")
}
